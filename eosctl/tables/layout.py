"""Find a table in the first lines of a file: its delimiter, its header and where its rows start."""

from __future__ import annotations

import csv
import re
from typing import NamedTuple

from eosctl.errors import InputError
from eosctl.tables.arguments import split_list
from eosctl.tables.headers import Header, numeric_columns, parse_header, unit_text
from eosctl.tables.numbers import MISSING, is_number

MAX_COLUMNS = 2000
SEARCH_LINES = 500
WIDE_GAP, GAP = "  ", " "  # columns set apart by two spaces or more, and by any
_DELIMITERS = ("\t", ";", ",", "|", WIDE_GAP, GAP)
_COMMENT = re.compile(r"\s*(?:#+|//|%|!)")
_TOKENS = {
    WIDE_GAP: r'"(?:[^"]|"")*"(?!\S)|[^ \t]+(?: [^ \t]+)*',
    # A value keeps its uncertainty, and a name keeps its unit.
    GAP: r'"(?:[^"]|"")*"(?!\S)|'
    r"(?:\[[^\]]*\]|\((?:[^()]|\([^()]*\))*\)|[ \t]*[±×][ \t]*|[ \t]+/[ \t]+|[ \t](?=[\[(])|[^ \t])+",
}


class Layout(NamedTuple):
    delimiter: str
    headers: list[Header]
    header_line: int  # counted from 1; 0 where the file has none
    start: int  # the number of lines before the rows
    repeats: tuple[list[str], ...]  # the header's own rows, which joined files repeat
    spans: list[tuple[int, int]]  # of a full row's cells, where columns are aligned with spaces


def token_spans(line: str, delimiter: str) -> list[tuple[int, int]]:
    return [match.span() for match in re.finditer(_TOKENS[delimiter], line)]


def split(line: str, delimiter: str) -> list[str]:
    if delimiter in _TOKENS:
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


def is_blank(line: str) -> bool:
    """Nothing, separators alone, a rule under a header, or the fence of a table pasted from Markdown."""
    return not line.strip(' \t,;|"\xa0') or bool(
        re.fullmatch(r"[\s|+:]*[-=_─━]{3}[-=_─━\s|+:]*|\|[-:| ]*--[-:| ]*|```\w*", line)
    )


def is_comment(line: str) -> bool:
    return bool(_COMMENT.match(line)) and not re.match(r"#(N/A|VALUE|DIV|NUM|REF|NAME|NULL|##)", line)


def _trimmed(cells: list[str]) -> list[str]:
    while cells and not cells[-1].strip():
        cells = cells[:-1]
    return cells


def _with_units(names: list[str], units: list[str]) -> list[Header] | None:
    """The headers joined to a row of units, if that is what the row is."""
    if any(is_number(cell) and cell.strip() != "1" for cell in units) or len(units) > len(names):
        return None
    units = [unit_text(cell) for cell in units] + [""] * (len(names) - len(units))
    plain = [parse_header(name) for name in names]
    joined = [
        parse_header(f"{name.strip()} [{unit}]") if unit not in MISSING else old
        for name, unit, old in zip(names, units, plain, strict=True)
    ]
    named = any(new.unit and new.unit.label for new, old in zip(joined, plain, strict=True) if new is not old)
    return joined if named or set(units) <= {"", "-", "–"} else None


