"""Where a line of constant quality in a dome has a given rho, h, s or u.

The search is in the *depth*, sqrt(1 - T/Tc), in which the line is smooth up to the critical point.
"""

from __future__ import annotations

import numpy as np

from eosctl.arrays import Array, Index
from eosctl.engine.boundary import Boundary
from eosctl.numerics.roots import all_roots

_SURVEY = np.concatenate([[0.0], np.geomspace(1e-4, 0.15, 384)[:-1], np.linspace(0.15, 1, 385)])  # of the whole depth
_STEP = 2e-8  # for a slope, which places a turn to about this
_ROUNDING = 1e-13


def _nodes(depths: Array, liquid: Array, vapor: Array) -> Array:
    """Depths between which a line turns at most once, whatever its quality.

    A line turns where the phases' slopes have the ratio that its quality sets, so that ratio must be monotonic.
    """
    rising = np.diff(np.unwrap(np.arctan2(np.diff(vapor), np.diff(liquid)))) > 0
    turns = (rising[1:] != rising[:-1]).nonzero()[0]
    return np.union1d(depths[::48], depths[np.concatenate([[1], turns + 1, turns + 2])])


def temperatures(dome: Boundary, R: float, low: float, name: str, value: Array, q: Array) -> tuple[Index, Array]:
    """Every solution from `low` to the critical point, as (point, T)."""
    T_c = dome.critical.T

    def temperature(depth: Array) -> Array:
        return np.maximum(T_c * (1 - depth**2), low)

    def phases(depth: Array) -> Array:
        ends = np.array(dome.isotherm(temperature(depth)).ends(name)[0])
        return 1 / ends if name == "rho" else ends

    def misfit(depth: Array, q: Array, value: Array) -> tuple[Array, Array]:
        liquid, vapor = phases(np.append(depth, depth - _STEP)).reshape(2, 2, -1)
        here, warmer = ((1 - q) * liquid[k] + q * vapor[k] for k in (0, 1))
        if name == "rho":
            return np.log(here * value), np.log(here / warmer) * ((1 + depth) / _STEP)
        return here - value, (here - warmer) * ((1 + depth) / _STEP)

    survey = np.sqrt(1 - low / T_c) * _SURVEY
    nodes = _nodes(survey, *phases(survey))
    known = misfit(nodes, q[:, None], value[:, None])
    # The solver's variable must be positive.
    i, x = all_roots(
        lambda x, i: misfit(x - 1, q[i], value[i]), np.broadcast_to(1 + nodes, known[0].shape), known=known
    )
    scale = 1.0 if name == "rho" else np.abs(value) + R * (1 if name == "s" else T_c)
    at_critical = (np.abs(known[0][:, 0]) <= _ROUNDING * scale).nonzero()[0]  # where every line ends
    return np.append(i, at_critical), np.append(temperature(x - 1), np.full(at_critical.size, T_c))
