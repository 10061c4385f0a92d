"""Recognise the kind of data in a file of measurements."""

from __future__ import annotations

import os
import re
from collections.abc import Iterable, Sequence
from typing import NoReturn

import numpy as np

from eosctl.arrays import Array
from eosctl.columns.twin_columns import merged_column, twin_columns
from eosctl.engine import status
from eosctl.engine.status import Problem
from eosctl.engine.transport_values import MODELS, models_for
from eosctl.errors import InputError
from eosctl.measurements.data_sets import DataSet
from eosctl.measurements.points import BESIDE, DILUTE, EDGES, Points, compute
from eosctl.messages import Note
from eosctl.substances.pure.model import Model
from eosctl.tables.headers import Header, parse_header
from eosctl.tables.numbers import is_number
from eosctl.tables.quantities import PHASE_WORDS, QUANTITIES, SATURATION
from eosctl.tables.read.context import EDGE_OF_SIDE, read_as_properties
from eosctl.tables.read.reader import ReadOptions, read_whole
from eosctl.tables.read.source import InputFile
from eosctl.tables.units import Basis

_CALORIC = ("w", "cv", "cp")


def _is_bad(problem: Problem | None) -> bool:
    return problem is not None and problem.code == status.BAD_INPUT


def filled_down(cells: list[str]) -> list[str]:
    last = ""
    return [last := cell if cell.strip() not in ("", '"', "〃") else last for cell in cells]


