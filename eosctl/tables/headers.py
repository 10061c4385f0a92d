"""What a column header means. It is a quantity, an optional tag and an optional unit.

`p [kPa]`, `T/K`, `rho / (kg m-3)`, `T_out_C`, `Suction pressure (bar)`, `Density (l, kg/m3)`; and `u(T)`.
"""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Iterator
from functools import lru_cache
from typing import NamedTuple

from eosctl.errors import InputError
from eosctl.tables.names import Name, readings
from eosctl.tables.numbers import unquoted
from eosctl.tables.quantities import QUANTITIES, SATURATION, Own, Quantity, plain_quantity
from eosctl.tables.units import UnclearUnit, Unit, WrongDimension, is_unit

_MAX_LENGTH = 100  # characters; anything longer is a sentence
_BRACKETED = r"\(((?:[^()]|\([^()]*\))*)\)|\[([^\[\]]*)\]"
_K = r"k ?= ?([1-9](?:[.,][0-9]+)?)"
_COVERAGE = rf" ?[(\[]{_K}[)\]]|[,;]? ?\b{_K}"
_PLACES = (
    r"(?i)(sat\.? |saturated )?(liq(uid)?|vap(ou?r)?|gas)\.?|in(let)?|out(let)?|suction|discharge|abs(olute)?|gauge"
)


class Header(NamedTuple):
    text: str
    quantity: Quantity | None = None
    unit: Unit | None = None  # None where the header gives none
    tag: str = ""  # the measuring point that it belongs to
    plain: bool = True  # False for `T_out`, which is no file's one temperature
    uncertainty: bool = False  # the column holds the uncertainty of `quantity`
    problem: str = ""  # the quantity is clear, but its unit is not
    aside: str = ""  # why a header that looks like a quantity's is not taken as one
    assumption: str = ""  # to be said if the column is used
    coverage: float = 1.0  # of an uncertainty: the factor k by which it is expanded

    @property
    def name(self) -> str:
        """The quantity, if the column holds it for the row as a whole."""
        return self.quantity.name if self.quantity and self.plain and not self.uncertainty else ""

    @property
    def name_at_point(self) -> str:
        """The quantity, if the column is taken as one of its point's."""
        if not self.quantity or self.uncertainty:
            return ""
        if self.plain and self.tag and self.quantity.name == "p_sat":
            return "p"
        return self.quantity.name.removesuffix("_liq").removesuffix("_vap")


class _Parts(NamedTuple):
    """One way to cut a header in two."""

    name: str
    unit: str
    apart: bool  # brackets or a slash say that it is a unit; a mere suffix may be a tag
    suffix: bool = False  # it follows an underscore


def numeric_columns(headers: list[Header]) -> list[int]:
    """Those whose headers name a quantity that is a number."""
    return [k for k, header in enumerate(headers) if header.quantity and header.quantity.kind != "text"]


def tidied(cell: str) -> str:
    text = re.sub("[（）［］]", lambda match: unicodedata.normalize("NFKC", match[0]), cell)
    return unquoted(" ".join(re.sub("[\ufeff\u200b]", "", text).split()))


def unit_text(rest: str) -> str:
    """What follows a name, without its separators and outer brackets."""
    rest = re.sub(r"^[\s/,_:]*(?:in\s+(?![Hh][Gg2]))?", "", rest).strip()
    while match := re.fullmatch(_BRACKETED, rest):
        rest = re.sub(r"^in\s+(?![Hh][Gg2]|[Ww][Cc.])", "", (match[1] or match[2] or "").strip())
    return rest


def split_brackets(text: str) -> tuple[str, str] | None:
    """What stands before the brackets that end a text, and what stands in them."""
    match = re.search(rf"(?:{_BRACKETED})$", text)
    return (text[: match.start()].strip(), unit_text(match[0])) if match else None


def in_brackets(text: str) -> str:
    """What stands in the brackets that end a text, if any do."""
    return split[1] if (split := split_brackets(text)) else ""


def spellings(cell: str) -> set[str]:
    """What a user may call a header: all of it, or its name without the unit, in any letter case."""
    text = tidied(cell).casefold()
    return {re.sub(r" ?([\[(]) ?", r"\1", text), (split_brackets(text) or (text,))[0].rstrip(" /,_:")} - {""}


