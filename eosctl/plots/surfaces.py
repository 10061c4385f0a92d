"""The figures with which the papers show that an equation behaves."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import Any

import matplotlib
import numpy as np
from matplotlib.axes import Axes

from eosctl.arrays import Array
from eosctl.engine import interface
from eosctl.engine.curves import CHARACTERISTIC, curve
from eosctl.engine.pure.critical import isotherm_shape
from eosctl.errors import InputError
from eosctl.measurements.comparison import ancillary_deviations
from eosctl.plots import isolines
from eosctl.plots.canvas import Canvas
from eosctl.plots.contents import Contents
from eosctl.plots.measured import padded, widen
from eosctl.plots.options import AxisRange
from eosctl.plots.style import COLORS
from eosctl.substances.pure.model import Model
from eosctl.tables.write.symbols import symbol

_CRITICAL_POINT = {"marker": "o", "markersize": 4.5, "linestyle": "none", "zorder": 4}


def coloured(c: Canvas, name: str, levels: Sequence[float] | Array) -> Iterator[tuple[float, dict[str, Any]]]:
    for level, shade in zip(levels, np.linspace(0.02, 0.86, len(levels)), strict=True):
        value = np.format_float_positional(c.shown(name, level), 6, fractional=False, trim="-").replace("-", "−")
        yield float(level), {"color": matplotlib.colormaps["viridis"](shade), "label": f"{value} {c.unit(name)}"}


def scales(c: Canvas) -> tuple[float, float, float]:
    """The critical point, or for a model without one, a likely place for it."""
    equation = c.first.equation
    return (
        c.first.surface.critical
        if c.first.surface.has_boundary
        else (equation.T_r, 0.27 * equation.rho_r * equation.R * equation.T_r, equation.rho_r)
    )


def usual_pressures(c: Canvas) -> Array:
    p_c, top = scales(c)[1], c.first.surface.limits.p_max if c.first.vapor_of else np.inf
    return c.in_si("p", isolines.round_numbers(c.shown("p", [0.02 * p_c, min(30 * p_c, top)]), 13))


def usual_temperatures(c: Canvas) -> AxisRange:
    limits = c.first.surface.limits
    return limits.T_min, limits.T_max if c.first.vapor_of else 1.6 * scales(c)[0]


def densest(c: Canvas) -> float:
    liquid = c.first.fluid.state(T=[c.first.surface.limits.T_min], q=0).rho[0]
    return float(np.nan_to_num(liquid, nan=(0.3 if c.first.vapor_of else 3) * c.first.equation.rho_r))


def broken_at_poles(values: Array) -> Array:
    """PIP passes through infinity at a density maximum, and no line should join its two ends."""
    return np.where(np.append((values[:-1] * values[1:] < -100), False), np.nan, values)


def mark_critical_point(c: Canvas, axes: Axes, model: Model) -> None:
    """On a panel whose properties do not diverge there."""
    x, y = c.panels[axes]
    if model.surface.has_boundary and not model.surface.why_no_critical_point and {x, y} <= {"T", "p", "rho", "h", "s"}:
        T, p, rho = np.array(model.fluid.critical)[:, None]
        state = interface.bare_state(model.surface, T, rho, p)
        c.line(axes, model, getattr(state, x), getattr(state, y), "critical point", None, **_CRITICAL_POINT)


def draw_dome(c: Canvas, axes: Axes) -> None:
    x, y = c.panels[axes]
    for model in c.models:
        for q in (0.0, 1.0) if model.surface.has_boundary else ():
            edge = isolines.dome(model, model.surface.limits.T_min, q)
            values = broken_at_poles(getattr(edge, y)) if y == "pip" else getattr(edge, y)
            outside = isolines.outside([edge], y)
            c.line(axes, model, getattr(edge, x), values, "saturation", outside, linewidth=1.5, zorder=3)
        mark_critical_point(c, axes, model)


def with_data(c: Canvas, axes: Axes, contents: Contents) -> None:
    """The frame widens to hold them."""
    x, y = c.panels[axes]
    contents.data.draw(c, axes)
    widen(c, axes, contents.data.values(x, y, x), contents.data.values(x, y, y))


def isotherms(c: Canvas, contents: Contents) -> str:
    (axes,), (T_c, p_c, rho_c) = c.panel("rho", "p"), scales(c)
    cold = np.unique(np.maximum([0, 0.7 * T_c, T_c], c.first.surface.limits.T_min))
    hot = c.in_si("T", isolines.round_numbers(np.maximum(c.shown("T", [2 * T_c, 3e4 * T_c]), 10), 6))
    for level, style in coloured(c, "T", contents.levels.get("T", np.append(cold, hot))):
        for model in c.models:
            rho = np.geomspace(1e-6 * rho_c, 100 * rho_c, 2400)
            state = model.fluid.state(T=level, rho=rho, extrapolate=True)
            bare, lost = interface.bare_state(model.surface, level + 0 * rho, rho), np.isnan(state.p)
            p = np.where(lost, bare.p, state.p)  # so that a false loop shows
            c.line(axes, model, rho, p, outside=isolines.outside([state]) | lost, **style)
    draw_dome(c, axes)
    c.limits(axes, (1e-2 * rho_c, 100 * rho_c), (1e-3 * p_c, 1e8 * p_c))
    c.logarithmic(axes, "x")
    c.logarithmic(axes, "y")
    with_data(c, axes, contents)
    return "isotherms up to extreme conditions"


def density(c: Canvas, contents: Contents) -> str:
    (axes,) = c.panel("rho", "T")
    span = c.span("T", padded(contents.data.values("rho", "T", "T"), True, usual_temperatures(c)), vertical=True)
    for level, style in coloured(c, "p", contents.levels.get("p", usual_pressures(c))):
        for model in c.models:
            parts = isolines.isobar(model, level, *span)
            rho, T = (isolines.joined(parts, name) for name in ("rho", "T"))
            c.line(axes, model, rho, T, outside=isolines.outside(parts), **style)
    draw_dome(c, axes)
    for model in (model for model in c.models if model.surface.has_boundary):
        T, _, rho = curve(model.surface, "diameter", 100)
        c.line(axes, model, rho, T, "diameter", color=COLORS[1], zorder=3)
    c.limits(axes, (0, 1.12 * densest(c)), span)
    with_data(c, axes, contents)
    return "isobars and the rectilinear diameter"


def critical_isotherm(c: Canvas, contents: Contents) -> str:
    slope, bend = (
        r"$(\partial p/\partial \rho)_T \,/\, RT$",
        r"$\rho_\mathrm{c} (\partial^2 p/\partial \rho^2)_T \,/\, RT$",
    )
    stack, (_, p_c, rho_c) = c.panel("rho", "p", slope, bend), c.first.fluid.critical
    span = c.span("rho", (0.5 * rho_c, 1.5 * rho_c))
    for model in c.models:
        (T, _, own), equation = model.fluid.critical, model.equation
        rho = np.linspace(max(span[0], 1e-3 * rho_c), span[1], 500)
        Z, stiffness, curvature = isotherm_shape(equation, T, rho)
        curves = rho * equation.R * T * Z, stiffness, curvature * own / rho
        for axes, values in zip(stack, curves, strict=True):
            c.line(axes, model, rho, values, "critical isotherm", color=COLORS[0])
    draw_dome(c, stack[0])
    contents.data.draw(c, stack[0])
    c.limits(stack[0], span, (0.93 * p_c, 1.07 * p_c))
    for axes in stack[1:]:
        axes.axhline(0, color="0.5", linewidth=0.6)
    return "the critical isotherm and its derivatives"


def surface_tension(c: Canvas, contents: Contents) -> str:
    (axes,) = c.panel("T", "surface_tension")
    for model in c.models:
        T = np.linspace(model.limits.T_min, model.fluid.critical.T, 300)
        state = model.fluid.state(T=T, q=0, extrapolate=True)
        outside = isolines.outside([state], "surface_tension")
        c.line(axes, model, T, state.surface_tension, outside=outside, color=COLORS[0])
    axes.set_ylim(bottom=0)
    with_data(c, axes, contents)
    return "surface tension"


def data_map(c: Canvas, contents: Contents) -> str:
    """Where the measurements lie, beside the phase boundaries and the model's range."""
    (axes,), (T_c, p_c, _) = c.panel("T", "p"), scales(c)
    for model in c.models:
        limits, surface = model.surface.limits, model.surface
        T = np.linspace(limits.T_min, limits.T_max, 400)
        top = np.minimum(surface.p_ceiling(T), limits.p_max)
        outline = np.concatenate([T[:1], T, T[-1:]]), np.concatenate([[1e-30], top, [1e-30]])
        c.line(axes, model, *outline, "range", color="0.6", linewidth=0.9)
        if limits.melting:
            p = np.geomspace(1e-6 * p_c, 100 * limits.p_max, 2000)
            c.line(axes, model, surface.T_melting(p), p, "melting", color=COLORS[5], linewidth=1.5)
    draw_dome(c, axes)
    T, p = (contents.data.values("T", "p", name) for name in "Tp")
    if T.size:
        c.limits(axes, padded(np.append(T, T_c)), padded(np.append(p, p_c), True))
    else:
        limits = c.first.surface.limits
        wide = limits.T_max > 8 * T_c
        c.limits(axes, padded(np.array(limits[:2], float), wide), (1e-4 * p_c, 2 * limits.p_max))
        if wide:
            c.logarithmic(axes, "x")
    c.logarithmic(axes, "y")
    contents.data.draw(c, axes)
    return "measurements on the p-T plane" if T.size else "range on the p-T plane"


