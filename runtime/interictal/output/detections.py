"""A detector's answer for one file, as JSON, as rows of a table, and as marks."""

import csv
import datetime
import io
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

from interictal import atomic
from interictal.output.csv_table import defuse
from interictal.output.events import marks_file
from interictal.screen.marked import EXPORTED
from interictal.seizures.detection import Detection

if TYPE_CHECKING:
    from interictal.output.report.page import Chapter

_COLUMNS = (
    *("recording", "model", "status", "reason", "alarms", "onset_s", "duration_s", "side"),
    *("confidence", "seconds_evaluated", "seconds_not_judged", "warnings", "trained_on"),
)


@dataclass(frozen=True)
class FileDetection:
    """Either `detection` or `reason` is given. `too_little` means that usable time was lacking."""

    recording: str
    model: str
    detection: Detection | None = None
    reason: str | None = None
    too_little: bool = False
    started: datetime.datetime | None = None
    end_s: float = 0.0
    chapter: "Chapter | None" = None

    def to_dict(self) -> dict[str, Any]:
        start = {"schema": 1, "recording": self.recording}
        if self.detection:
            return {**start, "status": "ok", **self.detection.to_dict()}
        nothing = {"seconds_evaluated": 0, "events": [], "warnings": [], "reason": self.reason}
        return {**start, "model": self.model, "status": "refused", **nothing}


def write_detections(path: Path, files: Iterable[FileDetection]) -> None:
    """One row for each alarm, or one for a file without any."""
    text = io.StringIO()
    writer = csv.writer(text)
    writer.writerow(_COLUMNS)
    for file in files:
        cells = file.to_dict()
        if file.detection:
            cells["alarms"] = len(file.detection.events)
            cells["seconds_not_judged"] = sum(span.duration_s for span in file.detection.unjudged)
        cells["warnings"] = " | ".join(cells["warnings"])
        for event in cells["events"] or [{}]:
            writer.writerow(defuse((cells | event).get(column)) for column in _COLUMNS)
    atomic.write_file(path, text.getvalue().encode("utf-8", "backslashreplace"))


def write_alarm_marks(path: Path, file: FileDetection) -> None:
    """The time that was not judged is marked too, so that it is not taken for seizure-free."""
    marks = [(0.0, file.end_s, f"{EXPORTED}not judged")]
    if detection := file.detection:
        marks = [
            (event.onset_s, event.duration_s, f"{EXPORTED}possible seizure, side {event.side}")
            for event in detection.events
        ]
        marks += [
            (span.onset_s, span.duration_s, f"{EXPORTED}not judged ({span.reason})")
            for span in detection.unjudged
        ]
    marks = marks or [(0.0, 0.0, f"{EXPORTED}no alarm, which does not rule out a seizure")]
    atomic.write_file(path, marks_file(sorted(marks), file.started))
