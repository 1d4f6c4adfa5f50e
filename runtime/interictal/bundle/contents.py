"""A bundle in memory: everything that a model computes with."""

import io
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from interictal.bundle import manifest as names
from interictal.bundle.graphs import Arrays, FeatureGraph, Graph, run_head
from interictal.bundle.manifest import Manifest
from interictal.bundle.method import Method
from interictal.bundle.settings import Settings
from interictal.errors import RefusalError
from interictal.recording.arrays import Flags, Singles
from interictal.usable.preprocessing import Preprocessing


@dataclass(frozen=True)
class Bundle:
    manifest: Manifest
    preprocessing: Preprocessing
    feature_graph: FeatureGraph
    head: Graph
    tables: Arrays

    @property
    def name(self) -> str:
        return self.manifest.name

    @property
    def settings(self) -> Settings:
        return self.manifest.settings

    @property
    def trained_on(self) -> str:
        return self.manifest.provenance.trained_on

    def outputs(self, features: Singles, working: Flags) -> Arrays:
        """What the head graph makes of one recording's features."""
        return run_head(self.head, self.tables, features, working)

    @contextmanager
    def naming_refusals(self) -> Iterator[None]:
        """The stages word a refusal as the rest of a sentence. Put the model's name before it."""
        try:
            yield
        except RefusalError as error:
            raise type(error)(f"{self.name} {error}") from None


def assemble(manifest: Manifest, files: Mapping[str, bytes], method: Method) -> Bundle:
    """A bundle from the contents of its graphs and tables."""
    feature_graph = FeatureGraph(files[names.FEATURES], names.FEATURES)
    head = Graph(files[names.HEAD], names.HEAD)
    tables = {
        Path(name).stem: read_array(content)
        for name, content in files.items()
        if name.startswith(names.TABLES)
    }
    highest_hz = method.highest_hz(manifest.settings, tables)
    return Bundle(
        manifest=manifest,
        preprocessing=manifest.settings.preprocessing(manifest.front_end, highest_hz),
        feature_graph=feature_graph,
        head=head,
        tables=tables,
    )


def read_array(content: bytes) -> NDArray[Any]:
    return np.lib.format.read_array(io.BytesIO(content), allow_pickle=False)
