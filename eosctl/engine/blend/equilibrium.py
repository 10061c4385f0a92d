"""A liquid and a vapour in equilibrium, by Newton's method on many points at once.

A *split* is a column of unknowns: ln T, the molar vapour fraction, and ln c_i in the liquid and then in the vapour.
Equal fugacities, equal pressures and the balance leave two of them free, which two *measures* fix. One measure is the
*spread*, the logarithm of the ratio of the phases' packings. It falls to zero at the critical point along every line
of constant quality, and fixing it rules out the trivial solution, at an azeotrope too.
"""

from __future__ import annotations

from collections.abc import Callable
from functools import cached_property
from typing import NamedTuple

import numpy as np

from eosctl.arrays import Array, Index, Mask
from eosctl.engine.blend.stability import least_curvature
from eosctl.engine.equations.equation import Equation
from eosctl.engine.equations.mixture import Mixture, Phases, Slopes
from eosctl.engine.equations.pointwise import at_points
from eosctl.engine.variables import Variables

_BLOCK = 1000  # points whose Jacobians fit in the cache
_LAST_STEP = 1e-6  # the error that it leaves is its square
_ROUGH_STEP = 2e-2  # enough for a stop on the way
# The longest steps that keep each phase on its branch: in ln T, quality, the liquid's ln packing, and any ln c_i.
_MOST_T, _MOST_QUALITY, _MOST_PACKING, _MOST_TRACE = 0.15, 0.5, 0.2, 6.0
_DISTINCT = 1e-2  # below this spread, rounding blurs the phases by more than a flash may be wrong
_ALIKE = 0.1  # in mole fraction: phases that differ by less are told apart by their spread alone
_NEAR_CRITICAL = 1.0  # a spread below which Newton's method may end on a phase that would itself split


class Measure(NamedTuple):
    """T, p, rho and the spread by their logarithms; h, u and s in units of R T_r and R; q and q_molar as they are."""

    name: str
    value: Array

    def take(self, i: Index | slice) -> Measure:
        return Measure(self.name, self.value[i])


def swapped(splits: Array, where: Mask) -> Array:
    liquid, vapor = np.split(splits[2:], 2)
    return np.where(where, np.vstack([splits[0], 1 - splits[1], vapor, liquid]), splits)


def _solved(matrices: Array, right: Array) -> Array:
    """One linear system for each point, which is the last axis."""
    matrices, right = matrices.transpose(2, 0, 1), right.T[:, :, None]
    try:
        result = np.linalg.solve(matrices, right)
    except np.linalg.LinAlgError:  # one singular matrix is not to spoil the others
        singular = ~(np.abs(np.linalg.det(matrices)) > 0)
        result = np.linalg.solve(np.where(singular[:, None, None], np.eye(right.shape[1]), matrices), right)
        result[singular] = np.nan
    return np.asarray(result[:, :, 0].T, float)


