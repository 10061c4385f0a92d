"""How much each point counts in a fit."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from eosctl.analysis.measurements import DataSet
from eosctl.arrays import Array, Mask
from eosctl.errors import InputError
from eosctl.files import base_name

UNIT = 1e-3  # the relative uncertainty that a weight of 1 stands for
# The typical weights of Akasaka, Zhou and Lemmon (2015). Virial coefficients, which they do not use, are as uncertain
# as heat capacities.
WEIGHTS = (
    {"w": 100.0, "w_eos": 100.0}
    | dict.fromkeys(("cv", "cp", "c_sat", "B", "beta_a"), 0.01)
    | dict.fromkeys(("C", "D", "gamma_a", "dBdT"), 1e-4)
)
_BETTER = 0.2  # how much less than a typical weight's uncertainty good data may scatter


class Weighted(NamedTuple):
    data: DataSet
    uncertainty: Array  # relative: the point's own, or what its property's weight stands for
    factor: float  # the root of its file's weight

    @property
    def sigma(self) -> Array:
        """The relative deviation that counts as 1."""
        return self.uncertainty / self.factor

    @property
    def least_scatter(self) -> Array:
        """In units of `sigma`. No point is suspect that is as good as it claims to be."""
        return self.factor * np.where(np.isnan(self.data.uncertainty), _BETTER, 1.0)


def names_file(name: str, data: DataSet) -> bool:
    return name in (data.file, data.path, base_name(data.path)) or data.path.endswith(f"/{name}")


def weighted(sets: Sequence[DataSet], weights: dict[str, float], note: Callable[[str], None]) -> list[Weighted]:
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
        typical = weights.get(data.property, WEIGHTS.get(data.property.removesuffix("_liq").removesuffix("_vap"), 1.0))
        by_file = next((w for name, w in weights.items() if name != data.property and names_file(name, data)), 1.0)
        if typical and by_file:
            uncertainty = np.where(np.isnan(data.uncertainty), UNIT / np.sqrt(typical), data.uncertainty)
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
