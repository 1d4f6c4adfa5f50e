"""Seizures that somebody marked. They lead the findings, whatever the screen sees there."""

from interictal.recording.marks.periods import Marked, Period
from interictal.screen.findings import Finding

EXPORTED = "Interictal: "  # begins the marks that we export, which nobody has confirmed


def annotated_seizures(marked: Marked) -> list[Finding]:
    """Those of the file. A reader's are added with the rest of the review."""
    seizures = (period for period in marked.periods if period.subject == "seizure")
    return [
        _finding(period)
        for period in seizures
        if not period.mark.by_reader and not period.mark.text.startswith(EXPORTED)
    ]


def _finding(period: Period) -> Finding:
    onset_s, duration_s = period.start_s, period.stop_s - period.start_s
    length = f"for {duration_s:.0f} s"
    if period.guessed:
        onset_s, duration_s = period.mark.onset_s, period.mark.duration_s
        length = f"without its {'start' if period.mark.ends else 'end'}"
    return Finding(
        kind="seizure",
        side="undetermined",
        electrodes=(),
        onset_s=round(onset_s, 3),
        duration_s=round(duration_s, 3),
        text=f'A seizure is marked in the recording ("{period.mark.text[:40]}"), {length}',
        confidence=1.0,
        source="annotation",
    )
