"""Whether a table lists a component in each row, as a laboratory's report does."""

from __future__ import annotations

import re
from collections.abc import Callable
from itertools import pairwise, product
from typing import NamedTuple

from eosctl.tables.fractions import FractionUnit, parse_fraction
from eosctl.tables.headers import parse_header, tidied
from eosctl.tables.numbers import has_number
from eosctl.tables.quantities import STATE
from eosctl.tables.read.cells import SPACED, is_blank, is_comment, split

IsComponent = Callable[[str], bool]
_COMPONENTS = r"(?i)\W*(comp(onent|ound)?s?|constituents?|species|analytes?|komponenten?)( name)?\W*"
_NAMES = rf"{_COMPONENTS}|\W*(gas|fluid|name|parameter)\W*"
_WIDE = 500  # columns that are searched; any more are further samples
_FIRST = 30  # records, in which the usual table mostly shows itself, and so spares the search


class Listing(NamedTuple):
    """Where a table lists its components."""

    delimiter: str
    mirrored: bool  # the numbers stand to the left of the names, so the columns are counted from the right
    column: int  # of their names
    header: int | None  # the record


def share_unit(header: str) -> FractionUnit | None:
    fraction = parse_fraction(tidied(header), lambda name: "")
    return fraction.unit if fraction else None


def _is_header(row: list[str], column: int) -> bool:
    """Plainly so, though samples may have numbers or the names of blends."""
    name, others = row[column], [cell for cell in row[column + 1 :] if cell]
    has_unit = any(share_unit(cell) and not has_number(cell) for cell in others) and not any(map(has_number, others))
    return bool(others) and (not name or has_unit or bool(re.fullmatch(_NAMES, name)))


def _is_name(cell: str, is_component: IsComponent) -> bool:
    return bool(re.search(r"[^\W\d]", cell)) and is_component(cell)


def cells_of(records: list[str], delimiter: str, mirrored: bool) -> dict[int, list[str]]:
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
    has_fractions = any(is_component(name) and (share_unit(name) or not is_plain) for name in names)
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
    def rows(records: list[str], delimiter: str, mirrored: bool) -> dict[int, list[str]]:
        return {at: row[:_WIDE] for at, row in cells_of(records, delimiter, mirrored).items()}

    marks = [each for each in delimiters if each not in SPACED]  # which keep the columns in their places
    if any(_heads_numbers([*rows(records[:_FIRST], mark, False).values()], is_component) for mark in marks):
        return None
    for mirrored, delimiter in product((False, True), delimiters):
        if found := _listing(rows(records, delimiter, mirrored), is_component):
            return Listing(delimiter, mirrored, *found)
    return None
