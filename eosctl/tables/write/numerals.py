"""Columns of numbers as text, a block at a time."""

from __future__ import annotations

import re
from collections.abc import Sequence
from functools import cache
from typing import Any, NamedTuple

import numpy as np
import orjson

from eosctl.arrays import Array
from eosctl.tables.spans import Spans
from eosctl.tables.write.columns import Column

_FEW = 300  # rows, which Python formats sooner than the tables below are made
_MOST_DIGITS = 12  # beyond these, a double leaves too many roundings in doubt
_EXPONENTS = range(-99, 100)
_Words = np.ndarray[Any, np.dtype[np.uint32]]  # four characters each; zero bytes are padding


def number_texts(columns: Sequence[Column], digits: int | None, separator: bytes, undefined: str) -> list[Spans]:
    """Each part holds one column, or several with the separator between them. `undefined` is empty or `null`."""
    if not digits:
        return _shortest(np.column_stack([column.values for column in columns]) + 0.0, separator, undefined)
    if digits <= _MOST_DIGITS and len(columns[0].values) > _FEW and not any(column.exact for column in columns):
        ends = [separator] * (len(columns) - 1) + [b"\n"]
        words = [_rounded(np.asarray(c.values), digits, undefined, end) for c, end in zip(columns, ends, strict=True)]
        if all(words):
            grid = np.array([word for column in words for word in column]).T
            return [Spans.lines(grid.tobytes().translate(None, b"\0"))]
    return [Spans.of([cell or undefined for cell in column.cells(digits)]) for column in columns]


def _shortest(values: Array, separator: bytes, undefined: str) -> list[Spans]:
    """The shortest text that gives the same double back, without a closing `.0`."""
    text, width = orjson.dumps(values.ravel(), option=orjson.OPT_SERIALIZE_NUMPY), values.shape[1]
    data = np.frombuffer(text, np.uint8)[1:]
    commas = (data == ord(",")).nonzero()[0]
    if separator != b",":
        data = data.copy()
        data[commas] = ord(separator)
    cells = Spans.ending_at(data, np.append(commas, data.size - 1))
    whole, missing = values == np.rint(values), ~np.isfinite(values)
    uneven, parts, first = (whole | missing).any(axis=0), [], 0
    for k in range(width):
        if uneven[k] or k == width - 1:  # a part can be cut short only at its end
            last = cells.among(slice(k, None, width))
            cut = 2 * (whole[:, k] & (data[last.starts + last.lengths - 2] == ord(".")))
            cut += (len("null") - len(undefined)) * missing[:, k]
            parts.append(cells.among(slice(first, None, width)).through(last._replace(lengths=last.lengths - cut)))
            first = k + 1
    return parts


class _Shapes(NamedTuple):
    """How each kind of number is written: by exponent, the same if negative, then zero, then the undefined.

    A number's figures are those of an integer, with a 0 where the point goes.
    """

    scale: Array  # makes that integer of the value, before the 0 is put in
    point: Array  # the place value of that 0
    before: _Words  # the sign, and the zeros of a small number
    less: _Words  # subtracted from the figures, it turns the 0 into a point, and unused places into padding
    after: _Words  # the exponent


def _words(texts: list[bytes], count: int) -> _Words:
    return np.array(texts, f"S{4 * count}").view(np.uint32).reshape(-1, count).T.copy()


@cache
def _figures() -> _Words:
    """0000 to 9999."""
    return (np.indices([10] * 4, np.uint8).reshape(4, -1).T + ord("0")).copy().view(np.uint32).ravel()


@cache
def _shapes(digits: int, undefined: str) -> _Shapes:
    """Taken from how `Column.cells` writes the powers of ten, so that the two cannot differ."""
    powers, count = [float(f"{sign}1e{exponent}") for sign in "+-" for exponent in _EXPONENTS], digits // 4 + 1
    rows = []
    for text in Column("", np.array(powers)).cells(digits):
        before, whole, dot, fraction, after = re.findall(r"([^1]*)(10*)(\.?)(0*)(.*)", text)[0]
        less = b"0" * (4 * count - digits - 1) + bytes(len(whole)) + bytes([ord("0") - ord(dot or "\0")])
        rows.append((10.0 ** len(fraction), before.encode(), less, after.encode()))
    rows += [(1.0, text.encode(), b"0" * 4 * count, b"") for text in ("0", undefined)]
    points, befores, lesses, afters = map(list, zip(*rows, strict=True))
    scale = np.array([float(f"1e{digits - 1 - exponent}") for exponent in _EXPONENTS])
    return _Shapes(scale, np.array(points), _words(befores, 2), _words(lesses, count), _words(afters, 1))


def _rounded(values: Array, digits: int, undefined: str, end: bytes) -> list[_Words]:
    """What `Column.cells` gives, and `end`, as words for each value; none if an exponent is beyond the tables."""
    shapes, size, top = _shapes(digits, undefined), np.abs(values), 10.0**digits
    blank = (~((size > 0) & (size < np.inf))).nonzero()[0]
    size[blank] = 1.0
    kind = (np.log10(size) - _EXPONENTS[0]).astype(np.intp)
    if kind.min() < 1 or kind.max() > len(_EXPONENTS) - 2:
        return []
    scaled = size * shapes.scale.take(kind)
    integer = np.rint(scaled)
    # The product has two roundings of 1.1e-16. Where they could decide, or the logarithm's did, Python is exact.
    doubtful = (np.abs(scaled - integer) > 0.5 - 1e-15 * top) | (integer >= top) | (scaled < top / 10)
    for row in doubtful.nonzero()[0].tolist():
        mantissa, exponent = f"{size[row]:.{digits - 1}e}".split("e")
        integer[row], kind[row] = int(mantissa.replace(".", "")), int(exponent) - _EXPONENTS[0]
    kind += len(_EXPONENTS) * (values < 0)
    integer[blank], kind[blank] = 0, 2 * len(_EXPONENTS) + (values[blank] != 0)
    point, present = shapes.point.take(kind), np.bincount(kind).nonzero()[0]
    rest, figures = (integer + 9 * point * np.floor(integer / point)).astype(np.int64), list[_Words]()
    for less in shapes.less[:0:-1]:
        higher = rest // 10_000
        figures.insert(0, _figures().take(rest - 10_000 * higher) - less.take(kind))
        rest = higher
    figures.insert(0, _figures().take(rest) - shapes.less[0].take(kind))
    before, after = (
        [word.take(kind) for word in part if word[present].any()] for part in (shapes.before, shapes.after)
    )
    return [*before, *figures, *after, _words([end], 1)[0].repeat(values.size)]
