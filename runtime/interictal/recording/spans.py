"""Spans of time, each ``(start_s, stop_s)``. A list of them is in order, without overlaps."""

import math
from bisect import bisect_right
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from interictal.recording.arrays import Flags, Floats

Span = tuple[float, float]

ALL_TIME: list[Span] = [(-math.inf, math.inf)]


@dataclass(frozen=True)
class Unjudged:
    """Time that a detector or the screen did not judge."""

    onset_s: float
    duration_s: float
    reason: str


def union(spans: Iterable[Span]) -> list[Span]:
    """Sort spans, and merge those that touch."""
    merged: list[Span] = []
    for start, stop in sorted(spans):
        if merged and start <= merged[-1][1]:
            merged[-1] = (merged[-1][0], max(merged[-1][1], stop))
        elif stop > start:
            merged.append((start, stop))
    return merged


def covered(onsets_s: Floats, window_s: float) -> list[Span]:
    """The time that windows cover, rounded so that neighbours touch."""
    return union((round(onset_s, 6), round(onset_s + window_s, 6)) for onset_s in onsets_s.tolist())


def seconds_of(spans: Iterable[Span]) -> float:
    return math.fsum(stop - start for start, stop in spans)


def as_json(spans: Iterable[Span]) -> list[dict[str, float]]:
    return [{"onset_s": start, "duration_s": round(stop - start, 6)} for start, stop in spans]


def without(spans: Sequence[Span], holes: Sequence[Span]) -> list[Span]:
    """What is left of `spans` outside `holes`."""
    return _outside(union([*_outside(spans), *holes]))


def overlap(spans: Sequence[Span], others: Sequence[Span]) -> list[Span]:
    """The time that is in both."""
    return without(spans, _outside(others))


def contains(spans: Sequence[Span], time_s: float) -> bool:
    index = bisect_right(spans, time_s, key=lambda span: span[1])
    return index < len(spans) and spans[index][0] <= time_s


def _outside(spans: Sequence[Span]) -> list[Span]:
    edges = [-math.inf, *(edge for span in spans for edge in span), math.inf]
    return [
        (start, stop) for start, stop in zip(edges[::2], edges[1::2], strict=True) if stop > start
    ]


def touches(spans: Sequence[Span], onsets_s: Floats, length_s: float) -> Flags:
    """Whether each stretch from `onsets_s` overlaps any of `spans`."""
    if not spans:
        return np.zeros(len(onsets_s), dtype=bool)
    starts_s, stops_s = np.array([*spans, (np.inf, np.inf)]).T
    return starts_s[np.searchsorted(stops_s, onsets_s + 1e-6)] < onsets_s + length_s - 1e-6
