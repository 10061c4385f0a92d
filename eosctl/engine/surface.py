"""An equation with its range and its phase boundary: the states that exist, and those that the model covers.

This is where a pure fluid and a mixture meet. `PureSurface` and `BlendSurface` supply the abstract members.
"""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from eosctl.arrays import Array, Codes, Index, Mask
from eosctl.engine import status
from eosctl.engine.boundary import MARGIN, Boundary, CriticalPoint, Ends, NoBoundary
from eosctl.engine.composition import Composition
from eosctl.engine.equations.equation import Equation
from eosctl.engine.equations.melting import MeltingLine
from eosctl.engine.request import FlashOptions, InputPair
from eosctl.engine.transport_values import Transport
from eosctl.engine.variables import FLAT, Show, Variables, homogeneous, stiffness
from eosctl.errors import StateError

Solver = Callable[["Surface", InputPair, Array, Array, FlashOptions], tuple[Variables, Codes]]
TransportBuilder = Callable[["Surface"], Transport]
SATURATION_BAND = 1e-7  # T and p this close (relative) to saturation do not tell the phase
NO_GLIDE = 1e-8  # relative; less than shows in seven digits
ROUNDING = 1e-9  # a limit is still met after a change of units, or a flash
CONVERSION = 1e-12  # the rounding of a change of units
_BEYOND_P_MAX = 30  # extrapolation searches up to this multiple of the pressure limit
_ON_CURVE = 1e-6  # a pressure this close to saturation is that of a saturated state
_CRITICAL_P = 1e-7  # p changes some ten times as fast as T there, and is printed to fewer digits


class Limits(NamedTuple):
    T_min: float
    T_max: float
    p_max: float
    melting: MeltingLine | None = None
    vapor_of: tuple[str, Surface] | None = None  # for a vapour-only model: whose vapour pressure bounds it
    # As printed in the source. They count as inside, though rounding may put them just off the equation's curve.
    T_critical: float = np.nan
    p_critical: float = np.nan
    p_triple: float = np.nan

    @property
    def T_coldest(self) -> float:
        """Under pressure, water stays liquid below T_min, down to where its falling melting line ends."""
        ice = self.melting.falling if self.melting else None
        return min(self.T_min, ice.T_max) if ice else self.T_min


def is_outside(T: Array, p: Array, T_min: Array | float, T_max: Array | float, p_max: Array | float) -> Mask:
    return (T < T_min * (1 - ROUNDING)) | (T > T_max * (1 + ROUNDING)) | (p > p_max * (1 + ROUNDING))


def prints_as(x: Array, value: float, fewest: int) -> Mask:
    """Whether each x is `value` rounded to some number of digits, `fewest` or more."""
    printed = np.array([float(f"{value:.{digits}g}") for digits in range(fewest, 11)])
    same: Mask = (np.abs(x[:, None] - printed) <= CONVERSION * printed).any(axis=1)
    return same


