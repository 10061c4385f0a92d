"""`batch`: stream a file through a Converter, in one process or several, and say what happened."""

from __future__ import annotations

import os
import signal
import sys
from collections import Counter, deque
from collections.abc import Iterator, Sequence
from functools import partial
from itertools import chain
from typing import TYPE_CHECKING

import numpy as np

from eosctl.columns.fraction_columns import is_fraction
from eosctl.columns.row_compositions import named_mixture, row_compositions
from eosctl.columns.selection import find_column, named_headers
from eosctl.commands.batch.converter import Converted, Converter, Tally
from eosctl.commands.progress import progress
from eosctl.engine import status
from eosctl.engine.composition import scaled_note
from eosctl.errors import InputError
from eosctl.evaluate.fluid_choice import FluidChoice
from eosctl.evaluate.point_solver import PHASE_BAND, BatchOptions, point_solvers
from eosctl.evaluate.results import SHOWN_FAILURES, source_report
from eosctl.messages import note, say, silence_estimate_warnings, warn
from eosctl.substances.catalog import LoadOptions
from eosctl.substances.opening import open_model
from eosctl.tables.read.reader import ReadOptions, open_table
from eosctl.tables.read.records import PAUSE, Chunk
from eosctl.tables.read.source import InputFile
from eosctl.tables.write.columns import Column, Report
from eosctl.tables.write.output import Output

if TYPE_CHECKING:
    pass

_TAKES_OWN = {"name": "--fluid-column", "composition": "a FLUID without fractions, such as R32/R125 or auto,"}
_worker: list[Converter] = []


def _keep_freed_memory() -> None:
    """Once glibc has freed a piece this large, it reuses a block's memory, and does not ask the system for it anew."""
    np.empty(30 << 20, np.uint8)


def _start_worker(converter: Converter) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the parent stops the pool
    signal.signal(signal.SIGTERM, signal.SIG_DFL)
    silence_estimate_warnings()
    _worker.append(converter)


def _work(chunk: Chunk, explain: int) -> Converted:
    return _worker[0](chunk, explain)


class _Account:
    """Failures are named as they come, since a pipe may never end."""

    def __init__(self) -> None:
        self.counts: Counter[int] = Counter()
        self.unexplained = SHOWN_FAILURES  # how many more may be named
        self._disagreeing, self._saturated, self._warned = 0, 0, set[str]()
        self._scaled, self._zeros = 0, 0

    def add(self, tally: Tally) -> None:
        self.counts.update(tally.counts)
        self._disagreeing += tally.disagreeing
        self._saturated += tally.saturated
        self._scaled += tally.scaled
        self._zeros += tally.zeros
        for kind, sentence in tally.other_fluid._asdict().items():
            if sentence and kind not in self._warned:
                warn(sentence + f"; {_TAKES_OWN[kind]} takes each row's own")
                self._warned.add(kind)
        for failure in tally.failures[: self.unexplained]:
            say(f"error: {failure}")
            self.unexplained -= 1

    def close(self, file: str, label: str) -> int:
        counts, total = self.counts, self.counts.total()
        if not total:
            note(f"{file} has a header but no rows")
        if counts[status.EXTRAPOLATED]:
            note(f"{counts[status.EXTRAPOLATED]:,} of {total:,} rows are extrapolated, outside the range of {label}")
        if self._zeros:
            note(f"in {self._zeros:,} of {total:,} rows a fraction that is empty or undetected is taken as zero")
        if self._scaled:
            note(scaled_note(self._scaled, total, "rows"))
        if self._disagreeing:
            note(
                f"in {self._disagreeing:,} of {total:,} rows the phase column disagrees with T and p, which are more"
                f" than {100 * PHASE_BAND:g} % from the vapour pressure or past the branch's end;"
                " the stable phase is given"
            )
        if self._saturated:
            warn(
                f"{self._saturated:,} of {total:,} rows lie on the saturation curve within their printed digits, so"
                " rounding decides their phase; --sat gives both phases, and --phase or a phase column picks one"
            )
        if failed := {code: count for code, count in sorted(counts.items()) if code > status.EXTRAPOLATED and count}:
            kinds = ", ".join(f"{count:,} {status.WORDS[code]}" for code, count in failed.items())
            say(f"error: {sum(failed.values()):,} of {total:,} rows failed ({kinds})")
        return int(bool(failed))


