"""A file's records before they are split into cells."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from itertools import chain
from typing import NamedTuple

MAX_LINE = 1 << 20  # characters
_CELL_LINES = 100  # the most lines that one quoted cell may span


class Number(str):
    """A cell that its file stores as a number, so that its point is a decimal point whatever the other cells show."""

    __slots__ = ()


UNCALCULATED = "(uncalculated formula)"


class Cells(str):
    """A record of a workbook or of JSON, which comes already split. As text it is its cells joined by commas."""

    cells: list[str]
    left_out: Sequence[str] = ()  # the keys of JSON that have a value here, but came too late to get a column

    @staticmethod
    def of(cells: list[str]) -> Cells:
        record = Cells(",".join(cells))
        record.cells = cells
        return record


class Chunk(NamedTuple):
    """Whole records, and the line on which each starts. An empty one marks a pause of the input."""

    records: list[str]
    lines: Sequence[int]
    typed: bool = False  # it may hold Cells

    def part(self, start: int, end: int | None = None) -> Chunk:
        return Chunk(self.records[start:end], self.lines[start:end], self.typed)

    @staticmethod
    def joined(chunks: Sequence[Chunk]) -> Chunk:
        if len(chunks) == 1:
            return chunks[0]
        records = [record for chunk in chunks for record in chunk.records]
        return Chunk(records, [line for chunk in chunks for line in chunk.lines], any(c.typed for c in chunks))


PAUSE = Chunk([], [])


def records(batches: Iterable[list[str]]) -> Iterator[Chunk]:
    """Join the lines of quoted cells that span several. A quote that never closes is an ordinary character."""
    number, held = 1, list[str]()
    for batch in chain(batches, [None]):
        if batch == []:
            yield PAUSE
            continue
        lines, held = held + (batch or []), []
        if '"' not in "".join(lines):
            chunk = Chunk(lines, range(number, number + len(lines)))
        else:
            whole, starts, k = [], [], 0
            while k < len(lines):
                if (end := _record_end(lines, k, batch is not None)) is None:
                    held = lines[k:]
                    break
                whole.append("\n".join(lines[k:end]))
                starts.append(number + k)
                k = end
            chunk = Chunk(whole, starts)
        number += len(lines) - len(held)
        if chunk.records:
            yield chunk


def _record_end(lines: list[str], start: int, more: bool) -> int | None:
    """None if lines yet to come may close its quote."""
    if lines[start].count('"') % 2 and _opens_cell(lines[start]):
        reach = range(start + 1, min(start + _CELL_LINES, len(lines)))
        close = next((k for k in reach if lines[k].count('"') % 2), None)
        if close is None and more and start + _CELL_LINES > len(lines):
            return None
        if close and _opens_cell(lines[close][::-1].lstrip(), reverse=True):
            return close + 1
    return start + 1


def _opens_cell(line: str, reverse: bool = False) -> bool:
    """Whether the line's last quote that is not doubled stands at the start of a cell."""
    before = line.replace('""', "\0\0" if not reverse else "").rpartition('"')[0].rstrip(" \0" if not reverse else " ")
    return not before or before[-1] in ",;\t|"
