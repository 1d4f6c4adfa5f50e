"""A cohort's recordings, once they have been measured."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from interictal.background.measurement import Measurement
from interictal.recording.arrays import Floats
from interictal_training.cohort.table import CohortEntry


@dataclass(frozen=True)
class MeasuredRecording:
    """`detected` is measured with the eye annotations hidden, and `opened` with the eyes open.

    The halves are measured from the first and the second half of the usable time alone.
    """

    entry: CohortEntry
    measurement: Measurement
    duration_s: float = math.nan
    kind: str = ""
    age_years: int | None = None
    blinks_per_min: float = math.nan
    detected: Measurement | None = None
    opened: Measurement | None = None
    halves: tuple[Measurement, Measurement] | None = None
    detected_halves: tuple[Measurement, Measurement] | None = None
    asleep_s: float = 0.0
    sketch: Floats = field(default_factory=lambda: np.empty((0, 0)))


@dataclass(frozen=True)
class Population:
    """Recordings for whatever needs no labels. A method may keep what it made of them in `fits`."""

    everyone: Sequence[Measurement]
    healthy: Sequence[Measurement]
    fits: dict[str, Any] = field(default_factory=dict)


def population_of(recordings: Sequence[MeasuredRecording]) -> Population:
    suitable = [recording for recording in recordings if recording.measurement.suits_a_reference]
    return Population(
        everyone=[recording.measurement for recording in suitable],
        healthy=[recording.measurement for recording in suitable if recording.entry.healthy],
    )
