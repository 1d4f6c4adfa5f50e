"""What training asks of a method."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Literal, Protocol

import numpy as np

from interictal.background.measurement import Measurement
from interictal.bundle.graphs import Arrays
from interictal.bundle.settings import Settings
from interictal.errors import InterictalError
from interictal.recording.arrays import Floats
from interictal_training.fitting.averaging import finite_mean
from interictal_training.measuring.measured import Population

FEWEST_PEOPLE = 3

Layouts = Mapping[str, dict[str, dict[str, Any]]]  # by name, the settings that each changes


@dataclass(frozen=True)
class LabelledSubject:
    """A subject's recordings in one class of the target."""

    subject: str
    positive: bool
    measurements: list[Measurement]


@dataclass(frozen=True)
class TrainingSet:
    """All that a fit may see. `in_fold` is true inside cross-validation."""

    healthy: dict[str, list[Measurement]]
    labelled: Sequence[LabelledSubject]
    population: Population
    in_fold: bool
    classifier: Any = None  # a user's own

    def healthy_counts(self) -> dict[str, Any]:
        """For a bundle's provenance."""
        windows = [
            len(measurement.features) for person in self.healthy.values() for measurement in person
        ]
        return {"people": len(self.healthy), "recordings": len(windows), "windows": sum(windows)}

    def check_healthy(self) -> None:
        if len(self.healthy) < FEWEST_PEOPLE:
            raise InterictalError(
                f"a reference needs usable eyes-closed EEG without interference from "
                f"{FEWEST_PEOPLE} or more healthy people, and there is that of {len(self.healthy)}"
            )


class Fitted(Protocol):
    """A fitted method. `findings` are sentences on what the fit found."""

    findings: tuple[str, ...]
    cutoffs: tuple[float, float] | None  # of the categories, if its first score is a probability

    def scores(self, subject: str, measurement: Measurement) -> Floats:
        """Each variant's score, from a fit that has not seen `subject` where that matters."""

    def withholds(self, measurement: Measurement) -> bool:
        """Whether it would give no probability, because the recording is unlike its training."""

    def export(self) -> tuple[bytes, Arrays]:
        """The head graph, from `features`, `live` and the tables to `scores`; and the tables."""

    def disagreement(self, measurement: Measurement, outputs: Arrays) -> float:
        """How far the exported head's `outputs` are from the fitted estimator's own answer."""


class Trainer(Protocol):
    name: str
    paper: str
    limits: tuple[str, ...]  # for the model card
    patients_score: Literal["low", "high", "either"] = "high"
    layouts: Layouts  # for caps that lack the paper's electrodes, most complete first
    needs_healthy: bool = False  # to be fitted at all; its percentiles always need them
    healthy_only: bool = False  # its whole fit is a healthy reference, which `calibrate` repeats
    uses_population: bool = False
    folds: int = 5
    repeats: int = 3  # of cross-validation, by default
    searched: tuple[str, ...] = ()  # variants that `Fitted.scores` cannot keep free of the labels

    def feature_graph(self, settings: Settings) -> bytes:
        """From `windows`, int32 counts ``(windows, channels, samples)``, to `features`."""

    def fit(self, settings: Settings, data: TrainingSet) -> Fitted: ...


def mean_scores(fitted: Fitted, subject: str, measurements: Sequence[Measurement]) -> Floats:
    """Each variant's mean over a subject's recordings; NaN if none gives one."""
    by_recording = [fitted.scores(subject, measurement) for measurement in measurements]
    return finite_mean(np.array(by_recording, dtype=float))
