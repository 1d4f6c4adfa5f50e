"""What a reader provides: channels, unbroken runs of time, and samples on demand."""

import math
from bisect import bisect_right
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Protocol

import numpy as np
from numpy.typing import NDArray

from interictal.recording.arrays import Floats


@dataclass(frozen=True)
class Channel:
    """One stored signal. `unit` is as the file spells it; `dropped` says why it is not used.

    `passband_hz` is what the file says of the filters that it went through.
    """

    label: str
    sfreq: float
    unit: str
    dropped: str | None = None
    passband_hz: tuple[float, float] = (0.0, math.inf)


@dataclass(frozen=True)
class Run:
    """Time without a gap. `onset_s` counts gaps before it; `stored_s` does not."""

    onset_s: float
    duration_s: float
    stored_s: float

    @property
    def end_s(self) -> float:
        return self.onset_s + self.duration_s

    def samples(self, sfreq: float) -> tuple[int, int]:
        """The first stored sample of the run, and how many it has."""
        return round(self.stored_s * sfreq), round(self.duration_s * sfreq)


class Source(Protocol):
    def read(self, channels: Sequence[int], start: int, stop: int) -> Floats:
        """A new ``(channels, samples)`` array in the channels' own units. They share a rate."""


@dataclass(frozen=True)
class ArraySource:
    """Samples held in memory, of which the first is sample number `first`."""

    data: NDArray[Any]
    first: int = 0

    def read(self, channels: Sequence[int], start: int, stop: int) -> Floats:
        block = self.data[list(channels), start - self.first : stop - self.first]
        return block.astype(np.float64, copy=False)


def runs_between(breaks: Sequence[tuple[int, float]], samples: int, sfreq: float) -> list[Run]:
    """Split `samples` at `breaks`, each the first sample after a gap and the gap in seconds."""
    runs = []
    start, lost_s = 0, 0.0
    for stop, gap_s in [*breaks, (samples, 0.0)]:
        if stop > start:
            stored_s = start / sfreq
            duration_s = (stop - start) / sfreq
            runs.append(Run(onset_s=stored_s + lost_s, duration_s=duration_s, stored_s=stored_s))
        start = stop
        lost_s += gap_s
    return runs


def run_at(runs: Sequence[Run], stored_s: float) -> Run:
    return runs[max(bisect_right(runs, stored_s, key=lambda run: run.stored_s) - 1, 0)]


def time_of(runs: Sequence[Run], stored_s: float) -> float:
    """The time in the recording, gaps included, of a moment in the stored samples."""
    run = run_at(runs, stored_s)
    return run.onset_s + stored_s - run.stored_s


def times_of(runs: Sequence[Run], stored_s: Floats) -> Floats:
    """`time_of` for many moments."""
    starts_s, lost_s = np.array([(run.stored_s, run.onset_s - run.stored_s) for run in runs]).T
    return stored_s + lost_s[np.maximum(np.searchsorted(starts_s, stored_s + 1e-9) - 1, 0)]
