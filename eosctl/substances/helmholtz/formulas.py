"""The results of a Helmholtz fluid that need no flash: its dilute gas, its ideal gas and its constants."""

from __future__ import annotations

from collections.abc import Collection

import numpy as np

from eosctl.arrays import Array
from eosctl.engine import interface, status
from eosctl.engine.fluid import Fluid
from eosctl.engine.variables import Show, ideal_gas
from eosctl.substances.substance import Inputs, Solution
from eosctl.tables.quantities import DILUTE, IDEAL_GAS
from eosctl.tables.units import SI, Unit


def acentric_factor(fluid: Fluid) -> float:
    T, p, _ = fluid.critical
    return float(-1 - np.log10(fluid.state(T=[0.7 * T], q=0, extrapolate=True).p[0] / p))


class Formulas(Solution):
    """They extrapolate unasked."""

    def __init__(self, fluid: Fluid, inputs: Inputs) -> None:
        self._fluid, self._surface, nothing = fluid, interface.surface_of(fluid), np.full(inputs.size, np.nan)
        T, self._p = (inputs.given.get(name, nothing) for name in "Tp")
        self._T = np.where(T > 0, T, np.nan)
        self.codes = np.minimum(self._surface.range_status(T, 0 * T), np.int8(status.EXTRAPOLATED))

    def _in_si(self, name: str) -> Array | float:
        if name in DILUTE:
            return self._surface.virials(self._T)[name]
        if name in IDEAL_GAS:
            return ideal_gas(self._surface.equation, self._T, self._p)[name == "s0"]
        if not self._surface.has_boundary:
            return np.nan
        if name == "acentric":
            return acentric_factor(self._fluid)
        return float(getattr(self._surface.critical, name.removesuffix("_critical")))

    def values(self, name: str, unit: Unit = SI) -> Array:
        return unit.from_si(np.full(self.codes.size, self._in_si(name)), self._surface.equation)

    def why(self, point: int, names: Collection[str], show: Show) -> str:
        return f"the model has no {' or '.join(names)} there"
