"""Turn annotations into spans of time: eyes closed, eyes open, and time to leave out."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

from interictal.recording.marks.annotations import Annotation, Kind
from interictal.recording.spans import Span, union, without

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
    return Marked(closed=closed, open=opened, excluded=excluded, seizures=union(spans["seizure"]))
