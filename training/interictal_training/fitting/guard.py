"""How far a recording's features lie from those of the training, so that a model can abstain."""

import numpy as np
from scipy import stats
from spox import Var

from interictal.recording.arrays import Floats
from interictal_training.graphs.building import floats, op

_CAP = 10.0  # one wild feature should not decide alone
_FOLDS = 20


class Guard:
    """The distance is the root mean square of robust z-scores.

    Its limit is a quantile of the training subjects' own distances, each measured without them.
    """

    def __init__(self, x: Floats, quantile: float) -> None:
        self.centre, self.inverse_scale = _robust(x)
        folds, distances = np.arange(len(x)) % _FOLDS, np.empty(len(x))
        for fold in np.unique(folds):
            distances[folds == fold] = _distance(x[folds == fold], *_robust(x[folds != fold]))
        self.limit = float(np.quantile(distances, quantile, method="higher"))

    def distance(self, x: Floats) -> float:
        return float(_distance(x, self.centre, self.inverse_scale))

    def graph(self, x: Var) -> Var:
        z = op.abs(op.mul(op.sub(x, floats(self.centre)), floats(self.inverse_scale)))
        capped = op.min([z, floats(_CAP)])
        return op.sqrt(op.reduce_mean(op.mul(capped, capped), keepdims=0))


def _robust(x: Floats) -> tuple[Floats, Floats]:
    """Medians, and one over each deviation; 0 for a feature that does not vary."""
    scale = np.maximum(stats.iqr(x, axis=0, scale="normal"), x.std(axis=0) / 2)
    varies = scale > 1e-6 * np.abs(x).max(axis=0)
    return np.median(x, axis=0), varies / np.where(varies, scale, 1)


def _distance(x: Floats, centre: Floats, inverse_scale: Floats) -> Floats:
    return np.sqrt(np.square(np.minimum(np.abs(x - centre) * inverse_scale, _CAP)).mean(axis=-1))
