"""A header that is stacked over several rows: names, their points or phases, and units."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Callable
from itertools import product
from typing import NamedTuple

from eosctl.tables.fractions import fraction_unit
from eosctl.tables.headers import Header, parse_header, unit_text
from eosctl.tables.numbers import MISSING, has_number, is_number
from eosctl.tables.quantities import SATURATION
from eosctl.tables.units import is_unit

Row = list[str]
Wanted = Callable[[str], bool]  # whether the user has named a header
_PHASE = r"(?i)\s*(sat\w*\.? )?(liq(uid)?|vap(ou?r)?|gas)\.?( phase)?\s*"
# What loggers put under their units: how each channel was sampled, or its type.
_PROCESSING = {"", "smp", "avg", "min", "max", "tot", "std", "float", "double", "real", "int", "string", "datetime"}


class Stack(NamedTuple):
    headers: list[Header]
    above: int  # how many of the rows above the main one belong to it
    below: int


def _padded(row: Row, width: int) -> Row:
    return [cell.strip() for cell in row] + [""] * (width - len(row))


def _is_units(names: Row, row: Row, wanted: Wanted) -> bool:
    units = [unit_text(cell) for cell in row]
    if set(units) <= {"", "-", "–"}:
        return True
    for name, unit in zip(names, units, strict=False):
        own = parse_header(f"{name} [{unit}]").unit
        if unit not in MISSING and ((own and own.label) or (wanted(name) and (is_unit(unit) or fraction_unit(unit)))):
            return True
    return False


def _names(rows: list[Row], width: int) -> Row:
    """A label in a merged cell is saved in its first column, and spans the empty ones after it."""
    if len(rows) == 1:
        return rows[0] + [""] * (width - len(rows[0]))
    columns = list(zip(*(_padded(row, width) for row in rows), strict=True))
    alone = [" ".join(filter(None, column)) for column in columns]
    counts, names, labels = Counter(alone), [], [""] * (len(rows) - 1)
    for column, name in zip(columns, alone, strict=True):
        labels = [cell or label for cell, label in zip(column, labels, strict=False)]
        spanned = " ".join(filter(None, [*labels, column[-1]]))
        # Above REFPROP's columns a phase is repeated, so there an empty cell means none.
        no_phase = counts[name] == 1 and parse_header(name).quantity and any(re.fullmatch(_PHASE, x) for x in labels)
        names.append(spanned if name and parse_header(spanned).quantity and not no_phase else name)
    return names


def _headers(names: Row, units: Row) -> list[Header]:
    headers = []
    for name, cell in zip(names, _padded(units, len(names)), strict=True):
        unit = unit_text(cell)
        repeated = name.strip().endswith((f"[{unit}]", f"({unit})"))
        headers.append(parse_header(name if unit in MISSING or repeated else f"{name.strip()} [{unit}]"))
    return headers


def _meanings(headers: list[Header], wanted: Wanted) -> list[tuple[str, str]]:
    return [
        (h.quantity.name, h.tag) if h.quantity else ("", h.text)
        for h in headers
        if (h.quantity and not h.uncertainty) or wanted(h.text)
    ]


def _may_label(row: Row, width: int) -> bool:
    """A title has one cell, at the left; and a setting has a number."""
    filled = [cell.strip() for cell in row if cell.strip()]
    numbers = [cell for cell in filled if is_number(cell) and not re.fullmatch(r"\d\d?", cell)]
    return len(row) <= width and not numbers and any(cell.strip() for cell in row[1:])


def _may_continue(main: Row, row: Row, wanted: Wanted) -> bool:
    """A row with numbers is data, and one that names quantities is a header in its own right."""
    numbers = any(has_number(cell) and cell.strip() != "1" for cell in row)
    names = any(parse_header(cell).quantity and not is_unit(unit_text(cell)) for cell in row)
    return not numbers and (not names or _is_units(main, row, wanted))


def stack(above: list[Row], main: Row, below: list[Row], wanted: Wanted) -> Stack:
    """Rows next to the main one join it only where they tell more columns apart. `above` has the nearest first."""
    text_rows = 0
    while text_rows < len(below) and _may_continue(main, below[text_rows], wanted):
        text_rows += 1
    width = max(len(row) for row in [main, *below[:text_rows]])
    at = next((k for k in range(text_rows) if _is_units(_names([main, *below[:k]], width), below[k], wanted)), None)
    if at is None:
        at = next((k for k in range(text_rows) if _is_units(main, below[k], wanted)), None)
    units, under = ([], below[:text_rows]) if at is None else (below[at], below[:at] + below[at + 1 : text_rows])
    labels = 0
    while labels < len(above) and _may_label(above[labels], width):
        labels += 1

    def joined(up: int, down: int) -> list[Header]:
        rows = [*reversed(above[:up]), main, *under[:down]]
        return _headers(_names(rows, max(map(len, [*rows, units]))), units)

    base = joined(0, 0)
    repeats = len(set(_meanings(base, wanted))) < len(_meanings(base, wanted))

    def merit(choice: tuple[int, int]) -> tuple[int, int, int]:
        headers = joined(*choice)
        # What reads well alone is not to be spoiled by a title above it.
        if (
            choice[0]
            and not repeats
            and any(old.name and not new.name for old, new in zip(base, headers, strict=False))
        ):
            return -1, 0, 0
        phases = sum(header.name in SATURATION for header in headers)
        return len(set(_meanings(headers, wanted))), phases, -sum(choice)

    up, down = max(product(range(labels + 1), range(min(len(under), 2) + 1)), key=merit)
    used = down if at is None else max(at, down) + 1
    while at is not None and used < text_rows and {cell.strip().lower() for cell in below[used]} <= _PROCESSING:
        used += 1
    return Stack(joined(up, down), up, used)
