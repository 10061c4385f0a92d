"""How much each point counts in a fit."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from eosctl.arrays import Array, Mask
from eosctl.engine.transport_values import MODELS
from eosctl.errors import InputError
from eosctl.files import base_name
from eosctl.measurements.data_sets import DataSet
from eosctl.messages import Note

UNIT = 1e-3  # the relative uncertainty that a weight of 1 stands for
# The typical weights of Akasaka, Zhou and Lemmon (2015). Virial coefficients, which they do not use, are as uncertain
# as heat capacities.
WEIGHTS = (
    {"w": 100.0, "w_eos": 100.0}
    | dict.fromkeys(("cv", "cp", "c_sat", "B", "beta_a"), 0.01)
    | dict.fromkeys(("C", "D", "gamma_a", "dBdT"), 1e-4)
)
# A mixture's values are no surer than its composition: 0.1 % in w, 0.5 % in a bubble or dew pressure, as much in T as
# that makes, and 0.005 in a mole fraction. Its transport properties are estimates, good to some 5 %.
_OF_MIXTURES = {
    "w": 1.0,
    "w_eos": 1.0,
    "p_bubble": 0.04,
    "p_dew": 0.04,
    "T_bubble": 4.0,
    "T_dew": 4.0,
    "fraction": 0.04,
} | dict.fromkeys(MODELS, 4e-4)
# K: the uncertainty of T in saturated densities that state none. Near the critical point it outweighs all else.
_SATURATED_T = 0.02
_BETTER = 0.2  # how much less than a typical weight's uncertainty good data may scatter


class Weighted(NamedTuple):
    data: DataSet
    uncertainty: Array  # relative: the point's own, or what its property's weight stands for
    factor: float  # the root of its file's weight

    @property
    def sigma(self) -> Array:
        """The relative deviation that counts as 1."""
        return self.uncertainty / self.factor

    def subset(self, keep: Mask) -> Weighted:
        return Weighted(self.data.subset(keep), self.uncertainty[keep], self.factor)

    @property
    def least_scatter(self) -> Array:
        """In units of `sigma`. No point is suspect that is as good as it claims to be."""
        return self.factor * np.where(np.isnan(self.data.uncertainty), _BETTER, 1.0)


def names_file(name: str, data: DataSet) -> bool:
    return name in (data.file, data.path, base_name(data.path)) or data.path.endswith(f"/{name}")


def _typical_weight(data: DataSet) -> float:
    name = "fraction" if data.points.is_fraction else data.property.removesuffix("_liq").removesuffix("_vap")
    return (WEIGHTS if data.points.z is None else WEIGHTS | _OF_MIXTURES).get(name, 1.0)


def weighted(sets: Sequence[DataSet], weights: dict[str, float], note: Note) -> list[Weighted]:
    """A point's own uncertainty replaces its property's weight; a file's weight multiplies either."""
    for name, weight in weights.items():
        if not (own := [data for data in sets if name == data.property or names_file(name, data)]):
            known = {name for data in sets for name in (data.property, data.file, base_name(data.path))}
            raise InputError(f"--weight {name}: the properties and files here are {', '.join(sorted(known))}")
        if weight and (files := [data.file for data in own if data.property == name and (data.uncertainty > 0).any()]):
            note(f"--weight {name} is not used for the points of {', '.join(files)} that have an uncertainty")
    result = []
    for data in sets:
        if data.property == "T_sat":
            raise InputError("fit vapour pressures as p_sat, not as T_sat")
        if (bad := np.any([data.uncertainty <= 0, *(u < 0 for u in data.input_uncertainties.values())], axis=0)).any():
            raise InputError(f"{data.path}, line {data.lines[bad][0]}: an uncertainty must be above zero")
        typical = weights.get(data.property, _typical_weight(data))
        by_file = next((w for name, w in weights.items() if name != data.property and names_file(name, data)), 1.0)
        if typical and by_file:
            uncertainty = np.where(np.isnan(data.uncertainty), UNIT / np.sqrt(typical), data.uncertainty)
            if data.property in ("rho_liq", "rho_vap") and not data.input_uncertainties and "T" in data.points.given:
                of_T = np.where(np.isnan(data.uncertainty), _SATURATED_T / data.points.given["T"], 0.0)
                data = data._replace(input_uncertainties={"T": of_T})
            result.append(Weighted(data, uncertainty, float(np.sqrt(by_file))))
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
