"""A cohort's recording, once it has been measured."""

import math
from dataclasses import dataclass, field

import numpy as np

from interictal.measurement import Measurement
from interictal.recording.source import Floats
from interictal_training.cohort.table import Entry


@dataclass(frozen=True)
class Sample:
    """`detected` is measured with the eye annotations hidden, and `opened` with the eyes open."""

    entry: Entry
    measurement: Measurement
    duration_s: float = math.nan
    blinks_per_min: float = math.nan
    detected: Measurement | None = None
    opened: Measurement | None = None
    sketch: Floats = field(default_factory=lambda: np.empty((0, 0)))
