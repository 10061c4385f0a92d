"""The limits at zero density: cp0, and the virial and acoustic virial coefficients."""

from __future__ import annotations

import numpy as np

from eosctl.engine.virial import virials
from eosctl.plots.canvas import Canvas
from eosctl.plots.contents import Contents
from eosctl.plots.measured import padded, widen
from eosctl.plots.style import COLORS
from eosctl.plots.surfaces import scales

KINDS = {
    "cp0": ("ideal-gas heat capacity", ("cp0",), (0.05, 8)),
    "virial": ("virial coefficients", ("B", "C", "D"), (0.45, 10)),
    "acoustic": ("acoustic virial coefficients", ("beta_a", "gamma_a"), (0.6, 2)),
}


def _past_the_maximum(c: Canvas, T_c: float) -> float:
    """Of B, if it has one."""
    T = T_c * np.geomspace(2, 100, 100)
    B = np.nan_to_num(virials(c.first.equation, T)["B"])
    return float(2.5 * T[B.argmax()]) if 0 < B.argmax() < T.size - 1 else 0.0


def dilute(c: Canvas, contents: Contents, kind: str) -> str:
    (title, names, usual), T_c, limits = KINDS[kind], scales(c)[0], c.first.surface.limits
    stack, wide = c.panel("T", *names), kind == "virial" and not c.first.vapor_of
    low, high = (limits.T_min, limits.T_max) if c.first.vapor_of else (usual[0] * T_c, usual[1] * T_c)
    measured = np.concatenate([contents.data.values("T", name, "T") for name in names])
    if kind == "acoustic" and measured.size:
        low, high = 0.9 * np.nanmin(measured), 1.15 * np.nanmax(measured)
    low, high = padded(measured, True, (low, max(high, _past_the_maximum(c, T_c)) if wide else high))
    T = np.geomspace(*(span := c.span("T", (low, high))), 800)
    c.limits(stack[0], span)
    for model in c.models:
        values, own = virials(model.equation, T), model.surface.limits
        for axes, name in zip(stack, names, strict=True):
            c.line(axes, model, T, values[name], outside=(T < own.T_min) | (T > own.T_max), color=COLORS[0])
            if model is c.first and wide and not c.options.xlim:  # they dive toward low temperatures
                peak = np.nanmax(np.abs(values[name][T > 0.9 * T_c]))
                top = np.clip(np.nanmax(values[name]), 0.2 * peak, 5 * peak)
                c.limits(axes, y=(-1.3 * max(peak, top), 1.3 * top))
    for axes, name in zip(stack, names, strict=True):
        if name != "cp0":
            axes.axhline(0, color="0.5", linewidth=0.6)
        contents.data.draw(c, axes)
        widen(c, axes, np.empty(0), contents.data.values("T", name, name))
    if wide:
        c.logarithmic(stack[0], "x")
    return title
