"""The engineer's charts: log p against h, and T against s."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np

from eosctl.arrays import Array
from eosctl.engine.boundary import CriticalPoint
from eosctl.engine.state import State
from eosctl.plots import isolines
from eosctl.plots.canvas import Canvas
from eosctl.plots.contents import Contents
from eosctl.plots.labels import Label
from eosctl.plots.measured import padded
from eosctl.plots.options import AxisRange
from eosctl.plots.style import COLORS
from eosctl.plots.surfaces import mark_critical_point
from eosctl.substances.pure.model import Model


class _Chart:
    def __init__(self, c: Canvas, x: str, y: str, x_span: AxisRange, y_span: AxisRange) -> None:
        self.c, self.x, self.y = c, x, y
        (self.axes,) = c.panel(x, y)
        c.figure.set_size_inches(8.6, 5.8)
        c.limits(self.axes, x_span, y_span)
        self.axes.grid(color="#f1f1f1")

    def levels(self, name: str, span: Sequence[float] | Array, count: int) -> Array:
        """Round in the chart's units."""
        if not (np.isfinite(span).all() and span[0] < span[1]):
            return np.empty(0)
        numbers = isolines.round_numbers if name in ("p", "rho") else isolines.even_numbers
        return self.c.in_si(name, numbers(self.c.shown(name, span), count))

    def line(self, model: Model, parts: list[State], name: str, value: float, at: float | None, **style: Any) -> None:
        """Its value is written a share `at` of the way along it. Or on its tie line, if it has one."""
        c, (x, y) = self.c, (isolines.joined(parts, each) for each in (self.x, self.y))
        style = {"linewidth": 0.7, **style}
        line = c.line(self.axes, model, x, y, c.axis_label(name), isolines.outside(parts), **style)
        if at is None or model is not c.first:
            return
        near = None
        held: dict[str, Any] = {name: value}
        if name in "Tp" and (ends := model.fluid.state(**held, q=[0.45], extrapolate=True)).T[0] > 0:
            near = c.shown(self.x, getattr(ends, self.x)[0]), c.shown(self.y, getattr(ends, self.y)[0])
        c.labels.append(Label(f"{c.shown(name, value):g}", line, at, near))

    def isochores(self, model: Model, span: Sequence[float], T_span: AxisRange) -> None:
        """Outside the dome only, where the lines of quality leave them room."""
        for rho in self.levels("rho", span, 10 if self.y == "p" else 6):
            edge = model.fluid.state(rho=[rho], q=float(rho < _critical(model).rho), extrapolate=True).T[0]
            T = np.linspace(np.fmax(T_span[0], edge * (1 + 1e-7)), T_span[1], 120)
            state = model.fluid.state(T=T, rho=rho, extrapolate=True)
            single = model.fluid.state(T=np.where(state.q > 0, np.nan, T), rho=rho, extrapolate=True)
            self.line(model, [single], "rho", rho, 0.72, color=COLORS[2], linewidth=0.55)

    def dome(self, model: Model, T_low: float) -> None:
        for q in np.arange(1, 10) / 10:
            at = 0.03 if round(10 * q) % 2 == 0 else None
            self.line(model, [isolines.dome(model, T_low, q)], "q", q, at, color="0.5", linewidth=0.45)
        for q in (0.0, 1.0):
            edge = isolines.dome(model, T_low, q)
            where = getattr(edge, self.x), getattr(edge, self.y)
            self.c.line(self.axes, model, *where, "saturation", isolines.outside([edge]), linewidth=1.5, zorder=2.5)
        mark_critical_point(self.c, self.axes, model)


def _span(c: Canvas, contents: Contents, name: str, low: float, high: float) -> AxisRange:
    """Widened to show every point, unless the user has set it."""
    values = np.concatenate([np.empty(0), *(state.values(name) for _, state in contents.states)])
    return c.span(name, padded(values, name == "p", (low, high)), vertical=name in "pT")


def _critical(model: Model) -> CriticalPoint:
    """A rough one serves to place the lines."""
    return model.surface.critical if model.surface.has_boundary else model.fluid.critical


