"""The kinds of question that a Helmholtz fluid answers."""

from __future__ import annotations

from collections.abc import Collection
from itertools import combinations

from eosctl.engine.request import ALL_INPUTS, INPUTS
from eosctl.tables.derivatives import derivative_named
from eosctl.tables.quantities import DILUTE, FIXED, IDEAL_GAS, SATURATION, STATE
from eosctl.tables.vocabulary import Vocabulary

UNSPLIT = "unsplit"  # as a `phase`: the equation's own value at T and rho, even where two phases are stable
_OF_ONE_STATE = ("q", "q_molar", "phase", "superheat", "subcooling")

STATES = Vocabulary(
    "state",
    inputs=INPUTS,
    stand_ins=ALL_INPUTS[len(INPUTS) :],
    sets=tuple(combinations(ALL_INPUTS, 2)),  # the engine says why it cannot solve some of these
    needs=f"two of {', '.join(INPUTS)}",
    results=(*STATE, *IDEAL_GAS, *SATURATION),
    usual={"": "T,p,rho,h,s,u,cv,cp,w,Z,q,phase"},
    measurable=("rho", "w", "cv", "cp"),
    measured_at=(("T", "p"), ("T", "rho")),
)
_SATURATED = Vocabulary(
    "saturation",
    inputs=ALL_INPUTS[:2],
    stand_ins=ALL_INPUTS[2:],
    sets=tuple(combinations(ALL_INPUTS, 1)),
    needs="either T or p",
    results=tuple(name for name in STATES.results if name not in _OF_ONE_STATE),
    usual={"": "T,p,rho,h,h_fg,s"},
)
_WITHOUT_FLASH = (
    Vocabulary("dilute", ("T",), (("T",),), "T", DILUTE, {}),
    Vocabulary("ideal", ("T", "p"), (("T", "p"), ("T",)), "T", IDEAL_GAS, {}),
    Vocabulary("critical", (), ((),), "no input", tuple(name for name in FIXED if name not in IDEAL_GAS), {}),
)
_WITH_GLIDE = {"T": "T,p_bubble,p_dew", "p": "p,T_bubble,T_dew,glide", "": "T_bubble,T_dew,p_bubble,p_dew"}

OF_PURE_FLUID = {each.kind: each for each in (STATES, _SATURATED, *_WITHOUT_FLASH)}
OF_BLEND = OF_PURE_FLUID | {
    "saturation": _SATURATED._replace(usual={key: f"{ends},rho,h,h_fg,s" for key, ends in _WITH_GLIDE.items()})
}


def kind_of(name: str, inputs: Collection[str]) -> str:
    if name in FIXED:
        return "critical" if name not in IDEAL_GAS else "ideal" if "T" in inputs else "state"
    if name in STATE and len(inputs) > 1:
        return "state"
    return "dilute" if name in DILUTE else "state" if len(inputs) > 1 else "saturation"


def branches(inputs: Collection[str]) -> dict[str, str]:
    if set(inputs) in ({"T", "rho"}, {"T", "v"}):
        return {UNSPLIT: UNSPLIT}
    on_isobar = len(inputs) == 2 and "p" in inputs and set(inputs) <= set(INPUTS) - {"q"}
    return {f"metastable {phase}": phase for phase in ("liquid", "vapor") if on_isobar}


def depends_on_zero(name: str) -> bool:
    """Whether a result moves with the zero of h and s."""
    if derivative := derivative_named(name):
        return bool({"g", "a"} & set(derivative.variables))
    return name.split("_")[0] in ("h", "s", "u", "g", "a", "h0", "s0") and name != "h_fg"
