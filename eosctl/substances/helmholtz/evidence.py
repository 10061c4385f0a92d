"""The state that a row of a file is in, where its label or its measured value outweighs what its inputs give.

A model's phase boundary is a little off the true one. A liquid that was measured just beside it must be compared with
the model's liquid, even if the model's vapour is stable there.
"""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING

import numpy as np

from eosctl.arrays import Array, Mask
from eosctl.engine import interface, status
from eosctl.engine.boundary import CriticalPoint
from eosctl.engine.fluid import Fluid
from eosctl.engine.request import FlashOptions
from eosctl.engine.saturated import Saturation
from eosctl.engine.state import PHASES, State
from eosctl.engine.surface import ROUNDING, Surface
from eosctl.engine.transport_values import models_for
from eosctl.substances.substance import Flag, Inputs
from eosctl.tables.derivatives import side_of
from eosctl.tables.quantities import EDGES, quality_of

if TYPE_CHECKING:
    from eosctl.engine.blend.edges import Edge

LABEL_BAND = 0.01  # with no measured value to confirm it, a label counts this close (relative) to the vapour pressure
BESIDE = 0.1  # a measurement this close to it may belong to the other side
_FAR = 0.1  # relative: only a phase that misses a measured value by more may be the wrong phase
_SAME_PHASE = 0.5  # the two phases differ by more (relative) in nearly any property, and a model and its data by less
_ROUNDED_DENSITY = 2e-3  # relative: how far rounding may put a saturated density inside the dome
# How far (relative) a saturated point may lie above an equation's critical point, and be compared with that. The
# critical temperatures of good papers differ by as much, and the vapour pressure changes seven times as fast.
_JUST_ABOVE = {"T": 5e-4, "p": 3.5e-3}

Flags = Mapping[Flag, Mask]


def _exists(state: State) -> Mask:
    return interface.codes(state) <= status.EXTRAPOLATED


def _is(state: State, phase: str) -> Mask:
    return np.asarray(interface.phase_codes(state) == PHASES.index(phase))


def _by_label(fluid: Fluid, given: Mapping[str, Array], label: Array, options: FlashOptions) -> tuple[State, Flags]:
    T, p, stable = given["T"], given["p"], interface.solve(fluid, given, options)
    if not interface.surface_of(fluid).boundary_is_cheap:  # then it is found only where it can matter
        label = np.where((_is(stable, "liquid") == label) & np.isnan(stable.q), np.nan, label)
    p_sat = fluid.state(T=T, q=1 - label, extrapolate=True).p  # for a blend, on the side of that phase
    on_line = interface.codes(stable) == status.SATURATION_LINE
    differs = ~np.isnan(label + p_sat) & (on_line | (_exists(stable) & (label != (p > p_sat))))
    state = stable
    for side, phase in enumerate(("vapor", "liquid")):
        if (near := differs & (label == side) & (np.abs(p / p_sat - 1) <= LABEL_BAND)).any():
            own = interface.solve(fluid, {"T": np.where(near, T, np.nan), "p": p}, options._replace(phase=phase))
            # Near the critical point the branch may end before it gets that far.
            state, differs = interface.either(_exists(own), own, state), differs & ~_exists(own)
    return state, {Flag.MISLABELLED: differs & _exists(stable)}


class _AtPressure:
    """One property at some T and p."""

    def __init__(self, fluid: Fluid, inputs: Inputs, options: FlashOptions) -> None:
        assert inputs.measured
        self._fluid, self._given, self._options = fluid, inputs.given, options
        self._name, self._values = inputs.measured
        self._label = self._values * np.nan if inputs.liquid is None else inputs.liquid
        self._stable = interface.solve(fluid, inputs.given, options)

    def _branch(self, phase: str, fluid: Fluid | None = None) -> State:
        return interface.solve(fluid or self._fluid, self._given, self._options._replace(phase=phase))

    def _miss(self, state: State) -> Array:
        return np.asarray(np.nan_to_num(np.abs(getattr(state, self._name) / self._values - 1), nan=np.inf))

    def of_pure_fluid(self) -> tuple[State, Flags]:
        # A vapour-only model has no liquid to compare, but the one that bounds it has.
        bound = interface.bounding(self._fluid)
        p, p_sat = self._given["p"], interface.surface_of(bound).saturated(self._given["T"], "p").dense
        state, label = self._by_vapor_pressure(bound, p, p_sat), self._label
        liquid, vapor = _is(state, "liquid"), _is(state, "vapor")
        mislabelled = ((label == 1) & ~liquid & (p < p_sat)) | ((label == 0) & ~vapor & (p > p_sat))
        far = (liquid & (p < p_sat * (1 - BESIDE))) | (vapor & (p > p_sat * (1 + BESIDE)))
        return state, {Flag.MISLABELLED: mislabelled & _exists(state), Flag.FAR_FROM_STABLE: far}

    def _by_vapor_pressure(self, bound: Fluid, p: Array, p_sat: Array) -> State:
        """A label or a density tells the phase; or else, near the vapour pressure, the branch that comes nearer.

        Where a label names the phase that is not stable, either it or the pressure is wrong. The value decides.
        """
        stable, near = self._stable, np.abs(p - p_sat) < BESIDE * p_sat
        is_liquid = self._label  # 1, 0, or NaN while nothing has told
        if self._name in ("rho", "v"):
            rho = self._values if self._name == "rho" else 1 / self._values
            is_liquid = np.where(np.isnan(is_liquid), rho > interface.surface_of(bound).critical.rho, is_liquid)
        against_model = ((is_liquid == 1) & (p < p_sat)) | ((is_liquid == 0) & (p >= p_sat))
        if not (against_model | (near & np.isnan(is_liquid)) | ~_exists(stable)).any():
            return stable
        liquid, vapor = self._branch("liquid"), self._branch("vapor")
        misses = self._miss(liquid if bound is self._fluid else self._branch("liquid", bound)), self._miss(vapor)
        is_liquid = np.where(np.isnan(is_liquid) & near, misses[0] < misses[1], is_liquid)
        own, own_miss = interface.either(is_liquid == 1, liquid, vapor), np.where(is_liquid == 1, *misses)
        mislabelled = against_model & ~np.isnan(self._label) & (self._miss(stable) < np.minimum(own_miss, _SAME_PHASE))
        mislabelled &= ~near | (own_miss > _FAR)  # near the critical point the phases are alike, and the label stands
        is_told = ~np.isnan(is_liquid) & (p_sat > 0) & ~mislabelled
        return interface.either(is_told & (_exists(own) | ~near), own, stable)

    def of_mixture(self) -> tuple[State, Flags]:
        """With no one vapour pressure, it is the stable state, unless the value is plainly a metastable phase's."""
        state, label = self._stable, self._label
        metastable = (state.q >= 0) | (self._miss(state) > _FAR)
        if metastable.any():
            liquid, vapor = self._branch("liquid"), self._branch("vapor")
            confirmed = ((label == 1) & (self._miss(liquid) < _FAR)) | ((label == 0) & (self._miss(vapor) < _FAR))
            is_liquid = np.where(confirmed, label == 1, self._miss(liquid) < self._miss(vapor))
            own = interface.either(is_liquid, liquid, vapor)
            metastable &= self._miss(own) < np.minimum(self._miss(state), _SAME_PHASE)
            metastable &= ~(np.abs(own.rho / state.rho - 1) < 1e-6)  # which is the stable state once more
            state = interface.either(metastable, own, state)
        mislabelled = ((label == 1) & _is(state, "vapor")) | ((label == 0) & _is(state, "liquid"))
        return state, {Flag.MISLABELLED: mislabelled, Flag.METASTABLE: metastable}


