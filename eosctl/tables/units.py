"""Units as people write them, and their conversion to and from molar SI."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Iterator
from functools import cache
from itertools import islice, product
from typing import NamedTuple, Protocol, TypeVar

from eosctl.arrays import Array
from eosctl.errors import InputError

Dimension = tuple[int, ...]  # the powers of kg, m, s, K and mol
Value = TypeVar("Value", float, Array)
ATMOSPHERE = 101325.0
_LB, _FT = 0.45359237, 0.3048
_PSI = _LB * 9.80665 / 0.0254**2

_GROUPS: dict[Dimension, dict[str, float]] = {
    (0, 0, 0, 0, 0): {"%": 0.01, "ppm": 1e-6},
    (1, 0, 0, 0, 0): {"kg": 1, "g": 1e-3, "lb": _LB, "lbm": _LB},
    (0, 1, 0, 0, 0): {"m": 1, "dm": 0.1, "cm": 0.01, "mm": 1e-3, "um": 1e-6, "km": 1e3, "ft": _FT, "in": 0.0254},
    (0, 3, 0, 0, 0): {"l": 1e-3, "ml": 1e-6, "cc": 1e-6, "liter": 1e-3, "litre": 1e-3},
    (0, 0, 1, 0, 0): {"s": 1, "sec": 1, "seconds": 1, "ms": 1e-3, "us": 1e-6, "ns": 1e-9, "min": 60, "h": 3600},
    (0, 0, -1, 0, 0): {"hz": 1, "khz": 1e3, "mhz": 1e6, "rpm": 1 / 60},
    (0, 0, 0, 1, 0): {
        "k": 1,
        "kelvin": 1,
        "mk": 1e-3,
        "c": 1,
        "celsius": 1,
        "f": 5 / 9,
        "fahrenheit": 5 / 9,
        "r": 5 / 9,
    },
    (0, 0, 0, 0, 1): {"mol": 1, "mole": 1, "kmol": 1e3, "lbmol": 1e3 * _LB},
    (1, -1, -2, 0, 0): {
        "pa": 1,
        "hpa": 100,
        "kpa": 1e3,
        "mpa": 1e6,
        "gpa": 1e9,
        "bar": 1e5,
        "mbar": 100,
        "kbar": 1e8,
        "atm": ATMOSPHERE,
        "psi": _PSI,
        "torr": ATMOSPHERE / 760,
        "mmhg": 133.322387415,
    },
    (1, 2, -2, 0, 0): {"j": 1, "kj": 1e3, "mj": 1e6, "btu": 1055.05585262},
    (1, 2, -3, 0, 0): {"w": 1, "kw": 1e3},  # so that a column P [kW] is known not to be a pressure
}
_ATOMS = {name: (size, dimension) for dimension, group in _GROUPS.items() for name, size in group.items()}
_PRESSURE, _TEMPERATURE, _ENTROPY = (1, -1, -2, 0, 0), (0, 0, 0, 1, 0), (1, 2, -2, -1, -1)
_ZEROS = {"c": 273.15, "celsius": 273.15, "f": 459.67, "fahrenheit": 459.67}  # absolute zero lies this far below 0


class Basis(Protocol):
    """What turns a unit of mass, or a multiple of the gas constant, into a molar one."""

    M: float
    R: float


class Unit(NamedTuple):
    """`SI = (value + zero) * size * M^molar_mass * R^gas_constant`"""

    label: str
    size: float = 1.0
    zero: float = 0.0
    molar_mass: int = 0
    gas_constant: int = 0

    def _factor(self, basis: Basis) -> float:
        return self.size * basis.M**self.molar_mass * basis.R**self.gas_constant

    def to_si(self, value: Value, basis: Basis) -> Value:
        return (value + self.zero) * self._factor(basis)

    def from_si(self, value: Value, basis: Basis) -> Value:
        return value / self._factor(basis) - self.zero

    def difference(self) -> Unit:
        return self._replace(zero=0.0)


class WrongDimension(InputError):
    """A known unit, but of another kind of quantity."""


def _plain(text: str) -> str:
    text = unicodedata.normalize("NFKC", text.replace("º", "°").replace("˚", "°")).strip()
    text = re.sub(r"[\u2010-\u2015\u2212]", "-", text).replace("μ", "u").lower()
    text = re.sub(r"°\s*|\bdeg(?:rees?|\.)?[ _]?(?=[ckfr])|\bo(?=[cf]$)", " ", text)
    text = re.sub(r"\*\*|\^|[{}]", "", text).replace("_per_", "/").replace(" per ", "/")
    if "/" not in text and not re.search(r"-\d", text):
        text = text.strip("_").replace("_", "/", 1)  # kg_m3, kJ_kg_K
    return re.sub(r"[·⋅∙•×*._]|-(?=[a-z])", " ", text).strip()


def _spellings(word: str) -> Iterator[tuple[str, ...]]:
    """The ways to read a word as up to three units run together, such as kgK."""
    if word in _ATOMS:
        yield (word,)
    for cut in range(1, min(len(word), 5)):
        if word[:cut] in _ATOMS and len(word) < 9:
            yield from ((word[:cut], *rest) for rest in _spellings(word[cut:]) if len(rest) < 3)


def _readings(text: str) -> Iterator[tuple[float, Dimension, bool]]:
    """Size, dimension, and whether no word had to be cut up. All that follows a slash is below the line."""
    factors, sign, start = [], 1, 0
    text = re.sub(r"^1\s*(?=/)", "", text)
    for match in re.finditer(r"[\s()\[\]]*(?:(/)|([a-z%]+)(?: ?([-+]\d)|(\d))?)[\s()\[\]]*", text):
        if match.start() != start:
            return
        start = match.end()
        if match[1]:
            sign = -1
        else:
            factors.append([(words, sign, int(match[3] or match[4] or 1)) for words in _spellings(match[2])])
    if start != len(text) or not 0 < len(factors) < 7 or text.endswith("/"):
        return
    for choice in islice(product(*factors), 200):
        size, dimension = 1.0, [0] * 5
        for words, side, exponent in choice:
            for k, word in enumerate(words, 1):
                power = side * (exponent if k == len(words) else 1)
                size *= _ATOMS[word][0] ** power
                dimension = [total + power * part for total, part in zip(dimension, _ATOMS[word][1], strict=True)]
        yield (
            float(f"{size:.15g}") if abs(float(f"{size:.3g}") / size - 1) < 1e-14 else size,
            tuple(dimension),
            all(len(c[0]) == 1 for c in choice),
        )


@cache
def parse_unit(label: str, dimension: Dimension) -> Unit:
    """A unit for a quantity of this molar dimension, or of its counterpart by mass. Letter case is ignored."""
    label = label.strip()
    if match := re.search(r"(?<![A-Za-z])(mPa|mJ|Mbar)\b", label):
        raise InputError(
            f"the unit {match[1]!r} may be a slip for {match[1][0].swapcase()}{match[1][1:]}; write that,"
            " or use another unit"
        )
    text, zero = _plain(label), 0.0
    if not any(dimension) and text in ("", "-", "1", "kg/kg", "mol/mol"):
        return Unit("")
    if dimension == _ENTROPY and text == "r":
        return Unit(label, gas_constant=1)
    gauge = re.fullmatch(r"([a-z]*(?:pa|bar|psi|atm))[ ,(/]*(g|gauge|a|abs|absolute)\)?", text)
    if gauge and gauge[1] in _ATOMS:
        text, zero = gauge[1], ATMOSPHERE / _ATOMS[gauge[1]][0] * gauge[2].startswith("g")
    if dimension == _TEMPERATURE:
        zero = _ZEROS.get(text.strip("()[] "), 0.0)
    moles = dimension[4]
    by_mass = (dimension[0] + moles, *dimension[1:4], 0)
    readings = list(_readings(text))
    for whole in (True, False):
        units = {
            (size, 0 if found == dimension else -moles)
            for size, found, uncut in readings
            if uncut == whole and found in (dimension, by_mass)
        }
        if len(units) == 1:
            ((size, molar_mass),) = units
            return Unit(label, size, zero, molar_mass)
    if any(uncut for *_, uncut in readings):
        raise WrongDimension(f"{label!r} is a unit of another quantity")
    raise InputError(f"unknown unit {label!r}")
