"""From microvolts to one row for each page, as the runtime's ``screen/pages.py`` makes them."""

import math
from dataclasses import dataclass
from itertools import product

import numpy as np
from spox import Var

from interictal.bundle.contents import Bundle
from interictal.recording.electrodes import Wiring
from interictal.recording.recording import describe_channels
from interictal.screen.layout import PLACES, RING, find_layout, side_weights
from interictal.screen.method import CELLS_PER_S, COLUMNS, PAGE_S, ROW_COLUMNS, SFREQ, STEP_S
from interictal.screen.screener import step_cutter
from interictal_training.export.whole import arithmetic as ar
from interictal_training.export.whole.isolation import IsolationGraph
from interictal_training.export.whole.windows import Amplifier, CutterGraph
from interictal_training.graphs.building import (
    doubles,
    floats,
    inlined,
    integers,
    op,
    reshape,
    sum_over,
)

_STEP = STEP_S * SFREQ
_FAULTS = ("flat", "missing", "not EEG", "held")


@dataclass(frozen=True)
class Part:
    """The columns of a row that hold one value of a page."""

    shape: tuple[int, ...]
    kind: type


class PageGraph:
    """A row holds the page's onset, what the feature graph says of it, and its survey."""

    def __init__(self, bundle: Bundle, sfreq: float, labels: tuple[str, ...]) -> None:
        wiring = Wiring(labels)
        self.layout, self._bundle = find_layout(wiring), bundle
        channels = describe_channels(sfreq, labels, "uV")
        self._cutter = step_cutter(bundle.preprocessing, self.layout, channels)
        self.isolation = IsolationGraph(wiring, sfreq)
        blank = np.zeros((1, len(PLACES), PAGE_S * SFREQ), dtype=np.int32)
        signs = bundle.feature_graph.run({"windows": blank})["signs"].shape[1]
        self._measured = {
            "reasons": Part((), np.int64),
            "rows": Part((PAGE_S * CELLS_PER_S, ROW_COLUMNS), np.float32),
            "signs": Part((signs,), np.float32),
            "suppressed": Part((PAGE_S,), np.bool_),
            "sound_pairs": Part((len(PLACES),), np.bool_),
            "tells_voltage": Part((), np.bool_),
            "tells_background": Part((), np.bool_),
            "tells_state": Part((), np.bool_),
            "has_alpha": Part((), np.bool_),
            "features": Part((len(PLACES), COLUMNS), np.float32),
        }
        self._parts = {
            "onset_s": Part((), np.float64),
            **self._measured,
            "like_eeg": Part((), np.bool_),
            "survey": Part((self.isolation.width,), np.float64),
        }
        self.width = sum(math.prod(part.shape) for part in self._parts.values())

    def value(self, pages: Var, name: str) -> Var:
        """One of the values in some rows, with its own shape and type."""
        sizes = [math.prod(part.shape) for part in self._parts.values()]
        number, part = list(self._parts).index(name), self._parts[name]
        columns = ar.part(pages, sum(sizes[:number]), sum(sizes[: number + 1]), axis=1)
        return op.cast(reshape(columns, -1, *part.shape), to=part.kind)

    def pages(self, amplifier: Amplifier, first_s: Var) -> tuple[Var, Var]:
        """The rows of the pages from `first_s` on, and how many of them are final.

        The others lie so near the end that more samples would change what the filters give.
        """
        cutter, samples = CutterGraph(self._cutter, amplifier, None), ar.length(amplifier.eeg_uv, 1)
        ratio = cutter.front_end.ratio
        steps = ar.floor_divide(samples * ratio.numerator, ratio.denominator * _STEP)
        first = ar.as_integer(op.round((first_s - amplifier.start_s) / STEP_S))
        firsts = ar.shaped(op.range(first, steps, integers(1)) * _STEP, None)

        def measured() -> list[Var]:
            rows = self._rows(cutter, amplifier, firsts)
            _, last_needed = cutter.front_end.needs(ar.part(firsts, 1))
            return [rows, ar.count(ar.below(last_needed, samples), 0)]

        rows, final = ar.only_if(
            ar.above(ar.length(firsts), 1),
            measured,
            lambda: [floats(np.zeros((0, self.width))), integers(0)],
        )
        return ar.shaped(rows, None, self.width), reshape(final)

    def _rows(self, cutter: CutterGraph, amplifier: Amplifier, firsts: Var) -> Var:
        def cut(first: Var) -> list[Var]:
            step = cutter.cut(first)
            faults = [reshape(step.faults[name], 1, len(PLACES)) for name in _FAULTS]
            return [op.cast(step.counts, to=np.float32), op.concat(faults, axis=0)]

        counts, faults = ar.for_each(firsts, cut)

        def of_page(number: Var) -> list[Var]:
            steps = [number, number + 1]
            into_s = ar.as_double(ar.take(firsts, number)) / SFREQ
            values = self._measure(
                op.concat([ar.take(counts, step) for step in steps], axis=1),
                ar.take(faults, steps[0]) | ar.take(faults, steps[1]),
            )
            first_sample = ar.as_integer(op.round(into_s * amplifier.sfreq))
            values["onset_s"] = amplifier.start_s + into_s
            values["survey"] = self.isolation.powers(amplifier.eeg_uv, first_sample)
            columns = [reshape(op.cast(values[name], to=np.float32), -1) for name in self._parts]
            return [reshape(op.concat(columns, axis=0), self.width)]

        numbers = ar.after(ar.up_to(ar.length(firsts) - 1), counts, faults)
        return ar.for_each(numbers, of_page)[0]

    def _measure(self, counts: Var, faults: Var) -> dict[str, Var]:
        flat, missing, not_eeg, held = (ar.take(faults, row) for row in range(len(_FAULTS)))
        present = self.layout.present
        is_suppressed = ar.above(ar.count(flat, 0) * 2, int(present.sum()))
        working = ar.flags(present) & (~flat | is_suppressed) & ~missing
        patterns = ar.as_double(reshape(working, 2, RING)) * doubles(2.0 ** np.arange(RING)[::-1])
        weights = ar.take(floats(_weights_of_a_side()), ar.as_integer(sum_over(patterns, 1)))
        against_the_mean = op.round(op.matmul(weights, reshape(counts, 2, RING, 2 * _STEP)))
        inputs = {
            "windows": op.cast(reshape(against_the_mean, 1, len(PLACES), -1), to=np.int32),
            "live": floats(present),
            "working": reshape(working, 1, len(PLACES)),
            "missing": reshape(missing, 1, len(PLACES)),
            "held": reshape(ar.any_of(held, 0), 1),
            "like_eeg": reshape(~ar.any_of(not_eeg, 0), 1),
        }
        outputs = inlined(self._bundle.feature_graph.content, list(self._measured), inputs)
        return dict(zip(self._measured, outputs, strict=True)) | {"like_eeg": inputs["like_eeg"]}


def _weights_of_a_side() -> list[np.ndarray]:
    """The runtime's `side_weights`, for each pattern of working places read as a binary number."""
    patterns = product((False, True), repeat=RING)
    return [side_weights(pattern + pattern)[:RING, :RING] for pattern in patterns]
