"""A result in plain words, the same for the terminal and the report."""

from collections import Counter
from collections.abc import Iterable
from typing import TYPE_CHECKING

from interictal.background.kinds import NOT_COMPARABLE
from interictal.background.methods import BACKGROUND_METHODS
from interictal.background.overall import UNUSUAL_FROM, UNUSUALNESS, UNUSUALNESS_MEANING, Overall
from interictal.background.result import Result
from interictal.bundle.manifest import Classes
from interictal.errors import counted, listed
from interictal.recording.review import EPISODES
from interictal.recording.spans import Unjudged
from interictal.screen.coverage import GAP, TOO_SHORT
from interictal.screen.findings import KIND_NAMES, Finding, Screening, where
from interictal.usable.quality.faults import describe_counts

if TYPE_CHECKING:
    from interictal.assessment.file_results import FileResults
    from interictal.seizures.detection import Detection

NO_DIAGNOSIS = "A research measurement, not a diagnosis."
CLEAR = "No finding. That does not mean that the EEG is normal."
CANDIDATES = "Findings are candidates for a reader to check in the traces."

_ORIGINS = {
    "annotated": "annotated as eyes closed",
    "detected": "detected as eyes closed",
    "eyes-open": "annotated as eyes open",
    "all": "eyes open or closed",
}


def overall_first(results: Iterable[Result]) -> list[Result]:
    """Those that are not refused, led by the overall one, with those that are not ranked last."""

    def place(result: Result) -> tuple[bool, bool, bool]:
        sums_up = BACKGROUND_METHODS[str(result.method)].overall
        return result.percentile is None, result.details["variant"] != UNUSUALNESS, not sums_up

    return sorted((result for result in results if result.status == "ok"), key=place)


def screen_headline(screening: Screening) -> str:
    if screening.status == "not judged":
        return f"Not judged: {screening.reason}."
    if screening.dismissed and not screening.findings:
        return "The reader dismissed every finding. That does not mean that the EEG is normal."
    if not screening.findings:
        return CLEAR
    return f"For a reader to check: {kinds_found(screening)}."


def kinds_found(screening: Screening) -> str:
    """Such as ``a marked seizure; possible diffuse slowing``."""
    marked, parts = Counter(f.kind for f in screening.findings if f.is_marked), []
    if seizures := marked.pop("seizure", 0):
        parts.append("a marked seizure" if seizures == 1 else f"{seizures} marked seizures")
    if marked:
        parts.append(f"marked {listed(KIND_NAMES[kind] for kind in marked)}")
    if found := dict.fromkeys(KIND_NAMES[f.kind] for f in screening.findings if not f.is_marked):
        parts.append(f"possible {listed(found)}")
    return "; ".join(parts)


def screen_notes(screening: Screening) -> list[str]:
    """What was not judged."""
    notes = list(screening.notes)
    if screening.findings and screening.reason:
        notes.append(f"nothing else was judged: {screening.reason}")
    return [*notes, unjudged] if (unjudged := time_not_judged(screening)) else notes


def time_not_judged(screening: Screening) -> str | None:
    """A few seconds at the end of a run are no news."""
    spans = [span for span in screening.unjudged if span.reason != GAP]
    if screening.seconds_judged and any(s.reason != TOO_SHORT or s.duration_s >= 5 for s in spans):
        return f"not judged: {_by_reason(spans)}, from {clock(spans[0].onset_s)}"
    return None


def finding_line(finding: Finding) -> str:
    """Such as ``Possible seizure at 0:05:59, 71 s, side unclear.``"""
    at = clock(max(finding.occurrences()[0][0], 0))
    if finding.kind in EPISODES and not finding.is_marked:
        hz = f", {finding.frequency_hz:g} Hz" if finding.frequency_hz else ""
        place = where(finding.side, finding.electrodes).replace("of unclear side", "side unclear")
        line = (
            f"Possible {_episode_name(finding)} at {at}, {finding.duration_s:.0f} s, {place}{hz}."
        )
    else:
        rejected = f"; the reader rejected {len(finding.rejected_s)}" if finding.rejected_s else ""
        line = f"{finding.text}{rejected} ({'from' if finding.kind in EPISODES else 'see'} {at})."
    return f"{finding.verdict.capitalize()} by the reader: {line}" if finding.verdict else line


