"""A table of measurements: its columns in SI, and the data set of any one property."""

from __future__ import annotations

import re
from collections.abc import Sequence
from copy import copy

import numpy as np

from eosctl.arrays import Array, Mask
from eosctl.columns.criteria import Criterion, LeftOut
from eosctl.columns.measuring_point import liquid_labels
from eosctl.columns.resolver import Resolver
from eosctl.engine import status
from eosctl.engine.status import Problem
from eosctl.errors import InputError
from eosctl.files import stem
from eosctl.measurements.data_sets import DataSet
from eosctl.measurements.points import Points
from eosctl.messages import note
from eosctl.substances.substance import Substance
from eosctl.tables.headers import Header, parse_header
from eosctl.tables.numbers import has_number
from eosctl.tables.quantities import DILUTE, EDGES, QUANTITIES, SATURATION
from eosctl.tables.read.reader import ReadOptions, filled_down
from eosctl.tables.read.source import InputFile
from eosctl.tables.units import Basis

_WEIGHT = re.compile(r"(?i)weight\s*(\[[-1]?\]|\([-1]\))?")


def _is_bad(problem: Problem | None) -> bool:
    return problem is not None and problem.code == status.BAD_INPUT


class Measurements(Resolver):
    """Each column is read when first needed."""

    def __init__(
        self,
        source: str | InputFile,
        substance: Substance | None,
        reading: ReadOptions,
        weighed: bool = False,
        shown: bool = False,
    ) -> None:
        """Uncertainties are read to be `weighed`; or to be `shown`, which a fault in them does not stop."""
        source = InputFile(source, reading.encoding, reading.sheet, note) if isinstance(source, str) else source
        super().__init__(source.name, source, substance, reading)
        self.path, self._fill_down, self.is_weighed = self.table.name, reading.fill_down, weighed
        self.name = stem(self.path)
        if not self.rows.lines:
            raise InputError(f"{self.path} has a header but no rows")
        self.read_as_properties()
        self._weight_columns = [k for k, own in enumerate(self.table.headers) if _WEIGHT.fullmatch(own.text.strip())]
        self.used = set(self._weight_columns)
        self.liquid = np.nan  # of every row, where the headers give its phase
        self.as_read: dict[str, Header] = {}
        self.problems: dict[str, dict[int, str]] = {}
        if reading.fill_down:
            pairs = zip(self.table.headers, self.rows.columns, strict=True)
            self.rows = self.rows._replace(columns=[filled_down(c) if h.name == "T" else c for h, c in pairs])
        self._all_rows, self._kept, self.left_out = self.rows, np.arange(len(self.rows.lines)), LeftOut()
        self.has_company, self._shown = False, shown

    def choose_among_files(self, count: int) -> None:
        """Apply --where to this as one of some files, any of which may lack a column."""
        choice = self.row_choice([own for own in self.criteria if own not in self.of_property], several=True)
        self.keep(choice.kept(self.rows, self.left_out))
        self.has_company = count > 1
        self.used.update(k for k in choice.columns.values() if k is not None and not self.table.headers[k].name)

    def keep(self, which: Mask) -> None:
        super().keep(which)
        self._kept = self._kept[which]

    def among(self, keep: Mask) -> Measurements:
        """Some of its rows, as a table of their own."""
        (part := copy(self)).keep(keep)
        return part

    @property
    def of_property(self) -> list[Criterion]:
        """A row may hold several properties, so these criteria choose among the data sets."""
        return [own for own in self.criteria if own.column.lower() == "property"]

    def column(self, basis: Basis, name: str) -> Array:
        """Density may be given as a volume."""
        as_volume = name not in self.names and self.has(name)
        field = self.field(name.replace("rho", "v") if as_volume else name, basis)
        self.used.update(field.headers)
        (numbers, self.problems[name]), self.as_read[name] = field.read(self.table, self.rows, basis), field.header
        with np.errstate(all="ignore"):
            return field.unit.to_si(numbers, basis) ** (-1 if as_volume else 1)

    def positive(self, basis: Basis, *names: str) -> list[Array]:
        """Columns that must have a value above zero in every row."""
        columns = [self.column(basis, name) for name in names]
        for name, values in zip(names, columns, strict=True):
            for row in (~(values > 0)).nonzero()[0].tolist():
                where = self.table.where(self.rows.lines[row])
                raise InputError(
                    self.problem(name, row).message if np.isnan(values[row]) else f"{where}: {name} must be above zero"
                )
        return columns

    def problem(self, name: str, row: int) -> Problem:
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
        headers = {k: h for k, h in enumerate(self.table.headers) if h.uncertainty and h.plain}
        if not (own := [k for k, h in headers.items() if h.quantity and h.quantity.name == name]):
            return values * np.nan
        self.used.update(own)
        k = self.table.only([k for k in own if headers[k].coverage == 1] or own, f"the uncertainty of {name}")
        header, cells = headers[k], [cell.strip() for cell in self.rows.columns[k] if cell.strip()]
        if header.assumption and (self.is_weighed or self._shown):
            note(f"{self.table.name}: {header.assumption}")
        if not header.unit and cells and all(cell.endswith("%") for cell in cells):
            header = header._replace(unit=QUANTITIES["q"].parse_unit("%"))
        self.table.settle(self.rows, k, note)
        numbers, problems = self.table.numbers(self.rows, k, header)
        for row, problem in problems.items() if not self._shown else ():
            self.problems[key].setdefault(row, problem)
        unit = header.unit or self.field(name, basis).unit
        with np.errstate(all="ignore"):
            scaled = unit.difference().to_si(numbers, basis) / header.coverage
            return scaled if unit.label in ("", "%", "ppm") else scaled / np.abs(values)

    def stated_uncertainty(self, basis: Basis, name: str, values: Array) -> Array:
        """NaN unless the command has a use for it."""
        try:
            with np.errstate(all="ignore"):
                return self.uncertainty(basis, name, values) if self.is_weighed or self._shown else values * np.nan
        except InputError as error:
            if not self._shown:
                raise
            note(f"the uncertainty of {name} is left out: {error}")
            return values * np.nan

    def weights(self) -> Array | None:
        """Of a column `weight` that has no unit, and so is no mass. An empty cell is 1."""
        if not (own := self._weight_columns):
            return None
        if not self.is_weighed:
            return self.table.numbers(self.rows, own[0])[0] if self._shown else None
        self.table.settle(self.rows, k := self.table.only(own, "the weights"), note)
        weights, problems = self.table.numbers(self.rows, k)
        for row in sorted({*problems, *((weights < 0) | (weights > 1e30)).nonzero()[0].tolist()}):
            place = self.table.where(self.rows.lines[row], k)
            raise InputError(problems.get(row, f"{place}: a weight is a number from zero up"))
        note(
            f"{self.path}: the column {self.table.headers[k].text.strip()!r} multiplies each point's weight in the fit"
        )
        return np.nan_to_num(weights, nan=1.0)

    def note_unused_uncertainties(self) -> None:
        if unused := [k for k, header in enumerate(self.table.headers) if header.uncertainty and k not in self.used]:
            note(f"{self.table.name}: not used: {self.table.listed(unused)}")

    def labels(self, name: str) -> list[str]:
        """Empty if there is no such column."""
        found = [k for k, header in enumerate(self.table.headers) if header.text.strip().lower() == name.lower()]
        found += [
            k for k, header in enumerate(self.table.headers) if header.name and header.name == parse_header(name).name
        ]
        if not found:
            return []
        self.used.add(found[0])
        if not self._fill_down:
            return [cell.strip() for cell in self.rows.columns[found[0]]]
        cells = filled_down(self._all_rows.columns[found[0]])  # also from the rows that are left out
        return [cells[row].strip() for row in self._kept.tolist()]

    def has(self, name: str) -> bool:
        return name in self.names or (name.startswith("rho") and name.replace("rho", "v") in self.names)

    def holds_numbers(self, column: int) -> bool:
        return any(map(has_number, set(self.rows.columns[column])))

    def finished(self, sets: list[DataSet], asked: bool) -> list[DataSet]:
        """Each has a point for every row so far. `asked` says that the user has named their properties."""
        # An uncertainty is no measurement; and a user who names the properties leaves the rest out on purpose.
        others = [k for k, header in enumerate(self.table.headers) if k not in self.used and not header.uncertainty]
        if not asked and (unused := list(filter(self.holds_numbers, others))):
            note(f"{self.table.name}: not compared: {self.table.listed(unused)}")
        if self.is_weighed:
            self.note_unused_uncertainties()
        # An empty cell is no point, if its row has a value for another property.
        present = [~np.isnan(data.points.values) | np.array(list(map(_is_bad, data.problems))) for data in sets]
        return [
            data.subset(own | (~np.any(present, axis=0) & (k == 0)))
            for k, (data, own) in enumerate(zip(sets, present, strict=True))
        ]

    def inputs_of(self, name: str) -> Sequence[str]:
        """The first set that the table has; or else the first at all, to be asked for."""
        vocabulary = self.vocabulary
        if name in ("T_sat", *EDGES[2:]) or (name in SATURATION and "T" not in self.names and "T_bubble" in self.names):
            return ["p"]
        if name in ("p_sat", *EDGES, "surface_tension", *SATURATION, *DILUTE):
            return ["T"]
        sets = [own for own in vocabulary.measured_at or vocabulary.sets if name not in own]
        return next((own for own in sets if all(map(self.has, own))), sets[0])

    def column_of(self, name: str, asked: bool = True) -> str:
        """A property that is `asked` for may be in a column with a plainer name, as `rho_liq` in `rho`."""
        if name in ("p_sat", "T_sat") or (name in EDGES and not self.has(name)):
            return name[0]
        base = name.removesuffix("_liq").removesuffix("_vap")
        return {"w_eos": "w"}.get(name, name if self.has(name) or not asked else base)

    def data_set(self, basis: Basis, name: str, labels: Sequence[str], asked: bool) -> DataSet:
        wanted, column = {"p_sat": "p", "T_sat": "T"}.get(name, name), self.column_of(name, asked)
        given, values = {key: self.column(basis, key) for key in self.inputs_of(name)}, self.column(basis, column)
        data = self._points(basis, Points(wanted, given, values), column, labels)
        return data._replace(property=name, headers=data.headers | {wanted: self.as_read[column]})

    def conditions(self, basis: Basis, name: str, labels: Sequence[str]) -> DataSet:
        """Every row's T or p, as the input of points that have yet to get what was measured at them."""
        values = self.column(basis, name)
        return self._points(basis, Points(name, {name: values}, values), name, labels)

    def _points(self, basis: Basis, points: Points, column: str, labels: Sequence[str]) -> DataSet:
        """With their uncertainties, problems, phases and labels. `column` is where the values were read from."""
        given, values = points.given, points.values
        uncertainty = self.stated_uncertainty(basis, column, values)
        of_inputs = {key: self.stated_uncertainty(basis, key, given[key]) for key in given}
        problems: list[Problem | None] = [None] * values.size
        for key, numbers in ((column, values), *given.items()):
            for row in {*np.isnan(numbers).nonzero()[0].tolist(), *self.problems[key]}:
                if not _is_bad(problems[row]):
                    problems[row] = self.problem(key, row)
        side = None if np.isnan(self.liquid) else np.full(values.size, self.liquid)
        if "phase" in self.names:
            side = liquid_labels(self.labels("phase"))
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
            {key: self.as_read[key] for key in given},
            weights=self.weights(),
        )
