"""The one table of quantities. It drives parsing, headers and help."""

from __future__ import annotations

import re
import unicodedata
from typing import NamedTuple

from eosctl.errors import InputError
from eosctl.tables.fractions import fraction_unit
from eosctl.tables.units import CONDUCTIVITY, DIFFUSIVITY, TENSION, VISCOSITY, Dimension, Unit, parse_unit

SYSTEMS = ("molar", "mass", "si", "hvac", "ip")

# The powers of kg, m, s, K and mol, then the unit in each system.
_KINDS: dict[str, tuple[Dimension, str]] = {
    "number": ((0, 0, 0, 0, 0), ",,,,"),
    "temperature": ((0, 0, 0, 1, 0), "K,K,K,°C,°F"),
    "difference": ((0, 0, 0, 1, 0), "K,K,K,K,°F"),
    "pressure": ((1, -1, -2, 0, 0), "MPa,MPa,Pa,bar,psia"),
    "density": ((0, -3, 0, 0, 1), "mol/dm3,kg/m3,kg/m3,kg/m3,lb/ft3"),
    "volume": ((0, 3, 0, 0, -1), "dm3/mol,m3/kg,m3/kg,m3/kg,ft3/lb"),
    "energy": ((1, 2, -2, 0, -1), "J/mol,kJ/kg,J/kg,kJ/kg,Btu/lb"),
    "entropy": ((1, 2, -2, -1, -1), "J/(mol K),kJ/(kg K),J/(kg K),kJ/(kg K),Btu/(lb °R)"),
    "speed": ((0, 1, -1, 0, 0), "m/s,m/s,m/s,m/s,ft/s"),
    "T/p": ((-1, 1, 2, 1, 0), "K/MPa,K/MPa,K/Pa,K/bar,°R/psi"),
    "p/T": ((1, -1, -2, -1, 0), "MPa/K,MPa/K,Pa/K,bar/K,psi/°R"),
    "1/p": ((-1, 1, 2, 0, 0), "1/MPa,1/MPa,1/Pa,1/bar,1/psi"),
    "1/T": ((0, 0, 0, -1, 0), "1/K,1/K,1/K,1/K,1/°R"),
    "B": ((0, 3, 0, 0, -1), "cm3/mol,m3/kg,m3/kg,m3/kg,ft3/lb"),
    "C": ((0, 6, 0, 0, -2), "cm6/mol2,m6/kg2,m6/kg2,m6/kg2,ft6/lb2"),
    "D": ((0, 9, 0, 0, -3), "cm9/mol3,m9/kg3,m9/kg3,m9/kg3,ft9/lb3"),
    "B/T": ((0, 3, 0, -1, -1), "cm3/(mol K),m3/(kg K),m3/(kg K),m3/(kg K),ft3/(lb °R)"),
    "B/p": ((-1, 4, 2, 0, -1), "cm3/(mol kPa),m3/(kg MPa),m3/(kg Pa),m3/(kg bar),ft3/(lb psi)"),
    "viscosity": (VISCOSITY, "µPa s,µPa s,Pa s,µPa s,lb/(ft h)"),
    "conductivity": (CONDUCTIVITY, "mW/(m K),mW/(m K),W/(m K),mW/(m K),Btu/(h ft °F)"),
    "diffusivity": (DIFFUSIVITY, "mm2/s,mm2/s,m2/s,mm2/s,ft2/h"),
    "tension": (TENSION, "mN/m,mN/m,N/m,mN/m,lbf/ft"),
    "molar mass": ((1, 0, 0, 0, -1), "g/mol,kg/kmol,kg/mol,kg/kmol,lb/lbmol"),
    "time": ((0, 0, 1, 0, 0), "us,us,s,us,us"),
    "length": ((0, 1, 0, 0, 0), "mm,mm,m,mm,in"),
    "frequency": ((0, 0, -1, 0, 0), "MHz,MHz,Hz,MHz,MHz"),
}


class Quantity(NamedTuple):
    name: str
    kind: str  # a key of _KINDS, "text", "derivative" or "fraction"
    description: str
    aliases: str = ""

    @property
    def dimension(self) -> Dimension:
        return _KINDS.get(self.kind, _KINDS["number"])[0]

    def unit(self, system: str) -> Unit:
        return self.parse_unit(_KINDS.get(self.kind, _KINDS["number"])[1].split(",")[SYSTEMS.index(system)])

    def parse_unit(self, label: str) -> Unit:
        if self.kind == "fraction" and label:
            if not (own := fraction_unit(label)) or own.basis == "vol":
                raise InputError(f"{label!r} is not a unit of a fraction, such as mol/mol, mol%, kg/kg or mass%")
            return Unit(label, own.size)
        unit = parse_unit(label, self.dimension)
        if self.name in ("q", "q_molar") and re.search("(?i)mol|g|lb", label):
            return unit._replace(pure_only=("mol" in label.lower()) != (self.name == "q_molar"))
        return unit.difference() if self.kind == "difference" else unit


