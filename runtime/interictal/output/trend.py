"""Follow one person's scores over several recordings."""

from collections.abc import Sequence
from dataclasses import replace

from interictal.output.file_results import FileResults, Visit


def in_time(files: Sequence[FileResults]) -> list[FileResults]:
    """The scored recordings in order, each with its `visit`, and then the refused ones.

    The order is that of the files' start times if each has its own, and otherwise as given.
    """
    scored = [file for file in files if file.scored]
    by_start = {file.started: file for file in scored if file.started}
    days: list[float | None] = [None] * len(scored)
    if len(by_start) == len(scored):
        starts = sorted(by_start)
        scored = [by_start[start] for start in starts]
        days = [round((start - starts[0]).total_seconds() / 86_400, 2) for start in starts]

    first_scores: dict[str, float] = {}
    visits = []
    for number, (file, day) in enumerate(zip(scored, days, strict=True), start=1):
        changes = {}
        for result in file.results:
            if result.score is not None:
                first_score = first_scores.setdefault(str(result.model), result.score)
                changes[str(result.model)] = round(result.score - first_score, 6)
        visits.append(replace(file, visit=Visit(number, day, changes)))
    return visits + [file for file in files if not file.scored]
