"""Michelsen's tangent-plane test: whether some other phase would form.

A trial phase descends by successive substitution, and by Newton's method where that is slow. It comes from the dense or
from the thin side, and ends where its pressure stops rising with its density, before any false loop. Energies are in
RT, P is p / RT, and the *plane* is the tested phase's ln c_i + mu_i, the logarithm of each fugacity over RT.
"""

from __future__ import annotations

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from eosctl.arrays import Array, Index, Mask
from eosctl.engine.blend.branches import HOT, branch_density, dense_delta, gas_delta
from eosctl.engine.equations.equation import Equation
from eosctl.engine.equations.mixture import Mixture, Phases

UNSTABLE = -1e-7  # a distance beyond the errors of two phases in equilibrium
TRACE = 1e-90  # the least mole fraction, so that its logarithm exists
_ROUNDING = 1e-13  # of a distance
_IMPURITY = 1e-3  # of a nearly pure trial
_LEAST_ACTIVITY = 0.05  # of a component, by Wilson's estimate; with less, no liquid that is rich in it forms
_NEAR_PRESSURE = 0.3  # in rho R T; further off, the potentials tell nothing about the composition
_NEAR_PLANE = 0.02  # a distance within which substitution may be too slow to tell its sign
_GAS = 0.4  # a reduced density, below which two gases always mix
_THINNER = np.array([0.9, 0.8, 0.7, 0.6, 0.5, 0.4, 0.3, 0.2, 0.1, 0.05, 0.02, 0.005])
_SUBSTITUTIONS = 40  # at most, before Newton's method takes over
_BLOCK = 500


class Trial(NamedTuple):
    """The lowest point found, apart from the known phases. Its distance from the plane is infinite if there is none."""

    distance: Array
    c: Array


@lru_cache(1024)
def _wilson_constants(equation: Equation) -> tuple[float, float]:
    """ln(p_c / R), and 5.373 (1 + omega), with omega from the slope of the critical isochore (Riedel, 1954)."""
    A01, A11 = equation.residual(np.ones(1), np.ones(1), ((0, 1), (1, 1)))[:, 0].tolist()
    omega = ((1 + A01 - A11) / (1 + A01) - 5.808) / 4.93
    return float(np.log((1 + A01) * equation.rho_r * equation.T_r)), 5.373 * (1 + omega)


def wilson_pressures(mixture: Mixture, T: Array) -> Array:
    """ln P of each pure liquid, by Wilson's (1968) estimate. Over the mixture's P that is the component's K."""
    ln_p, slope = np.array([_wilson_constants(each) for each in mixture.components]).T[:, :, None]
    return np.asarray(ln_p + slope * (1 - mixture.T_r[:, None] / T) - np.log(T))


def fractions_of(ln_amounts: Array) -> Array:
    amounts = np.maximum(np.exp(ln_amounts - ln_amounts.max(axis=0)), TRACE)
    return np.asarray(amounts / amounts.sum(axis=0))


def _scaled(x: Array, hessian: Array) -> Array:
    """The curvature of the Helmholtz energy as (point, i, j), scaled to the unit matrix for an ideal gas."""
    root = np.sqrt(x)
    return np.asarray(np.moveaxis(np.nan_to_num(hessian * root * root[:, None]), -1, 0) + np.eye(len(x)))


def least_curvature(x: Array, hessian: Array) -> Array:
    """Below zero a phase splits by itself."""
    return np.asarray(np.linalg.eigvalsh(_scaled(x, hessian))[:, 0], float)


def on_outer_branch(mixture: Mixture, T: Array, phase: Phases) -> Mask:
    """A change of composition can carry a phase across its spinodal, and onto a false loop."""
    T_r, v_r = mixture.reducing(phase.x)
    rho, dense = phase.rho, dense_delta(T_r / T) / v_r
    nearly_ideal = (np.abs(phase.Z - 1) < 0.35) & (np.abs(phase.stiffness - 2 * phase.Z + 1) < 0.1) & (rho * v_r < 0.3)
    true: Mask = (rho > 0.8 * dense) | (T_r / T < HOT) | nearly_ideal
    if (i := (~true).nonzero()[0]).size:
        path = np.array([rho[i, None] * _THINNER, np.linspace(rho[i], dense[i], _THINNER.size, axis=1)])
        c = (phase.x[:, None, i, None] * path).reshape(mixture.size, -1)
        stiffness = mixture.phases(np.broadcast_to(T[i, None], path.shape).ravel(), c).stiffness
        true[i] = (stiffness.reshape(path.shape) > 0).all(axis=2).any(axis=0)
    return true


