"""Re-evaluate a mixture's measured points for slightly different pairs, as `tracker` does for a pure fluid."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from eosctl.arrays import Array
from eosctl.engine import interface
from eosctl.engine.blend.branches import branch_density
from eosctl.engine.blend.edges import Edge
from eosctl.engine.blend.surface import BlendSurface
from eosctl.measurements.points import Points, evaluated
from eosctl.substances.helmholtz.evidence import nearest_edge
from eosctl.substances.pure.model import Model


def _anchor(model: Model, points: Points) -> Array:
    """The splits of bubble or dew points. For T and p: 1 for a liquid, 0 for a gas, and NaN unless it is one phase."""
    if points.kind == "saturation":
        return nearest_edge(model.at_points(points.z).surface, points.given, points.name, points.values)[0].splits
    if "p" not in points.given:
        return points.values
    states = evaluated(model, points)
    return np.where(states.values("cv") > 0, states.values("rho") > model.at_points(points.z).equation.rho_r, np.nan)


def _followed(model: Model, points: Points, anchor: Array) -> tuple[Array, Array]:
    """The values, and the new anchor."""
    surface, given, name = model.surface, points.given, points.name
    assert isinstance(surface, BlendSurface)
    if points.kind == "dilute":
        return surface.virials(given["T"])[name], anchor
    if points.kind == "saturation":
        ((line, level),), measure, q = given.items(), surface.finder.equilibrium.measure, anchor[1]
        splits = surface.finder.solved(anchor, measure(line, level), measure("q_molar", q))
        splits[1] = splits[1].round()
        edge = Edge(surface, np.where(splits[1] == q, splits, np.nan))
        return edge.value(name), edge.splits
    T = given["T"]
    rho = given["rho"] if "rho" in given else branch_density(surface.equation, T, given["p"] + 0 * anchor, anchor == 1)
    return getattr(interface.bare_state(surface, T, rho), name), anchor


class MixtureTracker:
    def __init__(self, model: Model, sets: Sequence[Points]) -> None:
        with np.errstate(all="ignore"):
            self._sets, self._anchors = sets, [_anchor(model, points) for points in sets]
        self._last = [points.values * np.nan for points in sets]

    def __call__(self, model: Model, move: bool = False) -> list[Array]:
        """The values for each set. With `move`, the next call starts from these states.

        A state that is lost keeps its last value. Bubble points vanish as a critical point moves, which must not stop
        a fit that all the others lead on.
        """
        results = []
        for k, points in enumerate(self._sets):
            with np.errstate(all="ignore"):
                values, anchor = _followed(model.at_points(points.z), points, self._anchors[k])
            results.append(np.where(lost := np.isnan(values), self._last[k], values))
            if move:
                self._anchors[k], self._last[k] = np.where(lost, self._anchors[k], anchor), results[-1]
        return results
