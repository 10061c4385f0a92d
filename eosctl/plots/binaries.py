"""The pxy and txy diagrams of two components, with measurements on them."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from matplotlib.lines import Line2D

from eosctl.arrays import Array
from eosctl.engine import status
from eosctl.engine.blend.general import GeneralRoute
from eosctl.engine.blend.surface import BlendSurface
from eosctl.errors import InputError
from eosctl.measurements.comparison import Comparison
from eosctl.plots import isolines
from eosctl.plots.canvas import Canvas
from eosctl.plots.contents import Contents
from eosctl.plots.measured import DataMarkers, Series
from eosctl.plots.style import as_text
from eosctl.plots.surfaces import coloured
from eosctl.substances.blend.model import Blend
from eosctl.tables.quantities import EDGES

_SHARES = (1 - np.cos(np.linspace(0, np.pi, 35))) / 2  # crowded toward the pure fluids
_ON_LINE = {"T": isolines.SAME_T, "p": isolines.SAME_P}
_MOST_LINES = 10  # that the data choose


def _tie_lines(blend: Blend, fixed: str, level: float) -> Array:
    """The liquid's and the vapour's mole fractions, and p or T, in order along the bubble curve.

    Where that curve ends, as at a critical point, more compositions are tried. NaN marks a gap.
    """
    x, found = _SHARES, np.empty((2, 3, 0))
    for _ in range(3):
        surface = blend.at_points(np.array([x, 1 - x])).surface
        assert isinstance(surface, BlendSurface)
        with np.errstate(all="ignore"):
            (i, splits, _), _ = GeneralRoute(surface, surface.finder).every(
                fixed, 0 * x + level, "q_molar", 0 * x, False
            )
            at = surface.finder.take(i).states(splits)
        value, new = at.value("p" if fixed == "T" else "T"), np.full((2, 3, x.size), np.nan)
        k = np.flatnonzero((value > 0) & (surface.take(i).range_status(at.T, at.p) == status.OK))
        k = k[np.lexsort((value[k], i[k]))]
        second = np.diff(i[k], prepend=-1) == 0  # a gas that dissolves less as it cools gives two bubble points
        new[:, 0], y = x, 1 / (1 + np.exp(splits[-1, k] - splits[-2, k]))
        new[second.astype(int), 1:, i[k]] = np.array([y, value[k]]).T
        found = np.concatenate([found, new], axis=2)
        found = found[..., found[0, 0].argsort()]
        if not (ends := np.diff(np.isnan(found[0, 2])).nonzero()[0]).size:
            break
        x = np.linspace(found[0, 0, ends], found[0, 0, ends + 1], 8)[1:-1].ravel()
    return np.hstack([found[0], np.full((3, 1), np.nan), found[1]])


class _Measured(NamedTuple):
    """Points of one data set on a bubble or a dew curve."""

    series: Series
    is_vapor: bool
    fraction: Array  # of the first component, by mole
    T: Array
    p: Array


def _keys(comparison: Comparison, line: str) -> list[tuple[float, float]]:
    """What two sets have in common at one equilibrium: its T or p, and a composition."""
    fraction = comparison.fraction(next(iter(comparison.model.composition.shares)))
    return list(zip(getattr(comparison, line).tolist(), fraction.tolist(), strict=True))


def _beside_edges(one: Comparison, others: list[Comparison]) -> Array:
    """T and p for measured compositions: those of the same file's bubble or dew points, or else the model's."""
    line, known = next(iter(one.data.points.given)), dict[tuple[float, float], tuple[float, float]]()
    for other in (one, *(each for each in others if each.data.path == one.data.path and each.data.property in EDGES)):
        known |= dict(zip(_keys(other, line), zip(other.T, other.p, strict=True), strict=True))
    return np.transpose([known.get(key, (np.nan, np.nan)) for key in _keys(one, line)])


def _measured(blend: Blend, data: DataMarkers) -> list[_Measured]:
    found, every = [], data.on_diagram()
    for series in every:
        one, points = series.comparison, series.comparison.data.points
        fraction, T, p = one.fraction(blend.composition.names[0]), one.T, one.p
        if points.is_fraction:
            fraction = points.values if points.name[2:] == blend.composition.names[0] else 1 - points.values
            T, p = _beside_edges(one, [each.comparison for each in every])
        is_vapor = points.name.startswith("y_") or points.name.endswith("_dew")
        found.append(_Measured(series, is_vapor, *(values[series.rows] for values in (fraction, T, p))))
    return found


def _levels_of(measured: list[_Measured], fixed: str) -> Array:
    """The isotherms or isobars that have the most points."""
    values = np.concatenate([np.empty(0), *(getattr(each, fixed) for each in measured)])
    values, levels = values[values > 0], list[float]()
    while values.size and len(levels) < _MOST_LINES:
        beside = np.abs(values[:, None] / np.unique(values) - 1) <= _ON_LINE[fixed]
        own = beside[:, beside.sum(axis=0).argmax()]
        levels.append(float(f"{np.median(values[own]):.5g}"))
        values = values[np.abs(values / levels[-1] - 1) > _ON_LINE[fixed]]
    return np.sort(levels)


def composition_diagram(c: Canvas, contents: Contents, fixed: str) -> str:
    """Bubble and dew points against composition, at some temperatures or pressures."""
    blend, shown = c.first, "p" if fixed == "T" else "T"
    if not isinstance(blend, Blend) or len(blend.components) != 2 or len(c.models) > 1:
        raise InputError(f"plot {shown.lower()}xy takes one blend of two components")
    T_c, measured = min(each.fluid.critical.T for each in blend.components), _measured(blend, contents.data)
    usual = {"T": 273.15 if 300 < T_c < 450 else float(f"{0.8 * T_c:.2g}"), "p": 101325.0}
    levels = contents.levels.get(fixed, _levels_of(measured, fixed))
    levels = levels if levels.size else np.array([usual[fixed]])
    M = [each.equation.M if c.system != "molar" else 1.0 for each in blend.components]

    def share(x: Array) -> Array:
        return x * M[0] / (x * M[0] + (1 - x) * M[1])

    (axes,), colors = c.panel("fraction", shown), []
    for level, style in coloured(c, fixed, levels):
        *phases, found = _tie_lines(blend, fixed, level)
        for x, name, dashes in zip(phases, ("bubble", "dew"), ("-", "--"), strict=True):
            label = f"{style['label']}, {name}" if levels.size < 4 else style["label"] * (name == "bubble")
            c.line(axes, blend, share(x), found, label, color=style["color"], linestyle=dashes)
        colors.append(style["color"])
    if levels.size >= 4:
        c.entries["dashed: dew points"] = Line2D([], [], color="k", linestyle="--")
    for each in measured:
        distances = np.abs(getattr(each, fixed)[:, None] / levels - 1)
        line = np.where(distances.min(axis=1) <= _ON_LINE[fixed], distances.argmin(axis=1), -1)
        contents.data.lost += int((unplaced := np.isnan(each.fraction + each.T + each.p)).sum())
        contents.data.between_lines += int(((line < 0) & ~unplaced).sum())
        style = contents.data.marker(each.series) | ({"fillstyle": "right"} if each.is_vapor else {})
        for k in np.unique(line[line >= 0]).tolist():
            x, y = share(each.fraction[line == k]), getattr(each, shown)[line == k]
            c.marks(axes, blend, x, y, "", **style | {"color": colors[k], "clip_on": False})
            label = as_text(each.series.label) + (", vapour" if each.is_vapor else "")
            style["color"] = "k"
            c.entries.setdefault(label, Line2D([], [], **style))
    axes.set_xlim(0, 1)
    axes.set_xlabel(as_text(f"{'mole' if c.system == 'molar' else 'mass'} fraction of {blend.composition.names[0]}"))
    return f"bubble and dew {'pressures' if shown == 'p' else 'temperatures'}"
