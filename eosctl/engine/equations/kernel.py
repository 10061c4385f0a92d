"""Power, exponential and Gaussian terms evaluated together by matrix products.

Each is `n tau^t delta^d exp(P(delta) + Q(x))` with polynomials P and Q, and x = tau - 1. One product gives every
exponent and one `exp` every term. A scaled derivative of a term is the term times a polynomial in delta and x, so a
second product sums the terms for each monomial. Steep Gaussians (beta near 1,000) are centred near tau = 1:
expanding them in x keeps the digits that an expansion in tau would lose.

R125's terms have a factor exp(-tau^m) as well. Its derivatives are further terms, with t + m, t + 2m, ... for t.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from eosctl.arrays import Array
from eosctl.numerics.jet import Order

_MAX_POWER = 8
_TINY = 1e-50  # stands for x = 0 in a logarithm
_POINTS = 2040  # at a time; not a power of two, whose rows would collide in the cache
_PRODUCT_SIZE = 1_000_000  # multiplications; BLAS keeps smaller products on one thread and in the cache


def fits_kernel(family: str, p: dict[str, Array]) -> bool:
    """Whether the exponents of a family's terms are polynomials of modest degree."""
    if family in ("exponential", "lemmon2005"):
        return set(p["l"].tolist()) <= set(range(_MAX_POWER + 1))
    if family == "double_exponential":
        return set(p["ld"].tolist()) <= set(range(_MAX_POWER + 1)) and set(p["lt"].tolist()) == {1}
    return family in ("power", "gaussian")


class _Plan(NamedTuple):
    exponents: (
        Array  # a row for each term; the columns are each tau^m, ln tau, ln delta, x^2, x, 1, delta, delta^2, ...
    )
    weights: Array  # of each term, in a row for each order and monomial x^a delta^b
    shapes: list[tuple[int, int]]  # the numbers of a and b for each order


