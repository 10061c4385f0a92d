"""The states in which a mixture was measured, where no envelope tells them, as with a composition for each point."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from eosctl.arrays import Array, Mask
from eosctl.engine import interface, status
from eosctl.engine.blend.general import GeneralRoute
from eosctl.engine.blend.surface import BlendSurface
from eosctl.engine.request import FlashOptions
from eosctl.engine.state import State
from eosctl.engine.virial import virials
from eosctl.substances.pure.model import Model

_FAR = 0.1  # relative: only a stable phase that misses a measured value by more may be the wrong phase


def surface_of(model: Model) -> BlendSurface:
    assert isinstance(model.surface, BlendSurface)
    return model.surface


def quality_of(name: str) -> int:
    """1 for what is measured at a dew point: the vapour's properties, and the composition of the liquid that forms."""
    return int(name.endswith(("_dew", "_vap")) or name.startswith("x_"))


class Edge(NamedTuple):
    """Bubble or dew points."""

    surface: BlendSurface
    splits: Array

    def state(self) -> State:
        at = self.surface.finder.states(self.splits)
        outside = np.minimum(self.surface.range_status(at.T, at.p), status.EXTRAPOLATED)
        return State(
            self.surface, at, np.where(np.isnan(at.T), status.NO_SOLUTION, outside).astype(np.int8), at.T.shape
        )

    def value(self, name: str, state: State) -> Array:
        """Of `p_bubble`, `rho_liq`, `y_R32` and their kin."""
        if name.startswith(("x_", "y_")):
            c = np.exp(self.surface.finder.equilibrium.concentrations(self.splits)[:, int(name[0] == "y")])
            return np.asarray(c[self.surface.composition.names.index(name[2:])] / c.sum(axis=0))
        return np.asarray(getattr(state, name if name == "surface_tension" else name.rpartition("_")[0]))


def measured_edge(model: Model, name: str, given: dict[str, Array], values: Array) -> tuple[Edge, Mask]:
    """Also which of them are unstable to a further phase."""
    surface, ((line, level),) = surface_of(model), given.items()
    near = values if name[:2] in ("p_", "T_") else values * np.nan
    splits, unstable = GeneralRoute(surface, surface.finder).nearest_edge(line, level, quality_of(name), near)
    return Edge(surface, splits), unstable


def measured_phase(model: Model, name: str, given: dict[str, Array], values: Array, label: Array) -> tuple[State, Mask]:
    """The stable state at T and p, unless a metastable phase is plainly the one that was measured; and where one is.

    `label` is 1 for a liquid, 0 for a vapour and NaN if the file does not say.
    """

    def miss(state: State) -> Array:
        return np.asarray(np.nan_to_num(np.abs(getattr(state, name) / values - 1), nan=np.inf))

    stable = interface.solve(model.fluid, given, FlashOptions(True))
    if not (doubtful := (stable.q >= 0) | (miss(stable) > _FAR)).any():
        return stable, doubtful
    liquid, vapor = (interface.solve(model.fluid, given, FlashOptions(True, phase)) for phase in ("liquid", "vapor"))
    by_label = (label == 1) & (miss(liquid) < _FAR) | (label == 0) & (miss(vapor) < _FAR)
    own = interface.either(np.where(by_label, label == 1, miss(liquid) < miss(vapor)), liquid, vapor)
    metastable = doubtful & (miss(own) < np.minimum(miss(stable), 0.5)) & ~(np.abs(own.rho / stable.rho - 1) < 1e-6)
    return interface.either(metastable, own, stable), metastable


def mixture_virials(model: Model, name: str, T: Array) -> Array:
    """One composition at a time."""
    surface, values = surface_of(model), T * np.nan
    compositions, which = np.unique(surface.z + 0 * T, axis=1, return_inverse=True)
    for k, z in enumerate(compositions.T):
        values[which.ravel() == k] = virials(surface.mixture.equation(z), T[which.ravel() == k])[name]
    return values
