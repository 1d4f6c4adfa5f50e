"""A measured cohort, arranged so that each subject counts once."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from interictal.measurement import Measurement
from interictal.recording.source import Floats
from interictal_training.cohort.sample import Sample
from interictal_training.config import Config

FEWEST_IN_A_GROUP = 3
DURATION, BLINKS = "recording duration", "blink rate"

# For each level of a column, each subject's rows of scores, ``(rows, measures)``.
Groups = dict[str, dict[str, Floats]]


def number(text: str) -> float:
    """A cell's value, or NaN."""
    try:
        value = float(text.replace(",", "."))
    except ValueError:
        return math.nan
    return value if math.isfinite(value) else math.nan


@dataclass(frozen=True)
class Study:
    """`scores` has ``(rows, measures)`` for each sample: one row, or one for each window.

    `label` is the column that the study is about. `classes` are the positive and the
    other value that the method was fitted to tell apart, if it was.
    """

    config: Config
    samples: Sequence[Sample]
    scores: Sequence[Floats]
    measures: Sequence[str]
    score_name: str
    label: str
    classes: tuple[str, ...]
    cross_validate: Callable[[list[Sample]], tuple[float, float, float]] | None = (
        None  # AUC, limits
    )

    def values(self, column: str) -> list[str]:
        """Each sample's cell. Duration and blink rate are measured, not read."""
        if column == DURATION:
            return [str(sample.duration_s) for sample in self.samples]
        if column == BLINKS:
            return [str(sample.blinks_per_min) for sample in self.samples]
        return [sample.entry.columns[column] for sample in self.samples]

    def members(self, levels: Sequence[str]) -> dict[str, dict[str, list[int]]]:
        """The samples of each subject in each level that has enough subjects.

        Recordings that are eyes open only count where a subject has no other in that level.
        """
        found: dict[str, dict[str, list[int]]] = {}
        for index, (sample, level) in enumerate(zip(self.samples, levels, strict=True)):
            if level:
                found.setdefault(level, {}).setdefault(sample.entry.subject, []).append(index)
        return {
            level: {subject: self._closed(own) for subject, own in found[level].items()}
            for level in sorted(found, key=lambda name: (np.nan_to_num(number(name)), name))
            if len(found[level]) >= FEWEST_IN_A_GROUP
        }

    def groups(self, levels: Sequence[str]) -> Groups:
        return {
            level: {subject: self._rows(own) for subject, own in subjects.items()}
            for level, subjects in self.members(levels).items()
        }

    def measurements(self, column: str) -> dict[str, list[list[Measurement]]]:
        """For each level of a column, each subject's measurements."""
        return {
            level: [[self.samples[i].measurement for i in own] for own in subjects.values()]
            for level, subjects in self.members(self.values(column)).items()
        }

    def numbers(self, column: str) -> tuple[list[str], Floats, Floats]:
        """The subjects who have a number in a column, their mean of it, and their mean scores."""
        values = np.array([number(text) for text in self.values(column)])
        known = self.members(["known" if np.isfinite(value) else "" for value in values])
        subjects = known.get("known", {})
        means = np.array([values[own].mean() for own in subjects.values()])
        scores = np.array([finite_mean(self._rows(own)) for own in subjects.values()])
        return list(subjects), means, scores

    def is_numeric(self, column: str) -> bool:
        """Whether a column measures something. Sites and days may be numbered, and do not."""
        cells = set(self.values(column)) - {"", "nan"}
        fewest = 13 if column in ("site", "day") else 3
        return len(cells) >= fewest and all(math.isfinite(number(cell)) for cell in cells)

    def levels(self, column: str) -> list[str]:
        """Each sample's level. A numeric column is split at the subjects' median."""
        if not self.is_numeric(column):
            return ["" if cell == "nan" else cell for cell in self.values(column)]
        subjects, means, _ = self.numbers(column)
        if not subjects:
            return [""] * len(self.samples)
        median = float(np.median(means))
        low, names = means < median, (f"below {median:g}", f"from {median:g}")
        if low.sum() < (means > median).sum():
            low, names = means <= median, (f"at most {median:g}", f"over {median:g}")
        level = {who: names[not is_low] for who, is_low in zip(subjects, low.tolist(), strict=True)}
        return [level.get(sample.entry.subject, "") for sample in self.samples]

    def _closed(self, indices: list[int]) -> list[int]:
        return [i for i in indices if self.samples[i].measurement.origin != "eyes-open"] or indices

    def _rows(self, indices: list[int]) -> Floats:
        rows = np.concatenate([self.scores[index] for index in indices])
        return rows if self.config.study.unit == "window" else finite_mean(rows)[None]


def finite_mean(rows: Floats) -> Floats:
    """The mean of each column's numbers; NaN if it has none."""
    with np.errstate(invalid="ignore"):
        return np.nansum(rows, axis=0) / np.isfinite(rows).sum(axis=0)


def pooled(groups: Groups, measure: int) -> dict[str, Floats]:
    """Each level's finite values of one measure."""
    columns = {level: np.concatenate([*own.values()])[:, measure] for level, own in groups.items()}
    return {level: x[np.isfinite(x)] for level, x in columns.items() if np.isfinite(x).sum() > 1}
