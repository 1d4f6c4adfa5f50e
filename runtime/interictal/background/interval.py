"""How much a score depends on which windows were recorded: a jackknife over blocks of them.

Neighbouring windows are alike, so they are left out together. The interval says nothing of the
model's own error, nor of another day's EEG.
"""

from collections.abc import Callable

import numpy as np

from interictal.recording.arrays import Flags, Floats, Singles

# Student's t for 95%, from one degree of freedom on. Its length sets the most blocks.
_T = (12.706, 4.303, 3.182, 2.776, 2.571, 2.447, 2.365, 2.306, 2.262)


def intervals(
    scores_of: Callable[[Singles], Floats], features: Singles, scores: Floats, is_share: Flags
) -> Floats:
    """``(scores, 2)``, or NaN for one window. A share lies between 0 and 1, and stays there."""
    blocks = min(len(features), len(_T) + 1)
    if blocks < 2:
        return np.full((len(scores), 2), np.nan)
    block_of_window = np.arange(len(features)) * blocks // len(features)
    without_a_block = [scores_of(features[block_of_window != block]) for block in range(blocks)]

    estimates = np.array([scores, *without_a_block], dtype=float)
    shares = np.clip(estimates[:, is_share], 1e-7, 1 - 1e-7)
    estimates[:, is_share] = np.log(shares / (1 - shares))
    with np.errstate(invalid="ignore", over="ignore"):
        half_width = _T[blocks - 2] * np.sqrt(blocks - 1) * estimates[1:].std(axis=0)
        ends = np.stack([estimates[0] - half_width, estimates[0] + half_width], axis=1)
    ends[is_share] = (1 + np.tanh(ends[is_share] / 2)) / 2  # from log-odds, without overflow
    return ends
