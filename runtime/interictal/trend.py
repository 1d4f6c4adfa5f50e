"""Follow one person's scores over several recordings."""

from collections.abc import Sequence
from dataclasses import replace

from interictal.outcome import Outcome, Visit


def in_time(outcomes: Sequence[Outcome]) -> list[Outcome]:
    """The scored recordings in order, each with its `visit`, and then the refused ones.

    The order is that of the files' start times if each has its own, and otherwise as given.
    """
    scored = [outcome for outcome in outcomes if outcome.scored]
    starts = {outcome.started for outcome in scored if outcome.started}
    days: list[float | None] = [None] * len(scored)
    if len(starts) == len(scored):
        scored.sort(key=lambda outcome: outcome.started or min(starts))
        days = [
            round((start - min(starts)).total_seconds() / 86_400, 2) for start in sorted(starts)
        ]
    firsts: dict[str, float] = {}
    visits = []
    for number, (outcome, day) in enumerate(zip(scored, days, strict=True), start=1):
        scores = {str(r.model): r.score for r in outcome.results if r.score is not None}
        changes = {name: round(x - firsts.setdefault(name, x), 6) for name, x in scores.items()}
        visits.append(replace(outcome, visit=Visit(number, day, changes)))
    return visits + [outcome for outcome in outcomes if not outcome.scored]
