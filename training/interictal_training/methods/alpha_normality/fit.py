"""Fit the healthy distribution of each feature (Varatharajah et al. 2021)."""

from collections.abc import Iterable

import numpy as np

from interictal.background.measurement import Measurement
from interictal.bundle.graphs import Arrays, run_head
from interictal.bundle.settings import Settings
from interictal.errors import InterictalError
from interictal.recording.arrays import Floats
from interictal_training.graphs import cdf
from interictal_training.methods.alpha_normality.graphs import head_graph

_MOST_REFITS = 50  # beyond this many people, they are left out in groups


def fit_distributions(settings: Settings, people: Iterable[list[Measurement]]) -> Arrays:
    """Each feature's distribution over healthy windows. Every person weighs the same."""
    knots, people = [], list(people)
    for index, channel in enumerate(settings.signal.channels):
        by_person = (
            [m.features[:, index] for m in person if m.working[index]] for person in people
        )
        features = [np.concatenate(recordings) for recordings in by_person if recordings]
        if not features:
            raise InterictalError(f"{channel} is faulty in all of the healthy recordings")
        weights = np.concatenate([np.full(len(f), 1 / len(f)) for f in features])
        knots.append([cdf.fit_knots(band, weights) for band in np.concatenate(features).T])
    return {"cdf": np.array(knots)}


class FittedAlpha:
    """The healthy distributions, and the same without each person, fitted when first needed."""

    findings: tuple[str, ...] = ()
    cutoffs: tuple[float, float] | None = None

    def __init__(self, settings: Settings, people: dict[str, list[Measurement]]) -> None:
        self._settings, self._people, self._head = settings, people, head_graph(settings)
        self._groups = {subject: i % _MOST_REFITS for i, subject in enumerate(people)}
        self._fits: dict[int | None, Arrays] = {}

    def scores(self, subject: str, measurement: Measurement) -> Floats:
        tables = self._tables(self._groups.get(subject))
        return run_head(self._head, tables, measurement.features, measurement.working)["scores"]

    def withholds(self, measurement: Measurement) -> bool:
        return False

    def export(self) -> tuple[bytes, Arrays]:
        return self._head.content, self._tables(None)

    def disagreement(self, measurement: Measurement, outputs: Arrays) -> float:
        logs, knots = np.empty(measurement.features.shape), self._tables(None)["cdf"]
        for channel, band in np.ndindex(logs.shape[1:]):
            values = measurement.features[:, channel, band]
            logs[:, channel, band] = np.log(np.interp(values, knots[channel, band], cdf.LEVELS))
        expected = np.exp(logs.mean(axis=2)).mean(axis=0)
        return float(np.abs(expected - outputs["channel_scores"]).max())

    def _tables(self, without: int | None) -> Arrays:
        if without not in self._fits:
            kept = (
                measurements
                for who, measurements in self._people.items()
                if self._groups[who] != without
            )
            self._fits[without] = fit_distributions(self._settings, kept)
        return self._fits[without]
