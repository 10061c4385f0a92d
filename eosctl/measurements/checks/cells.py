"""What a check table asks for: the columns to be checked, and the states that they follow from."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from eosctl.arrays import Array, Index
from eosctl.columns.measuring_point import MeasuringPoint
from eosctl.columns.resolver import Resolver
from eosctl.columns.row_substances import RowGroup, SubstanceColumns
from eosctl.engine.request import FlashOptions
from eosctl.engine.state import PHASES
from eosctl.engine.status import Problem
from eosctl.errors import InputError
from eosctl.measurements.points import Points
from eosctl.substances.fluid_file.records import CheckTable
from eosctl.substances.substance import Inputs, Substance
from eosctl.tables.headers import Header
from eosctl.tables.numbers import MISSING, half_last_digit
from eosctl.tables.quantities import PHASE_WORDS, Quantity
from eosctl.tables.units import SI, Basis, Unit

_TWO_PHASES = ("two phase", "2-phase", "2 phase", "twophase", "wet", "liquid-vapor", "saturated mixture")


def phases_meant(label: str) -> tuple[str, ...]:
    """What a label in a phase column allows; nothing if it is not known. A gas may be supercritical."""
    if (word := label.lower().replace("vapour", "vapor")) in PHASES:
        return (word,)
    if word in PHASE_WORDS:
        return ("liquid",) if PHASE_WORDS[word] else ("vapor", "supercritical")
    return ("two-phase",) if word in _TWO_PHASES else ()


class Check(NamedTuple):
    """The filled cells of one column, in its own unit."""

    about: CheckTable
    quantity: Quantity
    unit: Unit
    tag: str  # of its measuring point
    rows: Index
    printed: list[str]
    values: Array  # NaN for a word, and for a cell that cannot be read
    half_digit: Array
    problems: Mapping[int, str] = {}  # with such a cell, by row

    @staticmethod
    def of_words(file: Resolver, column: int, quantity: Quantity, tag: str, about: CheckTable) -> Check:
        cells = [cell.strip() for cell in file.rows.columns[column]]
        known = [
            bool(cell and phases_meant(cell)) if quantity.name == "phase" else cell.lower() not in MISSING
            for cell in cells
        ]
        rows, nothing = np.flatnonzero(known), np.full(sum(known), np.nan)
        return Check(about, quantity, SI, tag, rows, [cells[row] for row in rows], nothing, nothing)

    @staticmethod
    def of_numbers(file: Resolver, column: int, header: Header, tag: str, about: CheckTable) -> Check:
        """The header has its quantity and its unit."""
        table, cells = file.table, file.rows.columns[column]
        assert header.quantity
        assert header.unit
        if not header.unit.label and any(cell.strip().endswith("%") for cell in cells):
            name = header.quantity.name
            raise InputError(f"{table.name}: {name} has cells in percent; write {name} [%] in its header")
        numbers, problems = table.numbers(file.rows, column, header)
        texts = table.printed(file.rows, column, ~np.isnan(numbers))
        rows = np.union1d(np.flatnonzero(~np.isnan(numbers)), np.array(list(problems), np.intp))
        half = np.array([half_last_digit(texts[row]) if texts[row] else np.nan for row in rows])
        printed = [texts[row] or cells[row].strip() for row in rows]
        return Check(about, header.quantity, header.unit, tag, rows, printed, numbers[rows], half, problems)

    @property
    def name(self) -> str:
        return self.quantity.name + (f"_{self.tag}" if self.tag else "")

    @property
    def middle(self) -> Array:
        """Of the values that print as each. Those whose digits are cut off lie beyond it."""
        return (
            np.asarray(self.values + np.copysign(self.half_digit, self.values)) if self.about.truncated else self.values
        )

    @property
    def sizes(self) -> Array:
        """On the absolute scale, which a relative error is of."""
        return np.abs(self.values + self.unit.zero)

    @property
    def tolerance(self) -> Array:
        return self.half_digit + self.about.relative_tolerance * self.sizes


class CheckedStates(NamedTuple):
    """Some columns of a table that follow from the same inputs."""

    kind: str
    inputs: Inputs
    problems: Mapping[int, Problem]
    states: list[str]  # each row's inputs, as printed
    places: list[str]  # and its line
    checks: list[Check]
    options: FlashOptions
    substances: Substance | Sequence[RowGroup] | None = None  # if the rows have their own
    reference: str = ""  # the table's own zero of h and s, if these columns depend on one
    is_written: bool = False  # by `batch`

    def any_substance(self) -> Substance:
        """Of the rows' own."""
        if isinstance(self.substances, Substance):
            return self.substances
        if not self.substances:
            raise InputError(next((each.message for each in self.problems.values()), "no row names a fluid"))
        return self.substances[0].substance

    def as_points(self, basis: Basis) -> list[tuple[Points, Array]]:
        """Each column of numbers in SI, with half its last digit."""
        given, found = dict(self.inputs.in_si(self.inputs.given, slice(None), basis).given), []
        for check in self.checks:
            if check.rows.size and check.quantity.kind != "text":
                own = given if check.rows.size == self.inputs.size else {key: x[check.rows] for key, x in given.items()}
                points = Points(check.quantity.name, own, check.unit.to_si(check.middle, basis))
                found.append((points, check.unit.difference().to_si(check.half_digit, basis)))
        return found


def checked_states(
    file: Resolver, columns: SubstanceColumns, point: MeasuringPoint, options: FlashOptions
) -> CheckedStates:
    """The states of a point's rows, with no checks as yet."""
    table, rows, substances = file.table, file.rows, columns.read(file.table, file.rows)
    inputs, problems = (point := file.settled(point, substances)).read(table, rows, substances)
    parts = [[cell.strip() for cell in rows.columns[columns.names]]] if columns.names is not None else []
    for name, k in columns.compositions.columns.items() if columns.compositions else ():
        parts.append([f"z_{name}={cell.strip()}" for cell in rows.columns[k]])
    for name, field in point.inputs.items():
        filled = ~np.isnan(table.numbers(rows, field.column, field.header)[0])
        parts.append([text and f"{name}={text}" for text in table.printed(rows, field.column, filled)])
    states = [" ".join(filter(None, (cells[row] for cells in parts))) for row in range(inputs.size)]
    places = [point.place(table, line) for line in rows.lines]
    own = None if substances.substances is columns.default else substances.substances
    return CheckedStates(file.vocabulary.kind, inputs, problems, states, places, [], options, own)
