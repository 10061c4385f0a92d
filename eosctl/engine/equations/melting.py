"""Melting lines."""

from typing import NamedTuple

import numpy as np

from eosctl.arrays import Array, Index
from eosctl.numerics.roots import solve

MELTING_FORMS = ("simon", "reduced", "theta")
_REACH = 1e-3  # published lines miss their starting points by up to this share of T


class MeltingPart(NamedTuple):
    """With x = T / T0: simon is `p0 + sum a (x^t - 1)`, reduced is `p0 (1 + sum a (x^t - 1))`, and theta is
    `p0 (1 + sum a (x - 1)^t)`."""

    form: str
    T_min: float
    T_max: float
    T0: float
    p0: float
    a: Array
    t: Array

    def pressure(self, T: Array) -> Array:
        x = T[:, None] / self.T0
        total: Array = (np.maximum(x - 1, 0) ** self.t if self.form == "theta" else x**self.t - 1) @ self.a
        return self.p0 + total if self.form == "simon" else self.p0 * (1 + total)

    def temperature(self, p: Array) -> Array:
        sign = 1 if self.T_max > self.T_min else -1
        ends = np.array([self.T_min * (1 - sign * _REACH), self.T_max])
        low, high = self.pressure(ends)
        i, T = ((p >= low) & (p <= high)).nonzero()[0], np.full_like(p, np.nan)

        def residual(x: Array, k: Index) -> tuple[Array, Array, float]:
            return sign * (self.pressure(x) - p[i[k]]), x * np.nan, 0.0  # by bisection, since it is seldom asked for

        T[i] = solve(residual, np.full(i.size, ends.min()), np.full(i.size, ends.max()), np.full(i.size, ends.mean()))
        return T


class MeltingLine(NamedTuple):
    """A falling part, with T_max below T_min, has the solid at lower pressures: that is ice Ih."""

    parts: tuple[MeltingPart, ...]
    estimated: bool = False

    def __call__(self, T: Array) -> Array:
        """The pressure above which the fluid is solid; infinite where the line is not known."""
        p = np.full_like(T, np.inf)
        first = min((part.T_min for part in self.parts if part.T_min < part.T_max), default=0.0)
        for part in self.parts:
            start = part.T_min * (1 - _REACH) if part.T_min == first else part.T_min  # down to the model's own limit
            i = ((T >= start) & (T <= part.T_max)).nonzero()[0]
            p[i] = part.pressure(T[i])
        return p

    @property
    def falling(self) -> MeltingPart | None:
        return next((part for part in self.parts if part.T_max < part.T_min), None)

    def temperature(self, p: Array) -> Array:
        """NaN beyond the line's end. Each part reaches a little before its start, to close the gaps of rounding."""
        T = np.full_like(p, np.nan)
        for part in reversed(self.parts):
            found = part.temperature(p)
            T = np.where(np.isnan(found), T, found)
        return T
