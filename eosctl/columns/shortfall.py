"""Columns that are not known as components, beside known ones that miss the whole."""

from __future__ import annotations

from collections.abc import Iterable, Iterator

import numpy as np

from eosctl.arrays import Array, Mask
from eosctl.tables.numbers import largest_rounding

_WHOLE = 1e-9  # a smaller miss is the rounding of the sum
_NEARLY = 0.1  # of the shortfall, which may be left over: an instrument's raw total is not exact
_SMALL = 0.05  # a larger share could not hide in a raw total


class Shortfall:
    """`known` has a row of shares for each component, which are printed in units of this `size`."""

    def __init__(self, known: Array, size: float, others: Iterable[tuple[int, Array]]) -> None:
        self._known, self._size, self._lack = known, size, 1 - known.sum(axis=0)
        self._others = {k: np.nan_to_num(x) for k, x in others} if (np.abs(self._lack) > _WHOLE).any() else {}

    def _rounding(self, columns: list[int]) -> Array:
        """Of the sum with these. Trailing zeros are often dropped, so a row's finest digit is taken for all."""
        cells = np.array([*self._known, *(self._others[k] for k in columns)]) / self._size
        finest = largest_rounding(cells.round(9).ravel()).reshape(cells.shape).min(axis=0)
        return np.asarray(len(cells) * finest * self._size)

    def made_up(self) -> Iterator[tuple[list[int], Mask]]:
        """The columns that hold what is lacking, in most of the rows that they fill in; and those rows.

        Each is tried, and then all that are small enough together.
        """
        lack, others = self._lack, self._others
        small = [k for k, shares in others.items() if _mostly(shares < 2 * lack, shares > 0)]
        for columns in [*([k] for k in small), *([small] if len(small) > 1 else [])]:
            shares = np.sum([others[k] for k in columns], axis=0)
            left, allowed = np.abs(lack - shares), np.maximum(self._rounding(columns), _NEARLY * lack)
            if _mostly((left < lack - _WHOLE) & (left <= allowed), shares > 0):
                yield columns, shares > 0

    def doubtful(self) -> list[int]:
        """Beside raw totals, which can prove nothing, those whose numbers could be small shares, and are no counts."""
        return [
            k
            for k, shares in self._others.items()
            if _mostly((shares < _SMALL) & (np.abs(self._lack) > self._rounding([k])), shares > 0)
            and ((shares / self._size).round(9) % 1).any()
        ]


def _mostly(holds: Mask, among: Mask) -> bool:
    return bool(2 * (holds & among).sum() > among.sum())
