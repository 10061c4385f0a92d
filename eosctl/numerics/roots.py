"""Bracketed root finding for many points at once, in a positive variable."""

from collections.abc import Callable

import numpy as np

from eosctl.arrays import Array, Index
from eosctl.numerics.floats import namespace

# f(x, i) gives, for the points i: the value, a proposal for the next x (NaN to leave the choice to the solver), and
# the relative step below which that proposal is final.
Residual = Callable[[Array, Index], tuple[Array, Array, Array | float]]
# f(x, i) gives the value and its slope against ln x (NaN where that is unknown).
Curve = Callable[[Array, Index], tuple[Array, Array]]


def solve(f: Residual, lo: Array, hi: Array, x: Array, narrowest: float = 1e-15) -> Array:
    """The x between lo and hi at which a rising f crosses zero, or the end nearest to a crossing.

    A NaN value counts as too high. A proposal is followed while it stays in the bracket and makes progress;
    otherwise the bracket is halved, down to a relative width of `narrowest`.
    """
    result, i = np.empty(x.size), np.arange(x.size)
    for iteration in range(120):
        if not i.size:
            break
        value, new, tolerance = f(x, i)
        result[i if iteration else slice(None)] = new
        if not (k := (~(np.abs(new - x) <= tolerance * x)).nonzero()[0]).size:
            return result
        i, x, new, below, lo, hi = i[k], x[k], new[k], value[k] < 0, lo[k], hi[k]
        lo, hi = np.where(below, x, lo), np.where(below, hi, x)
        trusted = (new >= lo) & (new <= hi)
        if iteration == 3:
            steps = np.full((2, result.size), np.inf)  # the last two, once progress is in doubt
        if iteration > 3:
            trusted &= np.abs(new - x) < 0.5 * steps[iteration % 2, i]
        if (k := (~trusted).nonzero()[0]).size:
            a, b = lo[k], np.where(hi[k] < np.inf, hi[k], 1.5 * x[k])
            result[i[k]] = new[k] = np.where(a > 0, np.sqrt(a * b), 0.5 * b)
            trusted[k] = b - a > narrowest * b
            i, x, new, lo, hi = i[trusted], x[trusted], new[trusted], lo[trusted], hi[trusted]
        if iteration > 3:
            steps[iteration % 2, i] = np.abs(new - x)
        x = new
    result[i] = np.nan
    return result


def power_law_step(newton: Array, power: Array) -> Array:
    """The step in ln x to a root of `a + b x^power`, from Newton's step in ln x.

    With the power that matches f's curvature it converges cubically, and suits stiff liquids and thin gases alike.
    """
    xp = namespace(power)
    power = xp.clip(power + 1e-9, -1e4, 1e4)
    step: Array = xp.log1p(xp.maximum(power * newton, -0.9)) / power
    return step


def all_roots(
    f: Curve, nodes: Array, tolerance: float = 1e-13, known: tuple[Array, Array] | None = None
) -> tuple[Index, Array]:
    """Every zero of f between each point's first and last node (a row of `nodes`), as (point, x).

    An interval over which the slope changes sign is cut at its extremum, so close pairs of zeros are found too. `known`
    is f at the nodes, where the caller has a quicker way to it.
    """
    count, width = nodes.shape
    values, slopes = (a.reshape(count, width) for a in known or f(nodes.ravel(), np.arange(count).repeat(width)))
    below, falling = values < 0, slopes < 0
    point, j = ((below[:, :-1] != below[:, 1:]) | (falling[:, :-1] != falling[:, 1:])).nonzero()
    lo, hi, f_lo, f_hi, s_lo, s_hi = (a[point, end] for a in (nodes, values, slopes) for end in (j, j + 1))
    # Only an extremum that bends toward zero can hide a pair.
    k = ((s_lo * s_hi < 0) & (f_lo * f_hi > 0) & (f_lo * s_lo < 0)).nonzero()[0]
    if k.size:
        bent = point[k]
        peak = _between(lambda x, i: (f(x, bent[i])[1], x * np.nan), lo[k], hi[k], s_lo[k], s_hi[k], 1e-10)
        f_peak = f(peak, bent)[0]
        point, lo, hi = np.append(point, bent), np.append(lo, peak), np.append(hi, hi[k])
        f_lo, f_hi = np.append(f_lo, f_peak), np.append(f_hi, f_hi[k])
        hi[k], f_hi[k] = peak, f_peak
    k = (((f_lo < 0) & (f_hi >= 0)) | ((f_lo >= 0) & (f_hi < 0))).nonzero()[0]
    point = point[k]
    return point, _between(lambda x, i: f(x, point[i]), lo[k], hi[k], f_lo[k], f_hi[k], tolerance)


def with_inflections(f: Curve, nodes: Array, values: Array, slopes: Array) -> tuple[Array, Array, Array]:
    """The nodes and f there, and one more at each inflection of the cubic between two, which may hide two extrema."""
    width = np.diff(np.log(nodes))
    rise, start, end = np.diff(values), slopes[:, :-1] * width, slopes[:, 1:] * width
    share = (2 * start + end - 3 * rise) / (3 * (start + end - 2 * rise))
    i, j = ((share > 0) & (share < 1)).nonzero()
    x = nodes[i, j] * np.exp(share[i, j] * width[i, j])
    nodes, values, slopes = (a.repeat(2, axis=1) for a in (nodes, values, slopes))
    nodes[i, 2 * j + 1], (values[i, 2 * j + 1], slopes[i, 2 * j + 1]) = x, f(x, i)
    return nodes, values, slopes


def _between(f: Curve, lo: Array, hi: Array, f_lo: Array, f_hi: Array, tolerance: float) -> Array:
    """The zero between ends of opposite sign, by Newton's method, or by secants where there is no slope."""
    sign = np.where(f_lo < 0, 1.0, -1.0)
    last_x, last_value = lo.copy(), f_lo.copy()

    def residual(x: Array, i: Index) -> tuple[Array, Array, float]:
        value, slope = f(x, i)
        slope = np.where(np.isnan(slope), (value - last_value[i]) / np.log(x / last_x[i]), slope)
        last_x[i], last_value[i] = x, value
        return sign[i] * value, np.where(value == 0, x, x * np.exp(-value / slope)), tolerance

    return solve(residual, lo, hi, lo * (hi / lo) ** np.clip(f_lo / (f_lo - f_hi), 1e-3, 1 - 1e-3))
