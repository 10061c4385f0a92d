"""Round-trip every input pair of blends, and have teqp judge their answers and their refusals.

    python -m tests.judges.blends [--states 2000] [--closest 1e-3] [--binaries N] [--jobs N] [BLEND ...]

States are made from T and p or rho, crowded toward the envelope, and no nearer to the critical temperature than
--closest (relative). Each pair of a state's properties must lead back to it. Exits 1 on any wrong answer, or if more
than 0.5 % of the states that have one phase, or a liquid and a vapour, are refused for any pair.
"""

import argparse
import sys
from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from types import SimpleNamespace

import numpy as np

import eosctl
from eosctl.engine.request import PAIRS
from eosctl.substances.catalog import find
from eosctl.substances.shipped import BLENDS, rows_of

from .sweep import allowed_error, ill_conditioned
from .teqp_judge import FURTHER_PHASE, Judge

OUTCOMES = ("right", "several solutions", "no glide", "ill-conditioned", "second phase", "refused", "wrong")
RIGHT, SEVERAL, NO_GLIDE, ILL_CONDITIONED, SECOND_PHASE, REFUSED, WRONG = range(len(OUTCOMES))
MOST_REFUSED = 0.005
_INPUT_ERROR = 1e-11  # a two-phase flash is held to 1e-8, plus what this change in its inputs explains


def crowded_inputs(model, count, seed, closest):
    """T, p and rho in range, with NaN for one of the last two. Many are inside the envelope, or close to it."""
    rng, surface, n = np.random.default_rng(seed), model.surface, 4 * count
    limits, (T_c, p_c, _) = surface.limits, surface.pseudocritical

    def tiny(low):
        return 10 ** rng.uniform(low, -1, n)

    def pick(*choices):
        return np.choose(rng.integers(len(choices), size=n), np.broadcast_arrays(*choices))

    below = rng.uniform(limits.T_min, min(max(surface.boundary.highest[0], T_c), limits.T_max), (3, n))
    near = T_c * (1 + rng.choice([-1, -1, 1], n) * tiny(np.log10(closest)))
    T = pick(rng.uniform(limits.T_min, limits.T_max, n), *below, near, limits.T_min * (1 + tiny(-8)))
    p = pick(p_c * 10 ** rng.uniform(-4, 0.5, n), rng.uniform(0, limits.p_max, n))
    with np.errstate(all="ignore"):
        (dense, thin), (p_dense, p_thin) = surface.boundary.isotherm(T).ends("rho", "p")
        share = pick(rng.uniform(0, 1, n), tiny(-6), 1 - tiny(-6), rng.uniform(0, 1, n))
        inside = pick(1 / ((1 - share) / dense + share / thin), dense * (thin / dense) ** share)
        p = np.where(dense > 0, pick(p, p_dense * (1 + tiny(-6)), p_thin * (1 - tiny(-6))), p)
    wet = (rng.uniform(size=n) < 0.45) & (dense > 0)
    in_range = (T <= limits.T_max) & (np.where(wet, p_dense, p) <= limits.p_max)
    keep = (in_range & (np.abs(T / T_c - 1) >= closest)).nonzero()[0][:count]
    return T[keep], np.where(wet, np.nan, p)[keep], np.where(wet, inside, np.nan)[keep]


def _allowed(model, truth, pair):
    """In ln T and ln rho: as for a pure fluid, and in two phases also by the slopes on either side of each state."""
    fluid, errors = model.fluid, []
    scale = {"h": 10 * fluid.R * truth.T, "u": 10 * fluid.R * truth.T, "s": 10 * fluid.R, "q": 1.0}
    scale |= {"T": truth.T, "rho": truth.rho, "p": truth.p}
    for step, moved in truth.neighbours.items():
        (a, b), (c, d) = (
            [(getattr(state, name) - getattr(truth, name)) / scale[name] / step for state in moved] for name in pair
        )
        errors.append(np.array([np.abs(b) + np.abs(d), np.abs(a) + np.abs(c)]) / np.abs(a * d - b * c))
    inside = np.minimum(_INPUT_ERROR * np.nan_to_num(np.fmax(*errors)), [[1e-6], [1e-3]])
    if pair == ("T", "p"):  # p fixes the quality no better than the glide is wide
        (_, vapor), (bubble, dew) = model.surface.boundary.isotherm(truth.T).ends("rho", "p")
        inside[1] += np.nan_to_num(_INPUT_ERROR * truth.rho / vapor / (bubble / dew - 1))
    return np.array(allowed_error(fluid, truth, pair)) + inside * (truth.q >= 0)


