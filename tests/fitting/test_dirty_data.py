"""Fits on data with outliers and an offset set. judges/dirty.py says how they are made."""

import tomllib
from pathlib import Path

import numpy as np
import pytest
from conftest import write
from judges import dirty
from pytest import approx

import eosctl
from eosctl.substances.catalog import find

ZE = "R1234ze(E)"


def fitted(cli, words, name=ZE, spoiled=True):
    """The result, the fit's record, and its errors on unseen states."""
    dirty.lay_out(name, Path(), 1, spoiled)
    result = cli(f"fit {words} -o new.toml", *(f"{each}.csv" for each in dirty.SETS))
    return result, record(), dirty.unseen_errors(eosctl.load("new.toml"), eosctl.load(name))


def record():
    return tomllib.loads(Path("new.toml").read_text(encoding="utf-8"))["models"]["fit"]["fit"]


@pytest.mark.parametrize("name", [ZE, "R32", "MDM"])
def test_coefficients_survive_and_name_the_faults(cli, name):
    _, clean, least = fitted(cli, f"coefficients {name}", name, spoiled=False)
    result, found, errors = fitted(cli, f"coefficients {name}", name)
    assert (result.code, dirty.accused(found), dirty.accused(clean)) == (0, (5, 0), (0, 0))
    assert all(errors[each] <= 2 * least[each] for each in errors)
    # 330 points with their true uncertainties give 1 +- 0.08.
    assert found["reduced_chi_square"] == approx(1, abs=0.25)
    (offset,) = found["offset"]
    assert offset["offset"] == approx(0.4, abs=3 * offset["error"])
    assert "offset: rho of rhoLab2 is +0.4" in result.err
    assert all(f"down-weighted: {file}.csv, line {line}:" in result.err for file, line in dirty.OUTLIERS)


@pytest.mark.long
def test_a_structure_survives_and_extrapolates(cli):
    result, found, errors = fitted(cli, "structure const.toml --generations 120")
    assert (result.code, dirty.accused(found), cli("audit new.toml").code) == (0, (5, 0), 0)
    assert all(error < dirty.SETS[each][2] for each, error in errors.items())  # the noise of one point
    assert dirty.boyle_temperature(find("new.toml")) == approx(811, rel=0.1)
    assert eosctl.load("new.toml").critical.p == approx(3.6349e6, rel=1e-9)


def test_least_squares_discounts_nothing(cli):
    result, found, errors = fitted(cli, f"coefficients {ZE} --least-squares")
    assert (dirty.accused(found), found["robust"]) == ((0, 0), False)
    assert errors["wL"] > 0.2
    assert "larger than the weights allow" in result.out


def liquid_densities(shifts):
    """A file with 30 points from each laboratory, which reads high by its share."""
    fluid, rng, lines = eosctl.load("R32"), np.random.default_rng(0), ["lab,T [K],p [Pa],rho [mol/m3],u(rho) [%]"]
    for lab, shift in shifts.items():
        T, p = rng.uniform(240, 320, 30), rng.uniform(5e6, 30e6, 30)
        rho = fluid.state(T=T, p=p).rho * (1 + shift + rng.normal(0, 2e-4, 30))
        lines += [f"{lab},{a},{b},{c},0.02" for a, b, c in zip(T, p, rho, strict=True)]
    return write("labs.csv", "\n".join(lines))


def test_two_laboratories_outvote_a_third(cli):
    cli("fit coefficients R32 --by lab -o new.toml", liquid_densities({"A": 0, "B": -0.003, "C": 0}))
    assert [(row["set"], row["offset"]) for row in record()["offset"]] == [("B", approx(-0.3, abs=0.02))]


def test_one_laboratory_cannot_outvote_its_equal(cli):
    file = liquid_densities({"A": 0, "B": 0.003})
    assert "cannot tell which is right" in cli("fit coefficients R32 --by lab -o new.toml", file).err
    assert "offset" not in record()
    cli("fit coefficients R32 --by lab --weight A=4 -o new.toml", file)
    assert [row["set"] for row in record()["offset"]] == ["B"]
