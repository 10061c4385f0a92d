"""The schema's words for quantities, units and phases."""

from __future__ import annotations

import numpy as np

from eosctl.arrays import Array
from eosctl.errors import InputError
from eosctl.measurements.skips import Skipped
from eosctl.measurements.thermoml.reader import BlockColumn
from eosctl.tables.headers import Header
from eosctl.tables.quantities import QUANTITIES
from eosctl.tables.units import Basis

# The schema's labels without their units, and without a leading "molar" or "specific". A / marks a reciprocal.
_QUANTITIES = {
    **dict.fromkeys(("temperature", "boiling temperature at pressure p", "normal boiling temperature"), "T"),
    **dict.fromkeys(("pressure", "vapor or sublimation pressure", "phase boundary pressure"), "p"),
    **dict.fromkeys(("mass density", "amount density", "density"), "rho"),
    **dict.fromkeys(("mole fraction", "mass fraction"), "fraction"),
    **{f"critical {word}": f"{name}_critical" for word, name in (("temperature", "T"), ("pressure", "p"))},
    "critical density": "rho_critical",
    "critical molar volume": "/rho_critical",
    "critical specific volume": "/rho_critical",
    "volume": "/rho",
    "compressibility factor": "Z",
    "2nd virial coefficient": "B",
    "3rd virial coefficient": "C",
    "2nd acoustic virial coefficient": "beta_a",
    "adiabatic compressibility": "kappa_s",
    "isothermal compressibility": "kappa_T",
    "isobaric coefficient of expansion": "alpha_p",
    "joule-thomson coefficient": "jt",
    "speed of sound": "w",
    "heat capacity at constant pressure": "cp",
    "heat capacity at constant volume": "cv",
    "heat capacity at saturation pressure": "c_sat",
    "heat capacity ratio cp/cv": "gamma",
    "enthalpy of vaporization or sublimation": "h_fg",
    "surface tension liquid-gas": "surface_tension",
    "viscosity": "viscosity",
    "kinematic viscosity": "kinematic_viscosity",
    "thermal conductivity": "conductivity",
    "thermal diffusivity": "diffusivity",
}
PHASES = {
    **dict.fromkeys(("Liquid", "Liquid mixture 1", "Solution", "Solution 1"), "liq"),
    "Gas": "vap",
    "Fluid (supercritical or subcritical phases)": "fluid",
    "Ideal gas": "ideal",
    "Air at 1 atmosphere": "air",
}


def quantity_of(column: BlockColumn) -> str:
    words = (column.label.rpartition(", ")[0] or column.label).lower()
    return _QUANTITIES.get(words.removeprefix("molar ").removeprefix("specific "), "")


def header_of(column: BlockColumn, name: str) -> Header:
    _, comma, label = column.label.rpartition(", ")
    quantity = QUANTITIES["v" if quantity_of(column)[0] == "/" else name]
    try:
        return Header(column.label, quantity, quantity.parse_unit(label * bool(comma)))
    except InputError:
        raise Skipped(f"the unit of {column.label[:80]!r} is not known") from None


def in_si(column: BlockColumn, name: str, basis: Basis) -> Array:
    unit = header_of(column, name).unit
    assert unit
    with np.errstate(all="ignore"):
        return unit.to_si(column.values, basis) ** (-1.0 if quantity_of(column)[0] == "/" else 1.0)


def relative_uncertainty(column: BlockColumn) -> Array:
    with np.errstate(all="ignore"):
        return np.where(column.values != 0, column.uncertainty / np.abs(column.values), np.nan)


def column_key(column: BlockColumn) -> tuple[object, ...]:
    """The same for the columns of two blocks that hold the same thing."""
    return (
        (column.label, column.phase, column.compound) if quantity_of(column) == "fraction" else (quantity_of(column),)
    )
