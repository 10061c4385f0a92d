"""An equation's own critical point, which need not be its reducing point."""

import numpy as np

from eosctl.arrays import Array
from eosctl.engine.boundary import CriticalPoint
from eosctl.engine.equations.equation import Equation
from eosctl.engine.variables import stiffness
from eosctl.errors import StateError

# Many equations are constrained to their reducing point, and miss it by this much rounding.
_SAME_TAU, _SAME_DELTA = 1e-12, 1e-9
_ON_SPINODAL = 1e-6  # the last Newton step in tau; the error is its square


def isotherm_shape(equation: Equation, T: float | Array, rho: Array) -> tuple[Array, Array, Array]:
    """Z, (dp/drho)_T / RT and rho (d2p/drho2)_T / RT. The last two vanish at the critical point."""
    A01, A02, A03 = equation.residual(equation.T_r / T + 0 * rho, rho / equation.rho_r, ((0, 1), (0, 2), (0, 3)))
    return 1 + A01, 1 + 2 * A01 + A02, 2 * A01 + 4 * A02 + A03


def critical_point(equation: Equation) -> CriticalPoint:
    """The hottest point of the spinodal. Searching for it passes over the lesser critical points of flat isotherms."""
    taus, delta = np.linspace(0.7, 1.3, 25), np.linspace(0.5, 1.7, 61)
    first = int((stiffness(equation, taus[:, None], delta) < 0).any(axis=1).argmax())
    if first:
        tau = np.full_like(delta, taus[first - 1])
        for iterations in (5, 2, 2, 1):
            for _ in range(iterations):
                A01, A02, A03, A11, A12 = equation.residual(tau, delta, ((0, 1), (0, 2), (0, 3), (1, 1), (1, 2)))
                step = np.clip(-(1 + 2 * A01 + A02) / np.minimum(2 * A11 + A12, -1e-3), -0.02, 0.02)
                tau = np.minimum(tau * (1 + step), taus[first] + 0.002)
            # Along the spinodal, d2p/drho2 rises through zero where the temperature peaks.
            curvature = 2 * A01 + 4 * A02 + A03
            peaks = ((curvature[:-1] < 0) & (curvature[1:] >= 0)).nonzero()[0]
            if not peaks.size:
                break
            k = peaks[tau[peaks].argmin()]
            share = curvature[k] / (curvature[k] - curvature[k + 1])
            tau_c, delta_c = (a[k] + share * (a[k + 1] - a[k]) for a in (tau, delta))
            finer = delta[k] + (delta[1] - delta[0]) * np.linspace(-0.5, 1.5, 61)
            tau, delta = np.interp(finer, delta, tau), finer
        else:
            tau_c, delta_c = (
                1.0 if abs(v - 1) < limit else v for v, limit in ((tau_c, _SAME_TAU), (delta_c, _SAME_DELTA))
            )
            Z = 1 + equation.residual(np.array([tau_c]), np.array([delta_c]), ((0, 1),))[0, 0]
            T, rho = float(equation.T_r / tau_c), float(equation.rho_r * delta_c)
            if abs(step[k]) < _ON_SPINODAL and 0 < Z < 1:
                return CriticalPoint(T, float(rho * equation.R * T * Z), rho)
    raise StateError("the equation has no critical point near its reducing point", "no-saturation")
