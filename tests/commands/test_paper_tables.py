"""Tables for a journal: --paper, --within, --not-in-overall and info --coefficients."""

import shutil
import subprocess
from pathlib import Path

import numpy as np
import pytest
from conftest import write
from CoolProp.CoolProp import PropsSI
from pytest import approx

from eosctl.engine.equations.families import FAMILIES
from eosctl.substances.catalog import documents

ODD = "R&D_1 $x$ 2001"


@pytest.fixture
def files():
    """CoolProp's values for R134a, each off by a known percentage."""
    pressures = [("Li 2020", 283.15, 0.1), ("Li 2020", 363.15, -0.3), ("Wu 2009", 300, 0.5), (ODD, 250, 4)]
    densities = [("Li 2020", 300, 5e6, 0.2), ("Li 2020", 400, 20e6, 0.4), ("Li 2020", 400, 0.5e6, 1)]
    p = [f"{name},{T},{PropsSI('P', 'T', T, 'Q', 0, 'R134a') / (1 - d / 100)}" for name, T, d in pressures]
    rho = [f"{name},{T},{p},{PropsSI('D', 'T', T, 'P', p, 'R134a') / (1 - d / 100)}" for name, T, p, d in densities]
    return (
        write("rho.csv", "\n".join(["source,T [K],p [Pa],rho [kg/m3]", *rho])),
        write("p.csv", "\n".join(["source,T [K],p [Pa]", *p])),
    )


def test_the_layout(cli, files):
    result = cli("deviations R134a --by source --by phase --paper -f csv", *files, "--not-in-overall", ODD)
    assert [list(row.values()) for row in result.rows] == [
        ["Vapor pressure", "R&D_1 $x$ (2001)*", "", "1", "250", "0.12", "4.00"],
        ["Vapor pressure", "Wu (2009)", "", "1", "300", "0.71", "0.50"],
        ["Vapor pressure", "Li (2020)", "", "2", "283–363", "0.42–3.23", "0.20"],
        ["Vapor pressure", "Overall", "", "3", "283–363", "0.42–3.23", "0.30"],
        ["Density", "Li (2020)", "L", "2", "300–400", "5.00–20.0", "0.30"],
        ["Density", "Li (2020)", "V", "1", "400", "0.50", "1.00"],
        ["Density", "Overall", "L, V", "3", "300–400", "0.50–20.0", "0.53"],
    ]


def test_a_phase_alone_names_no_row(cli, files):
    rows = cli("deviations R134a --by phase --paper -f csv", files[0]).rows
    assert [(row["dataset"], row["phase"]) for row in rows] == [("rho", "L"), ("rho", "V"), ("Overall", "L, V")]


def test_models_stand_side_by_side_in_latex(cli, files):
    text = cli("deviations R1243zf --by source --paper -f latex --model all", *files).out
    assert r"\multicolumn{3}{c}{AAD (\%)}" in text
    assert r"{akasaka2025} & \multicolumn{1}{c}{astina2023}" in text
    assert r"\emph{Vapor pressure, $p_\mathrm{s}$}" in text
    plain = cli("deviations R1243zf --by source -f csv --model all", files[1]).column("AAD [%]")[:3]
    assert f"Li (2020) &  & 2 & 283--363 & 0.42--3.23 & {' & '.join(f'{aad:.2f}' for aad in plain)} " in text
    assert r"R\&D\_1 \$x\$ (2001)" in text


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="it needs LaTeX")
def test_the_tables_compile_with_no_package(cli, files):
    words = "deviations R134a --by source --paper --absolute --within 1% --units hvac -f latex --not-in-overall"
    tables = [cli(words, ODD, *files).out]
    names = (
        "R1243zf",
        "CO2",
        "Ammonia",
        "Methanol",
        "R125",
        "R410A",
        "R1224ydZ:lago2023",
        "R227ea:benedetto2000-square-well",
    )
    tables += [cli("info --coefficients -f latex", name).out for name in (*names, "Methane/Ethane")]
    write("paper.tex", "\n".join([r"\documentclass{article}\begin{document}", *tables, r"\end{document}"]))
    done = subprocess.run(
        ["pdflatex", "-halt-on-error", "paper.tex"], capture_output=True, stdin=subprocess.DEVNULL, check=False
    )
    assert (all(tables), done.returncode, Path("paper.pdf").exists()) == (True, 0, True), done.stdout[-600:]


