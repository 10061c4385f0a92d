"""From any input pair to states, a block of points at a time."""

from __future__ import annotations

import numpy as np

from eosctl.arrays import Array, Codes, Mask
from eosctl.engine import status
from eosctl.engine.boundary import MARGIN
from eosctl.engine.flash.acceptance import judge
from eosctl.engine.flash.density import density
from eosctl.engine.flash.iterative import search
from eosctl.engine.properties import States, homogeneous
from eosctl.engine.request import Options, Pair
from eosctl.engine.surface import CONVERSION, ROUNDING, Surface, prints_as

SATURATION_BAND = 1e-7  # T and p this close (relative) to saturation do not tell the phase
_BLOCK = 64000  # points solved together: enough to hide Python's overhead, few enough for the cache
_HUGE = 1e300  # anything larger overflows in the first product
_PRINTED_CRITICAL = {"T": 1e-5, "p": 2e-4}  # the most by which a paper's rounding moves its critical point
_CRITICAL_DIGITS = {"T": 5, "p": 4}  # with fewer, a value such as 370 K is a round number and no critical point


def flash(surface: Surface, pair: Pair, x: Array, y: Array, options: Options) -> tuple[States, Codes]:
    """The state of each point, and its status. A point that fails is NaN throughout."""
    states, codes = States(*np.empty((len(States._fields), x.size))), np.empty(x.size, np.int8)
    with np.errstate(all="ignore"):
        for start in range(0, x.size, _BLOCK):
            part = slice(start, start + _BLOCK)
            codes[part] = _block(surface, pair, x[part], y[part], options, states.take(part))
    return states, codes


def _block(surface: Surface, pair: Pair, x: Array, y: Array, options: Options, states: States) -> Codes:
    """Fills in `states`."""
    codes = _screen(surface, pair, x, y, options)
    solver = _SOLVERS.get(pair, search)
    i = (codes == status.OK).nonzero()[0] if codes.any() else slice(None)
    if x[i].size:
        found, codes[i] = solver(surface, pair, x[i], y[i], options)
        states.put(i, found)
    for name, value in zip(pair, (x, y), strict=True):
        if name != "u" and not (name == "q" and options.molar and surface.glides):
            getattr(states, name)[:] = value
    if codes.any():
        if options.extrapolate:
            codes[(codes == status.OUT_OF_RANGE) | (codes == status.SOLID)] = status.EXTRAPOLATED
            if options.phase == "vapor":
                codes[codes == status.VAPOR_ONLY] = status.EXTRAPOLATED
        failed = (codes > status.EXTRAPOLATED).nonzero()[0]
        states.put(failed, States.unknown(failed.size))
    return codes


def _screen(surface: Surface, pair: Pair, x: Array, y: Array, options: Options) -> Codes:
    """Refuse what the inputs alone rule out."""
    codes, limits = np.zeros(x.size, np.int8), surface.limits
    if (surface.defect and not (pair == ("T", "rho") and options.extrapolate)) or (surface.untraced and pair[1] == "q"):
        codes[:] = status.NO_SATURATION
    elif limits.vapor_of and (pair[1] == "q" or options.phase not in (None, "vapor")):
        codes[:] = status.VAPOR_ONLY
    elif pair[0] == "T" and not options.extrapolate:
        # Far below the range there may be no solution to find, and no need to look.
        codes[x < limits.T_coldest * (1 - ROUNDING)] = status.OUT_OF_RANGE
    spans = {"T": (1 / _HUGE, _HUGE), "p": (0, _HUGE), "rho": (0, _HUGE), "q": (0, 1)}
    for name, value in zip(pair, (x, y), strict=True):
        low, high = spans.get(name, (-_HUGE, _HUGE))
        if name == "p" and options.phase == "liquid":
            low = -_HUGE  # a stretched liquid
        if not (value.min() >= low and value.max() <= high):
            codes[~((value >= low) & (value <= high))] = status.BAD_INPUT
    return codes


def _critical_values(surface: Surface, name: str) -> tuple[float, float]:
    """The equation's own critical T or p, and the stated one if that differs from it by rounding only."""
    own, stated = getattr(surface.critical, name), getattr(surface.limits, f"{name}_critical")
    rounded = abs(stated / own - 1) < _PRINTED_CRITICAL[name] or prints_as(np.array([stated]), own, 2)[0]
    return own, stated if rounded else own


def _means_critical(surface: Surface, name: str, x: Array) -> Mask:
    """Whether each is the critical T or p as it may be printed."""
    own, stated = _critical_values(surface, name)
    exact = (np.abs(x - own) <= CONVERSION * own) | (np.abs(x - stated) <= CONVERSION * own)
    means: Mask = exact | prints_as(x, own, _CRITICAL_DIGITS[name])
    return means


