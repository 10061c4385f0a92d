"""The pairs of cycle calculations, p,h / p,s / p,u and h,s: the quick routes, and the bracketed search for h,s."""

import numpy as np

from eosctl.arrays import Array, Index
from eosctl.engine.boundary import MARGIN
from eosctl.engine.flash.density import density
from eosctl.engine.flash.isolines import isobar
from eosctl.engine.flash.newton import newton
from eosctl.engine.flash.starting_values import IsentropeSeeds, IsobarSeeds, seeds
from eosctl.engine.properties import Found, States, homogeneous, ideal_gas
from eosctl.engine.surface import Surface
from eosctl.numerics.roots import solve

_SETTLED = 1e-11  # a misfit of h, in RT, that is rounding
_LAST_STEP = 1e-9  # in p; Newton's method leaves its square
_P_MIN, _NARROWEST = 1e-40, 1e-5  # halving gets that far only at the melting line, which has a wider margin


def quick_isobar(surface: Surface, p: Array, name: str, value: Array) -> Found:
    """The lever rule inside the dome, and Newton's method outside it."""
    crossing = surface.boundary.isobar(p, False)
    wet = crossing.inside(name, value)
    i = wet.others(p.size)
    if not i.size or not surface.has_boundary:
        return wet
    p, value = p[i], value[i]
    start = seeds(surface, IsobarSeeds, name)(p, value, [end[i] for end in crossing.ends(name)[0]])
    T, rho = newton(surface.equation, ("p", name), p, value, *start)
    return Found.join(wet, Found(i, homogeneous(surface.equation, T, rho)))


def quick_isentrope(surface: Surface, h: Array, s: Array, wide: bool) -> Found:
    """Newton's method; it leaves two-phase states to the boundary."""
    equation = surface.equation
    if not surface.has_boundary:  # a vapour: start from the hottest ideal gas on the isentrope
        T, p = np.full(h.size, surface.limits.T_max), np.full(h.size, surface.limits.p_max)
        start = T, p / (equation.R * T) * np.exp(np.minimum(ideal_gas(equation, T, p).s - s, 0) / equation.R)
    else:
        start = seeds(surface, IsentropeSeeds, wide)(h, s)
    return Found(np.arange(h.size), homogeneous(equation, *newton(equation, ("h", "s"), h, s, *start)))


def isentrope(surface: Surface, h: Array, s: Array, wide: bool) -> Found:
    """At fixed s, h rises with p (dh = v dp), so a search in p finds the one solution."""
    equation, (low, high), p_max = surface.equation, surface.T_span(wide), surface.p_top(wide)

    def state(p: Array, i: Index) -> States:
        """The state at p and s, or the end of the isobar that comes nearest to it."""
        T = np.full(p.size, low) if wide else surface.T_floor(p)
        at = homogeneous(equation, T, density(surface, T, p, None if surface.has_boundary else False)[0])
        if (k := (~(at.s > s[i]) | surface.glides).nonzero()[0]).size:  # a blend's coldest state may have two phases
            j = k[~(at.s[k] > s[i[k]])]
            hot = np.full(j.size, high)
            at.put(j, homogeneous(equation, hot, density(surface, hot, p[j])[0]))
            at.put(*isobar(surface, p[k], "s", s[i[k]], wide).among(k))
        return at

    def residual(p: Array, i: Index) -> tuple[Array, Array, float]:
        at = state(p, i)
        # The last term continues h smoothly past the ends of the isobar.
        excess = at.h - h[i] + at.T * (s[i] - at.s)
        step = -excess * at.rho / p
        gas = p > 0.3 * at.rho * equation.R * at.T
        new = p * np.where(gas | (step < -1), np.exp(np.clip(step, -30, 30)), 1 + step)
        new = new.clip(_P_MIN, p_max)  # a search that would leave the bracket ends at once
        settled = np.abs(excess) < _SETTLED * equation.R * at.T
        frozen = (at.s > s[i] + 1e-6) & (at.T > low * (1 + MARGIN))  # held at the melting line
        return np.where(frozen, 1.0, excess), np.where(frozen, np.nan, np.where(settled, p, new)), _LAST_STEP

    i = np.arange(h.size)
    p = solve(residual, np.full(h.size, _P_MIN), np.full(h.size, p_max), np.full(h.size, 0.1 * p_max), _NARROWEST)
    return Found(i, state(p, i))
