"""A result in plain words, the same for the terminal and the report."""

from collections.abc import Iterable
from typing import TYPE_CHECKING

from interictal.background.methods import BACKGROUND_METHODS
from interictal.background.result import Result
from interictal.bundle.manifest import Classes
from interictal.errors import listed
from interictal.usable.quality.faults import describe_counts

if TYPE_CHECKING:
    from interictal.seizures.detection import Detection

NO_DIAGNOSIS = "A research measurement, not a diagnosis."

_ORIGINS = {
    "annotated": "annotated as eyes closed",
    "detected": "detected as eyes closed",
    "eyes-open": "annotated as eyes open",
    "all": "eyes open or closed",
}


def overall_first(results: Iterable[Result]) -> list[Result]:
    """Those that are not refused, led by one that sums up the others."""
    scored = (result for result in results if result.status == "ok")
    return sorted(scored, key=lambda result: not BACKGROUND_METHODS[str(result.method)].overall)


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
    if details["windows_rejected"]:
        causes = describe_counts(details["rejected_for"])
        used += f"; {details['windows_rejected']} window(s) left out ({causes})"
    if "sampled_from_windows" in details:
        used += f"; an even sample of {details['sampled_from_windows']} windows"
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
    if "classes" in result.details:
        return Classes(**result.details["classes"]).meaning()
    return BACKGROUND_METHODS[str(result.method)].meaning


def cutoffs(result: Result) -> str:
    low, high = result.details["cutoffs"]
    unlikely = "this model never says unlikely" if low is None else f"unlikely up to {low:.2f}"
    return unlikely + (", never likely" if high is None else f", likely from {high:.2f}")


def usual(percentile: float) -> bool:
    return 5 <= percentile <= 95


def standing(percentile: float, people: int) -> str:
    below = round(percentile * people / 100)
    if below in (0, people):
        place = f"{'higher' if below else 'lower'} than all {people} healthy reference people"
    else:
        place = f"higher than {below} of the {people} healthy reference people"
    side = "within" if usual(percentile) else "outside"
    return f"percentile {percentile:.0f}: {place}, {side} their usual range (5 to 95)"


def not_judged(detection: "Detection") -> str:
    lost: dict[str, float] = {}
    for span in detection.unjudged:
        lost[span.reason] = lost.get(span.reason, 0) + span.duration_s
    return ", ".join(f"{seconds:g} s ({reason})" for reason, seconds in lost.items())


def alarm_rows(detection: "Detection") -> list[list[str]]:
    """Headings, and a row for each alarm."""
    rows = (
        [str(i), clock(e.onset_s), f"{e.duration_s:g} s", e.side, f"{e.confidence:.2f}"]
        for i, e in enumerate(detection.events, 1)
    )
    return [["Alarm", "Onset", "Duration", "Side", "Confidence"], *rows]
