"""The pairs that may have several solutions, or none: run their `stages`, and choose among what those find."""

from __future__ import annotations

import numpy as np

from eosctl.arrays import Array, Codes, Index, Mask
from eosctl.engine import status
from eosctl.engine.flash.acceptance import check_acceptance
from eosctl.engine.flash.newton.iteration import newton
from eosctl.engine.flash.stages import stages
from eosctl.engine.request import FlashOptions, InputPair
from eosctl.engine.surface import Surface
from eosctl.engine.variables import Candidates, Variables, homogeneous

# Two candidates this close are one state, found twice: on the dome and just beside it, or in the ideal-gas limit.
_SAME_T, _SAME_RHO, _IDEAL_GAS_DELTA = 1e-8, 2e-9, 1e-12
# Below this quality the tie line's root is double, and rounding can move a liquid at T_min to a colder wet state.
_BESIDE_LIQUID = 1e-5


def search(surface: Surface, pair: InputPair, x: Array, y: Array, options: FlashOptions) -> tuple[Variables, Codes]:
    result, codes = Variables.unknown(x.size), np.full(x.size, status.NO_SOLUTION, np.int8)
    near = np.full(x.size, np.nan)  # a temperature from which to look for a metastable state
    settled = np.zeros(x.size, bool)

    def accept(found: Candidates, branch: bool | None, worst: int = status.SECOND_PHASE) -> None:
        """Keep each point's best candidate, if it is better than what the point has.

        Statuses are ordered from best to worst, and one beyond `worst` is dropped. `branch` is as for the acceptance.
        """
        i = found.i
        given = {} if pair[1] == "q" else {pair[0]: x[i], pair[1]: y[i]}
        states, verdicts = check_acceptance(surface, found.states, given, branch, outside_dome=False)
        # The boundary may know of a two-phase state that it could not solve for; see `Crossing.inside`.
        unsolved = (states.q >= 0) & np.isnan(states.h)
        lost = i[unsolved & np.isnan(states.T)]
        verdicts[unsolved & np.isfinite(states.T)] = status.OK  # it counts among the solutions
        valid = verdicts <= worst
        if options.phase and branch is None:
            near[i[valid]] = states.T[valid]
            valid &= _has_phase(surface, states, options.phase)
        k = (valid & (verdicts < codes[i])).nonzero()[0]
        if options.solution or (k.size and np.bincount(i[k]).max() > 1):
            k, verdicts = _choose(surface, found._replace(states=states), k, verdicts, options.solution, pair[0] == "T")
            settled[i[k]] = True
        if k.size < i.size:
            i, states, verdicts = i[k], states.take(k), verdicts[k]
        in_order = i.size == x.size and (i[1:] > i[:-1]).all()
        result.put(slice(None) if in_order else i, states)
        codes[i] = verdicts
        lost = np.append(lost, i[np.isnan(states.h) & (verdicts == status.OK)])
        if pair == ("h", "s") and surface.has_dome:  # a tie line leaves no doubt, even out of range, but at its end
            settled[i[states.q >= np.where(verdicts == status.OK, 0, _BESIDE_LIQUID)]] = True
        codes[lost], settled[lost] = status.NO_SOLUTION, True

    for stage in stages(surface, pair, options.molar):
        if stage.ambiguous and not (options.solution or options.phase):
            several = stage.ambiguous(x, y)
            codes[several], settled[several] = status.AMBIGUOUS, True
        todo = ((codes >= (status.UNSTABLE if stage.extrapolate else status.OUT_OF_RANGE)) & ~settled).nonzero()[0]
        if todo.size:
            found = stage.solve(x, y) if todo.size == x.size else stage.solve(x[todo], y[todo]).among(todo)
            accept(found, branch=None, worst=status.OK if stage.in_range else status.SECOND_PHASE)
    if options.phase in ("liquid", "vapor") and (todo := ((codes == status.NO_SOLUTION) & ~settled).nonzero()[0]).size:
        liquid = options.phase == "liquid"
        accept(Candidates(todo, _metastable(surface, pair, x[todo], y[todo], near[todo], liquid)), branch=liquid)
    if surface.limits.vapor_of:
        codes[(codes == status.NO_SOLUTION) & ~settled] = status.VAPOR_ONLY
    return result, codes


def _metastable(surface: Surface, pair: InputPair, x: Array, y: Array, near: Array, liquid: bool) -> Variables:
    """Newton's method from the saturated phase."""
    side, T = 0 if liquid else 1, x if pair[0] == "T" else near
    if pair[0] == "p":
        T_edge = surface.boundary.isobar(x, False).ends("T")[0][side]
        T = np.fmin(np.fmax(T_edge, surface.limits.T_min), surface.critical.T)
    rho = x if pair[0] == "rho" else surface.saturated(T, "rho")[side]
    return homogeneous(surface.equation, *newton(surface.equation, pair, x, y, T, rho))


def _has_phase(surface: Surface, at: Variables, phase: str) -> Mask:
    liquid, critical = phase == "liquid", surface.pseudocritical
    side = (at.T >= critical.T) | ((at.rho > critical.rho) == liquid)
    has: Mask = at.q >= 0 if phase == "two-phase" else np.where(np.isnan(at.q), side, at.q == (0 if liquid else 1))
    return has


def _choose(
    surface: Surface, found: Candidates, k: Index, codes: Codes, solution: int | None, by_density: bool
) -> tuple[Index, Codes]:
    """One of the candidates k for each point, in their order; and the codes of all, with the verdict on each choice.

    Those in range come first, and several need `solution` to pick among them.
    """
    (i, states), size = found, found.i.max(initial=0) + 1
    in_range = np.zeros(size, bool)
    in_range[i[k[codes[k] == status.OK]]] = True
    k = k[(codes[k] == status.OK) | ~in_range[i[k]]]
    chosen = np.zeros(i.size, bool)
    if not solution:
        chosen[k] = np.bincount(i[k])[i[k]] == 1
        k = k[~chosen[k]]
    k = k[(states.rho if by_density else states.T)[k].argsort()]
    k = k[i[k].astype(np.min_scalar_type(size)).argsort(kind="stable")]  # a radix sort, far quicker than lexsort
    T, rho = states.T[k], states.rho[k]
    ideal_gas = _IDEAL_GAS_DELTA * surface.equation.rho_r if by_density else 0.0
    same = (np.diff(i[k]) == 0) & (np.abs(np.diff(T)) <= _SAME_T * T[1:])
    same &= np.abs(np.diff(rho)) <= _SAME_RHO * rho[1:] + ideal_gas
    if same.any():  # of each group, the saturated one
        group = np.cumsum(np.append(0, ~same))
        order = np.lexsort((np.isnan(states.q[k]), group))
        k = k[order[np.unique(group[order], return_index=True)[1]]]
    first = np.diff(i[k], prepend=-1).nonzero()[0]
    count = np.diff(first, append=k.size)
    k = k[first + np.minimum(solution or 1, count) - 1]
    if solution:
        codes[k[count < solution]] = status.NO_SOLUTION
    else:
        codes[k[count > 1]] = status.AMBIGUOUS
    chosen[k] = True
    return chosen.nonzero()[0], codes
