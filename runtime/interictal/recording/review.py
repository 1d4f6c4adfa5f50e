"""What a person who read the traces said about them."""

from collections import Counter
from dataclasses import dataclass, field, replace
from typing import Literal

from interictal.errors import check, counted, listed
from interictal.recording.age import check_age
from interictal.recording.electrodes import Wiring, electrode_name
from interictal.recording.marks.annotations import Annotation
from interictal.recording.marks.meaning import EYES, Meaning
from interictal.recording.reader_report import ReaderReport
from interictal.recording.source import Channel

SpanKind = Literal["eyes closed", "artefact", "seizure", "periodic", "rhythmic", "spike", "note"]
Side = Literal["left", "right", "both", "undetermined"]
Verdict = Literal["accepted", "dismissed"]

# The kinds of finding that have a time of their own. For the others, the time is an example's.
EPISODES = ("seizure", "periodic", "rhythmic")
_SAME_SPIKE_S = 0.1


@dataclass(frozen=True)
class ReviewedSpan:
    kind: SpanKind
    onset_s: float
    duration_s: float
    side: Side = "undetermined"
    text: str = ""  # of a note

    def __post_init__(self) -> None:
        check(self.kind != "note" or bool(self.text.strip()), "a note needs a text")
        check(len(self.text) <= 500, "a note may have 500 letters")
        check(self.onset_s >= 0, "a span cannot start before the recording")
        shortest_s = 2.0 if self.kind == "eyes closed" else 0.1
        check(
            self.duration_s >= shortest_s, f"a span of {self.kind} needs {shortest_s:g} s or more"
        )


@dataclass(frozen=True)
class Decision:
    """On one finding, which is described by the other fields."""

    verdict: Verdict
    kind: str
    side: str
    electrodes: tuple[str, ...]
    onset_s: float
    duration_s: float

    def is_about(self, other: "Decision") -> bool:
        """Scoring again can change a finding a little. A different one inherits no decision."""
        # In release 0.2, and for a detector's alarm, "both" also stood for an unknown side.
        sides = {"both" if side == "undetermined" else side for side in (self.side, other.side)}
        if self.kind != other.kind or len(sides) > 1:
            return False
        if self.kind not in EPISODES:
            # What was dismissed at some electrodes must not hide what is mostly at others.
            shared = len(set(self.electrodes) & set(other.electrodes))
            needed = 1 if self.verdict == "accepted" else len(other.electrodes) // 2 + 1
            return self.electrodes == other.electrodes or shared >= needed
        stop_s = min(self.onset_s + self.duration_s, other.onset_s + other.duration_s)
        return stop_s - max(self.onset_s, other.onset_s) >= other.duration_s / 2


@dataclass(frozen=True)
class Review:
    age_years: int | None = None
    spans: tuple[ReviewedSpan, ...] = ()
    bad_electrodes: tuple[str, ...] = ()
    decisions: tuple[Decision, ...] = ()
    rejected_spikes_s: tuple[float, ...] = ()  # their peaks
    read_until_s: float = 0.0  # so that a recording which has grown is unread again
    report: ReaderReport = field(default_factory=ReaderReport)

    def __post_init__(self) -> None:
        if self.age_years is not None:
            check_age(self.age_years)
        for name in self.bad_electrodes:
            check(electrode_name(name) == name, f"{name[:20]!r} is not the name of an electrode")

    def verdict_on(
        self, kind: str, side: str, electrodes: tuple[str, ...], onset_s: float, duration_s: float
    ) -> Verdict | None:
        asked = Decision("accepted", kind, side, electrodes, onset_s, duration_s)
        return next((made.verdict for made in self.decisions if made.is_about(asked)), None)

    def rejects_spike(self, peak_s: float) -> bool:
        return any(abs(peak_s - time_s) <= _SAME_SPIKE_S for time_s in self.rejected_spikes_s)

    def for_scoring(self) -> "Review":
        """Without what can change no score."""
        spans = tuple(span for span in self.spans if span.kind != "note")
        return replace(self, spans=spans, read_until_s=0.0, report=ReaderReport())

    def annotations(self, of_file: tuple[Annotation, ...]) -> list[Annotation]:
        """Where the reader chose eyes-closed time, the file's own eye marks no longer count."""
        annotations = list(of_file)
        if any(span.kind == "eyes closed" for span in self.spans):
            annotations = [
                replace(mark, meaning=Meaning(mark.kind, "remark")) if mark.kind in EYES else mark
                for mark in annotations
            ]
        for span in self.spans:
            if span.kind in ("eyes closed", "artefact", "seizure"):  # these change what is scored
                text, meaning = f"{span.kind} (reader)", Meaning(span.kind)
                annotations.append(
                    Annotation(span.onset_s, span.duration_s, text, meaning, by_reader=True)
                )
        return annotations

    def channels(self, of_file: tuple[Channel, ...], wiring: Wiring) -> list[Channel]:
        """With each channel of a bad electrode dropped."""
        return [
            replace(channel, dropped="the reader marked it as bad")
            if set(own_electrodes(wiring, index)) & set(self.bad_electrodes)
            else channel
            for index, channel in enumerate(of_file)
        ]

    def summary(self) -> str:
        """Empty if the review holds nothing that can change a result."""
        kinds = Counter(span.kind for span in self.for_scoring().spans)
        parts = [f"{counted(count, 'span')} of {kind}" for kind, count in kinds.items()]
        if self.bad_electrodes:
            parts.append(f"{listed(self.bad_electrodes)} as bad")
        if self.decisions:
            parts.append(f"{counted(len(self.decisions), 'decision')} on findings")
        if self.rejected_spikes_s:
            parts.append(counted(len(self.rejected_spikes_s), "rejected spike"))
        if self.age_years is not None:
            parts.append("the age")
        return "; ".join(parts)


def own_electrodes(wiring: Wiring, channel: int) -> tuple[str, ...]:
    """Both ends of a bipolar channel. A common reference cancels, and so is not among them."""
    electrode = wiring.electrode(channel)
    return (electrode,) if electrode else wiring.links[channel] or ()
