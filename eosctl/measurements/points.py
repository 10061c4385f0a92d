"""Values from outside a model, printed or measured, and what the model gives for them."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from eosctl.arrays import Array, Codes, Mask
from eosctl.engine import interface, status
from eosctl.engine.boundary import CriticalPoint
from eosctl.engine.request import FlashOptions
from eosctl.engine.saturated import Saturation
from eosctl.engine.state import State
from eosctl.engine.surface import ROUNDING
from eosctl.engine.transport_values import models_for
from eosctl.engine.variables import ideal_gas
from eosctl.engine.virial import virials
from eosctl.measurements.mixture_states import measured_edge, measured_phase, mixture_virials
from eosctl.substances.pure.model import Model
from eosctl.tables.quantities import FIXED, VIRIAL

DILUTE = (*VIRIAL, "cp0")
EDGES = ("p_bubble", "p_dew", "T_bubble", "T_dew")
BESIDE = 0.1  # a measurement this close (relative) to the model's vapour pressure may belong to the other side
# How far (relative) a saturated point may lie above an equation's critical point, and be compared with that. The
# critical temperatures of good papers differ by as much, and the vapour pressure changes seven times as fast.
_JUST_ABOVE = {"T": 5e-4, "p": 3.5e-3}
_SAME_PHASE = 0.5  # the two phases differ by more (relative) in nearly any property, and a model and its data by less


class Points(NamedTuple):
    """One property at some states, in molar SI."""

    name: str
    given: dict[str, Array]  # two inputs; T or p alone for saturation; T alone for DILUTE; none for the critical point
    values: Array
    liquid: Array | None = None  # for measurements at T and p: 1 for a liquid, 0 for a vapour, NaN if not stated
    z: Array | None = None  # of a mixture without fractions: a row of mole fractions for each component

    @property
    def is_fraction(self) -> bool:
        """Whether it is a phase's composition, `x_NAME` or `y_NAME`."""
        return self.name.startswith(("x_", "y_"))

    @property
    def kind(self) -> str:
        if self.name in FIXED:
            return "ideal" if self.name in ("h0", "s0") else "critical"
        return "state" if len(self.given) == 2 else "dilute" if self.name in DILUTE else "saturation"

    def subset(self, keep: np.ndarray) -> Points:
        given = {name: values[keep] for name, values in self.given.items()}
        liquid, z = (None if own is None else own[..., keep] for own in (self.liquid, self.z))
        return Points(self.name, given, self.values[keep], liquid, z)


class Computed(NamedTuple):
    values: Array
    codes: Codes
    state: State | Saturation | None = None
    metastable: Mask | None = None  # of a mixture: where the model has another phase than the one that was measured


def at_critical_point(model: Model, points: Points, critical: CriticalPoint | None = None) -> Mask:
    """The saturated points of a pure fluid that lie at its critical point, or at another one, or just above it."""
    if model.composition.is_mixture or points.kind != "saturation" or not model.surface.has_boundary:
        return np.zeros(points.values.size, bool)
    ((name, values),) = points.given.items()
    excess = values / getattr(critical or model.surface.critical, name) - 1
    return np.asarray((excess > -ROUNDING) & (excess <= _JUST_ABOVE[name]))


def _at_density(model: Model, T: Array, rho: Array) -> State:
    """A printed density that rounding puts just inside the dome is still one phase."""
    state = model.fluid.state(T=T, rho=rho, extrapolate=True)
    bare = interface.bare_state(model.surface, T, rho)
    edge = model.fluid.state(T=T, q=np.round(np.nan_to_num(state.q)), extrapolate=True).rho
    beside = (state.q > 0) & (state.q < 1) & (np.abs(rho / edge - 1) < 2e-3)
    return interface.either(
        (beside | (interface.codes(state) > status.EXTRAPOLATED)) & (T > 0) & (rho >= 0), bare, state
    )


def _miss(state: State, points: Points) -> Array:
    computed: Array = getattr(state, points.name)
    return np.nan_to_num(np.abs(computed / points.values - 1), nan=np.inf)


