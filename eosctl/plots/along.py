"""A property along isobars or isotherms."""

from __future__ import annotations

import numpy as np

from eosctl.arrays import Array
from eosctl.engine.state import State
from eosctl.plots import isolines
from eosctl.plots.canvas import Canvas
from eosctl.plots.contents import Contents
from eosctl.plots.measured import padded
from eosctl.plots.options import AxisRange
from eosctl.plots.surfaces import (
    broken_at_poles,
    coloured,
    densest,
    draw_dome,
    usual_pressures,
    usual_temperatures,
)
from eosctl.substances.pure.model import Model
from eosctl.tables.quantities import QUANTITIES

# What diverges at the critical point, or where isotherms cross, must not squeeze the rest of the figure. These are the
# percentiles of the lines' values that are shown, and the share of Tc up to which the saturation lines are.
_SHOWN = {
    "cp": (0, 93, 0.95),
    "pip": (2, 96, 0),
    "cv": (0, 99.8, 0.995),
    "cv_res": (0, 99.8, 0.995),
    "conductivity": (0, 99.5, 0.95),
}
_LOGARITHMIC = ("w", "viscosity")


def _abscissa(c: Canvas, contents: Contents, name: str) -> str:
    """T for isobars; p or rho for isotherms."""
    if c.options.against:
        return c.options.against
    T = contents.data.values("T", name, "T")
    chosen = c.options.along or {"T": "isotherms", "p": "isobars"}.get(next(iter(contents.levels), ""))
    if chosen == "isobars" or not (
        chosen or name in ("gruneisen", "rho") or isolines.common_levels(T, isolines.SAME_T)
    ):
        return "T"
    return "p" if name == "rho" or T.size else "rho"


def _vertical_span(c: Canvas, name: str, values: Array) -> AxisRange:
    if not (values := values[np.isfinite(values)]).size:
        return np.nan, np.nan
    if name in _LOGARITHMIC:
        return 0.7 * values.min(), 1.15 * values.max()
    *shares, nearest = _SHOWN.get(name, (0, 100, 0.99))
    shown = np.percentile(values, shares)
    if nearest and c.first.surface.has_dome:
        T = np.linspace(c.first.surface.limits.T_min, nearest * c.first.surface.critical.T, 60)
        shown = np.append(shown, getattr(c.first.fluid.state(T=T, q=[[0.0], [1.0]], extrapolate=True), name))
    low, high = padded(shown)
    return (max(low, 0) if name in ("cp", "cv") else low), high + 0.05 * (high - low)


def _parts(model: Model, x: str, level: float, span: AxisRange) -> list[State]:
    if x == "T":
        return isolines.isobar(model, level, *span)
    if x == "p":
        return isolines.isotherm_by_pressure(model, level, *span)
    return [isolines.isotherm(model, level, max(span[0], 1e-4 * span[1]), span[1])]


def along_lines(c: Canvas, contents: Contents, name: str) -> str:
    """Measurements choose the frame, and if they were made along a few lines, the lines."""
    x, data, limits = _abscissa(c, contents, name), contents.data, c.first.surface.limits
    held, T_span = "p" if x == "T" else "T", usual_temperatures(c)
    (axes,), measured = c.panel(x, name), data.values(x, name, x)
    pressures = usual_pressures(c)
    usual = {"T": T_span, "rho": (0, 1.15 * densest(c)), "p": (0, min(limits.p_max, pressures[-1] / 5))}[x]
    if measured.size:
        usual = max(padded(measured)[0], 0.5 * np.nanmin(measured) * (x == "T")), padded(measured)[1]
    span = c.span(x, usual)
    own = data.values(x, name, held)
    common = None if contents.levels else isolines.common_levels(own, isolines.SAME_P if x == "T" else isolines.SAME_T)
    if common or contents.levels:
        levels = common[0] if common else contents.levels[held]
    elif held == "p":
        levels = c.in_si("p", isolines.round_numbers(c.shown("p", padded(own, True)), 9)) if own.size else pressures
    else:
        levels = c.in_si("T", isolines.even_numbers(c.shown("T", padded(own) if own.size else T_span), 11))
    seen, styles = [np.empty(0)], list(coloured(c, held, levels))
    for level, style in styles:
        for model in c.models:
            parts = _parts(model, x, level, span)
            values = broken_at_poles(isolines.joined(parts, name, gap=True))
            outside = isolines.outside(parts, name, gap=True)
            seen.append(values if model is c.first else values[~outside])
            c.line(axes, model, isolines.joined(parts, x, gap=True), values, outside=outside, **style)
    draw_dome(c, axes)
    data.draw(c, axes, (held, levels, [style["color"] for _, style in styles]) if common else None)
    values = data.values(x, name, name)
    logarithmic = name in _LOGARITHMIC and not (values.size and np.nanmax(values) < 8 * np.nanmin(values))
    c.limits(axes, span, padded(values, logarithmic) if values.size else _vertical_span(c, name, np.concatenate(seen)))
    if logarithmic:
        c.logarithmic(axes, "y")
    return f"{QUANTITIES[name].description} along {'isobars' if x == 'T' else 'isotherms'}"
