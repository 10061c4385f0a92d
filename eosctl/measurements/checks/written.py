"""The output of `batch` as a check table."""

from __future__ import annotations

import numpy as np

from eosctl.columns.resolver import Resolver
from eosctl.engine import status
from eosctl.engine.request import FlashOptions
from eosctl.errors import InputError
from eosctl.evaluate.written import Written, inputs_and_results, only_before, written_results
from eosctl.measurements.checks.cells import Check, CheckedStates, checked_states
from eosctl.substances.catalog import LoadOptions
from eosctl.substances.fluid_file.records import CheckTable
from eosctl.tables.headers import Header

# Relative. A flash's last digits depend on the processor and on how many rows are solved together, and near a critical
# point some results magnify that.
_REPRODUCIBLE = 1e-8


def _check(file: Resolver, result: Written, about: CheckTable) -> Check:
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
    table, results = file.table, written_results(file)
    with only_before(table, results[0].column):
        columns = file.substance_columns(loading)
    points, results = inputs_and_results(file, results)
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
