"""A detection, for people."""

from collections.abc import Sequence

from interictal.assessment.detections import FileDetection
from interictal.errors import counted
from interictal.output.terminal.console import columns, complain, paragraphs, show, show_json
from interictal.output.wording import NO_DIAGNOSIS, alarm_rows, dismissed_alarms, not_judged
from interictal.seizures.detection import Detection


def report(file: FileDetection, as_json: bool, brief: bool, meaning: str) -> None:
    """`brief` gives a line a file and a line an alarm, for runs over many files."""
    detection = file.detection
    if as_json:
        show_json(file.to_dict())
    elif detection:
        show(
            _brief_lines(file.recording, detection)
            if brief
            else _lines(file.recording, detection, meaning)
        )
        for warning in detection.warnings:
            complain(f"{file.recording}: warning: {warning}")
    if detection is None:
        complain(f"{file.recording}: {file.reason}")


def close(files: Sequence[FileDetection], meaning: str) -> None:
    """For the brief form."""
    if detections := [file.detection for file in files if file.detection]:
        items = [("Meaning", meaning), ("Trained on", detections[0].trained_on)]
        show(["", detections[0].model, *paragraphs(items), "", NO_DIAGNOSIS])


def _brief_lines(name: str, detection: Detection) -> list[str]:
    alarms = counted(len(detection.events), "alarm")
    line = f"{alarms:>10} in {detection.seconds_evaluated:7g} s judged  {name}"
    return [line, *(columns(alarm_rows(detection), "    ") if detection.events else [])]


def _lines(name: str, detection: Detection, meaning: str) -> list[str]:
    evaluated = f"{detection.seconds_evaluated:g} s"
    if detection.seconds_with_short_baseline:
        evaluated += (
            f", the first {detection.seconds_with_short_baseline:g} s against a short baseline"
        )
    items = [
        ("Alarms", str(len(detection.events) or "none")),
        ("Evaluated", evaluated),
        ("Not judged", not_judged(detection)),
        ("Meaning", meaning),
        ("Trained on", detection.trained_on),
    ]
    if detection.dismissed:
        items.insert(1, ("Dismissed", dismissed_alarms(detection)))
    lines = [name, "", detection.model, *paragraphs(items)]
    if detection.events:
        lines += ["", *columns(alarm_rows(detection), "  ")]
    return [*lines, "", NO_DIAGNOSIS]