class Kernel:
    def __init__(self, families: dict[str, dict[str, Array]]) -> None:
        self.n, self.t, self.d = (np.concatenate([p[key] for p in families.values()]) for key in "ntd")
        P, Q = np.zeros((self.n.size, _MAX_POWER + 1)), np.zeros((self.n.size, 3))
        self._decaying, self._m, end = np.empty(0, np.intp), np.empty(0), 0
        for family, p in families.items():
            rows = np.arange(end, end := end + p["n"].size)
            if family == "exponential":
                P[rows, p["l"].astype(int)] = -p["g"]
            elif family == "lemmon2005":
                P[rows, p["l"].astype(int)], self._decaying, self._m = -1.0, rows, p["m"]
            elif family == "double_exponential":
                P[rows, p["ld"].astype(int)] = -p["gd"]
                Q[rows, 0] = Q[rows, 1] = -p["gt"]
            elif family == "gaussian":
                P[rows, :3] = _bell(p["eta"], p["epsilon"])
                Q[rows] = _bell(p["beta"], p["gamma"] - 1)
        self.P, self.Q = _trimmed(P), _trimmed(Q)
        self._plans: dict[tuple[Order, ...], _Plan] = {}
        self._point_plans: dict[tuple[Order, ...], tuple[Array, Array, Array]] = {}
        constant, decay = self.P[:, :1] + self.Q[:, :1], -1.0 * (np.arange(end)[:, None] == self._decaying)
        self._exponents = np.hstack([decay, self.t[:, None], self.d[:, None], Q[:, :0:-1], constant, self.P[:, 1:]])

    def _plan(self, orders: tuple[Order, ...]) -> _Plan:
        if orders not in self._plans:
            own, m, most = self._decaying, self._m, max(i for i, _ in orders)
            thermal = _factors(self.t, self.Q, 1.0, most)
            volumetric = _factors(self.d, self.P, 0.0, max(j for _, j in orders))
            terms = np.concatenate([np.arange(self.n.size), *[own] * most])
            exponents = self._exponents[terms]
            if own.size:
                exponents[self.n.size :, m.size] += np.outer(np.arange(1, most + 1), m).ravel()
                for i, decay in enumerate(
                    _factors(self.t[own], np.tile([0.0, -1.0], (m.size, 1)), 0.0, most, m[:, None])
                ):
                    thermal[i] = np.pad(thermal[i], ((0, most * m.size), (0, 0)))
                    thermal[i][self.n.size : self.n.size + i * m.size, 0] = decay[:, 1:].T.ravel()
            blocks = [self.n[terms] * thermal[i].T[:, None] * volumetric[j][terms].T for i, j in orders]
            weights = np.vstack([block.reshape(-1, terms.size) for block in blocks])
            self._plans[orders] = _Plan(exponents, weights, [(block.shape[0], block.shape[1]) for block in blocks])
        return self._plans[orders]

    def _point_plan(self, orders: tuple[Order, ...]) -> tuple[Array, Array, Array]:
        """Exponents for the terms and then for the monomials |x|^a delta^b, with a first column for ln |x|; and the
        weights, a row for each order and monomial, for x above zero and below."""
        exponents, weights, shapes = self._plan(orders)
        count = len(exponents)
        rows = np.array([(k, a, b) for k, shape in enumerate(shapes) for a, b in np.ndindex(shape)])
        monomials, place = np.unique(rows[:, 1:], axis=0, return_inverse=True)
        exponents = np.pad(exponents, ((0, len(monomials)), (1, 0)))
        exponents[count:, [0, self._m.size + 2]] = monomials
        padded = np.zeros((2, len(orders), len(monomials), count))
        padded[:, rows[:, 0], place.ravel()] = weights, weights * (-1.0) ** rows[:, 1:2]
        above, below = padded.reshape(2, -1, count)
        return exponents, above, below

    def at_point(self, tau: float, delta: float, orders: tuple[Order, ...]) -> list[float]:
        """The same products for one point, in the fewest calls of numpy: one `exp` gives the monomials too."""
        if not (plan := self._point_plans.get(orders)):
            plan = self._point_plans[orders] = self._point_plan(orders)
        (exponents, above, below), x, count, power = plan, tau - 1, plan[1].shape[1], 1.0
        basis = [math.log(abs(x) or _TINY), math.log(tau), math.log(delta), x * x, x, 1.0]
        if self._m.size:
            basis[1:1] = [tau**m for m in self._m.tolist()]
        for _ in range(1, self.P.shape[1]):
            basis.append(power := power * delta)
        values = np.exp(exponents.dot(np.array(basis)))
        sums = (above if x > 0 else below).dot(values[:count])
        result: list[float] = sums.reshape(len(orders), -1).dot(values[count:]).tolist()
        return result

    def __call__(self, tau: Array, delta: Array, orders: tuple[Order, ...]) -> Array:
        (exponents, weights, shapes), m = self._plan(orders), self._m
        x_powers = max(a for a, _ in shapes)
        delta_powers = max(self.P.shape[1], *(b for _, b in shapes))
        result = np.empty((len(orders), tau.size))
        size = min(_POINTS, _PRODUCT_SIZE // weights.size + 256) // 8 * 8
        for start in range(0, tau.size, size):
            part = slice(start, start + size)
            t, d = tau[part], delta[part]
            if not start or t.size < size:
                heights = m.size + 4 + delta_powers, x_powers, len(exponents), len(weights)
                columns, X, terms, sums = _workspace(t.size, *heights)
                basis = columns[m.size :]
            D = basis[4:]
            _fill_powers(D, d)
            np.log(t, out=basis[0])
            np.log(d, out=basis[1])
            if m.size:
                np.exp(m[:, None] * basis[0], out=columns[: m.size])
            np.square(np.subtract(t, 1, out=basis[3]), out=basis[2])
            _fill_powers(X, basis[3])
            np.matmul(exponents, columns[: exponents.shape[1]], out=terms)
            np.matmul(weights, np.exp(terms, out=terms), out=sums)
            end = 0
            for out, (a, b) in zip(result[:, part], shapes, strict=True):
                block = sums[end : (end := end + a * b)]
                if a == 1:
                    np.einsum("bn,bn->n", block, D[:b], out=out)
                    continue
                if b > 1:
                    block = np.einsum("abn,bn->an", block.reshape(a, b, -1), D[:b])
                np.einsum("an,an->n", block, X[:a], out=out)
        return result


def _bell(width: Array, centre: Array) -> Array:
    return np.stack([-width * centre**2, 2 * width * centre, -width], axis=1)


def _trimmed(polynomials: Array) -> Array:
    used = np.flatnonzero(polynomials.any(axis=0))
    return polynomials[:, : used[-1] + 1 if used.size else 1]


def _fill_powers(rows: Array, x: Array) -> None:
    rows[0] = 1.0
    for k in range(1, len(rows)):
        np.multiply(rows[k - 1], x, out=rows[k])


def _workspace(points: int, *heights: int) -> list[Array]:
    """Arrays that start on a cache line, where vector instructions run much faster than on numpy's own."""
    memory = np.empty(sum(heights) * points + 7)
    start = -memory.__array_interface__["data"][0] // 8 % 8
    return [memory[start : (start := start + height * points)].reshape(height, points) for height in heights]


def _factors(power: Array, exponent: Array, shift: float, order: int, m: Array | float = 1.0) -> list[Array]:
    """The polynomials `v^k f^(k) / f` in x = v^m - shift, for k up to `order` and f = v^power exp(exponent(x))."""

    def scaled_slope(c: Array) -> Array:
        slope = c * (m * np.arange(c.shape[1]))
        if shift:
            slope[:, :-1] += shift * slope[:, 1:]
        return slope

    if not order:
        return [np.ones((power.size, 1))]
    log_slope = scaled_slope(exponent)
    log_slope[:, 0] += power
    factors = [np.ones((power.size, 1)), log_slope]
    for k in range(1, order):
        last, width = factors[-1], factors[-1].shape[1]
        new = np.zeros((power.size, width + exponent.shape[1] - 1))
        new[:, :width] = scaled_slope(last) - k * last
        for j in range(exponent.shape[1]):
            new[:, j : j + width] += log_slope[:, j : j + 1] * last
        factors.append(new)
    return factors
