"""The zero-phase band-pass filter, which also removes offsets."""

import numpy as np
from numpy.typing import NDArray

from interictal.frontend.coefficients import Coefficients
from interictal.frontend.fixed_point import saturate
from interictal.recording.arrays import Floats

# A convolution by FFT of n < 2**20 points errs by less than 2**-44 of the product of the norms
# (Percival 2003). This leaves a margin for other radices.
_FFT_ERROR = 2.0**-42


class BandPass:
    """Gives the bits of the integer FIR filter, at the speed of an FFT.

    The FFT's result is within a known distance of the exact sum. That settles the rounding of
    nearly every sample, and the few that lie too near a half are summed exactly.
    """

    def __init__(self, coefficients: Coefficients) -> None:
        self._taps = coefficients.filter_taps() * 2.0**-coefficients.filter_shift
        self._error = _FFT_ERROR * np.abs(self._taps).sum()
        self._spectra: dict[int, NDArray[np.complex128]] = {}

    def needs(self, first: int, count: int) -> tuple[int, int]:
        """The input range of `count` outputs from `first`."""
        return first - len(self._taps) // 2, first + count + len(self._taps) // 2

    def apply(self, counts: Floats) -> Floats:
        """Filter ``(channels, samples)``, which must hold the range that `needs` names."""
        length, taps = counts.shape[1], self._taps
        size = _quick_fft_size(length)
        if size not in self._spectra:
            self._spectra[size] = np.fft.rfft(taps, size)
        # NumPy transforms rows together only if it need not pad them itself.
        padded = np.empty((len(counts), size))
        padded[:, :length], padded[:, length:] = counts, 0
        spectrum = np.fft.rfft(padded)
        spectrum *= self._spectra[size]
        sums = np.fft.irfft(spectrum, size)[:, len(taps) - 1 : length]
        rounded = np.rint(sums)

        error = self._error * np.sqrt(np.vecdot(counts, counts))
        sums -= rounded
        doubtful = np.flatnonzero(np.abs(sums, out=sums) >= 0.5 - error[:, None])
        for channel, sample in zip(*np.divmod(doubtful, sums.shape[1]), strict=True):
            exact_sum = counts[channel, sample : sample + len(taps)] @ taps
            rounded[channel, sample] = np.floor(exact_sum + 0.5)
        return saturate(rounded)


def _quick_fft_size(length: int) -> int:
    """A size of `length` or a little more that has only small prime factors."""
    sixteenth = 1 << ((length - 1).bit_length() - 4)  # of the next power of two
    return next(n * sixteenth for n in (9, 10, 12, 15, 16) if n * sixteenth >= length)
