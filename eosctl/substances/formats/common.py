"""What the readers and writers of other programs' fluid files share."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable
from typing import Any

from eosctl.engine.equations.families import FAMILIES
from eosctl.errors import FluidError, InputError
from eosctl.messages import Note
from eosctl.substances.fluid_file.schema import validate_model
from eosctl.substances.fluid_file.shapes import Toml
from eosctl.substances.pure.model import Model


def tidy(value: float) -> float:
    """Undo the rounding of a conversion, so that 877.6000000000001 reads 877.6 again."""
    short = float(f"{value:.11g}")
    return short if abs(short - value) <= 2e-15 * abs(value) else float(value)


def add_term(residual: Toml, family: str, **row: float) -> None:
    """File a term under the simplest family that holds it."""
    if family == "lemmon2005" and not row["m"]:
        family = "exponential"
    if family == "exponential" and not (row["l"] and row.get("g", 1)):
        family = "power"
    if family == "exponential" and row.get("g") == 1:
        del row["g"]
    residual.setdefault(family, []).append({key: row[key] for key in FAMILIES[family].parameters if key in row})


def transport_models_in(text: str) -> list[str]:
    """Of a CoolProp or an FLD file. FLD's TRN block is corresponding states, for both of the first two."""
    marks = {
        "viscosity": r'"viscosity"\s*:|^[#@](ETA|TRN)\b',
        "conductivity": r'"conductivity"\s*:|^[#@](TCX|TRN)\b',
        "surface tension": r'"surface_tension"\s*:|^[#@]STN\b',
    }
    return [name for name, mark in marks.items() if re.search(mark, text, re.MULTILINE)]


def numbered(names: Iterable[str]) -> list[str]:
    """A name that repeats gets its place in the file."""
    unique: list[str] = []
    for name in names:
        unique.append(f"{name}-{len(unique) + 1}" if name in unique else name)
    return unique


def assemble(
    header: Toml, equations: Iterable[tuple[str, Callable[[], Model]]], wanted: str | None, warn: Note
) -> Toml:
    """A document with the first equation, the one named `wanted`, or "all" that can be converted."""
    listed = list(equations)
    available = dict(zip(numbered([name for name, _ in listed]), (convert for _, convert in listed), strict=True))
    if not available:
        raise FluidError("it holds no equation of state")
    names = list(available) if wanted == "all" else [wanted.lower() if wanted else next(iter(available))]
    models: dict[str, Any] = {}
    for name in names:
        if name not in available:
            raise FluidError(f"it has no equation {name!r}; it has {', '.join(available)}")
        try:
            model = available[name]()
        except InputError as error:
            if wanted == "all" and (models or name != names[-1]):
                warn(f"the equation {name} is left out: {error}")
                continue
            others = "" if len(available) == 1 else f" (the file's equations are {', '.join(available)})"
            raise FluidError(f"equation {name}: {error}{others}") from None
        if met := model.reference_met():
            model.spec["reference_state"] = met
        models[name] = model.spec
    return {"format": 1, **header, "models": models}


def checked(name: str, spec: Toml) -> Model:
    spec["residual"] = {family: spec["residual"][family] for family in FAMILIES if family in spec["residual"]}
    validate_model(spec, "the converted model")
    return Model({"name": name}, "imported", spec)


def exportable(model: Model, target: str) -> None:
    """Refuse what the other program would evaluate differently."""
    for family in model.spec["residual"]:
        if FAMILIES[family].dimensional:
            raise InputError(f"{target} has no {family} terms, so {model.label} cannot be exported")
    if "sound_speed" in model.spec or model.vapor_of:
        part = "a vapour-only range" if model.vapor_of else "a separate sound-speed formula"
        raise InputError(f"{target} cannot hold {part}, so {model.label} cannot be exported")
    if model.surface.defect:
        raise InputError(f"{model.label} cannot be exported: {model.surface.defect}")
