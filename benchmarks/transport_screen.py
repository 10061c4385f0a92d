"""Every transport model against sources that share no transcription with it.

    python -m benchmarks.transport_screen [FLUID ...] [--above 10]
    python -m benchmarks.transport_screen --table > tests/data/transport-liquids.csv

The sources are in the `thermo` package: its fits to REFPROP 10, and the correlations of the VDI Heat Atlas, of Perry's
handbook (DIPPR) and of Somayajulu. None is a measurement. A series is one property of the saturated liquid, or of the
gas at 1 atm or half the vapour pressure if that is lower, over the range that the model shares with the source.

A series is judged by the fit, or if there is none by the nearest handbook. REFPROP often has the same model, so it is
also judged by two handbooks wherever they both differ from it in the same direction. The exit code is 1 if a series is
more than 10 % off, unless one of the model's notes names the phase, the source and a percentage that covers the miss.
"""

import argparse
import re
import sys

import numpy as np
import thermo

from eosctl.engine.variables import homogeneous
from eosctl.substances.catalog import find, fluids

LIMIT = 10  # per cent: twice what the models' sources usually claim
POINTS = 25
FIT = "REFPROP_FIT"
SOURCES = {FIT: "REFPROP", "VDI_PPDS": "VDI", "DIPPR_PERRY_8E": "Perry", "SOMAYAJULU2": "Somayajulu"}
SERIES = {
    ("viscosity", "liquid"): thermo.ViscosityLiquid,
    ("viscosity", "gas"): thermo.ViscosityGas,
    ("conductivity", "liquid"): thermo.ThermalConductivityLiquid,
    ("conductivity", "gas"): thermo.ThermalConductivityGas,
    ("surface_tension", "liquid"): thermo.SurfaceTension,
}
NEAR_CRITICAL = 0.9  # of T_c. The sources have no enhancement, and a surface tension near zero has no relative error.


def own_values(model, name, phase):
    """Temperatures in the model's range, and its values there."""
    surface, T_c = model.surface, model.fluid.critical.T
    own = getattr(surface.transport, name)
    top = surface.limits.T_max if phase == "gas" else min(NEAR_CRITICAL * T_c, surface.limits.T_max)
    T = np.geomspace(max(surface.limits.T_min, own.range.T_min), min(top, own.range.T_max), POINTS)
    if name == "surface_tension":
        return T, own.at(T)
    state = model.fluid.state(T=np.minimum(T, 0.99 * T_c), q=0)
    if phase == "gas":
        state = model.fluid.state(T=T, p=np.fmin(state.p / 2, 101325))
    inside = np.isfinite(state.rho) & ~own.outside(T, state.p)
    return T[inside], own(homogeneous(model.equation, T[inside], state.rho[inside]))


def compare(model, name, phase):
    """Temperatures, and for each source 100 (eosctl / source - 1) at those: NaN outside the source's range."""
    T, values = own_values(model, name, phase)
    if not model.identity.cas[-1].isdigit():  # a spin isomer, of which thermo has no data
        return T, {}
    other, misses = SERIES[name, phase](CASRN=model.identity.cas, MW=1e3 * model.equation.M), {}
    for source in filter(other.all_methods.__contains__, SOURCES):
        low, high = other.T_limits[source]
        theirs = np.array([other.calculate(float(t), source) if low <= t <= high else np.nan for t in T])
        if (theirs > 0).any():
            misses[SOURCES[source]] = np.where(theirs > 0, 100 * (np.nan_to_num(values) / theirs - 1), np.nan)
    return T, misses


def largest(percents):
    return np.nanmax(np.abs(percents))


def from_handbooks(misses):
    """The lesser miss from two handbooks where both have its sign, and zero elsewhere."""
    books = np.array([percents for source, percents in misses.items() if source != "REFPROP"])
    if len(books) < 2:
        return np.zeros(1)
    books = np.nan_to_num(books)
    return np.maximum(books.min(axis=0), 0) + np.minimum(books.max(axis=0), 0)


def excused(notes, phase, source, size):
    about = (note for note in notes if phase in note and source in note)
    return size <= LIMIT or any(int(bound) >= round(size) for note in about for bound in re.findall(r"(\d+) %", note))


def print_table():
    """The fits' saturated liquid at 3/4 of the critical temperature, for each model of corresponding states."""
    print("fluid,property,T,value")
    for model in map(find, fluids()):
        T = round(0.75 * model.equation.T_r)
        for name in (name for name, about in model.transport_sources.items() if about.reference):
            other = SERIES[name, "liquid"](CASRN=model.identity.cas, MW=1e3 * model.equation.M)
            if FIT in other.all_methods:
                print(f"{model.identity.name},{name},{T},{other.calculate(T, FIT):.5g}")


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("fluids", nargs="*")
    parser.add_argument("--above", type=float, default=LIMIT, help="list the series that are this many per cent off")
    parser.add_argument("--table", action="store_true", help="print the values that the tests hold the models to")
    options = parser.parse_args()
    if options.table:
        return print_table()
    sizes, disputed, alone, faults = [], 0, 0, 0
    for model in map(find, options.fluids or fluids()):
        for name, phase in SERIES:
            if not (about := model.transport_sources.get(name)):
                continue
            T, misses = compare(model, name, phase)
            if not misses:
                alone += 1
                continue
            judge = "REFPROP" if "REFPROP" in misses else min(misses, key=lambda source: largest(misses[source]))
            size, books = largest(misses[judge]), largest(from_handbooks(misses))
            fault = not (excused(about.notes, phase, judge, size) and excused(about.notes, phase, "VDI", books))
            sizes.append(size)
            disputed += books > LIMIT
            faults += fault
            if fault or max(size, books) > options.above:
                worst = {source: np.nanargmax(np.abs(percents)) for source, percents in misses.items()}
                found = ", ".join(f"{source} {misses[source][k]:+.1f} % at {T[k]:.0f} K" for source, k in worst.items())
                verdict = "FAULT" if fault else "noted" if max(size, books) > LIMIT else ""
                print(f"{verdict:5} {model.identity.name} {name}, {phase}{' (estimate)' * about.estimate}: {found}")
    within = [sum(size <= bound for size in sizes) for bound in (1, 3, LIMIT)]
    print(f"{len(sizes)} series: {within[0]} within 1 %, {within[1]} within 3 %, {within[2]} within {LIMIT} %")
    print(f"{disputed} are more than {LIMIT} % from two handbooks somewhere; {alone} more have no source")
    print(f"{faults} lack a note")
    return int(faults > 0)


if __name__ == "__main__":
    sys.exit(main())
