"""eosctl beside CoolProp: the same states, the same outputs, one thread each, in one run.

    python -m benchmarks.speed [--points 200000] [--rows 1000000] [PART ...]

Prints Markdown tables. Exits 1 if the two programs' answers disagree.
"""

import os

os.environ["OPENBLAS_NUM_THREADS"] = os.environ["POLARS_MAX_THREADS"] = "1"

import argparse
import platform
import subprocess
import sys
import tempfile
import time
from functools import partial
from pathlib import Path

import CoolProp
import numpy as np
from CoolProp import CoolProp as CP

import eosctl

FLUIDS = ("R1243zf", "R134a", "Water")
OUTPUTS = {
    "T": "T",
    "p": "P",
    "rho": "Dmolar",
    "h": "Hmolar",
    "s": "Smolar",
    "cv": "Cvmolar",
    "cp": "Cpmolar",
    "w": "A",
}
KEYS = OUTPUTS | {"q": "Q", "u": "Umolar"}
PAIRS = (("T", "rho"), ("T", "p"), ("T", "q"), ("p", "q"), ("p", "h"), ("p", "s"), ("h", "s"))
EOSCTL = [sys.executable, "-m", "eosctl"]
PEER_SCRIPT = """
import sys, numpy as np, polars as pl
from CoolProp.CoolProp import PropsSImulti
table = pl.read_csv(sys.argv[1])
T, p = table[:, 0].to_numpy(), table[:, 1].to_numpy() * 1e6
names = ["Dmolar", "Hmolar", "Smolar", "Cvmolar", "Cpmolar", "A"]
values = np.array(PropsSImulti(names, "T", T, "P", p, "HEOS", [sys.argv[3]], [1.0]))
values[:, 0] /= 1e3
table.with_columns(pl.Series(name, column) for name, column in zip(names, values.T)).write_csv(sys.argv[2])
"""


def best(run, repeats):
    """The shortest time of several runs, and the last result."""
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        result = run()
        times.append(time.perf_counter() - start)
    return min(times), result


def states(fluid, pair, count):
    """Uniform in T and ln p over the range, up to 1.5 Tc and from 1 kPa to 100 MPa. Two-phase states (uniform in T and
    q) are all of those for T,q and p,q, none for T,p, and a quarter for the other pairs."""
    rng, limits, T_c = np.random.default_rng(0), fluid._surface.limits, fluid.critical.T
    T = rng.uniform(limits.T_min, min(limits.T_max, 1.5 * T_c), count)
    rho = fluid.state(T=T, p=np.exp(rng.uniform(np.log(1e3), np.log(min(limits.p_max, 1e8)), count))).rho.copy()
    wet = rng.uniform(size=count) < (1 if "q" in pair else 0 if pair == ("T", "p") else 0.25)
    T[wet] = rng.uniform(limits.T_min, T_c, wet.sum())
    rho[wet] = fluid.state(T=T[wet], q=rng.uniform(0.001, 0.999, wet.sum())).rho
    state = fluid.state(T=T, rho=rho)
    return {name: getattr(state, name)[state.status == "ok"] for name in pair}


def evaluations(fluid, inputs):
    """Evaluations of the residual Helmholtz energy for each point."""
    equation, count = fluid._surface.equation, []
    original = equation.residual
    equation.residual = lambda tau, *rest: count.append(tau.size) or original(tau, *rest)
    size = fluid.state(**inputs).T.size
    del equation.residual
    return sum(count) / size


def peers(name, inputs):
    """CoolProp's two exact calls on arrays."""
    (a, x), (b, y) = ((KEYS[key], value) for key, value in inputs.items())
    outputs = list(OUTPUTS.values())
    yield lambda: np.array(CP.PropsSImulti(outputs, a, x, b, y, "HEOS", [name], [1.0]))
    yield lambda: np.asarray(CP.PropsSI(outputs, a, x, b, y, f"HEOS::{name}"))


