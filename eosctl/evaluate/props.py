"""The properties that `--props` asks of states, or of saturated phases."""

from __future__ import annotations

import re
from collections.abc import Collection
from typing import NamedTuple

from eosctl.engine.derivatives import VARIABLES, check_variables
from eosctl.errors import InputError
from eosctl.messages import note
from eosctl.substances.pure.model import Model
from eosctl.tables.arguments import FRACTION_KEY, parse_props, split_list
from eosctl.tables.derivatives import Derivative, derivative_named
from eosctl.tables.headers import parse_header, split_brackets
from eosctl.tables.quantities import IDEAL_GAS, MOLAR_MASS, SATURATION, SIDES, STATE, Quantity, fraction_quantity
from eosctl.tables.units import Unit

Props = list[tuple[Quantity, Unit]]
STATE_PROPS = "T,p,rho,h,s,u,cv,cp,w,Z,q,phase"


class ResultOptions(NamedTuple):
    """What to give of each state."""

    units: str
    props: str | None = None
    uncertainty: bool = False


def _items(text: str) -> list[str]:
    return list(filter(None, split_list(text))) or [""]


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


def is_of_saturation(quantity: Quantity) -> bool:
    """Whether a state has it only by way of its saturated phases."""
    derivative = derivative_named(quantity.name)
    return bool(derivative.side or not derivative.constant) if derivative else quantity.name in SATURATION


def state_props(text: str, system: str, saturated: bool) -> Props:
    """`saturated` says that q is an input."""
    props: Props = []
    for item in _items(text):
        if fraction := _fraction(item, "xyz"):
            props += fraction
        else:
            allowed = [*STATE, *IDEAL_GAS, *SATURATION]
            props += _computed_only(item, system, False) or parse_props(item, allowed, system, note, saturated)
    names = [quantity.name for quantity, _ in props if is_of_saturation(quantity) or quantity.name == "surface_tension"]
    if names and not saturated:
        note(f"{', '.join(names)}: only saturated and two-phase states have a value; see `eosctl sat` and --sat")
    return props


def saturation_defaults(model: Model | None, inputs: Collection[str]) -> str:
    if not (model and model.composition.is_mixture):
        return "T,p,rho,h,h_fg,s"
    ends = {"T": "T,p_bubble,p_dew", "p": "p,T_bubble,T_dew,glide"}
    return ends.get(",".join(inputs), "T_bubble,T_dew,p_bubble,p_dew") + ",rho,h,h_fg,s"


def saturation_props(text: str, system: str) -> Props:
    """A bare name stands for both phases."""
    one_state = ("q", "q_molar", "phase", "superheat", "subcooling")
    allowed = [name for name in (*STATE, *IDEAL_GAS, *SATURATION) if name not in one_state]
    props: Props = []
    for item in _items(text):
        own = _fraction(item, "z") or _computed_only(item, system, True)
        for quantity, unit in own or parse_props(item, allowed, system, note, True):
            both = [SATURATION.get(f"{quantity.name}_{side}", quantity) for side in SIDES]
            props += [(each, unit) for each in dict.fromkeys(both)]
    return props
