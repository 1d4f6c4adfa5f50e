"""Blink rate by the rules of BLINKER (Kleifges et al. 2017). Blinks must point upward."""

import math
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from interictal.frontend.coefficients import design
from interictal.frontend.fixed_point import COUNTS_PER_UV
from interictal.frontend.frontend import FrontEnd
from interictal.frontend.montage import from_paths
from interictal.recording import Recording
from interictal.recording.arrays import Floats
from interictal.recording.marks.account import seconds_marked
from interictal.recording.spans import contains
from interictal.usable.eyes.ranking import FRONTAL, side_pairs

_SFREQ = 128
_BAND_HZ = (1.0, 20.0)
_BLOCK_S = 600
_SHORTEST_S = 0.05
_SHORTEST_OPEN_S = 10
_GOOD, _BEST = 0.90, 0.98


@dataclass(frozen=True)
class BlinkRate:
    """`potential` counts every deflection, and `good` those with straight strokes.

    `reliable` is BLINKER's test that the channel shows real blinks. If it passes, `kept` counts
    the good ones that also have a typical height and speed.
    """

    channel: str
    potential: int
    good: int
    kept: int | None
    potential_per_min: float
    good_per_min: float
    reliable: bool
    eyes_open_s: float  # the time that is marked so
    good_per_min_eyes_open: float | None

    def best_rate(self) -> float:
        """People blink with open eyes, so the rate in that time is the one to compare."""
        if self.good_per_min_eyes_open is None:
            return self.good_per_min
        return self.good_per_min_eyes_open


def blink_rate(recording: Recording) -> BlinkRate | None:
    """The rate on the frontal pair that shows blinks best; None if there is no such pair."""
    pairs = {
        name: path
        for name, path in side_pairs(recording.wiring, FRONTAL).items()
        if not any(recording.channels[channel].dropped for channel in path)
    }
    if not pairs:
        return None
    montage = from_paths(list(pairs), list(pairs.values()))
    if min(recording.channels[source].sfreq for source in montage.sources) < 3 * _BAND_HZ[1]:
        return None
    front_end = FrontEnd(design(_SFREQ, _BAND_HZ), _SFREQ, montage, recording.channels)
    shapes_by_pair = [_BlinkShapes() for _ in pairs]
    for run in recording.runs:
        length = front_end.length(run)
        edges = np.linspace(0, length, math.ceil(length / (_BLOCK_S * _SFREQ)) + 1).astype(int)
        for start, stop in pairwise(edges.tolist()):
            counts = front_end.read(recording.read_uv, run, start, stop - start)
            for shapes, signal in zip(shapes_by_pair, counts, strict=True):
                shapes.add(signal / COUNTS_PER_UV, run.onset_s + start / _SFREQ)
    rates = [
        shapes.rate(name, recording) for name, shapes in zip(pairs, shapes_by_pair, strict=True)
    ]
    return max(rates, key=lambda rate: (rate.reliable, rate.good))


def find_peaks(uv: Floats, sfreq: float) -> list[int]:
    """The peaks of potential blinks: long runs above the mean by 1.5 robust deviations."""
    above = uv > uv.mean() + 1.5 * _robust_sd(uv)
    starts, stops = np.flatnonzero(np.diff(above, prepend=False, append=False)).reshape(-1, 2).T
    long = stops - starts > _SHORTEST_S * sfreq
    starts, stops = starts[long], stops[long]
    crowded = np.concatenate([[False], starts[1:] - stops[:-1] <= _SHORTEST_S * sfreq, [False]])
    alone = ~(crowded[:-1] | crowded[1:])[: len(starts)]
    return [
        int(start + uv[start:stop].argmax())
        for start, stop in zip(starts[alone], stops[alone], strict=True)
    ]


