"""Both fits on data with four outliers and one offset set, beside the same fits on the same data unspoiled.

    python -m tests.judges.dirty [--seed 1] [--fit coefficients] [FLUID ...]

The 335 points are simulated from the fluid's reference equation; those of R1234ze(E) are among the examples. An error
is the AAD from that equation on noise-free states that the fit has not seen.
"""

import argparse
import subprocess
import sys
import tempfile
import time
import tomllib
from concurrent.futures import ProcessPoolExecutor
from itertools import product
from pathlib import Path

import numpy as np

import eosctl
from eosctl.engine.curves import curve
from eosctl.engine.virial import virials
from eosctl.substances.catalog import find

STORED = Path(__file__).resolve().parents[2] / "examples" / "simulated" / "dirty"
# The property, the number of points, and their uncertainty in percent.
SETS = {"psat": ("p", 45, 0.05), "rhoL": ("rho", 90, 0.03), "rhoLab2": ("rho", 25, 0.03), "rhoV": ("rho", 85, 0.08)}
SETS |= {"wL": ("w", 50, 0.05), "wV": ("w", 40, 0.02)}
OUTLIERS = {("psat", 14): 1.1, ("rhoL", 7): 1.05, ("rhoL", 42): 0.97, ("wL", 9): 1.08}  # by line
OFFSET = 1.004  # of rhoLab2


def span(fluid):
    """The lowest and highest temperature, and the highest pressure."""
    return (
        max(0.615 * fluid.critical.T, 1.01 * fluid._surface.limits.T_min),
        1.09 * fluid.critical.T,
        8 * fluid.critical.p,
    )


def states(fluid, name, count, rng):
    (low, high, p_max), (T_c, p_c, _) = span(fluid), fluid.critical
    if name == "psat":
        return {"T": np.linspace(low, 0.995 * T_c, count), "q": 0}
    T = rng.uniform(max(low, 0.7 * T_c), high, count) if name.endswith("V") else rng.uniform(low, 0.96 * T_c, count)
    p_sat = np.nan_to_num(fluid.state(T=T, q=0).p, nan=p_c)
    if name.endswith("V"):
        return {"T": T, "p": p_sat * rng.uniform(0.05, np.where((T > 1.02 * T_c) & (name == "rhoV"), 2.5, 0.9))}
    return {"T": T, "p": rng.uniform(1.1 * p_sat, p_max)}


def simulate(model, folder, seed):
    """Spoiled data, and an outline with no ideal gas: that comes from 20 values of cp0."""
    fluid, rng = model.fluid, np.random.default_rng(seed)
    for name, (key, count, u) in SETS.items():
        state = fluid.state(**states(fluid, name, count, rng), extrapolate=True)
        values = getattr(state, key) * (1 + rng.normal(0, u / 100, count)) * (OFFSET if name == "rhoLab2" else 1)
        values *= [OUTLIERS.get((name, line), 1) for line in range(2, count + 2)]
        columns = {"T [K]": state.T, "p [Pa]": state.p}
        columns[{"p": "p [Pa]", "rho": "rho [mol/m3]", "w": "w [m/s]"}[key]] = values
        write(folder / f"{name}.csv", ",".join([*columns, f"u({key}) [%]"]), [*columns.values(), np.full(count, u)])
    low, high, p_max = span(fluid)
    T = np.linspace(0.9 * low, 1.3 * high, 20)
    cp0 = virials(model.equation, T)["cp0"] * (1 + rng.normal(0, 1e-3, T.size))
    write(folder / "cp0.csv", "T [K],cp0 [J/(mol K)],u(cp0) [%]", [T, cp0, np.full(T.size, 0.1)])
    T_c, p_c, rho_c = fluid.critical
    (folder / "const.toml").write_text(
        f'name = "trial"\n[models.start]\nconstants = {{ M = {1e3 * fluid.M} }}\n'
        f"stated = {{ T_critical = {T_c:.6g}, p_critical = {p_c / 1e6:.5g}, rho_critical = {rho_c / 1e3:.5g} }}\n"
        f"range = {{ T_min = {0.99 * low:.4g}, T_max = {1.01 * high:.4g}, p_max = {1.01 * p_max / 1e6:.4g} }}\n"
    )


def write(path, header, columns):
    np.savetxt(path, np.transpose(columns), "%.8g", ",", header=header, comments="")


