"""Columns that are not known as components, but that the known ones lack to make up the whole."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np

from eosctl.arrays import Array, Mask
from eosctl.tables.numbers import largest_rounding

_WHOLE = 1e-9  # a smaller shortfall is the rounding of the sum
_NEARLY = 0.1  # of the shortfall, which may be left over: an instrument's raw total is not exact


class Shortfall(NamedTuple):
    columns: list[int]  # one, or several together
    filled: Mask  # the rows in which they hold a share
    made_up: Mask  # those in which that is what is lacking
    nearer: Mask  # and those in which it at least brings the sum nearer to the whole


def shortfalls(known: Array, size: float, columns_left: Iterable[tuple[int, Array]]) -> Iterator[Shortfall]:
    """`known` has a row of shares for each component, which are printed in units of this `size`.

    Each of the `columns_left` is tried, and then all that are small enough together. A sample's number is not.
    """
    lack = 1 - known.sum(axis=0)
    if not (lack > _WHOLE).any() or not (others := dict(columns_left)):
        return
    small = [
        k for k, shares in others.items() if 2 * ((shares > 0) & (shares < 2 * lack)).sum() > (shares > 0).sum() > 0
    ]
    for columns in [*([k] for k in others), *([small] if len(small) > 1 else [])]:
        shares = np.nan_to_num([others[k] for k in columns])
        cells = np.concatenate([known, shares])
        # Trailing zeros are often dropped, so a row's finest digit is taken for all.
        finest = largest_rounding((cells / size).round(9).ravel()).reshape(cells.shape).min(axis=0) * size
        filled, left = shares.sum(axis=0) > 0, np.abs(lack - shares.sum(axis=0))
        nearer = filled & (left < lack - _WHOLE)
        yield Shortfall(columns, filled, nearer & (left <= np.maximum(len(cells) * finest, _NEARLY * lack)), nearer)
