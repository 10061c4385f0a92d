"""The reader that every command shares. It streams, and a bad row costs that row alone."""

from __future__ import annotations

import csv
import re
from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from itertools import chain
from typing import NamedTuple

import numpy as np

from eosctl.arrays import Array, Mask
from eosctl.errors import InputError
from eosctl.messages import Note
from eosctl.tables.headers import Header, parse_header, split_brackets
from eosctl.tables.numbers import canonical, decimal_mark, is_ambiguous, is_number, parse_column
from eosctl.tables.quantities import PHASE_WORDS, Own
from eosctl.tables.read.cells import GAP, SPACED, aligned, is_blank, is_comment, split
from eosctl.tables.read.layout import SAMPLE_LINES, SEARCH_LINES, Layout, find_layout
from eosctl.tables.read.plain import PlainColumns
from eosctl.tables.read.records import PAUSE, UNCALCULATED, Chunk, Number
from eosctl.tables.read.source import MAX_LINE
from eosctl.tables.units import Unit, is_unit

RENAME = "rename one, in the file or with --columns"
_BLOCK = 32000  # rows
_DELIMITER_NAMES = {"tab": "\t", "\\t": "\t", "comma": ",", "semicolon": ";", "space": GAP, "spaces": GAP}
_SUMMARY = (
    r"(?i)\W*(totals?|sum|summe|mean|mittelwert|averages?|avg|median|min(imum)?|max(imum)?|count"
    r"|st(an)?d(ard)?\.? ?dev(iation)?|std)( values?)?\W*"
)
_MORE_THAN_A_DOUBLE = re.compile(r"[(±]|.\+/?-|^\W*\d{16}")  # an uncertainty, or a long serial number
csv.field_size_limit(max(csv.field_size_limit(), 2 * MAX_LINE))


class ReadOptions(NamedTuple):
    """How to read a data file."""

    delimiter: str | None = None
    decimal: str | None = None
    encoding: str | None = None
    sheet: str | None = None
    columns: str | None = None
    skip: int = 0  # lines at the start
    units: str = "molar"  # the system of the columns that name no unit
    fill_down: bool = False  # in measurements, an empty temperature or label is the one above
    basis: str | None = None  # mol or mass, for fractions whose headers do not say
    named: Collection[str] = ()  # headers that the user has named, which need not be recognised
    is_fraction: Callable[[str], bool] | None = None  # tells the headers of a composition, where one is wanted
    own: Own = ()


class Rows(NamedTuple):
    columns: Sequence[list[str]]
    lines: Sequence[int]
    malformed: dict[int, str]  # what is wrong with a row as a whole
    comma_free: bool = False  # known without a look at the cells
    typed: bool = False  # some cells may be Numbers


