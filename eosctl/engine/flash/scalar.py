"""One ordinary state, by the array path's formulas on floats, which spares numpy's overhead.

It never refuses. Whatever is near a limit, the phase boundary or the critical point, or does not converge at once, is
left to the array path. So is a blend in two phases, or where a further phase may form.
"""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from bisect import bisect
from collections.abc import Callable
from typing import Any

import numpy as np

from eosctl.engine import density
from eosctl.engine.boundary import MARGIN
from eosctl.engine.flash.acceptance import reproduces
from eosctl.engine.flash.newton import iteration as newton
from eosctl.engine.flash.newton.starting_values import IsentropeStarts, IsobarStarts, table_for
from eosctl.engine.pure.dome import Dome, lever_rule, saturated_phase
from eosctl.engine.request import InputPair
from eosctl.engine.surface import Surface
from eosctl.engine.variables import Variables, homogeneous

Float = Any  # what the shared formulas take for an array
_CLEAR = 1e-6  # relative: far enough from an edge that rounding does not decide the side
_CLEAR_RHO = 1e-8  # the same for a liquid's density, in which 1e-6 would be a kilopascal
_LEAST_Q = 1e-4  # below it, the tie line through h and s is nearly a double root
_STIFF = 1e-3  # a softer state is near the critical point
_ABOVE_MELTING = 1.02  # of T; more than the steps of the table of melting temperatures
_ISOTHERMS = 1024  # across a blend's envelope; a state within one step of it, about 0.3 K, counts as near
_STEPS = 8
_SETTLED = 1e-12  # a change in T, rho and Z that is not worth an evaluation: the saturation curve is no more exact


class _Unusual(Exception):
    pass


def _require(condition: object) -> None:
    if not condition:
        raise _Unusual


class _Scalars(ABC):
    """The states of one phase."""

    def __init__(self, surface: Surface) -> None:
        self._surface, self._equation, self._limits = surface, surface.equation, surface.limits
        self._T_hot, self._p_high = (top * (1 + MARGIN) for top in surface.boundary.highest)
        self._safe = [values.tolist() for values in surface.safe_densities]
        self._floor = [values.tolist() for values in surface.melting_floor] if surface.limits.melting else None

    @abstractmethod
    def _branch(self, T: Float, p: Float) -> tuple[Float, Float, Float]:
        """Below `_T_hot`: a start for the stable density, and the two that it must lie between."""

    @abstractmethod
    def _is_outside(self, at: Variables) -> bool:
        """Below `_T_hot`: whether a state is clear of the two-phase region."""

    @abstractmethod
    def on_isobar(self, p: Float, value: Float, name: str) -> Variables: ...

    def _one_phase(self, at: Variables) -> Variables:
        """The acceptance of a state that is known to be outside the boundary, with room to spare."""
        T, p, limits = at.T, at.p, self._limits
        _require(limits.T_min < T < limits.T_max and 0 < p < limits.p_max and at.stiffness > _STIFF and at.cv > 0)
        _require(0 < at.rho < self._safe[1][bisect(self._safe[0], T)])
        if self._floor:
            pressures, temperatures = self._floor
            _require(T > _ABOVE_MELTING * temperatures[min(bisect(pressures, p), len(pressures) - 1)])
        return at

    def T_p(self, T: Float, p: Float) -> Variables:
        equation = self._equation
        start, lowest, highest = (
            self._branch(T, p) if T < self._T_hot else (density.hot_start(equation, T, p, True), 0.0, np.inf)
        )
        tau, delta, target = equation.T_r / T, start / equation.rho_r, p / (equation.R * T * equation.rho_r)
        for _ in range(_STEPS):
            before, (_, _, delta, last_step) = delta, density.step(equation, tau, delta, target)
            if abs(delta - before) <= last_step * before:
                at = homogeneous(equation, T, delta * equation.rho_r)
                _require(lowest < at.rho < highest and reproduces(at, "p", p, equation.R))
                return self._one_phase(at._replace(p=p))
        raise _Unusual

    def _newton(self, pair: InputPair, x: Float, y: Float, T: Float, rho: Float) -> Variables:
        equation, (first, second), last = self._equation, pair, False
        for _ in range(_STEPS):
            T, rho = float(T), float(rho)  # a model's constants may be numpy's
            at = homogeneous(equation, T, rho)
            dT, drho, size = newton.step(at, equation.R, pair, x, y)
            if last or size * (1 + abs(at.stiffness)) <= _SETTLED:
                _require(reproduces(at, first, x, equation.R) and reproduces(at, second, y, equation.R))
                at = at._replace(**({first: x} if second == "u" else {first: x, second: y}))
                _require(T >= self._T_hot or self._is_outside(at))
                return self._one_phase(at)
            last = bool(size <= newton.LAST_STEP)
            # A gas's p is linear in T and rho, and its s in their logarithms.
            T, rho = (T * (1 + dT), rho * (1 + drho)) if first == "p" else (T * math.exp(dT), rho * math.exp(drho))
        raise _Unusual

    def _beside_ends(self, p: Float, value: Float, name: str, ends: list[Float]) -> Variables:
        """On an isobar, whose saturated values are `ends`."""
        return self._newton(("p", name), p, value, *table_for(self._surface, IsobarStarts, name)(p, value, ends))


