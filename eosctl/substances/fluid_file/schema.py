"""What a fluid file may hold. docs/fluid-files.md describes each key."""

from __future__ import annotations

import re
from typing import Any

from eosctl.engine.equations.ancillary import FORMS, QUANTITIES, THETAS
from eosctl.engine.equations.cubic import LagoSoundSpeed
from eosctl.engine.equations.families import DEFAULTS, FAMILIES
from eosctl.engine.equations.melting import MELTING_FORMS
from eosctl.substances.fluid_file.shapes import (
    ANY_TABLE,
    CHECKS,
    FLAG,
    MAX_TERMS,
    NUMBER,
    POSITIVE,
    SETTING,
    TEXT,
    Toml,
    Value,
    check_shape,
    is_number,
    numbers,
    one_of,
    refuse,
    require_reasons,
)

FORMAT = 4  # the newest; a file is written in the oldest that has all its keys
MAX_COMPONENTS = 25
UNCERTAIN_PROPERTIES = ("p", "rho", "w", "cv", "cp", "cp0")
_ROWS = {name: {f"{key}?" if key in DEFAULTS else key: NUMBER for key in f.parameters} for name, f in FAMILIES.items()}
_ROWS["square_well"] |= {"order": one_of(2, 3, 4), "b0": POSITIVE, "r": POSITIVE}
_ROWS["patel_teja"] |= {"b": POSITIVE, "Tc": POSITIVE, "R": POSITIVE}
_ANCILLARY = {"form": one_of(*FORMS), "theta?": one_of(*THETAS), "T_r": POSITIVE, "value_r": POSITIVE}
_ANCILLARY |= {"T_min?": POSITIVE, "T_max?": POSITIVE}
_MODEL = {
    "citation": TEXT,
    "doi?": TEXT,
    "transcription?": TEXT,
    "notes?": [TEXT],
    "reference_state?": TEXT,
    "constants": dict.fromkeys(("M", "R", "T_r", "rho_r"), POSITIVE),
    "range": {"T_min": POSITIVE, "T_max": POSITIVE, "p_max": POSITIVE, "vapor_of?": TEXT},
    "stated?": dict.fromkeys(("T_critical?", "p_critical?", "rho_critical?", "T_triple?", "p_triple?"), POSITIVE)
    | dict.fromkeys(("T_min?", "T_max?", "p_max?"), POSITIVE),
    "ideal": {
        **numbers("a1", "a2", "log_tau", "tau_log_tau?"),
        "power?": [numbers("n", "t")],
        "cp0_power?": [numbers("c", "t")],
        "planck_einstein?": [{"n": NUMBER, "m?": POSITIVE, "b?": POSITIVE}],
        "sinh?": [{"n": NUMBER, "m": POSITIVE}],
        "cosh?": [{"n": NUMBER, "m": POSITIVE}],
    },
    "residual": {f"{name}?": [row] for name, row in _ROWS.items()},
    "sound_speed?": numbers(*LagoSoundSpeed._fields),
    "ancillaries?": {f"{name}?": {**_ANCILLARY, "terms": [numbers("n", "t")]} for name in QUANTITIES},
    "melting?": [
        {"form": one_of(*MELTING_FORMS), "citation?": TEXT, "T0": POSITIVE, "terms": [numbers("a", "t")]}
        | numbers("T_min", "T_max", "p0")
        | {"estimate?": FLAG}
    ],
    "uncertainty?": {
        "note?": TEXT,
        "except_critical?": FLAG,
        "values": [
            {"property": one_of(*UNCERTAIN_PROPERTIES), "percent": POSITIVE}
            | {
                "region": one_of(
                    "liquid", "vapor", "saturation", "saturated liquid", "saturated vapor", "critical", "any"
                )
            }
            | numbers("p_min?", "p_max?", "T_min?", "T_max?")
        ],
    },
    "corrections?": [{"where": TEXT, "key": TEXT, "printed": SETTING, "used": SETTING, "evidence": TEXT}],
    "checks?": CHECKS,
    "fit?": ANY_TABLE,
}
_DEPARTURE = {f"{name}?": [_ROWS[name]] for name in ("power", "exponential", "gaussian")} | {
    "gerg?": [_ROWS["gaussian"]]
}
_RATIO = Value("a number from 0.2 to 5", lambda value: is_number(value) and 0.2 <= value <= 5)
_BLEND = {
    **{key: _MODEL[key] for key in ("citation", "doi?", "notes?", "checks?", "fit?")},
    "reference_state?": one_of("IIR", "ASHRAE", "NBP", "ideal", "components"),
    "R?": Value("the molar gas constant, in J/(mol K)", lambda value: is_number(value) and 8.2 < value < 8.4),
    "basis?": one_of("mass", "mol"),
    "components": [{"fluid": TEXT, "fraction?": Value("a number from zero up", lambda x: is_number(x) and x >= 0)}],
    "pairs?": [
        {"fluids": Value("two names", lambda x: isinstance(x, list) and list(map(type, x)) == [str, str])}
        | dict.fromkeys(("beta_T", "gamma_T", "beta_v", "gamma_v"), _RATIO)
        | {"F?": NUMBER, "departure?": _DEPARTURE, "citation?": TEXT}
    ],
}
_DOCUMENT = {
    "format": NUMBER,
    "name": TEXT,
    "full_name?": TEXT,
    "formula?": TEXT,
    "cas?": TEXT,
    "aliases?": [TEXT],
    "models": ANY_TABLE,
    "transport?": ANY_TABLE,
}


