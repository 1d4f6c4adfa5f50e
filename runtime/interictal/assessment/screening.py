"""What the screen finds, joined by a reader's review."""

from dataclasses import replace
from typing import Literal

from interictal.model import Model, screen_with
from interictal.recording.recording import Recording
from interictal.recording.review import Review, ReviewedSpan
from interictal.screen.findings import Finding, Screening
from interictal.usable.sharing import SharedWork


def reviewed_screening(screen: Model, recording: Recording, shared: SharedWork) -> Screening:
    return with_verdicts(screen_with(screen, recording, shared), recording.review)


def with_verdicts(screening: Screening, review: Review) -> Screening:
    """Set dismissed findings apart, and add the seizures that the reader marked."""
    judged = [replace(f, verdict=f.verdict_in(review)) for f in screening.findings]
    standing = [finding for finding in judged if finding.verdict != "dismissed"]
    standing += [_marked_seizure(span) for span in review.spans if span.kind == "seizure"]
    if screening.findings:
        dismissed = tuple(finding for finding in judged if finding.verdict == "dismissed")
        status: Literal["clear", "not judged"] = "not judged" if screening.reason else "clear"
        screening = replace(screening, status=status, findings=(), dismissed=dismissed)
    return screening.with_findings(standing)


def _marked_seizure(span: ReviewedSpan) -> Finding:
    return Finding(
        kind="seizure",
        side="both",
        electrodes=(),
        onset_s=span.onset_s,
        duration_s=span.duration_s,
        text=f"A seizure that the reader marked, without a side, for {span.duration_s:.0f} s",
        confidence=1.0,
        source="reader",
    )
