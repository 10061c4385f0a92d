"""The results that `--props` asks for."""

from __future__ import annotations

import re
from typing import NamedTuple

from eosctl.engine.derivatives import VARIABLES, check_variables
from eosctl.errors import InputError
from eosctl.evaluate.evaluation import Props
from eosctl.messages import note
from eosctl.tables.arguments import FRACTION_KEY, parse_props, split_list
from eosctl.tables.derivatives import Derivative, derivative_named
from eosctl.tables.headers import parse_header, split_brackets
from eosctl.tables.quantities import MOLAR_MASS, SATURATION, SIDES, fraction_quantity
from eosctl.tables.vocabulary import Vocabulary


class ResultOptions(NamedTuple):
    """What to give of each state."""

    units: str
    props: str | None = None
    uncertainty: bool = False


def _derivatives(derivative: Derivative, label: str, system: str, in_sat: bool) -> Props:
    check_variables(derivative.variables)
    unit = derivative.parse_unit(label) if label else derivative.unit(system)
    if derivative.side or (derivative.constant and not in_sat) or set(derivative.variables) == {"T", "p"}:
        return [(derivative.quantity, unit)]
    if not in_sat:
        of, by = derivative.variables
        raise InputError(
            f"say what is constant, as in 'd{of}/d{by}|{next(name for name in 'Tps' if name not in (of, by))}'"
            f" (quoted, for the shell); along the saturation curve it is d{of}_liq/d{by} or d{of}_vap/d{by}"
        )
    return [(derivative._replace(side=side).quantity, unit) for side in SIDES]


def _computed_only(item: str, system: str, in_sat: bool) -> Props:
    """What no column of a data file is taken for: the molar mass and the derivatives. Empty for anything else."""
    name, label = split_brackets(item) or (item, "")
    derivative = derivative_named(name, VARIABLES)
    try:
        if name == MOLAR_MASS.name or name.lower() == MOLAR_MASS.description:
            unit = MOLAR_MASS.parse_unit(label) if label else MOLAR_MASS.unit(system)
            if unit.molar_mass:
                raise InputError(f"{label!r} is a unit of another quantity")
            return [(MOLAR_MASS, unit)]
        if derivative and derivative != Derivative("p", "T"):  # which is dpdT
            return _derivatives(derivative, label, system, in_sat)
    except InputError as error:
        raise InputError(f"--props {item}: {error}") from None
    return []


def _fraction(item: str, symbols: str) -> Props:
    """A component's share of the liquid (x), the vapour (y) or the whole (z). Empty for anything else."""
    match = re.fullmatch(FRACTION_KEY, item)
    if not match or item[0] not in symbols or parse_header(item).name:  # z_liq is Z
        return []
    quantity = fraction_quantity(match[1])
    return [(quantity, quantity.parse_unit(match[2] or ""))]


def wanted_props(text: str, vocabulary: Vocabulary, system: str, on_curve: bool = False) -> Props:
    """Of saturated phases, a bare name stands for both. `on_curve` says that T_sat and p_sat are T and p."""
    in_sat, props = vocabulary.kind == "saturation", []
    for item in list(filter(None, split_list(text))) or [""]:
        special = _fraction(item, "z" if in_sat else "xyz") or _computed_only(item, system, in_sat)
        for quantity, unit in special or parse_props(
            item, vocabulary.results, system, note, on_curve or in_sat, vocabulary.own
        ):
            sides = [SATURATION.get(f"{quantity.name}_{side}", quantity) for side in SIDES] if in_sat else [quantity]
            props += [(each, unit) for each in dict.fromkeys(sides)]
    return props
