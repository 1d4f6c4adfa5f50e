"""Test a frozen screen or detector against what the cohort's readers marked and decided."""

import math
from collections import Counter
from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

from interictal.errors import InterictalError, counted, listed
from interictal.model import Model
from interictal.recording.spans import Span, union
from interictal.screen import SCREENS
from interictal.screen.findings import KINDS
from interictal_training.cohort import CohortEntry
from interictal_training.config import Config
from interictal_training.frozen.validation import Validation, share, share_in_words
from interictal_training.measuring.events_job import EventsJob, Found
from interictal_training.measuring.workers import Workers
from interictal_training.methods.screen.learning.marks import Mark, marks_in
from interictal_training.study.page import Section, Table
from interictal_training.validation.szcore import Stretch, szcore

# For each kind of event, how far from a mark it may lie.
_TOLERANCES_S = {"seizure": 10.0, "periodic": 10.0, "rhythmic": 10.0, "sharp-transient": 0.25}
_MOST_PEOPLE_SHOWN = 200


@dataclass(frozen=True)
class _Tested:
    """A recording that was refused has no events, so its marks count as missed."""

    entry: CohortEntry
    end_s: float
    marks: list[Mark]
    found: Found

    def marked(self, kind: str, dismissed: bool = False) -> list[Span]:
        """A seizure that both the file and a reader have is one."""
        of_kind = ("spike", "spike-and-wave") if kind == "sharp-transient" else (kind,)
        marks = (m for m in self.marks if m.kind in of_kind and m.dismissed == dismissed)
        return union((mark.onset_s, max(mark.stop_s, mark.onset_s + 0.01)) for mark in marks)

    def events(self, kind: str) -> list[Span]:
        return [(at_s, at_s + length_s) for own, at_s, length_s in self.found.events if own == kind]

    def counts(self, kind: str) -> Counter[str]:
        marked, events, near_s = self.marked(kind), self.events(kind), _TOLERANCES_S[kind]
        false = [event for event in events if not _is_near(event, marked, near_s)]
        return Counter(
            marked=len(marked),
            found=sum(_is_near(mark, events, near_s) for mark in marked),
            events=len(events),
            false=len(false),
            dismissed=sum(_is_near(event, self.marked(kind, True), near_s) for event in false),
        )


def test(model: Model, config: Config, entries: list[CohortEntry], workers: Workers) -> Validation:
    tested, skipped = [], []
    for entry, found in workers.run(EventsJob(model, workers.cache_folder), entries):
        if isinstance(found, str):
            skipped.append((str(entry.path), found))
        with suppress(InterictalError):  # it could not be read, and so has no marks either
            tested.append(_tested(entry, Found([], 0.0) if isinstance(found, str) else found))
    if len(skipped) == len(entries):
        raise InterictalError(f"no recording could be judged; {': '.join(skipped[0])}")

    kinds = list(_TOLERANCES_S) if model.method in SCREENS else ["seizure"]
    hours = sum(one.found.seconds_judged for one in tested) / 3600
    people: dict[str, list[_Tested]] = {}
    for one in tested:
        people.setdefault(one.entry.subject, []).append(one)
    by_kind = {kind: _of_kind(kind, people.values(), hours) for kind in kinds}
    stretches = (
        Stretch(one.entry.subject, math.ceil(one.end_s), one.marked("seizure"), _within(one))
        for one in tested
    )
    totals = {
        "hours_judged": round(hours, 3),
        "kinds": by_kind,
        "szcore": szcore(stretches, continuous=not any(entry.baseline for entry in entries)),
        "healthy_with_a_finding": _healthy_with_a_finding(people.values()),
        "warnings": _doubts(by_kind, tested),
    }
    sections = [
        Section("By kind", [_kind_table(by_kind)]),
        Section("By person", [_person_table(people, kinds)]),
    ]
    return Validation(totals, _summary(totals, len(skipped)), sections, skipped, [])


def _tested(entry: CohortEntry, found: Found) -> _Tested:
    """As in training, a clip with a baseline and a side, but no mark, is all seizure."""
    recording = entry.read()
    marks, end_s = marks_in(recording), recording.runs[-1].end_s
    if entry.baseline and entry.columns.get("side") and not any(m.kind == "seizure" for m in marks):
        marks.append(Mark("seizure", 0.0, end_s))
    return _Tested(entry, end_s, marks, found)


