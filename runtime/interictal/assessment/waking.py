"""Score the time that the healthy references are of, and rank nothing else among them.

They are of adults who were awake with closed eyes.
"""

from dataclasses import replace

from interictal.background.kinds import NOT_COMPARABLE, unranked, without_category
from interictal.background.result import Result
from interictal.background.scoring import ScoreTrace
from interictal.model import Model, score_with_trace
from interictal.recording.age import too_young_to_rank
from interictal.recording.electrodes import kind_of
from interictal.recording.recording import Recording
from interictal.recording.review import EPISODES
from interictal.recording.spans import ALL_TIME, Span, overlap, seconds_of, union, without
from interictal.screen.criteria import AFTER_SEIZURE_S
from interictal.screen.findings import Screening
from interictal.screen.states import seconds_in, time_in, unfit_time
from interictal.usable.examined_time import ORIGIN_WARNINGS
from interictal.usable.settings import Segments
from interictal.usable.sharing import SharedWork
from interictal.usable.survey.contradictions import RATE_IN_DOUBT

_LEAST_WAKING_SHARE = 0.8  # of the time that a ranked score is from
_PIECE_S, _MOST_PIECES = 62.0, 8  # a piece holds six windows of any model


def score_waking_time(
    model: Model,
    recording: Recording,
    screening: Screening,
    segments: Segments | None,
    shared: SharedWork,
) -> ScoreTrace:
    """With too little such time it scores other time, and keeps out of seizures if it can."""
    choices = [tuple(unfit_time(screening.states)), tuple(_disturbed_time(screening)), ()]
    if segments == "all":
        choices = [()]
    elif not recording.marked.closed and (sample := _even_sample(screening)):
        choices.insert(0, tuple(without(ALL_TIME, sample)))
    for left_out in dict.fromkeys(choices):
        trace = score_with_trace(model, recording, segments, shared, left_out)
        if trace.result.status == "ok":
            break
    else:
        return trace
    why = _why_not_ranked(trace.result, screening, recording)
    if why is None:
        return trace
    result = unranked(trace.result, why)
    outdated = {
        ORIGIN_WARNINGS["detected"],
        *trace.scorer.rank_warnings(kind_of(recording.wiring), recording.age_years),
    }
    result = replace(
        result,
        details=result.details | {NOT_COMPARABLE: why},
        warnings=tuple(warning for warning in result.warnings if warning not in outdated),
    )
    if "untested" not in result.details:  # which has no category anyway
        result = without_category(result, why)
    return replace(trace, result=result)


def _even_sample(screening: Screening) -> list[Span]:
    """Of long waking time, as much as the healthy people had, from which to detect windows.

    The best windows of more time would have stronger alpha than theirs, and take longer to find.
    """
    waking = time_in(screening.states, "eyes closed")
    pieces = [
        (start_s + number * _PIECE_S, start_s + (number + 1) * _PIECE_S)
        for start_s, stop_s in waking
        for number in range(int((stop_s - start_s) // _PIECE_S))
    ]
    if len(pieces) <= _MOST_PIECES:
        return []
    return union(pieces[step * len(pieces) // _MOST_PIECES] for step in range(_MOST_PIECES))


def _disturbed_time(screening: Screening) -> list[Span]:
    """That of seizures and patterns, whoever found them."""
    return union(
        (f.onset_s, f.onset_s + f.duration_s + (AFTER_SEIZURE_S if f.kind == "seizure" else 0))
        for f in screening.findings
        if f.kind in EPISODES
    )


def _why_not_ranked(result: Result, screening: Screening, recording: Recording) -> str | None:
    if why := unlike_the_reference(screening, recording.age_years, recording.age_source):
        return why
    if not screening.states:  # the screen could not judge it, so only the marks tell
        return _unlike("the eyes are open") if result.details["segments"] == "eyes-open" else None
    used = [(s["onset_s"], s["onset_s"] + s["duration_s"]) for s in result.details["spans_used"]]
    waking = time_in(screening.states, "eyes closed")
    if seconds_of(overlap(used, waking)) >= _LEAST_WAKING_SHARE * seconds_of(used):
        return None
    if waking and result.details["segments"] == "all":
        return _unlike("other time was scored too")
    return without_waking_time(screening)


def unlike_the_reference(screening: Screening, age: int | None, age_source: str) -> str | None:
    """Why no time at all of a recording can be ranked, if that is so."""
    if why := too_young_to_rank(age, age_source):
        return why
    return "the file's rate is in doubt" if RATE_IN_DOUBT in screening.warnings else None


def without_waking_time(screening: Screening) -> str:
    """Why too little time can be ranked."""
    if closed_s := seconds_in(screening.states, "eyes closed"):
        return _unlike(f"the {closed_s:.0f} s of such time here are too few or too noisy")
    if screening.state == "eyes open":
        return _unlike("the eyes seem open whenever this person is awake")
    if screening.state == "asleep":
        return _unlike("this person seems drowsy or asleep throughout")
    return _unlike("no such time was found here")


def _unlike(how: str) -> str:
    return f"the healthy people were awake with closed eyes, and {how}"
