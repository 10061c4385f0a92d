"""The blends that have names, and those that are typed: `R32/R1234yf=68.9/31.1mass`. Both become fluid files."""

from __future__ import annotations

import os
import re
from collections.abc import Iterator

from eosctl.errors import FluidError
from eosctl.substances.fluid_file.shapes import Printed, Toml
from eosctl.substances.shipped import BLENDS, normalise, rows_of

MODEL = "multifluid"
_CITATION = "The multi-fluid model of O. Kunz and W. Wagner, J. Chem. Eng. Data 57, 3032 (2012); `info` cites its parts"
FORM = "such as R32/R1234yf=68.9/31.1mass or Methane/Ethane=0.9/0.1mol"
_BASES = {"mass": "mass", "wt": "mass", "mol": "mol", "mole": "mol", "molar": "mol"}


def _document(name: str, basis: str, fluids: list[str], fractions: list[str], **more: object) -> Toml:
    components = [{"fluid": f, "fraction": Printed(x)} for f, x in zip(fluids, fractions, strict=True)]
    spec = {"citation": _CITATION, **more, "basis": basis, "components": components}
    return {"format": 2, "name": name, "models": {MODEL: spec}}


def _named(name: str, aliases: str, basis: str, percent: str, fluids: str) -> Toml:
    zero = {"reference_state": "IIR"} if re.match(r"R\d", name) else {}
    document = _document(name, basis, fluids.split(), percent.split(), **zero)
    if os.path.isfile(path := os.path.join(BLENDS, "transport", f"{normalise(name)}.toml")):
        with open(path, encoding="utf-8") as file:
            document["transport"] = file.read()
    return ({"format": 2, "name": name, "aliases": aliases.split(",")} if aliases else {}) | document


def named_blends() -> Iterator[Toml]:
    return (_named(*row) for row in rows_of(BLENDS, "named.tsv"))


def named_blend(name: str) -> Toml | None:
    key = normalise(name).removesuffix(".mix")
    rows = (row for row in rows_of(BLENDS, "named.tsv") if key in map(normalise, (row[0], *row[1].split(","))))
    return next((_named(*row) for row in rows), None) if key else None


def is_named_blend(document: Toml) -> bool:
    """Whether it has the name and the composition of a shipped blend."""
    shipped = named_blend(document["name"])
    return shipped is not None and all(
        spec.get(key) == shipped["models"][MODEL][key]
        for spec in document["models"].values()
        for key in ("basis", "components")
    )


def cautions(document: Toml) -> list[str]:
    """Where a shipped blend's model is known to miss its published values."""
    return [
        text for name, text in rows_of(BLENDS, "cautions.tsv") if name == document["name"] and is_named_blend(document)
    ]


def is_typed(text: str) -> bool:
    """Whether it is meant as a mixture, and not as a path."""
    return (
        bool(re.search(r"=[\s\d.]|\]\s*&|&.*\]", text))
        and not re.search(r"(?i)\.(toml|json|fld)(:|$)", text)
        and not os.path.isfile(text)
    )


def is_open(text: str) -> bool:
    """Whether it is meant as a mixture without fractions, and not as a path."""
    is_file = os.path.isfile(text) or os.path.isfile(text.rpartition(":")[0])
    return bool(re.fullmatch(r"[^/&.=~\\]+([/&][^/&.=\\]+)+", text)) and not is_file


def parts_of(text: str) -> list[str]:
    """The fluids that a mixture names, with or without its fractions."""
    names = text.rpartition("=")[0] if "=" in text else re.sub(r"\[[^\]]*\]", "", text)
    return [name.strip() for name in re.split("[/&]", names.removesuffix(f":{MODEL}"))]


def without_fractions(fluids: list[str]) -> Toml:
    spec = {"citation": _CITATION, "components": [{"fluid": fluid} for fluid in fluids]}
    return {"format": 3, "name": "/".join(fluids), "models": {MODEL: spec}}


def _from_coolprop(text: str) -> str:
    """`R32[0.7]&R125[0.3]` is by mole."""
    parts = [re.fullmatch(r"\s*([^\[\]/]+?)\s*\[([^\[\]/a-df-z]+)\]\s*", part) for part in text.split("&")]
    if not all(parts):
        raise FluidError(f"{text}: give each fluid its mole fraction, as in R32[0.7]&R125[0.3]")
    names, fractions = ("/".join(part[k] for part in parts if part) for k in (1, 2))
    return f"{names}={fractions}mol"


def typed_blend(text: str) -> Toml:
    if "&" in text and "=" not in text:
        text = _from_coolprop(text)
    names, sign, amounts = text.strip().removesuffix(f":{MODEL}").rpartition("=")
    match = re.fullmatch(r"([^a-z]*(?:e-?\d[^a-z]*)*?)\s*%?\s*(mass|wt|mol|mole|molar)?\s*%?", amounts.lower())
    if not sign or not match:
        raise FluidError(f"{text!r} is not a mixture {FORM}")
    fluids, fractions = [name.strip() for name in names.split("/")], [x.strip(" %") for x in match[1].split("/")]
    if not match[2]:
        raise FluidError(f"{text}: end the fractions with mass or mol, to say which they are, {FORM}")
    if len(fluids) != len(fractions):
        raise FluidError(f"{text} has {len(fluids)} fluids and {len(fractions)} fractions")
    for fraction in fractions:
        if not re.fullmatch(r"(\d+\.?\d*|\.\d+)(e-?\d\d?)?", fraction):
            raise FluidError(f"{text}: {fraction!r} is not a fraction; write it with a decimal point, from zero up")
    basis = _BASES[match[2]]
    return _document(f"{'/'.join(fluids)}={'/'.join(fractions)}{basis}", basis, fluids, fractions)
