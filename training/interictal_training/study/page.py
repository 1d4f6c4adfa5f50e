"""A study's output: one offline HTML page, with each table as TSV and each figure as PNG."""

import base64
import csv
import io
import math
import re
import warnings
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import jinja2
from matplotlib.figure import Figure

from interictal import atomic
from interictal.errors import InterictalError
from interictal.output.csv_table import defuse

PAGE, TOTALS = "index.html", "totals.json"
_SIGNATURE = '<meta name="generator" content="interictal study">'


@dataclass(frozen=True)
class Table:
    """A table that is `hidden` is written as a file, and left off the page."""

    name: str
    caption: str
    rows: Sequence[dict[str, Any]]
    hidden: bool = False


@dataclass(frozen=True)
class Picture:
    name: str
    caption: str
    figure: Figure


@dataclass
class Section:
    """`parts` are paragraphs, tables and pictures. `warnings` also go to the top of the page."""

    title: str
    parts: list[str | Table | Picture] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)


def check_destination(folder: Path) -> None:
    """A study may replace an earlier one, but nothing else."""
    if folder.exists() and not folder.is_dir():
        raise InterictalError(f"{folder} is a file; --out must be a folder")
    page = (folder / PAGE).read_text("utf-8", "replace") if (folder / PAGE).is_file() else ""
    study_files = (
        {PAGE, TOTALS, *re.findall(r'<a href="([^"]+)"', page)} if _SIGNATURE in page else set()
    )
    for path in folder.rglob("*"):
        name = path.relative_to(folder).as_posix()
        if not path.is_dir() and name not in study_files and not atomic.is_litter(path):
            raise InterictalError(
                f"{folder} holds {name}, which is no part of a study; choose an empty folder"
            )


def write_study(
    folder: Path, title: str, intro: Sequence[str], sections: Sequence[Section], totals: bytes = b""
) -> None:
    files = {TOTALS: totals} if totals else {}
    shown = [(s, [_render(part, files) for part in s.parts if part]) for s in sections]
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader("interictal_training.study", "."),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
    )
    page = environment.get_template("page.html").render(title=title, intro=intro, sections=shown)
    check_destination(folder)
    with atomic.replacing_folder(folder) as new:
        for name, content in {**files, PAGE: page.encode("utf-8", "replace")}.items():
            (new / name).parent.mkdir(exist_ok=True)
            atomic.write_synced(new / name, content)


def _render(part: str | Table | Picture, files: dict[str, bytes]) -> dict[str, Any]:
    if isinstance(part, str):
        return {"kind": "text", "text": part}
    if isinstance(part, Picture):
        png = io.BytesIO()
        with warnings.catch_warnings(action="ignore"):  # a label may lack a glyph
            part.figure.savefig(png, format="png", dpi=110, metadata={"Software": None})
        name = _add(files, "figures", part.name, "png", png.getvalue())
        data = base64.b64encode(png.getvalue()).decode()
        return {"kind": "picture", "caption": part.caption, "file": name, "data": data}
    if not part.rows:
        return {"kind": "nothing"}
    headings = list(dict.fromkeys(key for row in part.rows for key in row))
    cells = [[row.get(key) for key in headings] for row in part.rows]
    text = io.StringIO()
    writer = csv.writer(text, delimiter="\t", lineterminator="\n")
    writer.writerow(map(defuse, headings))
    writer.writerows([defuse(c) if isinstance(c, str) else _cell(c, 6) for c in r] for r in cells)
    return {
        "kind": "table",
        "caption": part.caption,
        "file": _add(files, "tables", part.name, "tsv", text.getvalue().encode("utf-8", "replace")),
        "headings": [heading.replace("_", " ") for heading in headings],
        "rows": [] if part.hidden else [[_cell(cell, 3) for cell in row] for row in cells],
    }


def _add(files: dict[str, bytes], folder: str, name: str, ending: str, content: bytes) -> str:
    stem = f"{folder}/{re.sub(r'[^a-z0-9]+', '-', name.lower()).strip('-')[:60]}"
    while f"{stem}.{ending}" in files:
        stem += "-2"
    files[f"{stem}.{ending}"] = content
    return f"{stem}.{ending}"


def _cell(value: Any, digits: int) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, float):
        return f"{value:.{digits}g}" if math.isfinite(value) else "n/a"
    return "n/a" if value is None else str(value)
