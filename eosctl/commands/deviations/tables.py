"""The tables that `deviations` prints."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from eosctl.engine import status
from eosctl.errors import InputError
from eosctl.measurements.comparison import Comparison, Statistics, Summary
from eosctl.measurements.data_sets import DataSet
from eosctl.substances.substance import Substance
from eosctl.tables.arguments import split_list
from eosctl.tables.quantities import QUANTITIES
from eosctl.tables.units import NO_AMOUNT
from eosctl.tables.write.columns import Column, from_rows, number, text


def _origins(rows: Sequence[tuple[Substance, Sequence[DataSet]]], fluids: bool) -> list[Column]:
    """The fluid of each row if that is wanted; and for ThermoML, its paper and its block, if it has just one."""
    columns = [Column("fluid", [model.identity.name for model, _ in rows])] if fluids else []
    if not any(data.block for _, sets in rows for data in sets):
        return columns
    dois, blocks = [{data.doi for data in sets} for _, sets in rows], []
    for _, sets in rows:
        blocks.append(sets[0].block or np.nan if len({(data.path, data.block) for data in sets}) == 1 else np.nan)
    doi = Column("doi", [own.pop() if len(own) == 1 else "" for own in dois])
    return [*columns, doi, Column("block", np.array(blocks, float), exact=True)]


def summary_columns(summaries: Sequence[Summary], system: str, absolute: bool, fluids: bool) -> list[Column]:
    T, p, rows = QUANTITIES["T"].unit(system), QUANTITIES["p"].unit(system), []
    for s in summaries:
        spans = [float(f"{unit.from_si(x, NO_AMOUNT):.12g}") for unit, x in zip((T, T, p, p), s.spans, strict=True)]
        unit = [s.unit] if absolute else []
        rows.append(
            (s.dataset, s.property, s.model.name, *s.statistics, *unit, *spans, s.extrapolated, s.not_evaluated)
        )
    headers = [
        *map(text, ("dataset", "property", "model")),
        number("N", exact=True),
        *(number(name, "" if absolute else "%", 4, places=0 if absolute else 4) for name in Statistics._fields[1:]),
        *([text("unit")] if absolute else []),
        *(number(f"{name}_{end}", unit.label, 5) for name, unit in (("T", T), ("p", p)) for end in ("min", "max")),
        *(number(name, exact=True) for name in ("extrapolated", "not_evaluated")),
    ]
    return [*from_rows(headers, rows), *_origins([(s.model, s.parts) for s in summaries], fluids)]


def with_whole_ranges(columns: list[Column]) -> list[Column]:
    """In a table for reading, --digits is meant for the statistics: 235.65 K is not to become 2.4e2."""
    return [
        column._replace(values=np.array([float(cell or "nan") for cell in column.cells(None)]), exact=True)
        if column.name.endswith(("_min", "_max"))
        else column
        for column in columns
    ]


def chosen(columns: list[Column], names: str) -> list[Column]:
    named = {column.name.lower(): column for column in columns}
    if unknown := [name for name in split_list(names) if name.lower() not in named]:
        raise InputError(f"--show: there is no column {unknown[0]!r}; there are {', '.join(c.name for c in columns)}")
    return [named[name.lower()] for name in split_list(names)]


def for_terminal(columns: list[Column], one_model: bool) -> list[Column]:
    """With the fluid first, and without what says nothing or is in the footnotes: empty ranges, counts of zero."""

    def says_something(column: Column) -> bool:
        if column.name in ("model", "doi", "block"):
            return column.name == "model" and not one_model
        if isinstance(column.values, list):
            return True
        if column.name in ("extrapolated", "not_evaluated"):
            return bool(column.values.any())
        return column.name in Statistics._fields or not np.isnan(column.values).all()

    return sorted(filter(says_something, columns), key=lambda column: column.name != "fluid")


def _as_read(values: np.ndarray) -> list[float]:
    """Without the rounding of the way to SI and back."""
    return [float(f"{value:.14g}") for value in values]


def point_columns(
    comparisons: Sequence[Comparison], by: Sequence[str], system: str, absolute: bool, fluids: bool
) -> list[Column]:
    T, p, rows = QUANTITIES["T"].unit(system), QUANTITIES["p"].unit(system), []
    for c in comparisons:
        unit, basis, names = c.unit(system), c.basis, (c.data.property, c.model.name)
        given = [_as_read(u.from_si(x, basis)) for u, x in ((T, c.T), (p, c.p), (unit, c.data.points.values))]
        calculated, deviations = unit.from_si(c.calculated, basis), c.deviations(system if absolute else None)
        for k, (group, line, *values) in enumerate(zip(c.groups(by), c.data.lines, *given, calculated, strict=True)):
            rows.append((group, line, *names, *values, unit.label, deviations[k], c.phase[k], status.WORDS[c.codes[k]]))
    headers = [text("dataset"), number("line", exact=True), text("property"), text("model")]
    headers += [number("T", T.label), number("p", p.label), number("measured"), number("calculated"), text("unit")]
    headers += [number("deviation", "" if absolute else "%", 4), text("phase"), text("status")]
    components = dict.fromkeys(
        name for c in comparisons if c.data.points.z is not None for name in c.model.composition.names
    )
    fractions = [
        Column(f"z_{name}", np.array(_as_read(np.concatenate([c.fraction(name) for c in comparisons]))), "mol/mol")
        for name in components
    ]
    origins = _origins([(c.model, [c.data]) for c in comparisons for _ in c.phase], fluids)
    return [*from_rows(headers, rows), *origins, *fractions]
