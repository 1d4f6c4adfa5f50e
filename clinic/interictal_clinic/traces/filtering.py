"""Filter a piece of EEG for the eye. Only that piece and its surroundings are read."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from interictal.recording import Recording, Run
from interictal.recording.arrays import Floats
from interictal_clinic.traces.montages import Weights

_LARGEST_UV = 1e5


@dataclass(frozen=True)
class Filters:
    """A filter of 0 Hz is off. `drawn_hz` is the rate of the result, which must not alias."""

    high_pass_hz: float
    low_pass_hz: float
    notch_hz: float
    drawn_hz: float


def rows_at(
    recording: Recording, rows: Sequence[Weights], filters: Filters, times_s: Floats
) -> Floats:
    """``(rows, times)`` in microvolts, and NaN where nothing was recorded."""
    channels = sorted({index for row in rows for index in row})
    uv: dict[int, Floats] = {}
    for rate in {recording.channels[index].sfreq for index in channels}:
        at_rate = [index for index in channels if recording.channels[index].sfreq == rate]
        uv |= dict(zip(at_rate, _filtered(recording, at_rate, filters, times_s), strict=True))
    sums = [np.sum([weight * uv[index] for index, weight in row.items()], axis=0) for row in rows]
    return np.array(sums).reshape(len(rows), len(times_s))


def _filtered(
    recording: Recording, channels: Sequence[int], filters: Filters, times_s: Floats
) -> Floats:
    """``(channels, times)``, of channels that share a rate. No filter reaches across a gap."""
    uv = np.full((len(channels), len(times_s)), np.nan)
    for run in recording.runs:
        if run.onset_s <= times_s[-1] and run.end_s > times_s[0]:
            inside = (times_s >= run.onset_s) & (times_s < run.end_s)
            if inside.any():
                uv[:, inside] = _within_run(recording, run, channels, filters, times_s[inside])
    return uv


def _within_run(
    recording: Recording, run: Run, channels: Sequence[int], filters: Filters, times_s: Floats
) -> Floats:
    sfreq = recording.channels[channels[0]].sfreq
    offset, length = run.samples(sfreq)
    margin = round(sfreq * max(2.0, 1.5 / (filters.high_pass_hz or 1.0)))
    places = (times_s - run.onset_s) * sfreq
    start, stop = max(int(places[0]) - margin, 0), min(int(places[-1]) + margin, length)
    if stop <= start:
        return np.full((len(channels), len(times_s)), np.nan)
    uv = recording.read_unmasked_uv(channels, offset + start, offset + stop)
    missing, numbers = ~np.isfinite(uv), np.arange(stop - start)
    for row, holes in zip(uv, missing, strict=True):
        if holes.any():
            row[holes] = (
                0 if holes.all() else np.interp(numbers[holes], numbers[~holes], row[~holes])
            )
    uv = np.clip(uv, -1e9, 1e9)
    # With its mirror image after it, the piece has no step where its ends meet.
    mirrored = np.hstack([uv, uv[:, ::-1]])
    response = _response(
        np.fft.rfftfreq(mirrored.shape[1], 1 / sfreq).astype(float), filters, sfreq
    )
    filtered = np.fft.irfft(np.fft.rfft(mirrored) * response)[:, : len(numbers)]
    filtered = np.where(missing, np.nan, np.clip(filtered, -_LARGEST_UV, _LARGEST_UV))
    return np.array([np.interp(places - start, numbers, row) for row in filtered])


def _response(hz: Floats, filters: Filters, sfreq: float) -> Floats:
    """Without a shift of phase. Each cut-off is at -3 dB, and the offset is always removed."""
    response = (hz > 0).astype(float)
    if filters.high_pass_hz:
        response *= hz**2 / np.hypot(hz**2, filters.high_pass_hz**2)
    if filters.low_pass_hz:
        response /= np.hypot(1, (hz / filters.low_pass_hz) ** 2)
    if filters.notch_hz:
        response *= 1 - np.exp(-(((hz - filters.notch_hz) / 1.5) ** 4))
    if sfreq > filters.drawn_hz:
        response /= np.hypot(1, (hz / (0.4 * filters.drawn_hz)) ** 12)
    return response
