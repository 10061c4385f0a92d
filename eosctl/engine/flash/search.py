"""The pairs that may have several solutions, or none: run their `stages`, and choose among what those find."""

from __future__ import annotations

import numpy as np

from eosctl.arrays import Array, Codes, Index, Mask
from eosctl.engine import status
from eosctl.engine.flash.acceptance import check_acceptance
from eosctl.engine.flash.newton.iteration import newton
from eosctl.engine.flash.stages import Stage, stages
from eosctl.engine.request import FlashOptions, InputPair
from eosctl.engine.surface import Surface
from eosctl.engine.variables import Candidates, Variables, homogeneous

# Two candidates this close are one state, found twice: on the dome and just beside it, or in the ideal-gas limit.
_SAME_T, _SAME_RHO, _IDEAL_GAS_DELTA = 1e-8, 2e-9, 1e-12
# Below this quality the tie line's root is double, and rounding can move a liquid at T_min to a colder wet state.
_BESIDE_LIQUID = 1e-5


def search(surface: Surface, pair: InputPair, x: Array, y: Array, options: FlashOptions) -> tuple[Variables, Codes]:
    points = _BestSoFar(surface, pair, x, y, options)
    for stage in stages(surface, pair, options.molar):
        points.run(stage)
    if options.phase in ("liquid", "vapor"):
        points.try_metastable(options.phase == "liquid")
    if surface.limits.vapor_of:
        points.codes[points.without_solution()] = status.VAPOR_ONLY
    return points.best, points.codes


class _BestSoFar:
    """Each point's best state so far, and its status. Statuses are ordered from best to worst."""

    def __init__(self, surface: Surface, pair: InputPair, x: Array, y: Array, options: FlashOptions) -> None:
        self._surface, self._pair, self._x, self._y, self._options = surface, pair, x, y, options
        self.best, self.codes = Variables.unknown(x.size), np.full(x.size, status.NO_SOLUTION, np.int8)
        self._settled = np.zeros(x.size, bool)  # no later stage may change these
        self._T_stable = np.full(x.size, np.nan)  # from which to look for a metastable state

    def _settle(self, points: Index, code: int) -> None:
        self.codes[points], self._settled[points] = code, True

    def without_solution(self) -> Index:
        return np.flatnonzero((self.codes == status.NO_SOLUTION) & ~self._settled)

    def run(self, stage: Stage) -> None:
        x, y, options = self._x, self._y, self._options
        if stage.ambiguous and not (options.solution or options.phase):
            self._settle(stage.ambiguous(x, y), status.AMBIGUOUS)
        unsatisfied = self.codes >= (status.UNSTABLE if stage.extrapolate else status.OUT_OF_RANGE)
        if not (todo := (unsatisfied & ~self._settled).nonzero()[0]).size:
            return
        found = stage.solve(x, y) if todo.size == x.size else stage.solve(x[todo], y[todo]).among(todo)
        found, verdicts = self._judged(found, branch=None)
        usable = verdicts <= (status.OK if stage.in_range else status.SECOND_PHASE)
        if options.phase:
            self._T_stable[found.i[usable]] = found.states.T[usable]
            usable &= _has_phase(self._surface, found.states, options.phase)
        self._keep_best(found, verdicts, usable)
        self._settle(found.i[found.lost], status.NO_SOLUTION)  # whatever else was found may not be the only solution

    def try_metastable(self, liquid: bool) -> None:
        """Newton's method from the saturated phase, where no stable state has the phase that is asked for."""
        if not (i := self.without_solution()).size:
            return
        surface, first, x, side = self._surface, self._pair[0], self._x[i], 0 if liquid else 1
        T = x if first == "T" else self._T_stable[i]
        if first == "p":
            T_edge = surface.boundary.isobar(x, False).ends("T")[0][side]
            T = np.fmin(np.fmax(T_edge, surface.limits.T_min), surface.critical.T)
        rho = x if first == "rho" else surface.saturated(T, "rho")[side]
        states = homogeneous(surface.equation, *newton(surface.equation, self._pair, x, self._y[i], T, rho))
        found, verdicts = self._judged(Candidates(i, states), branch=liquid)
        self._keep_best(found, verdicts, verdicts <= status.SECOND_PHASE)

    def _judged(self, found: Candidates, branch: bool | None) -> tuple[Candidates, Codes]:
        """With the status of each. One that is only placed counts among its point's solutions."""
        (first, second), i = self._pair, found.i
        given = {} if second == "q" else {first: self._x[i], second: self._y[i]}
        states, verdicts = check_acceptance(self._surface, found.states, given, branch, outside_dome=False)
        verdicts[found.placed] = status.OK
        return Candidates(i, states), verdicts

    def _keep_best(self, found: Candidates, verdicts: Codes, usable: Mask) -> None:
        """Each point's best candidate, if it is better than what the point has."""
        solution, k = self._options.solution, (usable & (verdicts < self.codes[found.i])).nonzero()[0]
        if solution or (k.size and np.bincount(found.i[k]).max() > 1):
            k = _choose(self._surface, found, k, verdicts, solution, self._pair[0] == "T")
            self._settled[found.i[k]] = True
        if k.size < found.i.size:
            found, verdicts = Candidates(found.i[k], found.states.take(k)), verdicts[k]
        i = found.i
        in_order = i.size == self.codes.size and (i[1:] > i[:-1]).all()
        self.best.put(slice(None) if in_order else i, found.states)
        self.codes[i] = verdicts
        self._settle(i[found.placed & (verdicts == status.OK)], status.NO_SOLUTION)  # it has no values to give
        if self._pair == ("h", "s") and self._surface.has_dome:
            # A tie line leaves no doubt, even out of range, but at its end.
            self._settled[i[found.states.q >= np.where(verdicts == status.OK, 0, _BESIDE_LIQUID)]] = True


