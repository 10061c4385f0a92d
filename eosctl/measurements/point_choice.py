"""The points of a data set that `--where` keeps, where no table's columns are there to tell."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from eosctl.arrays import Array
from eosctl.columns.criteria import Criterion, LeftOut, Tested
from eosctl.files import names_of
from eosctl.measurements.data_sets import DataSet
from eosctl.substances.substance import Substance
from eosctl.tables.headers import Header, parse_header
from eosctl.tables.quantities import EDGES, fraction_quantity, quality_of

LABELS = ("source", "author", "year", "doi")  # that every block of ThermoML has


def _fractions(model: Substance, data: DataSet, column: str) -> Array | None:
    """`z_NAME` is the composition at which a point is compared; so is x or y, for that phase."""
    points, names = data.points, model.composition.names
    if points.z is None or (name := model.composition.own_name(column[2:])) not in names:
        return None
    if points.name == f"{column[0]}_{name}":
        return points.values
    is_vapor = points.name[0] == "x" or (not points.is_fraction and quality_of(points.name) == 1)
    return points.z[names.index(name)] if column[0] in ("z", "y" if is_vapor else "x") else None


def _numbers(model: Substance, data: DataSet, criterion: Criterion) -> Tested | None:
    points, basis = data.points, model.at_points(data.points.z).basis
    if criterion.column[:2] in ("x_", "y_", "z_"):
        quantity, values = fraction_quantity(criterion.column), _fractions(model, data, criterion.column)
    else:
        own = points.name[0] if points.name in EDGES else points.name.removesuffix("_liq").removesuffix("_vap")
        known = {points.name: points.values, own: points.values, **points.given}
        header = parse_header(criterion.column)
        if not header.quantity or header.unit:
            return None
        quantity, values = header.quantity, known.get(header.name)
    if values is None:
        return None
    unit = quantity.unit(criterion.system)
    numbers = unit.from_si(values, basis), np.zeros(values.size, bool)
    return Tested(list, lambda: numbers, Header(criterion.column, quantity, unit), basis)


def _cells(model: Substance, data: DataSet, criterion: Criterion) -> Tested | None:
    name, size = criterion.column.lower(), data.lines.size
    words = {
        "property": [data.property],
        "fluid": [model.identity.name],
        "dataset": [data.file],
        "file": list(names_of(data.path)),
        "block": [str(data.block), *(f"{source}, block {data.block}" for source in data.labels.get("source", [])[:1])],
    }
    if name in words:
        return Tested.of_all(size, *words[name])
    if name in LABELS:
        return Tested.of_text(data.labels[name])
    if name == "line":
        return Tested.of_text(list(map(str, data.lines)))
    if name == "phase":
        sides = np.full(size, np.nan) if data.points.liquid is None else data.points.liquid
        return Tested.of_text([{1.0: "liquid", 0.0: "vapor"}.get(side, "") for side in sides.tolist()])
    return _numbers(model, data, criterion)


def chosen_points(model: Substance, data: DataSet, criteria: Sequence[Criterion], left_out: LeftOut) -> DataSet:
    keep = np.ones(data.lines.size, bool)
    for criterion in criteria:
        if cells := _cells(model, data, criterion):
            keep &= left_out.kept(criterion, cells, lambda row: f"{data.path}, line {data.lines[row]}")
        else:
            keep &= left_out.kept_without_column(criterion, keep.size, f"{data.property} of {data.file}")
    return data.subset(keep)
