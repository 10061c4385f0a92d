"""Run `fit structure` on the simulated R1243zf data, and test the result on states that it has not seen.

    python -m tests.judges.structure [--seeds 3]

The unseen values are noise-free, from the equation that the data were simulated from.
"""

import argparse
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np

import eosctl

EXAMPLES = Path(__file__).resolve().parents[2] / "examples"


def unseen_deviations(fluid):
    """The AAD in percent of vapour pressure, liquid density and vapour sound speed, over the span of the data."""
    truth, rng = eosctl.load("R1243zf:akasaka2025"), np.random.default_rng(99)
    saturated, cold, warm = rng.uniform(180, 376, 2000), rng.uniform(150, 370, 2000), rng.uniform(250, 376, 2000)
    liquid = {"T": cold, "p": rng.uniform(1.05 * truth.saturation(T=cold).p, 35e6)}
    vapor = {"T": warm, "p": rng.uniform(0.02, 0.95, 2000) * truth.saturation(T=warm).p}
    cases = (("p", {"T": saturated, "q": 0}), ("rho", liquid), ("w", vapor))
    return [
        100 * np.abs(getattr(fluid.state(**at), name) / getattr(truth.state(**at), name) - 1).mean()
        for name, at in cases
    ]


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--seeds", type=int, default=3)
    print("| seed | seconds | converged | passes audit | AAD p_sat, % | AAD liquid rho, % | AAD vapour w, % |")
    print("|--:|--:|---|---|--:|--:|--:|")
    for seed in range(parser.parse_args().seeds):
        with tempfile.TemporaryDirectory() as folder:
            path, start = Path(folder, "new.toml"), time.perf_counter()
            data = [EXAMPLES / "r1243zf-constants.toml", *sorted(EXAMPLES.glob("simulated/r1243zf-*.csv"))]
            commands = ["fit", "structure", *data, "--seed", str(seed), "--output", path], ["audit", path]
            codes = [
                subprocess.run([sys.executable, "-m", "eosctl", *words], capture_output=True).returncode
                for words in commands
            ]
            cells = [seed, round(time.perf_counter() - start), *("no" if code else "yes" for code in codes)]
            cells += [f"{value:.3f}" for value in unseen_deviations(eosctl.load(path))]
            print("| " + " | ".join(map(str, cells)) + " |", flush=True)


if __name__ == "__main__":
    main()
