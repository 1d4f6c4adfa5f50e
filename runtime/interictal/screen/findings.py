"""What the screen says."""

from collections.abc import Iterable, Sequence
from dataclasses import asdict, dataclass, replace
from typing import Any, Literal, get_args

from interictal.errors import listed
from interictal.recording.review import Review, Verdict

FindingKind = Literal[
    "seizure",
    "periodic",
    "rhythmic",
    "sharp-transient",
    "suppression",
    "focal-slowing",
    "slowing",
    "asymmetry",
]
FindingSide = Literal["left", "right", "both"]
SIDES: tuple[FindingSide, FindingSide] = ("left", "right")
KINDS: tuple[FindingKind, ...] = get_args(FindingKind)  # the most urgent first


@dataclass(frozen=True)
class Finding:
    """A candidate for a reader. `confidence` is not calibrated: 0.5 is the limit, and 1 far above.

    For sharp transients and the background, the time is that of the clearest example.
    """

    kind: FindingKind
    side: FindingSide
    electrodes: tuple[str, ...]
    onset_s: float
    duration_s: float
    text: str
    confidence: float = 0.5
    frequency_hz: float | None = None
    count: int | None = None
    per_minute: float | None = None
    examples_s: tuple[float, ...] = ()  # the peaks of sharp transients, clearest first
    verdict: Verdict | None = None  # a reader's

    def verdict_in(self, review: Review) -> Verdict | None:
        return review.verdict_on(
            self.kind, self.side, self.electrodes, self.onset_s, self.duration_s
        )

    def to_dict(self) -> dict[str, Any]:
        lists = {"electrodes": list(self.electrodes), "examples_s": list(self.examples_s)}
        return asdict(self) | lists


@dataclass(frozen=True)
class Candidate:
    """What would be a finding, if `value` is above the limit of its `measure`."""

    measure: str
    value: float
    finding: Finding


@dataclass(frozen=True)
class PosteriorRhythm:
    """Each side's frequency, and its voltage from peak to trough in the bipolar chains."""

    hz: float
    left_hz: float
    right_hz: float
    left_uv: float
    right_uv: float


@dataclass(frozen=True)
class Screening:
    """``clear`` means that no rule fired. It never means that the EEG is normal."""

    status: Literal["clear", "findings", "not judged"]
    reason: str | None = None
    seconds_judged: float = 0.0
    findings: tuple[Finding, ...] = ()
    posterior_rhythm: PosteriorRhythm | None = None
    state: str | None = None
    notes: tuple[str, ...] = ()  # what could not be judged
    trained_on: str | None = None
    dismissed: tuple[Finding, ...] = ()  # by a reader. They are not among the findings

    @property
    def posterior_rhythm_hz(self) -> float | None:
        return self.posterior_rhythm.hz if self.posterior_rhythm else None

    def with_findings(self, findings: Iterable[Finding]) -> "Screening":
        """The same with these findings, the most urgent and the clearest first."""
        ordered = sorted(findings, key=lambda f: (KINDS.index(f.kind), -f.confidence, f.onset_s))
        if not ordered:
            return self
        return replace(self, status="findings", findings=tuple(ordered))

    def to_dict(self) -> dict[str, Any]:
        return asdict(self) | {
            "posterior_rhythm_hz": self.posterior_rhythm_hz,
            "findings": [finding.to_dict() for finding in self.findings],
            "dismissed": [finding.to_dict() for finding in self.dismissed],
            "notes": list(self.notes),
        }


def where(side: FindingSide, electrodes: Sequence[str]) -> str:
    """Such as ``on the left (F7 and T7)``."""
    place = "on both sides" if side == "both" else f"on the {side}"
    return f"{place} ({listed(electrodes)})" if 0 < len(electrodes) <= 6 else place
