"""The slips that people make in copying a table, and the values that each could have come from."""

from __future__ import annotations

import math
from collections.abc import Iterator
from itertools import combinations, pairwise
from typing import NamedTuple

# No published equation has other exponents of density, so none was meant.
_EXPONENTS = {"l": range(9), "ld": range(9), "d": [k / 2 for k in range(41)]}


class Repair(NamedTuple):
    """New values, as text, at some dotted keys. `rarity` is minus the log of how likely that very slip is."""

    values: tuple[tuple[str, str], ...]
    slip: str
    rarity: float

    def plus(self, other: Repair) -> Repair:
        return Repair(self.values + other.values, f"{self.slip}; {other.slip}", self.rarity + other.rarity)


def _originals(text: str) -> Iterator[tuple[str, str, int]]:
    """What could have been meant, the slip, and the number of ways to make a slip of that kind."""
    from decimal import Decimal

    mantissa, e, exponent = text.lower().partition("e")
    sign, digits, tail = "-" if mantissa.startswith("-") else "", mantissa.lstrip("-"), e + exponent
    places = [k for k, character in enumerate(digits) if character.isdigit()]
    count = len(places)
    yield ("" if sign else "-") + digits + tail, "sign", 1
    if exponent:
        yield f"{mantissa}e{-int(exponent)}", "sign of the power of ten", 1
    for power in (1, -1, 2, -2, 3, -3, 4, -4, 5, -5, 6, -6):
        shifted = f"{mantissa}e{int(exponent) + power}" if exponent else f"{Decimal(text).scaleb(power):f}"
        yield shifted, "power of ten", 2 * abs(power) ** 2
    for a, b in pairwise(places):
        yield (
            sign + digits[:a] + digits[b] + digits[a + 1 : b] + digits[a] + digits[b + 1 :] + tail,
            "digits transposed",
            count,
        )
    for k in places if count > 1 else ():
        doubled = digits[k] in (digits[k - 1 : k], digits[k + 1 : k + 2])
        yield (
            sign + digits[:k] + digits[k + 1 :] + tail,
            "digit doubled" if doubled else "digit added",
            count * (1 if doubled else 30),
        )
    for digit in "0123456789":
        for k in range(len(digits) + 1):
            yield sign + digits[:k] + digit + digits[k:] + tail, "digit dropped", count + 1
        for k in places:
            yield sign + digits[:k] + digit + digits[k + 1 :] + tail, "digit changed", 9 * count


def repairs_of(key: str, text: str) -> list[Repair]:
    """One for each value, by its likeliest slip."""
    best: dict[float, Repair] = {}
    for original, slip, ways in _originals(text):
        value = float(original)
        if value not in _EXPONENTS.get(key.rpartition(".")[2], (value,)):
            continue
        if value != float(text) and (value not in best or math.log(ways) < best[value].rarity):
            best[value] = Repair(((key, original),), slip, math.log(ways))
    return list(best.values())


def _negated(values: dict[str, str], keys: list[str]) -> tuple[tuple[str, str], ...]:
    return tuple((key, values[key][1:] if values[key][0] == "-" else f"-{values[key]}") for key in keys)


def rearrangements(values: dict[str, str]) -> Iterator[Repair]:
    """Two values swapped in a row or a column; two whole columns swapped; one or two columns with the wrong sign."""
    rows: dict[str, list[str]] = {}
    columns: dict[tuple[str, str], list[str]] = {}
    for key in values:
        row, _, name = key.rpartition(".")
        rows.setdefault(row, []).append(key)
        table, _, number = row.rpartition(".")
        if number.isdigit():
            columns.setdefault((table, name), []).append(key)
    for keys in (*rows.values(), *columns.values()):
        for a, b in combinations(keys, 2):
            if float(values[a]) != float(values[b]):
                yield Repair(((a, values[b]), (b, values[a])), "two values swapped", math.log(10))
    tall = {column: keys for column, keys in columns.items() if len(keys) > 1}
    for keys in tall.values():
        yield Repair(_negated(values, keys), "sign of a column", 0.0)
    for ((table, _), left), ((other, _), right) in combinations(tall.items(), 2):
        if table == other and len(left) == len(right):
            swapped = tuple((a, values[b]) for a, b in zip(left + right, right + left, strict=True))
            yield Repair(swapped, "two columns swapped", 0.0)
            # Papers differ in whether the minus signs of a Gaussian term are in its formula or in its table.
            yield Repair(_negated(values, left + right), "sign of two columns", 0.0)
