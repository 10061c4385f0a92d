"""Deviations of measurements from a model, and their statistics as the papers define them."""

from __future__ import annotations

import builtins
from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from eosctl.arrays import Array, Codes, Index
from eosctl.engine import status
from eosctl.evaluate.evaluation import Evaluation
from eosctl.measurements.data_sets import DataSet
from eosctl.measurements.points import Points, evaluated
from eosctl.substances.pure.model import Model
from eosctl.substances.substance import Substance
from eosctl.tables.quantities import EDGES
from eosctl.tables.units import Basis, Unit

OVERALL = "overall"
POOR_ANCILLARY, BROKEN_ANCILLARY = 1.0, 10.0  # AADs in percent: more than a published one has, and than any fit leaves


class Comparison(NamedTuple):
    """One data set against one model. T and p are the measured ones, or else the model's."""

    data: DataSet
    model: Substance
    calculated: Array
    codes: Codes
    T: Array
    p: Array
    phase: list[str]
    results: Evaluation

    @property
    def basis(self) -> Basis:
        """For units of mass, which may differ from point to point."""
        return self.model.at_points(self.data.points.z).basis

    @property
    def density(self) -> Array:
        """Of points of one phase: the measured one, or else the model's."""
        points = self.data.points
        known = {points.name: points.values, **points.given}
        return known["rho"] if "rho" in known else self.results.values("rho")

    def unit(self, system: str) -> Unit:
        """Of what was measured. A phase's composition is by mole in every system."""
        points = self.data.points
        return Unit("mol/mol") if points.is_fraction else self.model.vocabulary().quantity(points.name).unit(system)

    def deviations(self, system: str | None = None) -> Array:
        """`100 (exp - calc) / exp` (Akasaka et al., 2015, Eq. 3), or `exp - calc` in a system's unit; NaN if none.

        A composition's is `100 (exp - calc)`, in mole percent.
        """
        points = self.data.points
        with np.errstate(all="ignore"):
            values = points.values - self.calculated
            if system:
                values = self.unit(system).difference().from_si(values, self.basis)
            else:
                values *= 100 if points.is_fraction else 100 / points.values
        return np.where(np.isfinite(values) & (self.codes <= status.EXTRAPOLATED), values, np.nan)

    def groups(self, by: Sequence[str]) -> list[str]:
        size = self.T.size
        parts = [{"file": [self.data.file] * size, "phase": self.phase}.get(key) or self.data.cells(key) for key in by]
        return [" / ".join(cell or "(blank)" for cell in cells) for cells in zip(*parts, strict=True)] if size else []

    def fraction(self, component: str) -> Array:
        """By mole, at each point; NaN if the fluid has no such component."""
        shares, z = self.model.composition.shares, self.data.points.z
        if z is None or component not in shares:
            return np.full(self.T.size, shares.get(component, (np.nan,))[0])
        return np.where([not problem for problem in self.data.problems], z[list(shares).index(component)], np.nan)


def compare(model: Substance, data: DataSet) -> Comparison:
    points, kind = data.points, model.kind_of(data.points.name, data.points.given)
    results = evaluated(model, points, {row: problem for row, problem in enumerate(data.problems) if problem})
    calculated, names = results.values(points.name), model.vocabulary(kind).results
    codes = np.where(np.isnan(calculated) & (results.codes <= status.EXTRAPOLATED), status.NO_SOLUTION, results.codes)
    known = {points.name[0] if points.name in EDGES else points.name: points.values, **points.given}
    T, p = (
        known[name] if name in known else results.values(name) if name in names else calculated * np.nan
        for name in "Tp"
    )
    if "phase" in names:
        phase = results.values("phase").tolist()
    else:
        side = {"liq": "liquid", "vap": "vapor"}.get(points.name[-3:], "saturation")
        phase = [{"saturation": side, "critical": "critical", "state": ""}.get(kind, "vapor")] * T.size
    return Comparison(data, model, calculated, codes, T, p, phase, results)


def near_critical(model: Substance, data: DataSet) -> np.ndarray:
    """Which of a set of densities lie where a small error in pressure is a large one in density."""
    if data.property != "rho" or "T" not in data.points.given:
        return np.zeros(data.lines.size, bool)
    return model.at_points(data.points.z).is_near_critical(data.points.given["T"], data.points.values)


def as_pressures(data: DataSet) -> DataSet:
    """p,rho,T data with the pressure as the measured value."""
    T, p = data.points.given["T"], data.points.given["p"]
    points = Points("p", {"T": T, "rho": data.points.values}, p, z=data.points.z)
    return data._replace(property="p", points=points, uncertainty=p * np.nan, input_uncertainties={})


