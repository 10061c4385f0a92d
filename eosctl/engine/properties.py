"""The properties of one homogeneous phase at given temperature and density, stable or not."""

from typing import NamedTuple

import numpy as np

from eosctl.arrays import Array
from eosctl.models.equation import ZERO_DELTA, Equation

SECOND_ORDER = ((0, 0), (0, 1), (0, 2), (1, 0), (2, 0), (1, 1))


class Phase(NamedTuple):
    """What the flashes iterate on, and what most other properties follow from."""

    T: Array
    rho: Array
    p: Array
    h: Array
    s: Array
    cv: Array
    stiffness: Array  # (dp/drho)_T / (R T)
    thermal: Array  # (dp/dT)_rho / (R rho)

    def value(self, name: str) -> Array:
        result: Array = self.h - self.p / self.rho if name == "u" else getattr(self, name)
        return result

    def slopes(self, name: str, R: float) -> tuple[Array, Array]:
        """The derivatives of T, rho, p, h, s or u against ln T and against ln rho."""
        if name == "s":
            return self.cv, -R * self.thermal
        if name in ("T", "rho"):
            return (self.T, 0 * self.T) if name == "T" else (0 * self.rho, self.rho)
        RT = R * self.T
        if name == "p":
            RT *= self.rho
            return RT * self.thermal, RT * self.stiffness
        if name == "h":
            return self.T * self.cv + RT * self.thermal, RT * (self.stiffness - self.thermal)
        return self.T * self.cv, self.p / self.rho - RT * self.thermal


def reduced(equation: Equation, T: Array, rho: Array) -> tuple[Array, Array]:
    return equation.T_r / T, np.maximum(rho / equation.rho_r, ZERO_DELTA)


def homogeneous(equation: Equation, T: Array, rho: Array) -> Phase:
    tau, delta = reduced(equation, T, rho)
    A00, A01, A02, A10, A20, A11 = equation.residual(tau, delta, SECOND_ORDER)
    I0, I1, I2 = equation.ideal.derivatives(tau)
    R = equation.R
    RT, Z, energy = R * T, 1 + A01, I1 + A10
    s = R * (energy - I0 - A00 - np.log(delta))
    return Phase(T, rho, rho * RT * Z, RT * (energy + Z), s, -R * (I2 + A20), Z + A01 + A02, Z - A11)


def ideal_gas(equation: Equation, T: Array, p: Array) -> tuple[Array, Array]:
    """h and s of the ideal gas."""
    R = equation.R
    I0, I1, _ = equation.ideal.derivatives(equation.T_r / T)
    return R * T * (1 + I1), R * (I1 - I0 - np.log(p / (R * T * equation.rho_r)))
