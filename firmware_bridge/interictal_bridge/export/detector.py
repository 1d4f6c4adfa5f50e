"""The tables with which the C library runs the whole seizure detector."""

import numpy as np

from interictal.bundle.contents import Bundle
from interictal.recording import Recording
from interictal.seizures.features import StepPairer, steps_by_run
from interictal.seizures.rhythm import alarms, baseline, layout
from interictal_bridge.export import quality
from interictal_bridge.export.c_text import Table, single
from interictal_bridge.export.front_end import FrontEndTables
from interictal_bridge.export.whole import Whole

_KEPT_SECONDS = 3
_STATE_BYTES = 8 << 10  # of ``ii_detector``, and the stack that its spectrum needs beyond the usual
_CODE_BYTES = 5 << 10


def obstacle(bundle: Bundle) -> str | None:
    if bundle.settings.method.detector != "rhythm":
        return "Lam's protocol"
    return quality.obstacle(bundle.settings)


def whole(front_end: FrontEndTables, test: Recording) -> Whole:
    signal = front_end.bundle.settings.signal
    tables, window = front_end.bundle.tables, 2 * layout.SFREQ
    fields = {
        "quality": quality.quality_tables(front_end, signal),
        "pending": quality.pending_windows(front_end, signal),
        "cosine": Table("int32", np.rint(np.cos(2 * np.pi * np.arange(window) / window) * 2**22)),
        "fewest_windows": baseline.FEWEST_WINDOWS,
        "short_below": baseline.SHORT_BELOW,
        "memory": baseline.MEMORY_WINDOWS,
        "memory_while_raised": baseline.MEMORY_WHILE_RAISED,
        "plain_windows": baseline.PLAIN_WINDOWS,
        "least_step": baseline.STEP_LIMITS[0],
        "most_step": baseline.STEP_LIMITS[1],
        "raised": baseline.RAISED,
        "smoothing": baseline.SMOOTHING,
        "trees": len(tables["tree_columns"]),
        "tree_columns": Table("uint8", tables["tree_columns"]),
        "tree_limits": Table("float", tables["tree_limits"]),
        "tree_leaves": Table("float", tables["tree_leaves"]),
        "side_weights": Table("float", tables["side_weights"]),
        "thresholds": Table("float", tables[layout.THRESHOLDS]),
        "side_margin": float(tables[layout.SIDE_MARGIN]),
        "least_odds": alarms.LOG_ODDS_LIMITS[0],
        "most_odds": alarms.LOG_ODDS_LIMITS[1],
        "side_windows": alarms.SIDE_WINDOWS,
        "merge_ms": min(round(1000 * front_end.bundle.settings.method.merge_s), 2**31),
    }
    samples = len(layout.CHANNELS) * _KEPT_SECONDS * layout.SFREQ
    words = front_end.words + samples + quality.quality_words(front_end, signal)
    log_odds, leftness = _last_window(front_end, test)
    macros = {"TEST_LOG_ODDS": f"({single(log_odds)})", "TEST_LEFTNESS": f"({single(leftness)})"}
    return Whole("detector", front_end, fields, words, macros, _CODE_BYTES, _STATE_BYTES)


def _last_window(front_end: FrontEndTables, recording: Recording) -> tuple[float, float]:
    """The runtime's log-odds and evidence for the left, which the self-test must reproduce."""
    bundle, following = front_end.bundle, baseline.FollowingBaseline()
    pairer = StepPairer(bundle.feature_graph, bundle.settings, front_end.montage)
    ((_, batches),) = steps_by_run(bundle.preprocessing, front_end.montage, recording)
    changes = [following.push(windows)[0] for steps in batches if (windows := pairer.push(steps))]
    outputs = bundle.head.run({**bundle.tables, "features": changes[-1][-1:]})
    return float(outputs["scores"].max()), float(outputs["leftness"][0])