def as_temperatures(data: DataSet) -> DataSet:
    """Vapour pressures as saturation temperatures at the measured pressure."""
    return data._replace(property="T_sat", points=Points("T", {"p": data.points.values}, data.points.given["T"]))


class Statistics(NamedTuple):
    N: int
    AAD: float
    BIAS: float
    STD: float  # about the bias, with N - 1
    RMS: float
    MAX: float  # the largest in size

    @staticmethod
    def of(deviations: Array) -> Statistics:
        x = deviations[~np.isnan(deviations)]
        if not x.size:
            return Statistics(0, *[np.nan] * 5)
        with np.errstate(all="ignore"):
            spread = x.std(ddof=1) if x.size > 1 else np.nan
            return Statistics(
                x.size, *map(float, (np.abs(x).mean(), x.mean(), spread, np.sqrt((x * x).mean()), np.abs(x).max()))
            )


class Summary(NamedTuple):
    dataset: str
    unit: str  # of its differences, if it is of those
    statistics: Statistics
    members: list[tuple[Comparison, Index]]  # its points, all of one model and property
    is_overall: bool = False
    is_apart: bool = False  # it does not count in the overall one

    @builtins.property
    def property(self) -> str:
        return self.members[0][0].data.property

    @builtins.property
    def model(self) -> Substance:
        return self.members[0][0].model

    @builtins.property
    def parts(self) -> list[DataSet]:
        return [one.data for one, _ in self.members]

    @builtins.property
    def size(self) -> int:
        """With the points that could not be evaluated."""
        return sum(rows.size for _, rows in self.members)

    def gathered(self, values: Callable[[Comparison], np.ndarray]) -> np.ndarray:
        return np.concatenate([values(one)[rows] for one, rows in self.members])


def _summaries(
    own: Sequence[Comparison], by: Sequence[str], system: str | None, is_apart: Callable[[str, DataSet], bool]
) -> dict[str | None, Summary]:
    """Of one model and property: for each group, and under None for all that count."""
    groups: dict[str | None, list[tuple[Comparison, Index]]] = {}
    deviations, counted, apart = {id(one): one.deviations(system) for one in own}, [], set[str]()
    for one in own:
        places: dict[str, list[int]] = {}
        for point, group in enumerate(one.groups(by)):
            places.setdefault(group, []).append(point)
        for group, points in places.items():
            groups.setdefault(group, []).append((one, np.array(points)))
        apart |= (others := {group for group in places if is_apart(group, one.data)})
        if points := sorted(point for group, each in places.items() if group not in others for point in each):
            counted.append((one, np.array(points)))
    unit = own[0].unit(system).label if system else ""
    return {
        name: Summary(
            name or OVERALL,
            unit,
            Statistics.of(np.concatenate([deviations[id(one)][rows] for one, rows in members])),
            members,
            name is None,
            name in apart,
        )
        for name, members in (groups | {None: counted}).items()
        if members
    }


def summarise(
    comparisons: Sequence[Comparison],
    by: Sequence[str],
    system: str | None = None,
    is_apart: Callable[[str, DataSet], bool] = lambda *_: False,
) -> Iterator[Summary]:
    """For each property: a row for each group and model, then the overall rows if there are several groups.

    With a system of units, they are of differences and not of percentages.
    """
    for name in dict.fromkeys(c.data.property for c in comparisons):
        by_model: dict[Substance, list[Comparison]] = {}
        for comparison in (c for c in comparisons if c.data.property == name):
            by_model.setdefault(comparison.model, []).append(comparison)
        found = [_summaries(own, by, system, is_apart) for own in by_model.values()]
        groups = list(dict.fromkeys(group for own in found for group in own if group is not None))
        yield from (
            own[group] for group in ([*groups, None] if groups[1:] else groups) for own in found if group in own
        )


def ancillary_deviations(model: Model, T: Array) -> dict[str, Array]:
    """`100 (ancillary - Maxwell) / Maxwell`, as Akasaka and Lemmon (2025) plot it."""
    exact = model.fluid.saturation(T=T, extrapolate=True)
    return {name: 100 * (ancillary(T) / getattr(exact, name) - 1) for name, ancillary in model.ancillaries.items()}


def ancillary_misses(model: Model, name: str) -> tuple[Array, Array]:
    """Temperatures over its range, and the size of its deviations there; infinite where it has no value."""
    ancillary = model.ancillaries[name]
    T = ancillary.temperatures(model.surface.limits.T_min, 0.995 * min(model.surface.critical.T, ancillary.T_r), 200)
    return T, np.nan_to_num(np.abs(ancillary_deviations(model, T)[name]), nan=np.inf)