def _blocks(converter: Converter, chunks: Iterator[Chunk], jobs: int, account: _Account) -> Iterator[Converted]:
    """In order, with only a few blocks in hand at a time, and none when the input pauses."""
    if jobs == 1:
        yield from (converter(chunk, account.unexplained) for chunk in chunks if chunk.records)
        return
    from concurrent.futures import Future, ProcessPoolExecutor

    pending: deque[Future[Converted]] = deque()
    with ProcessPoolExecutor(jobs, initializer=_start_worker, initargs=(converter,)) as pool:
        for chunk in chain(chunks, [PAUSE]):
            if chunk.records:
                pending.append(pool.submit(_work, chunk, account.unexplained))
            while len(pending) > (2 * jobs if chunk.records else 0):
                yield pending.popleft().result()


def convert(
    fluid: str | None,
    file: str | None,
    loading: LoadOptions,
    request: BatchOptions,
    reading: ReadOptions,
    out: Output,
    jobs: int,
) -> int:
    fluid_column = request.fluid_column
    if fluid_column and fluid and file is None and (fluid == "-" or os.path.exists(fluid) or "." in fluid):
        fluid, file = None, fluid
    if not fluid and not fluid_column:
        raise InputError("give a FLUID, or name each row's fluid with --fluid-column")
    auto, path = (fluid or "").lower() == "auto", file or "-"
    default = open_model(fluid, loading, needs_fractions=bool(fluid_column)) if fluid and not auto else None
    fluids, blend = (
        FluidChoice(default, loading),
        default if default and default.composition.is_open else None,
    )
    if auto and fluid_column:
        raise InputError("auto takes each row's composition from its columns, so it takes no --fluid-column")
    if auto or blend:
        reading = reading._replace(is_fraction=partial(is_fraction, blend.composition if blend else None))
    elif reading.basis:
        raise InputError(
            "--basis is for columns of fractions, which need a FLUID without any, such as R32/R125 or auto"
        )
    if path == "-" and sys.stdin and sys.stdin.isatty():
        note("reading rows from the terminal; end with Ctrl-D, or name a file")
    _keep_freed_memory()
    source = InputFile(path, reading.encoding, reading.sheet, note)
    table, chunks = open_table(source.name, source, reading._replace(named=named_headers(request.pair, request.points)))
    first = next(chunks, PAUSE)
    if fluid_column:
        fluids = fluids._replace(column=find_column(table, fluid_column, "--fluid-column")[0])
    if auto:
        blend = open_model("/".join(named_mixture(table)), loading, needs_fractions=False)
    if blend:
        fluids = FluidChoice(blend, loading, compositions=row_compositions(table, table.rows(first), blend.composition))
    converter = Converter(
        fluids, table, point_solvers(table, table.rows(first), request, source.own_json), request, out
    )
    if out.format in ("csv", "excel") and table.has_decimal_commas:
        note(
            f"{table.name}: its columns are copied with their decimal commas, and the results have points;"
            " --output FILE.xlsx suits a spreadsheet in any language"
        )
    heading, account = converter.columns(table.rows(PAUSE))[0], _Account()

    def outputs() -> Iterator[bytes | Sequence[Column]]:
        # Rows that scroll past on the same terminal are their own progress bar.
        with progress(source.size, bool(out.path) or not sys.stdout.isatty()) as advance:
            for block in _blocks(converter, chain([first], chunks), jobs, account):
                yield block.output
                account.add(block.tally)
                advance(source.position, f"{account.counts.total():,} rows")

    model, keys = None if fluid_column else fluids.default, min(2, len(table.headers))
    report = source_report(model, heading, keys=keys) if model else Report(keys=keys)
    if not out.write_blocks(heading, report, outputs()):
        return 0  # as into `head`: the reader wants no more
    return account.close(table.name, model.label if model else "their models")
