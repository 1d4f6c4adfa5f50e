"""Cut a recording into filtered windows and judge each. Files and live streams both use this."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from interictal.frontend.coefficients import Coefficients
from interictal.frontend.frontend import CHUNK_SAMPLES, FrontEnd, RawBlock, ReadMicrovolts
from interictal.frontend.montage import Montage
from interictal.recording import Channel, Run
from interictal.recording.source import Floats
from interictal.settings import QualitySettings, SignalSettings
from interictal.usable import quality
from interictal.usable.quality import Fault, Faults
from interictal.usable.spans import Span


@dataclass(frozen=True)
class Stretch:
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

    def in_parts(self, most: int) -> Iterator["Windows"]:
        for start in range(0, len(self.onsets_s), most):
            rows = slice(start, start + most)
            yield Windows(self.onsets_s[rows], self.counts[rows], self.faults[rows])


class Cutter:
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
        self.signal, self.montage, self._settings = signal, montage, settings
        self._dropped = np.array(
            [Fault.dropped if channels[source].dropped else 0 for source in montage.sources], "u2"
        )

    def stretches(self, runs: Sequence[Run], spans: Sequence[Span]) -> list[Stretch]:
        """As many windows as fit, from the start of each span in each run. Both are in order."""
        found, sfreq, passed = [], self.signal.sfreq, 0
        for run in runs:
            while passed < len(spans) and spans[passed][1] <= run.onset_s:
                passed += 1
            for index in range(passed, len(spans)):
                start_s, stop_s = spans[index]
                if start_s >= run.end_s:
                    break
                first = round(max(start_s - run.onset_s, 0) * sfreq)
                stop = round((min(stop_s, run.end_s) - run.onset_s) * sfreq)
                count = (min(stop, self.front_end.length(run)) - first) // self.signal.window
                if count > 0:
                    found.append(Stretch(run, first, count))
        return found

    def spread(self, stretches: Sequence[Stretch], most: int) -> list[Stretch]:
        """At most `most` of the windows, each as a stretch of its own, spread evenly."""
        ends = np.cumsum([stretch.count for stretch in stretches], dtype=int)
        total = sum(stretch.count for stretch in stretches)
        numbers = np.arange(min(most, total)) * total // max(min(most, total), 1)
        chosen = []
        for number, index in zip(numbers, np.searchsorted(ends, numbers, "right"), strict=True):
            stretch = stretches[index]
            skipped = int(number - ends[index]) + stretch.count
            chosen.append(Stretch(stretch.run, stretch.first + skipped * self.signal.window, 1))
        return chosen

    def cut(self, read: ReadMicrovolts, stretches: Iterable[Stretch]) -> Iterator[Windows]:
        """The windows of `stretches`, a bounded number at a time."""
        each = self.front_end.inputs_per_s * self.signal.window_s
        most = max(1, int(CHUNK_SAMPLES / each))
        for stretch in stretches:
            for done in range(0, stretch.count, most):
                first = stretch.first + done * self.signal.window
                yield self._cut(read, stretch.run, first, min(most, stretch.count - done))

    def _cut(self, read: ReadMicrovolts, run: Run, first: int, count: int) -> Windows:
        length, montage = self.signal.window, self.montage
        starts = range(first, first + count * length, length)
        blocks = self.front_end.fetch(read, run, first, count * length)
        recorded = np.tile(self._dropped, (count, 1))
        for block in blocks:
            recorded[:, block.rows] |= self._recorded_faults(block, starts)
        signals = self.front_end.filter(blocks, first, count * length)
        windows = np.ascontiguousarray(signals.reshape(-1, count, length).swapaxes(0, 1))

        judged = windows
        if montage.reference and len(signals) > 2:
            # Against the median, so that neither the recording's reference nor one bad
            # electrode puts a fault in every channel.
            ascending = np.sort(np.ascontiguousarray(signals.T, dtype=np.int32))
            judged = windows - ascending[:, len(signals) // 2].reshape(count, 1, length)
        faults = quality.filtered_faults(judged, self.signal.sfreq, self._settings)
        # The electrode that all others are measured against is zero, and is not at fault.
        faults[:, ~montage.carries.any(axis=1)] &= ~np.uint16(Fault.flat)
        spoils = np.where(montage.carries, 0xFFFF, (montage.weights != 0) * Fault.missing.value)
        faults |= np.bitwise_or.reduce(recorded[:, None] & spoils.astype(np.uint16), axis=2)
        if montage.reference:
            sound = (faults & quality.rejecting(self._settings)) == 0
            windows = montage.rereference(windows, sound)
            members = faults[:, montage.reference]
            too_few = 2 * sound[:, montage.reference].sum(axis=1) <= len(montage.reference)
            faults[too_few] |= np.bitwise_or.reduce(members[too_few], axis=1, keepdims=True)
        onsets_s = run.onset_s + np.array(starts) / self.signal.sfreq
        return Windows(onsets_s, windows.astype(np.int32), faults[:, : montage.outputs])

    def _recorded_faults(self, block: RawBlock, starts: range) -> Faults:
        resampler, length = block.resampler, self.signal.window
        columns = [resampler.position(start) - block.start for start in starts]
        size = resampler.position(length)
        windows = np.stack([block.counts[:, column : column + size] for column in columns])
        faults = quality.recorded_faults(windows, block.sfreq, self._settings)
        if block.missing is not None:
            # A missing sample spoils every window that the filters carry it into.
            for row, start in zip(faults, starts, strict=True):
                low, high = self.front_end.needs(resampler, start, length)
                touched = block.missing[:, low - block.start : high - block.start].any(axis=1)
                row[touched] = Fault.missing
        return faults