class Measurements:
    """A data file's columns in molar SI, each read when first needed."""

    def __init__(self, source: str | InputFile, reading: ReadOptions, note: Note, weighed: bool = False) -> None:
        """`weighed` says that the uncertainties are to be used."""
        source = InputFile(source, reading.encoding, reading.sheet, note) if isinstance(source, str) else source
        self.table, self.rows = read_whole(source.name, source, reading)
        self.path = self.table.name
        self._fill_down, self._note, self._weighed = reading.fill_down, note, weighed
        self.name = os.path.splitext(os.path.basename(self.table.name).removesuffix(".gz"))[0]
        if not self.rows.lines:
            raise InputError(f"{self.table.name} has a header but no rows")
        self.rows = self.table.without_summary(self.rows, note)
        self.table.headers = read_as_properties(self.table.headers)
        self._used: set[int] = set()
        self._phase = np.nan  # of every row, where the headers give it
        self._as_read: dict[str, Header] = {}
        self.problems: dict[str, dict[int, str]] = {}
        if reading.fill_down:
            pairs = zip(self.table.headers, self.rows.columns, strict=True)
            self.rows = self.rows._replace(columns=[filled_down(c) if h.name == "T" else c for h, c in pairs])

    @property
    def names(self) -> set[str]:
        return {header.name for header in self.table.headers}

    def refuse(self, problem: str) -> NoReturn:
        raise InputError(f"{self.table.name}: {problem}; {self.table.describe()}")

    def use(self, columns: Iterable[int]) -> None:
        self._used.update(columns)

    def column(self, basis: Basis, name: str) -> Array:
        """Density may be given as a volume."""
        as_volume = name not in self.names and name.replace("rho", "v") in self.names
        key = name.replace("rho", "v") if as_volume else name
        if not (columns := twin_columns(self.table, key)):
            self.refuse(f"it has no column for {QUANTITIES[name].description} ({name})")
        self.use(columns)
        values, self.problems[name], self._as_read[name] = merged_column(
            self.table, self.rows, columns, basis, self._note
        )
        with np.errstate(all="ignore"):
            return 1 / values if as_volume else values

    def positive(self, basis: Basis, *names: str) -> list[Array]:
        """Columns that must have a value above zero in every row."""
        columns = [self.column(basis, name) for name in names]
        for name, values in zip(names, columns, strict=True):
            for row in (~(values > 0)).nonzero()[0].tolist():
                where = f"{self.table.name}, line {self.rows.lines[row]}"
                raise InputError(
                    self._problem(name, row).message if np.isnan(values[row]) else f"{where}: {name} must be above zero"
                )
        return columns

    def _problem(self, name: str, row: int) -> Problem:
        if row in self.problems[name]:
            return Problem(status.BAD_INPUT, self.problems[name][row])
        message = f"{self.table.name}, line {self.rows.lines[row]}: no value for {name}"
        if name == "T" and not self._fill_down:
            message += "; --fill-down repeats one that is printed only once"
        return Problem(status.MISSING, message)

    def uncertainty(self, basis: Basis, name: str, values: Array) -> Array:
        """Standard, and relative to the values; NaN where the file gives none."""
        key = name
        if name not in self.names:  # a density that is given as a volume
            name, values = name.replace("rho", "v"), 1 / values
        headers = {k: h for k, h in enumerate(self.table.headers) if h.uncertainty and h.plain and h.quantity}
        if not (own := [k for k, h in headers.items() if h.quantity == QUANTITIES[name]]):
            return values * np.nan
        self._used.update(own)
        k = self.table.only([k for k in own if headers[k].coverage == 1] or own, f"the uncertainty of {name}")
        header, cells = headers[k], [cell.strip() for cell in self.rows.columns[k] if cell.strip()]
        if header.assumption and self._weighed:
            self._note(f"{self.table.name}: {header.assumption}")
        if not header.unit and cells and all(cell.endswith("%") for cell in cells):
            header = header._replace(unit=QUANTITIES["q"].parse_unit("%"))
        self.table.settle(self.rows, k, self._note)
        numbers, problems = self.table.numbers(self.rows, k, header)
        for row, problem in problems.items():
            self.problems[key].setdefault(row, problem)
        unit = header.unit or self.table.unit(self.table.find(name) or 0, self._note)
        with np.errstate(all="ignore"):
            scaled = unit.difference().to_si(numbers, basis) / header.coverage
            return scaled if unit.label in ("", "%", "ppm") else scaled / np.abs(values)

    def note_unused_uncertainties(self) -> None:
        if unused := [k for k, header in enumerate(self.table.headers) if header.uncertainty and k not in self._used]:
            self._note(f"{self.table.name}: not used: {self.table.listed(unused)}")

    def labels(self, name: str) -> list[str]:
        """Empty if there is no such column."""
        found = [k for k, header in enumerate(self.table.headers) if header.text.strip().lower() == name.lower()]
        found += [
            k for k, header in enumerate(self.table.headers) if header.name and header.name == parse_header(name).name
        ]
        if not found:
            return []
        self._used.add(found[0])
        cells = [cell.strip() for cell in self.rows.columns[found[0]]]
        return filled_down(cells) if self._fill_down else cells

    def _has(self, name: str) -> bool:
        return name in self.names or (name.startswith("rho") and name.replace("rho", "v") in self.names)

    def _holds_numbers(self, column: int) -> bool:
        return any(map(is_number, self.rows.columns[column]))

    def _edges_by_phase(self) -> list[str]:
        """The bubble and dew points that are headed as the liquid's and the vapour's."""
        return [name for name in EDGES if any(header.name == name and header.tag for header in self.table.headers)]

    def settle_one_phase(self, model: Model, properties: Sequence[str], z: Array | None = None) -> None:
        """A pressure and a density, both of the liquid say, are of one phase unless the pressures are saturated."""
        headers, names = self.table.headers, self.names
        one_sided = [header for header in headers if header.name in SATURATION]
        if len(sides := {header.name[-3:] for header in one_sided}) != 1 or not sides <= set(EDGE_OF_SIDE):
            return
        side = sides.pop()
        edge = f"p_{EDGE_OF_SIDE[side]}"
        of_gas = "p" in names and all(header.tag == "gas" for header in one_sided)
        if "T" not in names or not (of_gas or self._edges_by_phase() == [edge]):
            return
        if properties and not any(f"{name}_{side}" in names for name in properties):
            return
        if not properties:
            T, p = (self.column(model.equation, name) for name in ("T", "p" if of_gas else edge))
            saturated = compute(model, Points(edge, {"T": T}, p, z=z)).values
            if 2 * (np.abs(p - saturated) < BESIDE * saturated).sum() >= (T + p > 0).sum():
                return
            self._note(f"{self.table.name}: the pressures are not saturated ones, so the rows are read as one phase")
        self._phase = float(side == "liq")
        for k, header in enumerate(headers):
            if header.name in SATURATION or header.name == edge:
                headers[k] = header._replace(quantity=QUANTITIES[header.name.rpartition("_")[0]])

    def recognised(self, model: Model, has_both_phases: bool = False) -> list[str]:
        """Transport properties count only where a file has no other measurement.

        `has_both_phases` says that it gives a mixture's x and y, so that its T and p are surely of an equilibrium.
        """
        transport = [name for name in (*MODELS, *SATURATION) if name in self.names and models_for([name])]
        saturated = [
            name for name in SATURATION if self._has(name) and not name.startswith("v_") and name not in transport
        ]
        saturated += [name for name in EDGES if name in self.names]
        by_phase = self._edges_by_phase()
        bulk = [name for name in ("rho", *_CALORIC) if self._has(name)]
        if transport and saturated == by_phase and not set(bulk) - ({"rho"} if "p" not in self.names else set()):
            return by_phase + transport
        if "p" not in self.names and "rho" in bulk and len(bulk) > 1:
            bulk.remove("rho")  # there it is an input
        elif bulk and "p" not in self.names:
            self.refuse(
                f"{bulk[0]} needs a pressure beside T, or else --property {bulk[0]}_liq or {bulk[0]}_vap for saturation"
            )
        found = saturated + bulk + [name for name in DILUTE if name in self.names]
        if "p" in self.names and not bulk and (saturated or not found) and not set(found) & set(EDGES):
            # A column that holds numbers but was not understood may be the measurement.
            for k, header in enumerate([] if found or has_both_phases else self.table.headers):
                known = header.name or header.uncertainty or k in self._used or re.match(r"\s*[uU] ?\(", header.text)
                if (not known or header.name in ("h", "s", "u", "Z") or header.problem) and self._holds_numbers(k):
                    points, name = (
                        ("bubble points", "p_bubble") if model.composition.is_open else ("vapour pressures", "p_sat")
                    )
                    self.refuse(
                        f"column {k + 1} holds numbers, so T and p may not be {points}; if they are,"
                        f" give --property {name}"
                    )
            found.insert(0, "p_sat")
        return found or self.refuse("it holds no measured property")

    def data_sets(self, model: Model, properties: Sequence[str] = (), labels: Sequence[str] = ()) -> list[DataSet]:
        self.settle_one_phase(model, properties)
        sets, by_phase = [], self._edges_by_phase()
        for name in properties or self.recognised(model):
            # Both phases' pressures are a pure fluid's one vapour pressure.
            edges = [edge for edge in by_phase if name == f"{edge[0]}_sat"]
            if name in by_phase and not (properties or model.composition.is_mixture):
                edges = [name]
            for edge in edges:
                data = self.data_set(model.equation, edge, labels, False)
                points, headers = data.points._replace(name=edge[0]), data.headers | {edge[0]: data.headers[edge]}
                sets.append(data._replace(property=f"{edge[0]}_sat", points=points, headers=headers))
            if not edges:
                sets.append(self.data_set(model.equation, name, labels, bool(properties)))
        return self.finished(sets, bool(properties))

    def finished(self, sets: list[DataSet], asked: bool) -> list[DataSet]:
        """Each has a point for every row so far. `asked` says that the user has named their properties."""
        # An uncertainty is no measurement; and a user who names the properties leaves the rest out on purpose.
        others = [k for k, header in enumerate(self.table.headers) if k not in self._used and not header.uncertainty]
        if not asked and (unused := list(filter(self._holds_numbers, others))):
            self._note(f"{self.table.name}: not compared: {self.table.listed(unused)}")
        if self._weighed:
            self.note_unused_uncertainties()
        # An empty cell is no point, if its row has a value for another property.
        present = [~np.isnan(data.points.values) | np.array(list(map(_is_bad, data.problems))) for data in sets]
        return [
            data.subset(own | (~np.any(present, axis=0) & (k == 0)))
            for k, (data, own) in enumerate(zip(sets, present, strict=True))
        ]

    def data_set(self, basis: Basis, name: str, labels: Sequence[str], asked: bool) -> DataSet:
        base = name.removesuffix("_liq").removesuffix("_vap")
        wanted = {"p_sat": "p", "T_sat": "T"}.get(name, name)
        column = {"w_eos": "w"}.get(wanted, wanted if self._has(wanted) or not asked else base)
        if name in EDGES and not self._has(name):
            column = name[0]
        if name.startswith("T_") or (name in SATURATION and "T" not in self.names and "T_bubble" in self.names):
            inputs = ["p"]
        elif name.startswith("p_") or name == "surface_tension" or name in SATURATION or name in DILUTE:
            inputs = ["T"]
        else:
            inputs = [
                "T",
                "rho" if name == "p" or (name != "rho" and "p" not in self.names and self._has("rho")) else "p",
            ]
        given, values = {key: self.column(basis, key) for key in inputs}, self.column(basis, column)
        data = self._points(basis, Points(wanted, given, values), column, labels)
        return data._replace(property=name, headers=data.headers | {wanted: self._as_read[column]})

    def conditions(self, basis: Basis, name: str, labels: Sequence[str]) -> DataSet:
        """Every row's T or p, as the input of points that have yet to get what was measured at them."""
        values = self.column(basis, name)
        return self._points(basis, Points(name, {name: values}, values), name, labels)

    def _points(self, basis: Basis, points: Points, column: str, labels: Sequence[str]) -> DataSet:
        """With their uncertainties, problems, phases and labels. `column` is where the values were read from."""
        given, values = points.given, points.values
        with np.errstate(all="ignore"):
            uncertainty = self.uncertainty(basis, column, values)
            of_inputs = {key: self.uncertainty(basis, key, given[key]) for key in given if self._weighed}
        problems: list[Problem | None] = [None] * values.size
        for key, numbers in ((column, values), *given.items()):
            for row in {*np.isnan(numbers).nonzero()[0].tolist(), *self.problems[key]}:
                if not _is_bad(problems[row]):
                    problems[row] = self._problem(key, row)
        side = None if np.isnan(self._phase) else np.full(values.size, self._phase)
        if "phase" in self.names:
            side = np.array([PHASE_WORDS.get(cell.lower()) for cell in self.labels("phase")], float)
        return DataSet(
            self.name,
            self.table.name,
            points.name,
            points._replace(liquid=side),
            np.array(self.rows.lines),
            problems,
            uncertainty,
            {label: own for label in labels if (own := self.labels(label))},
            {key: numbers for key, numbers in of_inputs.items() if not np.isnan(numbers).all()},
            {key: self._as_read[key] for key in given},
        )
