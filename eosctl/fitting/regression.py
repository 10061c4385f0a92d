"""Measurements as rows that are linear in the coefficients of a bank of terms (Astina and Alfisahri, 2023, Table 2).

Pressures, virial coefficients and the Maxwell condition are linear as they stand. Sound speeds, heat capacities and
the states at which they were measured are linearised about the best equation so far.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence

import numpy as np

from eosctl.arrays import Array, Mask
from eosctl.engine.density import density_from
from eosctl.engine.variables import SECOND_ORDER, homogeneous
from eosctl.errors import InputError
from eosctl.fitting.bank import BANK, bank_derivatives
from eosctl.fitting.constraints import Critical
from eosctl.fitting.objective import is_liquid
from eosctl.fitting.shape import shape_rows
from eosctl.fitting.weights import Weighted
from eosctl.measurements.points import Points, evaluated
from eosctl.substances.pure.model import Model

LinearRows = tuple[Array, Array]  # one row for each datum and one column for each term; and what each row should give
_CALORIC = ("w", "cv", "cp", "c_sat")
_VIRIAL = ("B", "C", "dBdT", "beta_a")
_THIN = 1e-6  # of the reducing density: the virial series has no more than B and C


def steers_search(name: str) -> bool:
    """Any other property enters only the nonlinear fit that follows."""
    return name in ("p_sat", "p", "cp0", *_VIRIAL) or name.removesuffix("_liq").removesuffix("_vap") in (
        "rho",
        *_CALORIC,
    )


def _caloric(name: str, A: Array, cv0: Array, rise: Array) -> Array:
    """w^2 M / RT, or a heat capacity over R, from the six derivatives. `rise` is dp/dT on its path, over R rho."""
    stiffness, thermal, cv = 1 + 2 * A[1] + A[2], 1 + A[1] - A[5], cv0 - A[4]
    if name == "w":
        speed: Array = stiffness + thermal**2 / cv
        return speed
    capacity: Array = cv if name == "cv" else cv + thermal * (thermal - rise) / stiffness
    return capacity


class Regression:
    """A row's wanted value, less what an equation gives for it, has the sign of the Objective's residual."""

    def __init__(self, outline: Model, sets: Sequence[Weighted], critical: Critical) -> None:
        self._constants, self._critical, self._T_c, self._rho_c = outline.equation, critical, critical.T, critical.rho
        self.limits, vapor = outline.surface.limits, [data.points for data, *_ in sets if data.property == "p_sat"]
        dense = any(
            data.property == "rho_liq"
            or (data.property == "rho" and is_liquid(self._constants, data.points.values).any())
            or (data.property == "p" and is_liquid(self._constants, data.points.given["rho"]).any())
            for data, *_ in sets
        )
        if not dense or not vapor:
            raise InputError("the search needs at least vapour pressures and liquid densities")
        T, p = np.hstack([[points.given["T"], points.values] for points in vapor])
        weights = np.ones(T.size)
        for _ in range(10):  # toward least absolute deviations
            curve = np.polynomial.Polynomial.fit(1 / T, np.log(p), min(2, np.unique(T).size - 1), w=weights)
            weights = (np.abs(curve(1 / T) - np.log(p)) + 1e-3) ** -0.5
        self._measured, self._vapor_pressure = (T, p), curve
        self.acentric = float((curve(1 / critical.T) - curve(1 / (0.7 * critical.T))) / np.log(10) - 1)

    def _at(self, T: Array, rho: Array) -> Array:
        return bank_derivatives(self._constants.T_r / T, rho / self._constants.rho_r)

    def is_sound(self, model: Model) -> bool:
        """An early equation may have no saturation curve, or one that has strayed onto a false loop."""
        if not model.surface.has_boundary:
            return False
        T, p = self._measured
        errors = np.nan_to_num(np.abs(np.log(model.surface.saturated(T, "p")[0] / p)), nan=np.inf)
        return bool(np.mean(errors < 0.2) >= 0.8)

    def _guess(self, T: Array) -> Array:
        """The saturated densities by corresponding states."""
        theta = np.maximum(1 - T / self._T_c, 1e-6)
        ideal = np.exp(self._vapor_pressure(1 / T)) / (self._constants.R * T)
        Z = 1 - 0.73 * (ideal / (0.27 * self._rho_c)).clip(max=1) ** 0.75 * (1 - theta**0.4) ** 0.5
        return np.array([self._rho_c * (1 + 1.95 * theta ** (1 / 3) + 0.95 * theta), ideal / Z])

    def _on_branch(self, current: Model, T: Array, p: Array, liquid: Mask) -> Array:
        """The density of the liquid or of the gas, which needs no saturation curve."""
        start = np.where(liquid, 1.15 * self._guess(T)[0], np.minimum(p / (self._constants.R * T), self._rho_c))
        return density_from(current.equation, T, p, start, 0.5 * start * liquid, np.where(liquid, 2, 4) * start)

    def _dome(self, current: Model | None, T: Array) -> Array:
        """The saturated densities of the best equation so far, as far as it has them."""
        if current is None:
            return self._guess(T)
        if self.is_sound(current):
            exact = current.fluid.saturation(T=T, extrapolate=True)
            found = np.array([exact.rho_liq, exact.rho_vap])
        else:
            p = np.exp(self._vapor_pressure(1 / T))
            found = np.array([self._on_branch(current, T, p, np.full(T.size, side)) for side in (True, False)])
        return np.where(np.isnan(found), self._guess(T), found)

    def _pressures(self, current: Model | None, T: Array, rho: Array, p: Array, sigma: Array) -> LinearRows:
        Z, liquid = p / (rho * self._constants.R * T), is_liquid(self._constants, rho)
        rough = 0.7 * np.abs(rho / self._rho_c - 1) ** 4.5
        own = homogeneous(current.equation, T, rho).stiffness if current else np.where(liquid, rough, Z)
        scale = sigma * np.where(liquid, np.clip(own, 0.2 * rough, 5 * rough), np.clip(own, Z, 5 * Z))
        return self._at(T, rho)[1] / scale[:, None], (Z - 1) / scale

    def _equal_areas(self, current: Model | None, T: Array, p: Array, sigma: Array) -> LinearRows:
        """The error of the two densities enters only to second order."""
        liquid, vapor = self._dome(current, T)
        work = p / (self._constants.R * T) * (1 / vapor - 1 / liquid)
        scale = work * (sigma if current else 0.02)
        gap = self._at(T, liquid)[0] - self._at(T, vapor)[0]
        return gap / scale[:, None], (work - np.log(liquid / vapor)) / scale

    def _virial(self, points: Points, sigma: Array) -> LinearRows:
        T, equation = points.given["T"], self._constants
        thin, cv0 = _THIN * equation.rho_r, -equation.ideal.derivatives(equation.T_r / T)[2][:, None]
        _, A01, A02, _, A20, A11, _ = self._at(T, 0 * T + thin) / thin
        beta_a = 2 * A01 + (A20 / cv0 - 2 * A11) / (cv0 + 1)
        rows = {"B": A01, "C": A02 / thin, "dBdT": -A11 / T[:, None], "beta_a": beta_a}[points.name]
        return rows / (points.values * sigma)[:, None], 1 / sigma

    def _density(self, current: Model, points: Points) -> Array:
        """Where the current equation has no such state, one on the likely branch."""
        if "rho" in points.given:
            return points.given["rho"]
        T, p = points.given["T"], points.given["p"]
        rho = evaluated(current, points).values("rho") if self.is_sound(current) else T * np.nan
        return np.where(np.isnan(rho), self._on_branch(current, T, p, p > np.exp(self._vapor_pressure(1 / T))), rho)

    def _linearised(self, current: Model, points: Points, sigma: Array) -> LinearRows:
        equation, T, name = current.equation, points.given["T"], points.name.removesuffix("_liq").removesuffix("_vap")
        rise = 0 * T
        if points.kind == "saturation":
            liquid, vapor = (homogeneous(equation, T, rho) for rho in self._dome(current, T))
            rho = (liquid if points.name.endswith("_liq") else vapor).rho
            if name == "c_sat":  # Clapeyron's equation
                rise = (vapor.s - liquid.s) / (1 / vapor.rho - 1 / liquid.rho) / (equation.R * rho)
        else:
            rho = self._density(current, points)
        tau, delta = equation.T_r / T, rho / equation.rho_r
        A, cv0 = equation.residual(tau, delta, SECOND_ORDER), -equation.ideal.derivatives(tau)[2]
        value = _caloric(name, A, cv0, rise)
        # By the complex step.
        slopes = np.array([_caloric(name, A + 1e-30j * step[:, None], cv0, rise).imag * 1e30 for step in np.eye(6)])
        if "rho" not in points.given:  # at a given pressure, a change in A01 moves the density too
            denser = _caloric(name, equation.residual(tau, delta * (1 + 1e-7), SECOND_ORDER), cv0, rise / (1 + 1e-7))
            slopes[1] -= (denser - value) / 1e-7 / (1 + 2 * A[1] + A[2])
        measured = points.values**2 * equation.M / (equation.R * T) if name == "w" else points.values / equation.R
        scale = measured * sigma * (2 if name == "w" else 1)
        wanted = (measured - value + (slopes * A).sum(axis=0)) / scale
        return np.einsum("kp,kpt->pt", slopes / scale, self._at(T, rho)[:6]), wanted

    def _of_set(self, current: Model | None, item: Weighted) -> LinearRows:
        points, sigma, name = item.data.points, item.sigma, item.data.property
        T = points.given["T"]
        if name == "rho":
            return self._pressures(current, T, points.values, points.given["p"], sigma)
        if name == "p":
            return self._pressures(current, T, points.given["rho"], points.values, sigma)
        if name == "p_sat":
            return self._equal_areas(current, T, points.values, sigma)
        if name in _VIRIAL:
            return self._virial(points, sigma)
        if name == "rho_liq" and not current:
            return self._pressures(None, T, points.values, np.exp(self._vapor_pressure(1 / T)), -sigma - 0.003)
        if name in ("rho_liq", "rho_vap") and current:
            p = homogeneous(current.equation, T, self._dome(current, T)[1]).p
            return self._pressures(current, T, points.values, p, -sigma)
        if current and name != "cp0" and steers_search(name):
            return self._linearised(current, points, sigma)
        return np.zeros((T.size, len(BANK))), np.zeros(T.size)

    def _fixed(self, current: Model | None, sets: Sequence[Weighted]) -> Iterator[LinearRows]:
        """The critical conditions; and until there is an equation, a rough dome."""
        critical = self._critical
        _, A01, A02, *_, A03 = self._at(np.array([self._T_c]), np.array([self._rho_c]))
        yield 1e4 * (2 * A01 + A02), np.array([-1e4])
        yield (1e4 if critical.holds_rho else 30) * (2 * A01 + 4 * A02 + A03), np.zeros(1)
        if critical.p:
            yield 1e5 * A01, 1e5 * np.array([critical.p / (self._rho_c * self._constants.R * self._T_c) - 1])
        for data in () if current else (item.data for item in sets if item.data.property == "p_sat"):
            T = data.points.given["T"]
            for rho in self._dome(None, T):
                yield self._pressures(None, T, rho, np.exp(self._vapor_pressure(1 / T)), 0.05 + 0 * T)

    def rows(self, current: Model | None, sets: Sequence[Weighted]) -> LinearRows:
        """One for each point, which is empty if the point cannot be used yet; then the others."""
        parts = [*(self._of_set(current, item) for item in sets), *self._fixed(current, sets)]
        design, wanted = np.vstack([rows for rows, _ in parts]), np.concatenate([values for _, values in parts])
        unknown = ~(np.isfinite(design).all(axis=1) & np.isfinite(wanted))
        design[unknown], wanted[unknown] = 0.0, 0.0
        return design, wanted

    def inequalities(self, current: Model | None) -> LinearRows:
        """Rows that a physical equation keeps above their values: stiffness, thermal pressure, residual cv, shape."""
        cold, hot = (
            np.linspace(self.limits.T_min, 0.98 * self._T_c, 12),
            self._T_c * np.array([1, 1.03, 1.15, 1.5, 2.5, 6]),
        )
        liquid, vapor = self._dome(current, cold)[:, :, None]
        below = np.hstack([vapor * [0.5, 1], liquid * [1, 1.02, 1.06, 1.12, 1.2]])
        above = self._rho_c * np.array(
            [0.2, 0.4, 0.6, 0.7, 0.8, 0.87, 0.94, 1.06, 1.13, 1.2, 1.3, 1.5, 1.8, 2.2, 2.6, 3, 3.5, 4, 5]
        )
        T, rho = (
            np.append(cold.repeat(below.shape[1]), hot.repeat(above.size)),
            np.append(below, np.tile(above, hot.size)),
        )
        (_, A01, A02, _, A20, A11, _), delta = self._at(T, rho), rho / self._rho_c
        # How far each may fall short before that costs as much as a point's scatter.
        slack = np.concatenate([0.003 * (delta - 1) ** 2 * np.maximum(delta, 1) ** 2, 0.1 + 0 * T, 0.3 * delta + 0.01])
        stable = np.vstack([2 * A01 + A02, A01 - A11, -A20]) / slack[:, None]
        shape = shape_rows(self._at, self._T_c, self._rho_c, self.acentric)
        return np.vstack([stable, shape]), np.append(np.repeat([-1.0, -0.3, 0.0], T.size) / slack, np.zeros(len(shape)))