def as_copied(text: str, count: int) -> str:
    """`h [J/mol]` as `h_copied [J/mol]`, to make way for a result. `count` is 2 for the first that does."""
    name, bracket, unit = text.partition(" [")
    return f"{name}_copied{count - 1 if count > 2 else ''}{bracket}{unit}"


def before_copying(text: str) -> str:
    return re.sub(r"_copied\d*(?= \[|$)", "", text)


def _without_index(text: str) -> str:
    """As EES heads a column: `T[i]` is an array of T, and `T[2]` its value at a point. But `q[1]` may have a unit."""
    text = re.sub(r"(?<=\w)\[[iI]\]", "", text)
    return re.sub(r"(?<=\w)\[([1-9]\d*)\](?= ?[\[(])|(?<=\b[TtPphsuv])\[([1-9]\d*)\]$", r"_\1\2", text)


def _cuts(text: str) -> Iterator[_Parts]:
    """The ways to split off a unit, the likeliest first."""
    if split := split_brackets(text):
        name, inside = split[0].rstrip(" /,_:"), split[1]
        if name.lower().endswith(" in") and (
            inside in ("", "-")
            or any(n.plain and (n.tag or n.quantity.name in SATURATION) for n in readings(name[:-3]))
        ):
            name = name[:-3]  # no inlet
        yield _Parts(name, inside, True)
        if "," in inside:  # Density (l, kg/m3)
            tag, _, unit = inside.partition(",")
            yield _Parts(f"{name} {'vap' if tag == 'v' else tag}", unit.strip(), True)
        if re.fullmatch(_PLACES, inside) or (len(name) > 1 and plain_quantity(inside) == (plain_quantity(name) or "")):
            for parts in _cuts(name):  # Pressure, kPa (Liquid)
                if parts.unit != inside and is_unit(parts.unit) and inside.lower() not in ("abs", "absolute", "gauge"):
                    yield _Parts(f"{parts.name.rstrip(',')} {inside}", parts.unit, True)
            yield _Parts(f"{name} {inside}", "", True)
    elif inner := re.fullmatch(r"([^\[(/]+)(\[[^\[\]]*\]|\([^()]*\))([^\[(/]+)", text):  # T [°C] inlet
        yield _Parts(f"{inner[1]} {inner[3]}", unit_text(inner[2]), True)
    for match in re.finditer(r"[/_, °℃℉]", text):
        name, unit = text[: match.start()].strip(), unit_text(text[match.start() :])
        # A word before brackets is a tag, never a factor of the unit in them.
        joins_tag = re.match(r"[^/]*\w\s*[\[(]", unit) and not re.search(r"\((?i:g|a|abs|gauge)\)$", unit)
        if name and unit and not joins_tag and not name.endswith(("_", ",", "/")) and not re.search(r"[\[(]", name):
            apart = unit[0] in "°℃℉" or text[match.start() :].lstrip().startswith("/")
            yield _Parts(name, unit, apart, match[0] == "_")


def _header(cell: str, name: Name, unit: Unit | None = None) -> Header:
    assumption = name.assumption
    if name.gauge and not unit:
        return _header(cell, name._replace(gauge=False))._replace(problem="a gauge pressure needs its unit")
    if name.gauge and unit and not unit.zero:
        unit, assumption = unit.gauge()._replace(label=f"{unit.label} gauge"), f"{cell.strip()!r} is read as gauge"
    return Header(cell, name.quantity, unit, name.tag, name.plain, assumption=assumption)


def _fitting(cell: str, name: Name, parts: _Parts) -> Header | None:
    """The header, if the unit fits the quantity."""
    if parts.unit in ("", "-", "–") and not (parts.unit and name.quantity.kind == "number"):
        return None if name.unit_decides else _header(cell, name)
    if name.quantity.kind == "text":
        return None
    try:
        header = _header(cell, name, name.quantity.parse_unit(parts.unit.replace("–", "-")))
    except InputError:
        return None
    if len(parts.unit) == 1 and parts.unit.isalpha() and parts.suffix:
        assumption = f"the {parts.unit} in {cell.strip()!r} is read as a unit, {parts.unit.upper()}"
        return header._replace(assumption=assumption.replace(", F", ", °F").replace(", C", ", °C"))
    if name.tag == "in" and parts.apart and re.search(r"(?i)[_ ]in$", parts.name) and " " in cell.strip():
        return header._replace(plain=True)  # T in [K] may be the inlet's, or just in kelvin
    return header


