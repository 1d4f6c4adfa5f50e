"""Fit a method on healthy people, and score each of them without their own windows."""

from collections.abc import Iterable, Sequence

import numpy as np

from interictal.errors import InterictalError
from interictal.graph import Arrays, Graph
from interictal.measurement import Measurement
from interictal.recording.source import Floats
from interictal.scoring import run_head
from interictal_training.config import Config
from interictal_training.extraction import Sample
from interictal_training.methods import TRAINERS

FEWEST_PEOPLE = 3
_MOST_REFITS = 50  # beyond this many people, they are left out in groups


def healthy_people(samples: Iterable[Sample]) -> dict[str, list[Sample]]:
    """Each healthy subject's recordings, except those annotated as eyes open only."""
    people: dict[str, list[Sample]] = {}
    for sample in samples:
        if sample.entry.healthy and sample.measurement.origin != "eyes-open":
            people.setdefault(sample.entry.subject, []).append(sample)
    return people


class Reference:
    """A method's tables, fitted on some healthy people."""

    def __init__(self, config: Config, head: Graph, people: dict[str, list[Sample]]) -> None:
        if len(people) < FEWEST_PEOPLE:
            raise InterictalError(
                f"a reference needs usable eyes-closed EEG from {FEWEST_PEOPLE} or more healthy "
                f"people, and there is that of {len(people)}"
            )
        self._config, self._head, self._people = config, head, people
        self._groups = {subject: i % _MOST_REFITS for i, subject in enumerate(people)}
        self._fits: dict[int | None, Arrays] = {}

    def tables(self, without: str | None = None) -> Arrays:
        """The tables from everyone, or those that have seen nothing of the subject `without`."""
        group = self._groups.get(without or "")
        if group not in self._fits:
            kept = (s for subject, s in self._people.items() if self._groups[subject] != group)
            measurements = [[sample.measurement for sample in samples] for samples in kept]
            self._fits[group] = TRAINERS[self._config.method].fit(
                self._config.settings, measurements
            )
        return self._fits[group]

    def scores(self, subject: str, measurements: Sequence[Measurement]) -> Floats:
        """Each variant's mean score over a subject's recordings; NaN if none gives one."""
        tables = self.tables(without=subject)
        each = [run_head(self._head, tables, m.features, m.live)["scores"] for m in measurements]
        with np.errstate(invalid="ignore"):
            return np.nansum(each, axis=0, dtype=float) / np.isfinite(each).sum(axis=0)
