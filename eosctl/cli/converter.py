"""The work of `batch`: choose the state columns, and turn blocks of rows into blocks of output."""

from __future__ import annotations

import signal
import sys
from collections import Counter, deque
from collections.abc import Iterator, Sequence
from itertools import chain, combinations
from typing import NamedTuple

import numpy as np

from eosctl.arrays import Array
from eosctl.cli.lookup import SHOWN_FAILURES, explanation, result_columns, source_report, uncertainty_columns
from eosctl.cli.options import note, say
from eosctl.cli.progress import progress
from eosctl.cli.state import DEFAULT_PROPS
from eosctl.engine import status
from eosctl.engine.fluid import INPUTS, as_pair
from eosctl.engine.mixture import ROWS
from eosctl.engine.request import Options
from eosctl.engine.state import State
from eosctl.errors import InputError
from eosctl.library.model import Model
from eosctl.tables.arguments import parse_inputs, parse_props, split_list
from eosctl.tables.columns import Column
from eosctl.tables.headers import parse_header
from eosctl.tables.output import Output
from eosctl.tables.quantities import STATE
from eosctl.tables.reader import Chunk, ReadOptions, Rows, Table, open_table
from eosctl.tables.source import Source


def state_columns(table: Table, pair: str | None, constants: Sequence[str]) -> dict[str, int]:
    """The columns that hold inputs, by quantity."""
    if pair is None:
        found = {name: k for name in INPUTS if (k := table.find(name)) is not None}
    else:
        found = {}
        for item in split_list(pair):
            exact = [
                k
                for k, header in enumerate(table.headers)
                if header.text.strip() == item and header.name and not header.problem
            ]
            name = table.headers[exact[0]].name if exact else parse_header(item).name
            if name not in INPUTS:
                raise InputError(f"--from {item}: the inputs are {', '.join(INPUTS)}")
            if name not in constants:
                if (k := exact[0] if len(exact) == 1 and item != name else table.find(name)) is None:
                    raise InputError(f"{table.name} has no column for {name}; {table.describe()}")
                found[name] = k
        if len(found) + len(constants) != 2:
            raise InputError("--from and --set must give two different inputs between them")
    if both := set(found) & set(constants):
        raise InputError(f"{both.pop()} is both a column and given by --set; --from names the columns to use")
    if len(found) + len(constants) < 2 or not found:
        raise InputError(
            f"{table.name}: a state needs two of {', '.join(INPUTS)}, from columns or --set; {table.describe()}"
        )
    return found


class Block(NamedTuple):
    output: bytes | Sequence[Column]
    counts: Counter[int]  # of each status
    failures: list[str]


class Converter:
    """Holds all that a block needs, so that a worker process can do the same with a copy."""

    def __init__(
        self,
        model: Model,
        table: Table,
        first: Rows,
        out: Output,
        *,
        pair: str | None,
        constants: Sequence[str],
        props: str | None,
        units: str,
        phase: str | None,
        solution: int | None,
        extrapolate: bool,
        uncertainty: bool,
    ) -> None:
        self.model, self.table, self.out, self.system, self.uncertainty = model, table, out, units, uncertainty
        self.options = Options(extrapolate, phase, solution)
        given = parse_inputs(constants, INPUTS, units, note)
        if any(len(items) > 1 or items[0].values.size > 1 for items in given.values()):
            raise InputError("--set takes one value for a key")
        self.constants = {name: float(one.unit.to_si(one.values, model.equation)[0]) for name, (one,) in given.items()}
        self.columns = state_columns(table, pair, list(given))
        for k in self.columns.values():
            table.settle(first, k, note)
        inputs = [*self.columns, *given]
        if len(inputs) == 2:
            as_pair(dict.fromkeys(inputs, np.empty(0)))
        else:
            filled = sum(~np.isnan(table.numbers(first, k)[0]) for k in self.columns.values()) + len(given)
            if np.mean(np.append(filled, 0) > 2) >= 0.5 or (np.any(filled > 2) and not np.any(filled == 2)):
                raise InputError(
                    f"{table.name} has the state columns {', '.join(inputs)};"
                    f" pick two, as in --from {','.join(inputs[:2])}"
                )
        if first.lines and len(first.malformed) == len(first.lines):
            raise InputError(f"{table.name}, line {first.lines[0]}: {first.malformed[0]}")
        self.units = {name: table.unit(k, units, note) for name, k in self.columns.items()}
        if pair is None and any(header.aside for header in table.headers):
            note(f"the states come from {' and '.join(inputs)}; {table.describe()}")
        self.inputs = inputs if len(inputs) == 2 else []
        default = ",".join(name for name in DEFAULT_PROPS.split(",") if name not in self.inputs or name in given)
        self.props = [
            prop for prop in parse_props(default if props is None else props, STATE, units) if prop[0].name != "status"
        ]

    def _states(self, inputs: dict[str, Array], size: int, problems: dict[int, str]) -> State:
        """Each row from the two inputs that it fills in."""
        fluid, filled = self.model.fluid, {name: ~np.isnan(values) for name, values in inputs.items()}
        count = sum(filled.values(), np.zeros(size, int))
        count[list(problems)] = 3
        if self.inputs and (count == 2).all():
            return fluid._solve(inputs, self.options)
        table, codes = (
            np.full((len(ROWS), size), np.nan),
            np.where(count < 2, status.MISSING, status.BAD_INPUT).astype(np.int8),
        )
        for a, b in combinations(inputs, 2):
            if (i := (filled[a] & filled[b] & (count == 2)).nonzero()[0]).size:
                try:
                    state = fluid._solve({a: inputs[a][i], b: inputs[b][i]}, self.options)
                    table[:, i], codes[i] = state._table, state._codes
                except InputError:
                    continue  # not a pair that can be solved: the rows stay bad input
        return State(self.model.surface, table, codes, (size,))

    def _why(self, inputs: dict[str, Array], row: int) -> str:
        given = {name: float(values[row]) for name, values in inputs.items() if not np.isnan(values[row])}
        if len(given) < 2 and self.inputs:
            return "no value for " + " or ".join(name for name in inputs if name not in given)
        try:
            self.model.fluid._solve({name: [value] for name, value in given.items()}, self.options)
        except InputError as error:
            return str(error)
        return explanation(self.model.fluid, given, self.units, self.system, self.options)

    def solve(self, rows: Rows, explain: int) -> tuple[dict[str, Array], State, list[str]]:
        """The state columns' numbers as written, the states, and why the first few rows failed."""
        size, written, problems = len(rows.lines), {}, dict[int, str]()
        inputs = {name: np.full(size, value) for name, value in self.constants.items()}
        for name, k in self.columns.items():
            written[name], messages = self.table.numbers(rows, k)
            inputs[name], problems = self.units[name].to_si(written[name], self.model.equation), messages | problems
        state = self._states(inputs, size, problems)
        failures = [
            problems.get(row) or f"{self.table.name}, line {rows.lines[row]}: {self._why(inputs, row)}"
            for row in (state._codes > status.EXTRAPOLATED).nonzero()[0][:explain].tolist()
        ]
        return written, state, failures

    def columns_of(self, rows: Rows, explain: int = 0) -> tuple[list[Column], Counter[int], list[str]]:
        written, state, failures = self.solve(rows, explain)
        copied = [Column(header.text, cells) for header, cells in zip(self.table.headers, rows.columns, strict=True)]
        for name, k in self.columns.items():
            copied[k] = copied[k]._replace(parsed=Column(name, written[name], self.units[name].label, exact=True))
        results = result_columns(self.model, state, [*self.props, (STATE["status"], STATE["status"].unit("si"))])
        if self.uncertainty:
            results[-1:-1] = uncertainty_columns(self.model, state, self.props, self.inputs)
        return copied + results, Counter(dict(enumerate(np.bincount(state._codes).tolist()))), failures

    def __call__(self, chunk: Chunk, explain: int) -> Block:
        with np.errstate(all="ignore"):
            columns, counts, failures = self.columns_of(self.table.rows(chunk), explain)
            return Block(self.out.prepare(columns), counts, failures)


