"""A table that has a component in each row, turned so that it has a sample in each."""

from __future__ import annotations

import re
from collections.abc import Iterator
from typing import NamedTuple

from eosctl.errors import InputError
from eosctl.tables.fractions import unit_in
from eosctl.tables.headers import in_brackets, parse_header
from eosctl.tables.numbers import has_number, is_number
from eosctl.tables.read.listing import IsComponent, Listing, cells_of, share_unit
from eosctl.tables.read.records import Cells, Chunk
from eosctl.tables.units import is_unit

_HEADING = 4  # words. A longer line that mentions a unit may be only a remark.
_TOTAL = r"(?i)\W*(totals?|sum|summe)\W*(\(.*\))?"
_SPREAD = r"(?i)^u ?[(\[]|±|\b(unc|uncertainty|error|std|sd|rsd|limit|min|max)\b"  # beside a sample, and not one
_CONCENTRATION = r"(?i)\b(?:[mµu]?g|gr|grains?|lbs?) ?/ ?[\w ]*(?:m3|m³|scf|l)\b|\bppb\w?"  # units that are no share


class Turned(NamedTuple):
    chunk: Chunk  # a header, and the samples. Its `lines` are the columns of the file.
    lines: list[int]  # of the file, for each new column
    unused: list[str]  # the headers of the other columns of numbers


def _samples(heads: list[str], filled: list[int], basis: str | None) -> list[int]:
    """Where some columns have a fraction's unit, the others hold no samples. Those on one basis are taken."""
    filled = [k for k in filled if not re.search(_SPREAD, heads[k])] or filled
    units = {k: unit for k in filled if (unit := share_unit(heads[k]))}
    bases = [own for own in (basis, "mol", "mass") if any(unit.basis == own for unit in units.values())]
    chosen = [k for k, unit in units.items() if not bases or unit.basis == bases[0]]
    return [k for k in chosen if units[k] == units[chosen[0]]] or filled


def _units(cells: list[str]) -> list[str]:
    """Those of an amount that some words state."""
    found = (unit_in(cell) or "".join(re.findall(_CONCENTRATION, cell)[:1]) for cell in cells if not has_number(cell))
    return list(dict.fromkeys(filter(None, found)))


def _is_other_quantity(name: str) -> bool:
    label = in_brackets(name)
    return bool(parse_header(name).quantity) or (is_unit(label) and not re.match(r"C\d", label))  # as in (C4H10)


class _LabReport:
    def __init__(self, file: str, whole: Chunk, listing: Listing, is_component: IsComponent, basis: str | None) -> None:
        self._file, self._lines, self._is_component = file, whole.lines, is_component
        delimiter, mirrored, self._column, header = listing
        cells = cells_of(whole.records, delimiter, mirrored)
        width = len(cells[min(cells)])
        self.numbers = range(width, 0, -1) if mirrored else range(1, width + 1)  # of the columns in the file
        stacked = [] if header is None else [cells[header]]
        if header and not stacked[0][self._column] and header - 1 in cells:  # it may be a row of units
            stacked.insert(0, cells[header - 1])
        self.heads = [" ".join(row[k] for row in stacked).strip() or f"column {self.numbers[k]}" for k in range(width)]
        self.rows = {at: row for at, row in cells.items() if header is None or at > header}
        parts = [row for row in self.rows.values() if is_component(row[self._column])]
        self.filled = [k for k in range(self._column + 1, width) if any(has_number(row[k]) for row in parts)]
        self.samples = _samples(self.heads, self.filled, basis)
        self._others = sorted(set(range(width)) - {self._column, *self.filled})

    def _own_unit(self, row: list[str]) -> str:
        """From a column of units, or any cell beside the numbers that is just one, as `max 5 ppm` is not."""
        named = [row[k] for k in self._others if re.fullmatch(r"(?i)units?|einheit|uom", self.heads[k])]
        bare = [row[k] for k in self._others if _units([row[k]]) == [row[k]]]
        return next(filter(None, [*named, *bare]), "")

    def headers(self) -> Iterator[tuple[int, str]]:
        """For each row that becomes a column. The samples' unit holds down to the total, or to a line with another."""
        unit: str | None = unit_in(self.heads[self.samples[0]])
        seen = dict[str, int]()
        for at, row in self.rows.items():
            words = [row[k] for k in (self._column, *self._others) if row[k] and not has_number(row[k])]
            name, values = next(iter(words), f"line {self._lines[at]}"), [row[k] for k in self.samples]
            where, is_part = f"{self._file}, line {self._lines[at]}", self._is_component(name)
            if is_part and seen.setdefault(name, at) != at:
                raise InputError(f"{where}: {name} is in line {self._lines[seen[name]]} too; give each sample a column")
            if not is_part and not any(map(has_number, values)):
                if stated := _units(values) or _units([name]):
                    is_heading = len(stated) == 1 and len(name.split()) <= _HEADING and not re.search(r"\b\d", name)
                    unit = stated[0] if is_heading else None
                elif any(values):
                    yield at, name
                continue
            if any(re.fullmatch(_TOTAL, word) for word in words):
                name, unit = "Total", None
            # A number in the samples' unit is a share, whether its name is known or not.
            is_share = (is_part or (bool(words) and not _is_other_quantity(name))) and not _units([name])
            label = self._own_unit(row) or (unit if is_share else "")
            if label is None and is_part and any(map(is_number, values)):
                raise InputError(f"{where}: the unit of {name} is not clear there; write it as in '{name} [ppm]'")
            yield at, f"{name} [{label}]" if label else name


def turned(file: str, whole: Chunk, listing: Listing, is_component: IsComponent, basis: str | None) -> Turned:
    """A row that is no component, such as a temperature or the total, becomes a column too."""
    report = _LabReport(file, whole, listing, is_component, basis)
    headers, samples, heads = dict(report.headers()), report.samples, report.heads
    records = [["sample", *headers.values()], *([heads[k], *(report.rows[at][k] for at in headers)] for k in samples)]
    chunk = Chunk(list(map(Cells.of, records)), [report.numbers[k] for k in (listing.column, *samples)], typed=True)
    lines = [whole.lines[at] for at in (min(headers) if listing.header is None else listing.header, *headers)]
    return Turned(chunk, lines, [heads[k] for k in sorted(set(report.filled) - set(samples))])
