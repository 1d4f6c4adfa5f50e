"""All results for one file, and their JSON."""

from dataclasses import asdict, dataclass
from datetime import datetime
from typing import Any

from interictal.background.overall import Overall, why_not_ranked
from interictal.background.result import Result
from interictal.screen.findings import Screening


@dataclass(frozen=True)
class Visit:
    """A recording's place among one person's. `change` is each model's since its first score.

    `exceeds_noise` says whether that is more than the two scores' intervals allow.
    """

    number: int
    day: float | None
    change: dict[str, float]
    exceeds_noise: dict[str, bool | None]


@dataclass(frozen=True)
class FileResults:
    """What ``score`` or ``screen`` says of one file. Only ``screen`` gives no results."""

    recording: str
    results: tuple[Result, ...]
    screen: Screening | None = None
    overall: Overall | None = None
    started: datetime | None = None
    reader_warnings: tuple[str, ...] = ()
    visit: Visit | None = None
    chapter: Any = None  # of the clinic's report, if one was asked for

    @property
    def scored(self) -> bool:
        return any(result.status == "ok" for result in self.results)

    @property
    def not_ranked(self) -> str | None:
        return why_not_ranked(self.results)

    @property
    def warnings(self) -> list[str]:
        of_screen = self.screen.warnings if self.screen else ()
        of_results = (text for result in self.results for text in result.warnings)
        return list(dict.fromkeys([*self.reader_warnings, *of_screen, *of_results]))

    @property
    def reasons(self) -> list[str]:
        return list(dict.fromkeys(result.reason for result in self.results if result.reason))

    def to_dict(self) -> dict[str, Any]:
        values: dict[str, Any] = {
            "schema": 1,
            "recording": self.recording,
            "warnings": self.warnings,
        }
        if self.screen:
            values["screen"] = self.screen.to_dict()
        if self.results:
            if self.screen:
                values["overall"] = self.overall.to_dict() if self.overall else None
                values["not_ranked"] = self.not_ranked
            values["results"] = [result.to_dict() for result in self.results]
        if self.visit:
            values["visit"] = asdict(self.visit)
        return values
