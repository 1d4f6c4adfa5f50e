"""Cut one filtered window and judge it, as the runtime's `WindowCutter` does."""

import operator
from dataclasses import dataclass
from functools import reduce

import numpy as np
from spox import Var

from interictal.frontend.fixed_point import COUNTS_PER_UV
from interictal.usable.quality.not_eeg import unrelated_pairs
from interictal.usable.windows import WindowCutter, held_length
from interictal_training.export.whole import arithmetic as ar
from interictal_training.export.whole.faults import filtered_faults, recorded_faults
from interictal_training.export.whole.front_end import (
    FilteredWindow,
    FrontEndGraph,
    read,
    saturated,
)
from interictal_training.export.whole.not_eeg import is_not_eeg
from interictal_training.graphs.building import integers, op, reshape


@dataclass(frozen=True)
class Amplifier:
    """The graph's input, and what is stated of it. `start_s` is the time of its first sample."""

    eeg_uv: Var
    sfreq: float
    labels: tuple[str, ...]
    start_s: Var


@dataclass(frozen=True)
class JudgedWindow:
    """`counts` is ``(channels, samples)``. Each fault, by name, has a flag for each signal."""

    counts: Var
    faulty: Var
    faults: dict[str, Var]


def either(flags: list[Var]) -> Var:
    return reduce(operator.or_, flags)


class CutterGraph:
    def __init__(self, cutter: WindowCutter, amplifier: Amplifier, isolated: Var | None) -> None:
        self._signal, self._montage, self._quality = cutter.signal, cutter.montage, cutter.quality
        self._amplifier, self._isolated = amplifier, isolated
        self._finds_held = cutter.finds_held
        self.front_end = FrontEndGraph(
            cutter.coefficients, cutter.signal, cutter.montage, amplifier.sfreq
        )

    def cut(self, first: Var) -> JudgedWindow:
        montage = self._montage
        window = self.front_end.window(self._amplifier.eeg_uv, first)
        faults = self._faults_of_sources(window, first)
        for name, found in self._faults_after_filtering(window.signals).items():
            faults[name] = faults[name] | found if name in faults else found
        if self._isolated is not None:
            faults["isolated"] = self._isolated
        rejecting = {*self._quality.reject, "missing", "not EEG", "isolated"}
        faulty = either([found for name, found in faults.items() if name in rejecting])

        counts = window.signals
        if montage.reference:
            members = ~faulty & ar.flags(np.isin(range(len(montage.names)), montage.reference))
            how_many = ar.as_double(ar.count(members, 0))
            total = op.matmul(reshape(ar.as_double(members), 1, -1), counts)
            divisor = ar.at_least(how_many, 1)
            counts = saturated(counts - op.floor((total * 2 + divisor) / (divisor * 2)))
            faulty = faulty | ~ar.above(how_many, len(montage.reference) / 2)
        outputs = montage.outputs
        return JudgedWindow(
            counts=reshape(ar.part(counts, 0, outputs, axis=0), outputs, self._signal.window),
            faulty=reshape(ar.part(faulty, 0, outputs), outputs),
            faults=faults,
        )

    def _faults_of_sources(self, window: FilteredWindow, first: Var) -> dict[str, Var]:
        sfreq, sources = self._amplifier.sfreq, self._montage.sources
        faults = recorded_faults(window.recorded, sfreq, self._quality)
        unrelated = unrelated_pairs([self._amplifier.labels[source] for source in sources])
        samples = int(self._signal.window / self.front_end.ratio)
        has_signal = ar.any_of(~faults["flat"], 0)
        faults["not EEG"] = has_signal & is_not_eeg(window.recorded, samples, sfreq, unrelated)
        if self._finds_held:
            faults["held"] = self._is_near_held_signal(first)
        faults = {name: found & ~window.missing for name, found in faults.items()}
        faults["missing"] = window.missing
        carries = ar.flags(self._montage.carries)
        return {name: ar.any_of(carries & found, 1) for name, found in faults.items()}

    def _is_near_held_signal(self, first: Var) -> Var:
        """Whether most sources hold one value for a moment that the filters carry into a window."""
        amplifier, sources = self._amplifier, self._montage.sources
        length, (low, high) = held_length(amplifier.sfreq), self.front_end.needs(first)
        before = ar.as_integer(op.round(amplifier.start_s * amplifier.sfreq))
        start = ar.at_least(low, 0)
        start = start + op.mod(-(start + before), integers(length))  # moments count from time 0
        moments = self.front_end.most_needed // length
        uv = read(amplifier.eeg_uv, start, moments * length, sources)
        counts = reshape(op.floor(saturated(uv * COUNTS_PER_UV) + 0.5), len(sources), -1, length)
        is_number = reshape(ar.below(op.abs(uv), np.inf), len(sources), -1, length)
        changes = ar.any_of(~(op.equal(counts, ar.part(counts, 0, 1)) & is_number), 2)
        is_held = ar.above(ar.count(~changes, 0) * 2, len(sources))
        stops = (ar.up_to(integers(moments)) + 1) * length + start
        is_inside = ~ar.above(stops, ar.at_most(high + 1, ar.length(amplifier.eeg_uv, 1)))
        return ar.any_of(is_held & is_inside, 0)

    def _faults_after_filtering(self, signals: Var) -> dict[str, Var]:
        count = len(self._montage.names)
        if self._montage.reference and count > 2:
            lower_half, _ = ar.lowest(signals, integers(count // 2 + 1))
            median = ar.take(lower_half, count // 2)
            signals = reshape(signals - median, count, self._signal.window)
        faults = filtered_faults(signals, self._signal.sfreq, self._quality)
        faults["flat"] = faults["flat"] & ar.flags(self._montage.carries.any(axis=1))
        return faults
