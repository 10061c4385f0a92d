"""Ancillary equations: short correlations of the vapour pressure and the saturated densities."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from eosctl.arrays import Array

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

    def __call__(self, T: Array) -> Array:
        """The value in SI; NaN where theta is negative."""
        with np.errstate(all="ignore"):
            tau = self.T_r / T
            theta = 1 - (T / self.T_r if self.theta == THETAS[0] else tau)
            theta[np.abs(theta) < 1e-12] = 0.0  # the critical temperature, after a change of units
            return self.value_r * FORMS[self.form][0](theta[:, None] ** self.t @ self.n, tau)
