"""Newton's method on the Maxwell conditions, and tracing the saturation curve without ancillary equations."""

import numpy as np

from eosctl.arrays import Array
from eosctl.engine.boundary import CriticalPoint
from eosctl.engine.equations.equation import Equation
from eosctl.engine.variables import stiffness


def _gauss_legendre(count: int) -> tuple[Array, Array]:
    """Nodes and weights on [0, 1] (Golub and Welsch); numpy.polynomial takes longer to import than this to run."""
    k = np.arange(1.0, count)
    nodes, vectors = np.linalg.eigh(np.diag(k / np.sqrt(4 * k * k - 1), -1))
    return (nodes + 1) / 2, vectors[0] ** 2


_NARROW = 0.4  # a gap in delta below which differences between the phases lose digits
_LAST_STEP = 1e-8  # relative to the gap; Newton's method leaves its square
_ROUNDING = 1e-13  # of the misfit, relative to the gap squared
_NODES, _WEIGHTS = _gauss_legendre(16)


def _narrow_misfit(equation: Equation, tau: Array, delta: Array) -> Array:
    """Near the critical point, differences between the phases drown in rounding; as integrals of dp/drho they do not.

    Terms that are singular there defeat quadrature, but they vanish there too, so plain differences serve for them.
    """
    smooth, singular = equation.parts
    gap = delta[0] - delta[1]
    inside = delta[1, :, None] + gap[:, None] * _NODES
    misfit: Array = gap * ((stiffness(smooth, tau[:, None], inside) * (delta[::-1, :, None] / inside - 1)) @ _WEIGHTS)
    if singular:
        A00, A01 = singular.residual(np.tile(tau, 2), delta.ravel(), ((0, 0), (0, 1))).reshape(2, 2, -1)
        misfit += _misfit(delta, delta * A01, A00 + A01)
    return misfit


def _misfit(delta: Array, J: Array, K: Array) -> Array:
    """Each phase's Newton step times gap and slope, from the reduced pressures J and Gibbs energies K."""
    result: Array = delta[::-1] * (K[0] - K[1]) - (J[0] - J[1])
    return result


def maxwell(equation: Equation, T: Array, liquid: Array, vapor: Array) -> Array:
    """The saturated densities (two rows) from guesses at them; NaN where the iteration fails."""
    result = np.full((2, T.size), np.nan)
    i, tau, delta = np.arange(T.size), equation.T_r / T, np.array([liquid, vapor]) / equation.rho_r
    for _ in range(50):
        A00, A01, A02 = equation.residual(np.tile(tau, 2), delta.ravel(), ((0, 0), (0, 1), (0, 2))).reshape(3, 2, -1)
        slope, gap = 1 + 2 * A01 + A02, delta[0] - delta[1]
        misfit = _misfit(delta, delta * (1 + A01), A00 + A01 + np.log(delta))
        if (k := (gap < _NARROW).nonzero()[0]).size:
            misfit[:, k] = _narrow_misfit(equation, tau[k], delta[:, k])
        step = misfit / (gap * slope)
        stable = slope > 0
        done = (
            stable & ((np.abs(step) < _LAST_STEP * np.minimum(gap, 1)) | (np.abs(misfit) < _ROUNDING * gap**2))
        ).all(axis=0)
        # A guess inside the spinodal moves outward; no step closes the gap, or compresses the liquid, by much.
        share = np.minimum(gap / delta[0], 0.4)
        step = np.where(stable, step, [[0.2], [-0.2]] * share)
        step[0] = np.clip(step[0], -0.3 * share, 0.3 * share)
        step[1] = np.minimum(step[1], 0.3 * np.log(delta[0] / delta[1]))
        delta = delta * np.exp(step)
        result[:, i[done]] = delta[:, done] * equation.rho_r
        active = ~done & (gap > 0)
        if not active.any():
            break
        i, tau, delta = i[active], tau[active], delta[:, active]
    return result


def trace_near_critical(equation: Equation, critical: CriticalPoint, theta: Array) -> tuple[Array, Array]:
    """The temperatures `Tc (1 - theta)`, for theta up to 0.03, at which the iteration succeeds, and the densities."""
    # Wider than any real dome: from outside, Newton's method meets the stable pair before any false one.
    spread = 2.2 * theta ** (1 / 3) + 0.8 * theta**0.2 * (theta < 1e-3)
    T = critical.T * (1 - theta)
    rho = maxwell(equation, T, critical.rho * (1 + spread), critical.rho * np.exp(-1.3 * spread))
    found = ~np.isnan(rho[0])
    return T[found], rho[:, found]


def trace_down(equation: Equation, T: Array, rho: Array, T_end: float) -> tuple[Array, Array]:
    """Continue a traced curve down to T_end, or as far as the equation has one."""
    stride = 0.12
    while T[-1] > T_end and stride > 1e-3:
        ahead = np.linspace(T[-1], max(T_end, T[-1] * (1 - stride)), 9)[1:]
        # Straight continuations put the liquid too dense and the vapour too thin: both on the safe side.
        liquid = rho[0, -1] + (rho[0, -1] - rho[0, -2]) * (ahead - T[-1]) / (T[-1] - T[-2])
        vapor = rho[1, -1] * (rho[1, -1] / rho[1, -2]) ** ((1 / ahead - 1 / T[-1]) / (1 / T[-1] - 1 / T[-2]))
        found = maxwell(equation, ahead, liquid, vapor)
        jumps = np.diff(np.log(np.hstack([rho[:, -1:], found])), axis=1)
        good = int(np.cumprod((np.abs(jumps[0]) < 0.08) & (jumps[1] < 0) & (found[1] > 1e-80)).sum())
        T, rho = np.append(T, ahead[:good]), np.hstack([rho, found[:, :good]])
        stride = min(2 * stride, 0.3) if good == ahead.size else stride / 3
    return T, rho
