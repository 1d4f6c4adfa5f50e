"""Take a subgroup of a cohort, and join columns into one, without changing its table."""

from collections.abc import Sequence
from dataclasses import replace

from interictal.errors import InterictalError, UsageError, listed
from interictal.text.table import column_name
from interictal_training.cohort.table import CohortEntry, plain


def subgroup(
    entries: list[CohortEntry], conditions: Sequence[str]
) -> tuple[list[CohortEntry], list[str]]:
    """Those who meet each, such as ``side=left,right``; and what to tell the user.

    The healthy people all stay if none of them meets it, since they are the reference.
    """
    notes = []
    for condition in conditions:
        name, equals, values = condition.partition("=")
        if not equals:
            raise UsageError(f"--where needs COLUMN=VALUE, not {condition!r}")
        column, wanted = _column(name, entries), set(map(plain, values.split(",")))
        meets = [entry.columns[column] in wanted for entry in entries]
        if not any(meets):
            raise InterictalError(f"nobody has {column} = {listed(sorted(wanted), last='or')}")
        spared = not any(e.healthy and ok for e, ok in zip(entries, meets, strict=True))
        entries = [e for e, ok in zip(entries, meets, strict=True) if ok or (spared and e.healthy)]
        and_healthy = (
            ", and all healthy people" if spared and any(e.healthy for e in entries) else ""
        )
        notes.append(f"this is a subgroup: those with {condition}{and_healthy}")
    return entries, notes


def with_joined_columns(entries: list[CohortEntry], names: Sequence[str]) -> list[CohortEntry]:
    """``group+side`` becomes a column, with levels such as ``control`` and ``epilepsy, left``."""
    for name in names:
        if "+" in name and column_name(name) not in entries[0].columns:
            parts = [_column(part, entries) for part in name.split("+")]
            entries = [
                replace(entry, columns=entry.columns | {column_name(name): _joined(entry, parts)})
                for entry in entries
            ]
    return entries


def _joined(entry: CohortEntry, parts: Sequence[str]) -> str:
    """A patient who lacks one of the values is in no level."""
    cells = [entry.columns[part] for part in parts]
    return ", ".join(filter(None, cells)) if entry.healthy or all(cells) else ""


def _column(name: str, entries: Sequence[CohortEntry]) -> str:
    column, has = column_name(name), entries[0].columns
    if column not in has:
        raise InterictalError(f"the cohort has no column {column!r} (it has {listed(has, 20)})")
    return column
