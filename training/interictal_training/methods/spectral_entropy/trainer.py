"""Spectral entropy, as training sees it."""

from typing import cast

from interictal.background.methods.spectral_entropy import VARIANTS, SpectralEntropy
from interictal.bundle.settings import Settings
from interictal.recording.electrodes import BANANA, CORE, EPOC
from interictal_training.fitting.trainer import Fitted, Layouts, TrainingSet
from interictal_training.methods.base import TrainerWithStudy
from interictal_training.methods.spectral_entropy.fit import FittedEntropy
from interictal_training.methods.spectral_entropy.graphs import feature_graph
from interictal_training.methods.spectral_entropy.study import sections
from interictal_training.study.page import Section
from interictal_training.study.subjects import Study

_LAYOUTS: Layouts = {
    "epoc": {"signal": {"channels": EPOC}},
    "core": {"signal": {"channels": CORE}},
    "banana": {
        "signal": {"channels": BANANA, "reference": []},
        "method": {"channels": ["P7-O1", "P8-O2", "P3-O1", "P4-O2"]},
        "quality": {"max_dead_channels": 4},  # one electrode is in two pairs
    },
}


class SpectralEntropyTrainer(TrainerWithStudy):
    name = SpectralEntropy.name
    paper = "Urigüen et al. 2017"
    limits = (
        "The paper studied 20 people with generalised epilepsy; other kinds may differ.",
        "Weak alpha raises the entropy, whether from age, drowsiness, open eyes or medication.",
    )
    patients_score = "either"
    layouts = _LAYOUTS
    folds, repeats = 5, 4
    searched = (VARIANTS[0],)

    def feature_graph(self, settings: Settings) -> bytes:
        return feature_graph(settings)

    def fit(self, settings: Settings, data: TrainingSet) -> Fitted:
        return FittedEntropy(settings, data)

    def study(self, study: Study, fitted: Fitted) -> list[Section]:
        return sections(study, cast(FittedEntropy, fitted))
