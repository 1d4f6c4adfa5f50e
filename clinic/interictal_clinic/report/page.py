"""What a report is made of, and writing it as one file."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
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
    """One recording. All but `sections` is on its first screen."""

    title: str
    finding: str
    facts: Sequence[tuple[str, str]]
    warnings: Sequence[str] = ()
    summary: Table | None = None
    sections: Sequence[Section] = field(default_factory=list)
    findings: Sequence[str] = ()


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
    parts = (name[a:b] for a in range(len(name)) for b in range(a + 3, min(a + 30, len(name)) + 1))
    if recording and any(recording.redact(part) != part for part in (name, *parts)):
        return "A recording whose file name identifies the patient"
    return name


def annotations(recording: Recording) -> list[str | Table]:
    rows = []
    for mark in recording.annotations[:_MOST_ANNOTATIONS]:
        duration = f"{mark.duration_s:g} s" if mark.duration_s > 0 else ""
        rows.append(
            [clock(max(mark.onset_s, 0)), duration, mark.text[:200], mark.meaning.describe()]
        )
    parts: list[str | Table] = []
    if rows:
        parts.append(Table(["Onset", "Duration", "Annotation", "Read as"], rows, small=True))
    if not_shown := len(recording.annotations) - len(rows):
        parts.append(f"{not_shown} further annotations are not shown.")
    return parts


def models_section(manifests: Iterable[Manifest], meanings: dict[str, str]) -> Section:
    """What each model means, and then each cohort, caution and credit once."""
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
            if text:
                texts.setdefault((heading, text), []).append(manifest.name)
    sources = [
        [heading, f"{text} ({', '.join(names)})"] for (heading, text), names in texts.items()
    ]
    return Section(
        "Appendix: models and credits",
        [
            Table(["Model", "Meaning", "Release; SHA-256 of its manifest"], rows, small=True),
            Table(["Data"], sorted(sources, key=lambda row: row[0], reverse=True), small=True),
        ],
    )
