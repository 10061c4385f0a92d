"""A fluid file that is only the start of a fit: M, the critical point and a range."""

from __future__ import annotations

from eosctl.errors import FluidError
from eosctl.substances.fluid_file.schema import is_blend
from eosctl.substances.fluid_file.shapes import Toml
from eosctl.substances.pure.model import Model

_R = 8.314462618  # CODATA 2018


def fill_in(document: Toml) -> None:
    """Add what makes it a valid file. Anything of the wrong type is left for the validation to name."""
    document.setdefault("format", 1)
    for name, spec in document["models"].items() if isinstance(document.get("models"), dict) else ():
        if not isinstance(spec, dict) or is_blend(spec) or spec.get("residual"):
            continue
        spec["residual"] = {"power": [{"n": 0, "t": 1, "d": 1}]}
        spec.setdefault("citation", "")
        constants, stated, ideal = spec.get("constants"), spec.get("stated", {}), spec.setdefault("ideal", {})
        if not all(isinstance(table, dict) for table in (constants, stated, ideal)):
            continue
        assert constants is not None
        constants.setdefault("R", _R)
        for reducing, critical in (("T_r", "T_critical"), ("rho_r", "rho_critical")):
            if reducing not in constants and critical not in stated:
                raise FluidError(f"models.{name}.stated lacks the key {critical!r}")
            constants.setdefault(reducing, stated.get(critical))
        if "a1" not in ideal and "a2" not in ideal:
            spec.setdefault("reference_state", "IIR")
        spec["ideal"] = {"a1": 0, "a2": 0} | (ideal or {"log_tau": 0})


def has_cp0(outline: Model) -> bool:
    return any(value for key, value in outline.spec["ideal"].items() if key not in ("a1", "a2"))
