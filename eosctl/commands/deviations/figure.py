"""Deviations of measurements: panels for each property, and a marker for each data set."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, NamedTuple

import matplotlib
import numpy as np
from matplotlib.axes import Axes
from matplotlib.lines import Line2D

from eosctl.arrays import Array, Mask
from eosctl.commands.deviations.panels import Panel, has_isotherms, isotherms_of, panels_of, place_of, temperature_label
from eosctl.engine import interface, status
from eosctl.engine.request import FlashOptions
from eosctl.errors import InputError
from eosctl.measurements.comparison import Comparison
from eosctl.measurements.data_sets import DataSet
from eosctl.measurements.points import Points, calculated, evaluated
from eosctl.messages import warn
from eosctl.plots.canvas import Canvas
from eosctl.plots.measured import padded
from eosctl.plots.style import DASHES, as_text, marker
from eosctl.substances.opening import helmholtz
from eosctl.substances.pure.model import Model
from eosctl.tables.write.symbols import symbol

_FENCE = 8.0  # median deviations from its set's median; normal scatter passes it once in ten million points
_COVERAGE = 2


class DeviationLayout(NamedTuple):
    by: Sequence[str]
    absolute: bool
    others: Sequence[Model]  # to be drawn as lines


def _in_units(c: Canvas, comparison: Comparison, deviations: Array, absolute: bool) -> Array:
    unit = comparison.unit(c.system).difference()
    return unit.from_si(deviations, comparison.basis) if absolute else deviations


def _reach(sets: Sequence[Array]) -> float:
    """The largest deviation that is no outlier, or that is shown at little cost."""
    sets = [own for values in sets if (own := values[np.isfinite(values)]).size]
    usual = 0.0
    for values in sets:
        distances = np.abs(values - np.median(values))
        usual = max(usual, np.abs(values[(distances <= _FENCE * np.median(distances)) | (values.size < 5)]).max())
    sizes = np.abs(np.concatenate([[0.0], *sets]))
    # With a tenth of the points beyond, they are no outliers but the data's own trend.
    return float(sizes[sizes <= 2 * max(usual, np.quantile(sizes, 0.9))].max())


def _fluids(c: Canvas) -> list[str]:
    return list(dict.fromkeys(model.identity.name for model in c.models))


def _vertical_label(c: Canvas, data: DataSet, absolute: bool) -> str:
    if data.points.is_fraction:
        return rf"${'' if absolute else '100'}\,\Delta {data.property[0]}$ of {as_text(data.property[2:])}"
    own = symbol(data.property)
    return rf"$\Delta {own}$ / ({c.unit(data.points.name)})" if absolute else rf"$100\,\Delta {own} \,/\, {own}$"


def _draw_marks(
    c: Canvas, axes: Axes, one: Comparison, rows: Mask, absolute: bool, label: str, style: dict[str, Any]
) -> Array:
    """Their deviations, with the ends of their bars."""
    x, y = place_of(c, one, c.panels[axes][0])[rows], one.deviations(c.system if absolute else None)[rows]
    c.marks(axes, c.first, x, y, label, **style)
    if not c.options.bars:
        return y
    points = one.data.points
    sizes = (1.0 if points.is_fraction else np.abs(points.values)) if absolute else 100.0
    bars = _in_units(c, one, _COVERAGE * one.data.uncertainty * sizes, absolute)[rows]
    axes.vlines(c.shown(c.panels[axes][0], x), y - bars, y + bars, style["color"], linewidth=0.6, alpha=0.6, zorder=3)
    longest = 4 * np.nanmax(np.append(np.abs(y), 0.0))  # bars must not flatten the points
    return np.asarray(y + np.sign(y) * np.minimum(np.nan_to_num(bars), longest))


def _draw_points(
    c: Canvas,
    axes: Axes,
    panel: Panel,
    layout: DeviationLayout,
    groups: list[str],
    isotherms: list[Array],
    is_alone: bool,
) -> list[Array]:
    """Colour tells the isotherms apart, or else the models; shape tells the sets, unless each `is_alone`."""
    drawn = []
    for one in panel.comparisons:
        model = c.models.index(helmholtz(one.model))
        name = one.model.name if len(_fluids(c)) == 1 else one.model.identity.name
        own, inside = np.array(one.groups(layout.by), object), panel.rows(one)
        for group in dict.fromkeys(own[inside]):
            shape, color, label = groups.index(group), model, f"{group}, {name}"
            if len(c.models) == 1:
                color, label = shape, group
            elif len(groups) == 1:
                shape, label = color, name
            rows, label = inside & (own == group), as_text(label)
            if not isotherms:
                drawn.append(_draw_marks(c, axes, one, rows, layout.absolute, label, marker(shape, color)))
                continue
            shape = groups.index(group) * len(c.models) + model
            plain: dict[str, Any] = marker(shape) | {"color": "0.25"}
            if not is_alone or not has_isotherms(one):
                c.entries.setdefault(label, Line2D([], [], **plain))
            if not has_isotherms(one):
                drawn.append(_draw_marks(c, axes, one, rows, layout.absolute, "", plain))
                continue
            for k, part in enumerate(isotherms):
                style = _isotherm_marker(k, len(isotherms), None if is_alone else shape)
                drawn.append(_draw_marks(c, axes, one, rows & np.isin(one.T, part), layout.absolute, "", style))
    return drawn


def _isotherm_marker(k: int, count: int, shape: int | None) -> dict[str, Any]:
    """From cold to warm, in colours that also grow lighter."""
    color = matplotlib.colormaps["plasma"](0.85 * k / max(count - 1, 1))
    return marker(k if shape is None else shape) | {"color": color}


def _draw_others(
    c: Canvas, axes: Axes, panel: Panel, layout: DeviationLayout, level: float, color: object = None
) -> Array:
    """Their deviations from the model, as if they were data. One phase is taken at a `level` of T or p."""
    first, base = panel.comparisons[0], c.first
    points, span = first.data.points, c.span(panel.x, c.in_si(panel.x, axes.get_xlim()))
    x = np.geomspace(*span, 400) if axes.get_xscale() == "log" else np.linspace(*span, 400)
    given, sides, stable = {panel.x: x}, x * 0, x * np.nan
    if points.kind == "state":
        state = interface.solve(base.fluid, given | {_held(panel): level + 0 * x}, FlashOptions(True))
        given = {"T": state.T, "p": np.where(state.q > 0, np.nan, state.p)}
        sides = np.where((given["T"] < base.surface.critical.T) & (given["p"] < base.surface.critical.p), 1, 0)
        sides = sides * np.sign(state.rho - base.surface.critical.rho)
        stable = getattr(state, points.name)
        given = {"T": given["T"], "rho": state.rho + 0 * given["p"]} if points.name == "p" else given
    elif panel.x not in points.given:  # along the saturation curve
        other, edge = next(iter(points.given)), interface.solve(base.fluid, given | {"q": 0 * x}, FlashOptions(True))
        given = {other: getattr(edge, other)}
    mine = calculated(base, Points(points.name, given, stable))
    jumps, drawn = np.append(sides[1:] * sides[:-1] < 0, False), []
    for k, model in enumerate(layout.others):
        results = evaluated(model, Points(points.name, given, mine))  # on the same branch
        theirs = results.values(points.name)
        values = np.where(jumps, np.nan, (theirs - mine) * (1 if layout.absolute else 100 / theirs))
        drawn.append(_in_units(c, first, values, layout.absolute))
        label = as_text(model.name if model.identity.name == base.identity.name else model.label)
        style = {"linestyle": DASHES[1 + k % (len(DASHES) - 1)], "color": ("0.1", "0.45")[k // 3 % 2]}
        c.entries.setdefault(label, Line2D([], [], **style))
        style["color"] = color or style["color"]
        own = c.in_si("rho", c.shown("rho", results.values("rho"), model)) if panel.x == "rho" else x
        c.line(axes, base, own, drawn[-1], "", results.codes == status.EXTRAPOLATED, **style)
    return np.concatenate(drawn)


def _held(panel: Panel) -> str:
    return "p" if panel.x == "T" else "T"


def _draw_lines(
    c: Canvas, axes: Axes, panel: Panel, layout: DeviationLayout, isotherms: list[Array]
) -> tuple[Array, str]:
    """Along each isotherm, or through the middle of the points; and words on where that is."""
    if panel.comparisons[0].data.points.kind != "state":
        return _draw_others(c, axes, panel, layout, np.nan), ""
    values = panel.values(c, held := _held(panel))
    if isotherms and held == "T":
        drawn = [
            _draw_others(
                c, axes, panel, layout, float(np.median(part)), _isotherm_marker(k, len(isotherms), 0)["color"]
            )
            for k, part in enumerate(isotherms)
            if np.isin(values, part).any()
        ]
        return np.concatenate(drawn), ""
    level = float(np.median(values))
    return _draw_others(c, axes, panel, layout, level), f"lines at {c.shown(held, level):.5g} {c.unit(held)}"


def _is_logarithmic(c: Canvas, x: str, values: Array) -> bool:
    if x not in ("p", "rho") or not (values.size and values.min() > 0):
        return False
    is_wide = x == "p" and values.max() > 30 * values.min() and np.median(values) < values.max() / 5
    return bool(is_wide and c.shown("p", 0.0) == 0) if c.options.log is None else c.options.log


def draw_deviations(c: Canvas, comparisons: Sequence[Comparison], layout: DeviationLayout) -> None:
    groups = list(dict.fromkeys(group for one in comparisons for group in one.groups(layout.by)))
    names = list(dict.fromkeys(one.data.property for one in comparisons if one.data.points.kind != "critical"))
    if not names:
        raise InputError("a critical point has no place in a plot of deviations")
    if c.options.bars and not any((one.data.uncertainty > 0).any() for one in comparisons):
        warn("no point states an uncertainty, so --bars draws none")
    isotherms = isotherms_of(c, comparisons) if c.options.isotherms else []
    sets = {(one.data.property, one.model, group) for one in comparisons for group in one.groups(layout.by)}
    is_alone = len(sets) == len({name for name, *_ in sets})  # in its panels
    for k, part in enumerate(isotherms):
        style = _isotherm_marker(k, len(isotherms), None)
        patch = Line2D([], [], color=style["color"], linewidth=5)
        c.entries[temperature_label(c, part)] = Line2D([], [], **style) if is_alone else patch
    stacks = [list(panels_of(c, [one for one in comparisons if one.data.property == name])) for name in names]
    count = sum(map(len, stacks))
    columns = 1 if count <= 4 else 2 if count <= 12 else 3
    rows = -(-count // columns)
    c.figure.set_size_inches(4.0 + 3.2 * columns, 5.0 if count == 1 else 1.0 + 1.9 * rows)
    for stack in stacks:
        label, x = _vertical_label(c, stack[0].comparisons[0].data, layout.absolute), stack[0].x
        # Panels against T are aligned with each other, whatever their property; so are those of one property.
        alike = [panel for each in stacks for panel in each if panel.x == x and (each is stack or len(each) == 1)]
        every = np.concatenate([panel.values(c, x) for panel in (alike if len(stack) == 1 else stack)])
        logarithmic, drawn, lines, own = _is_logarithmic(c, x, every), [], [0.0], []
        for panel in stack:
            own.append(axes := c.figure.add_subplot(rows, columns, len(c.panels) + 1))
            c.add(axes, x, label)
            drawn += _draw_points(c, axes, panel, layout, groups, isotherms, is_alone)
            axes.axhline(0, color="k", linewidth=0.7)
            span = padded((panel.values(c, x) if x == "T" and len(stack) > 1 else every), logarithmic)
            c.limits(axes, (-0.02, 1.02) if x.startswith("z_") and np.ptp(span) > 0.3 else (max(span[0], 0), span[1]))
            if logarithmic:
                c.logarithmic(axes, "x")
            place = ""
            if layout.others and panel.values(c, x).size:
                values, place = _draw_lines(c, axes, panel, layout, isotherms)
                lines.append(np.nanquantile(np.append(np.abs(values), 0), 0.7))
            if title := ", ".join(filter(None, [panel.title, place * (" to " in panel.title or not panel.title)])):
                axes.set_title(title, loc="right", size=8.5, pad=4)
        reach = 1.12 * np.clip(max(lines), least := _reach(drawn), 4 * least)  # lines must not flatten the points
        for axes in own:
            c.limits(axes, y=(-reach, reach))
    subject = ", ".join(_fluids(c)) if _fluids(c)[1:] else ""
    c.finish("measured − calculated" + f", with bars of k = {_COVERAGE}" * c.options.bars, False, subject)
