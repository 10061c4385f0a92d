"""Deviations of measurements: panels for each property, and a marker for each data set."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
from matplotlib.axes import Axes

from eosctl.arrays import Array
from eosctl.engine import interface, status
from eosctl.engine.request import FlashOptions
from eosctl.errors import InputError
from eosctl.measurements.comparison import Comparison
from eosctl.measurements.data_sets import DataSet
from eosctl.measurements.points import Points, calculated, evaluated
from eosctl.plots import isolines
from eosctl.plots.canvas import Canvas
from eosctl.plots.measured import padded
from eosctl.plots.style import DASHES, as_text, marker, symbol
from eosctl.substances.opening import helmholtz
from eosctl.substances.pure.model import Model

_FENCE = 8.0  # median deviations from its set's median; normal scatter passes it once in ten million points


class DeviationLayout(NamedTuple):
    by: Sequence[str]
    absolute: bool
    others: Sequence[Model]  # to be drawn as lines


def _place(comparison: Comparison, name: str) -> Array:
    """T, p or `z_NAME`."""
    return comparison.fraction(name[2:]) if name.startswith("z_") else np.asarray(getattr(comparison, name))


class _Panel(NamedTuple):
    comparisons: list[Comparison]  # of one property
    x: str
    T: tuple[float, float]  # the temperatures that it holds
    title: str

    def rows(self, comparison: Comparison) -> np.ndarray:
        inside: np.ndarray = ~((comparison.T < self.T[0]) | (comparison.T > self.T[1]))
        return inside

    def values(self, name: str) -> Array:
        every = np.concatenate([_place(one, name)[self.rows(one)] for one in self.comparisons])
        known: Array = every[np.isfinite(every)]
        return known


def _intervals(T: Array, count: int) -> list[Array]:
    """Of about equally many points, and never parting an isotherm."""
    T = np.sort(T[np.isfinite(T)])
    breaks = (np.diff(T) > isolines.SAME_T * T[1:]).nonzero()[0] + 1
    if breaks.size >= count:
        breaks = np.unique(breaks[np.abs(breaks[:, None] - T.size * np.arange(1, count) / count).argmin(axis=0)])
    return np.split(T, breaks)


def _panels(c: Canvas, comparisons: list[Comparison]) -> Iterator[_Panel]:
    """Only a property of two variables is split by temperature."""
    kind, count = comparisons[0].data.points.kind, c.options.panels or 1
    T = np.concatenate([one.T for one in comparisons])
    if count == 1 or not (kind == "state" or (c.options.against or "").startswith("z_")) or not np.isfinite(T).any():
        yield _Panel(
            comparisons,
            "T" if kind == "dilute" and c.options.against == "p" else c.options.against or "T",
            (0, np.inf),
            "",
        )
        return
    for part in _intervals(T, count):
        ends = [np.median(part)] if np.ptp(part) < 3 * isolines.SAME_T * part[0] else part[[0, -1]]
        title = " to ".join(f"{value:.5g}".replace("-", "−") for value in c.shown("T", ends).round(2))
        yield _Panel(comparisons, c.options.against or "p", (part[0], part[-1]), f"{title} {c.unit('T')}")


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


def _draw_points(c: Canvas, axes: Axes, panel: _Panel, layout: DeviationLayout, groups: list[str]) -> list[Array]:
    drawn = []
    for one in panel.comparisons:
        deviations, model = one.deviations(c.system if layout.absolute else None), helmholtz(one.model)
        name = one.model.name if len(_fluids(c)) == 1 else one.model.identity.name
        own, inside = np.array(one.groups(layout.by), object), panel.rows(one)
        for group in dict.fromkeys(own[inside]):
            shape, color, label = groups.index(group), c.models.index(model), f"{group}, {name}"
            if len(c.models) == 1:
                color, label = shape, group
            elif len(groups) == 1:
                shape, label = color, name
            rows = inside & (own == group)
            drawn.append(deviations[rows])
            c.marks(axes, model, _place(one, panel.x)[rows], drawn[-1], as_text(label), **marker(shape, color))
    return drawn


def _draw_others(
    c: Canvas, axes: Axes, panel: _Panel, layout: DeviationLayout, span: tuple[float, float]
) -> tuple[Array, str]:
    """Their deviations from the model, as if they were data; and the place of the lines, if the points have several."""
    first, base, place = panel.comparisons[0], c.first, ""
    points = first.data.points
    x = np.geomspace(*span, 400) if axes.get_xscale() == "log" else np.linspace(*span, 400)
    given, sides, stable = {panel.x: x}, x * 0, x * np.nan
    if points.kind == "state":
        held = "T" if panel.x == "p" else "p"
        level = float(np.median(panel.values(held)))
        given[held], place = level + 0 * x, f"lines at {c.shown(held, level):.5g} {c.unit(held)}"
        state = base.fluid.state(T=given["T"], p=given["p"], extrapolate=True)
        sides = np.where((given["T"] < base.surface.critical.T) & (given["p"] < base.surface.critical.p), 1, 0)
        sides = sides * np.sign(state.rho - base.surface.critical.rho)
        stable = getattr(state, points.name)
        given = {"T": given["T"], "rho": state.rho} if points.name == "p" else given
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
        c.line(axes, base, x, drawn[-1], label, results.codes == status.EXTRAPOLATED, **style)
    return np.concatenate(drawn), place


def draw_deviations(c: Canvas, comparisons: Sequence[Comparison], layout: DeviationLayout) -> None:
    groups = list(dict.fromkeys(group for one in comparisons for group in one.groups(layout.by)))
    names = list(dict.fromkeys(one.data.property for one in comparisons if one.data.points.kind != "critical"))
    if not names:
        raise InputError("a critical point has no place in a plot of deviations")
    stacks = [list(_panels(c, [one for one in comparisons if one.data.property == name])) for name in names]
    count = sum(map(len, stacks))
    columns = 1 if count <= 4 else 2 if count <= 12 else 3
    rows = -(-count // columns)
    c.figure.set_size_inches(4.0 + 3.2 * columns, 5.0 if count == 1 else 1.0 + 1.9 * rows)
    for stack in stacks:
        label, x = _vertical_label(c, stack[0].comparisons[0].data, layout.absolute), stack[0].x
        # Panels against T are aligned with each other, whatever their property; so are those of one property.
        alike = [panel for each in stacks for panel in each if panel.x == x and (each is stack or len(each) == 1)]
        every = np.concatenate([panel.values(x) for panel in (alike if len(stack) == 1 else stack)])
        logarithmic = bool(x == "p" and every.size and every.max() > 30 * every.min() > 0)
        logarithmic &= bool(logarithmic and np.median(every) < every.max() / 5 and c.shown("p", 0.0) == 0)
        drawn, lines, own = [], [0.0], []
        for panel in stack:
            own.append(axes := c.figure.add_subplot(rows, columns, len(c.panels) + 1))
            c.add(axes, x, label)
            drawn += _draw_points(c, axes, panel, layout, groups)
            axes.axhline(0, color="k", linewidth=0.7)
            span = padded((panel.values(x) if x == "T" and len(stack) > 1 else every), logarithmic)
            c.limits(
                axes, span := (-0.02, 1.02) if x.startswith("z_") and np.ptp(span) > 0.3 else (max(span[0], 0), span[1])
            )
            if logarithmic:
                c.logarithmic(axes, "x")
            place = ""
            if layout.others and panel.values(x).size:
                values, place = _draw_others(c, axes, panel, layout, c.span(x, span))
                lines.append(np.nanquantile(np.append(np.abs(values), 0), 0.7))
            if title := ", ".join(filter(None, [panel.title, place * (" to " in panel.title or not panel.title)])):
                axes.set_title(title, loc="right", size=8.5, pad=4)
        reach = 1.12 * np.clip(max(lines), least := _reach(drawn), 4 * least)  # lines must not flatten the points
        for axes in own:
            c.limits(axes, y=(-reach, reach))
    c.finish("measured − calculated", dashes=False, subject=", ".join(_fluids(c)) if _fluids(c)[1:] else "")
