"""A fluid file's `transport` table: what it may hold, and the models that it describes. See docs/transport.md."""

from __future__ import annotations

import re
from collections.abc import Callable, Collection
from itertools import pairwise
from math import inf
from typing import Any, NamedTuple

from eosctl.engine.surface import Surface
from eosctl.engine.transport.conditions import OF_T_ALONE, VARIABLES
from eosctl.engine.transport.critical import Bhattacharjee, CorrelationLength, OlchowySengers
from eosctl.engine.transport.models import MICRO, MILLI, Conductivity, Range, SurfaceTension, Viscosity
from eosctl.engine.transport.residual import ConformalMap, Correlation, CorrespondingStates
from eosctl.engine.transport_values import Transport
from eosctl.numerics.formula import Formula, FormulaError
from eosctl.substances.fluid_file.records import CheckTable
from eosctl.substances.fluid_file.shapes import (
    ANY_TABLE,
    CHECKS,
    FLAG,
    MAX_TERMS,
    NUMBER,
    POSITIVE,
    TEXT,
    Toml,
    Value,
    check_shape,
    is_number,
    one_of,
    refuse,
    require_reasons,
)

PROPERTIES = ("viscosity", "conductivity", "surface_tension")
ECS, ESTIMATE = "extended corresponding states", "estimate"
KINDS = ("reference correlation", "correlation", ECS, "entropy scaling", ESTIMATE)
Reference = Callable[[str], tuple[Surface, Toml]]

_MPA, _MOL_DM3, _G_MOL, _NM = 1e6, 1e3, 1e-3, 1e-9
_UNITS = {"viscosity": MICRO, "conductivity": MILLI}
# The variables that each formula may use.
_FORMULAS: dict[str, Collection[str]] = {
    "dilute": OF_T_ALONE,
    "residual": VARIABLES,
    "density_factor": VARIABLES,
    "critical": (*VARIABLES, "eta"),
}


def _positive(*keys: str) -> Toml:
    return dict.fromkeys(keys, POSITIVE)


_SOURCE = {
    "kind": one_of(*KINDS),
    "estimate?": FLAG,
    "citation": TEXT,
    **dict.fromkeys(("doi?", "transcription?", "uncertainty?"), TEXT),
    "notes?": [TEXT],
    "range?": _positive("T_min?", "T_max?", "p_max?") | {"ceiling?": [_positive("T", "p")]},
    "checks?": CHECKS,
}
_CORRELATION = _SOURCE | {"dilute": TEXT, "residual": TEXT, "where?": ANY_TABLE, "constants?": ANY_TABLE}
_COEFFICIENT = {key: shape for key, shape in _CORRELATION.items() if key != "residual"} | {
    "residual?": TEXT,
    "density_factor?": TEXT,
    "corresponding_states?": {"reference": TEXT} | _positive("M", "T_c", "rho_c"),
}
_LENGTH = _positive("T_ref", "p_c", "rho_c", "xi0", "Gamma", "nu", "gamma", "qD_inverse")
_TRANSPORT = {
    "viscosity?": _COEFFICIENT | {"enhancement?": _LENGTH | _positive("qC_inverse", "x_mu", "xi_series")},
    "conductivity?": _COEFFICIENT | {"critical?": TEXT, "enhancement?": _LENGTH | _positive("RD")},
    "surface_tension?": _SOURCE | {"T_c": POSITIVE, "terms": [{"sigma": NUMBER, "n": POSITIVE}]},
    "as_reference?": {"viscosity?": _CORRELATION, "conductivity?": _CORRELATION},
}


class TransportSource(NamedTuple):
    """What a fluid file says about one property's model. What it leaves out is empty."""

    kind: str
    estimate: bool  # it rests on little or no data for this fluid
    citation: str
    doi: str
    transcription: str
    uncertainty: str
    notes: tuple[str, ...]
    reference: str  # the reference fluid of corresponding states
    range: Range
    checks: tuple[CheckTable, ...]


