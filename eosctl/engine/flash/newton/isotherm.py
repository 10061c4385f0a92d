"""The quick solver for T with h, s or u.

Along an ordinary isotherm each of them falls with density, through the dome too, and may then rise. So there is at most
one root on either side of the minimum. `IsothermShapes` finds where that holds; the rest is left to the
bracketed search.
"""

from __future__ import annotations

from typing import TypeVar

import numpy as np

from eosctl.arrays import Array, Index, Mask
from eosctl.engine.boundary import MARGIN
from eosctl.engine.density import density
from eosctl.engine.equations.equation import Equation
from eosctl.engine.flash.newton.starting_values import table_for
from eosctl.engine.surface import Surface
from eosctl.engine.variables import Candidates, homogeneous
from eosctl.numerics.roots import power_law_step, solve

Sampled = TypeVar("Sampled", Array, Mask)
_ROWS, _VAPOR_SAMPLES, _DENSE_SAMPLES = 128, 8, 24
_LAST_STEP = 1e-5  # of ln rho, on a straight stretch; the error is its cube
_ROUNDING, _CLEAR = 1e-11, 1e-7  # of a reduced value; and far enough from another that their states differ
# The part of h/RT, u/RT or s/R that is residual, and its first two slopes against ln delta, as sums of the A_ij.
_SUMS = {
    "u": (((1, 0), (1, 1), (1, 2)), [[1, 0, 0], [0, 1, 0], [0, 1, 1]]),
    "h": (
        ((1, 0), (1, 1), (1, 2), (0, 1), (0, 2), (0, 3)),
        [[1, 0, 0, 1, 0, 0], [0, 1, 0, 1, 1, 0], [0, 1, 1, 1, 3, 1]],
    ),
    "s": (
        ((1, 0), (1, 1), (1, 2), (0, 0), (0, 1), (0, 2)),
        [[1, 0, 0, -1, 0, 0], [0, 1, 0, 0, -1, 0], [0, 1, 1, 0, -1, -1]],
    ),
}


def _varying(equation: Equation, name: str, tau: Array, delta: Array) -> Array:
    """The part of a reduced property that depends on density, and its first two slopes against ln delta."""
    orders, sums = _SUMS[name]
    rows: Array = np.array(sums, float) @ equation.residual(tau, delta, orders)
    if name == "s":
        rows[0] -= np.log(delta)
        rows[1] -= 1
    return rows


def _target(equation: Equation, name: str, T: Array, value: Array) -> Array:
    """What that part must be."""
    I0, I1, _ = equation.ideal.derivatives(equation.T_r / T)
    return value / equation.R - (I1 - I0) if name == "s" else value / (equation.R * T) - (I1 + (name == "h"))


class IsothermShapes:
    """The shape of a pure fluid's isotherms in one property, for each interval between two sampled ones."""

    def __init__(self, surface: Surface, name: str) -> None:
        equation, limits = surface.equation, surface.limits
        self._T = T = np.geomspace(limits.T_min, limits.T_max, _ROWS)
        p_top = surface.isotherm_top(T, False)
        top, hot = density(surface, T, p_top, True)[0] / equation.rho_r, T >= surface.critical.T
        liquid, vapor = np.where(hot, np.minimum(top, 1.0), np.array(surface.saturated(T, "rho")) / equation.rho_r)
        thin = vapor[:, None] * np.linspace(1e-6, 1, _VAPOR_SAMPLES)
        delta = np.hstack([thin, np.linspace(liquid, np.maximum(top, liquid), _DENSE_SAMPLES, axis=1)])
        tau = (equation.T_r / T).repeat(delta.shape[1])
        value, slope, _ = _varying(equation, name, tau, delta.ravel()).reshape(3, *delta.shape)
        rising = ~(slope < 0)
        odd = (rising[:, :-1] > rising[:, 1:]).any(axis=1) | np.isnan(slope).any(axis=1)
        odd |= ~hot & rising[:, _VAPOR_SAMPLES - 1]
        self.odd, self.top, self._first_slope = _around(odd), _around(top), slope[:, 0] / delta[:, 0]
        # A value above this has no root on the rising side, within the range.
        change = np.abs(np.diff(value[:, -1], append=value[-1, -1]))
        self.ceiling = np.where(_around(rising[:, -1]), _around(value[:, -1] + change), -np.inf)
        # One between these two has a root on either side.
        lowest = value.min(axis=1)
        self.bottom = _around(lowest + np.abs(np.diff(lowest, append=lowest[-1])))
        two_roots_below = -_around(change + 10 * MARGIN * (value[:, -1] - lowest) - value[:, -1])
        self.two_roots_below = np.where(self.odd, -np.inf, two_roots_below.clip(max=np.inf if name == "s" else -_CLEAR))
        least = np.where(hot | rising[:, 0], 0.0, liquid * equation.rho_r)
        # Below this density the property falls on every isotherm.
        turning = _around(rising.any(axis=1))
        self.rho_falling = float(least[turning].min(initial=np.inf)) * (1 - MARGIN / 10)

    def place(self, T: Array) -> tuple[Index, Array]:
        """Each temperature's interval, and the slope against delta at zero density."""
        x = np.log(T * (1 / self._T[0])) * ((_ROWS - 1) / np.log(self._T[-1] / self._T[0]))
        row = x.astype(np.intp).clip(0, _ROWS - 2)
        return row, self._first_slope[row] + (x - row) * np.diff(self._first_slope)[row]


