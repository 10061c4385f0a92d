"""A mixture with a composition for each point, as one equation whose constants are arrays over the points."""

from __future__ import annotations

from copy import copy
from typing import Any

import numpy as np

from eosctl.arrays import Array, Index
from eosctl.engine.equations.equation import Equation
from eosctl.engine.equations.mixture import Mixture
from eosctl.numerics.jet import Order


class PointwiseEquation(Equation):
    """It takes arrays with one entry for each of its points, and is its own ideal part."""

    is_mixture, sound_speed = True, None
    R: Any
    M: Any
    T_r: Any
    rho_r: Any

    def __init__(self, mixture: Mixture, z: Array, R: Any = None) -> None:
        self._mixture, self._z, self._weights = mixture, z, mixture.weights(z)
        self.T_r, v_r = mixture.reducing(z)
        self.R, self.M, self.rho_r = mixture.R @ z if R is None else R + 0 * v_r, mixture.M @ z, 1 / v_r
        self.dh = self.ds = 0.0

    @property
    def ideal(self) -> Any:  # type: ignore[override]
        return self

    @property
    def parts(self) -> tuple[Equation, None]:
        return self, None

    def take(self, points: Index | slice) -> PointwiseEquation:
        other = copy(self)
        for name in ("_z", "_weights", "R", "M", "T_r", "rho_r"):
            setattr(other, name, getattr(self, name)[..., points])
        return other

    def shifted(self, dh: float, ds: float) -> PointwiseEquation:
        other = copy(self)
        other.dh, other.ds = self.dh + dh, self.ds + ds
        return other

    def residual(self, tau: Array, delta: Array, orders: tuple[Order, ...]) -> Array:
        return np.asarray(np.einsum("kon,kn->on", self._mixture.terms(tau, delta, orders), self._weights))

    def _ideal_sum(self, member: str, tau: Array) -> Array:
        shares = self._z * self._mixture.R[:, None] / self.R
        parts = zip(self._mixture.components, shares, strict=True)
        terms = [share * np.array(getattr(e.ideal, member)(tau * e.T_r / self.T_r)) for e, share in parts]
        return np.asarray(np.sum(terms, axis=0))

    def derivatives(self, tau: Array) -> tuple[Array, Array, Array]:
        """As `IdealGas.derivatives`, with the constants of `Mixture.equation`."""
        mixture, z = self._mixture, self._z
        volumes = (mixture.R * np.log(mixture.v_r)) @ z / (mixture.R @ z) + np.log(self.rho_r)
        constant = (z * np.log(z)).sum(axis=0) + volumes - self.ds / self.R
        linear = self.dh * tau / (self.R * self.T_r)
        I0, I1, I2 = self._ideal_sum("derivatives", tau)
        return I0 + constant + linear, I1 + linear, I2

    def third_derivative(self, tau: Array) -> Array:
        return self._ideal_sum("third_derivative", tau)


def at_points(equation: Equation, points: Index | slice) -> Equation:
    """For some of its points. An equation of one composition serves any."""
    return equation.take(points) if isinstance(equation, PointwiseEquation) else equation
