"""The transport properties of some states, and why a state has none. The models, in `transport/`, load on first use."""

from __future__ import annotations

from collections.abc import Iterable
from typing import NamedTuple, Protocol

import numpy as np

from eosctl.arrays import Array, Codes, Mask
from eosctl.engine import status
from eosctl.engine.equations.equation import Equation
from eosctl.engine.variables import FLAT, Show, Variables
from eosctl.errors import FluidError

# The models that each property rests on.
MODELS = {
    "viscosity": ("viscosity",),
    "conductivity": ("conductivity",),
    "kinematic_viscosity": ("viscosity",),
    "diffusivity": ("conductivity",),
    "Pr": ("viscosity", "conductivity"),
    "surface_tension": ("surface_tension",),
}


class TransportModel(Protocol):
    def __call__(self, at: Variables) -> Array:
        """In SI; NaN where it has none."""

    def out_of_range(self, at: Variables) -> Mask: ...


class Transport(NamedTuple):
    viscosity: TransportModel | None = None
    conductivity: TransportModel | None = None
    surface_tension: TransportModel | None = None
    estimates: tuple[str, ...] = ()  # those of the three that rest on little or no data for this fluid
    caveat: str = ""  # why a liquid is out of their range, if that is not for its T and p


class TransportValues(NamedTuple):
    values: Array
    codes: Codes  # OK also where the property does not exist, as viscosity in two phases


def models_for(names: Iterable[str]) -> list[str]:
    """Of any properties, such as `Pr_liq`."""
    bases = (name.removesuffix("_liq").removesuffix("_vap") for name in names)
    return list(dict.fromkeys(model for base in bases for model in MODELS.get(base, ())))


def evaluate(transport: Transport, equation: Equation, at: Variables, name: str, extrapolate: bool) -> TransportValues:
    if not (model := getattr(transport, name)):
        whose = "a component of this blend" if equation.is_mixture else "this fluid"
        raise FluidError(f"{whose} has no model of {name.replace('_', ' ')}")
    exists, values = at.q >= 0 if name == "surface_tension" else at.stiffness > FLAT, model(at)
    outside = exists & model.out_of_range(at)
    codes = outside * np.int8(status.EXTRAPOLATED if extrapolate else status.OUT_OF_RANGE)
    codes[exists & np.isnan(values) & (codes != status.OUT_OF_RANGE)] = status.NO_SOLUTION
    return TransportValues(np.where(codes > status.EXTRAPOLATED, np.nan, values), codes)


def cause(transport: Transport, equation: Equation, at: Variables, name: str, code: int, show: Show, flag: str) -> str:
    """For one state."""
    where, words = f"T = {show('T', at.T[0])} and p = {show('p', at.p[0])}", name.replace("_", " ")
    if code != status.OUT_OF_RANGE:
        return f"the {words} model has no finite, positive value at {where}"
    if transport.caveat and (name == "surface_tension" or at.rho[0] > equation.rho_r):
        return f"the {words} would be an estimate, and {transport.caveat}; {flag} computes it anyway"
    return f"{where} are outside the range of the {words} model; {flag} computes it anyway"
