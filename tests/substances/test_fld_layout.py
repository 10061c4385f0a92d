"""FLD files as REFPROP reads them: line by line, with no search for keywords inside a block."""

import json
from pathlib import Path

import CoolProp
import numpy as np
import pytest
from conftest import DATA, write
from CoolProp import CoolProp as CP
from pytest import approx

import eosctl
from eosctl.substances.catalog import find

SAMPLE = (DATA / "sample.fld").read_text()


def blocks(text):
    """The lines of numbers after each block's code. The remarks end with a line that is thrown away."""
    found, lines = {}, iter(text.splitlines())
    for line in lines:
        if line.startswith("#"):
            code = next(lines).split()[0]
            while (skipped := next(lines))[0] in ":?":
                pass
            assert skipped.startswith("!"), f"{code} loses the line {skipped!r}"
            found[code] = [row.partition("!")[0].split() for row in iter(lambda: next(lines).strip(), "")]
    return found


@pytest.mark.parametrize("name", ["Nitrogen", "Hydrogen", "R1243zf", "R134a"])
def test_no_block_of_an_export_loses_its_first_number(cli, name):
    found, limits = blocks(cli(f"export {name} --to fld").out), find(name).spec["range"]
    assert [float(row[0]) for row in found["FEQ"][:3]] == [limits["T_min"], limits["T_max"], 1e3 * limits["p_max"]]
    assert found["FEQ"][4] == ["CPP"]
    for code, rows in found.items():
        if code != "FEQ":
            assert [len(row) for row in rows[:5]] == [1, 1, 1, 1, 2], code
            assert len(rows) == 6 + sum(map(int, rows[5])), code


def test_the_maximum_density_is_the_largest_in_range(cli):
    densest = float(blocks(cli("export Nitrogen --to fld").out)["FEQ"][3][0])
    T = CoolProp.AbstractState("HEOS", "Nitrogen").melting_line(CoolProp.iT, CoolProp.iP, 2200e6)
    assert 46.9 <= densest < 47
    assert CP.PropsSI("P", "T|gas", T, "Dmolar", 1e3 * densest, "Nitrogen") == approx(2200e6, rel=1e-6)


def test_a_melting_line_in_powers_of_t_minus_one_survives(cli):
    cli("export Hydrogen -o H2.FLD")
    assert blocks(Path("H2.FLD").read_text())["ML1"][5][:2] == ["1", "2"]
    x = 20 / 13.957 - 1
    assert eosctl.load("H2.FLD").state(T=20, p=1e6).p_melt == approx(7357.8 * (1 + 5626.3 * x + 2717.2 * x**1.83))


def test_cosh_and_sinh_terms():
    terms = "1 0  1 1  0 0 0\n 4.0 0.0\n 5e5 -2 400 -1 -2\n 3e6 -2 900 -1 -2\n"
    text = SAMPLE.replace("1 2  0 0  0 0 0\n 4.0       0.0\n13.285   877.6\n 7.67   3562.5\n", terms, 1)
    fluid, T = eosctl.load(write("hyperbolic.fld", text)), 300
    wanted = 4 + 5e5 / T**2 / np.cosh(400 / T) ** 2 + 3e6 / T**2 / np.sinh(900 / T) ** 2
    assert fluid.state(T=T, p=1e3).cp0 / 8.314462618 == approx(wanted, rel=1e-12)


def test_all_equations_are_imported_that_can_be(cli):
    result = cli("import --model all", DATA / "sample.fld", "-o", "all.toml")
    assert result.code == 0
    assert "is left out: the block BWR" in result.err
    assert eosctl.load("all.toml:akasaka2015").state(T=400, rho=9e3).p == approx(33.14725e6)


@pytest.mark.parametrize("wanted", ["dereuck1993", "state1993"])
def test_models_are_named_by_their_authors_and_answer_to_their_released_names(wanted):
    title = "Helmholtz equation of state for it; de Reuck & Craven (1993)."
    text = SAMPLE.replace("Helmholtz equation of state for another fluid of Akasaka et al. (2015).", title)
    assert eosctl.load(write("named.fld", text) + f":{wanted}").state(T=400, rho=9e3).p == approx(33.14725e6)


def test_a_prefactor_of_the_ideal_part_is_not_ignored(cli):
    (data,) = json.loads(CP.get_fluid_param_string("R32", "JSON"))
    data["EOS"][0]["alpha0_prefactor"] = 0.999
    result = cli("import", write("scaled.json", json.dumps([data])))
    assert result.code == 2
    assert "alpha0_prefactor" in result.err
