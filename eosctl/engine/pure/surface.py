"""A pure fluid's surface. Its boundary is a dome, which tells the phase of every state."""

from __future__ import annotations

from typing import cast

import numpy as np

from eosctl.arrays import Array, Codes, Index, Mask
from eosctl.engine.boundary import Boundary, CriticalPoint
from eosctl.engine.pure.dome import Dome
from eosctl.engine.request import FlashOptions, InputPair
from eosctl.engine.surface import Solver, Surface
from eosctl.engine.variables import Show, Variables


class PureSurface(Surface):
    T_boundary_min = 0.0

    def _trace_boundary(self) -> Boundary:
        return Dome(self.equation, self.limits.T_coldest)

    def shifted(self, dh: float, ds: float) -> PureSurface:
        other = PureSurface(self.equation.shifted(dh, ds), self.limits, self._build_transport)
        other.composition = self.composition
        other.offsets = self.offsets[0] + dh, self.offsets[1] + ds
        return other

    @property
    def has_dome(self) -> bool:
        return self.has_boundary

    @property
    def defect(self) -> str:
        return self.why_no_boundary

    @property
    def pseudocritical(self) -> CriticalPoint:
        return self.critical

    def density_below_boundary(self, T: Array, p: Array, rho: Array) -> Array:
        return rho

    def edges_below_boundary(self, T: Array, edges: Array) -> Array:
        return edges

    def unstable_to_another_phase(self, at: Variables, among: Mask) -> Index:
        return np.empty(0, np.intp)

    def flash(
        self, pair: InputPair, x: Array, y: Array, options: FlashOptions, by_boundary: Solver
    ) -> tuple[Variables, Codes]:
        return by_boundary(self, pair, x, y, options)

    def coexisting(self, at: Variables) -> list[tuple[Surface, Variables]]:
        T = np.where(at.q >= 0, np.minimum(at.T, self.critical.T), np.nan)
        phases = [Variables.unknown(T.size) for _ in range(2)]
        for q, phase in enumerate(phases):
            phase.put(*self.boundary.isotherm(T).inside("q", 0 * T + q))
        return [(self, phase) for phase in phases]

    def gradients_inside(self, at: Variables) -> Array:
        return cast(Dome, self.boundary).gradients_inside(at)

    def slopes_along(self, at: Variables) -> Array:
        return cast(Dome, self.boundary).slopes_along(at)

    def saturation_value(self, at: Variables, name: str, q: int) -> Array:
        return np.where(at.q >= 0, at.value(name), self._boundary_ends(at, name)[0][q])

    def is_beyond(self, at: Variables, T_edge: Array, sign: int) -> Mask:
        """A metastable state has one too, which is negative."""
        return sign * (self.critical.rho - at.rho) > 0

    def vapor_pressure_slope(self, liquid: Variables, vapor: Variables) -> Array:
        """Clapeyron's equation; at the critical point, the slope of the isochore."""
        slope = (vapor.s - liquid.s) / (1 / vapor.rho - 1 / liquid.rho)
        return np.where(liquid.rho == vapor.rho, self.equation.R * liquid.rho * liquid.thermal, slope)

    def why_refused(self, given: dict[str, float], code: int, show: Show) -> str:
        return ""
