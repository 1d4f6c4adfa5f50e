"""Faults of each channel in each window.

Flat, clipped, missing and mains are judged on the channels as recorded. Huge, pop and muscle are
judged on the filtered montage, so noise that cancels between two electrodes costs no data.
"""

from collections.abc import Mapping
from enum import IntFlag
from functools import cache

import numpy as np
from numpy.typing import NDArray

from interictal.frontend.fixed_point import COUNTS_PER_UV, FULL_SCALE
from interictal.recording.arrays import Flags, Floats, Indices
from interictal.usable.settings import QualitySettings

Faults = NDArray[np.uint16]

MUSCLE_HZ = (30, 43)
_MAINS_HZ = (50, 60)
_CLIPPED_SHARE = 0.005
QUIET_FACTOR = 4  # of `flat_uv`: a channel that never swings by this much has only noise
POP_FACTOR = 10  # a pop's jump is so many times the window's mean jump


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
    calibration = 1024
    noise = 2048
    isolated = 4096
    held = 8192  # most channels hold one value nearby. Only the screen asks: to others it is flat


NOT_EEG = Fault.calibration | Fault.noise


def rejecting_faults(settings: QualitySettings) -> int:
    """The faults that make a channel unusable in a window."""
    always = {"missing", "dropped", "calibration", "noise", "isolated"}
    return sum(Fault[name] for name in {*settings.reject, *always})


def count_faults(faults: Faults) -> dict[str, int]:
    """How many entries have each fault, most common first."""
    counts = {}
    for fault in Fault:
        if count := int(np.count_nonzero(faults & fault.value)):
            counts[str(fault.name)] = count
    return dict(sorted(counts.items(), key=lambda item: -item[1]))


def describe_counts(counts: Mapping[str, int]) -> str:
    """Such as ``3 pop, 1 muscle``."""
    return ", ".join(f"{count} {name}" for name, count in counts.items())


def working_channels(faulty: Flags, max_dead: int) -> Flags:
    """The channels to keep, given which are `faulty` in each window: ``(windows, channels)``.

    A channel is dead if it is faulty in most of the windows that are otherwise fair. With more
    than `max_dead` of those, all are kept, so that only wholly clean windows are used.
    """
    fair_windows = faulty[faulty.sum(axis=1) <= min(max_dead, faulty.shape[1] - 1)]
    dead = fair_windows.sum(axis=0) > len(fair_windows) / 2
    if dead.sum() > max_dead or dead.all():
        return np.ones_like(dead)
    return ~dead


def recorded_faults(counts: Floats, sfreq: float, settings: QualitySettings) -> Faults:
    """Faults ``(...)`` of calibrated, unfiltered windows ``(..., samples)``."""
    half_seconds = _blocks(counts, round(sfreq / 2))
    highs, lows = half_seconds.max(axis=-1), half_seconds.min(axis=-1)
    swings_uv = (highs - lows) / COUNTS_PER_UV
    still_for_a_moment = swings_uv.min(axis=-1) < settings.flat_uv
    only_amplifier_noise = swings_uv.max(axis=-1) < QUIET_FACTOR * settings.flat_uv
    flat = still_for_a_moment | only_amplifier_noise

    highest, lowest = highs.max(axis=-1), lows.min(axis=-1)
    saturated = np.maximum(highest, -lowest) >= FULL_SCALE
    held = _samples_held_at_extremes(counts, highest, lowest) >= clipped_samples(counts.shape[-1])
    clipped = saturated | (held & ~flat)

    mains = np.zeros_like(flat)
    if lines_hz := mains_lines(sfreq):
        power = _line_power(counts, sfreq, lines_hz)
        mains = power.max(axis=-1) > (settings.mains_uv * COUNTS_PER_UV) ** 2
    return pack_faults({Fault.flat: flat, Fault.clipped: clipped, Fault.mains: mains})


