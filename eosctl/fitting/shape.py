"""Signs of values, slopes and curvatures that make an equation extrapolate (Akasaka and Lemmon, 2025, Section 4.3).

All are linear in the residual Helmholtz energy, so the same rows serve a bank of terms and a whole equation.
"""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from eosctl.arrays import Array
from eosctl.engine.equations.equation import Equation
from eosctl.judging.corresponding import boyle_temperature, inversion_temperature

ORDERS = ((0, 0), (0, 1), (0, 2), (1, 0), (2, 0), (1, 1), (0, 3))
Derivatives = Callable[[Array, Array], Array]  # those of ORDERS at T and rho, as (7, points, terms)
_STEP = 0.15  # in ln T
_T = 0.45 * np.exp(_STEP * np.arange(34))  # over Tc, up to 63
_THIN = 1e-6  # of the critical density: the virial series has no more than B and C
_HOT = np.array([1, 1.1, 1.5, 2.5, 6])
_NEAR = np.array([0.1, 0.3, 0.5, 0.7, 0.8, 0.9, 1.1, 1.2, 1.3])
_DENSE = np.array([1.5, 1.8, 2.2, 2.6, 3, 3.5, 4, 5])


def cost(shortfalls: Array) -> Array:
    """Of missing a bound by some slack. It grows slowly, so that data which contradict a bound win."""
    result: Array = 10 * np.log1p(np.maximum(shortfalls, 0) ** 2)
    return result


def _derivative(values: Array, order: int, low: float, high: float) -> Array:
    """Against ln T, between two reduced temperatures."""
    middle = _T[: _T.size - order] * np.exp(order * _STEP / 2)
    differences: Array = np.diff(values, order, axis=0)[(middle >= low) & (middle <= high)] / _STEP**order
    return differences


def shape_rows(at: Derivatives, T_c: float, rho_c: float, acentric: float | None) -> Array:
    """Rows that are to stay above zero, each over the slack that it has. `acentric` adds corresponding states."""
    marks = np.array([boyle_temperature(acentric or 0.0), inversion_temperature(acentric or 0.0)])
    T = np.append(_T, np.outer(marks, np.exp([-0.01, 0.01])))
    A = at(T_c * T, np.full(T.size, _THIN * rho_c))
    B, C, marked = A[1, : _T.size] / _THIN, A[2, : _T.size] / _THIN**2, A[1, _T.size :] / _THIN  # reduced by rho_c
    delta = np.append(_NEAR, np.tile(_DENSE, _HOT.size))
    _, A01, A02, *_, A03 = at(T_c * np.append(np.ones(_NEAR.size), _HOT.repeat(_DENSE.size)), rho_c * delta)
    rows = [
        # B rises ever more slowly to one maximum, and stays positive.
        _derivative(B, 1, 0, 7) / 0.02,
        -_derivative(B, 2, 0, 12) / 0.02,
        _derivative(B, 3, 0, 8) / 0.05,
        -_derivative(B, 1, 30, 70) / 0.02,
        _derivative(B, 0, 6, 70) / 0.05,
        # C rises to a maximum a little below Tc, then falls off toward zero.
        _derivative(C, 1, 0, 0.65) / 3,
        _derivative(C, 0, 1, 70) / 0.03,
        -_derivative(C, 1, 1.15, 70) / 0.05,
        _derivative(C, 2, 1.4, 70) / 0.1,
        # The critical isotherm is concave below the critical density. Above it, all isotherms are convex.
        (2 * A01 + 4 * A02 + A03) / (0.01 * (delta - 1) * np.maximum(delta, 1) ** 3)[:, None],
    ]
    if acentric is not None:
        boyle, inversion = (marked[0] + marked[1]) / 2, (marked[2] + marked[3]) / 2 - (marked[3] - marked[2]) / 0.02
        # At these slacks, missing either temperature by 4 % costs as much as one point's scatter.
        rows.append(np.array([boyle, -boyle, inversion, -inversion]) / 0.1)
    return np.concatenate(rows)


class Shape:
    """The rows as residuals of a fit. Without `acentric`, only those are asked that the parent meets."""

    def __init__(self, parent: Equation, T_c: float, rho_c: float, acentric: float | None = None) -> None:
        self._settings = T_c, rho_c, acentric
        self._asked = (self._rows(parent) >= 0) | (acentric is not None)

    def _rows(self, equation: Equation) -> Array:
        def at(T: Array, rho: Array) -> Array:
            return equation.residual(equation.T_r / T, rho / equation.rho_r, ORDERS)[..., None]

        return shape_rows(at, *self._settings)[:, 0]

    def __call__(self, equation: Equation) -> Array:
        return np.sqrt(cost(-self._rows(equation)[self._asked]))
