"""Thermodynamic properties of fluids and their blends, from Helmholtz equations of state.

>>> import eosctl
>>> round(eosctl.load("R1243zf").state(T=280.0, rho=11e3).w, 3)
648.467
"""

from importlib import import_module
from typing import TYPE_CHECKING

from eosctl.errors import EosctlError, EstimateWarning, FluidError, InputError, StateError

if TYPE_CHECKING:
    from eosctl.engine.fluid import Fluid
    from eosctl.engine.saturated import Saturation
    from eosctl.engine.state import State
    from eosctl.substances.catalog import fluids, load

__version__ = "0.2.0"
__all__ = ["EosctlError", "EstimateWarning", "FluidError", "InputError", "StateError"]
__all__ += ["Fluid", "Saturation", "State", "fluids", "load"]

# Loaded on first use, so that the command line can configure numpy before importing it.
_HOMES = {
    "Fluid": "engine.fluid",
    "Saturation": "engine.saturated",
    "State": "engine.state",
    "fluids": "substances.catalog",
    "load": "substances.catalog",
}

if not TYPE_CHECKING:

    def __getattr__(name: str) -> object:
        if name not in _HOMES:
            raise AttributeError(f"module 'eosctl' has no attribute {name!r}")
        return getattr(import_module(f"eosctl.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
