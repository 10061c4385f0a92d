"""`batch`: stream a file through a Converter, in one process or several, and say what happened."""

from __future__ import annotations

import os
import sys
from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import chain

import numpy as np

from eosctl.columns.criteria import LeftOut
from eosctl.columns.resolver import Resolver, open_for_rows
from eosctl.commands.batch.converter import BatchOptions, Converted, Converter, Tally
from eosctl.commands.progress import progress
from eosctl.engine import status
from eosctl.engine.composition import scaled_note
from eosctl.errors import InputError
from eosctl.evaluate.evaluation import SHOWN_FAILURES
from eosctl.evaluate.results import source_report
from eosctl.messages import note, say, warn
from eosctl.substances.catalog import LoadOptions
from eosctl.substances.helmholtz.evidence import LABEL_BAND
from eosctl.tables.read.reader import ReadOptions
from eosctl.tables.read.records import PAUSE, Chunk
from eosctl.tables.read.source import InputFile
from eosctl.tables.write.columns import Column, Report
from eosctl.tables.write.output import Output


def _keep_freed_memory() -> None:
    """Once glibc has freed a piece this large, it reuses a block's memory, and does not ask the system for it anew."""
    np.empty(30 << 20, np.uint8)


class _Account:
    """Failures are named as they come, since a pipe may never end."""

    def __init__(self) -> None:
        self.counts: Counter[int] = Counter()
        self.unexplained = SHOWN_FAILURES  # how many more may be named
        self._disagreeing, self._saturated, self._warned = 0, 0, set[str]()
        self._scaled, self._zeros, self._left_out = 0, 0, LeftOut()

    def add(self, tally: Tally) -> None:
        self.counts.update(tally.counts)
        self._disagreeing += tally.disagreeing
        self._saturated += tally.saturated
        self._scaled += tally.scaled
        self._zeros += tally.zeros
        self._left_out.add(tally.left_out or LeftOut())
        for kind, sentence in tally.other_fluid.with_remedies().items():
            if kind not in self._warned:
                warn(sentence)
                self._warned.add(kind)
        for failure in tally.failures[: self.unexplained]:
            say(f"error: {failure}")
            self.unexplained -= 1

    def close(self, file: str, label: str) -> int:
        counts, total = self.counts, self.counts.total()
        self._left_out.say()
        if not total and self._left_out.counts.total():
            warn(f"{file}: --where leaves no row")
        elif not total:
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
                f" than {100 * LABEL_BAND:g} % from the vapour pressure or past the branch's end;"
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
    if jobs == 1:
        return (converter(chunk, account.unexplained) for chunk in chunks if chunk.records)
    from eosctl.commands.batch.workers import in_workers

    return in_workers(converter, chunks, jobs, lambda: account.unexplained)


def convert(
    fluid: str | None,
    file: str | None,
    loading: LoadOptions,
    request: BatchOptions,
    reading: ReadOptions,
    out: Output,
    jobs: int,
) -> int:
    choice = request.choice
    if choice.fluid_column and fluid and file is None and (fluid == "-" or os.path.exists(fluid) or "." in fluid):
        fluid, file = None, fluid
    if choice.saturated and (choice.constants or request.options.phase or request.options.solution):
        raise InputError("--sat gives both saturated phases, so it takes no --set, --phase or --solution")
    substance, path = open_for_rows(fluid, choice, loading), file or "-"
    if path == "-" and sys.stdin and sys.stdin.isatty():
        end = "Ctrl-Z and Enter" if sys.platform == "win32" else "Ctrl-D"
        note(f"reading rows from the terminal; end with {end}, or name a file")
    _keep_freed_memory()
    source = InputFile(path, reading.encoding, reading.sheet, note)
    resolver = Resolver(source.name, source, substance, reading, choice, whole=False)
    converter, table = Converter(resolver, source.own_json, loading, request, out), resolver.table
    chunks = chain([resolver.first], resolver.chunks)
    del resolver  # and with it the first block's cells
    if out.format in ("csv", "excel") and table.has_decimal_commas:
        note(
            f"{table.name}: its columns are copied with their decimal commas, and the results have points;"
            " --output FILE.xlsx suits a spreadsheet in any language"
        )
    heading, account = converter.columns(table.rows(PAUSE))[0], _Account()

    def outputs() -> Iterator[bytes | Sequence[Column]]:
        # Rows that scroll past on the same terminal are their own progress bar.
        with progress(source.size, bool(out.path) or not sys.stdout.isatty()) as advance:
            for block in _blocks(converter, chunks, jobs, account):
                yield block.output
                account.add(block.tally)
                advance(source.position, f"{account.counts.total():,} rows")

    common, keys = converter.substances.common, min(2, len(table.headers))
    report = source_report(common, heading, keys=keys) if common else Report(keys=keys)
    if not out.write_blocks(heading, report, outputs()):
        return 0  # as into `head`: the reader wants no more
    return account.close(table.name, common.label if common else "their models")
