"""Dictionaries as the text of a model file, with a line for each entry, so that a message can point into it."""

import json
from collections.abc import Iterable, Mapping
from numbers import Real
from typing import Any


def write(entries: Mapping[str, Any]) -> str:
    """An entry that is None is left out."""
    tables = {key: value for key, value in entries.items() if isinstance(value, Mapping)}
    lines = [_entry(key, value) for key, value in entries.items() if value is not None and key not in tables]
    for name, table in tables.items():
        lines += [f"[{_key(name)}]", *(_entry(key, value) for key, value in table.items())]
    return "\n".join(lines) + "\n"


def formula(value: Any) -> str:
    """A number with all its digits, or else the text itself."""
    return value if isinstance(value, str) else repr(float(value))


def _entry(key: str, value: Any) -> str:
    return f"{_key(key)} = {_value(value)}"


def _key(name: str) -> str:
    return name if name.isascii() and name.isidentifier() else _value(name)


def _value(value: Any) -> str:
    if isinstance(value, Mapping):
        return "{ " + ", ".join(_entry(key, item) for key, item in value.items()) + " }"
    if isinstance(value, bool):
        return json.dumps(value)
    if isinstance(value, Real):
        return formula(value) if abs(float(value)) < float("inf") else f'"{value}"'
    if isinstance(value, Iterable) and not isinstance(value, str):
        return "[" + ", ".join(map(_value, value)) + "]"
    return json.dumps(str(value), ensure_ascii=False)
