"""Density from temperature and pressure, for the flashes and for mixtures. The starts and the step take floats too."""

import numpy as np

from eosctl.arrays import Array, Index, Mask
from eosctl.engine.boundary import MARGIN, Ends
from eosctl.engine.equations.equation import ZERO_DELTA, Equation
from eosctl.engine.surface import Surface
from eosctl.engine.variables import FLAT
from eosctl.numerics.chebyshev import Patches
from eosctl.numerics.floats import namespace
from eosctl.numerics.roots import power_law_step, solve

# A step that is final. The error is its cube times a factor that is large near a flat spot, and small in a thin gas.
_LAST_STEP, _LAST_STEP_FLAT, _LAST_STEP_THIN = 2e-5, 5e-7, 1.7e-4
_THIN_GAS = 5e-3  # |Z - 1| + delta
_EXPANSION_TOLERANCE = 1e-12  # of ln Z, and so of the density: as in the saturation curve
_LOWEST_EXPANDED = 1e-5  # of the critical pressure


def liquid_start(equation: Equation, T: Array, p: Array, p_sat: Array, rho_liq: Array, stiffness: Array) -> Array:
    """A liquid's pressure grows about as rho^10."""
    xp, strain = namespace(T), (p - p_sat) / (equation.R * T * rho_liq * (stiffness + 0.05))
    rho: Array = rho_liq * xp.exp(0.1 * xp.log(xp.maximum(1 + 10 * strain, 1)))
    return rho


def vapor_start(equation: Equation, T: Array, p: Array, p_sat: Array, rho_vap: Array) -> Array:
    """A vapour's Z falls almost linearly from 1 to its saturated value."""
    xp, ideal = namespace(T), p / (equation.R * T)
    rho: Array = xp.minimum(ideal / xp.maximum(1 - p / p_sat + ideal / rho_vap, 0.1), rho_vap)
    return rho


def hot_start(equation: Equation, T: Array, p: Array, condenses: bool) -> Array:
    xp, delta = namespace(T), p / (equation.R * equation.rho_r * T)
    attraction = xp.minimum(delta, 0.4) if condenses else 0.0
    rho: Array = equation.rho_r * xp.minimum(delta * (1 + attraction), 1.7 * xp.sqrt(xp.sqrt(delta)))
    return rho


def step(equation: Equation, tau: Array, delta: Array, target: Array) -> tuple[Array, Array, Array, Array]:
    """Toward delta Z = target: the excess of Z, the stiffness, the next delta, and the step that would be final."""
    xp, (A01, A02, A03) = namespace(tau), equation.residual(tau, delta, ((0, 1), (0, 2), (0, 3)))
    Z = 1 + A01
    shortfall, slope = target / delta - Z, Z + A01 + A02
    softness = 1 / xp.maximum(slope, 1e-14)
    growth = power_law_step(shortfall * softness, 1 + (2 * A01 + 4 * A02 + A03) * softness)
    last_step = xp.maximum(_LAST_STEP * (softness < 3), _LAST_STEP_FLAT)
    last_step = xp.maximum(_LAST_STEP_THIN * (abs(A01) + delta < _THIN_GAS), last_step)
    return -shortfall, slope, xp.minimum(delta * xp.exp(growth), delta + 0.6), last_step


