"""All that `state`, `sat`, `batch`, `verify` and `deviations` ask of what they compute.

A substance may have any number of inputs, and need not have a molar mass. Only the abstract members must be supplied.
"""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from enum import Enum, auto
from functools import cached_property
from typing import TYPE_CHECKING, NamedTuple, Self

import numpy as np

from eosctl.arrays import Array, Codes, Index, Mask
from eosctl.engine.composition import Composition
from eosctl.engine.request import FlashOptions
from eosctl.engine.variables import Show
from eosctl.errors import FluidError, InputError
from eosctl.messages import note
from eosctl.substances.fluid_file.records import Identity
from eosctl.tables.units import PER_KILOGRAM, SI, Basis, Unit

if TYPE_CHECKING:
    from eosctl.tables.vocabulary import Vocabulary

Rounding = Callable[[str, Index], Array]  # a bound on half the last digit of an input at some points, in SI


class Inputs(NamedTuple):
    """What is known of some points. The last two tell which phase each is in, where its inputs leave a doubt."""

    size: int
    given: Mapping[str, Array]  # NaN where a point has no value
    units: Mapping[str, Unit] = {}  # of those that are not in SI
    liquid: Array | None = None  # by a label: 1 for a liquid, 0 for a vapour, and NaN for none
    measured: tuple[str, Array] | None = None  # a property, and its values in SI

    def in_si(self, names: Iterable[str], points: Index | slice, basis: Basis) -> Inputs:
        """Some of the inputs, at the points whose basis that is."""
        given = {name: self.given[name][points] for name in names}
        given |= {name: unit.to_si(given[name], basis) for name, unit in self.units.items() if name in given}
        liquid = None if self.liquid is None else self.liquid[points]
        measured = self.measured and (self.measured[0], self.measured[1][points])
        return Inputs(self.size if isinstance(points, slice) else points.size, given, {}, liquid, measured)


class Flag(Enum):
    """What a label or a measured value has made of a point."""

    MISLABELLED = auto()  # it is not in the phase that its label names
    METASTABLE = auto()  # it is taken as measured, though the model would form another phase
    OTHER_EDGE = auto()  # a retrograde dew point, where the model has a bubble point
    FAR_FROM_STABLE = auto()  # so much so that its T or p may be wrong
    JUST_CRITICAL = auto()  # it is saturated just above the critical point, and is taken at that


class Solution(ABC):
    """The states of some points. One that fails has its status, and raises nothing."""

    codes: Codes  # each point's place in `status.WORDS`
    flags: Mapping[Flag, Mask] = {}

    @abstractmethod
    def values(self, name: str, unit: Unit = SI) -> Array:
        """NaN where there is none. Those of `phase` are words."""

    @abstractmethod
    def why(self, point: int, names: Collection[str], show: Show) -> str:
        """Why a point has failed, or lacks one of these results."""

    def require(self, names: Collection[str]) -> None:  # noqa: B027 (most have none)
        """Refuses a question that can have only empty answers."""

    def codes_for(self, names: Collection[str]) -> Codes:
        """Some results have a range of their own."""
        return self.codes

    def remarks(self, names: Collection[str], system: str) -> Iterator[str]:
        """What a user who asks for these results is to be told."""
        return iter(())

    def uncertainty(self, name: str) -> Array:
        """As its source states it, in percent."""
        return np.full(self.codes.size, np.nan)

    def undecided(self, roundings: Sequence[Rounding]) -> Index:
        """The points whose phase the rounding of their inputs decides. The bounds are ever tighter, and dearer."""
        return np.empty(0, np.intp)


class Substance(ABC):
    identity: Identity
    name: str  # of the model
    label: str  # FLUID:MODEL

    @abstractmethod
    def vocabularies(self) -> Mapping[str, Vocabulary]:
        """By their kinds."""

    @abstractmethod
    def solve(self, kind: str, inputs: Inputs, options: FlashOptions) -> Solution:
        """The inputs are in SI, and are one of that kind's sets. An InputError is of them all, never of one point."""

    @abstractmethod
    def footnotes(self, names: Collection[str]) -> list[str]:
        """For a table of these results: its source, and any convention that they depend on."""

    @property
    def basis(self) -> Basis:
        """What turns units of mass into its SI. With a composition for each point, it has arrays."""
        return PER_KILOGRAM

    @cached_property
    def composition(self) -> Composition:
        return Composition.pure(self.identity.name)

    def at(self, composition: Composition) -> Self:
        """A mixture at other fractions, which may differ from point to point."""
        return self

    @property
    def has_glide(self) -> bool:
        """Whether its bubble and dew points may differ, so that it has no one vapour pressure."""
        return self.composition.is_mixture

    def kind_of(self, name: str, inputs: Collection[str]) -> str:
        """The kind of question that it is to ask for this result at these inputs."""
        return "state"

    def branches(self, inputs: Collection[str]) -> Mapping[str, str]:
        """The states beside the stable one that these inputs may have: what each is called, and its `phase` option."""
        return {}

    def lacks(self, names: Iterable[str]) -> str:
        """Why one of these results cannot be had at any state; empty if all can."""
        return ""

    def estimates(self, names: Iterable[str]) -> list[str]:
        """A sentence on each of these results that is only an estimate."""
        return []

    @property
    def cautions(self) -> list[str]:
        """What a user is to be told on each use."""
        return []

    def states_uncertainty(self, name: str) -> bool:
        return False

    def is_beyond_range(self, T: Array, p: Array) -> Mask:
        """Also of states that it cannot solve for."""
        return np.zeros(T.size, bool)

    def is_near_critical(self, T: Array, rho: Array) -> Mask:
        """Where a small error in pressure is a large one in density."""
        return np.zeros(T.size, bool)

    # The rest follows from those.

    def vocabulary(self, kind: str = "state") -> Vocabulary:
        if kind not in (known := self.vocabularies()):
            raise InputError(f"{self.identity.name} has no {kind}")
        return known[kind]

    def among(self, points: Index | slice) -> Self:
        """For some of its points, if each has its own composition."""
        composition = self.composition.among(points)
        return self if composition is self.composition else self.at(composition)

    def at_points(self, z: Array | None) -> Self:
        """At its components' mole fractions, a column for each point."""
        return self if z is None else self.at(self.composition.at(z))

    def system(self, name: str) -> str:
        """The system of units to use when this one is asked for."""
        return "mass" if name == "molar" and self.basis is PER_KILOGRAM else name

    def require(self, names: Collection[str]) -> None:
        """Refuses a result that it lacks, and notes an estimate."""
        if problem := self.lacks(names):
            raise FluidError(problem)
        for sentence in self.estimates(names):
            note(sentence)

    def formatter(self, system: str, units: Mapping[str, Unit] = {}, digits: int = 7) -> Show:
        """Writes an SI value in the system's unit, unless `units` has one for it or for its kind: T_sat's serves T."""
        quantity = self.vocabulary().quantity
        by_kind = {quantity(name).kind: unit for name, unit in units.items()}

        def show(name: str, value: float) -> str:
            unit = units.get(name) or by_kind.get(quantity(name).kind) or quantity(name).unit(self.system(system))
            return f"{unit.from_si(value, self.basis):.{digits}g} {unit.label}".strip()

        return show
