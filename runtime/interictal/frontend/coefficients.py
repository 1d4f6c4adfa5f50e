"""The front end's integer coefficients, and their design. A bundle stores them frozen."""

import math
from dataclasses import dataclass
from fractions import Fraction
from functools import cache

import numpy as np
from numpy.typing import NDArray

from interictal.errors import check
from interictal.frontend.fixed_point import MAX_WEIGHT_SUM, check_weights

Integers = NDArray[np.int64]

# Up to this share of the lower of its two rates, the resampler is flat within 0.01%.
RESAMPLER_PASSBAND = 0.405

_SINC_CROSSINGS = 16
_SINC_STEPS = 128
_KAISER_BETA = 9.0
_SHIFT = 22


@dataclass(frozen=True)
class Coefficients:
    """A band-pass filter, and the kernel from which a resampler for any rate follows.

    Both are symmetric, and are stored from the centre outwards. The kernel is a windowed sinc
    with `kernel_steps` entries between zero crossings.
    """

    filter: tuple[int, ...]
    filter_shift: int
    kernel: tuple[int, ...]
    kernel_steps: int
    kernel_shift: int

    def __post_init__(self) -> None:
        check(
            0 < len(self.filter) <= 2**16
            and 0 < self.kernel_steps < len(self.kernel) <= min(2**16, 64 * self.kernel_steps)
            and 0 < self.filter_shift <= _SHIFT
            and 0 < self.kernel_shift <= _SHIFT
            and max(map(abs, self.filter + self.kernel)) <= MAX_WEIGHT_SUM,
            "the front-end coefficients are out of range",
        )
        check_weights(self.filter_taps(), "band-pass filter")
        check(self.filter_taps().sum() == 0, "the band-pass filter does not remove offsets")

    def filter_taps(self) -> Integers:
        """The whole filter."""
        return np.array(self.filter[:0:-1] + self.filter, dtype=np.int64)

    def resampler_reach(self, ratio: Fraction) -> int:
        """Input samples needed on each side of an output. `ratio` is output over input rate."""
        wider = max(ratio.numerator, ratio.denominator)
        crossings = Fraction(len(self.kernel) - 1, self.kernel_steps)
        return math.ceil(crossings * wider / ratio.numerator)

    def resampler_taps(self, ratio: Fraction, phases: Integers) -> Integers:
        """``(phases, 2 * reach)`` taps, for outputs ``phase / ratio.numerator`` past an input.

        Integer arithmetic only, so that every platform derives the same taps. Each row adds up
        to exactly one, so an offset passes unchanged and the filter then removes it whole.
        """
        up, wider = ratio.numerator, max(ratio.numerator, ratio.denominator)
        reach = self.resampler_reach(ratio)
        distance = np.abs(np.arange(1 - reach, reach + 1, dtype=np.int64) * up - phases[:, None])
        entry, part = np.divmod(distance * self.kernel_steps, wider)
        kernel = np.array([*self.kernel, 0, 0], dtype=np.int64)
        entry = np.minimum(entry, len(self.kernel))
        values = kernel[entry] + (kernel[entry + 1] - kernel[entry]) * part // wider
        total = values.sum(axis=1, keepdims=True)
        check(bool((total > 0).all()), "the resampler's kernel has no gain")
        one = 1 << self.kernel_shift
        taps = (2 * one * values + total) // (2 * total)
        taps[:, reach - 1] += one - taps.sum(axis=1)
        check_weights(taps, "resampler")
        return taps


@cache
def design(
    sfreq: int, band_hz: tuple[float, float], order: int = 8, length_s: float = 6.0
) -> Coefficients:
    """Coefficients with the response of a Butterworth band-pass run forward and backward."""
    half = round(length_s * sfreq / 2)
    size = 16 * half
    warped = np.tan(np.pi * np.arange(1, size // 2) / size)
    low, high = np.tan(np.pi * np.array(band_hz) / sfreq)
    response = 1 / (1 + ((warped**2 - low * high) / (warped * (high - low))) ** order)
    taps = np.fft.irfft(np.concatenate([[0], response, [0]]))[: half + 1]
    taps -= (2 * taps.sum() - taps[0]) / (2 * half + 1)  # what cutting the tail left at 0 Hz
    shift = min(_SHIFT, int(np.log2(MAX_WEIGHT_SUM / (2 * np.abs(taps).sum()))))
    rounded = np.rint(taps * 2**shift).astype(np.int64)
    rounded[0] = -2 * rounded[1:].sum()

    entries = _SINC_CROSSINGS * _SINC_STEPS
    window = np.kaiser(2 * entries + 1, _KAISER_BETA)[entries:]
    kernel = np.rint(np.sinc(np.arange(entries + 1) / _SINC_STEPS) * window * 2**_SHIFT)
    return Coefficients(
        filter=tuple(rounded.tolist()),
        filter_shift=shift,
        kernel=tuple(kernel.astype(int).tolist()),
        kernel_steps=_SINC_STEPS,
        kernel_shift=_SHIFT,
    )
