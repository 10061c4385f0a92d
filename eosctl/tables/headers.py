"""What a column header means: `p [kPa]`, `T/K`, `rho / (kg m-3)`, `p_kPa`, `Sound Spd. (m/s)`, `u(T)`."""

from __future__ import annotations

import re
from typing import NamedTuple

from eosctl.errors import InputError
from eosctl.tables.quantities import BY_UNIT, QUANTITIES, Quantity, quantity_named
from eosctl.tables.units import Unit, WrongDimension


class Header(NamedTuple):
    text: str
    quantity: Quantity | None = None
    unit: Unit | None = None  # None where the header gives none
    uncertainty: bool = False  # the column holds the uncertainty of `quantity`
    problem: str = ""  # the quantity is clear, but its unit is not
    aside: str = ""  # why a header that looks like a quantity's is not taken as one

    @property
    def name(self) -> str:
        return self.quantity.name if self.quantity and not self.uncertainty else ""


def numeric_columns(headers: list[Header]) -> list[int]:
    """Those whose headers name a quantity that is a number."""
    return [k for k, header in enumerate(headers) if header.quantity and header.quantity.kind != "text"]


def unit_text(rest: str) -> str:
    """What follows a name, without its separators and outer brackets."""
    rest = re.sub(r"^[\s/,_:]*(?:in\s+)?", "", rest).strip()
    while match := re.fullmatch(r"\(((?:[^()]|\([^()]*\))*)\)|\[([^\[\]]*)\]", rest):
        rest = (match[1] or match[2] or "").strip()
    return rest


def _named(text: str) -> Quantity | None:
    """Also a name followed by its symbol: `Pressure, p`."""
    words = re.split(r"[\s,]+", text.strip(" ,"))
    twice = len(words) > 1 and quantity_named(" ".join(words[:-1]))
    return quantity_named(text) or (twice if twice and twice == quantity_named(words[-1]) else None)


def parse_header(cell: str) -> Header:
    text = " ".join(re.sub("[\ufeff\u200b]", "", cell).split())
    if not 0 < len(text) < 100:
        return Header(cell)
    match = re.fullmatch(r"[uU]_?(r|rel|c)? ?\(([^()]+)\)(.*)", text)
    if match and (quantity := quantity_named(match[2])):
        unit = unit_text(match[3])
        if unit in ("%", "ppm") or (match[1] or "").startswith("r"):
            return _with_unit(Header(cell, quantity, uncertainty=True), QUANTITIES["q"], unit, "/", "u")
        header = Header(cell, quantity, uncertainty=True)
        return _with_unit(header, quantity, unit, "/", "uncertainty") if unit else header
    if quantity := _named(text):
        return Header(cell, quantity)
    cuts = [match.start() for match in re.finditer(r"[\[(/_, °]", text)]
    asides = []
    for cut in reversed(cuts):
        name, rest = text[:cut].strip(), text[cut:].strip()
        quantity = _named(name) or QUANTITIES.get(BY_UNIT.get(name.lower(), ""))
        if quantity and not (name.endswith(("_", ",")) or rest == "_"):
            if not (unit := unit_text(rest)) or (unit in "-–" and quantity.kind != "number"):
                return Header(cell, quantity) if _named(name) else Header(cell)
            header = _with_unit(Header(cell, quantity), quantity, unit, rest[0], name)
            if header.quantity:
                return header
            asides.append(header)
    return asides[0] if asides else Header(cell)


def _with_unit(header: Header, quantity: Quantity, unit: str, separator: str, name: str) -> Header:
    if other := QUANTITIES.get(BY_UNIT.get(name.lower(), "")) if not header.uncertainty else None:
        try:
            return Header(header.text, other, other.parse_unit(unit))
        except InputError:
            if not quantity_named(name):
                return Header(header.text)
    try:
        return header._replace(unit=quantity.parse_unit(unit))
    except InputError as error:
        wrong = isinstance(error, WrongDimension)
        problem = f"{unit!r} is not a unit of {quantity.description}" if wrong else str(error)
        # `t [s]` is a time, and `p_inlet` a name. `Pressure [s]` and `p [foo]` are mistakes.
        if (wrong and len(name) == 1 and name != "T") or (separator not in "[(/" and "slip" not in problem):
            return Header(header.text, aside=problem)
        return header._replace(problem=problem)
