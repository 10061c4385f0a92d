"""Deviations of measurements from a model, and their statistics as the papers define them."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from eosctl.arrays import Array, Codes, Mask
from eosctl.engine import status
from eosctl.engine.state import State
from eosctl.engine.surface import ROUNDING
from eosctl.measurements.data_sets import DataSet, unit_of
from eosctl.measurements.points import BESIDE, EDGES, Points, at_critical_point, compute
from eosctl.substances.helmholtz.uncertainty import in_critical_region
from eosctl.substances.pure.model import Model
from eosctl.tables.units import Basis

OVERALL = "overall"


class Comparison(NamedTuple):
    """One data set against one model. T and p are the measured ones, or else the model's."""

    data: DataSet
    model: Model
    calculated: Array
    codes: Codes
    T: Array
    p: Array
    phase: list[str]
    metastable: Mask | None = None  # of a mixture: where the model has another phase than the one that was measured

    @property
    def basis(self) -> Basis:
        """For units of mass, which may differ from point to point."""
        return self.model.at_points(self.data.points.z).equation

    def deviations(self, system: str | None = None) -> Array:
        """`100 (exp - calc) / exp` (Akasaka et al., 2015, Eq. 3), or `exp - calc` in a system's unit; NaN if none.

        A composition's is `100 (exp - calc)`, in mole percent.
        """
        points = self.data.points
        with np.errstate(all="ignore"):
            values = points.values - self.calculated
            if system:
                values = unit_of(points.name, system).difference().from_si(values, self.basis)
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


def compare(model: Model, data: DataSet) -> Comparison:
    points = moved = data.points
    if (above := at_critical_point(model, points)).any():
        critical = model.surface.critical._asdict()
        moved = points._replace(given={key: np.where(above, critical[key], x) for key, x in points.given.items()})
    calculated, codes, state, metastable = compute(model, moved)
    for key, values in points.given.items():
        codes[(values > moved.given[key] * (1 + ROUNDING)) & (codes == status.OK)] = status.EXTRAPOLATED
    known = {points.name[0] if points.name in EDGES else points.name: points.values, **points.given}
    T, p = (known[name] if name in known else getattr(state, name) if state else calculated * np.nan for name in "Tp")
    if isinstance(state, State) and points.kind == "state":
        phase = state.phase.tolist()
    else:
        side = {"liq": "liquid", "vap": "vapor"}.get(points.name[-3:], "saturation")
        phase = [{"saturation": side, "critical": "critical"}.get(points.kind, "vapor")] * T.size
    for row, problem in enumerate(data.problems):
        if problem:
            codes[row] = problem.code
    return Comparison(data, model, calculated, codes, T, p, phase, metastable)


def phase_conflicts(comparison: Comparison) -> tuple[Mask, Mask]:
    """Points compared in another phase than their label's; and those compared in a phase that is far from stable."""
    points, phase = comparison.data.points, np.array(comparison.phase)
    if set(points.given) != {"T", "p"}:
        return np.zeros(phase.size, bool), np.zeros(phase.size, bool)
    if comparison.metastable is not None:  # without an envelope, nothing tells how far
        label = points.values * np.nan if points.liquid is None else points.liquid
        return ((label == 1) & (phase == "vapor")) | ((label == 0) & (phase == "liquid")), np.zeros(phase.size, bool)
    with np.errstate(all="ignore"):
        bubble, dew = (comparison.model.vapor_of or comparison.model).surface.saturated(points.given["T"], "p")
    label, p = bubble * np.nan if points.liquid is None else points.liquid, points.given["p"]
    mislabelled = ((label == 1) & (phase != "liquid") & (p < bubble)) | ((label == 0) & (phase != "vapor") & (p > dew))
    metastable = ((phase == "liquid") & (p < dew * (1 - BESIDE))) | ((phase == "vapor") & (p > bubble * (1 + BESIDE)))
    return mislabelled & (phase != ""), metastable


def near_critical(model: Model, data: DataSet) -> np.ndarray:
    """Which of a set of densities lie where a small error in pressure is a large one in density."""
    if data.property != "rho" or model.composition.is_open:
        return np.zeros(data.lines.size, bool)
    return in_critical_region(model.surface.critical, data.points.given["T"], data.points.values)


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
    property: str
    quantity: str
    model: Model
    statistics: Statistics
    spans: tuple[float, float, float, float]  # of T and of p
    extrapolated: int
    not_evaluated: int
    parts: list[DataSet]  # that its points come from


def _summary(group: str | None, comparisons: Sequence[Comparison], groups: list[Array], system: str | None) -> Summary:
    """Of one model and property, and of one group or of all."""
    rows = [labels == group if group else np.ones(labels.size, bool) for labels in groups]
    deviations, T, p, codes = np.hstack(
        [np.array([c.deviations(system), c.T, c.p, c.codes])[:, own] for c, own in zip(comparisons, rows, strict=True)]
    )
    first, low, high = comparisons[0], np.fmin.reduce, np.fmax.reduce
    return Summary(
        group or OVERALL,
        first.data.property,
        first.data.points.name,
        first.model,
        Statistics.of(deviations),
        (low(T), high(T), low(p), high(p)),
        int((codes == status.EXTRAPOLATED).sum()),
        int(np.isnan(deviations).sum()),
        [c.data for c, own in zip(comparisons, rows, strict=True) if own.any()],
    )


def summarise(comparisons: Sequence[Comparison], by: Sequence[str], system: str | None = None) -> Iterator[Summary]:
    """For each property: a row for each group and model, then the overall rows if there are several groups.

    With a system of units, they are of differences and not of percentages.
    """
    for name in dict.fromkeys(c.data.property for c in comparisons):
        by_model: dict[Model, list[Comparison]] = {}
        for comparison in (c for c in comparisons if c.data.property == name):
            by_model.setdefault(comparison.model, []).append(comparison)
        labels = {model: [np.array(c.groups(by), object) for c in own] for model, own in by_model.items()}
        groups = list(dict.fromkeys(group for own in labels.values() for cells in own for group in cells))
        for group in [*groups, None] if len(groups) > 1 else groups:
            for model, own in by_model.items():
                if group is None or any(group in cells for cells in labels[model]):
                    yield _summary(group, own, labels[model], system)


def ancillary_deviations(model: Model, T: Array) -> dict[str, Array]:
    """`100 (ancillary - Maxwell) / Maxwell`, as Akasaka and Lemmon (2025) plot it."""
    exact = model.fluid.saturation(T=T, extrapolate=True)
    return {name: 100 * (ancillary(T) / getattr(exact, name) - 1) for name, ancillary in model.ancillaries.items()}
