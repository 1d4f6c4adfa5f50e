"""Who is for training, who for the thresholds, and who for the test. Nobody is for two of them."""

import hashlib
from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace

from interictal.errors import InterictalError, listed
from interictal.recording import Recording
from interictal_training.cohort import CohortEntry
from interictal_training.cohort.table import plain
from interictal_training.methods.screen.learning.marks import Mark, marks_in

ROLES = TRAINING, THRESHOLDS, TEST = ("training", "thresholds", "test")
_IN_TURN = (TRAINING, TRAINING, TEST, TRAINING, THRESHOLDS)


@dataclass(frozen=True)
class MarkedEntry:
    """If it `is_quiet`, it is taken to hold no seizure, pattern or spike that is not marked."""

    entry: CohortEntry
    marks: tuple[Mark, ...]
    is_quiet: bool

    @property
    def site(self) -> str:
        return self.entry.columns.get("site", "")

    def read(self) -> Recording:
        return self.entry.read()


def with_marks(entries: Sequence[CohortEntry], quiet_groups: Collection[str]) -> list[MarkedEntry]:
    """A recording that cannot be read is left out. Measuring the cohort then says why."""
    by_path = {entry.path: entry for entry in entries}
    for entry in entries:
        if entry.baseline:  # the same person without a seizure, which a network must see too
            by_path.setdefault(entry.baseline, replace(entry, path=entry.baseline, events=None))
    marked = []
    for entry in by_path.values():
        try:
            marks = marks_in(entry.read(), entry.columns.get("side", ""))
        except InterictalError:
            continue
        is_quiet = entry.healthy or entry.group in map(plain, quiet_groups)
        marked.append(MarkedEntry(entry, tuple(marks), is_quiet))
    return marked


def split(entries: Sequence[MarkedEntry], seed: int) -> dict[str, list[MarkedEntry]]:
    """By the cohort's `role` column. People without a role are dealt out, three in five to
    training, and those with marks apart from those without.
    """
    role_of = _given_roles(entries)
    marked = {item.entry.subject for item in entries if item.marks}
    others = {item.entry.subject for item in entries} - set(role_of)
    for alike in (others & marked, others - marked):
        in_order = sorted(alike, key=lambda name: hashlib.sha256(f"{seed}{name}".encode()).digest())
        role_of |= {name: _IN_TURN[turn % len(_IN_TURN)] for turn, name in enumerate(in_order)}
    return {role: [x for x in entries if role_of[x.entry.subject] == role] for role in ROLES}


def _given_roles(entries: Sequence[MarkedEntry]) -> dict[str, str]:
    role_of: dict[str, str] = {}
    for entry in (item.entry for item in entries):
        role = entry.columns.get("role", "")
        if role and role not in ROLES:
            raise InterictalError(
                f"{entry.path}: its role must be {listed(ROLES, last='or')}, not {role!r}"
            )
        if role and role_of.setdefault(entry.subject, role) != role:
            raise InterictalError(
                f"{entry.path}: this subject has two roles, {role_of[entry.subject]} and {role}"
            )
    return role_of
