"""What the runtime asks of a method. The arithmetic itself is in the bundle's graphs."""

from collections.abc import Sequence
from typing import Any, Protocol

import numpy as np

from interictal.background.classifier import PROBABILITY
from interictal.background.standing import REFERENCE
from interictal.bundle.graphs import Arrays
from interictal.bundle.method import Method
from interictal.bundle.settings import Settings
from interictal.recording.arrays import Flags

Maps = dict[str, dict[str, float | None]]


class BackgroundMethod(Method, Protocol):
    """A method that scores the background."""

    score_name: str  # this and `meaning` are of the score without a classifier
    required_tables: tuple[str, ...] = (REFERENCE,)
    shares: tuple[str, ...] = ()  # how the names of its other scores between 0 and 1 begin
    overall: bool = False  # whether it sums up the others, and so is shown first

    def variants(self, settings: Settings, classified: bool) -> tuple[list[str], str]:
        """The names of the head graph's `scores`, and the one that is the result's score."""

    def are_shares(self, variants: Sequence[str]) -> Flags:
        """Which of its scores lie between 0 and 1."""
        return np.array([name.startswith((PROBABILITY, *self.shares)) for name in variants])

    def feature_names(self, settings: Settings) -> list[str]:
        """The names of what its classifier sees; none if it never has one."""
        return []

    def details(
        self, outputs: Arrays, tables: Arrays, working: Flags, settings: Settings
    ) -> dict[str, Any]:
        """The head graph's other outputs, for the result's `details`."""

    def maps(self, details: dict[str, Any]) -> Maps:
        """Up to four scalp maps for the report: each channel's standing, 0 to 100, or None."""
        maps: Maps = {}
        for name, by_channel in list(details.get("maps", {}).items())[:4]:  # from `ranked_maps`
            maps[name] = {
                channel: ranked["percentile"] if ranked else None
                for channel, ranked in by_channel.items()
            }
        return maps

    def describe(self, details: dict[str, Any]) -> list[tuple[str, str]]:
        """Headings and lines for the readable table."""
        return []