def _formula(spec: Toml, key: str) -> Formula:
    definitions = {**spec.get("constants", {}), **spec.get("where", {}), "dilute": spec["dilute"]}
    return Formula(spec[key], definitions, _FORMULAS[key])


def _is_constant(value: Any) -> bool:
    return is_number(value) or (isinstance(value, list) and 0 < len(value) <= MAX_TERMS and all(map(is_number, value)))


def _validate_names(spec: Toml, path: str) -> None:
    taken = {*_FORMULAS["critical"], "dilute"}
    for section, shape in (("constants", Value("a number or a list of numbers", _is_constant)), ("where", TEXT)):
        if len(spec.get(section, ())) > MAX_TERMS:
            refuse(f"{path}.{section}", f"has {len(spec[section])} entries; the limit is {MAX_TERMS}")
        for name, value in spec.get(section, {}).items():
            if not re.fullmatch(r"[A-Za-z]\w{0,39}", name, re.ASCII):
                refuse(f"{path}.{section}", f"has the name {name!r:.60}; use letters, digits and underscores")
            if name in taken:
                refuse(f"{path}.{section}.{name}", "is a name that already has a meaning")
            check_shape(value, shape, f"{path}.{section}.{name}")
            taken.add(name)


def _validate_coefficient(spec: Toml, path: str) -> None:
    mapped = "corresponding_states" in spec
    if ("residual" in spec) == mapped or ("density_factor" in spec) != mapped:
        refuse(path, "needs either residual, or both corresponding_states and density_factor")
    if mapped != (spec["kind"] == ECS):
        refuse(f"{path}.kind", f"must be {ECS!r} if there is a corresponding_states table, and only then")
    _validate_names(spec, path)
    for key in filter(spec.__contains__, _FORMULAS):
        try:
            _formula(spec, key)
        except FormulaError as error:
            refuse(f"{path}.{key}", str(error))


def validate_transport(table: Any, path: str = "transport") -> None:
    """Raise FluidError, naming the key, unless `table` is whole and consistent. It opens no other fluid."""
    check_shape(table, _TRANSPORT, path)
    specs = {f"{path}.{name}": table[name] for name in PROPERTIES if name in table}
    specs |= {f"{path}.as_reference.{name}": spec for name, spec in table.get("as_reference", {}).items()}
    for place, spec in specs.items():
        if (span := _range(spec)).T_min >= span.T_max:
            refuse(f"{place}.range", "needs T_min below T_max")
        if any(a[0] >= b[0] for a, b in pairwise(span.ceiling)):
            refuse(f"{place}.range.ceiling", "needs rising temperatures")
        require_reasons(spec.get("checks", []), place)
        if "dilute" in spec:
            _validate_coefficient(spec, place)
        elif not spec["terms"]:
            refuse(f"{place}.terms", "is empty")
    spec = table.get("conductivity", {})
    needs_eta = "enhancement" in spec or ("critical" in spec and "eta" in _formula(spec, "critical").inputs)
    if needs_eta and "viscosity" not in table:
        refuse(f"{path}.conductivity", "has a critical enhancement, which needs a viscosity")


def _range(spec: Toml) -> Range:
    span = spec.get("range", {})
    T_max = min(span.get("T_max", inf), spec.get("T_c", inf))
    ceiling = tuple((float(row["T"]), row["p"] * _MPA) for row in span.get("ceiling", ()))
    return Range(float(span.get("T_min", 0)), float(T_max), span.get("p_max", inf) * _MPA, ceiling)


def _is_estimate(spec: Toml) -> bool:
    return bool(spec.get("kind") == ESTIMATE or spec.get("estimate"))


