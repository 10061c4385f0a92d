"""An estimate of a pair that was never fitted, from the fitted pairs of fluids that are like its two.

It is the mean of a Gaussian process over pairs, whose weights `python -m benchmarks.pair_estimate` fits and judges.
"""

from __future__ import annotations

import os
import re
from collections import Counter
from functools import cache

import numpy as np

from eosctl.arrays import Array
from eosctl.engine.equations.mixture import PairParameters
from eosctl.engine.variables import homogeneous
from eosctl.substances.pure.model import Model
from eosctl.substances.shipped import BLENDS, rows_of

FOLDER = os.path.join(BLENDS, "estimate")
TRAITS = ("ln_T", "ln_v", "Z", "slope", "H", "F", "Cl", "HF", "O", "unsaturation")


def traits(model: Model) -> Array | None:
    """What makes fluids alike: the equation at its reducing point, and the formula. None without a formula."""
    if not re.fullmatch(r"([A-Z][a-z]?\d{0,3})+", formula := model.identity.formula):
        return None
    atoms: Counter[str] = Counter()
    for element, count in re.findall(r"([A-Z][a-z]?)(\d*)", formula):
        atoms[element] += int(count or 1)
    ends = np.array([atoms["H"] + atoms["D"], atoms["F"], atoms["Cl"] + atoms["Br"] + atoms["I"]])
    H, F, Cl = ends / max(ends.sum(), 1)
    polar = (atoms["O"] + atoms["N"] + atoms["S"]) / max(atoms.total() - ends[0], 1)
    unsaturation = max(atoms["C"] + 1 - ends.sum() / 2, 0) / atoms["C"] if atoms["C"] else 0.0
    T, rho = model.equation.T_r, model.equation.rho_r
    with np.errstate(all="ignore"):
        p, warmer = homogeneous(model.equation, T * np.array([1, 1.01]), np.full(2, rho)).p
        # The slope of the critical isochore stands in for the acentric factor, and needs no saturation curve.
        Z, slope = p / (rho * model.equation.R * T), np.log(warmer / p) / np.log(1.01)
        values = np.array([np.log(T), -np.log(rho), Z, slope, H, F, Cl, H * (F + Cl), polar, unsaturation])
    return values if np.isfinite(values).all() else None


def likeness(these: Array, those: Array, lengths: Array) -> Array:
    """Matérn's kernel of order 3/2, between two sets of fluids' traits."""
    distance = np.linalg.norm((these[:, None] - those) / lengths, axis=2)
    values: Array = (1 + distance) * np.exp(-distance)
    return values


@cache
def _fitted() -> tuple[Array, Array, Array]:
    """The lengths and the known fluids' traits; and the weights of their pairs, for ln gamma_T and ln beta_T."""
    lengths, *fluids = rows_of(FOLDER, "traits.tsv")
    place, weights = {row[0]: k for k, row in enumerate(fluids)}, np.zeros((2, len(fluids), len(fluids)))
    for first, second, gamma, beta in rows_of(FOLDER, "weights.tsv"):
        weights[:, place[first], place[second]] = float(gamma), float(beta)
    # Swapping the two fluids keeps gamma_T and inverts beta_T.
    weights = np.array([weights[0] + weights[0].T, weights[1] - weights[1].T])
    return np.array(lengths[1:], float), np.array([row[1:] for row in fluids], float), weights


def estimated_pair(first: Model, second: Model) -> PairParameters:
    """The volumes' parameters stay 1, and so do all four if a fluid's file has no formula."""
    both = [each for each in (traits(first), traits(second)) if each is not None]
    if len(both) < 2:
        return PairParameters()
    lengths, known, weights = _fitted()
    a, b = likeness(np.array(both), known, lengths)
    gamma_T, beta_T = np.exp(a @ weights @ b).tolist()
    return PairParameters(beta_T, gamma_T)
