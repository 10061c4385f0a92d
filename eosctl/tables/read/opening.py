"""From a file's records to its table: as much is read as it takes to tell how all is to be read."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from contextlib import suppress
from itertools import chain
from typing import NamedTuple

from eosctl.errors import InputError
from eosctl.messages import Note
from eosctl.tables.headers import parse_header
from eosctl.tables.read.cells import GAP
from eosctl.tables.read.layout import MAX_COLUMNS, SAMPLE_LINES, SEARCH_LINES, Layout, delimiters_for, find_layout
from eosctl.tables.read.listing import Listing, find_listing
from eosctl.tables.read.pipes import CHUNK
from eosctl.tables.read.reader import ReadOptions, Rows, Table
from eosctl.tables.read.records import PAUSE, Chunk
from eosctl.tables.read.turned import turned

_BLOCK = 32000  # rows
_HEAD = SEARCH_LINES + SAMPLE_LINES
_DELIMITER_NAMES = {"tab": "\t", "\\t": "\t", "comma": ",", "semicolon": ";", "space": GAP, "spaces": GAP}


class Opened(NamedTuple):
    table: Table
    first: Chunk  # the start of the rows
    rows: Rows  # the same as cells
    chunks: Iterator[Chunk]  # the rest, in which an empty one marks a pause of the input


class _Head:
    """A file's first records."""

    def __init__(self, name: str, chunks: Iterator[Chunk], options: ReadOptions) -> None:
        self._name, self._options, self.chunk, self.rest = name, options, PAUSE, chunks
        self._delimiter = _DELIMITER_NAMES.get((options.delimiter or "").lower(), options.delimiter)
        if self._delimiter is not None and (len(self._delimiter) != 1 or self._delimiter in '"\r\n'):
            raise InputError("--delimiter must be one character, or tab, comma, semicolon or space")
        self.read_on(_HEAD, patient=False)

    def read_on(self, records: int, patient: bool = True) -> None:
        """Until it has more than so many. Unless it is `patient`, a pause ends that if the header is certain."""
        for chunk in self.rest if len(self.chunk.records) <= records else ():
            if skip := self._options.skip:
                chunk = chunk.part(sum(line <= skip for line in chunk.lines))
            if chunk.records:
                self.chunk = Chunk.joined([self.chunk, chunk] if self.chunk.records else [chunk])
                if len(self.chunk.records) > records:
                    return
            elif not patient and not self.listing():
                with suppress(InputError):  # the header may be yet to come
                    if self.layout().certain:
                        self.rest = chain([PAUSE], self.rest)
                        return

    def _is_wanted(self, text: str) -> bool:
        own, is_fraction = self._options.own, self._options.is_fraction
        return bool((own and parse_header(text, own).quantity in own) or (is_fraction and is_fraction(text)))

    def layout(self) -> Layout:
        options = self._options
        try:
            layout = find_layout(self.chunk.records, self._delimiter, options.columns, options.named, self._is_wanted)
        except InputError as error:
            raise InputError(f"{self._name}: {error}") from None
        return layout._replace(header_line=self.chunk.lines[layout.header_line - 1]) if layout.header_line else layout

    def listing(self) -> Listing | None:
        """If compositions are wanted, and the user has not named all the columns."""
        is_fraction, columns = self._options.is_fraction, self._options.columns
        if not is_fraction or "=" not in (columns or "="):
            return None
        return find_listing(self.chunk.records[:_HEAD], delimiters_for(self._delimiter), is_fraction)

    def turned_layout(self, listing: Listing, note: Note) -> Layout:
        assert self._options.is_fraction
        self.read_on(MAX_COLUMNS)
        self.chunk, lines, unused = turned(
            self._name, self.chunk, listing, self._options.is_fraction, self._options.basis
        )
        if next((chunk for chunk in self.rest if chunk.records), None):
            raise InputError(f"{self._name}: with a component in each row, it may have {MAX_COLUMNS:,} lines at most")
        note(f"{self._name} has a component in each row, so each sample's column becomes a row")
        if unused:
            note(f"{self._name}: not taken as samples: {', '.join(map(repr, unused[:12]))}")
        return self.layout()._replace(turned=lines)


def open_table(name: str, source: Iterable[Chunk], options: ReadOptions, whole: bool, note: Note) -> Opened:
    """With `whole`, all the rows are the first."""
    head = _Head(name, (chunk for chunk in source if chunk.records or not whole), options)
    layout = head.turned_layout(listing, note) if (listing := head.listing()) else head.layout()
    table, chunks = Table(name, layout, options), chain([head.chunk.part(layout.start)], head.rest)
    if whole:
        return Opened(table, first := Chunk.joined(list(chunks)), table.rows(first), iter(()))
    blocks = (chunk.part(k, k + _BLOCK) for chunk in chunks for k in range(0, max(len(chunk.records), 1), _BLOCK))
    rows = table.rows(first := next(blocks))
    # A pipe's first rows may leave open what the same file's would settle.
    while sum(map(len, first.records)) < CHUNK / 2 and table.leaves_mark_open(rows):
        if not (more := next((block for block in blocks if block.records), None)):
            break
        rows = table.rows(first := Chunk.joined([first, more]))
    return Opened(table, first, rows, blocks)
