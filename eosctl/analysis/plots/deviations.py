"""Deviations of measurements: a panel for each property, a marker for each data set."""

from collections.abc import Sequence

import numpy as np

from eosctl.analysis.deviations import Comparison
from eosctl.analysis.plots.canvas import COLORS, MARKERS, as_text, canvas, log_axis, symbol
from eosctl.tables.quantities import QUANTITIES


def draw_deviations(
    comparisons: Sequence[Comparison], by: Sequence[str], absolute: bool, against: str, system: str, path: str
) -> None:
    models = list(dict.fromkeys(c.model for c in comparisons))
    quantities = {c.data.property: c.data.points.name for c in comparisons}
    groups = list(dict.fromkeys(group for c in comparisons for group in c.groups(by)))
    with canvas(path, models, system) as page:
        labels = [
            rf"$\Delta {symbol(name)}$ / ({page.unit(quantity)})"
            if absolute
            else rf"$100\,\Delta {symbol(name)} \,/\, {symbol(name)}$"
            for name, quantity in quantities.items()
        ]
        stack = dict(zip(quantities, page.panel(against, *labels), strict=True))
        for c in comparisons:
            deviations, own = c.deviations(absolute), np.array(c.groups(by), object)
            if absolute:
                deviations = (
                    QUANTITIES[c.data.points.name].unit(system).difference().from_si(deviations, c.model.equation)
                )
            for group in dict.fromkeys(own):
                shape, color, label = groups.index(group), models.index(c.model), f"{group}, {c.model.name}"
                if len(models) == 1:
                    color, label = shape, group
                elif len(groups) == 1:
                    shape, label = color, c.model.name
                style = {"marker": MARKERS[shape % len(MARKERS)], "color": COLORS[color % len(COLORS)]}
                x = getattr(c, against)[own == group]
                page.line(
                    stack[c.data.property],
                    c.model,
                    x,
                    deviations[own == group],
                    as_text(label),
                    linestyle="none",
                    fillstyle="none",
                    markersize=5,
                    **style,
                )
        p = np.concatenate([c.p for c in comparisons])
        for axes in stack.values():
            axes.axhline(0, color="k", linewidth=0.7)
            axes.margins(x=0.03)
            if against == "p" and np.fmax.reduce(p) > 30 * np.fmin.reduce(p) > 0:
                log_axis(axes, "x")
        page.finish("measured − calculated", dashes=False)
