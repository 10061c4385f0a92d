"""From any input pair to states: choose a solver, and accept only what reproduces the inputs and is stable."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from functools import partial
from typing import NamedTuple

import numpy as np

from eosctl.arrays import Array, Codes, Index, Mask
from eosctl.engine import caloric, lines, status
from eosctl.engine.density import density
from eosctl.engine.dome import P
from eosctl.engine.mixture import P_ROW, Q_ROW, RHO_ROW, ROWS, T_ROW, Found, evaluate, quality_at, saturated
from eosctl.engine.newton import newton
from eosctl.engine.properties import Phase
from eosctl.engine.surface import FLAT, ROUNDING, Surface

Pair = tuple[str, str]
PAIRS: tuple[Pair, ...] = (
    *(("T", second) for second in ("p", "rho", "q", "h", "s", "u")),
    *(("p", second) for second in ("rho", "q", "h", "s", "u")),
    *(("rho", second) for second in ("h", "s", "u")),
    ("h", "s"),
)
SATURATION_BAND = 1e-7  # T and p this close (relative) to saturation do not tell the phase
_BLOCK = 32000  # points solved together: enough to hide Python's overhead, few enough for the cache


class Options(NamedTuple):
    extrapolate: bool = False
    phase: str | None = None  # "liquid", "vapor" or "two-phase"
    solution: int | None = None  # which of several, counted from 1


def flash(surface: Surface, pair: Pair, x: Array, y: Array, options: Options) -> tuple[Array, Codes]:
    """The ROWS of each point, and its status. A point that fails has NaN in every row."""
    with np.errstate(all="ignore"):
        if 0 < x.size <= _BLOCK:
            return _block(surface, pair, x, y, options)
        table, codes = np.empty((len(ROWS), x.size)), np.empty(x.size, np.int8)
        for start in range(0, x.size, _BLOCK):
            part = slice(start, start + _BLOCK)
            table[:, part], codes[part] = _block(surface, pair, x[part], y[part], options)
    return table, codes


def _block(surface: Surface, pair: Pair, x: Array, y: Array, options: Options) -> tuple[Array, Codes]:
    codes = _screen(surface, pair, x, y, options)
    solver = _direct if pair[1] == "q" or pair in (("T", "p"), ("T", "rho")) else _search
    if not codes.any():
        table, codes = solver(surface, pair, x, y, options)
    else:
        table, i = np.empty((len(ROWS), x.size)), (codes == 0).nonzero()[0]
        if i.size:
            table[:, i], codes[i] = solver(surface, pair, x[i], y[i], options)
    for name, value in zip(pair, (x, y), strict=True):
        if name != "u":
            table[ROWS.index(name)] = value
    if codes.any():
        if options.extrapolate:
            codes[(codes == status.OUT_OF_RANGE) | (codes == status.SOLID)] = status.EXTRAPOLATED
            if options.phase == "vapor":
                codes[codes == status.VAPOR_ONLY] = status.EXTRAPOLATED
        table[:, codes > status.EXTRAPOLATED] = np.nan
    return table, codes


def _screen(surface: Surface, pair: Pair, x: Array, y: Array, options: Options) -> Codes:
    """Refuse what the inputs alone rule out."""
    codes, limits = np.zeros(x.size, np.int8), surface.limits
    if surface.defect and not (pair == ("T", "rho") and options.extrapolate):
        codes[:] = status.NO_SATURATION
    elif limits.vapor_of and (pair[1] == "q" or options.phase not in (None, "vapor")):
        codes[:] = status.VAPOR_ONLY
    elif pair[0] == "T" and not options.extrapolate:
        # Far below the range there may be no solution to find, and no need to look.
        codes[x < limits.T_min * (1 - ROUNDING)] = status.OUT_OF_RANGE
    for name, value in zip(pair, (x, y), strict=True):
        low, high = {"T": (1e-300, 1e300), "p": (0, 1e300), "rho": (0, 1e300), "q": (0, 1)}.get(name, (-1e300, 1e300))
        if name == "p" and options.phase == "liquid":
            low = -1e300  # a stretched liquid
        if not (value.min() >= low and value.max() <= high):
            codes[~((value >= low) & (value <= high))] = status.BAD_INPUT
    return codes


def _direct(surface: Surface, pair: Pair, x: Array, y: Array, options: Options) -> tuple[Array, Codes]:
    """The pairs that give the phase at once and have one solution."""
    nothing, critical = np.full(x.size, np.nan), surface.critical
    branch = None if options.phase in (None, "two-phase") else options.phase == "liquid"
    if pair[1] == "q":
        own, printed = (
            (critical.T, surface.limits.T_critical) if pair[0] == "T" else (critical.p, surface.limits.p_critical)
        )
        if x.max() > own * (1 - 1e-12):
            # The printed critical value, where it differs from the equation's own by rounding alone, means that point.
            top = printed if own < printed < own * (1 + (1e-5 if pair[0] == "T" else 2e-4)) else own
            x = np.where((x > own * (1 - 1e-12)) & (x <= top * (1 + 1e-12)), own, x)
        table = evaluate(surface, x if pair[0] == "T" else surface.T_saturation(x, True), nothing, y)
        codes = _judge(surface, table, {}, None, True)
        codes[x > own] = status.ABOVE_CRITICAL
        if pair[0] == "p" and not options.extrapolate:
            codes[(codes == status.NO_SOLUTION) & (x < own)] = status.OUT_OF_RANGE
        return table, codes
    if pair[1] == "rho":
        table = evaluate(surface, x, y, quality_at(surface, x, "rho", y) if branch is None else nothing)
        if surface.defect:
            return table, np.where(np.isnan(table[P_ROW]), status.NO_SOLUTION, status.EXTRAPOLATED).astype(np.int8)
        codes = _judge(surface, table, {}, branch, True)
    else:
        rho, p_sat = density(surface, x, y, branch)
        table = evaluate(surface, x, rho, nothing)
        codes = _judge(surface, table, {"p": y}, branch, True)
        if branch is None:
            on_line = (np.abs(y - p_sat) <= SATURATION_BAND * p_sat) & (x < critical.T)
            codes[on_line & (options.extrapolate | (codes != status.OUT_OF_RANGE))] = status.SATURATION_LINE
    if options.phase == "two-phase":
        codes[np.isnan(table[Q_ROW]) & (codes < status.UNSTABLE)] = status.NO_SOLUTION
    if (i := ((codes == status.UNSTABLE) | (codes == status.NO_SOLUTION)).nonzero()[0]).size:
        # Say why there is none, where the inputs show it.
        reason = surface.range_status(x[i], y[i] if pair[1] == "p" else 0 * x[i])
        reason[(reason != status.VAPOR_ONLY) & options.extrapolate | (options.phase == "vapor")] = 0
        codes[i] = np.where(
            reason, reason, status.VAPOR_ONLY if surface.limits.vapor_of and branch is None else codes[i]
        )
    return table, codes


def _judge(surface: Surface, table: Array, given: dict[str, Array], branch: bool | None, sided: bool) -> Codes:
    """The one acceptance check: a state reproduces `given`, is stable, and lies where its phase belongs.

    `branch` allows metastable liquid (True) or vapour (False). `sided` says that the solver kept out of the dome.
    """
    at, single, R = Phase(*table[:Q_ROW]), np.isnan(table[Q_ROW]), surface.equation.R
    solved = np.isfinite(at.h + at.p)
    for name, value in given.items():
        by_T, by_rho = at.slopes(name, R)
        floor = value if name in ("T", "p", "rho") else 10 * R * (1 if name == "s" else at.T)
        # What an error of 1e-10 in T and rho explains; capped, since beside a pole that would explain anything.
        most = 1e4 * (floor + at.rho * R * at.T if name == "p" else floor)
        solved &= np.abs(at.value(name) - value) <= 1e-10 * np.fmax(
            np.minimum(np.abs(by_T) + np.abs(by_rho), most), floor
        )
    if "p" in given:
        table[P_ROW] = given["p"]
    stable = ~single | ((at.stiffness > -FLAT) & (at.cv > 0))
    if single.any():
        stable &= ~single | surface.on_true_branch(at.T, at.rho)
        if branch is not None or not sided:
            solved &= ~single | _beside_dome(surface, at, branch)
        if surface.dome and (i := (single & (at.T < surface.dome.T_low)).nonzero()[0]).size:
            solved[i] &= at.T[i] >= surface.dome.T_lowest  # with no saturation curve, the phase is unknown
        if (
            "p" not in given
            and branch is None
            and (i := (single & (at.p < 1e-3 * R * at.T * at.rho)).nonzero()[0]).size
        ):
            # A cold liquid's pressure is a difference of large numbers: rounding must not take it below saturation.
            solved[i] &= at.p[i] > -1e-5 * R * at.T[i] * at.rho[i]
            at.p[i] = np.fmax(at.p[i], surface.saturation(at.T[i], (P,))[0])
    codes = surface.range_status(at.T, at.p)
    if not (stable & solved).all():
        codes[~stable] = status.UNSTABLE
        codes[~solved] = status.NO_SOLUTION
    return codes


def _beside_dome(surface: Surface, at: Phase, branch: bool | None) -> Mask:
    """Whether each state is outside the dome, or else on the metastable continuation of the branch asked for."""
    liquid, vapor = saturated(surface, at.T, "rho")
    near = 1e-9 + 1e-13 / (np.abs(at.stiffness) + 1e-9)  # a flat isotherm fixes the dome's edge less sharply
    below_liquid, above_vapor = at.rho < liquid * (1 - near), at.rho > vapor * (1 + near)
    if branch is None:
        inside: Mask = below_liquid & above_vapor
        return ~inside
    beside: Mask = ~(below_liquid if branch else above_vapor)
    i = (below_liquid & above_vapor).nonzero()[0]
    beside[i] = surface.rises(at.T[i], (liquid if branch else vapor)[i], at.rho[i])
    return beside


def _stages(surface: Surface, pair: Pair) -> Iterator[tuple[Callable[[Array, Array], Found], bool]]:
    """The solvers to try in turn, and whether each searches beyond the range."""
    first, second = pair
    if first == "h":
        yield partial(caloric.two_phase_isentrope, surface), False
        yield partial(caloric.quick_isentrope, surface), False
    elif first == "p" and second != "rho":
        yield lambda x, y: caloric.quick_isobar(surface, x, second, y), False
    for wide in (False, True):
        if first == "h":
            yield partial(caloric.isentrope, surface, wide=wide), wide
        else:
            line = {"T": lines.isotherm, "p": lines.isobar, "rho": lines.isochore}[first]
            yield lambda x, y, line=line, wide=wide: line(surface, x, second, y, wide), wide  # type: ignore[misc]


def _search(surface: Surface, pair: Pair, x: Array, y: Array, options: Options) -> tuple[Array, Codes]:
    """The pairs that need a search, and may have several solutions."""
    table, codes = np.full((len(ROWS), x.size), np.nan), np.full(x.size, status.NO_SOLUTION, np.int8)
    near = np.full(x.size, np.nan)  # a temperature from which to look for a metastable state

    def accept(todo: Index, found: Found, branch: bool | None) -> None:
        i = todo[found.i]
        states = evaluate(surface, *found[1:])
        verdicts = _judge(surface, states, {pair[0]: x[i], pair[1]: y[i]}, branch, False)
        valid = verdicts < status.UNSTABLE
        if options.phase and branch is None:
            near[i[valid]] = states[T_ROW, valid]
            valid &= _has_phase(surface, states, options.phase)
        valid &= verdicts < codes[i]
        if not valid.all():
            k = valid.nonzero()[0]
            i, states, verdicts = i[k], states.take(k, axis=1), verdicts[k]
        for row, values in zip(table, states, strict=True):
            row[i] = values
        codes[i] = verdicts
        if options.solution or (i.size and np.bincount(i).max() > 1):
            i, states, verdicts = _choose(surface, i, states, verdicts, options.solution, pair[0] == "T")
            table[:, i], codes[i] = states, verdicts
            settled[i] = True

    settled = np.zeros(x.size, bool)
    for stage, wide in _stages(surface, pair):
        todo = ((codes >= (status.UNSTABLE if wide else status.OUT_OF_RANGE)) & ~settled).nonzero()[0]
        if todo.size:
            accept(todo, stage(x[todo], y[todo]), None)
    if options.phase in ("liquid", "vapor") and (todo := ((codes == status.NO_SOLUTION) & ~settled).nonzero()[0]).size:
        branch = options.phase == "liquid"
        T = x[todo] if pair[0] == "T" else near[todo]
        if pair[0] == "p":
            T = np.fmin(np.fmax(surface.T_saturation(x[todo], False), surface.limits.T_min), surface.critical.T)
        rho = x[todo] if pair[0] == "rho" else saturated(surface, T, "rho")[0 if branch else 1]
        found = newton(surface.equation, pair, x[todo], y[todo], T, rho)
        accept(todo, Found.single(np.arange(todo.size), *found), branch)
    if surface.limits.vapor_of:
        codes[(codes == status.NO_SOLUTION) & ~settled] = status.VAPOR_ONLY
    return table, codes


def _has_phase(surface: Surface, table: Array, phase: str) -> Mask:
    q, critical = table[Q_ROW], surface.critical
    liquid = phase == "liquid"
    side = (table[T_ROW] >= critical.T) | ((table[RHO_ROW] > critical.rho) == liquid)
    has: Mask = q >= 0 if phase == "two-phase" else np.where(np.isnan(q), side, q == (0 if liquid else 1))
    return has


def _choose(
    surface: Surface, i: Index, states: Array, codes: Codes, solution: int | None, by_density: bool
) -> tuple[Index, Array, Codes]:
    """One candidate for each point. Those in range come first, and several need `solution` to pick among them."""
    best = np.full(i.max(initial=0) + 1, status.UNSTABLE)
    np.minimum.at(best, i, codes)
    k = ((codes == status.OK) | (best[i] != status.OK)).nonzero()[0]
    k = k[np.lexsort((states[RHO_ROW if by_density else T_ROW, k], i[k]))]
    # The same state may be found twice: on the dome and just beside it, or anywhere in the ideal-gas limit.
    T, rho = states[T_ROW, k], states[RHO_ROW, k]
    same = (np.diff(i[k]) == 0) & (np.abs(np.diff(T)) <= 1e-8 * T[1:])
    same &= np.abs(np.diff(rho)) <= 2e-9 * rho[1:] + by_density * 1e-12 * surface.equation.rho_r
    group = np.cumsum(np.append(0, ~same))[: k.size]
    order = np.lexsort((np.isnan(states[Q_ROW, k]), group))
    k = k[order[np.unique(group[order], return_index=True)[1]]]
    points, first, count = np.unique(i[k], return_index=True, return_counts=True)
    k = k[first + np.minimum(solution or 1, count) - 1]
    codes = codes[k]
    if solution:
        codes[count < solution] = status.NO_SOLUTION
    else:
        codes[count > 1] = status.AMBIGUOUS
    return points, states[:, k], codes