class Table:
    """What is known of a table once its first rows have been seen. It holds no file, so workers can share it."""

    def __init__(self, name: str, layout: Layout, options: ReadOptions) -> None:
        self.name, self.layout, self.options = name, layout, options
        self.headers, self._known, self._decimal = list(layout.headers), layout.known, options.decimal
        self._marks: dict[int, str] = {}
        if options.own:
            self.headers = [parse_header(header.text, options.own) for header in self.headers]

    @property
    def has_decimal_commas(self) -> bool:
        """Among the columns that have been settled."""
        return "," in (self._decimal, *self._marks.values())

    def where(self, line: int, column: int | None = None) -> str:
        cell = "" if column is None else f"column {column + 1} ({self.headers[column].text.strip()})"
        return ", ".join(filter(None, [self.name, f"line {line}" if line else "", cell]))

    def check(self, column: int, header: Header | None = None) -> None:
        """A column that is needed must have a clear unit."""
        if problem := (header or self.headers[column]).problem:
            raise InputError(f"{self.where(self.layout.header_line, column)}: {problem}")

    def only(self, columns: list[int], name: str, remedy: str = RENAME) -> int:
        """The one of several columns that can be meant."""
        if len(columns) > 1:  # beside T, a bare t is a time
            columns = [k for k in columns if self.headers[k].text.strip() != "t"] or columns
            columns = [k for k in columns if not self.headers[k].problem] or columns[:1]
            columns = [k for k in columns if not self.headers[k].tag] or columns
        if len(columns) > 1:
            other = f"column {columns[1] + 1} ({self.headers[columns[1]].text.strip()})"
            raise InputError(
                f"{self.where(self.layout.header_line, columns[0])} and {other} both hold {name}; {remedy}"
            )
        self.check(columns[0])
        return columns[0]

    def unit(self, column: int, note: Note, header: Header | None = None) -> Unit:
        """Says what it assumes. `header` is the user's reading of the column, in place of its own."""
        header, system = header or self.headers[column], self.options.units
        assert header.quantity
        unit = header.unit or header.quantity.unit(system)
        if assumption := header.assumption or unit.caution:
            note(f"{self.name}: {assumption}")
        if not header.unit and unit.label:
            note(
                f"{self.name}: the column {header.text.strip()!r} has no unit;"
                f" {unit.label} is assumed (--units {system})"
            )
        return unit

    def describe(self) -> str:
        """The columns as they were understood, for a message."""

        def meaning(header: Header) -> str:
            if header.problem or not header.quantity:
                return header.problem or header.aside or "not recognised"
            name = f"uncertainty of {header.quantity.name}" if header.uncertainty else header.quantity.name
            return name if header.plain else f"{name} at {header.tag!r}"

        shown = sorted(sorted(enumerate(self.headers), key=lambda item: not item[1].quantity)[:12])
        parts = [f"{header.text.strip()!r} ({meaning(header)})" for _, header in shown]
        if len(shown) < len(self.headers):
            parts.append(f"and {len(self.headers) - len(shown)} more")
        return f"{f'line {self.layout.header_line}' if self.layout.header_line else '--columns'} has {', '.join(parts)}"

    def listed(self, columns: Sequence[int]) -> str:
        """Some headers, for a message."""
        texts = [repr(self.headers[k].text.strip()) for k in columns[:12]]
        return ", ".join(texts) + (f" and {len(columns) - 12} more" if len(columns) > 12 else "")

    def _plain_rows(self, chunk: Chunk) -> Rows | None:
        """The quick way, for a block with no quotes in which every line is a full row."""
        delimiter = self.layout.delimiter
        if delimiter in SPACED or chunk.typed:
            return None
        if not (columns := PlainColumns.of(chunk.records, delimiter, len(self.headers))):
            return None
        # A known column that holds numbers throughout rules out blanks and headers, and the first, comments too.
        numeric = next(filter(columns.all_numeric, self._known[:3]), None)
        if numeric is None or (numeric and columns.may_have_comments()):
            return None
        return Rows(columns, chunk.lines, {}, delimiter == "," or b"," not in columns.text)

    def rows(self, chunk: Chunk) -> Rows:
        if rows := self._plain_rows(chunk):
            return rows
        delimiter, width = self.layout.delimiter, len(self.headers)
        kept: list[list[str]] = []
        lines, malformed = [], {}
        for record, line in zip(chunk.records, chunk.lines, strict=True):
            if (row := self._row(record, line)) is None:
                continue
            if len(row) < width and delimiter in SPACED:
                # Where a cell is missing, only the alignment can tell which.
                tight = split(record, GAP)
                if placed := tight if len(tight) == width else aligned(record, delimiter, self.layout.spans):
                    row = placed
                else:
                    malformed[len(kept)] = f"it has {len(row)} cells for {width} columns, and they are not aligned"
            elif any(cell.strip() for cell in row[width:]):
                malformed[len(kept)] = f"it has {len(row)} cells for {width} columns"
                if delimiter == "," and not chunk.typed:
                    malformed[len(kept)] += " (decimal commas need another delimiter, or quotes)"
                row = [*row[: width - 1], delimiter.join(row[width - 1 :])]
            kept.append(row[:width] + [""] * (width - len(row)))
            lines.append(line)
        columns = [list(column) for column in zip(*kept, strict=True)] or [[] for _ in range(width)]
        return Rows(columns, lines, malformed, typed=chunk.typed)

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
        headers = [header for header in map(parse_header, row) if header.name or header.unit]
        units = [
            k
            for k in self._known
            if k < len(row) and row[k].strip("- ") and parse_header(f"{self.headers[k].name_at_point} [{row[k]}]").unit
        ]
        if self._known and max(len(headers), len(units)) >= min(2, len(self._known)):
            raise InputError(
                f"{self.name}, line {line}: a different header starts here; put each table in its own file,"
                f" or start from this one with --skip {line - 1}"
            )
        return row

    def _texts(self, rows: Rows, column: int) -> list[str]:
        """The cells whose decimal mark may be in doubt."""
        cells = rows.columns[column]
        return ["" if isinstance(cell, Number) else cell for cell in cells] if rows.typed else cells

    def mark(self, rows: Rows, column: int) -> tuple[str | None, bool]:
        """The column's decimal mark (None if in doubt), and whether it is certain."""
        if given := self._decimal or self._marks.get(column):
            return given, True
        if rows.comma_free or not any("," in "".join(rows.columns[k]) for k in {*self._known, column}):
            return ".", False
        # In a file that eosctl wrote, the results' decimal points say nothing of the columns that it copied.
        own = any(header.name == "status" for header in self.headers)
        texts = [self._texts(rows, k) for k in range(len(self.headers))]
        return decimal_mark(texts[column], [cells for cells in texts if not own or "," in "".join(cells)])

    def settle(self, rows: Rows, column: int, note: Note) -> None:
        """Fix a column's decimal mark from the first rows, or refuse a file that leaves it open."""
        mark, certain = self.mark(rows, column)
        cells = self._texts(rows, column)
        if mark is None:
            for row, problem in parse_column(cells, None, False)[1].items():
                if is_ambiguous(cells[row]):
                    raise InputError(f"{self.where(rows.lines[row], column)}: {problem}")
        elif certain and not self._decimal:
            self._marks[column] = mark
            other = "," if mark == "." else "."
            if grouped := next((cell for cell in cells if other in cell and cell.strip()[-4:-3] == other), None):
                note(f"{self.name}: {grouped.strip()!r} is read with a thousands separator, to match the other numbers")

    def numbers(self, rows: Rows, column: int, header: Header | None = None) -> tuple[Array, dict[int, str]]:
        """A column's values in its own unit, NaN where there is none; and a message for each bad row."""
        mark, strict = self.mark(rows, column)[0], bool(self._decimal)
        if isinstance(rows.columns, PlainColumns) and (values := rows.columns.numbers(column, mark)) is not None:
            return values, {}
        header, cells = header or self.headers[column], rows.columns[column]
        values, problems = parse_column(self._texts(rows, column), mark, strict)
        if rows.typed:
            if UNCALCULATED in cells:
                raise InputError(
                    f"{self.where(rows.lines[cells.index(UNCALCULATED)], column)}: the formula was never calculated;"
                    " open the workbook in a spreadsheet and save it first"
                )
            stored, unreadable = _stored(cells)
            values, problems = np.fmax(values, stored), problems | unreadable
        for row in list(problems):
            cell = cells[row].strip()
            if cell.endswith("%") and (fraction := _percent(header)):
                (value,), bad = parse_column([cell[:-1]], "." if isinstance(cells[row], Number) else mark, False)
                if not bad and not np.isnan(value):
                    values[row] = value / fraction
                    del problems[row]
            elif header.name_at_point == "q" and cell.lower() in PHASE_WORDS:  # REFPROP's way to say that there is none
                del problems[row]
        messages = {row: f"{self.where(rows.lines[row], column)}: {problem}" for row, problem in problems.items()}
        for row, problem in rows.malformed.items():
            values[row], messages[row] = np.nan, f"{self.name}, line {rows.lines[row]}: {problem}"
        return values, messages

    def copied_numbers(self, rows: Rows, column: int) -> Array:
        """Of any column, the cells that are just numbers: stored as such, or a quantity's. A code like 007 is not."""
        header, cells = self.headers[column], rows.columns[column]
        label = (split_brackets(header.text.strip()) or ("", ""))[1]
        values = _stored(cells)[0]
        if column in self._known or header.unit or (label and is_unit(label)):
            values = np.fmax(values, parse_column(self._texts(rows, column), self.mark(rows, column)[0], False)[0])
        values[list(rows.malformed)] = np.nan
        return np.where([bool(_MORE_THAN_A_DOUBLE.search(cell)) for cell in cells], np.nan, values)

    def printed(self, rows: Rows, column: int, which: Mask) -> list[str]:
        """Cells that hold numbers, as Python writes them but with their printed digits. The other rows' are empty."""
        mark = self.mark(rows, column)[0]
        return [
            canonical(cell.strip().removesuffix("%"), "." if isinstance(cell, Number) else mark) if wanted else ""
            for cell, wanted in zip(rows.columns[column], which.tolist(), strict=True)
        ]

    def without_summary(self, rows: Rows, note: Note) -> Rows:
        """Closing rows labelled Total, Mean and the like are not measurements."""
        end, labels = len(rows.lines), list[str]()
        while end > 1:
            label = next((cells[end - 1] for cells in rows.columns if re.fullmatch(_SUMMARY, cells[end - 1])), "")
            if not label or sum(cells.count(label) for cells in rows.columns) > 1:  # it is a kind of row, not a summary
                break
            end, labels = end - 1, [label.strip(), *labels]
        if not labels:
            return rows
        note(
            f"{self.name}: from line {rows.lines[end]} on ({', '.join(labels)}), the rows are a summary and are skipped"
        )
        malformed = {row: problem for row, problem in rows.malformed.items() if row < end}
        return rows._replace(
            columns=[cells[:end] for cells in rows.columns], lines=rows.lines[:end], malformed=malformed
        )


