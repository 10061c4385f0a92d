"""How figures look: colours, symbols, ticks, and users' text kept as text."""

from __future__ import annotations

from typing import Any

from matplotlib.axis import Axis
from matplotlib.ticker import FuncFormatter, LogLocator, MaxNLocator, NullFormatter

from eosctl.tables.write.terminal import printable

# Okabe and Ito's colours, which stay apart for colour-blind readers.
COLORS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000")
DASHES: tuple[Any, ...] = ("-", "--", ":", "-.")
MARKERS = "os^vD<>ph*"
FAINT = 0.38  # the opacity of what is out of range
STYLE: dict[Any, Any] = {
    "font.size": 9.5,
    "axes.titlesize": 10.5,
    "legend.fontsize": 8.5,
    "legend.frameon": False,
    "lines.linewidth": 1.1,
    "xtick.direction": "in",
    "ytick.direction": "in",
    "xtick.top": True,
    "ytick.right": True,
    "axes.xmargin": 0,
    "xtick.minor.visible": True,
    "ytick.minor.visible": True,
    "axes.grid": True,
    "grid.color": "#e9e9e9",
    "axes.axisbelow": True,
    "axes.formatter.use_mathtext": True,
    "axes.formatter.useoffset": False,
    "text.usetex": False,
    "svg.fonttype": "none",
    "svg.hashsalt": "eosctl",
    "pdf.fonttype": 42,
    "savefig.dpi": 200,
}


def as_text(text: str) -> str:
    return printable(text).replace("$", r"\$")


def marker(shape: int, color: int | None = None) -> dict[str, Any]:
    """An open one, for measurements."""
    style = {"linestyle": "none", "fillstyle": "none", "markersize": 5, "markeredgewidth": 0.9, "zorder": 4}
    return style | {
        "marker": MARKERS[shape % len(MARKERS)],
        "color": COLORS[(shape if color is None else color) % len(COLORS)],
    }


def plain_log_ticks(axis: Axis) -> None:
    """Plain numbers, unless the axis spans many decades."""
    low, high = axis.get_view_interval()
    if not 1e-4 < low < high < 1e6:
        return
    if high < 2.5 * low:
        axis.set_major_locator(MaxNLocator(6))
    else:
        subs = (1, 2, 3, 5, 7) if high < 12 * low else (1, 2, 5) if high < 400 * low else (1,)
        axis.set_major_locator(LogLocator(subs=subs))
    axis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:g}"))
    axis.set_minor_formatter(NullFormatter())
