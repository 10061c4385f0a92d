"""A mixture's states. The general route finds any of them, and the envelope is quicker where it is sure."""

from __future__ import annotations

from copy import copy
from functools import cached_property

import numpy as np

from eosctl.arrays import Array, Codes, Index, Mask
from eosctl.engine import status
from eosctl.engine.blend import general, refusal
from eosctl.engine.blend.boundary import BlendBoundary
from eosctl.engine.blend.branches import HOT, branch_density, likelier_density
from eosctl.engine.blend.critical import critical_points, reducing_point
from eosctl.engine.blend.envelope import Envelope
from eosctl.engine.blend.equilibrium import Equilibrium
from eosctl.engine.blend.general import GeneralRoute
from eosctl.engine.blend.stability import TRACE, UNSTABLE
from eosctl.engine.blend.tp_flash import PhaseFinder
from eosctl.engine.boundary import MARGIN, Boundary, CriticalPoint
from eosctl.engine.composition import Composition
from eosctl.engine.density import density
from eosctl.engine.equations.equation import Equation
from eosctl.engine.equations.mixture import Mixture
from eosctl.engine.equations.pointwise import PointwiseEquation, at_points
from eosctl.engine.request import FlashOptions, InputPair
from eosctl.engine.surface import NO_GLIDE, ROUNDING, Limits, Solver, Surface, TransportBuilder, is_outside
from eosctl.engine.variables import Show, Variables, homogeneous
from eosctl.engine.virial import virials
from eosctl.errors import InputError, StateError

_MANY = 1000  # states, for which it pays to sample where one phase is stable
_ABSENT = 1e-40  # stands for a mole fraction of zero
_SAME_P = 1e-8  # relative; the flashes' own error is below 1e-10
_UNSURE = (status.SECOND_PHASE, status.UNSTABLE, status.NO_SOLUTION)


def mean_range(parts: list[Limits], z: Array) -> Array:
    """T_min, T_max and p_max of a mixture: the means of its components', by mole."""
    return np.asarray(np.array([limits[:3] for limits in parts]).T @ z)


