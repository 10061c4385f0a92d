"""What density adds to the dilute gas: the fluid's own correlation, or a reference fluid's by corresponding states."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from eosctl.arrays import Array
from eosctl.engine.equations.equation import Equation
from eosctl.engine.surface import Surface
from eosctl.engine.transport.conditions import OF_T_ALONE, Conditions
from eosctl.engine.transport.conformal import Conformal, conformal_state
from eosctl.engine.variables import Variables, homogeneous
from eosctl.numerics.formula import Formula


def conditions_at(equation: Equation, T: Array, rho: Array) -> Conditions:
    """With T and rho alone, for formulas that need no more."""
    return Conditions(equation, Variables.unknown(T.size)._replace(T=T, rho=rho))


class Correlation(NamedTuple):
    formula: Formula
    unit: float  # of the formula, in SI

    def __call__(self, c: Conditions) -> Array:
        return self.unit * self.formula(c.variable)

    def at_density(self, equation: Equation, T: Array, rho: Array) -> Array:
        if self.formula.inputs.keys() <= {*OF_T_ALONE, "rho"}:
            return self(conditions_at(equation, T, rho))
        return self(Conditions(equation, homogeneous(equation, T, rho)))


class ConformalMap(NamedTuple):
    """From a fluid's states to the reference fluid's. `f` and `h` are the ratios of their critical constants."""

    reference: Surface
    f: float
    h: float

    def at(self, c: Conditions) -> Conformal:
        alpha, A01 = c.residual((0, 0), (0, 1))
        return conformal_state(alpha, 1 + A01, self.reference, c.at.T, c.at.rho, self.f, self.h)


class CorrespondingStates(NamedTuple):
    """Extended corresponding states, as in Huber, Laesecke and Perkins (2003)."""

    mapping: ConformalMap
    correlation: Correlation  # the reference fluid's residual part
    density_factor: Formula  # the paper's psi for viscosity, and chi for conductivity
    mass_factor: float  # sqrt(M / M0) for viscosity, and its inverse for conductivity

    def __call__(self, c: Conditions) -> Array:
        T0, rho0, f, h = c.once(self.mapping, self.mapping.at)
        rho0 = rho0 * self.density_factor(c.variable)
        residual = self.correlation.at_density(self.mapping.reference.equation, T0, rho0)
        result: Array = residual * self.mass_factor * np.sqrt(f) * h ** (-2 / 3)
        return result
