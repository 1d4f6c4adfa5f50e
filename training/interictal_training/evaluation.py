"""Repeated subject-wise cross-validation. Everything learned is learned inside the split."""

import warnings
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import asdict, dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray
from sklearn.metrics import precision_recall_fscore_support, roc_auc_score
from sklearn.model_selection import RepeatedStratifiedKFold

from interictal.errors import InterictalError, listed
from interictal.measurement import Measurement
from interictal.methods import METHODS
from interictal.methods.base import PROBABILITY
from interictal.recording.source import Floats
from interictal.textfile import column_name
from interictal.verdict import category
from interictal_training.classifier import performance
from interictal_training.cohort import Entry
from interictal_training.cohort.sample import Sample
from interictal_training.cohort.table import plain
from interictal_training.config import Config
from interictal_training.measuring.extraction import population_of
from interictal_training.methods import TRAINERS
from interictal_training.methods.base import Population, TrainingSet, Unit, mean_scores
from interictal_training.roc import Scored, auc_with_interval, hull_threshold

_FEWEST_IN_A_CLASS = 3


@dataclass(frozen=True)
class Target:
    """A two-valued column. `patients` means that `positive` is patients against healthy people."""

    column: str
    positive: str
    negative: str
    patients: bool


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
    accuracy: float
    sensitivity: float
    specificity: float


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
    categories: performance.Categories | None
    calibration: performance.Calibration | None
    predictions: performance.Predictions | None

    def to_dict(self) -> dict[str, Any]:
        """The figures, without anything about single subjects."""
        values = asdict(replace(self, predictions=None))
        del values["predictions"]
        return values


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


def training_set(
    samples: Sequence[Sample],
    target: Target | None,
    population: Population | None,
    in_fold: bool = False,
) -> TrainingSet:
    """The healthy people, without recordings that are eyes open only; and the target's units."""
    healthy: dict[str, list[Measurement]] = {}
    for sample in samples:
        if sample.entry.healthy and sample.measurement.origin != "eyes-open":
            healthy.setdefault(sample.entry.subject, []).append(sample.measurement)
    units = _units(target, samples) if target else {}
    labelled = [
        Unit(who, label == (target and target.positive), own) for (who, label), own in units.items()
    ]
    return TrainingSet(healthy, labelled, population or population_of(samples), in_fold)


def check_classes(target: Target, samples: Sequence[Sample]) -> dict[str, int]:
    """How many subjects each class has, if that is enough."""
    return _count_subjects(
        target.column, _units(target, samples), [target.positive, target.negative]
    )


def evaluate(
    config: Config, target: Target, samples: Sequence[Sample], population: Population | None = None
) -> Evaluation:
    trainer, counts = TRAINERS[config.method], check_classes(target, samples)
    everyone = training_set(samples, target, population)
    subjects, owners = np.unique([unit.subject for unit in everyone.labelled], return_inverse=True)
    positive = np.array([unit.positive for unit in everyone.labelled])
    strata = np.bincount(owners, 1 + positive).astype(np.intp)  # one class, the other, or both
    folds = min(
        config.evaluation.folds or trainer.folds, *counts.values(), int(np.bincount(strata).max())
    )
    repeats = config.evaluation.repeats or trainer.repeats

    splits, verdicts = [], []
    for held_out in _splits(strata, folds, repeats, config.evaluation.seed):
        hidden = set(subjects[held_out].tolist())
        known = [sample for sample in samples if sample.entry.subject not in hidden]
        fitted = trainer.fit(config.settings, training_set(known, target, population, in_fold=True))
        scores = [
            mean_scores(fitted, unit.subject, unit.measurements) for unit in everyone.labelled
        ]
        splits.append((np.isin(owners, held_out), np.array(scores)))
        for unit, (chance, *_) in zip(everyone.labelled, scores, strict=True):
            if fitted.cutoffs and unit.subject in hidden:
                withheld = all(map(fitted.withholds, unit.measurements))
                called = category(chance, fitted.cutoffs)
                verdicts.append((unit.subject, unit.positive, chance, called, withheld))

    found = (
        performance.Predictions(*map(np.array, zip(*verdicts, strict=True))) if verdicts else None
    )
    direction = "high" if found else trainer.patients_score if target.patients else "either"
    names, headline = METHODS[config.method].variants(config.settings, classified=bool(found))
    variants = {}
    for column, name in enumerate(names):
        if not found or name.startswith(PROBABILITY):
            own = [(test, scores[:, column]) for test, scores in splits]
            seed = config.evaluation.seed
            variants[name] = _figures(own, owners, positive, strata, direction, seed)
    return Evaluation(
        method=config.method,
        target=target.column,
        positive=target.positive,
        subjects=counts,
        reference_people=len(everyone.healthy),
        folds=folds,
        repeats=repeats,
        variant=headline,
        variants=variants,
        categories=performance.categories(found) if found else None,
        calibration=performance.calibration(found) if found else None,
        predictions=found,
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
    direction: str,
    seed: int,
) -> Figures:
    """Choose direction and threshold on each split's training subjects, and test them."""
    tested, called, signs, thresholds = [], [], [], []
    for in_test, scores in splits:
        train, test = ~in_test & np.isfinite(scores), in_test & np.isfinite(scores)
        if len(set(positive[train].tolist())) < 2:
            raise InterictalError("too few subjects: a training split holds only one class")
        learned = "low" if roc_auc_score(positive[train], scores[train]) < 0.5 else "high"
        sign = -1 if (learned if direction == "either" else direction) == "low" else 1
        threshold = hull_threshold(sign * scores[train], positive[train])
        tested.append(Scored(owners[test], positive[test], sign * scores[test]))
        called.append(sign * scores[test] >= threshold)
        signs.append(sign)
        thresholds.append(sign * threshold)
    auc, (lowest, highest) = auc_with_interval(tested, strata, seed)
    truth, calls = np.concatenate([fold.positive for fold in tested]), np.concatenate(called)
    precision, recall, f1, _ = precision_recall_fscore_support(
        truth, calls, average="binary", zero_division=0
    )
    return Figures(
        auc=round(auc, 4),
        auc_ci95=(round(lowest, 4), round(highest, 4)),
        threshold=round(float(np.median(thresholds)), 4),
        direction="below" if sum(signs) < 0 else "above",
        precision=round(float(precision), 4),
        recall=round(float(recall), 4),
        f1=round(float(f1), 4),
        accuracy=round(float((truth == calls).mean()), 4),
        sensitivity=round(float(recall), 4),
        specificity=round(float((~calls[~truth]).mean()), 4),
    )