def _snapped_to_critical(surface: Surface, name: str, x: Array) -> tuple[Array, float]:
    """The saturation curve reaches to the printed critical point."""
    own = getattr(surface.critical, name)
    if (i := (x > own * (1 - CONVERSION)).nonzero()[0]).size:
        reach = min(_critical_values(surface, name)[1], own * (1 + _PRINTED_CRITICAL[name]))
        x = x.copy()
        x[i[(x[i] <= reach) | _means_critical(surface, name, x[i])]] = own
    return x, own


def _at_critical_point(surface: Surface, T: Array, p: Array, states: States, codes: Codes) -> None:
    """The printed critical T and p, where the flat isotherm fixes no density, mean the critical point."""
    T_c, p_c, rho_c = surface.critical
    exact = (np.abs(T - T_c) <= CONVERSION * T_c) & (np.abs(p - p_c) <= ROUNDING * p_c)
    i = ((codes > status.EXTRAPOLATED) | exact).nonzero()[0]
    if i.size and (i := i[_means_critical(surface, "T", T[i]) & _means_critical(surface, "p", p[i])]).size:
        states.put(i, homogeneous(surface.equation, np.full(i.size, T_c), np.full(i.size, rho_c)))
        codes[i] = status.OK


def _at_quality(surface: Surface, pair: Pair, x: Array, q: Array, options: Options) -> tuple[States, Codes]:
    name = pair[0]
    if surface.glides:  # a retrograde line has a quality twice
        (states, codes), top = search(surface, pair, x, q, options), surface.boundary.highest[name == "p"]
    elif (options.solution or 1) > 1:
        return States.unknown(x.size), np.full(x.size, status.NO_SOLUTION, np.int8)
    else:
        x, top = _snapped_to_critical(surface, name, x)
        crossing = surface.boundary.isotherm(x) if name == "T" else surface.boundary.isobar(x, True)
        states, codes = judge(surface, crossing.inside("q", q).states, {}, None, True)
    codes[x > top] = status.ABOVE_CRITICAL
    if name == "p" and not options.extrapolate and (codes == status.NO_SOLUTION).any():
        below = surface.saturated(np.array([surface.limits.T_min]), "p").dense[0] if surface.glides else top
        codes[(codes == status.NO_SOLUTION) & (x < below)] = status.OUT_OF_RANGE
    return states, codes


def _direct(surface: Surface, pair: Pair, x: Array, y: Array, options: Options) -> tuple[States, Codes]:
    """The pairs that give the phase at once and have one solution."""
    branch = None if options.phase in (None, "two-phase") else options.phase == "liquid"
    if (options.solution or 1) > 1:
        return States.unknown(x.size), np.full(x.size, status.NO_SOLUTION, np.int8)
    if pair[1] == "rho":
        states = surface.at_density(x, y) if branch is None else homogeneous(surface.equation, x, y)
        if surface.defect:
            return states, np.where(np.isnan(states.p), status.NO_SOLUTION, status.EXTRAPOLATED).astype(np.int8)
        states, codes = judge(surface, states, {}, branch, True)
    else:
        rho, (p_dense, p_thin) = density(surface, x, y, branch)
        states = homogeneous(surface.equation, x.copy(), rho)
        if surface.glides and branch is None and (i := ((y <= p_dense) & (y >= p_thin)).nonzero()[0]).size:
            states.put(*surface.boundary.isotherm(x[i]).inside("p", y[i]).among(i))
        states, codes = judge(surface, states, {"p": y}, branch, True)
        if branch is None:
            i = (np.abs(y - p_thin) <= SATURATION_BAND * p_thin).nonzero()[0]
            on_line = (np.abs(y[i] - p_dense[i]) <= SATURATION_BAND * p_thin[i]) & (x[i] < surface.critical.T)
            codes[i[on_line & (options.extrapolate | (codes[i] != status.OUT_OF_RANGE))]] = status.SATURATION_LINE
            if surface.has_dome and (np.abs(x / surface.critical.T - 1) < MARGIN).any():
                states = states._replace(p=y.copy())
                _at_critical_point(surface, x, y, states, codes)
    if options.phase == "two-phase":
        codes[np.isnan(states.q) & (codes < status.UNSTABLE)] = status.NO_SOLUTION
    if (i := ((codes == status.UNSTABLE) | (codes == status.NO_SOLUTION)).nonzero()[0]).size:
        # Say why there is none, where the inputs show it.
        reason = surface.range_status(x[i], y[i] if pair[1] == "p" else 0 * x[i])
        reason[(reason != status.VAPOR_ONLY) & options.extrapolate | (options.phase == "vapor")] = status.OK
        otherwise = status.VAPOR_ONLY if surface.limits.vapor_of and branch is None else codes[i]
        codes[i] = np.where(reason, reason, otherwise)
    return states, codes


_SOLVERS = {("T", "p"): _direct, ("T", "rho"): _direct, ("T", "q"): _at_quality, ("p", "q"): _at_quality}
