"""Whether the person is awake, drowsy or asleep. The head decides that.

This module keeps each page's signs for it, tells it what the marks say, and lays the marks over its
answer.
"""

from array import array
from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass
from typing import get_args

import numpy as np

from interictal.bundle.graphs import Arrays, Graph
from interictal.recording.arrays import Flags, Floats
from interictal.recording.marks.periods import RECOVERY, Marked
from interictal.recording.review import EPISODES
from interictal.recording.spans import Span, overlap, touches, union, without
from interictal.screen.findings import ALL_SIDES, KINDS, Finding, State, StateSpan
from interictal.screen.method import PAGE_S, STEP_S
from interictal.screen.pages import Pages

STATES: tuple[State, ...] = get_args(State)
# The columns of the head's input `marks`.
MARKS = ("eyes closed", "eyes open", "drowsiness", "sleep", "overbreathing")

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


def may_be_slow_wave_sleep(finding: Finding) -> bool:
    """A stream holds such a finding back, until the head has told the states."""
    return finding.kind == "rhythmic" and finding.side == "both" and finding.source == "screen"


def summary(states: Sequence[StateSpan]) -> str:
    """The state of a whole recording."""
    sleeps = seconds_in(states, "drowsy", "asleep") > 0
    if seconds_in(states, "eyes closed"):
        return "awake with eyes closed" + (", and at times drowsy or asleep" if sleeps else "")
    if seconds_in(states, "eyes open"):
        return "eyes open"
    return "asleep" if sleeps else "unknown"


@dataclass(frozen=True)
class ToldStates:
    """`spans` cover all the recorded time, in order. The rest is as the head gives it."""

    spans: tuple[StateSpan, ...]
    of_sleep: list[Finding]
    disturbed: Floats


class States:
    """Follows the pages of a recording in order. It keeps about a megabyte for each day."""

    def __init__(self, head: Graph, marked: Marked) -> None:
        self._head, self.marked = head, marked
        self._onsets_s, self._signs = array("d"), array("f")

    def push(self, pages: Pages) -> None:
        self._onsets_s.extend(pages.onsets_s.tolist())
        self._signs.extend(pages.signs.ravel().tolist())

    def head_inputs(self) -> Arrays:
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
        }
        signs = np.array(self._signs, dtype=np.float32)
        return {
            "signs": signs.reshape(len(onsets_s), -1 if len(onsets_s) else 0),
            "signs_s": onsets_s,
            "marks": np.stack([marks[name] for name in MARKS], axis=1),
        }

    def tell(
        self,
        tables: Arrays,
        events: Sequence[Finding],
        recorded: Sequence[Span],
        confirmed: Collection[Finding] = (),
    ) -> ToldStates:
        """Seizures and patterns among the `events` disturb the state, as marked seizures do."""
        episodes = [event for event in events if event.kind in EPISODES]
        found = [
            (KINDS.index(e.kind), ALL_SIDES.index(e.side), e.onset_s, e.duration_s, e.confidence)
            for e in episodes
        ]
        is_confirmed = [episode in confirmed for episode in episodes]
        for start_s, stop_s in self.marked.spans("seizure"):
            found.append((KINDS.index("seizure"), 0, start_s, stop_s - start_s, 1.0))
            is_confirmed.append(True)
        inputs = {
            "found": np.array(found, dtype=float).reshape(-1, 5),
            "confirmed": np.array(is_confirmed, dtype=bool),
            "run_ends_s": np.array([stop_s for _, stop_s in recorded], dtype=float),
            **(self.head_inputs() if self._onsets_s else {}),
        }
        outputs = self._head.run({**tables, **inputs})
        time: dict[State, list[Span]] = {state: [] for state in STATES}
        for state, start_s, stop_s in outputs["state_spans"].tolist() if self._onsets_s else ():
            time[STATES[int(state)]].append((start_s, stop_s))
        disturbed = union((start_s, stop_s) for start_s, stop_s, _ in outputs["disturbed"].tolist())
        return ToldStates(
            spans=self._with_marks(time, disturbed, recorded),
            of_sleep=[e for e, flag in zip(episodes, outputs["of_sleep"], strict=False) if flag],
            disturbed=outputs["disturbed"],
        )

    def _with_marks(
        self, time: dict[State, list[Span]], disturbed: Sequence[Span], recorded: Sequence[Span]
    ) -> tuple[StateSpan, ...]:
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
