"""How often `verify --diagnose` ranks the true slip first.

    python -m tests.judges.slips [--slips 200] [--seed 0]

A slip is of a random kind, in a random number of the ideal or residual part. One that `verify` does not notice is
drawn again.
"""

import os

os.environ["OPENBLAS_NUM_THREADS"] = "1"

import argparse
import random
import time
from concurrent.futures import ProcessPoolExecutor
from decimal import Decimal

from eosctl.errors import InputError
from eosctl.judging.diagnose import diagnose_checks
from eosctl.measurements.checks.printed import own_checks
from eosctl.measurements.checks.verdicts import verify
from eosctl.substances.catalog import find
from eosctl.substances.fluid_file.schema import changed, validate_model
from eosctl.substances.fluid_file.shapes import Printed
from eosctl.substances.pure.paths import written

MODELS = ("R1243zf:akasaka2025", "R245fa:akasaka2015")
KINDS = ("changed", "dropped", "doubled", "transposed", "sign", "power", "swapped")


def slipped(values, kind, rng):
    """New texts for one key, or two."""
    key = rng.choice([key for key in values if not key.startswith("constants")])
    text = values[key]
    k = rng.choice([k for k, character in enumerate(text) if character.isdigit()])
    if kind == "swapped":
        *family, row, column = key.split(".")
        near = [
            other
            for other in values
            if other.split(".")[:2] == family and (other.split(".")[2] == row) != other.endswith(f".{column}")
        ]
        other = rng.choice(near or [key])
        return {key: values[other], other: text}
    if kind == "transposed" and not text[k + 1 : k + 2].isdigit():
        return {}
    texts = {
        "changed": text[:k] + rng.choice("0123456789") + text[k + 1 :],
        "dropped": text[:k] + text[k + 1 :],
        "doubled": text[: k + 1] + text[k:],
        "transposed": text[:k] + text[k + 1 : k + 2] + text[k] + text[k + 2 :],
        "sign": text[1:] if text[0] == "-" else f"-{text}",
        "power": f"{Decimal(text).scaleb(rng.choice([-2, -1, 1, 2])):f}",
    }
    return {key: texts[kind]}


def trial(seed):
    """The slip, whether the truth ranked first, how many candidates fitted, and the seconds taken."""
    rng = random.Random(seed)
    model, kind = find(MODELS[seed % 2]), rng.choice(KINDS)
    values = written(model)
    while True:
        slip = slipped(values, kind, rng)
        try:
            validate_model(spec := changed(model.spec, {key: Printed(text) for key, text in slip.items()}), "")
        except (ValueError, InputError):
            continue
        broken, start = model.replaced(spec), time.perf_counter()
        checks = own_checks(broken)
        if not all(outcome.passed.all() for outcome in verify(broken, checks)):
            break
    diagnosis = diagnose_checks(broken, checks)
    truth = {key: float(values[key]) for key in slip}
    ranks = [
        k for k, c in enumerate(diagnosis.candidates) if {key: float(text) for key, text in c.repair.values} == truth
    ]
    described = f"{model.name}, {kind}: " + ", ".join(f"{key} {values[key]} as {text}" for key, text in slip.items())
    return described, ranks[0] + 1 if ranks else None, diagnosis.fitting, time.perf_counter() - start


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--slips", type=int, default=200)
    parser.add_argument("--seed", type=int, default=0)
    args = parser.parse_args()
    with ProcessPoolExecutor() as pool:
        results = list(pool.map(trial, range(args.seed * args.slips, (args.seed + 1) * args.slips)))
    for described, rank, fitting, _ in results:
        if rank != 1:
            print(f"rank {rank} of {fitting} that fit: {described}")
    seconds = sorted(result[-1] for result in results)
    print(f"first in {sum(result[1] == 1 for result in results)} of {len(results)};", end=" ")
    print(f"median {seconds[len(seconds) // 2]:.1f} s, longest {seconds[-1]:.1f} s")


if __name__ == "__main__":
    main()
