"""The reader that every command shares. It streams, and a bad row costs that row alone."""

from __future__ import annotations

import csv
from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import chain, repeat
from typing import NamedTuple

import numpy as np

from eosctl.arrays import Array
from eosctl.errors import InputError
from eosctl.tables.headers import numeric_columns, parse_header
from eosctl.tables.layout import GAP, SEARCH_LINES, WIDE_GAP, Layout, aligned, find_layout, is_blank, is_comment, split
from eosctl.tables.numbers import decimal_mark, is_number, parse_column
from eosctl.tables.source import MAX_LINE, Source
from eosctl.tables.units import Unit

Note = Callable[[str], None]
_BLOCK = 32000  # rows
_CELL_LINES = 100  # the most lines that one quoted cell may span
_DELIMITER_NAMES = {"tab": "\t", "\\t": "\t", "comma": ",", "semicolon": ";", "space": GAP, "spaces": GAP}
csv.field_size_limit(max(csv.field_size_limit(), 2 * MAX_LINE))


class ReadOptions(NamedTuple):
    delimiter: str | None = None
    decimal: str | None = None
    encoding: str | None = None
    sheet: str | None = None
    columns: str | None = None


class Chunk(NamedTuple):
    """Whole records, not yet split, and the line on which each starts."""

    records: list[str]
    lines: Sequence[int]


class Rows(NamedTuple):
    columns: list[list[str]]
    lines: Sequence[int]
    malformed: dict[int, str]  # what is wrong with a row as a whole
    comma_free: bool = False  # known without a look at the cells


