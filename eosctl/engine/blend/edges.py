"""Bubble and dew points that are found near measured ones, with no envelope."""

from __future__ import annotations

import numpy as np

from eosctl.arrays import Array, Mask
from eosctl.engine import status
from eosctl.engine.blend.general import GeneralRoute
from eosctl.engine.blend.surface import BlendSurface
from eosctl.engine.state import State
from eosctl.engine.surface import Surface


class Edge(State):
    """It keeps the phase that forms, which a state's own test of stability might not find again."""

    _surface: BlendSurface
    splits: Array

    def __init__(self, surface: BlendSurface, splits: Array) -> None:
        at = surface.finder.states(splits)
        outside = np.minimum(surface.range_status(at.T, at.p), status.EXTRAPOLATED)
        super().__init__(surface, at, np.where(np.isnan(at.T), status.NO_SOLUTION, outside).astype(np.int8), at.T.shape)
        vars(self).update(splits=splits)

    @staticmethod
    def nearest(surface: Surface, line: str, level: Array, q: int, near: Array) -> tuple[Edge, Mask]:
        """On each isotherm or isobar, to a measured p or T; and which are unstable to a further phase."""
        assert isinstance(surface, BlendSurface)
        splits, unstable = GeneralRoute(surface, surface.finder).nearest_edge(line, level, q, near)
        return Edge(surface, splits), unstable

    def _fractions(self, key: str, by_mass: bool) -> Array:
        c = np.exp(self._surface.finder.equilibrium.concentrations(self.splits)[:, int(key[0] == "y")])
        return self._surface.composition.at(c / c.sum(axis=0)).fraction(key, by_mass)