def _on_own_branch(model: Model, points: Points) -> State:
    """A measured point across the model's saturation line is compared with the phase that it was measured in.

    Where its label names the phase that is not stable, either the label or the pressure is wrong. The value decides.
    """
    T, p = points.given["T"], points.given["p"]
    bound = model.vapor_of or model  # a vapour-only model has no liquid to compare, but the one that bounds it has
    stable = interface.solve(model.fluid, points.given, FlashOptions(True))
    bubble, dew = bound.surface.saturated(T, "p")
    near = (p > dew * (1 - BESIDE)) & (p < bubble * (1 + BESIDE))
    side = label = points.liquid if points.liquid is not None else T * np.nan
    if points.name in ("rho", "v"):  # a density shows its own phase, however far off the model's line is
        rho = points.values if points.name == "rho" else 1 / points.values
        side = np.where(np.isnan(label), rho > bound.surface.critical.rho, label)
    p_sat = np.where(side == 1, bubble, dew)
    across = (side == (p < p_sat)) & (p_sat > 0)
    if not (across | (near & np.isnan(side)) | (interface.codes(stable) > status.EXTRAPOLATED)).any():
        return stable
    liquid, vapor = (
        interface.solve(model.fluid, points.given, FlashOptions(True, phase)) for phase in ("liquid", "vapor")
    )
    any_liquid = interface.solve(bound.fluid, points.given, FlashOptions(True, "liquid")) if model.vapor_of else liquid
    side = np.where(np.isnan(side) & near, _miss(any_liquid, points) < _miss(vapor, points), side)
    own = interface.either(side == 1, liquid, vapor)
    own_miss = np.where(side == 1, _miss(any_liquid, points), _miss(vapor, points))
    mislabelled = across & ~np.isnan(label) & (_miss(stable, points) < np.minimum(own_miss, _SAME_PHASE))
    mislabelled &= ~near | (own_miss > BESIDE)  # near the critical point the phases are alike, and the label stands
    exists = interface.codes(own) <= status.EXTRAPOLATED
    return interface.either(~np.isnan(side) & (p_sat > 0) & (exists | ~near) & ~mislabelled, own, stable)


def _of_mixture(model: Model, points: Points) -> Computed:
    """At a composition for each point, or at one that has no envelope."""
    name, given, metastable = points.name, points.given, None
    if points.kind == "dilute":
        outside = model.surface.range_status(given["T"], 0 * given["T"]) > 0
        return Computed(mixture_virials(model, name, given["T"]), outside * np.int8(status.EXTRAPOLATED))
    if points.kind == "saturation":
        edge, metastable = measured_edge(model, name, given, points.values)
        values = edge.value(name, state := edge.state())
    else:
        if "p" in given:
            label = points.values * np.nan if points.liquid is None else points.liquid
            state, metastable = measured_phase(model, name, given, points.values, label)
        else:
            state = interface.solve(model.fluid, given, FlashOptions(True))
        values = getattr(state, name)
    base = name.removesuffix("_liq").removesuffix("_vap")
    return Computed(values, interface.codes(interface.judged_for(state, [base])).copy(), state, metastable)


def compute(model: Model, points: Points) -> Computed:
    """Extrapolating where need be. The codes say where it was, and where there is no value."""
    model = model.at_points(points.z)
    fluid, given, name, size = model.fluid, points.given, points.name, points.values.size
    state: State | Saturation | None = None
    codes, metastable = np.zeros(size, np.int8), None
    with np.errstate(all="ignore"):
        if points.z is not None or (
            model.composition.is_mixture and set(given) == {"T", "p"} and not model.surface.has_boundary
        ):
            values, codes, state, metastable = _of_mixture(model, points)
        elif points.kind == "critical":
            known = dict(zip(("T_critical", "p_critical", "rho_critical"), model.surface.critical, strict=True))
            values = np.full(
                size, (known.get(name) or model.acentric_factor()) if model.surface.has_boundary else np.nan
            )
        elif points.kind == "ideal":
            values = getattr(ideal_gas(model.equation, given["T"], given.get("p", given["T"] * np.nan)), name[0])
        elif points.kind == "dilute":
            T, limits = given["T"], model.surface.limits
            values = virials(model.equation, np.where(T > 0, T, np.nan))[name]
            codes[(T < limits.T_min * (1 - ROUNDING)) | (T > limits.T_max * (1 + ROUNDING))] = status.EXTRAPOLATED
        else:
            if points.kind == "saturation":
                state = fluid.saturation(T=given.get("T"), p=given.get("p"), extrapolate=True)
            elif set(given) == {"T", "rho"} and models_for([name]):  # the papers' tables take it as one phase
                state = interface.bare_state(model.surface, given["T"], given["rho"])
            elif set(given) == {"T", "rho"}:
                state = _at_density(model, given["T"], given["rho"])
            elif set(given) == {"T", "p"}:
                state = _on_own_branch(model, points)
            else:
                state = interface.solve(fluid, given, FlashOptions(True))
            values, own = getattr(state, name), state
            if isinstance(state, Saturation) and name.endswith(("_bubble", "_liq", "_dew", "_vap")):
                own = state.liquid if name.endswith(("_bubble", "_liq")) else state.vapor
            codes = interface.codes(interface.judged_for(own, [name])).copy()
    codes[np.isnan(values) & (codes <= status.EXTRAPOLATED)] = status.NO_SOLUTION
    return Computed(values, codes, state, metastable)
