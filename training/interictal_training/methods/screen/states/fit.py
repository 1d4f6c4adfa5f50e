"""Fit the weights for the state to recordings that each hold one stage, and test them by person."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from sklearn.linear_model import LogisticRegression

from interictal.bundle.contents import Bundle
from interictal.bundle.graphs import Arrays
from interictal.errors import InterictalError
from interictal.recording.arrays import Floats
from interictal.recording.spans import Span
from interictal.screen.findings import Finding
from interictal.screen.method import STATE_WEIGHTS
from interictal.screen.screener import gather
from interictal.screen.states import MARKS, STATES, States, seconds_in, summary
from interictal_training.cohort import CohortEntry
from interictal_training.methods.screen.states.deciding import EVIDENCE, QUESTIONS

NO_WEIGHTS = np.zeros((len(QUESTIONS), len(EVIDENCE)))
# The cohort's `stage` column. "Neither" is slow EEG that is no normal sleep, as after a seizure.
STAGES = ("w", "n1", "n2", "n3", "neither")
FOLDS = 7

_FEWEST_PEOPLE = 3  # of each stage
_PENALTY = 1 / 300  # on the squared weights, when all pages together weigh 1


@dataclass(frozen=True)
class _Question:
    """Its kinds of page are stages, or waking with the eyes marked as `closed` or `open`."""

    yes: tuple[str, ...]
    no: tuple[str, ...]
    evidence: tuple[str, ...]
    share_of_yes: float = 0.5  # that the two answers have in the fit


_WAKING = ("w", "closed", "open")
_QUESTIONS = {
    "like sleep": _Question(
        yes=("n2", "n3"),
        no=_WAKING,
        evidence=(
            *("delta over theta", "theta over beta", "sigma over beta", "alpha over theta"),
            *("sigma over its neighbours", "spindle", "muscle"),
        ),
    ),
    "spindles": _Question(
        yes=("n2", "n3"),
        no=("neither",),
        evidence=("spindles for minutes", "sigma for minutes"),
        share_of_yes=0.65,
    ),
    "drowsy": _Question(
        yes=("n1",),
        no=("w", "closed"),
        evidence=("alpha lost", "alpha over theta"),
        share_of_yes=0.3,
    ),
    "eyes open": _Question(
        yes=("open",),
        no=("closed", "n1", "n2", "n3", "neither"),
        evidence=("posterior peak", "theta over beta", "muscle", "blink", "sudden swing"),
        share_of_yes=0.4,
    ),
    "posterior rhythm": _Question(
        yes=("closed",),
        no=("open", "n1", "n2", "neither"),
        evidence=("posterior peak", "alpha over theta"),
        share_of_yes=0.7,
    ),
}


@dataclass(frozen=True)
class Staged:
    """A recording that the screen has gone through. `stage` is empty if the cohort gives none."""

    entry: CohortEntry
    stage: str
    states: States
    events: list[Finding]
    judged: list[Span]


def stage_of(entry: CohortEntry) -> str:
    """A column of that name may mean something else, such as a disease's stage."""
    stage = entry.columns.get("stage", "")
    return stage if stage in STAGES else ""


def can_fit(entries: Sequence[CohortEntry]) -> bool:
    return all(
        len({entry.subject for entry in entries if stage_of(entry) == stage}) >= _FEWEST_PEOPLE
        for stage in STAGES
    )


def go_through(screen: Bundle, entries: Iterable[CohortEntry]) -> list[Staged]:
    staged = []
    for entry in entries:
        try:
            recording = entry.read()
            screener = gather(screen, recording)
        except InterictalError:  # measuring the cohort says why
            continue
        if screener.judged:
            events = screener.events.findings(screener.judged_s, is_over=True)
            staged.append(Staged(entry, stage_of(entry), screener.states, events, screener.judged))
    return staged


