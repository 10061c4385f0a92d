"""What `--where` asks of a row, whatever kind of file the row is in."""

from __future__ import annotations

import operator
import re
from collections import Counter
from collections.abc import Callable, Sequence
from contextlib import suppress
from datetime import datetime, time
from typing import Any, NamedTuple

import numpy as np

from eosctl.arrays import Array, Mask
from eosctl.errors import InputError
from eosctl.messages import first_few, note, warn
from eosctl.tables.arguments import parse_value
from eosctl.tables.headers import Header, in_brackets
from eosctl.tables.numbers import canonical, parse_column
from eosctl.tables.quantities import PHASE_WORDS
from eosctl.tables.units import NO_AMOUNT, Basis

_ORDERS: dict[str, Callable[[Any, Any], Any]] = {
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
}
_SPELLED = {"==": "=", "<>": "!=", "≠": "!=", "≤": "<=", "≥": ">=", "=<": "<=", "=>": ">="}
_FORM = re.compile(r"((?:\([^()]*\)|\[[^\[\]]*\]|[^<>=≠≤≥])+?)\s*(<>|=[<>]|[<>!=]=|[<>=≠≤≥])\s*(.*)", re.S)
_SAME = 1e-12  # relative: what converting a unit may leave of an equality
_DIGITS = 15  # that a double holds. A longer number is a serial one, and is compared as text.


class Tested(NamedTuple):
    """A column as a criterion sees it. Each part is read when first needed."""

    texts: Callable[[], Sequence[str]]
    numbers: Callable[[], tuple[Array, Mask]]  # NaN where there is none; and which of those cells hold something else
    header: Header = Header("")  # of a quantity, with the unit of the numbers
    basis: Basis | None = None  # if all rows have one
    aliases: Sequence[str] = ()  # other words for what every row holds

    @staticmethod
    def of_text(cells: Sequence[str]) -> Tested:
        def numbers() -> tuple[Array, Mask]:
            values, problems = parse_column(cells, ".", False)
            return values, np.isin(np.arange(values.size), list(problems))

        return Tested(lambda: cells, numbers)

    @staticmethod
    def of_all(size: int, text: str, *aliases: str) -> Tested:
        """What every row has alike."""
        return Tested.of_text([text] * size)._replace(aliases=aliases)

    @property
    def is_quantity(self) -> bool:
        return bool(self.header.quantity and self.header.unit and self.header.quantity.kind != "text")


def _moment(text: str) -> datetime | time | None:
    """An ISO date, or a time of day."""
    with suppress(ValueError):
        return (datetime if "-" in text[:5] else time).fromisoformat(text.strip()) if re.search("[-:]", text) else None
    return None


