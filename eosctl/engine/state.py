"""Immutable states whose properties are computed on first use. Molar SI; NaN where a property is undefined."""

from __future__ import annotations

import warnings
from functools import cached_property
from typing import Any

import numpy as np

from eosctl.arrays import Array, Codes, Mask
from eosctl.engine import derivatives, status
from eosctl.engine import transport_values as transport
from eosctl.engine.result import Lazy, LazyResult
from eosctl.engine.surface import NO_GLIDE, Surface
from eosctl.engine.variables import FLAT, Variables, ideal_gas, reduced, show_si
from eosctl.errors import EstimateWarning, InputError, StateError
from eosctl.numerics.jet import Order

PHASES = ("", "liquid", "vapor", "two-phase", "supercritical", "critical")
_NONE, _LIQUID, _VAPOR, _TWO_PHASE, _SUPERCRITICAL, _CRITICAL = range(len(PHASES))
_CRITICAL_T, _CRITICAL_RHO = 1e-5, 1e-12  # a printed critical temperature is rounded; the density is the flash's own


def _stored(name: str) -> Lazy:
    return Lazy(lambda self: getattr(self._at, name))


def _boundary_value(name: str, q: int) -> Lazy:
    return Lazy(lambda self: self._surface.saturation_value(self._at, name, q))


def unless_glide(bubble: Array, dew: Array) -> Array:
    """Their common value, or NaN."""
    return np.where(np.abs(bubble - dew) <= NO_GLIDE * dew, bubble, np.nan)


