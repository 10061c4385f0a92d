"""Check tables as papers print them: a user's, or those in a fluid file."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

import numpy as np

from eosctl.columns.fields import Field
from eosctl.columns.measuring_point import MeasuringPoint
from eosctl.columns.resolver import ColumnOptions, Resolver
from eosctl.engine.request import FlashOptions
from eosctl.errors import FluidError
from eosctl.measurements.checks.cells import Check, CheckedStates, checked_states, phases_meant
from eosctl.measurements.points import Points, calculated
from eosctl.substances.catalog import LoadOptions
from eosctl.substances.fluid_file.records import CheckTable
from eosctl.substances.helmholtz.evidence import LABEL_BAND
from eosctl.substances.helmholtz.vocabularies import depends_on_zero
from eosctl.substances.pure.model import Model
from eosctl.substances.substance import Substance
from eosctl.tables.arguments import split_list
from eosctl.tables.numbers import MISSING, has_number, is_number
from eosctl.tables.quantities import READINGS, SATURATION
from eosctl.tables.read.reader import ReadOptions
from eosctl.tables.read.records import records
from eosctl.tables.units import NO_AMOUNT


def _cells(file: Resolver, name: str) -> list[str]:
    own = [cells for header, cells in zip(file.table.headers, file.rows.columns, strict=True) if header.name == name]
    return [cell.strip() for cell in own[0]] if own else []


def _has_vapor_pressures(file: Resolver) -> bool:
    """Whether T, p and a phase are those of saturated states, and not states whose phases are to be checked."""
    if not file.substance or not any(map(phases_meant, filter(None, _cells(file, "phase")))):
        return bool(file.substance)
    if file.substance.has_glide:
        return False
    basis = file.substance.basis
    T, p = (
        own.unit.to_si(own.read(file.table, file.rows, basis)[0], basis)
        for own in (file.field(name, basis) for name in "Tp")
    )
    return bool((np.abs(calculated(file.substance, Points("p", {"T": T}, p)) - p) <= LABEL_BAND * p).all())


def _usual_inputs(file: Resolver) -> list[str]:
    """The first columns if T is one of them, or else the roundest. Of saturated phases, T or p alone."""
    names, vocabulary, constants = set(file.names) - {"status", *READINGS}, file.vocabulary, len(file.choice.constants)
    inputs, count = [name for name in file.names if name in vocabulary.inputs], len(vocabulary.sets[0]) - constants
    if names == {"T", "p", "phase"} and _has_vapor_pressures(file):
        names.remove("phase")
    if names & set(SATURATION) or (names == {"T", "p"} and not constants):
        return [name for name in inputs if name in ("T", "p")][:1]
    is_wet = "q" in inputs and all(is_number(cell) for cell in _cells(file, "q"))
    if is_wet and set(inputs[:count]) == {"T", "p"} and file.substance and not file.substance.has_glide:
        return ["T", "q"]  # on the saturation curve, T and p fix no state
    if "T" not in inputs[:count]:
        inputs.sort(key=lambda name: sum(len(cell) or 99 for cell in _cells(file, name)))
        return sorted(inputs[:count], key=vocabulary.inputs.index)
    return inputs[:count]


def _points(file: Resolver) -> list[MeasuringPoint]:
    if file.choice.points:
        return file.chosen_points()
    names = split_list(file.choice.pair) if file.choice.pair else _usual_inputs(file)
    if not names and not file.choice.constants:
        return [MeasuringPoint("", {})]  # the fluid's constants need none
    alone = len(names) + len(file.choice.constants) < min(map(len, file.vocabulary.sets))
    file.choice = file.choice._replace(pair=",".join(names), saturated=alone or file.choice.saturated)
    return file.chosen_points()


def _columns(file: Resolver, point: MeasuringPoint, about: CheckTable) -> Iterator[tuple[int, Check]]:
    """Of the point, beside its inputs."""
    table, inputs = file.table, point.columns
    for k, header in enumerate(table.headers):
        name = header.name_at_point * (header.tag == point.tag.lower()) if point.tag else header.name
        if not name or k in inputs or name in ("status", *READINGS):
            continue
        if (quantity := file.vocabulary.quantity(name)).kind == "text":
            if not file.choice.saturated:
                yield k, Check.of_words(file, k, quantity, point.tag, about)
            continue
        field = Field.among(table, [k], name).settled(table, file.rows, NO_AMOUNT, file.note)
        yield k, Check.of_numbers(file, k, field.header._replace(quantity=quantity), point.tag, about)


def _kind_and_inputs(file: Resolver, substance: Substance, name: str, inputs: list[str]) -> tuple[str, tuple[str, ...]]:
    """The question that a column asks, and the inputs that it follows from."""
    vocabulary = substance.vocabulary(substance.kind_of(name, inputs))
    if vocabulary.kind in ("state", "saturation"):
        own = tuple(inputs) if vocabulary.suffices(inputs) else None
    else:
        own = next((each for each in vocabulary.sets if set(each) <= set(inputs)), None)
    of_which_phase = vocabulary.kind == "saturation" and f"{name}_liq" in vocabulary.results
    if own is None or name not in vocabulary.results or of_which_phase:
        file.refuse(f"{name} does not follow from {' and '.join(inputs) or 'no input'}")
    if vocabulary.kind == "saturation" and name in ("T", "p") and substance is file.substance:
        file.refuse_glide(substance, name)
    return vocabulary.kind, own


def _unchecked(file: Resolver, checks: dict[int, Check], used: set[int]) -> Iterator[str]:
    """The headers over numbers or phases that nothing checks, as under a misspelt one. The others get a note."""
    for k, (header, cells) in enumerate(zip(file.table.headers, file.rows.columns, strict=True)):
        filled, text = [cell for cell in map(str.strip, cells) if cell], header.text.strip()
        if k in checks and header.name_at_point == "phase":
            if unknown := sorted({cell for cell in filled if cell.lower() not in MISSING} - set(checks[k].printed)):
                file.note(f"{file.table.name}: {unknown[0][:40]!r} is not a known phase, and is not checked")
                yield text
        elif filled and k not in checks and k not in used and not (header.quantity and header.plain):
            file.note(f"{file.table.name}: the column {text!r} is not a known quantity, and is not checked")
            yield from [text] * any(map(has_number, filled))


def printed_checks(
    file: Resolver, about: CheckTable, loading: LoadOptions, options: FlashOptions, edge: str | None = None
) -> tuple[list[CheckedStates], list[str]]:
    """Also the headers of what is not checked. `edge` is what a blend's column of T or p holds, such as `p_dew`."""
    file.read_as_properties()
    if edge and edge not in file.names:
        for k in file.field(edge[0], NO_AMOUNT).headers:
            file.table.headers[k] = file.table.headers[k]._replace(quantity=file.vocabulary.quantity(edge))
    columns = file.substance_columns(loading)
    found, checks, used = dict[object, CheckedStates](), dict[int, Check](), set(columns.columns)
    for point in _points(file):
        # A label is to be checked, so it picks no branch.
        states = checked_states(file, columns, point._replace(phase=None), options._replace(extrapolate=True))
        substance = columns.common or states.any_substance()
        used |= point.columns
        for k, check in _columns(file, point, about):
            kind, own = _kind_and_inputs(file, substance, check.quantity.name, point.names)
            reference = about.reference if depends_on_zero(check.quantity.name) else ""
            inputs = states.inputs._replace(given={name: states.inputs.given[name] for name in own})
            new = states._replace(kind=kind, inputs=inputs, checks=[], reference=reference)
            found.setdefault((point.tag, kind, reference), new).checks.append(check)
            checks[k] = check
    return list(found.values()), list(_unchecked(file, checks, used))


def own_checks(model: Model, tables: Sequence[CheckTable] | None = None) -> list[CheckedStates]:
    """By default, those of the equation of state. Whatever a user's table would get a word for is a fault here."""

    def refuse(message: str) -> None:
        raise FluidError(message)

    found = []
    for about in model.checks if tables is None else tables:
        name, lines = f"{model.label}, check table {about.source!r}", records([about.table.split("\n")])
        file = Resolver(
            name, lines, model, ReadOptions(",", "."), ColumnOptions(",".join(about.inputs or ())), note=refuse
        )
        for states in printed_checks(file, about, LoadOptions(), FlashOptions())[0]:
            for problem in (*(each.message for each in states.problems.values()), *_unreadable(states)):
                refuse(problem)
            found.append(states)
    return found


def _unreadable(states: CheckedStates) -> Iterator[str]:
    return (problem for check in states.checks for problem in check.problems.values())
