"""Decompose the population, and classify by the loadings (Wagh et al.)."""

import warnings
from collections.abc import Sequence
from functools import partial

import numpy as np
from numpy.typing import NDArray
from sklearn.exceptions import ConvergenceWarning
from sklearn.linear_model import LogisticRegression
from sklearn.metrics import roc_auc_score
from sklearn.preprocessing import RobustScaler

from interictal.background.measurement import Measurement
from interictal.background.methods.tensor_factors import FACTORS, LOADINGS, TENSORS, feature_sets
from interictal.bundle.graphs import Graph
from interictal.bundle.settings import Settings
from interictal.errors import InterictalError
from interictal.recording.arrays import Floats
from interictal_training.fitting.classifier import LogisticModel, subject_folds
from interictal_training.fitting.summary import FittedSummary, summary_graph
from interictal_training.fitting.trainer import TrainingSet
from interictal_training.graphs.building import once_for_settings, serialise
from interictal_training.methods.tensor_factors import decomposition
from interictal_training.methods.tensor_factors.decomposition import Factors, decompose
from interictal_training.methods.tensor_factors.graphs import pairs, slices, summary
from interictal_training.methods.tensor_factors.priors import spectral_priors

_MIXES = np.linspace(0, 1, 11)  # the elastic net's share of L1


@once_for_settings
def _graphs(settings: Settings) -> tuple[Graph, Graph]:
    features, matrices = slices(settings)
    return Graph(serialise({"features": features}, matrices), "the slices"), summary_graph(
        summary(settings)
    )


def build_tensor(settings: Settings, measurements: Sequence[Measurement], name: str) -> Floats:
    """``(frequencies, rows, recordings)``, with NaN in the rows of dead channels."""
    graph, size = _graphs(settings)[0], len(settings.signal.channels)
    first, second = (np.arange(size), np.arange(size)) if name == "power" else pairs(size)
    tensor = np.empty((settings.method.top_hz, len(first), len(measurements)))
    for index, measurement in enumerate(measurements):
        sound = measurement.working[first] & measurement.working[second]
        matrix = graph.run({"features": measurement.features})[name]
        tensor[..., index] = np.where(sound, matrix.T, np.nan)
    return tensor


def fit_factors(
    settings: Settings, population: Sequence[Measurement], healthy: Sequence[Measurement]
) -> tuple[Factors, Factors]:
    """Power first, from the priors; then connectivity, with the frequency factors frozen."""
    if len(population) < len(FACTORS):
        raise InterictalError(
            f"too few recordings: {len(FACTORS)} factors need as many, not {len(population)}"
        )
    steps, tensor = settings.method.iterations, build_tensor(settings, population, "power")
    spectra = np.nanmean(build_tensor(settings, healthy, "power") if healthy else tensor, axis=1).T
    power = decompose(tensor, spectral_priors(spectra, np.nanmin(tensor)), steps, frozen=False)
    links = build_tensor(settings, population, "connectivity")
    return power, decompose(links, power.spectra, steps, frozen=True)


class ElasticNet:
    """Robust scaling and class-weighted logistic regression. The mix is tuned on the first call.

    That call has all the training subjects. The models that only calibrate it reuse its mix.
    """

    def __init__(self, settings: Settings, features: str) -> None:
        tensors = TENSORS if features == "both" else (features,)
        names = [
            f"{factor}-{tensor}" for tensor in tensors for factor in settings.method.physiological
        ]
        self._columns = np.flatnonzero(np.isin(LOADINGS, names))
        self._settings = settings
        self._mix: float | None = None

    def __call__(
        self, x: Floats, positive: NDArray[np.bool_], owners: NDArray[np.intp]
    ) -> LogisticModel:
        if self._mix is None:
            inner = self._settings.classifier
            aucs = np.zeros(len(_MIXES))
            for train, test in subject_folds(positive, owners, inner.folds, inner.seed):
                if 0 < positive[test].mean() < 1:
                    models = (self._fit(x[train], positive[train], mix) for mix in _MIXES)
                    aucs += [roc_auc_score(positive[test], m.log_odds(x[test])) for m in models]
            self._mix = float(_MIXES[aucs.round(9).argmax()])
        return self._fit(x, positive, self._mix)

    def _fit(self, x: Floats, positive: NDArray[np.bool_], mix: float) -> LogisticModel:
        scaler = RobustScaler().fit(x[:, self._columns])
        model = LogisticRegression(
            C=self._settings.method.inverse_penalty,
            l1_ratio=mix,
            solver="saga",
            class_weight="balanced",
            max_iter=300,
            tol=1e-3,
            random_state=self._settings.classifier.seed,
        )
        with warnings.catch_warnings(action="ignore", category=ConvergenceWarning):
            return LogisticModel(
                self._columns, scaler, model.fit(scaler.transform(x[:, self._columns]), positive)
            )


class FittedFactors(FittedSummary):
    """The factors are fitted on a separate population if there is one, else on the training set."""

    def __init__(self, settings: Settings, data: TrainingSet) -> None:
        population = data.population
        if (factors := population.fits.get("factors")) is None:
            factors = population.fits["factors"] = fit_factors(
                settings, population.everyone, population.healthy
            )
        self.factors: tuple[Factors, Factors] = factors
        fits = [ElasticNet(settings, name) for name in feature_sets(settings)]
        tables = decomposition.tables(*self.factors)
        super().__init__(
            settings, data, _graphs(settings)[1], partial(summary, settings), tables, fits
        )
        peaks = (
            f"{name} {hz} Hz"
            for name, hz in zip(FACTORS, 1 + factors[0].spectra.argmax(axis=0), strict=True)
        )
        count = len(population.everyone)
        self.findings = (
            f"Factors of {count} recordings peak at: {', '.join(peaks)}.",
            *decomposition.doubts(factors[0]),
            *self.findings,
        )
