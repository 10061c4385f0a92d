"""Where results go, and in which format."""

from __future__ import annotations

import errno
import os
import sys
from collections.abc import Iterable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from typing import IO, TYPE_CHECKING, NamedTuple

from eosctl.errors import InputError
from eosctl.files import discard, is_closed_pipe, replacing
from eosctl.tables.write.columns import Column, Report, distinctly_headed, joined
from eosctl.tables.write.terminal import Terminal, printable

if TYPE_CHECKING:
    from eosctl.tables.spans import Spans

Prepared = bytes | Sequence[Column]  # some rows: already in a streamed format, or still as columns
STREAMED = ("csv", "tsv", "json", "plain", "excel")
MAX_COLLECTED = 100_000  # rows, for the formats that must see them all to align them
_EXTENSIONS = {
    ".csv": "csv",
    ".tsv": "tsv",
    ".tab": "tsv",
    ".json": "json",
    ".txt": "table",
    ".xlsx": "xlsx",
    ".md": "markdown",
    ".markdown": "markdown",
    ".tex": "latex",
}


class Output(NamedTuple):
    format: str
    path: str | None = None
    digits: int | None = None
    empty: str = ""  # stands for a value that there is not

    @staticmethod
    def choose(name: str | None, path: str | None, digits: int | None, empty: str, default: str) -> Output:
        path = None if path == "-" else path
        extension = os.path.splitext((path or "").lower().removesuffix(".gz"))[1]
        if extension == ".xlsx" and name in (None, "excel"):
            name = "xlsx"
        if extension and not name and extension not in _EXTENSIONS:
            raise InputError(f"cannot tell a format from {extension!r}; give --format, or use {' '.join(_EXTENSIONS)}")
        return Output(name or _EXTENSIONS.get(extension, default), path, digits, printable(empty))

    @property
    def terminal(self) -> Terminal:
        """A file or a pipe has 80 columns and no colour, unless COLUMNS says otherwise."""
        shown, width = not self.path and sys.stdout.isatty(), os.environ.get("COLUMNS", "")
        color = shown and not os.environ.get("NO_COLOR") and os.environ.get("TERM") != "dumb"
        color = color and (os.name != "nt" or "WT_SESSION" in os.environ)
        if width.isdigit():
            return Terminal(max(20, int(width)), color)
        return Terminal((os.get_terminal_size().columns or 80) if shown else 80, color)

    @contextmanager
    def _open(self) -> Iterator[IO[bytes]]:
        if not self.path:
            yield sys.stdout.buffer
            return
        with ExitStack() as stack:
            file: IO[bytes] = stack.enter_context(replacing(self.path))
            if self.path.lower().endswith(".gz"):
                import gzip

                file = stack.enter_context(gzip.GzipFile("", "wb", 3, file, mtime=0))  # type: ignore[arg-type]
            yield file

    def write_bytes(self, pieces: Iterable[bytes]) -> bool:
        """Like the other writers, False if the reader has closed the pipe. That is no error, and changes no verdict."""
        try:
            with self._open() as file:
                for piece in pieces:
                    file.write(piece)
                    if not self.path:
                        file.flush()  # the next piece may be long in coming
        except OSError as error:
            if not self.path:
                discard(sys.stdout)
            if not is_closed_pipe(error):
                why = "it is closed" if error.errno == errno.EBADF else error.strerror or error
                raise InputError(f"cannot write {self.path or 'standard output'}: {why}") from None
            return False
        return True

    def write_text(self, text: str) -> bool:
        """Files and pipes get UTF-8, and a terminal its own encoding."""
        if not self.path and sys.stdout.isatty():
            return self.write_bytes([text.encode(sys.stdout.encoding, sys.stdout.errors or "replace")])
        return self.write_bytes([text.encode("utf-8", "replace")])

    def write(self, columns: Sequence[Column], report: Report) -> bool:
        return self.write_blocks(columns, report, [self.prepare(columns)])

    @property
    def separator(self) -> str | None:
        """Of a format that copies a cell as it is, unless the cell holds this, a quote or a line end."""
        return None if self.empty else {"csv": ",", "tsv": "\t", "plain": "\t"}.get(self.format)

    def prepare(self, columns: Sequence[Column], copied: Spans | None = None) -> Prepared:
        """The part of writing a block that a worker process can do. `copied` starts each row, with `separator`."""
        if self.empty and self.format != "json":
            columns = [column._replace(empty=self.empty) for column in columns]
        if self.format not in STREAMED:
            return columns
        from eosctl.tables.write.streams import Delimited, stream

        if copied is not None:
            return Delimited(self.format, self.digits).body(columns, copied)
        return stream(self.format, self.digits).body(columns)

    def _streamed(self, heading: Sequence[Column], report: Report, blocks: Iterable[Prepared]) -> Iterator[bytes]:
        from eosctl.tables.write.streams import stream

        writer, between = stream(self.format, self.digits), b""
        yield writer.head(heading, report)
        for block in blocks:
            if isinstance(block, bytes) and block:
                yield from (between, block)
                between = writer.between
        yield writer.tail()

    def write_blocks(self, heading: Sequence[Column], report: Report, blocks: Iterable[Prepared]) -> bool:
        if self.format in STREAMED:
            return self.write_bytes(self._streamed(heading, report, blocks))
        collected, count = [], 0
        for block in blocks:
            assert not isinstance(block, bytes)
            collected.append(block)
            if (count := count + len(block[0].values)) > MAX_COLLECTED:
                raise InputError(f"the {self.format} format holds at most {MAX_COLLECTED:,} rows; use --format csv")
        columns = distinctly_headed(joined(collected or [heading]))
        if self.format == "table":
            return self.write_text(self.terminal.table(columns, report, self.digits))
        if self.format == "xlsx":
            from eosctl.tables.write.workbook import workbook

            return self.write_bytes(map(workbook, [columns], [self.digits]))  # its temporary file can fail too
        from eosctl.tables.write import documents

        as_text = documents.markdown if self.format == "markdown" else documents.latex
        return self.write_text(as_text(columns, self.digits))
