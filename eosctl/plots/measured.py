"""Users' measurements and states, on figures of a model's properties."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.lines import Line2D

from eosctl.arrays import Array
from eosctl.engine.virial import virials
from eosctl.evaluate.evaluation import Evaluation
from eosctl.measurements.comparison import Comparison
from eosctl.plots.canvas import Canvas
from eosctl.plots.options import AxisRange
from eosctl.plots.style import as_text, marker
from eosctl.substances.opening import helmholtz
from eosctl.tables.quantities import EDGES

_WILD = 0.3  # a point this far (relative) from the model does not decide the frame


def quantity(comparison: Comparison) -> str:
    """What was measured, without the phase."""
    name, _, suffix = comparison.data.points.name.rpartition("_")
    return name if suffix in ("liq", "vap", "bubble", "dew", "eos") else comparison.data.points.name


def coordinate(comparison: Comparison, name: str, tame: bool = False) -> Array:
    """The measured one if there is one, or else the model's; NaN if neither. `tame` is for choosing a frame."""
    points, calculated = comparison.data.points, comparison.calculated
    values = points.values
    if tame:
        values = np.where(np.abs(values - calculated) > _WILD * np.fmax.reduce(np.abs(calculated)), calculated, values)
    if name == quantity(comparison):
        return values
    if name == "cv_res" and quantity(comparison) == "cv":
        equation = helmholtz(comparison.model).equation
        residual: Array = values - virials(equation, comparison.T)["cp0"] + equation.R
        return residual
    if name in (known := {"T": comparison.T, "p": comparison.p} | points.given):
        return known[name]
    if name == "rho" and points.kind == "state":
        return comparison.results.values("rho")
    side = points.name[-4:]
    return comparison.results.values(f"rho{side}") if name == "rho" and side in ("_liq", "_vap") else values * np.nan


def belongs(comparison: Comparison, x: str, y: str) -> bool:
    """Whether a panel has an axis for what was measured, and the points have a place on its other."""
    if comparison.data.points.kind == "critical":
        return False
    own = {quantity(comparison)} | ({"rho"} if comparison.data.property == "p" else set())
    if not own & {x, y, y.removesuffix("_res")} and (x, y) != ("T", "p"):
        return False
    return bool(np.isfinite(coordinate(comparison, x) + coordinate(comparison, y)).any())


class Series(NamedTuple):
    """The points of one data set that share a marker."""

    label: str
    comparison: Comparison
    rows: np.ndarray

    def values(self, name: str, tame: bool = False) -> Array:
        own: Array = coordinate(self.comparison, name, tame)[self.rows]
        return own


class DataMarkers:
    def __init__(self, comparisons: Sequence[Comparison], by: Sequence[str]) -> None:
        self._series: list[Series] = []
        for comparison in comparisons:
            groups = np.array(comparison.groups(by), object)
            self._series += [Series(label, comparison, groups == label) for label in dict.fromkeys(groups)]
        self._drawn: list[Comparison] = []
        self._shapes: dict[str, int] = {}
        self.lost = 0  # points that lack a coordinate
        self.between_lines = 0  # points of a pxy or txy diagram that are on none of its isotherms or isobars

    def on_diagram(self) -> list[Series]:
        """The bubble and dew points of a mixture, and the compositions that were measured beside them."""
        own = [
            each
            for each in self._series
            if each.comparison.data.property in EDGES or each.comparison.data.points.is_fraction
        ]
        self._drawn += [series.comparison for series in own]
        return own

    def marker(self, series: Series) -> dict[str, Any]:
        return marker(self._shapes.setdefault(series.label, len(self._shapes)))

    def on(self, x: str, y: str) -> list[Series]:
        return [series for series in self._series if belongs(series.comparison, x, y)]

    def values(self, x: str, y: str, name: str) -> Array:
        """Of the points that belong on a panel, for choosing its frame and its lines."""
        return np.concatenate([np.empty(0), *(series.values(name, True) for series in self.on(x, y))])

    def unused(self) -> Iterator[Comparison]:
        for comparison in {id(series.comparison): series.comparison for series in self._series}.values():
            if not any(comparison is drawn for drawn in self._drawn):
                yield comparison

    def draw(self, c: Canvas, axes: Axes, lines: tuple[str, Array, Sequence[Any]] | None = None) -> None:
        """`lines` is a quantity, its values and their colours. A point then has the colour of its line."""
        x, y = c.panels[axes]
        for series in self.on(x, y):
            self._drawn.append(series.comparison)
            self.lost += int(np.isnan(series.values(x) + series.values(y)).sum())
            style, label = self.marker(series), as_text(series.label)
            if not lines:
                c.marks(axes, c.first, series.values(x), series.values(y), label, **style)
                continue
            name, levels, colors = lines
            nearest = np.abs(series.values(name)[:, None] - levels).argmin(axis=1)
            for k in np.unique(nearest).tolist():
                own = (series.values(each)[nearest == k] for each in (x, y))
                c.marks(axes, c.first, next(own), next(own), "", **style | {"color": colors[k]})
            style["color"] = "k"
            c.entries.setdefault(label, Line2D([], [], **style))


def padded(values: Array, logarithmic: bool = False, usual: Sequence[float] = ()) -> AxisRange:
    """A span that holds some values with a margin, and all of the usual one."""
    scaled = np.log(values) if logarithmic else values
    ends = np.log(usual) if logarithmic else np.asarray(usual, float)
    within = (scaled >= ends[0]) & (scaled <= ends[1]) if ends.size else False
    if not (scaled := scaled[np.isfinite(scaled) & np.logical_not(within)]).size:
        return (usual[0], usual[1]) if len(usual) else (np.nan, np.nan)
    margin = 0.05 * np.ptp(np.append(scaled, ends)) or 0.02 * abs(scaled[0]) or 1.0
    both = np.concatenate([scaled - margin, scaled + margin, ends])
    low, high = np.exp([both.min(), both.max()]) if logarithmic else (both.min(), both.max())
    return float(low), float(high)


def widen(c: Canvas, axes: Axes, x: Array, y: Array) -> None:
    """To show some more points."""
    for name, values, which in zip(c.panels[axes], (x, y), "xy", strict=True):
        scale, usual = (getattr(axes, f"get_{which}{what}")() for what in ("scale", "lim"))
        axes.set(**{f"{which}lim": padded(c.shown(name, values), scale == "log", usual)})


def draw_states(c: Canvas, states: Sequence[tuple[str, Evaluation]]) -> None:
    """Such as those of a cycle, on the first panel."""
    axes, (x, y) = next(iter(c.panels.items()))
    style: dict[str, Any] = {"marker": "o", "markersize": 4.5, "markerfacecolor": "white", "linewidth": 1.6}
    for (label, state), color in zip(states, ["#7B2CBF", "#B5179E", "#3A0CA3", "#5F0F40"] * len(states), strict=False):
        own = state.values(x), state.values(y)
        c.line(
            axes, c.first, *own, label, color=color, zorder=5, linestyle="-" if c.options.connect else "none", **style
        )
        widen(c, axes, *own)
