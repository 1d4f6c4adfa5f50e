"""Turn annotations into spans of time: eyes closed, eyes open, and time to leave out."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from interictal.recording import Annotation
from interictal.recording.annotations import Kind
from interictal.recording.source import Floats

Span = tuple[float, float]

ALL_TIME: list[Span] = [(-math.inf, math.inf)]
_EYES: tuple[Kind, ...] = ("eyes closed", "eyes open")
_ACTIVATIONS: tuple[Kind, ...] = ("photic", "hyperventilation", "seizure")
_AROUND_BAD_MARK_S = 1.0


@dataclass(frozen=True)
class Marked:
    """What the annotations say. Each list is in order, without overlaps."""

    closed: list[Span]
    open: list[Span]
    excluded: list[Span]
    seizures: list[Span]


def marked_spans(annotations: Sequence[Annotation]) -> Marked:
    """Read annotations that are in order of onset.

    An eye mark without a duration lasts until the next eye mark. A photic, hyperventilation or
    seizure mark without one lasts until its end mark, or if none follows, until the next eye or
    activation mark of another kind.
    """
    spans: dict[Kind, list[Span]] = {kind: [] for kind in (*_EYES, *_ACTIVATIONS, "bad")}
    next_mark = dict.fromkeys(spans, math.inf)
    next_end = dict.fromkeys(spans, math.inf)
    for mark in reversed(annotations):
        kind, start = mark.kind, mark.onset_s
        if kind is None:
            continue
        if mark.duration_s > 0 and not (mark.ends and kind in _EYES):
            spans[kind].append((start, start + mark.duration_s))
        elif kind == "bad":
            spans[kind].append((start - _AROUND_BAD_MARK_S, start + _AROUND_BAD_MARK_S))
        elif not mark.ends:
            if kind in _EYES:
                stop = min(next_mark[other] for other in _EYES)
            elif (stop := next_end[kind]) == math.inf:
                stop = min(next_mark[other] for other in _EYES + _ACTIVATIONS if other != kind)
            spans[kind].append((start, stop))
        next_mark[kind] = start
        if mark.ends:
            next_end[kind] = start
    opened = union(spans["eyes open"])
    excluded = union(span for kind in spans if kind not in _EYES for span in spans[kind])
    closed = without(union(spans["eyes closed"]), opened)
    return Marked(closed, opened, excluded, union(spans["seizure"]))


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
    return union((round(t, 6), round(t + window_s, 6)) for t in onsets_s.tolist())


def as_json(spans: Iterable[Span]) -> list[dict[str, float]]:
    return [{"onset_s": start, "duration_s": round(stop - start, 6)} for start, stop in spans]


def without(spans: Sequence[Span], holes: Sequence[Span]) -> list[Span]:
    """What is left of `spans` outside `holes`."""
    return _outside(union([*_outside(spans), *holes]))


def _outside(spans: Sequence[Span]) -> list[Span]:
    edges = [-math.inf, *(edge for span in spans for edge in span), math.inf]
    return [(a, b) for a, b in zip(edges[::2], edges[1::2], strict=True) if b > a]
