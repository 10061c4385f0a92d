"""The saturated liquid and vapour side by side, and the properties that need both."""

from __future__ import annotations

from typing import Any

import numpy as np

from eosctl.arrays import Array, Codes
from eosctl.engine import derivatives
from eosctl.engine.result import Lazy, LazyResult
from eosctl.engine.state import State, unless_glide
from eosctl.errors import InputError


class Saturation(LazyResult):
    """Coexisting phases, or a blend's bubble and dew points. `rho_liq` stands for `liquid.rho`, and so on."""

    liquid: State
    vapor: State

    def __init__(self, liquid: State, vapor: State, *, codes: Codes | None = None) -> None:
        codes = np.maximum(liquid._codes, vapor._codes) if codes is None else codes
        vars(self).update(liquid=liquid, vapor=vapor, shape=liquid.shape, _codes=codes, _known={})

    def __repr__(self) -> str:
        return f"Saturation(T={self.T!r}, p={self.p!r}, rho_liq={self.rho_liq!r}, rho_vap={self.rho_vap!r})"

    def __getattr__(self, name: str) -> Any:
        if not name.startswith("_") and name.endswith(("_liq", "_vap")):
            return getattr(self.liquid if name.endswith("_liq") else self.vapor, name[:-4])
        raise AttributeError(f"a Saturation has no attribute {name!r}")

    def derivative(self, of: str, by: str, constant: str | None = None) -> Any:
        """Along the curve, as `derivative("h_liq", "p")`; with a `constant`, that phase's partial derivative."""
        name, _, side = str(of).partition("_")
        derivatives.check_variables((name, by, constant) if constant else (name, by))
        if not side and not constant and {name, by} == {"T", "p"}:
            slope = self._array("dpdT")
            return self._shaped(slope if name == "p" else 1 / slope)
        if side not in ("liq", "vap"):
            raise InputError(f"name the phase: {name}_liq or {name}_vap")
        phase = self.liquid if side == "liq" else self.vapor
        if constant:
            return phase.derivative(name, by, constant)
        with np.errstate(all="ignore"):
            return self._shaped(derivatives.along_boundary(phase._surface, phase._at, name, by))

    T = Lazy(lambda self: unless_glide(self.liquid._at.T, self.vapor._at.T))
    p = Lazy(lambda self: unless_glide(self.liquid._at.p, self.vapor._at.p))
    T_bubble = Lazy(lambda self: self.liquid._at.T)
    T_dew = Lazy(lambda self: self.vapor._at.T)
    p_bubble = Lazy(lambda self: self.liquid._at.p)
    p_dew = Lazy(lambda self: self.vapor._at.p)
    T_sat = Lazy(lambda self: self._array("T"))
    p_sat = Lazy(lambda self: self._array("p"))
    T_melt = Lazy(lambda self: self.liquid._array("T_melt"))
    p_melt = Lazy(lambda self: self.liquid._array("p_melt"))
    M = Lazy(lambda self: self.liquid._array("M"))
    h0 = Lazy(lambda self: self.liquid._array("h0") + 0 * self._array("T"))
    s0 = Lazy(lambda self: self.liquid._array("s0") + 0 * self._array("T") * self._array("p"))
    surface_tension = Lazy(lambda self: self.liquid._array("surface_tension"))
    glide = Lazy(lambda self: self.liquid._array("glide"))

    @Lazy
    def h_fg(self) -> Array:
        return self.vapor._at.h - self.liquid._at.h

    @Lazy
    def dpdT(self) -> Array:
        return self.liquid._surface.vapor_pressure_slope(self.liquid._at, self.vapor._at)

    def _along_curve(self, state: State) -> Array:
        at = state._at
        return at.cv + at.thermal * (state._R * at.thermal - self._array("dpdT") / at.rho) / state._array("_stiffness")

    c_sat_liq = Lazy(lambda self: self._along_curve(self.liquid))
    c_sat_vap = Lazy(lambda self: self._along_curve(self.vapor))
