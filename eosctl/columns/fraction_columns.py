"""Which columns of a file hold a composition."""

from __future__ import annotations

import re
from collections.abc import Collection
from functools import lru_cache

from eosctl.engine.composition import Composition
from eosctl.substances.chemical_names import known_name
from eosctl.tables.fractions import Fraction, fraction_unit, parse_fraction
from eosctl.tables.headers import Header, in_brackets, parse_header, tidied
from eosctl.tables.units import is_unit

SYMBOLS = ("", "z", "w", "x", "y")
# What is no component, whatever else its header says: a sum, an uncertainty, a result or the Z of `z_factor`; a
# property that a chromatograph reports; or what the user has renamed as ignored.
_NO_COMPONENT = re.compile(
    r"^[uU] ?[rc]? ?\(|^[δΔ∆σ]"
    r"|(?i:\b(?:total|sum|summe|calc|ref|factor|dev|deviation|err|error|unc|uncertainty|std|sd|ignored)\b)"
    r"|(?i:\b(?:sg|gravity|density|btu|[hl]hv|wobbe|heating|calorific|gpm|mw|molar mass|molecular|motor|research)\b)"
)
_COUNTER = r"(?i)\W*(?:(?:sample|run|row|stream|test|well|probe)[ _]?)?(?:id|no|nr|number|index|#)?\W*"
# What a bare name may be: a group of components, a formula that isomers share, or a hydrocarbon that is not shipped.
_CARBONS = r"(?:(?:[ni]|iso|neo)-?)?c ?\d\d? ?(?:\+|[ _]?plus|'?s|=)|c(?:[5-9]|1\d)p"
_HYDROCARBON = r"[\w,' -]*(?:prop|but|pent|hex|hept|oct|non|dec)(?:an|en|ylen|adien)[eo]?s?"
_GROUP = rf"{_CARBONS}|{_HYDROCARBON}|c\d\d?h\d\d?\+?|heavies|heavy ends?|inerts|others?|unknowns?|rest|balance"
_HEAVY_END = r"(?:\bc ?\d\d?|[a-z]anes?) ?(?:\+|plus\b|(?:and|&) heavier)"
_LUMP = re.compile(rf"(?i)(?:{_GROUP})(?: ?\((?:{_GROUP})\))?|(?!.*(?:time|area|\[)).*{_HEAVY_END}.*")
_GERMAN = {"stickstoff": "Nitrogen", "sauerstoff": "Oxygen", "wasserstoff": "Hydrogen", "kohlenmonoxid": "CO"}
_GERMAN |= {"kohlendioxid": "CO2", "kohlenstoffdioxid": "CO2", "schwefelwasserstoff": "H2S"}


def _is_no_component(text: str) -> bool:
    return bool(_NO_COMPONENT.search(text.replace("_", " ")))


@lru_cache(4096)
def fraction_of(text: str, blend: Composition | None = None) -> Fraction | None:
    """What a header says, if it may be a component's fraction. An open blend adds its own parts' names."""

    def resolve(alias: str) -> str:
        english = _GERMAN.get(alias.lower()) or re.sub(r"(?i)(?<=(?:eth|rop|but|ent|hex|ept|oct)an)$", "e", alias)
        return (blend.own_name(alias) if blend else "") or known_name(english)

    if len(text := tidied(text)) > 100 or _is_no_component(text):
        return None
    fraction, header = parse_fraction(text, resolve), parse_header(text)
    if fraction and (fraction.fluid or fraction.number):
        return fraction
    if header.name or header.name_at_point in ("q", "q_molar") or (fraction and "[" in fraction.name):
        return None
    return fraction or (Fraction("", text, "", None) if _LUMP.fullmatch(text) else None)


def is_fraction(blend: Composition | None, text: str) -> bool:
    """Whether a header is plainly a component's, so that the reader can find the line of headers by it."""
    fraction = fraction_of(text, blend)
    return bool(fraction and (fraction.fluid or fraction.number))


def may_be_component(header: Header) -> bool:
    """Whether nothing in a header rules that out: no quantity, no unit of another kind, and no serial number."""
    if header.name or header.unit or header.uncertainty or header.aside or _is_no_component(header.text):
        return False
    if re.fullmatch(_COUNTER, tidied(header.text)):
        return False
    label = in_brackets(tidied(header.text))
    return not is_unit(label) or bool(fraction_unit(label) or _LUMP.fullmatch(label))


def _is_plain(fraction: Fraction) -> bool:
    """Whether its header alone says that a column holds fractions of a mixture. `Load [%]` does not."""
    if fraction.fluid or fraction.number:
        return bool(fraction.symbol or fraction.unit)
    return bool((fraction.unit and fraction.unit.basis) or _LUMP.fullmatch(fraction.name))


def _symbols(plain: list[Fraction]) -> set[str]:
    """The whole's composition if it is there; else the liquid's, as in most papers; else the vapour's."""
    named = {own.fluid for own in plain if not own.symbol} - {""}
    if whole := {own.symbol for own in plain if own.fluid or own.number} & {"z", "w"}:
        return whole
    for symbol in "xy":
        if fluids := {own.fluid for own in plain if own.symbol == symbol and (own.fluid or own.number)}:
            return set() if named and fluids & {"", *named} else {symbol}
    return set()


def composition_columns(
    headers: list[Header], blend: Composition | None, symbols: Collection[str] = SYMBOLS
) -> tuple[dict[int, Fraction], list[int]]:
    """Among the columns with these symbols: those of the composition; and those that may hold fractions, but do not."""
    fractions = (fraction_of(header.text, blend) for header in headers)
    found = {k: own for k, own in enumerate(fractions) if own and own.symbol in symbols}
    plain = [own for own in found.values() if _is_plain(own)]
    symbols = _symbols(plain)
    # Beside labelled fractions a bare MM is a molar mass, and no siloxane. Traces are labelled in any file.
    labelled = symbols or any(own.fluid and own.unit and own.unit.size > 1e-3 for own in plain)

    def belongs(own: Fraction) -> bool:
        if own.symbol:
            return own.symbol in symbols
        return _is_plain(own) or (bool(own.fluid) and not labelled)

    return {k: own for k, own in found.items() if belongs(own)}, [k for k, own in found.items() if not belongs(own)]
