"""The tests of each channel in one window, as in the runtime's ``usable/quality/faults.py``."""

import numpy as np
from spox import Var

from interictal.frontend.fixed_point import COUNTS_PER_UV, FULL_SCALE
from interictal.usable.quality import faults as rules
from interictal.usable.settings import QualitySettings
from interictal_training.export.whole import arithmetic as ar
from interictal_training.graphs.building import doubles, op, reshape, sum_over


def recorded_faults(counts: Var, sfreq: float, settings: QualitySettings) -> dict[str, Var]:
    """Flags for each row of calibrated, unfiltered ``(channels, samples)``."""
    half_seconds = _blocks(counts, round(sfreq / 2))
    highs, lows = ar.largest(half_seconds, 2), ar.smallest(half_seconds, 2)
    swings_uv = (highs - lows) / COUNTS_PER_UV
    still_for_a_moment = ar.below(ar.smallest(swings_uv, 1), settings.flat_uv)
    only_noise = ar.below(ar.largest(swings_uv, 1), rules.QUIET_FACTOR * settings.flat_uv)
    flat = still_for_a_moment | only_noise

    highest, lowest = ar.largest(highs, 1), ar.smallest(lows, 1)
    saturated = ~ar.below(ar.at_least(highest, -lowest), FULL_SCALE)
    extreme = op.equal(counts, ar.column(highest)) | op.equal(counts, ar.column(lowest))
    third_in_a_row = ar.part(extreme, 2) & ar.part(extreme, 1, -1) & ar.part(extreme, 0, -2)
    least_held = rules.clipped_samples(_shape(counts)[1])
    held = ~ar.below(ar.as_double(ar.count(third_in_a_row, 1)), least_held)
    faults = {"flat": flat, "clipped": saturated | (held & ~flat)}

    if "mains" in settings.reject and (lines_hz := rules.mains_lines(sfreq)):
        seconds = _blocks(counts, round(sfreq))
        channels, blocks, samples = _shape(seconds)
        parts = op.matmul(seconds, doubles(rules.line_basis(samples, sfreq, lines_hz)))
        power = sum_over(reshape(ar.square(parts), channels, blocks, len(lines_hz), 2), 3)
        limit = (settings.mains_uv * COUNTS_PER_UV) ** 2
        faults["mains"] = ar.above(ar.largest(ar.mean(power, 1), 1), limit)
    return faults


def filtered_faults(counts: Var, sfreq: int, settings: QualitySettings) -> dict[str, Var]:
    peak_uv = ar.largest(op.abs(counts), 1) / COUNTS_PER_UV
    faults = {
        "flat": ar.below(peak_uv, settings.flat_uv / 2),
        "huge": ar.above(peak_uv, settings.huge_uv),
    }
    if "pop" in settings.reject:
        lag = rules.pop_lag(sfreq)
        jumps = op.abs(ar.part(counts, lag) - ar.part(counts, 0, -lag))
        allowed = ar.at_least(ar.mean(jumps, 1) * rules.POP_FACTOR, settings.pop_uv * COUNTS_PER_UV)
        faults["pop"] = ar.above(ar.largest(jumps, 1), allowed)
    if "muscle" in settings.reject:
        limit = (settings.muscle_uv * COUNTS_PER_UV) ** 2
        faults["muscle"] = ar.above(band_power(counts, sfreq, rules.MUSCLE_HZ), limit)
    return faults


def band_power(x: Var, sfreq: int, band_hz: tuple[int, int]) -> Var:
    parts = op.matmul(_blocks(x, sfreq), doubles(rules.band_basis(sfreq, band_hz)))
    return ar.mean(sum_over(ar.square(parts), 2), 1)


def working_channels(faulty: Var, channels: int, max_dead: int) -> Var:
    """From ``(windows, channels)``: those that are not faulty in most of the fair windows."""
    most = min(max_dead, channels - 1)
    is_fair = ~ar.above(ar.count(faulty, 1), most)
    dead = ar.above(ar.count(faulty & ar.column(is_fair), 0) * 2, ar.count(is_fair, 0))
    return reshape(~dead | ar.above(ar.count(dead, 0), most), channels)


def _shape(x: Var) -> tuple[int, ...]:
    return tuple(np.array(x.unwrap_tensor().shape, dtype=int).tolist())


def _blocks(x: Var, length: int) -> Var:
    channels, samples = _shape(x)
    length = min(length, samples)
    return reshape(ar.part(x, 0, samples // length * length), channels, samples // length, length)