def test_within(cli, files):
    one = cli("deviations R134a -f csv --within 5kPa", *files)  # the pressures are off by 0.4, 9.7, 3.5 and 4.8 kPa
    assert [row["within [%]"] for row in one.rows] == ["", "75"]
    assert list(one.rows[0])[-2:] == ["not_evaluated", "within [%]"]
    two = cli("deviations R134a -f csv --within 0.45% --within 4kPa", *files)
    assert (two.column("within 0.45% [%]"), two.rows[1]["within 4kPa [%]"]) == (approx([200 / 3, 50]), "50")


def test_a_set_stays_out_of_overall(cli, files):
    result = cli("deviations R134a -f csv --by source --not-in-overall", ODD, files[1])
    assert [row["N"] for row in result.rows] == ["2", "1", "1", "3"]
    assert result.column("AAD [%]") == approx([0.2, 0.5, 4, 0.3], abs=1e-6)  # CoolProp's agreement, with room


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ("--within 2", "with its unit"),
        ("--within 2m/s", "not a unit of"),
        ("--not-in-overall nobody", "no set has that name"),
        ("--paper --points", "are for the statistics"),
        ("--paper --show N", "chooses among AAD"),
    ],
)
def test_bad_requests(cli, files, options, words):
    result = cli(f"deviations R134a {options}", *files)
    assert (result.code, result.out, words in result.err) == (2, "", True)


def test_coefficients_are_those_of_the_paper(cli):
    """Akasaka and Lemmon (2025), Table 4, terms 3, 10 and 15."""
    rows = [row for row in cli("info R1243zf --coefficients -f csv").rows if row["table"] == "Residual part"]
    assert [rows[2][key] for key in ("i", "n", "t", "d")] == ["3", "-0.6180002748076", "1.0096", "1"]
    assert [rows[9][key] for key in "ntdlg"] == ["-0.05411", "5.794375", "2", "3", "0.66"]
    assert [rows[14][key] for key in ("eta", "beta", "gamma", "epsilon")] == ["3.03", "2.03", "1.16", "-0.426"]
    assert cli("info R1243zf --coefficients --digits 3").code == 2


@pytest.mark.parametrize(
    ("fluid", "T", "rho"), [("R1243zf", 400, 5), ("Ammonia", 450, 15), ("R125", 360, 5), ("Methanol", 550, 9)]
)
def test_the_printed_formulas_and_numbers_give_the_equation(cli, fluid, T, rho):
    rows = cli("info --coefficients -f json", fluid).json["rows"]
    constants = {row["symbol"]: row["value"] for row in rows if row["table"] == "Constants"}

    def alpha_r(delta):
        total = 0
        for row in (row for row in rows if row["table"] == "Residual part"):
            formula = row["terms"].replace("^", "**").replace(" - ", "-").replace(" + ", "+").replace(" ", "*")
            total += eval(formula, {"exp": np.exp, "tau": constants["T_r"] / T, "delta": delta} | row)
        return total

    delta = rho / constants["rho_r"]
    Z = 1 + delta * alpha_r(delta + 1e-30j).imag / 1e-30
    assert Z == approx(cli(f"state {fluid} T={T} rho={rho} --props Z -f csv").column("Z")[0], rel=1e-12)  # rounding


def test_every_model_has_its_tables(cli):
    families = set()
    for document in documents():
        for name, spec in document["models"].items():
            rows = cli("info --coefficients -f csv", f"{document['name']}:{name}").rows
            assert sum(row["table"] == "Residual part" for row in rows) == sum(map(len, spec["residual"].values()))
            families |= set(spec["residual"])
    assert families == set(FAMILIES)
