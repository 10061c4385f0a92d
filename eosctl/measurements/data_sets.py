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
from eosctl.measurements.points import Points
from eosctl.tables.arguments import suggestion
from eosctl.tables.headers import Header, parse_header
from eosctl.tables.quantities import DILUTE, EDGES, SATURATION, Own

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
