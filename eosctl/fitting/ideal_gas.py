"""cp0/R as a constant and Planck-Einstein terms (Astina and Alfisahri, 2023, Eq. 5), from data alone."""

from __future__ import annotations

from itertools import product

import numpy as np
from scipy.optimize import least_squares, nnls

from eosctl.arrays import Array

_CONSTANTS = (4.0, 3.5, 2.5)  # translation and rotation, of a bent molecule, a straight one and an atom
_MOST_TERMS = 4
_PRECISE = 1e-5  # a closer fit than this (relative) earns no further term


def _einstein(m: Array, T: Array) -> Array:
    x = m / T[:, None]
    terms: Array = (x / (2 * np.sinh(x / 2))) ** 2
    return terms


def _fitted(T: Array, cp0: Array, sigma: Array, constant: float, count: int) -> tuple[Array, Array, Array]:
    """The residuals, n and m. Reweighting turns least squares into least absolute deviations, which outliers spare."""
    if not count:
        return (cp0 - constant) / sigma, np.empty(0), np.empty(0)

    def solved(log_m: Array, weights: Array) -> tuple[Array, Array]:
        design, wanted = _einstein(np.exp(log_m), T) / sigma[:, None], (cp0 - constant) / sigma
        n = nnls(design * weights[:, None], wanted * weights, maxiter=1000)[0]
        return wanted - design @ n, n

    def misfits(log_m: Array, weights: Array) -> Array:
        return solved(log_m, weights)[0] * weights

    middle = np.sqrt(T.min() * T.max())
    log_m, weights = np.log(middle * np.geomspace(1.2, 12, count + 1)[:-1] * 10 ** (0.4 / count)), np.ones(T.size)
    bounds = np.log(0.3 * T.min()), np.log(20 * T.max())
    for _ in range(6):
        log_m = least_squares(misfits, log_m, bounds=bounds, args=(weights,), max_nfev=60).x
        residuals, n = solved(log_m, weights)
        weights = (np.abs(residuals) / (np.median(np.abs(residuals)) + 1e-9) + 1) ** -0.5
    return residuals, n, np.exp(log_m)


def planck_einstein(T: Array, cp0: Array, sigma: Array) -> tuple[float, list[tuple[float, float]]]:
    """The constant, and n and m of as many terms as the data need by Schwarz's criterion. cp0 and sigma are over R."""
    trials = []
    for constant, count in product(_CONSTANTS, range(min(_MOST_TERMS, (np.unique(T).size - 1) // 2) + 1)):
        residuals, n, m = _fitted(T, cp0, sigma, constant, count)
        size = np.mean(np.abs(residuals) + _PRECISE * cp0 / sigma)
        # Most molecules are bent, and data at room temperature can hardly tell.
        score = 2 * T.size * np.log(size) + (2 * count + 2 * (constant != _CONSTANTS[0])) * np.log(T.size + 1)
        trials.append((score, constant, sorted((a, b) for a, b in zip(m.tolist(), n.tolist(), strict=True) if b > 0)))
    _, constant, terms = min(trials)
    return constant, [(n, m) for m, n in terms]
