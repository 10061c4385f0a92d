"""The output of `batch` as a check table: its copied columns, then each point's results, and last a status."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from typing import NamedTuple

import numpy as np

from eosctl.columns.fraction_columns import fraction_of
from eosctl.columns.measuring_point import MeasuringPoint
from eosctl.columns.resolver import Resolver
from eosctl.engine import status
from eosctl.engine.request import FlashOptions
from eosctl.errors import InputError
from eosctl.evaluate.props import wanted_props
from eosctl.measurements.checks.cells import Check, CheckedStates, checked_states
from eosctl.substances.catalog import LoadOptions
from eosctl.substances.fluid_file.records import CheckTable
from eosctl.tables.derivatives import derivative_named
from eosctl.tables.headers import Header
from eosctl.tables.quantities import SATURATION, STATE, Quantity
from eosctl.tables.read.reader import Table
from eosctl.tables.units import SI, Unit
from eosctl.tables.vocabulary import by_filled

# Relative. A flash's last digits depend on the processor and on how many rows are solved together, and near a critical
# point some results magnify that.
_REPRODUCIBLE = 1e-8


class _Written(NamedTuple):
    column: int
    tag: str
    quantity: Quantity
    unit: Unit


def is_written(file: Resolver) -> bool:
    """Whether it ends in a result and a status, as `batch` spells them."""
    last, cells = file.table.headers[-1].text.strip(), {cell.strip() for cell in file.rows.columns[-1]}
    return last == "status" and bool(cells) and cells <= set(status.WORDS) and len(_results(file)) > 1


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


def _results(file: Resolver) -> list[_Written]:
    """The run of such headers that ends the table. Copied columns may be spelled alike, and so begin it."""
    texts, found, tag = [header.text.strip() for header in file.table.headers], list[_Written](), ""
    for k in reversed(range(len(texts) - 1)):
        if match := re.fullmatch(r"status_(\w+)", texts[k]):
            tag = match[1]
        prop = (STATE["status"], SI) if match else _as_written(file, texts[k], tag)
        if not prop or texts[k] in texts[k + 1 :] or _is_composition(file, k):
            break
        found.insert(0, _Written(k, tag, *prop))
    return found if tag else [*found, _Written(len(texts) - 1, "", STATE["status"], SI)]


def _explains(file: Resolver, point: MeasuringPoint, results: Sequence[_Written]) -> bool:
    """Whether a point has results, and inputs in each row that did not fail."""
    if len(own := [result for result in results if result.tag == point.tag]) < 2:
        return False
    solved = [cell.strip() in status.WORDS[: status.EXTRAPOLATED + 1] for cell in file.rows.columns[own[-1].column]]
    given = {name: file.table.numbers(file.rows, f.column, f.header)[0][solved] for name, f in point.inputs.items()}
    given |= {name: np.zeros(sum(solved)) for name in point.constants}
    return all(file.vocabulary.suffices(names) for names, _ in by_filled(given))


@contextmanager
def _only_before(table: Table, column: int) -> Iterator[None]:
    """Hides the results, so that the resolver sees the table as `batch` did."""
    table.headers, hidden = table.headers[:column], table.headers[column:]
    try:
        yield
    finally:
        table.headers += hidden


def _split(file: Resolver, results: list[_Written]) -> tuple[list[MeasuringPoint], list[_Written]]:
    """The points and the true results, by the fewest copied columns that fix the states."""
    note, choice = file.note, file.choice
    names = {result.quantity.name for result in results}
    of_one_state = names & {"q", "phase"} or any(f"{name}_liq" in SATURATION for name in names)
    kinds = (
        [True] if choice.saturated else [True, False] if names & set(SATURATION) and not of_one_state else [False, True]
    )
    tags = choice.points or [result.tag for result in results if result.tag and result.quantity.name == "status"]
    file.note, refusals = lambda message: None, []
    for saturated in kinds:
        file.choice = choice._replace(points=tags, saturated=saturated)
        for start, result in enumerate(results):
            try:
                with _only_before(file.table, result.column):
                    points = file.chosen_points()
            except InputError as error:
                refusals.append(error)
                continue
            if all(_explains(file, point, results[start:]) for point in points):
                file.note = note
                return points, results[start:]
    problem = refusals[0] if refusals else f"{file.table.name}: it has no results beside its inputs"
    raise InputError(f"{problem}. For the output of batch, give the options that batch had")


def _check(file: Resolver, result: _Written, about: CheckTable) -> Check:
    column, tag, quantity, unit = result
    if quantity.kind == "text":
        return Check.of_words(file, column, quantity, tag, about)
    check = Check.of_numbers(file, column, Header(file.table.headers[column].text, quantity, unit), tag, about)
    # A value near zero, as h may be, has the error of the others in its column.
    sizes = np.fmax(check.sizes, np.median(check.sizes) if check.rows.size else 0.0)
    return check._replace(half_digit=check.half_digit + _REPRODUCIBLE * sizes)


def written_checks(
    file: Resolver, about: CheckTable, loading: LoadOptions, options: FlashOptions
) -> list[CheckedStates]:
    table, results = file.table, _results(file)
    with _only_before(table, results[0].column):
        columns = file.substance_columns(loading)
    points, results = _split(file, results)
    used = {*columns.columns, *(k for point in points for k in point.columns)}
    copied = [k for k in range(results[0].column) if k not in used and table.headers[k].quantity]
    file.note(
        f"{table.name} is read as the output of batch, with its states from {table.listed(sorted(used)) or '--set'}"
        + (f"; copied, and not checked: {table.listed(copied)}" if copied else "")
    )
    statuses = [file.rows.columns[result.column] for result in results if result.quantity.name == "status"]
    for line, whole, *own in zip(file.rows.lines, file.rows.columns[-1], *statuses, strict=True):
        if whole.strip() != max((cell.strip() for cell in own), key=lambda word: (*status.WORDS, word).index(word)):
            raise InputError(f"{table.where(line)}: its status is not the worst of its points', as batch writes it")
    found, extrapolated = [], any("extrapolated" in cells for cells in statuses)
    for point in points:
        # A phase that follows the inputs may be a copied label. If it is a result, it picks the branch that it shows.
        if point.phase is None and (results[0].tag, results[0].quantity.name) == (point.tag, "phase"):
            point = point._replace(phase=results[0].column)
        states = checked_states(file, columns, point, options._replace(extrapolate=extrapolated))
        checks = [_check(file, result, about) for result in results if result.tag == point.tag]
        found.append(states._replace(checks=checks, is_written=True))
    return found
