"""A fluid's viscosity, thermal conductivity and surface tension, in SI."""

from __future__ import annotations

from abc import ABC, abstractmethod
from dataclasses import dataclass
from math import inf
from typing import NamedTuple

import numpy as np

from eosctl.arrays import Array, Mask
from eosctl.engine.equations.equation import Equation
from eosctl.engine.surface import ROUNDING
from eosctl.engine.transport.conditions import Conditions
from eosctl.engine.transport.critical import Bhattacharjee, OlchowySengers
from eosctl.engine.transport.residual import Correlation, CorrespondingStates
from eosctl.engine.variables import Variables
from eosctl.numerics.formula import Formula

MICRO, MILLI = 1e-6, 1e-3  # formulas give µPa s, mW/(m K) and mN/m
_BLOCK = 8000  # points; a formula's arrays then stay in the cache


class Range(NamedTuple):
    """A model's own limits. Where it has none, the equation's are the only ones."""

    T_min: float = 0.0
    T_max: float = inf
    p_max: float = inf
    ceiling: tuple[tuple[float, float], ...] = ()  # T and p: between the first T and the last, a lower p_max

    def ceiling_at(self, T: Array) -> Array | float:
        if not self.ceiling:
            return inf
        nodes, pressures = np.array(self.ceiling).T
        return np.interp(T, nodes, pressures, left=inf, right=inf)

    def outside(self, T: Array, p: Array | float) -> Mask:
        low, high = 1 - ROUNDING, 1 + ROUNDING
        return (
            (T < self.T_min * low) | (T > self.T_max * high) | (p > np.minimum(self.p_max, self.ceiling_at(T)) * high)
        )


def physical(values: Array) -> Array:
    return np.where((values > 0) & (values < inf), values, np.nan)


@dataclass(frozen=True, eq=False)
class Property(ABC):
    """Viscosity or conductivity."""

    equation: Equation

    def __call__(self, at: Variables) -> Array:
        """NaN in two phases, and where an extrapolation has stopped being finite and positive."""
        values = np.empty(at.T.size)
        with np.errstate(all="ignore"):
            for start in range(0, at.T.size, _BLOCK):
                part = slice(start, start + _BLOCK)
                values[part] = self.total(Conditions(self.equation, at.take(part)))
        return values

    @abstractmethod
    def total(self, c: Conditions) -> Array: ...

    @abstractmethod
    def out_of_range(self, at: Variables) -> Mask: ...


@dataclass(frozen=True, eq=False)
class Coefficient(Property):
    """A fluid's own: the dilute gas, a residual part and a critical enhancement."""

    range: Range
    dilute_gas: Correlation
    residual: Correlation | CorrespondingStates

    def dilute(self, T: Array) -> Array:
        """The limit at zero density."""
        with np.errstate(all="ignore"):
            return physical(self.dilute_gas.at_density(self.equation, T, 0 * T) + 0 * T)

    def outside(self, T: Array, p: Array) -> Mask:
        return self.range.outside(T, p)

    def out_of_range(self, at: Variables) -> Mask:
        return self.range.outside(at.T, at.p)

    def background(self, c: Conditions) -> Array:
        return self.dilute_gas(c) + self.residual(c) + 0 * (c.at.T + c.at.rho + c.at.stiffness)


@dataclass(frozen=True, eq=False)
class Viscosity(Coefficient):
    enhancement: Bhattacharjee | None = None

    def total(self, c: Conditions) -> Array:
        background = self.background(c)
        return physical(background * self.enhancement(c) if self.enhancement else background)


@dataclass(frozen=True, eq=False)
class Conductivity(Coefficient):
    viscosity: Viscosity | None = None
    enhancement: OlchowySengers | None = None
    critical: Formula | None = None  # an empirical enhancement, which may use the viscosity as `eta`

    def _eta(self, c: Conditions) -> Array:
        assert self.viscosity  # the library refuses a model that needs one and has none
        return c.once(self.viscosity, self.viscosity.total)

    def total(self, c: Conditions) -> Array:
        total = self.background(c)
        if self.enhancement:
            total += self.enhancement(c, self._eta(c))
        if self.critical:
            total += MILLI * self.critical(lambda name: self._eta(c) / MICRO if name == "eta" else c.variable(name))
        return physical(total)


@dataclass(frozen=True, eq=False)
class SurfaceTension:
    """The sum of sigma_i (1 - T / T_c)^n_i, with the correlation's own T_c."""

    range: Range
    T_c: float
    terms: tuple[tuple[float, float], ...]  # sigma_i and n_i

    def at(self, T: Array) -> Array:
        """Zero from T_c up, which may be a little below the equation's critical point."""
        with np.errstate(all="ignore"):
            distance = np.maximum(1 - T / self.T_c, 0)
            total = sum((sigma * distance**n for sigma, n in self.terms), 0 * T)
        return np.where(distance == 0, 0.0, physical(total))

    def __call__(self, at: Variables) -> Array:
        return np.where(at.q >= 0, self.at(at.T), np.nan)

    def outside(self, T: Array, p: Array | float = 0.0) -> Mask:
        return self.range.outside(T, p)

    def out_of_range(self, at: Variables) -> Mask:
        return self.range.outside(at.T, at.p)