class Criterion(NamedTuple):
    text: str
    column: str
    sign: str
    value: str
    system: str  # of units

    @staticmethod
    def parse(text: str, system: str) -> Criterion:
        if not (match := _FORM.fullmatch(text.strip())):
            raise InputError(
                f"--where {text}: expected a column, one of = != < <= > >=, and a value. Quote it, as in 'T<350K'"
            )
        column, sign, value = match[1].strip(), _SPELLED.get(match[2], match[2]), match[3].strip()
        if sign in _ORDERS and not value:
            raise InputError(f"--where {text}: {sign} needs a value")
        if re.match(r"[-+]?[\d.]+$", column) and re.search("[<>]", value):
            raise InputError(f"--where {text}: give a range as COLUMN=LOW:HIGH, or repeat --where")
        return Criterion(text, column, sign, value, system)

    def _key(self, text: str) -> object:
        key = " ".join(text.split()).casefold()
        return key if self.column.lower() != "phase" or PHASE_WORDS.get(key) is None else PHASE_WORDS[key]

    def _excess(self, cells: Tested, text: str, unit: str = "") -> Array | None:
        """The sign of each number less a value, which has `unit` unless it has its own. None if it is no number."""
        numbers, header = cells.numbers()[0], cells.header
        if not cells.is_quantity:
            with suppress(ValueError):
                number = canonical(text.removesuffix(in_brackets(header.text.strip())).strip(), ".")
                return np.sign(numbers - float(number)) if sum(map(str.isdigit, text)) <= _DIGITS else None
            return None
        assert header.quantity
        assert header.unit
        whole, default = f"--where {self.text}", header.quantity.parse_unit(unit) if unit else header.unit
        if ":" in text:
            raise InputError(f"{whole}: a range is COLUMN=LOW:HIGH")
        given = parse_value(header.quantity, text, default, whole, note)
        if not (given.has_unit or unit or header.unit.same_as(header.quantity.unit(self.system))):
            note(f"{whole} is read in {header.unit.label or 1}, the unit of the column {header.text.strip()!r}")
        by_amount = (given.unit.molar_mass, given.unit.gas_constant) != (
            header.unit.molar_mass,
            header.unit.gas_constant,
        )
        if by_amount and not cells.basis:
            raise InputError(f"{whole}: the rows differ in molar mass, so give the value in {header.unit.label}")
        basis = cells.basis if by_amount and cells.basis else NO_AMOUNT
        own, value = header.unit.to_si(numbers, basis), given.unit.to_si(given.values, basis)
        return np.where(np.abs(own - value) <= _SAME * np.abs(value), 0.0, np.sign(own - value))

    def _equals(self, cells: Tested, text: str) -> Mask | bool:
        """As a number, or as a range of them."""
        low, colon, high = text.partition(":")
        if not colon:
            return False if (excess := self._excess(cells, text)) is None else excess == 0
        unit = re.sub(r"^\s*[-+−]?[\d.,]+([eE][-+]?\d+)?\s*", "", high) if cells.is_quantity else ""
        above, below = self._excess(cells, low, unit), self._excess(cells, high)
        return False if above is None or below is None else (above >= 0) & (below <= 0)

    def _matches(self, cells: Tested) -> Mask:
        choices = list(dict.fromkeys(part.strip() for part in self.value.split("|")))
        if cells.is_quantity:
            numbers, unreadable = cells.numbers()
            found = np.isnan(numbers) & ~unreadable & ("" in choices)
        else:
            keys, texts = set(map(self._key, (self.value, *choices))), cells.texts()
            same = {text: self._key(text) in keys for text in set(texts)}
            found = np.array([same[text] for text in texts], bool) | any(
                self._key(own) in keys for own in cells.aliases
            )
        for text in filter(None, choices):
            found |= self._equals(cells, text)
        return found

    def _in_time(self, cells: Tested) -> tuple[Mask, Mask]:
        if (limit := _moment(self.value)) is None:
            raise InputError(
                f"--where {self.text}: {self.sign} needs a number, a date as 2024-03-01 or a time as 08:30"
            )
        holds, unreadable = np.zeros((2, len(texts := cells.texts())), bool)
        for row, text in enumerate(texts):
            try:
                holds[row] = _ORDERS[self.sign](_moment(text), limit)
            except TypeError:  # it is none, or only one of the two has a date or a time zone
                unreadable[row] = bool(text.strip())
        return holds, unreadable

    def holds(self, cells: Tested) -> tuple[Mask, Mask]:
        """In which rows; and in which others their cell cannot tell."""
        with np.errstate(all="ignore"):
            if self.sign in _ORDERS:
                if (excess := self._excess(cells, self.value)) is None:
                    return self._in_time(cells)
                return _ORDERS[self.sign](excess, 0), cells.numbers()[1]
            found = self._matches(cells)
        unreadable = cells.numbers()[1] if cells.is_quantity and self.value else np.zeros(found.size, bool)
        return (found if self.sign == "=" else ~found) & ~unreadable, unreadable

    def holds_without_column(self, size: int) -> Mask:
        """In a file that lacks it, where others have it: as for an empty cell."""
        return np.full(size, self.sign not in _ORDERS and ("" in self.value.split("|")) == (self.sign == "="))


class LeftOut:
    """How many rows each criterion has cost."""

    def __init__(self) -> None:
        self.counts: Counter[Criterion] = Counter()  # has each criterion whose column some file has
        self._unreadable: Counter[Criterion] = Counter()
        self._places: dict[Criterion, str] = {}
        self._lacking: dict[Criterion, dict[str, None]] = {}  # the files that lose all rows, for want of its column

    def kept(self, criterion: Criterion, cells: Tested, place: Callable[[int], str]) -> Mask:
        holds, unreadable = criterion.holds(cells)
        self.counts[criterion] += int((~holds).sum())
        if unreadable.any():
            self._unreadable[criterion] += int(unreadable.sum())
            self._places.setdefault(criterion, place(int(unreadable.argmax())))
        return holds

    def kept_without_column(self, criterion: Criterion, size: int, file: str) -> Mask:
        holds = criterion.holds_without_column(size)
        self._lacking.setdefault(criterion, {}).update({} if holds.all() else {file: None})
        return holds

    @property
    def has_seen_rows(self) -> bool:
        return bool(self.counts or self._lacking)

    def add(self, other: LeftOut) -> None:
        self.counts.update(other.counts)
        self._unreadable.update(other._unreadable)
        self._places = other._places | self._places
        for criterion, files in other._lacking.items():
            self._lacking.setdefault(criterion, {}).update(files)

    def say(self) -> None:
        for criterion, count in self.counts.items():
            name, files = f"--where {criterion.text!r}", list(self._lacking.get(criterion, ()))
            if count:
                note(f"{name} leaves out {count:,} row{'s' * (count > 1)}")
            elif criterion.sign == "!=" and criterion.value:
                warn(f"{name} leaves out nothing, since no row has that {criterion.column}")
            if files:
                note(f"{name} leaves out what has no {criterion.column}: {first_few(files, 3, '; ')}")
            if count := self._unreadable[criterion]:
                warn(f"{name} cannot read {count:,} of its cells, and leaves them out; see {self._places[criterion]}")
