"""Fit what each method needs, then one ridge logistic regression over all their features."""

from dataclasses import replace
from functools import partial
from typing import cast

from interictal.background.methods.combined import Combined
from interictal.bundle.settings import Settings
from interictal_training.fitting.summary import FittedSummary, summary_graph
from interictal_training.fitting.trainer import Fitted, Layouts, TrainingSet
from interictal_training.graphs.building import once_for_settings
from interictal_training.methods.alpha_normality.fit import fit_distributions
from interictal_training.methods.base import TrainerWithStudy
from interictal_training.methods.combined.graphs import feature_graph, layout_of
from interictal_training.methods.combined.ridge import Ridge
from interictal_training.methods.combined.summary import summary
from interictal_training.methods.combined.unusualness import FittedUnusualness
from interictal_training.methods.tensor_factors import decomposition
from interictal_training.methods.tensor_factors.fit import fit_factors
from interictal_training.study.classifier import map_picture, weights_section
from interictal_training.study.page import Section
from interictal_training.study.subjects import Study

_summary_graph = once_for_settings(lambda settings: summary_graph(summary(settings)))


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
            fitted_on = population.everyone if settings.method.classify else population.healthy
            everyone = [layout.tensor.measurement(whole) for whole in fitted_on]
            healthy = [layout.tensor.measurement(whole) for whole in population.healthy]
            population.fits["factors"] = fit_factors(layout.tensor.settings, everyone, healthy)
        tables = {
            **fit_distributions(layout.alpha.settings, people),
            **decomposition.tables(*population.fits["factors"]),
        }
        graph, build = _summary_graph(settings), partial(summary, settings)
        if not settings.method.classify:
            data = replace(data, labelled=[])
        if settings.method.unusualness and not data.labelled:
            return FittedUnusualness(settings, data, graph, build, tables)
        return FittedSummary(settings, data, graph, build, tables, [Ridge(settings)])

    def study(self, study: Study, fitted: Fitted) -> list[Section]:
        model, settings = cast(FittedSummary, fitted), study.config.settings
        shares = [f"{band} share" for band in settings.method.bands_hz]
        maps = Section("Maps", [map_picture(study, model, shares)])
        return [*weights_section(model, Combined().feature_names(settings)), maps]
