"""A component's fraction, as a header or a key spells it: `z_R32`, `Methane [mol%]`, `Mass fraction of R32`, `x1`."""

from __future__ import annotations

import re
from collections.abc import Callable
from typing import NamedTuple

Resolve = Callable[[str], str]  # from any name of a fluid to its own; empty if it is unknown

_BASIS = r"mol(?:e|es|ar)?|mass|wt|weight|gew|vol(?:ume)?"
_SIZE = r"%|percent(?:age)?|pct|ppm|frac(?:tion)?"
_UNIT = (
    rf"(?i)(?<![a-z])(?:{_BASIS})[-. ]*(?:{_SIZE})(?![a-z])"
    rf"|(?:%|(?<![a-z])ppm) ?\(?(?:by )?(?:mol/mol|{_BASIS}|w/w|m/m|v/v)(?![a-z])"
    r"|(?<![a-z])(?:ppm[vw]|[kcmuµμ]?mol ?/ ?k?mol|[km]?g ?/ ?k?g)(?![a-z])"
    rf"|%|(?<![a-z])(?:{_SIZE})(?![a-z])"
)
_PREFIXES = {"": 1.0, "k": 1e3, "c": 0.01, "m": 1e-3, "u": 1e-6, "µ": 1e-6, "μ": 1e-6}
_FILLERS = r"(?i)\b(?:of|in|content|conc(?:entration)?|exp)\b\.?"


class FractionUnit(NamedTuple):
    size: float  # 0.01 for a percentage
    basis: str  # mol, mass or vol; empty if it does not say


class Fraction(NamedTuple):
    symbol: str  # x for the liquid, y for the vapour; z, w or nothing for the whole
    name: str  # as it is written
    fluid: str  # empty if the name is not known
    unit: FractionUnit | None

    @property
    def number(self) -> int:
        """Of `x1` and its kin; else 0."""
        return int(self.name) if self.symbol and re.fullmatch("[1-9]", self.name) else 0


def fraction_unit(label: str) -> FractionUnit | None:
    if not re.fullmatch(_UNIT, text := label.strip().lower().replace("_", " ").rstrip(").")):
        return None
    if ratio := re.fullmatch(r"(\w?)(mol|g) ?/ ?(k?)(?:mol|g)", text):
        return FractionUnit(_PREFIXES[ratio[1]] / _PREFIXES[ratio[3]], "mol" if ratio[2] == "mol" else "mass")
    # Of a trace in a gas, ppmv is the customary name of the mole fraction.
    bases = {"mol": "mol|ppmv", "vol": "vol|v/v", "mass": "mass|wt|weight|gew|w/w|m/m|ppmw"}
    basis = next((basis for basis, words in bases.items() if re.search(words, text)), "")
    return FractionUnit(1e-6 if "ppm" in text else 1.0 if "frac" in text else 0.01, basis)


def unit_in(text: str) -> str:
    """The words of a header that are a fraction's unit."""
    return " ".join(re.findall(_UNIT, text.replace("_", " ")))


def _fluid(name: str, resolve: Resolve) -> str:
    """Also of two names for one fluid: `Methane (C1)`, `Nitrogen, N2`."""
    if fluid := resolve(name):
        return fluid
    for gap in re.finditer(r" |\(", name):
        if (fluid := resolve(name[: gap.start()].strip(" ,-"))) and fluid == resolve(name[gap.start() :]):
            return fluid
    return ""


def parse_fraction(text: str, resolve: Resolve) -> Fraction | None:
    """None unless it has a fraction's unit or symbol, or is a fluid's name."""
    text, unit = text.replace("_", " "), None
    while match := re.search(_UNIT, text):  # Mole fraction of R32 [%]
        own = fraction_unit(match[0])
        assert own
        if unit and unit.basis and own.basis and unit.basis != own.basis:
            return Fraction("", text, "", own)
        sizes = [each.size for each in (unit, own) if each]
        unit = FractionUnit(min(sizes), own.basis or (unit.basis if unit else ""))
        text = f"{text[: match.start()]} {text[match.end() + ('(' in match[0]) :].removeprefix('.')}"  # mole frac.
    name = re.sub(r"\[[-–1 ]*\]|\([-– ]*\)", "", re.sub(_FILLERS, "", text))
    name = " ".join(name.split()).strip(" ,/:")
    if fluid := _fluid(name, resolve):
        return Fraction("", name, fluid, unit)
    if match := re.fullmatch(r"(?i)([xyzw])( ?)(?:\((.+)\)|(.+))", name):
        own_name = match[3] or match[4]
        fraction = Fraction(match[1].lower(), own_name, _fluid(own_name, resolve), unit)
        if fraction.fluid or (match[1].islower() and (fraction.number or match[2] or match[3])):
            return fraction
    return Fraction("", name, "", unit) if unit else None
