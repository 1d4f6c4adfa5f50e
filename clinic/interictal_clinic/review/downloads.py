"""The files that the page offers. They always follow the review as it is now."""

import json
import threading
from dataclasses import replace
from pathlib import Path

from interictal.assessment.file_results import FileResults
from interictal.output.events import marks_file, marks_of
from interictal.readers import review_file
from interictal.recording import Recording
from interictal_clinic.report import draft
from interictal_clinic.report.page import identifies_patient, render, title
from interictal_clinic.report.signing import written
from interictal_clinic.report.work import ReportingScorer
from interictal_clinic.review.entry import Entry
from interictal_clinic.review.worklist import Worklist

ENDINGS = {
    "report": ".html",
    "text": ".txt",
    "json": ".json",
    "marks": ".marks.edf",
    "review": ".review.json",
}
_DRAWING = threading.Lock()  # matplotlib's settings are global


def download(worklist: Worklist, entry: Entry, what: str) -> tuple[str, bytes]:
    """The file's name, and its content."""
    unreviewed, review = worklist.opened(entry)
    is_named = identifies_patient(entry.name, unreviewed)
    name = f"recording-{entry.number + 1}{entry.path.suffix}" if is_named else entry.name
    if what == "review":
        own_name = name + ENDINGS[what] if is_named else review_file.beside(entry.path).name
        return own_name, review_file.content(unreviewed, review)
    scored, recording = worklist.scored(entry, what == "report"), unreviewed.reviewed(review)
    file = replace(scored.results, recording=name)
    if what == "report":
        with _DRAWING:
            chapter = ReportingScorer(worklist.models).chapter(file, recording, scored.traces or ())
        content = render([chapter])
    else:
        content = {"text": _text, "json": _json, "marks": _marks}[what](file, recording)
    return Path(name).stem + ENDINGS[what], content


def _text(file: FileResults, recording: Recording) -> bytes:
    report = written(draft.draft(file, recording), recording.review.report)
    text = report.as_text(title(file.recording, recording), draft.origins(file).values())
    return text.encode(errors="replace")


def _json(file: FileResults, _: Recording) -> bytes:
    return json.dumps(file.to_dict(), allow_nan=False).encode() + b"\n"


def _marks(file: FileResults, recording: Recording) -> bytes:
    marks = marks_of(file.screen) if file.screen else []
    for span in recording.review.spans:
        if span.kind in ("eyes closed", "artefact", "note"):  # the others are among the findings
            text = "".join(filter(str.isprintable, span.text))
            label = f"{span.kind} (reader)" + (f": {text}" if text else "")
            marks.append((span.onset_s, span.duration_s, label))
    return marks_file(marks, file.started)
