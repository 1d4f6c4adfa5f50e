"""Exact polyphase resampling, as matrix products.

An output sample depends only on the input samples around it, never on where a chunk began.
"""

import math
from fractions import Fraction

import numpy as np

from interictal.frontend.coefficients import Coefficients, Integers
from interictal.frontend.fixed_point import round_and_saturate
from interictal.recording.arrays import Floats

_BLOCK = 64
_FEWEST_COLUMNS = 16  # a wider matrix holds more zeros, and a narrower one needs more products
_MAX_MATRIX_CELLS = 1 << 21


class Resampler:
    """Rate conversion. Output ``n`` lies exactly at input position ``n / ratio``."""

    def __init__(self, coefficients: Coefficients, from_hz: float, to_hz: int) -> None:
        self._coefficients = coefficients
        self.ratio = to_hz / Fraction(from_hz).limit_denominator(10_000)
        self._up, self._down = self.ratio.numerator, self.ratio.denominator
        self._reach = coefficients.resampler_reach(self.ratio)
        # The taps repeat after `up` outputs, so one matrix serves all unless the rate is odd.
        periods = math.ceil(_FEWEST_COLUMNS / self._up)
        self._step, block = periods * self._down, periods * self._up
        fits = (self._step + 2 * self._reach) * block <= _MAX_MATRIX_CELLS
        self._matrix = self._matrix_for(0, block) if fits and self.ratio != 1 else None

    def needs(self, first: int, count: int) -> tuple[int, int]:
        if self.ratio == 1:
            return first, first + count
        last = self.position(first + count - 1)
        return self.position(first) + 1 - self._reach, last + 1 + self._reach

    def position(self, output: int) -> int:
        """The input sample at or just before an output."""
        return output * self._down // self._up

    def apply(self, x: Floats, first: int, count: int) -> Floats:
        """Resample `x`, shaped ``(channels, samples)``, which holds the range `needs` names."""
        if self.ratio == 1:
            return x
        if self._matrix is not None:
            early = first % self._matrix.shape[1]
            lead = self.position(first) - self.position(first - early)
            sums = _slide(x, lead, self._matrix, self._step, early + count)[:, early:]
            return round_and_saturate(sums)
        sums = np.empty((len(x), count))
        for done in range(0, count, _BLOCK):
            matrix = self._matrix_for(first + done, min(_BLOCK, count - done))
            start = self.position(first + done) - self.position(first)
            sums[:, done : done + _BLOCK] = x[:, start : start + len(matrix)] @ matrix
        return round_and_saturate(sums)

    def _matrix_for(self, first: int, count: int) -> Floats:
        ahead = first * self._down % self._up + np.arange(count, dtype=np.int64) * self._down
        starts, phases = np.divmod(ahead, self._up)
        taps = self._coefficients.resampler_taps(self.ratio, phases)
        return _banded(taps, starts, self._coefficients.kernel_shift)


def _banded(taps: Integers, starts: Integers, shift: int) -> Floats:
    """The ``(inputs, outputs)`` matrix whose column i has ``taps[i]`` from row ``starts[i]``."""
    outputs, length = taps.shape
    matrix = np.zeros((outputs, starts[-1] + length))
    for row, start, values in zip(matrix, starts.tolist(), taps, strict=True):
        row[start : start + length] = values
    matrix *= 2.0**-shift
    return matrix.T


def _slide(x: Floats, lead: int, matrix: Floats, step: int, count: int) -> Floats:
    """Apply `matrix` every `step` inputs of `x`, which `lead` zeros precede, for `count` outputs.

    The input is cut into rows of `step` samples and the matrix into slabs of as many rows. That
    makes the work a few large products, without copying the overlapping windows.
    """
    channels, block = len(x), matrix.shape[1]
    slabs = math.ceil(len(matrix) / step)
    rows_per_channel = math.ceil(count / block) + slabs - 1
    rows = channels * rows_per_channel
    padded = np.zeros((rows + slabs - 1, step))
    padded[:rows].reshape(channels, -1)[:, lead : lead + x.shape[1]] = x
    sums = padded[:rows, : len(matrix)] @ matrix[:step]
    for slab in range(1, slabs):
        weights = matrix[slab * step : (slab + 1) * step]
        sums += padded[slab : slab + rows, : len(weights)] @ weights
    return sums.reshape(channels, -1)[:, :count]
