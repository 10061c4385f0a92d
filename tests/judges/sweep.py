"""Round-trip every input pair on random states, crowded toward the dome, the critical point and the limits.

    python -m tests.judges.sweep [--states 10000] [--seed 0] [FLUID ...]

A state is made from T and rho (or T and q), which needs no search. Each pair of its properties must lead back to it,
within 1e-8 plus what a change of 1e-12 in the inputs explains. Exits 1 on any failure or wrong answer.
"""

import argparse
import sys
from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from functools import partial

import numpy as np

from eosctl.engine.request import PAIRS
from eosctl.substances.catalog import find
from eosctl.substances.shipped import shipped_names

OUTCOMES = ("right", "several solutions", "on the saturation line", "ill-conditioned", "failed", "wrong")


def crowded_states(model, count, seed):
    """`count` states in range, as one State."""
    rng, fluid, limits = np.random.default_rng(seed), model.fluid, model.surface.limits
    T_c, p_c, _ = (model.vapor_of or model).fluid.critical
    n = 6 * count

    def tiny(low):
        return 10 ** rng.uniform(low, -1, n)

    def pick(*choices):
        return np.choose(rng.integers(len(choices), size=n), np.broadcast_arrays(*choices))

    sign, top = rng.choice([-1, 1], n), min(T_c, limits.T_max)
    T = pick(
        rng.uniform(limits.T_min, limits.T_max, n),
        rng.uniform(limits.T_min, top, n),
        rng.uniform(limits.T_coldest, limits.T_min if limits.T_coldest < limits.T_min else top, n),
        T_c * (1 + sign * tiny(-8)),
        pick(limits.T_min * (1 + tiny(-8)), limits.T_min, limits.T_max * (1 - tiny(-8)), limits.T_max),
    )
    p_sat = np.nan_to_num((model.vapor_of or model).fluid.state(T=T, q=0).p, nan=p_c) * np.maximum(T / T_c, 1) ** 7
    p = pick(
        p_sat * (1 + rng.choice([-1, 1], n) * tiny(-6.5)),
        p_sat * 10 ** rng.uniform(-4, 0, n),
        np.exp(rng.uniform(np.log(p_sat.clip(max=limits.p_max)), np.log(limits.p_max))),
        pick(rng.uniform(0, limits.p_max, n), limits.p_max * (1 - tiny(-8))),
    )
    q = pick(rng.uniform(0, 1, n), rng.uniform(0, 1, n), tiny(-6), 1 - tiny(-6), rng.integers(2, size=n))
    rho = np.where(rng.uniform(size=n) < 0.25, fluid.state(T=T, q=q).rho, fluid.state(T=T, p=p).rho)
    keep = (fluid.state(T=T, rho=rho).status == "ok").nonzero()[0][:count]
    assert keep.size == count
    return fluid.state(T=T[keep], rho=rho[keep])


def _along_quality(fluid, truth, name, change):
    """How far ln T and ln rho move along a line of constant quality, for a change in one property."""
    colder = fluid.state(T=truth.T * (1 - 1e-7), q=truth.q, extrapolate=True)
    share = (1e-12 * truth.rho if name == "rho" else change) / np.abs(getattr(colder, name) - getattr(truth, name))
    return np.nan_to_num([1e-7 * share, np.abs(colder.rho / truth.rho - 1) * share]).clip(max=1e-5)


def allowed_error(fluid, truth, pair):
    """In ln T and in ln v."""
    at, R = truth._at, fluid.R
    spread = {"T": 0 * at.T, "rho": 0 * at.T, "p": at.rho * R * at.T, "s": 100 * R + np.abs(at.s), "q": 1}
    dx, dy = (1e-12 * spread.get(name, 100 * R * at.T + np.abs(at.h)) for name in pair)
    with np.errstate(all="ignore"):
        by_T = by_rho = 0 * at.T
        if "q" not in pair:
            (a, b), (c, d) = (np.abs(at.slopes(name, R)) for name in pair)
            (e, f), (g, h) = (at.slopes(name, R) for name in pair)
            by_T, by_rho = np.nan_to_num([dx * d + dy * b, dx * c + dy * a] / np.abs(e * h - f * g))
        elif pair[0] not in ("T", "p"):
            by_T, by_rho = _along_quality(fluid, truth, pair[0], dx)
        # In the dome a change in q moves v by v'' - v', and near the critical point the dome's edge moves fast with T.
        edge = fluid.saturation(T=truth.T)
        gap = np.nan_to_num(truth.rho / edge.rho_vap + 0.01 / (edge.rho_liq / edge.rho_vap - 1) ** 3)
    return 1e-8 + by_T, 1e-8 + by_rho + 1e-11 * gap * (truth.q >= 0)


