"""States whose phase the rounding of their T and p decides."""

from __future__ import annotations

from functools import lru_cache

import numpy as np

from eosctl.arrays import Array, Mask
from eosctl.engine.surface import Surface

# A pressure with fewer than two digits, such as 1 MPa, was chosen and not rounded.
_COARSEST_P = 0.05  # relative
_COARSEST_T = 0.5  # K
_NODES = 200  # ln p is so nearly straight in 1 / T that these give it to well under 1 %


@lru_cache(256)
def _bounds(surface: Surface) -> tuple[Array, Array, Array]:
    """Temperatures, and at each the pressures beyond which no rounding reaches the saturation curve."""
    T = np.linspace(surface.boundary.lowest[0], surface.boundary.highest[0], _NODES + 1)[:-1]
    bubble, dew = surface.saturated(T, "p")
    known = ~np.isnan(bubble + dew)
    T, high, low = T[known], np.fmax(bubble, dew)[known], np.fmin(bubble, dew)[known]
    reach = _COARSEST_T + np.diff(T).max(initial=0.0)
    low, high = (np.interp(T + shift, T, p) for shift, p in ((-reach, low), (reach, high))) if T.size else (T, T)
    return T, low * (1 - 2 * _COARSEST_P), high * (1 + 2 * _COARSEST_P)


def near_saturation(surface: Surface, T: Array, p: Array) -> Mask:
    """A quick sieve for `meets_saturation`."""
    if not (surface.boundary_is_cheap and surface.has_boundary) or not (bounds := _bounds(surface))[0].size:
        return np.zeros(T.size, bool)
    nodes, low, high = bounds
    place = np.nan_to_num((T - nodes[0]) * ((nodes.size - 1) / (nodes[-1] - nodes[0])) + 0.5).astype(np.intp)
    between: Mask = (p > low.take(place, mode="clip")) & (p < high.take(place, mode="clip"))
    return between & (T < surface.boundary.highest[0])


def meets_saturation(surface: Surface, T: Array, p: Array, dT: Array, dp: Array) -> Mask:
    """Whether the saturation curve, or a blend's bubble or dew curve, passes within dT and dp of each state."""
    dT, dp = np.minimum(dT, _COARSEST_T), np.minimum(dp, _COARSEST_P * p)
    colder = np.array(surface.saturated(T - dT, "p"))
    warmer = np.array(surface.saturated(np.minimum(T + dT, surface.boundary.highest[0]), "p"))
    return np.asarray(((p + dp >= colder) & (p - dp <= warmer)).any(axis=0))
