"""The column that holds a quantity; or several in different units, as tables print p in both kPa and psia."""

from __future__ import annotations

from itertools import combinations
from typing import NamedTuple

import numpy as np

from eosctl.arrays import Array, Mask
from eosctl.errors import InputError
from eosctl.messages import Note
from eosctl.tables.headers import Header
from eosctl.tables.numbers import half_last_digit
from eosctl.tables.read.reader import RENAME, Rows, Table
from eosctl.tables.units import Basis, Unit

_CONVERSION = 2e-4  # relative: the error of a conversion factor or a molar mass that was rounded to four digits


class Twins(NamedTuple):
    values: Array  # each row's that has the most digits, in the first column's unit
    problems: dict[int, str]  # with a bad cell
    comparable: Mask  # the rows that have more than one value
    differ: Mask  # and those in which they disagree


class Field(NamedTuple):
    headers: dict[int, Header]  # of each column, as it is to be read, which the user may have changed
    remedy: str = RENAME  # if several turn out to differ

    @staticmethod
    def among(table: Table, columns: list[int], name: str, remedy: str = RENAME) -> Field:
        """The one of these columns that can be meant, or all of them if they differ in their units alone."""
        own = {k: header for k in columns if (header := table.headers[k]).unit and not header.problem}
        units = [header.unit for header in own.values() if header.unit]
        differ = len(own) > 1 and not any(one.same_as(other) for one, other in combinations(units, 2))
        if differ and len({header.tag for header in own.values()}) == 1:
            return Field(own, remedy)
        return Field({(k := table.only(columns, name, remedy)): table.headers[k]})

    @property
    def column(self) -> int:
        return min(self.headers)

    @property
    def header(self) -> Header:
        return self.headers[self.column]

    @property
    def unit(self) -> Unit:
        """Of the values that it gives, once it is settled."""
        assert self.header.unit
        return self.header.unit

    def settled(self, table: Table, first: Rows, basis: Basis, note: Note) -> Field:
        """With its decimal mark and its units fixed, from the first rows. What that assumes is said."""
        for k in self.headers:
            table.settle(first, k, note)
        field = Field(
            {k: header._replace(unit=table.unit(first, k, note, header)) for k, header in self.headers.items()}
        )
        if len(self.headers) > 1:
            twins = field.merged(table, first, basis)
            if 2 * twins.differ.sum() > twins.comparable.sum():
                raise InputError(f"{table.name}: {self._differ(table)}; {self.remedy}")
        return field

    def _differ(self, table: Table) -> str:
        return f"{table.listed(list(self.headers))} give different values of {self.header.name_at_point}"

    def merged(self, table: Table, rows: Rows, basis: Basis) -> Twins:
        typed, values, rounding = np.empty((3, len(self.headers), len(rows.lines)))
        problems: dict[int, str] = {}
        for j, (k, header) in enumerate(self.headers.items()):
            typed[j], messages = table.numbers(rows, k, header)
            digits = [half_last_digit(cell) if cell else np.inf for cell in table.printed(rows, k, ~np.isnan(typed[j]))]
            assert header.unit
            values[j] = header.unit.to_si(typed[j], basis)
            rounding[j] = header.unit.difference().to_si(np.array(digits), basis)
            problems = messages | problems
        best = rounding.argmin(axis=0), np.arange(values.shape[1])
        differ = (np.abs(values - values[best]) > rounding + rounding[best] + _CONVERSION * np.abs(values)).any(axis=0)
        merged = np.where(best[0] == 0, typed[0], self.unit.from_si(values[best], basis))
        return Twins(merged, problems, np.isfinite(values).sum(axis=0) > 1, differ)

    def read(self, table: Table, rows: Rows, basis: Basis) -> tuple[Array, dict[int, str]]:
        """Each row's value, NaN where it has none; and a message for each bad row."""
        if len(self.headers) == 1:
            return table.numbers(rows, self.column, self.header)
        values, problems, _, differ = self.merged(table, rows, basis)
        for row in differ.nonzero()[0].tolist():
            problems[row] = f"{table.where(rows.lines[row])}: {self._differ(table)}"
        return np.where(differ, np.nan, values), problems
