"""Values typed on the command line: `T=25C`, `p=1,5bar`, `T=0:50:5C`, and lists of properties."""

from __future__ import annotations

import re
from collections.abc import Collection, Sequence
from typing import NamedTuple

import numpy as np

from eosctl.arrays import Array
from eosctl.errors import InputError
from eosctl.messages import Note
from eosctl.tables.headers import parse_header, unit_text
from eosctl.tables.numbers import Ambiguous, canonical
from eosctl.tables.quantities import ON_CURVE, QUANTITIES, Own, Quantity, fraction_quantity
from eosctl.tables.units import Basis, Unit, WrongDimension

MAX_GRID = 1_000_000
_FEW = 20  # names, which an error may list
_IN_COOLPROP = {
    "D": "rho",
    "V": "viscosity",
    "L": "conductivity",
    "A": "w",
    "C": "cp",
    "O": "cv",
    "I": "surface_tension",
}
_IN_COOLPROP |= {"H": "h", "S": "s", "U": "u", "G": "g", "CP": "cp", "CV": "cv", "CP0": "cp0"}  # with mass or molar
FRACTION_KEY = r"([xyzXYZ]_[^\[]+?)\s*(?:\[(.*)\])?"


class Given(NamedTuple):
    """One argument: a value or a range, in its own unit."""

    quantity: Quantity
    values: Array
    unit: Unit
    has_unit: bool
    text: str

    def in_unit(self, unit: Unit, basis: Basis) -> Array:
        """Exactly as typed in its own unit; in another, without the last digit's noise of converting."""
        if unit.same_as(self.unit):
            return self.values
        converted = unit.from_si(self.unit.to_si(self.values, basis), basis)
        return (
            np.array([float(f"{value + unit.zero:.15g}") for value in converted.tolist()])
            if not unit.zero
            else converted.round(11)
        )


def suggestion(name: str, allowed: Collection[str], more: str = "") -> str:
    """The nearest names; or all of a few; or else where to find `more`."""
    import difflib

    spelled = {QUANTITIES[own].description: own for own in allowed if own in QUANTITIES}
    spelled |= {own.lower(): own for own in allowed}
    near = [spelled[key] for key in difflib.get_close_matches(name.lower(), spelled, 3)]
    if (meant := _IN_COOLPROP.get(re.sub(r"(?i)(?<=.)(mass|molar)$", "", name).upper(), "")) in allowed:
        near = [meant]
    if near:
        return f"did you mean {' or '.join(dict.fromkeys(near))}?"
    return more if more and len(allowed) > _FEW else f"the choices are {', '.join(allowed)}"


def _split_unit(text: str, whole: str, note: Note) -> tuple[str, str]:
    """The longest start of `text` that is a number, and the rest."""
    for end in range(min(len(text), 60), 0, -1):
        if text[end : end + 1].isdigit() or text[end - 1] in " ,":
            continue
        try:
            number = canonical(text[:end], None if "," in text[:end] else ".")
        except Ambiguous:
            raise InputError(
                f"{whole}: the comma could be a decimal mark or a thousands separator; write a point, or no separator"
            ) from None
        except ValueError:
            continue
        # T=300 310 and T=280,300,320 are lists to those who type them, not grouped digits.
        if text[:end].count(",") > 1 or re.match(r"\D?\d+ +\d", text) or re.match(r"\s*[,;]|\s+\d", text[end:]):
            break
        if "," in text[:end]:
            note(f"{whole} is read as {number}; for a list, repeat the key")
        return number, unit_text(text[end:])
    raise InputError(
        f"{whole}: expected a number with an optional unit, or start:stop:step; for a list, repeat the key"
    )


def _steps(numbers: list[str], whole: str) -> Array:
    from decimal import Decimal

    start, stop, step = map(Decimal, numbers)
    if not step or (step < 0 and stop > start):
        raise InputError(f"{whole}: the step must lead from the start to the stop")
    if (count := abs((stop - start) / step)) >= MAX_GRID:
        raise InputError(f"{whole}: more than {MAX_GRID:,} points, the limit for a grid; use `eosctl batch` for more")
    step = step.copy_sign(stop - start)
    values = [start + k * step for k in range(int(count) + 1)]
    if values[-1] != stop:
        values.append(stop)
    return np.array([float(value) for value in values])


