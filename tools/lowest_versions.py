"""Holds eosctl to the dependencies that it states.

    python tools/lowest_versions.py pins                  # the lowest version of each, for pip
    python tools/lowest_versions.py compare PYTHON PYTHON  # the main commands, in two environments

The outputs must have the same words and layout, and numbers that differ only as two BLAS libraries make them.
"""

import difflib
import math
import re
import shlex
import shutil
import subprocess
import sys
import tempfile
import tomllib
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
NUMBER = re.compile(r"-?\d+\.?\d*(?:e[-+]?\d+)?")
RELATIVE = 1e-8  # to which the flashes are held, in docs/accuracy.md
LOG, SOUND = "examples/simulated/heat-pump-log.csv", "examples/r227ea-sound-speed"
COMMANDS = [
    "--version",
    "state R134a T=25C p=1bar",
    "state R454B p=2:20:6bar h=300kJ/kg --props T,q,x_R32,viscosity --units hvac",
    "state Amarillo T=300 p=5 -f json",
    "sat R245fa T=250:350:50",
    "sat R134a T=-100:200:0.4 --units ip",
    "sat CO2 T=250:300:25 -f markdown",
    "sat CO2 T=250:300:25 -f latex",
    "virial R32 T=300:400:50",
    "ancillary R1243zf T=200:370:85",
    "fluids",
    "info R1243zf",
    f"batch R134a {LOG} --point all --props h,superheat --jobs 2",
    f"batch R134a {LOG} --point all --props h --digits 5 -o log.xlsx",
    "batch R134a log.xlsx --point suction --props s -o log.json.gz",
    "batch R134a log.json.gz --point suction --props cp -f tsv",
    "batch auto examples/gas-analyses.csv --props rho,Z --digits 6",
    "verify R1243zf --junit report.xml",
    "verify R1243zf R245fa Water",
    f"deviations R227ea {SOUND}.csv {SOUND}.xml --plot deviations.pdf",
    "audit R1243zf --digits 3",
    f"reduce acoustic R227ea {SOUND}.csv --degree 2 --digits 3",
    "plot ph R134a --points examples/cycle.csv --connect --units hvac -o ph.png",
    "plot ts CO2 -o ts.svg",
    "export R134a -o R134a.json",
    "import R134a.json -o copy.toml",
    "state copy.toml T=300 q=0.5",
]
# Where a search ends depends on the BLAS, so these need only succeed.
SEARCHES = [
    "fit ancillary R1243zf -o ancillaries.toml",
    "fit pair R32/R1234yf examples/simulated/r32-r1234yf-vle.csv --free beta_T,gamma_T -o pair.toml",
]


def pins() -> list[str]:
    stated = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]["dependencies"]
    if unbounded := [each for each in stated if not re.fullmatch(r"[\w-]+>=[\d.]+", each)]:
        sys.exit(f"no lowest version for {', '.join(unbounded)}")
    return [each.replace(">=", "==") for each in stated]


def outputs(python: str) -> list[str]:
    """Of standard output and standard error, so that a library's warning shows too."""
    found = []
    with tempfile.TemporaryDirectory() as folder:
        shutil.copytree(ROOT / "examples", Path(folder, "examples"))
        for line in [*COMMANDS, *SEARCHES]:
            command = [Path(python).absolute(), "-m", "eosctl", *shlex.split(line)]
            done = subprocess.run(command, cwd=folder, capture_output=True, encoding="utf-8", check=False)
            if done.returncode:
                sys.exit(f"{python}: eosctl {line} gave {done.returncode}\n{done.stderr}")
            found.append(done.stdout + re.sub(r"(?m)^Matplotlib is building.*\n", "", done.stderr))
    return found[: len(COMMANDS)]


def same(one: str, other: str) -> bool:
    numbers = zip(NUMBER.findall(one), NUMBER.findall(other), strict=False)
    close = all(math.isclose(float(x), float(y), rel_tol=RELATIVE) for x, y in numbers)
    return close and NUMBER.sub("#", one) == NUMBER.sub("#", other)


def compare(*pythons: str) -> int:
    with ThreadPoolExecutor() as pool:
        results = list(zip(COMMANDS, *pool.map(outputs, pythons), strict=True))
    differing = [(line, one, other) for line, one, other in results if not same(one, other)]
    for line, one, other in differing:
        print(f"eosctl {line}", *list(difflib.unified_diff(one.split("\n"), other.split("\n"), n=0))[2:22], sep="\n")
    print(f"{len(results) - len(differing)} of {len(results)} commands give the same output")
    return int(bool(differing))


if __name__ == "__main__":
    match sys.argv[1:]:
        case ["pins"]:
            print(*pins())
        case ["compare", one, other]:
            sys.exit(compare(one, other))
        case _:
            sys.exit(__doc__)
