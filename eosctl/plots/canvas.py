"""What every figure shares: units on the axes, the frame, the legend, and saving."""

from __future__ import annotations

import os
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any

import matplotlib
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import FixedLocator, NullLocator

from eosctl.arrays import Array, Mask
from eosctl.errors import InputError
from eosctl.files import replacing
from eosctl.plots.labels import Label, place
from eosctl.plots.options import AxisRange, FigureOptions
from eosctl.plots.style import DASHES, FAINT, STYLE, as_text, plain_log_ticks
from eosctl.substances.pure.model import Model
from eosctl.tables.quantities import QUANTITIES
from eosctl.tables.write.symbols import symbol, unit_label

_LEGEND_ROW = 0.185  # inches
_LOG_SPAN = 1e4  # the most that an axis from zero covers when it is made logarithmic


class Canvas:
    """Takes SI and draws in the chosen units. Each model after the first has its own dashes."""

    def __init__(self, figure: Figure, models: Sequence[Model], system: str, options: FigureOptions) -> None:
        self.figure, self.system, self.options = figure, system, options
        self.models, self.first = models, models[0]
        self.entries: dict[str, Any] = {}  # of the legend
        self.panels: dict[Axes, tuple[str, str]] = {}  # what is on the two axes
        self.labels: list[Label] = []
        self.on_frame = self.hidden = 0  # points beyond the vertical limits, and beyond the horizontal ones
        self._marks: list[tuple[Axes, Line2D]] = []
        self._faint: list[tuple[Axes, Array]] = []

    def shown(self, name: str, values: Any, model: Model | None = None) -> Any:
        """A name that is no quantity has no unit."""
        if name not in QUANTITIES:
            return np.asarray(values, float)
        return QUANTITIES[name].unit(self.system).from_si(np.asarray(values, float), (model or self.first).equation)

    def in_si(self, name: str, values: Any) -> Array:
        return QUANTITIES[name].unit(self.system).to_si(np.asarray(values, float), self.first.equation)

    def unit(self, name: str) -> str:
        return unit_label(QUANTITIES[name].unit(self.system).label)

    def axis_label(self, name: str) -> str:
        if name not in QUANTITIES:
            return f"mole fraction of {as_text(name[2:])}" if name.startswith("z_") else name
        unit = self.unit(name)
        if not unit:
            return f"${symbol(name)}$"
        return f"${symbol(name)}$ / ({unit})" if "/" in unit else f"${symbol(name)}$ / {unit}"

    def add(self, axes: Axes, x: str, y: str) -> None:
        self.panels[axes] = x, y
        axes.set(xlabel=self.axis_label(x), ylabel=self.axis_label(y))

    def panel(self, x: str, *ys: str) -> list[Axes]:
        """One above the other."""
        self.figure.set_size_inches(7.2, 5.0 if len(ys) == 1 else 1.0 + 2.1 * len(ys))
        stack: list[Axes] = list(self.figure.subplots(len(ys), sharex=True, squeeze=False)[:, 0])
        for axes, y in zip(stack, ys, strict=True):
            self.add(axes, x, y)
            axes.label_outer()
        return stack

    def span(self, name: str, usual: Sequence[float] | Array, vertical: bool = False) -> AxisRange:
        """In SI, how far lines must reach: to the user's limits where there are any."""
        contents = next(iter(self.options.ylim), None) if vertical else self.options.xlim
        ends = self.in_si(name, contents) if contents else np.full(2, np.nan)
        low, high = np.where(np.isnan(ends), usual, ends).tolist()
        if not low < high or (name in ("T", "p", "rho") and high <= 0):
            _refuse_limits("y" if vertical else "x", *self.shown(name, [low, high]))
        return max(low, {"T": 1e-3 * high, "p": 0.0, "rho": 0.0}.get(name, low)), high

    def line(
        self, axes: Axes, model: Model, x: Any, y: Any, label: str = "", outside: Mask | None = None, **style: Any
    ) -> Line2D:
        """It is faint where it is `outside` the model's range."""
        x, y = (self.shown(name, values, model) for name, values in zip(self.panels[axes], (x, y), strict=True))
        style = {"linestyle": DASHES[self.models.index(model) % len(DASHES)], "color": "k", **style}
        if outside is None or not (outside & np.isfinite(x + y)).any():
            (whole,) = (strong,) = axes.plot(x, y, **style)
        else:
            (whole,) = axes.plot(x, y, **style, alpha=FAINT)
            self._faint.append((axes, np.column_stack([x, y])[outside]))
            (strong,) = axes.plot(x, np.where(outside, np.nan, y), **style)
        if label:
            self.entries.setdefault(label, strong)
        return whole

    def marks(self, axes: Axes, model: Model, x: Any, y: Any, label: str, **style: Any) -> None:
        """Measurements. One that is beyond the vertical limits will be put on the frame."""
        self._marks.append((axes, self.line(axes, model, x, y, label, **style)))

    def limits(self, axes: Axes, x: Sequence[float] | None = None, y: Sequence[float] | None = None) -> None:
        for which, name, span in zip("xy", self.panels[axes], (x, y), strict=True):
            if span is not None and np.isfinite(span).all() and span[0] < span[1]:
                axes.set(**{f"{which}lim": self.shown(name, span)})

    def logarithmic(self, axes: Axes, which: str) -> None:
        """Unless there is nothing positive to show."""
        axis = axes.xaxis if which == "x" else axes.yaxis
        name = self.panels[axes]["xy".index(which)]
        if name == "T" and (zero := self.shown(name, 0.0)):  # in the absolute temperature, whatever the ticks say
            scale = {"functions": (lambda T: np.log(np.maximum(T - zero, 1e-3)), lambda x: np.exp(x) + zero)}
            (axes.set_xscale if which == "x" else axes.set_yscale)("function", **scale)
            ticks = np.append([-400, -250, -200, 0, 200], np.outer(10.0 ** np.arange(2, 6), [5, 10, 20]))
            axis.set(major_locator=FixedLocator(ticks[ticks > zero + 5].tolist()), minor_locator=NullLocator())
        elif np.isfinite(axis.get_minpos()) or axis.get_view_interval()[0] > 0:
            (axes.set_xscale if which == "x" else axes.set_yscale)("log")

    def _apply_scale(self) -> None:
        """The user's, to each axis of pressure; or failing that, of density."""
        if self.options.log is None:
            return
        if not (name := next((own for own in ("p", "rho") if any(own in pair for pair in self.panels.values())), "")):
            raise InputError("--log and --no-log are for an axis of pressure or density, and this figure has none")
        for axes, names in self.panels.items():
            for which, axis, own in zip("xy", (axes.xaxis, axes.yaxis), names, strict=True):
                if own == name and (axis.get_scale() == "log") != self.options.log:
                    low, high = axis.get_view_interval()
                    low = low if low > 0 else max(axis.get_minpos() / 1.2, high / _LOG_SPAN)
                    span = (low if self.options.log else 0.0, high)
                    axes.set(**{f"{which}lim": span} if self.options.log else {})
                    axes.set(**{f"{which}scale": "log" if self.options.log else "linear", f"{which}lim": span})

    def _apply_frame(self) -> None:
        names, contents = list(dict.fromkeys(y for _, y in self.panels.values())), list(self.options.ylim)
        if len(contents) not in (0, 1, len(names)):
            raise InputError(f"give --ylim once, or once for each of this figure's {len(names)} vertical quantities")
        by_name = dict(zip(names, contents * len(names), strict=False))
        for axes, (_, y) in self.panels.items():
            for which, axis, span in (("x", axes.xaxis, self.options.xlim), ("y", axes.yaxis, by_name.get(y))):
                low, high = np.where(np.isnan(span or np.nan), getattr(axes, f"get_{which}lim")(), span or 0.0)
                if span and not low < high:
                    _refuse_limits(which, low, high)
                axes.set(**{f"{which}scale": "linear"} if span and low <= 0 and axis.get_scale() == "log" else {})
                axes.set(**{f"{which}lim": (low, high)})
                if axis.get_scale() == "log":
                    plain_log_ticks(axis)

    def _put_on_frame(self) -> None:
        for axes, line in self._marks:
            (x, y), (left, right), (low, high) = np.transpose(line.get_xydata()), axes.get_xlim(), axes.get_ylim()
            self.hidden += int(((x < left) | (x > right)).sum())
            if (beyond := ((y < low) | (y > high)) & (x >= left) & (x <= right)).any():
                self.on_frame += int(beyond.sum())
                line.set_ydata(np.where(beyond, np.nan, y))
                (edge,) = axes.plot(x[beyond], y[beyond].clip(low, high))
                edge.update_from(line)
                edge.set(fillstyle="full", clip_on=False, zorder=5, in_layout=False)

    def _legend(self, dashes: bool) -> None:
        for k, model in enumerate(self.models if len(self.models) > 1 and dashes else ()):
            label = model.name if model.identity.name == self.first.identity.name else model.label
            self.entries[as_text(label)] = Line2D([], [], color="k", linestyle=DASHES[k % len(DASHES)])
        if any(axes.viewLim.count_contains(points) > 1 for axes, points in self._faint):
            self.entries["faint: out of range"] = Line2D([], [], color="k", alpha=FAINT)
        if (dot := self.entries.get("critical point")) and not dot.axes.viewLim.count_contains(dot.get_xydata()):
            del self.entries["critical point"]
        if self.on_frame:
            self.entries["filled: off scale"] = Line2D([], [], color="0.4", marker="o", markersize=5, linestyle="none")
        if not self.entries:
            return
        # Matplotlib would hide a label that starts with an underscore.
        labels = [f"\u200b{label}" if label.startswith("_") else label for label in self.entries]
        width, height = self.figure.get_size_inches()
        columns = -(-len(labels) // int((height - 0.4) / _LEGEND_ROW))
        legend = self.figure.legend(list(self.entries.values()), labels, loc="outside right center", ncols=columns)
        self.figure.set_size_inches(width - 1.2 + legend.get_window_extent().width / self.figure.dpi, height)

    def finish(self, title: str, dashes: bool = True, subject: str = "") -> None:
        name = self.first.identity.name
        subject = subject or (f"{name} ({self.first.name})" if len(self.models) == 1 else name)
        self.figure.suptitle(as_text(f"{subject}: {title}"), x=0.01, ha="left", size=10.5, wrap=True)
        self._apply_scale()
        self._apply_frame()
        self._put_on_frame()
        self._legend(dashes)
        if self.labels:
            self.figure.draw_without_rendering()
            self.figure.set_layout_engine("none")
            place(self.figure.axes[0], self.labels)


def _refuse_limits(which: str, low: float, high: float) -> None:
    raise InputError(f"--{which}lim: the axis cannot run from {low:.5g} to {high:.5g}")


@contextmanager
def canvas(path: str, models: Sequence[Model], system: str, options: FigureOptions) -> Iterator[Canvas]:
    kind = os.path.splitext(path)[1].lower()[1:]
    if kind not in ("png", "svg", "pdf"):
        raise InputError(f"{path}: a figure's name must end in .png, .svg or .pdf")
    with matplotlib.rc_context(STYLE), np.errstate(all="ignore"), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph|Data has no positive")
        figure = Figure(layout="constrained")
        yield Canvas(figure, models, system, options)
        if not any(np.isfinite(line.get_xydata()).all(axis=1).any() for axes in figure.axes for line in axes.lines):
            raise InputError(f"{models[0].label} has no state to draw in this figure; `eosctl audit` may show why")
        with replacing(path) as file:  # with no date in it, the same input gives the same file
            figure.savefig(file, format=kind, metadata={"svg": {"Date": None}, "pdf": {"CreationDate": None}}.get(kind))
