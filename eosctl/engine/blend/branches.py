"""The density of a mixture on its gas or its liquid branch, without a phase boundary to start from.

These equations have false loops between their spinodals, whose energies are far too low. So a root is approached from
the thin or from the dense end of its isotherm, in steps too short to leap over the unstable stretch before a loop.
"""

from __future__ import annotations

import numpy as np

from eosctl.arrays import Array, Mask
from eosctl.engine.equations.equation import ZERO_DELTA, Equation
from eosctl.engine.equations.pointwise import at_points
from eosctl.engine.variables import reduced

HOT = 0.87  # T_r / T, below which no isotherm has a loop
_LONGEST_STEP = 0.25  # in delta
_LAST_STEP = 3e-8  # relative; it leaves an error of its square
_MOST_GAS = 0.45  # delta Z: no gas below its critical temperature gets to this pressure


def dense_delta(tau: Array) -> Array:
    """A little denser than any saturated liquid, after Rackett's equation."""
    return np.asarray(1.08 * 0.26 ** -(np.maximum(1 - 1 / tau, 0.05) ** (2 / 7)))


def gas_delta(tau: Array, target: Array) -> Array:
    """A start toward delta Z = target: a guess where it is hot, and else short of any spinodal."""
    hot = np.minimum(target, 1.7 * np.sqrt(np.sqrt(target)))
    return np.where(tau < HOT, hot, np.minimum(target, np.where(tau < 1.5, 0.02, 1e-5)))


def branch_density(equation: Equation, T: Array, p: Array, liquid: Mask | bool) -> Array:
    """NaN where the branch ends before it reaches p. A hot isotherm has one branch, which serves for both."""
    tau, target = equation.T_r / T, p / (equation.R * equation.rho_r * T)
    liquid, gas = liquid & (tau >= HOT), np.logical_not(liquid) & (tau >= HOT)
    found = np.where(~liquid & (p == 0), 0.0, np.nan)
    i = (np.isfinite(tau + target) & (liquid | (p > 0)) & ~(gas & (tau > 1.05) & (target > _MOST_GAS))).nonzero()[0]
    delta = np.where(liquid, dense_delta(tau), np.maximum(gas_delta(tau, target), ZERO_DELTA))[i]
    for _ in range(60):
        if not i.size:
            break
        A01, A02 = at_points(equation, i).residual(tau[i], delta, ((0, 1), (0, 2)))
        stiffness = 1 + 2 * A01 + A02
        new = (delta + (target[i] - delta * (1 + A01)) / stiffness).clip(delta / 2)
        # The stiffness of a gas falls about linearly, which places its spinodal.
        spinodal = np.where(stiffness < 1, 1.1 * delta / (1 - stiffness), np.inf)
        new = np.where(gas[i], np.minimum(np.minimum(new, spinodal), delta + _LONGEST_STEP), new)
        new = np.where(liquid[i], np.maximum(new, delta - _LONGEST_STEP), new)
        done = (np.abs(new - delta) <= _LAST_STEP * np.minimum(stiffness, 1) * delta) & (stiffness > 0)
        found[i[done]] = new[done]
        going = ~done & (stiffness > 0)
        i, delta = i[going], new[going]
    return np.asarray(found * equation.rho_r)


def either_density(equation: Equation, T: Array, p: Array, liquid: Mask) -> Array:
    """On the branch asked for, or failing that on the other."""
    rho = branch_density(equation, T, p, liquid)
    if (i := np.isnan(rho).nonzero()[0]).size:
        rho[i] = branch_density(at_points(equation, i), T[i], p[i], ~liquid[i])
    return rho


def likelier_density(equation: Equation, T: Array, p: Array) -> tuple[Array, Array]:
    """Of the gas and the liquid, the one with the lower Gibbs energy; NaN if there is neither.

    Also the relative change of p that would make the two equal, which is infinite where there is only one.
    """
    rho, margin = branch_density(equation, T, p, False), np.full(T.size, np.inf)
    if (i := ((equation.T_r / T >= HOT) & (p > 0)).nonzero()[0]).size:
        equation, T, gas = at_points(equation, i), T[i], rho[i]
        liquid, energies = branch_density(equation, T, p[i], True), []
        for root in (gas, liquid):
            A00, A01 = equation.residual(*reduced(equation, T, root), ((0, 0), (0, 1)))
            energies.append(np.nan_to_num(np.log(root) + A00 + A01, nan=np.inf))
        rho[i] = np.where(energies[1] < energies[0], liquid, gas)
        Z_difference = p[i] / (equation.R * T) * (1 / gas - 1 / liquid)
        margin[i] = np.where(liquid > 1.001 * gas, np.abs(energies[0] - energies[1]) / Z_difference, np.inf)
    return rho, margin
