"""An analysis that has a component in each row, turned so that it has a sample in each."""

from __future__ import annotations

import re
from collections.abc import Callable
from itertools import pairwise, product
from typing import NamedTuple

from eosctl.errors import InputError
from eosctl.tables.fractions import FractionUnit, parse_fraction, unit_in
from eosctl.tables.headers import parse_header, split_brackets, tidied
from eosctl.tables.numbers import has_number
from eosctl.tables.quantities import STATE
from eosctl.tables.read.cells import SPACED, is_blank, is_comment, split
from eosctl.tables.read.records import Cells, Chunk
from eosctl.tables.units import is_unit

IsComponent = Callable[[str], bool]
_COMPONENTS = r"(?i)\W*(comp(onent|ound)?s?|constituents?|species|analytes?|komponenten?)( name)?\W*"
_NAMES = rf"{_COMPONENTS}|\W*(gas|fluid|name|parameter)\W*"
_FIRST = 30  # records, in which the usual table mostly shows itself, and so spares the search
_TOTAL = r"(?i)\W*(totals?|sum|summe)\b.*"


class Listing(NamedTuple):
    """Where a table lists its components."""

    delimiter: str
    mirrored: bool  # the numbers stand to the left of the names, so the columns are counted from the right
    column: int  # of their names
    header: int | None  # the record


class Turned(NamedTuple):
    chunk: Chunk  # a header, and the samples. Its `lines` are the columns of the file.
    lines: list[int]  # of the file, for each new column
    unused: list[str]  # the headers of the other columns of numbers


def _unit(header: str) -> FractionUnit | None:
    fraction = parse_fraction(tidied(header), lambda name: "")
    return fraction.unit if fraction else None


def _is_header(row: list[str], column: int) -> bool:
    """Plainly so, though samples may have numbers or the names of blends."""
    name, others = row[column], [cell for cell in row[column + 1 :] if cell]
    has_unit = any(_unit(cell) and not has_number(cell) for cell in others) and not any(map(has_number, others))
    return bool(others) and (not name or has_unit or bool(re.fullmatch(_NAMES, name)))


def _is_name(cell: str, is_component: IsComponent) -> bool:
    return bool(re.search(r"[^\W\d]", cell)) and is_component(cell)


def _cells(records: list[str], delimiter: str, mirrored: bool) -> dict[int, list[str]]:
    """Of each record that is no blank or comment, all of one width. A workbook's Number stays one."""
    rows = {
        at: [type(cell)(cell.strip()) for cell in split(record, delimiter)]
        for at, record in enumerate(records)
        if not is_blank(record) and not is_comment(record)
    }
    width = max(map(len, rows.values()), default=0)
    return {at: (row + [""] * (width - len(row)))[:: -1 if mirrored else 1] for at, row in rows.items()}


def _listing(rows: dict[int, list[str]], is_component: IsComponent) -> tuple[int, int | None] | None:
    """The column of the names, and the header."""
    found = dict[int, list[int]]()
    for at, row in rows.items():
        first = next((k for k, cell in enumerate(row) if _is_name(cell, is_component)), None)
        if first is not None and any(map(has_number, row[first + 1 :])):
            found.setdefault(first, []).append(at)
    column = max(found, key=lambda k: len(found[k]), default=0)
    if len({rows[at][column] for at in found.get(column, ())}) < 2:
        return None
    # The header is the nearest line above that is plainly one, or else the nearest without a number.
    above = [at for at in reversed(rows) if at < found[column][0] and any(rows[at][column + 1 :])]
    wordy = [at for at in above if not any(map(has_number, rows[at])) and not is_component(rows[at][column])]
    header = next((at for at in above if _is_header(rows[at], column)), wordy[0] if wordy else None)
    names = [] if header is None else rows[header]
    is_plain = bool(names and re.fullmatch(_COMPONENTS, names[column]))
    # The names may only be labels of the usual rows, or stand in a preamble to those.
    has_states = any(own.name in ("T", "p") or (own.unit and own.name in STATE) for own in map(parse_header, names))
    has_fractions = any(is_component(name) and (_unit(name) or not is_plain) for name in names)
    is_preamble = any(has_number(row[column]) for at, row in rows.items() if at > found[column][0])
    return None if has_states or has_fractions or is_preamble else (column, header)


