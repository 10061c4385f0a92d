"""What a fit must respect besides its data: the critical conditions, and physical behaviour far from the data."""

from __future__ import annotations

from collections.abc import Callable, Collection
from typing import NamedTuple

import numpy as np

from eosctl.arrays import Array
from eosctl.engine.equations.equation import Equation
from eosctl.engine.pure.critical import isotherm_shape
from eosctl.engine.variables import homogeneous
from eosctl.errors import InputError
from eosctl.fitting.shape import Shape
from eosctl.substances.pure.model import Model


class Critical(NamedTuple):
    """The critical point to keep. Where rho is not held, it is only a starting value."""

    T: float
    p: float | None
    rho: float
    holds_rho: bool

    def conditions(self, equation: Equation, rho: float) -> Array:
        """dp/drho and d2p/drho2 in reduced form, and the error in Z if the pressure is held."""
        Z, stiffness, curvature = np.ravel(isotherm_shape(equation, self.T, np.array([rho])))
        pressure = [Z - self.p / (rho * equation.R * self.T)] if self.p else []
        return np.array([stiffness, curvature, *pressure])

    def describe(self) -> str:
        held = [f"{self.T:.9g} K"]
        if self.p:
            held.append(f"{self.p / 1e6:.9g} MPa")
        if self.holds_rho:
            held.append(f"{self.rho / 1e3:.9g} mol/dm3")
        return ", ".join(held)


def stated_critical(outline: Model, held: Collection[str] | None) -> Critical:
    """For a new equation. By default all that is stated is held."""
    T, p, rho = outline.stated_critical()
    if held and "p" in held and not p:
        raise InputError(f"{outline.label} states no critical pressure to hold")
    return Critical(T, p if held is None or "p" in held else None, rho, held is None or "rho" in held)


def critical_to_keep(model: Model, held: Collection[str] | None) -> Critical | None:
    """The model's own critical point. By default T and rho are held; or T and p, if it states only those."""
    if held is None and not model.vapor_of:
        held = ("T", "p") if model.stated.p_critical and not model.stated.rho_critical else ("T", "rho")
    if not held:
        return None
    T, p, rho = model.surface.critical if model.surface.has_boundary else model.stated_critical()
    if "p" in held and not p:
        raise InputError(f"{model.label} has no critical pressure to hold")
    return Critical(T, p if "p" in held else None, rho, "rho" in held)


def penalties_from(parent: Model) -> list[Callable[[Equation], Array]]:
    """What a refit is to keep of its parent's behaviour."""
    with np.errstate(all="ignore"):
        if not parent.surface.has_boundary:
            return [Behaviour(parent)]
        return [Behaviour(parent), Shape(parent.equation, parent.surface.critical.T, parent.surface.critical.rho)]


class Behaviour:
    """Penalties where stiffness, cv or the thermal pressure falls toward zero, on states out to extreme conditions.

    Each may fall to a fifth of the parent's value. Where the parent is already unphysical, nothing is asked.
    """

    def __init__(self, parent: Model) -> None:
        surface, equation, limits = parent.surface, parent.equation, parent.surface.limits
        if parent.vapor_of:
            T = np.linspace(limits.T_min, limits.T_max, 12)
            p = np.minimum(surface.p_ceiling(T), limits.p_max)[:, None] * np.linspace(0.2, 1, 5)
            rho = parent.fluid.state(T=T[:, None], p=p).rho
        else:
            T_c = surface.critical.T or equation.T_r
            T = np.concatenate(
                [np.linspace(limits.T_min, 0.98 * T_c, 14), T_c * np.array([1, 1.01, 1.05, 1.2, 1.5, 2, 4, 10])]
            )
            liquid, vapor = np.array(surface.saturated(T * (1 + 1e-9), "rho"))[:, :, None]
            above = equation.rho_r * np.array([0.2, 0.5, 0.7, 0.8, 0.9, 1.1, 1.2, 1.3, 1.5, 2, 2.5, 3, 3.5, 4, 5])
            below = np.hstack([vapor * [0.3, 0.7, 1], liquid * (1 + 0.4 * np.linspace(0, 1, 12) ** 2)])
            rho = np.where(T[:, None] >= T_c, above, below)
        self._T, self._rho = T.repeat(rho.shape[1]), np.ravel(rho)
        with np.errstate(all="ignore"):
            start = self._measures(equation)
        self._usable = (start > 1e-7) & (start[0] > 0)
        self._start = start[self._usable]

    def _measures(self, equation: Equation) -> Array:
        at = homogeneous(equation, self._T, self._rho)
        return np.array([at.stiffness, at.cv, at.thermal])

    def __call__(self, equation: Equation) -> Array:
        shortfall: Array = np.fmax(0.2 - self._measures(equation)[self._usable] / self._start, 0)
        return 300 * shortfall**2 / (0.2 + shortfall)  # smooth where it sets in
