"""Results as a table for a spreadsheet."""

import csv
import io
import re
from collections.abc import Iterable
from pathlib import Path

from interictal import atomic
from interictal.background.result import Result
from interictal.output.file_results import FileResults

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
    """One row for each file and model, in UTF-8."""
    text = io.StringIO()
    writer = csv.writer(text)
    writer.writerow(_COLUMNS)
    for file in files:
        for result in file.results:
            cells = _cells(file.recording, result)
            writer.writerow(defuse(cells[column]) for column in _COLUMNS)
    atomic.write_file(path, text.getvalue().encode("utf-8", "backslashreplace"))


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