class _TangentPlaneSearch:
    """Of one trial for each point. `known` is ln c of the tested phases, as (phase, component, point)."""

    def __init__(self, mixture: Mixture, T: Array, P: Array, plane: Array, known: Array) -> None:
        self._mixture, self._T, self._P, self._plane, self._known = mixture, T, P, plane, known
        self.best = Trial(np.full(T.size, np.inf), plane * np.nan)

    def _visit(self, i: Index, phase: Phases, spent: Mask | bool = False) -> tuple[Array, Array, Array, Mask]:
        """The excess of each potential, the shortfall of Z, the distance, and whether the trial may go on."""
        ln_c, best = np.log(phase.rho * phase.x), self.best
        excess, shortfall = ln_c + phase.mu - self._plane[:, i], self._P[i] / phase.rho - phase.Z
        distance, true = (phase.x * excess).sum(axis=0) + shortfall, phase.stiffness > 0
        # Beside a known phase the distance is that of an ideal gas, `apart`, times the curvature there.
        apart = (phase.x * (ln_c - self._known[:, :, i]) ** 2).sum(axis=1).min(axis=0) / 2
        trivial = (apart < 1e-8) | ((apart < 0.005) & (distance > 0.3 * apart) & (np.abs(shortfall) < _NEAR_PRESSURE))
        trivial |= spent
        best.distance[i[trivial & (best.distance[i] > UNSTABLE)]] = np.inf
        if (k := (true & ~trivial & (distance < np.minimum(best.distance[i], 0))).nonzero()[0]).size:
            true[k] = on_outer_branch(self._mixture, self._T[i[k]], Phases(*(a[..., k] for a in phase)))
        lower = (distance < best.distance[i]) & true & ~trivial
        best.distance[i[lower]], best.c[:, i[lower]] = distance[lower], (phase.rho * phase.x)[:, lower]
        return excess, shortfall, distance, true & ~trivial

    def run(self, w: Array, liquid: Mask) -> Trial:
        """From the compositions w. Each substitution goes with one Newton step in density."""
        mixture, i, slow, slow_c = self._mixture, np.arange(self._T.size), [], []
        last, damping = np.full(i.size, np.inf), np.ones(i.size)
        for iteration in range(_SUBSTITUTIONS):
            T_r, v_r = mixture.reducing(w)
            # A liquid keeps its packing as its composition changes, and a gas its density.
            scale = np.where(liquid[i], dense_delta(T_r / self._T[i]) / v_r, 1.0)
            if not iteration:
                size = np.where(liquid, 1.0, gas_delta(T_r / self._T, self._P * v_r) / v_r)
            phase = mixture.phases(self._T[i], size * scale * w)
            # A liquid that has thinned to a gas is on its way to one that is known, or that has a trial of its own.
            excess, shortfall, distance, going = self._visit(i, phase, liquid[i] & (phase.rho * v_r < _GAS))
            most = np.where(liquid[i], 0.1, np.clip(0.3 / np.abs(1 - phase.stiffness), 0.4, 10))
            hot = T_r / self._T[i] < HOT  # with no loop to leap into
            most = np.where(hot, np.maximum(most, 0.8), most)
            step = np.clip(shortfall / phase.stiffness, -np.minimum(most, np.where(hot, 0.8, 0.4)), most)
            # Where the components attract each other, a full substitution overshoots, and may swing for ever.
            damping[i], last[i] = np.where(distance > last[i], np.maximum(damping[i] / 2, 0.1), damping[i]), distance
            length = damping[i] * (np.abs(shortfall) < _NEAR_PRESSURE)
            new = fractions_of(np.log(w) - length * np.clip(excess, -100, 100))
            gain = np.abs(step * shortfall) + ((w - new) * excess).sum(axis=0) / damping[i]  # about the fall to come
            # A trial that is far from the plane, and hardly falls any more, will not cross it.
            going &= gain > _ROUNDING + 3e-3 * np.abs(distance) * (np.abs(distance) > _NEAR_PLANE)
            near = going & (np.abs(distance) <= _NEAR_PLANE) & (iteration > 3) & (gain < 1e-3)
            near |= going & (iteration == _SUBSTITUTIONS - 1)
            slow.append(i[near])
            slow_c.append((phase.rho * w)[:, near])
            if not (going := going & ~near).any():
                break
            i, size, w = i[going], (size * (1 + step))[going], new[:, going]
        self._newton(np.concatenate(slow), np.hstack(slow_c))
        return self.best

    def _newton(self, i: Index, c: Array) -> None:
        """Toward equal potentials, in ln c. Where the curvature is negative, its size serves, so each step descends."""
        for _ in range(40):
            if not i.size:
                break
            phase, slopes = self._mixture.phases_and_slopes(self._T[i], c)
            excess, _, distance, going = self._visit(i, phase)
            root, (curvatures, axes) = np.sqrt(phase.x), np.linalg.eigh(_scaled(phase.x, slopes.hessian))
            slope = np.einsum("nij,in->nj", axes, np.nan_to_num(root * excess))
            along = slope / np.maximum(np.abs(curvatures), 1e-7)
            change = -root * np.einsum("nij,nj->in", axes, along)  # x_i times the step of ln c_i, which a trace blurs
            step = np.where(phase.x > 1e-6, change / phase.x, -excess - (slopes.hessian * change).sum(axis=1))
            length = np.sqrt((along**2).sum(axis=1))
            going &= (slope * along).sum(axis=1) > _ROUNDING + 1e-4 * np.abs(distance)
            i, c = i[going], (c * np.exp(np.clip(step * np.minimum(1, 0.1 / length), -10, 10)))[:, going]


