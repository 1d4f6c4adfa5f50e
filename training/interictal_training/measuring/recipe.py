"""How a method's features are made, in a form that can be sent to another process."""

from dataclasses import dataclass, field
from functools import lru_cache

from interictal import __version__
from interictal.background.measurement import Measurement, measure
from interictal.bundle.contents import Bundle
from interictal.bundle.graphs import Arrays, FeatureGraph, Graph
from interictal.bundle.manifest import FORMAT_VERSION, Manifest, Provenance
from interictal.bundle.settings import Settings
from interictal.frontend.coefficients import design
from interictal.methods import find_method
from interictal.recording import Recording
from interictal.usable.preprocessing import Preprocessing
from interictal.usable.settings import Segments

_loaded_graph = lru_cache(maxsize=1)(FeatureGraph)
_loaded_head = lru_cache(maxsize=1)(Graph)


@dataclass(frozen=True)
class FeatureRecipe:
    settings: Settings
    preprocessing: Preprocessing
    graph_content: bytes
    head_content: bytes = b""  # only for the screen, whose limits are set on what its head gives
    tables: Arrays = field(default_factory=dict)  # those that its head has already
    waking_only: bool = False

    @property
    def graph(self) -> FeatureGraph:
        return _loaded_graph(self.graph_content, "the feature graph")

    def measure(self, recording: Recording, segments: Segments | None = None) -> Measurement:
        return measure(recording, self.preprocessing, self.graph, segments)

    def as_screen(self, tables: Arrays) -> Bundle:
        """To try it out, before it has a card and files."""
        manifest = Manifest(
            format_version=FORMAT_VERSION,
            name="the screen",
            method="screen",
            provenance=Provenance("", "", "", 0, 0, 0, (), None, __version__),
            validation=None,
            settings=self.settings,
            files={},
            front_end=self.preprocessing.coefficients,
        )
        head = _loaded_head(self.head_content, "the head")
        return Bundle(manifest, self.preprocessing, self.graph, head, {**self.tables, **tables})


def new_recipe(method: str, settings: Settings, graph_content: bytes) -> FeatureRecipe:
    """For a model that is yet to be fitted. This designs its filters."""
    signal = settings.signal
    coefficients = design(signal.sfreq, signal.band_hz, signal.filter_order, signal.filter_s)
    highest_hz = find_method(method).highest_hz(settings, {})
    return FeatureRecipe(settings, settings.preprocessing(coefficients, highest_hz), graph_content)


def recipe_of(bundle: Bundle) -> FeatureRecipe:
    return FeatureRecipe(bundle.settings, bundle.preprocessing, bundle.feature_graph.content)
