"""A table on its way out: named columns of numbers or text."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Sequence
from typing import NamedTuple

import numpy as np

from eosctl.arrays import Array
from eosctl.messages import note
from eosctl.tables.headers import as_copied

SHOWN_DIGITS = 7


class Column(NamedTuple):
    name: str
    values: Array | list[str]
    unit: str = ""
    description: str = ""
    exact: bool = False  # an input or a count: shown with all its digits and no more
    digits: int = SHOWN_DIGITS  # for the formats that people read
    places: int = 0  # decimals to show in place of `digits`, unless a value is far too small or large for them
    parsed: Column | None = None  # for text copied from a file: its numbers, for the formats that have types
    empty: str = ""  # stands for a value that there is not

    @property
    def header(self) -> str:
        return f"{self.name} [{self.unit}]" if self.unit else self.name

    @property
    def is_result(self) -> bool:
        """As against a column that is copied from a file."""
        return bool(self.description) and not self.parsed

    def cells(self, digits: int | None) -> list[str]:
        """As text for people."""
        cells = self._cells(digits)
        return [cell if cell.strip() else self.empty for cell in cells] if self.empty else cells

    def _cells(self, digits: int | None) -> list[str]:
        if isinstance(self.values, list):
            return self.values
        values = (self.values + 0.0).tolist()
        if self.exact:
            return [repr(value).removesuffix(".0") if math.isfinite(value) else "" for value in values]
        if (
            self.places
            and not digits
            and not any(0 < abs(value) < 10.0**-self.places / 100 or abs(value) > 1e6 for value in values)
        ):
            return [f"{value:.{self.places}f}" if math.isfinite(value) else "" for value in values]
        shape = f"#.{digits or self.digits}g"
        return [
            format(value, shape).replace(".e", "e").rstrip(".") if value and math.isfinite(value) else _blank(value)
            for value in values
        ]


def _blank(value: float) -> str:
    return "0" if value == 0 else ""


class Report(NamedTuple):
    """What surrounds the columns."""

    fluid: str | None = None
    model: str | None = None
    title: str = ""
    footnotes: Sequence[str] = ()
    keys: int = 1  # the leading columns that each part of a table repeats when it is too wide
    vertical: bool = False  # a single row reads as a list
    sections: Sequence[str] = ()  # in a terminal, the heading that each row stands under


def from_rows(headers: Sequence[Column], rows: Sequence[Sequence[object]]) -> list[Column]:
    """Fill empty columns from rows. Each column's empty `values` say whether it holds text or numbers."""
    return [
        column._replace(
            values=[str(row[k]) for row in rows]
            if isinstance(column.values, list)
            else np.array([row[k] for row in rows], float)
        )
        for k, column in enumerate(headers)
    ]


def text(name: str) -> Column:
    return Column(name, [])


def number(name: str, unit: str = "", digits: int = SHOWN_DIGITS, exact: bool = False, places: int = 0) -> Column:
    return Column(name, np.empty(0), unit, exact=exact, digits=digits, places=places)


def joined(blocks: Sequence[Sequence[Column]]) -> list[Column]:
    def join(parts: Sequence[Column]) -> Column:
        first, values = parts[0], [part.values for part in parts]
        whole = [cell for part in values for cell in part] if isinstance(first.values, list) else np.concatenate(values)
        return first._replace(values=whole, parsed=first.parsed and join([part.parsed or part for part in parts]))

    return [join(parts) for parts in zip(*blocks, strict=True)]


def distinct(names: Iterable[str], renamed: Callable[[str, int], str], taken: Iterable[str] = ()) -> list[str]:
    """A name that repeats, or is `taken`, is renamed with a count from 2 up."""
    found, taken, counts = [], set(taken), dict[str, int]()
    for name in names:
        new = name
        while new in taken:
            counts[name] = counts.get(name, 1) + 1
            new = renamed(name, counts[name])
        found.append(new)
        taken.add(new)
    return found


def distinctly_headed(columns: Sequence[Column]) -> list[Column]:
    """A result keeps its header, and a copied column that has the same one gives way."""
    results = {column.header for column in columns if column.is_result}
    clashing = {k: c.header.strip() for k, c in enumerate(columns) if c.header.strip() in results and not c.is_result}
    new = dict(zip(clashing, distinct(clashing.values(), as_copied, (c.header for c in columns)), strict=True))
    if new:
        first, more = min(new), f", and so for {len(new) - 1} more" * (len(new) > 1)
        note(f"a result is headed {clashing[first]!r}, so the copied column becomes {new[first]!r}{more}")
    return [column._replace(name=new[k], unit="") if k in new else column for k, column in enumerate(columns)]