_worker: list[Converter] = []


def _start_worker(converter: Converter) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the parent stops the pool
    signal.signal(signal.SIGTERM, signal.SIG_DFL)
    _worker.append(converter)


def _work(chunk: Chunk, explain: int) -> Block:
    return _worker[0](chunk, explain)


def _blocks(converter: Converter, chunks: Iterator[Chunk], jobs: int, failures: list[str]) -> Iterator[Block]:
    """In order, with only a few blocks in hand at a time. Explaining is slow, so it stops once enough has failed."""
    if jobs == 1:
        yield from (converter(chunk, SHOWN_FAILURES - len(failures)) for chunk in chunks)
        return
    from concurrent.futures import Future, ProcessPoolExecutor

    pending: deque[Future[Block]] = deque()
    with ProcessPoolExecutor(jobs, initializer=_start_worker, initargs=(converter,)) as pool:
        for chunk in chunks:
            pending.append(pool.submit(_work, chunk, SHOWN_FAILURES - len(failures)))
            if len(pending) > 2 * jobs:
                yield pending.popleft().result()
        while pending:
            yield pending.popleft().result()


def convert_file(model: Model, path: str, reading: ReadOptions, out: Output, jobs: int, **settings: object) -> int:
    if path == "-" and sys.stdin and sys.stdin.isatty():
        note("reading rows from the terminal; end with Ctrl-D, or name a file")
    source = Source(path, reading.encoding, reading.sheet, note)
    table, chunks = open_table(source.name, source, reading)
    first = next(chunks, Chunk([], []))
    converter = Converter(model, table, table.rows(first), out, **settings)  # type: ignore[arg-type]
    heading = converter.columns_of(table.rows(Chunk([], [])))[0]
    if converter.uncertainty and not any(column.name.startswith("U(") and column.description for column in heading):
        note(f"the fluid file of {model.label} states no uncertainty for these properties")
    counts: Counter[int] = Counter()
    failures: list[str] = []

    def outputs() -> Iterator[bytes | Sequence[Column]]:
        # Rows that scroll past on the same terminal are their own progress bar.
        with progress(source.size, bool(out.path) or not sys.stdout.isatty()) as advance:
            for block in _blocks(converter, chain([first], chunks), jobs, failures):
                counts.update(block.counts)
                failures.extend(block.failures[: SHOWN_FAILURES - len(failures)])
                advance(source.position, f"{counts.total():,} rows")
                yield block.output

    out.write_blocks(heading, source_report(model, heading, keys=min(2, len(table.headers))), outputs())
    if not counts.total():
        note(f"{table.name} has a header but no rows")
    if counts[status.EXTRAPOLATED]:
        note(
            f"{counts[status.EXTRAPOLATED]:,} of {counts.total():,} rows are extrapolated,"
            f" outside the range of {model.label}"
        )
    for failure in failures:
        say(f"error: {failure}")
    if failed := {code: count for code, count in sorted(counts.items()) if code > status.EXTRAPOLATED and count}:
        kinds = ", ".join(f"{count:,} {status.WORDS[code]}" for code, count in failed.items())
        say(f"error: {sum(failed.values()):,} of {counts.total():,} rows failed ({kinds})")
    return int(bool(failed))
