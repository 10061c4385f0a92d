"""Measurements of one property, in SI, whatever kind of file they came from."""

from __future__ import annotations

import builtins
import re
from typing import NamedTuple, TypeVar

import numpy as np

from eosctl.arrays import Array
from eosctl.engine.status import Problem
from eosctl.engine.transport_values import MODELS
from eosctl.errors import InputError
from eosctl.files import names_of
from eosctl.measurements.points import Points
from eosctl.messages import note
from eosctl.substances.substance import Substance
from eosctl.tables.arguments import parse_value, suggestion
from eosctl.tables.headers import Header, parse_header
from eosctl.tables.quantities import DILUTE, EDGES, SATURATION, Own, fraction_quantity

Item = TypeVar("Item")
PROPERTIES = ("p_sat", "rho_liq", "rho_vap", "rho", "p", "w", "cv", "cp", "w_eos", *DILUTE, "T_sat", *EDGES, *MODELS)


class DataSet(NamedTuple):
    """One property from one file, or from one block of a ThermoML file."""

    file: str  # a short name for it
    path: str
    property: str
    points: Points
    lines: np.ndarray
    problems: list[Problem | None]
    uncertainty: Array  # standard and relative; NaN where the file gives none
    labels: dict[str, list[str]]  # the cells of the columns asked for
    input_uncertainties: dict[str, Array]  # likewise, of the inputs that have a column
    headers: dict[str, Header]  # of the inputs and of `points.name`, each with the unit that it was read in
    block: int = 0  # counted from 1
    doi: str = ""
    weights: Array | None = None  # from a column of them

    @builtins.property
    def source(self) -> str:
        """Its name without that of its block."""
        return self.file.partition(", block ")[0] if self.block else self.file

    def is_named(self, name: str) -> bool:
        """By its own name, its paper's or its file's."""
        own = self.file, self.source, f"{self.source}, block {self.block}", *names_of(self.path)
        return name.casefold() in map(str.casefold, own) or self.path.endswith(f"/{name}")

    def as_shares(self, model: Substance, text: str, whole: str) -> Array:
        """A difference such as `2kPa` or `3%`, relative to each value. That of a mole fraction stays a difference."""
        points = self.points
        if text.strip().endswith(("%", "ppm")) or points.is_fraction:
            quantity = fraction_quantity("z")
            sizes = np.ones(points.values.size)
        else:
            quantity, sizes = model.vocabulary().quantity(points.name), np.abs(points.values)
        given = parse_value(quantity, text, quantity.unit("molar"), whole, note)
        if given.values.size > 1 or given.values[0] < 0 or not (given.has_unit or points.is_fraction):
            raise InputError(f"{whole}: expected a size with its unit, such as 0.5% or 2kPa")
        with np.errstate(all="ignore"):
            return given.unit.difference().to_si(given.values, model.at_points(points.z).basis) / sizes

    @builtins.property
    def place(self) -> str:
        return f"{self.path}, block {self.block}" if self.block else self.path

    def cells(self, column: str) -> list[str]:
        """The file's name stands in for a column that it lacks."""
        return self.labels.get(column) or [self.file] * self.lines.size

    def subset(self, keep: np.ndarray) -> DataSet:
        def kept(cells: list[Item]) -> list[Item]:
            return [cell for cell, flag in zip(cells, keep, strict=True) if flag]

        return self._replace(
            points=self.points.subset(keep),
            lines=self.lines[keep],
            problems=kept(self.problems),
            uncertainty=self.uncertainty[keep],
            labels={name: kept(cells) for name, cells in self.labels.items()},
            input_uncertainties={name: values[keep] for name, values in self.input_uncertainties.items()},
            weights=None if self.weights is None else self.weights[keep],
        )

    def usable(self) -> DataSet:
        """The points that have all their numbers, and a relative deviation."""
        whole = np.array([not problem for problem in self.problems], bool)
        return self.subset(whole & ((self.points.values != 0) | self.points.is_fraction))


def property_named(text: str, own: Own = ()) -> str:
    if re.fullmatch(r"[xy](_.+)?", text.strip()):  # of a mixture, which knows its components
        return text.strip()
    name = "p_sat" if text.lower().replace("_", "") == "ps" else parse_header(text.strip(), own).name
    if name not in PROPERTIES and name not in SATURATION and name not in [quantity.name for quantity in own]:
        advice = suggestion(
            text, PROPERTIES, "the usual ones are p_sat, rho_liq, rho_vap, rho, w, cp, p_bubble and y_NAME"
        )
        raise InputError(f"unknown property {text!r}; {advice}")
    return name
