"""What the C library needs to compute a whole model, and not only its front end."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Literal

from interictal_bridge.export.front_end import FrontEndTables

Role = Literal["alpha", "detector", "screen"]


@dataclass(frozen=True)
class Whole:
    """`fields` are those of ``ii_ROLE_tables``, and `words` is its workspace.

    The bytes are those that it adds to the library's, with GCC -O2 for a Cortex-M4.
    """

    role: Role
    front_end: FrontEndTables
    fields: Mapping[str, Any]
    words: int
    macros: Mapping[str, object]  # what its self-test must find
    code_bytes: int = 0
    state_bytes: int = 0
