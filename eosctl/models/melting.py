"""Melting lines."""

from typing import NamedTuple

import numpy as np

from eosctl.arrays import Array

MELTING_FORMS = ("simon", "reduced", "theta")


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


class MeltingLine(NamedTuple):
    parts: tuple[MeltingPart, ...]

    def __call__(self, T: Array) -> Array:
        """The pressure above which the fluid is solid; infinite where the line is not known."""
        p = np.full_like(T, np.inf)
        for part in self.parts:
            # A falling part (ice Ih, with T_max below T_min) has the solid below it, outside every model's range.
            i = ((T >= part.T_min) & (T <= part.T_max)).nonzero()[0]
            p[i] = part.pressure(T[i])
        return p
