"""Which marks took how much of a recording's time, and what had to be guessed about them."""

from bisect import bisect_left, bisect_right
from itertools import groupby
from typing import Any

from interictal.recording.marks.meaning import ACTIVATIONS, Meaning
from interictal.recording.marks.periods import Period
from interictal.recording.recording import Recording
from interictal.recording.spans import Span, union

_MOST_NAMED = 10


def time_taken(recording: Recording) -> list[dict[str, Any]]:
    """For a result's details: each subject's seconds, with the marks that took most."""
    marked, recorded = recording.marked, _recorded(recording)
    account = []
    for subject, periods in groupby(sorted(_takers(recording), key=_subject), key=_subject):
        longest_first = sorted(periods, key=lambda period: -_seconds([period.span], recorded))
        marks = [
            {
                "onset_s": period.mark.onset_s,
                "text": period.mark.text,
                "seconds": _seconds([period.span], recorded),
            }
            for period in longest_first[:_MOST_NAMED]
        ]
        if seconds := _seconds(marked.spans(subject), recorded):
            account.append({"subject": subject, "seconds": seconds, "marks": marks})
    return sorted(account, key=lambda entry: -entry["seconds"])


def mark_at_fault(recording: Recording) -> str | None:
    """For a refusal: the mark that took most time, or else the one that gave too little."""
    recorded = _recorded(recording)
    takers = _takers(recording)
    if takers:
        worst = max(takers, key=lambda period: _seconds([period.span], recorded))
        if seconds := _seconds([worst.span], recorded):
            return f"{worst.mark.quoted()} leaves out {seconds:g} s as {worst.subject}"
    closed = [period for period in recording.marked.periods if period.subject == "eyes closed"]
    all_closed = _seconds(recording.marked.closed, recorded) >= _seconds(recorded, recorded)
    if not closed or all_closed:
        return None
    longest = max(closed, key=lambda period: _seconds([period.span], recorded))
    return f"{longest.mark.quoted()} covers {_seconds([longest.span], recorded):g} s"


def doubts(recording: Recording) -> list[str]:
    """Warnings on activations and seizures whose time the marks do not settle."""
    marked, recorded = recording.marked, _recorded(recording)
    warnings = []
    for subject in (*ACTIVATIONS, "seizure"):
        guessed = [p for p in marked.periods if p.subject == subject and p.guessed]
        comments = [m for m in recording.annotations if m.meaning == Meaning(subject, "comment")]
        if guessed:
            missing = "start" if guessed[0].mark.ends else "end"
            seconds = _seconds([guessed[0].span], recorded)
            warnings.append(
                f"{guessed[0].mark.quoted()} has no {missing} mark, so {seconds:g} s are taken "
                f"as {subject}"
            )
        elif comments and not marked.spans(subject):
            warnings.append(
                f"{comments[0].quoted()} speaks of {subject}, but no mark says when that was, so "
                "its time may have been used"
            )
    return warnings


def seconds_marked(recording: Recording, *subjects: str) -> float:
    return _seconds(recording.marked.spans(*subjects), _recorded(recording))


def _takers(recording: Recording) -> list[Period]:
    return [period for period in recording.marked.periods if period.subject != "eyes closed"]


def _subject(period: Period) -> str:
    return period.subject


def _recorded(recording: Recording) -> list[Span]:
    return union((run.onset_s, run.end_s) for run in recording.runs)


def _seconds(spans: list[Span], recorded: list[Span]) -> float:
    """How much of `spans` was recorded."""
    total_s = 0.0
    for start, stop in spans:
        first = bisect_right(recorded, start, key=lambda run: run[1])
        for index in range(first, bisect_left(recorded, stop, key=lambda run: run[0])):
            total_s += min(stop, recorded[index][1]) - max(start, recorded[index][0])
    return round(total_s, 3)
