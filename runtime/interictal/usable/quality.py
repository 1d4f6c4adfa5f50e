"""Faults of each channel in each window.

Flat, clipped, missing and mains are judged on the channels as recorded. Huge, pop and muscle are
judged on the filtered montage, so noise that cancels between two electrodes costs no data.
"""

from enum import IntFlag
from functools import cache, reduce
from operator import or_

import numpy as np
from numpy.typing import NDArray

from interictal.frontend.fixed_point import COUNTS_PER_UV, FULL_SCALE
from interictal.recording.source import Floats
from interictal.settings import QualitySettings

Faults = NDArray[np.uint16]

MUSCLE_HZ = (30, 43)
_MAINS_HZ = (50, 60)
_CLIPPED_SHARE = 0.005


class Fault(IntFlag):
    flat = 1
    clipped = 2
    huge = 4
    pop = 8
    muscle = 16
    mains = 32
    missing = 64
    dropped = 128
    improbable = 256
    kurtosis = 512


def rejecting(settings: QualitySettings) -> int:
    """The faults that make a channel unusable in a window."""
    return sum(Fault[name] for name in {*settings.reject, "missing", "dropped"})


def count_faults(faults: Faults) -> dict[str, int]:
    """How many entries have each fault, most common first."""
    counts = {str(fault.name): int(np.count_nonzero(faults & fault.value)) for fault in Fault}
    return {name: counts[name] for name in sorted(counts, key=lambda n: -counts[n]) if counts[name]}


def live_channels(faulty: NDArray[np.bool_], max_dead: int) -> NDArray[np.bool_]:
    """The channels to keep, given which are `faulty` in each window: ``(windows, channels)``.

    A channel is dead if it is faulty in most of the windows that are otherwise fair. With more
    than `max_dead` of those, all are kept, so that only wholly clean windows are used.
    """
    fair = faulty[faulty.sum(axis=1) <= min(max_dead, faulty.shape[1] - 1)]
    dead = 2 * fair.sum(axis=0) > len(fair)
    return ~dead if dead.sum() <= max_dead and not dead.all() else np.ones_like(dead)


def recorded_faults(counts: Floats, sfreq: float, settings: QualitySettings) -> Faults:
    """Faults ``(...)`` of calibrated, unfiltered windows ``(..., samples)``."""
    halves = _blocks(counts, round(sfreq / 2))
    highs, lows = halves.max(axis=-1), halves.min(axis=-1)
    swings = (highs - lows) / COUNTS_PER_UV
    # Still for a moment, or carrying no more than amplifier noise throughout.
    flat = (swings.min(axis=-1) < settings.flat_uv) | (swings.max(axis=-1) < 4 * settings.flat_uv)

    high, low = highs.max(axis=-1, keepdims=True), lows.min(axis=-1, keepdims=True)
    at_extreme = np.flatnonzero((counts == high) | (counts == low))
    third_in_a_row = at_extreme[2:][at_extreme[2:] - at_extreme[:-2] == 2]
    third_in_a_row = third_in_a_row[third_in_a_row % counts.shape[-1] >= 2]
    held = np.bincount(third_in_a_row // counts.shape[-1], minlength=flat.size).reshape(flat.shape)
    saturated = np.maximum(high, -low)[..., 0] >= FULL_SCALE
    clipped = saturated | (~flat & (held >= clipped_samples(counts.shape[-1])))

    mains = np.zeros_like(flat)
    if lines := tuple(hz for hz in _MAINS_HZ if hz + 2 <= sfreq / 2):
        power = _line_power(counts, sfreq, lines)
        mains = power.max(axis=-1) > (settings.mains_uv * COUNTS_PER_UV) ** 2
    return _pack({Fault.flat: flat, Fault.clipped: clipped, Fault.mains: mains})


def filtered_faults(counts: Floats, sfreq: int, settings: QualitySettings) -> Faults:
    """Faults ``(...)`` of filtered windows ``(..., samples)``."""
    peak_uv = np.maximum(counts.max(axis=-1), -counts.min(axis=-1)) / COUNTS_PER_UV
    found = {Fault.flat: peak_uv < settings.flat_uv / 2, Fault.huge: peak_uv > settings.huge_uv}
    if "pop" in settings.reject:
        lag = pop_lag(sfreq)
        jumps = counts[..., lag:] - counts[..., :-lag]
        np.abs(jumps, out=jumps)
        usual = np.maximum(settings.pop_uv * COUNTS_PER_UV, 10 * jumps.mean(axis=-1))
        found[Fault.pop] = jumps.max(axis=-1) > usual
    if "muscle" in settings.reject:
        limit = (settings.muscle_uv * COUNTS_PER_UV) ** 2
        found[Fault.muscle] = band_power(counts, sfreq, MUSCLE_HZ) > limit
    return _pack(found)


def clipped_samples(window: int) -> float:
    """How many samples must be held at a window's extremes for it to count as clipped."""
    return max(3, _CLIPPED_SHARE * window)


def pop_lag(sfreq: int) -> int:
    return max(1, round(sfreq / 64))


def band_power(x: Floats, sfreq: int, band_hz: tuple[int, int]) -> Floats:
    """Mean square ``(...)`` of ``(..., samples)`` in a band, from one-second Hann spectra."""
    seconds = _blocks(x, sfreq)
    parts = seconds.reshape(-1, sfreq) @ band_basis(sfreq, band_hz)
    return np.einsum("ij,ij->i", parts, parts).reshape(seconds.shape[:-1]).mean(axis=-1)


@cache
def band_basis(sfreq: int, band_hz: tuple[int, int]) -> Floats:
    """``(sfreq, parts)``. The squares of a second's parts add up to its power in the band."""
    lines = tuple(range(band_hz[0], min(band_hz[1] + 1, sfreq // 2)))
    return _line_basis(sfreq, sfreq, lines) / np.sqrt(1.5)  # the window's noise bandwidth


def _pack(found: dict[Fault, NDArray[np.bool_]]) -> Faults:
    return reduce(or_, (mask * np.uint16(fault.value) for fault, mask in found.items()))


def _blocks(x: Floats, length: int) -> Floats:
    length = min(length, x.shape[-1])
    return x[..., : x.shape[-1] // length * length].reshape(*x.shape[:-1], -1, length)


def _line_power(x: Floats, sfreq: float, lines_hz: tuple[int, ...]) -> Floats:
    """Mean square of a sine at each line, ``(..., lines)``, averaged over one-second blocks."""
    seconds = _blocks(x, round(sfreq))
    length = seconds.shape[-1]
    parts = seconds.reshape(-1, length) @ _line_basis(length, sfreq, lines_hz)
    power = np.square(parts).reshape(*seconds.shape[:-1], len(lines_hz), 2)
    return (power[..., 0] + power[..., 1]).mean(axis=-2)


@cache
def _line_basis(length: int, sfreq: float, lines_hz: tuple[int, ...]) -> Floats:
    window = np.hanning(length + 1)[:-1, None]
    angles = 2 * np.pi * np.outer(np.arange(length) / sfreq, lines_hz)
    basis = window * np.stack([np.cos(angles), np.sin(angles)], axis=-1).reshape(length, -1)
    return (basis - basis.mean(axis=0)) * np.sqrt(2) / window.sum()
