"""What a stream says."""

from dataclasses import dataclass, field
from typing import Any, Literal

from interictal.background.result import Result

EventKind = Literal[
    "score",
    "quality",
    "gap",
    "alarm_start",
    "alarm_end",
    "alarm_withdrawn",
    "finding",
    "finding_updated",
    "finding_withdrawn",
    "summary",
]


@dataclass(frozen=True)
class Event:
    """`result` is a background model's, over `duration_s`. Everything else is in `details`."""

    kind: EventKind
    onset_s: float
    duration_s: float
    result: Result | None = None
    details: dict[str, Any] = field(default_factory=dict)
    model: str | None = None  # a monitor says whose event it is

    def to_dict(self) -> dict[str, Any]:
        values: dict[str, Any] = {
            "kind": self.kind,
            "onset_s": round(self.onset_s, 3),
            "duration_s": round(self.duration_s, 3),
        }
        if self.model:
            values = {"model": self.model, **values}
        if self.result:
            values["result"] = self.result.to_dict()
        return values | self.details