class Table:
    """What is known of a table once its first rows have been seen. It holds no file, so workers can share it."""

    def __init__(self, name: str, layout: Layout, decimal: str | None) -> None:
        self.name, self.layout, self.headers, self._decimal = name, layout, layout.headers, decimal
        self._known = numeric_columns(self.headers)
        self._marks: dict[int, str] = {}

    def where(self, line: int, column: int) -> str:
        place = f"{self.name}, line {line}, " if line else f"{self.name}, "
        return f"{place}column {column + 1} ({self.headers[column].text.strip()})"

    def find(self, name: str, uncertainty: bool = False) -> int | None:
        """The one column of a quantity. Its unit must be known."""
        found = [
            k
            for k, h in enumerate(self.headers)
            if h.quantity and (h.quantity.name, h.uncertainty) == (name, uncertainty)
        ]
        if len(found) > 1:  # beside T, a bare t is a time
            found = [k for k in found if self.headers[k].text.strip() != "t"] or found
        for k in found:
            if self.headers[k].problem:
                raise InputError(f"{self.where(self.layout.header_line, k)}: {self.headers[k].problem}")
        if len(found) > 1:
            other = f"column {found[1] + 1} ({self.headers[found[1]].text.strip()})"
            raise InputError(
                f"{self.where(self.layout.header_line, found[0])} and {other} both hold {name}; rename one,"
                " in the file or with --columns"
            )
        return found[0] if found else None

    def unit(self, column: int, system: str, note: Note) -> Unit:
        header = self.headers[column]
        assert header.quantity
        unit = header.unit or header.quantity.unit(system)
        if not header.unit and unit.label:
            note(
                f"{self.name}: the column {header.text.strip()!r} has no unit;"
                f" {unit.label} is assumed (--units {system})"
            )
        return unit

    def describe(self) -> str:
        """The columns as they were understood, for a message."""
        parts = [f"{h.text.strip()!r} ({h.name or h.aside or 'not recognised'})" for h in self.headers[:12]]
        return f"{f'line {self.layout.header_line}' if self.layout.header_line else '--columns'} has {', '.join(parts)}"

    def rows(self, chunk: Chunk) -> Rows:
        delimiter, width, records = self.layout.delimiter, len(self.headers), chunk.records
        if delimiter not in (GAP, WIDE_GAP) and self._known:
            text = delimiter.join(records)
            if '"' not in text and set(map(str.count, records, repeat(delimiter))) == {width - 1}:
                cells = text.split(delimiter)
                columns = [cells[k::width] for k in range(width)]
                # A first column and a known one that hold numbers throughout rule out comments, blanks and headers.
                probe = "".join(columns[self._known[0]]).encode("utf-8", "replace")
                plain = not probe.translate(None, b"0123456789.,eE+- ") and all(map(str.strip, columns[self._known[0]]))
                if plain and b"---" not in probe and (not self._known[0] or not any(map(is_comment, columns[0]))):
                    return Rows(columns, chunk.lines, {}, delimiter == "," or "," not in text)
        kept: list[list[str]] = []
        lines, malformed = [], {}
        for record, line in zip(records, chunk.lines, strict=True):
            if (row := self._row(record, line)) is None:
                continue
            if len(row) < width and delimiter in (GAP, WIDE_GAP):
                # Where a cell is missing, only the alignment can tell which.
                tight = split(record, GAP)
                if placed := tight if len(tight) == width else aligned(record, delimiter, self.layout.spans):
                    row = placed
                else:
                    malformed[len(kept)] = f"it has {len(row)} cells for {width} columns, and they are not aligned"
            elif any(cell.strip() for cell in row[width:]):
                hint = " (decimal commas need another delimiter, or quotes)" * (delimiter == ",")
                malformed[len(kept)] = f"it has {len(row)} cells for {width} columns{hint}"
                row = [*row[: width - 1], delimiter.join(row[width - 1 :])]
            kept.append(row[:width] + [""] * (width - len(row)))
            lines.append(line)
        return Rows(
            [list(column) for column in zip(*kept, strict=True)] or [[] for _ in range(width)], lines, malformed
        )

    def _row(self, record: str, line: int) -> list[str] | None:
        """A record's cells; None for a blank line, a comment or the header once more."""
        row = split(record, self.layout.delimiter)
        numeric = any(k < len(row) and is_number(row[k]) for k in self._known)
        if numeric and not is_comment(record):
            return row
        if is_comment(record):  # a label such as #12 starts a row, not a comment
            return row if numeric and self._known[0] and not row[0].startswith("# ") else None
        names = [cell.strip() for cell in row if cell.strip()]
        if is_blank(record) or any(
            names == [cell.strip() for cell in old if cell.strip()] for old in self.layout.repeats
        ):
            return None
        headers = [parse_header(cell) for cell in row]
        units = [
            k
            for k in self._known
            if k < len(row) and parse_header(f"{self.headers[k].name} [{row[k]}]").unit and row[k].strip("- ")
        ]
        if max(sum(bool(header.quantity) for header in headers), len(units)) >= min(2, len(self._known)):
            raise InputError(
                f"{self.name}, line {line}: a different header starts here; put each table in its own file"
            )
        return row

    def mark(self, rows: Rows, column: int) -> tuple[str | None, bool]:
        """The column's decimal mark (None if in doubt), and whether it is certain."""
        if given := self._decimal or self._marks.get(column):
            return given, True
        if rows.comma_free or not any("," in "".join(rows.columns[k]) for k in self._known):
            return ".", False
        # In a file that eosctl wrote, the results' decimal points say nothing of the columns that it copied.
        own = any(header.name == "status" for header in self.headers)
        others = [cells for cells in rows.columns if not own or "," in "".join(cells)]
        return decimal_mark(rows.columns[column], others)

    def settle(self, rows: Rows, column: int, note: Note) -> None:
        """Fix a column's decimal mark from the first rows, or refuse a file that leaves it open."""
        mark, certain = self.mark(rows, column)
        cells = rows.columns[column]
        if mark is None:
            for row, problem in parse_column(cells, None, False)[1].items():
                if "--decimal" in problem:
                    raise InputError(f"{self.where(rows.lines[row], column)}: {problem}")
        elif certain and not self._decimal:
            self._marks[column] = mark
            other = "," if mark == "." else "."
            if grouped := next((cell for cell in cells if other in cell and cell.strip()[-4:-3] == other), None):
                note(f"{self.name}: {grouped.strip()!r} is read with a thousands separator, to match the other numbers")

    def numbers(self, rows: Rows, column: int) -> tuple[Array, dict[int, str]]:
        """A column's values as written, NaN where there is none; and a message for each bad row."""
        values, problems = parse_column(rows.columns[column], self.mark(rows, column)[0], bool(self._decimal))
        messages = {row: f"{self.where(rows.lines[row], column)}: {problem}" for row, problem in problems.items()}
        for row, problem in rows.malformed.items():
            values[row], messages[row] = np.nan, f"{self.name}, line {rows.lines[row]}: {problem}"
        return values, messages


