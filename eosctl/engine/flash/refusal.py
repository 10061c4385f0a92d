"""Why a point was refused, in words."""

import numpy as np

from eosctl.engine import status
from eosctl.engine.flash.dispatch import flash
from eosctl.engine.flash.steps import run_flashes
from eosctl.engine.request import DISTANCES, FlashOptions, InputPair
from eosctl.engine.surface import ROUNDING, Surface
from eosctl.engine.variables import Show, Variables


def explain(surface: Surface, given: dict[str, float], options: FlashOptions, show: Show, flag: str) -> str:
    """`flag` is a template that spells an option and its value for the caller: "--{} {}" or "{}={!r}"."""
    for name in DISTANCES:
        if not given.get(name, 0) >= 0:
            return f"{name} = {show(name, given[name])}: it must be zero or more; for a two-phase state, give q"
    *earlier, last = run_flashes(surface, {name: np.array([value]) for name, value in given.items()}, options)
    step = next((step for step in earlier if step.codes[0] > status.EXTRAPOLATED), last)
    cause = _cause(surface, step.pair, step.x.item(), step.y.item(), step.options, show, flag)
    return cause if step is last else f"{' with '.join(given)} needs a saturated state, but {cause}"


@np.errstate(all="ignore")
def _cause(surface: Surface, pair: InputPair, x: float, y: float, options: FlashOptions, show: Show, flag: str) -> str:
    limits, given = surface.limits, dict(zip(pair, (x, y), strict=True))

    def solve(**changes: object) -> tuple[Variables, int]:
        states, codes = flash(surface, pair, np.array([x]), np.array([y]), options._replace(**changes))  # type: ignore[arg-type]
        return states, int(codes[0])

    code = solve()[1]
    if code <= status.EXTRAPOLATED and given.get("q") == 0:  # of both saturated states, it is the dew point
        return _cause(surface, pair, x, 1.0, options, show, flag)
    picked = options.solution or (options.phase and code == status.NO_SOLUTION)
    if not picked and (cause := surface.why_refused(given, code, show)):
        return cause
    extrapolate = flag.format("extrapolate", True).removesuffix(" True")
    if code == status.BAD_INPUT:
        rules = {"T": "above 0 K", "p": "zero or more", "rho": "zero or more", "q": "between 0 and 1"}
        broken = [name for name, v in given.items() if not abs(v) < 1e300]
        broken += [name for name, v in given.items() if name in rules and (v < 0 or (name, v) == ("T", 0))]
        name = (broken or ["q" if "q" in given else "T"])[0]
        return f"{name} = {show(name, given[name])}: it must be finite" + (
            f" and {rules[name]}" if name in rules else ""
        )
    if code == status.NO_SATURATION:
        state, found = solve(extrapolate=True)
        seen = (
            f"; {extrapolate} evaluates it anyway (p = {show('p', state.p[0])})" if found == status.EXTRAPOLATED else ""
        )
        return f"{surface.defect}, so the phase cannot be told{seen}"
    if code == status.VAPOR_ONLY and limits.vapor_of:
        return (
            f"this model covers the vapour only, below the vapour pressure; for other states use {limits.vapor_of[0]}"
        )
    if code == status.ABOVE_CRITICAL:
        own = surface.critical.T if pair[0] == "T" else surface.critical.p
        return (
            f"{pair[0]} = {show(pair[0], x)} is above the critical point, {show(pair[0], own)}: there is no saturation"
        )
    if code == status.SATURATION_LINE:
        p_sat = surface.saturated(np.array([x]), "p").thin[0]
        return (
            f"p is on the saturation line (the vapour pressure is {show('p', p_sat)}), where T and p do not fix the"
            f" state; give q=0 for the liquid or q=1 for the vapour, or use {flag.format('phase', 'liquid')}"
        )
    if code == status.AMBIGUOUS:
        tried = {k: solve(solution=k, extrapolate=True) for k in range(1, 7)}
        listed = [
            f"({k}) {_describe(state, show)}" for k, (state, found) in tried.items() if found <= status.EXTRAPOLATED
        ]
        if len(listed) < 2:
            listed.append("another is too near to the critical point to be resolved")
        listing, count = "; ".join(listed), {2: "two", 3: "three"}.get(len(listed), "several")
        return (
            f"{pair[0]} and {pair[1]} have {count} solutions here: {listing}."
            f" Pick one with {flag.format('solution', 1)}, and so on"
        )
    if code in (status.OUT_OF_RANGE, status.SOLID):
        state, found = solve(extrapolate=True)
        T, p = given.get("T", state.T[0]), given.get("p", state.p[0])
        advice = f"; {extrapolate} computes it anyway" if found == status.EXTRAPOLATED else ""
        return _outside(surface, pair, T, p, show) + advice
    if options.solution:
        return f"there is no solution number {options.solution}"
    if options.phase:
        return f"there is no {options.phase} state with these values, not even a metastable one"
    if code == status.UNSTABLE:
        return "the equation is not stable here: the state is far outside the region that it describes"
    if pair[1] == "q" and pair[0] not in ("T", "p"):
        T = surface.critical.T - (surface.critical.T - limits.T_min) * np.linspace(0, 1, 4001) ** 2
        values = flash(surface, ("T", "q"), T, np.full(T.size, y), FlashOptions())[0].value(pair[0])
        low, high = (show(pair[0], float(end(values))) for end in (np.nanmin, np.nanmax))
        return f"no state has this {pair[0]} and q: at q = {y:.7g}, {pair[0]} lies between {low} and {high}"
    span = f"{show('T', limits.T_min)} to {show('T', limits.T_max)}, up to {show('p', limits.p_max)}"
    return f"no state has this {pair[0]} and {pair[1]}, within the model's range ({span}) or near it"


def _describe(state: Variables, show: Show) -> str:
    last = f"q = {state.q[0]:.7g}" if state.q[0] >= 0 else f"rho = {show('rho', state.rho[0])}"
    return f"T = {show('T', state.T[0])}, p = {show('p', state.p[0])}, {last}"


def _outside(surface: Surface, pair: InputPair, T: float, p: float, show: Show) -> str:
    limits = surface.limits

    def stated(name: str, value: float) -> str:
        return f"{name} {'=' if name in pair else 'would be'} {show(name, value)}"

    def against(name: str, value: float, side: str, limit: float) -> str:
        return f"{stated(name, value)}{' is' if name in pair else ','} {side} limit, {show(name, limit)}"

    if pair == ("p", "q") and not T >= limits.T_min:
        return against(
            "p", p, "below the saturation curve's lower", surface.saturated(np.array([limits.T_min]), "p").dense[0]
        )
    solid = surface.range_status(np.array([T]), np.array([p]))[0] == status.SOLID
    if T < limits.T_min * (1 - ROUNDING) and not solid:
        return against("T", T, "below the model's lower", limits.T_min)
    if T > limits.T_max * (1 + ROUNDING):
        return against("T", T, "above the model's upper", limits.T_max)
    if p > limits.p_max * (1 + ROUNDING):
        return against("p", p, "above the model's upper", limits.p_max)
    melting = surface.p_melting(np.array([T * (1 + ROUNDING)]), np.array([p]))[0]
    line = "estimated melting pressure" if limits.melting and limits.melting.estimated else "melting pressure"
    return f"the fluid is solid: {stated('p', p)}, and the {line} at {show('T', T)} is {show('p', melting)}"
