"""The grid of states that a command line asks for."""

from __future__ import annotations

import math
from collections.abc import Callable, Collection, Sequence

import numpy as np

from eosctl.arrays import Array, Codes, Mask
from eosctl.engine import interface, status
from eosctl.engine.composition import Composition, scaled_note
from eosctl.engine.request import FlashOptions
from eosctl.engine.saturated import Saturation
from eosctl.engine.state import State
from eosctl.engine.surface import ROUNDING
from eosctl.errors import InputError
from eosctl.evaluate import transport
from eosctl.evaluate.props import Props
from eosctl.evaluate.results import (
    SHOWN_FAILURES,
    explanation,
    formatter,
    result_columns,
    source_report,
    uncertainty_columns,
    words,
)
from eosctl.messages import note, say
from eosctl.substances.blend.names import FORM
from eosctl.substances.pure.model import Model
from eosctl.tables.arguments import Given, parse_inputs
from eosctl.tables.quantities import QUANTITIES, SYSTEMS, Quantity, is_by_mass
from eosctl.tables.units import NO_AMOUNT, Unit
from eosctl.tables.write.columns import Column
from eosctl.tables.write.output import Output


class Grid:
    """Every combination of the command line's values; the first key varies slowest."""

    def __init__(self, model: Model, arguments: Sequence[str], allowed: Collection[str], system: str) -> None:
        self.model, self.system = model, system
        self.given = parse_inputs(arguments, allowed, system, note)
        sizes = [sum(given.values.size for given in items) for items in self.given.values()]
        self._index = dict(zip(self.given, np.indices(sizes).reshape(len(sizes), -1) if sizes else (), strict=True))
        self.fractions = [name for name, items in self.given.items() if items[0].quantity.kind == "fraction"]
        if model.composition.is_open or self.fractions:
            self.model = model.at(self._composition())
        self._faults = self.model.composition.faults
        self.si = {
            name: self._at_points(name, lambda given: given.unit.to_si(given.values, self.model.equation))
            for name in self.given
            if name not in self.fractions
        }

    def _at_points(self, name: str, convert: Callable[[Given], Array]) -> Array:
        items, index = self.given[name], self._index[name]
        if name in self.fractions or not np.ndim(self.model.equation.M):
            return np.concatenate([convert(given) for given in items])[index]
        values = np.empty(index.size)
        for given in items:  # each point has its own molar mass
            own = (index >= 0) & (index < given.values.size)
            values[own] = convert(given._replace(values=given.values.take(index, mode="clip")))[own]
            index = index - given.values.size
        return values

    def _composition(self) -> Composition:
        shares = {key[2:]: self._at_points(key, lambda given: given.values * given.unit.size) for key in self.fractions}
        if len(by_mass := {is_by_mass(given.unit) for key in self.fractions for given in self.given[key]}) > 1:
            raise InputError("give all the fractions by mole, or all by mass")
        found = self.model.composition.given(shares, any(by_mass), f"as in z_{{}}=0.5, or type them all, {FORM}")
        if (size := found.mol.shape[1]) == 1 and found.faults:
            raise InputError(f"{found.fluid}: {found.faults[0]}")
        if found.scaled:
            note(scaled_note(found.scaled, size, "states"))
        return found if found.faults else found.among(slice(None))

    @property
    def fraction_props(self) -> list[str]:
        """The fractions that were given, as --props would name them."""
        labels = {name: self.given[name][0].unit.label for name in self.fractions}
        return [f"{name}[{label}]" if label else name for name, label in labels.items()]

    def solve(self, options: FlashOptions, **fixed_inputs: float) -> State:
        """A point whose fractions are no composition is bad input."""
        fluid, inputs = self.model.fluid, self.si | fixed_inputs
        if not self._faults:
            return interface.solve(fluid, inputs, options)
        size = self.model.composition.mol.shape[1]
        good, parts = np.delete(np.arange(size), list(self._faults)), []
        if good.size:
            inputs = {name: values[good] for name, values in self.si.items()} | fixed_inputs
            parts.append((good, interface.solve(interface.among(fluid, good), inputs, options)))
        return interface.combined(fluid, np.full(size, status.BAD_INPUT, np.int8), parts)

    def _is_given(self, quantity: Quantity, unit: Unit) -> bool:
        items = self.given.get(quantity.name)
        return items is not None and (quantity.kind != "fraction" or is_by_mass(unit) == is_by_mass(items[0].unit))

    def echo(self, quantity: Quantity, unit: Unit) -> Column:
        basis = NO_AMOUNT if quantity.kind == "fraction" else self.model.equation
        values = self._at_points(quantity.name, lambda given: given.in_unit(unit, basis))
        typed = all(_keeps_digits(given.unit, unit) for given in self.given[quantity.name])
        return Column(quantity.name, values, unit.label, quantity.description, exact=typed)

    def at(self, point: int) -> dict[str, Given]:
        """The one value of each key at a point."""
        chosen = {}
        for name, items in self.given.items():
            k = self._index[name][point]
            for given in items:
                if 0 <= k < given.values.size:
                    chosen[name] = given._replace(values=given.values[k : k + 1])
                k -= given.values.size
        return chosen

    def _likely_unit(self, point: int, fixed_inputs: dict[str, float], options: FlashOptions) -> str:
        """A unit that was perhaps meant but not typed: one with which the state is in range."""
        model = self.model.among(np.array([point]))
        for name, given in self.at(point).items():
            for unit in (
                ()
                if name in self.fractions
                else dict.fromkeys(given.quantity.unit(system) for system in ("hvac", *SYSTEMS[:3]))
            ):
                if not given.has_unit and unit != given.unit:
                    inputs = {key: values[[point]] for key, values in self.si.items()} | fixed_inputs
                    inputs[name] = unit.to_si(given.values, model.equation)
                    state = interface.solve(model.fluid, inputs, options._replace(extrapolate=False))
                    if interface.codes(state)[0] == status.OK:
                        return f" (did you mean {name}={given.values[0]:.12g}{unit.label.lstrip('°')}?)"
        return ""

    def report_failures(
        self, codes: Codes, solved: Mask, names: list[str], fixed_inputs: dict[str, float], options: FlashOptions
    ) -> int:
        """Say which points were extrapolated or refused, and give the exit code. `solved` ones lack only a property."""
        if count := int((codes == status.EXTRAPOLATED).sum()):
            which = "the state is" if codes.size == 1 else f"{count} of {codes.size} states are"
            note(f"{which} extrapolated, outside the range of {self.model.label}")
        failed = (codes > status.EXTRAPOLATED).nonzero()[0]
        for point in failed[:SHOWN_FAILURES].tolist():
            at = self.at(point)
            inputs = {name: float(values[point]) for name, values in self.si.items()} | fixed_inputs
            units = {name: given.unit for name, given in at.items()}
            place = " ".join(f"{name}={given.values[0]:.12g}" for name, given in at.items())
            if point in self._faults:
                say(f"error: {place}: {self._faults[point]}")
                continue
            message = explanation(self.model.among(np.array([point])), inputs, units, self.system, options, names)
            if not solved[point] and codes[point] not in (
                status.AMBIGUOUS,
                status.SATURATION_LINE,
                status.VAPOR_ONLY,
                status.SECOND_PHASE,
            ):
                message += self._likely_unit(point, fixed_inputs, options)
            say(f"error: {self.model.label if codes.size == 1 else place}: {message}")
        if failed.size and codes.size > 1:
            say(f"error: {failed.size} of {codes.size} states could not be computed")
        return int(failed.size > 0)

    def show(
        self,
        result: State | Saturation,
        props: Props,
        uncertainty: bool,
        out: Output,
        fixed_inputs: dict[str, float],
        options: FlashOptions,
    ) -> int:
        """Writes the result, says why any points failed, and gives the exit code."""
        names, solved = [quantity.name for quantity, _ in props], interface.codes(result) <= status.EXTRAPOLATED
        transport.require(self.model, names)
        result = transport.with_statuses(self.model, result, names)
        codes = interface.codes(result)
        if codes.size > 1 or solved[0]:
            columns = result_columns(self.model, result, props)
            columns = [
                self.echo(*prop) if self._is_given(*prop) else column
                for prop, column in zip(props, columns, strict=True)
            ]
            if uncertainty:
                columns += (stated := uncertainty_columns(self.model, result, props, self.given))
                if not stated:
                    note(f"the fluid file of {self.model.label} states no uncertainty for these properties")
            if out.format == "table" and codes.any() and all(column.name != "status" for column in columns):
                columns.append(Column("status", words(status.WORDS, codes), "", "status"))
            if not out.write(columns, source_report(self.model, columns, keys=len(self.given), vertical=True)):
                return 0  # as into `head`: the reader wants no more
        return self.report_failures(codes, solved, names, fixed_inputs, options)


