"""What the screen says."""

from collections.abc import Iterable, Sequence
from dataclasses import asdict, dataclass, replace
from typing import Any, Literal, get_args

from interictal.errors import listed
from interictal.recording.review import Decision, Review, Side, Verdict
from interictal.recording.spans import Unjudged

State = Literal["eyes closed", "eyes open", "drowsy", "asleep", "unknown"]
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
FindingSide = Side
Source = Literal["screen", "detector", "annotation", "reader"]
SIDES: tuple[FindingSide, FindingSide] = ("left", "right")
ALL_SIDES: tuple[FindingSide, ...] = get_args(FindingSide)
KINDS: tuple[FindingKind, ...] = get_args(FindingKind)  # the most urgent first
KIND_NAMES: dict[FindingKind, str] = {
    "seizure": "seizure",
    "periodic": "periodic discharges",
    "rhythmic": "rhythmic delta",
    "sharp-transient": "sharp transients",
    "suppression": "suppression",
    "focal-slowing": "focal slowing",
    "slowing": "diffuse slowing",
    "asymmetry": "asymmetry",
}

BEFORE_PEAK_S, TRANSIENT_S = 0.1, 0.4  # when an example starts, and how long a spike is shown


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
    example_durations_s: tuple[float, ...] = ()  # from 0.1 s before each of those peaks
    source: Source = "screen"
    count_by_state: tuple[tuple[str, int], ...] = ()
    rejected_s: tuple[float, ...] = ()  # those of the examples that a reader rejected

    @property
    def is_marked(self) -> bool:
        """Whether a person said so, and not a model."""
        return self.source in ("annotation", "reader")

    def decided(self, verdict: Verdict = "accepted") -> Decision:
        return Decision(
            verdict, self.kind, self.side, self.electrodes, self.onset_s, self.duration_s
        )

    def verdict_in(self, review: Review) -> Verdict | None:
        return review.verdict_on(
            self.kind, self.side, self.electrodes, self.onset_s, self.duration_s
        )

    def occurrences(self) -> list[tuple[float, float]]:
        """Each onset and duration. A group of sharp transients has one for each that stands."""
        durations_s = self.example_durations_s or (TRANSIENT_S,) * len(self.examples_s)
        examples = [
            (round(peak_s - BEFORE_PEAK_S, 3), duration_s)
            for peak_s, duration_s in zip(self.examples_s, durations_s, strict=True)
            if peak_s not in self.rejected_s
        ]
        return examples or [(self.onset_s, self.duration_s)]

    def to_dict(self) -> dict[str, Any]:
        lists = ("electrodes", "examples_s", "example_durations_s", "rejected_s")
        values = asdict(self) | {name: list(getattr(self, name)) for name in lists}
        return values | {"count_by_state": dict(self.count_by_state)}


@dataclass(frozen=True)
class PosteriorRhythm:
    """Each side's frequency, and its voltage from peak to trough in the bipolar chains."""

    hz: float
    left_hz: float
    right_hz: float
    left_uv: float
    right_uv: float


@dataclass(frozen=True)
class StateSpan:
    onset_s: float
    duration_s: float
    state: State


@dataclass(frozen=True)
class Screening:
    """``clear`` means that nothing passed its limit. It never means that the EEG is normal."""

    status: Literal["clear", "findings", "not judged"]
    reason: str | None = None
    seconds_judged: float = 0.0
    findings: tuple[Finding, ...] = ()
    posterior_rhythm: PosteriorRhythm | None = None
    state: str | None = None
    notes: tuple[str, ...] = ()  # what could not be judged
    trained_on: str | None = None
    dismissed: tuple[Finding, ...] = ()  # by a reader. They are not among the findings
    states: tuple[StateSpan, ...] = ()
    unjudged: tuple[Unjudged, ...] = ()
    warnings: tuple[str, ...] = ()  # where the signal contradicts the file

    @property
    def posterior_rhythm_hz(self) -> float | None:
        return self.posterior_rhythm.hz if self.posterior_rhythm else None

    def with_findings(self, findings: Iterable[Finding]) -> "Screening":
        """The same with these findings: a person's first, then the most urgent and the clearest."""
        ordered = sorted(
            findings,
            key=lambda f: (not f.is_marked, KINDS.index(f.kind), -f.confidence, f.onset_s),
        )
        if not ordered:
            return self
        return replace(self, status="findings", findings=tuple(ordered))

    def up_to(self, time_s: float) -> "Screening":
        """Without the findings that start later."""
        status: Literal["clear", "not judged"] = "not judged" if self.reason else "clear"
        earlier = (finding for finding in self.findings if finding.onset_s <= time_s)
        return replace(self, status=status, findings=()).with_findings(earlier)

    def to_dict(self) -> dict[str, Any]:
        return asdict(self) | {
            "posterior_rhythm_hz": self.posterior_rhythm_hz,
            "findings": [finding.to_dict() for finding in self.findings],
            "dismissed": [finding.to_dict() for finding in self.dismissed],
            "notes": list(self.notes),
            "warnings": list(self.warnings),
            "unjudged": [asdict(span) for span in self.unjudged],
            "states": [asdict(span) for span in self.states],
        }


def where(side: FindingSide, electrodes: Sequence[str]) -> str:
    """Such as ``on the left (F7 and T7)``."""
    place = {"both": "on both sides", "undetermined": "of unclear side"}.get(side, f"on the {side}")
    return f"{place} ({listed(electrodes)})" if 0 < len(electrodes) <= 6 else place
