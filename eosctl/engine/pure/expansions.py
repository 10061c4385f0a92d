"""The saturation curve, as Chebyshev expansions built at run time from the equation's own Maxwell solution."""

from __future__ import annotations

import math
from functools import cached_property
from operator import mul
from typing import Any

import numpy as np

from eosctl.arrays import Array
from eosctl.engine.boundary import MARGIN, CriticalPoint
from eosctl.engine.equations.equation import Equation
from eosctl.engine.pure.critical import critical_point
from eosctl.engine.pure.maxwell import maxwell, trace_down, trace_near_critical
from eosctl.engine.variables import homogeneous
from eosctl.errors import StateError
from eosctl.numerics.chebyshev import Piecewise
from eosctl.numerics.floats import is_float, namespace

PROPERTIES = ("p", "rho_liq", "rho_vap", "h_liq", "h_vap", "s_liq", "s_vap")
_ROWS = {name: row for row, name in enumerate((*PROPERTIES, "stiffness_liq"))}  # the last is for starting values only
_LOGARITHMIC = ("p", "rho_vap")
_TIP = 1e-4  # of 1 - T/Tc. Flat critical isotherms put fine structure closer in, which most calls never need.
_ROUNDED = 1e-11  # of the same: closer in, rounding may defeat the iteration, and the trace serves as well


class Stretch:
    """The curve between the ends of a trace, in x = sqrt(1 - T/Tc), in which it is smooth at the critical point."""

    def __init__(
        self, equation: Equation, critical: CriticalPoint, T: Array, rho: Array, tolerance: float = 1e-11
    ) -> None:
        self.critical, self.T_low = critical, float(T[-1])
        traced = np.sqrt(1 - T / critical.T)
        self._x0, self._span = float(traced[0]), float(traced[-1] - traced[0])
        energy = equation.R * critical.T
        # Each row is fitted in a unit that sets its accuracy.
        self._units = [critical.p, *[critical.rho] * 2, *[10 * energy] * 2, *[10 * equation.R] * 2, 1e6]

        def solved(x: Array) -> Array:
            x = self._x0 + self._span * x
            at = critical.T * (1 - x * x)
            guess = np.interp(x, traced, rho[0]), np.exp(np.interp(x, traced, np.log(rho[1])))
            found = maxwell(equation, at, *guess)
            found = np.where(np.isnan(found) & (x * x < _ROUNDED), guess, found)
            both = homogeneous(equation, np.tile(at, 2), found.ravel())
            p = both.p[x.size :]  # the vapour's; the liquid's has a rounding error, which is in its h too
            h = both.h + (np.tile(p, 2) - both.p) / both.rho
            rows = np.vstack([p, *(a.reshape(2, -1) for a in (both.rho, h, both.s)), both.stiffness[: x.size]])
            rows /= np.array(self._units)[:, None]
            for name in _LOGARITHMIC:
                rows[_ROWS[name]] = np.log(rows[_ROWS[name]])
            return rows

        self._curve = Piecewise(solved, tolerance)
        self.T_high = float(T[0])
        self.p_high, self.p_low = self.at(T[[0, -1]], ("p",))[0].tolist()

    def _place(self, T: Any) -> Any:
        return (namespace(T).sqrt((self.critical.T - T) * (1 / self.critical.T)) - self._x0) * (1 / self._span)

    def at_point(self, T: Any) -> list[Any]:
        """Every row at one temperature."""
        values = self._curve.at_point(self._place(T))
        for name in _LOGARITHMIC:
            values[_ROWS[name]] = math.exp(values[_ROWS[name]])
        return list(map(mul, values, self._units))

    def at(self, T: Array, names: tuple[str, ...]) -> Array:
        values = self._curve(self._place(T), [_ROWS[name] for name in names])
        for value, name in zip(values, names, strict=True):
            if name in _LOGARITHMIC:
                np.exp(value, out=value)
            value *= self._units[_ROWS[name]]
        return values

    @cached_property
    def _inverse(self) -> tuple[Piecewise, float, float]:
        """1/T against y = sqrt(ln(pc/p)), and the start and span of y."""
        grid = np.linspace(0, 1, 513)
        log_p = np.minimum(self._curve(grid, (_ROWS["p"],))[0], 0.0)
        tau = 1 / (1 - (self._x0 + self._span * grid) ** 2)
        y0 = np.sqrt(-log_p[0]) if self._x0 else 0.0
        span = np.sqrt(-log_p[-1]) - y0
        slopes = np.diff(tau) / np.diff(log_p)

        def solved(y: Array) -> Array:
            target = -((y0 + span * y) ** 2)
            found, slope = np.interp(-target, -log_p, tau), np.interp(-target, -(log_p[1:] + log_p[:-1]) / 2, slopes)
            for _ in range(3):  # each step gains five digits
                x = (np.sqrt(np.maximum(1 - 1 / found, 0)) - self._x0) / self._span
                found += (target - self._curve(x, (_ROWS["p"],))[0]) * slope
            return np.atleast_2d(10 * found)

        return Piecewise(solved, 1e-12), float(y0), float(span)

    def temperature(self, p: Array) -> Array:
        """It takes a float too."""
        xp, (curve, y0, span) = namespace(p), self._inverse
        y = (xp.sqrt(xp.log(self.critical.p / p)) - y0) * (1 / span)
        tau = (curve.at_point(y) if is_float(p) else curve(y, (0,)))[0] * 0.1
        T: Array = self.critical.T / xp.maximum(tau, 1.0)
        return T


