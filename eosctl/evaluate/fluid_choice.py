"""The fluid of each row: one for the whole file, or the one that a column names."""

from __future__ import annotations

import os
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from eosctl.arrays import Codes, Index
from eosctl.columns.row_compositions import RowCompositions
from eosctl.engine import status
from eosctl.errors import InputError
from eosctl.messages import note
from eosctl.substances.blend.names import FORM, is_open, is_typed, parts_of
from eosctl.substances.catalog import LoadOptions, find
from eosctl.substances.pure.model import Model
from eosctl.substances.shipped import is_path
from eosctl.tables.numbers import MISSING
from eosctl.tables.read.reader import Rows, Table


class RowGroup(NamedTuple):
    model: Model
    rows: Index | None  # None for all


class Grouped(NamedTuple):
    """A block's rows by their fluids."""

    groups: list[RowGroup]
    codes: Codes  # the status of each row that has no fluid
    failures: list[tuple[int, str]]  # the first few of those
    scaled: int = 0  # rows whose fractions miss the whole a little
    zeros: int = 0  # rows in which a fraction without a number counts as zero


def _is_file(name: str) -> bool:
    return is_path(name.partition(":")[0]) or is_path(name) or os.path.isfile(name.partition(":")[0])


@lru_cache(256)
def _named(name: str, loading: LoadOptions) -> Model | str:
    parts = parts_of(name) if is_typed(name) or is_open(name) else [name]
    if any(_is_file(part.strip()) for part in parts):  # a data file is not to choose which other files are opened
        return "a fluid column holds names, not paths; EOSCTL_FLUIDS gives your own fluids names"
    try:
        if (model := find(name, loading, note)).composition.is_open:
            return f"in a fluid column a mixture needs its fractions, {FORM}"
        for caution in model.cautions:
            note(caution)
        _ = model.fluid  # a blend finds only now whether it has that zero
        return model
    except InputError as error:
        return str(error)


class FluidChoice(NamedTuple):
    """`default` is for every row if there is no column, and else for its empty cells."""

    default: Model | None
    loading: LoadOptions
    column: int | None = None
    compositions: RowCompositions | None = None

    @property
    def fixed(self) -> bool:
        """Whether every row has the same fluid."""
        return self.column is None and not self.compositions

    def of(self, table: Table, rows: Rows, explain: int) -> Grouped:
        """`explain` is the most failures to put into words."""
        grouped = Grouped([], np.zeros(len(rows.lines), np.int8), [])
        if self.compositions:
            return _by_composition(self.default, self.compositions, table, rows, explain)
        if self.column is None:
            assert self.default
            return grouped._replace(groups=[RowGroup(self.default, None)])
        numbers = {cell: k for k, cell in enumerate(dict.fromkeys(rows.columns[self.column]))}
        which = np.array(list(map(numbers.get, rows.columns[self.column])))
        for cell, k in numbers.items():
            found = self.default if cell.strip().lower() in MISSING else _named(cell.strip(), self.loading)
            own = (which == k).nonzero()[0]
            if isinstance(found, Model):
                grouped.groups.append(RowGroup(found, own))
                continue
            grouped.codes[own] = status.BAD_INPUT if found else status.MISSING
            for row in own[:explain].tolist():
                place = table.where(rows.lines[row], self.column)
                grouped.failures.append((row, f"{place}: {found or 'no fluid is named'}"))
        return grouped


def _by_composition(blend: Model | None, columns: RowCompositions, table: Table, rows: Rows, explain: int) -> Grouped:
    assert blend
    codes = np.zeros(len(rows.lines), np.int8)
    if not rows.lines:  # for the heading, any composition will do
        return Grouped([RowGroup(blend.at_points(blend.composition.mol), None)], codes, [])
    found, problems, zeros = columns.read(table, rows)
    codes[list(problems)] = [problem.code for problem in problems.values()]
    own, failures = (codes == 0).nonzero()[0], [(row, problems[row].message) for row in sorted(problems)[:explain]]
    groups = [RowGroup(blend.at(found.among(own)), own if problems else None)] if own.size else []
    return Grouped(groups, codes, failures, found.scaled, zeros)
