"""Tables that eosctl wrote. That of `batch` has its copied columns, then each point's results, and last a status."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from typing import NamedTuple

import numpy as np

from eosctl.columns.fields import Field
from eosctl.columns.fraction_columns import fraction_of
from eosctl.columns.measuring_point import MeasuringPoint
from eosctl.columns.resolver import Resolver
from eosctl.columns.row_substances import RowSubstances
from eosctl.engine import status
from eosctl.errors import InputError
from eosctl.evaluate.props import wanted_props
from eosctl.tables.derivatives import derivative_named
from eosctl.tables.headers import before_copying, parse_header
from eosctl.tables.quantities import SATURATION, STATE, Quantity
from eosctl.tables.read.reader import Table
from eosctl.tables.units import SI, Unit
from eosctl.tables.vocabulary import by_filled


class Written(NamedTuple):
    column: int
    tag: str
    quantity: Quantity
    unit: Unit


def _texts(file: Resolver) -> list[str]:
    return [before_copying(header.text.strip()) for header in file.table.headers]


def is_written(file: Resolver) -> bool:
    """Whether it ends in a result and a status, as `batch` spells them."""
    last, cells = _texts(file)[-1], {cell.strip() for cell in file.rows.columns[len(file.table.headers) - 1]}
    return last == "status" and bool(cells) and cells <= set(status.WORDS) and len(written_results(file)) > 1


def _as_written(file: Resolver, text: str, tag: str) -> tuple[Quantity, Unit] | None:
    """A header's quantity and unit, if it is spelled just as `batch` spells a result at that point."""
    suffix = re.escape(f"_{tag}" if tag else "")
    if match := re.fullmatch(rf"U\((\w+){suffix}\) \[%\]", text):
        return Quantity(f"U({match[1]})", "uncertainty", ""), Unit("%")
    if not (match := re.fullmatch(rf"([^\[]+?){suffix}(?: \[(.+)\])?", text)):
        return None
    name, label = match.groups("")
    if name in (*file.vocabulary.results, "M") or derivative_named(name) or name.startswith(("x_", "y_", "z_")):
        with suppress(InputError):
            (quantity, unit), *others = wanted_props(f"{name}[{label}]" if label else name, file.vocabulary, "molar")
            return (quantity, unit) if (quantity.name, unit.label, others) == (name, label, []) else None
    return None


def _is_composition(file: Resolver, column: int) -> bool:
    """Whether a fraction goes on with those before it: another component, in the same phase."""
    blend = file.substance.composition if file.substance else None
    *before, own = (fraction_of(header.text, blend) for header in file.table.headers[: column + 1])
    earlier = [each for each in before if each and (each.fluid or each.number)]
    goes_on = own and all(each.symbol == own.symbol and each.fluid != own.fluid for each in earlier)
    return bool(file.has_fractions and goes_on)


def written_results(file: Resolver) -> list[Written]:
    """The run of such headers that ends the table. Copied columns may be spelled alike, and so begin it."""
    texts, found, tag = _texts(file), list[Written](), ""
    for k in reversed(range(len(texts) - 1)):
        if match := re.fullmatch(r"status_(\w+)", texts[k]):
            tag = match[1]
        prop = (STATE["status"], SI) if match else _as_written(file, texts[k], tag)
        if not prop or texts[k] in texts[k + 1 :] or _is_composition(file, k):
            break
        found.insert(0, Written(k, tag, *prop))
    return found if tag else [*found, Written(len(texts) - 1, "", STATE["status"], SI)]


def _explains(file: Resolver, point: MeasuringPoint, results: Sequence[Written]) -> bool:
    """Whether a point has results, and inputs in each row that did not fail."""
    if len(own := [result for result in results if result.tag == point.tag]) < 2:
        return False
    solved = [cell.strip() in status.WORDS[: status.EXTRAPOLATED + 1] for cell in file.rows.columns[own[-1].column]]
    given = {name: file.table.numbers(file.rows, f.column, f.header)[0][solved] for name, f in point.inputs.items()}
    given |= {name: np.zeros(sum(solved)) for name in point.constants}
    return all(file.vocabulary.suffices(names) for names, _ in by_filled(given))


@contextmanager
def only_before(table: Table, column: int) -> Iterator[None]:
    """Hides the results, so that the resolver sees the table as `batch` did."""
    table.headers, hidden = table.headers[:column], table.headers[column:]
    for k, header in enumerate(table.headers):
        if (text := before_copying(header.text)) != header.text:
            table.headers[k] = parse_header(text, table.options.own)._replace(text=header.text)
    try:
        yield
    finally:
        table.headers += hidden


