"""What training asks of a method."""

from collections.abc import Sequence
from typing import Protocol

from interictal.graph import Arrays
from interictal.measurement import Measurement
from interictal.settings import Settings


class Trainer(Protocol):
    name: str
    paper: str
    limits: tuple[str, ...]  # for the model card

    def feature_graph(self, settings: Settings) -> bytes:
        """From `windows`, int32 counts ``(windows, channels, samples)``, to `features`."""

    def head_graph(self, settings: Settings) -> bytes:
        """From `features`, `live` channels and the tables, to `scores` and any other outputs."""

    def fit(self, settings: Settings, people: Sequence[Sequence[Measurement]]) -> Arrays:
        """The tables, from the recordings of each healthy person."""

    def disagreement(self, tables: Arrays, measurement: Measurement, outputs: Arrays) -> float:
        """How far the head graph's `outputs` are from the fitted estimator's own answer."""
