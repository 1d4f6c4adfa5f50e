"""Choose a study's columns, and check them before any recording is read."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass, replace

from interictal.errors import InterictalError, listed
from interictal.text.table import column_name
from interictal_training.cohort import CohortEntry
from interictal_training.config import Config
from interictal_training.measuring.measured import MeasuredRecording
from interictal_training.study.subjects import ASLEEP, BLINKS, DURATION, FEWEST_IN_A_GROUP, number

# Only columns with these names are used unasked, since any other may hold names or birth dates.
_CONFOUNDERS = (
    r"site|cent(re|er)|day|age(_group)?|sex|gender|medications?|asms?|duration|eyes|device"
    r"|\w*a?sleep\w*"
)
_COVARIATES = r"age|(\w+_)?grade"
_LOG_COVARIATES = r"days_(since|from)\w*|\w*seizure_days"
_TIMES = r"(recording_)?date|visit|days|time"
_MOST_GROUPS = 12


@dataclass(frozen=True)
class Plan:
    """The first of `by` is the label."""

    by: list[str]
    covariates: list[str]
    log_covariates: list[str]
    confounders: list[str]
    time: str | None

    def with_sleep(self, recordings: Sequence[MeasuredRecording]) -> "Plan":
        """The time asleep is a confounder too, if anybody slept."""
        if any(recording.asleep_s for recording in recordings):
            return replace(self, confounders=[*self.confounders, ASLEEP])
        return self


def make_plan(config: Config, entries: Sequence[CohortEntry]) -> Plan:
    asked, has = config.study, list(entries[0].columns)

    def named(names: Sequence[str]) -> list[str]:
        columns = [column_name(name) for name in names]
        if missing := [column for column in columns if column not in has]:
            raise InterictalError(
                f"the cohort has no column {missing[0]!r} (it has {listed(has, 20)})"
            )
        return columns

    def matching(pattern: str) -> list[str]:
        return [column for column in has if re.fullmatch(pattern, column)]

    def numeric(names: Sequence[str], pattern: str) -> list[str]:
        for column in named(names):
            if wrong := _not_numbers(entries, column):
                raise InterictalError(
                    f"the covariate {column!r} must hold numbers, not {wrong[0]!r}"
                )
        usual = [column for column in matching(pattern) if not _not_numbers(entries, column)]
        return list(dict.fromkeys(named(names) + usual))

    by = named(asked.by or [config.evaluation.target or config.cohort.group_column])
    if not asked.by and "site" in has and len({entry.columns[by[0]] for entry in entries}) == 1:
        by = ["site"] if len({entry.columns["site"] for entry in entries} - {""}) > 1 else by
    for column in by:
        check_groups(column, entries)
    confounders = [*named(asked.confounders), *matching(_CONFOUNDERS), DURATION, BLINKS]
    times = named([asked.time]) if asked.time else matching(_TIMES)
    repeated = len({entry.subject for entry in entries}) < len(entries)
    return Plan(
        by=list(dict.fromkeys(by)),
        covariates=numeric(asked.covariates, _COVARIATES),
        log_covariates=numeric(asked.log_covariates, _LOG_COVARIATES),
        confounders=[column for column in dict.fromkeys(confounders) if column != by[0]],
        time=times[0] if times and (repeated or asked.time) else None,
    )


def check_groups(column: str, entries: Sequence[CohortEntry]) -> None:
    subjects: dict[str, set[str]] = {}
    for entry in entries:
        if level := entry.columns[column]:
            subjects.setdefault(level, set()).add(entry.subject)
    if len(subjects) < 2:
        raise InterictalError(
            f"the column {column!r} has a single class or none ({listed(subjects)}), so there is "
            "nothing to compare; name another with --by"
        )
    large = sum(len(members) >= FEWEST_IN_A_GROUP for members in subjects.values())
    if large < 2:
        raise InterictalError(
            f"too few subjects: {column!r} needs two groups of {FEWEST_IN_A_GROUP} or more, and "
            f"its groups have {listed(sorted(map(len, subjects.values()), reverse=True))}"
        )
    if large > _MOST_GROUPS:
        raise InterictalError(f"{column!r} has {large} groups, and the limit is {_MOST_GROUPS}")


def _not_numbers(entries: Sequence[CohortEntry], column: str) -> list[str]:
    cells = (entry.columns[column] for entry in entries)
    return [cell for cell in cells if cell and not math.isfinite(number(cell))]
