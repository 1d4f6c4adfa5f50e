"""Events as a table in the format of SzCORE (Dan et al. 2024)."""

from pathlib import Path

from interictal import atomic
from interictal.recording import Recording
from interictal.seizures.detection import Detection

_COLUMNS = "onset\tduration\teventType\tconfidence\tchannels\tdateTime\trecordingDuration\n"


def write_szcore(path: Path, detection: Detection, recording: Recording) -> None:
    """A recording without events gets one background row. The format has no place for the side."""
    end_s = recording.runs[-1].end_s
    started = f"{recording.started:%Y-%m-%d %H:%M:%S}" if recording.started else "n/a"
    rows = [
        f"{e.onset_s:.2f}\t{e.duration_s:.2f}\tsz\t{e.confidence:.2f}" for e in detection.events
    ]
    rows = rows or [f"0.00\t{end_s:.2f}\tbckg\tn/a"]
    text = _COLUMNS + "".join(f"{row}\tn/a\t{started}\t{end_s:.2f}\n" for row in rows)
    atomic.write_file(path, text.encode())
