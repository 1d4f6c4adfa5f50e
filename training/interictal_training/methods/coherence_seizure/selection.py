"""Ridge logistic regression with Wald p-values, and backward selection by them."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.special import expit, ndtr

from interictal.recording.arrays import Floats, Singles

_ALPHA, _MOST_DROPPED, _FEWEST = 0.05, 0.05, 5
_REFRESH = 8  # rounds between new curvatures; in between, the old one is cut down to size


class Logistic:
    """A fit that features can be dropped from cheaply. The classes weigh the same.

    Column 0 is the intercept. `ridge` penalises the mean loss, so it does not fade with more data.
    """

    def __init__(self, x: Singles, positive: NDArray[np.bool_], ridge: float) -> None:
        self._x = np.vstack([np.ones(len(x), dtype=np.float32), x.T])
        self._y, self._ridge = positive, ridge
        self._share = np.where(positive, 0.5 / positive.sum(), 0.5 / (~positive).sum())
        self.weights = np.zeros(len(self._x))
        self._rounds = 0
        self._inverse: Any = None  # of the curvature
        for _ in range(4):
            self._curve()
            self._descend()

    def p_values(self) -> Floats:
        """Of the features. Windows overlap and follow each other, so these only rank them."""
        effective = 1 / np.square(self._share).sum()
        return 2 * ndtr(-np.abs(self.weights) / np.sqrt(np.diag(self._inverse) / effective))[1:]

    def keep(self, features: NDArray[np.bool_]) -> None:
        kept, inverse = np.append(True, features), self._inverse
        across = inverse[np.ix_(kept, ~kept)]
        lost = np.linalg.solve(inverse[np.ix_(~kept, ~kept)], across.T)
        self._inverse = inverse[np.ix_(kept, kept)] - across @ lost
        self.weights = self.weights[kept] - lost.T @ self.weights[~kept]
        self._x, self._rounds = self._x[kept], self._rounds + 1
        if self._rounds % _REFRESH == 0 or len(self._x) < 50:
            self._curve()
        self._descend()

    def _curve(self) -> None:
        chances = expit(self._log_odds(self.weights))
        scaled = self._x * np.sqrt(self._share * chances * (1 - chances)).astype(np.float32)
        self._inverse = np.linalg.inv(scaled @ scaled.T + np.diag(self._penalties() + 1e-9))

    def _descend(self) -> None:
        """Newton's steps on the stored curvature, each halved until it helps."""
        for _ in range(3):
            errors = self._share * (expit(self._log_odds(self.weights)) - self._y)
            step = self._inverse @ (
                self._x @ errors.astype(np.float32) + self._penalties() * self.weights
            )
            before = self._loss(self.weights)
            tries = (self.weights - step / 2**halvings for halvings in range(8))
            self.weights = next((w for w in tries if self._loss(w) <= before), self.weights)

    def _penalties(self) -> Floats:
        return np.append(0, np.full(len(self._x) - 1, self._ridge))

    def _log_odds(self, weights: Floats) -> Floats:
        return (weights.astype(np.float32) @ self._x).astype(float)

    def _loss(self, weights: Floats) -> float:
        losses = np.logaddexp(0, np.where(self._y, -1, 1) * self._log_odds(weights))
        return float(self._share @ losses + self._penalties() @ weights**2 / 2)


def backward(fits: Sequence[Logistic]) -> Iterator[NDArray[np.intp]]:
    """Yield the features left in each round, with `fits` fitted on them.

    A round drops up to 5% of the features, those with a mean p over 0.05; or else the worst two.
    """
    features = np.arange(len(fits[0].weights) - 1)
    yield features
    while len(features) >= _FEWEST:
        p = np.mean([fit.p_values() for fit in fits], axis=0)
        count = max(2, min(int((p > _ALPHA).sum()), int(_MOST_DROPPED * len(features))))
        kept = ~np.isin(np.arange(len(features)), np.argsort(-p, kind="stable")[:count])
        for fit in fits:
            fit.keep(kept)
        features = features[kept]
        yield features
