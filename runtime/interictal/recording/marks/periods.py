"""Turn annotations into spans of time: eyes closed, eyes open, and time to leave out."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

from interictal.recording.marks.annotations import Annotation
from interictal.recording.marks.meaning import EYES
from interictal.recording.spans import Span, union, without

RECOVERY = "recovery from hyperventilation"
RECOVERY_S = 60.0

# How long each subject is taken to last when no mark gives its end, or its start.
_USUAL_S = {
    "hyperventilation": 240.0,
    "photic": 300.0,
    "seizure": 600.0,
    "calibration": 30.0,  # the signal itself shows the rest
    "impedance": 30.0,
    "artefact": 10.0,
    "eye test": 15.0,
    "drowsiness": 60.0,
    "sleep": math.inf,
}
# A mark of one of these subjects ends those on the right, if no mark of their own does.
_BRIEF_CHECKS = ("calibration", "impedance")
_SLEEP = ("sleep", "drowsiness")
_INTERRUPTS = {
    "eyes closed": (*_BRIEF_CHECKS, *_SLEEP),
    "eyes open": (*_BRIEF_CHECKS, *_SLEEP),
    "hyperventilation": (*_BRIEF_CHECKS, *_SLEEP, "photic"),
    "photic": (*_BRIEF_CHECKS, "hyperventilation"),
    "awake": _SLEEP,
    "recording": _BRIEF_CHECKS,
}
_LONGEST_POINT_S = 1.0  # some systems give every mark a second
_AROUND_ARTEFACT_S = 1.0
_TRAIN_S = 35.0  # a train of flashes, with the pause after it
_PAUSE_S = 15.0
_BETWEEN_TIMERS_S = 60.0
_SAME_PROCEDURE_S = 900.0


@dataclass
class Period:
    """Time that one mark began. `guessed` means that no mark gave one of its two ends."""

    subject: str
    start_s: float
    stop_s: float
    mark: Annotation
    guessed: bool = False
    awaits_end: bool = False

    @property
    def span(self) -> Span:
        return self.start_s, self.stop_s


@dataclass(frozen=True)
class Marked:
    """What the annotations say. Each list of spans is in order, without overlaps."""

    periods: list[Period]
    closed: list[Span]
    open: list[Span]
    excluded: list[Span]

    def spans(self, *subjects: str) -> list[Span]:
        return union(period.span for period in self.periods if period.subject in subjects)

    def not_eeg(self) -> list[Span]:
        """What neither the screen nor a detector judges: tests, and a reader's artefacts."""
        return union([*self.spans("calibration", "impedance"), *self.by_reader("artefact")])

    def by_reader(self, subject: str) -> list[Span]:
        return union(p.span for p in self.periods if p.subject == subject and p.mark.by_reader)


def marked_spans(annotations: Sequence[Annotation]) -> Marked:
    """Read annotations that are in order of onset."""
    follower = _Follower()
    for mark in annotations:
        follower.take(mark)
    excluding, eyes = follower.finish(), _eye_periods(annotations)
    opened = union(period.span for period in eyes if period.subject == "eyes open")
    closed = union(period.span for period in eyes if period.subject == "eyes closed")
    return Marked(
        periods=eyes + excluding,
        closed=without(closed, opened),
        open=opened,
        excluded=union(period.span for period in excluding),
    )


def _eye_periods(annotations: Sequence[Annotation]) -> list[Period]:
    """An eye mark without a duration lasts until the next eye mark."""
    periods, next_mark_s = [], math.inf
    for mark in reversed(annotations):
        if mark.kind not in EYES:
            continue
        if not mark.ends:
            lasts = mark.duration_s > _LONGEST_POINT_S
            stop_s = mark.onset_s + mark.duration_s if lasts else next_mark_s
            periods.append(Period(str(mark.kind), mark.onset_s, stop_s, mark))
        next_mark_s = mark.onset_s
    return periods[::-1]


