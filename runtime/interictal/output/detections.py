"""A detector's answer for one file, as rows of a table and as marks."""

import csv
import io
from collections.abc import Iterable
from pathlib import Path

from interictal import atomic
from interictal.assessment.detections import FileDetection
from interictal.output.csv_table import defuse
from interictal.output.events import marks_file
from interictal.screen.marked import EXPORTED

_COLUMNS = (
    *("recording", "model", "status", "reason", "alarms", "onset_s", "duration_s", "side"),
    *("confidence", "seconds_evaluated", "seconds_not_judged", "warnings", "trained_on"),
)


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
