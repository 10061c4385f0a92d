"""Units inside the cells, as in a chart that was pasted: `45°F`, `76.1 psig`, `50 %`."""

from __future__ import annotations

import re
from collections import Counter
from contextlib import suppress

from eosctl.errors import InputError
from eosctl.tables.headers import Header
from eosctl.tables.numbers import DEGREE_SIGNS, is_number, without_unit
from eosctl.tables.quantities import Quantity
from eosctl.tables.read.records import Number
from eosctl.tables.units import Unit

_SHARES = {"%": 0.01, "ppm": 1e-6}


def without_units(cells: list[str]) -> tuple[list[str], dict[str, list[int]]]:
    """Also the rows that have each unit."""
    if not re.search(r"[^-+0-9.,eE ]", "".join(cells)):
        return cells, {}
    bare, rows = list(cells), dict[str, list[int]]()
    for row, (number, label) in enumerate(map(without_unit, cells)):
        if label:
            bare[row] = Number(number) if isinstance(cells[row], Number) else number
            rows.setdefault(label, []).append(row)
    return bare, rows


def unit_of_cells(quantity: Quantity, cells: list[str]) -> Unit | None:
    """The one that most of the numbers have. A share needs none, since its cells are converted."""
    counts, units = Counter[object](), dict[object, Unit]()
    for label, rows in without_units(cells)[1].items() if quantity.kind != "number" else ():
        with suppress(InputError):
            unit = quantity.parse_unit(label)
            counts[unit[1:]] += len(rows)  # however it is spelled
            units.setdefault(unit[1:], unit)
    # Beside another unit, a column of mercury is a chart's vacuum.
    ranked = sorted(counts, key=lambda key: ("hg" in units[key].label.lower(), -counts[key]))
    return units[ranked[0]] if counts.total() > sum(map(is_number, cells)) else None


def rejoined(row: list[str]) -> list[str]:
    """Of a row that was split at every space, with each unit back at its number."""
    cells: list[str] = []
    for cell in row:
        if cells and is_number(cells[-1]) and without_unit(whole := f"{cells[-1]} {cell}")[1]:
            cells[-1] = whole
        else:
            cells.append(cell)
    return cells


def cell_factor(header: Header, label: str) -> float:
    """How many of a cell's unit make the column's; 0 if the cell cannot be used.

    Only shares are converted. In a chart of psig, a cell in inHg is a vacuum, and no absolute pressure.
    """
    unit, quantity = header.unit or Unit(""), header.quantity
    relative = header.uncertainty and header.unit and unit.label in ("", *_SHARES)
    if label in _SHARES and (relative or (quantity and quantity.kind == "number")):
        return unit.size * round(1 / _SHARES[label])
    if label in DEGREE_SIGNS:
        return float(bool(quantity and quantity.kind == "temperature" and unit.zero))
    with suppress(InputError):
        return float(bool(quantity and header.unit and quantity.parse_unit(label).same_as(unit)))
    return 0.0