def _records(batches: Iterable[list[str]]) -> Iterator[Chunk]:
    """Join the lines of quoted cells that span several. A quote that never closes is an ordinary character."""
    number, held = 1, list[str]()
    for batch in chain(batches, [None]):
        lines, held = held + (batch or []), []
        if '"' not in "".join(lines):
            yield Chunk(lines, range(number, number + len(lines)))
            number += len(lines)
            continue
        records, starts, k = [], [], 0
        while k < len(lines):
            end = k + 1
            if lines[k].count('"') % 2 and _opens_cell(lines[k]):
                close = next(
                    (j for j in range(k + 1, min(k + _CELL_LINES, len(lines))) if lines[j].count('"') % 2), None
                )
                if close is None and batch is not None and k + _CELL_LINES > len(lines):
                    held = lines[k:]
                    break
                if close and _opens_cell(lines[close][::-1].lstrip(), reverse=True):
                    end = close + 1
            records.append("\n".join(lines[k:end]))
            starts.append(number + k)
            k = end
        yield Chunk(records, starts)
        number += k


def _opens_cell(line: str, reverse: bool = False) -> bool:
    """Whether the line's last quote that is not doubled stands at the start of a cell."""
    before = line.replace('""', "\0\0" if not reverse else "").rpartition('"')[0].rstrip(" \0" if not reverse else " ")
    return not before or before[-1] in ",;\t|"


def open_table(name: str, batches: Iterable[list[str]], options: ReadOptions) -> tuple[Table, Iterator[Chunk]]:
    delimiter = _DELIMITER_NAMES.get((options.delimiter or "").lower(), options.delimiter)
    if delimiter is not None and (len(delimiter) != 1 or delimiter in '"\r\n'):
        raise InputError("--delimiter must be one character, or tab, comma, semicolon or space")
    chunks = _records(batches)
    head = Chunk([], [])
    for chunk in chunks:
        head = Chunk(head.records + chunk.records, [*head.lines, *chunk.lines])
        if len(head.records) > SEARCH_LINES + 50:
            break
    try:
        layout = find_layout(head.records, delimiter, options.columns)
    except InputError as error:
        raise InputError(f"{name}: {error}") from None
    if layout.header_line:
        layout = layout._replace(header_line=head.lines[layout.header_line - 1])
    first = Chunk(head.records[layout.start :], head.lines[layout.start :])

    def blocks() -> Iterator[Chunk]:
        for records, lines in chain([first], chunks):
            yield from (Chunk(records[k : k + _BLOCK], lines[k : k + _BLOCK]) for k in range(0, len(records), _BLOCK))

    return Table(name, layout, options.decimal), blocks()


def read_whole(name: str, batches: Iterable[list[str]], options: ReadOptions) -> tuple[Table, Rows]:
    table, chunks = open_table(name, batches, options)
    parts = list(chunks)
    return table, table.rows(
        Chunk([r for part in parts for r in part.records], [n for part in parts for n in part.lines])
    )


def read_file(path: str, options: ReadOptions, note: Note) -> tuple[Table, Rows]:
    source = Source(path, options.encoding, options.sheet, note)
    return read_whole(source.name, source, options)
