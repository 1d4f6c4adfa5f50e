"""The sidecar tables of a BIDS-EEG recording: its events and its bad channels."""

import math
import re
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from interictal.errors import RecordingError
from interictal.readers.table import Row, read_table
from interictal.recording import Annotation, Recording
from interictal.recording.marks.annotations import annotate, meaning

_NAME = re.compile(r"(sub-[^_]+(?:_[^_]+-[^_]+)*)_eeg\.\w+")


def entities(path: Path) -> dict[str, str]:
    """The key-value pairs of a BIDS-EEG file's name; empty for any other file."""
    match = _NAME.fullmatch(path.name)
    return dict(part.split("-", 1) for part in match[1].split("_")) if match else {}


def with_sidecars(recording: Recording, path: Path) -> Recording:
    """Add what the tables beside or above a BIDS file say about it."""
    if not (names := entities(path)):
        return recording
    channels, marks = list(recording.channels), list(recording.annotations)
    if table := _sidecar(path, names, "channels.tsv"):
        rows = read_table(table, ["name"])
        bad = {row.cells["name"] for row in rows if row.cells.get("status", "").lower() == "bad"}
        reason = f"it is marked bad in {table.name}"
        channels = [replace(c, dropped=reason) if c.label in bad else c for c in channels]
    if table := _sidecar(path, names, "events.tsv"):
        marks = with_events(marks, table)
    eyes = ("eyes closed", "eyes open")
    task = meaning(names.get("task", ""))[0]
    if task and task in eyes and not any(mark.kind in eyes for mark in marks):
        marks.append(annotate(0.0, recording.runs[-1].end_s, task))
    return recording.changed(channels, marks)


def with_events(marks: Sequence[Annotation], table: Path) -> list[Annotation]:
    """Add the rows of a BIDS or SzCORE table of events, except those that are there already."""
    known = {(round(mark.onset_s, 2), mark.kind) for mark in marks}
    events = [_event(row, table) for row in read_table(table, ["onset"]) if row.cells["onset"]]
    return [*marks, *(e for e in events if (round(e.onset_s, 2), e.kind) not in known)]


def _sidecar(path: Path, names: dict[str, str], ending: str) -> Path | None:
    """The nearest table whose name's pairs all apply to the recording, as BIDS inherits them."""
    pairs = {f"{key}-{value}" for key, value in names.items()}
    for folder in path.absolute().parents[:4]:
        tables = [t for t in folder.glob(f"*{ending}") if set(t.name.split("_")[:-1]) <= pairs]
        tables = [table for table in tables if table.name.split("_")[-1] == ending]
        if tables:
            return max(tables, key=lambda table: len(table.name))
        if folder.name != "eeg" and folder.name not in pairs:
            break
    return None


def _event(row: Row, table: Path) -> Annotation:
    try:
        times = [
            float((row.cells.get(key) or "0").replace(",", ".")) for key in ("onset", "duration")
        ]
    except ValueError:
        times = [math.nan]
    if not math.isfinite(sum(times)):
        raise RecordingError(f"line {row.line} of {table.name}: onset and duration must be seconds")
    keys = ("trial_type", "eventtype", "value", "event_type", "type", "description")
    texts = [text for key in keys if (text := row.cells.get(key))] or [""]
    return annotate(times[0], times[1], next((t for t in texts if meaning(t)[0]), texts[0]))
