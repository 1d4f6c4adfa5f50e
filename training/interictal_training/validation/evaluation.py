"""Repeated subject-wise cross-validation. Everything learned is learned inside the split."""

import warnings
from collections.abc import Sequence
from dataclasses import asdict, dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray
from sklearn.metrics import precision_recall_fscore_support, roc_auc_score
from sklearn.model_selection import RepeatedStratifiedKFold

from interictal.background.classifier import PROBABILITY, category
from interictal.background.methods import BACKGROUND_METHODS
from interictal.background.overall import UNUSUALNESS
from interictal.errors import InterictalError
from interictal.recording.arrays import Floats
from interictal_training.config import Config
from interictal_training.fitting.trainer import (
    Fitted,
    LabelledSubject,
    Trainer,
    mean_scores,
)
from interictal_training.fitting.training_set import Target, check_classes, training_set
from interictal_training.measuring.measured import MeasuredRecording, Population
from interictal_training.validation import performance
from interictal_training.validation.roc import (
    FoldScores,
    auc_with_interval,
    hull_threshold,
    mean_curve,
)


@dataclass(frozen=True)
class Performance:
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
    variants: dict[str, Performance]
    categories: performance.Categories | None
    calibration: performance.Calibration | None
    predictions: performance.Predictions | None
    curves: dict[str, Floats]  # each variant's, as `mean_curve` gives it
    by_fold: list[dict[str, Any]]  # of the headline

    def to_dict(self) -> dict[str, Any]:
        """The figures, without anything about single subjects."""
        values = asdict(replace(self, predictions=None))
        del values["predictions"], values["curves"], values["by_fold"]
        return values


@dataclass(frozen=True)
class _Splits:
    """The labelled subjects, and for each split who was in its test and everyone's scores."""

    owners: NDArray[np.intp]
    positive: NDArray[np.bool_]
    strata: NDArray[np.intp]  # of each subject: one class, the other, or both
    in_test: list[NDArray[np.bool_]]
    scores: list[Floats]


def evaluate(
    trainer: Trainer,
    config: Config,
    target: Target,
    recordings: Sequence[MeasuredRecording],
    population: Population | None = None,
) -> Evaluation:
    counts, seed = check_classes(target, recordings), config.evaluation.seed
    everyone = training_set(recordings, target, population)
    labelled = everyone.labelled
    subjects, owners = np.unique([person.subject for person in labelled], return_inverse=True)
    positive = np.array([person.positive for person in labelled])
    splits = _Splits(owners, positive, np.bincount(owners, 1 + positive).astype(np.intp), [], [])
    most_folds = min(*counts.values(), int(np.bincount(splits.strata).max()))
    folds = min(config.evaluation.folds or trainer.folds, most_folds)
    repeats, rows = config.evaluation.repeats or trainer.repeats, []
    for held_out in _test_subjects(splits.strata, folds, repeats, seed):
        hidden = set(subjects[held_out].tolist())
        known = [recording for recording in recordings if recording.entry.subject not in hidden]
        data = training_set(known, target, population, in_fold=True)
        fitted = trainer.fit(config.settings, replace(data, classifier=config.classifier))
        scores = np.array([mean_scores(fitted, x.subject, x.measurements) for x in labelled])
        splits.in_test.append(np.isin(owners, held_out))
        splits.scores.append(scores)
        rows += _predictions(fitted, labelled, scores[:, 0], hidden)

    predictions = performance.gather(rows) if rows else None
    if config.classifier is not None and not predictions:
        raise InterictalError("these settings fit no classifier, so there is none to replace")
    names, headline = BACKGROUND_METHODS[config.method].variants(config.settings, bool(predictions))
    tested = {
        name: _test(splits, names.index(name), direction)
        for name, direction in _directions(trainer, target, names, bool(predictions)).items()
    }
    return Evaluation(
        method=config.method,
        target=target.column,
        positive=target.positive,
        subjects=counts,
        reference_people=len(everyone.healthy),
        folds=folds,
        repeats=repeats,
        variant=headline,
        variants={
            name: _figures(each, splits.strata, seed, bool(predictions) or name in trainer.searched)
            for name, each in tested.items()
        },
        categories=performance.categories(predictions) if predictions else None,
        calibration=performance.calibration(predictions) if predictions else None,
        predictions=predictions,
        curves={name: mean_curve([fold.scores for fold in each]) for name, each in tested.items()},
        by_fold=[_fold_figures(fold) for fold in tested[headline]],
    )


