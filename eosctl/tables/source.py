"""From a path or standard input to lines of text: compression, workbooks, encodings and line ends."""

from __future__ import annotations

import codecs
import csv
import io
import os
import re
import sys
import zlib
from collections.abc import Callable, Iterator
from functools import partial
from itertools import chain, islice
from typing import Any

from eosctl.errors import InputError
from eosctl.files import marked_encoding

MAX_LINE = 1 << 20  # characters
MAX_WORKBOOK = 200 << 20  # bytes
_CHUNK = 1 << 19


class Source:
    """Iterating gives lists of lines, without their ends. `position` and `size` are in bytes, for a progress bar."""

    def __init__(self, path: str, encoding: str | None, sheet: str | None, note: Callable[[str], None]) -> None:
        self.path, self.name = path, "standard input" if path == "-" else path
        self._encoding, self._sheet, self._note = encoding, sheet, note
        self.position = 0
        self.size = os.path.getsize(path) if path != "-" and os.path.isfile(path) else None

    def _bytes(self) -> Iterator[bytes]:
        if self.path == "-" and not sys.stdin:
            raise InputError("standard input is closed; name a file")
        try:
            with open(sys.stdin.fileno() if self.path == "-" else self.path, "rb", closefd=self.path != "-") as stream:
                for chunk in iter(partial(stream.read, _CHUNK), b""):
                    self.position += len(chunk)
                    yield chunk
        except (OSError, ValueError) as error:
            raise InputError(f"cannot read {self.name}: {getattr(error, 'strerror', None) or error}") from None

    def _unzipped(self, chunks: Iterator[bytes]) -> Iterator[bytes]:
        inflater = zlib.decompressobj(31)
        try:
            for data in chunks:
                while data:
                    if inflater.eof:  # gzip files may be joined end to end
                        inflater = zlib.decompressobj(31)
                    yield inflater.decompress(data, _CHUNK)
                    data = inflater.unused_data.lstrip(b"\0") if inflater.eof else inflater.unconsumed_tail
            yield inflater.flush()
        except zlib.error as error:
            raise InputError(f"{self.name}: the gzip data are damaged ({error})") from None
        if not inflater.eof:
            raise InputError(f"{self.name}: the gzip file is cut short")

    def __iter__(self) -> Iterator[list[str]]:
        chunks = self._bytes()
        first = next(chunks, b"")
        if first.startswith(b"\x1f\x8b"):
            chunks = self._unzipped(chain([first], chunks))
            first = next(chunks, b"")
        if first.startswith(b"PK\x03\x04"):
            yield from self._workbook(chain([first], chunks))
        elif first.startswith(b"\xd0\xcf\x11\xe0"):
            raise InputError(f"{self.name} is an old or encrypted Excel file; save it as .xlsx or CSV")
        elif self._sheet:
            raise InputError(f"--sheet is for .xlsx files, and {self.name} is not one")
        else:
            yield from self._lines(first, chunks)

    def _lines(self, first: bytes, chunks: Iterator[bytes]) -> Iterator[list[str]]:
        encoding = self._encoding or marked_encoding(first)
        if not encoding and b"\0" in first[:4096].rstrip(b"\0"):
            raise InputError(f"{self.name} is not a text file")
        guess = not self._encoding and encoding in (None, "utf-8-sig")
        try:
            b"".decode(encoding or "utf-8") if not first else first[:4].decode(encoding or "utf-8", "ignore")
            decoder = codecs.getincrementaldecoder(encoding or "utf-8")("surrogateescape" if guess else "replace")
        except (LookupError, UnicodeError):
            raise InputError(f"unknown encoding {encoding!r}") from None
        rest, count = "", 0
        for data in chain([first], filter(None, chunks), [b""]):
            try:
                text = rest + decoder.decode(data, not data)
            except UnicodeError as error:
                raise InputError(f"{self.name} is not {encoding}: {error}") from None
            held = len(text) - len(text.rstrip("\r")) if data else 0  # it may be the first half of a line end
            text, rest = text[: len(text) - held], text[len(text) - held :][-2:]
            if "\r" in text:
                text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
            lines = (text if data else text.rstrip("\x1a\0")).split("\n")
            if len(lines[0]) > MAX_LINE:
                raise InputError(f"{self.name}, line {count + 1}: longer than {MAX_LINE:,} characters, the limit")
            if data or not lines[-1]:
                rest = lines.pop() + rest
            if not text.isascii():
                lines = [self._repaired(line, count + k, guess) for k, line in enumerate(lines, 1)]
            count += len(lines)
            yield lines

    def _repaired(self, line: str, number: int, guess: bool) -> str:
        if guess and not line.isascii() and re.search("[\udc80-\udcff]", line):
            line = line.encode("utf-8", "surrogateescape").decode("cp1252", "replace")
            self._note(f"{self.name} is not UTF-8, so it is read as Windows-1252; --encoding names another code page")
        elif self._encoding and "\ufffd" in line:
            raise InputError(f"{self.name}, line {number}: not valid {self._encoding}; check --encoding")
        return line.lstrip("\ufeff")

    def _workbook(self, chunks: Iterator[bytes]) -> Iterator[list[str]]:
        """A sheet's rows as lines of CSV."""
        import warnings

        import openpyxl

        data = io.BytesIO()
        for chunk in chunks:
            if data.tell() + data.write(chunk) > MAX_WORKBOOK:
                raise InputError(f"{self.name}: a workbook may have at most {MAX_WORKBOOK >> 20} MB; save it as CSV")
        try:
            warnings.filterwarnings("ignore", module="openpyxl")
            sheet = self._pick(openpyxl.load_workbook(data, read_only=True, data_only=True))
            sheet.reset_dimensions()  # some writers state them wrongly, which would cut the table short
            rows = sheet.iter_rows()
            while block := list(islice(rows, 8000)):
                lines = []
                for row in block:
                    csv.writer(line := io.StringIO()).writerow(map(_cell_text, row))
                    lines.append(line.getvalue()[:-2])
                yield lines
        except InputError:
            raise
        except Exception as error:  # openpyxl lets the errors of zipfile, the XML parser and its own through
            raise InputError(f"{self.name} is not a readable .xlsx workbook ({error})") from None

    def _pick(self, book: Any) -> Any:
        sheets = book.worksheets
        names = ", ".join(repr(sheet.title) for sheet in sheets)
        if self._sheet:
            named = [sheet for sheet in sheets if sheet.title.strip().lower() == self._sheet.strip().lower()]
            named += [sheet for number, sheet in enumerate(sheets, 1) if str(number) == self._sheet]
            if not named:
                raise InputError(f"{self.name} has no sheet {self._sheet!r}; it has {names}")
            return named[0]
        filled = [
            sheet
            for sheet in sheets
            if sheet.sheet_state == "visible"
            and any(
                re.search(r"^\W*\d", str(value))
                for row in sheet.iter_rows(max_row=200, values_only=True)
                for value in row
            )
        ]
        if len(filled) > 1:
            raise InputError(f"{self.name} has numbers on several sheets ({names}); pick one with --sheet")
        return (filled or sheets)[0]


def _cell_text(cell: Any) -> str:
    value = cell.value
    if value is None:
        return ""
    if isinstance(value, int | float) and not isinstance(value, bool):
        # Zeros that the cell's format shows are part of what was printed; digits that it hides are kept too.
        if shown := re.fullmatch(r"(0+)(?:\.(0+))?", cell.number_format or ""):
            places = len(shown[2] or "")
            text = f"{value:0{len(shown[0])}.{places}f}"
            return text if float(text) == value else repr(value)
        return repr(value)
    return str(value).removesuffix(" 00:00:00") if hasattr(value, "isoformat") else str(value)
