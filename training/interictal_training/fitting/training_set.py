"""Arrange measured recordings as a fit sees them: the healthy people, and the two classes."""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from interictal.background.measurement import Measurement
from interictal.errors import InterictalError, listed
from interictal.text.table import column_name
from interictal_training.cohort.table import CohortEntry, plain
from interictal_training.config import Config
from interictal_training.fitting.trainer import LabelledSubject, TrainingSet
from interictal_training.measuring.measured import MeasuredRecording, Population, population_of

_FEWEST_IN_A_CLASS = 3


@dataclass(frozen=True)
class Target:
    """A two-valued column. `patients` means that `positive` is patients against healthy people."""

    column: str
    positive: str
    negative: str
    patients: bool


def find_target(config: Config, entries: Sequence[CohortEntry]) -> Target:
    """Check the target column, before any recording is read."""
    column = column_name(config.evaluation.target or config.cohort.group_column)
    if column not in entries[0].columns:
        raise InterictalError(
            f"the cohort has no column {column!r} (it has {listed(entries[0].columns, 20)})"
        )
    values = sorted({entry.columns[column] for entry in entries} - {""})
    if len(values) != 2:
        shown = f" ({listed(values)})" if column not in ("subject", "recording") else ""
        raise InterictalError(
            f"the target {column!r} must have two values, not {len(values)}{shown}"
        )
    _count_subjects(column, ((e.subject, e.columns[column]) for e in entries), values)
    healthy = {entry.columns[column] for entry in entries if entry.healthy}
    others = {entry.columns[column] for entry in entries if not entry.healthy} - {""}
    patients = min(others) if len(others) == 1 and healthy == {*values} - others else None
    positive = plain(config.evaluation.positive or patients or values[1])
    if positive not in values:
        raise InterictalError(f"the positive class must be {' or '.join(values)}, not {positive!r}")
    (negative,) = set(values) - {positive}
    return Target(
        column=column, positive=positive, negative=negative, patients=positive == patients
    )


def training_set(
    recordings: Sequence[MeasuredRecording],
    target: Target | None,
    population: Population | None,
    in_fold: bool = False,
) -> TrainingSet:
    """The healthy people's recordings that suit a reference, and the labelled subjects."""
    healthy: dict[str, list[Measurement]] = {}
    for recording in recordings:
        if recording.entry.healthy and recording.measurement.suits_a_reference:
            healthy.setdefault(recording.entry.subject, []).append(recording.measurement)
    labelled = []
    if target:
        for (subject, label), measurements in _by_subject_and_class(target, recordings).items():
            labelled.append(LabelledSubject(subject, label == target.positive, measurements))
    return TrainingSet(healthy, labelled, population or population_of(recordings), in_fold)


def check_classes(target: Target, recordings: Sequence[MeasuredRecording]) -> dict[str, int]:
    """How many subjects each class has, if that is enough."""
    return _count_subjects(
        target.column, _by_subject_and_class(target, recordings), [target.positive, target.negative]
    )


def _by_subject_and_class(
    target: Target, recordings: Sequence[MeasuredRecording]
) -> dict[tuple[str, str], list[Measurement]]:
    """Each subject's recordings in each class. Eyes-open ones count only if there is no other."""
    labelled: dict[tuple[str, str], list[Measurement]] = {}
    for recording in recordings:
        if label := recording.entry.columns[target.column]:
            labelled.setdefault((recording.entry.subject, label), []).append(recording.measurement)
    return {
        key: [m for m in measurements if m.origin != "eyes-open"] or measurements
        for key, measurements in sorted(labelled.items())
    }


def _count_subjects(
    column: str, labelled: Iterable[tuple[str, str]], labels: Sequence[str]
) -> dict[str, int]:
    counts = Counter(label for _, label in set(labelled))
    for label in labels:
        if counts[label] < _FEWEST_IN_A_CLASS:
            raise InterictalError(
                f"too few subjects: {column} = {label} has {counts[label]} with a usable "
                f"recording, and each class needs {_FEWEST_IN_A_CLASS}"
            )
    return {label: counts[label] for label in labels}
