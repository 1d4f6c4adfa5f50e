"""Windows that stand out from a recording's others, as EEGLAB's jointprob and rejkurt find them.

Both tests run on each channel, and on all channels joined (Delorme et al. 2007).
"""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from interictal.recording.arrays import Floats
from interictal.usable.quality.faults import Fault, Faults, pack_faults

BINS = 1000


class Outliers:
    """Learns from `windows`, each ``(channels, samples)``. `faults` are theirs, in order."""

    def __init__(self, windows: Sequence[NDArray[Any]], limit_sd: float) -> None:
        self._low = np.min([window.min(axis=1, keepdims=True) for window in windows], axis=0)
        self._high = np.max([window.max(axis=1, keepdims=True) for window in windows], axis=0)
        self._low, self._high = self._low.astype(float), self._high.astype(float)
        self._offsets = BINS * np.arange(len(self._low))[:, None]
        counts = sum(
            np.bincount(self._bins(window).ravel(), minlength=BINS * len(self._low))
            for window in windows
        )
        self._surprise = -np.log(np.maximum(counts, 1) / (len(windows) * windows[0].shape[1]))
        scores = np.array([self._scores(window) for window in windows])
        self._mean = scores.mean(axis=0)
        # The small term keeps rounding from counting when all the windows are alike.
        self._limit = limit_sd * scores.std(axis=0, ddof=min(1, len(windows) - 1))
        self._limit += 1e-9 * np.abs(self._mean)
        self.faults = [self._faults(window_scores) for window_scores in scores]

    def judge(self, window: NDArray[Any]) -> Faults:
        """The faults, by channel, of another window of the same recording."""
        return self._faults(self._scores(window))

    def _bins(self, window: NDArray[Any]) -> NDArray[np.intp]:
        return _binned(window, self._low, self._high) + self._offsets

    def _scores(self, window: NDArray[Any]) -> Floats:
        """Joint probability and kurtosis, ``(2, channels + 1)``. The last is for all channels."""
        window = window.astype(float)
        counts = np.bincount(_binned(window, window.min(), window.max()).ravel())
        counts = counts[counts > 0]
        improbable = self._surprise.take(self._bins(window)).sum(axis=1)
        joined = -counts @ np.log(counts / window.size)
        kurtoses = _kurtosis(window), _kurtosis(window.reshape(1, -1))
        return np.array([np.append(improbable, joined), np.concatenate(kurtoses)])

    def _faults(self, scores: Floats) -> Faults:
        far = np.abs(scores - self._mean) > self._limit
        improbable, kurtosis = far[:, :-1] | far[:, -1:]  # the joined test faults every channel
        return pack_faults({Fault.improbable: improbable, Fault.kurtosis: kurtosis})


def _binned(x: NDArray[Any], low: NDArray[Any], high: NDArray[Any]) -> NDArray[np.intp]:
    places = x - low
    places *= BINS - 1
    places /= np.maximum(high - low, 1)
    if places.min() < 0 or places.max() > BINS - 1:  # only a window that was not learned from
        np.clip(places, 0, BINS - 1, out=places)
    return places.astype(np.intp)


def _kurtosis(x: NDArray[Any]) -> Floats:
    squares = x - x.mean(axis=1, keepdims=True)
    squares *= squares
    fourth = np.vecdot(squares, squares)
    return x.shape[1] * fourth / np.maximum(squares.sum(axis=1) ** 2, 1e-30)
