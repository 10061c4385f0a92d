"""The ideal-gas Helmholtz energy."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from eosctl.arrays import Array
from eosctl.numerics.floats import is_float, namespace

Pairs = tuple[tuple[float, float], ...]


def _planck_einstein(x: Array) -> tuple[Array, Array, Array]:
    """ln(1 - e^-x), its first scaled derivative, and minus its second."""
    xp = namespace(x)
    e = xp.exp(-x)
    rest = 1 - e
    x /= rest
    e *= x
    return xp.log(rest), e, e * x


class IdealGas(NamedTuple):
    """`alpha0 = ln delta + a1 + a2 tau + (log_tau + tau_log_tau tau) ln tau + sum n tau^t + sum n ln(1 - e^(-b tau))`.

    Every published form reduces to this one: see `with_cp0_power` and `with_hyperbolic`.
    """

    a1: float
    a2: float
    log_tau: float
    tau_log_tau: float = 0.0
    power: Pairs = ()  # (n, t)
    planck_einstein: Pairs = ()  # (n, b)

    def derivatives(self, tau: Array) -> tuple[Array, Array, Array]:
        """alpha0 - ln delta, and its first two scaled derivatives in tau, which may be a float."""
        xp = namespace(tau)
        log = xp.log(tau)
        linear = self.a2 * tau
        A0, A1, A2 = self.a1 + linear + self.log_tau * log, linear + self.log_tau, 0 * tau - self.log_tau
        if self.tau_log_tau:
            term = self.tau_log_tau * tau
            A0, A1, A2 = A0 + term * log, A1 + term * (log + 1), A2 + term
        for n, t in self.power:
            term = n * xp.exp(t * log)
            A0, A1, A2 = A0 + term, A1 + t * term, A2 + t * (t - 1) * term
        if is_float(tau):
            for n, b in self.planck_einstein:
                value, slope, bend = _planck_einstein(b * tau)
                A0, A1, A2 = A0 + n * value, A1 + n * slope, A2 - n * bend
        elif self.planck_einstein:
            weights, rates = np.array(self.planck_einstein).T
            value, slope, bend = _planck_einstein(rates[:, None] * tau)
            A0, A1, A2 = A0 + weights @ value, A1 + weights @ slope, A2 - weights @ bend
        return A0, A1, A2

    def third_derivative(self, tau: Array) -> Array:
        A3 = 2 * self.log_tau - self.tau_log_tau * tau
        for n, t in self.power:
            A3 = A3 + n * t * (t - 1) * (t - 2) * tau**t
        for n, b in self.planck_einstein:
            e = np.exp(-b * tau)
            A3 = A3 + n * (b * tau / (1 - e)) ** 3 * e * (1 + e)
        return A3

    def plus(self, other: IdealGas, share: float, tau_ratio: float) -> IdealGas:
        """Add a share of another gas, whose tau is this multiple of this one's."""
        log = float(np.log(tau_ratio))
        return IdealGas(
            self.a1 + share * (other.a1 + other.log_tau * log),
            self.a2 + share * tau_ratio * (other.a2 + other.tau_log_tau * log),
            self.log_tau + share * other.log_tau,
            self.tau_log_tau + share * tau_ratio * other.tau_log_tau,
            (*self.power, *((share * n * tau_ratio**t, t) for n, t in other.power)),
            (*self.planck_einstein, *((share * n, b * tau_ratio) for n, b in other.planck_einstein)),
        )

    def with_cp0_power(self, c: float, t: float, T_r: float) -> IdealGas:
        """Add `c (T/K)^t` to cp0/R, integrated twice with no constants of integration."""
        if t == 0:
            return self._replace(log_tau=self.log_tau + c)
        if t == -1:
            return self._replace(tau_log_tau=self.tau_log_tau - c / T_r)
        return self._replace(power=(*self.power, (float(-c * T_r**t / (t * (t + 1))), -t)))

    def with_hyperbolic(self, n: float, b: float, cosh: bool) -> IdealGas:
        """Add `n ln sinh(b tau)` or `n ln cosh(b tau)`, as Planck-Einstein terms: cosh x = sinh 2x / (2 sinh x)."""
        terms = ((n, 4 * b), (-n, 2 * b)) if cosh else ((n, 2 * b),)
        return self._replace(
            a1=self.a1 - n * float(np.log(2)), a2=self.a2 + n * b, planck_einstein=self.planck_einstein + terms
        )
