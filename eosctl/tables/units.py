"""Units as people write them, and their conversion to and from molar SI."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Iterator
from functools import cache, lru_cache
from itertools import product
from types import SimpleNamespace
from typing import NamedTuple, Protocol, TypeVar

from eosctl.arrays import Array
from eosctl.errors import InputError

Dimension = tuple[int, ...]  # the powers of kg, m, s, K and mol
Magnitude = TypeVar("Magnitude", float, Array)
ATMOSPHERE = 101325.0
_LB, _FT, _INCH, _GRAVITY = 0.45359237, 0.3048, 0.0254, 9.80665
_PSI = _LB * _GRAVITY / _INCH**2
_MERCURY, _WATER = 133322.387415, 1000 * _GRAVITY  # Pa for a metre of each, by convention
_MASS, _MOLES, _TEMPERATURE = (1, 0, 0, 0, 0), (0, 0, 0, 0, 1), (0, 0, 0, 1, 0)
_PRESSURE, _ENTROPY = (1, -1, -2, 0, 0), (1, 2, -2, -1, -1)

VISCOSITY, CONDUCTIVITY, DIFFUSIVITY, TENSION = (1, -1, -1, 0, 0), (1, 1, -3, -1, 0), (0, 2, -1, 0, 0), (1, 0, -2, 0, 0)
# How the units of transport properties may begin. Elsewhere these words mean other things: cp, or MPa in lower case.
_TRANSPORT_PREFIXES: dict[Dimension, dict[str, tuple[str, float]]] = {
    VISCOSITY: {"upa": ("pa", 1e-6), "micropa": ("pa", 1e-6), "mpa": ("pa", 1e-3), "un": ("n", 1e-6)}
    | {"poise": ("pa s", 0.1), "cp": ("pa s", 1e-3), "centipoise": ("pa s", 1e-3), "up": ("pa s", 1e-7)},
    CONDUCTIVITY: {"mw": ("w", 1e-3)},
    DIFFUSIVITY: {"cst": ("mm2/s", 1.0), "st": ("cm2/s", 1.0)},
    TENSION: {"mn": ("n", 1e-3), "dyn": ("n", 1e-5), "dyne": ("n", 1e-5)},
}

_GROUPS: dict[Dimension, dict[str, float]] = {
    _MASS: {"kg": 1, "g": 1e-3, "lb": _LB, "lbm": _LB},
    _MOLES: {"mol": 1, "mole": 1, "kmol": 1e3, "lbmol": 1e3 * _LB},
    _TEMPERATURE: {"k": 1, "kelvin": 1, "mk": 1e-3, "c": 1, "celsius": 1}
    | dict.fromkeys(("f", "fahrenheit", "r", "rankine"), 5 / 9),
    _PRESSURE: {"pa": 1, "hpa": 100, "kpa": 1e3, "mpa": 1e6, "gpa": 1e9, "bar": 1e5, "mbar": 100, "kbar": 1e8}
    | {"bara": 1e5, "atm": ATMOSPHERE, "torr": ATMOSPHERE / 760, "psi": _PSI, "psia": _PSI, "ksi": 1e3 * _PSI}
    | {"mmhg": 1e-3 * _MERCURY, "cmhg": 0.01 * _MERCURY, "inhg": _INCH * _MERCURY}
    | {"mmwc": 1e-3 * _WATER, "cmwc": 0.01 * _WATER, "inwc": _INCH * _WATER},
    (0, 1, 0, 0, 0): {"m": 1, "dm": 0.1, "cm": 0.01, "mm": 1e-3, "um": 1e-6, "km": 1e3, "ft": _FT, "in": _INCH},
    (0, 3, 0, 0, 0): {"l": 1e-3, "ml": 1e-6, "cc": 1e-6, "liter": 1e-3, "litre": 1e-3},
    (0, 0, 1, 0, 0): {"s": 1, "sec": 1, "seconds": 1, "ms": 1e-3, "us": 1e-6, "ns": 1e-9, "min": 60, "h": 3600},
    (0, 0, -1, 0, 0): {"hz": 1, "khz": 1e3, "mhz": 1e6, "rpm": 1 / 60},
    (1, 1, -2, 0, 0): {"n": 1, "kn": 1e3, "mn": 1e6, "kgf": _GRAVITY, "kp": _GRAVITY, "lbf": _LB * _GRAVITY},
    (1, 2, -2, 0, 0): {"j": 1, "kj": 1e3, "mj": 1e6, "btu": 1055.05585262}
    | {"calit": 4.1868, "kcalit": 4186.8, "calth": 4.184, "kcalth": 4184},
    (1, 2, -3, 0, 0): {"w": 1, "kw": 1e3},  # so that a column P [kW] is known not to be a pressure
}
_ATOMS = {name: (size, dimension) for dimension, group in _GROUPS.items() for name, size in group.items()}
_FRACTIONS = {"": 1.0, "-": 1.0, "1": 1.0, "%": 0.01, "ppm": 1e-6}
_ZEROS = {"c": 273.15, "celsius": 273.15, "f": 459.67, "fahrenheit": 459.67}  # absolute zero lies this far below 0

# The only words that are two units run together: kgK, molK, lbR; kJkg-1, kgm-3, molkPa; and ms-1.
_AMOUNTS = ("kg", "g", "lb", "lbm", "mol", "kmol", "lbmol")
_RUN_TOGETHER = {
    first + second: (first, second)
    for first, second in (
        *product(_AMOUNTS, ("k", "c", "f", "r", "m", "dm", "cm", "ft", "l", "ml", "pa", "kpa", "mpa", "bar")),
        *product(("j", "kj", "mj", "btu", "l"), _AMOUNTS),
        *product(("k",), ("mpa", "bar")),
        ("m", "s"),
    )
}


class Basis(Protocol):
    """What turns a unit of mass, or a multiple of the gas constant, into a molar one."""

    M: float
    R: float


NO_AMOUNT = SimpleNamespace(M=1.0, R=1.0)  # the basis for units that need none, as those of T and p
PER_KILOGRAM = SimpleNamespace(M=1.0, R=float("nan"))  # of a substance that has no molar mass: its SI is by mass


class Unit(NamedTuple):
    """`SI = (value + zero) * size * M^molar_mass * R^gas_constant`"""

    label: str
    size: float = 1.0
    zero: float = 0.0
    molar_mass: int = 0
    gas_constant: int = 0
    pure_only: bool = False  # a quality by mole given as q, or one by mass as q_molar
    by_mole: bool = False

    def suits(self, basis: Basis) -> bool:
        return not (basis is PER_KILOGRAM and (self.by_mole or self.gas_constant))

    def _factor(self, basis: Basis) -> float:
        if self.pure_only and getattr(basis, "is_mixture", False):
            raise InputError("in a blend, q is by mass and q_molar by mole; the unit given belongs to the other one")
        if not self.suits(basis):
            raise InputError(f"it has no molar mass, so {self.label} cannot be used; give a unit by mass")
        return self.size * basis.M**self.molar_mass * basis.R**self.gas_constant

    def to_si(self, value: Magnitude, basis: Basis) -> Magnitude:
        return (value + self.zero) * self._factor(basis)

    def from_si(self, value: Magnitude, basis: Basis) -> Magnitude:
        return value / self._factor(basis) - self.zero

    def difference(self) -> Unit:
        return self._replace(zero=0.0)

    def gauge(self) -> Unit:
        return self._replace(zero=ATMOSPHERE / self.size)

    @property
    def caution(self) -> str:
        """For the units that a service gauge shows, which may not be meant as absolute."""
        gauge = {"psi": "a gauge's reading is in psig", "inhg": "a gauge's vacuum of 5 inHg is -5 inHg(g)"}
        gauge |= dict.fromkeys(("kg/cm2", "kg/cm²", "kgcm2", "kgf/cm2", "kgf/cm²"), "a gauge's reading is in kg/cm2(g)")
        return f"{self.label} is read as absolute; {own}" if (own := gauge.get(self.label.lower())) else ""

    def same_as(self, other: Unit) -> bool:
        """However each is spelled."""
        return self[1:] == other[1:]


SI = Unit("")  # leaves values as they are


class WrongDimension(InputError):
    """A known unit, but of another kind of quantity."""


class UnclearUnit(InputError):
    """Plainly a unit, but one that could have either of two sizes."""


def _plain(text: str) -> str:
    text = re.sub("Â?[°º˚]|ｰ", "°", text)  # also as it looks after a trip through the wrong code page
    text = unicodedata.normalize("NFKC", text.replace("Â", "")).strip()
    text = re.sub(r"[\u2010-\u2015\u2212]", "-", text).replace("μ", "u").lower()
    text = re.sub(r"°\s*|\bdeg(?:rees?|\.)?[ _]?(?=[ckfr])|\bo(?=[cf]$)", " ", text)
    text = re.sub(r"\*\*|\^|[{}]", "", text).replace("_per_", "/").replace(" per ", "/")
    text = re.sub(r"(?<=[mn])[ _.]*(hg|h2o|wc)", r"\1", text).replace("h2o", "wc")
    text = re.sub(r"\blb_([mf])\b", r"lb\1", text)  # as EES writes them
    text = re.sub(r"cal[ _]?\(?(it|th)\)?", r"cal\1", text)
    if "/" not in text and not re.search(r"-\d", text):
        text = text.strip("_").replace("_", "/", 1)  # kg_m3, kJ_kg_K
    return re.sub(r"[·⋅∙•×*._]|-(?=[a-z])", " ", text).strip()


def _factors(text: str) -> Iterator[list[tuple[str, int]]]:
    """Each reading as units with their powers. All that follows a slash is below the line."""
    choices, sign, start = [], 1, 0
    text = re.sub(r"^1\s*(?=/)", "", text)
    for match in re.finditer(r"[\s()\[\]]*(?:(/)|([a-z]+)(?: ?([-+]\d)|(\d))?)[\s()\[\]]*", text):
        if match.start() != start:
            return
        start = match.end()
        if match[1]:
            sign = -1
            continue
        word, power = match[2], sign * int(match[3] or match[4] or 1)
        choices.append([[(word, power)]] if word in _ATOMS else [])
        if word in _RUN_TOGETHER:  # ms and lbf are units as well; the quantity decides
            first, second = _RUN_TOGETHER[word]
            choices[-1].append([(first, sign), (second, power)])
    if start == len(text) and 0 < len(choices) < 7 and not text.endswith("/"):
        for choice in product(*choices):
            factors = [factor for part in choice for factor in part]
            # No unit has two temperatures, but a stray F or C would cancel the K of an entropy.
            if sum(_ATOMS[word][1] == _TEMPERATURE for word, _ in factors) < 2:
                yield factors


def _product(factors: list[tuple[str, int]]) -> tuple[float, Dimension]:
    size, dimension = 1.0, [0] * 5
    for word, power in factors:
        size *= _ATOMS[word][0] ** power
        dimension = [total + power * part for total, part in zip(dimension, _ATOMS[word][1], strict=True)]
    short = float(f"{size:.3g}")  # a power of ten stays exact
    return short if abs(short / size - 1) < 1e-14 else size, tuple(dimension)


def _refuse_unclear(label: str, text: str) -> None:
    if match := re.search(r"(?<![A-Za-z])(mPa|mJ|mN|Mbar)\b", label):
        meant = match[1][0].swapcase() + match[1][1:]
        raise UnclearUnit(f"the unit {match[1]!r} may be a slip for {meant}; write that, or use another unit")
    if match := re.match(r"\W*(k?cal)(?:ories?)?\b", text):
        raise UnclearUnit(
            f"{label!r} does not say which calorie: write {match[1]}_IT (a calorie of 4.1868 J, as in steam tables)"
            f" or {match[1]}_th (4.184 J, as in thermochemistry)"
        )


def _pressure(label: str, text: str) -> Unit | None:
    """Also with a mark for gauge (German: ü) or absolute, and with kg or lb for their weight: `kg/cm2 (g)`, `kgcm2`."""
    marked = re.fullmatch(r"(.+?)[ ,(/]*(g|gauge|gage|ü|a|abs|absolute)\)?", text)
    for base, mark in ((text, ""), marked.groups()) if marked else ((text, ""),):
        for factors in _factors(re.sub(r"^(kg|lb)f? ?/? ?(cm|in)2$", r"\1f/\g<2>2", base)):
            size, dimension = _product(factors)
            if dimension == _PRESSURE:
                return Unit(label, size).gauge() if mark.startswith(("g", "ü")) else Unit(label, size)
    return None


def _fraction(label: str, text: str) -> Unit | None:
    """By mass or by mole, but not by volume."""
    if text in _FRACTIONS:
        return Unit(label if _FRACTIONS[text] != 1 else "", _FRACTIONS[text])
    for factors in _factors(text):
        size, dimension = _product(factors)
        if not any(dimension) and all(_ATOMS[word][1] in (_MASS, _MOLES) for word, _ in factors):
            return Unit(label if size != 1 else "", size)
    return None


def _compound(label: str, text: str, dimension: Dimension) -> Unit | None:
    moles = dimension[4]
    by_mass = (dimension[0] + moles, *dimension[1:4], 0)
    for factors in _factors(text):
        size, found = _product(factors)
        if found in (dimension, by_mass):
            if dimension != _TEMPERATURE:
                return Unit(label, size, by_mole=bool(moles)) if found == dimension else Unit(label, size, 0.0, -moles)
            if len(factors) == 1:
                return Unit(label, size, _ZEROS.get(factors[0][0], 0.0))
    return None


def _transport(label: str, text: str, dimension: Dimension) -> Unit | None:
    if match := re.match(r"(MPa|MW|MN)", label):
        raise UnclearUnit(f"the unit {match[1]!r} may be a slip for m{match[1][1:]}; write that, or use another unit")
    for short, long in ((r"pas\b", "pa s"), (r"\bmk\b", "m k"), (r"\bhr\b", "h")):
        text = re.sub(short, long, text)
    first = re.match("[a-z]*", text)
    assert first
    word, size = _TRANSPORT_PREFIXES[dimension].get(first[0], (first[0], 1.0))
    unit = _compound(label, word + text[first.end() :], dimension)
    return unit._replace(size=unit.size * size) if unit else None


@lru_cache(4096)
def is_unit(label: str) -> bool:
    """Of any quantity."""
    text = _plain(label)
    return text in ("%", "ppm") or any(_factors(text)) or bool(_pressure(label, text))


@cache
def parse_unit(label: str, dimension: Dimension) -> Unit:
    """A unit for a quantity of this molar dimension, or of its counterpart by mass. Letter case is ignored."""
    label = label.strip()
    text = _plain(label)
    if dimension in _TRANSPORT_PREFIXES and (unit := _transport(label, text, dimension)):
        return unit
    _refuse_unclear(label, text)
    if dimension == _ENTROPY and label.lower() == "r":
        return Unit(label, gas_constant=1)
    if dimension == _PRESSURE:
        unit = _pressure(label, text)
    elif any(dimension):
        unit = _compound(label, text, dimension)
    else:
        unit = _fraction(label, text)
    if unit:
        return unit
    if is_unit(label):
        raise WrongDimension(f"{label!r} is a unit of another quantity")
    raise InputError(f"unknown unit {label!r}")
