"""What the models that score one recording compute only once."""

from collections.abc import Callable
from typing import Any, TypeVar

T = TypeVar("T")


class Shared:
    """For one recording, in one thread. A key holds everything else that its value depends on."""

    def __init__(self) -> None:
        self._small: list[tuple[object, Any]] = []
        self._large: list[tuple[object, Any]] = []

    def recall(self, key: object, compute: Callable[[], T], large: bool = False) -> T:
        """Of large values only the latest is kept, so that sharing adds nothing to the peak."""
        kept = self._large if large else self._small
        if found := [value for other, value in kept if other == key]:
            return found[0]
        if large:
            kept.clear()
        kept.append((key, compute()))
        return kept[-1][1]
