"""What the other packages may use of a Fluid and a State beyond their public members."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from copy import copy
from typing import Any, TypeVar

import numpy as np

from eosctl.arrays import Array, Codes, Index, Mask
from eosctl.engine import status
from eosctl.engine import transport_values as transport
from eosctl.engine.fluid import Fluid
from eosctl.engine.request import FlashOptions
from eosctl.engine.saturated import Saturation
from eosctl.engine.state import State
from eosctl.engine.surface import Surface
from eosctl.engine.variables import Show, Variables, homogeneous

Result = TypeVar("Result", bound=State | Saturation)


def solve(fluid: Fluid, given: Mapping[str, Any], options: FlashOptions) -> State:
    """`Fluid.state`, for inputs whose names are known only at run time, and without its shortcut for scalars."""
    return fluid._solve(dict(given), options)


def saturate(fluid: Fluid, given: Mapping[str, Any], options: FlashOptions) -> Saturation:
    """Likewise `Fluid.saturation`."""
    return Saturation(*(solve(fluid, {**given, "q": q}, options) for q in (0.0, 1.0)))


def surface_of(fluid: Fluid) -> Surface:
    return fluid._surface


def bounding(fluid: Fluid) -> Fluid:
    """The model whose vapour pressure bounds a vapour-only one; else the fluid itself."""
    other = fluid._surface.limits.vapor_of
    return Fluid(fluid.name, other[0], other[1], fluid.reference) if other else fluid


def codes(result: State | Saturation) -> Codes:
    """Each point's place in `status.WORDS`."""
    return result._codes


def phase_codes(state: State) -> Codes:
    """Each point's place in `state.PHASES`."""
    with np.errstate(all="ignore"):
        return state._phase_codes()


def fractions(state: State, name: str, by_mass: bool) -> Array:
    """`x_NAME`, `y_NAME` or `z_NAME`."""
    return state._fractions(name, by_mass)


def coexisting(state: State) -> Saturation:
    """The phases of saturated and two-phase states; NaN for all others."""
    phases = Saturation(*state._coexisting)
    if state._surface.equation.is_mixture:  # whose phases are two different substances
        phases._known["h_fg"] = state._at.T * np.nan
    return phases


def among(fluid: Fluid, points: Index | slice) -> Fluid:
    """For some points, if it has a composition for each."""
    surface = fluid._surface.take(points)
    return fluid if surface is fluid._surface else Fluid(fluid.name, fluid.model, surface, fluid.reference)


def judged_for(result: Result, names: Sequence[str]) -> Result:
    """The same values, with the statuses that some transport properties give where the state itself has none."""
    if not transport.models_for(names):
        return result
    codes, other = result._codes, copy(result)
    for name in names:
        state: State | Saturation = result
        if isinstance(state, State) and name.endswith(("_liq", "_vap")):
            state = coexisting(state)
        if isinstance(state, Saturation):
            state = state.vapor if name.endswith("_vap") else state.liquid
        for model in transport.models_for([name]):
            codes = np.where(codes > status.EXTRAPOLATED, codes, np.maximum(codes, state._transport(model).codes))
    vars(other).update(_codes=codes, _known={key: value for key, value in result._known.items() if key != "status"})
    return other


def why_no_transport(state: State, name: str, code: int, show: Show) -> str:
    return transport.cause(
        state._surface.transport, state._surface.equation, state._at, name, code, show, "--extrapolate"
    )


def reference_offsets(fluid: Fluid, reference: str) -> tuple[float, float]:
    """What must be added to h and s to meet a convention."""
    return fluid._reference_offsets(reference)


def either(choice: Mask, chosen: State, other: State) -> State:
    states = Variables(*(np.where(choice, *pair) for pair in zip(chosen._at, other._at, strict=True)))
    return State(other._surface, states, np.where(choice, chosen._codes, other._codes), other.shape, other._extrapolate)


def bare_state(surface: Surface, T: Array, rho: Array, p: Array | None = None) -> State:
    """The equation's values at T and rho, with no question of phase, range or stability. `p` replaces its own."""
    with np.errstate(all="ignore"):
        states = homogeneous(surface.equation, T, rho)
    return State(surface, states if p is None else states._replace(p=p), np.zeros(T.size, np.int8), T.shape)


def unsplit(fluid: Fluid, given: Mapping[str, Array]) -> State:
    """The same at T with rho or v."""
    return bare_state(fluid._surface, given["T"], given["rho"] if "rho" in given else 1 / given["v"])
