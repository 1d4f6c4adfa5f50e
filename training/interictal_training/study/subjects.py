"""A measured cohort, arranged so that each subject counts once."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from interictal.background.measurement import Measurement
from interictal.recording.arrays import Floats
from interictal_training.config import Config
from interictal_training.fitting.averaging import finite_mean
from interictal_training.fitting.trainer import Trainer
from interictal_training.measuring.measured import MeasuredRecording

FEWEST_IN_A_GROUP = 3
DURATION, BLINKS, ASLEEP = "recording duration", "blink rate", "time asleep"

# For each level of a column, each subject's rows of scores, ``(rows, measures)``.
Groups = dict[str, dict[str, Floats]]

# From some recordings to the cross-validated AUC, and the two ends of its interval.
CrossValidate = Callable[[list[MeasuredRecording]], tuple[float, float, float]]


def number(text: str) -> float:
    """A cell's value, or NaN."""
    try:
        value = float(text.replace(",", "."))
    except ValueError:
        return math.nan
    return value if math.isfinite(value) else math.nan


@dataclass(frozen=True)
class Study:
    """`scores` has ``(rows, measures)`` for each recording: one row, or one for each window.

    `label` is the column that the study is about. `classes` are the positive and the
    other value that the method was fitted to tell apart, if it was.
    """

    trainer: Trainer
    config: Config
    recordings: Sequence[MeasuredRecording]
    scores: Sequence[Floats]
    measures: Sequence[str]
    score_name: str
    label: str
    classes: tuple[str, ...]
    cross_validate: CrossValidate | None = None

    def values(self, column: str) -> list[str]:
        """Each recording's cell. Duration, blink rate and time asleep are measured, not read."""
        if column == ASLEEP:
            return [str(recording.asleep_s) for recording in self.recordings]
        if column == DURATION:
            return [str(recording.duration_s) for recording in self.recordings]
        if column == BLINKS:
            return [str(recording.blinks_per_min) for recording in self.recordings]
        return [recording.entry.columns[column] for recording in self.recordings]

    def members(self, levels: Sequence[str]) -> dict[str, dict[str, list[int]]]:
        """The recordings of each subject in each level that has enough subjects.

        Recordings that are eyes open only count where a subject has no other in that level.
        """
        by_level: dict[str, dict[str, list[int]]] = {}
        for index, (recording, level) in enumerate(zip(self.recordings, levels, strict=True)):
            if level:
                by_level.setdefault(level, {}).setdefault(recording.entry.subject, []).append(index)
        return {
            level: {subject: self._closed(indices) for subject, indices in by_level[level].items()}
            for level in sorted(by_level, key=lambda name: (np.nan_to_num(number(name)), name))
            if len(by_level[level]) >= FEWEST_IN_A_GROUP
        }

    def groups(self, levels: Sequence[str]) -> Groups:
        return {
            level: {subject: self._rows(indices) for subject, indices in subjects.items()}
            for level, subjects in self.members(levels).items()
        }

    def measurements(self, column: str) -> dict[str, list[list[Measurement]]]:
        """For each level of a column, each subject's measurements."""
        return {
            level: [
                [self.recordings[i].measurement for i in indices] for indices in subjects.values()
            ]
            for level, subjects in self.members(self.values(column)).items()
        }

    def numbers(self, column: str) -> tuple[list[str], Floats, Floats]:
        """The subjects who have a number in a column, their mean of it, and their mean scores."""
        values = np.array([number(text) for text in self.values(column)])
        known = self.members(["known" if np.isfinite(value) else "" for value in values])
        subjects = known.get("known", {})
        means = np.array([values[indices].mean() for indices in subjects.values()])
        scores = np.array([finite_mean(self._rows(indices)) for indices in subjects.values()])
        return list(subjects), means, scores

    def is_numeric(self, column: str) -> bool:
        """Whether a column measures something. Sites and days may be numbered, and do not."""
        cells = set(self.values(column)) - {"", "nan"}
        fewest = 13 if column in ("site", "day") else 3
        return len(cells) >= fewest and all(math.isfinite(number(cell)) for cell in cells)

    def levels(self, column: str) -> list[str]:
        """Each recording's level. A numeric column is split at the subjects' median."""
        if not self.is_numeric(column):
            return ["" if cell == "nan" else cell for cell in self.values(column)]
        subjects, means, _ = self.numbers(column)
        if not subjects:
            return [""] * len(self.recordings)
        median = float(np.median(means))
        if (means < median).sum() >= (means > median).sum():
            halves = np.where(means < median, f"below {median:g}", f"from {median:g}")
        else:
            halves = np.where(means <= median, f"at most {median:g}", f"over {median:g}")
        level = dict(zip(subjects, halves.tolist(), strict=True))
        return [level.get(recording.entry.subject, "") for recording in self.recordings]

    def _closed(self, indices: list[int]) -> list[int]:
        return [
            i for i in indices if self.recordings[i].measurement.origin != "eyes-open"
        ] or indices

    def _rows(self, indices: list[int]) -> Floats:
        rows = np.concatenate([self.scores[index] for index in indices])
        return rows if self.config.study.unit == "window" else finite_mean(rows)[None]


def pooled(groups: Groups, measure: int) -> dict[str, Floats]:
    """Each level's finite values of one measure."""
    columns = {
        level: np.concatenate([*by_subject.values()])[:, measure]
        for level, by_subject in groups.items()
    }
    return {level: x[np.isfinite(x)] for level, x in columns.items() if np.isfinite(x).sum() > 1}
