"""Write a fluid file that reads like a paper: one row a term, columns aligned, units in comments."""

import json
import re
from collections.abc import Iterator
from typing import Any

from eosctl.substances.fluid_file.shapes import Printed, Toml

_UNITS = {"M": "g/mol", "R": "J/(mol K)", "T": "K", "T0": "K", "p": "MPa", "p0": "MPa", "rho": "mol/dm3"}


def _key(key: str) -> str:
    return key if re.fullmatch(r"[A-Za-z0-9_-]+", key) else _value(key)


def _value(value: Any) -> str:
    if isinstance(value, Printed):
        return value.text
    if isinstance(value, float):
        return str(int(value)) if value.is_integer() and abs(value) < 1e9 else repr(float(value))
    if isinstance(value, dict):
        return "{ " + ", ".join(f"{_key(key)} = {_value(item)}" for key, item in value.items()) + " }"
    if isinstance(value, list | tuple):
        return "[" + ", ".join(map(_value, value)) + "]"
    text = json.dumps(value, ensure_ascii=False, default=str).replace("\x7f", "\\u007f")
    return text.encode("utf-8", "replace").decode()


def _is_rows(value: Any) -> bool:
    return isinstance(value, list) and bool(value) and all(isinstance(row, dict) for row in value)


def _is_section(value: Any) -> bool:
    """Tables, and lists of tables that hold more than will fit on a line."""
    return isinstance(value, dict) or (
        _is_rows(value)
        and any(len(_value(row)) > 190 or "terms" in row or "evidence" in row or "table" in row for row in value)
    )


def _rows(rows: list[Toml]) -> Iterator[str]:
    cells = [[f"{_key(key)} = {_value(item)}" for key, item in row.items()] for row in rows]
    widths = [max(len(row[k]) for row in cells if k < len(row)) + 1 for k in range(max(map(len, cells)))]
    for row in cells:
        padded = [f"{cell},".ljust(width) for cell, width in zip(row[:-1], widths, strict=False)]
        yield "    { " + " ".join(padded + row[-1:]) + " },"


def _lines(table: Toml, path: tuple[str, ...]) -> Iterator[str]:
    for key, value in table.items():
        if _is_section(value):
            continue
        if _is_rows(value):
            yield from (f"{_key(key)} = [", *_rows(value), "]")
        elif isinstance(value, list) and len(_value(value)) > 100:
            yield from (f"{_key(key)} = [", *(f"    {_value(item)}," for item in value), "]")
        elif isinstance(value, str) and value.endswith("\n") and not re.search(r"'''|[\x00-\x08\x0b-\x1f\x7f]", value):
            yield f"{_key(key)} = '''\n{value}'''"
        else:
            unit = _UNITS.get((path[-1] if key == "value_r" else key).split("_")[0]) if "fit" not in path[2:] else None
            yield f"{_key(key)} = {_value(value)}" + (f"  # {unit}" if unit and isinstance(value, int | float) else "")
    for key, value in table.items():
        if _is_section(value):
            name = ".".join(map(_key, (*path, key)))
            for part in [value] if isinstance(value, dict) else value:
                if isinstance(value, list):
                    yield f"\n[[{name}]]"
                elif not part or not all(map(_is_section, part.values())):
                    yield f"\n[{name}]"
                yield from _lines(part, (*path, key))


def write_toml(document: Toml) -> str:
    return "\n".join(_lines(document, ())) + "\n"