class Surface(ABC):
    """Its *boundary* encloses the two-phase states. A pure fluid's is a *dome*, and a blend's an *envelope*."""

    composition = Composition.pure("the fluid")  # until its model names it
    offsets = (0.0, 0.0)  # what `shifted` has added to h and s
    boundary_is_cheap = True  # True of a dome and of a narrow envelope; any other is not to be traced lightly

    def __init__(self, equation: Equation, limits: Limits, build_transport: TransportBuilder | None = None) -> None:
        self.equation, self.limits, self._build_transport = equation, limits, build_transport
        self.warned_of: set[str] = set()  # the estimates that the user has been told of
        self.tables: dict[Any, Any] = {}  # the flashes' tables of starting values, built on first use

    @abstractmethod
    def _trace_boundary(self) -> Boundary: ...

    @abstractmethod
    def shifted(self, dh: float, ds: float) -> Surface: ...

    @property
    @abstractmethod
    def has_dome(self) -> bool:
        """Whether it is a pure fluid, and has its boundary. Most of the quick solvers need that."""

    @property
    @abstractmethod
    def defect(self) -> str:
        """Why no state's phase can be told; empty if all is well."""

    @property
    @abstractmethod
    def pseudocritical(self) -> CriticalPoint:
        """The point from which the phases take their names: the critical point, where there is one."""

    @property
    @abstractmethod
    def T_boundary_min(self) -> float:
        """Below this temperature there may be two phases that the boundary does not show."""

    @abstractmethod
    def density_below_boundary(self, T: Array, p: Array, rho: Array) -> Array:
        """The densities at T and p, replaced by those of the stable phase below that temperature."""

    @abstractmethod
    def edges_below_boundary(self, T: Array, edges: Array) -> Array:
        """Likewise the densities at which the liquid's and the vapour's stretches of isotherms end."""

    @abstractmethod
    def unstable_to_another_phase(self, at: Variables, among: Mask) -> Index:
        """The states in which a phase would form that the boundary does not know of."""

    @abstractmethod
    def flash(
        self, pair: InputPair, x: Array, y: Array, options: FlashOptions, by_boundary: Solver
    ) -> tuple[Variables, Codes]:
        """`by_boundary` is the flashes' own way, for which a mixture has another."""

    @abstractmethod
    def coexisting(self, at: Variables) -> list[tuple[Surface, Variables]]:
        """The liquid and the vapour of saturated and two-phase states; NaN for the others."""

    @abstractmethod
    def gradients_inside(self, at: Variables) -> Array:
        """Of p and of s in two-phase states: each against ln T and against ln rho."""

    @abstractmethod
    def slopes_along(self, at: Variables) -> Array:
        """Of ln rho, p and s against ln T, for states that are saturated and stay so."""

    @abstractmethod
    def saturation_value(self, at: Variables, name: str, q: int) -> Array:
        """T at each state's p, or p at its T, of the bubble (0) or dew (1) point."""

    @abstractmethod
    def is_beyond(self, at: Variables, T_edge: Array, sign: int) -> Mask:
        """Whether each state has a superheat (1) or a subcooling (-1), counted from T_edge."""

    @abstractmethod
    def vapor_pressure_slope(self, liquid: Variables, vapor: Variables) -> Array: ...

    @abstractmethod
    def why_refused(self, given: dict[str, float], code: int, show: Show) -> str:
        """The causes that are peculiar to this kind of fluid; empty where the common words will do."""

    def needs_no_stability_test(self, T: float, p: float) -> bool:
        """Whether one state outside the boundary is known to be stable."""
        return True

    def take(self, points: Index | slice) -> Surface:
        """For some points, if it has a composition for each."""
        return self

    def at_compositions(self, composition: Composition) -> Surface:
        """Of the same components."""
        return self

    def naming_point(self, at: Variables) -> CriticalPoint:
        """`pseudocritical`, or for each state any point that gives it the same name."""
        return self.pseudocritical

    def virials(self, T: Array) -> dict[str, Array]:
        from eosctl.engine.virial import virials

        return virials(self.equation, T)

    @cached_property
    def transport(self) -> Transport:
        return self._build_transport(self) if self._build_transport else Transport()

    @cached_property
    def _traced(self) -> Boundary | str:
        if self.limits.vapor_of:
            return ""
        try:
            with np.errstate(all="ignore"):
                return self._trace_boundary()
        except StateError as error:
            return str(error)

    @cached_property
    def boundary(self) -> Boundary:
        low = self.limits.T_min * (1 - MARGIN)
        return NoBoundary((low, 0.0), 0.5 * low) if isinstance(self._traced, str) else self._traced

    @property
    def has_boundary(self) -> bool:
        """False for a model of the vapour alone, for a broken one, and for a blend whose envelope does not close."""
        return not isinstance(self._traced, str)

    @property
    def why_no_boundary(self) -> str:
        """Why an equation that should have a boundary has none; empty if all is well."""
        return self._traced if isinstance(self._traced, str) else ""

    @property
    def why_no_critical_point(self) -> str:
        """Why there is none, if that is so."""
        return self.why_no_boundary

    @property
    def critical(self) -> CriticalPoint:
        """Zeros where there is no boundary."""
        return self.boundary.critical

    def saturated(self, T: Array, name: str) -> Ends:
        """p, rho, h, s or u where each isotherm meets the boundary."""
        return self.boundary.isotherm(T).ends(name)[0]

    def _boundary_ends(self, at: Variables, name: str, *more: str) -> list[Ends]:
        """T on the states' isobars, or p on their isotherms, where those meet the boundary within the range."""
        coldest = self.limits.T_min * (1 - ROUNDING)
        if name == "p":
            return self.boundary.isotherm(np.where(at.T >= coldest, at.T, np.nan)).ends("p", *more)
        T, *others = self.boundary.isobar(at.p, False).ends("T", *more)
        return [Ends(*np.where(np.array(T) < coldest, np.nan, T)), *others]

    def at_density(self, T: Array, rho: Array) -> Variables:
        """In one phase or two."""
        wet = self.boundary.isotherm(T).inside("rho", rho)
        if not wet.i.size:
            return homogeneous(self.equation, T, rho)
        states, dry = Variables(*np.empty((len(Variables._fields), T.size))), wet.others(T.size)
        states.put(*wet)
        states.put(dry, homogeneous(self.equation, T[dry], rho[dry]))
        return states

    def T_span(self, extrapolate: bool) -> tuple[float, float]:
        """The temperatures to search: the range, or as far beyond it as extrapolation goes."""
        if extrapolate:
            return self.boundary.T_farthest, 10 * self.limits.T_max
        return self.boundary.lowest[0], max(self.limits.T_max, self.boundary.highest[0]) * (1 + MARGIN)

    def p_top(self, extrapolate: bool) -> float:
        """Likewise the highest pressure."""
        return self.limits.p_max * (_BEYOND_P_MAX if extrapolate else 1 + MARGIN)

    def isotherm_top(self, T: Array, extrapolate: bool) -> Array:
        """The same on each isotherm, where the melting line may come first."""
        return np.minimum(
            np.full(T.size, np.inf) if extrapolate else self.p_ceiling(T * (1 + MARGIN)), self.p_top(extrapolate)
        )

    def p_ceiling(self, T: Array) -> Array:
        """The melting pressure, or the vapour pressure that bounds a vapour-only model; infinite where none is."""
        if self.limits.vapor_of:
            other = self.limits.vapor_of[1]
            return np.where(T < other.critical.T, np.fmax(other.saturated(T, "p").thin, 0), np.inf)
        return self.limits.melting(T) if self.limits.melting else np.full(T.size, np.inf)

    @cached_property
    def melting_floor(self) -> tuple[Array, Array]:
        """Pressures, and at each a temperature just below the lowest in range."""
        T = np.geomspace(self.limits.T_coldest, self.limits.T_max, 1024)
        p = self.p_ceiling(T)
        known = np.isfinite(p)
        return np.maximum.accumulate(np.append(0.0, p[known])), np.append(T[0], T[known]) * (1 - MARGIN)

    def T_floor(self, p: Array) -> Array:
        """Just below the lowest temperature in range at each pressure."""
        floor: Array = np.maximum(np.interp(p, *self.melting_floor), self.T_span(False)[0])
        if self.limits.melting and (ice := self.limits.melting.falling):
            T = np.linspace(self.limits.T_min, ice.T_max, 64)
            return np.maximum(floor, np.interp(p, ice.pressure(T), T) * (1 - MARGIN))
        return floor

    def T_melting(self, p: Array) -> Array:
        """NaN where no line is known, and below the triple point's pressure."""
        if not self.limits.melting:
            return np.full(p.size, np.nan)
        T = self.limits.melting.temperature(p)
        with np.errstate(invalid="ignore"):  # above the critical point
            p_sat = self.saturated(T, "p").dense
        return np.where(p < p_sat * (1 - MARGIN), np.nan, T)

    def p_melting(self, T: Array, p: Array) -> Array:
        """Below its triple point water melts at two pressures; this is the one on the side of p."""
        melting = self.limits.melting
        if not melting:
            return np.full(T.size, np.nan)
        found = melting(T)
        if ice := melting.falling:
            i = ((T <= ice.T_min) & (T >= ice.T_max) & (p < ice.pressure(np.array([ice.T_max])))).nonzero()[0]
            found[i] = ice.pressure(T[i])
        return np.where(np.isfinite(found), found, np.nan)

    def range_status(self, T: Array, p: Array) -> Codes:
        limits = self.limits
        outside = is_outside(T, p, *limits[:3])
        if (i := outside.nonzero()[0]).size:
            outside[i] = ~self.at_fixed_point(T[i], p[i])
        codes = outside * np.int8(status.OUT_OF_RANGE)
        if i.size and limits.melting and (ice := limits.melting.falling):
            i = i[outside[i] & (T[i] < limits.T_min) & (T[i] >= ice.T_max * (1 - ROUNDING)) & (p[i] <= limits.p_max)]
            i = i[p[i] > self.saturated(T[i], "p").dense * (1 + _ON_CURVE)]  # the vapour stays out of range
            outside[i] = p[i] < ice.pressure(T[i] * (1 + ROUNDING))
            codes[i] = np.where(outside[i], status.SOLID, status.OK)
        if limits.vapor_of:
            codes[p > self.p_ceiling(T) * (1 + ROUNDING)] = status.VAPOR_ONLY
        elif limits.melting and (i := (p > self.p_ceiling(T * (1 + ROUNDING))).nonzero()[0]).size:
            # Melting lines pass near the equation's triple point, not through it: saturated states are never solid.
            i = i[~outside[i] & ~(p[i] <= self.saturated(T[i], "p").dense * (1 + _ON_CURVE))]
            codes[i] = status.SOLID
        return codes

    def at_fixed_point(self, T: Array, p: Array) -> Mask:
        """The critical point, and the triple point by its printed pressure."""
        critical = (np.abs(T - self.critical.T) <= ROUNDING * T) & (np.abs(p - self.critical.p) <= _CRITICAL_P * p)
        triple = np.abs(T / self.limits.T_min - 1) < MARGIN
        if triple.any():
            own = self.saturated(np.array([self.limits.T_min]), "p").thin[0]
            triple &= prints_as(p, own, 3) | (np.abs(p - self.limits.p_triple) <= ROUNDING * p)
        result: Mask = critical | triple
        return result

    @cached_property
    def safe_densities(self) -> tuple[Array, Array]:
        """Temperatures, and between each two a density up to which pressure rises without a turn."""
        T = np.geomspace(*self.T_span(False), 25)
        start = np.nan_to_num(self.saturated(T, "rho").dense)
        rho = np.linspace(start, 3 * max(start[0], self.equation.rho_r), 65, axis=1)[:, 1:]
        rising = stiffness(self.equation, self.equation.T_r / T[:, None], rho / self.equation.rho_r) > -FLAT
        last = np.cumprod(rising, axis=1).sum(axis=1) - 2
        safe = np.where(last >= 0, rho[np.arange(T.size), last], 0.0)
        return T, np.concatenate([[0.0], np.minimum(safe[:-1], safe[1:]), [0.0]])

    def safe_density(self, T: Array) -> Array:
        nodes, safe = self.safe_densities
        place = np.log(T * (1 / nodes[0])) * ((nodes.size - 1) / np.log(nodes[-1] / nodes[0])) + 1
        density: Array = safe.take(place.astype(np.intp), mode="clip")
        return density

    def rises(self, T: Array, start: Array, rho: Array) -> Mask:
        """Whether pressure rises with density all the way between two densities."""
        path = np.linspace(start, rho, 33, axis=1)[:, 1:] / self.equation.rho_r
        rising: Mask = (stiffness(self.equation, self.equation.T_r / T[:, None], path) > -FLAT).all(axis=1)  # type: ignore[assignment]
        return rising

    def on_true_branch(self, T: Array, rho: Array) -> Mask:
        """For states outside the dome: False beyond a false loop of the equation at high density."""
        true = ~(rho > self.safe_density(T))
        if (i := (~true).nonzero()[0]).size:
            liquid = self.saturated(T[i], "rho").dense
            true[i] = (rho[i] < liquid) | self.rises(T[i], np.nan_to_num(liquid), np.maximum(rho[i], 1e-30))
        return true
