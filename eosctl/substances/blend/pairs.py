"""The parameters of each two components: a fluid file's own, the shipped ones, or an estimate."""

from __future__ import annotations

import os
import tomllib
from collections.abc import Sequence
from functools import cache
from itertools import compress
from typing import NamedTuple

import numpy as np

from eosctl.arrays import Array
from eosctl.engine.equations.equation import Equation
from eosctl.engine.equations.ideal import IdealGas
from eosctl.engine.equations.mixture import PairParameters
from eosctl.substances.fluid_file.records import Correction
from eosctl.substances.fluid_file.shapes import Toml
from eosctl.substances.pure.model import term_columns
from eosctl.substances.shipped import BLENDS, rows_of

KEYS = ("beta_T", "gamma_T", "beta_v", "gamma_v", "F")
ESTIMATE = "an estimate from the fitted pairs of similar fluids"
STAND_IN = "none is known, so an estimate serves a trace in a natural gas"
# Mole fractions: the most of a trace, and the least methane in a natural gas. docs/compositions.md gives the error.
_TRACE, _METHANE = 0.005, 0.5
_NAMED = 4  # pairs in a message


class KnownPair(NamedTuple):
    names: tuple[str, str]  # in the order to which the betas belong
    parameters: PairParameters
    source: str
    corrections: tuple[Correction, ...] = ()
    terms: Toml | None = None  # of the departure function, as a file has them
    is_own: bool = False  # a user's, and not the shipped one

    @property
    def fitted(self) -> bool:
        return self.source not in (ESTIMATE, STAND_IN) and self.parameters[:5] != PairParameters()[:5]


def _read(*path: str) -> Toml:
    with open(os.path.join(BLENDS, *path), "rb") as file:
        return tomllib.load(file)


def _departure(terms: Toml) -> Equation:
    """GERG's `exp(-eta (delta - epsilon)^2 - beta (delta - gamma))` is a Gaussian, or without eta an exponential."""
    terms = {family: list(rows) for family, rows in terms.items()}
    for row in terms.pop("gerg", ()):
        n, t, d, eta, beta, gamma, epsilon = (row[key] for key in ("n", "t", "d", "eta", "beta", "gamma", "epsilon"))
        if eta:
            n, centre = n * np.exp(beta * (gamma - epsilon + beta / (4 * eta))), epsilon - beta / (2 * eta)
            family, shape = "gaussian", {"eta": eta, "epsilon": centre, "beta": 0, "gamma": 1}
        else:
            n, family, shape = n * np.exp(beta * gamma), "exponential", {"l": 1, "g": beta}
        terms.setdefault(family, []).append({"n": n, "t": t, "d": d, **shape})
    return Equation(1.0, 1.0, 1.0, 1.0, IdealGas(0.0, 0.0, 0.0), term_columns(terms))


@cache
def _shipped_departure(name: str) -> tuple[Toml, Equation]:
    terms = _read("departures", f"{name}.toml")
    return terms, _departure(terms)


@cache
def _shipped() -> tuple[dict[frozenset[str], list[str]], Toml]:
    return {frozenset(row[:2]): row for row in rows_of(BLENDS, "pairs.tsv")}, _read("sources.toml")


def is_shipped(first: str, second: str) -> bool:
    return frozenset((first, second)) in _shipped()[0]


def shipped_pair(first: str, second: str, as_printed: bool) -> KnownPair:
    rows, sources = _shipped()
    first, second, *numbers, departure, source = rows[frozenset((first, second))]
    values, corrections = dict(zip(KEYS, map(float, numbers), strict=True)), []
    for row in sources["corrections"]:
        if row["fluids"] == [first, second]:
            values[row["key"]] = row["printed" if as_printed else "used"]
            where = f"{first}/{second}, {row['key']}"
            corrections.append(Correction(where, str(row["printed"]), str(row["used"]), row["evidence"]))
    terms, function = _shipped_departure(departure) if departure else (None, None)
    parameters = PairParameters(**values, departure=function)
    return KnownPair((first, second), parameters, sources["citations"][source], tuple(corrections), terms)


def own_pair(names: tuple[str, str], table: Toml) -> KnownPair:
    departure = _departure(table["departure"]) if any(table.get("departure", {}).values()) else None
    values = {"F": 1.0 if departure else 0.0} | {key: float(table[key]) for key in KEYS if key in table}
    source, terms = table.get("citation", "the fluid file"), table["departure"] if departure else None
    return KnownPair(names, PairParameters(**values, departure=departure), source, (), terms, is_own=True)


def unknown_among(pairs: Sequence[KnownPair]) -> list[tuple[str, str]]:
    return [pair.names for pair in pairs if pair.source == STAND_IN]


def listed(pairs: Sequence[tuple[str, str]]) -> str:
    more = f" and {len(pairs) - _NAMED} more pairs" if len(pairs) > _NAMED + 1 else ""
    return ", ".join(map("/".join, pairs[:_NAMED] if more else pairs)) + more


def unserved(names: Sequence[str], unknown: Sequence[tuple[str, str]], mol: Array) -> dict[int, str]:
    """The points that need an `unknown` pair. One that lacks either fluid does not, nor does a trace in natural gas."""
    z = dict(zip(names, mol, strict=True))
    harmless = np.where(z.get("Methane", 0.0) >= _METHANE, _TRACE * (1 + 1e-9), 0.0)  # with room for rounding
    needed = np.array([np.minimum(z[first], z[second]) > harmless for first, second in unknown])
    return {
        point: f"no parameters are known for {listed(list(compress(unknown, needed[:, point])))}; --estimate-pairs"
        " (estimate_pairs=True in Python) estimates them from those of similar fluids, which may be far off"
        for point in np.flatnonzero(needed.any(axis=0)).tolist()
    }


def on_traces(unknown: Sequence[tuple[str, str]]) -> str:
    return (
        f"no parameters are known for {listed(unknown)}; they are estimated for a trace of up to {100 * _TRACE:g} mol%"
        " in a natural gas, which can move its dew point by a few K"
    )
