"""What a model says about a recording."""

from dataclasses import asdict, dataclass, field
from typing import Any, Literal

Category = Literal["unlikely", "indeterminate", "likely"]


@dataclass(frozen=True)
class Result:
    """One model's answer. When `status` is ``refused``, `reason` says why and there is no score.

    `percentile` is the share, 0 to 100, of the model's healthy reference people who score lower.
    `interval` is the score's 95% interval, from resampling the recording's windows.
    `category` is None for models that give no probability. One that withholds its probability
    has the status ``ok``, a `reason`, no score, and its measurements in `details`.
    """

    model: str | None
    method: str | None
    status: Literal["ok", "refused"]
    reason: str | None = None
    score: float | None = None
    score_name: str | None = None
    percentile: float | None = None
    category: Category | None = None
    seconds_used: float = 0.0
    details: dict[str, Any] = field(default_factory=dict)
    warnings: tuple[str, ...] = ()
    interval: tuple[float, float] | None = None

    def to_dict(self) -> dict[str, Any]:
        """The result as ``score --json`` prints it."""
        interval = list(self.interval) if self.interval else None
        return {**asdict(self), "warnings": list(self.warnings), "interval": interval}