def _misfit(cell: str, name: Name, parts: _Parts) -> Header | None:
    """The header with what is wrong with its unit; None if that may be no unit at all."""
    try:
        name.quantity.parse_unit(parts.unit)
    except UnclearUnit as error:
        return _header(cell, name)._replace(problem=str(error))
    except WrongDimension:
        problem = f"{parts.unit!r} is not a unit of {name.quantity.description}"
        if not parts.apart:
            return None if len(parts.unit) == 1 or parts.unit.lower() in ("in", "min") else Header(cell, aside=problem)
        # `t [s]` is a time, and `P_el [kW]` a power. `Pressure [s]` is a mistake.
        if not name.plain or (len(parts.name) == 1 and parts.name != "T"):
            return Header(cell, aside=problem)
        return _header(cell, name)._replace(problem=problem)
    except InputError as error:
        if parts.apart:
            return _header(cell, name)._replace(problem=str(error))
    return None


def _uncertainty(cell: str, text: str, own: Own) -> Header | None:
    if factor := re.search(_COVERAGE, text):
        text = (text[: factor.start()] + text[factor.end() :]).strip()
    match = re.fullmatch(r"[uU]_?(r|rel|c)? ?\(([^()]+)\)(.*)", text)
    name = next((name for name in readings(match[2], own) if not name.unit_decides), None) if match else None
    if not match or not name or (match[0][1] == " " and is_unit(match[2])):
        return None
    header, unit = Header(cell, name.quantity, None, name.tag, name.plain, uncertainty=True), unit_text(match[3])
    if factor:
        header = header._replace(coverage=float((factor[1] or factor[2]).replace(",", ".")))
    elif text[0] == "U":
        assumption = f"{cell.strip()!r} is read as expanded by k = 2; a header may end in another, such as (k=3)"
        header = header._replace(coverage=2.0, assumption=assumption)
    relative = unit in ("%", "ppm") or (match[1] or "").startswith("r")
    if not unit and not relative:
        return header
    try:
        return header._replace(unit=(QUANTITIES["q"] if relative else name.quantity).parse_unit(unit))
    except InputError as error:
        return header._replace(problem=str(error))


@lru_cache(4096)
def parse_header(cell: str, own: Own = ()) -> Header:
    if cell in QUANTITIES and not own:
        return Header(cell, QUANTITIES[cell])
    text = _without_index(tidied(cell).rstrip(" /,:"))
    if not 0 < len(text) < _MAX_LENGTH or not re.search(r"[^\W\d_]", text) or before_copying(text) != text:
        return Header(cell)
    if header := _uncertainty(cell, text, own):
        return header
    unitless = [name for name in readings(text, own) if not name.unit_decides] if not re.search(r"[\[(]", text) else []
    if unitless and unitless[0].plain and not unitless[0].tag and not unitless[0].gauge:
        return _header(cell, unitless[0])
    cuts = [(name, parts) for parts in _cuts(text) for name in readings(parts.name, own)]
    for name, parts in cuts:
        if header := _fitting(cell, name, parts):
            return header
    for name, parts in sorted(cuts, key=lambda cut: 0 if cut[1].apart else len(cut[1].unit)):
        if not name.unit_decides and name.quantity.kind != "text" and (header := _misfit(cell, name, parts)):
            return header
    return _header(cell, unitless[0]) if unitless else Header(cell)


def header_as(cell: str, quantity: Quantity, unit: Unit | None = None) -> Header:
    """A column that the user says holds `quantity`, whatever it is called. Without `unit` it keeps its own."""
    text, own = _without_index(tidied(cell)), parse_header(cell)
    name = Name(quantity, gauge=quantity.kind == "pressure" and bool(re.search(r"(?i)gau?ge", text)))
    if unit:
        return Header(cell, quantity, unit) if unit.zero else _header(cell, name, unit)
    if own.quantity and own.quantity.kind == quantity.kind and not own.uncertainty:
        return own._replace(quantity=quantity, tag="", plain=True)
    cuts = list(_cuts(text))
    if quantity.kind != "text":
        for judge in (_fitting, _misfit):
            for parts in cuts:
                if header := judge(cell, name, parts):
                    return _header(cell, name)._replace(problem=header.aside) if header.aside else header
    return _header(cell, name)
