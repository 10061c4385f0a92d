"""The uncertainty that a model's paper states for a property in a region."""

import numpy as np

from eosctl.arrays import Array, Mask
from eosctl.engine import interface
from eosctl.engine.boundary import CriticalPoint
from eosctl.engine.fluid import Fluid
from eosctl.engine.saturated import Saturation
from eosctl.engine.state import State
from eosctl.substances.fluid_file.records import Uncertainties
from eosctl.substances.fluid_file.schema import UNCERTAIN_PROPERTIES


def in_critical_region(critical: CriticalPoint, T: Array, rho: Array) -> Mask:
    """Papers name this region without bounding it. Here it is within 3 % of Tc and 60 % of the critical density."""
    near: Mask = (np.abs(T - critical.T) <= 0.03 * critical.T) & (np.abs(rho - critical.rho) <= 0.6 * critical.rho)
    return near


def _base(name: str) -> str:
    base = name.removesuffix("_liq").removesuffix("_vap")
    return "rho" if base == "v" else base


def may_be_stated(stated: Uncertainties | None, name: str) -> bool:
    """Whether a paper states an uncertainty of this property anywhere; with none, whether any may."""
    return _base(name) in (UNCERTAIN_PROPERTIES if stated is None else [entry.property for entry in stated.entries])


def stated_uncertainty(stated: Uncertainties, fluid: Fluid, result: State | Saturation, name: str) -> Array:
    """In percent, NaN where the paper states none."""
    if isinstance(result, State) and name.endswith(("_liq", "_vap")):
        result = fluid.saturation(T=np.where(result.q >= 0, result.T, np.nan))
    state = result if isinstance(result, State) else result.vapor if name.endswith("_vap") else result.liquid
    name = _base(name)
    if not (entries := [entry for entry in stated.entries if entry.property == name]):
        return np.full(state.T.size, np.nan)
    T, p, q = state.T, state.p, state.q
    wet = (q > 0) & (q < 1)
    critical = in_critical_region(interface.surface_of(fluid).critical, T, state.rho) & ~wet
    ordinary = ~(critical & stated.except_critical)
    single = ordinary & (np.isnan(q) | (name != "rho"))  # saturated densities have figures of their own
    regions = {
        "any": ordinary & ~(wet & (name == "rho")),
        "critical": critical,
        "saturation": q >= 0,
        "liquid": single & (state.phase == "liquid"),
        "vapor": single & (state.phase == "vapor"),
        "saturated liquid": ordinary & (q == 0),
        "saturated vapor": ordinary & (q == 1),
    }
    percent = np.full(T.size, np.nan)
    for entry in reversed(entries):
        applies = regions[entry.region] & (interface.codes(state) == 0)
        applies &= (T >= entry.T_min) & (T <= entry.T_max) & (p >= entry.p_min) & (p <= entry.p_max)
        percent[applies] = entry.percent
    return percent
