"""A logistic model whose probabilities and cut-offs come from out-of-fold predictions."""

import copy
import warnings
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.special import expit
from sklearn.linear_model import LogisticRegression
from sklearn.model_selection import StratifiedGroupKFold
from sklearn.pipeline import make_pipeline
from spox import Var

from interictal.bundle.settings import ClassifierSettings
from interictal.errors import InterictalError
from interictal.recording.arrays import Floats
from interictal_training.fitting.conversion import converted, inline_classifier
from interictal_training.fitting.own_classifier import OwnModel
from interictal_training.graphs.building import integers, op, reshape

FEWEST_IN_A_CLASS = 4
_LEAST_SLOPE = 0.01  # a model that did worse than chance becomes flat, and is not turned round


@dataclass(frozen=True)
class LogisticModel:
    """A fitted scikit-learn scaler and logistic regression, on some `columns`."""

    columns: NDArray[np.intp]
    scaler: Any
    model: Any

    def log_odds(self, x: Floats) -> Floats:
        centre, scale = self.centre_and_scale()
        standardised = (x[..., self.columns] - centre) / scale
        return standardised @ self.model.coef_[0] + self.model.intercept_[0]

    def centre_and_scale(self) -> tuple[Floats, Floats]:
        robust = hasattr(self.scaler, "center_")
        return self.scaler.center_ if robust else self.scaler.mean_, self.scaler.scale_

    def calibrated(self, slope: float, offset: float) -> "LogisticModel":
        model = copy.deepcopy(self.model)
        model.coef_, model.intercept_ = slope * model.coef_, slope * model.intercept_ + offset
        return LogisticModel(self.columns, self.scaler, model)

    def probability(self, x: Floats) -> float:
        """scikit-learn's own prediction."""
        return float(self.model.predict_proba(self.scaler.transform(x[None, self.columns]))[0, 1])

    def graph(self, x: Var, features: int) -> Var:
        """The probability, of shape ``(1,)``."""
        model = converted(make_pipeline(self.scaler, self.model), len(self.columns))
        chances = inline_classifier(model, op.gather(x, integers(self.columns)))
        return op.gather(reshape(chances, 2), integers([1]))


# From features without NaN, their classes and their subjects' numbers, with any selection inside.
# It is called first with all the training subjects, and then with parts of them.
FitLogistic = Callable[[Floats, NDArray[np.bool_], NDArray[np.intp]], LogisticModel | OwnModel]


class CalibratedClassifier:
    """`final` has seen every subject. Each is also scored by a model that has not seen them."""

    def __init__(
        self,
        fit: FitLogistic,
        x: Floats,
        positive: NDArray[np.bool_],
        subjects: Sequence[str],
        settings: ClassifierSettings,
    ) -> None:
        if (fewest := int(min(positive.sum(), (~positive).sum()))) < FEWEST_IN_A_CLASS:
            raise InterictalError(
                f"too few subjects: a classifier needs {FEWEST_IN_A_CLASS} of each class to train "
                f"on, and has {fewest}"
            )
        owners = np.unique(subjects, return_inverse=True)[1]
        final, log_odds = fit(x, positive, owners), np.empty(len(x))
        unseen: dict[str, LogisticModel | OwnModel] = {}
        for train, test in subject_folds(positive, owners, settings.folds, settings.seed):
            model = fit(x[train], positive[train], owners[train])
            log_odds[test] = model.log_odds(x[test])
            unseen |= {subjects[row]: model for row in test.tolist()}
        self.slope, self._offset = platt(log_odds, positive)
        self.final = final.calibrated(self.slope, self._offset)
        self._unseen = unseen
        probabilities = expit(self.slope * log_odds + self._offset)
        self.cutoffs = cutoffs(probabilities, positive, settings.predictive_value)

    def probability(self, subject: str, x: Floats) -> float:
        if subject not in self._unseen:
            return float(expit(self.final.log_odds(x)))
        return float(expit(self.slope * self._unseen[subject].log_odds(x) + self._offset))


def subject_folds(
    positive: NDArray[np.bool_], owners: NDArray[np.intp], folds: int, seed: int
) -> list[tuple[NDArray[np.intp], NDArray[np.intp]]]:
    """Stratified training and test rows, with no subject in both."""
    folds = int(min(folds, positive.sum(), (~positive).sum()))
    splitter = StratifiedGroupKFold(folds, shuffle=True, random_state=seed)
    with warnings.catch_warnings(action="ignore", category=UserWarning):
        return [split for split in splitter.split(positive, positive, owners) if len(split[1])]


def platt(log_odds: Floats, positive: NDArray[np.bool_]) -> tuple[float, float]:
    """Slope and offset by Platt's method, whose softened targets keep both finite."""
    positives, negatives = positive.sum(), (~positive).sum()
    targets = np.where(positive, (positives + 1) / (positives + 2), 1 / (negatives + 2))
    # Each subject appears in both classes, weighted by their target.
    twice, classes = np.tile(log_odds, 2)[:, None], np.repeat([1, 0], len(log_odds))
    weights = np.concatenate([targets, 1 - targets])
    fit = LogisticRegression(C=1e4).fit(twice, classes, sample_weight=weights)
    if fit.coef_[0, 0] < _LEAST_SLOPE:
        return _LEAST_SLOPE, float(np.log(positives / negatives) - _LEAST_SLOPE * log_odds.mean())
    return float(fit.coef_[0, 0]), float(fit.intercept_[0])


def cutoffs(
    probabilities: Floats, positive: NDArray[np.bool_], predictive_value: float
) -> tuple[float, float]:
    """The widest ranges, on each side of a half, in which that share is right; -1 or 2 for none.

    The share is Laplace's estimate, so that a lucky run of a few subjects is not enough.
    """

    def lowest(chances: Floats, right: NDArray[np.bool_]) -> float:
        order = np.argsort(-chances, kind="stable")
        counts = np.arange(1, len(order) + 1)
        ends_a_tie = np.append(np.diff(chances[order]) < 0, True)
        good = (
            (np.cumsum(right[order]) + 1 >= predictive_value * (counts + 2))
            & right[order]
            & ends_a_tie
        )
        good &= chances[order] > 0.5
        return float(chances[order][good].min(initial=2))

    return 1 - lowest(1 - probabilities, ~positive), lowest(probabilities, positive)
