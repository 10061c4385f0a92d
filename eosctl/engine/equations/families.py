"""The families of residual terms, each as its formula in the literature.

A formula takes tau and delta as jets and one column array for each parameter, with a row for each term.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from eosctl.arrays import Array, Mask
from eosctl.engine.equations.cubic import patel_teja
from eosctl.engine.equations.square_well import square_well
from eosctl.numerics.jet import Jet


def power(tau: Jet, delta: Jet, n: Array, t: Array, d: Array) -> Jet:
    return n * tau**t * delta**d


def exponential(tau: Jet, delta: Jet, n: Array, t: Array, d: Array, l: Array, g: Array) -> Jet:
    """Akasaka and Lemmon (2025), Eq. 15. Older equations have g = 1."""
    return n * tau**t * (delta**d * (-g * delta**l).exp())


def gaussian(
    tau: Jet, delta: Jet, n: Array, t: Array, d: Array, eta: Array, beta: Array, gamma: Array, epsilon: Array
) -> Jet:
    return n * tau**t * (-beta * (tau - gamma).square()).exp() * (delta**d * (-eta * (delta - epsilon).square()).exp())


def lemmon2005(tau: Jet, delta: Jet, n: Array, t: Array, d: Array, l: Array, m: Array) -> Jet:
    """Lemmon and Jacobsen (2005), R125."""
    return n * tau**t * (-(tau**m)).exp() * (delta**d * (-(delta**l)).exp())


def double_exponential(
    tau: Jet, delta: Jet, n: Array, t: Array, d: Array, gd: Array, ld: Array, gt: Array, lt: Array
) -> Jet:
    """de Reuck and Craven (1993), methanol."""
    return n * tau**t * delta**d * (-gd * delta**ld - gt * tau**lt).exp()


def gao_b(
    tau: Jet, delta: Jet, n: Array, t: Array, d: Array, eta: Array, beta: Array, gamma: Array, epsilon: Array, b: Array
) -> Jet:
    """Gao et al. (2023), ammonia. Here eta is negative."""
    thermal = n * tau**t * ((beta * (tau - gamma).square() + b) ** -1.0).exp()
    return thermal * (delta**d * (eta * (delta - epsilon).square()).exp())


def non_analytic(
    tau: Jet, delta: Jet, n: Array, a: Array, b: Array, beta: Array, A: Array, B: Array, C: Array, D: Array
) -> Jet:
    """Span and Wagner (1996), carbon dioxide; Wagner and Pruss (2002), water."""
    # At delta = 1 the derivatives are limits of the form 0 * inf; an offset far below rounding takes them.
    offset = delta - 1.0 + 1e-25
    distance = offset * np.asarray(np.sign(offset.value), float)
    theta = 1.0 - tau + A * distance ** (1 / beta)
    Delta = theta.square() + B * distance ** (2 * a) + 1e-60
    return Delta**b * (n * delta * (-C * offset.square()).exp() * (-D * (tau - 1.0).square()).exp())


def _near_critical(tau: Array, delta: Array, p: dict[str, Array]) -> Mask:
    """Where the non-analytic terms, with all their derivatives, are above rounding."""
    near: Mask = p["C"].min() * (delta - 1) ** 2 + p["D"].min() * (tau - 1) ** 2 < 55
    return near


class Family(NamedTuple):
    formula: Callable[..., Jet]
    parameters: tuple[str, ...]
    coefficients: tuple[str, ...] = ("n",)  # what a fit adjusts unless told otherwise
    dimensional: bool = False  # the formula takes T and rho in SI for tau and delta
    # For terms that are singular at the critical point: the points at which they matter.
    support: Callable[[Array, Array, dict[str, Array]], Mask] | None = None


_BELL = ("n", "t", "d", "eta", "beta", "gamma", "epsilon")
FAMILIES = {
    "power": Family(power, ("n", "t", "d")),
    "exponential": Family(exponential, ("n", "t", "d", "l", "g")),
    "lemmon2005": Family(lemmon2005, ("n", "t", "d", "l", "m")),
    "double_exponential": Family(double_exponential, ("n", "t", "d", "gd", "ld", "gt", "lt")),
    "gaussian": Family(gaussian, _BELL),
    "gao_b": Family(gao_b, (*_BELL, "b")),
    "non_analytic": Family(non_analytic, ("n", "a", "b", "beta", "A", "B", "C", "D"), support=_near_critical),
    "patel_teja": Family(patel_teja, ("a", "b", "c", "F", "Tc", "R"), ("a", "b", "c", "F"), dimensional=True),
    "square_well": Family(square_well, ("order", "b0", "epsilon", "r"), ("b0", "epsilon", "r"), dimensional=True),
}
DEFAULTS = {"g": 1.0}
