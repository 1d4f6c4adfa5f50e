"""Whether the person is awake, drowsy or asleep. The head decides that for each page.

This module keeps each page's signs for it, tells it what the marks say, and joins its answers.
"""

from array import array
from collections.abc import Iterable, Sequence
from typing import get_args

import numpy as np

from interictal.bundle.graphs import Arrays, Graph
from interictal.recording.arrays import Flags, Floats
from interictal.recording.marks.periods import RECOVERY, Marked
from interictal.recording.review import EPISODES
from interictal.recording.spans import Span, overlap, touches, union, without
from interictal.screen.findings import Finding, State, StateSpan
from interictal.screen.method import PAGE_S, STEP_S
from interictal.screen.pages import Pages

STATES: tuple[State, ...] = get_args(State)
# The columns of the head's input `marks`. A page is disturbed by a seizure or a pattern.
MARKS = ("eyes closed", "eyes open", "drowsiness", "sleep", "overbreathing", "disturbed")

_AFTER_SEIZURE_S = 300.0
_MARGIN_S = (PAGE_S - STEP_S) / 2  # a page speaks for its middle, and its neighbours for the rest


def time_in(states: Iterable[StateSpan], *wanted: State) -> list[Span]:
    """In any state, if none is named."""
    chosen = (span for span in states if span.state in (wanted or STATES))
    return union((span.onset_s, round(span.onset_s + span.duration_s, 3)) for span in chosen)


def seconds_in(states: Iterable[StateSpan], *wanted: State) -> float:
    return round(sum(span.duration_s for span in states if span.state in wanted), 3)


def unfit_time(states: Iterable[StateSpan]) -> list[Span]:
    """What the background is not scored on: all but waking with closed eyes."""
    return time_in(span for span in states if span.state != "eyes closed")


def disturbed_time(findings: Iterable[Finding], marked_seizures: Iterable[Span] = ()) -> list[Span]:
    """The time of seizures and patterns. The EEG is slow for minutes after a seizure too."""
    spans = [(start_s, stop_s + _AFTER_SEIZURE_S) for start_s, stop_s in marked_seizures]
    for finding in findings:
        if finding.kind in EPISODES:
            after_s = _AFTER_SEIZURE_S if finding.kind == "seizure" else 0.0
            spans.append((finding.onset_s, finding.onset_s + finding.duration_s + after_s))
    return union(spans)


def may_be_slow_wave_sleep(finding: Finding) -> bool:
    return finding.kind == "rhythmic" and finding.side == "both" and finding.source == "screen"


def slow_wave_sleep(findings: Iterable[Finding], states: Iterable[StateSpan]) -> list[Finding]:
    """Rhythmic delta on both sides that borders on sleep, where it is normal."""
    asleep = time_in(states, "asleep")
    return [
        finding
        for finding in filter(may_be_slow_wave_sleep, findings)
        if overlap(
            asleep, [(finding.onset_s - PAGE_S, finding.onset_s + finding.duration_s + PAGE_S)]
        )
    ]


def summary(states: Sequence[StateSpan]) -> str:
    """The state of a whole recording."""
    sleeps = seconds_in(states, "drowsy", "asleep") > 0
    if seconds_in(states, "eyes closed"):
        return "awake with eyes closed" + (", and at times drowsy or asleep" if sleeps else "")
    if seconds_in(states, "eyes open"):
        return "eyes open"
    return "asleep" if sleeps else "unknown"


class States:
    """Follows the pages of a recording in order. It keeps about a megabyte for each day."""

    def __init__(self, head: Graph, marked: Marked) -> None:
        self._head, self.marked = head, marked
        self._onsets_s, self._signs = array("d"), array("f")

    def push(self, pages: Pages) -> None:
        self._onsets_s.extend(pages.onsets_s.tolist())
        self._signs.extend(pages.signs.ravel().tolist())

    def head_inputs(self, disturbed: Sequence[Span]) -> Arrays:
        """With no rows if no page was pushed."""
        onsets_s, marked = np.array(self._onsets_s), self.marked

        def middles_in(spans: Sequence[Span]) -> Flags:
            return touches(spans, onsets_s + _MARGIN_S, STEP_S)

        marks = {
            "eyes closed": middles_in(marked.closed),
            "eyes open": middles_in(marked.open),
            "drowsiness": middles_in(marked.spans("drowsiness")),
            "sleep": middles_in(marked.spans("sleep")),
            "overbreathing": middles_in(marked.spans("hyperventilation", RECOVERY)),
            "disturbed": touches(disturbed, onsets_s, PAGE_S),
        }
        signs = np.array(self._signs, dtype=np.float32)
        return {
            "signs": signs.reshape(len(onsets_s), -1 if len(onsets_s) else 0),
            "marks": np.stack([marks[name] for name in MARKS], axis=1),
        }

    def spans(
        self, tables: Arrays, disturbed: Sequence[Span], recorded: Sequence[Span]
    ) -> tuple[StateSpan, ...]:
        """A state for all the `recorded` time, in order."""
        time: dict[State, list[Span]] = {state: [] for state in STATES}
        if self._onsets_s:
            of_pages = self._head.run({**tables, **self.head_inputs(disturbed)})["states"]
            starts_s, stops_s = _time_of_pages(np.array(self._onsets_s), recorded)
            for number, state in enumerate(STATES):
                time[state] = _joined(starts_s[of_pages == number], stops_s[of_pages == number])

        # A reader's word stands, and any mark is more exact about the eyes than pages are.
        by_reader = without(overlap(self.marked.by_reader("eyes closed"), recorded), disturbed)
        time = {state: without(spans, by_reader) for state, spans in time.items()}
        time["eyes closed"] = union([*time["eyes closed"], *by_reader])
        awake = union([*time["eyes closed"], *time["eyes open"]])
        closed = union([*time["eyes closed"], *overlap(awake, self.marked.closed)])
        time["eyes closed"] = without(closed, self.marked.open)
        time["eyes open"] = without(awake, time["eyes closed"])
        time["unknown"] = without(recorded, union([*awake, *time["drowsy"], *time["asleep"]]))
        spans = (
            StateSpan(round(start_s, 3), round(round(stop_s, 3) - round(start_s, 3), 3), state)
            for state in STATES
            for start_s, stop_s in time[state]
        )
        return tuple(sorted((s for s in spans if s.duration_s), key=lambda span: span.onset_s))


def _joined(starts_s: Floats, stops_s: Floats) -> list[Span]:
    """As `union`, but quick enough to run on a day's pages every minute."""
    apart = starts_s[1:] > stops_s[:-1]
    firsts_s, lasts_s = [*starts_s[:1], *starts_s[1:][apart]], [*stops_s[:-1][apart], *stops_s[-1:]]
    return list(zip(map(float, firsts_s), map(float, lasts_s), strict=True))


def _time_of_pages(onsets_s: Floats, recorded: Sequence[Span]) -> tuple[Floats, Floats]:
    """Where each starts and stops. The last of a run also gets the few seconds left after it."""
    starts_s, stops_s = onsets_s.copy(), onsets_s + PAGE_S
    overlaps = stops_s[:-1] > starts_s[1:]
    middles_s = (stops_s[:-1] + starts_s[1:]) / 2
    stops_s[:-1][overlaps] = starts_s[1:][overlaps] = middles_s[overlaps]
    ends_s = np.array([*(stop_s for _, stop_s in recorded), np.inf])
    next_end_s = ends_s[np.searchsorted(ends_s, onsets_s + PAGE_S - 1e-3)]
    return starts_s, np.where(next_end_s - onsets_s < PAGE_S + STEP_S, next_end_s, stops_s)
