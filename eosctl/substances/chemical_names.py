"""Fluids by their chemical names, InChIKeys and formulas, as the literature's data files give them."""

from __future__ import annotations

import re
from collections import Counter
from functools import cache

from eosctl.substances.shipped import BLENDS, SHIPPED, normalise, rows_of, shipped_names

_STEREO = {"trans": "e", "cis": "z"}


def name_key(name: str) -> str:
    """One spelling of `(E)-1,3,3,3-tetrafluoroprop-1-ene` and `1-propene, 1,3,3,3-tetrafluoro-, (1E)-`."""
    # The inverted order of Chemical Abstracts, which an ester's name does not have.
    parent, *prefixes = name.strip().lower().replace("acid, ", "acid ").split(", ")
    text = "".join([*reversed(prefixes), parent])
    text = re.sub(r"^(trans|cis)(?=[- ])|^\(\d?([ez])\)", lambda match: _STEREO.get(match[1], match[2]), text)
    text = re.sub(r"^(?:diatomic|molecular) ?", "", text)
    text = re.sub(r"^(?:freon|refrigerant|halocarbon|fluorocarbon|fc|f)[- ]*(?:[fr][- ]*)?(?=c?-?\d)", "r", text)
    text = re.sub(r"^normal[- ]", "n-", text)
    text = re.sub(r"(prop|but|pent)(an|ane)?-([\d,]+)-(ene|yne|one|diol)", _locant_first, text)
    text = normalise(text).replace("sulph", "sulf").replace("ethylene", "ethene").replace("propylene", "propene")
    text = re.sub("mono(?=chloro|fluoro|iodo)", "", text)
    return re.sub(r"(?<![\d,])1(prop[ey]ne)$", r"\1", text)


def _locant_first(match: re.Match[str]) -> str:
    stem, ane, locants, ending = match.groups("")
    return locants + stem + ane + ending


@cache
def _by_key() -> dict[str, str]:
    rows = rows_of(SHIPPED, "chemical-names.tsv")
    return {name_key(name): fluid for fluid, *names in rows for name in (fluid, *names) if name}


def by_chemical_name(name: str) -> str:
    """The shipped fluid that has this systematic name or standard InChIKey; empty if none does."""
    return _by_key().get(name_key(name), "")


def identifiers(fluid: str) -> tuple[str, str]:
    """A shipped fluid's systematic name and InChIKey, as far as they are known."""
    return next(((row[2], row[1]) for row in rows_of(SHIPPED, "chemical-names.tsv") if row[0] == fluid), ("", ""))


def same_formula(first: str, second: str) -> bool:
    """In any order of the elements: CF3CH2F is C2H2F4."""
    counts: list[Counter[str]] = [Counter(), Counter()]
    for atoms, formula in zip(counts, (first, second), strict=True):
        for element, count in re.findall(r"([A-Z][a-z]?)(\d{0,4})", formula):
            atoms[element] += int(count or 1)
    return bool(counts[0]) and counts[0] == counts[1]


@cache
def _shipped_by_key() -> dict[str, str]:
    blends = ([row[0], *filter(None, row[1].split(","))] for row in rows_of(BLENDS, "named.tsv"))
    return {normalise(alias): names[0] for names in (*blends, *(row[2:] for row in shipped_names())) for alias in names}


def known_name(alias: str) -> str:
    """The name of the shipped fluid or blend that answers to this; empty if none does."""
    return _shipped_by_key().get(normalise(alias)) or by_chemical_name(alias)
