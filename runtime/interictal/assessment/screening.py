"""What the screen finds, joined by a reader's review."""

from collections.abc import Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, Literal

from interictal.model import Model, screen_with
from interictal.recording.recording import Recording
from interictal.recording.review import EPISODES, Decision, Review, ReviewedSpan
from interictal.screen.findings import (
    ALL_SIDES,
    BEFORE_PEAK_S,
    KIND_NAMES,
    KINDS,
    Finding,
    FindingSide,
    Screening,
    where,
)
from interictal.usable.sharing import SharedWork

if TYPE_CHECKING:
    from interictal.screen.pages import Watch


def reviewed_screening(
    screen: Model,
    recording: Recording,
    shared: SharedWork,
    watch: "Watch | None" = None,
) -> Screening:
    return with_verdicts(screen_with(screen, recording, shared, watch), recording.review)


def with_verdicts(screening: Screening, review: Review) -> Screening:
    """Set dismissed findings apart, and add the reader's own. It undoes any earlier review."""
    found = [f for f in (*screening.findings, *screening.dismissed) if f.source != "reader"]
    outlived = [
        _from_decision(decision)
        for decision in review.decisions
        if decision.kind in KINDS and not any(decision.is_about(f.decided()) for f in found)
    ]
    judged = [*(_judged(finding, review) for finding in found), *outlived, *_marked(review.spans)]
    status: Literal["clear", "not judged"] = "not judged" if screening.reason else "clear"
    dismissed = tuple(finding for finding in judged if finding.verdict == "dismissed")
    screening = replace(screening, status=status, findings=(), dismissed=dismissed)
    return screening.with_findings(f for f in judged if f.verdict != "dismissed")


def _judged(finding: Finding, review: Review) -> Finding:
    rejected_s = tuple(peak_s for peak_s in finding.examples_s if review.rejects_spike(peak_s))
    verdict = finding.verdict_in(review)
    if rejected_s and len(rejected_s) == finding.count:
        verdict = "dismissed"
    return replace(finding, verdict=verdict, rejected_s=rejected_s)


def _from_decision(decision: Decision) -> Finding:
    """A decision outlives its finding, whatever changes in the marks or in the screen."""
    kind = next(kind for kind in KINDS if kind == decision.kind)
    side: FindingSide = next((side for side in ALL_SIDES if side == decision.side), "undetermined")
    if (kind, side) == ("seizure", "both"):  # which has also stood for a side that was not known
        side = "undetermined"
    length = f", for {decision.duration_s:.0f} s" if kind in EPISODES else ""
    what = f"{KIND_NAMES[kind].capitalize()} {where(side, decision.electrodes)}{length}"
    return Finding(
        kind=kind,
        side=side,
        electrodes=decision.electrodes,
        onset_s=decision.onset_s,
        duration_s=decision.duration_s,
        text=f"{what}, which the screen no longer finds in this form",
        confidence=1.0,
        verdict=decision.verdict,
        source="reader",
    )


def _marked(spans: Sequence[ReviewedSpan]) -> list[Finding]:
    findings = []
    for span in spans:
        if span.kind in ("seizure", "periodic", "rhythmic"):
            what = f"{KIND_NAMES[span.kind].capitalize()} marked by the reader"
            text = f"{what}, {where(span.side, ())}, for {span.duration_s:.0f} s"
            time = span.onset_s, span.duration_s
            findings.append(Finding(span.kind, span.side, (), *time, text, 1.0, source="reader"))
    for side in ALL_SIDES:
        if spikes := [span for span in spans if span.kind == "spike" and span.side == side]:
            findings.append(_marked_spikes(spikes, side))
    return findings


def _marked_spikes(spikes: Sequence[ReviewedSpan], side: FindingSide) -> Finding:
    return Finding(
        kind="sharp-transient",
        side=side,
        electrodes=(),
        onset_s=spikes[0].onset_s,
        duration_s=spikes[0].duration_s,
        text=f"Sharp transients marked by the reader, {where(side, ())}: {len(spikes)}",
        confidence=1.0,
        count=len(spikes),
        examples_s=tuple(round(spike.onset_s + BEFORE_PEAK_S, 3) for spike in spikes),
        example_durations_s=tuple(spike.duration_s for spike in spikes),
        source="reader",
    )
