"""Write each line's value on it, where that hides the least."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from scipy.spatial import KDTree

from eosctl.arrays import Array

_SPACING = 1.5  # pixels between the samples of a line
_GAP = 1.5  # pixels around a label
_BOLD = 1.2  # a line this wide, such as the dome or a cycle, is never covered


class Label(NamedTuple):
    text: str
    line: Line2D
    at: float  # where it is best put, as a share of what shows of the line
    near: tuple[float, float] | None = None  # or else a point, in the axes' units


def _sampled(axes: Axes, line: Line2D) -> tuple[Array, Array]:
    """Evenly spaced pixels along what shows of it, and its direction at each."""
    low, high = axes.bbox.get_points()
    corners = np.clip(axes.transData.transform(line.get_xydata()), low - 5 * (high - low), high + 5 * (high - low))
    steps = np.diff(corners, axis=0) * (np.nan if line.get_linestyle() == "None" else 1)
    lengths = np.nan_to_num(np.hypot(*steps.T))
    ends = np.append(0, lengths.cumsum())
    along = np.arange(0, ends[-1], _SPACING)
    k = np.searchsorted(ends, along, "right") - 1
    directions = steps[k] / lengths[k, None]
    points = corners[k] + directions * (along - ends[k])[:, None]
    inside = ((points > low) & (points < high)).all(axis=1)
    return points[inside], directions[inside]


def _count(samples: KDTree, centres: Array, radius: float) -> Array:
    counts: Array = np.sum(samples.query_ball_point(centres, radius, return_length=True), axis=0)
    return counts


def place(axes: Axes, labels: Sequence[Label]) -> None:
    """The layout must be final. A label is left out if its line has no room for it."""
    samples = {line: _sampled(axes, line) for line in axes.lines}
    marks = [axes.transData.transform(line.get_xydata()) for line in axes.lines if line.get_marker() != "None"]
    bold = [points for line, (points, _) in samples.items() if line.get_linewidth() >= _BOLD]
    every, kept_clear = (
        KDTree(np.nan_to_num(np.vstack([np.empty((0, 2)), *parts]), nan=-1e6, posinf=-1e6, neginf=-1e6))
        for parts in ([points for points, _ in samples.values()], bold + marks)
    )
    low, high = axes.bbox.get_points()
    taken: list[tuple[Array, Array]] = []  # the centre and half size of each upright bounding box
    for label in labels:
        points, directions = samples[label.line]
        if not len(points):
            continue
        # The spaces keep the line's own end from reading as a minus sign.
        text = axes.text(0, 0, f" {label.text} ".replace("-", "−"), size=7, color=label.line.get_color(), ha="center")
        half = np.array(text.get_window_extent().size) / 2 + _GAP
        reach = np.abs(directions) * half[0] + np.abs(directions[:, ::-1]) * half[1]
        room = ((points - reach > low + 4) & (points + reach < high - 4)).all(axis=1)
        for centre, size in taken:
            room &= (np.abs(points - centre) > reach + size).any(axis=1)
        # Three discs stand for the label's outline.
        discs = points + np.multiply.outer([-1, 0, 1], directions) * max(half[0] - half[1], 0)
        room &= _count(kept_clear, discs, half[1] + 3) == 0
        if not room.any():
            text.remove()
            continue
        best = axes.transData.transform(label.near) if label.near else points[round(label.at * (len(points) - 1))]
        covered = _count(every, discs, half[1])
        k = int(np.where(room, covered + 0.15 * np.hypot(*(points - best).T), np.inf).argmin())
        taken.append((points[k], reach[k]))
        # Upright or leaning right, and never upside down.
        angle = (np.degrees(np.arctan2(directions[k, 1], directions[k, 0])) + 80) % 180 - 80
        text.set(position=axes.transData.inverted().transform(points[k]), rotation=angle, rotation_mode="anchor")
        text.set(va="center", zorder=3, bbox={"facecolor": "white", "edgecolor": "none", "pad": 0.8})
