"""The tables that `deviations` prints."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from functools import partial
from operator import attrgetter

import numpy as np

from eosctl.arrays import Array
from eosctl.engine import status
from eosctl.errors import InputError
from eosctl.measurements.comparison import Comparison, Statistics, Summary
from eosctl.measurements.data_sets import DataSet
from eosctl.measurements.point_tables import UNCERTAINTY
from eosctl.substances.substance import Substance
from eosctl.tables.arguments import split_list
from eosctl.tables.quantities import QUANTITIES
from eosctl.tables.units import NO_AMOUNT, Unit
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
        ends = [
            unit.from_si(end.reduce(s.gathered(attrgetter(name))), NO_AMOUNT)
            for name, unit in (("T", T), ("p", p))
            for end in (np.fmin, np.fmax)
        ]
        counts = (s.gathered(attrgetter("codes")) == status.EXTRAPOLATED).sum(), s.size - s.statistics.N
        names, spans = (s.dataset, s.property, s.model.name), [float(f"{end:.12g}") for end in ends]
        rows.append((*names, *s.statistics, *[s.unit] * absolute, *spans, *counts))
    headers = [
        *map(text, ("dataset", "property", "model")),
        number("N", exact=True),
        *(number(name, "" if absolute else "%", 4, places=0 if absolute else 4) for name in Statistics._fields[1:]),
        *([text("unit")] if absolute else []),
        *(number(f"{name}_{end}", unit.label, 5) for name, unit in (("T", T), ("p", p)) for end in ("min", "max")),
        *(number(name, exact=True) for name in ("extrapolated", "not_evaluated")),
    ]
    return [*from_rows(headers, rows), *_origins([(s.model, s.parts) for s in summaries], fluids)]


def shares_within(summaries: Sequence[Summary], limits: Sequence[str]) -> dict[str, Array]:
    """For each limit, the percentage of each row's evaluated points that are within it, where its unit suits."""
    shares = {}
    for limit in limits:
        inside, faults = dict[int, Array](), list[InputError]()
        for one in {id(one): one for summary in summaries for one, _ in summary.members}.values():
            try:
                excess = np.abs(one.deviations()) / 100 - one.data.as_shares(one.model, limit, f"--within {limit}")
                inside[id(one)] = np.where(np.isnan(excess), np.nan, excess <= 0)
            except InputError as fault:
                faults.append(fault)
        if not inside:
            raise faults[0]
        flags = [summary.gathered(lambda one: inside.get(id(one), one.T * np.nan)) for summary in summaries]  # noqa: B023
        shares[f"within {limit}"] = 100 * np.array([Statistics.of(own).BIAS for own in flags])
    return shares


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


def source_columns(comparisons: Sequence[Comparison], system: str, has_fluid: bool) -> list[Column]:
    """What else the points need to be read back: their inputs, uncertainties and weights."""

    def cells(name: str, of: Callable[[Comparison], list[str]]) -> Column:
        return Column(name, [cell for one in comparisons for cell in of(one)])

    def numbers(name: str, unit: str, of: Callable[[Comparison], Array | None]) -> Iterator[Column]:
        values = np.concatenate([one.T * np.nan if (own := of(one)) is None else own for one in comparisons])
        if not np.isnan(values).all():
            yield Column(name, np.array(_as_read(values)), unit, exact=True)

    def given(name: str, unit: Unit, one: Comparison) -> Array | None:
        return None if (own := one.data.points.given.get(name)) is None else unit.from_si(own, one.basis)

    def uncertainty(name: str, unit: Unit, one: Comparison) -> Array | None:
        own = one.data.input_uncertainties.get(name)
        return None if own is None else unit.difference().from_si(own * one.data.points.given[name], one.basis)

    columns = [] if has_fluid else [cells("fluid", lambda one: [one.model.identity.name] * one.T.size)]
    columns.append(cells("source", lambda one: one.data.labels.get("source") or [one.data.source] * one.T.size))
    columns.append(cells("inputs", lambda one: [" ".join(one.data.points.given)] * one.T.size))
    units = {
        name: c.model.vocabulary().quantity(name).unit(system) for c in comparisons for name in c.data.points.given
    }
    for name, unit in units.items():
        columns += numbers(name, unit.label, partial(given, name, unit)) if name not in ("T", "p") else ()
    columns += numbers(UNCERTAINTY, "%", lambda one: 100 * one.data.uncertainty)
    for name, unit in units.items():
        columns += numbers(f"u({name})", unit.label, partial(uncertainty, name, unit))
    return [*columns, *numbers("weight", "", lambda one: one.data.weights)]