def _at_density(fluid: Fluid, given: Mapping[str, Array], name: str, options: FlashOptions) -> State:
    """A density that rounding puts just inside the dome is still one phase, and so is any with a transport property."""
    if models_for([name]):
        return interface.unsplit(fluid, given)
    state = interface.solve(fluid, given, options)
    wet = (state.q > 0) & (state.q < 1)
    edge = fluid.state(T=np.where(wet, given["T"], np.nan), q=np.round(state.q), extrapolate=True).rho
    beside = np.abs(given["rho"] / edge - 1) < _ROUNDED_DENSITY
    possible = (given["T"] > 0) & (given["rho"] >= 0)
    return interface.either((beside | ~_exists(state)) & possible, interface.unsplit(fluid, given), state)


def is_just_critical(surface: Surface, given: Mapping[str, Array], critical: CriticalPoint | None = None) -> Mask:
    """The saturated points of a pure fluid that lie at its critical point, or at another one, or just above it."""
    ((name, values),) = given.items()
    if not surface.has_dome:
        return np.zeros(values.size, bool)
    excess = values / getattr(critical or surface.critical, name) - 1
    return np.asarray((excess > -ROUNDING) & (excess <= _JUST_ABOVE[name]))


def nearest_edge(surface: Surface, given: Mapping[str, Array], name: str, values: Array) -> tuple[Edge, Mask]:
    """A mixture may have two dew points on one line."""
    from eosctl.engine.blend.edges import Edge

    ((line, level),) = given.items()
    return Edge.nearest(surface, line, level, quality_of(name), name, values)


def _saturated(fluid: Fluid, inputs: Inputs, options: FlashOptions) -> tuple[Saturation, Flags]:
    """What was measured on one phase does not fail for want of the other."""
    assert inputs.measured
    surface, (name, values), ((line, level),) = interface.surface_of(fluid), inputs.measured, inputs.given.items()
    one_sided = bool(side_of(name)) or name in (*EDGES, "surface_tension") or name.startswith(("x_", "y_"))
    if one_sided and not surface.boundary_is_cheap:
        edge, unstable = nearest_edge(surface, inputs.given, name, values)
        return Saturation(edge, edge), {Flag.METASTABLE: unstable, Flag.OTHER_EDGE: edge.q == 1 - quality_of(name)}
    at = np.where(is_just_critical(surface, inputs.given), getattr(surface.critical, line), level)
    above = level > at * (1 + ROUNDING)
    both = interface.saturate(fluid, {line: at}, options)
    codes = interface.codes((both.liquid, both.vapor)[quality_of(name)] if one_sided else both)
    codes = np.maximum(codes, above * np.int8(status.EXTRAPOLATED))
    return Saturation(both.liquid, both.vapor, codes=codes), {Flag.JUST_CRITICAL: above}


def by_evidence(fluid: Fluid, inputs: Inputs, options: FlashOptions) -> tuple[State | Saturation, Flags]:
    given = inputs.given
    if not inputs.measured:
        assert inputs.liquid is not None
        return _by_label(fluid, given, inputs.liquid, options)
    if len(given) == 1:
        return _saturated(fluid, inputs, options)
    if set(given) == {"T", "p"}:
        measured = _AtPressure(fluid, inputs, options)
        return measured.of_mixture() if interface.surface_of(fluid).equation.is_mixture else measured.of_pure_fluid()
    if set(given) == {"T", "rho"}:
        return _at_density(fluid, given, inputs.measured[0], options), {}
    return interface.solve(fluid, given, options), {}