def _coldest(model: Model, T: float) -> float:
    """Within the range, and above any split of a blend into two liquids."""
    T = max(T, model.surface.limits.T_min)
    if not model.has_glide:
        return T
    tried = np.linspace(T, _critical(model).T, 50)
    return float(tried[(model.fluid.state(T=tried, q=0).status == "ok").argmax()])


def _corners(model: Model, contents: Contents) -> tuple[State, State]:
    """The cold liquid and the hot vapour of the usual frame."""
    fluid, (T_c, p_c, _) = model.fluid, _critical(model)
    # Down to 0.2 bar, and for fluids that boil high down to the ice point unless that is a deep vacuum.
    boiling, vacuum = np.nan_to_num(fluid.state(p=[2e4, 500.0], q=0).T)
    T = np.concatenate([np.empty(0), *(state.values("T") for _, state in contents.states)])
    T_low, T_high = padded(T, usual=(min(max(273.15, vacuum), boiling), 1.25 * T_c))
    cold = fluid.state(T=_coldest(model, T_low), q=0, extrapolate=True)
    return cold, fluid.state(T=T_high, p=min(cold.p, 0.1 * p_c), extrapolate=True)


def pressure_enthalpy(c: Canvas, contents: Contents) -> str:
    (cold, hot), fluid, (_, p_c, rho_c) = _corners(c.first, contents), c.first.fluid, _critical(c.first)
    p_span = _span(c, contents, "p", cold.p, 3 * p_c)
    h_span = _span(c, contents, "h", cold.h - 0.02 * (hot.h - cold.h), hot.h)
    chart = _Chart(c, "h", "p", h_span, p_span)
    c.logarithmic(chart.axes, "y")
    p = np.geomspace(max(p_span[0], 1e-9 * p_span[1]), p_span[1], 300)
    seen = fluid.state(p=p[::23, None], h=np.linspace(*h_span, 24), extrapolate=True)
    T_span, s_span = ((np.fmin.reduce(values, None), np.fmax.reduce(values, None)) for values in (seen.T, seen.s))
    T_span = max(T_span[0], _coldest(c.first, 0.0)), T_span[1]
    for model in c.models:
        for T in contents.levels.get("T", chart.levels("T", T_span, 18)):
            rho = model.fluid.state(T=T, p=[0.9 * p[0], *(1.1 * p[::-20])], extrapolate=True).rho
            if np.isfinite(rho[1:]).any():
                thin = np.fmin(rho[0], 0.9 * p[0] / (model.equation.R * T))
                chart.line(model, [isolines.isotherm(model, T, thin, np.nanmax(rho))], "T", T, 0.06, color=COLORS[1])
        for s in chart.levels("s", s_span, 18):
            chart.line(model, [model.fluid.state(p=p, s=s, extrapolate=True)], "s", s, 0.97, color=COLORS[0])
        chart.isochores(model, (2 * p[0] / (model.equation.R * T_span[1]), 1.3 * rho_c), T_span)
        chart.dome(model, _coldest(c.first, T_span[0]))
    return "pressure-enthalpy chart"


def temperature_entropy(c: Canvas, contents: Contents) -> str:
    (cold, hot), (_, p_c, rho_c) = _corners(c.first, contents), _critical(c.first)
    T_span = c.span("T", (cold.T, hot.T), vertical=True)
    chart = _Chart(c, "s", "T", _span(c, contents, "s", cold.s - 0.02 * (hot.s - cold.s), hot.s), T_span)
    T_low = _coldest(c.first, T_span[0])
    p_low = np.fmin(c.first.fluid.state(T=[T_low], q=0, extrapolate=True).p[0], 0.5 * p_c)
    for model in c.models:
        for p in contents.levels.get("p", chart.levels("p", (p_low, 10 * p_c), 15)):
            chart.line(model, isolines.isobar(model, p, T_low, T_span[1]), "p", p, 0.98, color=COLORS[0])
        chart.isochores(model, (p_low / (model.equation.R * T_low), 1.3 * rho_c), T_span)
        chart.dome(model, T_low)
    return "temperature-entropy chart"
