"""The runtime side of each method. A new method is one module and one line here."""

from collections.abc import Iterator, Mapping
from importlib import import_module
from typing import TypeVar

from interictal.errors import UsageError, listed
from interictal.methods.base import AnyMethod, Method

T = TypeVar("T")

_BACKGROUND = (
    "alpha-normality",
    "spectral-entropy",
    "network-dynamics",
    "tensor-factors",
    "combined",
)
_DETECTORS = ("coherence-seizure",)


class _Registry(Mapping[str, T]):
    """``a-b`` is the class ``AB`` of the module ``a_b``, which is imported when it is needed."""

    def __init__(self, *names: str) -> None:
        self._names = names

    def __getitem__(self, name: str) -> T:
        if name not in self._names:
            raise KeyError(name)
        module = import_module(f"{__name__}.{name.replace('-', '_')}")
        return getattr(module, name.title().replace("-", ""))()

    def __iter__(self) -> Iterator[str]:
        return iter(self._names)

    def __len__(self) -> int:
        return len(self._names)


METHODS = _Registry[Method](*_BACKGROUND)
DETECTORS = _Registry[AnyMethod](*_DETECTORS)
KNOWN = _Registry[AnyMethod](*_BACKGROUND, *_DETECTORS)


def find_method(name: str) -> AnyMethod:
    if name not in KNOWN:
        raise UsageError(f"there is no method {name!r}; choose {listed(KNOWN, last='or')}")
    return KNOWN[name]
