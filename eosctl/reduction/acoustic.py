"""cp0 and the acoustic virial coefficients from isotherms of sound speeds: Benedetto et al. (2000), Eqs. 1 and 2."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from scipy.special import binom, stdtr, stdtrit

from eosctl.arrays import Array
from eosctl.errors import InputError
from eosctl.tables.units import Basis

SIGNIFICANCE = 0.0027  # three standard deviations
_TWO_SIGMA = 0.97725  # the normal distribution's share below two standard deviations
_HIGHEST = 5


class Polynomial(NamedTuple):
    coefficients: Array  # by rising power
    covariance: Array
    variance: float  # of the weighted residuals
    freedom: int
    solver: Array  # gives the coefficients from the values


def polynomial(x: Array, y: Array, sigma: Array, degree: int) -> Polynomial:
    """Weighted least squares. Only the ratios of `sigma` matter: the covariance comes from the scatter."""
    units, freedom = np.abs(x).max() ** np.arange(degree + 1), x.size - degree - 1
    design = x[:, None] ** np.arange(degree + 1) / units / sigma[:, None]
    inverse = np.linalg.pinv(design)
    residuals = y / sigma - design @ (coefficients := inverse @ (y / sigma))
    variance = float(residuals @ residuals) / freedom if freedom else np.nan
    solver = inverse / units[:, None]
    return Polynomial(coefficients / units, variance * (solver @ solver.T), variance, freedom, solver / sigma)


def significant_polynomial(
    x: Array, y: Array, sigma: Array, lowest: int, highest: int, pooled: tuple[float, int] = (0.0, 0)
) -> Polynomial:
    """Of the highest degree whose last coefficient passes Student's test; of `lowest` if none does.

    A few points can lie on a curve by chance, so the test takes the `pooled` variance and freedom if that is larger.
    """
    for degree in range(min(highest, np.unique(x).size - 2), lowest, -1):
        fit = polynomial(x, y, sigma, degree)
        variance, freedom = max((fit.variance, fit.freedom), pooled)
        with np.errstate(all="ignore"):
            error = np.sqrt(fit.covariance[-1, -1] * variance / fit.variance)
            if 2 * stdtr(freedom, -abs(fit.coefficients[-1]) / error) < SIGNIFICANCE:
                return fit
    return polynomial(x, y, sigma, lowest)


class Isotherm(NamedTuple):
    T: float
    points: int
    degree: int
    values: dict[str, tuple[float, float]]  # cp0, beta_a and gamma_a in molar SI, each with its error


def isotherms(T: Array, spread: float) -> list[np.ndarray]:
    """The rows of each isotherm, by rising temperature. A gap of more than `spread` starts the next."""
    order = np.argsort(T, kind="stable")
    groups = np.split(order, (np.diff(T[order]) > spread).nonzero()[0] + 1)
    for rows in groups:
        if np.ptp(T[rows]) > 2 * spread:
            raise InputError(f"the points from {T[rows].min():g} to {T[rows].max():g} K are no isotherm; see --spread")
    return groups


def _truncation(p: Array, y: Array, sigma: Array, fit: Polynomial) -> Array:
    """How far the omitted powers of p may have moved each coefficient.

    In a gas with a second virial coefficient alone, w^2 goes as sqrt(1 + 2 x), with x proportional to p. Real gases
    have terms of about the size of that series', and of one sign.
    """
    degree, top = fit.coefficients.size - 1, p.max()
    a0, a1, a2 = polynomial(p / top, y, sigma, 2).coefficients
    x = min(max(abs(a1 / a0), np.sqrt(2 * abs(a2 / a0))), 0.5) * p / top
    omitted = sum(abs(binom(0.5, k)) * (2 * x) ** k for k in range(degree + 1, degree + 5))
    shifts: Array = fit.solver @ (a0 * omitted)
    return shifts


def _chosen(p: Array, y: Array, sigma: Array, pooled: tuple[float, int]) -> Polynomial:
    """Of the lowest degree that leaves out nothing significant, and whose truncation matters less than the scatter."""
    fit = significant_polynomial(p, y, sigma, 2, 3, pooled)
    # Two points are kept to spare, or the scatter would be a guess.
    for degree in range(fit.coefficients.size, min(_HIGHEST, np.unique(p).size - 3) + 1):
        errors = np.sqrt((pooled[0] or fit.variance) * ((fit.solver * sigma) ** 2).sum(axis=1))
        if (np.abs(_truncation(p, y, sigma, fit)) <= errors)[:3].all():
            break
        fit = polynomial(p, y, sigma, degree)
    return fit


def _without_drift(T: Array, p: Array, y: Array, groups: list[np.ndarray]) -> Array:
    """Each point moved to its isotherm's mean temperature, by the slope from one isotherm to the next."""
    if len(groups) < 2:
        return y
    means, moved = np.array([T[rows].mean() for rows in groups]), y.copy()
    series = np.array([polynomial(p[rows], y[rows], y[rows], 2).coefficients for rows in groups])
    slopes = np.gradient(series, means, axis=0, edge_order=2 if len(groups) > 2 else 1)
    for rows, mean, slope in zip(groups, means, slopes, strict=True):
        moved[rows] -= (T[rows] - mean) * np.polyval(slope[::-1], p[rows])
    return moved