Own = tuple[Quantity, ...]  # a substance's own quantities, whose names outrank the common ones


def is_by_mass(unit: Unit) -> bool:
    """For a fraction's unit."""
    own = fraction_unit(unit.label)
    return bool(own and own.basis == "mass")


def fraction_quantity(name: str) -> Quantity:
    """`z_NAME`, `x_NAME` or `y_NAME`."""
    place = {"x": "liquid", "y": "vapour", "z": "whole"}[name[0]]
    return Quantity(name, "fraction", f"{name[2:]} in the {place}")


def _group(*rows: tuple[str, ...]) -> dict[str, Quantity]:
    return {row[0]: Quantity(*row) for row in rows}


STATE = _group(
    ("T", "temperature", "temperature", "temp,T90,Texp,theta,temperatur,temperatura,température,温度,온도"),
    ("p", "pressure", "pressure", "pres,press,pexp,druck,pression,presión,presion,压力,圧力,압력"),
    ("rho", "density", "density", "dens,rhoexp,molar density,mass density,dichte,密度,밀도"),
    ("v", "volume", "volume", "specific volume,molar volume,vm"),
    ("h", "energy", "enthalpy", "specific enthalpy,molar enthalpy"),
    ("s", "entropy", "entropy", "specific entropy,molar entropy"),
    ("u", "energy", "internal energy", "int energy"),
    ("q", "number", "vapour quality", "quality,vapor fraction"),
    ("phase", "text", "phase"),
    ("Z", "number", "compressibility factor", "comp factor"),
    ("g", "energy", "Gibbs energy", "gibbs"),
    ("a", "energy", "Helmholtz energy", "helmholtz"),
    ("cv", "entropy", "isochoric heat capacity"),
    ("cp", "entropy", "isobaric heat capacity"),
    ("cp0", "entropy", "ideal-gas heat capacity", "cpo,cp°,cpig"),
    ("cv_res", "entropy", "residual isochoric heat capacity", "cvr"),
    ("gamma", "number", "heat capacity ratio", "cp/cv"),
    ("w", "speed", "sound speed", "speed of sound,sound spd,sound velocity,sos,wexp"),
    ("w_eos", "speed", "thermodynamic sound speed"),
    ("jt", "T/p", "Joule-Thomson coefficient", "joule thomson"),
    ("kappa_T", "1/p", "isothermal compressibility"),
    ("kappa_s", "1/p", "isentropic compressibility", "adiabatic compressibility"),
    ("alpha_p", "1/T", "isobaric expansivity", "expansivity"),
    ("phi", "number", "fugacity coefficient"),
    ("alphar", "number", "residual Helmholtz energy over RT"),
    ("pip", "number", "phase identification parameter"),
    ("gruneisen", "number", "Grüneisen parameter", "grüneisen"),
    ("fundamental", "number", "fundamental derivative"),
    ("viscosity", "viscosity", "viscosity", "dynamic viscosity,visc"),
    ("conductivity", "conductivity", "thermal conductivity", "therm cond,therm conductivity"),
    ("kinematic_viscosity", "diffusivity", "kinematic viscosity", "kin viscosity"),
    ("diffusivity", "diffusivity", "thermal diffusivity"),
    ("Pr", "number", "Prandtl number", "prandtl"),
    ("status", "text", "status"),
)
# In a phase column: 1 for a liquid, 0 for a vapour, and None for what picks no branch.
PHASE_WORDS: dict[str, int | None] = {
    **dict.fromkeys(
        ("l", "liq", "liquid", "subcooled", "subcooled liquid", "compressed liquid", "saturated liquid"), 1
    ),
    **dict.fromkeys(("v", "g", "vap", "vapor", "vapour", "gas", "superheated", "superheated gas", "steam"), 0),
    **{f"{kind} {name}": 0 for kind in ("superheated", "saturated") for name in ("vapor", "vapour")},
    **dict.fromkeys(("supercritical", "critical"), None),
}
# What each of two phases has for itself, as NAME_liq and NAME_vap.
_PER_PHASE = [q for name, q in STATE.items() if name not in ("T", "p", "q", "phase", "status")]
# Where a state lies from the phase boundary.
STATE |= _group(
    ("q_molar", "number", "molar vapour quality", "molar quality"),
    ("T_sat", "temperature", "saturation temperature"),
    ("p_sat", "pressure", "saturation pressure", "pv,pvap,vapor pressure"),
    ("T_bubble", "temperature", "bubble temperature", "bubble-point temperature"),
    ("T_dew", "temperature", "dew temperature", "dew-point temperature"),
    ("p_bubble", "pressure", "bubble pressure", "bubble-point pressure"),
    ("p_dew", "pressure", "dew pressure", "dew-point pressure"),
    ("T_melt", "temperature", "melting temperature", "melting point"),
    ("p_melt", "pressure", "melting pressure"),
    ("surface_tension", "tension", "surface tension", "surf tension"),
    ("glide", "difference", "temperature glide"),
    ("superheat", "difference", "superheat", "superheating"),
    ("subcooling", "difference", "subcooling", "subcool"),
)
# On the saturation curve these are the plain temperature and pressure.
ON_CURVE = {"T_sat": "T", "p_sat": "p"}
SIDES = {"liq": "saturated liquid", "vap": "saturated vapour"}
SATURATION = _group(
    *((f"{q.name}_{side}", q.kind, f"{q.description}, {word}") for q in _PER_PHASE for side, word in SIDES.items()),
    (
        "h_fg",
        "energy",
        "enthalpy of vaporisation",
        "enthalpy of vaporization,heat of vaporization,heat of vapor,latent heat",
    ),
    ("dpdT", "p/T", "slope of the vapour pressure", "dp/dT"),
    *((f"c_sat_{side}", "entropy", f"heat capacity along the curve, {word}") for side, word in SIDES.items()),
)
VIRIAL = _group(
    ("B", "B", "second virial coefficient"),
    ("C", "C", "third virial coefficient"),
    ("D", "D", "fourth virial coefficient"),
    ("dBdT", "B/T", "slope of B", "dB/dT"),
    ("beta_a", "B", "second acoustic virial coefficient", "Ba"),
    ("gamma_a", "B/p", "third acoustic virial coefficient"),
)
# Of the fluid itself, at no state.
FIXED = _group(
    ("T_critical", "temperature", "critical temperature"),
    ("p_critical", "pressure", "critical pressure"),
    ("rho_critical", "density", "critical density"),
    ("acentric", "number", "acentric factor"),
    ("h0", "energy", "ideal-gas enthalpy"),
    ("s0", "entropy", "ideal-gas entropy"),
)
DILUTE = (*VIRIAL, "cp0")  # they follow from T alone
EDGES = ("p_bubble", "p_dew", "T_bubble", "T_dew")
READINGS = _group(
    ("tau", "time", "period or time of flight", "period,time of flight,tof"),
    ("length", "length", "length"),
    ("frequency", "frequency", "frequency"),
)
QUANTITIES = STATE | SATURATION | VIRIAL | FIXED | READINGS
# For --props alone: in a file, a column M is more often a mass or a Mach number.
MOLAR_MASS = Quantity("M", "molar mass", "molar mass")
IDEAL_GAS = ("h0", "s0")
# Symbols, and what each means when its unit says so.
BY_UNIT = {"u": "w", "c": "w", "a": "w", "d": "rho", "e": "u", "r": "rho"}
BY_UNIT |= dict.fromkeys(("mu", "μ"), "viscosity jt") | dict.fromkeys(("eta", "η"), "viscosity")
BY_UNIT |= dict.fromkeys(("k", "lambda", "λ"), "conductivity") | dict.fromkeys(("nu", "ν"), "kinematic_viscosity")
BY_UNIT |= dict.fromkeys(("sigma", "σ"), "surface_tension")

