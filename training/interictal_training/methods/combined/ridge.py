"""The classifier of `combined`: ridge logistic regression, on the groups of features that help."""

import numpy as np
from scipy.special import expit
from sklearn.linear_model import LogisticRegression
from sklearn.preprocessing import StandardScaler

from interictal.background.methods.combined import features_by_group
from interictal.bundle.settings import Settings
from interictal.recording.arrays import Flags, Floats, Indices
from interictal_training.fitting.classifier import LogisticModel, subject_folds

_INVERSE_PENALTIES = (0.01, 0.03, 0.1, 0.3, 1.0)


class Ridge:
    """The penalty and the groups are chosen on the first call, which has all training subjects.

    Groups are added one at a time, for as long as that lowers the log loss in the inner folds.
    """

    def __init__(self, settings: Settings) -> None:
        self._inner, self._method = settings.classifier, settings.method
        self._group_of = [
            group for group, names in features_by_group(settings).items() for _ in names
        ]
        self._chosen: tuple[tuple[str, ...], float] | None = None

    def __call__(self, x: Floats, positive: Flags, owners: Indices) -> LogisticModel:
        if self._chosen is None:
            self._chosen = self._choose(x, positive, owners)
        groups, inverse_penalty = self._chosen
        columns = self._columns(groups)
        scaler = StandardScaler().fit(x[:, columns])
        model = LogisticRegression(
            C=inverse_penalty, class_weight="balanced", solver="newton-cholesky", tol=1e-8
        )
        return LogisticModel(columns, scaler, model.fit(scaler.transform(x[:, columns]), positive))

    def _choose(self, x: Floats, positive: Flags, owners: Indices) -> tuple[tuple[str, ...], float]:
        folds = subject_folds(positive, owners, self._inner.folds, self._inner.seed)

        def best_penalty(groups: tuple[str, ...]) -> tuple[float, float, tuple[str, ...]]:
            chosen = x[:, self._columns(groups)]
            losses = sum(_losses(chosen, positive, train, test) for train, test in folds)
            return float(np.min(losses)), _INVERSE_PENALTIES[int(np.argmin(losses))], groups

        if not self._method.choose_groups:
            _, inverse_penalty, groups = best_penalty(self._method.groups)
            return groups, inverse_penalty
        loss, inverse_penalty, groups = min(best_penalty((group,)) for group in self._method.groups)
        while others := [group for group in self._method.groups if group not in groups]:
            larger = min(best_penalty((*groups, group)) for group in others)
            if larger[0] >= loss:
                break
            loss, inverse_penalty, groups = larger
        return groups, inverse_penalty

    def _columns(self, groups: tuple[str, ...]) -> Indices:
        return np.flatnonzero(np.isin(self._group_of, groups))


def _losses(x: Floats, positive: Flags, train: Indices, test: Indices) -> Floats:
    """The log loss on `test` for each penalty. A search makes thousands of these small fits, and
    Newton's method does each twenty times as fast as a call to scikit-learn.
    """
    spread = x[train].std(axis=0)
    design = np.column_stack(
        [np.ones(len(x)), (x - x[train].mean(axis=0)) / np.where(spread, spread, 1)]
    )
    known, truth = design[train], positive[train]
    balance = len(truth) / 2 / np.where(truth, truth.sum(), (~truth).sum())
    weights, losses = np.zeros(design.shape[1]), []
    for inverse_penalty in _INVERSE_PENALTIES:
        penalties = np.append(1e-9, np.full(x.shape[1], 1 / inverse_penalty))
        for _ in range(6):
            chances = expit(known @ weights)
            slope = known.T @ (balance * (chances - truth)) + penalties * weights
            curvature = (known.T * balance * chances * (1 - chances)) @ known + np.diag(penalties)
            weights = weights - np.linalg.solve(curvature, slope)
        wrong = np.where(positive[test], -1, 1)
        losses.append(np.logaddexp(0, wrong * (design[test] @ weights)).sum())
    return np.array(losses)