def flashes(args):
    print(
        "| fluid | pair | eosctl, µs | CoolProp,"
        " µs | ratio | evaluations | largest difference |\n|---|---|--:|--:|--:|--:|--:|"
    )
    agree = True
    for name in FLUIDS:
        fluid = eosctl.load(name)
        for pair in PAIRS:
            inputs = states(fluid, pair, args.points)
            size = inputs[pair[0]].size

            def ours(inputs=inputs, fluid=fluid):
                state = fluid.state(**inputs)
                return [getattr(state, output) for output in OUTPUTS]

            mine, values = best(ours, 7)
            # CoolProp's time is linear in the points, so it takes as many of them as fit in about a second.
            pilot = best(next(peers(name, {key: value[:500] for key, value in inputs.items()})), 1)[0]
            some = {key: value[: max(500, int(500 / pilot))] for key, value in inputs.items()}
            theirs, reference = min((best(call, 2) for call in peers(name, some)), key=lambda timed: timed[0])
            values = np.array(values).T[: len(reference)]
            # p is held to the stiffness of the liquid, and h and s to R T and R, since they pass through zero.
            RT = fluid.R * values[:, 0]
            floor = np.array([0 * RT, 1e-3 * RT * values[:, 2], 0 * RT, RT, fluid.R + 0 * RT, 0 * RT, 0 * RT, 0 * RT]).T
            solved = np.isfinite(reference[:, 0])
            difference = np.nanmax((np.abs(values - reference) / (np.abs(values) + floor))[solved])
            agree &= difference < 1e-5 and not np.isnan(values[:, :5]).any()
            mine, theirs = 1e6 * mine / size, 1e6 * theirs / len(reference)
            failed = f" (CoolProp failed on {(~solved).sum()})" * (not solved.all())
            print(f"| {name} | {','.join(pair)} | {mine:.2f} | {theirs:.1f} | {theirs / mine:.1f} |", end="")
            print(f" {evaluations(fluid, inputs):.1f} | {difference:.0e}{failed} |", flush=True)
    return agree


def transport(args):
    print("| T,p to viscosity and conductivity | eosctl, µs | CoolProp, µs | ratio | median difference |")
    print("|---|--:|--:|--:|--:|")
    agree, rng = True, np.random.default_rng(0)
    for name in ("R134a", "Water", "R227ea"):
        fluid = eosctl.load(name)
        T = fluid.critical.T * rng.uniform(0.65, 1.2, args.points)
        p = fluid.critical.p * 0.02 * 150 ** rng.uniform(size=args.points)

        def ours(fluid=fluid, T=T, p=p):
            state = fluid.state(T=T, p=p)
            return state.viscosity, state.conductivity

        mine, values = best(ours, 7)
        theirs, reference = best(partial(CP.PropsSI, ["V", "L"], "T", T[:10_000], "P", p[:10_000], name), 3)
        difference = np.nanmedian(np.abs(np.array(values).T[: len(reference)] / reference - 1))
        agree &= difference < 0.01  # in a gas, corresponding states differ: see docs/transport.md
        mine, theirs = 1e6 * mine / T.size, 1e6 * theirs / len(reference)
        print(f"| {name} | {mine:.2f} | {theirs:.1f} | {theirs / mine:.1f} | {difference:.0e} |", flush=True)
    return agree


def scalar(args):
    print("| one call from Python, R1243zf | eosctl, µs | CoolProp PropsSI, µs |\n|---|--:|--:|")
    fluid = eosctl.load("R1243zf")
    for inputs in ({"T": 280.0, "rho": 11e3}, {"T": 280.0, "p": 1e6}, {"p": 1e6, "h": 42e3}):
        arguments = [item for key, value in inputs.items() for item in (KEYS[key], value)]
        mine = best(lambda inputs=inputs: fluid.state(**inputs).w, 500)[0]
        theirs = best(lambda arguments=arguments: CP.PropsSI("A", *arguments, "R1243zf"), 500)[0]
        print(f"| {','.join(inputs)} | {1e6 * mine:.0f} | {1e6 * theirs:.0f} |")
    return True


def process(command):
    return lambda: subprocess.run(command, check=True, stdout=subprocess.DEVNULL)


def startup(args):
    commands = {
        'python -c "import numpy, click, rich.table"': [sys.executable, "-c", "import numpy, click, rich.table"]
    }
    for name, h in zip(FLUIDS, (42000, 45000, 54000), strict=True):
        for words in (f"state {name} T=300 p=1", f"state {name} p=1 h={h}", f"sat {name} T=300"):
            commands[f"eosctl {words}"] = [*EOSCTL, *words.split()]
    # Interleaved, so that a busy moment falls on all alike.
    times = np.median([[best(process(command), 1)[0] for command in commands.values()] for _ in range(21)], axis=0)
    print("| whole process | seconds | ratio to the first |\n|---|--:|--:|")
    for label, seconds in zip(commands, times, strict=True):
        print(f"| `{label}` | {seconds:.3f} | {seconds / times[0]:.2f} |")
    lookup = "from CoolProp.CoolProp import PropsSI; PropsSI('D', 'T', 300, 'P', 1e6, 'R1243zf')"
    seconds = best(process([sys.executable, "-c", lookup]), 3)[0]
    print(f"| one lookup in CoolProp | {seconds:.3f} | {seconds / times[0]:.2f} |")
    return True


