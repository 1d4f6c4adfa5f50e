"""Events as a table in the format of SzCORE (Dan et al. 2024)."""

from pathlib import Path

from interictal import atomic
from interictal.assessment.detections import FileDetection
from interictal.recording.age import is_dated

_COLUMNS = "onset\tduration\teventType\tconfidence\tchannels\tdateTime\trecordingDuration\n"


def write_szcore(path: Path, file: FileDetection) -> None:
    """A recording without events gets one background row. The format has no place for the side."""
    end_s, events = file.end_s, file.detection.events if file.detection else ()
    started = f"{file.started:%Y-%m-%d %H:%M:%S}" if is_dated(file.started) else "n/a"
    rows = [f"{e.onset_s:.2f}\t{e.duration_s:.2f}\tsz\t{e.confidence:.2f}" for e in events]
    rows = rows or [f"0.00\t{end_s:.2f}\tbckg\tn/a"]
    text = _COLUMNS + "".join(f"{row}\tn/a\t{started}\t{end_s:.2f}\n" for row in rows)
    atomic.write_file(path, text.encode())