class SaturationCurve:
    """Saturation from the critical point to the lower limit, and on demand as far below as the equation allows."""

    def __init__(self, equation: Equation, T_min: float) -> None:
        self._equation = equation
        self.critical = critical_point(equation)
        T, rho = trace_near_critical(equation, self.critical, np.geomspace(_TIP, 0.03, 16))
        if T.size < 16:
            raise StateError("the equation has no saturation curve below its critical point", "no-saturation")
        T, rho = trace_down(equation, T, rho, T_min * (1 - MARGIN))
        self._end = T[-2:], rho[:, -2:]
        self.main = Stretch(equation, self.critical, T, rho)
        self.T_low, self.p_low = self.main.T_low, self.main.p_low

    @cached_property
    def _tip(self) -> Stretch:
        T, rho = trace_near_critical(self._equation, self.critical, np.geomspace(1e-13, _TIP, 120))
        T, rho = np.append(self.critical.T, T), np.hstack([[[self.critical.rho]] * 2, rho])
        return Stretch(self._equation, self.critical, T, rho, 3e-10)  # the solution's own rounding is larger here

    @cached_property
    def _extension(self) -> Stretch:
        T, rho = trace_down(self._equation, *self._end, 0.5 * self.T_low)
        # The last stride may end on a spinodal, where the curve is no longer smooth.
        return Stretch(self._equation, self.critical, T[1:-1], rho[:, 1:-1]) if T.size > 3 else self.main

    @property
    def T_lowest(self) -> float:
        return self._extension.T_low

    def at(self, T: Array, names: tuple[str, ...] = PROPERTIES) -> Array:
        """A row for each name, at each temperature; NaN where there is no saturation."""
        values = self.main.at(T, names)
        if (i := ((T > self.main.T_high) & (T <= self.critical.T)).nonzero()[0]).size:
            values[:, i] = self._tip.at(T[i], names)
            values[:, i[T[i] == self.critical.T]] = self._summit[[_ROWS[name] for name in names], None]
        if (i := (T < self.T_low).nonzero()[0]).size:
            values[:, i] = self._extension.at(np.where(T[i] >= self.T_lowest, T[i], np.nan), names)
        return values

    @cached_property
    def _summit(self) -> Array:
        T, p, rho = self.critical
        at = homogeneous(self._equation, np.array([T]), np.array([rho]))
        return np.array([p, rho, rho, at.h[0], at.h[0], at.s[0], at.s[0], 0.0])

    def temperature(self, p: Array, extend: bool = True) -> Array:
        """The saturation temperature; NaN where there is none, and below the lower limit unless `extend`."""
        T = self.main.temperature(p)
        if (i := ((p > self.main.p_high) & (p <= self.critical.p)).nonzero()[0]).size:
            T[i] = np.where(p[i] == self.critical.p, self.critical.T, self._tip.temperature(p[i]))
        if (i := (p < self.p_low).nonzero()[0]).size:
            more = self._extension if extend else self.main
            T[i] = more.temperature(np.where(p[i] >= more.p_low, p[i], np.nan))
        return T
