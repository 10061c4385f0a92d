"""Rows from JSON: as eosctl writes it, an array of objects, or JSON Lines. Each is read a row at a time."""

from __future__ import annotations

import json
import re
from collections.abc import Iterator
from contextlib import suppress
from typing import Any

from eosctl.errors import InputError
from eosctl.messages import Note
from eosctl.tables.numbers import has_number
from eosctl.tables.read.layout import MAX_COLUMNS
from eosctl.tables.read.records import MAX_LINE, PAUSE, Cells, Chunk, Number

_MAX_OBJECT = 64 << 20  # characters
_BLOCK = 16000  # rows
_KEY = re.compile(r'"((?:[^"\\]|\\.)*)"\s*:\s*')
_DECODER = json.JSONDecoder(parse_float=Number, parse_int=Number, parse_constant=str)
_SKIPPER = json.JSONDecoder(parse_float=len, parse_int=len)  # finds a value's end, and makes little on the way
_BETWEEN = re.compile(r"[\s,]*")


class JsonRows:
    """Iterating gives a header made of the first rows' keys, and then the rows."""

    def __init__(self, name: str, texts: Iterator[str], note: Note) -> None:
        self._name, self._texts, self._note = name, texts, note
        self._text, self._at, self._line, self._ended = "", 0, 1, False
        self._keys: dict[str, None] = {}
        self._units: dict[str, Any] = {}
        self._found: list[tuple[int, Any]] = []
        self._in_array = self._in_object = False  # the rows' array, and the object that holds it
        self.own = False  # it is eosctl's own output

    def __iter__(self) -> Iterator[Chunk]:
        try:
            yield from self._values()
        except RecursionError:
            raise InputError(f"{self._name}, line {self._line}: the JSON is nested too deeply") from None
        yield from self._chunk()

    def _more(self, size: int = 0) -> Iterator[Chunk]:
        """Hand over the rows so far, and read on, to hold this `size`. `_ended` tells if there was nothing more."""
        yield from self._chunk()
        parts = [self._text[self._at :]]
        held = before = len(parts[0])
        for text in self._texts:
            parts.append(text)
            if (held := held + len(text)) > _MAX_OBJECT:
                raise InputError(
                    f"{self._name}, line {self._line}: a JSON object may have {_MAX_OBJECT >> 20} MB at most;"
                    " give its rows alone, as an array or one on each line"
                )
            if not text:
                yield PAUSE
            if held > before and (held >= size or not text):
                break
        else:
            self._ended = True
        self._text, self._at = "".join(parts), 0

    def _move(self, to: int) -> None:
        self._line += self._text.count("\n", self._at, to)
        self._at = to

    def _past_gaps(self, at: int) -> int:
        return _BETWEEN.match(self._text, at).end()  # type: ignore[union-attr]

    def _members(self, at: int) -> tuple[dict[str, Any], int, bool]:
        """An object's members from here on, up to its end or into its rows; where they end; and whether rows follow."""
        members: dict[str, Any] = {}
        while key := _KEY.match(self._text, at := self._past_gaps(at)):
            if key[1] == "rows" and self._text.startswith("[", key.end()):
                return members, key.end() + 1, True
            members[key[1]], at = _DECODER.raw_decode(self._text, key.end())
        return members, at, False

    def _to_rows(self) -> Iterator[Chunk]:
        """Move into the `rows` of the object that starts here, if it has any, and take in its other members."""
        with suppress(json.JSONDecodeError):  # which is explained once the object is read as a row
            heading, start, has_rows = self._members(self._text.index("{") + 1)
            if not has_rows:
                return
            self._move(start)
            self._in_array = self._in_object = True
            while "units" not in heading and not self._ended:  # they may follow the rows, as with sorted keys
                yield from self._more(_MAX_OBJECT + 1)
            self._take_heading(heading)
            if "units" not in heading and self._text.find('"units"', at := self._at) >= 0:
                while not self._text.startswith("]", at := self._past_gaps(at)):
                    at = _SKIPPER.raw_decode(self._text, at)[1]
                self._take_heading(heading | self._members(at + 1)[0])

    def _values(self) -> Iterator[Chunk]:
        yield from self._more()
        if start := re.match(r"\s*\[", self._text):
            self._move(start.end())
            self._in_array = True
        else:
            yield from self._to_rows()
        while True:
            self._move(self._past_gaps(self._at))
            if self._at == len(self._text) and not self._ended:
                yield from self._more()
            elif self._at == len(self._text):
                if self._in_array or self._in_object:
                    raise InputError(f"{self._name}: the JSON is cut short")
                return
            elif self._in_array and self._text[self._at] == "]":
                self._move(self._at + 1)
                self._in_array = False
            elif self._in_object and not self._in_array:
                yield from self._past_object()
            else:
                yield from self._value(lines=not self._in_array and bool(self._keys or self._found))
            if len(self._found) >= _BLOCK:
                yield from self._chunk()

    def _past_object(self) -> Iterator[Chunk]:
        """The members that follow the rows, up to the closing brace."""
        with suppress(json.JSONDecodeError):
            if self._text.startswith("}", end := self._members(self._at)[1]):
                self._move(end + 1)
                self._in_object = False
                return
        if self._ended:
            raise InputError(f"{self._name}, line {self._line}: not valid JSON after the rows")
        yield from self._more(2 * (len(self._text) - self._at))

    def _value(self, lines: bool) -> Iterator[Chunk]:
        """With `lines`, a broken one costs its own line alone."""
        try:
            value, end = _DECODER.raw_decode(self._text, self._at)
        except json.JSONDecodeError as error:
            end = self._text.find("\n", self._at)
            # An object that is spread over lines, as by jq, starts with a line of its own.
            lines &= self._text[self._at : end].strip() != "{"
            if not self._ended and (end < 0 or (not lines and "\n" not in self._text[error.pos :])):
                yield from self._more(2 * (len(self._text) - self._at))  # or a large one would be parsed many times
                return
            if not lines:
                line = self._line + self._text.count("\n", self._at, error.pos)
                raise InputError(f"{self._name}, line {line}: not valid JSON ({error.msg})") from None
            end = end if end >= 0 else len(self._text)
            value = self._text[self._at : end]
        if isinstance(value, dict) and isinstance(value.get("rows"), list) and not self._keys:  # after a long heading
            self._take_heading(value)
            self._found += [(self._line, row) for row in value["rows"]]
        elif end - self._at > MAX_LINE and isinstance(value, dict) and not any(map(_is_number, value.values())):
            raise InputError(f'{self._name}, line {self._line}: this object is no row; put the rows under "rows"')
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
        texts: list[Cells] = []
        lines = [line for line, _ in found]
        keys = dict.fromkeys(key for _, row in found if isinstance(row, dict) for key in row)
        if not self._keys:
            if len(keys) > MAX_COLUMNS:
                raise InputError(
                    f"{self._name}: the JSON has more than {MAX_COLUMNS:,} keys, the limit; give an object for each row"
                )
            self._keys = keys
            texts.append(Cells.of([f"{key} [{self._units[key]}]" if self._units.get(key) else key for key in keys]))
            lines.insert(0, 1)
        for key in (late := [key for key in keys if key not in self._keys])[:5]:
            self._note(f"{self._name}: the key {key!r} is not among those of the first rows, so it is left out")
        for _, row in found:
            cells = [row.get(key) for key in self._keys] if isinstance(row, dict) else [row]
            texts.append(Cells.of(list(map(_cell, cells))))
        for place, (_, row) in enumerate(found if late else ()):
            if isinstance(row, dict) and (own := [key for key in row if key not in self._keys and row[key]]):
                texts[place].left_out = own
        yield Chunk([*texts], lines, typed=True)


def _is_number(value: Any) -> bool:
    return isinstance(value, str) and has_number(value)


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
