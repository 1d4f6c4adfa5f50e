"""All of ``ii_screen_tables``: the network, and the criteria of the bundle's graphs."""

import math
from dataclasses import replace
from typing import Any

import numpy as np

from interictal.bundle.contents import Bundle
from interictal.errors import RefusalError
from interictal.recording import Recording
from interictal.screen import criteria
from interictal.screen.layout import find_layout
from interictal.screen.method import (
    CELLS_PER_S,
    EVENT_MEASURES,
    PAGE_S,
    SPIKE_S,
    SPIKES,
    STEP_S,
    has_network,
    limits_of,
)
from interictal.screen.pages import Pages
from interictal.screen.screener import gather
from interictal.usable.windows import held_length
from interictal_bridge.export import quality
from interictal_bridge.export.c_text import Table
from interictal_bridge.export.front_end import FrontEndTables
from interictal_bridge.export.screen.network import EIGHTHS, LOGIT_BITS, network_tables
from interictal_bridge.export.whole import Whole

_STATE_BYTES = 72_600  # of ``ii_screen``, and the stack that it needs beyond the usual
_CODE_BYTES = 11_800
_CERTAIN = 1 << 16
_ALL_CELLS = 2**32 - 1


def obstacle(bundle: Bundle) -> str | None:
    return None if has_network(bundle.feature_graph) else "the rules of release 0.2"


def whole(of_bundle: FrontEndTables, test: Recording) -> Whole:
    """The screen has a front end of its own, since it measures each side by itself."""
    bundle, layout = of_bundle.bundle, find_layout(test.wiring)
    front_end = FrontEndTables(bundle, of_bundle.sfreq, of_bundle.labels, layout.montage)
    step = replace(bundle.settings.signal, window_s=STEP_S)
    network, scaling = network_tables(bundle.feature_graph.content)
    sources = layout.montage.sources
    fields = {
        "quality": quality.quality_tables(front_end, step),
        "pending": quality.pending_windows(front_end, step),
        "sources": len(sources),
        "held_samples": held_length(front_end.sfreq),
        "source_inputs": Table("uint8", sources),
        "page": {
            "present": sum(1 << place for place in np.flatnonzero(layout.present).tolist()),
            "ignored_pairs": criteria.IGNORED_PAIRS,
            "no_signal": math.floor(criteria.NO_SIGNAL_UV * EIGHTHS),
            "suppressed": math.ceil(criteria.SUPPRESSED_UV * EIGHTHS),
            "implausible": math.ceil(criteria.IMPLAUSIBLE_UV * EIGHTHS),
            **scaling,
        },
        "network": network,
        "findings": _finding_tables(limits_of(bundle.tables)),
    }
    samples = math.ceil(PAGE_S * front_end.sfreq) + 1
    macros = {
        "SCREEN_TEST_SAMPLES": f"{samples}u",
        "SCREEN_TEST_LOGITS": ", ".join(map(str, _spike_logits(front_end, test, samples))),
    }
    words = front_end.words + len(sources) + quality.quality_words(front_end, step)
    return Whole("screen", front_end, fields, words, macros, _CODE_BYTES, _STATE_BYTES)


def _finding_tables(limits: dict[str, float]) -> dict[str, Any]:
    def runs(pause_s: float, scored: str, side_cells: int = _ALL_CELLS) -> dict[str, int]:
        scored_cells = _cells(criteria.SCORED_S[scored])
        return {"pause": _cells(pause_s), "scored": scored_cells, "side_cells": side_cells}

    def limit(name: str) -> dict[str, Any]:
        base_two = np.clip(limits[name] / math.log(2), -1000, 1000)
        scale = criteria.CONFIDENCE_SCALE[name]
        return {"limit": str(round(base_two * _CERTAIN)), "confidence_scale": _share(scale)}

    return {
        "seizures": runs(criteria.PAUSE_S, "seizure", _cells(criteria.SIDE_S)),
        "patterns": runs(criteria.PAUSE_S, "pattern"),
        "bursts": runs(criteria.BURST_PAUSE_S, "burst"),
        **{name: limit(name) for name in EVENT_MEASURES},
        "goes_on": _share(criteria.GOES_ON),
        "clear_side": _share(criteria.CLEAR_SIDE),
        "spilled": _share(criteria.SPILLED),
        "seizure_cells": _cells(criteria.SEIZURE_S),
        "shortest_seizure": _cells(criteria.SEIZURE_S - criteria.SEIZURE_SLACK_S),
        "cut_within": _cells(criteria.CUT_WITHIN_S),
        "clear_pattern": _cells(criteria.CLEAR_PATTERN_S),
        "beside_burst": _cells(criteria.BESIDE_BURST_S),
        "fewest_burst_spikes": criteria.BURST_SPIKES[0],
        "most_burst_spikes": criteria.BURST_SPIKES[1],
        "spike_ms": round(1000 * SPIKE_S),
    }


def _spike_logits(front_end: FrontEndTables, test: Recording, samples: int) -> list[int]:
    """The runtime's, for each cell and side of the first page. Every layer has a part in them."""
    uv = test.read_uv(range(len(test.channels)), 0, samples)
    judged: list[Pages] = []
    gather(
        front_end.bundle,
        Recording.from_array(uv, front_end.sfreq, front_end.labels),
        (),
        judged.append,
    )
    if not judged:
        raise RefusalError("does not judge the self-test's simulated EEG with these channels")
    shares = np.clip(judged[0].rows[0, :, SPIKES].astype(float), 1e-30, 1 - 1e-7)
    return [round(x) for x in np.log2(shares / (1 - shares)).ravel() * 2**LOGIT_BITS]


def _cells(seconds: float) -> int:
    return round(seconds * CELLS_PER_S)


def _share(value: float) -> int:
    return round(value * _CERTAIN)
