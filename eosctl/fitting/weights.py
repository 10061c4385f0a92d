"""How much each point counts in a fit."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from eosctl.arrays import Array, Mask
from eosctl.engine.transport_values import MODELS
from eosctl.errors import InputError
from eosctl.fitting.scatter import own_scatter
from eosctl.measurements.data_sets import DataSet, property_named
from eosctl.substances.pure.model import Model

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
_UNDERSTATED = 2.0  # scatter over uncertainty; chance gives even six points more only once in 800 sets
_BETTER = 0.2  # how much less than a typical weight's uncertainty good data may scatter


class Weighted(NamedTuple):
    data: DataSet
    uncertainty: Array  # relative: the point's own, or what its property's weight stands for
    factor: Array  # the root of the weight that the user has given each point
    is_firm: bool = False  # the user has set the uncertainty, so nothing is added to it
    raised_from: float = 0.0  # the median uncertainty, if the set's scatter has replaced it

    @property
    def sigma(self) -> Array:
        """The relative deviation that counts as 1."""
        return self.uncertainty / self.factor

    def subset(self, keep: Mask) -> Weighted:
        return self._replace(data=self.data.subset(keep), uncertainty=self.uncertainty[keep], factor=self.factor[keep])

    def floored(self, deviations: Array) -> Weighted:
        """An uncertainty far below the set's own scatter is raised to that, or the set would outvote all others."""
        scatter, usual = own_scatter(deviations), float(np.median(self.uncertainty))
        if self.is_firm or scatter <= _UNDERSTATED * usual:
            return self
        return self._replace(uncertainty=np.maximum(self.uncertainty, scatter), raised_from=usual)

    @property
    def least_scatter(self) -> Array:
        """In units of `sigma`. No point is suspect that is as good as it claims to be."""
        return self.factor * np.where(np.isnan(self.data.uncertainty) & (not self.raised_from), _BETTER, 1.0)


def by_set(sets: Sequence[Weighted], values: np.ndarray) -> list[np.ndarray]:
    """Of values that are given for all their points in turn."""
    return np.split(values, np.cumsum([item.sigma.size for item in sets])[:-1])


class Setting(NamedTuple):
    """What --weight or --sigma says: `cv=3%`, `Li 2020=2` or `Li 2020:cv=3%`."""

    text: str
    source: str
    property: str
    value: str

    @staticmethod
    def parse(flag: str, item: str, sets: Sequence[DataSet]) -> Setting:
        (name, _, value), text = (part.strip() for part in item.rpartition("=")), f"{flag} {item}"
        source, _, last = name.rpartition(":")
        for own, of in ((name, ""), ("", name), (source, last)):
            with suppress(InputError):
                setting = Setting(text, own, property_named(of) if of else "", value)
                if name and any(map(setting.names, sets)):
                    return setting
        known = sorted({data.property for data in sets}) + sorted({data.source for data in sets})
        raise InputError(f"{text}: expected NAME=VALUE, and the properties and sets here are {'; '.join(known)}")

    def names(self, data: DataSet) -> bool:
        own = (data.property, data.property[0]) if data.points.is_fraction else (data.property,)
        return (not self.source or data.is_named(self.source)) and self.property in ("", *own)


def _typical_weight(data: DataSet) -> float:
    name = "fraction" if data.points.is_fraction else data.property.removesuffix("_liq").removesuffix("_vap")
    return (WEIGHTS if data.points.z is None else WEIGHTS | _OF_MIXTURES).get(name, 1.0)


def _weight(setting: Setting) -> float:
    with suppress(ValueError):
        if 0 <= (weight := float(setting.value)) < 1e30:
            return weight
    raise InputError(f"{setting.text}: a weight is a number from zero up")


def _with_sigma(model: Model, data: DataSet, setting: Setting) -> DataSet:
    uncertainty = data.as_shares(model, setting.value, setting.text)
    if not (uncertainty > 0).all():
        raise InputError(f"{setting.text}: an uncertainty must be above zero")
    return data._replace(uncertainty=uncertainty, input_uncertainties={})


def _of_set(data: DataSet, weights: Sequence[Setting], is_firm: bool) -> Weighted:
    if (bad := np.any([data.uncertainty <= 0, *(u < 0 for u in data.input_uncertainties.values())], axis=0)).any():
        raise InputError(f"{data.path}, line {data.lines[bad][0]}: an uncertainty must be above zero")
    typical, unstated = _typical_weight(data), np.isnan(data.uncertainty)
    weight = np.ones(data.lines.size) if data.weights is None else data.weights
    for setting in {(own.source, own.property): own for own in weights if own.names(data)}.values():
        # Where a point states no uncertainty, a property's weight takes the place of the typical one.
        weight = weight * _weight(setting) / np.where(unstated & (not setting.source), typical, 1.0)
    if data.property in ("rho_liq", "rho_vap") and not data.input_uncertainties and "T" in data.points.given:
        data = data._replace(input_uncertainties={"T": np.where(unstated, _SATURATED_T / data.points.given["T"], 0.0)})
    uncertainty = np.where(unstated, UNIT / np.sqrt(typical), data.uncertainty)
    return Weighted(data, uncertainty, np.sqrt(weight), is_firm).subset(weight > 0)


def weighted(model: Model, sets: Sequence[DataSet], weights: Sequence[str], sigmas: Sequence[str]) -> list[Weighted]:
    """Without the points whose weight is zero. Of several --sigma for one set, the most particular holds."""
    factors = [Setting.parse("--weight", item, sets) for item in weights]
    stated = [Setting.parse("--sigma", item, sets) for item in sigmas]
    stated.sort(key=lambda own: (bool(own.source), ", block " in own.source, bool(own.property)))
    result = []
    for data in sets:
        sigma = next((own for own in reversed(stated) if own.names(data)), None)
        result.append(_of_set(_with_sigma(model, data, sigma) if sigma else data, factors, bool(sigma)))
    if not (result := [item for item in result if item.sigma.size]):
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
