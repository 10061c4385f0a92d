"""The one way from inputs to results. What is wrong with one row is that row's status, and never ends a run."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from eosctl.arrays import Array, Codes, Index, Mask
from eosctl.engine import status
from eosctl.engine.request import FlashOptions
from eosctl.engine.status import Problem
from eosctl.errors import FluidError, InputError
from eosctl.substances.substance import Flag, Inputs, Rounding, Solution, Substance
from eosctl.tables.quantities import Quantity
from eosctl.tables.units import SI, Unit
from eosctl.tables.vocabulary import Vocabulary, by_filled
from eosctl.tables.write.columns import Column

Props = Sequence[tuple[Quantity, Unit]]
SHOWN_FAILURES = 5  # that a command puts into words, which is slow
_ALL = slice(None)


class Question(NamedTuple):
    """What is asked of every row."""

    kind: str  # of the substance's vocabularies
    props: Props
    options: FlashOptions


class _Part(NamedTuple):
    """The rows that have one substance, and fill in the same inputs."""

    rows: Index | slice
    substance: Substance
    solution: Solution
    values: dict[tuple[str, Unit], Array]  # of the props


def status_column(codes: Codes, name: str = "status") -> Column:
    return Column(name, np.array(status.WORDS, object)[codes].tolist(), "", "status")


def uncertainty_column(name: str, percent: Array) -> Column:
    return Column(f"U({name})", percent, "%", f"stated uncertainty of {name}", exact=True)


def _require(substance: Substance, props: Props) -> None:
    """Refuses a result that no row of this substance could have, whichever inputs it fills in."""
    if lack := substance.lacks([quantity.name for quantity, _ in props]):
        raise FluidError(lack)
    for quantity, _ in props:
        if quantity.kind == "fraction":
            substance.composition.fraction(quantity.name, False)


class Evaluation:
    """`substances` is one for all rows, or several, each with its rows. `problems` are of rows that cannot be used.

    With one substance and one set of inputs, an InputError is the fault of the question and of no row, and is raised.
    """

    def __init__(
        self,
        substances: Substance | Sequence[tuple[Substance, Index]],
        inputs: Inputs,
        question: Question,
        problems: Mapping[int, Problem] = {},
    ) -> None:
        self._inputs, self._question, self._problems = inputs, question, problems
        self._names, self._alone = [quantity.name for quantity, _ in question.props], isinstance(substances, Substance)
        self._parts: list[_Part] = []
        self._refusals: list[tuple[Index, str]] = []
        self.codes: Codes = np.zeros(inputs.size, np.int8)  # each row's place in `status.WORDS`
        self.codes[list(problems)] = [problem.code for problem in problems.values()]
        if not isinstance(substances, Substance):
            for substance, rows in substances:
                if question.kind in substance.vocabularies():
                    self._evaluate(substance, rows[self.codes[rows] == status.OK])
                else:
                    self._refuse(rows, status.BAD_INPUT, f"{substance.identity.name} has no {question.kind}")
        else:
            _require(substances, question.props)
            self._evaluate(substances, (self.codes == status.OK).nonzero()[0] if problems else _ALL)

    def _numbers(self, rows: Index | slice) -> Index:
        return np.arange(self._inputs.size)[rows]

    def _refuse(self, rows: Index | slice, code: int, why: str) -> None:
        self.codes[rows] = code
        self._refusals.append((self._numbers(rows), why))

    def _by_inputs(self, vocabulary: Vocabulary, rows: Index | slice) -> Iterator[tuple[list[str], Index | slice]]:
        """The rows by the inputs that they fill in. Those that fix no state by them are refused."""
        if not isinstance(rows, slice) and not rows.size:
            return
        given = {name: values[rows] for name, values in self._inputs.given.items()}
        if (all_needed := vocabulary.fixes(given)) and not any(np.isnan(values).any() for values in given.values()):
            yield list(given), rows
            return
        for names, which in by_filled(given):
            own, empty = self._numbers(rows)[which], [name for name in given if name not in names]
            if all_needed and empty:
                self._refuse(own, status.MISSING, f"no value for {' or '.join(empty)}")
            elif vocabulary.fixes(names):
                yield names, own
            else:
                code = status.BAD_INPUT if vocabulary.suffices(names) else status.MISSING
                self._refuse(own, code, vocabulary.why_not(names))

    def _evaluate(self, substance: Substance, rows: Index | slice) -> None:
        kind, props, options = self._question
        vocabulary = substance.vocabulary(kind)
        for names, own in self._by_inputs(vocabulary, rows):
            try:
                part = substance.among(own)
                with np.errstate(all="ignore"):
                    solution = part.solve(kind, self._inputs.in_si(names, own, part.basis), options)
                    solution.require(self._names)
                    values = {(q.name, unit): solution.values(q.name, unit) for q, unit in props if q.name != "status"}
            except InputError as error:
                if self._alone and vocabulary.fixes(self._inputs.given):
                    raise
                self._refuse(own, status.BAD_INPUT, str(error))
            else:
                self.codes[own] = solution.codes_for(self._names)
                self._parts.append(_Part(own, part, solution, values))

    def _gathered(self, of_part: Callable[[_Part], Any], blank: object = np.nan) -> Any:
        """An array over all rows, from one over each part's."""
        if len(self._parts) == 1 and self._parts[0].rows is _ALL:
            return of_part(self._parts[0])
        whole = np.full(self._inputs.size, blank, object if blank == "" else None)
        for part in self._parts:
            whole[part.rows] = of_part(part)
        return whole

    def values(self, name: str, unit: Unit = SI) -> Array:
        """Of any result, asked for or not: NaN where a row has none. Those of `phase` are words."""

        def of_part(part: _Part) -> Array:
            with np.errstate(all="ignore"):
                return part.values[name, unit] if (name, unit) in part.values else part.solution.values(name, unit)

        return np.asarray(self._gathered(of_part, "" if name == "phase" else np.nan))

    def columns(self) -> list[Column]:
        columns = []
        for quantity, unit in self._question.props:
            if quantity.name == "status":
                columns.append(status_column(self.codes))
                continue
            values = self.values(quantity.name, unit)
            cells = values.tolist() if quantity.kind == "text" else values
            columns.append(Column(quantity.name, cells, unit.label, quantity.description))
        return columns

    def uncertainty(self, name: str) -> Array:
        """As the source states it, in percent."""
        return np.asarray(self._gathered(lambda part: part.solution.uncertainty(name)))

    @property
    def solved(self) -> Mask:
        """The rows that have a state, though perhaps not each of its results."""
        return np.asarray(self._gathered(lambda part: part.solution.codes <= status.EXTRAPOLATED, False))

    def flagged(self, flag: Flag) -> Mask:
        none = np.zeros(self._inputs.size, bool)
        return np.asarray(none | self._gathered(lambda part: part.solution.flags.get(flag, False), False))

    def undecided(self, roundings: Sequence[Rounding]) -> Mask:
        """The rows that have not failed, but whose phase the rounding of their inputs decides."""
        found = np.zeros(self._inputs.size, bool)
        for part in self._parts:
            rows = self._numbers(part.rows)
            found[rows[part.solution.undecided([_among(each, rows) for each in roundings])]] = True
        return np.asarray(found & (self.codes <= status.EXTRAPOLATED))

    def remarks(self, system: str) -> Iterator[str]:
        """What the results would not show."""
        for _, substance, solution, _ in self._parts:
            yield from (
                f"{lack}, so {name} is empty for it" for name in self._names if (lack := substance.lacks([name]))
            )
            yield from substance.estimates(name for name in self._names if not substance.lacks([name]))
            yield from solution.remarks(self._names, system)

    def failed(self) -> list[int]:
        return list((self.codes > status.EXTRAPOLATED).nonzero()[0].tolist())

    def why(self, row: int, place: str, system: str, units: Mapping[str, Unit] = {}, names: Sequence[str] = ()) -> str:
        """Why a row has failed or lacks a result, after its place. `units` and `names` replace the question's."""
        if row in self._problems:
            return self._problems[row].message
        for rows, why in self._refusals:
            if row in rows:
                return f"{place}: {why}"
        part = next(part for part in self._parts if row in self._numbers(part.rows))
        point = np.searchsorted(self._numbers(part.rows), [row])
        show = part.substance.among(point).formatter(system, units or self._inputs.units)
        with np.errstate(all="ignore"):
            return f"{place}: {part.solution.why(int(point[0]), names or self._names, show)}"


def _among(rounding: Rounding, rows: Index) -> Rounding:
    return lambda name, points: rounding(name, rows[points])
