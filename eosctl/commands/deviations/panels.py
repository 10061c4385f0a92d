"""What each panel of a figure of deviations holds: its axis, its temperatures and its isotherms."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from eosctl.arrays import Array
from eosctl.errors import InputError
from eosctl.measurements.comparison import Comparison
from eosctl.messages import note
from eosctl.plots import isolines
from eosctl.plots.canvas import Canvas
from eosctl.plots.style import COLORS
from eosctl.tables.quantities import QUANTITIES

_MOST_ISOTHERMS = 25  # that a legend can tell apart


def place_of(c: Canvas, comparison: Comparison, name: str) -> Array:
    """T, p, rho or `z_NAME`. A density is the one that the canvas shows as it, whatever the point's molar mass."""
    if name == "rho":
        return c.in_si(name, QUANTITIES[name].unit(c.system).from_si(comparison.density, comparison.basis))
    return comparison.fraction(name[2:]) if name.startswith("z_") else np.asarray(getattr(comparison, name))


class Panel(NamedTuple):
    comparisons: list[Comparison]  # of one property
    x: str
    T: tuple[float, float]  # the temperatures that it holds
    title: str

    def rows(self, comparison: Comparison) -> np.ndarray:
        inside: np.ndarray = ~((comparison.T < self.T[0]) | (comparison.T > self.T[1]))
        return inside

    def values(self, c: Canvas, name: str) -> Array:
        every = np.concatenate([place_of(c, one, name)[self.rows(one)] for one in self.comparisons])
        known: Array = every[np.isfinite(every)]
        return known


def _intervals(T: Array, count: int) -> list[Array]:
    """Of about equally many points, and never parting an isotherm."""
    T = np.sort(T[T > 0])
    breaks = np.cumsum([run.size for run in isolines.runs(T, isolines.SAME_T)])[:-1]
    if breaks.size >= count:
        breaks = np.unique(breaks[np.abs(breaks[:, None] - T.size * np.arange(1, count) / count).argmin(axis=0)])
    return np.split(T, breaks)


def temperature_label(c: Canvas, part: Array) -> str:
    """An isotherm, or an interval of T."""
    ends = [np.median(part)] if isolines.is_one_line(part, isolines.SAME_T) else part[[0, -1]]
    return " to ".join(f"{value:.5g}".replace("-", "−") for value in c.shown("T", ends).round(2)) + f" {c.unit('T')}"


def has_isotherms(one: Comparison) -> bool:
    """Only a property of two variables has."""
    return one.data.points.kind == "state" or (one.data.points.kind == "saturation" and one.data.points.z is not None)


def isotherms_of(c: Canvas, comparisons: Sequence[Comparison]) -> list[Array]:
    """The temperatures that share each marker."""
    T = np.concatenate([[], *(one.T for one in comparisons if has_isotherms(one))])
    if not (T > 0).any():
        raise InputError("--isotherms is for properties of one phase and for mixtures, and these data lie on one curve")
    if len(found := isolines.runs(T[T > 0], isolines.SAME_T)) <= _MOST_ISOTHERMS and all(
        isolines.is_one_line(run, isolines.SAME_T) for run in found
    ):
        return found
    note("the points do not lie on a few isotherms, so each marker stands for an interval of temperature")
    return _intervals(T, len(COLORS))


def _horizontal(c: Canvas, first: Comparison) -> str:
    kind, asked, is_split = (
        first.data.points.kind,
        c.options.against,
        (c.options.panels or 1) > 1 or c.options.isotherms,
    )
    if (asked == "p" and kind == "dilute") or (asked == "rho" and kind != "state"):
        asked = None
    if c.options.isotherms and kind != "state" and has_isotherms(first):
        return asked or f"z_{first.model.composition.names[0]}"
    return asked or ("p" if is_split and kind == "state" else "T")


def panels_of(c: Canvas, comparisons: list[Comparison]) -> Iterator[Panel]:
    """Only a property of two variables is split by temperature."""
    x, count, T = _horizontal(c, comparisons[0]), c.options.panels or 1, np.concatenate([one.T for one in comparisons])
    if count == 1 or not (comparisons[0].data.points.kind == "state" or x.startswith("z_")) or not (T > 0).any():
        yield Panel(comparisons, x, (0, np.inf), "")
    else:
        yield from (
            Panel(comparisons, x, (part[0], part[-1]), temperature_label(c, part)) for part in _intervals(T, count)
        )
