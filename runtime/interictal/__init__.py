"""Measure what a reader cannot see in a scalp EEG.

The names in ``__all__`` are the public interface; every submodule is private.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from interictal.assessment.assess import assess
    from interictal.assessment.monitor import monitor
    from interictal.background.result import Result
    from interictal.errors import InterictalError
    from interictal.model import Model, load_model
    from interictal.readers import read
    from interictal.recording import Recording

__version__ = "0.3.0"
__all__ = [
    "InterictalError",
    "Model",
    "Recording",
    "Result",
    "assess",
    "load_model",
    "monitor",
    "read",
]

# Imported on first use, so that `interictal --help` loads neither NumPy nor onnxruntime.
_HOMES = {
    "InterictalError": "errors",
    "Model": "model",
    "Recording": "recording",
    "Result": "background.result",
    "assess": "assessment.assess",
    "load_model": "model",
    "monitor": "assessment.monitor",
    "read": "readers",
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'interictal' has no attribute {name!r}")
    return getattr(import_module(f"interictal.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
