"""The phase envelope of a blend."""

from __future__ import annotations

import numpy as np

from eosctl.arrays import Array
from eosctl.engine.blend.general import GeneralRoute
from eosctl.engine.blend.surface import BlendSurface
from eosctl.plots import isolines
from eosctl.plots.canvas import Canvas
from eosctl.plots.contents import Contents
from eosctl.plots.style import COLORS
from eosctl.plots.surfaces import with_data

_BRANCHES = ("bubble points", "dew points")
_HIGHEST = 3e7  # Pa, at which an open envelope is cut
_GAP = 0.2  # of the picture; points that are further apart are not joined


def _chained(T: Array, p: Array) -> tuple[Array, Array]:
    """Points of some curves, each followed by the nearest that is left. NaN marks a gap."""
    places = T / max(np.ptp(T), 0.3 * T.max()) + 1j * p / p.max()
    order, left = [int(p.argmin())], set(range(T.size))
    while left := left - {order[-1]}:
        order.append(min(left, key=lambda k: abs(places[k] - places[order[-1]])))
    gaps = 1 + (np.abs(np.diff(places[order])) > _GAP).nonzero()[0]
    return np.insert(T[order], gaps, np.nan), np.insert(p[order], gaps, np.nan)


def _open_branch(surface: BlendSurface, q: int) -> tuple[Array, Array]:
    """The bubble or the dew points, where isobars and then isotherms meet them."""
    route, T_min, top = GeneralRoute(surface, surface.finder), surface.limits.T_min, min(surface.limits.p_max, _HIGHEST)

    def met(line: str, levels: Array) -> Array:
        with np.errstate(all="ignore"):
            at = surface.finder.states(route.every(line, levels, "q_molar", 0 * levels + q, False)[0].splits)
        return np.array([at.T, at.p])[:, (at.p <= top * (1 + 1e-9)) & (at.T >= T_min)]

    points = met("p", np.append(np.geomspace(1e3, top / 40, 10), top * np.linspace(0.05, 1, 20)))
    if not points.size:
        return points[0], points[1]
    points = np.hstack([points, met("T", np.linspace(max(T_min, 0.6 * points[0].min()), 1.1 * points[0].max(), 40))])
    return _chained(*np.hstack([points, met("p", points[1].max() * np.linspace(0.93, 1.1, 11))]))  # to close the top


def envelope(c: Canvas, contents: Contents) -> str:
    (axes,) = c.panel("T", "p")
    for model in c.models:
        fluid, T_low = model.fluid, model.limits.T_min
        if isinstance(surface := model.surface, BlendSurface) and not surface.envelope:
            for k, name in enumerate(_BRANCHES):
                if (branch := _open_branch(surface, k))[0].size:
                    c.line(axes, model, *branch, name, color=COLORS[k], linewidth=1.5)
            continue
        for q in (0.25, 0.5, 0.75):
            line = isolines.dome(model, T_low, q)
            c.line(axes, model, line.T, line.p, "$q$ = 0.25, 0.5, 0.75", color="0.65", linewidth=0.6)
        for q, name in enumerate(_BRANCHES):
            line = isolines.dome(model, T_low, q)
            c.line(axes, model, line.T, line.p, name, color=COLORS[q], linewidth=1.5)
        if not model.surface.why_no_critical_point:
            points = {"critical point": fluid.critical, "cricondentherm": fluid.cricondentherm}
            for marker, (name, at) in zip("o>^", (points | {"cricondenbar": fluid.cricondenbar}).items(), strict=True):
                c.line(axes, model, [at.T], [at.p], name, linestyle="none", marker=marker, markerfacecolor="white")
    axes.margins(x=0.03)
    axes.set_ylim(bottom=0)
    with_data(c, axes, contents)
    return "phase envelope"
