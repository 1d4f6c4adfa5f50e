"""A screen of release 0.2 has rules in place of a network, and counts the detector's alarms too."""

from dataclasses import replace
from functools import cache
from pathlib import Path

from interictal.assessment.screening import with_verdicts
from interictal.errors import RefusalError
from interictal.model import Model, load_model
from interictal.recording.recording import Recording
from interictal.screen import rules
from interictal.screen.findings import Finding, FindingSide, Screening, where
from interictal.screen.rules.candidates import without_repeats
from interictal.seizures.alarms import Seizure


def screen_by_rules(screen: Model, recording: Recording) -> Screening:
    screening = _with_alarms(screen.screen(recording), _detector(), recording.followed_by(None))
    return with_verdicts(screening, recording.review)


@cache
def _detector() -> Model:
    """That of release 0.2, kept so that such a screen's answers stay as they were."""
    return load_model(Path(rules.__file__).parent / "detector")


def _with_alarms(screening: Screening, detector: Model, recording: Recording) -> Screening:
    try:
        detection = detector.detect(recording)
    except RefusalError as error:
        if screening.status == "not judged":
            return screening
        note = f"seizures were sought only by the ACNS rule, since {error}"
        return replace(screening, notes=(*screening.notes, note))
    alarms = (*detection.events, *detection.dismissed)
    findings = [*screening.findings, *(_finding(alarm, detector.name) for alarm in alarms)]
    return screening.with_findings(without_repeats(findings))


def _finding(alarm: Seizure, detector: str) -> Finding:
    side: FindingSide = "both" if alarm.side == "undetermined" else alarm.side
    place = "of undetermined side" if side == "both" else where(side, ())
    return Finding(
        kind="seizure",
        side=side,
        electrodes=(),
        onset_s=alarm.onset_s,
        duration_s=alarm.duration_s,
        text=f"Possible seizure {place}, for about {alarm.duration_s:.0f} s: an alarm of "
        f"{detector}",
        confidence=alarm.confidence,
        source="detector",
    )