class _Linearised:
    """The conditions and measures at some splits, with their gradients. Phase arrays are (..., liquid or vapour, n)."""

    def __init__(self, owner: Equilibrium, splits: Array) -> None:
        self._owner, self._splits, self._T = owner, splits, np.exp(splits[0])
        self._ln_c, size = owner.concentrations(splits), self._T.size
        phases, slopes = owner.mixture.phases_and_slopes(np.tile(self._T, 2), np.exp(self._ln_c).reshape(-1, 2 * size))
        self._at = Phases(*(a.reshape(*a.shape[:-1], 2, size) for a in phases))
        self._by = Slopes(*(a.reshape(*a.shape[:-1], 2, size) for a in slopes))
        self._amounts = np.array([1 - splits[1], splits[1]])
        x = self._at.x
        self._pressure_by_c = x * (1 + (self._by.hessian * x[:, None]).sum(axis=0))  # in rho R T

    def _gradient(self, by_T: Array | float, by_quality: Array | float, by_c: Array) -> Array:
        gradient = np.empty_like(self._splits)
        gradient[0], gradient[1], gradient[2:] = by_T, by_quality, by_c.swapaxes(0, 1).reshape(-1, self._T.size)
        return gradient

    def _lever(self, value: Array, by_T: Array | float, by_c: Array) -> tuple[Array, Array]:
        amounts = self._amounts
        gradient = self._gradient((amounts * by_T).sum(axis=0), value[1] - value[0], amounts * by_c)
        return (amounts * value).sum(axis=0), gradient

    def measure(self, name: str) -> tuple[Array, Array]:
        at, by, x, owner = self._at, self._by, self._at.x, self._owner
        if name in ("T", "q_molar"):
            row = int(name == "q_molar")
            return self._splits[row], self._gradient(1 - row, row, 0 * x)
        if name == "p":
            Z, by_c = at.Z[1], self._pressure_by_c * [[0], [1]]
            value = np.log(at.rho[1] * owner.equation.R * self._T * Z)
            return value, self._gradient(1 - by.Z_by_tau[1] / Z, 0, by_c / Z)
        if name == "rho":
            v, gradient = self._lever(1 / at.rho, 0, -x / at.rho)
            return -np.log(v), -gradient / v
        if name == "spread":
            spread, shares = owner.spread(self._splits), owner.packing(self._ln_c)[1]
            return np.log(spread), self._gradient(0, 0, shares * [[1], [-1]]) / spread
        if name == "q":
            masses = owner.mixture.M[:, None, None] / owner.equation.M * x * [[0], [1]]
            return self._lever(masses.sum(axis=0), 0, masses - x * masses.sum(axis=0))
        return self._caloric(name)

    def _caloric(self, name: str) -> tuple[Array, Array]:
        at, by, x, equation = self._at, self._by, self._at.x, self._owner.equation
        tau = equation.T_r / self._T
        I0, I1, I2 = equation.ideal.derivatives(tau)
        energy_by_c = x * (by.mu_by_tau - at.energy)
        if name == "s":
            disorder = (x * self._ln_c).sum(axis=0)
            by_c = energy_by_c - x * (at.mu - at.alpha + self._ln_c - disorder + 1)
            s = I1 - I0 + self._owner.entropy_offset + at.energy - at.alpha - disorder
            return self._lever(s, at.energy - by.energy_by_tau - I2, by_c)
        value, by_T, by_c = I1 + at.energy, at.energy - by.energy_by_tau - I2, energy_by_c
        if name == "h":
            value, by_T, by_c = value + at.Z, by_T + at.Z - by.Z_by_tau, by_c + self._pressure_by_c - x * at.Z
        return self._lever(value / tau, by_T / tau, by_c / tau)

    def system(self, first: Measure, second: Measure) -> tuple[Array, Array]:
        """The Jacobian and the residuals: fugacities, the balance of all but one component, pressure, the measures."""
        at, by, x, z = self._at, self._by, self._at.x, self._owner.z
        N, size = len(z), self._T.size
        J, F = np.zeros((2 * N + 2, 2 * N + 2, size)), np.empty((2 * N + 2, size))
        unit, potential = np.eye(N)[:, :, None], self._ln_c + at.mu
        F[:N], J[:N, 0] = potential[:, 0] - potential[:, 1], by.mu_by_tau[:, 1] - by.mu_by_tau[:, 0]
        held = x * self._amounts / z[:, None]
        F[N:-2], J[N:-2, 1] = held.sum(axis=1) - 1, (x[:, 1] - x[:, 0]) / z
        for phase, sign in enumerate((1, -1)):
            columns = slice(2 + phase * N, 2 + (phase + 1) * N)
            J[:N, columns] = sign * (unit + by.hessian[:, :, phase] * x[:, phase])
            J[N:-2, columns] = held[:, None, phase] * (unit - x[:, phase])
        rows, points, signs = N + z.argmax(axis=0), np.arange(size), at.rho / at.rho[0] * [[1], [-1]]
        F[rows, points] = (signs * at.Z).sum(axis=0)
        J[rows, :, points] = self._gradient(-(signs * by.Z_by_tau).sum(axis=0), 0, signs * self._pressure_by_c).T
        for row, (name, target) in ((-2, first), (-1, second)):
            value, J[row] = self.measure(name)
            F[row] = value - target
        return J, F

    def separation(self) -> Array:
        """The spread, unless the compositions differ by more: very unlike phases may have equal packings."""
        unlike = np.abs(self._at.x[:, 0] - self._at.x[:, 1]).sum(axis=0) / 2 - _ALIKE
        return np.maximum(self._owner.spread(self._splits), np.where(unlike > 0, unlike, -np.inf))

    def stable(self) -> Mask:
        """Whether each phase withstands small changes. Near the critical point that includes those of composition."""
        spread = self.separation()
        stable: Mask = (self._at.stiffness > 0).all(axis=0) & (spread > _DISTINCT)
        if (i := (stable & (spread < _NEAR_CRITICAL)).nonzero()[0]).size:
            x, hessian = self._at.x[..., i], self._by.hessian[..., i]
            for phase in (0, 1):
                stable[i] &= least_curvature(x[:, phase], hessian[:, :, phase]) > 0
        return stable


