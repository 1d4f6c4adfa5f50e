"""A detection, for people."""

from interictal.output.terminal.console import columns, complain, paragraphs, show
from interictal.output.wording import NO_DIAGNOSIS, alarm_rows, not_judged
from interictal.seizures.detection import Detection


def report(file: str, detection: Detection, meaning: str) -> None:
    items = [
        ("Alarms", str(len(detection.events) or "none")),
        ("Evaluated", f"{detection.seconds_evaluated:g} s"),
        ("Not judged", not_judged(detection)),
        ("Meaning", meaning),
        ("Trained on", detection.trained_on),
    ]
    lines = [file, "", detection.model, *paragraphs(items)]
    if detection.events:
        lines += ["", *columns(alarm_rows(detection), "  ")]
    show([*lines, "", NO_DIAGNOSIS])
    for warning in detection.warnings:
        complain(f"{file}: warning: {warning}")
