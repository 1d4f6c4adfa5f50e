"""How far a score may move with other time of the same recording.

One part is a jackknife over blocks of windows. That misses slow changes of state, and the likeness
of windows that were chosen. So a floor is added, which training sets from the halves of its
recordings. The interval says nothing of the model's own error, nor of another day's EEG.
"""

from collections.abc import Callable

import numpy as np

from interictal.bundle.graphs import Arrays
from interictal.recording.arrays import Flags, Floats, Singles
from interictal.usable.examined_time import Origin

INTERVAL_FLOORS = "interval_floors"  # ``(2, variants)``: for marked time, and for detected windows

# Student's t for 95%, from one degree of freedom on. Its length sets the most blocks.
_T = (12.706, 4.303, 3.182, 2.776, 2.571, 2.447, 2.365, 2.306, 2.262)


def interval_floors(tables: Arrays, origin: Origin) -> Floats | float:
    if INTERVAL_FLOORS not in tables:
        return 0.0
    return tables[INTERVAL_FLOORS][int(origin == "detected")]


def intervals(
    scores_of: Callable[[Singles], Floats],
    features: Singles,
    scores: Floats,
    is_share: Flags,
    floors: Floats | float = 0.0,
) -> Floats:
    """``(scores, 2)``, or NaN for one window. A share lies between 0 and 1, and stays there."""
    centres = unbounded(scores, is_share)
    half_widths = np.hypot(jackknife(scores_of, features, is_share), floors)
    with np.errstate(invalid="ignore", over="ignore"):
        ends = np.stack([centres - half_widths, centres + half_widths], axis=1)
    ends[is_share] = (1 + np.tanh(ends[is_share] / 2)) / 2  # from log-odds, without overflow
    return ends


def jackknife(scores_of: Callable[[Singles], Floats], features: Singles, is_share: Flags) -> Floats:
    """Half the width of each score's 95% interval. Neighbouring windows are left out together."""
    blocks = min(len(features), len(_T) + 1)
    if blocks < 2:
        return np.full(len(is_share), np.nan)
    block_of_window = np.arange(len(features)) * blocks // len(features)
    without_a_block = [scores_of(features[block_of_window != block]) for block in range(blocks)]
    estimates = unbounded(np.array(without_a_block), is_share)
    with np.errstate(invalid="ignore", over="ignore"):
        return _T[blocks - 2] * np.sqrt(blocks - 1) * estimates.std(axis=0)


def unbounded(scores: Floats, is_share: Flags) -> Floats:
    """``(..., scores)``, with each share as its log-odds."""
    values = np.array(scores, dtype=float)
    shares = np.clip(values[..., is_share], 1e-7, 1 - 1e-7)
    values[..., is_share] = np.log(shares / (1 - shares))
    return values
