"""How to draw a figure. It is apart from the rest, so that a command can take it without loading matplotlib."""

from collections.abc import Sequence
from typing import NamedTuple

AxisRange = tuple[float, float]


class FigureOptions(NamedTuple):
    xlim: AxisRange | None = None  # in the figure's units; an end that is left open is NaN
    ylim: Sequence[AxisRange] = ()  # one for all panels, or one for each vertical quantity
    against: str | None = None  # the horizontal axis
    along: str | None = None  # isobars or isotherms
    connect: bool = False  # join the marked states
    panels: int | None = None  # of deviations: the most for one property
    lines: Sequence[str] = ()  # of deviations: other equations to draw
    log: bool | None = None  # whether an axis of pressure is logarithmic; by default, as suits the figure
    isotherms: bool = False  # of deviations: a marker for each temperature
    bars: bool = False  # of deviations: the stated uncertainties
