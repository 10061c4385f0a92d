"""The states of a block of rows at one measuring point."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress
from itertools import combinations
from typing import NamedTuple

import numpy as np

from eosctl.arrays import Array, Index, Mask
from eosctl.columns.selection import Point, select_points
from eosctl.engine import interface, status
from eosctl.engine.fluid import Fluid
from eosctl.engine.request import ALL_INPUTS, FlashOptions
from eosctl.engine.saturated import Saturation
from eosctl.engine.state import PHASES, State
from eosctl.errors import InputError
from eosctl.evaluate.props import ResultOptions
from eosctl.evaluate.results import explanation, note_critical_point
from eosctl.messages import note
from eosctl.substances.helmholtz.rounding import largest_rounding, meets_saturation, near_saturation
from eosctl.substances.pure.model import Model
from eosctl.tables.arguments import Given, parse_inputs
from eosctl.tables.numbers import half_last_digit
from eosctl.tables.quantities import PHASE_WORDS
from eosctl.tables.read.reader import Rows, Table

PHASE_BAND = 0.01  # a phase column picks the branch this close (relative) to the vapour pressure


class PointCells(NamedTuple):
    """A point's cells in some rows."""

    values: dict[str, Array]  # in their columns' units; NaN where there is none
    problems: dict[int, str]  # for each row that has a bad cell
    liquid: Array | None  # from the phase column: 1, 0 for a vapour, or NaN
    size: int

    def subset(self, rows: Index) -> PointCells:
        problems = {k: self.problems[row] for k, row in enumerate(rows.tolist()) if row in self.problems}
        values = {name: values[rows] for name, values in self.values.items()}
        return PointCells(values, problems, None if self.liquid is None else self.liquid[rows], rows.size)


class Solved(NamedTuple):
    result: State | Saturation
    disagreeing: int  # rows whose phase column names the phase that is not stable


class BatchOptions(NamedTuple):
    """What `batch` is asked to do with each row."""

    wanted: ResultOptions
    options: FlashOptions
    pair: str | None = None
    points: Sequence[str] = ()
    constants: Sequence[str] = ()
    fluid_column: str | None = None
    saturated: bool = False  # give both saturated phases, from T or p alone


def _constants(arguments: Sequence[str], system: str) -> dict[str, Given]:
    given = parse_inputs(arguments, ALL_INPUTS, system, note)
    if any(len(items) > 1 or items[0].values.size > 1 for items in given.values()):
        raise InputError("--set takes one value for a key")
    return {name: items[0] for name, items in given.items()}


def _solved(fluid: Fluid, inputs: dict[str, Array], pair: Sequence[str], rows: Index, options: FlashOptions) -> State:
    return interface.solve(interface.among(fluid, rows), {name: inputs[name][rows] for name in pair}, options)


