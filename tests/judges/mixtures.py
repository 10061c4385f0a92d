"""Flash random mixtures of 2 to 10 components, and have teqp judge the answers and the refusals.

    python -m tests.judges.mixtures [--mixtures 200] [--states 10] [--seed 0] [--jobs N] [MIXTURE ...]

States are made from T and p, most of them close to where the number of phases changes. Each that is accepted must come
back from T,rho, p,h and p,s, and the last that has two phases also from T,q and p,q. Exits 1 on any wrong answer, or
if more than 0.5 % of the states that have one phase, or a liquid and a vapour, are refused for any pair.
"""

import argparse
import sys
import warnings
from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from functools import partial

import numpy as np

from eosctl.substances.catalog import find

from .blends import OUTCOMES, REFUSED, RIGHT, SEVERAL, WRONG, faults, passes, refusal, report
from .teqp_judge import Judge

# Components of GERG-2008, of which every pair is known.
LIGHT = ["Methane", "Nitrogen", "CO2", "Ethane", "Propane", "Argon", "Oxygen", "CarbonMonoxide", "HydrogenSulfide"]
HEAVY = [
    "n-Butane",
    "IsoButane",
    "n-Pentane",
    "Isopentane",
    "n-Hexane",
    "n-Heptane",
    "n-Octane",
    "n-Nonane",
    "n-Decane",
]
AWKWARD = ["Water", "Hydrogen", "Helium"]
PAIRS = (("T", "rho"), ("p", "h"), ("p", "s"), ("T", "q"), ("p", "q"))
_SUPERCOOLED = 0.87  # of the highest triple point; a little further down, water's equation has no liquid
_SAME = 1e-6  # in T, p and the volume: the flashes end at 1e-12, and these states magnify that by up to 1e5


def random_mixtures(count, seed):
    """Two in three have water, hydrogen or helium. The fractions span three decades."""
    rng, mixtures = np.random.default_rng(seed), []
    for k in range(count):
        size, awkward = 2 + k % 9, rng.choice(AWKWARD, rng.choice([0, 1, 1, 1, 2, 0]), replace=False).tolist()
        awkward = awkward[: size - 1]
        names = [*rng.choice(LIGHT + HEAVY, size - len(awkward), replace=False), *awkward]
        amounts = 10 ** rng.uniform(-3, 0, size)
        ppm = np.ceil(amounts / amounts.sum() * 999_990).astype(int)
        ppm[ppm.argmax()] += 1_000_000 - ppm.sum()
        mixtures.append(f"{'/'.join(names)}={'/'.join(f'{each / 1e6:.6f}' for each in ppm)}mol")
    return mixtures