def held_moments(counts: Floats, length: int) -> Flags:
    """For each `length` samples of ``(channels, samples)``: whether most channels hold one value.

    No EEG does that, however suppressed it is. A channel with a NaN there does not count.
    """
    moments = counts[:, : counts.shape[1] // length * length].reshape(len(counts), -1, length)
    is_held = (moments[..., 0] == moments[..., -1]).sum(axis=0) > len(counts) / 2
    likely = moments[:, is_held]
    is_held[is_held] = (likely == likely[..., :1]).all(axis=2).sum(axis=0) > len(counts) / 2
    return is_held


def _samples_held_at_extremes(counts: Floats, highest: Floats, lowest: Floats) -> Indices:
    """In each window, the samples that are at an extreme for at least the third time in a row."""
    length = counts.shape[-1]
    is_extreme = counts == highest[..., None]
    is_extreme |= counts == lowest[..., None]
    at_extreme = np.flatnonzero(is_extreme)
    third_in_a_row = at_extreme[2:][at_extreme[2:] - at_extreme[:-2] == 2]
    third_in_a_row = third_in_a_row[third_in_a_row % length >= 2]  # all three in one window
    return np.bincount(third_in_a_row // length, minlength=highest.size).reshape(highest.shape)


def filtered_faults(counts: Floats, sfreq: int, settings: QualitySettings) -> Faults:
    """Faults ``(...)`` of filtered windows ``(..., samples)``."""
    peak_uv = np.maximum(counts.max(axis=-1), -counts.min(axis=-1)) / COUNTS_PER_UV
    flags = {Fault.flat: peak_uv < settings.flat_uv / 2, Fault.huge: peak_uv > settings.huge_uv}
    if "pop" in settings.reject:
        lag = pop_lag(sfreq)
        jumps = counts[..., lag:] - counts[..., :-lag]
        np.abs(jumps, out=jumps)
        largest_allowed = np.maximum(
            settings.pop_uv * COUNTS_PER_UV, POP_FACTOR * jumps.mean(axis=-1)
        )
        flags[Fault.pop] = jumps.max(axis=-1) > largest_allowed
    if "muscle" in settings.reject:
        limit = (settings.muscle_uv * COUNTS_PER_UV) ** 2
        flags[Fault.muscle] = band_power(counts, sfreq, MUSCLE_HZ) > limit
    return pack_faults(flags)


def clipped_samples(window: int) -> float:
    """How many samples must be held at a window's extremes for it to count as clipped."""
    return max(3, _CLIPPED_SHARE * window)


def pop_lag(sfreq: int) -> int:
    return max(1, round(sfreq / 64))


def mains_lines(sfreq: float) -> tuple[int, ...]:
    return tuple(hz for hz in _MAINS_HZ if hz + 2 <= sfreq / 2)


def band_power(x: Floats, sfreq: int, band_hz: tuple[int, int]) -> Floats:
    """Mean square ``(...)`` of ``(..., samples)`` in a band, from one-second Hann spectra."""
    seconds = _blocks(x, sfreq)
    parts = seconds.reshape(-1, sfreq) @ band_basis(sfreq, band_hz)
    return np.einsum("ij,ij->i", parts, parts).reshape(seconds.shape[:-1]).mean(axis=-1)


@cache
def band_basis(sfreq: int, band_hz: tuple[int, int]) -> Floats:
    """``(sfreq, parts)``. The squares of a second's parts add up to its power in the band."""
    lines = tuple(range(band_hz[0], min(band_hz[1] + 1, sfreq // 2)))
    return line_basis(sfreq, sfreq, lines) / np.sqrt(1.5)  # the window's noise bandwidth


def pack_faults(flags: dict[Fault, Flags]) -> Faults:
    """One number for each entry, with a bit for each of its faults."""
    faults = np.zeros(next(iter(flags.values())).shape, dtype=np.uint16)
    for fault, present in flags.items():
        faults[present] |= fault.value
    return faults


def _blocks(x: Floats, length: int) -> Floats:
    length = min(length, x.shape[-1])
    return x[..., : x.shape[-1] // length * length].reshape(*x.shape[:-1], -1, length)


def _line_power(x: Floats, sfreq: float, lines_hz: tuple[int, ...]) -> Floats:
    """Mean square of a sine at each line, ``(..., lines)``, averaged over one-second blocks."""
    seconds = _blocks(x, round(sfreq))
    length = seconds.shape[-1]
    parts = seconds.reshape(-1, length) @ line_basis(length, sfreq, lines_hz)
    power = np.square(parts).reshape(*seconds.shape[:-1], len(lines_hz), 2)
    return (power[..., 0] + power[..., 1]).mean(axis=-2)


@cache
def line_basis(length: int, sfreq: float, lines_hz: tuple[int, ...]) -> Floats:
    window = np.hanning(length + 1)[:-1, None]
    angles = 2 * np.pi * np.outer(np.arange(length) / sfreq, lines_hz)
    basis = window * np.stack([np.cos(angles), np.sin(angles)], axis=-1).reshape(length, -1)
    return (basis - basis.mean(axis=0)) * np.sqrt(2) / window.sum()