def ill_conditioned(fluid, truth, found):
    """Beside the cold saturated liquid, h and s fix the state only to the square root of their rounding."""
    again = fluid.state(T=found.T, rho=found.rho)
    same = (np.abs(again.h - truth.h) < 1e-10 * fluid.R * truth.T) & (np.abs(again.s - truth.s) < 1e-10 * fluid.R)
    return same & (np.abs(found.T / truth.T - 1) < 1e-5)


def round_trip(model, count, seed=0, show=False, pairs=PAIRS):
    """How many states had each outcome, by pair."""
    fluid, truth, tally = model.fluid, crowded_states(model, count, seed), Counter()
    for pair in pairs:
        inputs = {name: getattr(truth, name) for name in pair}
        T_error, v_error = allowed_error(fluid, truth, pair)

        def matches(state, i=slice(None), T_error=T_error, v_error=v_error):
            with np.errstate(all="ignore"):
                return (np.abs(state.T / truth.T[i] - 1) <= T_error[i]) & (
                    np.abs(state.rho / truth.rho[i] - 1) <= v_error[i]
                )

        found = fluid.state(**inputs)
        outcome = np.where(matches(found), 0, np.where(found.status == "ok", 5, 4))
        if pair == ("h", "s"):
            outcome[(outcome == 5) & ill_conditioned(fluid, truth, found)] = 3
        several = (found.status == "ambiguous").nonzero()[0]
        for solution in range(1, 7):
            other = fluid.state(**{name: value[several] for name, value in inputs.items()}, solution=solution)
            outcome[several[matches(other, several)]] = 1
            several = several[outcome[several] != 1]
        if pair == ("T", "p"):  # a two-phase state must be refused, and no other
            on_line = np.abs(truth.p / fluid.state(T=truth.T, q=0).p - 1) <= 1e-7
            on_line &= truth.T < model.surface.critical.T
            outcome[on_line] = np.where(found.status[on_line] == "saturation-line", 2, 5)
        applies = truth.q >= 0 if "q" in pair else np.ones(count, bool)
        tally.update((pair, OUTCOMES[k]) for k in outcome[applies])
        for k in (applies & (outcome > 3)).nonzero()[0][: 2 * show]:
            print(
                f"  {model.label} {pair}: T={truth.T[k].item()!r},"
                f" rho={truth.rho[k].item()!r} (p={truth.p[k]:.6g}, q={truth.q[k]:.3g})"
                f" gave {found.status[k]}, off by {found.T[k] / truth.T[k] - 1:.1e},"
                f" {found.rho[k] / truth.rho[k] - 1:.1e}"
            )
    return tally


def _one(label, **settings):
    return round_trip(find(label), show=True, **settings)


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("fluids", nargs="*")
    parser.add_argument("--states", type=int, default=10_000)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--pair", action="append", help="such as p,h; repeatable. Default: all")
    args = parser.parse_args()
    pairs = [pair for pair in PAIRS if not args.pair or ",".join(pair) in args.pair]
    labels = args.fluids or [f"{row[2]}:{name}" for row in shipped_names() for name in row[1].split(",")]
    total, several = Counter(), {pair: [] for pair in PAIRS}
    with ProcessPoolExecutor() as pool:
        for label, tally in zip(
            labels, pool.map(partial(_one, count=args.states, seed=args.seed, pairs=pairs), labels), strict=True
        ):
            total += tally
            for pair in PAIRS:
                several[pair] += [label] * bool(tally[pair, OUTCOMES[1]])
    print(
        f"{len(labels)} models,"
        f" {args.states} states each\n\n| pair | {' | '.join(OUTCOMES)} |\n|---|{'--:|' * len(OUTCOMES)}"
    )
    for pair in pairs:
        print(f"| {','.join(pair)} | " + " | ".join(f"{total[pair, outcome]:,}" for outcome in OUTCOMES) + " |")
    for pair, names in several.items():
        if names:
            print(
                f"several solutions for {','.join(pair)}:"
                f" {', '.join(names) if len(names) < 12 else f'{len(names)} models'}"
            )
    return any(total[pair, outcome] for pair in PAIRS for outcome in OUTCOMES[4:])


if __name__ == "__main__":
    sys.exit(main())
