"""What a transport model may ask about some states, each computed once and only when asked for."""

from __future__ import annotations

from collections.abc import Callable, Hashable
from typing import Any, TypeVar

from eosctl.arrays import Array
from eosctl.engine.equations.equation import Equation
from eosctl.engine.variables import Variables, reduced
from eosctl.numerics.jet import Order

_Kept = TypeVar("_Kept")


class Conditions:
    """It lives for one call, so the models themselves hold no state."""

    def __init__(self, equation: Equation, at: Variables) -> None:
        self.equation, self.at = equation, at
        self._known: dict[Hashable, Any] = {}

    def once(self, key: Hashable, compute: Callable[[Conditions], _Kept]) -> _Kept:
        if key not in self._known:
            self._known[key] = compute(self)
        result: _Kept = self._known[key]
        return result

    def variable(self, name: str) -> Array:
        return self.once(name, VARIABLES[name])

    def residual(self, *orders: Order) -> Array:
        return self.equation.residual(*reduced(self.equation, self.at.T, self.at.rho), orders)


def _cp0(c: Conditions) -> Array:
    return 1 - c.equation.ideal.derivatives(c.equation.T_r / c.at.T)[2]


def _s_plus(c: Conditions) -> Array:
    A00, A10 = c.residual((0, 0), (1, 0))
    result: Array = A00 - A10
    return result


def _B_plus(c: Conditions) -> Array:
    B, slope = c.equation.zero_density(c.equation.T_r / c.at.T, ((0, 1), (1, 1)))
    result: Array = 1e3 * (B - slope) / c.equation.rho_r
    return result


# The names that formulas use, in the units of fluid files.
VARIABLES: dict[str, Callable[[Conditions], Array]] = {
    "T": lambda c: c.at.T,  # K
    "cp0": _cp0,  # of the ideal gas, over R
    "B_plus": _B_plus,  # B + T dB/dT in dm3/mol
    "rho": lambda c: 1e-3 * c.at.rho,  # mol/dm3
    "p": lambda c: 1e-6 * c.at.p,  # MPa
    "stiffness": lambda c: c.at.stiffness,  # (dp/drho)_T / (R T)
    "thermal": lambda c: c.at.thermal,  # (dp/dT)_rho / (R rho)
    "s_plus": _s_plus,  # minus the residual entropy, over R
}
OF_T_ALONE = ("T", "cp0", "B_plus")
