"""The model that a fit gives: its zero of h and s, and the record of how it was made."""

from __future__ import annotations

import hashlib
from collections.abc import Sequence
from contextlib import suppress
from typing import Any

import numpy as np

from eosctl.engine.fluid import REFERENCES
from eosctl.engine.variables import ideal_gas
from eosctl.errors import InputError
from eosctl.files import base_name
from eosctl.fitting.constraints import Critical
from eosctl.measurements.data_sets import DataSet
from eosctl.substances.pure.derived import as_fitted
from eosctl.substances.pure.model import Model


def _anchor(model: Model, saturated: bool) -> np.ndarray:
    """h and s at the lowest temperature: of the saturated liquid, or of the ideal gas."""
    T = np.array([model.surface.limits.T_min])
    liquid = model.fluid.state(T=T, q=0) if saturated else None
    return np.ravel([liquid.h, liquid.s] if liquid else ideal_gas(model.equation, T, np.array([101325.0])))


def fitted_model(parent: Model, fitted: Model, name: str, new: Critical | None = None) -> Model:
    """The equation with its parent's zero of h and s. A `new` one's parent is an outline with that critical point."""
    held = {"T_critical": new, "p_critical": new and new.p, "rho_critical": new and new.holds_rho}
    child = as_fitted(parent, fitted, name, [key for key, kept in held.items() if kept])
    if child.fluid.reference in REFERENCES:
        # Many a fluid has no liquid at 0 °C.
        for reference in (child.fluid.reference, "NBP", "ideal")[: 3 if new else 1]:
            with suppress(InputError):
                return child.with_reference(reference)
        child = child.labelled("not stated")
    saturated = bool(not new and parent.surface.has_boundary and child.surface.has_boundary)
    return child.shifted(*np.nan_to_num(_anchor(parent, saturated) - _anchor(child, saturated)).tolist())


def record(method: str, parent: Model, sets: Sequence[DataSet], settings: dict[str, object]) -> dict[str, Any]:
    """The `fit` table. A checksum of each set's numbers in SI tells later whether a file is the one that was fitted."""
    rows = []
    for data in sets:
        points = data.points
        numbers = np.concatenate([*points.given.values(), points.values, *(() if points.z is None else points.z)])
        checksum = hashlib.sha256(" ".join(f"{value:.12g}" for value in numbers).encode()).hexdigest()[:16]
        T = points.given.get("T", points.values if data.property.startswith("T_") else None)
        row: dict[str, Any] = {"file": base_name(data.path), "property": data.property, "points": data.lines.size}
        row |= {} if T is None else {"T_min": round(T.min(), 6), "T_max": round(T.max(), 6)}
        rows.append(
            row | {"checksum": checksum} | {key: getattr(data, key) for key in ("block", "doi") if getattr(data, key)}
        )
    given = {key: value for key, value in settings.items() if value not in (None, (), [], "")}
    return {"method": method, "parent": parent.label, "parent_citation": parent.source.citation, **given} | (
        {"data": rows} if rows else {}
    )
