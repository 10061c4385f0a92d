"""From the fractions that a user gives to whole compositions, for the command line and for files alike."""

from __future__ import annotations

from collections.abc import Callable, Collection, Mapping
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from eosctl.arrays import Array, Index, Mask
from eosctl.errors import InputError
from eosctl.substances.pure.model import Model

if TYPE_CHECKING:
    from eosctl.substances.blend.open_blend import OpenBlend

SLACK = 0.01  # a composition that misses the whole by no more is scaled
_ROUNDING = 1e-12


def left_out(blend: OpenBlend, given: Collection[str], example: Callable[[str], str]) -> str:
    """The one part that has the rest, if any. `example` shows how to give a fluid's fraction."""
    missing = [name for name in blend.part_names if name not in given]
    if len(missing) > 1:
        raise InputError(
            f"{blend.identity.name} needs its fractions, and has none for {', '.join(missing)}; give all but one,"
            f" {example(missing[0])}"
        )
    return missing[0] if missing else ""


class Compositions(NamedTuple):
    blend: OpenBlend
    fractions: Array  # a row for each part
    by_mass: bool
    total: Array  # of those that were given
    good: Mask
    scaled: Mask

    @staticmethod
    def of(blend: OpenBlend, given: Mapping[str, Array], by_mass: bool) -> Compositions:
        """`given` holds shares of the whole, by the parts' names. One part may be left out."""
        total = np.sum(list(given.values()), axis=0)
        rest = np.where(total < 1 - _ROUNDING, 1 - total, 0.0)
        fractions = np.array([given.get(name, rest) for name in blend.part_names])
        miss = np.abs(fractions.sum(axis=0) - 1)
        good = (miss <= SLACK + _ROUNDING) & (fractions >= 0).all(axis=0)
        return Compositions(blend, fractions, by_mass, total, good, good & (miss > _ROUNDING))

    def model(self, points: Index | None = None) -> Model:
        """At some good points; or at all, with equal fractions standing in for the bad ones."""
        fractions = np.where(self.good, self.fractions, 1.0) if points is None else self.fractions[:, points]
        return self.blend.at(fractions[:, :1] if (fractions == fractions[:, :1]).all() else fractions, self.by_mass)

    def why_bad(self, point: int) -> str:
        if (self.fractions[:, point] < 0).any():
            return f"the fraction of {self.blend.part_names[self.fractions[:, point].argmin()]} is negative"
        total = self.total[point]
        hint = "; percentages need their unit, mol% or mass%" if 5 < total <= 101 else ""
        return f"the fractions sum to {100 * total:.6g} %, more than {100 * SLACK:g} % from the whole{hint}"


def scaled_note(count: int, total: int, things: str) -> str:
    which = f"in {count:,} of {total:,} {things} " if total > 1 else ""
    return f"{which}the fractions miss the whole by up to {100 * SLACK:g} %, and are scaled to it"
