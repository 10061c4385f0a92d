"""What a block of a ThermoML file measured, and at which states."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from eosctl.engine import status
from eosctl.engine.status import Problem
from eosctl.measurements.data_sets import DataSet
from eosctl.measurements.mixture_tables import PhaseComposition
from eosctl.measurements.points import Points, calculated
from eosctl.measurements.skips import Skipped
from eosctl.measurements.thermoml.labels import PHASES, column_key, header_of, in_si, quantity_of, relative_uncertainty
from eosctl.measurements.thermoml.reader import Block, BlockColumn, Compound
from eosctl.measurements.thermoml.requirements import NOT_COMPARED, OF_BOTH, require_conditions, require_property
from eosctl.messages import warn
from eosctl.substances.helmholtz.evidence import BESIDE
from eosctl.substances.pure.model import Model
from eosctl.tables.quantities import DILUTE, FIXED, QUANTITIES
from eosctl.tables.read.context import EDGE_OF_SIDE
from eosctl.tables.units import ATMOSPHERE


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
        return {PHASES[name] for name in self.block.phases}

    @property
    def _is_saturated(self) -> bool:
        return "liq" in self._phases and bool(self._phases & {"vap", "fluid"})

    def _side(self, column: BlockColumn) -> str:
        """`liq`, `vap` or nothing. Beside a liquid, a supercritical fluid is the vapour."""
        side = PHASES.get(column.phase, "")
        return side if side in ("liq", "vap") else "vap" * (side == "fluid" and self._is_saturated)

    def _condition(self, *names: str) -> tuple[str, BlockColumn]:
        """The first of these that the block has."""
        for name in names:
            if own := [column for column in self.block.conditions if quantity_of(column).lstrip("/") == name]:
                return name, own[0]
        raise Skipped(f"it gives no {' or '.join(QUANTITIES[name].description for name in names[:2])}")

    def _states(self, name: str) -> bool:
        return any(quantity_of(column).lstrip("/") == name for column in self.block.conditions)

    def _atmosphere(self) -> tuple[str, BlockColumn]:
        values = np.full(len(self.block.lines), ATMOSPHERE)
        return "p", BlockColumn("Pressure, Pa", "", None, values, values * np.nan)

    def composition(self, side: str = "") -> PhaseComposition | None:
        """Of one of two phases, or of the only one; None unless it is whole."""
        columns = [c for c in (*self.block.conditions, *self.block.properties) if quantity_of(c) == "fraction"]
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
        inputs = {key: in_si(column, key, basis) for key, column in given.items()}
        problems: list[Problem | None] = [None] * len(self.block.lines)
        for key, values in inputs.items():
            for row in np.isnan(values).nonzero()[0].tolist():
                problems[row] = Problem(status.MISSING, f"{self._places()[row]}: no value for {key}")
        liquid = np.full(len(problems), {"liq": 1.0, "vap": 0.0}.get(self._side(measured), np.nan))
        points = Points(quantity, inputs, in_si(measured, quantity, basis), liquid)
        of_inputs = {
            key: relative_uncertainty(c)
            for key, c in given.items()
            if (c.uncertainty > 0).any() and not measured.combined
        }
        lines, uncertainty = np.array(self.block.lines), relative_uncertainty(measured)
        headers = {key: header_of(column, key) for key, column in (given | {quantity: measured}).items()}
        number = self.block.number
        data = DataSet("", self.path, name, points, lines, problems, uncertainty, {}, of_inputs, headers, number)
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
            columns = {column_key(column): column for column in (*other.block.conditions, *other.block.properties)}
            if all(column_key(own) in columns for own in self.block.conditions) and (
                liquid := other.composition("liq")
            ):
                theirs = _single_rows([columns[column_key(own)] for own in self.block.conditions])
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
        at_T_and_p = {"T", "p"} <= set(map(quantity_of, self.block.conditions))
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
        first = next(c for c in self.block.properties if quantity_of(c) == "fraction" and self._side(c) == side)
        if measured is first and (at_T_and_p or not other):
            # The pressure's own uncertainty is the least part of what the composition's makes of it.
            pressure = self._condition("p")[1]._replace(uncertainty=measured.values * np.nan)
            data = self._boundary("p", pressure, self._condition("T"), side)
            yield data.subset(~compared & ~np.isnan(measured.values))

    def _saturated(self, name: str, measured: BlockColumn, side: str) -> list[DataSet]:
        """A row whose stated pressure is plainly that of the measured phase alone is compared at that pressure."""
        data = self._data_set(name, measured, dict([self._condition("T", "p")]), side)
        if not (self._states("T") and self._states("p")):
            return [data]
        p = in_si(self._condition("p")[1], "p", self.model.equation)
        edge = Points(f"p_{EDGE_OF_SIDE[side]}", data.points.given, p, z=data.points.z)
        with np.errstate(all="ignore"):
            excess = (p / calculated(self.model, edge) - 1) * (1 if side == "liq" else -1)
        if not name.endswith(f"_{side}") or name.startswith("c_sat"):  # there is no such property of one phase
            if (excess > BESIDE)[p > (1 + BESIDE) * ATMOSPHERE].any():  # air above a liquid changes next to nothing
                raise Skipped("its pressure is far above the vapour pressure")
            return [data]
        if (count := (excess < -BESIDE).sum()) and not self.model.has_glide:
            warn(
                f"{self.path}, block {self.block.number}: in {count} rows the phase cannot be at the stated pressure;"
                " they are compared at saturation"
            )
        alone = self._data_set(name[:-4], measured, dict([self._condition("T"), self._condition("p")]), side)
        return [data.subset(~(excess > BESIDE)), alone.subset(excess > BESIDE)]

    def _of_property(self, measured: BlockColumn) -> list[DataSet]:
        name, side = quantity_of(measured).lstrip("/"), self._side(measured)
        if self.model.has_glide and name in (*FIXED, "h_fg", "c_sat"):
            raise Skipped(f"{measured.label[:80]!r} is compared for pure fluids only", NOT_COMPARED)
        # The standard state of a pure gas is the ideal gas.
        as_gas = measured.standard_state == "Pure compound" and side == "vap" and not self.model.has_glide
        is_ideal = as_gas or "ideal" in (*self._phases, PHASES.get(measured.phase))
        if measured.standard_state and not (as_gas and name == "cp"):
            raise Skipped(
                f"its values are for a standard state ({measured.standard_state[:60]})", "values for a standard state"
            )
        if name in FIXED:
            return [self._data_set(name, measured, {})]
        if name in DILUTE or (name == "cp" and is_ideal):
            return [self._data_set("cp0" if name == "cp" else name, measured, dict([self._condition("T")]))]
        if is_ideal:
            raise Skipped("of the ideal gas, only cp is compared", NOT_COMPARED)
        if name in ("T", "p") and self._is_saturated:
            normal = measured.label.startswith("Normal")
            given = self._atmosphere() if normal else self._condition("Tp"[name == "T"])
            return [self._boundary(name, measured, given)]
        if name in ("surface_tension", "h_fg"):
            return self._saturated(name, measured, "liq")
        if self._is_saturated or name == "c_sat":
            if not side:
                raise Skipped("it does not say which of its phases was measured")
            if self._states("rho"):
                raise Skipped("it is of two phases together, at an overall density", OF_BOTH)
            return self._saturated(f"{name}_{side}", measured, side)
        inputs = [each for each in ("p", "rho") if each != name]
        in_air = "air" in self._phases and name != "p" and not any(map(self._states, inputs))
        second = self._atmosphere() if in_air else self._condition(*inputs)
        return [self._data_set(name, measured, dict([self._condition("T"), second]))]

    def data_sets(self, measured: BlockColumn, others: Sequence[BlockReader]) -> list[DataSet]:
        """Of one of the block's properties. `others` are the file's other blocks of the same fluids."""
        require_property(self.block, measured)
        require_conditions(self.block)
        if quantity_of(measured) == "fraction":
            return list(self._equilibria(measured, others))
        return [data.subset(~np.isnan(data.points.values)) for data in self._of_property(measured)]
