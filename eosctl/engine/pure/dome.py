"""A pure fluid's phase boundary, and the lever rule inside it."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from eosctl.arrays import Array, Index, Mask
from eosctl.engine.boundary import Ends
from eosctl.engine.equations.equation import Equation
from eosctl.engine.pure.expansions import SaturationCurve
from eosctl.engine.variables import Candidates, Variables, homogeneous

if TYPE_CHECKING:
    from eosctl.engine.pure.tie_line import TieLineSearch

_EXPANSION_ERROR = 5e-11  # of the curve's h and s, in R Tc and in R
_ROUNDING = 1e-13  # of a property that the equation itself gives
_SAME_STATE = 1e-11  # the curve fixes T and rho no better than this


def lever_rule(T: Array, q: Array, p: Array, *phases: Array) -> Variables:
    """From rho, h and s of the liquid and the vapour. What two phases do not define is NaN. It takes floats too."""
    (rho_liq, rho_vap, h_liq, h_vap, s_liq, s_vap), wet = phases, 1 - q
    rho, h, s = rho_vap / (q + wet * rho_vap / rho_liq), wet * h_liq + q * h_vap, wet * s_liq + q * s_vap
    return Variables(T, rho, p, h, s, T * np.nan, T * np.nan, T * np.nan, q)


def saturated_phase(equation: Equation, T: Array, rho: Array, p: Array, q: Array) -> Variables:
    """The equation's own values, but for p, a difference of large numbers in a liquid, and that error in h."""
    phase = homogeneous(equation, T, rho)
    return phase._replace(p=p, h=phase.h + (p - phase.p) / rho, q=q)


class TieLines:
    """Isotherms and isobars cross the dome along the same lines; `along` says which these are."""

    def __init__(self, curve: SaturationCurve, equation: Equation, T: Array, along: str) -> None:
        self._curve, self._equation, self._T, self._along = curve, equation, T, along
        self._known: dict[str, Array] = {}

    def ends(self, *names: str) -> list[Ends]:
        rows = {
            "T": (),
            "p": ("p",),
            "stiffness": ("stiffness_liq",),
            "u": ("p", "rho_liq", "rho_vap", "h_liq", "h_vap"),
        }
        wanted = tuple(dict.fromkeys(row for name in names for row in rows.get(name, (f"{name}_liq", f"{name}_vap"))))
        if wanted := tuple(row for row in wanted if row not in self._known):
            self._known |= zip(wanted, self._curve.at(self._T, wanted), strict=True)
        at = {"T": self._T} | self._known

        def value(name: str, side: str) -> Array:
            if name == "u":
                return at[f"h_{side}"] - at["p"] / at[f"rho_{side}"]
            return at[name] if name in ("T", "p") else at["stiffness_liq" if name == "stiffness" else f"{name}_{side}"]

        return [Ends(value(name, "liq"), value(name, "vap")) for name in names]

    def inside(self, name: str, value: Array) -> Candidates:
        if name == "p":  # which is the same all along a tie line
            return Candidates(np.empty(0, np.intp), Variables.unknown(0))
        q = value if name == "q" else self.quality(name, value)
        i = (q >= 0).nonzero()[0]
        if not i.size:
            return Candidates(i, Variables.unknown(0))
        return Candidates(i, self._states(self._T, q) if i.size == q.size else self._states(self._T[i], q[i]))

    def quality(self, name: str, value: Array) -> Array:
        """The vapour fraction by the lever rule; exactly 0 or 1 within rounding of the dome, and NaN outside it."""
        ((liquid, vapor),), R = self.ends(name), self._equation.R
        from_liquid, to_vapor = value - liquid, vapor - value
        q: Array = from_liquid / (vapor - liquid)
        if name == "rho":
            q *= vapor / value
            near: Array | float = _ROUNDING * value
        else:
            near = _EXPANSION_ERROR * R * (1 if name == "s" else self._curve.critical.T)
        q = np.where(from_liquid * to_vapor > 0, q, np.nan)
        for edge, distance in ((1, to_vapor), (0, from_liquid)):
            if (i := (np.abs(distance) <= near).nonzero()[0]).size:
                q[i] = edge if name == "rho" else np.where(self._outside(i, edge, name, value[i]), np.nan, edge)
        return q

    def _outside(self, i: Index, edge: int, name: str, value: Array) -> Mask:
        """Where h, s or u hardly changes along the line, as in a thin vapour, a value that the curve cannot tell from
        the saturated one may belong to a distant state. The equation and the property's slope can tell."""
        T, R = self._T[i], self._equation.R
        at = homogeneous(self._equation, T, self._curve.at(T, ("rho_vap" if edge else "rho_liq",))[0])
        by_T, by_rho = at.slopes(name, R)
        slope = by_rho if self._along == "T" else by_T - by_rho * at.thermal / at.stiffness
        rounding = _ROUNDING * (np.abs(value) + R * (1 if name == "s" else T)) + _SAME_STATE * np.abs(slope)
        beyond: Mask = (value - at.value(name)) * (1 if edge else -1) > rounding
        return beyond

    def _states(self, T: Array, q: Array) -> Variables:
        p, rho_liq, rho_vap, *caloric = self._curve.at(T)
        states = lever_rule(T.copy(), q.copy(), p, rho_liq, rho_vap, *caloric)
        if (i := ((q == 0) | (q == 1)).nonzero()[0]).size:
            rho = np.where(q[i] == 0, rho_liq[i], rho_vap[i])
            states.put(i, saturated_phase(self._equation, T[i], rho, p[i], q[i]))
        return states


