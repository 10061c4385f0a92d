"""New models from old ones, and their fluid files: what each keeps of its parent, and what it must not."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from typing import Any

from eosctl import __version__
from eosctl.engine.equations.ancillary import Ancillary
from eosctl.substances.fluid_file.schema import validate
from eosctl.substances.fluid_file.shapes import Toml
from eosctl.substances.fluid_file.toml_writer import write_toml
from eosctl.substances.pure.model import MOL_DM3, MPA, Model


def _only(spec: Toml, *keys: str) -> Toml:
    return {key: spec[key] for key in keys if key in spec}


def _without(spec: Toml, *keys: str) -> Toml:
    return {key: value for key, value in spec.items() if key not in keys}


def with_terms(outline: Model, terms: Mapping[str, Sequence[Mapping[str, float]]]) -> Model:
    """The outline's constants, range, critical point and ideal gas, with these rows for each residual family."""
    T_c, _, rho_c = outline.stated_critical()
    stated = {"T_critical": T_c, "rho_critical": rho_c / MOL_DM3}
    kept = _only(outline.spec, "citation", "constants", "range", "ideal", "melting")
    return outline.replaced(kept | {"stated": stated, "residual": dict(terms)})


def with_planck_einstein(outline: Model, constant: float, terms: Sequence[tuple[float, float]]) -> Model:
    """With cp0/R as a constant and terms of n and m."""
    ideal: Toml = {"a1": 0.0, "a2": 0.0, "log_tau": constant - 1}
    if terms:
        ideal["planck_einstein"] = [{"n": n, "m": m} for n, m in terms]
    return outline.replaced(outline.spec | {"ideal": ideal})


def as_fitted(parent: Model, fitted: Model, name: str, held: Sequence[str] = ()) -> Model:
    """The parent's check values, uncertainties, corrections and ancillaries do not hold for a new equation.

    `held` names the stated values that still do.
    """
    spec = {"citation": f"Fitted with eosctl {__version__}; not published", **_only(parent.spec, "reference_state")}
    spec |= _only(fitted.spec, "constants", "range", "ideal", "residual", "sound_speed", "melting")
    if stated := _only(parent.spec.get("stated", {}), *held, "T_triple"):
        spec["stated"] = stated
    return parent.replaced(spec, name)


def with_ancillaries(model: Model, ancillaries: Mapping[str, Ancillary]) -> Model:
    """Corrections of the ones that they replace go with those."""
    tables = {
        name: {
            "form": ancillary.form,
            "T_r": ancillary.T_r,
            "value_r": ancillary.value_r / (MPA if name == "p" else MOL_DM3),
            **{key: T for key, T in (("T_min", ancillary.T_min), ("T_max", ancillary.T_max)) if 0 < T < math.inf},
            "terms": [{"n": n, "t": t} for n, t in zip(ancillary.n.tolist(), ancillary.t.tolist(), strict=True)],
        }
        for name, ancillary in ancillaries.items()
    }
    stale = tuple(f"ancillaries.{name}." for name in tables)
    spec = _without(model.spec, "corrections") | {"ancillaries": model.spec.get("ancillaries", {}) | tables}
    if corrections := [row for row in model.spec.get("corrections", ()) if not row["key"].startswith(stale)]:
        spec["corrections"] = corrections
    return model.replaced(spec)


def with_fit_record(model: Model, record: dict[str, Any], notes: Sequence[str] = ()) -> Model:
    """A fit of the ancillaries is added to the record of the equation's own, if there is one."""
    kept = model.spec.get("notes", ()) if record["method"] == "ancillary" else ()
    if record["method"] == "ancillary" and "fit" in model.spec:
        record = model.spec["fit"] | {"ancillaries": record}
    spec = _without(model.spec, "fit") | ({"notes": list(dict.fromkeys([*kept, *notes]))} if notes else {})
    return model.replaced(spec | {"fit": record})


def as_toml(model: Model, checks: bool = True, corrections: bool = True) -> str:
    """A fluid file that holds only this model."""
    dropped = [key for key, kept in (("checks", checks), ("corrections", corrections)) if not kept]
    document = model.replaced(_without(model.spec, *dropped)).alone()
    validate(document)
    return write_toml(document)