class State(LazyResult):
    """One state or an array of them, from `Fluid.state`."""

    # A property is a `Lazy` formula. It reads the flash's variables from `_at`, and other properties by
    # `self._array(name)`, never as attributes, which are floats for a scalar. Some, such as `s` and `cv`, are those of
    # `_at` with NaN where they diverge. A formula built on the slopes is NaN in two phases, where `derivative` still
    # has the equilibrium value. For the sound speed, use `w_eos`.

    _surface: Surface
    _at: Variables
    _R: float
    _extrapolate: bool
    _evaluated: dict[str, transport.TransportValues]

    def __init__(
        self, surface: Surface, states: Variables, codes: Codes, shape: tuple[int, ...], extrapolate: bool = True
    ) -> None:
        vars(self).update(_surface=surface, _codes=codes, shape=shape, _known={})
        vars(self).update(_at=states, _R=surface.equation.R, _extrapolate=extrapolate, _evaluated={})

    def __repr__(self) -> str:
        return f"State(T={self.T!r}, p={self.p!r}, rho={self.rho!r}, phase={self.phase!r})"

    T, p, rho, h, q = (_stored(name) for name in ("T", "p", "rho", "h", "q"))

    def __getattr__(self, name: str) -> Any:
        """`rho_liq` and its kin, and the mole fractions `x_R32` (liquid), `y_R32` (vapour) and `z_R32` (whole)."""
        if name.startswith(("x_", "y_", "z_")):
            try:
                return self._shaped(self._fractions(name, False))
            except InputError as error:
                raise AttributeError(str(error)) from None
        if name.endswith(("_liq", "_vap")) and hasattr(State, name[:-4]) and not name.startswith("_"):
            return getattr(self._coexisting[name.endswith("_vap")], name[:-4])
        if hasattr(State, name):  # its formula raised an AttributeError, which is not to pass for this one
            return object.__getattribute__(self, name)
        raise AttributeError(f"a State has no attribute {name!r}")

    @cached_property
    def _coexisting(self) -> list[State]:
        with np.errstate(all="ignore"):
            phases = self._surface.coexisting(self._at)
        return [State(surface, at, self._codes, self.shape, self._extrapolate) for surface, at in phases]

    def _fractions(self, key: str, by_mass: bool) -> Array:
        if key[0] == "z":
            return np.where(self._codes == status.BAD_INPUT, np.nan, self._surface.composition.fraction(key, by_mass))
        phase = self._coexisting[key[0] == "y"]
        return np.where(np.isnan(phase._at.T), np.nan, phase._surface.composition.fraction(key, by_mass))

    def derivative(self, of: str, by: str, constant: str) -> Any:
        """A first partial derivative among T, p, rho, v, h, s, u, g and a: `derivative("h", "p", "T")` is (dh/dp)_T.

        In two phases it is that of the whole in equilibrium. It is NaN where it does not exist.
        """
        derivatives.check_variables((of, by, constant))
        with np.errstate(all="ignore"):
            return self._shaped(derivatives.partial(self._gradients, of, by, constant))

    @cached_property
    def _gradients(self) -> dict[str, Array]:
        return derivatives.gradients(self._surface, self._at._replace(cv=self._array("cv")))

    @Lazy
    def M(self) -> Array:
        return self._surface.equation.M + 0 * self._at.T

    @Lazy
    def h0(self) -> Array:
        """Of the ideal gas at the state's temperature."""
        return ideal_gas(self._surface.equation, self._at.T, self._at.p).h

    @Lazy
    def s0(self) -> Array:
        """Of the ideal gas at the state's temperature and pressure."""
        return ideal_gas(self._surface.equation, self._at.T, np.where(self._at.p > 0, self._at.p, np.nan)).s

    @Lazy
    def q_molar(self) -> Array:
        q = self._at.q
        if not (q * (1 - q) > 0).any():
            return q
        return np.where(q % 1 == 0, q, q * (self._surface.equation.M / self._coexisting[1]._surface.equation.M))

    @Lazy
    def alphar(self) -> Array:
        """The residual Helmholtz energy, in RT."""
        return np.asarray(self._residual((0, 0))[0])

    def _residual(self, *orders: Order) -> Array:
        """Derivatives of the residual part; NaN for two-phase states."""
        tau, delta = reduced(self._surface.equation, self._at.T, self._at.rho)
        return self._in_one_phase(self._surface.equation.residual(tau, delta, orders))

    def _in_one_phase(self, values: Array) -> Array:
        return np.where(np.isnan(self._at.cv), np.nan, values)

    def _ideal(self) -> tuple[Array, Array, Array]:
        return self._surface.equation.ideal.derivatives(self._surface.equation.T_r / self._at.T)

    def _per_density(self, value: Array) -> Array:
        """For what grows without bound at zero density."""
        return np.where(self._at.rho > 0, value, np.nan)

    def _phase_codes(self) -> Codes:
        at, q, critical = self._at, self._at.q, self._surface.naming_point(self._at)
        if not np.all(critical.T):
            return np.where(np.isnan(at.T) | bool(self._surface.defect), _NONE, _VAPOR).astype(np.int8)
        hot = at.T >= critical.T
        conditions: list[Mask] = [
            np.isnan(at.T),
            (np.abs(at.T / critical.T - 1) < _CRITICAL_T)
            & (np.abs(at.rho / critical.rho - 1) < _CRITICAL_RHO)
            & ((q >= 0) | (at.stiffness <= FLAT)),
            (q > 0) & (q < 1),
            hot & (at.p >= critical.p) & np.isnan(q),
            np.where(np.isnan(q), hot | (at.rho < critical.rho), q == 1),
        ]
        return np.select(conditions, [_NONE, _CRITICAL, _TWO_PHASE, _SUPERCRITICAL, _VAPOR], _LIQUID).astype(np.int8)

    @Lazy
    def phase(self) -> Any:
        """`liquid`, `vapor`, `two-phase`, `supercritical` or `critical`; empty for a failed point."""
        return np.array(PHASES)[self._phase_codes()]

    @Lazy
    def _is_critical(self) -> Mask:
        return self._at.stiffness <= FLAT

    @Lazy
    def _stiffness(self) -> Array:
        """NaN at the critical point, where all that divides by it is infinite."""
        return np.where(self._array("_is_critical"), np.nan, self._at.stiffness)

    @Lazy
    def v(self) -> Array:
        return self._per_density(1 / self._at.rho)

    @Lazy
    def s(self) -> Array:
        return self._per_density(self._at.s)

    @Lazy
    def cv(self) -> Array:
        if self._surface.equation.parts[1]:  # non-analytic terms make it infinite at the critical point
            return np.where(self._array("_is_critical"), np.nan, self._at.cv)
        return self._at.cv

    @Lazy
    def Z(self) -> Array:
        at = self._at
        return np.where(at.rho == 0, 1.0, at.p / (at.rho * self._R * at.T))

    @Lazy
    def u(self) -> Array:
        return self._at.h - self._array("Z") * self._R * self._at.T

    @Lazy
    def g(self) -> Array:
        return self._at.h - self._at.T * self._array("s")

    @Lazy
    def a(self) -> Array:
        return self._array("u") - self._at.T * self._array("s")

    @Lazy
    def cp(self) -> Array:
        return self._at.cv + self._R * self._at.thermal**2 / self._array("_stiffness")

    @Lazy
    def cp0(self) -> Array:
        return self._R * (1 - self._ideal()[2])

    @Lazy
    def cv_res(self) -> Array:
        residual = np.where(np.isnan(self._array("cv")), np.nan, -self._R * self._residual((2, 0))[0])
        return np.where(self._at.rho == 0, 0.0, residual)

    @Lazy
    def gamma(self) -> Array:
        return self._array("cp") / self._at.cv

    @Lazy
    def gruneisen(self) -> Array:
        return self._R * self._at.thermal / self._array("cv")

    @Lazy
    def w_eos(self) -> Array:
        """The thermodynamic speed of sound."""
        at = self._at
        return np.sqrt(
            self._R / self._surface.equation.M * at.T * (at.stiffness + at.thermal * self._array("gruneisen"))
        )

    @Lazy
    def w(self) -> Array:
        """The speed of sound: `w_eos`, unless the model has a separate formula for it."""
        equation, at = self._surface.equation, self._at
        if equation.sound_speed:
            return self._in_one_phase(equation.sound_speed(at.T, at.rho, equation.R, equation.M))
        return self._array("w_eos")

    @Lazy
    def jt(self) -> Array:
        at = self._at
        # Written in the residual derivatives, so that nothing cancels at low density.
        numerator = -self._residual((0, 1), (0, 2), (1, 1)).sum(axis=0)
        rho = reduced(self._surface.equation, at.T, at.rho)[1] * self._surface.equation.rho_r
        jt: Array = numerator / (rho * (self._R * at.thermal**2 + at.cv * at.stiffness))
        return jt

    @Lazy
    def kappa_T(self) -> Array:
        return self._array("v") / (self._R * self._at.T * self._array("_stiffness"))

    @Lazy
    def kappa_s(self) -> Array:
        return self._array("v") / (self._surface.equation.M * self._array("w_eos") ** 2)

    @Lazy
    def alpha_p(self) -> Array:
        return self._at.thermal / (self._at.T * self._array("_stiffness"))

    @Lazy
    def phi(self) -> Array:
        at, equation = self._at, self._surface.equation
        RT = self._R * at.T
        ideal = self._ideal()[0] + 1 + np.log(at.p / (RT * equation.rho_r))  # g / RT of the ideal gas at T and p
        return np.where(at.rho == 0, 1.0, np.exp(self._array("g") / RT - ideal))

    @Lazy
    def _third(self) -> Array:
        """The scaled slopes of the stiffness and of the thermal term, against delta and against tau."""
        A01, A02, A03, A11, A12, A21, A30 = self._residual((0, 1), (0, 2), (0, 3), (1, 1), (1, 2), (2, 1), (3, 0))
        return np.array([2 * A01 + 4 * A02 + A03, 2 * A11 + A12, A01 + A02 - A11 - A12, -A21, A30])

    @Lazy
    def pip(self) -> Array:
        """The phase identification parameter of Venkatarathnam and Oellrich (2011)."""
        stiffness_by_delta, _, thermal_by_delta, *_ = self._array("_third")
        pip: Array = 1 - thermal_by_delta / self._at.thermal + stiffness_by_delta / self._array("_stiffness")
        return pip

    @Lazy
    def fundamental(self) -> Array:
        """The fundamental derivative of gas dynamics, `1 + (dln w / dln rho)_s`."""
        at, G, equation = self._at, self._array("gruneisen"), self._surface.equation
        stiffness_by_delta, stiffness_by_tau, thermal_by_delta, thermal_by_tau, A30 = self._array("_third")
        cv_by_tau = 2 * at.cv / self._R - A30 - equation.ideal.third_derivative(equation.T_r / at.T)
        # Along an isentrope, ln tau changes by -G for each unit of ln delta.
        change = stiffness_by_delta - G * stiffness_by_tau + 2 * G * (thermal_by_delta - G * thermal_by_tau)
        change -= G**2 * (thermal_by_tau - G * cv_by_tau)
        fundamental: Array = 1 + (G + change / (at.stiffness + at.thermal * G)) / 2
        return fundamental

    def _transport(self, name: str) -> transport.TransportValues:
        if name not in self._evaluated:
            with np.errstate(all="ignore"):
                self._evaluated[name] = transport.evaluate(
                    self._surface.transport, self._surface.equation, self._at, name, self._extrapolate
                )
        return self._evaluated[name]

    def _transported(self, name: str) -> Array:
        """Outside the model's own range a scalar raises StateError, and an array has NaN."""
        values, codes = self._transport(name)
        if not self.shape and codes[0] > status.EXTRAPOLATED:
            models, equation = self._surface.transport, self._surface.equation
            message = transport.cause(models, equation, self._at, name, codes[0], show_si, "extrapolate=True")
            raise StateError(message, status.WORDS[codes[0]])
        if name in self._surface.transport.estimates and name not in self._surface.warned_of:
            self._surface.warned_of.add(name)
            message = f"this fluid's {name.replace('_', ' ')} is an estimate; `eosctl info` says of what kind"
            warnings.warn(message, EstimateWarning, stacklevel=5)  # at the line that reads the attribute
        return values

    viscosity = Lazy(lambda self: self._transported("viscosity"))
    conductivity = Lazy(lambda self: self._transported("conductivity"))
    surface_tension = Lazy(lambda self: self._transported("surface_tension"))

    @Lazy
    def kinematic_viscosity(self) -> Array:
        return self._array("viscosity") * self._array("v") / self._surface.equation.M

    @Lazy
    def diffusivity(self) -> Array:
        return self._array("conductivity") * self._array("v") / self._array("cp")

    @Lazy
    def Pr(self) -> Array:
        return self._array("viscosity") * self._array("cp") / (self._surface.equation.M * self._array("conductivity"))

    T_bubble, T_dew = _boundary_value("T", 0), _boundary_value("T", 1)
    p_bubble, p_dew = _boundary_value("p", 0), _boundary_value("p", 1)

    @Lazy
    def T_sat(self) -> Array:
        """At the state's pressure; NaN beyond either end of the saturation curve, and for a blend with glide."""
        return unless_glide(self._array("T_bubble"), self._array("T_dew"))

    @Lazy
    def p_sat(self) -> Array:
        """Likewise at the state's temperature."""
        return unless_glide(self._array("p_bubble"), self._array("p_dew"))

    @Lazy
    def glide(self) -> Array:
        return self._array("T_dew") - self._array("T_bubble")

    @Lazy
    def T_melt(self) -> Array:
        """At the state's pressure; NaN where no melting line is known."""
        return self._surface.T_melting(self._at.p)

    @Lazy
    def p_melt(self) -> Array:
        """At the state's temperature; NaN where no melting line is known."""
        return self._surface.p_melting(self._at.T, self._at.p)

    def _distance(self, edge: str, sign: int) -> Array:
        at, T_edge = self._at, self._array(edge)
        beyond = self._surface.is_beyond(at, T_edge, sign)
        return np.where(at.q >= 0, 0.0, np.where(beyond, sign * (at.T - T_edge) + 0.0, np.nan))

    @Lazy
    def superheat(self) -> Array:
        """T - T_dew of a vapour, 0 inside the dome, and NaN for a liquid."""
        return self._distance("T_dew", 1)

    @Lazy
    def subcooling(self) -> Array:
        """T_bubble - T of a liquid, 0 inside the dome, and NaN for a vapour."""
        return self._distance("T_bubble", -1)
