"""Virial coefficients, as exact limits at zero density."""

import numpy as np

from eosctl.arrays import Array
from eosctl.engine.equations.equation import Equation


def virials(equation: Equation, T: Array) -> dict[str, Array]:
    """B, C, D, dB/dT, the acoustic coefficients and cp0, in molar SI. NaN where a limit does not exist."""
    with np.errstate(all="ignore"):
        tau = equation.T_r / T
        limits = equation.zero_density(tau, ((0, 1), (1, 1), (2, 1), (0, 2), (1, 2), (2, 2), (0, 3)))
        # B1 = tau dB/dtau and B2 = tau^2 d2B/dtau2, and likewise for C.
        (B, B1, B2), (C, C1, C2) = limits[:3] / equation.rho_r, limits[3:6] / equation.rho_r**2
        cv0 = -equation.ideal.derivatives(tau)[2]
        # w^2 / w0^2 = 1 + beta_a rho + L rho^2; beta_a is Eq. 11 of Akasaka and Lemmon (2025).
        a1, a2, e1, e2 = B - B1, C - C1, B2 / cv0, C2 / (2 * cv0)
        beta_a = (2 * B * cv0 + 2 * a1 + e1) / (cv0 + 1)
        L = (3 * C * cv0 + (a1 + e1) ** 2 + 2 * a2 + e2) / (cv0 + 1)
        values = {
            "B": B,
            "C": C,
            "D": limits[6] / (2 * equation.rho_r**3),
            "dBdT": -B1 / T,
            "beta_a": beta_a,
            "gamma_a": (L - B * beta_a) / (equation.R * T),  # for the series in pressure, Benedetto et al., Eq. 1
            "cp0": equation.R * (1 + cv0),
        }
    return {name: np.where(np.isfinite(value), value, np.nan) for name, value in values.items()}
