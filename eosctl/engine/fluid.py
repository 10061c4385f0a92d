"""A fluid as users hold it: one model, and the calls that give its states."""

from __future__ import annotations

import warnings
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any, Literal

import numpy as np

from eosctl.arrays import Array
from eosctl.engine import status
from eosctl.engine.boundary import Boundary, CriticalPoint
from eosctl.engine.flash.steps import outcome, run_flashes
from eosctl.engine.request import ALL_INPUTS, INPUTS, FlashOptions
from eosctl.engine.saturated import Saturation
from eosctl.engine.state import State
from eosctl.engine.surface import Surface
from eosctl.engine.variables import ideal_gas, show_si
from eosctl.errors import InputError, StateError

if TYPE_CHECKING:
    from numpy.typing import ArrayLike

# The saturated liquid at this temperature or pressure has this h (J/kg) and s (J/(kg K)).
REFERENCES = {"IIR": ("T", 273.15, 200e3, 1e3), "ASHRAE": ("T", 233.15, 0.0, 0.0), "NBP": ("p", 101325.0, 0.0, 0.0)}
# `ideal` has h = s = 0 for the ideal gas at 298.15 K and 101.325 kPa. `components` keeps each pure equation's own zero.
ALL_REFERENCES = (*REFERENCES, "ideal", "components")


def _array(name: str, value: ArrayLike) -> Array:
    try:
        if np.iscomplexobj(value):
            raise TypeError
        return np.ma.filled(value.astype(float), np.nan) if hasattr(value, "recordmask") else np.asarray(value, float)  # type: ignore[union-attr]
    except (TypeError, ValueError, OverflowError):
        raise InputError(f"{name} must be a real number or an array of them, in molar SI units") from None


def _fractions(z: Mapping[str, ArrayLike] | None) -> dict[str, Array]:
    if z is not None and not hasattr(z, "items"):
        raise InputError("z must give each fraction by its fluid's name, as in z={'R32': 0.5}")
    return {} if z is None else {str(name): _array(f"z[{name!r}]", values) for name, values in z.items()}


def _broadcast(*arrays: Array) -> tuple[Array, ...]:
    try:
        return np.broadcast_arrays(*arrays) if len({each.shape for each in arrays}) > 1 else arrays
    except ValueError:
        raise InputError(f"the shapes {' and '.join(str(each.shape) for each in arrays)} do not broadcast") from None


