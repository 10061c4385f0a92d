"""Where every flash starts: it screens the inputs, and sends a block at a time to `direct` or to `search`."""

from __future__ import annotations

import numpy as np

from eosctl.arrays import Array, Codes
from eosctl.engine import status
from eosctl.engine.flash import direct
from eosctl.engine.request import FlashOptions, InputPair
from eosctl.engine.surface import ROUNDING, Surface
from eosctl.engine.variables import Variables

_BLOCK = 64000  # points solved together: enough to hide Python's overhead, few enough for the cache
_HUGE = 1e300  # anything larger overflows in the first product


def flash(surface: Surface, pair: InputPair, x: Array, y: Array, options: FlashOptions) -> tuple[Variables, Codes]:
    """The state of each point, and its status. A point that fails is NaN throughout."""
    states, codes = Variables(*np.empty((len(Variables._fields), x.size))), np.empty(x.size, np.int8)
    with np.errstate(all="ignore"):
        for start in range(0, x.size, _BLOCK):
            part = slice(start, start + _BLOCK)
            codes[part] = _block(surface.take(part), pair, x[part], y[part], options, states.take(part))
    return states, codes


def _block(surface: Surface, pair: InputPair, x: Array, y: Array, options: FlashOptions, states: Variables) -> Codes:
    """Fills in `states`."""
    codes = _screen(surface, pair, x, y, options)
    i = (codes == status.OK).nonzero()[0] if codes.any() else slice(None)
    if x[i].size:
        found, codes[i] = surface.take(i).flash(pair, x[i], y[i], options, _by_boundary)
        states.put(i, found)
    for name, value in zip(pair, (x, y), strict=True):
        if name != "u" and not (name == "q" and options.molar):
            getattr(states, name)[:] = value
    if codes.any():
        if options.extrapolate:
            codes[(codes == status.OUT_OF_RANGE) | (codes == status.SOLID)] = status.EXTRAPOLATED
            if options.phase == "vapor":
                codes[codes == status.VAPOR_ONLY] = status.EXTRAPOLATED
        failed = (codes > status.EXTRAPOLATED).nonzero()[0]
        states.put(failed, Variables.unknown(failed.size))
    return codes


def _by_boundary(
    surface: Surface, pair: InputPair, x: Array, y: Array, options: FlashOptions
) -> tuple[Variables, Codes]:
    name, at_quality = pair[0], pair in (("T", "q"), ("p", "q"))
    if not (pair in (("T", "p"), ("T", "rho")) or (at_quality and surface.has_dome)):
        from eosctl.engine.flash.search import search

        states, codes = search(surface, pair, x, y, options)
        if at_quality:
            codes[x > surface.boundary.highest[name == "p"]] = status.ABOVE_CRITICAL
    elif (options.solution or 1) > 1:
        return Variables.unknown(x.size), np.full(x.size, status.NO_SOLUTION, np.int8)
    elif at_quality:
        states, codes = direct.in_dome(surface, name, x, y)
    else:
        return (direct.at_pressure if pair[1] == "p" else direct.at_density)(surface, x, y, options)
    if pair == ("p", "q") and not options.extrapolate and (codes == status.NO_SOLUTION).any():
        lowest = surface.saturated(np.array([surface.limits.T_min]), "p").dense[0]
        codes[(codes == status.NO_SOLUTION) & (x < lowest)] = status.OUT_OF_RANGE
    return states, codes


def _screen(surface: Surface, pair: InputPair, x: Array, y: Array, options: FlashOptions) -> Codes:
    """Refuse what the inputs alone rule out."""
    codes, limits = np.zeros(x.size, np.int8), surface.limits
    if surface.defect and not (pair == ("T", "rho") and options.extrapolate):
        codes[:] = status.NO_SATURATION
    elif limits.vapor_of and (pair[1] == "q" or options.phase not in (None, "vapor")):
        codes[:] = status.VAPOR_ONLY
    elif pair[0] == "T" and not options.extrapolate:
        # Far below the range there may be no solution to find, and no need to look.
        codes[x < limits.T_coldest * (1 - ROUNDING)] = status.OUT_OF_RANGE
    elif pair == ("p", "q") and surface.equation.is_mixture:
        codes[x > surface.p_top(True)] = status.ABOVE_CRITICAL  # where a scan of the isobar would take minutes
    spans = {"T": (1 / _HUGE, _HUGE), "p": (0, _HUGE), "rho": (0, _HUGE), "q": (0, 1)}
    for name, value in zip(pair, (x, y), strict=True):
        low, high = spans.get(name, (-_HUGE, _HUGE))
        if name == "p" and options.phase == "liquid":
            low = -_HUGE  # a stretched liquid
        if not (value.min() >= low and value.max() <= high):
            codes[~((value >= low) & (value <= high))] = status.BAD_INPUT
    return codes
