"""`combined` fitted on healthy people alone: the mean of all features' deviations from theirs.

Where the papers agree on the way that a feature moves in disease, only that way counts as
unusual. So very strong alpha is not. The other features count either way.
"""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from interictal.background.measurement import Measurement
from interictal.background.methods.combined import Combined
from interictal.bundle.graphs import Arrays, Graph
from interictal.bundle.settings import Settings
from interictal.recording.arrays import Floats
from interictal_training.fitting.averaging import finite_mean
from interictal_training.fitting.summary import FittedSummary, Summary
from interictal_training.fitting.trainer import TrainingSet
from interictal_training.graphs.building import argument, floats, op, reshape, serialise, sum_over

_CAP = 6.0  # so that one wild feature does not decide alone
_USUAL_SIZE = 0.8  # the mean size of a standard normal deviation
_HIGH_IS_UNUSUAL = ("spectral entropy", "delta share", "theta share")
_LOW_IS_UNUSUAL = ("alpha normality", "normality of", "alpha share", "peak alpha")


def directions(settings: Settings) -> Floats:
    """For each feature 1, -1, or 0 for either way."""

    def direction(name: str) -> int:
        if name.endswith("left against right") or name.startswith(_HIGH_IS_UNUSUAL):
            return 1
        return -1 if name.startswith(_LOW_IS_UNUSUAL) else 0

    return np.array([direction(name) for name in Combined().feature_names(settings)], dtype=float)


class FittedUnusualness(FittedSummary):
    """Each healthy person is scored against the others."""

    def __init__(
        self,
        settings: Settings,
        data: TrainingSet,
        graph: Graph,
        build: Callable[[], Summary],
        tables: Arrays,
    ) -> None:
        super().__init__(settings, replace(data, labelled=[]), graph, build, tables, [])
        self._directions = directions(settings)
        self._healthy = {who: self.values(person) for who, person in data.healthy.items()}
        self.findings = ("It was fitted on healthy people alone, so it gives no probability.",)

    def scores(self, subject: str, measurement: Measurement) -> Floats:
        outputs = self.run(measurement)
        return np.append(self._unusualness(outputs["values"], subject), outputs["scores"])

    def export(self) -> tuple[bytes, Arrays]:
        summary, size = self._build(), len(self._directions)
        centre, inverse_scale = argument(np.float32, size), argument(np.float32, size)
        deviations = op.mul(op.sub(summary.values, centre), inverse_scale)
        is_known = op.not_(op.isnan(deviations))
        deviations = op.clip(op.where(is_known, deviations, floats(0)), floats(-_CAP), floats(_CAP))
        either_way = op.mul(
            op.sub(op.abs(deviations), floats(_USUAL_SIZE)), floats(self._directions == 0)
        )
        excesses = op.add(op.mul(deviations, floats(self._directions)), either_way)
        known = op.cast(is_known, to=np.float32)
        mean = op.div(sum_over(op.mul(excesses, known), 0), sum_over(known, 0))
        outputs = {
            "scores": op.concat([reshape(mean, 1), summary.measures], axis=0),
            "values": summary.values,
            "deviations": deviations,
            "excesses": excesses,
            **summary.others,
        }
        inputs = summary.inputs | {"healthy_centre": centre, "healthy_inverse_scale": inverse_scale}
        fitted = (x.astype(np.float32) for x in self._centre_and_inverse_scale(None))
        tables = dict(zip(("healthy_centre", "healthy_inverse_scale"), fitted, strict=True))
        return serialise(inputs, outputs), {**self._tables, **tables}

    def disagreement(self, measurement: Measurement, outputs: Arrays) -> float:
        return abs(
            self._unusualness(self.run(measurement)["values"], None) - float(outputs["scores"][0])
        )

    def _centre_and_inverse_scale(self, without: str | None) -> tuple[Floats, Floats]:
        x = np.array([values for who, values in self._healthy.items() if who != without])
        centre = finite_mean(x)
        scale = np.sqrt(finite_mean(np.square(x - centre)))
        varies = scale > 1e-5 * np.abs(centre)
        return centre, varies / np.where(varies, scale, 1)

    def _unusualness(self, values: Floats, without: str | None) -> float:
        centre, inverse_scale = self._centre_and_inverse_scale(without)
        deviations = np.clip((values - centre) * inverse_scale, -_CAP, _CAP)
        either_way = np.abs(deviations) - _USUAL_SIZE
        return float(
            np.nanmean(np.where(self._directions, self._directions * deviations, either_way))
        )
