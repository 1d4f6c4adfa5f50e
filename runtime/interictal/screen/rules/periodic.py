"""Periodic discharges (Hirsch et al. 2021): six or more alike, at nearly regular intervals."""

from dataclasses import dataclass

import numpy as np

from interictal.recording.arrays import Flags, Indices, Singles
from interictal.recording.median import median
from interictal.screen.layout import RING
from interictal.screen.method import SFREQ
from interictal.screen.pages import Pages
from interictal.screen.rules.fields import (
    FEWEST_ELECTRODES,
    Field,
    judge_field,
    moving_mean,
    quick_median,
    separate_peaks,
)

_FEWEST = 6
_SHORTEST_S = 3.5
_LEAST_STANDOUT = 3.0  # of the median discharge, over the median of the page, in voltage
_APART = 22  # samples
_TEMPLATE = np.arange(-12, 21, 2)  # the samples around a peak that are compared
_SHIFTS = np.arange(-10, 11)
_ALIKE = 0.55
_LEAST_SPREAD = 0.2
_SWING_UV = (20.0, 1000.0)
_MOST_TEMPLATES = 8


@dataclass(frozen=True)
class Discharges:
    """The best series in a page. `value` is how far they stand out, times how alike they are."""

    value: float
    start_s: float
    stop_s: float
    hz: float
    field: Field


def find_periodic(pages: Pages) -> list[Discharges | None]:
    """For each page. A series that is an artefact is returned too, if there is no other."""
    smooth = moving_mean(pages.uv, 3)
    brisk = smooth - moving_mean(smooth, 33)
    rings = np.square(brisk).reshape(len(brisk), 2, RING, -1)
    sizes = np.sqrt(np.maximum(moving_mean(rings.sum(axis=2), 5), 0))
    standouts = sizes / np.maximum(quick_median(sizes[..., ::5]), 1.0)[..., None]
    found = []
    for row, onset_s in enumerate(pages.onsets_s.tolist()):
        series = []
        for side in (0, 1):
            if pages.working[row].reshape(2, RING)[side].sum() >= FEWEST_ELECTRODES:
                page = _Page(onset_s, brisk[row], pages.working[row])
                series += page.series(side, standouts[row, side])
        found.append(max(series, key=lambda s: (not s.field.artefact, s.value), default=None))
    return found


@dataclass(frozen=True)
class _Page:
    onset_s: float
    brisk: Singles  # without the slow waves
    working: Flags

    def series(self, side: int, standouts: Singles) -> list[Discharges]:
        """Each of the largest peaks in turn is a template, which the others must match."""
        if len(separate_peaks(standouts, _LEAST_STANDOUT, _APART)) < _FEWEST / 2:
            return []
        peaks = np.array(separate_peaks(standouts, _LEAST_STANDOUT / 1.7, _APART))
        samples = np.clip(
            peaks[:, None, None] + _SHIFTS[:, None] + _TEMPLATE, 0, len(standouts) - 1
        )
        waves = self.brisk[:, samples].transpose(1, 2, 0, 3)  # (peaks, shifts, places, samples)
        shapes = waves[:, :, side * RING : (side + 1) * RING].reshape(len(peaks), len(_SHIFTS), -1)
        shapes = shapes / np.maximum(np.linalg.norm(shapes, axis=2, keepdims=True), 1e-6)
        series = []
        for template in range(min(_MOST_TEMPLATES, len(peaks))):
            likeness = shapes @ shapes[template, len(_SHIFTS) // 2]
            is_as_large = standouts[peaks] > standouts[peaks[template]] / 3
            members = np.flatnonzero((likeness.max(axis=1) > _ALIKE) & is_as_large)
            if len(members) < _FEWEST:
                continue
            shifts = likeness[members].argmax(axis=1)
            alike = float(np.linalg.norm(shapes[members, shifts].mean(axis=0)))
            value = alike * float(median(standouts[peaks[members]]))
            times = np.sort(peaks[members] + _SHIFTS[shifts])
            typical = median(waves[members, shifts], axis=0)
            if value >= _LEAST_STANDOUT and (found := self._judged(value, times, typical, side)):
                series.append(found)
        return series

    def _judged(
        self, value: float, times: Indices, typical: Singles, side: int
    ) -> Discharges | None:
        intervals = np.diff(times)
        usual = float(median(intervals))
        is_regular = (np.abs(intervals - usual) <= usual / 2).mean() > 0.5
        swings = np.ptp(typical[side * RING : (side + 1) * RING], axis=1)
        if times[-1] - times[0] < _SHORTEST_S * SFREQ:
            return None
        if not is_regular or not _SWING_UV[0] <= swings.max() <= _SWING_UV[1]:
            return None
        largest = typical[side * RING + int(swings.argmax())]
        if _is_oscillation(largest):
            return None
        field = judge_field(typical, side, self.working)
        if not field.artefact and field.spread < _LEAST_SPREAD:
            return None
        return Discharges(
            value=value,
            start_s=self.onset_s + float(times[0]) / SFREQ,
            stop_s=self.onset_s + float(times[-1]) / SFREQ,
            hz=SFREQ / usual,
            field=field,
        )


def _is_oscillation(wave: Singles) -> bool:
    """Whether it rings on as a burst of alpha does, with four large lobes."""
    lobes = np.split(wave, 1 + np.flatnonzero(np.diff(wave > 0)))
    heights = sorted((float(np.abs(lobe).max()) for lobe in lobes), reverse=True)
    return len(heights) >= 4 and heights[3] > 0.55 * heights[0]
