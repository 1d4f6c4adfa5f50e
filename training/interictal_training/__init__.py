"""Fit Interictal's methods on a cohort, test a model on one, and get its features.

The names in `__all__` are the whole interface, beside the commands. The modules are private.
"""

import os
from typing import TYPE_CHECKING, Any

os.environ["ORT_DISABLE_TELEMETRY"] = "1"  # spox may import onnxruntime before the runtime does

if TYPE_CHECKING:
    from interictal_training.commands.functions import evaluate, features, train, validate
    from interictal_training.commands.transformer import Features

__all__ = ["Features", "evaluate", "features", "train", "validate"]


def __getattr__(name: str) -> Any:
    """They are imported on first use, since a base install has this package too."""
    from interictal.extras import require

    if name not in __all__:
        raise AttributeError(f"module 'interictal_training' has no attribute {name!r}")
    module = "transformer" if name == "Features" else "functions"
    return getattr(require(f"interictal_training.commands.{module}", "train", name), name)
