"""Ancillary equations: short correlations of the vapour pressure and the saturated densities."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from eosctl.arrays import Array, Mask

# With S = sum n theta^t: y / y_r from S and T_r / T, and the inverse.
Form = Callable[[Array, Array], Array]
FORMS: dict[str, tuple[Form, Form]] = {
    "1 + S": (lambda S, tau: 1 + S, lambda y, tau: y - 1),
    "exp(S)": (lambda S, tau: np.exp(S), lambda y, tau: np.log(y)),
    "exp(S Tc/T)": (lambda S, tau: np.exp(S * tau), lambda y, tau: np.log(y) / tau),
    "1 + exp(S)": (lambda S, tau: 1 + np.exp(S), lambda y, tau: np.log(y - 1)),
}
THETAS = ("1 - T/Tc", "1 - Tc/T")  # the second is a misprint that --as-printed restores
QUANTITIES = ("p", "rho_liq", "rho_vap")


class Ancillary(NamedTuple):
    form: str
    T_r: float
    value_r: float
    n: Array
    t: Array
    theta: str = THETAS[0]
    T_min: float = 0.0  # of one that holds only over its data
    T_max: float = np.inf

    @property
    def is_limited(self) -> bool:
        return self.T_min > 0 or self.T_max < np.inf

    @property
    def span(self) -> str:
        """For a message, if it is limited."""
        ends = [f"{word} {T:.6g} K" for word, T in (("from", self.T_min), ("up to", self.T_max)) if 0 < T < np.inf]
        return " ".join(ends)

    def covers(self, T: Array) -> Mask:
        return np.asarray((self.T_min <= T) & (self.T_max >= T))

    def temperatures(self, low: float, high: float, count: int) -> Array:
        """Evenly spaced over the part of a range in which it holds."""
        return np.linspace(max(low, self.T_min), max(min(high, self.T_max), self.T_min), count)

    def __call__(self, T: Array) -> Array:
        """The value in SI; NaN where it does not hold, or theta is negative."""
        return np.where(self.covers(T), self.everywhere(T), np.nan)

    def everywhere(self, T: Array) -> Array:
        with np.errstate(all="ignore"):
            tau = self.T_r / T
            theta = 1 - (T / self.T_r if self.theta == THETAS[0] else tau)
            theta[np.abs(theta) < 1e-12] = 0.0  # the critical temperature, after a change of units
            return self.value_r * FORMS[self.form][0](theta[:, None] ** self.t @ self.n, tau)