def transport_sources(table: Toml) -> dict[str, TransportSource]:
    """For each property that a validated table has a model of."""
    return {
        name: TransportSource(
            spec["kind"],
            _is_estimate(spec),
            *(spec["citation"], spec.get("doi", ""), spec.get("transcription", ""), spec.get("uncertainty", "")),
            tuple(spec.get("notes", ())),
            spec.get("corresponding_states", {}).get("reference", ""),
            _range(spec),
            tuple(CheckTable(**row) for row in spec.get("checks", ())),
        )
        for name in PROPERTIES
        if (spec := table.get(name))
    }


def reference_correlation(table: Toml, name: str) -> Correlation | None:
    """The residual viscosity or conductivity that a fluid lends to others, if it has one of its own."""
    spec = table.get("as_reference", {}).get(name) or table.get(name, {})
    return Correlation(_formula(spec, "residual"), _UNITS[name]) if "residual" in spec else None


def _residual(spec: Toml, name: str, reference: Reference) -> Correlation | CorrespondingStates:
    if "residual" in spec:
        return Correlation(_formula(spec, "residual"), _UNITS[name])
    own = spec["corresponding_states"]
    surface, table = reference(own["reference"])
    # A reference fluid never refers on, so there can be no cycle.
    if not (correlation := reference_correlation(table or {}, name)):
        problem = f"names {own['reference']!r:.60}, which has no {name} correlation of its own"
        refuse(f"transport.{name}.corresponding_states.reference", problem)
    equation = surface.equation
    # The reducing constants serve for the critical ones, which would cost a search and only start the iteration.
    mapping = ConformalMap(surface, own["T_c"] / equation.T_r, equation.rho_r / (own["rho_c"] * _MOL_DM3))
    mass_factor = (own["M"] * _G_MOL / equation.M) ** (0.5 if name == "viscosity" else -0.5)
    return CorrespondingStates(mapping, correlation, _formula(spec, "density_factor"), mass_factor)


def _crossover(table: Toml) -> tuple[CorrelationLength, float]:
    """The correlation length, and the cutoff wave number qD."""
    scales = float(table["T_ref"]), table["p_c"] * _MPA, table["rho_c"] * _MOL_DM3, table["xi0"] * _NM
    length = CorrelationLength(*scales, float(table["Gamma"]), float(table["nu"]), float(table["gamma"]))
    return length, 1 / (table["qD_inverse"] * _NM)


def build_transport(table: Toml, surface: Surface, reference: Reference) -> Transport:
    """The models of a validated table, on one equation of the fluid. `reference` opens another fluid by name."""
    opened: dict[str, tuple[Surface, Toml]] = {}

    def open_once(fluid: str) -> tuple[Surface, Toml]:
        """Both properties then share one conformal state."""
        if fluid not in opened:
            opened[fluid] = reference(fluid)
        return opened[fluid]

    def parts(name: str) -> tuple[Range, Correlation, Correlation | CorrespondingStates]:
        spec = table[name]
        return _range(spec), Correlation(_formula(spec, "dilute"), _UNITS[name]), _residual(spec, name, open_once)

    viscosity = conductivity = tension = None
    if spec := table.get("viscosity"):
        factor = None
        if own := spec.get("enhancement"):
            qC = 1 / (own["qC_inverse"] * _NM)
            factor = Bhattacharjee(*_crossover(own), qC, float(own["x_mu"]), own["xi_series"] * _NM)
        viscosity = Viscosity(surface.equation, *parts("viscosity"), factor)
    if spec := table.get("conductivity"):
        own = spec.get("enhancement")
        enhancement = OlchowySengers(*_crossover(own), float(own["RD"])) if own else None
        critical = _formula(spec, "critical") if "critical" in spec else None
        conductivity = Conductivity(surface.equation, *parts("conductivity"), viscosity, enhancement, critical)
    if spec := table.get("surface_tension"):
        terms = tuple((row["sigma"] * MILLI, float(row["n"])) for row in spec["terms"])
        tension = SurfaceTension(_range(spec), float(spec["T_c"]), terms)
    estimates = tuple(name for name in PROPERTIES if _is_estimate(table.get(name, {})))
    return Transport(viscosity, conductivity, tension, estimates)
