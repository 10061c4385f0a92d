"""Compare a model with values as they were printed."""

from __future__ import annotations

import re
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from eosctl.arrays import Array, Mask
from eosctl.engine.request import INPUTS, as_pair
from eosctl.engine.transport_values import models_for
from eosctl.errors import FluidError, InputError
from eosctl.measurements.points import DILUTE, EDGES, Points, compute
from eosctl.messages import Note
from eosctl.substances.fluid_file.records import CheckTable
from eosctl.substances.pure.model import Model
from eosctl.tables.headers import parse_header
from eosctl.tables.numbers import half_last_digit, is_number
from eosctl.tables.quantities import FIXED, ON_CURVE, READINGS, SATURATION, STATE
from eosctl.tables.read.context import read_as_properties
from eosctl.tables.read.reader import ReadOptions, Rows, Table, read_whole
from eosctl.tables.read.records import records
from eosctl.tables.units import Unit

PASS, FAIL, NOT_MET = "pass", "FAIL", "not met"
_ROUNDING = 1e-9  # lets a value pass that is off by exactly its tolerance
_ARITHMETIC = 2e-15  # relative: a sum of terms differs by some units of a double's last place between processors


class Check(NamedTuple):
    """One column of a check table."""

    about: CheckTable
    points: Points
    unit: Unit
    rows: list[int]  # of the table; those with an empty cell are left out
    places: list[str]
    printed: list[str]
    half_digit: Array  # in SI, like the tolerance
    tolerance: Array

    @property
    def reference(self) -> str:
        """The table's own zero, if this column depends on one."""
        return self.about.reference if re.fullmatch("[hsuga](0|_liq|_vap)?", self.points.name) else ""


class Verdicts(NamedTuple):
    check: Check
    computed: Array  # in SI

    def _within(self, tolerance: Array) -> Mask:
        allowed = tolerance * (1 + _ROUNDING) + _ARITHMETIC * np.abs(self.check.points.values)
        within: Mask = np.abs(self.computed - self.check.points.values) <= allowed
        return within

    @property
    def passed(self) -> Mask:
        return self._within(self.check.tolerance)

    @property
    def approximate(self) -> Mask:
        """Which values pass only by a tolerance that is wider than half a digit."""
        return self.passed & ~self._within(self.check.half_digit)

    @property
    def verdicts(self) -> list[str]:
        missed = NOT_MET if self.check.about.not_met else FAIL
        return [PASS if passed else missed for passed in self.passed]

    @property
    def agreements(self) -> list[str]:
        """`digits`, or else the size of the relative difference. It is empty where the model has no value."""
        with np.errstate(all="ignore"):
            differences = np.abs(self.computed / self.check.points.values - 1)
        return [
            "digits" if met else "" if np.isnan(difference) else f"{difference:.2e}"
            for met, difference in zip(self._within(self.check.half_digit), differences, strict=True)
        ]

    def computed_text(self, model: Model, digits: int | None = None) -> list[str]:
        """With two digits more than were printed."""
        texts = []
        for value, printed in zip(
            self.check.unit.from_si(self.computed, model.equation).tolist(), self.check.printed, strict=True
        ):
            shown = len(printed.lower().partition("e")[0].replace(".", "").lstrip("+-0"))
            texts.append(
                "" if np.isnan(value) else f"{value:#.{digits or min(shown + 2, 17)}g}".rstrip(".") if value else "0"
            )
        return texts


class Counts(NamedTuple):
    passed: int
    approximate: int  # among those that pass
    failed: int
    not_met: int

    @staticmethod
    def of(outcomes: Sequence[Verdicts]) -> Counts:
        verdicts = [verdict for outcome in outcomes for verdict in outcome.verdicts]
        approximate = sum(int(outcome.approximate.sum()) for outcome in outcomes)
        return Counts(verdicts.count(PASS), approximate, verdicts.count(FAIL), verdicts.count(NOT_MET))

    @property
    def judged(self) -> int:
        return self.passed + self.failed

    def verdict(self, strict: bool) -> str:
        """Nothing to verify is a failure."""
        return FAIL if self.failed or not self.judged or (strict and (self.approximate or self.not_met)) else PASS


def _inputs(table: Table, rows: Rows, names: list[str], given: Sequence[str] | None) -> list[str]:
    """Which columns fix the state, unless they are named: the first two if T is one, or else the roundest."""
    if given is not None:
        inputs = [ON_CURVE.get(name, name) for name in (parse_header(text).name for text in given)]
        for text, name in zip(given, inputs, strict=True):
            if name not in names or name not in INPUTS:
                raise InputError(f"{table.name} has no input column {text}; {table.describe()}")
        return inputs
    states = [name for name in names if name in INPUTS]
    if any(name in SATURATION for name in names) or set(names) == {"T", "p"}:
        return [name for name in states if name in ("T", "p")][:1]

    def length(name: str) -> int:
        return sum(len(cell.strip()) or 99 for cell in rows.columns[table.find(name) or 0])

    return states[:2] if "T" in states[:2] else sorted(sorted(states, key=length)[:2], key=INPUTS.index)


