"""The formats that are written a block of rows at a time: CSV and its kin, bare values, and JSON."""

from __future__ import annotations

import re
from collections.abc import Sequence
from itertools import groupby

import orjson

from eosctl.tables.numbers import is_number
from eosctl.tables.spans import Spans, interleaved
from eosctl.tables.write.columns import Column, Report, distinct, distinctly_headed
from eosctl.tables.write.numerals import number_texts

_SEPARATORS = {"csv": ",", "excel": ",", "tsv": "\t", "plain": "\t"}


class Delimited:
    between = b""

    def __init__(self, name: str, digits: int | None) -> None:
        self._name, self._separator, self._digits = name, _SEPARATORS[name], digits

    def _text(self, cells: list[str]) -> list[str]:
        if self._name == "excel":
            # A leading apostrophe keeps a spreadsheet from running the cell as a formula.
            cells = [
                f"'{cell}" if re.match(r"\s*[-=+@]|[\t\r]", cell) and not _is_signed_number(cell) else cell
                for cell in cells
            ]
        special = self._separator + '"\n\r' + (";\t" if self._name == "excel" else "")
        whole = "".join(cells)
        if not any(mark in whole for mark in special):
            return cells
        needs_quotes = re.compile(f"[{special}]").search
        return ['"' + cell.replace('"', '""') + '"' if needs_quotes(cell) else cell for cell in cells]

    def head(self, columns: Sequence[Column], report: Report) -> bytes:
        line = self._separator.join(self._text([column.header for column in distinctly_headed(columns)])) + "\n"
        return (
            b"" if self._name == "plain" else line.encode("utf-8-sig" if self._name == "excel" else "utf-8", "replace")
        )

    def body(self, columns: Sequence[Column], copied: Spans | None = None) -> bytes:
        """`copied` is the start of each row, already in this format."""
        if not len(columns[0].values):
            return b""
        separator, parts = self._separator.encode(), [] if copied is None else [copied]
        for is_text, run in groupby(columns, lambda column: isinstance(column.values, list)):
            if is_text:
                parts += [Spans.of(self._text(column.cells(None))) for column in run]
            elif empty := columns[0].empty:
                own = [number_texts([column._replace(empty="")], self._digits, separator, "")[0] for column in run]
                parts += [cells.filled(self._text([empty])[0].encode()) for cells in own]
            else:
                parts += number_texts(list(run), self._digits, separator, "")
        if len(columns) == len(parts) == 1 and self._name != "plain":  # an empty line would read as no row at all
            parts = [parts[0].filled(b'""')]
        pieces: list[Spans | bytes] = [piece for part in parts for piece in (separator, part)]
        return interleaved([*pieces[1:], b"\n"])

    def tail(self) -> bytes:
        return b""


def _is_signed_number(cell: str) -> bool:
    return bool(re.fullmatch(r"\s*[-+][0-9.,eE+-]+\s*", cell)) and is_number(cell)


def _quoted(text: str | None) -> str:
    return orjson.dumps(text and text.encode("utf-8", "replace").decode()).decode()


class Json:
    between = b",\n"

    def __init__(self, digits: int | None) -> None:
        self._digits = digits

    @staticmethod
    def _keyed(columns: Sequence[Column]) -> dict[str, Column]:
        """Results keep their names; a copied column that shares one gets a number."""
        typed = [column.parsed or column for column in columns]
        order = sorted(range(len(typed)), key=lambda k: not columns[k].is_result)
        keys = dict(zip(order, distinct((typed[k].name for k in order), "{}_{}".format), strict=True))
        return {keys[k]: column for k, column in enumerate(typed)}

    def head(self, columns: Sequence[Column], report: Report) -> bytes:
        units = ", ".join(
            f"{_quoted(key)}: {_quoted(column.unit)}" for key, column in self._keyed(columns).items() if column.unit
        )
        fluid, model = _quoted(report.fluid), _quoted(report.model)
        return f'{{"fluid": {fluid}, "model": {model}, "units": {{{units}}}, "rows": [\n'.encode()

    def body(self, columns: Sequence[Column]) -> bytes:
        if not len(columns[0].values):
            return b""
        pieces: list[Spans | bytes] = []
        for key, column in self._keyed(columns).items():
            pieces.append(f"{', ' if pieces else '{'}{_quoted(key)}: ".encode())
            if isinstance(column.values, list):
                quoted = {cell: _quoted(cell or None if column.description else cell) for cell in set(column.values)}
                pieces.append(Spans.of(list(map(quoted.__getitem__, column.values))))
            else:
                pieces += number_texts([column], self._digits, b",", "null")
        return interleaved([*pieces, b"}" + self.between]).removesuffix(self.between)

    def tail(self) -> bytes:
        return b"\n]}\n"


def stream(name: str, digits: int | None) -> Delimited | Json:
    return Json(digits) if name == "json" else Delimited(name, digits)
