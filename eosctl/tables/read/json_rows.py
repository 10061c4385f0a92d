"""Rows from JSON: as eosctl writes it, an array of objects, or JSON Lines. All three are read as they come."""

from __future__ import annotations

import json
import re
from collections.abc import Iterator
from typing import Any

from eosctl.errors import InputError
from eosctl.messages import Note
from eosctl.tables.read.records import PAUSE, Cells, Chunk, Number

_MAX_OBJECT = 64 << 20  # characters
_DECODER = json.JSONDecoder(parse_float=Number, parse_int=Number, parse_constant=str)
_BETWEEN = re.compile(r"[\s,]*")


class JsonRows:
    """Iterating gives a header made of the first rows' keys, and then the rows."""

    def __init__(self, name: str, texts: Iterator[str], note: Note) -> None:
        self._name, self._texts, self._note = name, texts, note
        self._text, self._at, self._line, self._ended = "", 0, 1, False
        self._keys: list[str] = []
        self._units: dict[str, Any] = {}
        self._found: list[tuple[int, Any]] = []
        self.own = False  # it is eosctl's own output

    def __iter__(self) -> Iterator[Chunk]:
        try:
            yield from self._values()
        except RecursionError:
            raise InputError(f"{self._name}, line {self._line}: the JSON is nested too deeply") from None
        yield from self._chunk()

    def _more(self) -> Iterator[Chunk]:
        """Hand over the rows so far, and read on. `_ended` tells if there was nothing more."""
        yield from self._chunk()
        while (text := next(self._texts, None)) == "":
            yield PAUSE
        self._text, self._at, self._ended = self._text[self._at :] + (text or ""), 0, text is None
        if len(self._text) > _MAX_OBJECT:
            raise InputError(f"{self._name}, line {self._line}: a JSON object may have {_MAX_OBJECT >> 20} MB at most")

    def _move(self, to: int) -> None:
        self._line += self._text.count("\n", self._at, to)
        self._at = to

    def _values(self) -> Iterator[Chunk]:
        yield from self._more()
        closing = ""
        if start := re.match(r"\s*\[", self._text):
            closing = "]"
        elif start := re.match(r'(\s*\{[^\[]*"units"\s*:\s*\{.*?\}[^\[]*"rows"\s*:\s*)\[', self._text[:100_000], re.S):
            closing = "]}"
            try:
                self._take_heading(_DECODER.decode(start[1] + "[]}"))
            except ValueError:
                start, closing = None, ""
        self._move(start.end() if start else 0)
        while True:
            self._move(_BETWEEN.match(self._text, self._at).end())  # type: ignore[union-attr]
            if self._at == len(self._text) and not self._ended:
                yield from self._more()
            elif self._at == len(self._text):
                if closing:
                    raise InputError(f"{self._name}: the JSON is cut short")
                return
            elif closing and self._text[self._at] == closing[0]:
                self._move(self._at + 1)
                closing = closing[1:]
            else:
                yield from self._value(lines=not closing and (bool(self._keys or self._found)))

    def _value(self, lines: bool) -> Iterator[Chunk]:
        """With `lines`, a broken one costs its own line alone."""
        try:
            value, end = _DECODER.raw_decode(self._text, self._at)
        except json.JSONDecodeError as error:
            end = self._text.find("\n", self._at)
            # An object that is spread over lines, as by jq, starts with a line of its own.
            lines &= self._text[self._at : end].strip() != "{"
            if not self._ended and (end < 0 or (not lines and "\n" not in self._text[error.pos :])):
                yield from self._more()
                return
            if not lines:
                line = self._line + self._text.count("\n", self._at, error.pos)
                raise InputError(f"{self._name}, line {line}: not valid JSON ({error.msg})") from None
            end = end if end >= 0 else len(self._text)
            value = self._text[self._at : end]
        if isinstance(value, dict) and isinstance(value.get("rows"), list) and not self._keys:
            self._take_heading(value)
            self._found += [(self._line, row) for row in value["rows"]]
        else:
            self._found.append((self._line, value))
        self._move(end)

    def _take_heading(self, heading: dict[str, Any]) -> None:
        self._units = heading["units"] if isinstance(heading.get("units"), dict) else {}
        self.own = {"fluid", "model", "units"} <= set(heading)

    def _chunk(self) -> Iterator[Chunk]:
        found, self._found = self._found, []
        if not found:
            return
        texts: list[str] = []
        lines = [line for line, _ in found]
        keys = list(dict.fromkeys(key for _, row in found if isinstance(row, dict) for key in row))
        if not self._keys:
            self._keys = keys
            texts.append(Cells.of([f"{key} [{self._units[key]}]" if self._units.get(key) else key for key in keys]))
            lines.insert(0, 1)
        for key in [key for key in keys if key not in self._keys][:5]:
            self._note(f"{self._name}: the key {key!r} is not among those of the first rows, so it is left out")
        for _, row in found:
            cells = [row.get(key) for key in self._keys] if isinstance(row, dict) else [row]
            texts.append(Cells.of(list(map(_cell, cells))))
        yield Chunk(texts, lines, typed=True)


def _cell(value: Any) -> str:
    if value is None or isinstance(value, str):
        return value or ""
    if isinstance(value, dict):
        return (
            "{"
            + ", ".join(f"{json.dumps(key, ensure_ascii=False)}: {_json(item)}" for key, item in value.items())
            + "}"
        )
    return "[" + ", ".join(map(_json, value)) + "]" if isinstance(value, list) else json.dumps(value)


def _json(value: Any) -> str:
    """With numbers as they were written."""
    plain = value is None or (isinstance(value, str) and not isinstance(value, Number))
    return json.dumps(value, ensure_ascii=False) if plain else _cell(value)
