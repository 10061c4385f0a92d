"""From any two inputs to a state, by one flash or several.

A plain pair takes one. T_sat and its kin, superheat and subcooling first need a saturated state.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from eosctl.arrays import Array, Codes
from eosctl.engine import status
from eosctl.engine.flash.dispatch import flash
from eosctl.engine.request import BOUNDARY_INPUTS, DISTANCES, FlashOptions, InputPair, as_pair
from eosctl.engine.surface import Surface
from eosctl.engine.variables import Variables
from eosctl.errors import InputError

_ROUND_TRIP = 1e-11  # the error of going from T to the vapour pressure and back, or the reverse


class Step(NamedTuple):
    """One flash, and what came of it."""

    pair: InputPair
    x: Array
    y: Array
    options: FlashOptions
    states: Variables
    codes: Codes


def _step(surface: Surface, given: dict[str, Array], options: FlashOptions) -> Step:
    if "q_molar" in given and "q" not in given:
        given, options = (
            {key.removesuffix("_molar"): value for key, value in given.items()},
            options._replace(molar=True),
        )
    pair, x, y = as_pair(given)
    if pair[1] == "q" and options.phase in ("liquid", "vapor"):
        raise InputError("q already fixes the phase")
    return Step(pair, x, y, options, *flash(surface, pair, x, y, options))


def run_flashes(surface: Surface, given: dict[str, Array], options: FlashOptions) -> list[Step]:
    """The flashes that lead from two flat inputs to a state. The last gives it."""
    done: list[Step] = []
    given, names = dict(given), " and ".join(given)
    typed = [(BOUNDARY_INPUTS[name][0], given[name]) for name in given if name in BOUNDARY_INPUTS]

    def solve(inputs: dict[str, Array], settings: FlashOptions) -> Variables:
        done.append(_step(surface, inputs, settings))
        for name, value in typed:  # T_sat = 0 °C is to come back as 0, not as 1e-13
            found = done[-1].states.value(name)
            np.copyto(found, value, where=np.abs(found - value) < _ROUND_TRIP * value)
        return done[-1].states

    def saturated(name: str, value: Array, q: float) -> Variables:
        return solve({name: value, "q": np.full(value.size, q)}, FlashOptions(options.extrapolate))

    for name in [name for name in given if name in BOUNDARY_INPUTS]:
        (at, q), value = BOUNDARY_INPUTS[name], given.pop(name)
        fixes, (other,) = "p" if at == "T" else "T", given
        if other == fixes or other in BOUNDARY_INPUTS or (at == "p" and other in DISTANCES):
            raise InputError(
                f"{names} do not fix a state: {name} stands for the {'pressure' if at == 'T' else 'temperature'}"
                f" at which it is the saturation value; for the state's own, write {at}"
            )
        at_quality = other in ("q", "q_molar")
        if at_quality and (name.endswith("_sat") or not surface.equation.is_mixture):
            given[at] = value
        elif name.endswith("_sat") and surface.equation.is_mixture:
            raise InputError(f"a blend has a glide, so give {at}_dew or {at}_bubble in place of {name}")
        else:
            given[fixes] = saturated(at, value, q).value(fixes)
    if not (name := next((name for name in given if name in DISTANCES), "")):
        solve(given, options)
        return done
    (phase, q, sign), distance = DISTANCES[name], given.pop(name)
    if options.phase not in (None, phase):
        raise InputError(f"{name} already fixes the phase")
    distance = np.where(distance >= 0, sign * distance, np.nan)
    if "p" in given:
        edge = saturated("p", given["p"], q)
        given["T"] = edge.T + distance
    elif "T" in given:
        edge = saturated("T", given["T"] - distance, q)
        given["p"] = edge.p
    else:
        raise InputError(f"{names} do not fix a state: {name} goes with p, T_sat, T_dew, T_bubble or T")
    on_edge = (distance == 0).nonzero()[0]
    solve(given, options._replace(phase=phase)).put(on_edge, edge.take(on_edge))
    done[-1].codes[on_edge] = done[-2].codes[on_edge]
    return done


def outcome(done: list[Step]) -> tuple[Variables, Codes]:
    """The states, each with the status of the first step that failed for it."""
    states, codes = done[-1].states, done[-1].codes
    for step in reversed(done[:-1]):
        codes = np.where(step.codes > status.EXTRAPOLATED, step.codes, np.maximum(codes, step.codes))
    return states, codes
