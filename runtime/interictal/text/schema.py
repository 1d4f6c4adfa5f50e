"""Turn parsed JSON or TOML into frozen dataclasses, checking every key and type."""

import dataclasses
import math
import types
from collections.abc import Sequence
from typing import Any, Literal, TypeVar, get_args, get_origin

from interictal.errors import SettingsError, check, listed

T = TypeVar("T")

_KINDS = {bool: "true or false", int: "a whole number", float: "a number", str: "text"}


def build(kind: type[T], values: Any, where: str, defaults: T | None = None) -> T:
    """Make the dataclass `kind` from `values`; keys left out come from `defaults`."""
    if not isinstance(values, dict):
        raise SettingsError(f"{where} must be a table of settings, not {values!r:.40}")
    fields = {field.name: field for field in dataclasses.fields(kind)}  # type: ignore[arg-type]
    for key in values:
        if key not in fields:
            raise SettingsError(f"{where} has no setting {key!r} (it has {listed(fields, 20)})")
    arguments = {}
    for name, field in fields.items():
        if name in values:
            arguments[name] = _convert(field.type, values[name], f"{where}.{name}")
        elif defaults is not None:
            arguments[name] = getattr(defaults, name)
        elif field.default is field.default_factory is dataclasses.MISSING:
            raise SettingsError(f"{where} lacks {name!r}")
    return kind(**arguments)


def _convert(kind: Any, value: Any, where: str) -> Any:
    origin, parts = get_origin(kind), get_args(kind)
    if kind is Any:
        return value
    if isinstance(kind, type) and dataclasses.is_dataclass(kind):
        return build(kind, value, where)
    if origin is types.UnionType:
        return None if value is None else _convert(parts[0], value, where)
    if origin is Literal:
        check(value in parts, f"{where} must be {listed(parts, last='or')}, not {value!r:.40}")
        return value
    if origin is dict:
        check(isinstance(value, dict), f"{where} must be a table, not {value!r:.40}")
        return {key: _convert(parts[1], item, f"{where}.{key}") for key, item in value.items()}
    if origin is tuple:
        return _convert_list(parts, value, where)
    if kind is float and type(value) is int and abs(value) < 2**53:
        return float(value)
    if type(value) is not kind or (kind is float and not math.isfinite(value)):
        raise SettingsError(f"{where} must be {_KINDS[kind]}, not {value!r:.40}")
    return value


def _convert_list(kinds: tuple[Any, ...], value: Any, where: str) -> tuple[Any, ...]:
    check(isinstance(value, list | tuple), f"{where} must be a list, not {type(value).__name__}")
    if kinds[-1] is Ellipsis:
        if _all_plain_numbers(value, kinds[0]):
            return tuple(value)  # thousands of taps and self-test values, at every start
        kinds = (kinds[0],) * len(value)
    check(len(value) == len(kinds), f"{where} must have {len(kinds)} values, not {len(value)}")
    return tuple(_convert(kind, item, where) for kind, item in zip(kinds, value, strict=True))


def _all_plain_numbers(values: Sequence[Any], kind: Any) -> bool:
    if set(map(type, values)) != {kind}:
        return False
    return kind is int or (kind is float and math.isfinite(sum(values)))