class _Pure(_Scalars):
    def __init__(self, surface: Surface, dome: Dome) -> None:
        super().__init__(surface)
        self._dome, self._curve = dome, dome.main

    def _saturation(self, T: Float) -> list[Float]:
        """p, then rho, h and s of the liquid and the vapour, and the liquid's stiffness."""
        _require(self._limits.T_min < T < min(self._curve.T_high, self._limits.T_max))
        return self._curve.at_point(T)

    def _T_sat(self, p: Float) -> Float:
        _require(self._curve.p_low < p < self._curve.p_high)
        return self._curve.temperature(p)

    def _branch(self, T: Float, p: Float) -> tuple[Float, Float, Float]:
        p_sat, rho_liq, rho_vap, *_, stiffness = self._saturation(T)
        _require(abs(p / p_sat - 1) > _CLEAR)
        if p > p_sat:
            return density.liquid_start(self._equation, T, p, p_sat, rho_liq, stiffness), rho_liq * (1 - _CLEAR), np.inf
        return density.vapor_start(self._equation, T, p, p_sat, rho_vap), 0.0, rho_vap

    def _is_outside(self, at: Variables) -> bool:
        _, liquid, vapor, *_ = self._saturation(at.T)
        return not vapor * (1 - _CLEAR) < at.rho < liquid * (1 + _CLEAR_RHO)

    def _wet(self, T: Float, curve: list[Float], q: Float) -> Variables:
        _require(_CLEAR < q < 1 - _CLEAR and curve[0] < self._limits.p_max)
        return lever_rule(T, q, *curve[:7])

    def T_q(self, T: Float, q: Float) -> Variables:
        curve = self._saturation(T)
        if q not in (0, 1):
            return self._wet(T, curve, q)
        _require(curve[0] < self._limits.p_max)
        return saturated_phase(self._equation, T, curve[1 + int(q)], curve[0], q)

    def p_q(self, p: Float, q: Float) -> Variables:
        return self.T_q(self._T_sat(p), q)._replace(p=p)

    def T_rho(self, T: Float, rho: Float) -> Variables:
        if T < self._T_hot:
            curve = self._saturation(T)
            liquid, vapor = curve[1:3]
            if vapor * (1 - _CLEAR) < rho < liquid * (1 + _CLEAR_RHO):
                return self._wet(T, curve, (liquid - rho) / (liquid - vapor) * (vapor / rho))._replace(rho=rho)
        return self._one_phase(homogeneous(self._equation, T, rho))

    def on_isobar(self, p: Float, value: Float, name: str) -> Variables:
        ends = list[Float]((np.nan, np.nan))
        if self._curve.p_low <= p < self._p_high:
            T = self._T_sat(p)
            curve = self._saturation(T)
            ends = curve[5:7] if name == "s" else curve[3:5]
            if name == "u":
                ends = [h - p / rho for h, rho in zip(ends, curve[1:3], strict=True)]
            if -_CLEAR < (q := (value - ends[0]) / (ends[1] - ends[0])) < 1 + _CLEAR:
                return self._wet(T, curve, q)._replace(**({"p": p} if name == "u" else {"p": p, name: value}))
        return self._beside_ends(p, value, name, ends)

    def h_s(self, h: Float, s: Float) -> Variables:
        """Only one stable state has these, so the first that is found is the answer."""
        if T := self._dome.tie_line_search(False).at_point(h, s):
            curve = self._saturation(T)
            if _LEAST_Q < (q := (s - curve[5]) / (curve[6] - curve[5])) < 1:
                return self._wet(T, curve, q)._replace(h=h, s=s)
        return self._newton(("h", "s"), h, s, *table_for(self._surface, IsentropeStarts, False)(h, s))