def _stored(cells: list[str]) -> tuple[Array, dict[int, str]]:
    """The cells that their file stores as numbers, and what is wrong with any."""
    return parse_column([cell if isinstance(cell, Number) else "" for cell in cells], ".", False)


def _percent(header: Header) -> float:
    """How many percent the column's unit is; 0 if it is no fraction."""
    unit = header.unit or Unit("")
    relative = header.uncertainty and header.unit and unit.label in ("", "%", "ppm")
    if relative or (header.quantity and header.quantity.kind == "number"):
        return unit.size * 100
    return 0.0


def open_table(name: str, source: Iterable[Chunk], options: ReadOptions) -> tuple[Table, Iterator[Chunk]]:
    """The first chunk is the start of the rows; a later empty one marks a pause of the input."""
    delimiter = _DELIMITER_NAMES.get((options.delimiter or "").lower(), options.delimiter)
    if delimiter is not None and (len(delimiter) != 1 or delimiter in '"\r\n'):
        raise InputError("--delimiter must be one character, or tab, comma, semicolon or space")
    chunks, head, layout = iter(source), PAUSE, None

    def is_wanted(text: str) -> bool:
        is_own = options.own and parse_header(text, options.own).quantity in options.own
        return bool(is_own or (options.is_fraction and options.is_fraction(text)))

    def found() -> Layout:
        return find_layout(head.records, delimiter, options.columns, options.named, is_wanted)

    for chunk in chunks:
        chunk = chunk.part(sum(line <= options.skip for line in chunk.lines)) if options.skip else chunk
        if chunk.records:
            head = Chunk.joined([head, chunk] if head.records else [chunk])
            if len(head.records) > SEARCH_LINES + SAMPLE_LINES:
                break
            continue
        try:
            if (early := found()).certain:
                layout, chunks = early, chain([PAUSE], chunks)
                break
        except InputError:
            continue  # the header may be yet to come
    try:
        layout = layout or found()
    except InputError as error:
        raise InputError(f"{name}: {error}") from None
    if layout.header_line:
        layout = layout._replace(header_line=head.lines[layout.header_line - 1])

    def blocks() -> Iterator[Chunk]:
        for chunk in chain([head.part(layout.start)], chunks):
            yield from (chunk.part(k, k + _BLOCK) for k in range(0, max(len(chunk.records), 1), _BLOCK))

    return Table(name, layout, options), blocks()