def crowded_inputs(model, count, rng):
    """A third anywhere, and the rest on either side of a boundary, at 1e-4 to 1e-1 of the way across the range."""
    limits = model.surface.limits
    solid = _SUPERCOOLED * max(each.limits.T_min for each in model.components)
    low = np.log([max(limits.T_min, solid, 0.45 * model.surface.equation.T_r), 1e4])
    high = np.log([min(limits.T_max, max(1.4 * model.surface.equation.T_r, 450)), min(limits.p_max, 4e7)])

    def phase_count(points):
        found = model.fluid.state(T=np.exp(points[..., 0]), p=np.exp(points[..., 1]))
        return np.where(found.status == "ok", 1 + (found.q >= 0), 3)

    points = rng.uniform(low, high, (4 * count, 2))
    counts, anywhere = phase_count(points), points[: (count + 2) // 3]
    if not ((counts == 1).any() and (counts > 1).any()):
        return np.exp(points[:count]).T
    near = count - len(anywhere)
    split = points[counts == 2] if (counts == 2).any() else points[counts > 1]
    one, more = rng.choice(points[counts == 1], near), rng.choice(split, near)
    for _ in range(4):  # each leaves a sixth of the way
        line = np.linspace(one, more, 7)
        first = (np.vstack([phase_count(line[1:-1]), np.full(near, 2)]) > 1).argmax(axis=0)
        one, more = line[first, np.arange(near)], line[first + 1, np.arange(near)]
    beside = one + (more - one) * (
        0.5 + 6**4 * rng.choice([-1, 1, 1], (near, 1)) * 10 ** rng.uniform(-4, -1, (near, 1))
    )
    return np.exp(np.vstack([anywhere, beside.clip(low, high)])).T


def _way_back(fluid, truth, pair, i):
    inputs = {name: getattr(truth, name)[i] for name in pair}

    def matches(state, k):
        misses = [getattr(state, name) / getattr(truth, name)[k] - 1 for name in ("T", "p", "v")]
        return (np.abs(misses) < _SAME).all(axis=0)

    found = fluid.state(**inputs)
    outcome = np.where(matches(found, i), RIGHT, np.where(found.status == "ok", WRONG, REFUSED))
    for solution in (1, 2, 3):
        if (k := ((found.status == "ambiguous") & (outcome != SEVERAL)).nonzero()[0]).size:
            other = fluid.state(**{name: value[k] for name, value in inputs.items()}, solution=solution)
            outcome[k[matches(other, i[k])]] = SEVERAL
    return outcome, [
        f"{status} T={T:.8g} p={p:.8g}" for status, T, p in zip(found.status, found.T, found.p, strict=True)
    ]


def sweep(name, count, seed=0, show=False):
    """How many states had each outcome, by pair; and under "states", how many had it as their worst."""
    model, tally = find(name), Counter()
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", UserWarning)
        fluid, judge = model.fluid, Judge(model)
    T, p = crowded_inputs(model, count, np.random.default_rng([seed, *name.encode()]))
    truth, worst = fluid.state(T=T, p=p), np.full(T.size, RIGHT)

    def record(pair, j, outcome, why):
        tally[",".join(pair), OUTCOMES[outcome]] += 1
        worst[j] = max(worst[j], outcome)
        if show and outcome >= REFUSED:
            print(f"  {name} T={T[j].item()!r} p={p[j].item()!r}: {pair} {OUTCOMES[outcome]}, {why}", flush=True)

    for j in (truth.status != "ok").nonzero()[0]:
        outcome, why = refusal(judge, truth.status[j], T[j], p=p[j])
        record(("T", "p"), j, outcome, f"{truth.status[j]}; {why}")
    accepted = (truth.status == "ok").nonzero()[0]
    for j, fault in zip(
        accepted, faults(judge, model.composition.names, fluid.state(T=T[accepted], p=p[accepted])), strict=True
    ):
        record(("T", "p"), j, WRONG if fault else RIGHT, fault)
    sound = accepted[worst[accepted] == RIGHT]
    for pair in PAIRS:
        i = sound[truth.q[sound] >= 0][-1:] if "q" in pair else sound
        for j, outcome, why in zip(i, *_way_back(fluid, truth, pair, i), strict=True):
            record(pair, j, outcome, why)
    tally.update(("states", OUTCOMES[outcome]) for outcome in worst)
    tally["two phases", "right"] = int((truth.q[sound] >= 0).sum())
    return tally


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("names", nargs="*", metavar="MIXTURE", help="default: random ones")
    parser.add_argument("--mixtures", type=int, default=200)
    parser.add_argument("--states", type=int, default=10)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--jobs", type=int, help="processes. Default: one a core")
    args = parser.parse_args()
    names = args.names or random_mixtures(args.mixtures, args.seed)
    with ProcessPoolExecutor(args.jobs) as pool:
        total = sum(pool.map(partial(sweep, count=args.states, seed=args.seed, show=True), names), Counter())
    print(f"{len(names)} mixtures, {args.states} states each; {total['two phases', 'right']} have two phases\n")
    report(total, [("T", "p"), *PAIRS])
    return not passes(total)


if __name__ == "__main__":
    sys.exit(main())
