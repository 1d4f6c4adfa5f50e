"""What the runtime asks of a method. The arithmetic itself is in the bundle's graphs."""

import math
from collections.abc import Sequence
from typing import Any, Protocol

import numpy as np

from interictal.frontend.montage import Flags
from interictal.graph import Arrays
from interictal.recording.source import Floats
from interictal.settings import Settings

PROBABILITY = "probability"  # the variant, and the start of any other, that a classifier gives

Maps = dict[str, dict[str, float | None]]


def percentile(score: float, reference: Floats) -> float | None:
    """The share of `reference` below `score`, 0 to 100, with ties counted half."""
    reference = reference[np.isfinite(reference)]
    if not (math.isfinite(score) and len(reference)):
        return None
    return round(50 * float((reference < score).mean() + (reference <= score).mean()), 1)


def ranked_maps(
    names: Sequence[str], outputs: Arrays, tables: Arrays, live: Flags, settings: Settings
) -> dict[str, Any]:
    """The head's `maps`, ``(names, channels)``, each value with its healthy percentile."""
    values, healthy, channels = outputs["maps"], tables["healthy_maps"], settings.signal.channels
    known = np.isfinite(healthy).sum(axis=0)
    halves = ((healthy < values) * 1 + (healthy <= values)).sum(axis=0)
    ranks = np.where(known, 50 * halves / np.maximum(known, 1), np.nan)
    maps: dict[str, Any] = {}
    for name, own, own_ranks in zip(names, values.tolist(), ranks.tolist(), strict=True):
        maps[name] = {
            channel: {"value": round(x, 6), "percentile": round(rank, 1) if rank >= 0 else None}
            if working
            else None
            for channel, x, rank, working in zip(channels, own, own_ranks, live, strict=True)
        }
    return maps


class AnyMethod(Protocol):
    """A background method or a detector."""

    name: str
    meaning: str  # what its answer says, in plain words
    defaults: Settings  # the paper's

    def check(self, settings: Settings) -> None:
        """Reject settings whose sections do not fit each other."""

    def highest_hz(self, settings: Settings, tables: Arrays) -> float:
        """The highest frequency that it looks at. Before training, `tables` is empty."""


class Method(AnyMethod, Protocol):
    """A method that scores the background."""

    score_name: str  # this and `meaning` are of the score without a classifier
    shares: tuple[str, ...] = ()  # how the names of its other scores between 0 and 1 begin
    overall: bool = False  # whether it sums up the others, and so is shown first

    def variants(self, settings: Settings, classified: bool) -> tuple[list[str], str]:
        """The names of the head graph's `scores`, and the one that is the result's score."""

    def feature_names(self, settings: Settings) -> list[str]:
        """The names of what its classifier sees; none if it never has one."""
        return []

    def details(
        self, outputs: Arrays, tables: Arrays, live: Flags, settings: Settings
    ) -> dict[str, Any]:
        """The head graph's other outputs, for the result's `details`."""

    def maps(self, details: dict[str, Any]) -> Maps:
        """Up to four scalp maps for the report: each channel's standing, 0 to 100, or None."""
        return {
            name: {channel: place and place["percentile"] for channel, place in own.items()}
            for name, own in list(details.get("maps", {}).items())[:4]  # from `ranked_maps`
        }

    def describe(self, details: dict[str, Any]) -> list[tuple[str, str]]:
        """Headings and lines for the readable table."""
        return []
