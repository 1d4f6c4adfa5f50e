"""Scores, for people."""

from collections.abc import Sequence

from interictal.batch import Outcome
from interictal.cli.console import columns, complain, paragraphs, show, show_json
from interictal.methods import METHODS
from interictal.result import Result
from interictal.verdict import Classes

_ORIGINS = {
    "annotated": "annotated as eyes closed",
    "detected": "detected as eyes closed",
    "eyes-open": "annotated as eyes open",
    "all": "eyes open or closed",
}


def report(outcome: Outcome, as_json: bool, brief: bool) -> None:
    """Print one file's outcome. `brief` gives a line a result, for runs over many files."""
    if as_json:
        show_json(outcome.to_dict())
    elif outcome.visit:
        pass  # `close` prints the visits together
    elif brief and outcome.scored:
        show(_line(outcome.recording, r) for r in outcome.results if r.status == "ok")
    elif outcome.scored:
        blocks = (_block(result) for result in outcome.results if result.status == "ok")
        show([outcome.recording, *(line for block in blocks for line in block)])
    reasons = list(dict.fromkeys(result.reason for result in outcome.results if result.reason))
    if not outcome.scored:
        # A refused file gets one line, and a reader's warning is often the cause.
        others = f" The other {len(reasons) - 1} model(s) refuse it too." * (len(reasons) > 1)
        causes = f" [{'; '.join(outcome.warnings)}]" * bool(outcome.warnings)
        reasons = [f"{reasons[0].rstrip('.')}.{others}{causes}"]
    for reason in reasons:
        complain(f"{outcome.recording}: {reason}")
    for warning in outcome.warnings if outcome.scored and not as_json else ():
        complain(f"{outcome.recording}: warning: {warning}")


def close(outcomes: Sequence[Outcome], brief: bool) -> None:
    """What a reader must know about the scores above."""
    results = {r.model: r for outcome in outcomes for r in outcome.results if r.status == "ok"}
    if not results:
        return
    for name, result in results.items() if brief else ():
        show(["", str(name), *_trend(str(name), outcomes), *paragraphs(_background(result))])
    show(["", "A research measurement, not a diagnosis."])


def _trend(model: str, outcomes: Sequence[Outcome]) -> list[str]:
    rows = [
        [
            str(visit.number),
            "unknown" if visit.day is None else f"{visit.day:g}",
            _number(result.score, ".3f"),
            _number(visit.change.get(model), "+.3f"),
            _number(result.percentile, ".0f"),
            outcome.recording,
        ]
        for outcome in outcomes
        for result in outcome.results
        if (visit := outcome.visit) and result.model == model and result.status == "ok"
    ]
    headings = ["Visit", "Day", "Score", "Change", "Percentile", "Recording"]
    return [*columns([headings, *rows], "  "), ""] if rows else []


def _line(recording: str, result: Result) -> str:
    score = (
        f"score {_number(result.score, '6.3f'):>6}  percentile {_number(result.percentile, '3.0f')}"
    )
    rest = f"{result.category or '':13} {result.seconds_used:5.0f} s  {recording}"
    return f"{result.model:23} {score}  {rest}"


def _number(value: float | None, form: str) -> str:
    return "n/a" if value is None else format(value, form)


def _block(result: Result) -> list[str]:
    details = result.details
    used = f"{result.seconds_used:g} s, {_ORIGINS[details['segments']]}"
    if details["windows_rejected"]:
        causes = ", ".join(f"{count} {name}" for name, count in details["rejected_for"].items())
        used += f"; {details['windows_rejected']} window(s) left out ({causes})"
    if "sampled_from_windows" in details:
        used += f"; an even sample of {details['sampled_from_windows']} windows"
    used += "; filtered to {:g} to {:g} Hz".format(*details["filter_hz"])
    others = [
        f"{name} {variant['score']:.2f} (percentile\xa0{variant['percentile']:.0f})"
        for name, variant in details["variants"].items()
        if name != details["variant"] and variant["percentile"] is not None
    ]
    items = [
        *_headline(result),
        ("EEG used", used),
        *([("Variants", ", ".join(others))] if others else []),
        *METHODS[str(result.method)].describe(details),
        *_background(result),
    ]
    return ["", str(result.model), *paragraphs(items)]


def _headline(result: Result) -> list[tuple[str, str]]:
    details = result.details
    if result.score is None:
        return [("Score", "withheld: this recording is unlike those that the model was trained on")]
    items = [("Score", f"{result.score:.2f} ({result.score_name})")]
    if result.category:
        low, high = (_number(cutoff, ".2f") for cutoff in details["cutoffs"])
        largest = list(details["contributions"].items())[:3]
        items += [
            ("Category", f"{result.category} (unlikely up to {low}, likely from {high})"),
            ("Driven by", "; ".join(f"{name}\xa0({x:+.2f})" for name, x in largest) or "nothing"),
        ]
    return [*items, ("Standing", _standing(result.percentile or 0.0, details["reference_people"]))]


def _background(result: Result) -> list[tuple[str, str]]:
    details, meaning = result.details, METHODS[str(result.method)].meaning
    if "classes" in details:
        meaning = Classes(**details["classes"]).meaning()
    return [("Meaning", meaning), ("Trained on", details["trained_on"])]


def _standing(percentile: float, people: int) -> str:
    below = round(percentile * people / 100)
    if below in (0, people):
        place = f"{'higher' if below else 'lower'} than all {people} healthy reference people"
    else:
        place = f"higher than {below} of the {people} healthy reference people"
    usual = "within their usual range" if 5 <= percentile <= 95 else "outside their usual range"
    return f"percentile {percentile:.0f}: {place}, {usual} (5 to 95)"
