"""A head that turns a recording into one vector and, given two classes, classifies it."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
from spox import Var

from interictal.background.classifier import CUTOFFS
from interictal.background.measurement import Measurement
from interictal.bundle.graphs import Arrays, Graph, run_head
from interictal.bundle.settings import Settings
from interictal.recording.arrays import Floats
from interictal_training.fitting.averaging import finite_mean, mean_by_channel
from interictal_training.fitting.classifier import CalibratedClassifier, FitLogistic, LogisticModel
from interictal_training.fitting.guard import Guard
from interictal_training.fitting.own_classifier import OwnFit, OwnModel
from interictal_training.fitting.trainer import TrainingSet
from interictal_training.graphs.building import floats, op, serialise


@dataclass(frozen=True)
class Summary:
    """The untrained part of a head. `values` feed a classifier; `measures` are scores anyway."""

    inputs: dict[str, Var]
    values: Var
    measures: Var
    others: dict[str, Var]


def summary_graph(summary: Summary) -> Graph:
    outputs = {"values": summary.values, "scores": summary.measures, **summary.others}
    return Graph(serialise(summary.inputs, outputs), "the summary")


class FittedSummary:
    """A fitted method of that kind. The first of `fits` gives the probability, and the category."""

    def __init__(
        self,
        settings: Settings,
        data: TrainingSet,
        graph: Graph,
        build: Callable[[], Summary],
        tables: Arrays,
        fits: Sequence[FitLogistic],
    ) -> None:
        self._graph, self._build, self._tables = graph, build, tables
        self.classifiers: list[CalibratedClassifier] = []
        self.cutoffs: tuple[float, float] | None = None
        self.findings: tuple[str, ...] = ("It has no classifier, so it gives no probability.",)
        if not data.labelled:
            return
        x = np.array([self.values(person.measurements) for person in data.labelled])
        positive = np.array([person.positive for person in data.labelled])
        subjects = [person.subject for person in data.labelled]
        self._usual = np.nan_to_num(finite_mean(x))
        x = self._filled(x)
        self.training = x, positive
        if data.classifier is not None:
            fits = [OwnFit(data.classifier, settings.classifier.seed), *fits[1:]]
        self.classifiers = [
            CalibratedClassifier(fit, x, positive, subjects, settings.classifier) for fit in fits
        ]
        self._guard = Guard(x, settings.classifier.guard_quantile)
        self.cutoffs = low, high = self.classifiers[0].cutoffs
        unlikely = f"unlikely is {low:.2f} or less" if low >= 0 else "nothing counts as unlikely"
        likely = f"likely is {high:.2f} or more" if high <= 1 else "nothing counts as likely"
        final = self.classifiers[0].final
        if isinstance(final, OwnModel):
            uses = f"is the user's own {final.name}, in place of the method's, on all"
        else:
            uses = f"uses {np.count_nonzero(final.model.coef_)} of"
        self.findings = (
            f"The classifier {uses} {x.shape[1]} features. For a predictive value of "
            f"{settings.classifier.predictive_value:.0%} in its own out-of-fold predictions, "
            f"{unlikely}, and {likely}.",
        )

    def run(self, measurement: Measurement) -> Arrays:
        return run_head(self._graph, self._tables, measurement.features, measurement.working)

    def values(self, measurements: Sequence[Measurement]) -> Floats:
        """The mean over recordings of what a classifier sees."""
        return finite_mean(np.array([self.run(m)["values"] for m in measurements], dtype=float))

    def maps(self, measurements: Sequence[Measurement]) -> Floats:
        return mean_by_channel(self._graph, self._tables, measurements, "maps")

    def scores(self, subject: str, measurement: Measurement) -> Floats:
        outputs = self.run(measurement)
        chances = [
            c.probability(subject, self._filled(outputs["values"])) for c in self.classifiers
        ]
        return np.concatenate([chances, outputs["scores"]])

    def withholds(self, measurement: Measurement) -> bool:
        return (
            self._guard.distance(self._filled(self.run(measurement)["values"])) > self._guard.limit
        )

    def export(self) -> tuple[bytes, Arrays]:
        tables = dict(self._tables)
        if not self.classifiers:
            return self._graph.content, tables
        summary, final = self._build(), self.classifiers[0].final
        x = op.where(op.isnan(summary.values), floats(self._usual), summary.values)
        weights, centres, scales = np.zeros((3, len(self._usual)))
        intercept = 0.0
        if isinstance(final, LogisticModel):  # no other has a contribution for each feature
            weights[final.columns], intercept = final.model.coef_[0], final.model.intercept_[0]
            centres[final.columns], scales[final.columns] = final.centre_and_scale()
        per_unit = weights / np.where(weights, scales, 1)
        chances = [classifier.final.graph(x, len(weights)) for classifier in self.classifiers]
        outputs = {
            "scores": op.concat([*chances, summary.measures], axis=0),
            "values": summary.values,
            "contributions": op.mul(op.sub(x, floats(centres)), floats(per_unit)),
            "distance": self._guard.graph(x),
            **summary.others,
        }
        return serialise(summary.inputs, outputs), tables | {
            CUTOFFS: np.array(self.cutoffs),
            "weights": weights,
            "intercept": np.array(intercept),
            "distance_limit": np.array(self._guard.limit),
        }

    def disagreement(self, measurement: Measurement, outputs: Arrays) -> float:
        """Against scikit-learn's own prediction."""
        x = self._filled(self.run(measurement)["values"])
        pairs = zip(self.classifiers, outputs["scores"], strict=False)
        return float(
            np.max([0, *(abs(c.final.probability(x) - of_graph) for c, of_graph in pairs)])
        )

    def _filled(self, x: Floats) -> Floats:
        """A feature of a lobe that is wholly dead takes its usual value."""
        return np.where(np.isnan(x), self._usual, x)
