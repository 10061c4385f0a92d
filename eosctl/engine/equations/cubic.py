"""The Patel-Teja equation as a Helmholtz energy, and the sound-speed formula that Lago et al. (2023) pair with it."""

from typing import NamedTuple

import numpy as np

from eosctl.arrays import Array
from eosctl.numerics.jet import Jet


def patel_teja(T: Jet, rho: Jet, a: Array, b: Array, c: Array, F: Array, Tc: Array, R: Array) -> Jet:
    """Eqs. 17 and 18, integrated over density: the denominator v(v+b) + c(v-b) is (v + r1)(v + r2)."""
    root = np.sqrt((b + c) ** 2 + 4 * b * c)
    r1, r2 = (b + c + root) / 2, (b + c - root) / 2
    soave = (1.0 + F * (1.0 - (T * (1 / Tc)) ** 0.5)).square()
    return -(-b * rho).log1p() - a / (R * root) * soave * T**-1.0 * ((r1 * rho).log1p() - (r2 * rho).log1p())


class LagoSoundSpeed(NamedTuple):
    """Eq. 21, in molar SI. The paper prints T/Tc with the exponent 1/2."""

    gamma0: float
    F0: float
    F1: float
    r: float
    q: float
    Tc: float
    exponent: float

    def __call__(self, T: Array, rho: Array, R: float, M: float) -> Array:
        gamma0, F0, F1, r, q, Tc, exponent = self
        # Numerator and denominator are multiplied by powers of rho, so that rho = 0 needs no limit.
        attraction = F0 * (1 + F1 * (1 - (T / Tc) ** exponent)) ** 2 * rho * (2 + (q + r) * rho)
        attraction /= (1 + r * rho + q * rho * (1 - r * rho)) ** 2
        w: Array = np.sqrt(gamma0 / M * (R * T / (1 - r * rho) ** 2 - attraction))
        return np.where(r * rho < 1, w, np.nan)
