"""Blends beside CoolProp's mixtures: one thread each, in one run.

    python -m benchmarks.blend_speed [flashes] [lookups]

Prints Markdown tables. Exits 1 if the two programs' typical answers disagree.
"""

from benchmarks.speed import EOSCTL, best, process  # noqa: I001  # first, since it limits the threads

import sys
import time

import CoolProp
import numpy as np
from CoolProp import CoolProp as CP

import eosctl
from benchmarks.flashes import KEYS

BLENDS = ("R454B", "R407C", "R448A")
PAIRS = (("T", "p"), ("p", "h"), ("p", "s"), ("T", "q"), ("p", "q"))
POINTS, PEER_SECONDS = 20_000, 1.5


def states(fluid, pair):
    """From -50 °C to 1.15 Tc and 0.05 to 5 MPa. Two phases, up to 0.95 Tc: none for T,p, all with q, else 25 %."""
    rng, T_c = np.random.default_rng(0), fluid.critical.T
    dry = fluid.state(T=rng.uniform(223, 1.15 * T_c, POINTS), p=5e4 * 100 ** rng.uniform(size=POINTS))
    wet = fluid.state(T=rng.uniform(223, 0.95 * T_c, POINTS), q=rng.uniform(0.001, 0.999, POINTS))
    choice = rng.uniform(size=POINTS) < (1 if "q" in pair else 0 if pair == ("T", "p") else 0.25)
    kept = choice | np.isnan(dry.q)
    return {name: np.where(choice, getattr(wet, name), getattr(dry, name))[kept] for name in pair}


def peer(name, pair, state):
    """Its time for a point, and its densities, for as many of the states as fit in the time."""
    other, densities = CoolProp.AbstractState("HEOS", f"{name}.mix"), []
    keys = [CP.get_parameter_index(KEYS[key]) for key in pair]
    x, y = (getattr(state, "q_molar" if key == "q" else key) for key in pair)
    start = time.perf_counter()
    while time.perf_counter() - start < PEER_SECONDS and (k := len(densities)) < x.size:
        try:
            other.update(*CP.generate_update_pair(keys[0], x[k], keys[1], y[k]))
            densities.append((other.rhomolar(), other.T(), other.p(), other.hmolar(), other.smolar())[0])
        except ValueError:
            densities.append(np.nan)
    return (time.perf_counter() - start) / len(densities), np.array(densities)


def flashes():
    print("| blend | pair | eosctl, µs | CoolProp, µs | ratio | CoolProp failed or differs by 1 % |")
    print("|---|---|--:|--:|--:|--:|")
    agree = True
    for name in BLENDS:
        fluid = eosctl.load(name, reference="components")
        for pair in PAIRS:
            inputs = states(fluid, pair)

            def ours(inputs=inputs, fluid=fluid):
                state = fluid.state(**inputs)
                return state, state.T, state.p, state.rho, state.h, state.s

            mine, (state, *_) = best(ours, 3)
            theirs, rho = peer(name, pair, state)
            difference = np.nan_to_num(np.abs(rho / state.rho[: rho.size] - 1), nan=np.inf)
            agree &= np.median(difference) < 1e-3 and set(state.status) == {"ok"}  # its compositions are rounded
            mine, off = 1e6 * mine / state.T.size, f"{(difference > 0.01).sum()} of {rho.size}"
            print(
                f"| {name} | {','.join(pair)} | {mine:.1f} | {1e6 * theirs:.0f} | {1e6 * theirs / mine:.0f} | {off} |"
            )
    return agree


def lookups():
    baseline = "import numpy, click, rich.table"
    commands = {f'python -c "{baseline}"': [sys.executable, "-c", baseline]}
    for words in (f"state {name} {inputs}" for name in BLENDS for inputs in ("T=300 p=1", "p=1 h=300kJ/kg")):
        commands[f"eosctl {words}"] = [*EOSCTL, *words.split()]
    times = np.median([[best(process(command), 1)[0] for command in commands.values()] for _ in range(9)], axis=0)
    print("| whole process | seconds | ratio to the first |\n|---|--:|--:|")
    for label, seconds in zip(commands, times, strict=True):
        print(f"| `{label}` | {seconds:.3f} | {seconds / times[0]:.2f} |")
    return True


if __name__ == "__main__":
    parts = {"flashes": flashes, "lookups": lookups}
    agreed = [parts[name]() for name in sys.argv[1:] or parts]
    sys.exit(not all(agreed))
