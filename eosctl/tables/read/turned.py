"""An analysis that has a component in each row, turned so that it has a sample in each."""

from __future__ import annotations

import re
from collections.abc import Callable
from typing import NamedTuple

from eosctl.errors import InputError
from eosctl.tables.fractions import FractionUnit, parse_fraction, unit_in
from eosctl.tables.headers import parse_header, split_brackets, tidied
from eosctl.tables.numbers import has_number
from eosctl.tables.read.cells import is_blank, is_comment, split
from eosctl.tables.read.records import Cells, Chunk
from eosctl.tables.units import is_unit

IsComponent = Callable[[str], bool]
_COMPONENTS = r"(?i)\W*(comp(onent|ound)?s?|constituents?|species|analytes?|komponenten?)( name)?\W*"
_NAMES = rf"{_COMPONENTS}|\W*(gas|fluid|name|parameter)\W*"
_TOTAL = r"(?i)\W*(totals?|sum|summe)\b.*"


class Listing(NamedTuple):
    """Where a table lists its components."""

    delimiter: str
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


def _listing(records: list[str], delimiter: str, is_component: IsComponent) -> Listing | None:
    def components(row: list[str]) -> list[int]:
        return [k for k, cell in enumerate(row) if re.search(r"[^\W\d]", cell) and is_component(cell)]

    rows, found = dict[int, list[str]](), dict[int, list[int]]()
    for at, record in enumerate(records):
        if is_blank(record) or is_comment(record):
            continue
        rows[at] = row = [cell.strip() for cell in split(record, delimiter)]
        if len(own := components(row)) > 1 and not any(map(has_number, row)) and not _is_header(row, 0):
            return None  # the usual header, with a component in each column
        if own and any(map(has_number, row[own[0] + 1 :])):
            found.setdefault(own[0], []).append(at)
    column = max(found, key=lambda k: len(found[k]), default=0)
    if len({rows[at][column] for at in found.get(column, ())}) < 2:
        return None
    # The header is the nearest line above that is plainly one, or else the nearest without a number.
    above = [at for at in reversed(rows) if at < found[column][0] and any(rows[at][column + 1 :])]
    wordy = [at for at in above if not any(map(has_number, rows[at])) and not is_component(rows[at][column])]
    header = next((at for at in above if _is_header(rows[at], column)), wordy[0] if wordy else None)
    names = [] if header is None else rows[header]
    is_usual = any(is_component(name) or parse_header(name).name in ("T", "p") for name in names)
    is_plain = names and re.fullmatch(_COMPONENTS, names[column]) and not any(parse_header(name).name for name in names)
    below = [row for at, row in rows.items() if at > found[column][0] and len(row) > column]
    if (is_usual and (not is_plain or any(is_component(name) and _unit(name) for name in names))) or any(
        has_number(row[column]) for row in below
    ):
        return None  # they are labels of the usual rows, or a preamble to those
    return Listing(delimiter, column, header)


def find_listing(records: list[str], delimiters: tuple[str, ...], is_component: IsComponent) -> Listing | None:
    for delimiter in delimiters:
        if listing := _listing(records, delimiter, is_component):
            return listing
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
    delimiter, column, header = listing
    # A cell keeps its type, since a workbook's Number has a decimal point in any language.
    cells = [[type(cell)(cell.strip()) for cell in split(record, delimiter)] for record in whole.records]
    width = max(map(len, cells))
    cells = [row + [""] * (width - len(row)) for row in cells]
    heads = [""] * width if header is None else cells[header]
    heads = [text or f"column {k + 1}" for k, text in enumerate(heads)]
    rows = {
        at: cells[at]
        for at, record in enumerate(whole.records)
        if (header is None or at > header)
        and any(cells[at][column + 1 :])
        and not (is_blank(record) or is_comment(record))
    }
    parts = dict[str, int]()
    for at, row in rows.items():
        if is_component(name := row[column]) and parts.setdefault(name, at) != at:
            lines = f"lines {whole.lines[parts[name]]} and {whole.lines[at]}"
            raise InputError(f"{file}: {name} is in {lines}; give each sample a column")
    filled = [k for k in range(column + 1, width) if any(has_number(rows[at][k]) for at in parts.values())]
    samples = _samples(heads, filled, basis)
    of_units = [k for k, text in enumerate(heads) if re.fullmatch(r"(?i)units?|einheit|uom", text)]
    total = next((at for at, row in rows.items() if re.fullmatch(_TOTAL, row[column])), len(cells))
    names = []
    for at, row in rows.items():
        # Above the total, a number in the samples' unit is a share, whether its name is known or not.
        is_share = at < total and not parse_header(row[column]).quantity and any(has_number(row[k]) for k in samples)
        unit = unit_in(heads[samples[0]]) if is_share or row[column] in parts else ""
        names.append(_headed(row[column], row[of_units[0]] if of_units else "", unit))
    records = [["sample", *names], *([heads[k], *(row[k] for row in rows.values())] for k in samples)]
    chunk = Chunk(list(map(Cells.of, records)), [k + 1 for k in (column, *samples)], typed=True)
    places = [whole.lines[at] for at in (min(rows) if header is None else header, *rows)]
    return Turned(chunk, places, [heads[k] for k in sorted(set(filled) - set(samples))])
