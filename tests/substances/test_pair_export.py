"""An exported pair gives our values in the two programs that it is written for."""

import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
import teqp
from conftest import write
from pytest import approx

T, RHO, X = 400.0, 3000.0, 0.3
ROUNDING = 1e-12  # relative: the same sums in another order
FITTED = """format = 3
name = "R32/R1234yf"
[models.fit]
citation = "A test"
components = [{ fluid = "R32" }, { fluid = "R1234yf" }]
[[models.fit.pairs]]
fluids = ["R32", "R1234yf"]
beta_T = 1.03
gamma_T = 0.96
beta_v = 0.98
gamma_v = 1.02
"""
TERMS = """F = 0.8
[models.fit.pairs.departure]
power = [{ n = 0.02, t = 1.5, d = 2 }]
exponential = [{ n = -0.3, t = 0.7, d = 1, l = 2 }]
gaussian = [{ n = 0.1, t = 2, d = 1, eta = 1.1, beta = 0.9, gamma = 1.2, epsilon = 0.6 }]
"""


def exported(cli, fluid, names):
    paths = [f"{k}.json" for k in range(len(names))]
    for own, path in zip((fluid, *names), ("pair.json", *paths), strict=True):
        assert cli("export", own, "-o", path).code == 0
    return paths


def our_Z(cli, fluid, first):
    table = write("state.csv", f"T [K],rho [mol/m3],z_{first}\n{T},{RHO},{X}\n")
    return cli("batch --props Z", fluid, table).column("Z")[0]


def teqp_Z(paths, z):
    model = teqp.build_multifluid_model(paths, "", "pair.json", {}, "pair.json")
    return 1 + model.get_Ar01(T, RHO, np.array(z))


@pytest.mark.parametrize("terms", ["", TERMS], ids=["plain", "departure"])
def test_a_fitted_pair_in_teqp_and_coolprop(cli, terms):
    paths = exported(cli, write("mine.toml", FITTED + terms), ["R32", "R1234yf"])
    wanted = our_Z(cli, "mine.toml", "R32")
    assert abs(wanted / our_Z(cli, "R32/R1234yf", "R32") - 1) > 1e-3  # or the shipped pair would pass
    assert [teqp_Z(paths, [X, 1 - X]), teqp_Z(paths[::-1], [1 - X, X])] == approx([wanted] * 2, rel=ROUNDING)
    # In a process of its own, since CoolProp keeps what it has loaded.
    script = f"""
import CoolProp.CoolProp as CP
for key in CP.OVERWRITE_BINARY_INTERACTION, CP.OVERWRITE_DEPARTURE_FUNCTION:
    CP.set_config_bool(key, True)
CP.set_departure_functions(text := open("pair.json").read())
CP.set_interaction_parameters(text)
for fluid in "R32[{X}]&R1234yf[{1 - X}]", "R1234yf[{1 - X}]&R32[{X}]":
    print(CP.PropsSI("Z", "T|gas", {T}, "Dmolar", {RHO}, fluid))
"""
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=True)
    assert list(map(float, done.stdout.split())) == approx([wanted] * 2, rel=ROUNDING)


@pytest.mark.parametrize("names", [("R32", "R125"), ("Methane", "Ethane"), ("CarbonDioxide", "Argon")])
def test_each_kind_of_shipped_departure_function_in_teqp(cli, names):
    paths = exported(cli, "/".join(names), names)
    assert teqp_Z(paths, [X, 1 - X]) == approx(our_Z(cli, "/".join(names), names[0]), rel=ROUNDING)


def test_what_the_format_cannot_hold_is_refused(cli):
    result = cli("export -o pair.json", write("mine.toml", FITTED + TERMS.replace("l = 2", "l = 2, g = 0.5")))
    assert (result.code, "no exponential terms with a g" in result.err, Path("pair.json").exists()) == (2, True, False)
    assert "no parameters are known for" in cli("export Toluene/Water -o pair.json").err
