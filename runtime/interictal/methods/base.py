"""What the runtime asks of a method. The arithmetic itself is in the bundle's graphs."""

from typing import Any, Protocol

from interictal.frontend.montage import Flags
from interictal.graph import Arrays
from interictal.settings import Settings


class Method(Protocol):
    name: str
    score_name: str
    meaning: str  # what the score says, in plain words
    defaults: Settings  # the paper's

    def check(self, settings: Settings) -> None:
        """Reject settings whose sections do not fit each other."""

    def highest_hz(self, settings: Settings, tables: Arrays) -> float:
        """The highest frequency that the score looks at. Before training, `tables` is empty."""

    def variants(self, settings: Settings) -> tuple[list[str], str]:
        """The names of the head graph's `scores`, and the one that is the result's score."""

    def details(
        self, outputs: Arrays, tables: Arrays, live: Flags, settings: Settings
    ) -> dict[str, Any]:
        """The head graph's other outputs, for the result's `details`."""

    def describe(self, details: dict[str, Any]) -> list[tuple[str, str]]:
        """Headings and lines for the readable table."""