class Fluid:
    """One model of a pure fluid or a blend, from `eosctl.load`. It pickles, and is safe to share between threads.

    `name` and `model` identify it, `reference` names the zero of h and s, `M` is the molar mass in kg/mol and `R` the
    model's gas constant.
    """

    def __init__(self, name: str, model: str, surface: Surface, reference: str) -> None:
        self.name, self.model, self.reference, self._surface = name, model, reference, surface
        self._is_open = surface.composition.is_open
        self.M, self.R = (np.nan, np.nan) if self._is_open else (surface.equation.M, surface.equation.R)

    def __repr__(self) -> str:
        return f"Fluid('{self.name}:{self.model}')"

    def _boundary(self) -> Boundary:
        surface = self._surface
        if self._is_open:
            raise InputError(f"{self.name} needs its fractions to have a critical point")
        if surface.limits.vapor_of:
            raise StateError(f"this model covers the vapour only; use {surface.limits.vapor_of[0]}", "vapor-only")
        if surface.why_no_critical_point:
            raise StateError(surface.why_no_critical_point, "no-saturation")
        return surface.boundary

    @property
    def critical(self) -> CriticalPoint:
        """The equation's own critical point: `T`, `p` and `rho`."""
        return self._boundary().critical

    @property
    def cricondentherm(self) -> CriticalPoint:
        """The hottest state of two phases; for a pure fluid, the critical point."""
        return self._boundary().cricondentherm

    @property
    def cricondenbar(self) -> CriticalPoint:
        """The state of two phases that has the highest pressure."""
        return self._boundary().cricondenbar

    @property
    def composition(self) -> dict[str, float]:
        """The mole fraction of each component; NaN if each state is to have its own."""
        return {name: np.nan if self._is_open else mol for name, (mol, _) in self._surface.composition.shares.items()}

    def state(
        self,
        *,
        T: ArrayLike | None = None,
        p: ArrayLike | None = None,
        rho: ArrayLike | None = None,
        v: ArrayLike | None = None,
        h: ArrayLike | None = None,
        s: ArrayLike | None = None,
        u: ArrayLike | None = None,
        q: ArrayLike | None = None,
        q_molar: ArrayLike | None = None,
        T_sat: ArrayLike | None = None,
        T_bubble: ArrayLike | None = None,
        T_dew: ArrayLike | None = None,
        p_sat: ArrayLike | None = None,
        p_bubble: ArrayLike | None = None,
        p_dew: ArrayLike | None = None,
        superheat: ArrayLike | None = None,
        subcooling: ArrayLike | None = None,
        z: Mapping[str, ArrayLike] | None = None,
        basis: Literal["mol", "mass"] = "mol",
        phase: Literal["liquid", "vapor", "two-phase"] | None = None,
        solution: int | None = None,
        extrapolate: bool = False,
    ) -> State:
        """The state at two inputs, floats or broadcastable arrays in molar SI.

        `q` is by mass. `T_sat`, `T_bubble` and `T_dew` stand for a pressure, and `p_sat` and its kin for a temperature.
        `z` gives the fractions of a mixture that was loaded without any, on a `basis`; one part may be left out.
        `phase` forces a branch, metastable or not. `solution` picks among several solutions, counted from 1 by rising
        density (at given T) or temperature. Scalars raise StateError on failure; arrays give NaN and a `status`.
        """
        on_boundary = T_sat, T_bubble, T_dew, p_sat, p_bubble, p_dew
        values = (T, p, rho, v, h, s, u, q, q_molar, *on_boundary, superheat, subcooling)
        given = {name: value for name, value in zip(ALL_INPUTS, values, strict=True) if value is not None}
        if z is not None or self._is_open:
            return self._solve(given, FlashOptions(extrapolate, phase, solution), _fractions(z), basis)
        if phase is None and solution is None:
            from eosctl.engine.flash.scalar import ordinary_state

            if states := ordinary_state(self._surface, given):
                return State(self._surface, states, np.zeros(1, np.int8), (), extrapolate)
        return self._solve(given, FlashOptions(extrapolate, phase, solution))

    def saturation(
        self,
        *,
        T: ArrayLike | None = None,
        p: ArrayLike | None = None,
        z: Mapping[str, ArrayLike] | None = None,
        basis: Literal["mol", "mass"] = "mol",
        extrapolate: bool = False,
    ) -> Saturation:
        """The saturated liquid and vapour at a temperature or a pressure; for a blend, its bubble and dew points."""
        if (T is None) == (p is None):
            raise InputError("saturation needs exactly one of T and p")
        return Saturation(*(self.state(T=T, p=p, q=q, z=z, basis=basis, extrapolate=extrapolate) for q in (0.0, 1.0)))

    def _solve(
        self, given: dict[str, Any], options: FlashOptions, z: dict[str, Array] | None = None, basis: str = "mol"
    ) -> State:
        if basis not in ("mol", "mass"):
            raise InputError(f"basis must be mol or mass, not {basis!r}")
        if options.phase not in (None, "liquid", "vapor", "two-phase"):
            raise InputError(f"phase must be liquid, vapor or two-phase, not {options.phase!r}")
        if options.solution is not None and not (
            isinstance(options.solution, int | np.integer) and options.solution > 0
        ):
            raise InputError(f"solutions are counted from 1; got {options.solution!r}")
        if len(given) != 2:
            raise InputError(f"a state needs exactly two of {', '.join(INPUTS)}; got {', '.join(given) or 'none'}")
        x, y, *fractions = _broadcast(*map(_array, given, given.values()), *(z or {}).values())
        surface = self._surface
        if z is not None:
            flat = {name: values.ravel() for name, values in zip(z, fractions, strict=True)}
            composition = surface.composition.given(flat, basis == "mass", "as in z={'{}': 0.5}")
            if surface.composition.may_mean_components(z):
                warnings.warn(f"z is of the parts of {self.name}; to give its components, name them all", stacklevel=3)
            if composition.faults and not x.shape:
                raise StateError(f"{self.name}: {composition.faults[0]}", "bad-input")
            surface, x = surface.at_compositions(composition), x.copy()
            x.flat[list(composition.faults)] = np.nan
        states, codes = outcome(run_flashes(surface, dict(zip(given, (x.ravel(), y.ravel()), strict=True)), options))
        if not x.shape and codes[0] > status.EXTRAPOLATED:
            from eosctl.engine.flash.refusal import explain

            inputs = dict(zip(given, (x.item(), y.item()), strict=True))
            message = explain(surface, inputs, options, show_si, "{}={!r}")
            raise StateError(f"{self.name}: {message}", status.WORDS[codes[0]])
        return State(surface, states, codes, x.shape, options.extrapolate)

    def _reference_offsets(self, reference: str) -> tuple[float, float]:
        """What must be added to h and s to meet a convention."""
        if reference == "components":
            return -self._surface.offsets[0], -self._surface.offsets[1]
        if reference == "ideal":
            gas = ideal_gas(self._surface.equation, np.array([298.15]), np.array([101325.0]))
            return -float(gas.h[0]), -float(gas.s[0])
        name, value, h, s = REFERENCES[reference]
        liquid = self._solve({name: [value], "q": 0.0}, FlashOptions())
        if liquid._codes[0]:
            where = f"{value} K" if name == "T" else "101.325 kPa"
            raise InputError(
                f"{self.name}:{self.model} has no saturated liquid at {where}, the {reference} reference point"
            )
        return h * self.M - float(liquid.h[0]), s * self.M - float(liquid.s[0])

    def with_reference(self, reference: str) -> Fluid:
        """The same model with the zero of h and s at `IIR`, `ASHRAE`, `NBP`, `ideal` or `components`."""
        reference = {name.lower(): name for name in ALL_REFERENCES}.get(str(reference).lower(), reference)
        if reference not in ALL_REFERENCES:
            raise InputError(f"the reference state must be one of {', '.join(ALL_REFERENCES)}, not {reference!r}")
        if self._is_open and reference != "components":
            raise InputError(f"{self.name} has no fixed composition, so its zero of h and s is the components'")
        if self._is_open:
            return self
        return Fluid(self.name, self.model, self._surface.shifted(*self._reference_offsets(reference)), reference)
