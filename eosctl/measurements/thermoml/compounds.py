"""Which fluids the compounds of a ThermoML file are. A formula alone never tells, since isomers share it."""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence
from functools import cache

from eosctl.measurements.thermoml.reader import Compound
from eosctl.substances import catalog
from eosctl.substances.blend import names as compositions
from eosctl.substances.chemical_names import by_chemical_name, identifiers, name_key, same_formula
from eosctl.substances.fluid_file.records import Substance
from eosctl.substances.pure.model import substance_of
from eosctl.tables.read.reader import Note

_NO_STEREO = "UHFFFAOY"  # the second part of an InChIKey that tells neither isotopes nor cis from trans


@cache
def _shipped() -> list[Substance]:
    return [substance_of(each) for each in (*catalog.shipped_documents(), *compositions.named_blends())]


def _library() -> list[Substance]:
    return [*_shipped(), *map(substance_of, catalog.user_documents())]


def _completed(substance: Substance) -> Substance:
    """A user's file of a shipped fluid may leave out its formula and its other names."""
    names = set(map(catalog.known_name, substance.names))
    if not (own := next((each for each in _shipped() if each.name in names), None)):
        return substance
    return substance._replace(formula=substance.formula or own.formula, aliases=(*substance.names, *own.names))


def _contradicts(compound: Compound, substance: Substance) -> bool:
    key, own_key = compound.inchikey, identifiers(substance.name)[1]
    length = 14 if _NO_STEREO in key else 23
    return bool(
        (compound.formula and substance.formula and not same_formula(compound.formula, substance.formula))
        or (key and own_key and key[:length] != own_key[:length])
        or (compound.cas and substance.cas and not substance.cas.startswith(compound.cas))
    )


def _named(compound: Compound, substances: Sequence[Substance]) -> str:
    """By a name first, since parahydrogen has the InChIKey of hydrogen. A name such as C3H6O is only a formula."""
    names = [name for name in compound.names if not re.fullmatch(r"C\d+([A-Z][a-z]?\d*)+", name)]
    for text in filter(None, (*names, compound.inchikey, compound.cas)):
        keys = {name_key(text), name_key(by_chemical_name(text))} - {""}
        for substance in substances:
            if not keys.isdisjoint(_keys(substance)) and not _contradicts(compound, substance):
                return substance.name
    return ""


@cache
def _keys(substance: Substance) -> set[str]:
    return set(map(name_key, substance.names))


def _isomers(compound: Compound, substances: Iterable[Substance]) -> list[str]:
    alike = (each for each in substances if same_formula(compound.formula, each.formula))
    return list(dict.fromkeys(each.name for each in alike if not _contradicts(compound, each)))


def identify(compounds: Sequence[Compound], wanted: Sequence[Substance], note: Note) -> dict[Compound, str]:
    """The fluid of each, or nothing. A fluid that the user has named settles the one compound that has its formula."""
    wanted = list(map(_completed, wanted))
    found = {compound: _named(compound, [*wanted, *_library()]) for compound in compounds}
    left = [substance for substance in wanted if substance.name not in found.values()]
    possible = {compound: _isomers(compound, left) for compound, name in found.items() if not name}
    for compound, names in possible.items():
        if len(names) == 1 and sum(names[0] in others for others in possible.values()) == 1:
            note(f"{compound} is taken as {names[0]}, which has that formula; check that it is not an isomer")
            found[compound] = names[0]
    return found


def why_unknown(compound: Compound) -> str:
    if isomers := _isomers(compound, _library()):
        return f"{compound} is no known name; if it is {' or '.join(isomers)}, give that as FLUID"
    return f"{compound} is not in the library"