def lay_out(name, folder, seed, spoiled):
    if name == "R1234ze(E)":
        for path in STORED.iterdir():
            (folder / path.name).write_bytes(path.read_bytes())
    else:
        simulate(find(name), folder, seed)
    for each in () if spoiled else SETS:
        header, *rows = (path := folder / f"{each}.csv").read_text().splitlines()
        table = np.loadtxt([row for line, row in enumerate(rows, 2) if (each, line) not in OUTLIERS], delimiter=",")
        table[:, -2] /= OFFSET if each == "rhoLab2" else 1
        write(path, header, table.T)


def unseen_errors(fitted, truth):
    """In percent, for each set but the second laboratory's."""
    errors, rng = {}, np.random.default_rng(99)
    for name, (key, *_) in SETS.items():
        at = states(truth, name, 500, rng)
        mine, true = (getattr(fluid.state(**at, extrapolate=True), key) for fluid in (fitted, truth))
        errors[name] = 100 * np.abs(mine / true - 1).mean()
    del errors["rhoLab2"]
    return errors


def boyle_temperature(model):
    return curve(model.surface, "boyle", 5)[0, -1]


def trial(name, fit, spoiled, seed, *options):
    """The fit's record, with its exit code, seconds, errors and Boyle temperature."""
    with tempfile.TemporaryDirectory() as temporary:
        lay_out(name, folder := Path(temporary), seed, spoiled)
        start, path = time.perf_counter(), folder / "new.toml"
        files = sorted(file for file in folder.glob("*.csv") if fit == "structure" or file.stem != "cp0")
        words = [fit, folder / "const.toml" if fit == "structure" else name, *files, "--seed", str(seed), *options]
        done = subprocess.run(
            [sys.executable, "-m", "eosctl", "fit", *words, "-o", path], capture_output=True, text=True
        )
        assert path.exists(), done.stderr
        return tomllib.loads(path.read_text(encoding="utf-8"))["models"]["fit"]["fit"] | {
            "code": done.returncode,
            "last words": done.stderr.splitlines()[-1],
            "seconds": time.perf_counter() - start,
            "errors": unseen_errors(eosctl.load(path), eosctl.load(name)),
            "Boyle": boyle_temperature(find(str(path))) / boyle_temperature(find(name)) - 1,
        }


def accused(record):
    """The planted faults that are named, and the number of good points that are discounted."""
    lines = {(row["file"].removesuffix(".csv"), row["line"]) for row in record.get("down_weighted", ())}
    sets = {row["set"] for row in record.get("offset", ())}
    found = len(lines & set(OUTLIERS)) + ("rhoLab2" in sets)
    return found, len(lines - set(OUTLIERS)) + sum(SETS[name][1] for name in sets - {"rhoLab2"})


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("fluids", nargs="*", default=["R1234ze(E)", "R32", "MDM", "Argon"])
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--fit", action="append", choices=["coefficients", "structure"])
    args = parser.parse_args()
    print("| fluid | fit | faults named, of 5 | good points accused | chi-square ", end="")
    print("| errors in p_sat, liquid and vapour rho and w, % | largest ratio to clean | Boyle T, % off | seconds |")
    print("|---|---|--:|--:|--:|---|--:|--:|--:|")
    with ProcessPoolExecutor() as pool:
        cases = list(product(args.fluids, args.fit or ["coefficients", "structure"]))
        runs = [[pool.submit(trial, *case, spoiled, args.seed) for spoiled in (True, False)] for case in cases]
        for case, pair in zip(cases, runs, strict=True):
            dirty, clean = (run.result() for run in pair)
            ratio = max(error / clean["errors"][name] for name, error in dirty["errors"].items())
            cells = [*case, *accused(dirty), f"{dirty['reduced_chi_square']:.2f}"]
            cells += [", ".join(f"{error:.3f}" for error in dirty["errors"].values()), f"{ratio:.2f}"]
            print("|", *(f"{cell} |" for cell in (*cells, f"{100 * dirty['Boyle']:+.1f}", round(dirty["seconds"]))))
            for record in (record for record in (dirty, clean) if record["code"]):
                print("spoiled:" if record is dirty else "clean:", record["last words"], file=sys.stderr)


if __name__ == "__main__":
    main()
