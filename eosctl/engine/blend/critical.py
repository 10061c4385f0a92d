"""A mixture's critical point, at any number of compositions and without an envelope.

The conditions are Heidemann and Khalil's, AIChE J. 26, 769 (1980): along one direction of the concentrations, the
second and the third derivative of the Helmholtz energy vanish.
"""

from __future__ import annotations

import numpy as np

from eosctl.arrays import Array
from eosctl.engine.equations.mixture import Mixture

_TRACE = 1e-10  # a smaller mole fraction does not move the point, and would only add rounding
_ALONG = 1e-3  # the step for the third derivative; its error is near 1e-7
_NUDGE = 1e-5  # in ln T and ln rho, for the slopes
_LONGEST = np.array([[0.05], [0.1]])  # of Newton's steps in those two
_LAST_STEP = 5e-5  # it leaves about its square
_MOST_STEPS = 20
_START = np.array([[1.1], [1.0]])  # T / T_r and rho / rho_r: hot enough to be clear of the false loops
_DENSEST = 2.2  # in rho_r; a denser critical point is one of two liquids


def _conditions(mixture: Mixture, z: Array, T: Array, rho: Array) -> Array:
    """The least eigenvalue of the scaled Hessian, and the third derivative along its eigenvector."""
    root, c = np.sqrt(z), z * rho
    phases, slopes = mixture.phases_and_slopes(T, c)
    hessian = np.nan_to_num(np.moveaxis(slopes.hessian * root * root[:, None], 2, 0)) + np.eye(mixture.size)
    values, vectors = np.linalg.eigh(hessian)
    direction = root * vectors[:, :, 0].T
    direction *= np.sign(mixture.v_r @ direction)  # toward the closer packing
    step = _ALONG / np.abs(direction / z).max(axis=0)
    ahead, behind = (mixture.phases(T, c + sign * step * rho * direction).mu for sign in (1, -1))
    residual = (direction * (ahead - 2 * phases.mu + behind)).sum(axis=0) / step**2
    return np.array([values[:, 0], residual - (direction**3 / z**2).sum(axis=0)])


def _newton(mixture: Mixture, z: Array, start: Array) -> Array:
    """ln T and ln rho; NaN where it does not converge."""
    x, found, i = start.copy(), start * np.nan, np.arange(z.shape[1])
    for _ in range(_MOST_STEPS):
        trials = np.hstack([x[:, i], *(x[:, i] + _NUDGE * unit[:, None] for unit in np.eye(2))])
        f, by_T, by_rho = np.split(_conditions(mixture, np.tile(z[:, i], 3), *np.exp(trials)), 3, axis=1)
        (a, c), (b, d) = (by_T - f) / _NUDGE, (by_rho - f) / _NUDGE
        step = np.array([b * f[1] - d * f[0], c * f[0] - a * f[1]]) / (a * d - b * c)
        x[:, i] += step / np.maximum(np.abs(step / _LONGEST).max(axis=0), 1)
        size = np.abs(step).max(axis=0)
        found[:, i[size < _LAST_STEP]] = x[:, i[size < _LAST_STEP]]
        if not (i := i[size >= _LAST_STEP]).size:
            break
    return found


def reducing_point(mixture: Mixture, z: Array) -> Array:
    """T, p and rho, with a usual critical compressibility factor."""
    T, v = mixture.reducing(z)
    return np.array([T, 0.28 * (mixture.R @ z) * T / v, 1 / v])


@np.errstate(all="ignore")
def critical_points(mixture: Mixture, z: Array) -> Array:
    """T, p and rho of each composition. Where its liquid and vapour have no critical point, the reducing point."""
    z, which = np.unique(np.maximum(z, _TRACE), axis=1, return_inverse=True)
    reducing = reducing_point(mixture, z)
    T, rho = np.exp(_newton(mixture, z, np.log(_START * reducing[::2])))
    p = rho * (mixture.R @ z) * T * mixture.phases(T, z * rho).Z
    points = np.where((p > 0) & (rho < _DENSEST * reducing[2]), [T, p, rho], reducing)
    return np.asarray(points[:, which.ravel()])
