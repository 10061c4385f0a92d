"""The reader that every command shares. It streams, and a bad row costs that row alone."""

from __future__ import annotations

import csv
import re
from collections.abc import Callable, Collection, Mapping, Sequence
from itertools import chain
from typing import NamedTuple

import numpy as np

from eosctl.arrays import Array, Mask
from eosctl.errors import InputError
from eosctl.messages import Note, first_few
from eosctl.tables.headers import Header, in_brackets, parse_header
from eosctl.tables.numbers import (
    canonical,
    decimal_mark,
    evidence,
    has_number,
    is_ambiguous,
    parse_column,
)
from eosctl.tables.quantities import PHASE_WORDS, Own
from eosctl.tables.read.cell_units import cell_factor, rejoined, unit_of_cells, without_units
from eosctl.tables.read.cells import GAP, SPACED, aligned, is_blank, is_comment, split
from eosctl.tables.read.layout import Layout
from eosctl.tables.read.plain import PlainColumns
from eosctl.tables.read.records import MAX_LINE, UNCALCULATED, Cells, Chunk, Number
from eosctl.tables.units import Unit, is_unit

RENAME = "rename one, in the file or with --columns"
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
    where: Sequence[str] = ()  # what a row must meet to be used
    compounds: Sequence[str] = ()  # NAME=FLUID, for names in ThermoML files
    skipped: bool = False  # list each block of those that is not used
    named: Collection[str] = ()  # headers that the user has named, which need not be recognised
    is_fraction: Callable[[str], bool] | None = None  # tells the headers of a composition, where one is wanted
    own: Own = ()


class _Seen:
    """What a block of rows shows of its decimal marks. Each is found when first needed, for all its columns."""

    has_commas: bool | None = None  # in the columns that should hold numbers
    evidence: tuple[int, ...] = ()


