"""Bridge a few lost samples in a row by a straight line. Files and live streams both use this.

One lost sample would otherwise spoil all the seconds that the filters carry it into.
"""

from bisect import bisect_right
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from interictal.errors import counted
from interictal.recording.arrays import Flags, Floats
from interictal.recording.source import Run, Source

_FEWEST_BRIDGED, _LONGEST_BRIDGE_S = 4, 0.02


def most_bridged(sfreq: float) -> int:
    """How many lost samples in a row are bridged."""
    return max(_FEWEST_BRIDGED, int(_LONGEST_BRIDGE_S * sfreq))


def reach(sfreq: float) -> int:
    """How many samples on each side decide what becomes of a lost one."""
    return 2 * most_bridged(sfreq)


def has_lost_samples(uv: Floats) -> bool:
    with np.errstate(over="ignore", invalid="ignore"):
        return not np.isfinite(uv.sum()) and not np.isfinite(uv).all()


def bridge(uv: Floats, sfreq: float) -> Flags:
    """Mend ``(channels, samples)`` in place, and flag the samples that were mended in any channel.

    A bridge needs `most_bridged` sound samples on each side, so that most of a signal is real.
    """
    most, lost = most_bridged(sfreq), ~np.isfinite(uv)
    bridged = np.zeros(uv.shape[1], dtype=bool)
    for channel in np.flatnonzero(lost.any(axis=1)):
        edges = np.flatnonzero(np.diff(lost[channel], prepend=False, append=False))
        firsts, stops = edges[::2], edges[1::2]
        sound_before = firsts - np.append(0, stops[:-1])
        sound_after = np.append(firsts[1:], uv.shape[1]) - stops
        can_be = (stops - firsts <= most) & (np.minimum(sound_before, sound_after) >= most)
        for first, stop in zip(firsts[can_be].tolist(), stops[can_be].tolist(), strict=True):
            ends = uv[channel, first - 1], uv[channel, stop]
            uv[channel, first:stop] = np.linspace(*ends, stop - first + 2)[1:-1]
            bridged[first:stop] = True
    return bridged


def bridged_warning(count: int) -> str:
    return f"{counted(count, 'lost sample')}, bridged by straight lines"


class Bridger:
    """Bridges samples as they come. It holds a few back only while one near them is lost."""

    def __init__(self, channels: int, sfreq: float) -> None:
        self._sfreq, self._reach = sfreq, reach(sfreq)
        self._kept = np.empty((channels, 0))  # as they came: some that were given out, and the rest
        self._given = 0
        self.count = 0

    @property
    def held_back(self) -> int:
        return self._kept.shape[1] - self._given

    def push(self, uv: Floats, ends_run: bool = False) -> Floats:
        """The samples that are now settled."""
        kept = np.hstack([self._kept, uv])
        first, stop, mended = self._given, kept.shape[1], kept
        if has_lost_samples(kept):
            if not ends_run and has_lost_samples(kept[:, -self._reach :]):
                stop = max(stop - self._reach, first)
            mended = kept.copy()
            self.count += int(bridge(mended, self._sfreq)[first:stop].sum())
        still_needed = stop if ends_run else max(stop - self._reach, 0)
        self._kept, self._given = kept[:, still_needed:].copy(), stop - still_needed
        return mended[:, first:stop]


@dataclass(frozen=True)
class _Filled:
    """A source with a NaN for each sample that a short gap left out.

    Each unbroken piece has its first sample here, its first one in `stored`, and its length.
    """

    stored: Source
    pieces: Sequence[tuple[int, int, int]]

    def read(self, channels: Sequence[int], start: int, stop: int) -> Floats:
        block = np.full((len(channels), stop - start), np.nan)
        index = max(bisect_right(self.pieces, start, key=lambda piece: piece[0]) - 1, 0)
        while index < len(self.pieces) and self.pieces[index][0] < stop:
            first, stored_first, length = self.pieces[index]
            low, high = max(start, first), min(stop, first + length)
            if low < high:
                shift = stored_first - first
                block[:, low - start : high - start] = self.stored.read(
                    channels, low + shift, high + shift
                )
            index += 1
        return block


def without_short_gaps(
    source: Source, runs: Sequence[Run], sfreq: float
) -> tuple[Source, Sequence[Run]]:
    """Make lost samples of the gaps that are short enough to bridge. All channels have `sfreq`."""
    joined: list[Run] = []
    pieces, samples = [], 0
    for run in runs:
        stored_first, length = run.samples(sfreq)
        lost = round((run.onset_s - joined[-1].end_s) * sfreq) if joined else 0
        if 0 < lost <= most_bridged(sfreq):
            samples += lost
            earlier = joined.pop()
            duration_s = earlier.duration_s + (lost + length) / sfreq
            joined.append(Run(earlier.onset_s, duration_s, earlier.stored_s))
        else:
            joined.append(Run(run.onset_s, length / sfreq, samples / sfreq))
        pieces.append((samples, stored_first, length))
        samples += length
    return (_Filled(source, pieces), joined) if len(joined) < len(runs) else (source, runs)
