"""Tables as a journal sets them: with sections, heads that span columns, symbols and notes."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from itertools import groupby
from typing import NamedTuple

import numpy as np

from eosctl.tables.write.columns import Column, Report
from eosctl.tables.write.documents import markdown, markdown_text
from eosctl.tables.write.latex import latex_number, latex_text
from eosctl.tables.write.output import Output


class Phrase(NamedTuple):
    text: str
    maths: str = ""  # the same in LaTeX, where it has symbols. Nothing of the user's may stand in it unescaped.

    @property
    def latex(self) -> str:
        return self.maths or latex_text(self.text)


class SheetColumn(NamedTuple):
    name: str  # for the formats that programs read
    head: Phrase
    cells: list[Phrase]
    group: Phrase = Phrase("")  # the head that it shares with its neighbours
    kind: str = "number"  # or text, or range


class Sheet(NamedTuple):
    title: str
    columns: list[SheetColumn]
    sections: list[Phrase]  # of each row
    notes: Sequence[Phrase] = ()

    def parts(self) -> Iterator[tuple[Phrase, list[int]]]:
        for section, rows in groupby(range(len(self.sections)), self.sections.__getitem__):
            yield section, list(rows)


def _latex_cells(column: SheetColumn) -> list[str]:
    """Numbers stand on their decimal points, with no package for that."""
    if column.kind != "number":
        return [cell.latex for cell in column.cells]
    tails = [match[1] or "" if (match := re.fullmatch(r"-?\d+(\.\d*)?", cell.text)) else None for cell in column.cells]
    longest = max(len(tail or "") for tail in tails)
    pads = ["" if tail is None else ".".ljust(longest, "0")[len(tail) : longest] for tail in tails]
    return [
        (cell.maths or latex_number(cell.text)) + f"\\phantom{{{pad}}}" * bool(pad)
        for cell, pad in zip(column.cells, pads, strict=True)
    ]


def _latex(sheet: Sheet) -> str:
    columns, size = sheet.columns, len(sheet.columns)
    aligns = "".join({"text": "l", "range": "c", "number": "r"}[column.kind] for column in columns)
    lines, spans, rules, start = [f"\\begin{{tabular}}{{{aligns}}}", "\\hline"], [], "", 1
    for group, own in groupby(columns, lambda column: column.group):
        count = len(list(own))
        spans.append(f"\\multicolumn{{{count}}}{{c}}{{{group.latex}}}" if group.text else " & " * (count - 1))
        rules, start = rules + f"\\cline{{{start}-{start + count - 1}}}" * bool(group.text), start + count
    lines += [f"{' & '.join(spans)} \\\\ {rules}"] * bool(rules)
    heads = [c.head.latex if c.kind != "number" else f"\\multicolumn{{1}}{{c}}{{{c.head.latex}}}" for c in columns]
    lines += [f"{' & '.join(heads)} \\\\", "\\hline"]
    cells = list(zip(*map(_latex_cells, columns), strict=True))
    for section, rows in sheet.parts():
        lines += [f"\\multicolumn{{{size}}}{{l}}{{\\rule{{0pt}}{{2.6ex}}\\emph{{{section.latex}}}}} \\\\"] * bool(
            section.text
        )
        lines += [f"{' & '.join(cells[row])} \\\\" for row in rows]
    lines += ["\\hline", "\\end{tabular}"]
    lines += [f"\n\\smallskip{{\\footnotesize\\noindent {note.latex}\\par}}" for note in sheet.notes]
    return "".join(f"{line}\n" for line in [f"% {latex_text(sheet.title)}", "\\noindent", *lines])


def _column(name: str, cells: list[str], kind: str, unit: str = "") -> Column:
    if kind != "number":
        return Column(name, cells, unit)
    return Column(
        name, cells, unit, parsed=Column(name, np.array([float(cell or "nan") for cell in cells]), exact=True)
    )


def _terminal(out: Output, sheet: Sheet) -> str:
    """A head that numbers share stands above each of theirs."""
    columns = []
    for k, (_, head, cells, group, kind) in enumerate(sheet.columns):
        name, unit = (group.text, head.text) if group.text and kind == "number" else (head.text, "")
        indent = "  " * (not k and any(section.text for section in sheet.sections))
        columns.append(_column(name, [indent + cell.text for cell in cells], kind, unit))
    notes, sections = ([each.text for each in own] for own in (sheet.notes, sheet.sections))
    return out.terminal.table(columns, Report(title=sheet.title, footnotes=notes, sections=sections), None)


def _markdown(sheet: Sheet, titled: bool) -> str:
    """A section is a row of its own."""
    columns = []
    for k, (_, head, cells, group, kind) in enumerate(sheet.columns):
        texts = []
        for section, rows in sheet.parts():
            texts += ["" if k else section.text] * bool(section.text) + [cells[row].text for row in rows]
        columns.append(_column(f"{group.text * (kind == 'number')} {head.text}".strip(), texts, kind))
    table = markdown(columns, None)
    for words in {markdown_text(each.text) for each in sheet.sections if each.text}:
        table = re.sub(rf"(?m)^\| ({re.escape(words)}) *(?=(\| +)+\|$)", r"| **\1** ", table)
    before, after = [sheet.title] * titled, [note.text for note in sheet.notes]
    return "\n".join(
        [*(f"{markdown_text(text)}\n" for text in before), table, *(f"{markdown_text(text)}\n" for text in after)]
    )


def _joined(sheets: Sequence[Sheet], section: str) -> list[Column]:
    """One table, in which each sheet fills its own columns."""
    kinds = {column.name: column.kind for sheet in sheets for column in sheet.columns}
    cells: dict[str, list[str]] = {name: [] for name in (*["table"] * (len(sheets) > 1), section, *kinds)}
    for sheet in sheets:
        own = {column.name: [cell.text for cell in column.cells] for column in sheet.columns}
        own |= {"table": [sheet.title] * len(sheet.sections), section: [each.text for each in sheet.sections]}
        for name, found in cells.items():
            found += own.get(name, [""] * len(sheet.sections))
    return [_column(name, own, kinds.get(name, "text")) for name, own in cells.items()]


def write_sheets(out: Output, sheets: Sequence[Sheet], section: str, report: Report) -> None:
    """`section` heads the column that stands for the sections, in the formats that programs read."""
    if out.format == "latex":
        out.write_text("\n\\bigskip\n".join(map(_latex, sheets)))
    elif out.format == "markdown":
        out.write_text("\n".join(_markdown(sheet, len(sheets) > 1) for sheet in sheets))
    elif out.format == "table":
        out.write_text("\n".join(_terminal(out, sheet) for sheet in sheets))
    else:
        out.write(_joined(sheets, section), report)
