"""Find a table in the first lines of a file: its delimiter, its header and where its rows start."""

from __future__ import annotations

import re
from collections.abc import Collection, Sequence
from typing import NamedTuple

from eosctl.errors import InputError
from eosctl.tables.arguments import split_list
from eosctl.tables.fractions import unit_in
from eosctl.tables.headers import Header, in_brackets, numeric_columns, parse_header, spellings, split_brackets
from eosctl.tables.numbers import has_number
from eosctl.tables.read.cells import (
    GAP,
    SPACED,
    aligned,
    is_blank,
    is_comment,
    split,
    token_spans,
    trimmed,
    uncommented,
)
from eosctl.tables.read.context import read_loosely, with_only_state
from eosctl.tables.read.records import Cells
from eosctl.tables.read.stacked import Wanted, stack
from eosctl.tables.units import is_unit

MAX_COLUMNS = 2000
SEARCH_LINES = 500
SAMPLE_LINES = 50  # below a header, to judge it by
_MARKS = ("\t", ";", ",", "|")


class Layout(NamedTuple):
    delimiter: str
    headers: list[Header]
    known: list[int]  # the columns that should hold numbers
    header_line: int  # counted from 1; 0 where the file has none
    start: int  # the number of lines before the rows
    repeats: tuple[list[str], ...]  # the header's own rows, which joined files repeat
    spans: list[tuple[int, int]]  # of a full row's cells, where columns are aligned with spaces
    certain: bool = True  # no line further down can be the header
    turned: Sequence[int] = ()  # if its columns are the file's lines, their numbers; its lines are then the columns


class _Merit(NamedTuple):
    """How well a line serves as the header; the first field counts most."""

    supported: bool  # most rows below have a number where it names a quantity
    nearness: int  # minus the number of rows before the first of those
    numbers: int
    rows_of_its_width: int
    clear_names: int
    names: int


def _header_rows(lines: list[str], at: int, near: list[int], delimiter: str) -> list[list[str]]:
    """The cells of the lines `near` the header, up to the first whose cells cannot be placed in its columns."""
    spans = token_spans(lines[at], delimiter) if delimiter in SPACED else []
    rows = []
    for k in near:
        line = uncommented(lines[k]) if lines[k].startswith("#") and k > at else lines[k]
        row: list[str] | None = trimmed(split(line, delimiter))
        if spans and len(row or ()) != len(spans):
            row = aligned(lines[k], delimiter, spans)
        if row is None or (is_comment(lines[k]) and k != near[0]) or (k < at and is_comment(lines[k])):
            break
        rows.append(row)
    return rows


def _names_something(names: list[str], wanted: Wanted) -> bool:
    named = [name.strip() for name in names if (h := parse_header(name)).quantity or h.aside or wanted(name)]
    # C among other units is the Celsius of a row of units, and no virial coefficient.
    return bool(named) and not (set(named) == {"C"} and any(is_unit(name) for name in names if name.strip() != "C"))


def _known(headers: list[Header], wanted: Wanted) -> list[int]:
    return sorted({*numeric_columns(headers), *(k for k, header in enumerate(headers) if wanted(header.text))})


def _loose(headers: list[Header]) -> list[Header]:
    headers = read_loosely(headers)
    return headers if numeric_columns(headers) else with_only_state(headers)