class _Follower:
    """Goes through the marks in order, and keeps the latest period of each subject."""

    def __init__(self) -> None:
        self._periods: list[Period] = []
        self._latest: dict[str, Period] = {}

    def take(self, mark: Annotation) -> None:
        subject = mark.meaning.subject
        if subject is None and mark.meaning.ends:
            self._flashes_off(mark)
        if subject is None or not mark.meaning.acts:
            return
        if not mark.meaning.ends:
            self._interrupt(_INTERRUPTS.get(subject, ()), mark.onset_s)
        if subject not in _USUAL_S:
            return
        if mark.meaning.ends:
            self._end(subject, mark)
        elif _lasts(mark):
            period = self._add(subject, mark.onset_s, mark.onset_s + mark.duration_s, mark)
            period.awaits_end = mark.meaning.role == "start"
        elif subject == "artefact" and mark.meaning.role == "state":
            self._add(
                subject, mark.onset_s - _AROUND_ARTEFACT_S, mark.onset_s + _AROUND_ARTEFACT_S, mark
            )
        else:
            self._start(subject, mark)

    def finish(self) -> list[Period]:
        """With the recovery after hyperventilation, and the pauses between trains of flashes."""
        flashes = [period for period in self._periods if period.subject == "photic"]
        for earlier, later in pairwise(flashes):
            if earlier.stop_s < later.start_s <= earlier.stop_s + _TRAIN_S:
                earlier.stop_s = later.start_s
        recoveries = [
            Period(RECOVERY, period.stop_s, period.stop_s + RECOVERY_S, period.mark)
            for period in self._periods
            if period.subject == "hyperventilation"
        ]
        return self._periods + recoveries

    def _add(self, subject: str, start_s: float, stop_s: float, mark: Annotation) -> Period:
        period = self._latest[subject] = Period(subject, start_s, stop_s, mark)
        self._periods.append(period)
        return period

    def _unended(self, subject: str, now_s: float) -> Period | None:
        period = self._latest.get(subject)
        if period is None or not period.awaits_end:
            return None
        if subject != "seizure" and now_s > period.stop_s + _SAME_PROCEDURE_S:
            return None
        return period

    def _interrupt(self, subjects: Sequence[str], now_s: float) -> None:
        for subject in subjects:
            period = self._unended(subject, now_s)
            if period and period.guessed and period.start_s < now_s < period.stop_s:
                period.stop_s = now_s

    def _start(self, subject: str, mark: Annotation) -> None:
        now_s, elapsed_s = mark.onset_s, mark.meaning.elapsed_s
        start_s, is_train = now_s - elapsed_s, mark.meaning.role == "train"
        period = self._unended(subject, now_s)
        if period is None or start_s > period.stop_s:
            # On its own, "HV 3 min" may as well announce three minutes.
            stop_s = max(start_s + _USUAL_S[subject], now_s + elapsed_s)
            period = self._add(subject, start_s, stop_s, mark)
            period.awaits_end = period.guessed = True
        period.start_s = min(period.start_s, start_s)
        period.stop_s = max(period.stop_s, now_s + min(_BETWEEN_TIMERS_S, _USUAL_S[subject]))
        if is_train:
            period.stop_s, period.guessed = now_s + _TRAIN_S, False

    def _flashes_off(self, mark: Annotation) -> None:
        period = self._unended("photic", mark.onset_s)
        if period and mark.onset_s <= period.stop_s + _TRAIN_S:
            period.stop_s = mark.onset_s + _PAUSE_S
            period.guessed = period.awaits_end = False

    def _end(self, subject: str, mark: Annotation) -> None:
        now_s = mark.onset_s
        end_s = now_s - mark.meaning.elapsed_s
        latest = self._latest.get(subject)
        if period := self._unended(subject, now_s):
            known_until_s = period.mark.onset_s + period.mark.duration_s
            period.stop_s = max(end_s, known_until_s)
            period.guessed = period.awaits_end = False
        elif subject in _SLEEP:
            self._interrupt(_SLEEP, now_s)
        elif latest is None or end_s > latest.stop_s + _SAME_PROCEDURE_S:
            self._add(subject, end_s - _USUAL_S[subject], end_s, mark).guessed = True
        if subject == "hyperventilation" and (mark.meaning.elapsed_s or _lasts(mark)):
            self._add(RECOVERY, end_s, now_s + mark.duration_s, mark)


def _lasts(mark: Annotation) -> bool:
    """Whether its duration is that of its subject."""
    if mark.meaning.subject in ("artefact", "seizure") and mark.meaning.role == "state":
        return mark.duration_s > 0
    return mark.duration_s > _LONGEST_POINT_S
