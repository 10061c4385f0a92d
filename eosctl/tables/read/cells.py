"""From a record to its cells."""

from __future__ import annotations

import csv
import re

from eosctl.tables.read.records import Cells

# Columns set apart by two spaces or more; by any; and by any but the one between a date and its time.
WIDE_GAP, GAP, STAMPED = "  ", " ", "   "
_QUOTED = r'"(?:[^"]|"")*"(?!\S)'
# A value keeps its uncertainty, and a name keeps its unit.
_WORD = r"(?:\[[^\]]*\]|\((?:[^()]|\([^()]*\))*\)|[ \t]*[±×][ \t]*|[ \t]+/[ \t]+|[ \t](?=[\[(])|[^ \t])+"
SPACED = {
    WIDE_GAP: rf"{_QUOTED}|[^ \t]+(?: [^ \t]+)*",
    GAP: rf"{_QUOTED}|{_WORD}",
    STAMPED: rf"{_QUOTED}|\d+[-/.]\w+[-/.]\d+ \d+:[\d:.,]+(?: [AP]M)?|{_WORD}",
}
_COMMENT = re.compile(r"\s*(?:#+|//|%|!)")


def token_spans(line: str, delimiter: str) -> list[tuple[int, int]]:
    return [match.span() for match in re.finditer(SPACED[delimiter], line)]


def split(line: str, delimiter: str) -> list[str]:
    if isinstance(line, Cells):
        return line.cells
    if delimiter in SPACED:
        cells = [line[start:end] for start, end in token_spans(line, delimiter)]
        return [
            cell[1:-1].replace('""', '"') if len(cell) > 1 and cell[0] == cell[-1] == '"' else cell for cell in cells
        ]
    if '"' in line:
        try:
            spaced = f'{delimiter} "' in line or line.startswith(' "')
            return next(csv.reader([line], delimiter=delimiter, strict=not spaced, skipinitialspace=spaced))
        except csv.Error:
            pass  # a stray quote is part of its cell
    return line.split(delimiter)


def aligned(line: str, delimiter: str, spans: list[tuple[int, int]]) -> list[str] | None:
    """The cells of a short row, placed under the columns that they overlap; None if that does not settle it."""
    if isinstance(line, Cells):
        return line.cells
    cells = [""] * len(spans)
    for (start, end), cell in zip(token_spans(line, delimiter), split(line, delimiter), strict=True):
        under = [k for k, (left, right) in enumerate(spans) if start < right and left < end]
        if len(under) != 1 or cells[under[0]]:
            return None
        cells[under[0]] = cell
    return cells


def trimmed(cells: list[str]) -> list[str]:
    return cells[: max((k + 1 for k, cell in enumerate(cells) if cell.strip()), default=0)]


def is_blank(line: str) -> bool:
    """Nothing, separators alone, Ctrl-Z, a rule under a header, or the fence of a table pasted from Markdown."""
    return not line.strip(' \t,;|"\xa0\x1a') or bool(
        re.fullmatch(r"[\s|+:]*[-=_─━]{3}[-=_─━\s|+:]*|\|[-:| ]*--[-:| ]*|```\w*", line)
    )


def is_comment(line: str) -> bool:
    return bool(_COMMENT.match(line)) and not re.match(r"#(N/A|VALUE|DIV|NUM|REF|NAME|NULL|##)", line)


def uncommented(line: str) -> str:
    """A header may stand in a comment."""
    if isinstance(line, Cells):
        return Cells.of([_COMMENT.sub("", line.cells[0], 1), *line.cells[1:]])
    return _COMMENT.sub("", line, 1)
