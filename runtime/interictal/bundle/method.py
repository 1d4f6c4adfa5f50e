"""What a bundle needs to know of the method that it names."""

from collections.abc import Iterator, Mapping
from importlib import import_module
from typing import Protocol, TypeVar

from interictal.bundle.graphs import Arrays
from interictal.bundle.settings import Settings


class Method(Protocol):
    """A background method or a detector."""

    name: str
    meaning: str  # what its answer says, in plain words
    defaults: Settings  # the paper's
    required_tables: tuple[str, ...] = ()

    def check(self, settings: Settings) -> None:
        """Reject settings whose sections do not fit each other."""

    def highest_hz(self, settings: Settings, tables: Arrays) -> float:
        """The highest frequency that it looks at. Before training, `tables` is empty."""


M = TypeVar("M", bound=Method)


class MethodRegistry(Mapping[str, M]):
    """Methods by name. `classes` says where each is, so that it is imported only when needed."""

    def __init__(self, classes: dict[str, str]) -> None:
        self.classes = classes

    def __getitem__(self, name: str) -> M:
        module, _, class_name = self.classes[name].rpartition(".")
        return getattr(import_module(module), class_name)()

    def __contains__(self, name: object) -> bool:
        return name in self.classes

    def __iter__(self) -> Iterator[str]:
        return iter(self.classes)

    def __len__(self) -> int:
        return len(self.classes)
