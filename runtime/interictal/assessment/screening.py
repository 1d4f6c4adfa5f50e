"""The screen's own rules, joined by the shipped detector's alarms and by a reader's review."""

from concurrent.futures import Executor, Future
from dataclasses import replace
from typing import Literal

from interictal.assessment.model_set import ModelSet
from interictal.errors import RefusalError
from interictal.model import Model, detect_with, screen_with
from interictal.recording.recording import Recording
from interictal.recording.review import Review, ReviewedSpan
from interictal.screen.findings import Finding, FindingSide, Screening, where
from interictal.screen.screener import without_repeats
from interictal.seizures.alarms import Seizure
from interictal.seizures.detection import Detection
from interictal.usable.sharing import SharedWork

MARKED_SEIZURE = "A seizure that the reader marked, without a side"


def start_rules(
    threads: Executor,
    models: ModelSet,
    recording: Recording,
    shared: SharedWork,
    screen: Model | None = None,
) -> Future[Screening]:
    return threads.submit(lambda: screen_with(screen or models.screen, recording, shared))


def start_detector(threads: Executor, models: ModelSet, recording: Recording) -> Future[Detection]:
    return threads.submit(
        lambda: detect_with(models.detector, recording, "usual", read_ahead=False)
    )


def finish_screening(
    by_rules: Future[Screening], detection: Future[Detection], review: Review
) -> Screening:
    """Wait for both, and join them."""
    return _with_verdicts(_with_alarms(by_rules.result(), detection), review)


def _with_alarms(screening: Screening, coming: Future[Detection]) -> Screening:
    try:
        detection = coming.result()
    except RefusalError as error:
        if screening.status == "not judged":
            return screening
        note = f"seizures were sought only by the ACNS rule, since {error}"
        return replace(screening, notes=(*screening.notes, note))
    alarms = (*detection.events, *detection.dismissed)
    findings = [*screening.findings, *(_finding(alarm, detection) for alarm in alarms)]
    return screening.with_findings(without_repeats(findings))


def _with_verdicts(screening: Screening, review: Review) -> Screening:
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
        text=f"{MARKED_SEIZURE}, for {span.duration_s:.0f} s",
        confidence=1.0,
    )


def _finding(alarm: Seizure, detection: Detection) -> Finding:
    side: FindingSide = "both" if alarm.side == "undetermined" else alarm.side
    place = "of undetermined side" if side == "both" else where(side, ())
    return Finding(
        kind="seizure",
        side=side,
        electrodes=(),
        onset_s=alarm.onset_s,
        duration_s=alarm.duration_s,
        text=f"Possible seizure {place}, for about {alarm.duration_s:.0f} s: an alarm of "
        f"{detection.model}",
        confidence=alarm.confidence,
    )
