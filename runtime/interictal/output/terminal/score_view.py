"""Scores, for people."""

from collections.abc import Sequence

from interictal.background.methods import BACKGROUND_METHODS
from interictal.background.result import Result
from interictal.output import wording
from interictal.output.file_results import FileResults
from interictal.output.terminal.console import columns, complain, paragraphs, show, show_json
from interictal.output.wording import number


def report(file: FileResults, as_json: bool, brief: bool) -> None:
    """Print one file's results. `brief` gives a line a result, for runs over many files."""
    if as_json:
        show_json(file.to_dict())
    elif file.scored and not file.visit:  # `close` prints the visits together
        show(_brief_lines(file) if brief else _full_lines(file))
    if not file.scored:
        complain(f"{file.recording}: {_refusal(file)}")
        return
    for reason in file.reasons:
        complain(f"{file.recording}: {reason}")
    if not as_json:
        for warning in file.warnings:
            complain(f"{file.recording}: warning: {warning}")


def _brief_lines(file: FileResults) -> list[str]:
    return [_line(file.recording, result) for result in file.results if result.status == "ok"]


def _full_lines(file: FileResults) -> list[str]:
    lines, results = [file.recording], wording.overall_first(file.results)
    if by_marks := wording.time_taken_by_marks(results[0]):
        lines += paragraphs([("Left out by marks", by_marks)])
    for result in results:
        lines += _block(result)
    return lines


def _refusal(file: FileResults) -> str:
    """A refused file gets one line. A reader's warning is often the cause, so it is added."""
    first_reason, *other_reasons = file.reasons
    line = first_reason.rstrip(".") + "."
    if other_reasons:
        line += f" The other {len(other_reasons)} model(s) refuse it too."
    if file.warnings:
        line += f" [{'; '.join(file.warnings)}]"
    return line


def close(files: Sequence[FileResults], brief: bool) -> None:
    """What a reader must know about the scores above."""
    latest_by_model = {
        result.model: result for file in files for result in file.results if result.status == "ok"
    }
    if not latest_by_model:
        return
    if brief:
        for name, result in latest_by_model.items():
            show(["", str(name), *_trend(str(name), files), *paragraphs(_background(result))])
    show(["", wording.NO_DIAGNOSIS])


def _trend(model: str, files: Sequence[FileResults]) -> list[str]:
    rows = [
        [
            str(visit.number),
            "unknown" if visit.day is None else f"{visit.day:g}",
            number(result.score, ".3f"),
            number(visit.change.get(model), "+.3f"),
            number(result.percentile, ".0f"),
            file.recording,
        ]
        for file in files
        for result in file.results
        if (visit := file.visit) and result.model == model and result.status == "ok"
    ]
    headings = ["Visit", "Day", "Score", "Change", "Percentile", "Recording"]
    return [*columns([headings, *rows], "  "), ""] if rows else []


def _line(recording: str, result: Result) -> str:
    score = (
        f"score {number(result.score, '6.3f'):>6}  percentile {number(result.percentile, '3.0f')}"
    )
    category_and_time = f"{result.category or '':13} {result.seconds_used:5.0f} s  {recording}"
    return f"{result.model:23} {score}  {category_and_time}"


def _block(result: Result) -> list[str]:
    details = result.details
    others = [
        f"{name} {variant['score']:.2f} (percentile\xa0{variant['percentile']:.0f})"
        for name, variant in details["variants"].items()
        if name != details["variant"] and variant["percentile"] is not None
    ]
    items = _headline(result)
    items.append(("EEG used", wording.eeg_used(result)))
    if others:
        items.append(("Variants", ", ".join(others)))
    items += BACKGROUND_METHODS[str(result.method)].describe(details)
    items += _background(result)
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