def _is_near(span: Span, others: Iterable[Span], near_s: float) -> bool:
    return any(
        start_s - near_s <= span[1] and span[0] <= stop_s + near_s for start_s, stop_s in others
    )


def _within(one: _Tested) -> list[Span]:
    return union(
        (max(start_s, 0), min(stop_s, one.end_s)) for start_s, stop_s in one.events("seizure")
    )


def _summed(recordings: Iterable[_Tested], kind: str) -> Counter[str]:
    total: Counter[str] = Counter()
    for one in recordings:
        total.update(one.counts(kind))
    return total


def _of_kind(kind: str, people: Iterable[list[_Tested]], hours: float) -> dict[str, Any]:
    each = [_summed(own, kind) for own in people]
    total = {
        name: sum(counts[name] for counts in each)
        for name in ("marked", "found", "events", "false", "dismissed")
    }
    marked = [counts for counts in each if counts["marked"]]
    return total | {
        "sensitivity": share(total["found"], total["marked"]),
        "false_per_hour": round(total["false"] / hours, 3) if hours else None,
        "people_with_one_found": share(sum(counts["found"] > 0 for counts in marked), len(marked)),
        "people_with_a_false": share(sum(counts["false"] > 0 for counts in each), len(each)),
    }


def _healthy_with_a_finding(people: Iterable[list[_Tested]]) -> dict[str, Any]:
    """For each kind that any of them has, slowing too."""
    healthy = [
        own for own in people if own[0].entry.healthy and any(x.found.seconds_judged for x in own)
    ]
    kinds = [{event[0] for one in own for event in one.found.events} for own in healthy]
    counts = {kind: sum(kind in own for own in kinds) for kind in KINDS}
    by_kind = {str(kind): share(count, len(kinds)) for kind, count in counts.items() if count}
    return {"any": share(sum(map(bool, kinds)), len(kinds)), **by_kind}


def _doubts(by_kind: dict[str, dict[str, Any]], tested: Sequence[_Tested]) -> list[str]:
    doubts = []
    if unmarked := [
        kind for kind, figures in by_kind.items() if figures["events"] and not figures["marked"]
    ]:
        doubts.append(
            f"nothing is marked as {listed(unmarked, last='or')}, so every such event counts as "
            "false. That is right only if the readers looked for them"
        )
    if cut := sum(one.found.is_cut_short for one in tested):
        doubts.append(
            f"in {counted(cut, 'recording')}, only the clearest sharp transients are counted"
        )
    return doubts


def _kind_table(by_kind: dict[str, dict[str, Any]]) -> Table:
    rows = [
        {"kind": kind}
        | {k: share_in_words(x) if isinstance(x, dict) else x for k, x in figures.items()}
        for kind, figures in by_kind.items()
    ]
    caption = "An event is false if no mark of its kind is near. Of those, a reader dismissed some."
    return Table("kinds", caption, rows)


def _person_table(people: dict[str, list[_Tested]], kinds: Sequence[str]) -> Table:
    rows = [
        {"subject": subject, "kind": kind, **counts}
        for subject, own in people.items()
        for kind in kinds
        if (counts := _summed(own, kind)).total()
    ]
    return Table(
        "people", "Those with a mark or an event.", rows, hidden=len(rows) > _MOST_PEOPLE_SHOWN
    )


def _summary(totals: dict[str, Any], refused: int) -> list[tuple[str, str]]:
    lines = [
        (
            kind,
            f"found {share_in_words(figures['sensitivity'])}; "
            f"{figures['false']} false in {totals['hours_judged']:.1f} h",
        )
        for kind, figures in totals["kinds"].items()
    ]
    scores = (
        f"{name.replace('_', ' ')} {x:.2f}" for name, x in totals["szcore"].items() if x is not None
    )
    return [
        *lines,
        ("SzCORE", listed(scores)),
        ("Healthy", f"with any finding: {share_in_words(totals['healthy_with_a_finding']['any'])}"),
        ("Refused", f"{counted(refused, 'recording')}, whose marks count as missed"),
    ]
