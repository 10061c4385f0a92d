"""A mixture's pairs in the JSON that CoolProp and teqp read."""

from __future__ import annotations

import json

from eosctl.errors import InputError
from eosctl.substances.blend.model import Blend
from eosctl.substances.blend.pairs import KnownPair, listed, unknown_among
from eosctl.substances.fluid_file.shapes import Toml

_KEYS = {"betaT": "beta_T", "gammaT": "gamma_T", "betaV": "beta_v", "gammaV": "gamma_v", "F": "F"}
_NOTHING = {"n": 0.0, "t": 1.0, "d": 1}  # for a pair without a function, since every entry must hold one


def _departure(pair: KnownPair) -> Toml:
    terms = {family: rows for family, rows in (pair.terms or {"power": [_NOTHING]}).items() if rows}
    plain = [*terms.get("power", ()), *terms.get("exponential", ())]
    if any(row.get("g", 1) != 1 for row in plain) or ("gerg" in terms and terms.keys() - {"gerg", "power"}):
        raise InputError(
            f"{'/'.join(pair.names)}: CoolProp's format has no exponential terms with a g other than 1, and takes gerg"
            " terms only beside power terms"
        )
    rows = [*plain, *terms.get("gaussian", ()), *terms.get("gerg", ())]
    keys = ("n", "t", "d", *("l",) * ("gerg" not in terms), "eta", "beta", "gamma", "epsilon")
    kind = "GERG-2008" if "gerg" in terms else "Gaussian+Exponential"
    return {"type": kind, "Npower": len(plain)} | {key: [float(row.get(key, 0)) for row in rows] for key in keys}


def write_pairs(blend: Blend) -> str:
    """Both programs want one list of pairs and another of departure functions. Each entry here serves in both."""
    if unknown := unknown_among(blend.pairs):
        raise InputError(f"no parameters are known for {listed(unknown)}; --estimate-pairs exports estimates")
    numbers, entries = {model.identity.name: model.identity.cas for model in blend.components}, []
    for pair in blend.pairs:
        if lacking := [name for name in pair.names if not numbers[name]]:
            raise InputError(f"CoolProp finds a pair by its CAS numbers, and the file of {lacking[0]} has no cas")
        name, (first, second) = f"eosctl-{'-'.join(pair.names)}", pair.names
        entry: Toml = {"Name1": first, "Name2": second, "CAS1": numbers[first], "CAS2": numbers[second]}
        entry |= {key: float(getattr(pair.parameters, own)) for key, own in _KEYS.items()}
        entry |= {} if pair.terms else {"F": 0.0}
        entries.append(
            entry | {"BibTeX": pair.source, "function": name, "Name": name, "aliases": []} | _departure(pair)
        )
    return json.dumps(entries, indent=1) + "\n"
