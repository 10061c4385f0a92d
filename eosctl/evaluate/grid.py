"""The grid of states that a command line asks for."""

from __future__ import annotations

import math
from collections.abc import Callable, Collection, Sequence

import numpy as np

from eosctl.arrays import Array
from eosctl.engine import status
from eosctl.engine.composition import Composition, scaled_note
from eosctl.engine.status import Problem
from eosctl.engine.surface import is_outside
from eosctl.errors import InputError
from eosctl.evaluate.evaluation import SHOWN_FAILURES, Evaluation, Question
from eosctl.messages import note, say
from eosctl.substances.blend.names import FORM
from eosctl.substances.pure.model import Model
from eosctl.substances.substance import Inputs, Substance
from eosctl.tables.arguments import Given, parse_inputs
from eosctl.tables.quantities import QUANTITIES, SYSTEMS, Quantity, is_by_mass
from eosctl.tables.units import NO_AMOUNT, Unit
from eosctl.tables.write.columns import Column


class Grid:
    """Every combination of the command line's values; the first key varies slowest."""

    def __init__(self, substance: Substance, arguments: Sequence[str], allowed: Collection[str], system: str) -> None:
        """`z` among those allowed stands for every `z_NAME`."""
        self.substance, self.system = substance, substance.system(system)
        self.given = parse_inputs(arguments, allowed, self.system, note, substance.vocabulary().own)
        sizes = [sum(given.values.size for given in items) for items in self.given.values()]
        self._index = dict(zip(self.given, np.indices(sizes).reshape(len(sizes), -1) if sizes else (), strict=True))
        self.size = math.prod(sizes)
        self.fractions = [name for name, items in self.given.items() if items[0].quantity.kind == "fraction"]
        if substance.composition.is_open or self.fractions:
            self.substance = substance.at(self._composition())
        self.si = {
            name: self._at_points(name, lambda given: given.unit.to_si(given.values, self.substance.basis))
            for name in self.given
            if name not in self.fractions
        }

    def _at_points(self, name: str, convert: Callable[[Given], Array]) -> Array:
        items, index = self.given[name], self._index[name]
        if name in self.fractions or not np.ndim(self.substance.basis.M):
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
        found = self.substance.composition.given(shares, any(by_mass), f"as in z_{{}}=0.5, or type them all, {FORM}")
        if (size := found.mol.shape[1]) == 1 and found.faults:
            raise InputError(f"{found.fluid}: {found.faults[0]}")
        if found.scaled:
            note(scaled_note(found.scaled, size, "states"))
        return found

    @property
    def fraction_props(self) -> list[str]:
        """The fractions that were given, as --props would name them."""
        labels = {name: self.given[name][0].unit.label for name in self.fractions}
        return [f"{name}[{label}]" if label else name for name, label in labels.items()]

    def is_given(self, quantity: Quantity, unit: Unit) -> bool:
        items = self.given.get(quantity.name)
        return items is not None and (quantity.kind != "fraction" or is_by_mass(unit) == is_by_mass(items[0].unit))

    def echo(self, quantity: Quantity, unit: Unit) -> Column:
        basis = NO_AMOUNT if quantity.kind == "fraction" else self.substance.basis
        values = self._at_points(quantity.name, lambda given: given.in_unit(unit, basis))
        typed = all(_keeps_digits(given.unit, unit) for given in self.given[quantity.name])
        return Column(quantity.name, values, unit.label, quantity.description, exact=typed)

    def place(self, point: int) -> str:
        return " ".join(f"{name}={given.values[0]:.12g}" for name, given in self.at(point).items())

    def evaluate(self, question: Question) -> Evaluation:
        """A point whose fractions are no composition is bad input."""
        faults = self.substance.composition.faults.items()
        problems = {point: Problem(status.BAD_INPUT, f"{self.place(point)}: {why}") for point, why in faults}
        return Evaluation(self.substance, Inputs(self.size, self.si), question, problems)

    def likely_unit(self, point: int, question: Question) -> str:
        """A unit that was perhaps meant but not typed: one with which the state is in range."""
        substance, at = self.substance.among(np.array([point])), self.at(point)
        question = Question(question.kind, [], question.options._replace(extrapolate=False))
        for name, given in [(name, at[name]) for name in self.si if not at[name].has_unit]:
            for unit in dict.fromkeys(given.quantity.unit(substance.system(each)) for each in ("hvac", *SYSTEMS[:3])):
                values = {key: values[[point]] for key, values in self.si.items()} | {name: given.values}
                if unit != given.unit and not Evaluation(substance, Inputs(1, values, {name: unit}), question).codes[0]:
                    return f" (did you mean {name}={given.values[0]:.12g}{unit.label.lstrip('°')}?)"
        return ""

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
    outside = is_outside(T, 0 * T, low, top, np.inf)
    refused = ~(T > 0) | (outside & (not extrapolate))
    if (outside & ~refused).any():
        note(
            f"{(outside & ~refused).sum()} of {T.size} temperatures are extrapolated,"
            f" outside the range of {model.label}"
        )
    for point in refused.nonzero()[0][:SHOWN_FAILURES].tolist():
        (given,) = grid.at(point).values()
        show, value = model.formatter(system, {"T": given.unit}), given.values[0]
        hint = f" (did you mean T={value:g}C?)" if not given.has_unit and low <= value + 273.15 <= top else ""
        say(
            f"error: {model.label}: T = {show('T', T[point])} is outside the range,"
            f" {show('T', low)} to {show('T', top)}{hint}"
        )
    return grid.echo(QUANTITIES["T"], QUANTITIES["T"].unit(system)), np.where(refused, np.nan, T)