def reduce_isotherms(
    basis: Basis, T: Array, p: Array, w: Array, sigma: Array, groups: list[np.ndarray], degrees: list[int]
) -> list[Isotherm]:
    """`groups` has the rows of each isotherm. Where its degree is 0, the data choose it."""
    for rows, degree in zip(groups, degrees, strict=True):
        if (count := np.unique(p[rows]).size) < (needed := (degree or 2) + 2):
            advice = "; try --degree 1" if needed == 4 else ""
            raise InputError(f"the isotherm at {T[rows[0]]:g} K has {count} pressures, and needs {needed}{advice}")
    y = _without_drift(T, p, w**2 * basis.M / (basis.R * T), groups)
    data = [(p[rows], y[rows], y[rows] * sigma[rows]) for rows in groups]
    cubics = [polynomial(*points, 3) for points in data if np.unique(points[0]).size > 4]
    freedom = sum(fit.freedom for fit in cubics)
    pooled = sum(fit.variance * fit.freedom for fit in cubics) / max(freedom, 1), freedom
    fits = [
        polynomial(*points, degree) if degree else _chosen(*points, pooled)
        for points, degree in zip(data, degrees, strict=True)
    ]
    return [
        _coefficients(basis, T[rows], fit, _truncation(*points, fit))
        for rows, points, fit in zip(groups, data, fits, strict=True)
    ]


def _coefficients(basis: Basis, T: Array, fit: Polynomial, truncation: Array) -> Isotherm:
    mean = float(T.mean())
    a, RT = fit.coefficients, basis.R * mean
    if not 1 < a[0] < 1.7:
        raise InputError(
            f"the isotherm at {mean:g} K gives cp0/cv0 = {a[0]:.4g}, which no gas has;"
            " are these vapour data of this fluid?"
        )
    # A few points show their scatter only roughly; with Student's factor, two errors still cover 95 %.
    covariance = fit.covariance * (stdtrit(fit.freedom, _TWO_SIGMA) / 2) ** 2 + np.outer(truncation, truncation)
    values = {
        "cp0": (basis.R * a[0] / (a[0] - 1), basis.R * np.sqrt(covariance[0, 0]) / (a[0] - 1) ** 2),
        "gamma_a": (np.nan, np.nan),
    }
    for k, name in enumerate(("beta_a", "gamma_a")[: a.size - 1], 1):
        gradient = np.array([-a[k] / a[0], 1]) * RT / a[0]
        values[name] = RT * a[k] / a[0], np.sqrt(gradient @ covariance[np.ix_([0, k], [0, k])] @ gradient)
    return Isotherm(mean, T.size, a.size - 1, values)
