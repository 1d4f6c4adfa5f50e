"""Frozen cumulative distributions: their tables, and looking values up in ONNX."""

import numpy as np
from numpy.typing import NDArray
from spox import Var

from interictal.recording.arrays import Floats
from interictal_training.graphs.building import floats, integers, op, reshape

KNOTS = 256  # a power of two, for the binary search

# The probability at each knot. Values beyond the table take the first or last, never 0 or 1.
LEVELS = (np.arange(KNOTS) + 0.5) / KNOTS


def fit_knots(values: NDArray[np.float32], weights: Floats) -> NDArray[np.float32]:
    """The weighted quantiles of `values` at `LEVELS`, strictly rising."""
    order = np.argsort(values, kind="stable")
    shares = weights[order] / weights.sum()
    knots = np.interp(LEVELS, np.cumsum(shares) - shares / 2, values[order])
    slope = 2e-6 * max(1.0, np.abs(knots).max()) * np.arange(KNOTS)
    return (np.maximum.accumulate(knots - slope) + slope).astype(np.float32)


def look_up(x: Var, knots: Var, features: int) -> Var:
    """Probabilities of `x`, ``(windows, features)``, under ``(features, KNOTS)`` tables."""
    table, starts = reshape(knots, -1), integers(np.arange(features) * KNOTS)
    below, step = starts, KNOTS // 2
    while step:
        probe = op.add(below, integers(step))
        below = op.where(op.less_or_equal(op.gather(table, probe), x), probe, below)
        step //= 2
    below = op.min([below, op.add(starts, integers(KNOTS - 2))])
    low, high = op.gather(table, below), op.gather(table, op.add(below, integers(1)))
    part = op.clip(op.div(op.sub(x, low), op.sub(high, low)), floats(0), floats(1))
    place = op.add(op.cast(op.sub(below, starts), to=np.float32), part)
    return op.div(op.add(place, floats(0.5)), floats(KNOTS))
