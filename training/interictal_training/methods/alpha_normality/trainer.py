"""Alpha normality, as training sees it."""

from interictal.background.methods.alpha_normality import AlphaNormality
from interictal.bundle.settings import Settings
from interictal_training.fitting.trainer import Fitted, Layouts, TrainingSet
from interictal_training.methods.alpha_normality.fit import FittedAlpha
from interictal_training.methods.alpha_normality.graphs import feature_graph
from interictal_training.methods.alpha_normality.study import sections
from interictal_training.methods.base import TrainerWithStudy
from interictal_training.study.page import Section
from interictal_training.study.subjects import Study

# Without C3, C4, P3 and P4, each of the paper's pairs takes a near neighbour.
_BACK = ["P7-T7", "P8-T8", "O1-P7", "O2-P8"]
_LAYOUTS: Layouts = {
    "epoc": {"signal": {"channels": ["F7-F3", "F8-F4", "T7-FC5", "T8-FC6", *_BACK]}},
    "core": {"signal": {"channels": ["F7-F3", "F8-F4", "T7-F3", "T8-F4", *_BACK]}},
}


class AlphaNormalityTrainer(TrainerWithStudy):
    name = AlphaNormality.name
    paper = "Varatharajah et al. 2021"
    limits = (
        "A low score is not specific to epilepsy, and a high one does not rule it out.",
        "Age, drowsiness, open eyes, medication and the amplifier all move the score.",
    )
    patients_score = "low"
    layouts = _LAYOUTS
    needs_healthy = True
    healthy_only = True
    folds, repeats = 5, 10

    def feature_graph(self, settings: Settings) -> bytes:
        return feature_graph(settings)

    def fit(self, settings: Settings, data: TrainingSet) -> Fitted:
        data.check_healthy()
        return FittedAlpha(settings, data.healthy)

    def study(self, study: Study, fitted: Fitted) -> list[Section]:
        return sections(study)
