"""How often the errors of `reduce acoustic` cover the truth.

    python -m tests.judges.acoustic [--draws 100]

Each draw has five isotherms of ten sound speeds, with noise in w and a drift of 0.02 K. The truth is the equation's
limit at zero density.
"""

import argparse

import numpy as np

from eosctl.engine.virial import virials
from eosctl.reduction.acoustic import isotherms, reduce_isotherms
from eosctl.substances.catalog import find

NAMES = ("cp0", "beta_a", "gamma_a")
# The lowest and highest temperature, the highest pressure, and the noise.
CASES = {
    "R1234ze(E)": (300, 380, 0.4e6, 20e-6),
    "R227ea": (290, 370, 0.25e6, 10e-6),
    "R32": (260, 340, 0.5e6, 50e-6),
    "CO2": (250, 350, 1.2e6, 5e-6),
    "Methane": (200, 400, 3e6, 20e-6),
    "Water": (420, 500, 0.3e6, 100e-6),
}


def misses(name, draws, degree=None):
    """The results' distances from the truth over their errors, as (draw, isotherm, quantity)."""
    model, rng, (low, high, p_max, noise) = find(name), np.random.default_rng(0), CASES[name]
    p, found = np.tile(np.linspace(p_max / 8, p_max, 10), 5), []
    for _ in range(draws):
        T = np.linspace(low, high, 5).repeat(10) + rng.normal(0, 0.02, 50)
        w = model.fluid.state(T=T, p=p).w * (1 + rng.normal(0, noise, 50))
        results = reduce_isotherms(model.equation, T, p, w, np.ones(50), isotherms(T, 0.2), [degree or 0] * 5)
        truth = virials(model.equation, np.array([one.T for one in results]))
        values, errors = np.array([[one.values[key] for one in results] for key in NAMES]).T
        found.append(np.abs(values - np.array([truth[key] for key in NAMES]).T) / errors)
    return np.array(found)


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--draws", type=int, default=100)
    print("| within two errors, % | cp0 | beta_a | gamma_a | the worst isotherm | all, with `--degree 2` |")
    print("|---|--:|--:|--:|--:|--:|")
    for name in CASES:
        within, quadratic = (100 * (misses(name, parser.parse_args().draws, degree) < 2) for degree in (None, 2))
        cells = *within.mean(axis=(0, 1)), within.mean(axis=(0, 2)).min(), quadratic.mean()
        print(f"| {name} | {' | '.join(f'{cell:.0f}' for cell in cells)} |")


if __name__ == "__main__":
    main()