def write_points(path, name, rows):
    inputs = states(eosctl.load(name), ("T", "p"), min(rows, 1_000_000))
    body = "".join(f"{T:.6f},{p / 1e6:.8g}\n" for T, p in zip(inputs["T"].tolist(), inputs["p"].tolist(), strict=True))
    with path.open("w") as file:
        file.write("T [K],p [MPa]\n")
        file.writelines([body] * max(1, rows // 1_000_000))


def batch(args):
    import polars

    print(
        f"| {args.rows:,} rows, CSV to CSV | eosctl, s | polars + CoolProp, s | ratio | `--jobs 2`,"
        " s |\n|---|--:|--:|--:|--:|"
    )
    agree = True
    with tempfile.TemporaryDirectory() as folder:
        points, ours, jobs, theirs = (Path(folder, f"{name}.csv") for name in ("points", "ours", "jobs", "theirs"))
        for name in FLUIDS:
            write_points(points, name, args.rows)
            command = [*EOSCTL, "batch", name, points, "--props", "rho,h,s,cv,cp,w", "--output"]
            script = [sys.executable, "-c", PEER_SCRIPT, points, theirs, name]
            runs = [process(words) for words in ([*command, ours], [*command, jobs, "--jobs", "2"], script)]
            mine, parallel, peer = np.min([[best(run, 1)[0] for run in runs] for _ in range(3)], axis=0)
            a, b = (polars.read_csv(path)[:, 2:8].to_numpy() for path in (ours, theirs))
            solved = np.isfinite(b[:, 0])  # CoolProp refuses water at 0 °C, which is just below its melting line
            agree &= solved.mean() > 0.9999
            agree &= np.allclose(a[solved], b[solved], rtol=1e-6, atol=1e-4) and ours.read_bytes() == jobs.read_bytes()
            print(f"| {name} | {mine:.2f} | {peer:.1f} | {peer / mine:.1f} | {parallel:.2f} |", flush=True)
    return agree


def write_log(path, rows):
    """Four measuring points, each with the states of `write_points` in another order."""
    inputs = states(eosctl.load("R1243zf"), ("T", "p"), 100_000)
    cells = [f"{T:.3f},{p / 1e6:.6g}" for T, p in zip(inputs["T"].tolist(), inputs["p"].tolist(), strict=True)]
    body = "".join(f"12:00:{k % 60:02},{','.join(cells[k - n] for n in range(4))}\n" for k in range(len(cells)))
    with path.open("w") as file:
        file.write(f"time,{','.join(f'T{n} [K],p{n} [MPa]' for n in range(1, 5))}\n")
        file.writelines([body] * max(1, rows // len(cells)))


def memory(args):
    # A child's peak counts what its parent held when it forked, so a fresh small process does the measuring.
    measure = (
        "import resource, subprocess, sys; subprocess.run(sys.argv[1:], check=True, stdout=subprocess.DEVNULL);"
        "print(resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)"
    )
    print("| rows | from | peak memory, MB | seconds |\n|--:|---|--:|--:|")
    with tempfile.TemporaryDirectory() as folder:
        for rows in (args.rows, 10 * args.rows):
            write_points(path := Path(folder, "points.csv"), "R1243zf", rows)
            for source in ("file", "pipe"):
                command = [sys.executable, "-c", measure, *EOSCTL, "batch", "R1243zf", "--props", "rho,h,s,cp,w"]
                with subprocess.Popen(["cat", path if source == "pipe" else os.devnull], stdout=subprocess.PIPE) as cat:
                    command += [path] * (source == "file")
                    seconds, peak = best(
                        lambda command=command, cat=cat: subprocess.check_output(command, stdin=cat.stdout), 1
                    )
                print(f"| {rows:,} | {source} | {int(peak) / 1024:.0f} | {seconds:.1f} |", flush=True)
        for rows in (args.rows // 10, args.rows):
            write_log(path, rows)
            command = [sys.executable, "-c", measure, *EOSCTL, "batch", "R1243zf", path, "--point", "all"]
            command += ["--props", "h,superheat", "--extrapolate"]
            seconds, peak = best(lambda command=command: subprocess.check_output(command), 1)
            print(f"| {rows:,} | four-point log | {int(peak) / 1024:.0f} | {seconds:.1f} |", flush=True)
    return True


def main():
    parts = {part.__name__: part for part in (flashes, transport, scalar, startup, batch, memory)}
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("parts", nargs="*", metavar="PART", help=", ".join(parts))
    parser.add_argument("--points", type=int, default=200_000)
    parser.add_argument("--rows", type=int, default=1_000_000)
    args = parser.parse_args()
    print(
        f"Python {platform.python_version()}, numpy {np.__version__}, CoolProp {CoolProp.__version__},"
        f" {platform.machine()}\n"
    )
    agree = True
    for name in args.parts or parts:
        agree &= parts[name](args)
        print()
    if not agree:
        sys.exit("The answers disagree.")


if __name__ == "__main__":
    main()