class BlendSurface(Surface):
    """`parts` are the components' own surfaces. `z` has their mole fractions, as one column."""

    has_dome, defect = False, ""  # without an envelope, the tangent-plane test tells the phase

    def __init__(
        self,
        mixture: Mixture,
        z: Array,
        equation: Equation,
        limits: Limits,
        composition: Composition,
        parts: list[Surface],
        build_transport: TransportBuilder,
    ) -> None:
        super().__init__(equation, limits, build_transport)
        self.mixture, self.z, self.composition, self._parts = mixture, z.reshape(len(parts), -1), composition, parts
        self.boundary_is_cheap = z.ndim == 1 and bool(general.is_close_boiling(mixture, self.z)[0])

    @cached_property
    def finder(self) -> PhaseFinder:
        T_min = [part.limits.T_min for part in self._parts]
        return PhaseFinder(Equilibrium(self.mixture, self.z, self.equation), T_min)

    def _trace_boundary(self) -> Boundary:
        T_low = self.limits.T_min * (1 - MARGIN)
        return BlendBoundary(Envelope(self.finder.equilibrium, T_low), self.finder.equilibrium, T_low)

    def shifted(self, dh: float, ds: float) -> BlendSurface:
        """The envelope does not depend on the zero, so it is traced only once."""
        other = copy(self)
        other.equation, other.tables = self.equation.shifted(dh, ds), {}
        other.offsets = self.offsets[0] + dh, self.offsets[1] + ds
        vars(other).pop("finder", None)
        if isinstance(traced := vars(self).get("_traced"), BlendBoundary):
            other._traced = other.boundary = BlendBoundary(traced.envelope, other.finder.equilibrium, traced.lowest[0])
        return other

    def at_compositions(self, composition: Composition) -> PointwiseSurface:
        z = np.maximum(composition.mol, _ABSENT)
        equation = self.mixture.equation(z[:, 0]) if z.shape[1] == 1 else PointwiseEquation(self.mixture, z)
        return self._pointwise(z, equation, composition)

    def _pointwise(self, z: Array, equation: Equation, composition: Composition) -> PointwiseSurface:
        assert self._build_transport
        ranges = mean_range([part.limits for part in self._parts], z)
        limits = Limits(ranges[0].min(initial=np.inf), ranges[1].max(initial=0.0), ranges[2].max(initial=0.0))
        surface = PointwiseSurface(self.mixture, z, equation, limits, composition, self._parts, self._build_transport)
        surface.ranges, surface.warned_of = ranges, self.warned_of
        return surface

    @property
    def envelope(self) -> Envelope | None:
        return self._traced.envelope if isinstance(self._traced, BlendBoundary) else None

    @property
    def _by_envelope(self) -> bool:
        return self.boundary_is_cheap and self.has_boundary

    def flash(
        self, pair: InputPair, x: Array, y: Array, options: FlashOptions, by_boundary: Solver
    ) -> tuple[Variables, Codes]:
        route = GeneralRoute(self, self.finder, self.is_stable if x.size >= _MANY else None)
        # A wide envelope is dear to trace, but less so than a scan for several solutions.
        if pair in general.PAIRS and not (self._by_envelope if pair in general.MONOTONIC else self.has_boundary):
            return route.flash(pair, x, y, options)
        if pair[1] == "q" and not self.has_boundary:
            return Variables.unknown(x.size), np.full(x.size, status.NO_SATURATION, np.int8)
        states, codes = by_boundary(self, pair, x, y, options)
        if pair in general.MONOTONIC and options.phase in (None, "two-phase") and codes.any():
            unsure = np.isin(codes, _UNSURE)
            if pair == ("p", "q") and self.T_boundary_min > self.limits.T_min:
                unsure |= (codes == status.OUT_OF_RANGE) & np.isnan(states.T)
            if (i := unsure.nonzero()[0]).size:
                found, codes[i] = route.flash(pair, x[i], y[i], options)
                states = states._replace(p=states.p.copy())  # it may be the caller's own array
                states.put(i, found)
        return states, codes

    @cached_property
    def _stable_above(self) -> tuple[Array, Array]:
        """Pressures, and up to each a temperature two samples above every sample that has more than one phase."""
        limits, coldest = self.limits, self.equation.T_r / HOT  # above which no glide is narrow enough to be missed
        T = np.geomspace(coldest, max(limits.T_max, 1.1 * coldest), 40)
        p = np.append(np.geomspace(1, 3e5, 7)[:-1], np.geomspace(3e5, max(limits.p_max, 3e7) * (1 + MARGIN), 24))
        found = self.finder.flash(np.tile(T, p.size), p.repeat(T.size))
        fails = (~(found.distance > 0.01)).reshape(p.size, T.size)
        hottest = np.maximum.accumulate(np.where(fails, np.arange(T.size) + 2, 0).max(axis=1))
        return p[:-1], np.append(T, [np.inf, np.inf])[hottest[1:]]  # a region may bulge between two pressures

    def is_stable(self, T: Array, p: Array) -> Mask:
        """Where one phase is known to need no test."""
        pressures, above = self._stable_above
        return np.asarray((p > 0) & (T > np.append(above, np.inf)[np.searchsorted(pressures, p)]))

    @property
    def T_boundary_min(self) -> float:
        return self.envelope.T_low if self.envelope else np.inf

    @cached_property
    def pseudocritical(self) -> CriticalPoint:
        """By one method, whether there is an envelope or not. With a composition for each point, it has arrays."""
        points = critical_points(self.mixture, self.z)
        return CriticalPoint(*(points[:, 0].tolist() if self.z.shape[1] == 1 else points))

    def naming_point(self, at: Variables) -> CriticalPoint:
        """A thin gas is a vapour, and a cold dense phase a liquid, wherever the critical point is."""
        T, p, rho = points = reducing_point(self.mixture, self.z) * np.ones(at.T.size)
        plain = ((at.p < 0.7 * p) & (at.rho < 0.4 * rho)) | ((at.T < 0.9 * T) & (at.rho > 2 * rho))
        if (i := (~plain & np.isnan(at.q) & ~np.isnan(at.T)).nonzero()[0]).size:
            points[:, i] = np.reshape(self.take(i).pseudocritical, (3, -1))
        return CriticalPoint(*points)

    def density_below_boundary(self, T: Array, p: Array, rho: Array) -> Array:
        if (i := (T < self.T_boundary_min).nonzero()[0]).size:
            rho[i] = likelier_density(self.equation, T[i], p[i])[0]
        return rho

    def edges_below_boundary(self, T: Array, edges: Array) -> Array:
        """The liquid at no pressure, and the gas as far as the lowest bubble point's."""
        if self.envelope and (i := (T < self.T_boundary_min).nonzero()[0]).size:
            p = np.full(i.size, self.saturated(np.array([self.T_boundary_min * (1 + 1e-9)]), "p").dense[0])
            edges[:, i] = branch_density(self.equation, T[i], 0 * p, True), p / (self.equation.R * T[i])
        return edges

    def on_true_branch(self, T: Array, rho: Array) -> Mask:
        true, below = np.empty(T.size, bool), T < self.T_boundary_min
        true[~below] = super().on_true_branch(T[~below], rho[~below])
        if below.any():
            at = homogeneous(self.equation, T[below], rho[below])
            roots = [branch_density(self.equation, at.T, at.p, liquid) for liquid in (False, True)]
            true[below] = (np.abs(np.array(roots) - at.rho) <= 1e-6 * at.rho).any(axis=0)
        return true

    def splits(self, at: Variables) -> Array:
        """Of the saturated and two-phase states, and NaN for the others."""
        splits = np.full((self.finder.equilibrium.unknowns, at.T.size), np.nan)
        if (i := (at.q >= 0).nonzero()[0]).size and self.boundary_is_cheap and isinstance(self._traced, BlendBoundary):
            splits[:, i] = self._traced.splits(at.take(i))
            # Where the envelope's liquid is not the stable one, the state has come from the general route.
            other = np.abs(self.finder.equilibrium.states(splits[:, i]).p / at.p[i] - 1) > _SAME_P
            splits[:, i[other & ~self._near_approximate_critical(at.T[i], at.p[i])]] = np.nan
        if (i := ((at.q >= 0) & np.isnan(splits[0])).nonzero()[0]).size:
            splits[:, i] = GeneralRoute(self, self.finder).take(i).splits(at.take(i))
        return splits

    def coexisting(self, at: Variables) -> list[tuple[Surface, Variables]]:
        phases: list[tuple[Surface, Variables]] = []
        for q, c in enumerate(np.split(np.exp(self.splits(at)[2:]), 2)):
            rho = c.sum(axis=0)
            z = np.where(rho > 0, np.maximum(c / rho, TRACE), self.z)
            equation = PointwiseEquation(self.mixture, z, self.equation.R).shifted(*self.offsets)
            phase = homogeneous(equation, at.T + 0 * rho, rho)
            h = phase.h + (at.p - phase.p) / rho  # a liquid's own p magnifies the error in its density
            surface = self._pointwise(z, equation, self.composition.at(z * (self.composition.mol > 0)))
            phases.append((surface, phase._replace(p=at.p + 0 * rho, h=h, q=q + 0 * rho)))
        return phases

    def gradients_inside(self, at: Variables) -> Array:
        splits, along = self.splits(at), self.finder.equilibrium.along
        ln_p, s = (np.array([along(splits, "rho", name, "T")[1], along(splits, "T", name, "rho")[1]]) for name in "ps")
        return np.array([at.p * ln_p, self.equation.R * s])

    def slopes_along(self, at: Variables) -> Array:
        splits = self.splits(at)
        ln_rho, ln_p, s = (self.finder.equilibrium.along(splits, "q_molar", name, "T")[1] for name in ("rho", "p", "s"))
        return np.array([ln_rho, at.p * ln_p, self.equation.R * s])

    def _distance(self, at: Variables) -> Array:
        """Of the phase that comes nearest to forming."""
        splits = np.where(at.q >= 0, self.splits(at), self.finder.single(at.T, np.maximum(at.rho, TRACE)))
        return np.where(np.isnan(splits[0]), np.nan, self.finder.trial(splits, at.p).distance)

    @cached_property
    def _stability_limits(self) -> tuple[Array, Array]:
        """Pressures, and up to each a temperature above every sample that fails, on the envelope or over it."""
        if not (envelope := self.envelope):
            return np.empty(0), np.empty(0)
        top, ceiling = envelope.cricondentherm.T, 1.2 * envelope.cricondenbar.p
        T = np.geomspace(envelope.T_low * (1 + 1e-9), top * (1 - 3e-4), 16)
        T_over = np.append(T, np.geomspace(top, max(self.limits.T_max, 1.1 * top), 6)[1:])
        highest = max(self.limits.p_max * (1 + MARGIN), ceiling)
        isobars = np.unique([ceiling, min(7 * ceiling, highest), highest])
        T_all, p = np.tile(T_over, isobars.size), isobars.repeat(T_over.size)
        places = envelope.crossings("T", T).ravel()
        splits = np.hstack([envelope.splits(places), self.finder.single(T_all, density(self, T_all, p)[0])])
        T_all, p = np.concatenate([T, T, T_all]), np.append(envelope.at(places, "p")[0], p)
        failed = ~(self.finder.trial(splits, p).distance > UNSTABLE)
        failed[: places.size] &= ~envelope.is_rough(places)
        if envelope.is_wide:  # the liquids inside have compositions far from both ends'
            p_inside = np.linspace(p[: T.size], p[T.size : places.size], 5)[1:-1]
            inside = self.boundary.isotherm(np.tile(T, 3)).inside("p", p_inside.ravel())
            failed[inside.i[self._distance(inside.states) < UNSTABLE] % T.size] = True
        hottest = np.array([T_all[failed & (p <= isobar)].max(initial=0.0) for isobar in isobars])
        # Two samples further, since a region may bulge between the pressures that were tried.
        beyond = np.append(T_over, [np.inf, np.inf])[np.searchsorted(T_over, hottest) + 2]
        return isobars, np.where(hottest > 0, beyond, envelope.T_low)

    def _near_approximate_critical(self, T: Array, p: Array) -> Mask:
        """In a box around the part of the envelope that is only approximate."""
        if not (envelope := self.envelope) or not envelope.is_rough(np.zeros(1))[0]:
            return np.zeros(T.size, bool)
        edges = envelope.at(np.linspace(-1, 1, 9) * envelope.bridge, "T", "p")
        low, high = edges.min(axis=1, keepdims=True), edges.max(axis=1, keepdims=True)
        return np.asarray((np.abs(np.array([T, p]) - (low + high) / 2) < high - low).all(axis=0))

    @property
    def why_no_critical_point(self) -> str:
        if self.envelope and self.envelope.has_gap:
            return f"the model has more than two phases near its critical point, at about {self.critical.T:.0f} K"
        return self.why_no_boundary

    def needs_no_stability_test(self, T: float, p: float) -> bool:
        isobars, limits = self._stability_limits
        place = int(isobars.searchsorted(p))
        return (
            place < limits.size
            and T >= limits[place]
            and not self._near_approximate_critical(np.array([T]), np.array([p]))[0]
        )

    def is_unresolved(self, T: Array, p: Array) -> Mask:
        return self._near_approximate_critical(T, p) & bool(self.why_no_critical_point)

    def unstable_to_another_phase(self, at: Variables, among: Mask) -> Index:
        (isobars, limits), splits = self._stability_limits, among & self.is_unresolved(at.T, at.p)
        doubtful = at.T < np.append(limits, np.inf)[np.searchsorted(isobars, at.p)]
        doubtful |= self._near_approximate_critical(at.T, at.p)
        if (i := (among & doubtful & ~splits & (at.rho > 0)).nonzero()[0]).size:
            splits[i] = ~(self._distance(at.take(i)) > UNSTABLE)
        return splits.nonzero()[0]

    def saturation_value(self, at: Variables, name: str, q: int) -> Array:
        """Of two dew points, the thinner."""
        line = "p" if name == "T" else "T"
        level, found = at.value(line), at.T * np.nan
        unknown = level > 0
        if self._by_envelope:
            values, qualities = self._boundary_ends(at, name, "q")
            found = np.where(qualities[q] == q, values[q], np.nan)
            cut = self.T_boundary_min > self.limits.T_min  # it may lie below the envelope's end
            unknown &= cut & np.isnan(found) & (level < 0.8 * getattr(self.critical, line))
        if (i := unknown.nonzero()[0]).size:
            point = GeneralRoute(self, self.finder).take(i).saturated(line, level[i], q)
            found[i] = np.where(self.take(i).range_status(point.T, 0 * point.T), np.nan, point.value(name))
        own = (at.q == q) & ~(np.abs(found / at.value(name) - 1) > NO_GLIDE)
        return np.where(own, at.value(name), found)

    def is_beyond(self, at: Variables, T_edge: Array, sign: int) -> Mask:
        return sign * (at.T - T_edge) > -ROUNDING * at.T

    def vapor_pressure_slope(self, liquid: Variables, vapor: Variables) -> Array:
        """The bubble and dew curves have a slope each."""
        return liquid.T * np.nan

    def why_refused(self, given: dict[str, float], code: int, show: Show) -> str:
        if code == status.SECOND_PHASE and (tuple(given) in general.PAIRS or self.has_boundary):
            return refusal.why_second_phase(self, self.finder, given, show)
        if next(iter(given)) not in ("T", "p"):
            return refusal.why_without_T_or_p(self, given, code, show)
        return refusal.why_on_line(self, given, code, show, self._by_envelope)


