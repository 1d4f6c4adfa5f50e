"""Repeated subject-wise cross-validation. Everything learned is learned inside the split."""

import warnings
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from sklearn.metrics import precision_recall_fscore_support, roc_auc_score
from sklearn.model_selection import RepeatedStratifiedKFold

from interictal.errors import InterictalError, listed
from interictal.graph import Graph
from interictal.measurement import Measurement
from interictal.methods import METHODS
from interictal.recording.source import Floats
from interictal.textfile import column_name
from interictal_training.cohort import Entry
from interictal_training.cohort.table import plain
from interictal_training.config import Config
from interictal_training.extraction import Sample
from interictal_training.reference import Reference, healthy_people
from interictal_training.roc import Scored, auc_with_interval, hull_threshold

_FEWEST_IN_A_CLASS = 3


@dataclass(frozen=True)
class Target:
    """A two-valued column. `known_low` means that low scores should mark the `positive` class."""

    column: str
    positive: str
    negative: str
    known_low: bool


@dataclass(frozen=True)
class Figures:
    """One variant's performance. The positive class scores `direction` of the threshold."""

    auc: float
    auc_ci95: tuple[float, float]
    threshold: float
    direction: str
    precision: float
    recall: float
    f1: float


@dataclass(frozen=True)
class Evaluation:
    method: str
    target: str
    positive: str
    subjects: dict[str, int]
    reference_people: int
    folds: int
    repeats: int
    variant: str
    variants: dict[str, Figures]


def find_target(config: Config, entries: Sequence[Entry]) -> Target:
    """Check the target column, before any recording is read."""
    column = column_name(config.evaluation.target or config.cohort.group_column)
    if column not in entries[0].columns:
        raise InterictalError(
            f"the cohort has no column {column!r} (it has {listed(entries[0].columns, 20)})"
        )
    values = sorted({entry.columns[column] for entry in entries} - {""})
    if len(values) != 2:
        shown = f" ({listed(values)})" if column not in ("subject", "recording") else ""
        raise InterictalError(
            f"the target {column!r} must have two values, not {len(values)}{shown}"
        )
    _count_subjects(column, ((e.subject, e.columns[column]) for e in entries), values)
    healthy = {entry.columns[column] for entry in entries if entry.healthy}
    others = {entry.columns[column] for entry in entries if not entry.healthy} - {""}
    patients = min(others) if len(others) == 1 and healthy == {*values} - others else None
    positive = plain(config.evaluation.positive or patients or values[1])
    if positive not in values:
        raise InterictalError(f"the positive class must be {' or '.join(values)}, not {positive!r}")
    return Target(column, positive, values[values[0] == positive], positive == patients)


def evaluate(config: Config, head: Graph, target: Target, samples: Sequence[Sample]) -> Evaluation:
    units = _units(target, samples)
    counts = _count_subjects(target.column, units, [target.positive, target.negative])
    subjects = sorted({subject for subject, _ in units})
    numbers = {subject: number for number, subject in enumerate(subjects)}
    owners = np.array([numbers[subject] for subject, _ in units])
    positive = np.array([label == target.positive for _, label in units])
    strata = np.bincount(owners, 1 + positive).astype(np.intp)  # one class, the other, or both
    folds = min(config.evaluation.folds, *counts.values(), int(np.bincount(strata).max()))

    people = healthy_people(samples)
    splits = []
    for held_out in _splits(strata, folds, config.evaluation.repeats, config.evaluation.seed):
        hidden = {subjects[number] for number in held_out.tolist()}
        known = {subject: own for subject, own in people.items() if subject not in hidden}
        reference = Reference(config, head, known)
        scores = [
            reference.scores(subject, recordings) for (subject, _), recordings in units.items()
        ]
        splits.append((np.isin(owners, held_out), np.array(scores)))

    names, headline = METHODS[config.method].variants(config.settings)
    variants = {}
    for column, name in enumerate(names):
        own = [(test, scores[:, column]) for test, scores in splits]
        variants[name] = _figures(own, owners, positive, strata, target, config.evaluation.seed)
    return Evaluation(
        method=config.method,
        target=target.column,
        positive=target.positive,
        subjects=counts,
        reference_people=len(people),
        folds=folds,
        repeats=config.evaluation.repeats,
        variant=headline,
        variants=variants,
    )


def _units(target: Target, samples: Sequence[Sample]) -> dict[tuple[str, str], list[Measurement]]:
    """Each subject's recordings in each class. Eyes-open ones count only if there is no other."""
    units: dict[tuple[str, str], list[Measurement]] = {}
    for sample in samples:
        if label := sample.entry.columns[target.column]:
            units.setdefault((sample.entry.subject, label), []).append(sample.measurement)
    return {
        key: [m for m in measurements if m.origin != "eyes-open"] or measurements
        for key, measurements in sorted(units.items())
    }


def _count_subjects(
    column: str, units: Iterable[tuple[str, str]], labels: Sequence[str]
) -> dict[str, int]:
    counts = Counter(label for _, label in set(units))
    for label in labels:
        if counts[label] < _FEWEST_IN_A_CLASS:
            raise InterictalError(
                f"too few subjects: {column} = {label} has {counts[label]} with a usable "
                f"recording, and each class needs {_FEWEST_IN_A_CLASS}"
            )
    return {label: counts[label] for label in labels}


def _splits(
    strata: NDArray[np.intp], folds: int, repeats: int, seed: int
) -> list[NDArray[np.intp]]:
    """The test subjects of each split."""
    splitter = RepeatedStratifiedKFold(n_splits=folds, n_repeats=repeats, random_state=seed)
    with warnings.catch_warnings(action="ignore", category=UserWarning):  # a small stratum is fine
        return [test for _, test in splitter.split(strata, strata)]


def _figures(
    splits: Sequence[tuple[NDArray[np.bool_], Floats]],
    owners: NDArray[np.intp],
    positive: NDArray[np.bool_],
    strata: NDArray[np.intp],
    target: Target,
    seed: int,
) -> Figures:
    """Choose direction and threshold on each split's training subjects, and test them."""
    tested, called, signs, thresholds = [], [], [], []
    for in_test, scores in splits:
        train, test = ~in_test & np.isfinite(scores), in_test & np.isfinite(scores)
        if len(set(positive[train].tolist())) < 2:
            raise InterictalError("too few subjects: a training split holds only one class")
        low = target.known_low or roc_auc_score(positive[train], scores[train]) < 0.5
        sign = -1 if low else 1
        threshold = hull_threshold(sign * scores[train], positive[train])
        tested.append(Scored(owners[test], positive[test], sign * scores[test]))
        called.append(sign * scores[test] >= threshold)
        signs.append(sign)
        thresholds.append(sign * threshold)
    auc, (lowest, highest) = auc_with_interval(tested, strata, seed)
    precision, recall, f1, _ = precision_recall_fscore_support(
        np.concatenate([fold.positive for fold in tested]),
        np.concatenate(called),
        average="binary",
        zero_division=0,
    )
    return Figures(
        auc=round(auc, 4),
        auc_ci95=(round(lowest, 4), round(highest, 4)),
        threshold=round(float(np.median(thresholds)), 4),
        direction="below" if sum(signs) < 0 else "above",
        precision=round(float(precision), 4),
        recall=round(float(recall), 4),
        f1=round(float(f1), 4),
    )