@contextmanager
def _quietly(file: Resolver) -> Iterator[None]:
    """For a trial, whose notes would not be true of what is done in the end."""
    note, file.note = file.note, lambda message: None
    try:
        yield
    finally:
        file.note = note


def inputs_and_results(file: Resolver, results: list[Written]) -> tuple[list[MeasuringPoint], list[Written]]:
    """The points and the true results, by the fewest copied columns that fix the states."""
    choice, refusals = file.choice, list[InputError]()
    names = {result.quantity.name for result in results}
    of_one_state = names & {"q", "phase"} or any(f"{name}_liq" in SATURATION for name in names)
    kinds = (
        [True] if choice.saturated else [True, False] if names & set(SATURATION) and not of_one_state else [False, True]
    )
    tags = choice.points or [result.tag for result in results if result.tag and result.quantity.name == "status"]
    for saturated in kinds:
        file.choice = choice._replace(points=tags, saturated=saturated)
        for start, result in enumerate(results):
            try:
                with _quietly(file), only_before(file.table, result.column):
                    points = file.chosen_points()
            except InputError as error:
                refusals.append(error)
                continue
            if all(_explains(file, point, results[start:]) for point in points):
                return points, results[start:]
    problem = refusals[0] if refusals else f"{file.table.name}: it has no results beside its inputs"
    raise InputError(f"{problem}. For the output of batch, give the options that batch had")


def _with_quality(file: Resolver, point: MeasuringPoint) -> MeasuringPoint:
    """After `--set q=0.5`, T and p look like the inputs, but fix no state."""
    qualities = [k for k, header in enumerate(file.table.headers) if header.name == "q"]
    if point.tag or set(point.inputs) != {"T", "p"} or not qualities:
        return point
    return point._replace(inputs=point.inputs | {"q": Field.among(file.table, qualities[:1], "q")}, q_first=True)


def _of_batch(file: Resolver) -> list[MeasuringPoint]:
    """The points that the first `batch` had, if the table has been through several."""
    choice = file.choice
    for end in (k + 1 for k, text in enumerate(_texts(file)) if text == "status"):
        with only_before(file.table, end), suppress(InputError):
            points = inputs_and_results(file, written_results(file))[0] if is_written(file) else []
            if points and file.choice.saturated == choice.saturated:
                file.choice = choice
                return [_with_quality(file, point) for point in points]
        file.choice = choice
    return []


def _is_spelled_as_results(file: Resolver) -> bool:
    return all(_as_written(file, text, "") for text in _texts(file) if text)


def _of_states(file: Resolver, point: MeasuringPoint, is_json: bool) -> list[MeasuringPoint]:
    """`state` and `sat` write every property of a state, so any inputs would do that hold in two phases too."""
    names = {"T"} if file.choice.saturated else {"T", "p", "q"}
    has_more = names <= set(point.inputs) and len(file.table.headers) > len(point.inputs)
    if not (is_json or (has_more and _is_spelled_as_results(file))) or not {"T", "p"} <= set(point.inputs):
        return []
    inputs = {name: field for name, field in point.inputs.items() if name in names}
    return [point._replace(inputs=inputs, q_first=not file.choice.saturated)]


def _origin(file: Resolver, points: list[MeasuringPoint]) -> str:
    if points[0].q_first:
        return "T and p" + ", or T and q where there is one" * ("q" in points[0].inputs)
    return file.table.listed(sorted({k for point in points for k in point.columns}))


def own_points(file: Resolver, substances: RowSubstances, is_json: bool) -> list[MeasuringPoint]:
    """For a table in which eosctl's own results make the inputs too many; else none. `is_json` says that it is one."""
    may_be_own = is_json or "status" in _texts(file) or _is_spelled_as_results(file)
    if not may_be_own or file.choice.pair or file.choice.points or file.choice.constants:
        return []
    points: list[MeasuringPoint] = []
    with _quietly(file):
        try:
            usual = file.chosen_points()[0]
            if len(usual.inputs) > len(file.vocabulary.sets[0]):
                points = _of_states(file, usual, is_json)
            if not (is_json and points):
                file.settled(usual, substances)
                return []
        except InputError:
            points = _of_batch(file) or points
    if points:
        file.note(f"{file.table.name}: the states come from {_origin(file, points)}")
    return [file.settled(point, substances) for point in points]
