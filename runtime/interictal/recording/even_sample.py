"""An even sample, in bounded memory, of a sequence whose length is not known beforehand."""

from collections.abc import Callable
from typing import Generic, TypeVar

T = TypeVar("T")


class EvenSample(Generic[T]):
    """It keeps every item at first, and every second one of those whenever they are too many."""

    def __init__(self, most: int) -> None:
        self.items: list[T] = []
        self.every = 1  # each item stands for so many
        self._most, self._seen = most, 0

    def offer(self, make: Callable[[], T]) -> None:
        """`make` is called only if the item is kept."""
        if self._seen % self.every == 0:
            self.items.append(make())
        self._seen += 1
        if len(self.items) > self._most:
            self.items, self.every = self.items[::2], 2 * self.every
