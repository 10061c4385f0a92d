"""What can be asked of the flashes."""

from typing import NamedTuple

import numpy as np

from eosctl.arrays import Array
from eosctl.errors import InputError

INPUTS = ("T", "p", "rho", "v", "h", "s", "u", "q")
# The temperature or pressure of the saturated state of this quality.
BOUNDARY_INPUTS = {
    f"{name}_{edge}": (name, q) for name in "Tp" for edge, q in (("sat", 1.0), ("bubble", 0.0), ("dew", 1.0))
}
# The phase, the quality from which the distance is counted, and its direction in temperature.
DISTANCES = {"superheat": ("vapor", 1.0, 1), "subcooling": ("liquid", 0.0, -1)}
ALL_INPUTS = (*INPUTS, "q_molar", *BOUNDARY_INPUTS, *DISTANCES)

InputPair = tuple[str, str]
PAIRS: tuple[InputPair, ...] = (
    *(("T", second) for second in ("p", "rho", "q", "h", "s", "u")),
    *(("p", second) for second in ("rho", "q", "h", "s", "u")),
    *(("rho", second) for second in ("h", "s", "u")),
    ("h", "s"),
    *((first, "q") for first in ("rho", "h", "s", "u")),
)


class FlashOptions(NamedTuple):
    extrapolate: bool = False
    phase: str | None = None  # "liquid", "vapor" or "two-phase"
    solution: int | None = None  # which of several, counted from 1
    molar: bool = False  # q is by amount, not by mass


def as_pair(inputs: dict[str, Array]) -> tuple[InputPair, Array, Array]:
    """Two inputs in the solvers' order, with rho for v."""
    names = ", ".join(inputs)
    if "v" in inputs and "rho" not in inputs:
        with np.errstate(all="ignore"):
            inputs = {"rho": 1 / inputs["v"], **{name: value for name, value in inputs.items() if name != "v"}}
    for pair in PAIRS:
        if set(pair) == set(inputs):
            return pair, inputs[pair[0]], inputs[pair[1]]
    raise InputError(
        f"{names} is not a supported pair; the pairs are {' '.join(map(','.join, PAIRS))} (v may stand for rho)"
    )
