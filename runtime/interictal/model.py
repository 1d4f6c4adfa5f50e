"""The Model class: a loaded bundle that scores, detects or streams."""

import os
from collections.abc import Sequence
from importlib import import_module
from pathlib import Path
from types import ModuleType
from typing import TYPE_CHECKING, get_args

from interictal.background.methods import BACKGROUND_METHODS
from interictal.background.overall import UNUSUALNESS
from interictal.background.result import Result
from interictal.background.scoring import Scorer, ScoreTrace
from interictal.bundle.contents import Bundle
from interictal.bundle.load import load_bundle
from interictal.bundle.shipped import locate
from interictal.errors import UsageError
from interictal.methods import ALL_METHODS
from interictal.recording import Recording
from interictal.recording.spans import Span
from interictal.screen import SCREENS
from interictal.usable.settings import Segments
from interictal.usable.sharing import SharedWork

if TYPE_CHECKING:  # imported on use, since scoring a file needs neither
    from interictal.screen.findings import Screening
    from interictal.screen.pages import Watch
    from interictal.seizures.detection import Detection, DetectorTrace
    from interictal.seizures.rhythm.layout import Sensitivity
    from interictal.stream import Stream


class Model:
    """A bundle that has passed its checks. Get one from `load_model`. It can be pickled."""

    def __init__(self, folder: Path) -> None:
        self._bundle = load_bundle(folder, ALL_METHODS)
        manifest = self._bundle.manifest
        self.name = manifest.name
        self.method = manifest.method
        self.electrodes = manifest.settings.signal.electrodes
        self.trained_on = manifest.provenance.trained_on

    def score(self, recording: Recording, segments: Segments | None = None) -> Result:
        """Score a recording. One that the model cannot judge gives a refused result, not an error.

        `segments` is ``auto`` (eyes-closed annotations, else detection), ``annotated`` or ``all``.
        It defaults to the bundle's setting, which is ``auto`` in every shipped one.
        """
        return score_with_trace(self, recording, segments).result

    def detect(self, recording: Recording, sensitivity: "Sensitivity" = "usual") -> "Detection":
        """Look for seizures. A recording that the model cannot judge at all raises an error."""
        _check_can_detect(self, recording)
        with self._bundle.naming_refusals():
            return _detector_of(self).detect(self._bundle, recording, sensitivity)

    def screen(self, recording: Recording) -> "Screening":
        """Look for what a reader would see. `assess` also applies the reader's review."""
        return screen_with(self, recording, SharedWork())

    def stream(
        self,
        sfreq: float,
        channels: Sequence[str],
        unit: str = "uV",
        *,
        rolling_s: float = 60.0,
        sensitivity: "Sensitivity" = "usual",
    ) -> "Stream":
        """Start on live samples. A background model scores the latest `rolling_s` seconds."""
        from interictal.stream import Stream

        return Stream(self._bundle, sfreq, channels, unit, rolling_s, sensitivity)

    def __repr__(self) -> str:
        return f"<Model {self.name}>"


def load_model(name_or_dir: str | os.PathLike[str]) -> Model:
    """Load a shipped model by name, or a bundle's folder. Its hashes and self-test must pass."""
    return Model(locate(name_or_dir))


def bundle_of(model: Model) -> Bundle:
    """For this distribution's other packages."""
    return model._bundle


def score_with_trace(
    model: Model,
    recording: Recording,
    segments: Segments | None,
    shared: SharedWork | None = None,
    left_out: tuple[Span, ...] = (),
) -> ScoreTrace:
    """`Model.score`, with what a report needs to show how the result came about."""
    if not isinstance(recording, Recording):
        raise UsageError(f"score needs a Recording, not {type(recording).__name__}")
    check_command(model, "score")
    if segments not in (None, *get_args(Segments)):
        raise UsageError(f"segments must be auto, annotated or all, not {segments!r}")
    return Scorer(model._bundle).score(recording, segments, shared or SharedWork(), left_out)


def detect_with_trace(
    model: Model, recording: Recording, sensitivity: "Sensitivity" = "usual"
) -> "DetectorTrace":
    """`Model.detect`, with every window's confidence. Its memory follows the duration."""
    _check_can_detect(model, recording)
    with model._bundle.naming_refusals():
        return _detector_of(model).trace_detection(model._bundle, recording, sensitivity)


def _detector_of(model: Model) -> ModuleType:
    """The module with `detect` and `trace_detection` for this kind of model."""
    name = "from_screen" if model.method in SCREENS else "detection"
    return import_module(f"interictal.seizures.{name}")


def _check_can_detect(model: Model, recording: Recording) -> None:
    if not isinstance(recording, Recording):
        raise UsageError(f"detect needs a Recording, not {type(recording).__name__}")
    check_command(model, "detect")


def screen_with(
    model: Model, recording: Recording, shared: SharedWork, watch: "Watch | None" = None
) -> "Screening":
    from interictal.screen.screener import screen

    if not isinstance(recording, Recording):
        raise UsageError(f"screen needs a Recording, not {type(recording).__name__}")
    check_command(model, "screen")
    return screen(model._bundle, recording, shared, watch)


def is_learned_screen(model: Model) -> bool:
    if model.method not in SCREENS:
        return False
    from interictal.screen.method import has_network

    return has_network(model._bundle.feature_graph)


def gives_the_overall_standing(model: Model) -> bool:
    if model.method not in BACKGROUND_METHODS:
        return False
    bundle = model._bundle
    has_classes = bundle.manifest.provenance.classes is not None
    return BACKGROUND_METHODS[model.method].variants(bundle.settings, has_classes)[1] == UNUSUALNESS


def check_command(model: Model, command: str) -> None:
    """Each kind of model has one command. A screen with a network also detects."""
    if command == "detect" and is_learned_screen(model):
        return
    if model.method in BACKGROUND_METHODS:
        its_own, does = "score", "scores the background"
    elif model.method in SCREENS:
        its_own, does = "screen", "looks for visible findings"
    else:
        its_own, does = "detect", "detects seizures"
    if command != its_own:
        lacks = {"score": "gives no score", "detect": "detects nothing", "screen": "is no screen"}
        raise UsageError(f"{model.name} {does}, and {lacks[command]}; use {its_own}")
