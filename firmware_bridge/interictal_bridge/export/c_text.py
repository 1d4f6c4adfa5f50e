"""Python values as C source."""

import textwrap
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike


def string(text: str) -> str:
    """A literal that is text whatever it holds: no quote, trigraph or comment survives."""
    plain = b" ,.-_:;()=+"
    characters = [
        chr(byte) if bytes([byte]).isalnum() or byte in plain else f"\\{byte:03o}"
        for byte in text.encode(errors="replace")[:2000]
    ]
    return f'"{"".join(characters)}"'


def single(value: float) -> str:
    """A literal with all the digits of single precision."""
    return f"{np.float32(value):.8e}f"


@dataclass(frozen=True)
class Table:
    """Numbers, stored as `kind`, such as ``int16`` or ``float``."""

    kind: str
    values: ArrayLike

    def array(self) -> Any:
        values = np.ravel(self.values)
        if self.kind == "float":
            return values.astype(np.float32)
        stored = values.astype(self.kind)
        if not np.array_equal(stored, values):
            raise OverflowError(f"a table does not fit {self.kind}")
        return stored


class Definitions:
    """Collects constant structures, and the arrays that they point to."""

    def __init__(self) -> None:
        self.table_bytes = 0
        self.parts: list[str] = []
        self._names: dict[tuple[str, bytes], str] = {}  # so that equal tables are stored once

    def structure(self, kind: str, name: str, fields: Mapping[str, Any]) -> None:
        self.parts.append(f"const {kind} {name} = {self._value(name, fields, '')};\n")

    def _value(self, name: str, value: Any, indent: str) -> str:
        if isinstance(value, Table):
            array = value.array()
            if (known := self._names.setdefault((value.kind, array.tobytes()), name)) != name:
                return known
            self.table_bytes += array.nbytes
            is_float = value.kind == "float"
            numbers = textwrap.fill(", ".join(map(single if is_float else str, array.tolist())), 96)
            kind = "float" if is_float else f"{value.kind}_t"
            body = textwrap.indent(numbers, "    ")
            self.parts.append(f"static const {kind} {name}[] = {{\n{body}\n}};\n")
            return name
        if isinstance(value, Mapping):
            inner = indent + "    "
            lines = []
            for (
                key,
                item,
            ) in value.items():  # a field, or an array's element such as ``[II_HIDDEN]``
                designator = key if key.startswith("[") else f".{key}"
                text = self._value(f"{name}_{key.strip('[]').lower()}", item, inner)
                lines.append(f"{inner}{designator} = {text},\n")
            return f"{{\n{''.join(lines)}{indent}}}"
        if isinstance(value, float):
            return single(value)
        return "NULL" if value is None else f"{value}u" if isinstance(value, int) else str(value)
