"""What the results of a Helmholtz fluid would not show by themselves: why one is empty, or what an input means."""

from __future__ import annotations

from collections.abc import Collection, Iterator, Mapping

import numpy as np

from eosctl.arrays import Array
from eosctl.engine import interface, status
from eosctl.engine.saturated import Saturation
from eosctl.engine.state import State
from eosctl.engine.surface import Surface
from eosctl.substances.substance import Substance
from eosctl.tables.derivatives import is_of_saturation, side_of

_CRITICAL_T, _CRITICAL_P = 0.05, 2e-3  # K and relative: a critical point that is printed to four and three digits
_EMPTY = {
    "superheat": "for a liquid, and where the pressure has no dew point; subcooling and phase tell which",
    "subcooling": "for a vapour, and where the pressure has no bubble point; superheat and phase tell which",
    "T_dew": "where the pressure has no dew point, as above the critical pressure or the cricondenbar",
}


def _is_empty(result: State | Saturation, name: str) -> bool:
    """At any point that has not failed."""
    return bool((np.isnan(getattr(result, name)) & (interface.codes(result) <= status.EXTRAPOLATED)).any())


def on_inputs(
    substance: Substance, surface: Surface, given: Mapping[str, Array], state: State, system: str
) -> Iterator[str]:
    for name in ("p_sat", "p_bubble", "p_dew"):
        if name in given and "q" not in given:
            yield f"{name} fixes the temperature, at which it is the vapour pressure; for the pressure itself, give p"
    if set(given) != {"T", "p"} or not surface.has_dome:
        return
    rho_c = surface.critical.rho
    for T_c, p_c in (surface.critical[:2], (surface.limits.T_critical, surface.limits.p_critical)):
        near = (np.abs(given["T"] - T_c) <= _CRITICAL_T) & (np.abs(given["p"] - p_c) <= _CRITICAL_P * p_c)
        if (np.abs(state.rho[near] - rho_c) > 0).any():
            densities = dict.fromkeys(substance.formatter(each, digits=4)("rho", rho_c) for each in (system, "mass"))
            yield (
                "at the critical point the last digits of T and p decide the density and the phase;"
                f" the critical density is {' or '.join(densities)}, and T with rho fixes that state"
            )


def on_states(surface: Surface, given: Collection[str], state: State, names: Collection[str]) -> Iterator[str]:
    if "q" not in given and (wet := [name for name in names if is_of_saturation(name) or name == "surface_tension"]):
        yield f"{', '.join(wet)}: only saturated and two-phase states have a value; see `eosctl sat` and --sat"
    if "phase" in names:
        return
    if not {"superheat", "subcooling"} <= set(names):  # together they show the phase
        yield from (
            f"{name} is empty {where}" for name, where in _EMPTY.items() if name in names and _is_empty(state, name)
        )
    may_hide_two = surface.equation.is_mixture and set(given) == {"T", "p"} and not {"q", "q_molar"} & set(names)
    if may_hide_two and np.any(state.q * (1 - state.q) > 0):
        yield "some T and p give liquid and vapour, and the results are of both together; --props phase or q shows it"


def on_result(substance: Substance, surface: Surface, result: State | Saturation, name: str) -> Iterator[str]:
    blend, is_state, melting = substance.identity.name, isinstance(result, State), surface.limits.melting
    if name in ("T_melt", "p_melt") and not melting:
        yield f"{substance.label} has no melting line, so T_melt and p_melt are empty"
    elif name in ("T_melt", "p_melt") and melting and melting.estimated:
        yield f"the melting line of {substance.label} is an estimate; see `eosctl info`"
    if not surface.equation.is_mixture:
        return
    if (name in ("T_sat", "p_sat") or (name in ("T", "p") and not is_state)) and _is_empty(result, name):
        yield f"{blend} has a glide, so {name} is empty; use T_bubble, T_dew, p_bubble and p_dew"
    elif name in ("h0", "s0") and not is_state and _is_empty(result, name):
        yield f"{name} is empty where the glide of {blend} leaves T or p open; see `eosctl state` with q=0 or q=1"
    elif name in ("dpdT", "dT/dp", "c_sat_liq", "c_sat_vap"):
        yield f"{name} is defined for pure fluids only, and is empty for {blend}"
    elif is_state and is_of_saturation(name) and not side_of(name):
        yield f"{name} is empty for a state of {blend}, whose phases differ in composition; see `eosctl sat`"