def _episode_name(finding: Finding) -> str:
    is_faster_than_delta = finding.kind == "rhythmic" and "delta" not in finding.text
    return "rhythmic activity" if is_faster_than_delta else KIND_NAMES[finding.kind]


def dismissed_alarms(detection: "Detection") -> str:
    alarms = (f"{e.duration_s:g} s from {clock(e.onset_s)}" for e in detection.dismissed)
    return f"The reader dismissed: {listed(alarms, 20)}."


def background(screening: Screening) -> str:
    """The posterior rhythm, and the state."""
    state = states(screening)
    rhythm = screening.posterior_rhythm
    if rhythm is None:
        return f"no clear posterior rhythm; {state}"
    voltages = f"{rhythm.left_uv:.0f} µV left, {rhythm.right_uv:.0f} µV right"
    return f"posterior rhythm {rhythm.hz:g} Hz ({voltages}); {state}"


def states(screening: Screening) -> str:
    """Such as ``seems awake for 12 min (eyes closed for 9 min), drowsy for 50 s and asleep…``."""
    seconds = Counter[str]()
    for span in screening.states:
        seconds[span.state] += round(span.duration_s)
    if len(seconds) < 2 and "drowsy" not in seconds:
        sentences = {"unknown": "the state is unknown", "eyes open": "the eyes seem open"}
        return sentences.get(str(screening.state), f"seems {screening.state}")
    parts = [f"{s} for {length(seconds[s])}" for s in ("drowsy", "asleep") if seconds[s]]
    if awake_s := seconds["eyes closed"] + seconds["eyes open"]:
        eyes = "eyes open" if seconds["eyes open"] else "eyes closed"
        if seconds["eyes closed"] and seconds["eyes open"]:
            eyes = f"eyes closed for {length(seconds['eyes closed'])}"
        parts.insert(0, f"awake for {length(awake_s)} ({eyes})")
    unknown = (
        f"; the state is unknown for {length(seconds['unknown'])}" if seconds["unknown"] else ""
    )
    return f"seems {listed(parts)}{unknown}"


def length(seconds: float) -> str:
    if seconds < 100:
        return f"{seconds:.0f} s"
    hours, minutes = divmod(round(seconds / 60), 60)
    return f"{hours} h {minutes} min" if hours else f"{minutes} min"


def overall_line(file: "FileResults") -> str | None:
    """The overall standing, or why there is none."""
    if file.overall:
        return overall_standing(file.overall)
    return f"Not ranked: {file.not_ranked}." if file.not_ranked else None


def overall_standing(overall: Overall) -> str:
    than = less_typical(overall.percentile, overall.reference_people)
    if not overall.unusual:
        return f"The background is not unusual. It is {than}."
    return (
        f"The background is unusual: {than}. That does not say why. "
        f"Farthest out: {'; '.join(overall.driven_by)}."
    )


def less_typical(percentile: float, people: int) -> str:
    below = round(percentile * people / 100)
    if below == 0:
        return f"more typical than in all {people} healthy people"
    how_many = "all" if below == people else f"{below} of"
    return f"less typical than in {how_many} {people} healthy people"


def rank(result: Result) -> str:
    """Where a score lies among healthy people."""
    if result.percentile is None:
        return "not ranked"
    if is_usual(result):
        return f"percentile {result.percentile:.0f}"
    return "lowest 5%" if result.percentile < 50 else "highest 5%"


def for_a_clinician(results: Iterable[Result]) -> list[Result]:
    """As `overall_first`, without a classifier that is untested on this kind of recording."""
    return [result for result in overall_first(results) if "untested" not in result.details]


def not_measured(reason: str) -> str:
    """A model's refusal in a few words."""
    if "clean EEG" in reason or "irregular enough" in reason or "without a gap" in reason:
        return "not measured: too little usable EEG"
    if "lacks" in reason or "cannot give" in reason:
        return "not measured: electrodes are missing"
    return "not measured"


