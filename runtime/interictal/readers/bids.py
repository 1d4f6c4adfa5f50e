"""The sidecar tables of a BIDS-EEG recording: its events, and what its channels are."""

import json
import math
import re
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

from interictal.errors import RecordingError, listed
from interictal.readers.references import with_named_references
from interictal.recording.electrodes import EARS, electrode_name, parse_label, parse_labels
from interictal.recording.marks.annotations import Annotation, annotate
from interictal.recording.marks.meaning import EYES, meaning
from interictal.recording.recording import Recording
from interictal.recording.source import Channel
from interictal.recording.spans import Span, contains, union
from interictal.text.table import Row, read_table

_NAME = re.compile(r"(sub-[^_]+(?:_[^_]+-[^_]+)*)_eeg\.\w+(\.gz)?")
SIDECAR_ENDINGS = ("_events.tsv", "_channels.tsv", "_eeg.json")
_SAME_ONSET_S = 1.0
_MOST_JSON_BYTES = 1 << 20
_SCALP_TYPES = ("", "EEG", "REF")
_HIGHEST_HIGH_PASS_HZ = 12.0


def entities(path: Path) -> dict[str, str]:
    """The key-value pairs of a BIDS-EEG file's name; empty for any other file."""
    match = _NAME.fullmatch(path.name)
    return dict(part.split("-", 1) for part in match[1].split("_")) if match else {}


def with_sidecars(recording: Recording, path: Path) -> Recording:
    """Add what the tables beside or above a BIDS file say about it."""
    if not (names := entities(path)):
        return recording
    if table := _sidecar(path, names, "channels.tsv"):
        recording = _with_channel_table(recording, table)
    if description := _sidecar(path, names, "eeg.json"):
        recording = with_named_references(
            recording, [_reference_in(description)] * len(recording.channels)
        )
    if table := _sidecar(path, names, "events.tsv"):
        recording = with_events(recording, table)
    eyes = _eyes_in_name(names)
    if eyes and not any(mark.kind in EYES for mark in recording.annotations):
        throughout = annotate(0.0, recording.runs[-1].end_s, eyes)
        return recording.changed(annotations=[*recording.annotations, throughout])
    return recording


def with_events(recording: Recording, table: Path) -> Recording:
    """Add the rows of a BIDS or SzCORE table. A row replaces the file's own marks of that time."""
    rows = [row for row in read_table(table, ["onset"]) if row.cells["onset"]]
    events = [_event(row, table, recording.redact) for row in rows]
    covered: dict[str, list[Span]] = {}
    for event in events:
        stop_s = event.onset_s + max(event.duration_s - _SAME_ONSET_S, _SAME_ONSET_S)
        covered.setdefault(_topic(event), []).append((event.onset_s - _SAME_ONSET_S, stop_s))
    covered = {topic: union(spans) for topic, spans in covered.items()}
    kept = [
        mark
        for mark in recording.annotations
        if not contains(covered.get(_topic(mark), []), mark.onset_s)
    ]
    return recording.changed(annotations=kept + events)


def _topic(mark: Annotation) -> str:
    """What two marks must share for one to replace the other."""
    if mark.kind in EYES:
        return "eyes"
    return str(mark.meaning.subject) if mark.kind else mark.text


def _eyes_in_name(names: dict[str, str]) -> str | None:
    """From such as ``task-EyesOpen``, ``task-restEC`` or ``acq-closed``."""
    for key in ("task", "acq"):
        value = re.sub(r"(?i)rest(ing)?(state)?", " ", names.get(key, ""))
        for text in (value, f"eyes {value}"):
            if meaning(text).subject in EYES:
                return meaning(text).subject
    return None


def _with_channel_table(recording: Recording, table: Path) -> Recording:
    channels, unmatched = list(recording.channels), []
    references = [""] * len(channels)
    rows = [row for row in read_table(table, ["name"]) if row.cells["name"]]
    links = parse_labels([row.cells["name"] for row in rows])
    for row, link in zip(rows, links, strict=True):
        indices = _channels_named(recording, row.cells["name"], link)
        if not indices:
            unmatched.append(row.cells["name"])
        for index in indices:
            channels[index] = _described(channels[index], row.cells, table)
            references[index] = row.cells.get("reference", "")
    warnings = []
    if unmatched:
        warnings.append(f"{table.name} names {listed(unmatched)}, which match no channel")
    return with_named_references(recording.changed(channels, warnings=warnings), references)


def _reference_in(description: Path) -> str:
    """Empty if the file does not name one. Nothing else in it is used, so it may be damaged."""
    try:
        with description.open("rb") as file:
            return str(json.loads(file.read(_MOST_JSON_BYTES))["EEGReference"])
    except (ValueError, TypeError, KeyError, RecursionError):
        return ""


def _channels_named(recording: Recording, name: str, link: tuple[str, str] | None) -> list[int]:
    """By the label itself, or else by the electrode or pair that the name stands for."""
    labels = [channel.label.casefold() for channel in recording.channels]
    if name.casefold() in labels:
        return [labels.index(name.casefold())]
    links = recording.wiring.links
    if link is None:
        return [i for i, label in enumerate(labels) if label.split()[-1:] == [name.casefold()]]
    if link in links:
        return [links.index(link)]
    if electrode_name(link[1]) and link[1] not in EARS:
        return []
    return [index for index in range(len(links)) if recording.wiring.electrode(index) == link[0]]


def _described(channel: Channel, cells: dict[str, str], table: Path) -> Channel:
    kind = cells.get("type", "").upper()
    if kind not in _SCALP_TYPES and parse_label(channel.label):
        channel = replace(channel, label=f"{kind[:10]} {channel.label}")  # no longer an electrode
    if cells.get("status", "").casefold() == "bad":
        channel = replace(channel, dropped=f"it is marked bad in {table.name}")
    # Tables disagree on which cut-off is the low one, so the values decide.
    low_hz, high_hz = channel.passband_hz
    for key in ("low_cutoff", "high_cutoff"):
        cut_off_hz = _number(cells.get(key, ""))
        if 0 < cut_off_hz <= _HIGHEST_HIGH_PASS_HZ:
            low_hz = max(low_hz, cut_off_hz)
        elif cut_off_hz > _HIGHEST_HIGH_PASS_HZ:
            high_hz = min(high_hz, cut_off_hz)
    return replace(channel, passband_hz=(low_hz, high_hz))


def _number(cell: str) -> float:
    try:
        return float(cell.replace(",", "."))
    except ValueError:
        return math.nan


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


def _event(row: Row, table: Path, redact: Callable[[str], str]) -> Annotation:
    onset_s, duration_s = _number(row.cells["onset"]), _number(row.cells.get("duration") or "0")
    if not math.isfinite(onset_s + duration_s):
        raise RecordingError(f"line {row.line} of {table.name}: onset and duration must be seconds")
    keys = ("trial_type", "eventtype", "value", "event_type", "type", "description")
    texts = [text for key in keys if (text := row.cells.get(key))] or [""]
    understood = [text for text in texts if meaning(text).subject]
    named = row.cells.get("channel") or row.cells.get("channels") or ""
    channels = [name.strip() for name in re.split(r"[,;|]", named) if name.strip()]
    return annotate(onset_s, duration_s, (understood or texts)[0], redact, channels)
