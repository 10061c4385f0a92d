"""Which fluids the compounds of a ThermoML file are. A formula alone never tells, since isomers share it."""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence
from functools import cache

from eosctl.errors import InputError
from eosctl.measurements.thermoml.reader import Compound
from eosctl.messages import first_few, note, warn
from eosctl.substances import catalog
from eosctl.substances.blend import names as compositions
from eosctl.substances.chemical_names import by_chemical_name, identifiers, known_name, name_key, same_formula
from eosctl.substances.fluid_file.records import Identity
from eosctl.substances.pure.model import identity_of

_NO_STEREO = "UHFFFAOY"  # the second part of an InChIKey that tells neither isotopes nor cis from trans
_NAMED = 8  # compounds in a note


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
        compound.kind
        or (compound.formula and identity.formula and not same_formula(compound.formula, identity.formula))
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


def _stated(text: str, compounds: Iterable[Compound], identities: Sequence[Identity]) -> dict[Compound, str]:
    """What one --compound says."""
    name, sign, fluid = text.rpartition("=")
    if not (sign and name.strip() and fluid.strip()):
        raise InputError(f"--compound {text}: expected the name in the file, then = and a fluid")
    own = next((each for each in identities if name_key(fluid) in _keys(each)), None)
    identity = own or catalog.find(fluid.strip()).identity
    meant = [each for each in compounds if name_key(name) in map(name_key, (*each.names, each.inchikey, each.cas))]
    if not meant:
        raise InputError(f"--compound {text}: no file has a compound {name.strip()!r}")
    for compound in meant:
        if compound.formula and identity.formula and not same_formula(compound.formula, identity.formula):
            raise InputError(f"--compound {text}: {compound} lacks the formula of {identity.name}")
    return dict.fromkeys(meant, identity.name)


def identify(
    papers: Sequence[Sequence[Compound]], wanted: Sequence[Identity], stated: Sequence[str]
) -> dict[Compound, str]:
    """The fluid of each compound of some papers, or nothing. `stated` are the user's words for some.

    A formula settles a `wanted` fluid only where the user can have meant nothing else: no paper names the fluid, and
    each has the same one compound with its formula.
    """
    wanted = list(map(_completed, wanted))
    identities = [*wanted, *_library()]
    found = {compound: _named(compound, identities) for compound in dict.fromkeys(c for own in papers for c in own)}
    for text in stated:
        found |= _stated(text, found, identities)
    for identity in wanted:
        alike = [compound for compound, name in found.items() if not name and _isomers(compound, [identity])]
        rivals = [each for each in wanted if each.name not in found.values() and alike and _isomers(alike[0], [each])]
        if len(alike) == 1 and rivals == [identity] and all(alike[0] in own for own in papers):
            found[alike[0]] = identity.name
            warn(
                f"{alike[0]} is no known name, and is taken as {identity.name} for its formula alone; if it is an"
                " isomer, the results are wrong"
            )
        elif names := list(dict.fromkeys(compound.name for compound in alike)):
            note(
                f"left out, with the formula of {identity.name} but no known name of it:"
                f" {first_few(names, _NAMED, '; ')}. If one is no isomer, give --compound 'NAME={identity.name}'"
            )
    return found


def why_unknown(compound: Compound) -> str:
    if compound.kind:
        return f"{compound} is no plain compound ({compound.kind})"
    if isomers := _isomers(compound, _library()):
        return f"{compound} is no known name; if it is {' or '.join(isomers)} and no isomer, say so with --compound"
    return f"{compound} is not in the library"