def cohorts(results: Iterable[Result]) -> dict[str, list[str]]:
    """Each text on whom models were trained on, with the names of those models."""
    models: dict[str, list[str]] = {}
    for result in results:
        models.setdefault(result.details["trained_on"], []).append(str(result.model))
    return models


def number(value: float | None, form: str = "") -> str:
    """By default with two decimals, or with three for a small value."""
    if value is None:
        return "n/a"
    return format(value, form or _decimals(value))


def interval(result: Result) -> str:
    """With as many decimals as the score."""
    form = _decimals(result.score or 0.0)
    return " to ".join(number(end, form) for end in result.interval or ()) or "n/a"


def _decimals(value: float) -> str:
    return ".3f" if 0 < abs(value) < 0.2 else ".2f"


def clock(seconds: float) -> str:
    return f"{seconds // 3600:.0f}:{seconds // 60 % 60:02.0f}:{seconds % 60 // 1:02.0f}"


def eeg_used(result: Result) -> str:
    details = result.details
    used = f"{result.seconds_used:g} s, {_ORIGINS[details['segments']]}"
    if NOT_COMPARABLE in details and details["segments"] == "detected":
        used = f"{result.seconds_used:g} s, chosen for their alpha"
    if details["windows_rejected"]:
        causes = describe_counts(details["rejected_for"])
        used += f"; {counted(details['windows_rejected'], 'piece')} left out ({causes})"
    if "sampled_from_windows" in details:
        used += f"; an even sample of {details['sampled_from_windows']} pieces"
    return used + "; filtered to {:g} to {:g} Hz".format(*details["filter_hz"])


def time_taken_by_marks(result: Result) -> str:
    """Such as ``180 s of hyperventilation ("HV" at 0:01:40)``; empty if marks took no time."""
    parts = []
    for entry in result.details.get("time_taken_by_marks", []):
        marks = (
            f'"{mark["text"][:40]}" at {clock(max(mark["onset_s"], 0))}' for mark in entry["marks"]
        )
        parts.append(f"{entry['seconds']:g} s of {entry['subject']} ({listed(marks, 3)})")
    return "; ".join(parts)


def meaning(result: Result) -> str:
    if "untested" in result.details:
        return f"This number is no probability here: {result.details['untested']}."
    if result.details["variant"] == UNUSUALNESS:
        return UNUSUALNESS_MEANING
    if "classes" in result.details:
        return Classes(**result.details["classes"]).meaning()
    return BACKGROUND_METHODS[str(result.method)].meaning


def cutoffs(result: Result) -> str:
    low, high = result.details["cutoffs"]
    unlikely = "this model never says unlikely" if low is None else f"unlikely up to {low:.2f}"
    return unlikely + (", never likely" if high is None else f", likely from {high:.2f}")


def usual(percentile: float) -> bool:
    return 5 <= percentile <= 95


def is_usual(result: Result) -> bool:
    """Unusualness itself is unusual only when it is high."""
    percentile = result.percentile or 0.0
    if result.details["variant"] == UNUSUALNESS:
        return percentile <= UNUSUAL_FROM
    return usual(percentile)


def standing(percentile: float, people: int) -> str:
    below = round(percentile * people / 100)
    if below in (0, people):
        place = f"{'higher' if below else 'lower'} than all {people} healthy reference people"
    else:
        place = f"higher than {below} of the {people} healthy reference people"
    side = "within" if usual(percentile) else "outside"
    return f"percentile {percentile:.0f}: {place}, {side} their usual range (5 to 95)"


def not_judged(detection: "Detection") -> str:
    return _by_reason(detection.unjudged)


def _by_reason(spans: Iterable[Unjudged]) -> str:
    lost: dict[str, float] = {}
    for span in spans:
        lost[span.reason] = lost.get(span.reason, 0) + span.duration_s
    return ", ".join(f"{seconds:g} s ({reason})" for reason, seconds in lost.items()) or "none"


def alarm_rows(detection: "Detection") -> list[list[str]]:
    """Headings, and a row for each alarm."""
    rows = (
        [str(i), clock(e.onset_s), f"{e.duration_s:g} s", e.side, f"{e.confidence:.2f}"]
        for i, e in enumerate(detection.events, 1)
    )
    return [["Alarm", "Onset", "Duration", "Side", "Confidence"], *rows]
