"""Which fluids the compounds of a ThermoML file are. A formula alone never tells, since isomers share it."""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence
from functools import cache

from eosctl.measurements.thermoml.reader import Compound
from eosctl.messages import Note
from eosctl.substances import catalog
from eosctl.substances.blend import names as compositions
from eosctl.substances.chemical_names import by_chemical_name, identifiers, known_name, name_key, same_formula
from eosctl.substances.fluid_file.records import Identity
from eosctl.substances.pure.model import identity_of

_NO_STEREO = "UHFFFAOY"  # the second part of an InChIKey that tells neither isotopes nor cis from trans


@cache
def _shipped() -> list[Identity]:
    return [identity_of(each) for each in (*catalog.shipped_documents(), *compositions.named_blends())]


def _library() -> list[Identity]:
    return [*_shipped(), *map(identity_of, catalog.user_documents())]


def _completed(identity: Identity) -> Identity:
    """A user's file of a shipped fluid may leave out its formula and its other names."""
    names = set(map(known_name, identity.names))
    if not (own := next((each for each in _shipped() if each.name in names), None)):
        return identity
    return identity._replace(formula=identity.formula or own.formula, aliases=(*identity.names, *own.names))


def _contradicts(compound: Compound, identity: Identity) -> bool:
    key, own_key = compound.inchikey, identifiers(identity.name)[1]
    length = 14 if _NO_STEREO in key else 23
    return bool(
        (compound.formula and identity.formula and not same_formula(compound.formula, identity.formula))
        or (key and own_key and key[:length] != own_key[:length])
        or (compound.cas and identity.cas and not identity.cas.startswith(compound.cas))
    )


def _named(compound: Compound, identities: Sequence[Identity]) -> str:
    """By a name first, since parahydrogen has the InChIKey of hydrogen. A name such as C3H6O is only a formula."""
    names = [name for name in compound.names if not re.fullmatch(r"C\d+([A-Z][a-z]?\d*)+", name)]
    for text in filter(None, (*names, compound.inchikey, compound.cas)):
        keys = {name_key(text), name_key(by_chemical_name(text))} - {""}
        for identity in identities:
            if not keys.isdisjoint(_keys(identity)) and not _contradicts(compound, identity):
                return identity.name
    return ""


@cache
def _keys(identity: Identity) -> set[str]:
    return set(map(name_key, identity.names))


def _isomers(compound: Compound, identities: Iterable[Identity]) -> list[str]:
    alike = (each for each in identities if same_formula(compound.formula, each.formula))
    return list(dict.fromkeys(each.name for each in alike if not _contradicts(compound, each)))


def identify(compounds: Sequence[Compound], wanted: Sequence[Identity], note: Note) -> dict[Compound, str]:
    """The fluid of each, or nothing. A fluid that the user has named settles the one compound that has its formula."""
    wanted = list(map(_completed, wanted))
    found = {compound: _named(compound, [*wanted, *_library()]) for compound in compounds}
    left = [identity for identity in wanted if identity.name not in found.values()]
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
