"""The phases of any mixture at T and p, as in Michelsen and Mollerup: a stability test, and a split where that fails.

It needs no envelope. One phase is held as a split too, with NaN for its vapour fraction and itself in both places.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from eosctl.arrays import Array, Codes, Index, Mask
from eosctl.engine import status
from eosctl.engine.blend.branches import either_density, likelier_density
from eosctl.engine.blend.equilibrium import Equilibrium, Measure, swapped
from eosctl.engine.blend.stability import (
    UNSTABLE,
    Trial,
    fractions_of,
    lowest_trial,
    on_outer_branch,
    supercooled_distance,
    wilson_pressures,
)
from eosctl.engine.equations.pointwise import PointwiseEquation
from eosctl.engine.variables import Variables, homogeneous

SPLITS = -1e-11  # a distance beyond the errors of one phase
_OVERSHOOT = 1e-9  # by which a solved vapour fraction may lie beyond 0 or 1
_SUBSTITUTIONS = (2, 5, 10, 40)  # before each try of Newton's method
_LIQUID_DELTA = 1.5  # below its reducing temperature a phase this dense is a liquid, and no gas near a critical point


class Outcome(NamedTuple):
    splits: Array  # NaN where nothing was found; with a further phase, the best two
    codes: Codes  # OK, SECOND_PHASE or NO_SOLUTION
    distance: Array  # of the phase that comes nearest to forming beside one phase


def rachford_rice(z: Array, K: Array) -> Array:
    """The molar vapour fraction, held between 0 and 1. Multiplying the equation by its poles straightens it."""
    K = K - 1
    low, high = np.zeros(K.shape[1]), np.ones(K.shape[1])
    beta = np.where((z * K).sum(axis=0) <= 0, 0.0, np.where((z * K / (1 + K)).sum(axis=0) >= 0, 1.0, 0.5))
    for _ in range(60):
        ratio = K / (1 + beta * K)
        excess = (z * ratio).sum(axis=0)
        low, high = np.where(excess > 0, beta, low), np.where(excess > 0, high, beta)
        new = beta + excess / ((z * ratio**2).sum(axis=0) - excess * (ratio.max(axis=0) + ratio.min(axis=0)))
        new = np.where((new >= low) & (new <= high), new, (low + high) / 2)
        if not (np.abs(new - beta) > 1e-6 * np.minimum(beta, 1 - beta) + 1e-14).any():
            return np.asarray(new)
        beta = new
    return np.asarray(beta)


class PhaseFinder:
    """For the composition or compositions of `equilibrium`. `T_min` are the ends of the components' ranges."""

    def __init__(self, equilibrium: Equilibrium, T_min: Sequence[float]) -> None:
        self.equilibrium, self._T_min = equilibrium, T_min
        self.mixture, self.z, self.equation = equilibrium.mixture, equilibrium.z, equilibrium.equation

    def take(self, points: Index | slice) -> PhaseFinder:
        return PhaseFinder(self.equilibrium.take(points), self._T_min)

    def single(self, T: Array, rho: Array) -> Array:
        ln_c = np.log(self.z * rho)
        return np.vstack([np.log(T), T * np.nan, ln_c, ln_c])

    def at_pressure(self, T: Array, p: Array, x: Array, liquid: Mask) -> Array:
        """The concentrations of phases of any compositions, given as one or more for each point in turn."""
        count = x.shape[1] // T.size
        equation = PointwiseEquation(self.mixture, x, 1.0)
        return x * either_density(equation, np.tile(T, count), np.tile(p / self.equation.R, count), liquid)

    def paired(self, T: Array, beta: Array, first: Array, second: Array) -> Array:
        """A split of two phases' concentrations, whichever is the denser. `beta` is the share of the second."""
        return self.ordered(np.vstack([np.log(T), beta, np.log(first), np.log(second)]))

    def ordered(self, splits: Array) -> Array:
        return swapped(splits, self.equilibrium.spread(splits) < 0)

    def from_wilson(self, T: Array, p: Array, beta: Array | None = None) -> Array:
        K = np.exp(np.clip(wilson_pressures(self.mixture, T) - np.log(p / (self.equation.R * T)), -150, 150))
        beta = rachford_rice(self.z, K) if beta is None else beta
        ln_x = np.log(self.z / (1 - beta + beta * K))
        x = np.hstack([fractions_of(ln_x), fractions_of(ln_x + np.log(K))])
        return self.paired(T, beta, *np.hsplit(self.at_pressure(T, p, x, np.arange(2 * T.size) < T.size), 2))

    def _substituted(self, splits: Array, p: Array, count: int) -> tuple[Array, Mask]:
        """Successive substitution, and whether it still moves. Every fifth step is stretched to where they lead."""
        T, size, last = np.exp(splits[0]), p.size, 0.0
        c = np.exp(self.equilibrium.concentrations(splits)).reshape(self.mixture.size, -1)
        ln_K = np.subtract(*np.hsplit(np.log(c / c.sum(axis=0)), 2)[::-1])
        for k in range(1, count + 1):
            phases = self.mixture.phases(np.tile(T, 2), c)
            step = np.subtract(*np.hsplit(np.log(phases.rho) + phases.mu, 2)) - ln_K
            ratio = np.clip((step * last).sum(axis=0) / (last * last * np.ones_like(step)).sum(axis=0), 0, 0.95)
            stretch = np.clip(0.5 / np.abs(step).max(axis=0), 1, 1 / (1 - np.nan_to_num(ratio))) if k % 5 == 0 else 1
            ln_K, last = np.clip(ln_K + stretch * step, -150, 150), step
            beta = rachford_rice(self.z, np.exp(ln_K))
            ln_x = np.log(self.z / (1 - beta + beta * np.exp(ln_K)))
            x = np.hstack([fractions_of(ln_x), fractions_of(ln_x + ln_K)])
            c = self.at_pressure(T, p, x, self.mixture.v_r @ c > 1)
            # With none of one phase left, its composition is of no interest.
            if not (moves := np.abs(step).max(axis=0) > np.where(beta % 1 == 0, 1e-2, 1e-5)).any():
                break
        return self.paired(T, beta, c[:, :size], c[:, size:]), moves

    def solved(self, start: Array, first: Measure, second: Measure) -> Array:
        """Newton's method; NaN unless it ends on some of each of two true phases."""
        splits = self.ordered(self.equilibrium.solve(start, first, second))
        splits[:, ~(np.abs(splits[1] - 0.5) <= 0.5 + _OVERSHOOT)] = np.nan
        splits[1] = splits[1].clip(0, 1)
        if (i := np.isfinite(splits[0]).nonzero()[0]).size:
            T, c = np.exp(np.tile(splits[0, i], 2)), np.exp(self.equilibrium.concentrations(splits[:, i]))
            true = on_outer_branch(self.mixture, T, self.mixture.phases(T, c.reshape(self.mixture.size, -1)))
            splits[:, i[~true.reshape(2, -1).all(axis=0)]] = np.nan
        return splits

    def split(self, start: Array, p: Array) -> Array:
        found, i = start * np.nan, np.flatnonzero(np.isfinite(start).all(axis=0))
        for count in _SUBSTITUTIONS:
            if not i.size:
                break
            own = self.take(i)
            start[:, i], moves = own._substituted(start[:, i], p[i], count)
            found[:, i] = own.solved(start[:, i], Measure("T", start[0, i]), Measure("p", np.log(p[i])))
            # What has ended in one phase will not part again.
            apart = np.abs(np.subtract(*np.split(start[2:, i], 2))).max(axis=0) > 1e-3
            i = i[np.isnan(found[0, i]) & apart & moves]
        return found

    def plane(self, splits: Array) -> Array:
        """The vapour gives it the more exactly."""
        ln_c = self.equilibrium.concentrations(splits)[:, 1]
        return np.asarray(ln_c + self.mixture.phases(np.exp(splits[0]), np.exp(ln_c)).mu)

    def trial(self, splits: Array, p: Array) -> Trial:
        """The phase that comes nearest to forming. A supercooled liquid that no equation has comes with NaN for c."""
        T, plane = np.exp(splits[0]), self.plane(splits)
        P, known = p / (self.equation.R * T), self.equilibrium.concentrations(splits).swapaxes(0, 1)
        trial = lowest_trial(self.mixture, T, P, plane, known)
        for component, T_min, potential in zip(self.mixture.components, self._T_min, plane, strict=True):
            distance = supercooled_distance(component, T_min, T, P, potential)
            lower = distance < np.minimum(trial.distance, 0)
            trial.distance[lower], trial.c[:, lower] = distance[lower], np.nan
        return trial

    def has_two_liquids(self, splits: Array) -> Mask:
        c = np.exp(self.equilibrium.concentrations(splits)[:, 1])
        T_r, v_r = self.mixture.reducing(c / c.sum(axis=0))
        return np.asarray(np.isfinite(splits[1]) & (np.exp(splits[0]) < T_r) & (c.sum(axis=0) * v_r > _LIQUID_DELTA))

    def states(self, splits: Array) -> Variables:
        """A saturated phase has all its properties, as one phase does."""
        beta, states = splits[1], Variables.unknown(splits.shape[1])
        if (i := (beta >= 0).nonzero()[0]).size:
            states.put(i, self.equilibrium.take(i).states(splits[:, i]))
        if (i := (np.isfinite(splits[0]) & ~(beta * (1 - beta) > 0)).nonzero()[0]).size:
            densities = np.exp(self.equilibrium.concentrations(splits[:, i])).sum(axis=0)
            one = homogeneous(self.take(i).equation, np.exp(splits[0, i]), np.where(beta[i] == 1, *densities[::-1]))
            states.put(i, one._replace(p=np.where(beta[i] >= 0, states.p[i], one.p), q=beta[i]))
        return states

    def _gibbs(self, splits: Array) -> Array:
        return np.asarray(np.nan_to_num((self.z * self.plane(splits)).sum(axis=0), nan=np.inf))

    def with_trial(self, splits: Array, p: Array, c: Array) -> Array:
        """The better of the splits in which a phase that would form takes the place of one of the two."""
        twice, T = np.tile(np.arange(p.size), 2), np.exp(splits[0])
        own, kept = self.take(twice), np.exp(self.equilibrium.concentrations(splits)).reshape(len(c), -1)
        found = own.split(own.paired(T[twice], 0 * T[twice], kept, c[:, twice]), p[twice])
        energies = own._gibbs(found).reshape(2, -1)
        found = found[:, energies.argmin(axis=0) * p.size + np.arange(p.size)]
        return np.where(energies.min(axis=0) < self._gibbs(splits) - 1e-12, found, np.nan)

    def flash(self, T: Array, p: Array, rho: Array | None = None, stable: Mask | bool = False) -> Outcome:
        """`rho` is the likelier density of one phase, if the caller has it. Points that are `stable` need no test."""
        rho = likelier_density(self.equation, T, p)[0] if rho is None else rho
        splits, codes = self.single(T, rho), np.zeros(T.size, np.int8)
        distance, start = np.where(stable & np.isfinite(rho), np.inf, -np.inf), splits * np.nan
        if (i := (np.isfinite(rho) & (distance < 0)).nonzero()[0]).size:
            distance[i], c = self.take(i).trial(splits[:, i], p[i])
            start[:, i] = self.paired(T[i], 0 * T[i], np.exp(splits[2 : 2 + len(c), i]), c)
        unstable = i = (distance < SPLITS).nonzero()[0]
        if not i.size:
            return Outcome(splits, codes, distance)
        supercooled = np.isfinite(rho) & np.isnan(start[2:].sum(axis=0))
        incipient = np.nan_to_num(self.equilibrium.concentrations(start)[:, 0]).argmax(axis=0)
        splits[:, i] = self.take(i).split(start[:, i], p[i])
        if (k := i[np.isnan(splits[0, i]) & ~supercooled[i]]).size:
            splits[:, k] = self.take(k).split(self.take(k).from_wilson(T[k], p[k]), p[k])
        # No split is found of two liquids that are very alike, nor always of one that is below its triple point.
        further = supercooled | (T < np.array(self._T_min)[incipient])
        further[i] |= self.has_two_liquids(start[:, i])
        codes[i] = np.where(np.isnan(splits[0, i]) & ~further[i], status.NO_SOLUTION, status.SECOND_PHASE)
        i = i[np.isfinite(splits[0, i])]
        for _ in range(3):
            if not i.size:
                break
            trial = self.take(i).trial(splits[:, i], p[i])
            codes[i[trial.distance > UNSTABLE]] = status.OK
            k = ((trial.distance <= UNSTABLE) & np.isfinite(trial.c[0])).nonzero()[0]
            if (i := i[k]).size:
                better = self.take(i).with_trial(splits[:, i], p[i], trial.c[:, k])
                i, better = i[np.isfinite(better[0])], better[:, np.isfinite(better[0])]
                splits[:, i] = better
        codes[unstable[self.has_two_liquids(splits[:, unstable])]] = status.SECOND_PHASE
        return Outcome(splits, codes, distance)