class PointwiseSurface(BlendSurface):
    """With a column of `z` for each point, or one for all. It has no envelope, and `limits` are its points' widest."""

    ranges: Array  # T_min, T_max and p_max of each point

    def _trace_boundary(self) -> Boundary:
        raise StateError("each point has its own composition", "no-saturation")

    def take(self, points: Index | slice) -> Surface:
        if (equation := at_points(self.equation, points)) is self.equation:
            return self
        return self._pointwise(self.z[:, points], equation, self.composition.among(points))

    def flash(
        self, pair: InputPair, x: Array, y: Array, options: FlashOptions, by_boundary: Solver
    ) -> tuple[Variables, Codes]:
        if pair not in general.PAIRS:
            raise InputError(
                f"with a composition for each point, T or p must be one of the inputs; got {', '.join(pair)}"
            )
        return GeneralRoute(self, self.finder).flash(pair, x, y, options)

    def range_status(self, T: Array, p: Array) -> Codes:
        return np.asarray(is_outside(T, p, *self.ranges) * np.int8(status.OUT_OF_RANGE))

    def virials(self, T: Array) -> dict[str, Array]:
        """One composition at a time."""
        compositions, which = np.unique(self.z * np.ones(T.size), axis=1, return_inverse=True)
        found: dict[str, Array] = {}
        for k, z in enumerate(compositions.T):
            for name, values in virials(self.mixture.equation(z), T[own := which.ravel() == k]).items():
                found.setdefault(name, T * np.nan)[own] = values
        return found