def _candidate(
    lines: list[str], at: int, delimiter: str, wanted: Wanted, loosely: bool
) -> tuple[_Merit, Layout] | None:
    line = uncommented(lines[at]) if re.match(r"\s*(#|//|%|!)+\s*\w", lines[at]) else lines[at]
    names = trimmed(split(line, delimiter))
    if len(names) > MAX_COLUMNS:
        raise InputError(f"line {at + 1}: more than {MAX_COLUMNS:,} columns, the limit")
    if not (numeric_columns(_loose(list(map(parse_header, names)))) if loosely else _names_something(names, wanted)):
        return None
    below = [k for k in range(at + 1, min(at + SAMPLE_LINES, len(lines))) if not is_blank(lines[k])]
    above = [k for k in (at - 1, at - 2) if k >= 0 and not any(map(is_blank, lines[k:at]))]
    upper, lower = (_header_rows(lines, at, near, delimiter) for near in (above, below[:3]))
    headers, up, down = stack(upper, names, lower, wanted)
    headers = _loose(headers) if loosely else headers
    start, below = (below[down - 1] if down else at) + 1, below[down:]
    known = _known(headers, wanted)
    rows = [(k, split(lines[k], delimiter)) for k in below]
    numeric = [sum(k < len(row) and has_number(row[k]) for k in known) for _, row in rows]
    counted = [(count, row) for count, (k, row) in zip(numeric, rows, strict=True) if count or not is_comment(lines[k])]
    clear = [k for k in known if not headers[k].problem]
    merit = _Merit(
        2 * sum(count > 0 for count, _ in counted) >= max(len(counted), 1),
        -next((k for k, (count, _) in enumerate(counted) if count), len(counted) + (SAMPLE_LINES if counted else 0)),
        sum(k < len(row) and has_number(row[k]) for _, row in counted for k in clear),
        sum(len(trimmed(row)) == len(headers) for _, row in counted),
        len(clear),
        len(known),
    )
    spaced = delimiter in SPACED
    if spaced and not merit.supported and below and any(m in line and m in lines[below[-1]] for m in _MARKS):
        return None  # words of a header that has another delimiter
    if spaced and line.count("\t") > 1 and {lines[k].count("\t") for k in below} == {line.count("\t")}:
        return None  # the tabs keep the places of empty cells, as of the one above an index
    if is_comment(lines[at]) and counted and all(len(trimmed(row)) > len(headers) for _, row in counted):
        return None  # a remark on one of the columns
    full = next((k for k, row in rows if len(row) == len(headers)), at)
    # One name over one number may be a logger's setting, unless every row is like it.
    certain = merit[:2] == (True, 0) and (len(known) > 1 or merit.rows_of_its_width == len(counted))
    repeats = (*upper[:up], names, *lower[:down])
    spans = token_spans(lines[full], delimiter) if spaced else []
    return merit, Layout(delimiter, headers, known, at + 1, start, repeats, spans, certain)


def _best_layout(
    lines: list[str], filled: list[int], delimiters: tuple[str, ...], wanted: Wanted, loosely: bool
) -> Layout | None:
    best = None
    for at in filled:
        possible = (",",) if isinstance(lines[at], Cells) else delimiters
        found = [candidate for each in possible if (candidate := _candidate(lines, at, each, wanted, loosely))]
        best = max([*([best] if best else []), *found], key=lambda candidate: candidate[0], default=None)
        if best and best[1].certain:
            break
    return best[1] if best and (best[0].supported or not loosely) else None


def delimiters_for(given: str | None) -> tuple[str, ...]:
    """Those to try."""
    return (*_MARKS, *SPACED) if not given else tuple(SPACED) if given == GAP else (given,)


def find_layout(
    lines: list[str],
    delimiter: str | None,
    columns: str | None,
    named: Collection[str] = (),
    more: Wanted | None = None,
) -> Layout:
    """`named` are headers that the user has named, which need not be recognised; `more` tells other wanted ones."""
    if lines and (declared := re.fullmatch(r'"?sep=(.)"?[,;\t]*', lines[0], re.IGNORECASE)):
        delimiter, lines = delimiter or declared[1], ["", *lines[1:]]
    delimiters = delimiters_for(delimiter)
    filled = [k for k in range(min(len(lines), SEARCH_LINES)) if not is_blank(lines[k])]
    if not filled:
        raise InputError("it is empty")
    names = {spelling for name in named for spelling in spellings(name)}

    def wanted(text: str) -> bool:
        return (bool(names) and not names.isdisjoint(spellings(text))) or bool(more and more(text))

    if columns and all("=" in item for item in split_list(columns)):
        return _renamed(find_layout(lines, delimiter, None, named, more), split_list(columns), wanted)
    if columns:
        return _given_layout(lines, filled, delimiters, [parse_header(name) for name in split_list(columns)], wanted)
    layout = _best_layout(lines, filled, delimiters, wanted, loosely=False)
    if not named and not (layout and any(not layout.headers[k].problem for k in layout.known)):
        layout = _best_layout(lines, filled, delimiters, wanted, loosely=True) or layout
    if layout:
        return layout
    numbered = sorted(int(name[1:]) - 1 for name in names if re.fullmatch(r"#[1-9]\d*", name))
    if numbered and (layout := _numbered_layout(lines, filled, delimiter, numbered)):
        return layout
    shown = _likely_header(lines, filled)
    problem = f"no header is {' or '.join(map(repr, named))}" if named else "no header names a quantity"
    raise InputError(
        f"{problem} (line {shown + 1} is {lines[shown][:120]!r}); say which columns hold the state, as in"
        " --from 'T=HEADER[C],p=HEADER[bar]' or --point 'suction: T=HEADER, p=HEADER', or name them all with"
        " --columns 'id,T[K],p[MPa]'"
    )


