"""All results for one file, and their JSON and CSV."""

import csv
import io
import re
from collections.abc import Iterable
from dataclasses import asdict, dataclass
from datetime import datetime
from pathlib import Path
from typing import TYPE_CHECKING, Any

from interictal import atomic
from interictal.result import Result

if TYPE_CHECKING:
    from interictal.report.page import Chapter

_CSV_FIELDS = (
    *("model", "method", "status", "reason", "score", "score_name"),
    *("percentile", "category", "seconds_used"),
)


@dataclass(frozen=True)
class Visit:
    """A recording's place among one person's. `change` is each model's since its first score."""

    number: int
    day: float | None
    change: dict[str, float]


@dataclass(frozen=True)
class Outcome:
    """The results for one file. An unreadable file has refused results, so never none."""

    recording: str
    results: tuple[Result, ...]
    started: datetime | None = None
    visit: Visit | None = None
    chapter: "Chapter | None" = None  # of the report, if one was asked for

    @property
    def scored(self) -> bool:
        return any(result.status == "ok" for result in self.results)

    @property
    def warnings(self) -> list[str]:
        return list(dict.fromkeys(text for result in self.results for text in result.warnings))

    @property
    def reasons(self) -> list[str]:
        return list(dict.fromkeys(result.reason for result in self.results if result.reason))

    def to_dict(self) -> dict[str, Any]:
        results = [result.to_dict() for result in self.results]
        return {
            "schema": 1,
            "recording": self.recording,
            "warnings": self.warnings,
            "results": results,
            **({"visit": asdict(self.visit)} if self.visit else {}),
        }


def write_csv(path: Path, outcomes: Iterable[Outcome]) -> None:
    """One row for each file and model, in UTF-8."""
    text = io.StringIO()
    writer = csv.writer(text)
    writer.writerow(
        [
            "recording",
            *_CSV_FIELDS,
            "interval_low",
            "interval_high",
            "segments",
            "warnings",
            "trained_on",
        ]
    )
    for outcome in outcomes:
        for result in outcome.results:
            row = [outcome.recording, *(getattr(result, name) for name in _CSV_FIELDS)]
            row += result.interval or (None, None)
            row += [result.details.get("segments"), " | ".join(result.warnings)]
            writer.writerow(map(defuse, [*row, result.details.get("trained_on")]))
    atomic.write_file(path, text.getvalue().encode("utf-8", "backslashreplace"))


def defuse(cell: object) -> object:
    """Keep a spreadsheet from running text as a formula, even one that splits at semicolons."""
    if not isinstance(cell, str):
        return cell
    return re.sub(r"(^|[;\t\r\n])(?=[\s\"]*[=+\-@＝＋－＠])|^(?=[\t\r])", r"\1'", cell)
