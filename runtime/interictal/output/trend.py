"""Follow one person's scores over several recordings."""

import math
from collections.abc import Sequence
from dataclasses import replace

from interictal.assessment.file_results import FileResults, Visit
from interictal.background.result import Result
from interictal.recording.age import is_dated


def in_time(files: Sequence[FileResults]) -> list[FileResults]:
    """The scored recordings in order, each with its `visit`, and then the refused ones.

    The order is that of the files' start times if each has its own, and otherwise as given.
    """
    scored = [file for file in files if file.scored]
    by_start = {file.started: file for file in scored if file.started and is_dated(file.started)}
    days: list[float | None] = [None] * len(scored)
    if len(by_start) == len(scored):
        starts = sorted(by_start)
        scored = [by_start[start] for start in starts]
        days = [round((start - starts[0]).total_seconds() / 86_400, 2) for start in starts]

    firsts: dict[str, Result] = {}
    visits = []
    for number, (file, day) in enumerate(zip(scored, days, strict=True), start=1):
        changes, exceeds_noise = {}, {}
        for result in file.results:
            if result.score is not None:
                first = firsts.setdefault(str(result.model), result)
                changes[str(result.model)] = round(result.score - (first.score or 0.0), 6)
                exceeds_noise[str(result.model)] = _exceeds_noise(first, result)
        visits.append(replace(file, visit=Visit(number, day, changes, exceeds_noise)))
    return visits + [file for file in files if not file.scored]


def _exceeds_noise(first: Result, later: Result) -> bool | None:
    """Each score's margin toward the other is added in quadrature, as errors are."""
    lower, higher = sorted((first, later), key=lambda result: result.score or 0.0)
    if lower.score is None or higher.score is None or not lower.interval or not higher.interval:
        return None
    noise = math.hypot(lower.interval[1] - lower.score, higher.score - higher.interval[0])
    return higher.score - lower.score > noise