def characteristic(c: Canvas, contents: Contents) -> str:
    (axes,), right, top = c.panel(r"$T \,/\, T_\mathrm{c}$", r"$p \,/\, p_\mathrm{c}$"), 2.0, 10.0
    labels = ("ideal", "Boyle", "Joule-Thomson inversion", "Joule inversion")
    for model in c.models:
        (T_c, p_c, _), limits = model.fluid.critical, model.surface.limits
        for name, label, color in zip(CHARACTERISTIC, labels, COLORS, strict=False):
            T, p, _ = curve(model.surface, name, 300)
            c.line(axes, model, T / T_c, np.maximum(p / p_c, 1e-9), label, color=color)
            right, top = max(right, T.max(initial=0) / T_c), max(top, p.max(initial=0) / p_c)
        edge = isolines.dome(model, limits.T_min, 0.0)
        c.line(axes, model, edge.T / T_c, edge.p / p_c, "vapour pressure", linewidth=1.5)
        c.line(axes, model, [1], [1], "critical point", None, **_CRITICAL_POINT)
    T_c, p_c, _ = c.first.fluid.critical
    T_min, T_max, p_max = c.first.surface.limits[:3]
    c.entries["range"] = axes.fill_between([T_min / T_c, T_max / T_c], 1e-9, p_max / p_c, color="#eef2f7", zorder=0)
    c.limits(axes, (0.9 * min(0.4, T_min / T_c), 1.3 * right), (0.02, 2 * top))
    c.logarithmic(axes, "x")
    c.logarithmic(axes, "y")
    return "characteristic curves"


def ancillary(c: Canvas, contents: Contents) -> str:
    if not any(model.ancillaries for model in c.models):
        raise InputError(f"{c.first.label} has no ancillary equations")
    (axes,), sizes = c.panel("T", r"$100\,(x_\mathrm{ancillary} - x_\mathrm{Maxwell}) \,/\, x_\mathrm{Maxwell}$"), []
    for model in c.models:
        T = np.linspace(model.surface.limits.T_min, model.fluid.critical.T, 600)
        for (name, deviations), color in zip(ancillary_deviations(model, T).items(), COLORS, strict=False):
            c.line(axes, model, T, deviations, f"${symbol('p_sat' if name == 'p' else name)}$", color=color)
            sizes.append(np.nanpercentile(np.append(np.abs(deviations), 0), 98))
    axes.axhline(0, color="0.5", linewidth=0.6)
    c.limits(axes, y=(-1.6 * max(sizes), 1.6 * max(sizes)))
    return "ancillary equations against the Maxwell solution"
