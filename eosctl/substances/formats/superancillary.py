"""A saturation curve as CoolProp stores it: Chebyshev expansions of p and both densities, piece by piece in T.

They are the superancillaries of the paper "Efficient and Precise Representation of Pure Fluid Phase Equilibria with
Chebyshev Expansions". CoolProp finds two-phase states with them, and without them takes some for one phase.
"""

from __future__ import annotations

import numpy as np
from numpy.polynomial import chebyshev

from eosctl.arrays import Array
from eosctl.engine.fluid import Fluid
from eosctl.errors import InputError
from eosctl.substances.fluid_file.shapes import Toml

_KEYS = ("jexpansions_p", "jexpansions_rhoL", "jexpansions_rhoV")
_NODES = chebyshev.chebpts2(13)  # with both ends, so that the pieces meet; CoolProp's own have degree 12 too
_TO_COEFFICIENTS = np.linalg.inv(chebyshev.chebvander(_NODES, _NODES.size - 1)).T
_TOLERANCE = 1e-11  # relative, of a piece's last coefficients: ten times the error of the curve itself
_LAST = 1e-9  # the width of the piece that ends at the critical point, over Tc. No polynomial follows the root there.
_FINEST = 1 / 64  # of a piece's distance from the critical point: what a narrower one misses is rounding
_ROUNDING = 1e-6  # relative: a larger miss is not rounding, however narrow the piece


def _curve(fluid: Fluid, T: Array) -> Array:
    both = fluid.saturation(T=T, extrapolate=True)
    if not np.isfinite(values := np.array([both.p, both.rho_liq, both.rho_vap])).all():
        raise InputError(f"{fluid.name} cannot be exported: its saturation curve has a gap; see `eosctl audit`")
    return values


def superancillary(fluid: Fluid, T_min: float) -> Toml:
    T_c, _, rho_c = fluid.critical
    low, high, pieces = np.array([T_min]), np.array([T_c]), list[tuple[float, float, list[list[float]]]]()
    while low.size:
        T = (low + high)[:, None] / 2 + (high - low)[:, None] / 2 * _NODES
        values = _curve(fluid, T.clip(low[:, None], high[:, None]))
        coefficients = values @ _TO_COEFFICIENTS
        error = (np.abs(coefficients[..., -2:]).sum(axis=2) / values.min(axis=2)).max(axis=0)
        is_noise = (error < _ROUNDING) & (high - low < _FINEST * (T_c - high))
        done = (error < _TOLERANCE) | is_noise | (high - low < _LAST * T_c)
        pieces += zip(
            low[done].tolist(), high[done].tolist(), coefficients[:, done].swapaxes(0, 1).tolist(), strict=True
        )
        middle = (low + high)[~done] / 2
        low, high = np.append(low[~done], middle), np.append(middle, high[~done])
    expansions = {
        key: [{"xmin": start, "xmax": end, "coef": own[k]} for start, end, own in sorted(pieces)]
        for k, key in enumerate(_KEYS)
    }
    return {"meta": {"Tcrittrue / K": T_c, "rhocrittrue / mol/m^3": rho_c}, **expansions}
