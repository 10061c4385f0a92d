"""What the commands say about viscosity, conductivity and surface tension."""

from __future__ import annotations

from collections.abc import Callable, Iterable

from eosctl.engine import interface, status
from eosctl.engine.interface import Result
from eosctl.engine.state import State
from eosctl.engine.transport_values import models_for
from eosctl.errors import FluidError
from eosctl.messages import note
from eosctl.substances.pure.model import Model


def lacking(model: Model, names: Iterable[str]) -> str:
    """Why some of these properties cannot be had; empty if all can."""
    for name in models_for(names):
        if name not in model.transport_sources:
            return f"{model.identity.name} has no model of {name.replace('_', ' ')}{model.why_no_transport(name)}"
    return ""


def require(model: Model, names: Iterable[str]) -> None:
    """Refuses a property that has no model, and notes an estimate."""
    if problem := lacking(model, names := list(names)):
        raise FluidError(problem)
    for name in models_for(names):
        if model.transport_sources[name].estimate:
            note(f"the {name.replace('_', ' ')} of {model.identity.name} is an estimate; see `eosctl info`")


def with_statuses(model: Model, result: Result, names: Iterable[str]) -> Result:
    """With the statuses that these properties' own ranges give."""
    return interface.judged_for(result, [name for name in names if not lacking(model, [name])])


def why_not(model: Model, state: State, names: Iterable[str], show: Callable[[str, float], str]) -> str:
    """For one state; empty if it has all of these properties."""
    if interface.codes(state)[0] > status.EXTRAPOLATED:
        return ""
    for name in names:
        for base in () if lacking(model, [name]) else models_for([name]):
            side = name[-4:] if name.endswith(("_liq", "_vap")) else ""
            if (code := int(interface.codes(interface.judged_for(state, [base + side]))[0])) > status.EXTRAPOLATED:
                return interface.why_no_transport(state, base, code, show)
    return ""
