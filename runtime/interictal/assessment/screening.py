"""The screen's own rules, joined by the alarms of the shipped seizure detector."""

from collections.abc import Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import contextmanager
from dataclasses import replace

from interictal.errors import RefusalError
from interictal.model import Model
from interictal.recording.recording import Recording
from interictal.screen.findings import Finding, FindingSide, Screening, where
from interictal.screen.screener import without_repeats
from interictal.seizures.alarms import Seizure
from interictal.seizures.detection import Detection


@contextmanager
def detecting_meanwhile(detector: Model, recording: Recording) -> Iterator[Future[Detection]]:
    """Run the detector on a second core."""
    with ThreadPoolExecutor(1) as second:
        yield second.submit(detector.detect, recording)


def with_alarms(screening: Screening, coming: Future[Detection]) -> Screening:
    try:
        detection = coming.result()
    except RefusalError as error:
        if screening.status == "not judged":
            return screening
        note = f"seizures were sought only by the ACNS rule, since {error}"
        return replace(screening, notes=(*screening.notes, note))
    findings = [*screening.findings, *(_finding(alarm, detection) for alarm in detection.events)]
    return screening.with_findings(without_repeats(findings))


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