class Rows(NamedTuple):
    columns: Sequence[list[str]]
    lines: Sequence[int]
    malformed: dict[int, str]  # what is wrong with a row as a whole
    seen: _Seen
    comma_free: bool = False  # known without a look at the cells
    typed: bool = False  # some cells may be Numbers
    left_out: Mapping[int, Sequence[str]] = {}  # the keys of a row of JSON that have no column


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
        row = f"{'column' if self.layout.turned else 'line'} {line}" if line else ""
        return ", ".join(filter(None, [self.name, row, "" if column is None else self._place(column)]))

    def _place(self, column: int) -> str:
        place = f"line {self.layout.turned[column]}" if self.layout.turned else f"column {column + 1}"
        return f"{place} ({self.headers[column].text.strip()})"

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
            first, other = self.where(self.layout.header_line, columns[0]), self._place(columns[1])
            raise InputError(f"{first} and {other} both hold {name}; {remedy}")
        self.check(columns[0])
        return columns[0]

    def unit(self, first: Rows, column: int, note: Note, header: Header) -> Unit:
        """That of the header, or else of all the first cells. It says what it assumes."""
        system = self.options.units
        assert header.quantity
        stated = header.unit or unit_of_cells(header.quantity, first.columns[column])
        unit = stated or header.quantity.unit(system)
        if assumption := header.assumption or unit.caution:
            note(f"{self.name}: {assumption}")
        if stated and not header.unit:
            note(f"{self.name}: the column {header.text.strip()!r} is read in {unit.label}, as its cells say")
        elif not stated and unit.label:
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
        place = "it" if self.layout.turned else f"line {line}" if (line := self.layout.header_line) else "--columns"
        return f"{place} has {', '.join(parts)}"

    def listed(self, columns: Sequence[int]) -> str:
        """Some headers, for a message."""
        return first_few([repr(self.headers[k].text.strip()) for k in columns], 12)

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
        return Rows(columns, chunk.lines, {}, _Seen(), delimiter == "," or b"," not in columns.text)

    def rows(self, chunk: Chunk) -> Rows:
        if rows := self._plain_rows(chunk):
            return rows
        delimiter, width = self.layout.delimiter, len(self.headers)
        kept: list[list[str]] = []
        lines, malformed, left_out = [], {}, {}
        for record, line in zip(chunk.records, chunk.lines, strict=True):
            if (row := self._row(record, line)) is None:
                continue
            if len(row) > width and delimiter in SPACED and len(rejoined(row)) == width:
                row = rejoined(row)
            elif len(row) < width and delimiter in SPACED:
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
            if isinstance(record, Cells) and record.left_out:
                left_out[len(kept)] = record.left_out
            kept.append(row[:width] + [""] * (width - len(row)))
            lines.append(line)
        columns = [list(column) for column in zip(*kept, strict=True)] or [[] for _ in range(width)]
        return Rows(columns, lines, malformed, _Seen(), typed=chunk.typed, left_out=left_out)

    def _row(self, record: str, line: int) -> list[str] | None:
        """A record's cells; None for a blank line, a comment or the header once more."""
        row = split(record, self.layout.delimiter)
        numeric = any(k < len(row) and has_number(row[k]) for k in self._known)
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
        """The cells whose decimal mark may be in doubt, without their units."""
        cells = without_units(rows.columns[column])[0]
        return _in_doubt(cells) if rows.typed else cells

    def _has_commas(self, rows: Rows) -> bool:
        if rows.seen.has_commas is None:
            rows.seen.has_commas = not rows.comma_free and any("," in "".join(rows.columns[k]) for k in self._known)
        return rows.seen.has_commas

    def _evidence(self, rows: Rows) -> tuple[int, ...]:
        """Of all the columns. In a file that eosctl wrote, the results' points say nothing of those that it copied."""
        if not rows.seen.evidence:
            own = any(header.name == "status" for header in self.headers)
            texts = (self._texts(rows, k) for k in range(len(self.headers)))
            telling = (cells for cells in texts if not own or "," in "".join(cells))
            rows.seen.evidence = evidence(list(chain.from_iterable(telling)))
        return rows.seen.evidence

    def mark(self, rows: Rows, column: int) -> tuple[str | None, bool]:
        """The column's decimal mark (None if in doubt), and whether it is certain."""
        if given := self._decimal or self._marks.get(column):
            return given, True
        if rows.comma_free or not (self._has_commas(rows) or "," in "".join(rows.columns[column])):
            return ".", False
        return decimal_mark(self._texts(rows, column), lambda: self._evidence(rows))

    def leaves_mark_open(self, rows: Rows) -> bool:
        """Whether more rows could change how these are read. Between semicolons, even 1.234 may be a thousand."""
        if self._decimal or not (self._has_commas(rows) or self.layout.delimiter == ";"):
            return False
        points, commas, *either = self._evidence(rows)
        return not points and not commas and any(either)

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
        header, (cells, labels) = header or self.headers[column], without_units(rows.columns[column])
        values, problems = parse_column(_in_doubt(cells) if rows.typed else cells, mark, strict)
        if rows.typed:
            if UNCALCULATED in cells:
                raise InputError(
                    f"{self.where(rows.lines[cells.index(UNCALCULATED)], column)}: the formula was never calculated;"
                    " open the workbook in a spreadsheet and save it first"
                )
            stored, unreadable = _stored(cells)
            values, problems = np.fmax(values, stored), problems | unreadable
        if header.name_at_point == "q":  # a phase is REFPROP's way to say that there is none
            problems = {row: why for row, why in problems.items() if cells[row].strip().lower() not in PHASE_WORDS}
        for label, own in labels.items():
            if factor := cell_factor(header, label):
                values[own] /= factor
            else:
                values[own], wanted = np.nan, header.unit.label if header.unit else ""
                why = "is not a number" + (f" in the column's unit, {wanted}" if wanted else "")
                problems |= {row: f"{rows.columns[column][row][:40]!r} {why}" for row in own}
        messages = {row: f"{self.where(rows.lines[row], column)}: {problem}" for row, problem in problems.items()}
        for row, problem in rows.malformed.items():
            values[row], messages[row] = np.nan, f"{self.name}, line {rows.lines[row]}: {problem}"
        return values, messages

    def copied_numbers(self, rows: Rows, column: int) -> Array:
        """Of any column, the cells that are just numbers: stored as such, or a quantity's. A code like 007 is not."""
        header, cells = self.headers[column], rows.columns[column]
        label = in_brackets(header.text.strip())
        values = _stored(cells)[0]
        if column in self._known or header.unit or (label and is_unit(label)):
            values = np.fmax(values, parse_column(self._texts(rows, column), self.mark(rows, column)[0], False)[0])
        values[[*rows.malformed, *chain(*without_units(cells)[1].values())]] = np.nan
        return np.where([bool(_MORE_THAN_A_DOUBLE.search(cell)) for cell in cells], np.nan, values)

    def printed(self, rows: Rows, column: int, which: Mask) -> list[str]:
        """Cells that hold numbers, as Python writes them but with their printed digits. The other rows' are empty."""
        mark = self.mark(rows, column)[0]
        return [
            canonical(cell.strip(), "." if isinstance(cell, Number) else mark) if wanted else ""
            for cell, wanted in zip(without_units(rows.columns[column])[0], which.tolist(), strict=True)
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
        return self.subset(rows, np.arange(len(rows.lines)) < end)

    def subset(self, rows: Rows, keep: Mask) -> Rows:
        """The other rows still tell of the decimal mark."""
        if keep.all():
            return rows
        if self._has_commas(rows):
            self._evidence(rows)
        places = {row: place for place, row in enumerate(keep.nonzero()[0].tolist())}
        plain = rows.columns.among(keep) if isinstance(rows.columns, PlainColumns) and places else None
        return rows._replace(
            columns=plain or [[cells[row] for row in places] for cells in rows.columns],
            lines=[rows.lines[row] for row in places],
            malformed={places[row]: problem for row, problem in rows.malformed.items() if row in places},
            left_out={places[row]: keys for row, keys in rows.left_out.items() if row in places},
        )


def filled_down(cells: list[str]) -> list[str]:
    last = ""
    return [last := cell if cell.strip() not in ("", '"', "〃") else last for cell in cells]


def _in_doubt(cells: list[str]) -> list[str]:
    return ["" if isinstance(cell, Number) else cell for cell in cells]


def _stored(cells: list[str]) -> tuple[Array, dict[int, str]]:
    """The cells that their file stores as numbers, and what is wrong with any."""
    return parse_column([cell if isinstance(cell, Number) else "" for cell in cells], ".", False)