def validate(document: Toml) -> None:
    """Raise FluidError, naming the key, unless `document` is a whole and consistent fluid file."""
    if is_number(version := document.get("format")) and version not in range(1, FORMAT + 1):
        refuse("", f"has format {version}, and this eosctl reads up to format {FORMAT}; upgrade eosctl")
    check_shape(document, _DOCUMENT, "")
    if not document["models"]:
        refuse("models", "is empty")
    for name, model in document["models"].items():
        if not re.fullmatch(r"[A-Za-z0-9][\w.+-]*", name):
            refuse("models", f"has the name {name!r}; use letters, digits and hyphens")
        validate_model(model, f"models.{name}")
    if "transport" in document:
        from eosctl.substances.fluid_file.transport import validate_transport

        validate_transport(document["transport"])


_SINCE_FORMAT_2 = {
    "stated": {"T_min", "T_max", "p_max"},
    "melting": {"estimate"},
    "uncertainty": {"except_critical"},
    "checks": {"transcription", "reference", "not_met"},
}


def needed_format(document: Toml) -> int:
    owners = *document["models"].values(), *document.get("transport", {}).values()
    if any("truncated" in table for owner in owners for table in owner.get("checks", ())):
        return 4
    if any({"T_min", "T_max"} & set(table) for owner in owners for table in owner.get("ancillaries", {}).values()):
        return 4
    if any(is_blend(model) and ("fit" in model or "basis" not in model) for model in document["models"].values()):
        return 3
    if "transport" in document:
        return 2
    for model in document["models"].values():
        if is_blend(model):
            return 2
        for part, keys in _SINCE_FORMAT_2.items():
            tables = model.get(part, ())
            if any(keys & set(table) for table in ([tables] if isinstance(tables, dict) else tables)):
                return 2
    return 1


def is_blend(model: Toml) -> bool:
    return isinstance(model, dict) and "components" in model


def validate_model(model: Toml, path: str) -> None:
    check_shape(model, _BLEND if is_blend(model) else _MODEL, path)
    require_reasons(model.get("checks", []), path)
    if not is_blend(model):
        _validate_equation(model, path)
    elif not 0 < len(model["components"]) <= MAX_COMPONENTS:
        refuse(f"{path}.components", f"needs from 1 to {MAX_COMPONENTS} entries")
    elif {"fraction" in row for row in model["components"]} != {"basis" in model}:
        refuse(path, "needs a basis and a fraction for each component; or neither, if each point is to have its own")
    elif "basis" not in model and ({"checks", "R"} & set(model) or len(model["components"]) < 2):
        refuse(path, "has no fractions, so it needs two components or more, and can have neither checks nor R")
    elif any(pair.get("F") and not pair.get("departure") for pair in model.get("pairs", ())):
        refuse(f"{path}.pairs", "has an F without a departure function for it to scale")


def _validate_equation(model: Toml, path: str) -> None:
    if not 0 < (count := sum(map(len, model["residual"].values()))) <= MAX_TERMS:
        refuse(f"{path}.residual", f"has {count} terms; it needs from 1 to {MAX_TERMS}")
    if not 8.2 < model["constants"]["R"] < 8.4:
        refuse(f"{path}.constants.R", "must be the molar gas constant, in J/(mol K)")
    if model["range"]["T_min"] >= model["range"]["T_max"]:
        refuse(f"{path}.range", "needs T_min below T_max")
    if any(("m" in row) == ("b" in row) for row in model["ideal"].get("planck_einstein", ())):
        refuse(f"{path}.ideal.planck_einstein", "needs either m (in K) or b (reduced) in each row")
    for row in model["residual"].get("square_well", ()):
        if (row["order"] == 3 and row["r"] > 2) or (row["order"] == 4 and row["r"] != 2):
            refuse(f"{path}.residual.square_well", "needs r <= 2 for order 3, and r = 2 for order 4")
    for correction in model.get("corrections", ()):
        try:
            table, key = locate(model, correction["key"])
            value = table[key]
        except (LookupError, ValueError, TypeError):
            refuse(f"{path}.corrections", f"names the key {correction['key']!r}, which the model does not have")
        if isinstance(value, dict | list):
            refuse(f"{path}.corrections", f"names the key {correction['key']!r}, which is not a single value")


def locate(model: Toml, key: str) -> tuple[Toml, str]:
    """The table and the last key of a dotted path such as `residual.power.3.n`. Rows count from 1."""
    *steps, last = key.split(".")
    table: Any = model
    for step in steps:
        table = table[int(step) - 1] if isinstance(table, list) else table[step]
    return table, last


def changed(model: Toml, values: dict[str, Any]) -> Toml:
    """A copy of `model` with new values at some dotted paths. It shares whatever is unchanged."""
    result = dict(model)
    for key, value in values.items():
        *steps, last = key.split(".")
        table: Any = result
        for step in steps:
            place = int(step) - 1 if isinstance(table, list) else step
            table[place] = table = table[place].copy()
        table[last] = value
    return result
