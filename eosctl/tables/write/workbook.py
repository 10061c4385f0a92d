"""A table as an .xlsx workbook. Numbers keep all their digits, and text is never a formula."""

import io
import math
import re
from collections.abc import Iterator, Sequence
from typing import Any

import openpyxl
from openpyxl.cell import WriteOnlyCell
from openpyxl.utils import get_column_letter

from eosctl.tables.write.columns import Column

_WIDTH, _WIDEST = 12, 40  # of a column, in characters: a number fits the first, and a header may take the second


def _text(sheet: Any, text: str) -> object:
    text = re.sub("_(?=x[0-9A-Fa-f]{4}_)", "_x005F_", text)  # or it would be read as an escape
    cell = WriteOnlyCell(sheet, re.sub(r"[\x00-\x08\x0b-\x1f\ud800-\udfff\ufffe\uffff]", "\ufffd", text))
    cell.data_type = "s"
    return cell


def _shown_as(sheet: Any, value: float, text: str) -> object:
    """With the format that shows it as this text."""
    mantissa, _, exponent = text.partition("e")
    cell, decimals = WriteOnlyCell(sheet, value), len(mantissa.partition(".")[2])
    cell.number_format = f"0.{'0' * decimals}".rstrip(".") + ("E+00" if exponent else "")
    return cell


def _cells(sheet: Any, column: Column, digits: int | None) -> Iterator[object]:
    numbers, is_text = (column.parsed or column).values, isinstance(column.values, list)
    rounded = bool(digits) and not is_text and not column.exact
    texts = column.cells(digits) if is_text or rounded else [column.empty] * len(numbers)
    for number, text in zip(numbers, texts, strict=True):
        if isinstance(number, str) or not math.isfinite(number):
            yield _text(sheet, text) if text or is_text else None
        else:
            yield _shown_as(sheet, number, text) if rounded else number


def workbook(columns: Sequence[Column], digits: int | None) -> bytes:
    book = openpyxl.Workbook(write_only=True)
    sheet = book.create_sheet("eosctl")
    for k, column in enumerate(columns, 1):
        width = max(_WIDTH, (digits or 0) + len("-.E+00"), min(len(column.header), _WIDEST))
        sheet.column_dimensions[get_column_letter(k)].width = width + 1
    sheet.append([_text(sheet, column.header) for column in columns])
    for row in zip(*(_cells(sheet, column, digits) for column in columns), strict=True):
        sheet.append(row)
    book.save(data := io.BytesIO())
    return data.getvalue()
