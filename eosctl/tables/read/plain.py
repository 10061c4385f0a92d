"""A block with no quotes in which every line is a full row. Only the columns that are asked for are taken out."""

from __future__ import annotations

import re
from collections.abc import Sequence
from typing import Any

import numpy as np

from eosctl.arrays import Array, Mask
from eosctl.tables.numbers import plain_numbers
from eosctl.tables.spans import Spans, interleaved


class PlainColumns(Sequence[list[str]]):
    def __init__(self, text: bytes, delimiter: bytes, cells: Spans, width: int) -> None:
        self.text, self._delimiter, self._cells, self._width = text, delimiter, cells, width
        self._columns: dict[int, list[str]] = {}

    @staticmethod
    def of(records: list[str], delimiter: str, width: int) -> PlainColumns | None:
        text = ("\n".join(records) + "\n").encode("utf-8", "replace")
        if not records or not delimiter.isascii() or b'"' in text:
            return None
        data = np.frombuffer(text, np.uint8)
        ends = ((data == ord(delimiter)) | (data == ord("\n"))).nonzero()[0]
        if ends.size != len(records) * width or (data[ends[width - 1 :: width]] != ord("\n")).any():
            return None
        return PlainColumns(text, delimiter.encode(), Spans.ending_at(data, ends), width)

    def __len__(self) -> int:
        return self._width

    def among(self, keep: Mask) -> PlainColumns:
        cells = self._cells.among(keep.repeat(self._width).nonzero()[0])
        return PlainColumns(self.text, self._delimiter, cells, self._width)

    def _spans(self, column: int) -> Spans:
        return self._cells.among(slice(range(self._width)[column], None, self._width))

    def __getitem__(self, column: Any) -> Any:
        if column not in self._columns:
            self._columns[column] = interleaved([self._spans(column), b"\n"])[:-1].decode().split("\n")
        return self._columns[column]

    def all_numeric(self, column: int) -> bool:
        """Whether every cell is made of a number's characters."""
        text = interleaved([b"\n", self._spans(column)])
        if text.translate(None, b"0123456789.,eE+- \n") or b"---" in text:
            return False
        return all(map(str.strip, self[column])) if b" " in text else bool(self._spans(column).lengths.all())

    def may_have_comments(self) -> bool:
        first = interleaved([b"\n", self._spans(0)])
        return any(mark in first for mark in b"#/%!") and bool(re.search(r"\n\s*(#|//|%|!)", first.decode()))

    def numbers(self, column: int, decimal: str | None) -> Array | None:
        """NaN for an empty cell; None if any other needs a closer look."""
        cells = self._spans(column)
        values, filled = np.full(cells.starts.size, np.nan), cells.lengths.nonzero()[0]
        numbers = plain_numbers(interleaved([cells.among(filled), b"\n"])[:-1], decimal, filled.size)
        if numbers is None:
            return None
        values[filled] = numbers
        return values

    def records(self, separator: str) -> Spans | None:
        """The rows with another separator; None if a cell holds it."""
        rows = self._spans(0).through(self._spans(-1))
        if (new := separator.encode()) == self._delimiter:
            return rows
        if new in self.text:
            return None
        return rows._replace(data=np.frombuffer(self.text.replace(self._delimiter, new), np.uint8))
