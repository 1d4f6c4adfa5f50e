"""Fit what each method needs, then one ridge logistic regression over all their features."""

from functools import partial
from typing import cast

import numpy as np
from numpy.typing import NDArray
from sklearn.linear_model import LogisticRegression
from sklearn.preprocessing import StandardScaler

from interictal.background.methods.combined import Combined, features_by_group
from interictal.bundle.settings import Settings
from interictal.recording.arrays import Floats
from interictal_training.fitting.classifier import LogisticModel, subject_folds
from interictal_training.fitting.summary import FittedSummary, summary_graph
from interictal_training.fitting.trainer import Fitted, Layouts, TrainingSet
from interictal_training.graphs.building import once_for_settings
from interictal_training.methods.alpha_normality.fit import fit_distributions
from interictal_training.methods.base import TrainerWithStudy
from interictal_training.methods.combined.graphs import feature_graph, layout_of
from interictal_training.methods.combined.summary import summary
from interictal_training.methods.tensor_factors import decomposition
from interictal_training.methods.tensor_factors.fit import fit_factors
from interictal_training.study.classifier import map_picture, weights_section
from interictal_training.study.page import Section
from interictal_training.study.subjects import Study

_INVERSE_PENALTIES = (0.01, 0.03, 0.1, 0.3, 1.0)
_summary_graph = once_for_settings(lambda settings: summary_graph(summary(settings)))


class Ridge:
    """The penalty is tuned on the first call, which has all the training subjects."""

    def __init__(self, settings: Settings, columns: NDArray[np.intp]) -> None:
        self._inner, self._columns = settings.classifier, columns
        self._chosen: float | None = None

    def __call__(
        self, x: Floats, positive: NDArray[np.bool_], owners: NDArray[np.intp]
    ) -> LogisticModel:
        if self._chosen is None:
            losses = np.zeros(len(_INVERSE_PENALTIES))
            for train, test in subject_folds(positive, owners, self._inner.folds, self._inner.seed):
                models = (self._fit(x[train], positive[train], c) for c in _INVERSE_PENALTIES)
                wrong = np.where(positive[test], -1, 1)
                losses += [np.logaddexp(0, wrong * m.log_odds(x[test])).sum() for m in models]
            self._chosen = _INVERSE_PENALTIES[int(losses.argmin())]
        return self._fit(x, positive, self._chosen)

    def _fit(self, x: Floats, positive: NDArray[np.bool_], inverse_penalty: float) -> LogisticModel:
        scaler = StandardScaler().fit(x[:, self._columns])
        model = LogisticRegression(
            C=inverse_penalty, class_weight="balanced", solver="newton-cholesky", tol=1e-8
        )
        return LogisticModel(
            self._columns, scaler, model.fit(scaler.transform(x[:, self._columns]), positive)
        )


class CombinedTrainer(TrainerWithStudy):
    name = Combined.name
    paper = "Varatharajah et al. 2021, Urigüen et al. 2017, Myers et al. 2023 and Wagh et al."
    limits = (
        "Its features overlap, so no single weight or contribution should be read as a cause.",
        "It leaves out absolute power, but an amplifier's filter and noise can still move it.",
        "Healthy controls are an easier task than the people whom a clinic sees.",
    )
    layouts: Layouts = {"core": {}}  # noqa: RUF012
    needs_healthy = True
    uses_population = True

    def feature_graph(self, settings: Settings) -> bytes:
        return feature_graph(settings)

    def fit(self, settings: Settings, data: TrainingSet) -> Fitted:
        data.check_healthy()
        layout, population = layout_of(settings), data.population
        people = ([*map(layout.alpha_measurement, person)] for person in data.healthy.values())
        if "factors" not in population.fits:
            everyone = [layout.tensor.measurement(whole) for whole in population.everyone]
            healthy = [layout.tensor.measurement(whole) for whole in population.healthy]
            population.fits["factors"] = fit_factors(layout.tensor.settings, everyone, healthy)
        tables = {
            **fit_distributions(layout.alpha.settings, people),
            **decomposition.tables(*population.fits["factors"]),
        }
        groups = [group for group, names in features_by_group(settings).items() for _ in names]
        ridge = Ridge(settings, np.flatnonzero(np.isin(groups, settings.method.groups)))
        build = partial(summary, settings)
        return FittedSummary(settings, data, _summary_graph(settings), build, tables, [ridge])

    def study(self, study: Study, fitted: Fitted) -> list[Section]:
        model, settings = cast(FittedSummary, fitted), study.config.settings
        shares = [f"{band} share" for band in settings.method.bands_hz]
        maps = Section("Maps", [map_picture(study, model, shares)])
        return [*weights_section(model, Combined().feature_names(settings)), maps]