class _BlendScalars(_Scalars):
    """It knows the envelope by some isotherms, and between each two by pressures that are safely above and below it."""

    def __init__(self, surface: Surface) -> None:
        super().__init__(surface)
        T_top, p_top = surface.boundary.highest
        T = np.geomspace(
            max(surface.T_boundary_min, self._limits.T_min) * (1 + _CLEAR), T_top / (1 + MARGIN), _ISOTHERMS
        )
        p, rho, stiffness, *caloric = surface.boundary.isotherm(T).ends("p", "rho", "stiffness", *"hsu")
        # Unless the bubble pressure still rises after a step, it may have a peak within it.
        rising = np.append(np.diff(p.dense) > 0, False)
        above = np.where(rising[:-1] & rising[1:], p.dense[1:], p_top) * (1 + MARGIN)
        below = np.minimum(p.thin[:-1], p.thin[1:]) * (1 - MARGIN)
        densities = np.minimum(rho.dense[:-1], rho.dense[1:]), np.maximum(rho.thin[:-1], rho.thin[1:])
        self._T, self._steps = T.tolist(), np.array([above, below, *densities, stiffness.dense[1:]]).T
        self._p_ends, self._ends = np.fmax.accumulate(p, axis=1), dict(zip("hsu", caloric, strict=True))

    def _branch(self, T: Float, p: Float) -> tuple[Float, Float, Float]:
        _require(self._T[0] < T < self._T[-1])
        above, below, rho_liq, rho_vap, stiffness = self._steps[bisect(self._T, T) - 1].tolist()
        if p > above:
            return density.liquid_start(self._equation, T, p, above, rho_liq, stiffness), rho_liq, np.inf
        _require(p < below)
        return density.vapor_start(self._equation, T, p, below, rho_vap), 0.0, rho_vap

    def _is_outside(self, at: Variables) -> bool:
        _, lowest, highest = self._branch(at.T, at.p)
        return bool(lowest < at.rho < highest)

    def _one_phase(self, at: Variables) -> Variables:
        _require(self._surface.needs_no_stability_test(float(at.T), float(at.p)))
        return super()._one_phase(at)

    def on_isobar(self, p: Float, value: Float, name: str) -> Variables:
        ends = [float(np.interp(p, *side, np.nan)) for side in zip(self._p_ends, self._ends[name], strict=True)]
        _require(p > self._p_high or not ends[0] < value < ends[1])  # only to spare the search
        return self._beside_ends(p, value, name, ends)


def _on_isobar(name: str) -> ScalarFlash:
    return lambda scalars, p, value: scalars.on_isobar(p, value, name)


ScalarFlash = Callable[[Any, Float, Float], Variables]
_OF_BLENDS: dict[tuple[str, ...], ScalarFlash] = {("T", "p"): _Scalars.T_p} | {
    ("p", name): _on_isobar(name) for name in "hsu"
}
_OF_PURE: dict[tuple[str, ...], ScalarFlash] = _OF_BLENDS | {
    ("T", "rho"): _Pure.T_rho,
    ("T", "q"): _Pure.T_q,
    ("p", "q"): _Pure.p_q,
    ("h", "s"): _Pure.h_s,
}


def _scalars(surface: Surface, _: None) -> _Scalars | None:
    if surface.equation.is_mixture:
        return _BlendScalars(surface) if surface.boundary_is_cheap and surface.has_boundary else None
    return _Pure(surface, surface.boundary) if isinstance(surface.boundary, Dome) else None


def ordinary_state(surface: Surface, given: dict[str, Any]) -> Variables | None:
    """As arrays of one; None if the array path must decide."""
    if not (solver := (_OF_BLENDS if surface.equation.is_mixture else _OF_PURE).get(tuple(given))):
        return None
    x, y = given.values()
    if not (isinstance(x, (float, int)) and isinstance(y, (float, int))):
        return None
    with np.errstate(all="ignore"):
        if not (scalars := table_for(surface, _scalars, None)):
            return None
        try:
            return Variables._make(np.fromiter(solver(scalars, float(x), float(y)), np.float64)[:, None])
        except (_Unusual, ArithmeticError, ValueError):
            return None
