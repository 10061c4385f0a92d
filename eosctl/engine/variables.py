"""The record of some states, and its values for one homogeneous phase, stable or not."""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from eosctl.arrays import Array, Index, Mask
from eosctl.engine.equations.equation import ZERO_DELTA, Equation
from eosctl.numerics.floats import namespace

Show = Callable[[str, float], str]  # writes a quantity's value with its unit
FLAT = 1e-11  # a stiffness this small is zero: the critical point
_SI = {"p": "Pa", "rho": "mol/m3", "h": "J/mol", "u": "J/mol", "s": "J/(mol K)"}
_SI |= dict.fromkeys(("T", "superheat", "subcooling"), "K")
SECOND_ORDER = ((0, 0), (0, 1), (0, 2), (1, 0), (2, 0), (1, 1))


class Variables(NamedTuple):
    """What the flashes iterate on, and what most other properties follow from. The slopes are NaN in two phases."""

    T: Array
    rho: Array
    p: Array
    h: Array
    s: Array
    cv: Array
    stiffness: Array  # (dp/drho)_T / (R T)
    thermal: Array  # (dp/dT)_rho / (R rho)
    q: Array  # NaN for a single phase that is not saturated

    @staticmethod
    def unknown(size: int) -> Variables:
        return Variables(*np.full((len(Variables._fields), size), np.nan))

    def take(self, points: Index | slice) -> Variables:
        return Variables(*(values[points] for values in self))

    def put(self, points: Index | slice, other: Variables) -> None:
        for values, new in zip(self, other, strict=True):
            values[points] = new

    def value(self, name: str) -> Array:
        result: Array = self.h - self.p / self.rho if name == "u" else getattr(self, name)
        return result

    def slopes(self, name: str, R: float) -> tuple[Array, Array]:
        """The derivatives of T, rho, p, h, s or u against ln T and against ln rho."""
        if name == "s":
            return self.cv, -R * self.thermal
        if name in ("T", "rho"):
            return (self.T, 0 * self.T) if name == "T" else (0 * self.rho, self.rho)
        RT = R * self.T
        if name == "p":
            RT *= self.rho
            return RT * self.thermal, RT * self.stiffness
        if name == "h":
            return self.T * self.cv + RT * self.thermal, RT * (self.stiffness - self.thermal)
        return self.T * self.cv, self.p / self.rho - RT * self.thermal


class Candidates(NamedTuple):
    """Candidate states for the points i. A point may have none, or several.

    Near a blend's critical point, a two-phase state may be known to exist and yet not be solved for. It has a quality
    but no h, and is either `placed` or `lost`.
    """

    i: Index
    states: Variables

    @property
    def placed(self) -> Mask:
        """Those unsolved that have a rough T, by which they can be told from their point's other solutions."""
        return (self.states.q >= 0) & np.isnan(self.states.h) & np.isfinite(self.states.T)

    @property
    def lost(self) -> Mask:
        """Those unsolved that have none."""
        return (self.states.q >= 0) & np.isnan(self.states.T)

    def among(self, points: Index) -> Candidates:
        """For a search that was given only these points of a larger set."""
        return Candidates(points[self.i], self.states)

    def without(self, points: Mask) -> Candidates:
        if not (dropped := points[self.i]).any():
            return self
        k = (~dropped).nonzero()[0]
        return Candidates(self.i[k], self.states.take(k))

    def others(self, size: int) -> Index:
        """The points that have none."""
        none = np.ones(size, bool)
        none[self.i] = False
        return none.nonzero()[0]

    @staticmethod
    def join(*parts: Candidates) -> Candidates:
        if len(filled := [part for part in parts if part.i.size]) < 2:
            return (filled or parts)[0]
        fields = zip(*(part.states for part in filled), strict=True)
        return Candidates(np.concatenate([part.i for part in filled]), Variables(*map(np.concatenate, fields)))


class Caloric(NamedTuple):
    h: Array
    s: Array


def reduced(equation: Equation, T: Array, rho: Array) -> tuple[Array, Array]:
    return equation.T_r / T, namespace(rho).maximum(rho / equation.rho_r, ZERO_DELTA)


def homogeneous(equation: Equation, T: Array, rho: Array) -> Variables:
    """It takes floats too."""
    tau, delta = reduced(equation, T, rho)
    A00, A01, A02, A10, A20, A11 = equation.residual(tau, delta, SECOND_ORDER)
    I0, I1, I2 = equation.ideal.derivatives(tau)
    R = equation.R
    RT, Z, energy = R * T, 1 + A01, I1 + A10
    s = R * (energy - I0 - A00 - namespace(delta).log(delta))
    return Variables(T, rho, rho * RT * Z, RT * (energy + Z), s, -R * (I2 + A20), Z + A01 + A02, Z - A11, T * np.nan)


def ideal_gas(equation: Equation, T: Array, p: Array) -> Caloric:
    R = equation.R
    I0, I1, _ = equation.ideal.derivatives(equation.T_r / T)
    return Caloric(R * T * (1 + I1), R * (I1 - I0 - np.log(p / (R * T * equation.rho_r))))


def stiffness(equation: Equation, tau: Array, delta: Array) -> Array:
    """(dp/drho)_T / RT, for arguments of any shapes that broadcast."""
    tau, delta = np.broadcast_arrays(tau, delta)
    A01, A02 = equation.residual(tau.ravel(), delta.ravel(), ((0, 1), (0, 2)))
    result: Array = 1 + 2 * A01 + A02
    return result.reshape(tau.shape)


def show_si(name: str, value: float) -> str:
    return f"{value:.7g} {_SI.get(name, '')}".strip()
