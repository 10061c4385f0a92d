"""Import and export, with CoolProp and teqp as independent readers."""

import json
from pathlib import Path

import numpy as np
import pytest
import teqp
from conftest import DATA, EXAMPLES, edited, write
from CoolProp import CoolProp as CP
from pytest import approx

import eosctl
from eosctl.substances.catalog import find

SAMPLE = (DATA / "sample.fld").read_text()
# Between them, every family that can be exported and every form of ideal gas.
NAMES = ["R1243zf", "R134a", "Water", "Ammonia", "R125", "Methanol", "n-Undecane", "n-Heptane", "R13", "Nitrogen"]
KEYS = {"p": "P", "h": "Hmolar", "s": "Smolar", "cv": "Cvmolar", "w": "A"}


def some_states(fluid):
    T, p, _ = fluid.critical
    return fluid.state(T=T * np.array([0.8, 0.8, 1.002]), p=p * np.array([1.5, 0.05, 1.02]))


@pytest.mark.parametrize("name", NAMES)
@pytest.mark.parametrize("file", ["out.json", "OUT.FLD"])
def test_what_is_exported_imports_unchanged(cli, name, file):
    assert cli(f"export {name} -o {file}").code == cli(f"import {file} -o back.toml").code == 0
    wanted, found = some_states(eosctl.load(name)), some_states(eosctl.load("back.toml"))
    for key in ("rho", *KEYS):
        assert getattr(found, key) == approx(getattr(wanted, key), rel=1e-10), key
    T = wanted.T[:1]
    assert find("back.toml").ancillaries["p"](T) == approx(find(name).ancillaries["p"](T), rel=1e-12)


@pytest.mark.parametrize("name", [*NAMES, "R1243zf:astina2023", "R245fa:lemmon2006"])
def test_coolprop_reads_the_export(cli, name):
    data = cli(f"export {name} --to coolprop").json
    copy = "exported" + "".join(filter(str.isalnum, name))
    data["INFO"] |= {"NAME": copy, "CAS": copy, "ALIASES": []}
    CP.add_fluids_as_JSON("HEOS", json.dumps(data))
    fluid = eosctl.load(name)
    wanted = some_states(fluid)
    for key, theirs in KEYS.items():
        assert CP.PropsSI(theirs, "T", wanted.T, "Dmolar", wanted.rho, copy) == approx(
            getattr(wanted, key), rel=1e-9
        ), key
    assert CP.PropsSI("P", "T", wanted.T[0], "Q", 0, copy) == approx(fluid.saturation(T=wanted.T[0]).p, rel=1e-7)


@pytest.mark.parametrize("name", NAMES)
def test_teqp_reads_the_export(cli, name):
    cli(f"export {name} -o OUT.FLD")
    data = teqp.convert_FLD(str(Path("OUT.FLD").resolve()), name="exported")
    model = teqp.make_model(
        {"kind": "multifluid", "model": {"components": [data], "root": "", "BIP": "", "departure": ""}}
    )
    ideal = teqp.make_model({"kind": "IdealHelmholtz", "model": [teqp.convert_CoolProp_idealgas(json.dumps(data), 0)]})
    fluid, one = eosctl.load(name), np.array([1.0])
    wanted = some_states(fluid)
    for T, rho, Z, cv in zip(wanted.T, wanted.rho, wanted.Z, wanted.cv, strict=True):
        assert 1 + model.get_Ar01(T, rho, one) == approx(Z, rel=1e-9)
        if name != "n-Undecane":  # teqp gives NaN for a 1/T term in cp0
            assert -fluid.R * (model.get_Ar20(T, rho, one) + ideal.get_Aig20(T, rho, one)) == approx(cv, rel=1e-9)


@pytest.mark.parametrize("name", ["Water", "Ammonia", "R123", "D6"])
def test_coolprops_own_json_works_as_a_fluid(name):
    state = some_states(eosctl.load(write("theirs.json", CP.get_fluid_param_string(name, "JSON"))))
    for key, theirs in KEYS.items():
        assert getattr(state, key) == approx(CP.PropsSI(theirs, "T", state.T, "Dmolar", state.rho, name), rel=1e-9)


def test_an_fld_file_reproduces_its_papers(cli):
    assert cli("verify", DATA / "sample.fld", "--table", EXAMPLES / "r1243zf-table6.csv").code == 0
    first, second = eosctl.load(DATA / "sample.fld"), eosctl.load(f"{DATA}/sample.fld:akasaka2015")
    assert (first.reference, first.state(T=273.15, q=0).h / first.M) == ("IIR", approx(200e3))
    assert first.state(T=130, p=[12e6, 14e6]).status.tolist() == ["ok", "solid"]
    state = second.state(T=400, rho=9e3)  # Table 7
    assert (state.p, state.h, state.s) == (approx(33.14725e6), approx(50930.8, abs=0.1), approx(196.139, abs=1e-3))


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("FEQ ", "ECS ", "ECS"),
        ("1 2  0 0  0 0 0", "1 2  0 0  1 0 0", "fifth group"),
        ("4 12  0 0  0 0", "4 12  0 0  1 4", "fourth group"),
        ("1. 2. 2. -0.78", "1. 3. 2. -0.78", "term 12"),
        ("CPP                !Pointer", "CP9 !", "CP9 is missing"),
        ("IIR  ", "XYZ  ", "reference state XYZ"),
        ("0.701348 ", "0.7O1348 ", "line 39"),
    ],
)
def test_unsupported_fld_blocks_are_refused_by_name(cli, old, new, message):
    result = cli("import", write("bad.fld", SAMPLE.replace(old, new, 1)), "-o", "out.toml")
    assert (result.code, Path("out.toml").exists()) == (2, False)
    assert message in result.err


def test_an_unsupported_secondary_equation_is_refused_only_when_asked_for(cli):
    assert cli("import", DATA / "sample.fld").code == 0
    assert "BWR" in cli("import --model all", DATA / "sample.fld").err


def test_unsupported_json_is_refused_by_name(cli):
    assert (
        "ResidualHelmholtzAssociating"
        in cli("import --model piazza2013", write("m.json", CP.get_fluid_param_string("Methanol", "JSON"))).err
    )
    assert (
        "blends from their components" in cli("import", write("b.json", CP.get_fluid_param_string("R410A", "JSON"))).err
    )


@pytest.mark.parametrize(
    ("name", "message"), [("R1224yd(Z):lago2023", "patel_teja"), ("R227ea:benedetto2000", "vapour-only")]
)
def test_what_another_program_cannot_hold_is_not_exported(cli, name, message):
    result = cli(f"export {name} --to fld")
    assert (result.code, result.out) == (2, "")
    assert message in result.err


def test_a_name_cannot_break_out_of_its_line(cli):
    cli("export", edited("r245fa.toml", '"R245fa"', '"#EOS ! \\n@END"'), "-o", "OUT.FLD")
    assert eosctl.load("OUT.FLD").state(T=400, rho=9e3).p == approx(33.14725e6)
