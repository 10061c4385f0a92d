"""A fit's unknowns, and the critical conditions among them."""

from __future__ import annotations

import numpy as np
from scipy.linalg import qr

from eosctl.arrays import Array
from eosctl.errors import InputError
from eosctl.fitting.constraints import Critical
from eosctl.fitting.parameters import Parameter
from eosctl.substances.pure.model import Model
from eosctl.substances.pure.paths import with_numbers

_MET, _NEARLY_MET = 2e-13, 1e-10  # the critical conditions' rounding, and what still counts when that is not reached
_CRITICAL_DENSITY = "critical density"


class Unknowns:
    """The unknowns are changes from the start in units of each parameter's scale.

    The critical conditions are met exactly by solving them for a few pivots, which the optimiser never sees.
    """

    def __init__(self, model: Model, parameters: list[Parameter], critical: Critical | None) -> None:
        self._start, self._critical, self.parameters = model, critical, list(parameters)
        if critical and not critical.holds_rho:
            self.parameters.append(Parameter(_CRITICAL_DENSITY, critical.rho, -np.inf, np.inf, 0.3 * critical.rho))
        self.start, low, high, self.scale = np.array([parameter[1:] for parameter in self.parameters]).T
        self.whole = np.zeros(self.start.size)  # the last accepted point, pivots included
        self.pivots = np.empty(0, np.intp)
        if critical and (slopes := self._condition_slopes(np.arange(self.start.size))).any():
            _, triangle, order = qr(slopes * (np.isinf(low) & np.isinf(high)), pivoting=True)
            count = len(slopes)
            if order.size <= count or abs(triangle[count - 1, count - 1]) < 1e-7:
                raise InputError(
                    "the free parameters are too few to hold the critical point; free more, or give --critical none"
                )
            self.pivots = order[:count]
        self.free = np.setdiff1d(np.arange(self.start.size), self.pivots)
        self.bounds = ((low - self.start) / self.scale)[self.free], ((high - self.start) / self.scale)[self.free]
        self.move_to(self.whole)

    def move_to(self, whole: Array) -> None:
        self.whole = whole
        if self.pivots.size:
            self._inverse = np.linalg.pinv(np.nan_to_num(self._condition_slopes(self.pivots)))

    def model(self, whole: Array) -> Model:
        values = zip(self.parameters, (self.start + self.scale * whole).tolist(), strict=True)
        return with_numbers(
            self._start, {parameter.key: value for parameter, value in values if parameter.key != _CRITICAL_DENSITY}
        )

    def conditions(self, whole: Array) -> tuple[Array, Model]:
        """How far they are from being met, and the model."""
        model = self.model(whole)
        if not self._critical:
            return np.empty(0), model
        rho = self._critical.rho if self._critical.holds_rho else self.start[-1] + self.scale[-1] * whole[-1]
        return self._critical.conditions(model.equation, rho), model

    def _condition_slopes(self, columns: np.ndarray) -> Array:
        steps = 1e-5 * np.eye(self.whole.size)[columns]
        return np.array(
            [(self.conditions(self.whole + step)[0] - self.conditions(self.whole - step)[0]) / 2e-5 for step in steps]
        ).T

    def complete(self, x: Array) -> tuple[Array, Model | None]:
        """All the unknowns, and their model; None if the conditions cannot be met from here."""
        whole = self.whole.copy()
        whole[self.free] = x
        if not self.pivots.size:
            return whole, self.model(whole)
        for _ in range(60):
            conditions, model = self.conditions(whole)
            if not (size := np.abs(conditions).max()) > _MET:
                return whole, model if size <= _MET else None
            whole[self.pivots] -= self._inverse @ conditions
        return whole, model if size < _NEARLY_MET else None
