"""Numbers as people type, export and paste them."""

from __future__ import annotations

import re
import struct
import unicodedata
from collections.abc import Callable, Sequence

import numpy as np

from eosctl.arrays import Array
from eosctl.tables.units import is_unit

_DASHES, _EXCEL_MISSING = ["–", "—", *("-" * count for count in range(1, 9))], ["#n/a", "#nv", "#n/d", "#n/b"]
MISSING = frozenset(["", *_DASHES, *_EXCEL_MISSING, "na", "n/a", "nan", "null", "none", "undefined", "infinite"])
_SUPERSCRIPTS = str.maketrans("⁰¹²³⁴⁵⁶⁷⁸⁹⁻⁺", "0123456789-+")
_PLAIN = re.compile(r"[-+]?(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]{1,3})?")
_SHAPE = (
    r"(?P<sign>[-+]?) ?(?P<digits>[0-9.,][0-9.,' ]*?)(?:\([0-9]+\))?(?: ?(?:±|\+/?-) ?[0-9][0-9., ]*?)?"
    r"(?: ?[eEdD] ?(?P<e>[-+]?[0-9]{1,3})| ?[×xX*·⋅] ?10 ?(?:(?:\^|\*\*)[({]?|(?=[-+]))(?P<ten>[-+]?[0-9]{1,3})[)}]?)?"
)
_WITH_UNIT = re.compile(
    r"\s*([-+−–0-9.,][-+−0-9.,' ±()/^×eE]{0,60}(?<=[0-9)]))\s*((?:[^\W\d_]|[%°˚℃℉])(?:.{0,30}\S)?)\s*"
)
DEGREE_SIGNS = ("°", "º", "˚")  # alone, in a column whose header says which degrees
_GROUPED = r"[1-9][0-9]{{0,2}}(?:{0}[0-9]{{3}})+"
# One mark followed by three digits could be a decimal mark or a thousands separator.
_EITHER = r"[1-9][0-9]{{0,2}}{0}[0-9]{{3}}"


class Ambiguous(ValueError):
    """A number such as 1,234, with nothing to tell its decimal mark."""


def unquoted(text: str) -> str:
    """Without the quotes around it that are not CSV's own: single, curly or backward ones."""
    quoted = re.fullmatch(r"""['‘’`"“”„](.+)['‘’`"“”]""", text)
    return quoted[1].strip() if quoted else text


def canonical(text: str, decimal: str | None = ".", strict: bool = False) -> str:
    """The number as Python writes it, with its printed digits. Raises ValueError for anything else.

    `decimal` settles the cases that could be either; `strict` also rejects the other mark where it is no separator.
    """
    if decimal == "." and _PLAIN.fullmatch(text):
        return text
    text = re.sub("[⁰¹²³⁴-⁹⁻⁺]+", lambda match: "^" + match[0].translate(_SUPERSCRIPTS), text[:200])
    text = re.sub("[\u2010-\u2015\u2212]", "-", unicodedata.normalize("NFKC", text)).replace("’", "'")
    text = unquoted(" ".join(re.sub("[\ufeff\u200b\u200e\u200f]", "", text).split())).removeprefix("'")
    # With an exponent on each side of the sign, the first is the value's.
    text = re.sub(r"(?<=[eEdD^])([-+]?[0-9]+) ?(?:±|\+/?-) ?[0-9][-+0-9.,eEdD×x^ ]*$", r"\1", text)
    if (bracketed := re.fullmatch(r"\(([^()]*±[^()]*)\)(.*)", text)) and (
        bracketed[2] or "e" not in bracketed[1].lower()
    ):
        text = bracketed[1] + bracketed[2]
    elif re.search(
        r"(?:±|\+/?-) ?[0-9., ]+[eEdD][-+]?[0-9]+$", text
    ):  # 15.35 ± 7e-3: the exponent is the uncertainty's
        text = re.split(r"±|(?<=.)\+/?-", text)[0].strip()
    elif re.search(r"(?:±|\+/?-).*10 ?[-+^*]", text):
        raise ValueError(text)  # the power of ten may belong to both, or to the uncertainty alone
    if not (match := re.fullmatch(_SHAPE, text)):
        raise ValueError(text)
    digits, exponent = match["digits"].strip(), match["e"] or match["ten"]
    marks = [mark for mark in digits if mark in ".,"]
    mark = marks[-1] if marks and marks.count(marks[-1]) == 1 else None
    if mark and not exponent and re.fullmatch(_EITHER.format(re.escape(mark)), digits):
        if decimal is None:
            raise Ambiguous(text)
        mark = mark if mark == decimal else None
    if strict and mark and mark != decimal:
        raise ValueError(text)
    whole, _, fraction = digits.partition(mark) if mark else (digits, "", "")
    if not re.fullmatch("|".join(["[0-9]*", *(_GROUPED.format(re.escape(m)) for m in ".,' ")]), whole):
        raise ValueError(text)
    if not re.fullmatch(r"[0-9]*|(?:[0-9]{3} )+[0-9]{1,4}", fraction) or not whole + fraction:
        raise ValueError(text)
    number = re.sub("[^0-9]", "", whole) + ("." + fraction.replace(" ", "") if mark else "")
    return match["sign"] + number + (f"e{exponent}" if exponent else "")