class PointSolver:
    """`q_first` lets a row's q outrank its p."""

    def __init__(
        self, table: Table, first: Rows, point: Point, constants: dict[str, Given], request: BatchOptions, q_first: bool
    ) -> None:
        self.table, self.point, self.system, self.options = table, point, request.wanted.units, request.options
        self.constants = {name: constants[name] for name in point.constants}
        self._saturated, self._q_first, self._needed = request.saturated, q_first, 1 if request.saturated else 2
        for one in point.inputs.values():
            table.settle(first, one.column, note)
        names = [*point.inputs, *self.constants]
        self.fixed = names if len(names) == self._needed else []  # the inputs, if every row has the same ones
        if not self.fixed and not q_first:
            filled = sum(~np.isnan(values) for values in self.read(first).values.values()) + len(self.constants)
            over = np.append(filled, 0) > self._needed
            if over.mean() >= 0.5 or (over.any() and not np.any(filled == self._needed)):
                remedy = f"pick {'one' if request.saturated else 'two'}, as in --from {','.join(names[: self._needed])}"
                raise InputError(f"{table.name} has the state columns {', '.join(names)}; {remedy}")
        if first.lines and len(first.malformed) == len(first.lines):
            raise InputError(f"{table.name}, line {first.lines[0]}: {first.malformed[0]}")
        self.units = {name: table.unit(one.column, note, one.header) for name, one in point.inputs.items()}

    def read(self, rows: Rows) -> PointCells:
        values, problems, liquid = {}, dict[int, str](), None
        for name, one in self.point.inputs.items():
            values[name], messages = self.table.numbers(rows, one.column, one.header)
            problems = messages | problems
        if self.point.phase is not None and not self.options.phase:
            cells = rows.columns[self.point.phase]
            sides = {cell: PHASE_WORDS.get(cell.strip().lower()) for cell in set(cells)}
            liquid = np.array(list(map(sides.get, cells)), float)
        return PointCells(values, problems, liquid, len(rows.lines))

    def _in_si(self, model: Model, readings: PointCells) -> dict[str, Array]:
        inputs = {name: self.units[name].to_si(values, model.equation) for name, values in readings.values.items()}
        if self._q_first and "q" in inputs:
            inputs["p"] = np.where(np.isnan(inputs["q"]), inputs["p"], np.nan)
        for name, given in self.constants.items():
            inputs[name] = given.unit.to_si(np.full(readings.size, given.values[0]), model.equation)
        return inputs

    def solve(self, model: Model, readings: PointCells) -> Solved:
        inputs, fluid = self._in_si(model, readings), model.fluid
        if self._saturated:
            sides = (
                self._states(fluid, inputs | {"q": np.full(readings.size, q)}, readings.problems) for q in (0.0, 1.0)
            )
            return Solved(Saturation(*sides), 0)
        state = self._states(fluid, inputs, readings.problems)
        note_critical_point(model, inputs, state, self.system)
        if readings.liquid is None or not {"T", "p"} <= set(inputs):
            return Solved(state, 0)
        return self._on_stated_branch(fluid, inputs, readings.liquid, state)

    def _states(self, fluid: Fluid, inputs: dict[str, Array], problems: dict[int, str]) -> State:
        """Each row from the two inputs that it fills in."""
        filled = {name: ~np.isnan(values) for name, values in inputs.items()}
        count = np.sum(list(filled.values()), axis=0)
        count[list(problems)] = 3
        if len(inputs) == 2 and (count == 2).all():
            return interface.solve(fluid, inputs, self.options)
        parts = []
        for a, b in combinations(inputs, 2):
            if (rows := (filled[a] & filled[b] & (count == 2)).nonzero()[0]).size:
                with suppress(InputError):  # not a pair that can be solved: the rows stay bad input
                    parts.append((rows, _solved(fluid, inputs, (a, b), rows, self.options)))
        return interface.combined(fluid, np.where(count < 2, status.MISSING, status.BAD_INPUT).astype(np.int8), parts)

    def _on_stated_branch(self, fluid: Fluid, inputs: dict[str, Array], liquid: Array, state: State) -> Solved:
        T, p = inputs["T"], inputs["p"]
        if self.table.options.is_fraction:  # a composition's boundary is dear, so it is found only where it can matter
            is_liquid = interface.phase_codes(state) == PHASES.index("liquid")
            liquid = np.where((is_liquid == liquid) & np.isnan(state.q), np.nan, liquid)
        p_sat = fluid.state(T=T, q=1 - liquid, extrapolate=True).p  # for a blend, on the side of that phase
        on_line = interface.codes(state) == status.SATURATION_LINE
        stable = interface.codes(state) <= status.EXTRAPOLATED
        differs = ~np.isnan(liquid + p + p_sat) & (on_line | (stable & (liquid != (p > p_sat))))
        parts = [(np.arange(T.size), state)]
        for side, phase in enumerate(("vapor", "liquid")):
            rows = (differs & (liquid == side) & (np.abs(p / p_sat - 1) <= PHASE_BAND)).nonzero()[0]
            options = self.options._replace(phase=phase)
            # Near the critical point the branch may end before it gets that far.
            if rows.size:
                rows = rows[interface.codes(_solved(fluid, inputs, "Tp", rows, options)) <= status.EXTRAPOLATED]
            if rows.size:
                parts.append((rows, _solved(fluid, inputs, "Tp", rows, options)))
            differs[rows] = False
        return Solved(interface.combined(fluid, interface.codes(state), parts), int((differs & stable).sum()))

    def on_saturation_curve(self, model: Model, rows: Rows, readings: PointCells, own: Index) -> Mask:
        """Which of the rows `own` have a T and p that may be a saturated state's, rounded, and name no phase."""
        found = np.zeros(own.size, bool)
        inputs = self._in_si(model, readings)
        if self._saturated or self.options.phase or not {"T", "p"} <= set(inputs):
            return found
        T, p = inputs["T"][own], inputs["p"][own]
        i = near_saturation(model.surface, T, p).nonzero()[0]
        i = i if readings.liquid is None else i[np.isnan(readings.liquid[own[i]])]
        # The values bound their own rounding, which spares most rows a look at their cells' trailing zeros.
        for from_cells in (False, True):
            if i.size:
                dT, dp = (self._rounding(model, rows, readings, name, own[i], from_cells) for name in "Tp")
                i = i[meets_saturation(model.surface, T[i], p[i], dT, dp)]
        found[i] = True
        return found

    def _rounding(self, model: Model, rows: Rows, readings: PointCells, name: str, i: Index, from_cells: bool) -> Array:
        """Half the last digit of an input in some rows, in SI. A constant is exact."""
        if name in self.constants:
            return np.zeros(i.size)
        if from_cells:
            printed = self.table.printed(rows, self.point.inputs[name].column, np.isin(range(len(rows.lines)), i))
            half = np.array([half_last_digit(printed[row]) for row in i.tolist()])
        else:
            half = largest_rounding(readings.values[name][i])
        return self.units[name].difference().to_si(half, model.equation)

    def why(self, model: Model, readings: PointCells, row: int, line: int, names: Sequence[str] = ()) -> str:
        """Why a row failed, with its place."""
        if row in readings.problems:
            return readings.problems[row]
        place = f"{self.table.name}, line {line}" + (f", {self.point.tag}" if self.point.tag else "")
        inputs = self._in_si(model, readings.subset(np.array([row])))
        given = {name: float(values[0]) for name, values in inputs.items() if not np.isnan(values[0])}
        if len(given) < self._needed and (self.fixed or self._saturated):
            return f"{place}: no value for {' or '.join(name for name in inputs if name not in given)}"
        if self._saturated and len(given) > 1:
            return f"{place}: it has both T and p; --from picks one"
        given |= {"q": 0.0} if self._saturated else {}
        try:
            interface.solve(model.fluid, {name: [value] for name, value in given.items()}, self.options)
        except InputError as error:
            return f"{place}: {error}"
        return f"{place}: {explanation(model, given, self.units, self.system, self.options, names)}"


