"""Run the stages over any stretch of a recording: calibrate, derive, resample, filter."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from interictal.frontend.band_pass import BandPass
from interictal.frontend.coefficients import Coefficients
from interictal.frontend.fixed_point import FULL_SCALE, calibrate
from interictal.frontend.montage import Montage
from interictal.frontend.resampler import Resampler
from interictal.recording import Channel, Run
from interictal.recording.arrays import Flags, Floats

# Microvolts of some channels that share a rate, from one stored sample to another.
ReadMicrovolts = Callable[[Sequence[int], int, int], Floats]

CHUNK_SAMPLES = 1 << 18  # of input, over all channels: large for speed, small for the cache

# Once it has freed a block this large, glibc keeps freed memory. Otherwise it returns each chunk's
# arrays to the system and faults them in again, which takes a quarter of the time.
bytes(30 << 20)

_band_pass = lru_cache(maxsize=8)(BandPass)
_resampler = lru_cache(maxsize=8)(Resampler)


@dataclass(frozen=True)
class RawBlock:
    """Calibrated counts of the montage's source `rows` that share a rate.

    Column 0 is input sample `start` of the run. `missing` marks what was not a number. The run
    has `length` samples, and any columns beyond its ends repeat its first or its last.
    """

    rows: list[int]
    resampler: Resampler
    sfreq: float
    start: int
    counts: Floats
    missing: Flags | None
    length: int


class FrontEnd:
    """Computes a montage's filtered signals, at `sfreq`, for any range of samples of a run.

    It keeps no state. Beyond the ends of a run, the first and the last sample are repeated.
    """

    def __init__(
        self, coefficients: Coefficients, sfreq: int, montage: Montage, channels: Sequence[Channel]
    ) -> None:
        self.montage, self.sfreq = montage, sfreq
        self._band_pass = _band_pass(coefficients)
        rates = [channels[source].sfreq for source in montage.sources]
        self._rows_by_rate: dict[float, list[int]] = {}
        for row, rate in enumerate(rates):
            self._rows_by_rate.setdefault(rate, []).append(row)
        self._resamplers = {
            rate: _resampler(coefficients, rate, sfreq) for rate in self._rows_by_rate
        }
        self.inputs_per_s = sum(rates)

    def length(self, run: Run) -> int:
        """How many output samples a run has."""
        lengths = []
        for rate, resampler in self._resamplers.items():
            _, samples = run.samples(rate)
            lengths.append(int(samples * resampler.ratio))
        return min(lengths)

    def needs(self, resampler: Resampler, first: int, count: int) -> tuple[int, int]:
        """The input samples that `count` outputs from `first` depend on."""
        start, stop = self._band_pass.needs(first, count)
        return resampler.needs(start, stop - start)

    def resampler(self, sfreq: float) -> Resampler:
        """The resampler of the sources that have this rate."""
        return self._resamplers[sfreq]

    def fetch(self, read: ReadMicrovolts, run: Run, first: int, count: int) -> list[RawBlock]:
        """Read and calibrate the input for `count` outputs from `first`."""
        blocks = []
        for rate, rows in self._rows_by_rate.items():
            resampler = self._resamplers[rate]
            start, stop = self.needs(resampler, first, count)
            offset, length = run.samples(rate)
            sources = [self.montage.sources[row] for row in rows]
            uv = read(sources, offset + max(start, 0), offset + min(stop, length))
            if start < 0 or stop > length:
                uv = np.pad(uv, ((0, 0), (max(-start, 0), max(stop - length, 0))), mode="edge")
            finite = np.isfinite(uv)
            missing = None if finite.all() else ~finite
            if missing is not None:
                uv[missing] = 0
            blocks.append(RawBlock(rows, resampler, rate, start, calibrate(uv), missing, length))
        return blocks

    def filter(self, blocks: list[RawBlock], first: int, count: int) -> Floats:
        """``(signals, count)`` counts from what `fetch` returned."""
        start, stop = self._band_pass.needs(first, count)
        by_rate = []
        for block in blocks:
            derived = self.montage.derive(block.counts, block.rows)
            by_rate.append(block.resampler.apply(derived, start, stop - start))
        signals = by_rate[0]
        if len(by_rate) > 1:
            signals = np.clip(np.sum(by_rate, axis=0), -FULL_SCALE, FULL_SCALE)
        return self._band_pass.apply(signals)

    def read(self, read: ReadMicrovolts, run: Run, first: int, count: int) -> Floats:
        """`fetch` and `filter` a long range, a few seconds of input at a time."""
        step = max(10, CHUNK_SAMPLES // int(self.inputs_per_s)) * self.sfreq
        result = np.empty((len(self.montage.names), count))
        for done in range(0, count, step):
            start, size = first + done, min(step, count - done)
            blocks = self.fetch(read, run, start, size)
            result[:, done : done + size] = self.filter(blocks, start, size)
        return result
