"""Values from outside a model, printed or measured, and what the model gives for them."""

from __future__ import annotations

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from eosctl.arrays import Array
from eosctl.engine.request import FlashOptions
from eosctl.engine.status import Problem
from eosctl.evaluate.evaluation import Evaluation, Question
from eosctl.substances.helmholtz.vocabularies import kind_of
from eosctl.substances.substance import Inputs, Substance
from eosctl.tables.units import SI


class Points(NamedTuple):
    """One property at some states, in molar SI."""

    name: str
    given: dict[str, Array]  # a state's inputs; T or p alone for saturation; T for the dilute gas; none for a constant
    values: Array
    liquid: Array | None = None  # for measurements at T and p: 1 for a liquid, 0 for a vapour, NaN if not stated
    z: Array | None = None  # of a mixture without fractions: a row of mole fractions for each component

    @property
    def is_fraction(self) -> bool:
        """Whether it is a phase's composition, `x_NAME` or `y_NAME`."""
        return self.name.startswith(("x_", "y_"))

    @property
    def kind(self) -> str:
        """Of the question that it is to a Helmholtz fluid."""
        return kind_of(self.name, self.given)

    def subset(self, keep: np.ndarray) -> Points:
        given = {name: values[keep] for name, values in self.given.items()}
        liquid, z = (None if own is None else own[..., keep] for own in (self.liquid, self.z))
        return Points(self.name, given, self.values[keep], liquid, z)


def evaluated(substance: Substance, points: Points, problems: Mapping[int, Problem] = {}) -> Evaluation:
    """In the phase that each value shows, and extrapolating where need be."""
    name, values = points.name, points.values
    vocabulary = substance.vocabulary(substance.kind_of(name, points.given))
    question = Question(vocabulary.kind, [(vocabulary.quantity(name), SI)], FlashOptions(extrapolate=True))
    inputs = Inputs(values.size, points.given, liquid=points.liquid, measured=(name, values))
    return Evaluation(substance.at_points(points.z), inputs, question, problems)


def calculated(substance: Substance, points: Points) -> Array:
    """NaN where there is no value."""
    return evaluated(substance, points).values(points.name)