def _directions(
    trainer: Trainer, target: Target, names: Sequence[str], is_classified: bool
) -> dict[str, str]:
    """The variants to test, and whether the positive class scores high, low or either."""
    if is_classified:
        return {name: "high" for name in names if name.startswith(PROBABILITY)}
    if UNUSUALNESS in names:  # which is high in patients; the others may go either way
        return {name: "high" if name == UNUSUALNESS else "either" for name in names}
    return dict.fromkeys(names, trainer.patients_score if target.patients else "either")


def _predictions(
    fitted: Fitted, labelled: Sequence[LabelledSubject], probabilities: Floats, hidden: set[str]
) -> list[performance.Prediction]:
    """For the hidden subjects of one split. A fit without a classifier makes none."""
    if fitted.cutoffs is None:
        return []
    return [
        performance.Prediction(
            subject=person.subject,
            positive=person.positive,
            probability=probability,
            category=category(probability, fitted.cutoffs),
            withheld=all(fitted.withholds(measurement) for measurement in person.measurements),
        )
        for person, probability in zip(labelled, probabilities.tolist(), strict=True)
        if person.subject in hidden
    ]


def _test_subjects(
    strata: NDArray[np.intp], folds: int, repeats: int, seed: int
) -> list[NDArray[np.intp]]:
    """The test subjects of each split."""
    splitter = RepeatedStratifiedKFold(n_splits=folds, n_repeats=repeats, random_state=seed)
    with warnings.catch_warnings(action="ignore", category=UserWarning):  # a small stratum is fine
        return [test for _, test in splitter.split(strata, strata)]


@dataclass(frozen=True)
class _Fold:
    """Its `scores` are multiplied by `sign`, so that higher means positive."""

    scores: FoldScores
    sign: int
    threshold: float
    chose_direction: bool

    @property
    def called(self) -> NDArray[np.bool_]:
        return self.scores.values >= self.sign * self.threshold


def _test(splits: _Splits, column: int, direction: str) -> list[_Fold]:
    """Choose direction and threshold on each split's training subjects, and test them."""
    positive, folds = splits.positive, []
    for in_test, all_scores in zip(splits.in_test, splits.scores, strict=True):
        scores = all_scores[:, column]
        train, test = ~in_test & np.isfinite(scores), in_test & np.isfinite(scores)
        if len(set(positive[train].tolist())) < 2:
            raise InterictalError("too few subjects: a training split holds only one class")
        learned = "low" if roc_auc_score(positive[train], scores[train]) < 0.5 else "high"
        sign = -1 if (learned if direction == "either" else direction) == "low" else 1
        threshold = sign * hull_threshold(sign * scores[train], positive[train])
        tested = FoldScores(splits.owners[test], positive[test], sign * scores[test])
        folds.append(_Fold(tested, sign, threshold, direction == "either"))
    return folds


def _figures(
    folds: Sequence[_Fold], strata: NDArray[np.intp], seed: int, is_learned: bool
) -> Performance:
    return performance_of(
        tested=[fold.scores for fold in folds],
        called=np.concatenate([fold.called for fold in folds]),
        strata=strata,
        seed=seed,
        is_learned=is_learned or folds[0].chose_direction,
        threshold=float(np.median([fold.threshold for fold in folds])),
        sign=sum(fold.sign for fold in folds),
    )


def performance_of(
    tested: Sequence[FoldScores],
    called: NDArray[np.bool_],
    strata: NDArray[np.intp],
    seed: int,
    is_learned: bool,
    threshold: float,
    sign: int,
) -> Performance:
    """`called` says who was called positive, in the order of the folds."""
    auc, (lowest, highest) = auc_with_interval(tested, strata, seed, is_learned)
    truth = np.concatenate([fold.positive for fold in tested])
    precision, recall, f1, _ = precision_recall_fscore_support(
        truth, called, average="binary", zero_division=0
    )
    return Performance(
        auc=round(auc, 4),
        auc_ci95=(round(lowest, 4), round(highest, 4)),
        threshold=round(threshold, 4),
        direction="below" if sign < 0 else "above",
        precision=round(float(precision), 4),
        recall=round(float(recall), 4),
        f1=round(float(f1), 4),
        accuracy=round(float((truth == called).mean()), 4),
        sensitivity=round(float(recall), 4),
        specificity=round(float((~called[~truth]).mean()), 4),
    )


def _fold_figures(fold: _Fold) -> dict[str, Any]:
    truth, called = fold.scores.positive, fold.called
    return {
        "subjects": len(truth),
        "sensitivity": float(called[truth].mean()) if truth.any() else None,
        "specificity": float((~called[~truth]).mean()) if not truth.all() else None,
        "threshold": float(fold.threshold),
    }