def _keeps_digits(typed: Unit, shown: Unit) -> bool:
    """Whether converting only moves the decimal point, or adds a short number: 273.15, but not 1 atm in psi."""
    power, shift = math.log10(typed.size / shown.size), typed.zero - shown.zero
    is_decimal, is_short = abs(power - round(power)) < 1e-12, abs(math.remainder(shift, 1e-6)) < 1e-10
    return typed.molar_mass == shown.molar_mass and is_decimal and is_short


def temperature_grid(
    model: Model, arguments: Sequence[str], system: str, extrapolate: bool, top: float
) -> tuple[Column, Array]:
    """For what depends on T alone: the column as given, and the values in K with NaN for those refused."""
    grid = Grid(model, arguments, ("T",), system)
    if not grid.given:
        raise InputError("give temperatures, such as T=300 or T=250:350:10")
    T, low = grid.si["T"], model.surface.limits.T_min
    outside = (T < low * (1 - ROUNDING)) | (T > top * (1 + ROUNDING))
    refused = ~(T > 0) | (outside & (not extrapolate))
    if (outside & ~refused).any():
        note(
            f"{(outside & ~refused).sum()} of {T.size} temperatures are extrapolated,"
            f" outside the range of {model.label}"
        )
    for point in refused.nonzero()[0][:SHOWN_FAILURES].tolist():
        (given,) = grid.at(point).values()
        show, value = formatter(model.fluid, system, {"T": given.unit}), given.values[0]
        hint = f" (did you mean T={value:g}C?)" if not given.has_unit and low <= value + 273.15 <= top else ""
        say(
            f"error: {model.label}: T = {show('T', T[point])} is outside the range,"
            f" {show('T', low)} to {show('T', top)}{hint}"
        )
    return grid.echo(QUANTITIES["T"], QUANTITIES["T"].unit(system)), np.where(refused, np.nan, T)
