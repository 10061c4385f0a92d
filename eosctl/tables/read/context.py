"""What a header means in the light of the others in its table. Each function gives the headers as then read."""

from __future__ import annotations

import re
from collections import Counter
from contextlib import suppress

from eosctl.errors import InputError
from eosctl.tables.headers import Header, in_brackets, parse_header, tidied, unit_text
from eosctl.tables.names import SIDE_WORDS
from eosctl.tables.quantities import ON_CURVE, QUANTITIES

EDGE_OF_SIDE = {"liq": "bubble", "vap": "dew"}
# Each is the only one of its dimension that files commonly hold; kJ/kg may be h or u.
_KNOWN_BY_UNIT = ("T", "p", "rho", "v", "w", "viscosity", "conductivity")
_INSTRUMENT = r"(?i)(\d+[-_ ]?)?[TP](I?T|[IEC])[-_ ]?\d"  # TT-101 and PI02; a PDT measures a difference
_CHANNEL = r"(?:[^\W\d][\w/.#-]* ?)?#?\d+[A-Za-z]?(?: ?[:|] ?| [-–] |[_ ](?=[^\W\d]))"


def _as(header: Header, name: str) -> Header:
    return header._replace(quantity=QUANTITIES[name], plain=True)


def _meaning(header: Header) -> tuple[str, str]:
    return (header.quantity.name, header.tag) if header.quantity and not header.uncertainty else ("", header.text)


def _without_channels(headers: list[Header]) -> list[Header]:
    """`TC2: T_suc [C]` is `T_suc [C]`, unless columns share the prefix, or differ in nothing else."""
    channels = [re.match(_CHANNEL, tidied(header.text)) for header in headers]
    shared = Counter(channel[0] for channel in channels if channel)
    bare = list(headers)
    for k, (header, channel) in enumerate(zip(headers, channels, strict=True)):
        if not channel or shared[channel[0]] > 1 or re.fullmatch(r"(?i)[tp] ?\d+[_ ]", channel[0]):
            continue
        if (rest := parse_header(channel.string[channel.end() :])).quantity:
            assumption = f"{channel[0].strip()!r} is read as a channel's name, and not as a measuring point"
            bare[k] = rest._replace(text=header.text, assumption="; ".join(filter(None, [assumption, rest.assumption])))
    meanings = Counter(map(_meaning, bare))
    return [new if meanings[_meaning(new)] == 1 else old for old, new in zip(headers, bare, strict=True)]


def _from_unit(header: Header, taken: set[str]) -> Header:
    label = unit_text(tidied(header.text))
    if (header.quantity and label != "C") or (len(label) == 1 and label not in "KCF"):
        return header
    for quantity in (QUANTITIES[name] for name in _KNOWN_BY_UNIT):
        with suppress(InputError):
            if quantity.kind not in taken:
                assumption = f"{header.text.strip()!r} is read as {quantity.description}, by its unit"
                return Header(header.text, quantity, quantity.parse_unit(label), assumption=assumption)
    return header


def read_loosely(headers: list[Header]) -> list[Header]:
    """Without a logger's channel prefixes, and with a unit alone as the one quantity that it fits."""
    headers = _without_channels(headers)
    taken = {header.quantity.kind for header in headers if header.quantity and not header.uncertainty}
    return [_from_unit(header, taken) for header in headers]


def _by_bracket(header: Header) -> Header:
    """What a column whose name is not known would be by its unit alone."""
    unit = in_brackets(tidied(header.text))
    return header if header.quantity or header.aside else _from_unit(Header(unit), set())._replace(assumption="")


def with_only_state(headers: list[Header]) -> list[Header]:
    """Where a table has just one temperature and one pressure, they are its T and p, whatever their tags.

    One that is known by its unit alone may be a difference, unless it has an instrument's tag.
    """
    found = {k: _by_bracket(header) for k, header in enumerate(headers) if not header.uncertainty}
    own = {k: h for k, h in found.items() if h.quantity and h.quantity.kind in ("temperature", "pressure")}
    is_named = all(headers[k].quantity or re.match(_INSTRUMENT, tidied(headers[k].text)) for k in own)
    if not is_named or sorted(h.name_at_point for h in own.values()) != ["T", "p"]:
        return headers
    both = " and ".join(repr(headers[k].text.strip()) for k in own)
    said = f"{both} are the only temperature and pressure, so they are taken as one state's"
    for k, h in own.items():
        own[k] = _as(h, h.name_at_point)._replace(
            text=headers[k].text, assumption=f"{said}; {h.assumption}" if h.assumption else said
        )
    return [own.get(k, header) for k, header in enumerate(headers)]


def _sides(headers: list[Header], name: str) -> dict[int, str]:
    """The columns of T or p that name a phase."""
    sides = {}
    for k, header in enumerate(headers):
        if header.quantity and not header.uncertainty and header.quantity.name in (name, f"{name}_sat"):
            is_p_v = header.name == "p_sat" and re.search("(?i)vap|^p_?v", header.text)
            if side := SIDE_WORDS.get(header.tag, "vap" if is_p_v else ""):
                sides[k] = side
    return sides


def _phases_as_edges(headers: list[Header]) -> list[Header]:
    """Beside one T, the liquid's pressure is the bubble point's and the vapour's the dew point's; and so beside one p.

    The columns keep their tags, which tell them from those that were named as bubble and dew points.
    """
    names, headers = {header.name for header in headers}, list(headers)
    for name, other in ("pT", "Tp"):
        sides = _sides(headers, name)
        both = sorted(sides.values()) == ["liq", "vap"]
        # Alone, p_vap is the vapour pressure, p_g a gauge pressure and T_liq the temperature.
        alone = name == "p" and len(sides) == 1 and headers[min(sides)].tag in ("l", "liq", "liquid", "gas")
        if (both or alone) and name not in names and names & {other, f"{other}_sat"}:
            for k, side in sides.items():
                edge = _as(headers[k], f"{name}_{EDGE_OF_SIDE[side]}")
                headers[k] = edge._replace(tag=edge.tag or side, assumption="" if edge.tag == "g" else edge.assumption)
    return headers


def _on_curve(headers: list[Header]) -> list[Header]:
    """In a table of saturated states, T_sat and p_sat are T and p."""
    names = {header.name for header in headers}
    plain = {saturated: QUANTITIES[name] for saturated, name in ON_CURVE.items() if name not in names}
    return [h._replace(quantity=plain.get(h.quantity.name, h.quantity)) if h.quantity else h for h in headers]


def _of_only_point(headers: list[Header]) -> list[Header]:
    """Where one measuring point has all the temperatures, its columns are the table's."""
    tags = {header.tag for header in headers if header.name_at_point == "T"}
    if len(tags) != 1 or "" in tags or any(header.name == "T" for header in headers):
        return headers
    return [
        _as(h, h.name_at_point or h.quantity.name)._replace(tag="") if h.quantity and h.tag in tags else h
        for h in headers
    ]


def read_as_properties(headers: list[Header]) -> list[Header]:
    """For a table of measured or printed properties, each row of which is one state or one pair of saturated phases."""
    return _of_only_point(_on_curve(_phases_as_edges(read_loosely(headers))))
