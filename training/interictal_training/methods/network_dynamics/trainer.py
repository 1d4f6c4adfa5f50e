"""Network dynamics, as training sees it."""

from functools import partial
from typing import cast

import numpy as np
from numpy.typing import NDArray
from sklearn.linear_model import LogisticRegression
from sklearn.preprocessing import StandardScaler

from interictal.background.methods.network_dynamics import NetworkDynamics, metric_names
from interictal.bundle.settings import Settings
from interictal.frontend.settings import AVERAGE
from interictal.recording.arrays import Floats
from interictal.recording.electrodes import BANANA, CORE, EPOC
from interictal_training.fitting.classifier import LogisticModel
from interictal_training.fitting.summary import FittedSummary, summary_graph
from interictal_training.fitting.trainer import Fitted, Layouts, TrainingSet
from interictal_training.graphs.building import once_for_settings
from interictal_training.methods.base import TrainerWithStudy
from interictal_training.methods.network_dynamics.graphs import feature_graph
from interictal_training.methods.network_dynamics.selection import grouped_search, paper_features
from interictal_training.methods.network_dynamics.summary import summary
from interictal_training.study.classifier import map_picture, weights_section
from interictal_training.study.page import Section
from interictal_training.study.subjects import Study

_BEHIND = {"temporal": ["T7", "T8"], "parietal": ["P7", "P8"], "occipital": ["O1", "O2"]}
_FRONTAL = ["F3", "F4", "F7", "F8"]
_LAYOUTS: Layouts = {
    "epoc": {  # FC5 and FC6 are the headset's nearest to C3 and C4
        "signal": {"channels": [n for n in EPOC if n[:2] != "FC"], "reference": ["FC5", "FC6"]},
        "method": {"lobes": {"frontal": ["AF3", "AF4", *_FRONTAL], **_BEHIND}},
    },
    "core": {
        "signal": {"channels": CORE, "reference": AVERAGE},
        "method": {"lobes": {"frontal": _FRONTAL, **_BEHIND}},
    },
    # The two chains of a side close a loop, so one of its pairs is the sum of the others.
    "banana": {
        "signal": {
            "channels": [n for n in BANANA if n not in ("Fp1-F3", "Fp2-F4")],
            "reference": [],
        },
        "method": {
            "lobes": {
                "frontal": ["Fp1-F7", "Fp2-F8", "F3-C3", "F4-C4"],
                "temporal": ["F7-T7", "F8-T8", "T7-P7", "T8-P8"],
                "parietal": ["C3-P3", "C4-P4"],
                "occipital": ["P7-O1", "P8-O2", "P3-O1", "P4-O2"],
            }
        },
        "quality": {"max_dead_channels": 4},
    },
}
_summary_graph = once_for_settings(lambda settings: summary_graph(summary(settings)))


def fit_logistic(
    settings: Settings, x: Floats, positive: NDArray[np.bool_], _: NDArray[np.intp]
) -> LogisticModel:
    """Select candidates, and let an L1 penalty thin them."""
    method = settings.method
    if method.features == "paper":
        columns = paper_features(settings)
    else:
        columns = grouped_search(settings, StandardScaler().fit_transform(x), positive)
    scaler = StandardScaler().fit(x[:, columns])
    model = LogisticRegression(
        C=method.inverse_penalty,
        l1_ratio=1,
        solver="liblinear",
        class_weight="balanced",
        random_state=settings.classifier.seed,
    )
    return LogisticModel(columns, scaler, model.fit(scaler.transform(x[:, columns]), positive))


class NetworkDynamicsTrainer(TrainerWithStudy):
    name = NetworkDynamics.name
    paper = "Myers et al. 2023"
    limits = (
        "These are not the weights of EpiScalp, whose intercept and scaling were not published.",
        "The paper's controls mostly had functional seizures; healthy controls are an easier task.",
        "The features follow the reference electrodes, and absolute power follows the amplifier.",
    )
    layouts = _LAYOUTS

    def feature_graph(self, settings: Settings) -> bytes:
        return feature_graph(settings)

    def fit(self, settings: Settings, data: TrainingSet) -> Fitted:
        graph, build = _summary_graph(settings), partial(summary, settings)
        return FittedSummary(settings, data, graph, build, {}, [partial(fit_logistic, settings)])

    def study(self, study: Study, fitted: Fitted) -> list[Section]:
        model, settings = cast(FittedSummary, fitted), study.config.settings
        maps = Section("Maps", [map_picture(study, model, metric_names(settings))])
        return [*weights_section(model, NetworkDynamics().feature_names(settings)), maps]