def parse_value(quantity: Quantity, text: str, default: Unit, whole: str, note: Note) -> Given:
    parts = [_split_unit(part.strip(), whole, note) for part in text.split(":")]
    if len(parts) not in (1, 3):
        raise InputError(f"{whole}: a range is start:stop:step")
    try:
        units = {quantity.parse_unit(label)[1:]: quantity.parse_unit(label) for _, label in parts if label}
    except InputError as error:
        problem = f"that is not a unit of {quantity.description}" if isinstance(error, WrongDimension) else error
        raise InputError(f"{whole}: {problem}") from None
    if len(units) > 1:
        raise InputError(f"{whole}: give a range one unit, at its end")
    numbers = [number for number, _ in parts]
    if not all(abs(float(number)) < 1e300 for number in numbers):
        raise InputError(f"{whole}: the number is too large")
    values = _steps(numbers, whole) if len(parts) == 3 else np.array([float(numbers[0])])
    return Given(quantity, values, next(iter(units.values()), default), bool(units), whole)


def parse_inputs(
    arguments: Sequence[str], allowed: Collection[str], system: str, note: Note, own: Own = ()
) -> dict[str, list[Given]]:
    """KEY=VALUE arguments, by quantity. Spaces around the sign, or before a unit, do no harm.

    `z` among those allowed stands for every `z_NAME`.
    """
    joined: list[str] = []
    for argument in arguments:
        if joined and (joined[-1].endswith("=") or "=" not in joined[-1] or "=" not in argument[1:]):
            joined[-1] += f" {argument}"
        else:
            joined.append(argument)
    inputs: dict[str, list[Given]] = {}
    for argument in joined:
        key, sign, text = argument.partition("=")
        if sign and "z" in allowed and (match := re.fullmatch(FRACTION_KEY, key.strip())):
            quantity = fraction_quantity(f"z{match[1][1:]}")
            if key.strip()[0] not in "zZ":
                note(f"{match[1]} is read as {quantity.name}: the liquid's fraction at q=0, and the vapour's at q=1")
            given = parse_value(quantity, text, quantity.parse_unit(match[2] or ""), argument, note)
            inputs.setdefault(quantity.name, []).append(given)
            continue
        header = parse_header({"x": "q", "d": "rho"}.get(key.strip().lower(), key), own)
        if not sign:
            raise InputError(f"{argument!r} is not of the form KEY=VALUE, such as T=300")
        if header.problem:
            raise InputError(f"{argument}: {header.problem}")
        name = header.name if header.name in allowed else ON_CURVE.get(header.name, "")
        if not header.quantity or name not in allowed:
            raise InputError(
                f"{key.strip()!r} is not an input here; {suggestion(key, [name for name in allowed if name != 'z'])}"
            )
        if header.assumption:
            note(header.assumption)
        quantity = header.quantity if name == header.name else QUANTITIES[name]
        given = parse_value(quantity, text, header.unit or quantity.unit(system), argument, note)
        if given.unit.caution:
            note(given.unit.caution)
        inputs.setdefault(name, []).append(given._replace(has_unit=given.has_unit or bool(header.unit)))
    if "q" in inputs:
        typed, inputs = inputs, {}
        for name, items in typed.items():
            inputs.setdefault(ON_CURVE.get(name, name), []).extend(items)
    if np.prod([sum(given.values.size for given in items) for items in inputs.values()], dtype=float) > MAX_GRID:
        raise InputError(f"the grid has more than {MAX_GRID:,} points, the limit; use `eosctl batch` for more")
    return inputs


def split_list(text: str) -> list[str]:
    """Split at the commas that are outside brackets."""
    return [item.strip() for item in re.split(r",(?![^\[(]*[\])])", text)]


def parse_props(
    text: str, allowed: Collection[str], system: str, note: Note, saturated: bool = False, own: Own = ()
) -> list[tuple[Quantity, Unit]]:
    """`saturated` says that every state is on the saturation curve, where T_sat and p_sat are T and p."""
    props = []
    for item in filter(None, split_list(text)):
        header = parse_header(item, own)
        if header.problem or header.aside:
            raise InputError(f"--props {item}: {header.problem or header.aside}")
        name = ON_CURVE.get(header.name, header.name) if saturated else header.name
        if not header.quantity or name not in allowed:
            advice = suggestion(item, allowed, "`eosctl state --help` lists the properties")
            raise InputError(f"--props: {item!r} is not a property here; {advice}")
        if header.assumption:
            note(header.assumption)
        if (letter := item.partition("[")[0].strip()) in ("V", "A"):
            note(
                f"{letter} is read as {header.quantity.description}; CoolProp's {letter} is {_IN_COOLPROP[letter]} here"
            )
        quantity = header.quantity if name == header.name else QUANTITIES[name]
        props.append((quantity, header.unit or quantity.unit(system)))
    if not props:
        raise InputError("--props is empty")
    return props
