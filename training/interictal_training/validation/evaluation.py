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

    def to_dict(self) -> dict[str, Any]:
        """The figures, without anything about single subjects."""
        values = asdict(replace(self, predictions=None))
        del values["predictions"], values["curves"]
        return values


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
    strata = np.bincount(owners, 1 + positive).astype(np.intp)  # one class, the other, or both
    most_folds = min(*counts.values(), int(np.bincount(strata).max()))
    folds = min(config.evaluation.folds or trainer.folds, most_folds)
    repeats = config.evaluation.repeats or trainer.repeats

    splits, rows = [], []
    for held_out in _splits(strata, folds, repeats, seed):
        hidden = set(subjects[held_out].tolist())
        known = [recording for recording in recordings if recording.entry.subject not in hidden]
        fitted = trainer.fit(config.settings, training_set(known, target, population, in_fold=True))
        scores = np.array(
            [mean_scores(fitted, person.subject, person.measurements) for person in labelled]
        )
        splits.append((np.isin(owners, held_out), scores))
        rows += _predictions(fitted, labelled, scores[:, 0], hidden)
    predictions = performance.gather(rows) if rows else None

    direction = "either"
    if predictions:
        direction = "high"
    elif target.patients:
        direction = trainer.patients_score
    method = BACKGROUND_METHODS[config.method]
    names, headline = method.variants(config.settings, classified=predictions is not None)
    variants, curves = {}, {}
    for column, name in enumerate(names):
        if not predictions or name.startswith(PROBABILITY):
            of_variant = [(in_test, scores[:, column]) for in_test, scores in splits]
            way = direction
            if UNUSUALNESS in names:  # which is high in patients; the others may go either way
                way = "high" if name == UNUSUALNESS else "either"
            learned = bool(predictions) or way == "either" or name in trainer.searched
            variants[name], curves[name] = _figures(
                of_variant, owners, positive, strata, way, learned, seed
            )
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
        categories=performance.categories(predictions) if predictions else None,
        calibration=performance.calibration(predictions) if predictions else None,
        predictions=predictions,
        curves=curves,
    )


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
    is_learned: bool,
    seed: int,
) -> tuple[Performance, Floats]:
    """Choose direction and threshold on each split's training subjects, and test them."""
    tested, called, signs, thresholds = [], [], [], []
    for in_test, scores in splits:
        train, test = ~in_test & np.isfinite(scores), in_test & np.isfinite(scores)
        if len(set(positive[train].tolist())) < 2:
            raise InterictalError("too few subjects: a training split holds only one class")
        learned = "low" if roc_auc_score(positive[train], scores[train]) < 0.5 else "high"
        sign = -1 if (learned if direction == "either" else direction) == "low" else 1
        threshold = hull_threshold(sign * scores[train], positive[train])
        tested.append(FoldScores(owners[test], positive[test], sign * scores[test]))
        called.append(sign * scores[test] >= threshold)
        signs.append(sign)
        thresholds.append(sign * threshold)
    auc, (lowest, highest) = auc_with_interval(tested, strata, seed, is_learned)
    truth, calls = np.concatenate([fold.positive for fold in tested]), np.concatenate(called)
    precision, recall, f1, _ = precision_recall_fscore_support(
        truth, calls, average="binary", zero_division=0
    )
    figures = Performance(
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
    return figures, mean_curve(tested)
