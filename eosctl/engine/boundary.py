"""What the flashes need to know of a phase boundary, be it a pure fluid's dome or a blend's envelope."""

from __future__ import annotations

from typing import NamedTuple, Protocol

import numpy as np

from eosctl.arrays import Array
from eosctl.engine.variables import Candidates, Variables

MARGIN = 1e-3  # the boundary and the brackets reach this far (relative) past a limit, so that the limit is inside


class CriticalPoint(NamedTuple):
    T: float
    p: float
    rho: float


class Ends(NamedTuple):
    """A property where a line enters and leaves the two-phase region: in a dome, of the liquid and of the vapour."""

    dense: Array
    thin: Array


class Crossing(Protocol):
    """The two-phase stretches of some isotherms or isobars. One that has none gives NaN, and no states."""

    def ends(self, *names: str) -> list[Ends]:
        """T, p, rho, h, s or u, and for a blend q. `stiffness` is a starting value, for the dense end only."""

    def inside(self, name: str, value: Array) -> Candidates:
        """The saturated and two-phase states that have this value of q, rho, h, s or u. A point may have several."""


class Boundary(Protocol):
    @property
    def critical(self) -> CriticalPoint: ...

    @property
    def cricondentherm(self) -> CriticalPoint:
        """The hottest point, which in a dome is the critical one."""

    @property
    def cricondenbar(self) -> CriticalPoint:
        """The point of the highest pressure."""

    @property
    def highest(self) -> tuple[float, float]:
        """The temperature and the pressure above which there is one phase only."""

    @property
    def lowest(self) -> tuple[float, float]:
        """The temperature and the pressure just below the model's range."""

    @property
    def T_farthest(self) -> float:
        """How far down it can be extrapolated."""

    def isotherm(self, T: Array) -> Crossing: ...

    def isobar(self, p: Array, extrapolate: bool) -> Crossing: ...

    def isentrope(self, h: Array, s: Array, extrapolate: bool) -> Candidates:
        """The two-phase states at h and s."""

    def quality_line(self, name: str, value: Array, quality: str, q: Array, extrapolate: bool) -> Candidates:
        """The states that have this rho, h, s or u, and this `quality`: q or q_molar. Often there are several."""


class _NoCrossing(NamedTuple):
    size: int

    def ends(self, *names: str) -> list[Ends]:
        return [Ends(*np.full((2, self.size), np.nan)) for _ in names]

    def inside(self, name: str, value: Array) -> Candidates:
        return Candidates(np.empty(0, np.intp), Variables.unknown(0))


class NoBoundary(NamedTuple):
    """For a model of the vapour alone, or a broken one: to the solvers every state is a supercritical one."""

    lowest: tuple[float, float]
    T_farthest: float
    critical: CriticalPoint = CriticalPoint(0.0, 0.0, 0.0)
    cricondentherm: CriticalPoint = CriticalPoint(0.0, 0.0, 0.0)
    cricondenbar: CriticalPoint = CriticalPoint(0.0, 0.0, 0.0)
    highest: tuple[float, float] = (0.0, 0.0)

    def isotherm(self, T: Array) -> Crossing:
        return _NoCrossing(T.size)

    def isobar(self, p: Array, extrapolate: bool) -> Crossing:
        return _NoCrossing(p.size)

    def isentrope(self, h: Array, s: Array, extrapolate: bool) -> Candidates:
        return _NoCrossing(0).inside("s", s)

    def quality_line(self, name: str, value: Array, quality: str, q: Array, extrapolate: bool) -> Candidates:
        return _NoCrossing(0).inside("q", q)
