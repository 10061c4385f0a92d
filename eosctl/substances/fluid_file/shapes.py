"""The shapes that the tables of a fluid file must have, and the check of a value against one.

A shape is a `Value`; a dict for a table, in which a key that ends in ? is optional; or a list of its items' one shape.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, NamedTuple, NoReturn

from eosctl.errors import FluidError

MAX_TERMS = 500
Toml = dict[str, Any]


class Printed(float):
    """A number that remembers how the file spelled it."""

    text: str

    def __new__(cls, text: Any) -> Printed:
        number = super().__new__(cls, text)
        number.text = str(text)
        return number


def spelled(value: object) -> str:
    return value.text if isinstance(value, Printed) else str(value)


class Value(NamedTuple):
    expected: str
    test: Callable[[Any], bool]


def is_number(value: Any) -> bool:
    return isinstance(value, int | float) and not isinstance(value, bool) and abs(value) < 1e100


def one_of(*choices: object) -> Value:
    return Value("one of " + ", ".join(map(repr, choices)), lambda value: value in choices and value is not True)


def numbers(*keys: str) -> Toml:
    return dict.fromkeys(keys, NUMBER)


NUMBER = Value("a number", is_number)
POSITIVE = Value("a number above zero", lambda value: is_number(value) and value > 1e-100)
TEXT = Value("text in quotes", lambda value: isinstance(value, str))
FLAG = Value("true or false", lambda value: isinstance(value, bool))
SETTING = Value("a number or text", lambda value: is_number(value) or isinstance(value, str))
ANY_TABLE = Value("a table", lambda value: isinstance(value, dict))
CHECKS = [
    {"source": TEXT, "kind": one_of("published", "computed"), "inputs?": [TEXT], "table": TEXT}
    | {"relative_tolerance?": POSITIVE, "reason?": TEXT}
    | {"transcription?": TEXT, "reference?": one_of("IIR", "ASHRAE", "NBP", "ideal"), "not_met?": TEXT}
    | {"truncated?": FLAG}
]


def refuse(path: str, problem: str) -> NoReturn:
    raise FluidError(f"{path.lstrip('.') or 'the file'} {problem}")


def check_shape(value: Any, shape: Any, path: str) -> None:
    if isinstance(shape, Value):
        if not shape.test(value):
            refuse(path, f"must be {shape.expected}, not {value!r:.60}")
    elif isinstance(shape, list):
        if not isinstance(value, list):
            refuse(path, "must be a list")
        if len(value) > MAX_TERMS:
            refuse(path, f"has {len(value)} entries; the limit is {MAX_TERMS}")
        for number, item in enumerate(value, 1):
            check_shape(item, shape[0], f"{path}.{number}")
    else:
        if not isinstance(value, dict):
            refuse(path, "must be a table")
        for key, item in value.items():
            if key.endswith("?") or not (inner := shape.get(key) or shape.get(f"{key}?")):
                refuse(path, f"has the unknown key {key!r}; its keys are {', '.join(k.rstrip('?') for k in shape)}")
            check_shape(item, inner, f"{path}.{key}")
        for key in shape:
            if not key.endswith("?") and key not in value:
                refuse(path, f"lacks the key {key!r}")


def require_reasons(checks: list[Toml], path: str) -> None:
    if any("relative_tolerance" in check and not check.get("reason") for check in checks):
        refuse(f"{path}.checks", "widens a tolerance without giving a reason")