def is_number(text: str) -> bool:
    try:
        return bool(canonical(text))
    except ValueError:
        return False


def without_unit(cell: str) -> tuple[str, str]:
    """`32.8 psig` as its number and its unit. Any other cell stays whole, with an empty one."""
    match = _WITH_UNIT.fullmatch(cell)
    return (match[1], match[2]) if match and (match[2] in DEGREE_SIGNS or is_unit(match[2])) else (cell, "")


def has_number(cell: str) -> bool:
    """With its unit or without."""
    return is_number(without_unit(cell)[0])


def is_ambiguous(text: str) -> bool:
    try:
        canonical(text, None)
    except ValueError as error:
        return isinstance(error, Ambiguous)
    return False


def half_last_digit(number: str) -> float:
    """Half a unit in the last place of a canonical number."""
    mantissa, _, exponent = number.lower().partition("e")
    return float(f"0.5e{int(exponent or 0) - len(mantissa.partition('.')[2])}")


def evidence(cells: Sequence[str]) -> tuple[int, int, int, int]:
    """How many cells prove a decimal point, prove a decimal comma, and could be either with a point or a comma."""
    text = "\n".join(cells)

    def count(pattern: str) -> int:
        return len(re.findall(rf"(?m)^[^\S\n]*[-+−]?(?:{pattern})[^\S\n]*(?:±.*)?$", text))

    point, comma = re.escape("."), ","
    either = [count(_EITHER.format(mark)) for mark in (point, comma)]
    proofs = [
        count(
            rf"(?:[0-9]*|{_GROUPED.format(f'[{other} ]')}){mark}[0-9][0-9 ]*(?:[eEdD×x].*)?"
            rf"|[0-9]{{1,3}}(?:{other}[0-9]{{3}}){{2,}}"
        )
        for mark, other in ((point, comma), (comma, point))
    ]
    return proofs[0] - either[0], proofs[1] - either[1], either[0], either[1]


def decimal_mark(cells: Sequence[str], elsewhere: Callable[[], tuple[int, ...]]) -> tuple[str | None, bool]:
    """A column's decimal mark, from its own cells or else the evidence `elsewhere`; and whether anything proved it."""
    points, commas, either_point, either_comma = evidence(cells)
    if not points and not commas:
        points, commas, *_ = elsewhere()
    if not commas and not either_comma:
        return ".", points > 0
    # A stray cell must not turn 273.157 into 273157.
    if points > 9 * commas and points >= either_comma:
        return ".", True
    if commas > 9 * points and commas >= either_point:
        return ",", True
    return None, False


def plain_numbers(text: bytes, decimal: str | None, count: int) -> Array | None:
    """A number from each line, if all are such as JSON has. It is stricter than people: it has no .5 or +1."""
    import orjson

    if not decimal or text.translate(None, b"0123456789eE+- \n" + decimal.encode()):
        return None
    try:
        numbers = orjson.loads(b"[%b]" % text.replace(b",", b".").replace(b"\n", b","))
        return np.frombuffer(bytearray(struct.pack(f"{count}d", *numbers)))
    except (ValueError, struct.error):
        return None


def parse_column(cells: Sequence[str], decimal: str | None, strict: bool) -> tuple[Array, dict[int, str]]:
    """The values, NaN where a cell is missing or bad; and what is wrong with each bad one."""
    if (values := plain_numbers("\n".join(cells).encode("utf-8", "replace"), decimal, len(cells))) is not None:
        return values, {}
    numbers, problems = [], {}
    for row, cell in enumerate(cells):
        try:
            numbers.append(float(canonical(cell, decimal, strict)) if cell else np.nan)
        except ValueError as error:
            numbers.append(np.nan)
            if isinstance(error, Ambiguous):
                problems[row] = (
                    f"{cell!r} could have a decimal mark or a thousands separator; give --decimal . or --decimal ,"
                )
            elif cell.strip().lower() not in MISSING:
                problems[row] = f"{cell[:40]!r} is not a number"
    values = np.array(numbers, float)
    for row in np.isinf(values).nonzero()[0].tolist():
        values[row], problems[row] = np.nan, f"{cells[row][:40]!r} is too large"
    return values, problems


def largest_rounding(values: Array) -> Array:
    """Half a unit in the last decimal that is not zero, down to the sixth."""
    half = np.full(values.size, 0.5e-6)
    for decimals in range(5, -1, -1):
        half[values.round(decimals) == values] = 0.5 * 10.0**-decimals
    return half