def _unknown_columns(table: Table, rows: Rows) -> list[tuple[str, list[str]]]:
    """Their headers and cells."""
    columns = zip(table.headers, rows.columns, strict=True)
    return [(header.text.strip(), cells) for header, cells in columns if not (header.quantity and header.plain)]


def unchecked_numbers(table: Table, rows: Rows) -> list[str]:
    """The headers over numbers that `read_checks` passes over, as it would a misspelt one."""
    return [text for text, cells in _unknown_columns(table, rows) if any(is_number(cell.strip()) for cell in cells)]


def read_checks(model: Model, table: Table, rows: Rows, note: Note, settings: CheckTable) -> list[Check]:
    table.headers = read_as_properties(table.headers)
    names = list(
        dict.fromkeys(h.name for h in table.headers if h.name and h.name not in ("phase", "status", *READINGS))
    )
    inputs = _inputs(table, rows, names, settings.inputs)
    if len(inputs) > 1:
        as_pair(dict.fromkeys(inputs, np.empty(0)))
    for text, cells in _unknown_columns(table, rows):
        if any(cell.strip() for cell in cells):
            note(f"{table.name}: the column {text!r} is not a known quantity, and is not checked")
    texts, values, units = {}, {}, {}
    for name in names:
        k = table.find(name) or 0
        table.settle(rows, k, note)
        numbers, problems = table.numbers(rows, k)
        if name in inputs and np.isnan(numbers).any():
            row = int(np.isnan(numbers).argmax())
            problems.setdefault(row, f"{table.where(rows.lines[row], k)}: an input is missing")
        if problems:
            raise InputError(problems[min(problems)])
        units[name], texts[name] = table.unit(k, note), table.printed(rows, k, ~np.isnan(numbers))
        values[name] = units[name].to_si(numbers, model.equation)
    given = {name: values[name] for name in inputs}
    places = [" ".join(f"{name}={texts[name][row]}" for name in inputs) for row in range(len(rows.lines))]
    checks = []
    for name in [name for name in names if name not in inputs]:
        alone = name in SATURATION or name in ("T", "p", "surface_tension", *EDGES)
        fits = (name in STATE and len(inputs) == 2) or (alone and inputs in (["T"], ["p"])) or name in FIXED
        if not (fits or (name in DILUTE and "T" in inputs)) or (name in ("h0", "s0") and "T" not in inputs):
            raise InputError(
                f"{table.name}: {name} does not follow from {' and '.join(inputs) or 'no input'}; {table.describe()}"
            )
        keep = ~np.isnan(values[name])
        points = Points(name, given if name in STATE or name not in DILUTE else {"T": given["T"]}, values[name])
        points = points if keep.all() else points.subset(keep)
        kept = keep.nonzero()[0].tolist()
        printed, labels = [texts[name][row] for row in kept], [places[row] for row in kept]
        half = units[name].difference().to_si(np.array([half_last_digit(text) for text in printed]), model.equation)
        if not units[name].label and any(cell.strip().endswith("%") for cell in rows.columns[table.find(name) or 0]):
            raise InputError(f"{table.name}: {name} has cells in percent; write {name} [%] in its header")
        tolerance = half + settings.relative_tolerance * np.abs(points.values)
        if printed:
            checks.append(Check(settings, points, units[name], kept, labels, printed, half, tolerance))
    return checks


def _parsed(model: Model, settings: CheckTable) -> list[Check]:
    def refuse(message: str) -> None:
        raise FluidError(message)

    name = f"{model.label}, check table {settings.source!r}"
    table, rows = read_whole(name, records([settings.table.split("\n")]), ReadOptions(",", "."))
    return read_checks(model, table, rows, refuse, settings)


def own_checks(model: Model, tables: Sequence[CheckTable] | None = None) -> list[Check]:
    """By default, those of the equation of state."""
    return [check for settings in (model.checks if tables is None else tables) for check in _parsed(model, settings)]


def stated_critical_point(model: Model) -> list[Check]:
    """For a model that has no other check values."""
    table = model.stated_critical_table()
    return _parsed(model, table) if table else []


def verify(model: Model, checks: Sequence[Check]) -> list[Verdicts]:
    """Columns of one table share their states, unless the branch at T and p depends on the value."""
    outcomes, states, models = [], dict[tuple[int, str, str], object](), {"": model}
    for check in checks:
        points, key = check.points, (id(check.points.given), check.points.kind, check.reference)
        if key in states and not models_for([points.name]):
            outcomes.append(Verdicts(check, getattr(states[key], points.name)))
            continue
        try:
            if check.reference not in models:
                models[check.reference] = model.with_reference(check.reference)
        except InputError:  # a broken equation has no liquid to put the zero at
            outcomes.append(Verdicts(check, points.values * np.nan))
            continue
        computed = compute(models[check.reference], points)
        if computed.state is not None and set(points.given) != {"T", "p"} and not models_for([points.name]):
            states[key] = computed.state
        outcomes.append(Verdicts(check, computed.values))
    return outcomes
