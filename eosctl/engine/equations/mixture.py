"""The multi-fluid model of Kunz and Wagner (2012): the components' equations at one reduced state, and departures.

Arrays have the components first and the points last. The state of a phase is T and its concentrations c_i = x_i rho.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from eosctl.arrays import Array
from eosctl.engine.equations.equation import Equation
from eosctl.engine.equations.ideal import IdealGas
from eosctl.engine.equations.term_table import TermTable

_FIRST = ((0, 0), (1, 0), (0, 1), (0, 2))
_SECOND = (*_FIRST, (2, 0), (1, 1))


class PairParameters(NamedTuple):
    """The parameters of two components, in the order in which they are keyed."""

    beta_T: float = 1.0
    gamma_T: float = 1.0
    beta_v: float = 1.0
    gamma_v: float = 1.0
    F: float = 0.0
    departure: Equation | None = None  # only its residual terms count


class Phases(NamedTuple):
    """The residual part of some phases, in units of RT."""

    x: Array
    rho: Array
    alpha: Array
    energy: Array
    Z: Array
    stiffness: Array
    mu: Array  # d(rho alpha) / dc_i


class Slopes(NamedTuple):
    hessian: Array  # rho dmu_i / dc_j
    mu_by_tau: Array  # this and the next two are against ln tau
    energy_by_tau: Array
    Z_by_tau: Array


class _AtComposition(Equation):
    is_mixture = True


class Mixture:
    """Components and their pairs, at any composition."""

    def __init__(self, components: Sequence[Equation], pairs: Mapping[tuple[int, int], PairParameters]) -> None:
        self.components, self.size = components, len(components)
        self.R, self.M, self.T_r, self.v_r = np.array([(e.R, e.M, e.T_r, 1 / e.rho_r) for e in components]).T
        beta, gamma = np.ones((2, 2, self.size, self.size))
        self._departures: dict[Equation, Array] = {}
        for (i, j), pair in pairs.items():
            beta[:, i, j] = pair.beta_T, pair.beta_v
            beta[:, j, i] = 1 / beta[:, i, j]
            gamma[:, i, j] = gamma[:, j, i] = pair.gamma_T, pair.gamma_v
            if pair.departure and pair.F:
                F = self._departures.setdefault(pair.departure, np.zeros((self.size, self.size)))
                F[i, j] = F[j, i] = pair.F
        means = np.array(
            [np.sqrt(np.outer(self.T_r, self.T_r)), np.add.outer(np.cbrt(self.v_r), np.cbrt(self.v_r)) ** 3 / 8]
        )
        self._i, self._j = rows, columns = np.triu_indices(self.size)  # each component is a pair with itself, too
        self._skew = beta[:, rows, columns, None] ** 2
        weights = (beta * gamma * means)[:, None, rows, columns] * np.where(rows == columns, 1, 2)
        self._to_i, self._to_j = (weights * np.eye(self.size)[:, ends] for ends in (rows, columns))
        self._weights = weights
        self._F = np.array(list(self._departures.values())).reshape(-1, self.size, self.size)
        self.terms = TermTable([*components, *self._departures])

    def reducing(self, x: Array) -> Array:
        """T_r and 1 / rho_r."""
        a, b = x[self._i], x[self._j]
        return np.asarray((self._weights @ (a * b * (a + b) / (self._skew * a + b)))[:, 0])

    def weights(self, x: Array) -> Array:
        """Of each equation in `terms`: the components', and then the departure functions'."""
        return np.vstack([x, ((self._F @ x) * x).sum(axis=1) / 2])

    def _reducing_slopes(self, x: Array, second: bool) -> tuple[Array, Array, Array]:
        """Both reducing functions, and the derivatives of their logarithms against independent x_i."""
        a, b, skew = x[self._i], x[self._j], self._skew
        inverse = 1 / (skew * a + b)
        ratio = (a + b) * inverse
        by_a, by_b = (1 - ratio * skew) * inverse, (1 - ratio) * inverse
        gradient = self._to_i @ (b * (ratio + a * by_a)) + self._to_j @ (a * (ratio + b * by_b))
        value = (gradient * x).sum(axis=1) / 2  # both are homogeneous of degree two
        gradient /= value[:, None]
        if not second:
            return value, gradient, gradient
        curvature, k = np.zeros((2, self.size, *x.shape)), np.arange(self.size)
        mixed = ratio + a * by_a + b * by_b - a * b * (by_a + skew * by_b) * inverse
        curvature[:, self._i, self._j] = self._weights[:, 0, :, None] * mixed
        curvature = curvature + curvature.swapaxes(1, 2)
        curvature[:, k, k] += 2 * (self._to_i @ (b * inverse * b * by_a) + self._to_j @ (skew * a * inverse * a * by_b))
        return value, gradient, curvature / value[:, None, None] - gradient[:, :, None] * gradient[:, None]

    def phases(self, T: Array, c: Array) -> Phases:
        return self._evaluate(T, c, False)[0]

    def phases_and_slopes(self, T: Array, c: Array) -> tuple[Phases, Slopes]:
        phases, slopes = self._evaluate(T, c, True)
        assert slopes
        return phases, slopes

    def _evaluate(self, T: Array, c: Array, second: bool) -> tuple[Phases, Slopes | None]:
        rho = c.sum(axis=0)
        x, orders = c / rho, _SECOND if second else _FIRST
        (T_r, v_r), gradient, curvature = self._reducing_slopes(x, second)
        tau, delta = T_r / T, rho * v_r
        t, d = gradient[0] - 2, gradient[1] - 1  # rho dln(tau) / dc_i, and the same of delta
        parts = self.terms(tau, delta, orders)
        pure, departures = parts[: self.size].swapaxes(0, 1), parts[self.size :]
        shares = np.einsum("kon,kin->oin", departures, self._F @ x)  # each component's sum of x_j F_ij alpha_ij
        excess = (shares * x).sum(axis=1) / 2
        A = (pure * x).sum(axis=1) + excess
        B = pure[:3] + shares[:3] - excess[:3, None]  # d(rho A) / dc_i at fixed tau and delta
        A00, A10, A01, A02 = A[:4]
        phases = Phases(x, rho, A00, A10, 1 + A01, 1 + 2 * A01 + A02, B[0] + A10 * t + A01 * d)
        if not second:
            return phases, None
        A_tt, A_td, A_dd = A[4] + A10, A[5], A02 + A01  # against ln tau and ln delta
        by_tau, by_delta = B[1] + A_tt * t + A_td * d, B[2] + A_td * t + A_dd * d
        hessian = np.tensordot(self._F, departures[:, 0], (0, 0)) - shares[0][:, None] - (shares[0] - 2 * excess[0])
        hessian += by_tau[:, None] * t + by_delta[:, None] * d + t[:, None] * B[1] + d[:, None] * B[2]
        hessian += A10 * (curvature[0] + 2) + A01 * (curvature[1] + 1)
        return phases, Slopes(hessian, by_tau, A_tt, A_td)

    def equation(self, z: Array, R: float | None = None) -> Equation:
        """At a fixed composition the mixture is one more equation. R defaults to the mean, as in the papers' tables."""
        weights = z * self.R
        R = R or float(weights.sum())
        T_r, v_r = self.reducing(z[:, None])[:, 0].tolist()
        shares = [
            *zip(self.components, z, strict=True),
            *((each, z @ F @ z / 2) for each, F in self._departures.items()),
        ]
        parts: dict[str, list[dict[str, Array]]] = {}
        for each, share in shares:
            for name, terms in each.families.items():
                parts.setdefault(name, []).append(terms | {"n": share * terms["n"]})
        families = {
            name: {key: np.concatenate([terms[key] for terms in rows]) for key in rows[0]}
            for name, rows in parts.items()
        }
        ideal = IdealGas(float(z @ np.log(z) + weights @ np.log(self.v_r / v_r) / weights.sum()), 0.0, 0.0)
        for each, share in zip(self.components, (weights / R).tolist(), strict=True):
            ideal = ideal.plus(each.ideal, share, each.T_r / T_r)
        return _AtComposition(R, float(z @ self.M), T_r, 1 / v_r, ideal, families)
