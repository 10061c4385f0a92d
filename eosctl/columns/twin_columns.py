"""One quantity in several columns of different units, as tables print p in both kPa and psia."""

from __future__ import annotations

from itertools import combinations

import numpy as np

from eosctl.arrays import Array
from eosctl.errors import InputError
from eosctl.messages import Note
from eosctl.tables.headers import Header
from eosctl.tables.numbers import half_last_digit
from eosctl.tables.read.reader import Rows, Table
from eosctl.tables.units import Basis

_CONVERSION = 2e-4  # relative: the error of a conversion factor or a molar mass that was rounded to four digits


def twin_columns(table: Table, name: str) -> list[int]:
    """The column of a quantity, or all of them if each has another unit."""
    units = {k: h.unit for k, h in enumerate(table.headers) if h.name == name and not (h.tag or h.problem) and h.unit}
    if len(units) > 1 and not any(one.same_as(other) for one, other in combinations(units.values(), 2)):
        return list(units)
    return [] if (k := table.find(name)) is None else [k]


def merged_column(
    table: Table, rows: Rows, columns: list[int], basis: Basis, note: Note
) -> tuple[Array, dict[int, str], Header]:
    """In SI, each row's value that has the most digits; a message for each bad row; and the first column's header."""
    readings, problems = [], dict[int, str]()
    for k in columns:
        table.settle(rows, k, note)
        numbers, messages = table.numbers(rows, k)
        readings.append((numbers, table.unit(k, note)))
        problems = messages | problems
    values = np.array([unit.to_si(numbers, basis) for numbers, unit in readings])
    header = table.headers[columns[0]]._replace(unit=readings[0][1])
    if len(columns) == 1:
        return values[0], problems, header
    rounding = np.empty_like(values)
    for own, k, (numbers, unit) in zip(rounding, columns, readings, strict=True):
        digits = [half_last_digit(cell) if cell else np.inf for cell in table.printed(rows, k, ~np.isnan(numbers))]
        own[:] = unit.difference().to_si(np.array(digits), basis)
    best = rounding.argmin(axis=0), np.arange(values.shape[1])
    differ = (np.abs(values - values[best]) > rounding + rounding[best] + _CONVERSION * np.abs(values)).any(axis=0)
    problem = f"{table.listed(columns)} give different values of {header.name}"
    if 2 * differ.sum() > (np.isfinite(values).sum(axis=0) > 1).sum():
        raise InputError(f"{table.name}: {problem}; rename one, in the file or with --columns")
    problems |= {row: f"{table.name}, line {rows.lines[row]}: {problem}" for row in differ.nonzero()[0].tolist()}
    return np.where(differ, np.nan, values[best]), problems, header
