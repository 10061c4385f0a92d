"""The weighted deviations that a fit minimises: Akasaka, Zhou and Lemmon (2015), Eqs. 12 to 15."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from eosctl.arrays import Array, Mask
from eosctl.engine.boundary import CriticalPoint
from eosctl.engine.equations.equation import Equation
from eosctl.fitting.constraints import Critical
from eosctl.fitting.weights import Weighted, by_set
from eosctl.measurements.mixture_tracker import MixtureTracker
from eosctl.measurements.points import Points
from eosctl.measurements.tracker import StateTracker
from eosctl.substances.pure.model import Model

_NUDGE = 1e-6  # relative, for slopes


def is_liquid(equation: Equation, rho: Array) -> Mask:
    """Dense enough, and far enough from the critical point, for a deviation in density to be the better measure."""
    dense: Mask = rho > 1.6 * equation.rho_r
    return dense


def _joined(parts: Sequence[Points]) -> Points:
    given = {name: np.concatenate([points.given[name] for points in parts]) for name in parts[0].given}
    sides = [points.values * np.nan if points.liquid is None else points.liquid for points in parts]
    z = [points.z for points in parts if points.z is not None]
    values = np.concatenate([points.values for points in parts])
    return Points(parts[0].name, given, values, np.concatenate(sides), np.hstack(z) if z else None)


class Objective:
    def __init__(self, model: Model, sets: Sequence[Weighted], critical: Critical | None = None) -> None:
        self.sets, self.sigma = sets, np.concatenate([item.sigma for item in sets])
        # The sets of one kind are evaluated together, since the time goes with the calls and hardly with the points.
        kinds: dict[tuple[str, ...], list[int]] = {}
        for k, (data, *_) in enumerate(sets):
            kinds.setdefault((data.points.name, *data.points.given), []).append(k)
        self._groups = [_joined([sets[k].data.points for k in kind]) for kind in kinds.values()]
        places = by_set(sets, np.arange(self.sigma.size))
        self._order = np.argsort(np.concatenate([places[k] for kind in kinds.values() for k in kind]))
        requests = []
        for points in self._groups:
            if points.name == "rho" and points.z is None:  # at the measured density, which needs no iteration
                given = {"T": points.given["T"], "rho": points.values}
                requests += [Points("p", given, points.given["p"]), Points("kappa_T", given, points.values)]
            else:
                requests.append(points)
        held = CriticalPoint(critical.T, critical.p or np.nan, critical.rho) if critical else None
        self._tracker = (
            MixtureTracker(model, requests) if model.composition.is_mixture else StateTracker(model, requests, held)
        )

    def __call__(self, model: Model, move: bool = False) -> Array:
        """sqrt(W) F for each point, over UNIT; NaN where a state is lost."""
        values, parts = iter(self._tracker(model, move)), []
        for points in self._groups:
            if points.is_fraction:
                parts.append(points.values - next(values))
            elif points.name == "rho" and points.z is None:
                p, calculated, compressibility = points.given["p"], next(values), next(values)
                # In density (Eq. 14), but in pressure (Eq. 13) where that deviation is the smaller.
                gas = 1 / np.maximum(p, 1 / compressibility)
                liquid = is_liquid(model.equation, points.values)
                parts.append((p - calculated) * np.where(liquid, compressibility, gas))
            else:
                parts.append(1 - next(values) / points.values)
        return np.concatenate(parts)[self._order] / self.sigma

    def lost(self, residuals: Array) -> list[str]:
        places = [f"{item.data.path}, line {line}" for item in self.sets for line in item.data.lines]
        return [place for place, value in zip(places, residuals, strict=True) if not np.isfinite(value)]


def _slope(model: Model, item: Weighted, name: str | None) -> Array:
    """Of F, against the logarithm of an input or else of the measured value. NaN where the model has no such state."""
    points = item.data.points
    if name:
        moved = points._replace(given=points.given | {name: points.given[name] * (1 - _NUDGE)})
    else:
        moved = points._replace(values=points.values * (1 - _NUDGE))
    both = Objective(model, [item, item._replace(data=item.data._replace(points=moved))])(model)
    here, there = both.reshape(2, -1) * item.sigma
    slope: Array = (here - there) / _NUDGE
    return slope


def with_input_uncertainties(model: Model, sets: Sequence[Weighted]) -> list[Weighted]:
    """Those of T and p are carried to the measured property by the model's slopes, and added in quadrature."""
    result = []
    for item in sets:
        parts = [np.nan_to_num(_slope(model, item, name) * u) for name, u in item.data.input_uncertainties.items()]
        result.append(item._replace(uncertainty=np.linalg.norm([item.uncertainty, *parts], axis=0)))
    return result


def with_full_uncertainties(model: Model, sets: Sequence[Weighted]) -> list[Weighted]:
    """With those of the inputs, and with the floor that each set's scatter about a model sets."""
    residuals = by_set(sets, Objective(model, sets)(model))
    wider = with_input_uncertainties(model, sets)
    return [new.floored(own * old.sigma) for old, new, own in zip(sets, wider, residuals, strict=True)]


def offset_slopes(model: Model | None, sets: Sequence[Weighted]) -> Array:
    """How each residual grows if its measured value is too high by a share of itself."""

    def slopes(item: Weighted) -> Array:
        if item.data.property != "rho" or item.data.points.z is not None:
            return np.ones(item.sigma.size)
        return np.nan_to_num(_slope(model, item, None), nan=-1.0) if model else -np.ones(item.sigma.size)

    return np.concatenate([slopes(item) / item.sigma for item in sets])
