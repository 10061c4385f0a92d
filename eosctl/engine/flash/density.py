"""Density from temperature and pressure."""

import numpy as np

from eosctl.arrays import Array, Index, Mask
from eosctl.engine.boundary import Ends
from eosctl.engine.surface import FLAT, Surface
from eosctl.models.equation import ZERO_DELTA, Equation
from eosctl.numerics.roots import power_law_step, solve

# A step that is final. The error is its cube times a factor that is large near a flat spot, and small in a thin gas.
_LAST_STEP, _LAST_STEP_FLAT, _LAST_STEP_THIN = 2.05e-5, 5e-7, 1.705e-4
_THIN_GAS = 5e-3  # |Z - 1| + delta


def density(surface: Surface, T: Array, p: Array, liquid: Mask | bool | None = None) -> tuple[Array, Ends]:
    """The density of the stable phase, or on the branch that `liquid` names; and the saturation pressures.

    Where a branch ends before reaching p, the result is near that end: the caller checks it.
    """
    equation = surface.equation
    p_sat, (rho_liq, rho_vap), (stiffness, _) = surface.boundary.isotherm(T).ends("p", "rho", "stiffness")
    above = p > (0.5 * (p_sat.dense + p_sat.thin) if surface.glides else p_sat.thin)
    is_liquid = above if liquid is None else liquid & (p_sat.thin > 0)
    RT = equation.R * T
    ideal = p / RT
    # A liquid's pressure grows about as rho^10, and a vapour's Z falls almost linearly from 1 to its saturated value.
    strain = (p - p_sat.dense) / (RT * rho_liq * (stiffness + 0.05))
    compressed = rho_liq * np.exp(0.1 * np.log(np.maximum(1 + 10 * strain, 1)))
    vapor = np.minimum(ideal / np.maximum(1 - p / p_sat.thin + ideal / rho_vap, 0.1), rho_vap)
    start = np.where(is_liquid, compressed, vapor)
    lo, hi = np.fmax(rho_vap, 0) * is_liquid, rho_vap * (1 + 1e-6) / ~above  # infinite for a liquid
    if liquid is not None:
        hi = np.where(is_liquid, np.inf, np.where(above, rho_liq, hi))
    if (i := (T > surface.boundary.highest[0]).nonzero()[0]).size:
        delta = ideal[i] / equation.rho_r
        attraction = np.minimum(delta, 0.4) if surface.has_boundary else 0.0
        delta = np.minimum(delta * (1 + attraction), 1.7 * np.sqrt(np.sqrt(delta)))
        start[i], hi[i] = delta * equation.rho_r, np.inf
    return surface.density_off_chart(T, p, density_from(equation, T, p, start, lo, hi)), p_sat


def density_from(equation: Equation, T: Array, p: Array, start: Array, lo: Array, hi: Array) -> Array:
    """The density between lo and hi on the branch through `start`. Only a liquid's branch has lo above zero."""
    scale = 1 / equation.rho_r
    tau, target = equation.T_r / T, p * (scale / equation.R) / T
    spinodal_below = start * (lo > 0) * scale

    def residual(delta: Array, i: Index) -> tuple[Array, Array, Array]:
        everyone = i.size == tau.size
        A01, A02, A03 = equation.residual(tau if everyone else tau[i], delta, ((0, 1), (0, 2), (0, 3)))
        Z = 1 + A01
        shortfall, slope = (target if everyone else target[i]) / delta - Z, Z + A01 + A02
        softness = 1 / np.maximum(slope, 1e-14)
        growth = power_law_step(shortfall * softness, 1 + (2 * A01 + 4 * A02 + A03) * softness)
        new = np.minimum(delta * np.exp(growth), delta + 0.6)
        if (k := (~(slope > -FLAT)).nonzero()[0]).size:
            shortfall[k], new[k] = np.where(delta[k] < spinodal_below[i[k]], 1.0, np.nan), np.nan
        last_step = np.where(softness < 3, _LAST_STEP, _LAST_STEP_FLAT)
        return -shortfall, new, np.where(np.abs(A01) + delta < _THIN_GAS, _LAST_STEP_THIN, last_step)

    delta = solve(residual, lo * scale, hi * scale, np.maximum(start * scale, ZERO_DELTA))
    return np.where((p == 0) & (lo == 0), 0.0, delta * equation.rho_r)
