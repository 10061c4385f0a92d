"""Tables for documents: Markdown and LaTeX. Text stays text in each."""

import re
from collections.abc import Callable, Sequence

from eosctl.tables.write.columns import Column
from eosctl.tables.write.latex import latex_number, latex_text
from eosctl.tables.write.terminal import printable


def markdown_text(text: str) -> str:
    return re.sub(r"[\\|*`<>&~$]|(?<![^\W_])_|_(?![^\W_])|\](?=[(\[])", r"\\\g<0>", printable(text))


def _tabulate(
    columns: Sequence[Column], digits: int | None, style: str, text: Callable[[str], str], number: Callable[[str], str]
) -> str:
    from tabulate import tabulate

    is_text = [isinstance(column.values, list) for column in columns]
    cells = [map(text if flag else number, column.cells(digits)) for column, flag in zip(columns, is_text, strict=True)]
    rows = list(zip(*cells, strict=True))
    align = ["left" if flag and not column.parsed else "right" for column, flag in zip(columns, is_text, strict=True)]
    headers = [text(column.header) for column in columns]
    return tabulate(rows, headers, style, disable_numparse=True, colalign=align if rows else None) + "\n"


def markdown(columns: Sequence[Column], digits: int | None) -> str:
    return _tabulate(columns, digits, "pipe", markdown_text, markdown_text)


def latex(columns: Sequence[Column], digits: int | None) -> str:
    return _tabulate(columns, digits, "latex_raw", latex_text, latex_number)
