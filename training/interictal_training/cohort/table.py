"""Read a cohort from a table or a BIDS-EEG folder."""

import os
import re
import unicodedata
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from pathlib import Path

from interictal.errors import InterictalError, listed
from interictal.readers import ReadOptions
from interictal.readers.bids import entities, with_events
from interictal.readers.folders import find_recordings
from interictal.recording import Recording
from interictal.text.table import column_name, read_table
from interictal_training.config import CohortConfig


@dataclass(frozen=True)
class CohortEntry:
    """One recording. `subject` and `columns` are in lower case; a missing value is empty."""

    path: Path
    subject: str
    group: str
    healthy: bool
    columns: dict[str, str]
    options: ReadOptions
    events: Path | None = None  # a table of further annotations
    baseline: Path | None = None  # what a clip is compared with
    population: bool = False  # of a separate, unlabelled cohort
    artefact: str | None = None  # a simulated one to plant in it, for a detector to ignore
    cells: dict[str, str] = field(default_factory=dict)  # its row, as the table has it
    recording: Recording | None = None  # one that is already open, in place of its `path`

    def read(self) -> Recording:
        recording = self.recording or self.options.read(self.path)
        return with_events(recording, self.events) if self.events else recording

    def with_whole_paths(self) -> "CohortEntry":
        """For a worker, which may start in another folder."""
        events, baseline = (path and path.absolute() for path in (self.events, self.baseline))
        return replace(self, path=self.path.absolute(), events=events, baseline=baseline)


def plain(value: str) -> str:
    """A label without its case and spacing, so that ``Epilepsy`` equals ``epilepsy``."""
    return " ".join(unicodedata.normalize("NFKC", value).casefold().split())


def read_cohort(path: Path, config: CohortConfig, needs_group: bool = True) -> list[CohortEntry]:
    """With the cohorts that the config joins to it. One name is one person in all of them."""
    entries = []
    for cohort in (path, *map(Path, config.also)):
        entries += _read_one(cohort, config, needs_group)
    if config.groups:
        wanted = set(map(plain, config.groups))
        entries = [entry for entry in entries if entry.group in wanted or not entry.group]
        if not entries:
            raise InterictalError(
                f"{path}: nobody is in the group {listed(config.groups, last='or')}"
            )
    all_columns = {name: "" for entry in entries for name in entry.columns}
    return [replace(entry, columns=all_columns | entry.columns) for entry in entries]


def _read_one(path: Path, config: CohortConfig, needs_group: bool) -> list[CohortEntry]:
    group_column = column_name(config.group_column)
    healthy = set(map(plain, config.healthy))
    if not os.path.exists(path):  # noqa: PTH110  (False, not an error, for any bad path)
        raise InterictalError(f"{path}: no such file or folder")
    if (path / "cohort.tsv").is_file() and not (path / "participants.tsv").is_file():
        path /= "cohort.tsv"
    required = [group_column] if needs_group else []
    rows = _bids_rows(path, required) if path.is_dir() else _table_rows(path, required)
    entries: list[CohortEntry] = []
    groups: dict[str, str] = {}
    for where, recording, cells in rows:
        columns = {name: plain(value) for name, value in cells.items()}
        subject, group = columns["subject"], columns.get(group_column, "")
        if group and groups.setdefault(subject, group) != group:
            raise InterictalError(
                f"{where}: this subject is in two groups, {groups[subject]} and {group}"
            )
        options = _read_options(cells, where)
        # A cell without a file's ending, such as a count of events, is just a value.
        events, baseline = (
            _beside(path, cells[key]) if re.search(r"\.[a-z]\w*$", columns.get(key, "")) else None
            for key in ("events", "baseline")
        )
        entries.append(
            CohortEntry(
                path=recording,
                subject=subject,
                group=group,
                healthy=group in healthy,
                columns=columns,
                options=options,
                events=events,
                baseline=baseline,
                cells=cells,
            )
        )
    if not entries:
        raise InterictalError(f"{path}: the cohort lists no recordings")
    return entries


Rows = Iterator[tuple[str, Path, dict[str, str]]]


def _table_rows(path: Path, required: list[str]) -> Rows:
    for row in read_table(path, ["recording", "subject", *required]):
        where = f"{path}: line {row.line}"
        if empty := [name for name in ("recording", "subject") if not row.cells[name]]:
            raise InterictalError(f"{where} has no {listed(empty)}")
        yield where, _beside(path, row.cells["recording"]), row.cells


def _beside(table: Path, name: str) -> Path:
    return table.parent / name.replace("\\", "/")  # as a table made on Windows separates folders


def _bids_rows(folder: Path, required: list[str]) -> Rows:
    table = folder / "participants.tsv"
    if not table.is_file():
        raise InterictalError(
            f"{folder}: a cohort is a table, or a BIDS folder with participants.tsv"
        )
    people: dict[str, list[dict[str, str]]] = {}
    for row in read_table(table, ["participant_id", *required]):
        subject = plain(row.cells["participant_id"]).removeprefix("sub-")
        people.setdefault(subject, []).append(row.cells)
    for subject_folder in sorted(folder.glob("sub-*")):
        for recording in find_recordings(subject_folder):
            if names := entities(recording):
                if plain(names["sub"]) not in people:
                    raise InterictalError(f"{table} does not list sub-{names['sub']}")
                from_name = {"session": names.get("ses", ""), "task": names.get("task", "")}
                for cells in people[plain(names["sub"])]:
                    yield str(table), recording, {**from_name, **cells, "subject": names["sub"]}


def _read_options(cells: dict[str, str], where: str) -> ReadOptions:
    """Text recordings may have their rate, unit and labels in columns of their own."""
    try:
        sfreq = float(cells["sfreq"].replace(",", ".")) if cells.get("sfreq") else None
        labels = tuple(cells.get("channel_labels", "").replace(",", " ").split()) or None
        return ReadOptions(sfreq, cells.get("voltage_unit") or None, labels, _age(cells))
    except ValueError as error:
        raise InterictalError(f"{where}: sfreq or voltage_unit is wrong: {error}") from error


def _age(cells: dict[str, str]) -> float | None:
    """A cell that is no number of years, such as a range, leaves the age to the file's header."""
    years = re.fullmatch(r"(\d{1,3}([.,]\d+)?) ?(\+|y\w*)?", cells.get("age", "").casefold())
    return (
        float(years[1].replace(",", "."))
        if years and float(years[1].replace(",", ".")) <= 120
        else None
    )
