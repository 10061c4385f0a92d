"""A complete equation of state: constants, an ideal-gas part and residual terms."""

from __future__ import annotations

from copy import copy
from functools import cached_property
from typing import Any

import numpy as np

from eosctl.arrays import Array
from eosctl.engine.equations.cubic import LagoSoundSpeed
from eosctl.engine.equations.families import FAMILIES
from eosctl.engine.equations.ideal import IdealGas
from eosctl.engine.equations.kernel import Kernel, fits_kernel
from eosctl.numerics.floats import is_float
from eosctl.numerics.jet import Jet, Order

ZERO_DELTA = 1e-100  # stands for delta = 0, so that logarithms and limits at zero density need no special case
_JET_BLOCK = 4096


class Equation:
    """Molar SI throughout, with tau = T_r / T and delta = rho / rho_r."""

    is_mixture = False

    def __init__(
        self,
        R: float,
        M: float,
        T_r: float,
        rho_r: float,
        ideal: IdealGas,
        families: dict[str, dict[str, Array]],
        sound_speed: LagoSoundSpeed | None = None,
    ) -> None:
        self.R, self.M, self.T_r, self.rho_r = R, M, T_r, rho_r
        self.ideal, self.families, self.sound_speed = ideal, families, sound_speed
        fast = {name: p for name, p in families.items() if fits_kernel(name, p)}
        self._kernel = Kernel(fast) if fast else None
        self._others = [name for name in families if name not in fast]

    def shifted(self, dh: float, ds: float) -> Equation:
        """The same equation with dh added to every enthalpy and ds to every entropy."""
        other = copy(self)
        other.ideal = self.ideal._replace(a1=self.ideal.a1 - ds / self.R, a2=self.ideal.a2 + dh / (self.R * self.T_r))
        return other

    @cached_property
    def parts(self) -> tuple[Equation, Equation | None]:
        """The residual terms that are smooth at the critical point, and the others if there are any."""
        singular = {name: p for name, p in self.families.items() if FAMILIES[name].support}
        if not singular:
            return self, None
        smooth = {name: p for name, p in self.families.items() if name not in singular}
        constants = self.R, self.M, self.T_r, self.rho_r, self.ideal
        return Equation(*constants, smooth), Equation(*constants, singular)

    def residual(self, tau: Array, delta: Array, orders: tuple[Order, ...]) -> Array:
        """`A_ij = tau^i delta^j d^(i+j) alpha_r / dtau^i ddelta^j`, one row for each (i, j) in `orders`."""
        if is_float(tau):
            return self._at_point(tau, delta, orders)  # type: ignore[no-any-return]
        A = self._kernel(tau, delta, orders) if self._kernel else np.zeros((len(orders), tau.size))
        for name in self._others:
            support = FAMILIES[name].support
            points = support(tau, delta, self.families[name]).nonzero()[0] if support else np.arange(tau.size)
            for start in range(0, points.size, _JET_BLOCK):
                i = points[start : start + _JET_BLOCK]
                A[:, i] += self._formula(name, tau[i], delta[i], delta[i], orders)
        return A

    def _at_point(self, tau: Any, delta: Any, orders: tuple[Order, ...]) -> Any:
        """The same for floats, as a list."""
        for name in self._others:
            if not (support := FAMILIES[name].support) or support(tau, delta, self.families[name]):
                break
        else:
            if self._kernel:
                return self._kernel.at_point(tau, delta, orders)
        return self.residual(np.array([tau]), np.array([delta]), orders)[:, 0].tolist()

    def zero_density(self, tau: Array, orders: tuple[Order, ...]) -> Array:
        """The exact limits of `A_ij / delta^j` at delta = 0."""
        zero = np.zeros_like(tau)
        limits: Array = np.sum([self._formula(name, tau, zero, zero + 1, orders) for name in self.families], axis=0)
        return limits

    def _formula(self, name: str, tau: Array, delta: Array, scale: Array, orders: tuple[Order, ...]) -> Array:
        family = FAMILIES[name]
        x, y = Jet.variables(tau, tau, delta, scale, orders)
        if family.dimensional:
            x, y = self.T_r * x**-1.0, self.rho_r * y
        terms = family.formula(x, y, **{key: column[:, None] for key, column in self.families[name].items()})
        return np.array([np.sum(terms.derivative(i, j), axis=0) for i, j in orders])