class Equilibrium:
    """The two-phase states of the overall composition z, whose single phase is `equation`.

    z has one column for all points, or one for each.
    """

    def __init__(self, mixture: Mixture, z: Array, equation: Equation) -> None:
        self.mixture, self.z, self.equation = mixture, z, equation
        self.unknowns = 2 * mixture.size + 2

    @cached_property
    def entropy_offset(self) -> Array:
        """The equation's ideal part holds these two, which each phase has in its own way."""
        return np.asarray(np.log(self.equation.rho_r) + (self.z * np.log(self.z)).sum(axis=0))

    def take(self, points: Index | slice) -> Equilibrium:
        equation = at_points(self.equation, points)
        return self if equation is self.equation else Equilibrium(self.mixture, self.z[:, points], equation)

    def concentrations(self, splits: Array) -> Array:
        """ln c, as (component, liquid or vapour, point)."""
        return splits[2:].reshape(2, self.mixture.size, -1).swapaxes(0, 1)

    def packing(self, ln_c: Array) -> tuple[Array, Array]:
        """The logarithm of the sum of c_i / rho_r,i, and each component's share in it."""
        parts = np.exp(ln_c) * self.mixture.v_r[:, None, None]
        total = parts.sum(axis=0)
        return np.log(total), parts / total

    def spread(self, splits: Array) -> Array:
        liquid, vapor = self.packing(self.concentrations(splits))[0]
        return np.asarray(liquid - vapor)

    def _packed(self, splits: Array, packing: Array) -> Array:
        """A liquid bears no error in its packing, which a linear change of each ln c_i would leave."""
        splits[2:] += (packing - self.packing(self.concentrations(splits))[0]).repeat(self.mixture.size, axis=0)
        return splits

    def between(self, first: Array, second: Array, share: Array) -> Array:
        start, end = (self.packing(self.concentrations(splits))[0] for splits in (first, second))
        return self._packed(first + share * (second - first), start + share * (end - start))

    def measure(self, name: str, value: Array) -> Measure:
        """From a property in SI."""
        if name in ("T", "p", "rho", "spread"):
            return Measure(name, np.log(value))
        R, T_r = self.equation.R, self.equation.T_r
        return Measure(name, value / {"h": R * T_r, "u": R * T_r, "s": R}.get(name, 1.0))

    def solve(self, splits: Array, first: Measure, second: Measure, rough: bool = False) -> Array:
        """From guesses; NaN where the iteration does not end on two stable phases."""
        found = np.full_like(splits, np.nan)
        for start in range(0, splits.shape[1], _BLOCK):
            i = start + np.flatnonzero(np.isfinite(splits[:, start : start + _BLOCK]).all(axis=0))
            now = splits[:, i]
            for _ in range(8 if rough else 14):
                if not i.size:
                    break
                here = _Linearised(self.take(i), now)
                step = -_solved(*here.system(first.take(i), second.take(i)))
                packing, shares = self.packing(self.concentrations(now))
                change, spread = (shares * self.concentrations(step)).sum(axis=0), here.separation()
                size = np.abs(step).max(axis=0)
                longest = [step[0] / _MOST_T, step[1] / _MOST_QUALITY, change[0] / _MOST_PACKING, size / _MOST_TRACE]
                damping = 1 / np.abs([*longest, 2 * (change[0] - change[1]) / spread]).max(axis=0).clip(1)
                now = self._packed(now + damping * step, packing + damping * change)
                if "rho" in (first.name, second.name):  # a trace of thin vapour holds much of the volume
                    size = np.maximum(size, np.abs(step[1]) / (np.abs(now[1]) + np.exp(-spread)))
                last = _ROUGH_STEP * np.minimum(spread, 1) if rough else _LAST_STEP
                if (done := size < last).any():
                    done &= here.stable()
                    found[:, i[done]] = now[:, done]
                i, now = i[size >= last], now[:, size >= last]
        return found

    def walk(
        self,
        splits: Array,
        fixed: Measure,
        start: Array,
        goal: Measure,
        stride: float,
        visit: Callable[[Array], None] = lambda splits: None,
    ) -> Array:
        """Continuation from solved splits, whose second measure is `start`, in steps of at most `stride`."""
        splits, at, steps = splits.copy(), start.copy(), np.full(start.size, stride)
        i = np.isfinite(splits[0] + goal.value).nonzero()[0]
        for _ in range(80):
            if not i.size:
                break
            left = goal.value[i] - at[i]
            steps[i] = np.minimum(steps[i], np.abs(left))
            target = np.where(steps[i] < np.abs(left), at[i] + steps[i] * np.sign(left), goal.value[i])
            new = self.take(i).solve(splits[:, i], fixed.take(i), Measure(goal.name, target), rough=True)
            reached = np.isfinite(new[0])
            visit(new[:, reached])
            splits[:, i[reached]], at[i[reached]] = new[:, reached], target[reached]
            steps[i] = np.where(reached, np.minimum(2 * steps[i], stride), steps[i] / 3)
            i = i[(at[i] != goal.value[i]) & (reached | (steps[i] > 2e-3 * stride))]
        splits[:, at != goal.value] = np.nan
        return splits

    def along(self, splits: Array, line: str, name: str, by: str = "rho") -> tuple[Array, Array]:
        """A measure, and its slope against the measure `by` while the measure `line` is held."""
        result = np.empty((2, splits.shape[1]))
        for start in range(0, splits.shape[1], _BLOCK):
            here = _Linearised(self.take(slice(start, start + _BLOCK)), part := splits[:, start : start + _BLOCK])
            J, F = here.system(Measure(line, part[0]), Measure(by, part[0]))
            F[:-1], F[-1] = 0.0, 1.0
            value, gradient = here.measure(name)
            result[:, start : start + _BLOCK] = value, (gradient * _solved(J, F)).sum(axis=0)
        return result[0], result[1]

    def states(self, splits: Array) -> Variables:
        equation, T, ln_c = self.equation, np.exp(splits[0]), self.concentrations(splits)
        R, amounts = equation.R, np.array([1 - splits[1], splits[1]])
        phases = self.mixture.phases(np.tile(T, 2), np.exp(ln_c).reshape(self.mixture.size, -1))
        x, (rho, alpha, energy, Z) = phases.x.reshape(ln_c.shape), np.reshape(phases[1:5], (4, 2, T.size))
        I0, I1, _ = equation.ideal.derivatives(equation.T_r / T)
        p, v = rho[1] * R * T * Z[1], (amounts / rho).sum(axis=0)
        h = R * T * (I1 + (amounts * energy).sum(axis=0)) + p * v
        s = R * (I1 - I0 + self.entropy_offset + (amounts * (energy - alpha - (x * ln_c).sum(axis=0))).sum(axis=0))
        masses = amounts * np.tensordot(self.mixture.M, x, 1)
        cv, stiffness, thermal = np.full((3, T.size), np.nan)
        return Variables(T, 1 / v, p, h, s, cv, stiffness, thermal, masses[1] / masses.sum(axis=0))