def _has_phase(surface: Surface, at: Variables, phase: str) -> Mask:
    liquid, critical = phase == "liquid", surface.pseudocritical
    side = (at.T >= critical.T) | ((at.rho > critical.rho) == liquid)
    has: Mask = at.q >= 0 if phase == "two-phase" else np.where(np.isnan(at.q), side, at.q == (0 if liquid else 1))
    return has


def _distinct(surface: Surface, found: Candidates, k: Index, by_density: bool) -> Index:
    """The candidates k, by point and then by rising density or T. Of one that is found twice, the saturated one."""
    i, states = found
    k = k[(states.rho if by_density else states.T)[k].argsort()]
    k = k[i[k].astype(np.min_scalar_type(i.max(initial=0))).argsort(kind="stable")]  # far quicker than lexsort
    T, rho = states.T[k], states.rho[k]
    ideal_gas = _IDEAL_GAS_DELTA * surface.equation.rho_r if by_density else 0.0
    same = (np.diff(i[k]) == 0) & (np.abs(np.diff(T)) <= _SAME_T * T[1:])
    same &= np.abs(np.diff(rho)) <= _SAME_RHO * rho[1:] + ideal_gas
    if not same.any():
        return k
    group = np.cumsum(np.append(0, ~same))
    order = np.lexsort((np.isnan(states.q[k]), group))
    return np.asarray(k[order[np.unique(group[order], return_index=True)[1]]])


def _choose(
    surface: Surface, found: Candidates, k: Index, verdicts: Codes, solution: int | None, by_density: bool
) -> Index:
    """One of the candidates k for each point. Its verdict is changed if it is not the one solution, or not that one.

    Those in range come first, and several need `solution` to pick among them.
    """
    i = found.i
    in_range = np.zeros(i.max(initial=0) + 1, bool)
    in_range[i[k[verdicts[k] == status.OK]]] = True
    k = k[(verdicts[k] == status.OK) | ~in_range[i[k]]]
    chosen = np.zeros(i.size, bool)
    if not solution:  # a point's only candidate needs no sorting
        chosen[k] = np.bincount(i[k])[i[k]] == 1
    k = _distinct(surface, found, k[~chosen[k]], by_density)
    first = np.diff(i[k], prepend=-1).nonzero()[0]
    count = np.diff(first, append=k.size)
    k = k[first + np.minimum(solution or 1, count) - 1]
    if solution:
        verdicts[k[count < solution]] = status.NO_SOLUTION
    else:
        verdicts[k[count > 1]] = status.AMBIGUOUS
    chosen[k] = True
    return chosen.nonzero()[0]