_GREEK = {"ρ": "rho", "β": "beta", "γ": "gamma", "κ": "kappa", "α": "alpha", "φ": "phi", "τ": "tau", "θ": "theta"}


def _key(name: str) -> str:
    name = unicodedata.normalize("NFKC", name.replace("º", "°")).lower().replace("vapour", "vapor")
    name = name.translate(str.maketrans(_GREEK | {"′": "'", "’": "'", '"': "''", "”": "''"}))
    return re.sub(r"[\s._^{}$\\<>⟨⟩-]", "", name)


_NAMES = {_key(name): q for q in QUANTITIES.values() for name in (q.description, *q.aliases.split(",")) if name}
_NAMES |= {_key(name): q for name, q in QUANTITIES.items() if name != "Pr"}  # P_r is a pressure
_SIDE_PATTERNS = {
    "vap": r"(?:sat(?:urated)?)?vapor(?:phase)?(.+)|(.+?)(?:''|vapor|vap|(?<=rho)[vg])",
    "liq": r"(?:sat(?:urated)?)?liquid(?:phase)?(.+)|(.+?)(?:'|liquid|liq|(?<=rho)[lf])",
}


def plain_quantity(name: str, own: Own = ()) -> Quantity | None:
    """By symbol or spelled out, in any letter case: `rho`, `Density`, `ρ`."""
    for quantity in own:
        if _key(name) in map(_key, filter(None, (quantity.name, quantity.description, *quantity.aliases.split(",")))):
            return quantity
    return QUANTITIES.get(name) or _NAMES.get(_key(name))


def quantity_named(name: str) -> Quantity | None:
    """Also one of a saturated phase: `rho'` or `liquid density`."""
    if quantity := plain_quantity(name):
        return quantity
    for side, pattern in _SIDE_PATTERNS.items():
        if (match := re.fullmatch(pattern, _key(name))) and (base := _NAMES.get(match[1] or match[2])):
            return QUANTITIES.get(f"{base.name}_{side}")
    return None


def quality_of(name: str) -> int:
    """1 for what is measured at a dew point: the vapour's properties, and the composition of the liquid that forms."""
    return int(name.endswith(("_dew", "_vap")) or name.startswith("x_"))