class _Truth:
    def __init__(self, fluid, T, rho):
        self._state = fluid.state(T=T, rho=rho)
        self.neighbours = {
            step: [fluid.state(T=T * a, rho=rho * b, extrapolate=True) for a, b in ((1 + step, 1), (1, 1 + step))]
            for step in (1e-7, -1e-7)
        }

    def __getattr__(self, name):
        return getattr(self._state, name)


def refusal(judge, status, T, **other):
    """The outcome of a refusal at T and p or rho, and why. Only teqp can excuse it."""
    if status == "saturation-line" and "p" in other:
        return (NO_GLIDE, "") if judge.has_no_glide(T, other["p"]) else (REFUSED, "teqp finds a glide")
    phases = judge.phases(T, **other)
    return SECOND_PHASE if (status, phases) == ("second-phase", FURTHER_PHASE) else REFUSED, f"teqp: {phases}"


def faults(judge, names, states):
    """What teqp finds wrong with each of some accepted states, or ""."""
    x, y = (np.column_stack([getattr(states, f"{phase}_{name}") for name in names]) for phase in "xy")
    return [judge.fault(*row) for row in zip(states.T, states.p, states.rho, states.q_molar, x, y, strict=True)]


def round_trip(model, count, seed=0, closest=1e-3, pairs=PAIRS, show=False):
    """How many states had each outcome, by pair; and under "states", how many had it as their worst."""
    fluid, judge, tally = model.fluid, Judge(model), Counter()
    T, p, rho = crowded_inputs(model, count, seed, closest)
    worst, shown = np.full(T.size, RIGHT), set()

    def record(pair, j, outcome, why):
        tally[",".join(pair), OUTCOMES[outcome]] += 1
        worst[j] = max(worst[j], outcome)
        if show and outcome >= REFUSED and (pair, outcome) not in shown:
            shown.add((pair, outcome))
            given = f"rho={rho[j].item()!r}" if rho[j] > 0 else f"p={p[j].item()!r}"
            print(f"  {model.identity.name} T={T[j].item()!r} {given}: {pair} {OUTCOMES[outcome]}, {why}", flush=True)

    # A state that is refused as it is made is judged here, and has no round trips.
    for name, values in (("p", p), ("rho", rho)):
        i = np.isfinite(values).nonzero()[0]
        made = fluid.state(T=T[i], **{name: values[i]})
        for j, status in zip(i, made.status, strict=True):
            if status != "ok":
                outcome, why = refusal(judge, status, T[j], **{name: values[j]})
                record(("T", name), j, outcome, f"{status}; {why}")
        accepted = i[made.status == "ok"]
        rho[accepted] = made.rho[made.status == "ok"]
    truth = _Truth(fluid, T[accepted], rho[accepted])
    wrong = faults(judge, model.composition.names, truth)
    for j, fault in zip(accepted, wrong, strict=True):
        if fault:
            record(("T", "rho"), j, WRONG, fault)
    sound = np.array([not fault for fault in wrong], bool)
    for pair in pairs:
        i = (sound & ((truth.q >= 0) | ("q" not in pair))).nonzero()[0]
        outcomes, found = _way_back(model, judge, truth, pair, i)
        with np.errstate(all="ignore"):
            off = np.column_stack([found.T / truth.T[i] - 1, found.rho / truth.rho[i] - 1])
        for j, outcome, status, (in_T, in_rho) in zip(accepted[i], outcomes, found.status, off, strict=True):
            record(pair, j, outcome, f"off by {in_T:.1e} in T and {in_rho:.1e} in rho" if status == "ok" else status)
    tally.update(("states", OUTCOMES[outcome]) for outcome in worst)
    return tally


