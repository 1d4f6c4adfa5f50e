"""Means over a subject's recordings, and even samples of a long list."""

import math
from collections.abc import Sequence
from typing import TypeVar

import numpy as np

from interictal.background.measurement import Measurement
from interictal.bundle.graphs import Arrays, Graph, run_head
from interictal.recording.arrays import Floats

T = TypeVar("T")


def evenly_spaced(items: Sequence[T], most: int) -> Sequence[T]:
    return items[:: max(math.ceil(len(items) / most), 1)]


def mean_by_channel(
    head: Graph, tables: Arrays, measurements: Sequence[Measurement], output: str
) -> Floats:
    """The mean over recordings of an output that ends in channels, with NaN at dead ones."""
    by_recording = []
    for measurement in measurements:
        values = run_head(head, tables, measurement.features, measurement.working)[output]
        by_recording.append(np.where(measurement.working, values.astype(float), np.nan))
    return finite_mean(np.array(by_recording))


def finite_mean(rows: Floats) -> Floats:
    """The mean of each column's numbers; NaN if it has none."""
    with np.errstate(invalid="ignore"):
        return np.nansum(rows, axis=0) / np.isfinite(rows).sum(axis=0)
