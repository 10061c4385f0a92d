"""The rows of a table that `--where` keeps."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cache

import numpy as np

from eosctl.arrays import Array, Mask
from eosctl.columns.criteria import Criterion, LeftOut, Tested
from eosctl.columns.selection import columns_named, find_column
from eosctl.errors import InputError
from eosctl.files import names_of
from eosctl.messages import Note
from eosctl.tables.headers import Header, parse_header
from eosctl.tables.read.reader import Rows, Table, filled_down
from eosctl.tables.units import Basis


def _column(table: Table, name: str) -> int | None:
    """By its header, or else by the quantity that it holds."""
    if columns_named(table, name)[0]:
        column, unit = find_column(table, name, "--where")
        if unit:
            raise InputError(f"--where: give the unit with the value, and not as {name}")
        return column
    asked = parse_header(name, table.options.own)

    def is_meant(header: Header) -> bool:
        same = header.quantity == asked.quantity and header.uncertainty == asked.uncertainty
        return same and (header.plain if asked.plain else header.tag == asked.tag)

    if not asked.quantity or asked.unit or not (found := [k for k, own in enumerate(table.headers) if is_meant(own)]):
        return None
    return table.only(found, name, "name one in --where by its header, or as #N")


class RowChoice:
    """It holds no rows, so workers can share it. Among `several` files, one may lack a column."""

    def __init__(
        self, table: Table, first: Rows, criteria: Sequence[Criterion], basis: Basis | None, several: bool, note: Note
    ) -> None:
        self._table, self._basis, self._several = table, basis, several
        self.columns = {criterion: _column(table, criterion.column) for criterion in criteria}
        self._headers: dict[int, Header] = {}
        for criterion, column in self.columns.items():
            if column is None and not several and criterion.column.lower() != "line":
                find_column(table, criterion.column, "--where")  # which says why not
            if column is not None:
                self._headers[column] = self._settled(first, column, note)

    def _settled(self, first: Rows, column: int, note: Note) -> Header:
        header = self._table.headers[column]
        if not header.quantity or header.quantity.kind == "text" or header.uncertainty or header.problem:
            return Header(header.text)
        self._table.settle(first, column, note)
        return header._replace(unit=self._table.unit(first, column, note, header))

    def _cells(self, rows: Rows, criterion: Criterion) -> Tested | None:
        table, name = self._table, criterion.column.lower()
        if (column := self.columns[criterion]) is None:
            if name == "line":
                return Tested.of_text(list(map(str, rows.lines)))
            if self._several and name in ("file", "source", "dataset"):  # as for --by, its name stands in
                return Tested.of_all(len(rows.lines), *names_of(table.name))
            return None
        header = self._headers[column]

        @cache
        def numbers() -> tuple[Array, Mask]:
            values, problems = table.numbers(rows, column, header)
            return values, np.isin(np.arange(values.size), list(problems.keys() - rows.malformed.keys()))

        # A mark such as `skip=` is meant for its own row.
        if table.options.fill_down and criterion.value and not header.quantity:
            return Tested.of_text(filled_down(rows.columns[column]))
        return Tested(lambda: rows.columns[column], numbers, header, self._basis)

    def kept(self, rows: Rows, left_out: LeftOut) -> Mask:
        """A malformed row is kept, to be named as one."""
        keep = np.ones(len(rows.lines), bool)
        for criterion in self.columns:
            if cells := self._cells(rows, criterion):
                keep &= left_out.kept(criterion, cells, lambda row: self._table.where(rows.lines[row]))
            else:
                keep &= left_out.kept_without_column(criterion, keep.size, self._table.name)
        keep[list(rows.malformed)] = True
        return keep
