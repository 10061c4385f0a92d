"""From a path or standard input to records: pipes, compression, containers, encodings and line ends.

At each stage an empty item marks a pause of the input, so that what has come so far is not kept waiting.
"""

from __future__ import annotations

import codecs
import os
import re
import stat
import sys
import zlib
from collections.abc import Iterator
from functools import cached_property, partial
from io import RawIOBase
from itertools import chain
from typing import cast

from eosctl.errors import InputError
from eosctl.files import marked_encoding
from eosctl.messages import Note
from eosctl.tables.read import code_pages
from eosctl.tables.read.pipes import CHUNK, from_pipe
from eosctl.tables.read.records import MAX_LINE, Chunk, records

MAX_WORKBOOK = 200 << 20  # bytes


def _start(chunks: Iterator[bytes]) -> tuple[bytes, Iterator[bytes]]:
    """Enough of the first bytes to tell what they are, and all the chunks again."""
    first = b""
    for data in chunks:
        if b"\n" in (first := first + data)[:-1] or len(first) > 16:
            break
    return first, chain([first] if first else [], chunks)


class InputFile:
    """Iterating gives chunks of records. `position` and `size` are in bytes, for a progress bar."""

    def __init__(self, path: str, encoding: str | None, sheet: str | None, note: Note) -> None:
        self.path, self.name = path, "standard input" if path == "-" else path
        self._encoding, self._sheet, self._note = encoding, sheet, note
        self.position = 0
        self.size = os.path.getsize(path) if path != "-" and os.path.isfile(path) else None
        self._strict: str | None = None  # the encoding, if every line must be valid in it
        self.own_json = False  # known once the first chunk has come

    def _bytes(self) -> Iterator[bytes]:
        if self.path == "-" and not sys.stdin:
            raise InputError("standard input is closed; name a file")
        try:
            # For a console on Windows, `open` gives a stream that yields UTF-8 and ends at Ctrl-Z.
            with open(sys.stdin.fileno() if self.path == "-" else self.path, "rb", closefd=self.path != "-") as stream:
                regular = stat.S_ISREG(os.fstat(stream.fileno()).st_mode)
                for chunk in (
                    iter(partial(stream.read, CHUNK), b"") if regular else from_pipe(cast(RawIOBase, stream.raw))
                ):
                    self.position += len(chunk)
                    yield chunk
        except (OSError, ValueError) as error:
            raise InputError(f"cannot read {self.name}: {getattr(error, 'strerror', None) or error}") from None

    def _unzipped(self, chunks: Iterator[bytes]) -> Iterator[bytes]:
        inflater = zlib.decompressobj(31)
        try:
            for data in chunks:
                if not data:
                    yield data
                while data:
                    if inflater.eof:  # gzip files may be joined end to end
                        inflater = zlib.decompressobj(31)
                    yield from filter(None, [inflater.decompress(data, CHUNK)])
                    data = inflater.unused_data.lstrip(b"\0") if inflater.eof else inflater.unconsumed_tail
            yield from filter(None, [inflater.flush()])
        except zlib.error as error:
            raise InputError(f"{self.name}: the gzip data are damaged ({error})") from None
        if not inflater.eof:
            raise InputError(f"{self.name}: the gzip file is cut short")

    @cached_property
    def _opened(self) -> tuple[bytes, Iterator[bytes]]:
        first, chunks = _start(self._bytes())
        return _start(self._unzipped(chunks)) if first.startswith(b"\x1f\x8b") else (first, chunks)

    @property
    def is_xml(self) -> bool:
        first = self._opened[0][:400]
        text = first.decode(marked_encoding(first) or "utf-8", "ignore")
        return bool(re.match(r"(?i)\ufeff?\s*<(\?xml|!--|!doctype|(\w+:)?DataReport)", text))

    def __iter__(self) -> Iterator[Chunk]:
        first, chunks = self._opened
        if self.is_xml:
            raise InputError(f"{self.name} is XML, not a table; deviations, fit and plot --data read ThermoML")
        if first.startswith(b"PK\x03\x04"):
            from eosctl.tables.read.workbook import workbook_rows

            yield from workbook_rows(self.name, self.whole(MAX_WORKBOOK, "save it as CSV"), self._sheet, self._note)
            return
        if first.startswith(b"\xd0\xcf\x11\xe0"):
            raise InputError(f"{self.name} is an old or encrypted Excel file; save it as .xlsx or CSV")
        if self._sheet:
            raise InputError(f"--sheet is for .xlsx files, and {self.name} is not one")
        texts = self._texts(first, chunks)
        start = next(filter(None, texts), "")
        if re.match(r'\ufeff?\s*(\[\s*)?\{\s*"', start):
            from eosctl.tables.read.json_rows import JsonRows

            rows = JsonRows(self.name, chain([start.lstrip("\ufeff")], texts), self._note)
            for chunk in rows:
                self.own_json = rows.own
                yield chunk
        else:
            yield from records(self._lines(chain([start] if start else [], texts)))

    def whole(self, limit: int, remedy: str) -> bytes:
        data = bytearray()
        for chunk in self._opened[1]:
            data += chunk
            if max(len(data), self.size or 0) > limit:
                raise InputError(f"{self.name}: a file of this kind may have at most {limit >> 20} MB; {remedy}")
        return bytes(data)

    def _chosen_encoding(self, first: bytes) -> str | None:
        """None for UTF-8, in which a stray line may yet be Windows-1252."""
        if encoding := self._encoding or marked_encoding(first):
            return encoding
        if b"\0" in first[:4096].rstrip(b"\0"):
            raise InputError(f"{self.name} is not a text file")
        try:
            codecs.getincrementaldecoder("utf-8")().decode(first)
        except UnicodeDecodeError:
            if (encoding := code_pages.code_page(first)) != code_pages.DEFAULT:
                self._note(
                    f"{self.name} is read as {code_pages.NAMES[encoding]}, in which its headers make sense;"
                    " --encoding names another code page"
                )
                return encoding
        return None

    def _texts(self, first: bytes, chunks: Iterator[bytes]) -> Iterator[str]:
        encoding = self._chosen_encoding(first)
        guess = not self._encoding and encoding in (None, "utf-8-sig")
        self._strict = self._encoding or (encoding if encoding in code_pages.NAMES else None)
        try:
            (first[:4] or b" ").decode(encoding or "utf-8", "ignore")  # refuses a codec that is not for text
            decoder = codecs.getincrementaldecoder(encoding or "utf-8")("surrogateescape" if guess else "replace")
        except (LookupError, UnicodeError):
            raise InputError(f"unknown encoding {encoding!r}") from None
        try:
            for data in chunks:
                if (text := decoder.decode(data)) or not data:
                    yield text
            yield from filter(None, [decoder.decode(b"", True)])
        except UnicodeError as error:
            raise InputError(f"{self.name} is not {encoding}: {error}") from None

    def _lines(self, texts: Iterator[str]) -> Iterator[list[str]]:
        rest, count = "", 0
        for more in chain(texts, [None]):
            if more == "":
                yield []
                continue
            text = rest + (more or "")
            held = len(text) - len(text.rstrip("\r")) if more else 0  # it may be the first half of a line end
            text, rest = text[: len(text) - held], text[len(text) - held :][-2:]
            if "\r" in text:
                text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
            lines = (text if more else text.rstrip("\x1a\0")).split("\n")
            if len(lines[0]) > MAX_LINE:
                raise InputError(f"{self.name}, line {count + 1}: longer than {MAX_LINE:,} characters, the limit")
            if more or not lines[-1]:
                rest = lines.pop() + rest
            if not text.isascii():
                lines = [self._repaired(line, count + k) for k, line in enumerate(lines, 1)]
            count += len(lines)
            if lines:
                yield lines

    def _repaired(self, line: str, number: int) -> str:
        if not line.isascii() and re.search("[\udc80-\udcff]", line):
            line = line.encode("utf-8", "surrogateescape").decode(code_pages.DEFAULT, "replace")
            self._note(f"{self.name} is not UTF-8, so it is read as Windows-1252; --encoding names another code page")
        elif self._strict and "\ufffd" in line:
            raise InputError(f"{self.name}, line {number}: not valid {self._strict}; check --encoding")
        return line.lstrip("\ufeff")