def _around(rows: Sampled) -> Sampled:
    """For each row, the largest of its own value and its neighbours': one below, and two above."""
    padded = np.pad(rows, (1, 2), "edge")
    largest: Sampled = np.max([padded[k : k + rows.size] for k in range(4)], axis=0)
    return largest


def _roots(equation: Equation, name: str, T: Array, target: Array, sign: int, bracket: Array, start: Array) -> Array:
    """The delta at which the property has its target while falling (-1) or rising (1); NaN where none is found."""
    tau, final = equation.T_r / T, np.zeros(T.size, bool)

    def residual(delta: Array, i: Index) -> tuple[Array, Array, Array]:
        value, slope, curvature = _varying(equation, name, tau[i], delta)
        shortfall, inverse = target[i] - value, 1 / slope
        power = curvature * inverse
        step, last_step = power_law_step(shortfall * inverse, power).clip(-30, 0.7), _LAST_STEP / (1 + np.abs(power))
        excess = -sign * shortfall
        if (k := (~(sign * slope > 0)).nonzero()[0]).size:  # on the other side of the minimum
            excess[k], step[k] = -sign, np.nan
        final[i] = np.abs(step) < 2 * last_step
        return excess, delta * np.exp(step), last_step

    delta = solve(residual, bracket[0], bracket[1], start, narrowest=1e-7)
    delta[~final] = np.nan
    return delta


def with_two_roots(surface: Surface, T: Array, name: str, value: Array) -> Index:
    """Points that have two solutions in range, as half of all have for h. They need no search."""
    limits, shape = surface.limits, table_for(surface, IsothermShapes, name)
    if not (shape.two_roots_below > shape.bottom).any():
        return np.empty(0, np.intp)
    row, target = shape.place(T)[0], _target(surface.equation, name, T, value)
    i = ((target < shape.two_roots_below[row]) & (T >= limits.T_min) & (T <= limits.T_max)).nonzero()[0]
    two = target[i] > shape.bottom[row[i]]
    k = i[~two]
    two[~two] = _target(surface.equation, name, T[k], surface.saturated(T[k], name).dense) + _CLEAR < target[k]
    return np.compress(two, i)


def quick_isotherm(surface: Surface, T: Array, name: str, value: Array) -> Candidates:
    """All of a point's solutions in range, or none."""
    equation, limits, shape = surface.equation, surface.limits, table_for(surface, IsothermShapes, name)
    (row, first_slope), target = shape.place(T), _target(equation, name, T, value)
    left = shape.odd[row] | (T < limits.T_min) | (T > limits.T_max) | (np.abs(target) < _ROUNDING)
    crossing, top = surface.boundary.isotherm(T), shape.top[row]
    (liquid, vapor), (_, at_vapor) = crossing.ends("rho", name)
    liquid, vapor, wet = liquid / equation.rho_r, vapor / equation.rho_r, crossing.inside(name, value)
    rises = target <= shape.ceiling[row]
    left[wet.i] |= rises[wet.i] & (wet.states.q == 0)  # both roots may be the saturated liquid
    falls = ~left & ((target < 0) | (name == "s"))
    falls[wet.i] = False

    def roots(i: Index, sign: int, low: Array, high: Array, start: Array) -> tuple[Index, Array]:
        delta = _roots(equation, name, T[i], target[i], sign, np.array([low, high]), start)
        left[i[np.isnan(delta)]] = True
        return i, delta

    dense = value < at_vapor
    i, j, k = ((falls & ~dense).nonzero()[0], (falls & dense).nonzero()[0], (rises & ~left).nonzero()[0])
    gas, most = np.exp(-target[i]) if name == "s" else np.abs(target[i] / first_slope[i]), np.fmin(vapor[i], top[i])
    parts = [
        roots(i, -1, 0 * most, most, np.minimum(np.minimum(gas, np.sqrt(1.5 * gas)), most)),
        roots(j, -1, liquid[j], 1.5 * top[j], liquid[j]),
        roots(k, 1, np.fmax(liquid[k], 0), 1.5 * top[k], top[k]),
    ]
    i, delta = map(np.concatenate, zip(*parts, strict=True))
    return Candidates.join(wet, Candidates(i, homogeneous(equation, T[i], delta * equation.rho_r))).without(left)
