"""Tensor factors, as training sees it."""

from typing import cast

from interictal.background.methods.tensor_factors import LOADINGS, TensorFactors
from interictal.bundle.settings import Settings
from interictal.recording.electrodes import BANANA, CORE, EPOC
from interictal_training.fitting.trainer import Fitted, Layouts, TrainingSet
from interictal_training.methods.base import TrainerWithStudy
from interictal_training.methods.tensor_factors.fit import FittedFactors
from interictal_training.methods.tensor_factors.graphs import feature_graph
from interictal_training.methods.tensor_factors.study import epoch_bootstraps, gallery
from interictal_training.study.classifier import weights_section
from interictal_training.study.page import Section
from interictal_training.study.subjects import Study

_LAYOUTS: Layouts = {
    "epoc": {"signal": {"channels": EPOC}},
    "core": {"signal": {"channels": CORE}},
    "banana": {
        "signal": {"channels": BANANA, "reference": []},
        "quality": {"max_dead_channels": 4},  # one electrode is in two pairs
    },
}


class TensorFactorsTrainer(TrainerWithStudy):
    name = TensorFactors.name
    paper = "Wagh et al."
    limits = (
        "The paper's factors came from 6,242 recordings; those of a few dozen are unsettled.",
        "The reference people's loadings are on factors that they helped to fit.",
        "Loadings of power follow the amplifier, and wPLI is higher when there are fewer epochs.",
    )
    layouts = _LAYOUTS
    uses_population = True
    folds, repeats = 10, 2

    def feature_graph(self, settings: Settings) -> bytes:
        return feature_graph(settings)

    def fit(self, settings: Settings, data: TrainingSet) -> Fitted:
        return FittedFactors(settings, data)

    def study(self, study: Study, fitted: Fitted) -> list[Section]:
        model = cast(FittedFactors, fitted)
        bootstraps = [epoch_bootstraps(study, study.cross_validate)] if study.cross_validate else []
        return [gallery(study, model), *weights_section(model, LOADINGS), *bootstraps]