def _way_back(model, judge, truth, pair, i):
    """The outcomes of one pair for the states i, and what it gave."""
    fluid, inputs = model.fluid, {name: getattr(truth, name)[i] for name in pair}
    with np.errstate(all="ignore"):
        allowed = _allowed(model, truth, pair)

    def matches(state, k):
        return (np.abs([state.T / truth.T[k] - 1, state.rho / truth.rho[k] - 1]) <= allowed[:, k]).all(axis=0)

    found = fluid.state(**inputs)
    outcome = np.where(matches(found, i), RIGHT, np.where(found.status == "ok", WRONG, REFUSED))
    if pair == ("h", "s"):
        wanted = SimpleNamespace(T=truth.T[i], **inputs)
        outcome[(outcome == WRONG) & ill_conditioned(fluid, wanted, found)] = ILL_CONDITIONED
    if pair == ("T", "p"):  # in a cold liquid, a quality below the rounding of p is much of the volume
        outcome[(outcome == WRONG) & (np.abs(np.nan_to_num(found.q) - truth.q[i]) < 1e-9)] = ILL_CONDITIONED
        for k in (found.status == "saturation-line").nonzero()[0]:
            outcome[k], _ = refusal(judge, "saturation-line", inputs["T"][k], p=inputs["p"][k])
    several = (found.status == "ambiguous").nonzero()[0]
    for solution in (1, 2, 3, 4):
        other = fluid.state(**{name: value[several] for name, value in inputs.items()}, solution=solution)
        outcome[several[matches(other, i[several])]] = SEVERAL
        several = several[outcome[several] != SEVERAL]
    return outcome, found


def refusals(tally):
    """How many states were refused for any pair, and how many have one phase or a liquid and a vapour."""
    return tally["states", "refused"], sum(tally["states", name] for name in OUTCOMES if name != "second phase")


def passes(tally):
    refused, states = refusals(tally)
    return states > 0 and refused <= MOST_REFUSED * states and not tally["states", "wrong"]


def report(tally, pairs):
    print(f"| pair | {' | '.join(OUTCOMES)} |\n|---|{'--:|' * len(OUTCOMES)}")
    for pair in dict.fromkeys([*map(",".join, pairs), "states"]):
        print(f"| {pair} | " + " | ".join(f"{tally[pair, outcome]:,}" for outcome in OUTCOMES) + " |")
    refused, states = refusals(tally)
    print(f"\n{refused:,} of {states:,} states refused ({refused / max(states, 1):.2%}); {MOST_REFUSED:.1%} may be")


def random_binaries(count, seed):
    rng, rows = np.random.default_rng(seed), rows_of(BLENDS, "pairs.tsv")
    shares = rng.integers(2, 99, count).tolist()
    return [
        f"{rows[k][0]}/{rows[k][1]}={x}/{100 - x}mol" for k, x in zip(rng.permutation(len(rows)), shares, strict=False)
    ]


def _one(name, **settings):
    model = find(name)
    return round_trip(model, show=True, **settings), model.surface.has_boundary


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("blends", nargs="*", help="default: the numbered ones, and air")
    parser.add_argument("--states", type=int, default=2000)
    parser.add_argument("--closest", type=float, default=1e-3)
    parser.add_argument("--binaries", type=int, default=0, help="this many random ones instead")
    parser.add_argument("--pair", action="append", help="such as p,h; repeatable. Default: all")
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--jobs", type=int, help="processes. Default: one a core")
    args = parser.parse_args()
    shipped = [name for name in eosctl.fluids(blends=True) if name[0] == "R" or name == "Air"]
    names, total, untraced = args.blends or random_binaries(args.binaries, args.seed) or shipped, Counter(), 0
    pairs = [pair for pair in PAIRS if not args.pair or ",".join(pair) in args.pair]
    one = partial(_one, count=args.states, seed=args.seed, closest=args.closest, pairs=pairs)
    with ProcessPoolExecutor(args.jobs) as pool:
        for tally, traced in pool.map(one, names):
            total += tally
            untraced += not traced
    print(f"{len(names)} blends, {untraced} without an envelope; {args.states} states each\n")
    report(total, [("T", "p"), ("T", "rho"), *pairs])
    return not passes(total)


if __name__ == "__main__":
    sys.exit(main())
