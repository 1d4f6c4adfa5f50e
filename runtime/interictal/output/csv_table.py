"""Results as a table for a spreadsheet."""

import csv
import io
import re
from collections.abc import Iterable, Iterator
from pathlib import Path

from interictal import atomic
from interictal.assessment.file_results import FileResults
from interictal.background.result import Result
from interictal.output import wording

_COLUMNS = (
    "recording",
    "model",
    "method",
    "status",
    "reason",
    "score",
    "score_name",
    "percentile",
    "category",
    "seconds_used",
    "interval_low",
    "interval_high",
    "segments",
    "warnings",
    "trained_on",
)


def write_csv(path: Path, files: Iterable[FileResults]) -> None:
    """One row for each file and model, in UTF-8. The screen and the overall standing come first."""
    text = io.StringIO()
    writer = csv.writer(text)
    writer.writerow(_COLUMNS)
    for file in files:
        for cells in (*_leading_rows(file), *(_cells(file.recording, r) for r in file.results)):
            writer.writerow(defuse(cells.get(column)) for column in _COLUMNS)
    atomic.write_file(path, text.getvalue().encode("utf-8", "backslashreplace"))


def _leading_rows(file: FileResults) -> Iterator[dict[str, object]]:
    """Their `status` is never ``ok``, so that nobody takes them for a model's score."""
    if screen := file.screen:
        findings = (f"{f.kind} at {f.onset_s:g} s: {f.text}" for f in screen.findings)
        yield {
            "recording": file.recording,
            "model": "screen",
            "method": "screen",
            "status": screen.status,
            "reason": " | ".join(findings) or screen.reason or wording.screen_headline(screen),
            "seconds_used": screen.seconds_judged,
            "warnings": " | ".join([*screen.warnings, *wording.screen_notes(screen)]),
            "trained_on": screen.trained_on,
        }
    if overall := file.overall:
        yield {
            "recording": file.recording,
            "model": "overall",
            "method": "combined",
            "status": "unusual" if overall.unusual else "usual",
            "reason": f"farthest out: {'; '.join(overall.driven_by)}",
            "percentile": overall.percentile,
            "trained_on": overall.trained_on,
        }
    elif file.not_ranked:
        yield {
            "recording": file.recording,
            "model": "overall",
            "method": "combined",
            "status": "not ranked",
            "reason": file.not_ranked,
        }


def _cells(recording: str, result: Result) -> dict[str, object]:
    low, high = result.interval or (None, None)
    return vars(result) | {
        "recording": recording,
        "interval_low": low,
        "interval_high": high,
        "segments": result.details.get("segments"),
        "warnings": " | ".join(result.warnings),
        "trained_on": result.details.get("trained_on"),
    }


def defuse(cell: object) -> object:
    """Keep a spreadsheet from running text as a formula, even one that splits at semicolons."""
    if not isinstance(cell, str):
        return cell
    return re.sub(r"(^|[;\t\r\n])(?=[\s\"]*[=+\-@＝＋－＠])|^(?=[\t\r])", r"\1'", cell)
