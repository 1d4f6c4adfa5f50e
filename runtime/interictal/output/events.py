"""Findings and alarms for other programs: BIDS events, and an EDF+ file of annotations."""

import csv
import datetime
import io
import json
import os
from collections.abc import Sequence
from pathlib import Path

import edfio

from interictal import atomic
from interictal.assessment.file_results import FileResults
from interictal.output.csv_table import defuse
from interictal.readers.edf.header import MARKS_WRITER
from interictal.recording.age import is_dated
from interictal.screen.findings import Finding, Screening
from interictal.screen.marked import EXPORTED

_COLUMNS = ("onset", "duration", "trial_type", "side", "channel", "confidence", "description")
_DESCRIPTIONS = {
    "trial_type": {"Description": "The kind of finding. Its description says who found it."},
    "side": {"Description": "left, right, both or undetermined"},
    "channel": {"Description": "The electrodes at which it is seen.", "Delimiter": ","},
    "confidence": {"Description": "No probability: 0.5 is the limit, and 1 far above it."},
    "description": {"Description": "The finding in words."},
}

Mark = tuple[float, float, str]  # onset, duration and text


def write_findings(files: Sequence[FileResults], events: Path | None, marks: Path | None) -> None:
    if events:
        atomic.write_file(events, events_table(files))
        _describe_columns(events)
    if marks and files[0].screen:
        atomic.write_file(marks, marks_file(marks_of(files[0].screen), files[0].started))


def _describe_columns(events: Path) -> None:
    """BIDS wants a list's delimiter declared beside the table. Nobody's own file is replaced."""
    sidecar = events.with_suffix(".json") if events.suffix.lower() == ".tsv" else None
    if sidecar and events.is_file() and not os.path.lexists(sidecar):
        atomic.write_file(sidecar, json.dumps(_DESCRIPTIONS, indent=1).encode() + b"\n")


def events_table(files: Sequence[FileResults]) -> bytes:
    """With several files, a last column names each row's."""
    text = io.StringIO()
    writer = csv.writer(text, delimiter="\t", lineterminator="\n")
    names_files = len(files) > 1
    writer.writerow([*_COLUMNS, "recording"] if names_files else _COLUMNS)
    for file in files:
        for row in _rows(file.screen) if file.screen else ():
            writer.writerow(map(defuse, [*row, file.recording] if names_files else row))
    return text.getvalue().encode("utf-8", "backslashreplace")


def marks_of(screening: Screening) -> list[Mark]:
    if screening.status == "not judged":
        return [(0.0, 0.0, f"{EXPORTED}not judged")]
    marks = [
        (onset_s, duration_s, f"{_what(finding)}, {_place(finding)}")
        for onset_s, duration_s, finding in _occurrences(screening)
    ]
    return marks or [(0.0, 0.0, f"{EXPORTED}no finding, which does not mean normal")]


def marks_file(marks: Sequence[Mark], started: datetime.datetime | None) -> bytes:
    """It has the recording's start, by which a viewer places the marks, and no patient."""
    is_datable = started is not None and is_dated(started) and 1985 <= started.year <= 2084
    edf = edfio.Edf(
        [],
        recording=edfio.Recording(
            startdate=started.date() if started and is_datable else None,
            equipment_code=MARKS_WRITER,
        ),
        starttime=started.time().replace(microsecond=0) if started else None,
        annotations=[
            edfio.EdfAnnotation(onset_s, length_s or None, text)
            for onset_s, length_s, text in marks
        ],
    )
    content = io.BytesIO()
    edf.write(content)
    return content.getvalue()


def _rows(screening: Screening) -> list[list[object]]:
    if screening.status == "not judged":
        return [[0, "n/a", "not-judged", "n/a", "n/a", "n/a", screening.reason]]
    return [
        [onset_s, duration_s, f.kind, f.side, ",".join(f.electrodes) or "n/a", f.confidence, f.text]
        for onset_s, duration_s, f in _occurrences(screening)
    ]


def _occurrences(screening: Screening) -> list[tuple[float, float, Finding]]:
    """In order of time."""
    occurrences = [(*span, f) for f in screening.findings for span in f.occurrences()]
    return sorted(occurrences, key=lambda occurrence: occurrence[0])


def _what(finding: Finding) -> str:
    if finding.source == "reader":
        return f"{finding.kind} (reader)"
    return f"{EXPORTED}{'marked' if finding.is_marked else 'possible'} {finding.kind}"


def _place(finding: Finding) -> str:
    side = {"both": "both sides", "undetermined": "side unclear"}.get(finding.side, finding.side)
    return " ".join([side, *finding.electrodes]) if len(finding.electrodes) <= 4 else side
