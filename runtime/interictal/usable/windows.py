"""Cut a recording into filtered windows and judge each. Files and live streams both use this."""

from bisect import bisect_right
from collections.abc import Collection, Iterable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from copy import copy
from dataclasses import dataclass
from itertools import accumulate

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from interictal.frontend.coefficients import Coefficients
from interictal.frontend.frontend import CHUNK_SAMPLES, FrontEnd, RawBlock, ReadMicrovolts
from interictal.frontend.montage import Montage
from interictal.frontend.settings import SignalSettings
from interictal.recording import Channel, Run
from interictal.recording.arrays import Flags, Floats
from interictal.recording.spans import Span
from interictal.usable.quality.faults import (
    Fault,
    Faults,
    filtered_faults,
    held_moments,
    recorded_faults,
    rejecting_faults,
)
from interictal.usable.quality.not_eeg import not_eeg_faults, unrelated_pairs
from interictal.usable.settings import QualitySettings

_HELD_S = 0.05


@dataclass(frozen=True)
class WindowRange:
    """`count` windows side by side, from output sample `first` of a run."""

    run: Run
    first: int
    count: int


@dataclass(frozen=True)
class Windows:
    """`counts` is ``(windows, channels, samples)``, and `faults` is ``(windows, channels)``."""

    onsets_s: Floats
    counts: NDArray[np.int32]
    faults: Faults

    def part(self, rows: slice) -> "Windows":
        return Windows(self.onsets_s[rows], self.counts[rows], self.faults[rows])

    def copied(self) -> "Windows":
        """To be kept, without keeping the batch that it is a part of."""
        return Windows(self.onsets_s.copy(), self.counts.copy(), self.faults.copy())

    def in_parts(self, most: int) -> Iterator["Windows"]:
        for start in range(0, len(self.onsets_s), most):
            yield self.part(slice(start, start + most))


def held_length(sfreq: float) -> int:
    """The samples in one of the moments that are tested for held signal."""
    return max(round(_HELD_S * sfreq), 2)


def count_windows(ranges: Iterable[WindowRange]) -> int:
    return sum(window_range.count for window_range in ranges)


def join_windows(batches: Iterable[Windows]) -> Windows:
    batches = list(batches)
    return Windows(
        onsets_s=np.concatenate([batch.onsets_s for batch in batches]),
        counts=np.concatenate([batch.counts for batch in batches]),
        faults=np.concatenate([batch.faults for batch in batches]),
    )


def one_ahead(batches: Iterator[Windows]) -> Iterator[Windows]:
    """Read and filter the next batch in a second thread, while the graphs work on this one."""
    with ThreadPoolExecutor(1) as reader:
        coming = reader.submit(next, batches, None)
        while (batch := coming.result()) is not None:
            coming = reader.submit(next, batches, None)
            yield batch