def _candidate(lines: list[str], at: int, delimiter: str) -> tuple[tuple[int, ...], Layout] | None:
    """How well line `at` serves as the header, and the layout that follows."""
    names = _trimmed(
        split(_COMMENT.sub("", lines[at], 1) if re.match(r"\s*(#|//|%|!)+\s*\w", lines[at]) else lines[at], delimiter)
    )
    if len(names) > MAX_COLUMNS:
        raise InputError(f"line {at + 1}: more than {MAX_COLUMNS:,} columns, the limit")
    headers, start, repeats = [parse_header(name) for name in names], at + 1, [names]
    if not any(header.quantity or header.aside for header in headers):
        return None
    below = [k for k in range(at + 1, min(at + 50, len(lines))) if not is_blank(lines[k])]
    if below:
        units = _trimmed(
            split(
                _COMMENT.sub("", lines[below[0]], 1) if lines[below[0]].startswith("#") else lines[below[0]], delimiter
            )
        )
        if delimiter in _TOKENS and len(units) < len(names):
            units = aligned(lines[below[0]], delimiter, token_spans(lines[at], delimiter)) or []
        if units and (joined := _with_units(names, units)):
            headers, start, repeats, below = joined, below[0] + 1, [names, units], below[1:]
    known = numeric_columns(headers)
    rows = [(k, split(lines[k], delimiter)) for k in below]
    numeric = [sum(k < len(row) and is_number(row[k]) for k in known) for _, row in rows]
    counted = [(count, row) for count, (k, row) in zip(numeric, rows, strict=True) if count or not is_comment(lines[k])]
    distance = next((k for k, (count, _) in enumerate(counted) if count), len(counted) + 50 * bool(counted))
    fitting = sum(len(_trimmed(row)) == len(names) for _, row in counted)
    full = next((k for k, row in rows if len(row) == len(names)), at)
    spans = token_spans(lines[full], delimiter) if delimiter in _TOKENS else []
    supported = 2 * sum(count > 0 for count, _ in counted) >= max(len(counted), 1)
    clean = [k for k in known if not headers[k].problem]
    hits = sum(k < len(row) and is_number(row[k]) for _, row in counted for k in clean)
    score = (supported, -distance, hits, fitting, len(clean), len(known))
    return score, Layout(delimiter, headers, at + 1, start, tuple(repeats), spans)


def aligned(line: str, delimiter: str, spans: list[tuple[int, int]]) -> list[str] | None:
    """The cells of a short row, placed under the columns that they overlap; None if that does not settle it."""
    cells = [""] * len(spans)
    for (start, end), cell in zip(token_spans(line, delimiter), split(line, delimiter), strict=True):
        under = [k for k, (left, right) in enumerate(spans) if start < right and left < end]
        if len(under) != 1 or cells[under[0]]:
            return None
        cells[under[0]] = cell
    return cells


def find_layout(lines: list[str], delimiter: str | None, columns: str | None) -> Layout:
    skipped = 0
    if lines and (declared := re.fullmatch(r'"?sep=(.)"?[,;\t]*', lines[0], re.IGNORECASE)):
        delimiter, lines, skipped = delimiter or declared[1], ["", *lines[1:]], 1
    delimiters = _DELIMITERS if not delimiter else (WIDE_GAP, GAP) if delimiter == GAP else (delimiter,)
    filled = [k for k in range(skipped, min(len(lines), SEARCH_LINES)) if not is_blank(lines[k])]
    if not filled:
        raise InputError("it is empty")
    if columns:
        return _given_layout(lines, filled, delimiters, [parse_header(name) for name in split_list(columns)])
    best = None
    for at in filled:
        found = [candidate for each in delimiters if (candidate := _candidate(lines, at, each))]
        best = max([*([best] if best else []), *found], key=lambda candidate: candidate[0], default=None)
        if best and best[0][:2] == (True, 0):  # numbers follow at once: nothing further down is the header
            break
    if not best:
        first = next((k for k in filled if not is_comment(lines[k])), filled[0])
        raise InputError(
            f"no header names a quantity (line {first + 1} is {lines[first][:60]!r}); add one such as"
            " 'T [K],p [MPa]', or name the columns with --columns"
        )
    return best[1]


def _given_layout(lines: list[str], filled: list[int], delimiters: tuple[str, ...], headers: list[Header]) -> Layout:
    """The rows start at the first line that has numbers under the named quantities. Any header above is replaced."""
    known = numeric_columns(headers)
    if not known:
        raise InputError("--columns names no quantity")

    def fits(at: int, delimiter: str) -> bool:
        row = _trimmed(split(lines[at], delimiter))
        return known[-1] < len(row) <= len(headers) and any(is_number(row[k]) for k in known)

    rows = [k for k in filled if not is_comment(lines[k])]
    delimiter = max(delimiters, key=lambda each: sum(fits(at, each) for at in rows[:100]))
    if (first := next((at for at in rows if fits(at, delimiter)), None)) is None:
        raise InputError(f"no line has numbers in the {len(headers)} columns that --columns names")
    # A bad first row is a row all the same: only lines without a number can be titles.
    start = next(at for at in rows if at == first or any(map(is_number, split(lines[at], delimiter))))
    return Layout(
        delimiter, headers, 0, start, (), token_spans(lines[first], delimiter) if delimiter in _TOKENS else []
    )
