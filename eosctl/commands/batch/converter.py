"""Turn a block of rows into a block of output: the copied columns, each point's results, and the status."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from eosctl.arrays import Array, Codes, Mask
from eosctl.columns.other_fluid import OtherFluid
from eosctl.engine import interface, status
from eosctl.engine.saturated import Saturation
from eosctl.engine.state import State
from eosctl.evaluate import transport
from eosctl.evaluate.fluid_choice import FluidChoice, Grouped
from eosctl.evaluate.point_solver import BatchOptions, PointCells, PointSolver
from eosctl.evaluate.props import STATE_PROPS, Props, saturation_defaults, saturation_props, state_props
from eosctl.evaluate.results import note_surprises, note_temperature_inputs, result_columns, uncertainty_column, words
from eosctl.messages import note
from eosctl.substances.helmholtz.uncertainty import may_be_stated, stated_uncertainty
from eosctl.substances.pure.model import Model
from eosctl.tables.read.plain import PlainColumns
from eosctl.tables.read.reader import Rows, Table
from eosctl.tables.read.records import Chunk
from eosctl.tables.write.columns import Column
from eosctl.tables.write.output import Output


class Tally(NamedTuple):
    """What is to be said about some rows."""

    counts: Counter[int]  # of each status
    failures: list[str]
    disagreeing: int  # with their phase column
    saturated: int  # within their digits of the saturation curve
    other_fluid: OtherFluid
    scaled: int  # whose fractions miss the whole a little
    zeros: int  # in which a fraction without a number counts as zero


class Converted(NamedTuple):
    output: bytes | Sequence[Column]
    tally: Tally


class _AtPoint(NamedTuple):
    """One point's, for a block."""

    columns: list[Column]
    codes: Codes
    failures: list[tuple[int, str]]  # the first few, by row
    disagreeing: int
    saturated: Mask


