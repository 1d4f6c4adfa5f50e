"""All results for one file, and their JSON."""

from dataclasses import asdict, dataclass
from datetime import datetime
from typing import TYPE_CHECKING, Any

from interictal.background.result import Result

if TYPE_CHECKING:
    from interictal.output.report.page import Chapter


@dataclass(frozen=True)
class Visit:
    """A recording's place among one person's. `change` is each model's since its first score."""

    number: int
    day: float | None
    change: dict[str, float]


@dataclass(frozen=True)
class FileResults:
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
        values: dict[str, Any] = {
            "schema": 1,
            "recording": self.recording,
            "warnings": self.warnings,
            "results": [result.to_dict() for result in self.results],
        }
        if self.visit:
            values["visit"] = asdict(self.visit)
        return values
