"""The runtime's quality thresholds, as the C library's integers."""

import math
from typing import Any

import numpy as np

from interictal.bundle.settings import Settings
from interictal.frontend.fixed_point import COUNTS_PER_UV
from interictal.frontend.settings import SignalSettings
from interictal.usable.quality import faults, not_eeg
from interictal_bridge.export.c_text import Table
from interictal_bridge.export.front_end import FrontEndTables

_WATCH_WORDS = 12
_NOT_EEG = 32  # C's one flag for the faults `calibration` and `noise`
_IN_C = ("flat", "clipped", "huge", "pop", "muscle", "missing")


def obstacle(settings: Settings) -> str | None:
    """What in the settings the C library's quality tests cannot follow."""
    obstacles = {
        "a reference montage": settings.signal.reference,
        "ICA or sleep staging": settings.cleaning.needs_whole_file,
        "rejection for mains": "mains" in settings.quality.reject,
    }
    return next((name for name, present in obstacles.items() if present), None)


def pending_windows(front_end: FrontEndTables, signal: SignalSettings) -> int:
    """How many windows can be inside the filters."""
    return math.ceil(front_end.delay_s / signal.window_s) + 1


def quality_words(front_end: FrontEndTables, signal: SignalSettings) -> int:
    channels = len(_tested_for_structure(front_end))
    whole_stretches, left_over = divmod(_seconds_in(front_end, signal), not_eeg.STRETCH_S)
    matrices = 1 if not whole_stretches else 3 if left_over else 2
    structure = channels * (9 + not_eeg.LAG_BINS) + matrices * channels * (channels + 1)
    return len(front_end.labels) * (_WATCH_WORDS + pending_windows(front_end, signal)) + structure


def quality_tables(front_end: FrontEndTables, signal: SignalSettings) -> dict[str, Any]:
    """The thresholds as whole counts, rounded so that each comparison comes out the same."""
    limits = front_end.bundle.settings.quality
    recorded = int(signal.window / front_end.ratio)
    basis = faults.band_basis(signal.sfreq, faults.MUSCLE_HZ)
    rejecting = faults.rejecting_faults(limits) & sum(faults.Fault[name] for name in _IN_C)

    def counts(uv: float) -> float:
        return min(uv * COUNTS_PER_UV, 2**31)

    blocks = signal.window // signal.sfreq
    return {
        "rejecting": int(rejecting) | _NOT_EEG,
        "recorded_window": recorded,
        "recorded_block": min(round(front_end.sfreq / 2), recorded),
        "clipped_samples": math.ceil(faults.clipped_samples(recorded)),
        "still_swing": math.ceil(counts(limits.flat_uv)),
        "quiet_swing": math.ceil(counts(faults.QUIET_FACTOR * limits.flat_uv)),
        "flat_peak": math.ceil(counts(limits.flat_uv / 2)),
        "huge_peak": math.floor(counts(limits.huge_uv)),
        "pop_jump": math.floor(counts(limits.pop_uv)),
        "pop_lag": faults.pop_lag(signal.sfreq),
        "pop_factor": faults.POP_FACTOR,
        "muscle_block": signal.sfreq,
        "muscle_rows": basis.shape[1],
        "muscle_basis": Table("int32", np.rint(basis.T * 2**30))
        if "muscle" in limits.reject
        else None,
        "muscle_limit": min(int(counts(limits.muscle_uv) ** 2 * blocks * 2**16), 2**62 - 1),
        "structure": _structure_tables(front_end, _seconds_in(front_end, signal)),
    }


def _seconds_in(front_end: FrontEndTables, signal: SignalSettings) -> int:
    return max(1, round(int(signal.window / front_end.ratio) / front_end.sfreq))


def _tested_for_structure(front_end: FrontEndTables) -> tuple[int, ...]:
    sources = front_end.montage.sources
    return sources if len(sources) >= not_eeg.FEWEST_CHANNELS else ()


def _structure_tables(front_end: FrontEndTables, seconds: int) -> dict[str, Any]:
    inputs = _tested_for_structure(front_end)
    if not inputs:
        return {"channels": 0}
    unrelated = not_eeg.unrelated_pairs([front_end.labels[index] for index in inputs])
    second_limit = not_eeg.SECOND_LIMIT if len(inputs) >= not_eeg.MANY_CHANNELS else 0
    return {
        "channels": len(inputs),
        "inputs": Table("uint8", inputs),
        "unrelated": Table("uint8", unrelated[np.tril_indices(len(inputs))]),
        "seconds": seconds,
        "bins_per_second": not_eeg.BINS_PER_SECOND,
        "lag": not_eeg.LAG_BINS,
        "stretch": not_eeg.STRETCH_S,
        "stretch_limit": round(not_eeg.STRETCH_LIMIT**2 * 2**30),
        "second_limit": round(second_limit**2 * 2**30),
        "faint_limit": round(not_eeg.FAINT_SECOND_LIMIT**2 * 2**30),
        "faint_share": round(not_eeg.FAINT_SHARE * 2**30),
        "faint_size": round((not_eeg.FAINT_UV * COUNTS_PER_UV) ** 2),
        "least_size": round((not_eeg.NOTHING_LEFT_UV * COUNTS_PER_UV) ** 2),
    }
