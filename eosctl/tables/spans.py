"""Many short texts as places in one buffer, so that a block of rows needs no Python string for each cell."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from eosctl.arrays import Bytes, Index


class Spans(NamedTuple):
    data: Bytes  # UTF-8
    starts: Index
    lengths: Index

    @staticmethod
    def ending_at(data: Bytes, ends: Index) -> Spans:
        """Each text is followed by one byte that is not its own."""
        starts = np.concatenate([[0], ends[:-1] + 1])
        return Spans(data, starts, ends - starts)

    @staticmethod
    def lines(text: bytes) -> Spans:
        """The last line has a line end too."""
        data = np.frombuffer(text, np.uint8)
        return Spans.ending_at(data, (data == ord("\n")).nonzero()[0])

    @staticmethod
    def of(texts: list[str]) -> Spans:
        spans = Spans.lines(("\n".join(texts) + "\n").encode("utf-8", "replace"))
        if spans.starts.size == len(texts):
            return spans
        return Spans.ending_at(spans.data, np.cumsum([len(text.encode("utf-8", "replace")) + 1 for text in texts]) - 1)

    def among(self, rows: Index | slice) -> Spans:
        return Spans(self.data, self.starts[rows], self.lengths[rows])

    def filled(self, text: bytes) -> Spans:
        """With this in place of each empty one."""
        data, empty = np.concatenate([self.data, np.frombuffer(text, np.uint8)]), self.lengths == 0
        return Spans(data, np.where(empty, self.data.size, self.starts), np.where(empty, len(text), self.lengths))

    def through(self, last: Spans) -> Spans:
        """From the start of each of these to the end of its fellow in `last`."""
        return Spans(self.data, self.starts, last.starts + last.lengths - self.starts)


def _windows(data: Bytes, width: int) -> np.ndarray[Any, Any]:
    """Item k is the bytes from k on, which numpy moves at one go."""
    return np.ndarray(data.size - width + 1, f"V{width}", data, strides=(1,))


def _copy(spans: Spans, out: Bytes, places: Index) -> None:
    """Two windows, one at each end, cover any text that is up to twice their width."""
    starts, lengths, longest = spans.starts, spans.lengths, spans.lengths.max()
    width = lengths.min()
    while True:
        if width:
            own = slice(None) if 0 < longest <= 2 * lengths.min() else ((lengths >= width) & (lengths <= 2 * width))
            start, place, rest = starts[own], places[own], lengths[own] - width
            source, target = _windows(spans.data, width), _windows(out, width)
            target[place] = source[start]
            if longest > width:
                target[place + rest] = source[start + rest]
        if longest <= 2 * width:
            return
        width = lengths[lengths > 2 * width].min()


def interleaved(parts: Sequence[Spans | bytes]) -> bytes:
    """The first text of each part, then the second of each, and so on. Bytes are the same in every row."""
    lengths = sum(len(part) if isinstance(part, bytes) else part.lengths for part in parts)
    assert isinstance(lengths, np.ndarray)
    if not lengths.any():
        return b""
    places = lengths.cumsum()
    out = np.empty(places[-1], np.uint8)
    places -= lengths
    for part in parts:
        if isinstance(part, Spans):
            _copy(part, out, places)
            places += part.lengths
        elif part:
            _windows(out, len(part))[places] = np.void(part)
            places += len(part)
    return out.tobytes()
