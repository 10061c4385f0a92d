"""The rows of an .xlsx workbook, as a spreadsheet shows them."""

from __future__ import annotations

import io
import re
import warnings
from collections.abc import Iterator
from decimal import Decimal
from itertools import islice, repeat
from typing import Any

from openpyxl.cell.text import Text
from openpyxl.reader.excel import ExcelReader
from openpyxl.xml.constants import SHARED_STRINGS, SHEET_MAIN_NS
from openpyxl.xml.functions import iterparse

from eosctl.errors import InputError
from eosctl.messages import Note
from eosctl.tables.read.records import UNCALCULATED, Cells, Chunk, Number

_BLOCK = 8000  # rows


class _Reader(ExcelReader):
    def read_strings(self) -> None:
        """With their escapes intact: openpyxl undoes one kind, which makes literal text look like the others."""
        self.shared_strings = []
        if part := self.package.find(SHARED_STRINGS):  # type: ignore[no-untyped-call]
            with self.archive.open(part.PartName[1:]) as source:
                for _, node in iterparse(source):
                    if node.tag == f"{{{SHEET_MAIN_NS}}}si":
                        self.shared_strings.append(Text.from_tree(node).content)  # type: ignore[union-attr]
                        node.clear()

    def has(self, part: str, pattern: bytes) -> bool:
        """Whether a part of the package matches, without holding all of it."""
        with self.archive.open(part) as source:
            tail = b""
            while data := source.read(1 << 20):
                if re.search(pattern, tail + data):
                    return True
                tail = data[-500:]
        return False


def _opened(data: bytes, results: bool) -> _Reader:
    reader = _Reader(io.BytesIO(data), read_only=True, data_only=results)
    reader.read()
    for sheet in reader.wb.worksheets:
        sheet.reset_dimensions()  # some writers state them wrongly, which cuts the table
    return reader


def workbook_rows(name: str, data: bytes, wanted: str | None, note: Note) -> Iterator[Chunk]:
    try:
        warnings.filterwarnings("ignore", module="openpyxl")
        reader = _opened(data, results=True)
        sheet = _pick(name, reader.wb.worksheets, wanted)
        part = sheet._worksheet_path  # noqa: SLF001 (openpyxl has no public name for it)
        if reader.has(part, rb'<(\w+:)?row [^>]*hidden="(1|true)"'):
            note(f"{name} has hidden rows, which are read like the others")
        formulas: Iterator[Any] = repeat(())
        if reader.has(part, rb"<(\w+:)?f[ >/]"):
            formulas = _opened(data, results=False).wb[sheet.title].iter_rows()
        # A program that cannot calculate stores 0 for each result, and asks the next one to do it.
        placeholders = reader.has(reader.parser.workbook_part_name, rb'fullCalcOnLoad="(1|true)"')
        rows, line = zip(sheet.iter_rows(), formulas, strict=False), 1
        while block := list(islice(rows, _BLOCK)):
            texts = [_record(row, written, placeholders) for row, written in block]
            if any(UNCALCULATED in text for text in texts):
                note(f"{name} has formulas that were never calculated; open it in a spreadsheet and save it")
            yield Chunk(texts, range(line, line := line + len(texts)), typed=True)
    except InputError:
        raise
    except Exception as error:  # openpyxl lets the errors of zipfile, the XML parser and its own through
        raise InputError(f"{name} is not a readable .xlsx workbook ({error})") from None


def _pick(name: str, sheets: list[Any], wanted: str | None) -> Any:
    titles = ", ".join(repr(sheet.title) for sheet in sheets)
    if wanted:
        named = [sheet for sheet in sheets if sheet.title.strip().lower() == wanted.strip().lower()]
        named += [sheet for number, sheet in enumerate(sheets, 1) if str(number) == wanted]
        if not named:
            raise InputError(f"{name} has no sheet {wanted!r}; it has {titles}")
        return named[0]

    def has_numbers(sheet: Any) -> bool:
        rows = sheet.iter_rows(max_row=200, values_only=True)
        return any(re.search(r"^\W*\d", str(value)) for row in rows for value in row)

    filled = [sheet for sheet in sheets if sheet.sheet_state == "visible" and has_numbers(sheet)]
    if len(filled) > 1:
        raise InputError(f"{name} has numbers on several sheets ({titles}); pick one with --sheet")
    return (filled or sheets)[0]


def _record(row: tuple[Any, ...], written: tuple[Any, ...], placeholders: bool) -> str:
    """`written` is the same row with formulas in place of their results."""
    cells = list(map(_shown, row))
    for k, (result, formula) in enumerate(zip(row, written, strict=False)):
        empty_text = result.data_type in ("s", "str")
        if formula.data_type == "f" and (
            (result.value is None and not empty_text) or (placeholders and result.value == 0)
        ):
            cells[k] = UNCALCULATED
    # A lone cell of text may be a whole line of CSV that was pasted in.
    return cells[0] if len(cells) == 1 and not isinstance(cells[0], Number) else Cells.of(cells)


def _shown(cell: Any) -> str:
    value = cell.value
    if value is None:
        return ""
    if isinstance(value, bool):
        return str(value).upper()
    if isinstance(value, int | float):
        return Number(_number(value, cell.number_format or ""))
    if isinstance(value, str):
        text = re.sub(r"_x([0-9A-Fa-f]{4})_", lambda match: chr(int(match[1], 16)), value)
        return text.replace("\r\n", "\n").replace("\r", "\n")
    return str(value).removesuffix(" 00:00:00")


def _number(value: float, number_format: str) -> str:
    """Zeros that the format shows are part of what was printed; digits that it hides are kept too."""
    code = re.sub(r'"[^"]*"|[\\_].', "", number_format).partition(";")[0]
    exact, sign = Decimal(repr(value)), ""
    if "%" in code:
        exact, sign, code = exact.scaleb(2), "%", code.replace("%", "").strip()
    if shown := re.fullmatch(r"(0+)(?:\.(0+))?", code):
        text = f"{exact:0{len(shown[0])}.{len(shown[2] or '')}f}"
        if Decimal(text) == exact:
            return text + sign
    return f"{exact:f}%" if sign else repr(value)
