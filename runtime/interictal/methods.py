"""Every method that a bundle can name."""

from interictal.background.methods import BACKGROUND_METHODS
from interictal.bundle.method import Method, MethodRegistry
from interictal.errors import UsageError, listed
from interictal.screen import SCREENS
from interictal.seizures import DETECTORS

ALL_METHODS = MethodRegistry[Method](
    BACKGROUND_METHODS.classes | DETECTORS.classes | SCREENS.classes
)


def find_method(name: str) -> Method:
    if name not in ALL_METHODS:
        raise UsageError(f"there is no method {name!r}; choose {listed(ALL_METHODS, last='or')}")
    return ALL_METHODS[name]
