"""A user's own scikit-learn classifier, in the place of a method's logistic model."""

import warnings
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.special import expit, logit
from sklearn.base import clone
from sklearn.pipeline import Pipeline
from sklearn.svm import SVC, NuSVC
from spox import Var

from interictal.errors import InterictalError, one_line
from interictal.recording.arrays import Floats
from interictal_training.fitting.conversion import converted, inline_classifier
from interictal_training.graphs.building import floats, integers, op, reshape

_SUREST = 1 - 1e-3  # trees give probabilities of exactly 0 and 1, which have no log-odds


@dataclass(frozen=True)
class OwnModel:
    """It sees single precision, as its graph will. `slope` and `offset` calibrate its log-odds."""

    estimator: Any
    slope: float = 1.0
    offset: float = 0.0

    @property
    def name(self) -> str:
        steps = getattr(self.estimator, "steps", [("", self.estimator)])
        return type(steps[-1][1]).__name__

    def log_odds(self, x: Floats) -> Floats:
        rows = np.atleast_2d(x).astype(np.float32)
        if hasattr(self.estimator, "predict_proba"):
            own = logit(
                np.clip(
                    self.estimator.predict_proba(rows)[:, 1].astype(float), 1 - _SUREST, _SUREST
                )
            )
        else:
            own = self.estimator.decision_function(rows)
        return (self.slope * own + self.offset).reshape(x.shape[:-1])

    def calibrated(self, slope: float, offset: float) -> "OwnModel":
        return replace(self, slope=slope, offset=offset)

    def probability(self, x: Floats) -> float:
        return float(expit(self.log_odds(x)))

    def graph(self, x: Var, features: int) -> Var:
        """The probability, of shape ``(1,)``."""
        last = self.estimator
        if isinstance(last, Pipeline):  # skl2onnx fails on some whole pipelines, but not on parts
            if len(last) > 1:
                x = inline_classifier(converted(last[:-1], features), x)
            last, features = last[-1], last[-1].n_features_in_
        answers = inline_classifier(converted(last, features), x)
        gives_probability = hasattr(last, "predict_proba")
        comes_first = isinstance(last, SVC | NuSVC) and not gives_probability  # as in libsvm
        own = op.gather(reshape(answers, -1), integers([0 if comes_first else -1]))
        if gives_probability:
            chance = op.clip(own, floats(1 - _SUREST), floats(_SUREST))
            own = op.log(op.div(chance, op.sub(floats(1), chance)))
        return op.sigmoid(op.add(op.mul(own, floats(self.slope)), floats(self.offset)))


@dataclass(frozen=True)
class OwnFit:
    """Fits a copy, with the seed wherever it has none, so that training can be repeated."""

    estimator: Any
    seed: int

    def __call__(self, x: Floats, positive: NDArray[np.bool_], _: NDArray[np.intp]) -> OwnModel:
        estimator = clone(self.estimator)
        unseeded = [
            k for k, v in estimator.get_params().items() if k.endswith("random_state") and v is None
        ]
        estimator.set_params(**dict.fromkeys(unseeded, self.seed))
        try:
            with warnings.catch_warnings(action="ignore"):  # it is fitted many times
                return OwnModel(estimator.fit(x.astype(np.float32), positive.astype(int)))
        except ValueError as error:
            raise InterictalError(f"the classifier cannot be fitted: {one_line(error)}") from error