class _BlinkShapes:
    """Gathers each potential blink's height, straightness and steepness, block by block."""

    def __init__(self) -> None:
        self._blinks = [np.empty((0, 4))]
        self._positive = np.zeros((2, 2))  # sum and count of samples, outside and inside blinks

    def add(self, uv: Floats, onset_s: float) -> None:
        peaks = find_peaks(uv, _SFREQ)
        inside = np.zeros(len(uv), dtype=bool)
        blinks = []
        bounds = [0, *peaks, len(uv) - 1]
        for before, peak, after in zip(bounds, peaks, bounds[2:], strict=False):
            up, down = _to_landmark(uv[before : peak + 1][::-1]), _to_landmark(uv[peak : after + 1])
            inside[peak + 1 - len(up) : peak + len(down)] = True
            levels = up[-1] + 0.1 * (up[0] - up[-1]), up[-1] + 0.9 * (up[0] - up[-1])
            straightness = min(_straightness(up, *levels), _straightness(down, *levels))
            slope = (up[:-1] - up[1:]).max(initial=0) * _SFREQ
            blinks.append((uv[peak], straightness, slope, onset_s + peak / _SFREQ))
        self._blinks.append(np.reshape(blinks, (-1, 4)))
        for row, where in zip(self._positive, (~inside, inside), strict=True):
            row += uv[where & (uv > 0)].sum(), np.count_nonzero(where & (uv > 0))

    def rate(self, channel: str, recording: Recording) -> BlinkRate:
        height, straightness, slope, times_s = np.concatenate(self._blinks).T
        minutes, open_s = recording.duration_s / 60, seconds_marked(recording, "eyes open")
        while_open = sum(contains(recording.marked.open, t) for t in times_s[straightness >= _GOOD])
        good = int((straightness >= _GOOD).sum())
        kept = self._count_typical(height, straightness, slope)
        return BlinkRate(
            channel=channel,
            potential=len(height),
            good=good,
            kept=kept,
            potential_per_min=round(len(height) / minutes, 2),
            good_per_min=round(good / minutes, 2),
            reliable=kept is not None,
            eyes_open_s=open_s,
            good_per_min_eyes_open=round(60 * while_open / open_s, 2)
            if open_s >= _SHORTEST_OPEN_S
            else None,
        )

    def _count_typical(self, height: Floats, straightness: Floats, slope: Floats) -> int | None:
        """The blinks of usual height and speed; None if the channel fails BLINKER's tests."""
        good, best = straightness >= _GOOD, straightness >= _BEST
        if best.sum() < 2 or good.sum() <= 10 or not self._positive.all():
            return None
        mean_outside, mean_inside = self._positive[:, 0] / self._positive[:, 1]
        if not 3 <= mean_inside / mean_outside <= 50:
            return None
        median, spread = np.median(height[best]), _robust_sd(height[best])
        typical = np.abs(height - median) <= 2 * spread
        if (good & typical).sum() < 0.7 * typical.sum():
            return None
        usual = (good & typical) | (best & (np.abs(height - median) <= 5 * spread))
        saccade = (height < median - spread) & (100 * height < 3 * slope)
        return int((usual & ~saccade).sum())


def _to_landmark(away: Floats) -> Floats:
    """Samples leading away from a peak, as far as the first at or below zero, or the lowest."""
    below = away <= 0
    return away[: 1 + int(below.argmax() if below.any() else away.argmin())]


def _straightness(stroke: Floats, low: float, high: float) -> float:
    """The correlation of a stroke with its fitted line, between two levels."""
    between = np.flatnonzero((stroke >= low) & (stroke <= high))
    if len(between) < 2:
        return 0.0
    part = stroke[between[0] : between[-1] + 1]
    time, part = np.arange(len(part)) - (len(part) - 1) / 2, part - part.sum() / len(part)
    return abs(float(time @ part)) / (math.sqrt(float(time @ time) * float(part @ part)) or 1.0)


def _robust_sd(values: Floats) -> float:
    return 1.4826 * float(np.median(np.abs(values - np.median(values))))
