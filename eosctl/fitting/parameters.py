"""Which numbers of a model a fit may change, and within what bounds."""

from __future__ import annotations

from collections.abc import Sequence
from fnmatch import fnmatchcase
from typing import NamedTuple

import numpy as np

from eosctl.engine.equations.families import FAMILIES
from eosctl.errors import InputError
from eosctl.substances.pure.model import Model
from eosctl.substances.pure.paths import numbers

GROUPS = {
    "exponents": ("residual.*.t", "residual.*.g"),
    "gaussian": tuple(f"residual.gaussian.*.{name}" for name in ("eta", "beta", "gamma", "epsilon")),
    "cp0": ("ideal.planck_einstein.*", "ideal.cp0_power.*.c", "ideal.power.*.n", "ideal.sinh.*", "ideal.cosh.*"),
}
_SOUND_SPEED = ("gamma0", "F0", "F1", "r", "q")
_WHOLE = ("d", "l", "ld", "lt", "order")  # exponents of density stay whole numbers, so that the virial series exists
# The first four are those of Akasaka and Lemmon (2025), Section 4.3, with t > 0 from Akasaka et al. (2015).
_BOUNDS = {
    "residual.*.t": (0.0, 50.0),
    "residual.*.g": (0.0, 1.0),
    "residual.gaussian.*.eta": (0.2, 3.0),
    "residual.gaussian.*.epsilon": (-0.5, 1.1),
    "residual.gaussian.*.beta": (0.0, np.inf),
    "residual.square_well.*.r": (1.0, 2.0),
    "residual.square_well.*": (1e-6, np.inf),
    "ideal.*.[mb]": (1e-6, np.inf),
}


class Parameter(NamedTuple):
    key: str
    start: float
    low: float
    high: float
    scale: float  # a change that would be large


def _parameter(key: str, value: float) -> Parameter:
    low, high = next((bounds for pattern, bounds in _BOUNDS.items() if fnmatchcase(key, pattern)), (-np.inf, np.inf))
    # A number with a dimension has no natural size but its own.
    pure = key.startswith("residual.") and not FAMILIES[key.split(".")[1]].dimensional
    return Parameter(key, float(value), min(low, value), max(high, value), max(abs(value), 0.1 if pure else 0.0) or 1.0)


def has_free(model: Model, group: str) -> bool:
    return any(fnmatchcase(key, pattern) for key in numbers(model) for pattern in GROUPS[group])


def free_parameters(model: Model, free: Sequence[str], fixed: Sequence[str]) -> list[Parameter]:
    """The coefficients and what `free` adds, less what `fixed` names: groups, or dotted keys that may hold a *."""
    values = numbers(model, ("ideal", "residual", "sound_speed"))
    locked = {key for key in values if key.rpartition(".")[2] in _WHOLE or key in ("ideal.a1", "ideal.a2")}
    # The square well's fourth virial coefficient is known for one width only.
    locked |= {key.replace(".order", ".r") for key, value in values.items() if key.endswith(".order") and value == 4}
    coefficients = [f"residual.{name}.*.{key}" for name, family in FAMILIES.items() for key in family.coefficients]
    groups = GROUPS | {"coefficients": (*coefficients, *(f"sound_speed.{key}" for key in _SOUND_SPEED))}

    def matching(items: Sequence[str]) -> set[str]:
        keys: set[str] = set()
        for item in (name.strip() for text in items for name in text.split(",")):
            found = {
                key for key in values for pattern in groups.get(item.lower(), (item,)) if fnmatchcase(key, pattern)
            } - locked
            if not found:
                raise InputError(
                    f"{item!r} matches no adjustable number of this model; give {', '.join(groups)},"
                    " or a key such as residual.power.3.n"
                )
            keys |= found
        return keys

    chosen = matching(["coefficients", *free]) - matching(fixed)
    if not chosen:
        raise InputError("nothing is left to fit")
    return [_parameter(key, value) for key, value in values.items() if key in chosen]