class Converter:
    """Holds all that a block needs, so that a worker process can do the same with a copy."""

    def __init__(
        self, fluids: FluidChoice, table: Table, points: list[PointSolver], request: BatchOptions, out: Output
    ) -> None:
        self._fluids, self._table, self._points, self._out = fluids, table, points, out
        self._props = [self._props_at(point, request) for point in points]
        if fluids.default and fluids.column is None:
            transport.require(fluids.default, [quantity.name for props in self._props for quantity, _ in props])
        self._stated = [
            self._stated_at(*each) if request.wanted.uncertainty else []
            for each in zip(points, self._props, strict=True)
        ]
        if request.wanted.uncertainty and fluids.default and not any(self._stated):
            note(f"the fluid file of {fluids.default.label} states no uncertainty for these properties")

    def _props_at(self, point: PointSolver, request: BatchOptions) -> Props:
        model = self._fluids.default if self._fluids.column is None else None
        default = saturation_defaults(model, point.fixed) if request.saturated else STATE_PROPS
        copied = [name for name in point.fixed if name not in point.constants]
        text = ",".join(name for name in default.split(",") if name not in copied)
        text = text if request.wanted.props is None else request.wanted.props
        note_temperature_inputs(point.fixed)
        if request.saturated:
            props = saturation_props(text, request.wanted.units)
        else:
            props = state_props(text, request.wanted.units, "q" in point.fixed and not point.point.tag)
        return [prop for prop in props if prop[0].name != "status"]

    def _stated_at(self, point: PointSolver, props: Props) -> list[str]:
        """The results that get an uncertainty. With a fluid column, the models are not known beforehand."""
        model = self._fluids.default if self._fluids.column is None else None
        names = dict.fromkeys(quantity.name for quantity, _ in props if quantity.name not in point.fixed)
        return [name for name in names if may_be_stated(model, name)]

    def _values(self, k: int, model: Model, result: State | Saturation) -> list[Array | list[str]]:
        values = [column.values for column in result_columns(model, result, self._props[k])]
        return values + [stated_uncertainty(model, result, name) for name in self._stated[k]]

    def _empty(self, k: int, size: int) -> list[Column]:
        tag = self._points[k].point.tag
        suffix = f"_{tag}" if tag else ""
        columns = [
            Column(
                q.name + suffix, [""] * size if q.kind == "text" else np.full(size, np.nan), unit.label, q.description
            )
            for q, unit in self._props[k]
        ]
        return columns + [uncertainty_column(name + suffix, np.full(size, np.nan)) for name in self._stated[k]]

    def _results(self, k: int, rows: Rows, readings: PointCells, fluids: Grouped, explain: int) -> _AtPoint:
        point, size = self._points[k], len(rows.lines)
        columns = self._empty(k, 0 if self._fluids.fixed else size)
        names = [quantity.name for quantity, _ in self._props[k]]
        codes, failures, disagreeing = fluids.codes.copy(), list(fluids.failures), 0
        saturated = np.zeros(size, bool)
        for model, own in fluids.groups:
            result, more = point.solve(model, readings if own is None else readings.subset(own))
            result, disagreeing = transport.with_statuses(model, result, names), disagreeing + more
            note_surprises(model, point.fixed, result, names)
            if own is None:
                columns = [c._replace(values=v) for c, v in zip(columns, self._values(k, model, result), strict=True)]
                codes, own = interface.codes(result), np.arange(size)
            else:
                codes[own] = interface.codes(result)
                for column, values in zip(columns, self._values(k, model, result), strict=True):
                    _place(column.values, own.tolist(), values)
            if not self._fluids.compositions:
                near = point.on_saturation_curve(model, rows, readings, own)
                saturated[own] = near & (codes[own] <= status.EXTRAPOLATED)
            for i in (interface.codes(result) > status.EXTRAPOLATED).nonzero()[0][:explain].tolist():
                row = int(own[i])
                failures.append((row, point.why(model.among(np.array([i])), readings, row, rows.lines[row], names)))
        return _AtPoint(columns, codes, failures, disagreeing, saturated)

    def _copied(self, rows: Rows, readings: list[PointCells]) -> list[Column]:
        copied = [Column(header.text, cells) for header, cells in zip(self._table.headers, rows.columns, strict=True)]
        for point, own in zip(self._points, readings, strict=True):
            for name, one in point.point.inputs.items():
                if not copied[one.column].parsed:
                    key = f"{name}_{point.point.tag}" if point.point.tag else name
                    parsed = Column(key, own.values[name], point.units[name].label, exact=True)
                    copied[one.column] = copied[one.column]._replace(parsed=parsed)
        if self._out.format == "xlsx":
            for k, column in enumerate(copied):
                if not column.parsed:
                    copied[k] = column._replace(parsed=Column(column.name, self._table.copied_numbers(rows, k)))
        return copied

    def columns(self, rows: Rows, explain: int = 0, copy: bool = True) -> tuple[list[Column], Tally]:
        """`explain` is the most failures to put into words, which is slow."""
        fluids = self._fluids.of(self._table, rows, explain)
        readings, results, added = [point.read(rows) for point in self._points], [], []
        for k, point in enumerate(self._points):
            results.append(self._results(k, rows, readings[k], fluids, explain))
            added += results[-1].columns
            if tag := point.point.tag:
                added.append(Column(f"status_{tag}", words(status.WORDS, results[-1].codes), "", "status"))
        worst = np.max([result.codes for result in results], axis=0)
        failures = dict.fromkeys(
            text for _, text in sorted((f for r in results for f in r.failures), key=lambda f: f[0])
        )
        model = self._fluids.default if self._fluids.column is None else None
        tally = Tally(
            Counter(dict(enumerate(np.bincount(worst).tolist()))),
            list(failures)[:explain],
            sum(result.disagreeing for result in results),
            int(np.any([result.saturated for result in results], axis=0).sum()),
            OtherFluid.of(self._table, rows, model) if model else OtherFluid(),
            fluids.scaled,
            fluids.zeros,
        )
        copied = self._copied(rows, readings) if copy else []
        return [*copied, *added, Column("status", words(status.WORDS, worst), "", "status")], tally

    def __call__(self, chunk: Chunk, explain: int) -> Converted:
        with np.errstate(all="ignore"):
            rows, separator = self._table.rows(chunk), self._out.separator
            records = rows.columns.records(separator) if separator and isinstance(rows.columns, PlainColumns) else None
            columns, tally = self.columns(rows, explain, copy=records is None)
            return Converted(self._out.prepare(columns, records), tally)


def _place(whole: Array | list[str], rows: list[int], part: Array | list[str]) -> None:
    if isinstance(whole, list):
        for row, cell in zip(rows, part, strict=True):
            whole[row] = str(cell)
    else:
        whole[rows] = part
