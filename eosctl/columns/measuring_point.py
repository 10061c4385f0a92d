"""The columns and constants that fix one state in each row, and their values."""

from __future__ import annotations

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from eosctl.arrays import Array, Index
from eosctl.columns.fields import Field
from eosctl.columns.row_substances import RowSubstances
from eosctl.engine import status
from eosctl.engine.status import Problem
from eosctl.substances.substance import Inputs, Rounding
from eosctl.tables.arguments import Given
from eosctl.tables.numbers import half_last_digit, largest_rounding
from eosctl.tables.quantities import PHASE_WORDS
from eosctl.tables.read.reader import Rows, Table
from eosctl.tables.units import NO_AMOUNT


def liquid_labels(cells: list[str]) -> Array:
    """Of a phase column: 1 for a liquid, 0 for a vapour, and NaN for what names neither."""
    sides = {cell: PHASE_WORDS.get(cell.strip().lower()) for cell in set(cells)}
    return np.array(list(map(sides.get, cells)), float)


class MeasuringPoint(NamedTuple):
    """A measuring point of a log, or the row as a whole."""

    tag: str  # for the names of its results; empty for the row as a whole
    inputs: dict[str, Field]
    constants: Mapping[str, Given] = {}  # from --set
    phase: int | None = None  # a column of words such as liquid
    q_first: bool = False  # a row's q outranks its p

    @property
    def names(self) -> list[str]:
        return [*self.inputs, *self.constants]

    @property
    def columns(self) -> set[int]:
        """Of its inputs."""
        return {k for field in self.inputs.values() for k in field.headers}

    def place(self, table: Table, line: int) -> str:
        return table.where(line) + (f", {self.tag}" if self.tag else "")

    def read(self, table: Table, rows: Rows, substances: RowSubstances) -> tuple[Inputs, dict[int, Problem]]:
        """Also what keeps any row from being used: a bad cell, or the want of a substance."""
        given, bad, size = dict[str, Array](), dict[int, str](), len(rows.lines)
        for name, field in self.inputs.items():
            given[name], messages = field.read(table, rows, substances.basis)
            bad = messages | bad
        if self.q_first and "q" in given:
            given["p"] = np.where(np.isnan(given["q"]), given["p"], np.nan)
        given |= {name: np.full(size, constant.values[0]) for name, constant in self.constants.items()}
        units = {name: field.unit for name, field in self.inputs.items()}
        units |= {name: constant.unit for name, constant in self.constants.items()}
        liquid = None if self.phase is None else liquid_labels(rows.columns[self.phase])
        problems = {row: Problem(status.BAD_INPUT, message) for row, message in bad.items()} | substances.problems
        return Inputs(size, given, units, liquid), problems

    def roundings(self, table: Table, rows: Rows, inputs: Inputs) -> list[Rounding]:
        """Of T and p. The values bound their own, which spares most rows a look at their cells' trailing zeros."""

        def by_value(name: str, i: Index) -> Array:
            half = np.zeros(i.size) if name in self.constants else largest_rounding(inputs.given[name][i])
            return inputs.units[name].difference().to_si(half, NO_AMOUNT)

        def by_cell(name: str, i: Index) -> Array:
            if name in self.constants or len(self.inputs[name].headers) > 1:
                return by_value(name, i)
            printed = table.printed(rows, self.inputs[name].column, np.isin(range(inputs.size), i))
            half = np.array([half_last_digit(printed[row]) for row in i.tolist()])
            return inputs.units[name].difference().to_si(half, NO_AMOUNT)

        return [by_value, by_cell]
