"""Imports that belong to an optional install."""

import os
from importlib import import_module
from typing import Any

from interictal.errors import MissingExtraError


def require(module: str, extra: str, purpose: str) -> Any:
    """Import `module`, or say which extra `purpose` needs."""
    os.environ["ORT_DISABLE_TELEMETRY"] = "1"  # some of these libraries import onnxruntime
    try:
        return import_module(module)
    except ImportError as error:
        raise MissingExtraError(
            f"{purpose} needs interictal[{extra}] ({error.name or module} is missing). "
            f'In the Interictal folder, run: pip install ".[{extra}]"'
        ) from error
