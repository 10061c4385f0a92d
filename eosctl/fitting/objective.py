"""The weighted deviations that a fit minimises: Akasaka, Zhou and Lemmon (2015), Eqs. 12 to 15."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from eosctl.analysis.measurements import DataSet
from eosctl.analysis.points import Points
from eosctl.analysis.probe import Probe
from eosctl.arrays import Array, Mask
from eosctl.errors import InputError
from eosctl.files import base_name
from eosctl.library.model import Model
from eosctl.models.equation import Equation

UNIT = 1e-3  # the relative uncertainty that a weight of 1 stands for
# That paper's typical weights. Virial coefficients, which it does not use, are as uncertain as heat capacities.
WEIGHTS = (
    {"w": 100.0, "w_eos": 100.0}
    | dict.fromkeys(("cv", "cp", "B", "beta_a"), 0.01)
    | dict.fromkeys(("C", "D", "gamma_a", "dBdT"), 1e-4)
)


class Weighted(NamedTuple):
    data: DataSet
    sigma: Array  # the relative deviation that counts as 1


def weighted(sets: Sequence[DataSet], weights: dict[str, float]) -> list[Weighted]:
    """A point's own uncertainty replaces its property's weight; a file's weight multiplies either."""
    known = {name for data in sets for name in (data.property, data.file, data.path, base_name(data.path))}
    if unknown := set(weights) - known:
        raise InputError(f"--weight {unknown.pop()}: the properties and files here are {', '.join(sorted(known))}")
    result = []
    for data in sets:
        if data.property == "T_sat":
            raise InputError("fit vapour pressures as p_sat, not as T_sat")
        if (bad := data.uncertainty <= 0).any():
            raise InputError(f"{data.path}, line {data.lines[bad][0]}: an uncertainty must be above zero")
        own = weights.get(data.property, WEIGHTS.get(data.property.removesuffix("_liq").removesuffix("_vap"), 1.0))
        by_file = next(
            (
                weight
                for name, weight in weights.items()
                if name != data.property and (name == data.file or data.path.endswith(name))
            ),
            1.0,
        )
        if own and by_file:
            result.append(
                Weighted(
                    data, np.where(np.isnan(data.uncertainty), UNIT / np.sqrt(own), data.uncertainty) / np.sqrt(by_file)
                )
            )
    if not result:
        raise InputError("no point has a weight above zero")
    return result


def split_off(sets: Sequence[DataSet], share: float, rng: np.random.Generator) -> tuple[list[DataSet], list[DataSet]]:
    """The points to fit, and a random share of each set to hold out."""
    held: list[Mask] = [
        rng.permutation(data.lines.size) < min(round(share * data.lines.size), data.lines.size - 1) for data in sets
    ]
    return [data.subset(~out) for data, out in zip(sets, held, strict=True)], [
        data.subset(out) for data, out in zip(sets, held, strict=True) if out.any()
    ]


def is_liquid(equation: Equation, rho: Array) -> Mask:
    """Dense enough, and far enough from the critical point, for a deviation in density to be the better measure."""
    dense: Mask = rho > 1.6 * equation.rho_r
    return dense


class Objective:
    def __init__(self, model: Model, sets: Sequence[Weighted]) -> None:
        self.sets, self.sigma = sets, np.concatenate([item.sigma for item in sets])
        requests = []
        for data, _ in sets:
            if data.property == "rho":  # evaluated at the measured density, which needs no iteration
                given = {"T": data.points.given["T"], "rho": data.points.values}
                requests += [Points("p", given, data.points.given["p"]), Points("kappa_T", given, data.points.values)]
            else:
                requests.append(data.points)
        self._probe = Probe(model, requests)

    def __call__(self, equation: Equation, move: bool = False) -> Array:
        """sqrt(W) F for each point, over UNIT; NaN where a state is lost."""
        values, parts = iter(self._probe(equation, move)), []
        for data, _ in self.sets:
            points = data.points
            if data.property == "rho":
                p, calculated, compressibility = points.given["p"], next(values), next(values)
                liquid = is_liquid(equation, points.values)
                parts.append((p - calculated) * np.where(liquid, compressibility, 1 / p))  # Eq. 14, or Eq. 13
            else:
                parts.append(1 - next(values) / points.values)
        return np.concatenate(parts) / self.sigma

    def lost(self, residuals: Array) -> list[str]:
        places = [f"{data.path}, line {line}" for data, _ in self.sets for line in data.lines]
        return [place for place, value in zip(places, residuals, strict=True) if not np.isfinite(value)]
