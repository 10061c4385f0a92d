"""The substance of each row: one for the whole file, one that a column names, or one of the row's own composition."""

from __future__ import annotations

import os
from functools import lru_cache
from types import SimpleNamespace
from typing import NamedTuple

import numpy as np

from eosctl.arrays import Index
from eosctl.columns.row_compositions import RowCompositions
from eosctl.engine import status
from eosctl.engine.status import Problem
from eosctl.errors import InputError
from eosctl.substances.blend.names import is_open, is_typed, parts_of
from eosctl.substances.catalog import LoadOptions
from eosctl.substances.opening import open_substance
from eosctl.substances.shipped import is_path
from eosctl.substances.substance import Substance
from eosctl.tables.numbers import MISSING
from eosctl.tables.read.reader import Rows, Table
from eosctl.tables.units import Basis


class RowGroup(NamedTuple):
    substance: Substance
    rows: Index


class RowSubstances(NamedTuple):
    """Of a block of rows: one substance for all, which may have a composition for each; or some for each."""

    substances: Substance | list[RowGroup]
    problems: dict[int, Problem]  # of the rows that have none
    basis: Basis
    scaled: int = 0  # rows whose fractions miss the whole a little
    zeros: int = 0  # rows in which a fraction without a number counts as zero


def _is_file(name: str) -> bool:
    return is_path(name.partition(":")[0]) or is_path(name) or os.path.isfile(name.partition(":")[0])


@lru_cache(256)
def _named(name: str, loading: LoadOptions) -> Substance | str:
    parts = parts_of(name) if is_typed(name) or is_open(name) else [name]
    if any(_is_file(part.strip()) for part in parts):  # a data file is not to choose which other files are opened
        return "a fluid column holds names, not paths; EOSCTL_FLUIDS gives your own fluids names"
    try:
        substance = open_substance(name, loading)
        _ = substance.basis  # a blend finds only now whether it has that zero
        return substance
    except InputError as error:
        return str(error)


class SubstanceColumns(NamedTuple):
    """`default` is for every row if no column names a fluid, and else for that column's empty cells."""

    default: Substance | None
    loading: LoadOptions
    names: int | None = None  # the column
    compositions: RowCompositions | None = None

    @property
    def common(self) -> Substance | None:
        """The one that all rows have, if at fractions of their own."""
        return self.default if self.names is None else None

    @property
    def columns(self) -> list[int]:
        fractions = list(self.compositions.columns.values()) if self.compositions else []
        return fractions if self.names is None else [self.names]

    def read(self, table: Table, rows: Rows) -> RowSubstances:
        if self.names is not None:
            return self._by_name(table, rows, self.names)
        assert self.default
        if not self.compositions:
            return RowSubstances(self.default, {}, self.default.basis)
        composition, problems, zeros = self.compositions.read(table, rows)
        # For a heading, which has no rows, any composition will do.
        mixture = self.default.at(composition if rows.lines else composition.at(self.default.composition.mol))
        return RowSubstances(mixture, problems, mixture.basis, composition.scaled, zeros)

    def _by_name(self, table: Table, rows: Rows, column: int) -> RowSubstances:
        numbers = {cell: k for k, cell in enumerate(dict.fromkeys(rows.columns[column]))}
        which, groups, problems = np.array(list(map(numbers.get, rows.columns[column]))), [], dict[int, Problem]()
        M, R = np.full((2, which.size), np.nan)
        for cell, k in numbers.items():
            found = self.default if cell.strip().lower() in MISSING else _named(cell.strip(), self.loading)
            own = (which == k).nonzero()[0]
            if isinstance(found, Substance):
                groups.append(RowGroup(found, own))
                M[own], R[own] = found.basis.M, found.basis.R
                continue
            code, why = (status.BAD_INPUT, found) if found else (status.MISSING, "no fluid is named")
            problems |= {row: Problem(code, f"{table.where(rows.lines[row], column)}: {why}") for row in own.tolist()}
        return RowSubstances(groups, problems, SimpleNamespace(M=M, R=R))
