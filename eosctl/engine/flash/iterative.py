"""The pairs that need a search: try the solvers in turn, and choose among what they find."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from functools import partial

import numpy as np

from eosctl.arrays import Array, Codes, Index, Mask
from eosctl.engine import status
from eosctl.engine.boundary import Boundary
from eosctl.engine.flash import isolines, ph_hs
from eosctl.engine.flash.acceptance import judge
from eosctl.engine.flash.newton import newton
from eosctl.engine.properties import Found, States, homogeneous
from eosctl.engine.request import Options, Pair
from eosctl.engine.surface import Surface

Solver = Callable[[Array, Array], Found]
# Two candidates this close are one state, found twice: on the dome and just beside it, or in the ideal-gas limit.
_SAME_T, _SAME_RHO, _IDEAL_GAS_DELTA = 1e-8, 2e-9, 1e-12


def _along_line(surface: Surface, pair: Pair, wide: bool) -> Solver:
    line = {"T": isolines.isotherm, "p": isolines.isobar, "rho": isolines.isochore}[pair[0]]
    return lambda x, y: line(surface, x, pair[1], y, wide)


def _quality_stages(boundary: Boundary, name: str, quality: str) -> Iterator[tuple[Solver, bool]]:
    if name == "T":
        yield lambda T, q: boundary.isotherm(T).inside(quality, q), False
    elif name == "p":
        yield lambda p, q: boundary.isobar(p, True).inside(quality, q), False
    else:
        yield lambda value, q: boundary.quality_line(name, value, quality, q, False), False
        yield lambda value, q: boundary.quality_line(name, value, quality, q, True), True


def _stages(surface: Surface, pair: Pair, molar: bool) -> Iterator[tuple[Solver, bool]]:
    """The solvers to try in turn, and whether each searches beyond the range."""
    first, second = pair
    if second == "q":
        yield from _quality_stages(surface.boundary, first, "q_molar" if molar else "q")
        return
    if first == "h":
        yield partial(surface.boundary.isentrope, extrapolate=False), False
        yield partial(ph_hs.quick_isentrope, surface), False
    elif first == "p" and second != "rho":
        yield lambda x, y: ph_hs.quick_isobar(surface, x, second, y), False
    for wide in (False, True):
        yield partial(ph_hs.isentrope, surface, wide=wide) if first == "h" else _along_line(surface, pair, wide), wide


def search(surface: Surface, pair: Pair, x: Array, y: Array, options: Options) -> tuple[States, Codes]:
    result, codes = States.unknown(x.size), np.full(x.size, status.NO_SOLUTION, np.int8)
    near = np.full(x.size, np.nan)  # a temperature from which to look for a metastable state
    settled = np.zeros(x.size, bool)

    def accept(found: Found, branch: bool | None) -> None:
        i = found.i
        given = {} if pair[1] == "q" else {pair[0]: x[i], pair[1]: y[i]}
        states, verdicts = judge(surface, found.states, given, branch, False)
        lost = i[:0]
        if surface.glides:
            unsolved = (states.q >= 0) & np.isnan(states.h)
            lost = i[unsolved & np.isnan(states.T)]
            verdicts[unsolved & np.isfinite(states.T)] = status.OK  # it counts among the solutions
        valid = verdicts < status.UNSTABLE
        if options.phase and branch is None:
            near[i[valid]] = states.T[valid]
            valid &= _has_phase(surface, states, options.phase)
        valid &= verdicts < codes[i]
        if not valid.all():
            k = valid.nonzero()[0]
            i, states, verdicts = i[k], states.take(k), verdicts[k]
        if options.solution or (i.size and np.bincount(i).max() > 1):
            i, states, verdicts = _choose(surface, i, states, verdicts, options.solution, pair[0] == "T")
            settled[i] = True
        result.put(i, states)
        codes[i] = verdicts
        if surface.glides:
            lost = np.append(lost, i[np.isnan(states.h) & (verdicts == status.OK)])
        codes[lost], settled[lost] = status.NO_SOLUTION, True

    for stage, wide in _stages(surface, pair, options.molar):
        todo = ((codes >= (status.UNSTABLE if wide else status.OUT_OF_RANGE)) & ~settled).nonzero()[0]
        if todo.size:
            accept(stage(x[todo], y[todo]).among(todo), None)
    if options.phase in ("liquid", "vapor") and (todo := ((codes == status.NO_SOLUTION) & ~settled).nonzero()[0]).size:
        liquid = options.phase == "liquid"
        accept(Found(todo, _metastable(surface, pair, x[todo], y[todo], near[todo], liquid)), liquid)
    if surface.limits.vapor_of:
        codes[(codes == status.NO_SOLUTION) & ~settled] = status.VAPOR_ONLY
    return result, codes


def _metastable(surface: Surface, pair: Pair, x: Array, y: Array, near: Array, liquid: bool) -> States:
    """Newton's method from the saturated phase."""
    side, T = 0 if liquid else 1, x if pair[0] == "T" else near
    if pair[0] == "p":
        T_edge = surface.boundary.isobar(x, False).ends("T")[0][side]
        T = np.fmin(np.fmax(T_edge, surface.limits.T_min), surface.critical.T)
    rho = x if pair[0] == "rho" else surface.saturated(T, "rho")[side]
    return homogeneous(surface.equation, *newton(surface.equation, pair, x, y, T, rho))


def _has_phase(surface: Surface, at: States, phase: str) -> Mask:
    liquid, critical = phase == "liquid", surface.landmark
    side = (at.T >= critical.T) | ((at.rho > critical.rho) == liquid)
    has: Mask = at.q >= 0 if phase == "two-phase" else np.where(np.isnan(at.q), side, at.q == (0 if liquid else 1))
    return has


def _choose(
    surface: Surface, i: Index, states: States, codes: Codes, solution: int | None, by_density: bool
) -> tuple[Index, States, Codes]:
    """One candidate for each point. Those in range come first, and several need `solution` to pick among them."""
    best = np.full(i.max(initial=0) + 1, status.UNSTABLE)
    np.minimum.at(best, i, codes)
    k = ((codes == status.OK) | (best[i] != status.OK)).nonzero()[0]
    k = k[np.lexsort(((states.rho if by_density else states.T)[k], i[k]))]
    T, rho = states.T[k], states.rho[k]
    ideal_gas = _IDEAL_GAS_DELTA * surface.equation.rho_r if by_density else 0.0
    same = (np.diff(i[k]) == 0) & (np.abs(np.diff(T)) <= _SAME_T * T[1:])
    same &= np.abs(np.diff(rho)) <= _SAME_RHO * rho[1:] + ideal_gas
    group = np.cumsum(np.append(0, ~same))[: k.size]
    order = np.lexsort((np.isnan(states.q[k]), group))
    k = k[order[np.unique(group[order], return_index=True)[1]]]
    points, first, count = np.unique(i[k], return_index=True, return_counts=True)
    k = k[first + np.minimum(solution or 1, count) - 1]
    codes = codes[k]
    if solution:
        codes[count < solution] = status.NO_SOLUTION
    else:
        codes[count > 1] = status.AMBIGUOUS
    return points, states.take(k), codes