def fit_and_test(screen: Bundle, staged: Sequence[Staged]) -> tuple[Floats, list[dict[str, Any]]]:
    """The weights from everyone, and figures in which each person meets weights from others."""
    examples = examples_in(screen, staged)
    sleepers = {item.entry.subject for item in staged if item.stage.startswith("n")}
    people = sorted({x.entry.subject for x in staged}, key=lambda name: (name in sleepers, name))
    fold_of = {name: number % FOLDS for number, name in enumerate(people)}
    without_fold = [
        fit_weights([example for example in examples if fold_of[example.subject] != fold])
        for fold in range(FOLDS)
    ]

    def tables_for(item: Staged) -> Arrays:
        return {**screen.tables, STATE_WEIGHTS: without_fold[fold_of[item.entry.subject]]}

    return fit_weights(examples), _figures(staged, tables_for)


@dataclass(frozen=True)
class Example:
    """The pages of one kind in one recording."""

    subject: str
    kind: str
    evidence: Floats


def examples_in(screen: Bundle, staged: Sequence[Staged]) -> list[Example]:
    waking = {item.entry.subject: item for item in staged if item.stage == "w"}
    examples = []
    for item in (item for item in staged if item.stage):
        subject, inputs = item.entry.subject, item.states.head_inputs()
        marks, pages = inputs["marks"], len(inputs["marks"])
        if not pages:
            continue
        if item.stage == "n1" and subject in waking:  # drowsiness is the loss of one's own alpha
            before = waking[subject].states.head_inputs()
            inputs = {name: np.concatenate([before[name], inputs[name]]) for name in inputs}
        evidence = screen.head.run({**screen.tables, **inputs})["evidence"][-pages:]
        kinds = np.full(pages, item.stage, dtype=object)
        if item.stage == "w":
            kinds[marks[:, MARKS.index("eyes closed")]] = "closed"
            kinds[marks[:, MARKS.index("eyes open")]] = "open"
        examples += [Example(subject, kind, evidence[kinds == kind]) for kind in sorted(set(kinds))]
    return examples


def fit_weights(examples: Sequence[Example]) -> Floats:
    """Within each answer, every example weighs the same, however long it is."""
    weights = NO_WEIGHTS.copy()
    for row, name in enumerate(QUESTIONS):
        question = _QUESTIONS[name]
        columns = [EVIDENCE.index(sign) for sign in question.evidence]
        rows, answers, shares = [], [], []
        for answer, kinds in ((True, question.yes), (False, question.no)):
            chosen = [example.evidence for example in examples if example.kind in kinds]
            if not chosen:
                raise InterictalError(
                    "fitting the state needs waking with the eyes marked as closed, and as open, "
                    "each in two people or more"
                )
            share = question.share_of_yes if answer else 1 - question.share_of_yes
            for pages in chosen:
                rows.append(pages[:, columns])
                answers += [answer] * len(pages)
                shares += [share / len(chosen) / len(pages)] * len(pages)
        line = LogisticRegression(C=1 / _PENALTY, tol=1e-8, max_iter=1000)
        line.fit(np.concatenate(rows), answers, sample_weight=np.array(shares))
        weights[row, columns], weights[row, EVIDENCE.index("one")] = (
            line.coef_[0],
            line.intercept_[0],
        )
    return weights.round(3)


def _figures(
    staged: Sequence[Staged], tables_for: Callable[[Staged], Arrays]
) -> list[dict[str, Any]]:
    """For each stage and site: how many are called asleep, and the time in each state."""
    groups = defaultdict(list)
    for item in staged:
        spans = item.states.tell(tables_for(item), item.events, item.judged).spans
        groups[item.stage, item.entry.columns.get("site", "")].append(spans)
    return [
        {
            "stage": stage,
            "site": site,
            "recordings": len(found),
            "asleep": sum(summary(spans) == "asleep" for spans in found),
            "seconds": {s: round(sum(seconds_in(spans, s) for spans in found)) for s in STATES},
        }
        for (stage, site), found in sorted(
            groups.items(), key=lambda group: ([*STAGES, ""].index(group[0][0]), group[0][1])
        )
    ]
