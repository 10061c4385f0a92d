"""Tables for a terminal. A number is never cut: a table that is too wide continues below."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING, NamedTuple

from eosctl.tables.write.columns import Column, Report

if TYPE_CHECKING:
    from rich.console import RenderableType

_GAP = 2
_RICH_CELLS = 6000  # rich draws about this many in a second
_STYLES = {
    "pass": "green",
    "FAIL": "bold red",
} | dict.fromkeys(("warning", "extrapolated", "not met"), "yellow")


def printable(text: str) -> str:
    """On one line, with nothing that a terminal would act on."""
    return (
        text if text.isprintable() else re.sub(r"[\x00-\x1f\x7f-\x9f\ud800-\udfff]", "\ufffd", " ".join(text.split()))
    )


def _on_decimal_point(cells: list[str]) -> list[str]:
    """All of one width, since rich drops the spaces at the end of a cell that it sets to the right."""
    tails = [len(cell) - len(re.split("[.e]", cell)[0]) for cell in cells]
    longest = max(tails, default=0)
    cells = [cell + " " * (longest - tail) for cell, tail in zip(cells, tails, strict=True)]
    width = max(map(len, cells), default=0)
    return [cell.rjust(width) for cell in cells]


class _Shown(NamedTuple):
    """A column as text."""

    head: list[str]  # its name, its unit and a rule
    cells: list[str]
    width: int
    numeric: bool


def _shown(column: Column, digits: int | None) -> _Shown:
    from rich.cells import cell_len

    head, cells = [printable(column.name), column.unit], list(map(printable, column.cells(digits)))
    if numeric := not isinstance(column.values, list) or bool(column.parsed):
        cells = _on_decimal_point(cells)
    width = max(map(cell_len, {*head, *cells}))
    if numeric:
        head, cells = ([text.rjust(width) for text in texts] for texts in (head, cells))
    return _Shown(head, cells, width, numeric)


def _span(columns: Sequence[_Shown]) -> int:
    return sum(column.width + _GAP for column in columns) - _GAP


class Terminal(NamedTuple):
    """Each method gives lines of text, with their ends."""

    width: int
    color: bool

    def _styled(self, text: str, style: str) -> str:
        if not self.color or not text.strip():
            return text
        from rich.style import Style

        return Style.parse(style).render(text)

    def drawn(self, table: RenderableType, width: int = 0) -> str:
        """Wider than the terminal if `width` asks for it."""
        import io

        from rich.console import Console

        file = io.StringIO()
        console = Console(
            file=file,
            width=max(width, self.width),
            height=1,  # or rich would ask the real terminal for both
            color_system="standard" if self.color else None,
            legacy_windows=False,
        )
        console.print(table)
        return re.sub(r"(?m) +$", "", file.getvalue())

    def paragraph(self, text: str, style: str) -> str:
        lines = [printable(text)]
        if len(lines[0]) > self.width:
            import textwrap

            lines = textwrap.wrap(lines[0], self.width, break_long_words=False, break_on_hyphens=False)
        return "".join(self._styled(line, style) + "\n" for line in lines)

    def table(self, columns: Sequence[Column], report: Report, digits: int | None) -> str:
        pieces = [self.paragraph(report.title, "bold")] if report.title else []
        if report.vertical and len(columns[0].values) == 1:
            pieces.append(self._list(columns, digits))
        else:
            shown = [_shown(column, digits) for column in columns]
            draw = self._rich if len(shown) * len(shown[0].cells) <= _RICH_CELLS else self._tabulate
            pieces += (self._in_sections(draw(part), report.sections) for part in self._parts(shown, report.keys))
        if report.footnotes:
            pieces.append("".join(self.paragraph(note, "dim") for note in report.footnotes))
        return "\n".join(pieces)

    def _in_sections(self, table: str, sections: Sequence[str]) -> str:
        lines = table.splitlines(keepends=True)
        for k in reversed(range(len(sections))):
            if sections[k] and (not k or sections[k] != sections[k - 1]):
                lines[k - len(sections)] = self.paragraph(sections[k], "italic") + lines[k - len(sections)]
        return "".join(lines)

    def _list(self, columns: Sequence[Column], digits: int | None) -> str:
        """One state. It holds no text of the user's, and loading rich's tables would slow a lookup by a quarter."""
        numbers = iter(_on_decimal_point([c.cells(digits)[0] for c in columns if not isinstance(c.values, list)]))
        cells = [column.cells(None)[0] if isinstance(column.values, list) else next(numbers) for column in columns]
        labels, names = max(len(c.description) for c in columns), max(len(c.name) for c in columns)
        values, lines = max(map(len, cells)), []
        for column, cell in zip(columns, cells, strict=True):
            value = cell.ljust(values) if isinstance(column.values, list) else cell.rjust(values)
            parts = self._styled(column.name.ljust(names), "cyan"), self._styled(value, "bold")
            unit = self._styled(column.unit, "dim") if cell.strip() else ""
            lines.append("  ".join([column.description.ljust(labels), *parts, unit]).rstrip() + "\n")
        return "".join(lines)

    def _parts(self, columns: list[_Shown], keys: int) -> Iterator[list[_Shown]]:
        """Sentences in a last column wrap; everything else moves to a further part, which repeats the keys."""
        *others, last = columns
        room = self.width - _span(others) - _GAP
        if not last.numeric and any(" " in cell for cell in last.cells) and room > 22:
            columns = [*others, last._replace(width=min(last.width, room))]
        repeated = others[:keys] if _span(others[:keys]) < 0.7 * self.width else []
        part = list(repeated)
        for column in columns[len(repeated) :]:
            if len(part) > len(repeated) and _span([*part, column]) > self.width:
                yield part
                part = list(repeated)
            part.append(column)
        yield part

    def _rich(self, columns: list[_Shown]) -> str:
        from rich.table import Table
        from rich.text import Text

        # The gaps are part of the widths, since the versions of rich differ on whether its padding is.
        table, gaps = Table(box=None, padding=0, header_style=""), [_GAP] * (len(columns) - 1) + [0]
        units = any(column.head[1].strip() for column in columns)
        for ((name, unit), _, width, _), gap in zip(columns, gaps, strict=True):
            rest = "\n".join(["", unit, "─" * width] if units else ["", "─" * width])
            table.add_column(Text.assemble((name, "bold"), (rest, "dim")), width=width + gap, overflow="fold")
        for row in zip(*(column.cells for column in columns), strict=True):
            table.add_row(*(Text(cell, _STYLES.get(cell, "")) for cell in row))  # as Text, brackets are no markup
        return self.drawn(table, _span(columns))

    def _tabulate(self, columns: list[_Shown]) -> str:
        from tabulate import tabulate

        rows = zip(*([*column.head, "─" * column.width, *column.cells] for column in columns), strict=True)
        text = tabulate(rows, tablefmt="plain", disable_numparse=True, preserve_whitespace=True)
        return text.replace("\n\n", "\n", 1) + "\n"  # the row of units may be empty