def point_solvers(table: Table, first: Rows, request: BatchOptions, own_json: bool = False) -> list[PointSolver]:
    constants = _constants(request.constants, request.wanted.units)
    if request.saturated and (constants or request.options.phase or request.options.solution):
        raise InputError("--sat gives both saturated phases, so it takes no --set, --phase or --solution")
    pair, names = request.pair, {header.name for header in table.headers}
    if table.options.is_fraction and len(constants) == 2 and not (pair or request.points or names & set(constants)):
        if unused := [k for k, header in enumerate(table.headers) if header.name_at_point in ALL_INPUTS]:
            note(f"{table.name}: the states come from --set; not used: {table.listed(unused)}")
        return [PointSolver(table, first, Point("", {}, list(constants), None), constants, request, False)]
    points = select_points(table, pair, request.points, constants, request.saturated, note)
    # eosctl's JSON has every property of a state, so any two would do.
    whole_states = own_json and not (pair or request.points or constants) and {"T", "p"} < set(points[0].inputs)
    if whole_states:
        note(f"{table.name}: the states come from T and p{', or T and q where there is one' if 'q' in names else ''}")
        inputs = {name: one for name, one in points[0].inputs.items() if name in ("T", "p", "q")}
        points = [points[0]._replace(inputs=inputs)]
    return [PointSolver(table, first, point, constants, request, whole_states) for point in points]
