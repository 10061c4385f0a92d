"""The table that `deviations --points` writes, read back: each row is one value, of any fluid and property."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence

import numpy as np

from eosctl.arrays import Array
from eosctl.columns.measuring_point import liquid_labels
from eosctl.engine import status
from eosctl.engine.status import Problem
from eosctl.errors import InputError
from eosctl.measurements.data_sets import DataSet, property_named
from eosctl.measurements.points import Points
from eosctl.measurements.skips import Skipped, Skips
from eosctl.measurements.tables import Measurements
from eosctl.measurements.thermoml.data_sets import Sought, as_asked, of_blend
from eosctl.messages import note, warn
from eosctl.substances.chemical_names import known_name
from eosctl.substances.substance import Substance
from eosctl.tables.headers import Header, split_brackets
from eosctl.tables.quantities import FIXED, fraction_quantity
from eosctl.tables.units import Basis

UNCERTAINTY = "u(measured)"  # standard, in percent of the value; of a mole fraction, in mole percent


def _name(header: Header) -> str:
    return (split_brackets(header.text.strip()) or [header.text.strip()])[0].strip()


def is_point_table(file: Measurements) -> bool:
    return {"property", "measured", "unit"} <= {_name(header) for header in file.table.headers}


class PointTable:
    def __init__(self, file: Measurements) -> None:
        self._file, self._lines = file, np.array(file.rows.lines)
        self._columns = {_name(header): k for k, header in enumerate(file.table.headers)}
        self.fluids = list(dict.fromkeys(self.cells("fluid")))

    def cells(self, name: str) -> list[str]:
        column = self._columns.get(name)
        return [""] * self._lines.size if column is None else [cell.strip() for cell in self._file.rows.columns[column]]

    def _numbers(self, name: str) -> tuple[Array, dict[int, str]]:
        if (column := self._columns.get(name)) is None:
            return np.full(self._lines.size, np.nan), {}
        self._file.table.settle(self._file.rows, column, note)
        return self._file.table.numbers(self._file.rows, column)

    def _parts(self) -> Iterator[tuple[tuple[str, ...], PointTable]]:
        """The rows of each data set. A point stands once for each model, and with --absolute also as its T_sat."""
        names = ("fluid", "dataset", "property", "inputs", "unit", "doi", "block")
        keys, lines, models = (
            list(zip(*map(self.cells, names), strict=True)),
            self.cells("line"),
            self.cells("model"),
        )
        pressures = {(*key[:2], line) for key, line in zip(keys, lines, strict=True) if key[2] == "p_sat" and line}
        first, groups = dict[tuple[str, ...], str](), dict[tuple[str, ...], list[int]]()
        for row, (key, line, model) in enumerate(zip(keys, lines, models, strict=True)):
            is_copy = bool(line) and first.setdefault((*key, line), model) != model
            if not is_copy and not (key[2] == "T_sat" and (*key[:2], line) in pressures):
                groups.setdefault(key, []).append(row)
        for key, rows in groups.items():
            yield key, PointTable(self._file.among(np.bincount(rows, minlength=self._lines.size) > 0))

    def _composition(self, model: Substance, problems: dict[int, Problem]) -> Array | None:
        if not model.composition.is_open:
            return None
        read = {name: self._numbers(f"z_{name}") for name in model.composition.names if f"z_{name}" in self._columns}
        if len(read) < len(model.composition.names) - 1:
            self._file.refuse(f"it has no column z_NAME for each component of {model.identity.name}")
        found = model.composition.given({name: own[0] for name, own in read.items()}, False)
        for row, why in found.faults.items():
            problems[row] = Problem(status.BAD_INPUT, f"{self._file.table.where(self._lines[row])}: {why}")
        return found.mol

    def _uncertainties(self, basis: Basis, given: dict[str, Array]) -> tuple[Array, dict[str, Array]]:
        own, problems = self._numbers(UNCERTAINTY)
        if problems and self._file.is_weighed:
            raise InputError(problems[min(problems)])
        of_inputs = {key: self._file.stated_uncertainty(basis, key, values) for key, values in given.items()}
        return own / 100, of_inputs

    def data_set(self, model: Substance, key: tuple[str, ...], labels: Sequence[str]) -> DataSet:
        file, (_, dataset, text, inputs, label, doi, block), problems = self._file, key, dict[int, Problem]()
        try:
            name = text if text in FIXED else property_named(text, model.vocabulary().own)
            base = {"p_sat": "p", "T_sat": "T"}.get(name, name)
            if name[0] in "xy":
                name = base = f"{name[0]}_{model.composition.own_name(name[2:])}"
                if name[2:] not in model.composition.names:
                    raise InputError(f"{text} is no fraction of {model.identity.name}")
            quantity = fraction_quantity(name) if name[0] in "xy" else model.vocabulary().quantity(base)
            unit = quantity.parse_unit(label)
        except InputError as error:
            raise InputError(f"{file.table.where(self._lines[0])}: {error}") from None
        z = self._composition(model, problems)
        basis, names = model.at_points(z).basis, inputs.replace(",", " ").split()
        names = names or ([] if name in FIXED else ["T"] if name[0] in "xy" else list(file.inputs_of(name)))
        given, (values, faults) = {own: file.column(basis, own) for own in names}, self._numbers("measured")
        uncertainty, of_inputs = self._uncertainties(basis, given)
        file.problems["measured"] = faults
        for own, numbers in (*given.items(), ("measured", values)):
            problems |= {row: file.problem(own, row) for row in {*np.isnan(numbers).nonzero()[0], *file.problems[own]}}
        return DataSet(
            dataset or file.name,
            file.path,
            name,
            Points(base, given, unit.to_si(values, basis), liquid_labels(self.cells("phase")), z),
            self._lines,
            list(map(problems.get, range(self._lines.size))),
            uncertainty,
            {own: cells for own in labels if (cells := file.labels(own))},
            {own: numbers for own, numbers in of_inputs.items() if not np.isnan(numbers).all()},
            {}
            if name[0] in "xy"
            else {own: file.as_read[own] for own in given} | {base: Header("measured", quantity, unit)},
            int(block) if block.isdecimal() else 0,
            doi,
            file.weights(),
        )

    def data_sets(
        self, model_of: Callable[[str, bool], Substance], labels: Sequence[str], skips: Skips
    ) -> Iterator[tuple[Substance, DataSet]]:
        """`model_of` takes a fluid's name and whether its rows have fractions, and may skip it."""
        fractions = [name for name in self._columns if name.startswith("z_")]
        for key, part in self._parts():
            try:
                model = model_of(key[0], any(any(part.cells(name)) for name in fractions))
            except Skipped as reason:
                skips.part(f"{self._file.path}: skipped {key[2]} of {key[1]}: {reason}", reason.kind)
            else:
                yield model, part.data_set(model, key, labels)


