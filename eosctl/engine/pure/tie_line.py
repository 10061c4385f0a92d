"""The tie line that passes through a point of the h-s plane, where each is straight."""

from __future__ import annotations

from typing import Any

import numpy as np

from eosctl.arrays import Array, Index
from eosctl.engine.pure.expansions import SaturationCurve
from eosctl.numerics.floats import is_float, namespace
from eosctl.numerics.roots import solve

_LIQUID = ("rho_liq", "rho_vap", "h_liq", "s_liq", "s_vap")
_LAST_STEP = 1e-10


class TieLineSearch:
    """Between the temperature `low` and the critical point."""

    def __init__(self, curve: SaturationCurve, R: float, low: float) -> None:
        self._curve, self._R, self._low, T_c = curve, R, low, curve.critical.T
        self._T = low + (T_c - low) * (1 - np.linspace(1, 0.02, 128) ** 2)
        self._s, self._h, s_vap, h_vap = curve.at(self._T, ("s_liq", "h_liq", "s_vap", "h_vap"))
        # No wet state has more h than all the saturated vapours that have more s. The bounds allow for the grid's gaps.
        s_most, h_most = (a[:-1] + 2 * np.abs(np.diff(a)) + 1e-3 * unit for a, unit in ((s_vap, R), (h_vap, R * T_c)))
        order = s_most.argsort()
        self._s_vap, self._h_vap = s_most[order], np.append(np.maximum.accumulate(h_most[order][::-1])[::-1], -np.inf)

    def _excess(self, T: Array, h: Array, s: Array) -> tuple[Array, Array, Array]:
        """How far the tie line is above each point; the point's s less the liquid's; and v dp/dT of the liquid."""
        if is_float(T):
            _, rho_liq, rho_vap, h_liq, _, s_liq, s_vap, _ = self._curve.main.at_point(T)
        else:
            rho_liq, rho_vap, h_liq, s_liq, s_vap = self._curve.at(T, _LIQUID)
        return h_liq + T * (s - s_liq) - h, s - s_liq, (s_vap - s_liq) * rho_vap / (rho_liq - rho_vap)

    def candidates(self, h: Array, s: Array) -> Index:
        """The points that may be wet: above the coldest tie line, and below the dome."""
        R, above = self._R, (h >= self._h[0] + self._low * (s - self._s[0])) & (s >= self._s[0])
        i = (above & (h <= self._h_vap[np.searchsorted(self._s_vap, s)])).nonzero()[0]
        k = (s[i] < self._s[-1]).nonzero()[0]
        T = np.interp(s[i[k]], self._s, self._T)
        excess, gap, work = self._excess(T, h[i[k]], s[i[k]])
        # The saturated liquid of that s is less than T gap / R away, since its heat capacity is more than R.
        return np.delete(i, k[excess < -T * (np.abs(gap) * (np.abs(gap) + work) / R + 1e-9 * R)])

    def temperature(self, h: Array, s: Array) -> Array:
        def residual(T: Array, i: Index) -> tuple[Array, Array, float]:
            excess, gap, work = self._excess(T, h[i], s[i])
            slope = gap + work  # v dp/dT, with v by the lever rule
            # Past its peak the excess falls again, but only for points on the liquid side of the dome.
            return np.where(slope > 0, excess, 1.0), np.where(slope > 0, T - excess / slope, np.nan), _LAST_STEP

        return solve(residual, np.full(h.size, self._low), np.full(h.size, self._curve.critical.T), self._start(h, s))

    def _start(self, h: Array, s: Array) -> Any:
        """The chord from the coldest liquid has the slope of a tie line somewhere below the one sought."""
        return namespace(h).clip((h - self._h.item(0)) / (s - self._s.item(0)), self._low, self._T.item(-1))

    def at_point(self, h: Any, s: Any) -> float | None:
        """`temperature` for floats, unguarded; None if the point seems dry, or Newton's method does not get there."""
        if h > (np.interp(s, self._s, self._h) if s < self._s[-1] else self._h_vap[self._s_vap.searchsorted(s)]):
            return None
        T = self._start(h, s)
        for _ in range(12):
            excess, gap, work = self._excess(T, h, s)
            T -= (step := excess / (gap + work))
            if not (gap + work > 0 and self._curve.main.T_low < T < self._curve.main.T_high):
                break
            if abs(step) <= _LAST_STEP * T:
                return float(T)
        return None

    def saturated_liquid(self, h: Array, s: Array, T: Array) -> Array:
        """The temperature of each point that is a saturated liquid, by secants from one close to it; else NaN."""
        step = 1e-7
        for _ in range(3):
            here, below = self._curve.at(np.append(T, T * (1 - step)), ("s_liq",)).reshape(2, -1)
            T = T * (1 + step * (s - here) / (here - below))
        misfit = (self._curve.at(T, ("h_liq", "s_liq")) - [h, s]) / [[self._curve.critical.T], [1]]
        return np.where((np.abs(misfit) < 1e-12 * self._R).all(axis=0), T, np.nan)  # the curve's own accuracy
