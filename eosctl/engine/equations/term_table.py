"""The residual parts of several equations at a few points, where a call for each costs more than its arithmetic."""

from __future__ import annotations

from collections.abc import Sequence
from math import comb

import numpy as np

from eosctl.arrays import Array
from eosctl.engine.equations.equation import Equation
from eosctl.numerics.jet import Order

_FEW = 80  # points; beyond this each equation's own kernel is faster
_COLUMNS = ("n", "t", "d", "g", "l", "gt", "m", "eta", "epsilon", "beta", "gamma")
# Each is `n tau^t delta^d exp(-g delta^l - gt tau^m)` times a Gaussian: its own names for those, and the ones it fixes.
_FAMILIES: dict[str, tuple[dict[str, str], dict[str, float]]] = {
    "power": ({}, {}),
    "exponential": ({}, {}),
    "gaussian": ({}, {}),
    "lemmon2005": ({}, {"g": 1.0, "gt": 1.0}),
    "double_exponential": ({"g": "gd", "l": "ld", "m": "lt"}, {}),
    "non_analytic": ({"eta": "C", "beta": "D"}, {"d": 1.0, "epsilon": 1.0, "gamma": 1.0}),  # times Delta^b
}


def _factor(x: Array, power: Array, g: Array, l: Array, width: Array, centre: Array) -> tuple[Array, Array]:
    """ln f for `f = x^power exp(-g x^l - width (x - centre)^2)`, and x^k f^(k) / f up to k = 2."""
    log = np.log(x)
    decay, offset = g * np.exp(l * log), x - centre
    factors: Array = np.ones((3, *decay.shape))
    factors[1] = first = power - l * decay - 2 * width * x * offset
    factors[2] = first * first - power - l * (l - 1) * decay - 2 * width * x * x
    return power * log - decay - width * offset * offset, factors


def _distance_function(tau: Array, delta: Array, constants: Array) -> dict[Order, Array]:
    """Delta^b of Span and Wagner (1996), and its scaled derivatives up to the second, as in their Table 32."""
    a, b, beta, A, B = constants
    offset = delta - 1.0 + 1e-25  # as in `families.non_analytic`
    bend, well, scale = A * np.abs(offset) ** (1 / beta), B * np.abs(offset) ** (2 * a), delta / offset
    theta, slope = 1 - tau + bend, bend / beta
    Delta = theta * theta + well + 1e-60
    t, d = -2 * theta * tau / Delta, 2 * scale * (theta * slope + a * well) / Delta
    dd = 2 * scale**2 * (slope * (slope + theta * (1 / beta - 1)) + a * (2 * a - 1) * well)
    second = {(2, 0): (2 * tau * tau, t * t), (1, 1): (-2 * tau * scale * slope, t * d), (0, 2): (dd, d * d)}
    rate = b * (value := Delta**b)
    first = {(0, 0): value, (1, 0): rate * t, (0, 1): rate * d}
    return first | {order: rate * (own / Delta + (b - 1) * product) for order, (own, product) in second.items()}


class TermTable:
    def __init__(self, equations: Sequence[Equation]) -> None:
        self._equations, self._others, blocks = equations, [], []
        owners: list[int] = []
        singular: list[Array] = [np.empty((6, 0))]
        for k, each in enumerate(equations):
            if rest := {name: terms for name, terms in each.families.items() if name not in _FAMILIES}:
                self._others.append((k, Equation(each.R, each.M, each.T_r, each.rho_r, each.ideal, rest)))
            for name in filter(_FAMILIES.__contains__, each.families):
                (renamed, fixed), terms = _FAMILIES[name], each.families[name]
                columns = (terms.get(renamed.get(key, key), fixed.get(key, 0.0)) for key in _COLUMNS)
                blocks.append(np.broadcast_arrays(*columns))
                if name == "non_analytic":
                    rows = len(owners) + np.arange(terms["n"].size)
                    singular.append(np.array([rows, *(terms[key] for key in ("a", "b", "beta", "A", "B"))]))
                owners += [k] * terms["n"].size
        self._singular, self._constants = np.hstack(singular)[0].astype(int), np.hstack(singular)[1:, :, None]
        self._columns = np.hstack([np.empty((len(_COLUMNS), 0)), *blocks])[:, :, None]
        self._sums = (np.arange(len(equations))[:, None] == owners) * self._columns[0, :, 0]

    def __call__(self, tau: Array, delta: Array, orders: tuple[Order, ...]) -> Array:
        """As (equation, order, point)."""
        if tau.size > _FEW or any(i + j > 2 for i, j in orders):
            return np.array([each.residual(tau, delta, orders) for each in self._equations])
        _, t, d, g, l, gt, m, eta, epsilon, beta, gamma = self._columns
        thermal, by_tau = _factor(tau, t, gt, m, beta, gamma)
        volumetric, by_delta = _factor(delta, d, g, l, eta, epsilon)
        value = np.exp(thermal + volumetric)
        terms = np.array([value * by_tau[i] * by_delta[j] for i, j in orders])
        if (rows := self._singular).size:
            factor = _distance_function(tau, delta, self._constants)
            value, by_tau, by_delta = value[rows], by_tau[:, rows], by_delta[:, rows]
            for k, (i, j) in enumerate(orders):  # Leibniz's rule
                shares = ((a, b, comb(i, a) * comb(j, b)) for a in range(i + 1) for b in range(j + 1))
                terms[k, rows] = value * sum(n * by_tau[i - a] * by_delta[j - b] * factor[a, b] for a, b, n in shares)
        A: Array = (self._sums @ terms).swapaxes(0, 1)
        for k, rest in self._others:
            A[k] += rest.residual(tau, delta, orders)
        return A
