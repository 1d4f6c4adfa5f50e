"""What a reader wrote in a recording's report. It is a part of the review."""

import datetime
from contextlib import suppress
from dataclasses import dataclass, field

from interictal.errors import check


@dataclass(frozen=True)
class Edit:
    """The reader's text for a section, and our draft at the time, which it replaced."""

    text: str
    replaced: str


@dataclass(frozen=True)
class Signature:
    """`texts` are the sections and the impression as they were signed, and `drafts` were ours."""

    name: str
    date: str
    texts: dict[str, str]
    drafts: dict[str, str]

    def __post_init__(self) -> None:
        check(0 < len(self.name.strip()) <= 100, "a signature needs a name of up to 100 letters")
        check(_is_a_date(self.date), "a signature needs a date, such as 2030-01-31")


@dataclass(frozen=True)
class ReaderReport:
    """`edits` are by the section's heading."""

    edits: dict[str, Edit] = field(default_factory=dict)
    impression: str = ""
    signature: Signature | None = None


def _is_a_date(text: str) -> bool:
    with suppress(ValueError):
        return datetime.date.fromisoformat(text).isoformat() == text
    return False
