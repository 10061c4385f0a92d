"""Newton's method in ln T and ln rho on any two properties. It is fast but unguarded: its results need acceptance."""

import numpy as np

from eosctl.arrays import Array
from eosctl.engine.equations.equation import Equation
from eosctl.engine.variables import Variables, homogeneous
from eosctl.numerics.floats import namespace

LAST_STEP = 2e-8  # the error that it leaves is its square
_LONGEST_STEP = 0.3  # keeps T and rho positive, and mostly on their branch


def step(phase: Variables, R: float, pair: tuple[str, str], x: Array, y: Array) -> tuple[Array, Array, Array]:
    """The relative changes of T and rho, and the size of the step before it is damped. It takes floats too."""
    (a, b), (c, d) = phase.slopes(pair[0], R), phase.slopes(pair[1], R)
    f, g = x - phase.value(pair[0]), y - phase.value(pair[1])
    inverse = 1 / (a * d - b * c)
    dT, drho = (f * d - g * b) * inverse, (g * a - f * c) * inverse
    size = abs(dT) + abs(drho)
    damping = _LONGEST_STEP / namespace(size).maximum(size, _LONGEST_STEP)
    return damping * dT, damping * drho, size


def newton(equation: Equation, pair: tuple[str, str], x: Array, y: Array, T: Array, rho: Array) -> tuple[Array, Array]:
    """T and rho from guesses at them; NaN where the iteration does not converge."""
    T_found, rho_found = np.full((2, T.size), np.nan)
    i = np.arange(T.size)
    for _ in range(16):
        dT, drho, size = step(homogeneous(equation, T, rho), equation.R, pair, x, y)
        T, rho, active = T * (1 + dT), rho * (1 + drho), size > LAST_STEP
        if not active.all():
            T_found[i], rho_found[i] = T, rho
            if not (k := active.nonzero()[0]).size:
                return T_found, rho_found
            i, x, y, T, rho = i[k], x[k], y[k], T[k], rho[k]
    T_found[i] = rho_found[i] = np.nan
    return T_found, rho_found
