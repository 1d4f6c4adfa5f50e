"""What a report is made of, and writing it as one file."""

import re
from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path

from interictal import __version__, atomic
from interictal.bundle.manifest import Manifest
from interictal.extras import require
from interictal.output.wording import NO_DIAGNOSIS, clock
from interictal.recording import Recording
from interictal_clinic.report.drawing import Picture

_jinja2 = require("jinja2", "clinic", "--report")

_MOST_ANNOTATIONS = 30


@dataclass(frozen=True)
class Table:
    headings: Sequence[str]
    rows: Sequence[Sequence[str]]
    small: bool = False


@dataclass(frozen=True)
class Section:
    """One with nothing but None in `parts` is left out."""

    title: str
    parts: Sequence[str | Table | Picture | None]


@dataclass(frozen=True)
class Chapter:
    """One recording. All but `sections` is on its first page. An EEG report has a `status`."""

    title: str
    finding: str
    facts: Sequence[tuple[str, str]]
    status: str = ""
    summary: Table | None = None
    small_print: Sequence[str] = ()
    sections: Sequence[Section] = ()


def write(path: Path, chapters: Sequence[Chapter]) -> None:
    atomic.write_file(path, render(chapters))


def render(chapters: Sequence[Chapter]) -> bytes:
    environment = _jinja2.Environment(autoescape=True, undefined=_jinja2.StrictUndefined)
    template = environment.from_string(Path(__file__).with_name("page.html").read_text("utf-8"))
    page = template.render(chapters=chapters, caution=NO_DIAGNOSIS, version=__version__)
    # Control characters, and those that reorder text, could make a label read as something else.
    page = re.sub("[\0-\x08\x0b-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069]", "\ufffd", page)
    return page.encode("utf-8", "replace")


def title(path: str, recording: Recording | None) -> str:
    """The file's name without its folder, unless it holds a part of the patient's identity."""
    name = Path(path).name
    if recording and identifies_patient(name, recording):
        return "A recording whose file name identifies the patient"
    return name


def identifies_patient(name: str, recording: Recording) -> bool:
    """Stricter than for other text, since nothing is lost with a file's name."""
    parts = (name[a:b] for a in range(len(name)) for b in range(a + 3, min(a + 30, len(name)) + 1))
    return any(recording.redact(part) != part for part in (name, *parts))


def annotations(recording: Recording) -> list[str | Table]:
    rows = []
    for mark in recording.annotations[:_MOST_ANNOTATIONS]:
        duration = f"{mark.duration_s:g} s" if mark.duration_s > 0 else ""
        rows.append(
            [clock(max(mark.onset_s, 0)), duration, mark.text[:200], mark.meaning.describe()]
        )
    not_shown = len(recording.annotations) - len(rows)
    for span in recording.review.spans:
        if span.kind == "note":
            rows.append([clock(span.onset_s), "", span.text, "the reader's note"])
    parts: list[str | Table] = []
    if rows:
        parts.append(Table(["Onset", "Duration", "Annotation", "Read as"], rows, small=True))
    if not_shown:
        parts.append(f"{not_shown} further annotations are not shown.")
    return parts


def cautions_section(cautions: Iterable[str]) -> Section:
    return Section("Appendix: cautions", [f"{text.rstrip('.')}." for text in cautions])


def models_section(
    manifests: Iterable[Manifest], meanings: dict[str, str], said: Collection[str]
) -> Section:
    """What each model means, and each cohort, caution and credit that was not `said` before."""
    rows = []
    texts: dict[tuple[str, str], list[str]] = {}
    for manifest in manifests:
        origin = manifest.provenance
        made = f"{origin.interictal_version}, format {manifest.format_version}"
        rows.append([manifest.name, meanings.get(manifest.name, ""), f"{made}; {manifest.sha256}"])
        headed = {
            "Trained on": origin.trained_on,
            "Caution": origin.caution,
            "Credit": origin.credit,
        }
        for heading, text in headed.items():
            if text and not any(other.startswith(text) for other in said):
                texts.setdefault((heading, text), []).append(manifest.name)
    sources = [
        [heading, f"{text} ({', '.join(names)})"] for (heading, text), names in texts.items()
    ]
    tables = [
        Table(["Model", "Meaning", "Release; SHA-256 of its manifest"], rows, small=True),
        Table(["Data"], sorted(sources, key=lambda row: row[0], reverse=True), small=True),
    ]
    return Section("Appendix: models and credits", [table for table in tables if table.rows])