def _heads_numbers(rows: list[list[str]], is_component: IsComponent) -> bool:
    """Whether a component stands above a number, as in the usual table."""
    return any(
        has_number(number) and _is_name(name, is_component) and not any(re.fullmatch(_COMPONENTS, cell) for cell in row)
        for row, below in pairwise(rows)
        for name, number in zip(row, below, strict=True)
    )


def find_listing(records: list[str], delimiters: tuple[str, ...], is_component: IsComponent) -> Listing | None:
    marks = [each for each in delimiters if each not in SPACED]  # which keep the columns in their places
    if any(_heads_numbers([*_cells(records[:_FIRST], mark, False).values()], is_component) for mark in marks):
        return None
    for mirrored, delimiter in product((False, True), delimiters):
        if found := _listing(_cells(records, delimiter, mirrored), is_component):
            return Listing(delimiter, mirrored, *found)
    return None


def _samples(names: list[str], filled: list[int], basis: str | None) -> list[int]:
    """Where some columns have a fraction's unit, the others hold no samples. Those on one basis are taken."""
    units = {k: unit for k in filled if (unit := _unit(names[k])) and not parse_header(names[k]).uncertainty}
    bases = [own for own in (basis, "mol", "mass") if any(unit.basis == own for unit in units.values())]
    chosen = [k for k, unit in units.items() if not bases or unit.basis == bases[0]]
    return [k for k in chosen if units[k] == units[chosen[0]]] or filled


def _headed(name: str, own_unit: str, unit: str) -> str:
    """`own_unit` is from a column of units, and `unit` is that of the samples."""
    has_one = _unit(name) or is_unit((split_brackets(name) or ("", ""))[1])
    return f"{name} [{label}]" if (label := own_unit or ("" if has_one else unit)) else name


def turned(file: str, whole: Chunk, listing: Listing, is_component: IsComponent, basis: str | None) -> Turned:
    """A row that is no component, such as a temperature or the total, becomes a column too."""
    delimiter, mirrored, column, header = listing
    cells = _cells(whole.records, delimiter, mirrored)
    width = len(cells[min(cells)])
    numbers = range(width, 0, -1) if mirrored else range(1, width + 1)
    stacked = [] if header is None else [cells[header]]
    if header and not stacked[0][column] and header - 1 in cells:  # it may be a row of units
        stacked.insert(0, cells[header - 1])
    heads = [" ".join(row[k] for row in stacked).strip() or f"column {numbers[k]}" for k in range(width)]
    rows = {at: row for at, row in cells.items() if (header is None or at > header) and any(row[column + 1 :])}
    parts = dict[str, int]()
    for at, row in rows.items():
        if is_component(name := row[column]) and parts.setdefault(name, at) != at:
            lines = f"lines {whole.lines[parts[name]]} and {whole.lines[at]}"
            raise InputError(f"{file}: {name} is in {lines}; give each sample a column")
    filled = [k for k in range(column + 1, width) if any(has_number(rows[at][k]) for at in parts.values())]
    samples = _samples(heads, filled, basis)
    of_units = [k for k, text in enumerate(heads) if re.fullmatch(r"(?i)units?|einheit|uom", text)]
    total = next((at for at, row in rows.items() if re.fullmatch(_TOTAL, row[column])), len(whole.records))
    names = []
    for at, row in rows.items():
        # Above the total, a number in the samples' unit is a share, whether its name is known or not.
        is_share = at < total and not parse_header(row[column]).quantity and any(has_number(row[k]) for k in samples)
        unit = unit_in(heads[samples[0]]) if is_share or row[column] in parts else ""
        names.append(_headed(row[column], row[of_units[0]] if of_units else "", unit))
    records = [["sample", *names], *([heads[k], *(row[k] for row in rows.values())] for k in samples)]
    chunk = Chunk(list(map(Cells.of, records)), [numbers[k] for k in (column, *samples)], typed=True)
    places = [whole.lines[at] for at in (min(rows) if header is None else header, *rows)]
    return Turned(chunk, places, [heads[k] for k in sorted(set(filled) - set(samples))])