def _kept_unit(text: str) -> str:
    """What stands in its brackets, but not in `Hexanes (C6+)`; or else a fraction's unit, as in `C6+ Mol%`."""
    label = in_brackets(text)
    return label if label and not re.match(r"(?i)c ?\d|\d+/\d", label) else unit_in(text)


def _renamed(layout: Layout, items: list[str], wanted: Wanted) -> Layout:
    """Each item is `OLD=NEW`. A header keeps its unit, unless the new name has one."""
    headers = list(layout.headers)
    for old, _, new in (map(str.strip, item.rpartition("=")) for item in items):
        found = [k for k, header in enumerate(layout.headers) if spellings(old) <= spellings(header.text)]
        if len(found) != 1 or not new:
            raise InputError(f"--columns {old}={new}: expected one of its headers, and a new name for that")
        unit = "" if split_brackets(new) or unit_in(new) else _kept_unit(headers[found[0]].text.strip())
        headers[found[0]] = parse_header(f"{new} [{unit}]" if unit else new)
    return layout._replace(headers=headers, known=sorted({*layout.known, *_known(headers, wanted)}))


def _mark(line: str) -> str:
    return next((mark for mark in _MARKS if mark in line), "," if isinstance(line, Cells) else GAP)


def _numbered_layout(lines: list[str], filled: list[int], delimiter: str | None, known: list[int]) -> Layout | None:
    """For columns that the user has named by number. They keep the header above them, if there is one."""
    delimiter = delimiter or _mark(lines[filled[-1]])
    rows = {at: split(lines[at], delimiter) for at in filled if not is_comment(lines[at])}
    first = next(
        (at for at, row in rows.items() if len(row) > known[-1] and any(has_number(row[k]) for k in known)), None
    )
    if first is None:
        return None
    width, above = len(rows[first]), max((at for at in rows if at < first), default=-1)
    spans = token_spans(lines[first], delimiter) if delimiter in SPACED else []
    if len(names := rows.get(above, [])) == width:
        return Layout(delimiter, list(map(parse_header, names)), known, above + 1, above + 1, (names,), spans)
    return Layout(delimiter, [Header(f"column {k + 1}") for k in range(width)], known, 0, first, (), spans)


def _likely_header(lines: list[str], filled: list[int]) -> int:
    """For a message: the first line with as many delimiters as the last one."""
    rows = [k for k in filled if not is_comment(lines[k])] or filled
    mark = _mark(lines[rows[-1]])
    return next(k for k in rows if lines[k].count(mark) >= lines[rows[-1]].count(mark))


def _given_layout(
    lines: list[str], filled: list[int], delimiters: tuple[str, ...], headers: list[Header], wanted: Wanted
) -> Layout:
    """The rows start at the first line that has numbers under the named quantities. Any header above is replaced."""
    known = _known(headers, wanted)
    if not known:
        raise InputError("--columns names no quantity")

    def fits(at: int, delimiter: str) -> bool:
        row = trimmed(split(lines[at], delimiter))
        return known[-1] < len(row) <= len(headers) and any(has_number(row[k]) for k in known)

    rows = [k for k in filled if not is_comment(lines[k])]
    delimiter = max(delimiters, key=lambda each: sum(fits(at, each) for at in rows[:100]))
    if (first := next((at for at in rows if fits(at, delimiter)), None)) is None:
        raise InputError(f"no line has numbers in the {len(headers)} columns that --columns names")
    # A bad first row is a row all the same: only lines without a number can be titles.
    start = next(at for at in rows if at == first or any(map(has_number, split(lines[at], delimiter))))
    spans = token_spans(lines[first], delimiter) if delimiter in SPACED else []
    return Layout(delimiter, headers, known, 0, start, (), spans)
