"""What a fluid is made of: its components, the names that they answer to, and their fractions.

Typed mixtures, `z_NAME` on the command line, columns of fractions and Python's `z` all come through `given`.
"""

from __future__ import annotations

from collections.abc import Callable, Collection, Mapping, Sequence

import numpy as np

from eosctl.arrays import Array, Index, Mask
from eosctl.errors import FluidError, InputError

SLACK = 0.01  # fractions that miss the whole by no more are scaled to it
_ROUNDING = 1e-12
Unserved = Callable[[Array], dict[int, str]]  # from mole fractions to the points that a model cannot serve, and why


class Composition:
    """`mol` and `mass` have a row for each component, and a column for each point or one for all.

    It is *open* if each point has yet to give the fractions of its `parts`. Those are the fluids that were named, and
    may be blends. Equal shares stand in until then, and at the points whose fractions are no composition.
    """

    faults: Mapping[int, str] = {}  # why a point's fractions are no composition
    scaled = 0  # how many points' fractions missed the whole a little

    def __init__(
        self,
        fluid: str,
        names: Sequence[str],  # of the pure components
        M: Array,
        mol: Array,
        mass: Array,
        own_name: Callable[[str], str] = str,  # of a component or a part, from any of its names; empty for any other
        parts: Mapping[str, Array] = {},  # each one's mole fractions of the components
        unserved: Unserved | None = None,
    ) -> None:
        self.fluid, self.names, self.M, self.own_name = fluid, names, M, own_name
        self.mol, self.mass, self.parts, self.unserved = mol, mass, parts, unserved

    @staticmethod
    def pure(name: str) -> Composition:
        return Composition(name, [name], np.ones(1), np.ones((1, 1)), np.ones((1, 1)))

    @staticmethod
    def open(
        fluid: str,
        M: Mapping[str, float],
        parts: Mapping[str, Array],
        own_name: Callable[[str], str],
        unserved: Unserved | None,
    ) -> Composition:
        """`M` has the components' molar masses."""
        equal = np.full((len(M), 1), 1 / len(M))
        return Composition(fluid, list(M), np.array([*M.values()]), equal, equal, own_name, parts, unserved)

    @property
    def is_mixture(self) -> bool:
        return len(self.names) > 1

    @property
    def is_open(self) -> bool:
        return bool(self.parts)

    @property
    def shares(self) -> dict[str, tuple[float, float]]:
        """Each component's fraction by mole and by mass, where all points have the same."""
        return dict(zip(self.names, zip(self.mol[:, 0].tolist(), self.mass[:, 0].tolist(), strict=True), strict=True))

    def _with(self, mol: Array, mass: Array, parts: Mapping[str, Array] = {}) -> Composition:
        return Composition(self.fluid, self.names, self.M, mol, mass, self.own_name, parts, self.unserved)

    def opened(self) -> Composition:
        """With its components as its parts."""
        return self._with(self.mol, self.mass, dict(zip(self.names, np.eye(len(self.names)), strict=True)))

    def require_all(self) -> None:
        """For what takes every composition, and so is given none."""
        if self.unserved and (why := self.unserved(np.full_like(self.mol[:, :1], 1 / len(self.names)))):
            raise FluidError(f"{self.fluid}: {why[0]}")

    def at(self, mol: Array) -> Composition:
        """With these mole fractions of the components."""
        mass = mol * self.M[:, None]
        return self._with(mol, mass / mass.sum(axis=0))

    def among(self, points: Index | slice) -> Composition:
        """For some points. If they are all alike, one column serves."""
        if self.mol.shape[1] == 1:
            return self
        mol, mass = self.mol[:, points], self.mass[:, points]
        if (mol == mol[:, :1]).all():
            return self._with(mol[:, :1], mass[:, :1])
        return self if isinstance(points, slice) and mol.shape == self.mol.shape else self._with(mol, mass)

    def fraction(self, key: str, by_mass: bool) -> Array:
        """Of the component that `z_NAME`, `x_NAME` or `y_NAME` means."""
        if not self.is_mixture:
            raise InputError(f"{self.fluid} is a pure fluid, so it has no {key}")
        if (name := self.own_name(key[2:])) not in self.names:
            raise InputError(f"{self.fluid} has no component {key[2:]!r}; they are {', '.join(self.names)}")
        return np.asarray((self.mass if by_mass else self.mol)[self.names.index(name)])

    def parts_for(self, names: Collection[str]) -> Mapping[str, Array]:
        """The parts, unless these own names are of the components, as nitrogen is in Air/Water."""
        return self.parts if set(names) <= set(self.parts) else self.opened().parts

    def may_mean_components(self, aliases: Collection[str]) -> bool:
        """Whether the fractions of these parts would fix the components too, but otherwise, as R32's in R410A/R32."""
        names = set(map(self.own_name, aliases))
        return (
            names <= set(self.parts) & set(self.names)
            and len(names) == len(self.names) - 1
            and set(self.parts) != set(self.names)
        )

    def left_out(self, names: Collection[str], example: str) -> str:
        """The one part that has the rest, if any. `example` shows how to give the fraction of the fluid {}."""
        if len(missing := [name for name in self.parts_for(names) if name not in names]) > 1:
            raise InputError(
                f"{self.fluid} needs its fractions, and has none for {', '.join(missing)}; give all but one,"
                f" {example.replace('{}', missing[0])}"
            )
        return missing[0] if missing else ""

    def _by_own_names(self, fractions: Mapping[str, Array]) -> dict[str, Array]:
        if not self.is_open:
            raise InputError(
                f"{self.fluid} has its composition already; to vary one, give the fluids without fractions, as in"
                " R32/R1234yf"
            )
        named = {}
        for alias, values in fractions.items():
            if (name := self.own_name(alias)) in named:
                raise InputError(f"the fraction of {name} is given under two names")
            if not name:
                raise InputError(f"{alias!r} is none of {', '.join(self.parts)}")
            named[name] = values
        if blends := [name for name in named if name not in self.parts_for(named)]:
            raise InputError(f"give the fraction of {blends[0]} or those of its components, but not both")
        return named

    def given(
        self, fractions: Mapping[str, Array], by_mass: bool, example: str = "as in z_{}=0.5", more: bool = False
    ) -> Composition:
        """With each point's shares of the whole, by any names of the parts. One part may be left out.

        If the model can serve none of the points, that is an error, unless there are `more` than these.
        """
        named = self._by_own_names(fractions)
        self.left_out(named, example)
        parts, total = self.parts_for(named), np.sum(list(named.values()), axis=0)
        rest = np.where(total < 1 - _ROUNDING, 1 - total, 0.0)
        shares = np.array([named.get(name, rest) for name in parts])
        miss = np.abs(shares.sum(axis=0) - 1)
        good: Mask = (miss <= SLACK + _ROUNDING) & (shares >= 0).all(axis=0)
        found = self._of_parts(np.array(list(parts.values())).T, np.where(good, shares, 1.0), by_mass)
        found.faults = {k: _fault(list(parts), shares[:, k], total[k]) for k in (~good).nonzero()[0].tolist()}
        if self.unserved and (unserved := {k: why for k, why in self.unserved(found.mol).items() if good[k]}):
            if len(unserved) == good.sum() and not more:
                raise FluidError(f"{self.fluid}: {next(iter(unserved.values()))}")
            found.faults, good[list(unserved)] = found.faults | unserved, False
        found.scaled = int((good & (miss > _ROUNDING)).sum())
        return found

    def _of_parts(self, inside: Array, shares: Array, by_mass: bool) -> Composition:
        """`inside` has a column of mole fractions for each part, and `shares` a row."""
        M_part = (self.M @ inside)[:, None]
        moles, masses = (shares / M_part, shares) if by_mass else (shares, shares * M_part)
        inside_by_mass = inside * self.M[:, None] / M_part.T
        return self._with(inside @ (moles / moles.sum(axis=0)), inside_by_mass @ (masses / masses.sum(axis=0)))


def _fault(parts: list[str], shares: Array, total: float) -> str:
    if np.isnan(total):
        return "a fraction has no value"
    if (shares < 0).any():
        return f"the fraction of {parts[shares.argmin()]} is negative"
    hint = "; percentages need their unit, mol% or mass%" if 5 < total <= 101 else ""
    return f"the fractions sum to {100 * total:.6g} %, more than {100 * SLACK:g} % from the whole{hint}"


def scaled_note(count: int, total: int, things: str) -> str:
    which = f"in {count:,} of {total:,} {things} " if total > 1 else ""
    return f"{which}the fractions miss the whole by up to {100 * SLACK:g} %, and are scaled to it"
