"""Turn a block of rows into a block of output: the copied columns, each point's results, and the status."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from functools import partial
from typing import NamedTuple

import numpy as np

from eosctl.columns.criteria import LeftOut
from eosctl.columns.measuring_point import MeasuringPoint
from eosctl.columns.other_fluid import OtherFluid
from eosctl.columns.resolver import ColumnOptions, Resolver
from eosctl.engine.request import FlashOptions
from eosctl.evaluate.evaluation import Evaluation, Question, status_column, uncertainty_column
from eosctl.evaluate.props import ResultOptions, wanted_props
from eosctl.evaluate.written import own_points
from eosctl.messages import note
from eosctl.substances.catalog import LoadOptions
from eosctl.substances.helmholtz.uncertainty import may_be_stated
from eosctl.substances.substance import Flag, Inputs, Substance
from eosctl.tables.read.plain import PlainColumns
from eosctl.tables.read.reader import Rows
from eosctl.tables.read.records import Chunk
from eosctl.tables.write.columns import Column
from eosctl.tables.write.output import Output


class BatchOptions(NamedTuple):
    """What `batch` is asked to do with each row."""

    wanted: ResultOptions
    options: FlashOptions
    choice: ColumnOptions


class Tally(NamedTuple):
    """What is to be said about some rows."""

    counts: Counter[int]  # of each status
    failures: list[str]
    disagreeing: int  # with their phase column
    saturated: int  # within their digits of the saturation curve
    other_fluid: OtherFluid
    scaled: int  # whose fractions miss the whole a little
    zeros: int  # in which a fraction without a number counts as zero
    left_out: LeftOut | None = None  # by --where


class Converted(NamedTuple):
    output: bytes | Sequence[Column]
    tally: Tally


class _Task(NamedTuple):
    """What is computed at one point."""

    point: MeasuringPoint
    question: Question
    stated: list[str]  # the results that get an uncertainty

    @staticmethod
    def at(point: MeasuringPoint, substance: Substance | None, file: Resolver, request: BatchOptions) -> _Task:
        """With a fluid column there is no `substance`, and what each row's states is not known beforehand."""
        vocabulary = substance.vocabulary(file.vocabulary.kind) if substance else file.vocabulary
        fixed = point.names if vocabulary.fixes(point.names) else []
        usual = [name for name in vocabulary.usual_results(fixed) if name not in fixed or name in point.constants]
        text = ",".join(usual) if request.wanted.props is None else request.wanted.props
        props = wanted_props(text, vocabulary, file.table.options.units, "q" in fixed and not point.tag)
        question = Question(vocabulary.kind, [prop for prop in props if prop[0].name != "status"], request.options)
        names = dict.fromkeys(q.name for q, _ in props if request.wanted.uncertainty and q.name not in fixed)
        stated = filter(substance.states_uncertainty if substance else partial(may_be_stated, None), names)
        return _Task(point, question, list(stated))

    def columns(self, results: Evaluation) -> list[Column]:
        suffix = f"_{self.point.tag}" if self.point.tag else ""
        columns = [column._replace(name=column.name + suffix) for column in results.columns()]
        columns += [uncertainty_column(name + suffix, results.uncertainty(name)) for name in self.stated]
        return [*columns, status_column(results.codes, f"status{suffix}")] if suffix else columns


class Converter:
    """Holds all that a block needs, so that a worker process can do the same with a copy."""

    def __init__(
        self, file: Resolver, own_json: bool, loading: LoadOptions, request: BatchOptions, out: Output
    ) -> None:
        self._table, self._out, self.substances = file.table, out, file.substance_columns(loading)
        self._choice = file.row_choice(file.criteria)
        self._choice.kept(file.rows, LeftOut())  # so that a value that cannot be read is refused before any output
        first, common = self.substances.read(file.table, file.rows), self.substances.common
        points = own_points(file, first, own_json) or file.points(first)
        self._tasks = [_Task.at(point, common, file, request) for point in points]
        if request.wanted.uncertainty and common and not any(task.stated for task in self._tasks):
            note(f"the fluid file of {common.label} states no uncertainty for these properties")

    def _copied(self, rows: Rows, inputs: list[Inputs]) -> list[Column]:
        copied = [Column(header.text, cells) for header, cells in zip(self._table.headers, rows.columns, strict=True)]
        for (point, *_), own in zip(self._tasks, inputs, strict=True):
            for name, field in point.inputs.items():
                if not copied[k := field.column].parsed:
                    as_read = not point.q_first and len(field.headers) == 1
                    values = own.given[name] if as_read else self._table.numbers(rows, k, field.header)[0]
                    parsed = Column(f"{name}_{point.tag}" if point.tag else name, values, field.unit.label, exact=True)
                    copied[k] = copied[k]._replace(parsed=parsed)
        if self._out.format == "xlsx":
            for k, column in enumerate(copied):
                if not column.parsed:
                    copied[k] = column._replace(parsed=Column(column.name, self._table.copied_numbers(rows, k)))
        return copied

    def columns(self, rows: Rows, explain: int = 0, copy: bool = True) -> tuple[list[Column], Tally]:
        """`explain` is the most failures to put into words."""
        table, system, substances = self._table, self._table.options.units, self.substances.read(self._table, rows)
        added, read, failures, disagreeing = [], [], [], 0
        worst, saturated = np.zeros(len(rows.lines), np.int8), np.zeros(len(rows.lines), bool)
        for task in self._tasks:
            inputs, problems = task.point.read(table, rows, substances)
            results = Evaluation(substances.substances, inputs, task.question, problems)
            for remark in results.remarks(system):
                note(remark)
            read.append(inputs)
            added += task.columns(results)
            worst = np.maximum(worst, results.codes)
            disagreeing += int(results.flagged(Flag.MISLABELLED).sum())
            saturated |= results.undecided(task.point.roundings(table, rows, inputs))
            for row in results.failed()[:explain]:
                failures.append((row, results.why(row, task.point.place(table, rows.lines[row]), system)))
        common = self.substances.common
        tally = Tally(
            Counter(dict(enumerate(np.bincount(worst).tolist()))),
            list(dict.fromkeys(text for _, text in sorted(failures, key=lambda failure: failure[0])))[:explain],
            disagreeing,
            int(saturated.sum()),
            OtherFluid.of(table, rows, common) if common else OtherFluid(),
            substances.scaled,
            substances.zeros,
        )
        return [*(self._copied(rows, read) if copy else ()), *added, status_column(worst)], tally

    def __call__(self, chunk: Chunk, explain: int) -> Converted:
        with np.errstate(all="ignore"):
            rows, separator, left_out = self._table.rows(chunk), self._out.separator, LeftOut()
            rows = self._table.subset(rows, self._choice.kept(rows, left_out))
            records = rows.columns.records(separator) if separator and isinstance(rows.columns, PlainColumns) else None
            columns, tally = self.columns(rows, explain, copy=records is None)
            return Converted(self._out.prepare(columns, records), tally._replace(left_out=left_out))