class Dome:
    def __init__(self, equation: Equation, T_min: float) -> None:
        self._equation, self._curve = equation, SaturationCurve(equation, T_min)
        self.critical = self.cricondentherm = self.cricondenbar = self._curve.critical
        self.highest, self.lowest = (self.critical.T, self.critical.p), (self._curve.T_low, self._curve.p_low)
        self.main = self._curve.main  # all but the tip and the extension
        self._searches: dict[bool, TieLineSearch] = {}

    @property
    def T_farthest(self) -> float:
        return self._curve.T_lowest

    def isotherm(self, T: Array) -> TieLines:
        return TieLines(self._curve, self._equation, T, "T")

    def isobar(self, p: Array, extrapolate: bool) -> TieLines:
        return TieLines(self._curve, self._equation, self._curve.temperature(p, extrapolate), "p")

    def quality_line(self, name: str, value: Array, quality: str, q: Array, extrapolate: bool) -> Candidates:
        from eosctl.engine.pure.quality_line import temperatures

        low = self.T_farthest if extrapolate else self._curve.T_low
        i, T = temperatures(self, self._equation.R, low, name, value, q)
        return self.isotherm(T).inside("q", q[i]).among(i)

    def slopes_along(self, at: Variables) -> Array:
        """By Clapeyron's equation. At the critical point the isochore has the curve's slope, and only p has one."""
        rho_liq, rho_vap, s_liq, s_vap = self._curve.at(at.T, ("rho_liq", "rho_vap", "s_liq", "s_vap"))
        R, at_critical = self._equation.R, rho_liq == rho_vap
        p_by_T, p_by_rho = at.slopes("p", R)
        dp = np.where(at_critical, p_by_T, at.T * (s_vap - s_liq) / (1 / rho_vap - 1 / rho_liq))
        ln_rho = np.where(at_critical, np.nan, (dp - p_by_T) / p_by_rho)
        return np.array([ln_rho, dp, at.cv - R * at.thermal * ln_rho])

    def gradients_inside(self, at: Variables) -> Array:
        """At a fixed density, each phase takes up heat both to get warmer and to follow the curve."""
        cv, tie_lines = 0 * at.T, self.isotherm(at.T)
        for edge, share in ((0, 1 - at.q), (1, at.q)):
            phase = homogeneous(self._equation, at.T, tie_lines.ends("rho")[0][edge])
            ln_rho, dp, _ = self.slopes_along(phase)
            cv += share * (phase.cv + self._equation.R * phase.stiffness * ln_rho**2)
        return np.array([[dp, 0 * dp], [cv, -dp / (at.T * at.rho)]])

    def tie_line_search(self, extrapolate: bool) -> TieLineSearch:
        if extrapolate not in self._searches:
            from eosctl.engine.pure.tie_line import TieLineSearch

            low = self.T_farthest if extrapolate else self._curve.T_low
            self._searches[extrapolate] = TieLineSearch(self._curve, self._equation.R, low)
        return self._searches[extrapolate]

    def isentrope(self, h: Array, s: Array, extrapolate: bool) -> Candidates:
        search = self.tie_line_search(extrapolate)
        i = search.candidates(h, s)
        h, s = h[i], s[i]
        T = search.temperature(h, s)
        tie_lines = self.isotherm(T)
        q = tie_lines.quality("s", s)
        # The tie lines touch the saturated liquid's curve, so there the root is double, and rounding moves or loses it.
        if (k := (~(q > 1e-5) & ~(s > tie_lines.ends("s")[0].thin)).nonzero()[0]).size:
            edge = search.saturated_liquid(h[k], s[k], T[k])
            on = np.isfinite(edge)
            T[k[on]], q[k[on]] = edge[on], 0.0
        return self.isotherm(T).inside("q", q).among(i)