def _starts(mixture: Mixture, T: Array, P: Array, plane: Array, known: Array) -> tuple[Index, Array, Mask]:
    """The points, compositions and sides of the trials: Wilson's liquid, an ideal gas, and some nearly pure liquids."""
    activity = plane - wilson_pressures(mixture, T)
    liquid = fractions_of(activity)
    has_gas = (np.einsum("pin,i->pn", np.exp(known), mixture.v_r) < _GAS).any(axis=0)
    gas = (~has_gas).nonzero()[0]
    activity -= P * mixture.v_r[:, None] / 3  # Poynting's correction
    rich, pure = ((activity > np.log(_LEAST_ACTIVITY)) & (T < 1.3 * mixture.T_r[:, None]) & (liquid < 0.99)).nonzero()
    points = np.concatenate([np.arange(T.size), pure, gas])
    w = np.hstack([liquid, np.eye(mixture.size)[:, rich] + _IMPURITY * liquid[:, pure], fractions_of(plane[:, gas])])
    return points, w / w.sum(axis=0), np.arange(points.size) < T.size + pure.size


def lowest_trial(mixture: Mixture, T: Array, P: Array, plane: Array, known: Array) -> Trial:
    """`known` is ln c of the phases that lie on the plane, as (phase, component, point)."""
    best = Trial(np.full(T.size, np.inf), plane * np.nan)
    for start in range(0, T.size, _BLOCK):
        part = slice(start, start + _BLOCK)
        i, w, liquid = _starts(mixture, T[part], P[part], plane[:, part], known[:, :, part])
        i += start
        found = _TangentPlaneSearch(mixture, T[i], P[i], plane[:, i], known[:, :, i]).run(w, liquid)
        order = np.lexsort((found.distance, i))
        first = order[np.diff(i[order], prepend=-1) > 0]
        best.distance[part], best.c[:, part] = found.distance[first], found.c[:, first]
    return best


@lru_cache(1024)
def _supercooled(equation: Equation, T_min: float) -> tuple[float, float, float, float]:
    """The temperature at which a pure liquid ends below its range; and at T_min its plane, its heat and its density."""
    T = T_min * np.linspace(1, 0.3, 71)
    rho = branch_density(equation, T, 0 * T, True)
    if np.isnan(rho[0]) or not (lost := np.isnan(rho) | (rho < 0.8 * rho[0]) | (rho > 1.5 * rho[0])).any():
        return 0.0, 0.0, 0.0, 1.0
    A00, A10, A01 = equation.residual(equation.T_r / T[:1], rho[:1] / equation.rho_r, ((0, 0), (1, 0), (0, 1)))[:, 0]
    return T[lost.argmax() - 1], np.log(rho[0]) + A00 + A01, A10 + A01, rho[0]


def supercooled_distance(equation: Equation, T_min: float, T: Array, P: Array, plane: Array) -> Array:
    """Of a pure liquid that is too cold for its equation to have one, as water is, by Clausius and Clapeyron."""
    if not (T < T_min).any():
        return np.full(T.size, np.inf)
    T_lost, at_limit, heat, rho = _supercooled(equation, T_min)
    return np.where(T < T_lost, at_limit + heat * (T_min / T - 1) + np.log(T_min / T) + P / rho - plane, np.inf)