def point_sets(
    table: PointTable,
    model: Substance | None,
    sought: Callable[[], Sought],
    choice: tuple[Sequence[str], Sequence[str]],
    skips: Skips,
) -> Iterator[tuple[Substance, DataSet]]:
    """Of a model's fluid, or without one of every fluid. `choice` has the properties and the labels."""

    def model_of(fluid: str, has_fractions: bool) -> Substance:
        if model and fluid in ("", model.identity.name):
            return model
        if not fluid:
            raise InputError("auto needs each row of a table of points to name its fluid")
        names = (
            [known_name(name) or name for name in fluid.split("/")] if has_fractions else [known_name(fluid) or fluid]
        )
        if sought().takes(names):
            own = sought().model_for(names)
            return own.opened() if model and has_fractions else own
        if model and table.fluids == [fluid] and not (has_fractions or model.composition.is_open):
            warn(f"the points are of {fluid}, and are compared with {model.identity.name}")
            return model
        raise Skipped(f"the fluid is {fluid}", sought().kind_of(names))

    for own, data in table.data_sets(model_of, choice[1], skips):
        try:
            if model and data.points.z is not None and not model.composition.is_open:
                data = of_blend(model, data, skips)
            if problem := (model or own).lacks([data.property]):
                raise Skipped(problem, "a property for which the fluid has no model")
        except Skipped as reason:
            skips.part(f"{data.path}: skipped {data.property} of {data.file}: {reason}", reason.kind)
        else:
            yield from ((model or own, each) for each in as_asked(data, choice[0]))
