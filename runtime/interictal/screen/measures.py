"""Measure what the network found: its frequency, its electrodes, and the peak of a spike.

A piece of EEG is ``(places, samples)`` in µV. These measures describe a finding, and never decide
whether there is one.
"""

from collections.abc import Sequence

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from interictal.recording.arrays import Floats
from interictal.recording.median import median
from interictal.screen.findings import FindingSide
from interictal.screen.layout import PLACES, RING
from interictal.screen.method import SFREQ

Band = tuple[float, float]

DISCHARGE_HZ: Band = (3.0, 25.0)  # the brisk part of a periodic discharge
_SPIKE_HZ: Band = (7.0, 30.0)
_BINS = 2048
_HZ = np.fft.rfftfreq(_BINS, 1 / SFREQ)
_INTERVAL_S = (0.3, 2.8)
_IN_THE_FIELD = 0.65  # of the largest voltage


def rhythm_hz(pieces: Sequence[Floats], side: FindingSide, band_hz: Band) -> float:
    """The peak of the spectrum that stands out most, or the fundamental if that is a harmonic."""
    power = np.zeros((len(PLACES), len(_HZ)))
    for uv in pieces:
        power += np.abs(np.fft.rfft(uv * np.hanning(uv.shape[1]) ** 0.5, _BINS)) ** 2
    left, right = power.reshape(2, RING, -1).sum(axis=1)
    # What the other side has too, such as alpha or blinks, is not the finding.
    own = {"left": left - right / 2, "right": right - left / 2}.get(side, left + right)
    own = np.convolve(own, np.hanning(9), "same")
    around = sliding_window_view(np.pad(own, 24, mode="edge"), 49)[:, ::4]
    excess = np.maximum(own - np.maximum(median(around, axis=1), 0), 0)
    is_peak = (own >= np.roll(own, 1)) & (own >= np.roll(own, -1))
    excess = np.where(is_peak, excess, 0)  # or the flank of slower waves would win, at the edge
    excess[(band_hz[0] > _HZ) | (band_hz[1] < _HZ)] = -1
    peak = int((excess * np.sqrt(np.maximum(_HZ, band_hz[0]))).argmax())
    for harmonic in (3, 2):
        near = np.arange(round(0.95 * peak / harmonic), round(1.05 * peak / harmonic) + 1)
        if excess[near].max() > 0.35 * excess[peak]:
            return float(_HZ[near[excess[near].argmax()]])
    return float(_HZ[peak])


def discharge_hz(pieces: Sequence[Floats], side: FindingSide) -> float:
    """From the shortest interval after which the bursts of brisk activity come again."""
    likeness = np.zeros(_BINS)
    for uv in pieces:
        size = np.linalg.norm(_filtered(uv, DISCHARGE_HZ) * _on(side)[:, None], axis=0)
        size = np.convolve(size - size.mean(), np.hanning(SFREQ // 4), "same")
        of_piece = np.fft.irfft(np.abs(np.fft.rfft(size, _BINS)) ** 2)
        likeness += of_piece / max(of_piece[0], 1e-9)
    lags = np.arange(round(_INTERVAL_S[0] * SFREQ), round(_INTERVAL_S[1] * SFREQ))
    tops = lags[(likeness[lags] > likeness[lags - 1]) & (likeness[lags] >= likeness[lags + 1])]
    if not len(tops):
        return SFREQ / float(lags[likeness[lags].argmax()])
    best = likeness[tops].max()
    return SFREQ / float(tops[likeness[tops] >= min(best / 2, best)][0])


def field_of(pieces: Sequence[Floats], side: FindingSide, band_hz: Band) -> Floats:
    """``(places,)``: the voltage in a band, at the moments at which it is largest."""
    power = np.zeros(len(PLACES))
    for uv in pieces:
        squares = _against_the_median(_filtered(uv, band_hz)) ** 2 * _on(side)[:, None]
        moments = squares.sum(axis=0)
        power += squares @ moments / max(float(moments @ moments), 1e-9)
    return np.sqrt(power)


def spike_peak(uv: Floats, side: FindingSide, among: slice) -> tuple[int, Floats]:
    """The sample `among` some at which a spike peaks, and its ``(places,)`` voltage there."""
    brisk = _against_the_median(_filtered(uv, _SPIKE_HZ)[:, among]) * _on(side)[:, None]
    sizes = np.where(brisk < 0, -brisk, 0.7 * brisk)  # most spikes are negative
    peak = int(np.square(sizes).sum(axis=0).argmax())
    return among.start + peak, sizes[:, peak]


def places_in(fields: Sequence[Floats]) -> list[int]:
    """Where some fields are large. Each counts alike, whatever its voltage."""
    mean = np.mean([field / max(field.max(), 1e-9) for field in fields], axis=0)
    return np.flatnonzero(mean >= _IN_THE_FIELD * mean.max()).tolist()


def _on(side: FindingSide) -> Floats:
    return np.repeat([side != "right", side != "left"], RING).astype(float)


def _filtered(uv: Floats, band_hz: Band) -> Floats:
    padded = np.hstack([uv, uv[:, ::-1]])  # so that its two ends meet without a step
    hz = np.maximum(np.fft.rfftfreq(padded.shape[1], 1 / SFREQ), 1e-3)
    gain = 1 / (1 + (band_hz[0] / hz) ** 6) / (1 + (hz / band_hz[1]) ** 6)
    return np.fft.irfft(np.fft.rfft(padded) * gain)[:, : uv.shape[1]]


def _against_the_median(uv: Floats) -> Floats:
    """Against a side's mean, a focus would show at every other electrode too."""
    rings = uv.reshape(2, RING, -1)
    return (rings - median(rings, axis=1)[:, None]).reshape(uv.shape)
