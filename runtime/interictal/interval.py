"""How much a score depends on which windows were recorded: a jackknife over blocks of them.

Neighbouring windows are alike, so they are left out together. The interval says nothing of the
model's own error, nor of another day's EEG.
"""

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from interictal.recording.source import Floats

# Student's t for 95%, from one degree of freedom on. Its length sets the most blocks.
_T = (12.706, 4.303, 3.182, 2.776, 2.571, 2.447, 2.365, 2.306, 2.262)


def intervals(
    scores_of: Callable[[NDArray[np.float32]], Floats],
    features: NDArray[np.float32],
    scores: Floats,
    shares: NDArray[np.bool_],
) -> Floats:
    """``(scores, 2)``, or NaN for one window. `shares` lie between 0 and 1, and stay there."""
    count = min(len(features), len(_T) + 1)
    if count < 2:
        return np.full((len(scores), 2), np.nan)
    blocks = np.arange(len(features)) * count // len(features)
    each = np.array([scores, *(scores_of(features[blocks != i]) for i in range(count))], float)
    inside = np.clip(each[:, shares], 1e-7, 1 - 1e-7)
    each[:, shares] = np.log(inside / (1 - inside))
    with np.errstate(invalid="ignore", over="ignore"):
        reach = _T[count - 2] * np.sqrt(count - 1) * each[1:].std(axis=0)
        ends = np.stack([each[0] - reach, each[0] + reach], axis=1)
    ends[shares] = (1 + np.tanh(ends[shares] / 2)) / 2
    return ends
