"""Bubble and dew points that are found near measured ones, with no envelope."""

from __future__ import annotations

import numpy as np

from eosctl.arrays import Array, Index, Mask
from eosctl.engine import status
from eosctl.engine.blend.general import GeneralRoute
from eosctl.engine.blend.surface import BlendSurface
from eosctl.engine.saturated import Saturation
from eosctl.engine.state import State
from eosctl.engine.surface import Surface

# Ratios of a measured value to the model's. The two branches differ by more than the first, except near the
# cricondentherm; and a model of a wide-boiling mixture is within the second.
_LOWER_BRANCH, _SAME_BRANCH = 3.0, 1.25


class Edge(State):
    """It keeps the phase that forms, which a state's own test of stability might not find again."""

    _surface: BlendSurface
    splits: Array

    def __init__(self, surface: Surface, splits: Array) -> None:
        assert isinstance(surface, BlendSurface)
        at = surface.finder.states(splits)
        outside = np.minimum(surface.range_status(at.T, at.p), status.EXTRAPOLATED)
        super().__init__(surface, at, np.where(np.isnan(at.T), status.NO_SOLUTION, outside).astype(np.int8), at.T.shape)
        vars(self).update(splits=splits)

    @staticmethod
    def nearest(surface: Surface, line: str, level: Array, q: int, name: str, values: Array) -> tuple[Edge, Mask]:
        """On each isotherm or isobar, to what was measured there; and which are unstable to a further phase."""
        assert isinstance(surface, BlendSurface)

        def miss_of(i: Index, splits: Array) -> Array:
            return np.asarray(np.abs(np.log(Edge(surface.take(i), splits).value(name) / values[i])))

        near = values if name.endswith(("_bubble", "_dew")) else values * np.nan
        route = GeneralRoute(surface, surface.finder)
        splits, unstable = route.nearest_edge(line, level, q, miss_of, near)
        # Between the true critical point and the model's, the upper dew points are the model's bubble points.
        may_be_upper = q == 1 and line == "T" and name in ("p_dew", "rho_vap")
        if may_be_upper and (i := (values > _LOWER_BRANCH * Edge(surface, splits).value(name)).nonzero()[0]).size:
            upper, flags = route.take(i).nearest_edge(line, level[i], 0, lambda k, own: miss_of(i[k], own), near[i])
            k = (miss_of(i, upper) < np.log(_SAME_BRANCH)).nonzero()[0]
            splits[:, i[k]], unstable[i[k]] = upper[:, k], flags[k]
        return Edge(surface, splits), unstable

    def value(self, name: str) -> Array:
        """Of the saturated phase, such as `rho_vap` or `p_dew`; or a fraction in either phase."""
        return np.asarray(getattr(self if name.startswith(("x_", "y_")) else Saturation(self, self), name))

    def _fractions(self, key: str, by_mass: bool) -> Array:
        c = np.exp(self._surface.finder.equilibrium.concentrations(self.splits)[:, int(key[0] == "y")])
        return self._surface.composition.at(c / c.sum(axis=0)).fraction(key, by_mass)
