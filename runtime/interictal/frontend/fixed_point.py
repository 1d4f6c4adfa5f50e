"""The front end's number format.

A sample is a whole number of counts, 256 to the microvolt. Every stage is a sum of products with
integer weights, then a right shift that rounds halves up, then saturation at `FULL_SCALE`.

Samples and weights are carried in float64 arrays. No sum can reach 2**53 (`check_weights`), so
every partial sum is an exact integer, and a matrix product gives the same bits in any order, on
any processor, as 64-bit integer arithmetic does.
"""

import numpy as np
from numpy.typing import ArrayLike

from interictal.errors import SettingsError
from interictal.recording.arrays import Floats

COUNTS_PER_UV = 256
FULL_SCALE = 2**29 - 1  # about 2.1 V
MAX_WEIGHT_SUM = 2**24 - 1


def calibrate(uv: Floats) -> Floats:
    """Turn microvolts into counts, in place. NaN stays NaN."""
    saturate(uv, FULL_SCALE / COUNTS_PER_UV)
    uv *= COUNTS_PER_UV
    uv += 0.5
    return np.floor(uv, out=uv)


def round_and_saturate(shifted_sums: Floats) -> Floats:
    """Finish a stage, in place."""
    shifted_sums += 0.5
    return saturate(np.floor(shifted_sums, out=shifted_sums))


def saturate(values: Floats, limit: float = FULL_SCALE) -> Floats:
    """Clip in place. EEG seldom needs it, and looking takes half the time of clipping."""
    if values.size and -limit <= values.min() and values.max() <= limit:
        return values
    return np.clip(values, -limit, limit, out=values)


def check_weights(weights: ArrayLike, stage: str) -> None:
    """Rule out overflow for any input. Each row of `weights` makes one output sample."""
    worst = np.abs(np.asarray(weights, dtype=np.float64)).sum(axis=-1).max()
    if not worst <= MAX_WEIGHT_SUM:
        raise SettingsError(
            f"the {stage} could overflow: its weights add up to {worst:.0f}, "
            f"and the limit is {MAX_WEIGHT_SUM}"
        )
