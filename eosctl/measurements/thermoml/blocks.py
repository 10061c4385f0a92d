"""What a block of a ThermoML file measured, and at which states."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from eosctl.arrays import Array
from eosctl.engine import status
from eosctl.engine.status import Problem
from eosctl.errors import InputError
from eosctl.measurements.data_sets import DataSet
from eosctl.measurements.mixture_tables import PhaseComposition
from eosctl.measurements.points import Points
from eosctl.measurements.thermoml.reader import Block, BlockColumn, Compound
from eosctl.substances.pure.model import Model
from eosctl.tables.quantities import DILUTE, FIXED, QUANTITIES
from eosctl.tables.units import ATMOSPHERE, Basis

# The schema's labels without their units, and without a leading "molar" or "specific". A / marks a reciprocal.
_QUANTITIES = {
    **dict.fromkeys(("temperature", "boiling temperature at pressure p", "normal boiling temperature"), "T"),
    **dict.fromkeys(("pressure", "vapor or sublimation pressure", "phase boundary pressure"), "p"),
    **dict.fromkeys(("mass density", "amount density", "density"), "rho"),
    **dict.fromkeys(("mole fraction", "mass fraction"), "fraction"),
    **{f"critical {word}": f"{name}_critical" for word, name in (("temperature", "T"), ("pressure", "p"))},
    "critical density": "rho_critical",
    "critical molar volume": "/rho_critical",
    "critical specific volume": "/rho_critical",
    "volume": "/rho",
    "compressibility factor": "Z",
    "2nd virial coefficient": "B",
    "3rd virial coefficient": "C",
    "2nd acoustic virial coefficient": "beta_a",
    "adiabatic compressibility": "kappa_s",
    "isothermal compressibility": "kappa_T",
    "isobaric coefficient of expansion": "alpha_p",
    "joule-thomson coefficient": "jt",
    "speed of sound": "w",
    "heat capacity at constant pressure": "cp",
    "heat capacity at constant volume": "cv",
    "heat capacity at saturation pressure": "c_sat",
    "heat capacity ratio cp/cv": "gamma",
    "enthalpy of vaporization or sublimation": "h_fg",
    "surface tension liquid-gas": "surface_tension",
    "viscosity": "viscosity",
    "kinematic viscosity": "kinematic_viscosity",
    "thermal conductivity": "conductivity",
    "thermal diffusivity": "diffusivity",
}
_PHASES = {
    **dict.fromkeys(("Liquid", "Liquid mixture 1", "Solution", "Solution 1"), "liq"),
    "Gas": "vap",
    "Fluid (supercritical or subcritical phases)": "fluid",
    "Ideal gas": "ideal",
    "Air at 1 atmosphere": "air",
}
_HARMLESS = ("Frequency", "Wavelength")  # conditions of the instrument, and not of the fluid


class Skipped(Exception):
    """Why a block, or one of its properties, cannot be compared."""


def _quantity(column: BlockColumn) -> str:
    words = (column.label.rpartition(", ")[0] or column.label).lower()
    return _QUANTITIES.get(words.removeprefix("molar ").removeprefix("specific "), "")


def _in_si(column: BlockColumn, name: str, basis: Basis) -> Array:
    _, comma, label = column.label.rpartition(", ")
    try:
        unit = QUANTITIES["v" if _quantity(column)[0] == "/" else name].parse_unit(label * bool(comma))
    except InputError:
        raise Skipped(f"the unit of {column.label[:80]!r} is not known") from None
    with np.errstate(all="ignore"):
        return unit.to_si(column.values, basis) ** (-1.0 if _quantity(column)[0] == "/" else 1.0)


def _relative(column: BlockColumn) -> Array:
    with np.errstate(all="ignore"):
        return np.where(column.values != 0, column.uncertainty / np.abs(column.values), np.nan)


def _key(column: BlockColumn) -> tuple[object, ...]:
    """The same for the columns of two blocks that hold the same thing."""
    return (column.label, column.phase, column.compound) if _quantity(column) == "fraction" else (_quantity(column),)


def _single_rows(columns: Sequence[BlockColumn]) -> dict[tuple[float, ...], int]:
    """Each row by its values. Those that occur twice are left out, since nothing tells which is meant."""
    counts = Counter(rows := list(zip(*(column.values.tolist() for column in columns), strict=True)))
    return {values: row for row, values in enumerate(rows) if counts[values] == 1}


class BlockReader(NamedTuple):
    """`model` is the block's pure fluid, or its mixture without fractions; and `fluids` has each compound's name."""

    path: str
    block: Block
    model: Model
    fluids: Mapping[Compound, str]

    @property
    def _phases(self) -> set[str]:
        return {_PHASES[name] for name in self.block.phases}

    @property
    def _is_saturated(self) -> bool:
        return "liq" in self._phases and bool(self._phases & {"vap", "fluid"})

    def _side(self, column: BlockColumn) -> str:
        """`liq`, `vap` or nothing. Beside a liquid, a supercritical fluid is the vapour."""
        side = _PHASES.get(column.phase, "")
        return side if side in ("liq", "vap") else "vap" * (side == "fluid" and self._is_saturated)

    def _condition(self, *names: str) -> tuple[str, BlockColumn]:
        """The first of these that the block has."""
        for name in names:
            if own := [column for column in self.block.conditions if _quantity(column).lstrip("/") == name]:
                return name, own[0]
        raise Skipped(f"it gives no {' or '.join(QUANTITIES[name].description for name in names[:2])}")

    def _atmosphere(self) -> tuple[str, BlockColumn]:
        values = np.full(len(self.block.lines), ATMOSPHERE)
        return "p", BlockColumn("Pressure, Pa", "", None, values, values * np.nan)

    def composition(self, side: str = "") -> PhaseComposition | None:
        """Of one of two phases, or of the only one; None unless it is whole."""
        columns = [c for c in (*self.block.conditions, *self.block.properties) if _quantity(c) == "fraction"]
        columns = [c for c in columns if not c.problem and (not self._is_saturated or self._side(c) == side)]
        given = {
            self.fluids[c.compound]: c.values for c in columns if c.compound in self.block.compounds and c.compound
        }
        if not self.model.composition.is_open or len(given) < len(self.block.compounds) - 1:
            return None
        if len(bases := {column.label for column in columns}) > 1:
            raise Skipped("it mixes mass and mole fractions")
        found, places = self.model.composition.given(given, bases.pop().lower().startswith("mass")), self._places()
        codes = np.where(np.isnan(sum(given.values())), status.MISSING, status.BAD_INPUT).tolist()
        problems = {row: Problem(codes[row], f"{places[row]}: {why}") for row, why in found.faults.items()}
        return PhaseComposition.of(found, given, problems)

    def _places(self) -> list[str]:
        return [f"{self.path}, line {line}" for line in self.block.lines]

    def _data_set(self, name: str, measured: BlockColumn, given: dict[str, BlockColumn], side: str = "") -> DataSet:
        """At the composition of a side's phase, if it is a mixture's."""
        composition = self.composition(side)
        if self.model.composition.is_open and not composition:
            raise Skipped(
                f"it does not give the composition{ {'liq': ' of the liquid', 'vap': ' of the vapour'}.get(side, '') }"
            )
        basis, quantity = self.model.at_points(composition and composition.z).equation, name.removesuffix("_sat")
        inputs = {key: _in_si(column, key, basis) for key, column in given.items()}
        problems: list[Problem | None] = [None] * len(self.block.lines)
        for key, values in inputs.items():
            for row in np.isnan(values).nonzero()[0].tolist():
                problems[row] = Problem(status.MISSING, f"{self._places()[row]}: no value for {key}")
        liquid = np.full(len(problems), {"liq": 1.0, "vap": 0.0}.get(self._side(measured), np.nan))
        points = Points(quantity, inputs, _in_si(measured, quantity, basis), liquid)
        of_inputs = {
            key: _relative(c) for key, c in given.items() if (c.uncertainty > 0).any() and not measured.combined
        }
        lines, uncertainty = np.array(self.block.lines), _relative(measured)
        data = DataSet("", self.path, name, points, lines, problems, uncertainty, {}, of_inputs, {}, self.block.number)
        return composition.attached(data) if composition else data

    def _boundary(
        self, quantity: str, measured: BlockColumn, given: tuple[str, BlockColumn], side: str = ""
    ) -> DataSet:
        """A saturation temperature or pressure. A mixture's is a bubble point wherever its liquid is known."""
        if not self.model.composition.is_open:
            return self._data_set(f"{quantity}_sat", measured, dict([given]))
        side = side or ("vap" if self.composition("vap") and not self.composition("liq") else "liq")
        return self._data_set(f"{quantity}_{'dew' if side == 'vap' else 'bubble'}", measured, dict([given]), side)

    def _liquid_from(self, others: Sequence[BlockReader]) -> PhaseComposition | None:
        """The liquid of each row, if another block has one at the same conditions."""
        z = np.ones((len(self.model.composition.shares), len(self.block.lines)))
        found = PhaseComposition(z / len(z), [Problem(status.MISSING, "")] * z.shape[1], [])
        for other in others:
            columns = {_key(column): column for column in (*other.block.conditions, *other.block.properties)}
            if all(_key(own) in columns for own in self.block.conditions) and (liquid := other.composition("liq")):
                theirs = _single_rows([columns[_key(own)] for own in self.block.conditions])
                for key, row in _single_rows(self.block.conditions).items():
                    if (k := theirs.get(key)) is not None:
                        found.z[:, row], found.problems[row] = liquid.z[:, k], liquid.problems[k]
        return found if found.given.any() else None

    def _equilibria(self, measured: BlockColumn, others: Sequence[BlockReader]) -> Iterator[DataSet]:
        """A phase's composition is compared beside the other phase's. Alone at T and p, it is an input, and p is."""
        side = self._side(measured)
        own = self.composition(side) if self._is_saturated and side else None
        if not own or not measured.compound or not self.model.composition.is_open:
            raise Skipped("it does not give the whole composition of a liquid beside its vapour, or of that vapour")
        name, line = f"{'y' if side == 'vap' else 'x'}_{self.fluids[measured.compound]}", self._condition("T", "p")
        other = self.composition("liq" if side == "vap" else "vap")
        at_T_and_p = {"T", "p"} <= set(map(_quantity, self.block.conditions))
        if side == "liq" and at_T_and_p:
            other = None
        elif side == "vap" and not other:
            other = self._liquid_from(others)
        compared = other.given if other else np.zeros(own.given.size, bool)
        if other and name[2:] in self.model.composition.names:
            data = self._data_set(line[0], line[1], dict([line]), side)
            data = own.as_measured(other.attached(data), name, self.model)
            data = data._replace(uncertainty=measured.uncertainty, input_uncertainties={})
            yield data.subset(compared & ~np.isnan(measured.values))
        first = next(c for c in self.block.properties if _quantity(c) == "fraction" and self._side(c) == side)
        if measured is first and (at_T_and_p or not other):
            # The pressure's own uncertainty is the least part of what the composition's makes of it.
            pressure = self._condition("p")[1]._replace(uncertainty=measured.values * np.nan)
            data = self._boundary("p", pressure, self._condition("T"), side)
            yield data.subset(~compared & ~np.isnan(measured.values))

    def _of_property(self, measured: BlockColumn) -> DataSet:
        name, side = _quantity(measured).lstrip("/"), self._side(measured)
        if self.model.has_glide and name in (*FIXED, "h_fg", "c_sat"):
            raise Skipped(f"{measured.label[:80]!r} is compared for pure fluids only")
        if name in FIXED:
            return self._data_set(name, measured, {})
        if name in DILUTE or (name == "cp" and self._phases == {"ideal"}):
            return self._data_set("cp0" if name == "cp" else name, measured, dict([self._condition("T")]))
        if "ideal" in self._phases:
            raise Skipped("of the ideal gas, only cp is compared")
        if name in ("T", "p") and self._is_saturated:
            normal = measured.label.startswith("Normal")
            return self._boundary(name, measured, self._atmosphere() if normal else self._condition("Tp"[name == "T"]))
        if name in ("surface_tension", "h_fg"):
            return self._data_set(name, measured, dict([self._condition("T", "p")]), "liq")
        if self._is_saturated or name == "c_sat":
            if not side:
                raise Skipped("it does not say which of its phases was measured")
            return self._data_set(f"{name}_{side}", measured, dict([self._condition("T", "p")]), side)
        inputs = [each for each in ("p", "rho") if each != name]
        second = self._atmosphere() if "air" in self._phases and name != "p" else self._condition(*inputs)
        return self._data_set(name, measured, dict([self._condition("T"), second]))

    def data_sets(self, measured: BlockColumn, others: Sequence[BlockReader]) -> list[DataSet]:
        """Of one of the block's properties. `others` are the file's other blocks of the same fluids."""
        if measured.problem or not _quantity(measured):
            raise Skipped(measured.problem or f"{measured.label[:80]!r} is not a property that eosctl compares")
        for column in self.block.conditions:
            if _quantity(column).lstrip("/") not in ("T", "p", "rho", "fraction") and not column.label.startswith(
                _HARMLESS
            ):
                raise Skipped(f"{column.label[:80]!r} is not a condition that eosctl reads")
        if np.isnan(measured.values).all():
            raise Skipped("it has no measured value")
        if _quantity(measured) == "fraction":
            return list(self._equilibria(measured, others))
        return [self._of_property(measured).subset(~np.isnan(measured.values))]


def why_not_fluid(block: Block) -> str:
    """Nothing if it is of a liquid, a vapour or both."""
    if block.has_additive:
        return "it has an auxiliary substance"
    for phase in block.phases:
        if phase not in _PHASES:
            kind = "second liquid" if phase.startswith(("Liquid mixture", "Solution")) else "solid or a liquid crystal"
            return f"it has a {kind} ({phase[:40]})"
    return ""
