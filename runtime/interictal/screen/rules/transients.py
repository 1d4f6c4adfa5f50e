"""Find single waves that are pointed, and unlike the background around them."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from interictal.recording.arrays import Flags, Singles
from interictal.screen.layout import PLACES, RING
from interictal.screen.method import PAGE_S, SFREQ
from interictal.screen.pages import Pages
from interictal.screen.rules.fields import (
    FEWEST_ELECTRODES,
    moving_mean,
    quick_median,
    separate_peaks,
)

BEFORE, AFTER = 48, 64  # the samples that are kept around a peak
_PATTERN_SAMPLES = 6  # on each side of a peak, by which transients are compared
_SPIKE_S = 0.016  # the deviation of the bell curve that is looked for
_SMOOTHED_BINS = 25
_LEAST_STANDOUT = 4.0  # in deviations of the background
_HEIGHT_UV = (20.0, 1000.0)
# As shares of a wave's height: the lesser of its rise and its fall, which in a step is nothing; the
# largest jump between two samples; the muscle around it; and the largest wave beside it.
_LEAST_RETURN, _MOST_JUMP, _MOST_MUSCLE, _MOST_BESIDE = 0.4, 0.65, 0.2, 1.5


@dataclass(frozen=True)
class Transient:
    """`waves` is ``(places, samples)`` around the peak, which is at `place` and has the `sign`.

    `pattern` is its course over the places of its side, as a vector of length one.
    """

    standout: float
    time_s: float
    place: int
    sign: int
    waves: Singles
    pattern: Singles
    working: Flags


class TransientFinder:
    """Pages overlap, so each is searched only from where the last search ended."""

    def __init__(self) -> None:
        self._searched_until_s = -math.inf

    def find(self, pages: Pages, skipped: Flags) -> Iterator[Transient]:
        matches, deviations = _matched(pages.uv)
        standouts = np.abs(matches) * (pages.working / deviations)[..., None]
        highest = standouts.max(axis=1)
        for row, onset_s in enumerate(pages.onsets_s.tolist()):
            first = max(BEFORE, round(max(self._searched_until_s - onset_s, 0) * SFREQ))
            stop = PAGE_S * SFREQ - AFTER
            self._searched_until_s = onset_s + stop / SFREQ
            if skipped[row]:
                continue
            for peak in separate_peaks(highest[row, first - 1 : stop + 1], _LEAST_STANDOUT, 12):
                peak += first - 1
                around = slice(peak - BEFORE, peak + AFTER)
                side = int(standouts[row, :, peak].argmax()) // RING
                waves, working = pages.uv[row, :, around], pages.working[row]
                scaled = matches[row, :, around] / deviations[row, :, None]
                if transient := _transient(waves, scaled, working, side, onset_s + peak / SFREQ):
                    yield transient


def _matched(uv: Singles) -> tuple[Singles, Singles]:
    """A matched filter's output, and its robust deviation in each page and place.

    It weighs each frequency by a spike's share of it, over the background's. So it ignores
    whatever rhythm is usual in that page, such as alpha.
    """
    spectra = np.fft.rfft(uv)
    hz = np.fft.rfftfreq(uv.shape[-1], 1 / SFREQ)
    spike = np.exp(-2 * (np.pi * _SPIKE_S * hz) ** 2).astype(np.float32)
    power = (spectra.real**2 + spectra.imag**2).astype(np.float32, copy=False)
    background = moving_mean(power, _SMOOTHED_BINS) + 1e-4 * power.mean(axis=-1, keepdims=True)
    weights = (spike / (background + 1e-6)).astype(np.float32)
    matches = np.fft.irfft(spectra * weights).astype(np.float32, copy=False)
    return matches, 1.4826 * quick_median(np.abs(matches[..., ::5])) + np.float32(1e-20)


def _transient(
    waves: Singles, scaled: Singles, working: Flags, side: int, time_s: float
) -> Transient | None:
    on_side = working & (np.arange(len(PLACES)) // RING == side)
    place = int((np.abs(sharpness(waves)[:, BEFORE]) * on_side).argmax())
    clearest = int((np.abs(scaled[:, BEFORE]) * on_side).argmax())
    # Wickets and muscle come in runs, so that the waves beside them stand out too.
    flanks = np.concatenate([scaled[clearest, : BEFORE - 12], scaled[clearest, BEFORE + 14 :]])
    standout = abs(float(scaled[clearest, BEFORE])) / max(
        1.0, 0.8 * math.sqrt(flanks @ flanks / len(flanks))
    )
    sign = 1 if scaled[place, BEFORE] > 0 else -1
    if standout < _LEAST_STANDOUT or on_side.sum() < FEWEST_ELECTRODES:
        return None
    if abs(scaled[place, BEFORE]) < _LEAST_STANDOUT / 2:
        return None
    if not _is_peak(sign * waves[place], waves[on_side]):
        return None
    near = slice(BEFORE - _PATTERN_SAMPLES, BEFORE + _PATTERN_SAMPLES + 1)
    pattern = (scaled[:, near] * on_side[:, None]).ravel()
    pattern /= np.linalg.norm(pattern)
    return Transient(standout, round(time_s, 3), place, sign, waves.copy(), pattern, working)


def sharpness(uv: Singles, lag: int = 5) -> Singles:
    """How far each sample stands from the line between the samples `lag` before and after it."""
    sharp = np.zeros_like(uv)
    sharp[..., lag:-lag] = uv[..., lag:-lag] - (uv[..., : -2 * lag] + uv[..., 2 * lag :]) / 2
    return sharp


def _is_peak(upright: Singles, whole_side: Singles) -> bool:
    """Whether the wave is not a step, a splice, a twitch or the edge of a larger wave."""
    peak = BEFORE - 1 + int(upright[BEFORE - 1 : BEFORE + 2].argmax())
    rise = float(upright[peak] - upright[peak - 12 : peak].min())
    fall = float(upright[peak] - upright[peak : peak + 13].min())
    height = max(rise, fall)
    if not _HEIGHT_UV[0] <= height <= _HEIGHT_UV[1] or min(rise, fall) < _LEAST_RETURN * height:
        return False
    if np.abs(np.diff(whole_side[:, peak - 8 : peak + 9])).max() > _MOST_JUMP * height:
        return False
    bends = np.diff(whole_side, 2)
    beside = np.hstack([bends[:, peak - 16 : peak - 5], bends[:, peak + 4 : peak + 15]])
    if math.sqrt(np.sort(np.square(beside).mean(axis=1))[-2]) > _MOST_MUSCLE * height:
        return False
    return bool(
        max(np.ptp(upright[: peak - 8]), np.ptp(upright[peak + 12 :])) <= _MOST_BESIDE * height
    )
