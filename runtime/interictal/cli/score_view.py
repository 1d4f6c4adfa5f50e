"""Scores, for people."""

from collections.abc import Sequence

from interictal import wording
from interictal.cli.console import columns, complain, paragraphs, show, show_json
from interictal.methods import METHODS
from interictal.outcome import Outcome
from interictal.result import Result
from interictal.wording import number


def report(outcome: Outcome, as_json: bool, brief: bool) -> None:
    """Print one file's outcome. `brief` gives a line a result, for runs over many files."""
    if as_json:
        show_json(outcome.to_dict())
    elif outcome.visit:
        pass  # `close` prints the visits together
    elif brief and outcome.scored:
        show(_line(outcome.recording, r) for r in outcome.results if r.status == "ok")
    elif outcome.scored:
        blocks = map(_block, wording.overall_first(outcome.results))
        show([outcome.recording, *(line for block in blocks for line in block)])
    reasons = outcome.reasons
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
    show(["", wording.NO_DIAGNOSIS])


def _trend(model: str, outcomes: Sequence[Outcome]) -> list[str]:
    rows = [
        [
            str(visit.number),
            "unknown" if visit.day is None else f"{visit.day:g}",
            number(result.score, ".3f"),
            number(visit.change.get(model), "+.3f"),
            number(result.percentile, ".0f"),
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
        f"score {number(result.score, '6.3f'):>6}  percentile {number(result.percentile, '3.0f')}"
    )
    rest = f"{result.category or '':13} {result.seconds_used:5.0f} s  {recording}"
    return f"{result.model:23} {score}  {rest}"


def _block(result: Result) -> list[str]:
    details = result.details
    others = [
        f"{name} {variant['score']:.2f} (percentile\xa0{variant['percentile']:.0f})"
        for name, variant in details["variants"].items()
        if name != details["variant"] and variant["percentile"] is not None
    ]
    items = [
        *_headline(result),
        ("EEG used", wording.eeg_used(result)),
        *([("Variants", ", ".join(others))] if others else []),
        *METHODS[str(result.method)].describe(details),
        *_background(result),
    ]
    return ["", str(result.model), *paragraphs(items)]


def _headline(result: Result) -> list[tuple[str, str]]:
    details = result.details
    if result.score is None:
        return [("Score", "withheld: this recording is unlike those that the model was trained on")]
    items = [("Score", f"{number(result.score)} ({result.score_name})")]
    items += [("Interval", f"{wording.interval(result)} (95%, from resampling the windows)")]
    if result.category:
        largest = list(details["contributions"].items())[:3]
        items += [
            ("Category", f"{result.category} ({wording.cutoffs(result)})"),
            ("Driven by", "; ".join(f"{name}\xa0({x:+.2f})" for name, x in largest) or "nothing"),
        ]
    return [
        *items,
        ("Standing", wording.standing(result.percentile or 0.0, details["reference_people"])),
    ]


def _background(result: Result) -> list[tuple[str, str]]:
    return [("Meaning", wording.meaning(result)), ("Trained on", result.details["trained_on"])]