def density(surface: Surface, T: Array, p: Array, liquid: Mask | bool | None = None) -> tuple[Array, Ends]:
    """The density of the stable phase, or on the branch that `liquid` names; and the saturation pressures.

    Where a branch ends before reaching p, the result is near that end: the caller checks it.
    """
    equation, (p_sat,) = surface.equation, surface.boundary.isotherm(T).ends("p")
    above = p > 0.5 * (p_sat.dense + p_sat.thin)
    is_liquid, hot = above if liquid is None else liquid & (p_sat.thin > 0), T > surface.boundary.highest[0]
    start, lo, hi = np.empty(T.size), np.zeros(T.size), np.full(T.size, np.inf)
    if (i := is_liquid.nonzero()[0]).size:
        (rho_liq, lo[i]), (stiffness, _) = surface.boundary.isotherm(at := T[i]).ends("rho", "stiffness")
        start[i] = liquid_start(equation, at, p[i], p_sat.dense[i], rho_liq, stiffness)
    if (i := (~(is_liquid | hot)).nonzero()[0]).size:
        rho_liq, rho_vap = surface.saturated(at := T[i], "rho")
        start[i] = vapor_start(equation, at, p[i], p_sat.thin[i], rho_vap)
        hi[i] = rho_vap * (1 + 1e-6) if liquid is None else np.where(above[i], rho_liq, rho_vap * (1 + 1e-6))
    if (i := hot.nonzero()[0]).size:
        start[i] = hot_start(equation, T[i], p[i], surface.has_boundary)
    return surface.density_below_boundary(T, p, density_from(equation, T, p, start, lo, hi)), p_sat


def density_from(equation: Equation, T: Array, p: Array, start: Array, lo: Array, hi: Array) -> Array:
    """The density between lo and hi on the branch through `start`. Only a liquid's branch has lo above zero."""
    scale = 1 / equation.rho_r
    tau, target, start = equation.T_r / T, p * (scale / equation.R) / T, start * scale

    def residual(delta: Array, i: Index) -> tuple[Array, Array, Array]:
        own = slice(None) if i.size == tau.size else i
        excess, slope, new, last_step = step(equation, tau[own], delta, target[own])
        if (k := (~(slope > -FLAT)).nonzero()[0]).size:  # past a spinodal
            excess[k], new[k] = np.where((lo[i[k]] > 0) & (delta[k] < start[i[k]]), -1.0, np.nan), np.nan
        return excess, new, last_step

    rho = solve(residual, lo * scale, hi * scale, np.maximum(start, ZERO_DELTA)) * equation.rho_r
    if not p.all():
        rho[(p == 0) & (lo == 0)] = 0.0
    return rho


class DensityExpansions:
    """A pure fluid's stable density without iteration, from expansions of ln Z in ln T and ln p.

    It is NaN outside the range, beside the saturation curve, and where they do not hold, as around the critical point.
    """

    def __init__(self, surface: Surface, _: None) -> None:
        limits, critical, self._R = surface.limits, surface.critical, surface.equation.R
        self._lowest = limits.T_min, _LOWEST_EXPANDED * min(critical.p, limits.p_max)
        self._spans = np.log(limits.T_max / self._lowest[0]), np.log(limits.p_max / self._lowest[1])

        def ln_Z(x: Array, y: Array) -> Array:
            T, p = self._lowest[0] * np.exp(x * self._spans[0]), self._lowest[1] * np.exp(y * self._spans[1])
            # The vapour pressure rises with T, so two corners tell whether the curve comes near a square.
            coldest, hottest = T.min(axis=1), T.max(axis=1)
            low, high = (surface.saturated(np.minimum(at, critical.T), "p").thin for at in (coldest, hottest))
            liquid = p.min(axis=1) > high * (1 + MARGIN)
            clear = liquid | (p.max(axis=1) < low * (1 - MARGIN)) | (coldest > critical.T * (1 + MARGIN))
            rho = np.full(T.shape, np.nan)
            rho[clear] = density(surface, T[clear].ravel(), p[clear].ravel())[0].reshape(-1, T.shape[1])
            values: Array = np.log(p / (self._R * T * rho))
            return values

        self._ln_Z = Patches(ln_Z, _EXPANSION_TOLERANCE)

    def __call__(self, T: Array, p: Array) -> Array:
        x, y = (
            np.log(z * (1 / low)) * (1 / span) for z, low, span in zip((T, p), self._lowest, self._spans, strict=True)
        )
        rho: Array = p / (self._R * T * np.exp(self._ln_Z(x, y)))
        return rho
