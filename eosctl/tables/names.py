"""The name in a header, as a quantity and a tag: `T_out`, `p2`, `Suction temperature`, `h_f`."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Iterator
from typing import NamedTuple

from eosctl.tables.quantities import (
    BY_UNIT,
    QUANTITIES,
    SATURATION,
    STATE,
    Own,
    Quantity,
    plain_quantity,
    quantity_named,
)

SIDE_WORDS = dict.fromkeys(("l", "f", "liq", "liquid"), "liq")
SIDE_WORDS |= dict.fromkeys(("v", "g", "vap", "vapor", "vapour", "gas"), "vap")
_PRIMES = {"'": "liq", "′": "liq", "’": "liq", "''": "vap", "″": "vap", "′′": "vap", "’’": "vap", '"': "vap"}
_SATURATED = {"sat", "satd", "saturated", "saturation"}
_ABBREVIATIONS = {"sh": "superheat", "sc": "subcooling"}  # not aliases, which would match s_c too
_GAUGE = {"gauge", "gage"}
_FILLERS = {"abs", "absolute", "specific", "phase", "of", "at", "the"}
# With one of these words a column is no state's property, but a difference or a statistic of one.
_NOT_A_STATE = re.compile(
    r"delta|δ|∆|diff|difference|differential|drop|loss|rise|lift|ratio|rate|gradient|offset|fg|vaporization|vaporisation"
    r"|err|error|dev|deviation|std|stdev|stddev|sd|sigma|unc|uncertainty|rel|relative|vacuum"
)
# The only tags that may be run together with a symbol, as in Tin and Pevap.
_RUN_TOGETHER = (
    r"(?i)(t|p|h|s|temp|pres|press)"
    r"(in|out|inlet|outlet|suc|suct|suction|dis|disch|discharge|evap|cond|amb|liq|liquid)"
)


class Name(NamedTuple):
    quantity: Quantity
    tag: str = ""  # the measuring point, in lower case
    plain: bool = True  # it stands for the quantity without a point, too
    unit_decides: bool = False  # only a unit that fits makes this reading likely
    gauge: bool = False
    assumption: str = ""


def _words(text: str) -> list[str]:
    text = re.sub(r"^\d+ ?<(.+)>$", r"\1", text)  # a logger's channel number, then its label
    text = re.sub(r"(温度|压力|圧力|온도|압력)", r" \1 ", text)
    if not text.isupper():  # SuctionTemp, TSuction
        text = re.sub(r"(?<=[a-z]{2})(?=[A-Z])|(?<=\b[TPtp])(?=[A-Z][a-z]{2})", " ", text)
    if short := re.fullmatch(r"(?i)([tp])([sd])", text):  # a compressor's suction and discharge
        return list(short.groups())
    words = []
    for word in re.findall(r"[^\W_]+|∆", text):
        word = _ABBREVIATIONS.get(word.lower(), word)
        if plain_quantity(word):
            words.append(word)
        elif match := re.fullmatch(_RUN_TOGETHER, word) or re.fullmatch(r"(\D+)(\d+)", word):
            first = _words(match[1])
            words += [*first, match[2]] if any(map(plain_quantity, first)) else [word]
        else:
            words.append(word)
    return words


def _tagged(quantity: Quantity, symbol: str, others: list[str], text: str) -> Name | None:
    """What the other words make of a quantity."""
    words = [word.lower() for word in others]
    if any(_NOT_A_STATE.fullmatch(word) for word in words):
        return None
    gauge = quantity.kind == "pressure" and bool(_GAUGE.intersection(words))
    saturated = bool(_SATURATED.intersection(words))
    words = [word for word in words if word not in _SATURATED | _FILLERS and not (gauge and word in _GAUGE)]
    if len(symbol) > 1:  # Pressure, p; Enthalpy hf
        words = [word for word in words if plain_quantity(word) != quantity]
        words = [word[1] if _is_side_symbol(word, quantity) else word for word in words]
    sides = {SIDE_WORDS.get(word) for word in words}
    if len(sides) == 1 and (one_sided := SATURATION.get(f"{quantity.name}_{next(iter(sides))}")):
        return Name(one_sided, words[0], unit_decides=len(symbol) == 1 and not text.startswith(symbol))
    if saturated and quantity.name in ("T", "p"):
        quantity = STATE[f"{quantity.name}_sat"]
    elif saturated and quantity.kind not in ("temperature", "pressure"):
        return None  # of which phase?
    tag, assumption = "_".join(words), ""
    if tag == "s" and quantity.name in ("T", "p"):  # at the suction, static, or saturated
        assumption = f"{text!r} is read as {quantity.name}; for saturation, write {quantity.name}_sat"
    elif quantity.kind == "pressure" and words[-1:] == ["g"]:
        assumption = f"{text!r} is read as absolute unless its unit is one such as barg"
    # Q_evap is more often a heat flow than a quality, and Fan A no Helmholtz energy.
    unit_decides = len(symbol) == 1 and quantity.name not in ("T", "p")
    return Name(quantity, tag, not tag or (tag == "s" and bool(assumption)), unit_decides, gauge, assumption)


def _is_side_symbol(word: str, quantity: Quantity) -> bool:
    return len(word) == 2 and word[0] == quantity.name and word[1] in SIDE_WORDS


def _by_unit(text: str) -> Iterator[Name]:
    """A symbol that only its unit makes clear, alone or with a phase: `k`, `mu_liq`, `muf`, `η'`, `gas lambda`."""
    text = unicodedata.normalize("NFKC", text).lower()
    for symbol, names in BY_UNIT.items():
        if text.startswith(symbol) or text.endswith(f" {symbol}"):
            rest = (text.removeprefix(symbol) if text.startswith(symbol) else text.removesuffix(symbol)).strip(" _,")
            side = (SIDE_WORDS | _PRIMES).get(rest)
            for name in names.split():
                if rest in ("", "exp"):
                    yield Name(QUANTITIES[name], unit_decides=True)
                elif quantity := SATURATION.get(f"{name}_{side}"):
                    yield Name(quantity, unit_decides=True)


def _whole(text: str, own: Own) -> Iterator[Name]:
    if (quantity := plain_quantity(text, own)) and quantity in own:
        yield Name(quantity)
    yield from _by_unit(text)
    if text[:1] in ("T", "t", "p", "P") and text[1:] in _PRIMES:
        yield Name(STATE["T" if text[0] in "Tt" else "p"], _PRIMES[text[1:]], plain=False)
    if quantity := quantity_named(_ABBREVIATIONS.get(text.lower(), text)):
        # Beside T_liquid, h_liquid and p_vap belong to a measuring point.
        sides = [word.lower() for word in _words(text) if word.lower() in SIDE_WORDS and len(word) > 1]
        yield Name(quantity, sides[0] if sides and (quantity.name in SATURATION or quantity.name == "p_sat") else "")
    elif match := re.fullmatch(r"(?i)([vhsu]|c[pv])([fglv])", text):  # hf, vg
        yield Name(SATURATION[f"{match[1].lower()}_{SIDE_WORDS[match[2].lower()]}"], unit_decides=True)


def readings(text: str, own: Own = ()) -> list[Name]:
    """What a name may mean, the likeliest first. The unit chooses among them."""
    whole = list(_whole(text, own))
    if any(not name.unit_decides for name in whole) or re.search(r"[/=%'′″\"*^;|\[°℃℉]|,\S", text):
        return whole
    words, found = _words(text), []
    for start in range(len(words)):
        for end in range(start + 1, min(start + 4, len(words)) + 1):
            symbol, others = " ".join(words[start:end]), words[:start] + words[end:]
            quantity = plain_quantity(symbol, own)
            if not quantity or not others or quantity.name == "status":
                continue
            if len(symbol) == 1 and quantity.name not in ("T", "p") and start and end < len(words):
                continue  # a lone letter among other words
            name = _tagged(quantity, symbol, others, text)
            if name and (quantity.name in STATE or quantity in own or not name.tag):
                found.append((-len(symbol), start, name))
    return whole + [name for *_, name in sorted(found, key=lambda item: item[:2])]