class WindowCutter:
    """The front end and the quality tests, set up for one montage of one recording."""

    def __init__(
        self,
        signal: SignalSettings,
        settings: QualitySettings,
        coefficients: Coefficients,
        montage: Montage,
        channels: Sequence[Channel],
    ) -> None:
        self.front_end = FrontEnd(coefficients, signal.sfreq, montage, channels)
        self.signal, self.quality = signal, settings
        self.coefficients, self.montage = coefficients, montage
        self._dropped = np.array(
            [Fault.dropped if channels[source].dropped else 0 for source in montage.sources], "u2"
        )
        self._unrelated = unrelated_pairs([channels[source].label for source in montage.sources])
        self.isolated: frozenset[str] = frozenset()
        self.finds_held = False

    def without(self, electrodes: Collection[str]) -> "WindowCutter":
        """A cutter that gives the fault ``isolated`` to every signal with one of these."""
        cutter = copy(self)
        cutter.isolated = frozenset(electrodes)
        return cutter

    def ranges(self, runs: Sequence[Run], spans: Sequence[Span]) -> list[WindowRange]:
        """As many windows as fit, from the start of each span in each run. Both are in order."""
        ranges, sfreq = [], self.signal.sfreq
        spans_passed = 0
        for run in runs:
            while spans_passed < len(spans) and spans[spans_passed][1] <= run.onset_s:
                spans_passed += 1
            for index in range(spans_passed, len(spans)):
                start_s, stop_s = spans[index]
                if start_s >= run.end_s:
                    break
                first = round(max(start_s - run.onset_s, 0) * sfreq)
                stop = round((min(stop_s, run.end_s) - run.onset_s) * sfreq)
                count = (min(stop, self.front_end.length(run)) - first) // self.signal.window
                if count > 0:
                    ranges.append(WindowRange(run, first, count))
        return ranges

    def spread(self, ranges: Sequence[WindowRange], most: int) -> list[WindowRange]:
        """At most `most` of the windows, spread evenly, each as a range of its own."""
        total = count_windows(ranges)
        wanted = min(most, total)
        firsts = list(accumulate((window_range.count for window_range in ranges), initial=0))
        chosen = []
        for step in range(wanted):
            number = step * total // wanted
            index = bisect_right(firsts, number) - 1
            first = ranges[index].first + (number - firsts[index]) * self.signal.window
            chosen.append(WindowRange(ranges[index].run, first, 1))
        return chosen

    def cut(self, read: ReadMicrovolts, ranges: Iterable[WindowRange]) -> Iterator[Windows]:
        """The windows of `ranges`, in batches of a bounded size."""
        inputs_per_window = self.front_end.inputs_per_s * self.signal.window_s
        most = max(1, int(CHUNK_SAMPLES / inputs_per_window))
        for window_range in ranges:
            for done in range(0, window_range.count, most):
                first = window_range.first + done * self.signal.window
                yield self._cut(read, window_range.run, first, min(most, window_range.count - done))

    def _cut(self, read: ReadMicrovolts, run: Run, first: int, count: int) -> Windows:
        length, montage = self.signal.window, self.montage
        starts = range(first, first + count * length, length)
        blocks = self.front_end.fetch(read, run, first, count * length)
        faults = self._faults_of_sources(blocks, starts)
        signals = self.front_end.filter(blocks, first, count * length)
        windows = np.ascontiguousarray(signals.reshape(-1, count, length).swapaxes(0, 1))
        faults |= self._faults_after_filtering(signals, windows)
        for signal, name in enumerate(montage.names if self.isolated else ()):
            if self.isolated & set(name.split("-")):
                faults[:, signal] |= Fault.isolated.value
        if montage.reference:
            clean = (faults & rejecting_faults(self.quality)) == 0
            windows = montage.rereference(windows, clean)
            # Without most of its electrodes the reference is faulty, and so is every channel.
            too_few = clean[:, montage.reference].sum(axis=1) <= len(montage.reference) / 2
            reference_faults = faults[too_few][:, montage.reference]
            faults[too_few] |= np.bitwise_or.reduce(reference_faults, axis=1, keepdims=True)
        return Windows(
            onsets_s=run.onset_s + np.array(starts) / self.signal.sfreq,
            counts=windows.astype(np.int32),
            faults=faults[:, : montage.outputs],
        )

    def _faults_of_sources(self, blocks: list[RawBlock], starts: range) -> Faults:
        """``(windows, signals)``: what each signal inherits from the channels as recorded."""
        by_source = np.tile(self._dropped, (len(starts), 1))
        for block in blocks:
            by_source[:, block.rows] |= self._recorded_faults(block, starts)
        # A source that only helps to remove an artefact passes on nothing but missing samples.
        inherited = np.zeros(self.montage.weights.shape, dtype=np.uint16)
        inherited[self.montage.weights != 0] = Fault.missing
        inherited[self.montage.carries] = 0xFFFF
        return np.bitwise_or.reduce(by_source[:, None] & inherited, axis=2)

    def _recorded_faults(self, block: RawBlock, starts: range) -> Faults:
        resampler, length = block.resampler, self.signal.window
        columns = [resampler.position(start) - block.start for start in starts]
        size = resampler.position(length)
        windows = sliding_window_view(block.counts, size, axis=1).swapaxes(0, 1)[columns]
        faults = recorded_faults(windows, block.sfreq, self.quality)
        has_signal = ((faults & Fault.flat.value) == 0).any(axis=1)
        unrelated = self._unrelated[np.ix_(block.rows, block.rows)]
        not_eeg = not_eeg_faults(windows, block.sfreq, unrelated)
        faults[has_signal] |= not_eeg[has_signal, None]
        if self.finds_held:
            faults[self._near_held_signal(block, starts)] |= Fault.held.value
        if block.missing is not None:
            # A missing sample spoils every window that the filters carry it into.
            for row, start in zip(faults, starts, strict=True):
                low, high = self.front_end.needs(resampler, start, length)
                touched = block.missing[:, low - block.start : high - block.start].any(axis=1)
                row[touched] = Fault.missing
        return faults

    def _near_held_signal(self, block: RawBlock, starts: range) -> Flags:
        """For each window. The filters carry the step into held signal far into sound signal."""
        length = held_length(block.sfreq)
        first = -(-max(block.start, 0) // length) * length  # so that no chunking shifts a moment
        inside = slice(first - block.start, block.length - block.start)
        counts = block.counts[:, inside]
        if block.missing is not None:
            counts = np.where(block.missing[:, inside], np.nan, counts)
        held = first + length * np.flatnonzero(held_moments(counts, length))
        needed = (self.front_end.needs(block.resampler, at, self.signal.window) for at in starts)
        return np.array([((low <= held) & (held + length <= high)).any() for low, high in needed])

    def _faults_after_filtering(self, signals: Floats, windows: Floats) -> Faults:
        """`signals` is ``(signals, samples)``, and `windows` is the same, cut up."""
        if self.montage.reference and len(signals) > 2:
            # Against the median, so that neither the recording's reference nor one bad
            # electrode puts a fault in every channel.
            ascending = np.sort(np.ascontiguousarray(signals.T, dtype=np.int32))
            windows = windows - ascending[:, len(signals) // 2].reshape(len(windows), 1, -1)
        faults = filtered_faults(windows, self.signal.sfreq, self.quality)
        # The electrode that all others are measured against is zero, and is not at fault.
        faults[:, ~self.montage.carries.any(axis=1)] &= ~np.uint16(Fault.flat)
        return faults
