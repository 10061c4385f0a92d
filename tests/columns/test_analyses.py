"""Gas analyses: no component is lost, whichever way the table runs, and a trace needs no fitted pairs."""

import json
import shlex

import numpy as np
import openpyxl
import pytest
from conftest import CASES, write
from CoolProp import CoolProp as CP
from pytest import approx

import eosctl

Z_AT = "batch auto --set T=15C --set p=50bar --props Z"
PEER = 2e-5  # CoolProp gives a mixture another gas constant, which differs from the components' by up to 1e-5


def peer_Z(**percent):
    gas = "&".join(f"{name}[{share / 100}]" for name, share in percent.items())
    return approx(CP.PropsSI("Z", "T|gas", 288.15, "P", 5e6, gas), rel=PEER)


def statuses(result):
    return [row["status"] for row in result.rows]


def test_the_heavy_end_is_refused_by_name_and_the_advice_works(cli):
    words = f"batch auto {CASES / 'heavy-end.csv'} --basis mol --set T=10C --set p=40bar --props T_dew --units hvac"
    refused = cli(words)
    assert (refused.code, refused.out, "'Hexanes Plus (C6+)' is no known fluid" in refused.err) == (2, "", True)
    advised = cli(words, *shlex.split(refused.err.rpartition("as in ")[2]))
    assert advised.column("T_dew [°C]") == approx([-3.5], abs=0.1)


@pytest.mark.parametrize(
    "header",
    [
        "C6P",
        "C4H10",
        "C6 plus",
        "Butanes",
        "Hexanos",
        "Methylcyclopentane",
        "C7's",
        "C6+ 47/35/17",
        "C6+ (47/35/17)",
        "Hexanes & heavier",
    ],
)
def test_a_name_that_sounds_like_a_component_is_refused_whatever_the_sum(cli, header):
    result = cli(f"{Z_AT} --basis mol", write("a.csv", f"Methane,Ethane,Nitrogen,{header}\n93.1,5.5,1.4,0.3\n"))
    assert (result.code, f"{header!r} is no known fluid" in result.err) == (2, True)


@pytest.mark.parametrize(
    ("text", "named"),
    [
        ("Methane,Ethane,Schwere\n94.2,5.5,0.3", "'Schwere'"),
        ("Methane,Ethane,Schwere\n91.5,5.5,3", "'Schwere'"),
        ("Methane,Ethane,Schwere\n0.942,0.055,0.003\n0.945,0.055,0", "'Schwere'"),
        ("Methane [%],Ethane [%],Peak 7 [%]\n94.2,5.5,0.3", "'Peak 7 [%]'"),
        ("Methane,Ethane,Odorant [ppm]\n94.497,5.5,30", "'Odorant [ppm]'"),
        ("Methane [mol%],Ethane [mol%],n-Hexane\n94.2,5.5,0.3", "'n-Hexane'"),
        ("id,Methane,Ethane,X7,X8,SG\n1,94.2,5.5,0.15,0.15,0.6412\n2,94.3,5.5,0.1,0.1,0.6433", "'X7', 'X8'"),
    ],
)
def test_a_column_that_would_make_up_the_whole_is_named(cli, text, named):
    result = cli(f"{Z_AT} --basis mol", write("a.csv", text + "\n"))
    assert (result.code, result.out, f"{named} would make it up" in result.err) == (2, "", True)


def test_both_ways_on_from_there_work(cli):
    path = write("a.csv", "Methane [mol%],Ethane [mol%],Propane\n94.2,5.5,0.3\n")
    naming, ignoring = cli(Z_AT, path).err.rpartition("its fluid with ")[2].split(", or if it is no component, give ")
    assert cli(Z_AT, path, *shlex.split(naming)).column("Z")[0] == peer_Z(Methane=94.2, Ethane=5.5, Propane=0.3)
    assert cli(Z_AT, path, *shlex.split(ignoring)).column("Z")[0] == peer_Z(Methane=94.2 / 0.997, Ethane=5.5 / 0.997)


@pytest.mark.parametrize(
    ("header", "cell", "warned"),
    [
        ("Run", "1", False),
        ("Flow [kg/s]", "0.488", False),
        ("Total", "99.512", False),
        ("SG", "0.4881", False),
        ("Peak 7", "0.25", True),
        ("Cycle", "2", False),
    ],
)
def test_other_numbers_beside_a_raw_analysis_do_not_stop_it(cli, header, cell, warned):
    result = cli(f"{Z_AT} --basis mol", write("a.csv", f"Methane,Ethane,{header}\n94.012,5.5,{cell}\n"))
    assert (result.code, "warning: " in result.err) == (0, warned)


def test_where_fractions_are_scaled_every_unknown_column_of_numbers_is_named(cli):
    result = cli(Z_AT, write("a.csv", "Methane [mol%],Ethane [mol%],Schwere\n94.9,5.5,0.05\n"))
    assert "not taken as part of the composition: 'Schwere'" in result.err


def test_a_component_that_appears_far_down_fails_its_rows(cli, monkeypatch):
    monkeypatch.setattr("eosctl.tables.read.opening._BLOCK", 2)
    path = write("a.csv", "Methane,Ethane,Schwere\n" + "94.5,5.5,0\n" * 3 + "94.2,5.5,0.3\n")
    assert statuses(cli(f"{Z_AT} --basis mol", path)) == ["ok"] * 3 + ["bad-input"]
    monkeypatch.setattr("eosctl.tables.read.json_rows._BLOCK", 2)
    first = {"z_Methane": 0.945, "z_Ethane": 0.055}
    rows = [first, first, first | {"note": "x"}, first | {"z_Methane": 0.942, "z_Hexane": 0.003}]
    result = cli(Z_AT, write("a.json", json.dumps(rows)))
    assert (statuses(result), "lack the key 'z_Hexane'" in result.err) == (["ok"] * 3 + ["bad-input"], True)


@pytest.mark.parametrize(
    "text",
    [
        "Component,mol%\nMethane,94.5\nEthane,4\nNitrogen,1.5",
        "mol%,Component\n94.5,Methane\n4,Ethane\n1.5,Nitrogen",
        "Peak,Component,Well 1\n,,mol%\n1,Methane,94.5\n2,Ethane,4\n3,Nitrogen,1.5",
        "Komponente;Formel;Mol-%\nMethan;CH4;94,5\nEthan;C2H6;4\nStickstoff;N2;1,5\nSumme;;100",
        "Symbol,Component,Mol %,Unc. (mol %)\nC1,Methane,94.5,0.1\nC2,Ethane,4,0.1\nN2,Nitrogen,1.5,0.1\n,Total,100",
        "Component,Mol %,Spec\nMethane,94.5,\nEthane,4,\nNitrogen,1.5,max 30000 ppm",
        "Component,Mol %\nMethane (C1),94.5\nEthane (C2H6),4\nNitrogen (N2),1.5\n,100\nSpecific gravity,0.58",
        "Component,Mol %\nMethane,94.5\nEthane,4\nTotal,98.5\n\nComponent,ppm\nNitrogen,15000",
        "Component,Mol %\nMethane,94.5\nEthane,4\nTraces (ppmv)\nNitrogen,15000",
        "Component,Mol %\nMethane,94.5\nEthane,4\nNitrogen,15000,ppm",
        "Component,Mol %\nMethane,94.5\nEthane,4\nNitrogen,1.5\nSulfur,mg/m3\nH2S,0.8",
        "Komponente;Mol-%\nCH4;94,5\nC2H6;4\nN2;1,5\nSumme;100",
        "Report 7\nClient,ACME\n\nName,Formula,MW,Mole %,Weight %\nMethane,CH4,16,94.5,90\nEthane,C2H6,30,4,7\n"
        "Nitrogen,N2,28,1.5,3\nTotal,,,100,100\nRelative density,,,0.58",
        "Component,Result,Unit\nMethane,94.5,mol%\nEthane,4,mol%\nNitrogen,15000,ppm",
        "Methane [mol%]\t94.5\nEthane [mol%]\t4\nNitrogen [mol%]\t1.5",
        "Component  mole fraction\nMethane    0.945\nEthane     0.04\nNitrogen   0.015\nHydrogen sulfide  n.d.",
        "| Component | mol% |\n|---|---|\n| Methane | 94.5 % |\n| Ethane | 4 % |\n| Nitrogen | 1.5 % |",
        json.dumps([{"gas": name, "mol%": x} for name, x in (("Methane", 94.5), ("Ethane", 4), ("Nitrogen", 1.5))]),
    ],
    ids=range(18),
)
def test_a_component_in_each_row(cli, text):
    assert list(cli(Z_AT, write("a.txt", text + "\n")).column("Z")) == [peer_Z(Methane=94.5, Ethane=4, Nitrogen=1.5)]


def test_each_column_of_numbers_is_a_sample(cli):
    assert cli(Z_AT, CASES / "component-rows.csv").column("Z") == approx([0.8855], abs=5e-5)
    book = openpyxl.Workbook()
    rows = [["Component", "Amarillo", "Well 2", 3], ["T [C]", 15, 15, 15], ["p [bar]", 50, 50, 50]]
    for row in [*rows, ["Methane", 94.5, 90, 91.125], ["Ethane", 5.5, 10, 8.875]]:
        book.active.append(row)
    book.save("a.xlsx")
    result = cli("batch auto a.xlsx --basis mol --props Z")
    assert [row["sample"] for row in result.rows] == ["Amarillo", "Well 2", "3"]
    assert list(result.column("Z")) == [peer_Z(Methane=x, Ethane=100 - x) for x in (94.5, 90, 91.125)]


@pytest.mark.parametrize(
    ("text", "code", "message"),
    [
        ("C6+,0.3\nMethane,94.2\nEthane,5.5", 2, "line 1 (C6+): 'C6+' is no known fluid"),
        ("Peak 7,0.3\nMethane,94.2\nEthane,5.5", 2, "'Peak 7' would make it up"),
        ("Component,mol%\nMethane,94.5\nEthane,5.5\nPeak 7,0.3", 2, "line 4 (Peak 7 [mol%]): 'Peak 7' is no known"),
        ("id,gas,mol%\nA,Methane,95\nA,Ethane,5\nB,Methane,90", 2, "line 4: Methane is in line 2 too"),
        ("Component,mol%\nMethane,95\nEthane,5\nTotal,100\nH2S,0.8", 2, "line 5: the unit of H2S is not clear"),
        ("Component,mol%\nMethane,95\nEthane,4.9\nBelow 1 ppm omitted\nN2,0.1", 2, "the unit of N2 is not clear"),
        ("Component,mol%\nMethane,94.7\nEthane,5\n,0.3", 2, "'line 4' would make it up"),
        ("Component,A\nMethane,94\nEthane,x\nN2,1", 1, "column 2, line 3 (Ethane): 'x' is not a number"),
    ],
)
def test_its_faults_are_shown_at_their_own_lines(cli, text, code, message):
    result = cli(f"{Z_AT} --basis mol", write("a.csv", text + "\n"))
    assert (result.code, message in result.err) == (code, True)


@pytest.mark.parametrize("header", ["name,R32,R125", ",R32,R125", "fluid,R32 [%],R125 [%]"])
def test_rows_that_are_labelled_with_fluids_are_not_turned(cli, header):
    path = write("a.csv", f"{header}\nR410A,50,50\nR32,100,0\n")
    assert statuses(cli("batch R32/R125 --basis mass --set T=300 --set p=1", path)) == ["ok", "ok"]


@pytest.mark.parametrize("header", ["Methane Mol%,Ethane Mol%,C6+ Mol%", "Methane [mol%],Ethane [mol%],C6+ (47/35/17)"])
def test_the_advice_for_a_heavy_end_keeps_its_unit(cli, header):
    path = write("a.csv", f"{header}\n94.2,5.5,0.3\n")
    advised = cli(Z_AT, path, *shlex.split(cli(Z_AT, path).err.rpartition("as in ")[2]))
    assert advised.column("Z")[0] == peer_Z(Methane=94.2, Ethane=5.5, Hexane=0.3)


def test_a_trace_in_a_natural_gas_gets_estimated_pairs(cli):
    result = cli(Z_AT, CASES / "neopentane.csv")
    assert (result.column("Z"), "they are estimated for a trace" in result.err) == (approx([0.8855], abs=5e-5), True)


def test_each_row_is_judged_by_the_pairs_that_it_needs(cli):
    rows = "Methane,Ethane,Neopentane\n95,5,0\n94.5,5,0.5\n94,5,1\n40,59.9,0.1\n99,0,1\n"
    result = cli(f"{Z_AT} --basis mol", write("a.csv", rows))
    assert statuses(result) == ["ok", "ok", "bad-input", "bad-input", "ok"]
    assert result.column("Z")[0] == peer_Z(Methane=95, Ethane=5)
    assert "line 4: no parameters are known for Ethane/Neopentane" in result.err
    assert cli(f"{Z_AT} --basis mol --estimate-pairs a.csv").code == 0


@pytest.mark.filterwarnings("ignore:no parameters are known")
@pytest.mark.parametrize(("share", "code"), [(0, 0), (0.1, 0), (2, 2)])
def test_every_way_of_giving_a_composition_has_that_rule(cli, share, code):
    gas, z, state = (
        "Methane/Ethane/Neopentane",
        {"Ethane": 0.05, "Neopentane": share / 100},
        "T=300 p=1 --props Z -f csv",
    )
    path = write("a.csv", f"T,p,z_Ethane,z_Neopentane\n300,1,0.05,{share / 100}\n")
    results = [
        cli(f"state {gas}={95 - share}/5/{share}mol {state}"),
        cli(f"state {gas} z_Ethane=0.05 z_Neopentane={share}mol% {state}"),
        cli(f"batch {gas} {path}"),
    ]
    assert [result.code for result in results] == [code] * 3
    if code:
        with pytest.raises(eosctl.FluidError, match="no parameters are known"):
            eosctl.load(gas).state(T=300, p=1e6, z=z)
    else:
        Z = eosctl.load(gas).state(T=300, p=1e6, z=z).Z
        assert np.concatenate([result.column("Z") for result in results]) == approx([Z] * 3, rel=1e-12)


def test_a_zero_needs_no_pair_in_any_mixture_but_a_figure_of_all_compositions_does(cli):
    result = cli("state R32/R125/Water z_R32=0.5 z_Water=0 T=400 p=1 --props Z -f csv")
    assert result.column("Z") == approx([CP.PropsSI("Z", "T", 400, "P", 1e6, "R32[0.5]&R125[0.5]")], rel=PEER)
    assert cli("plot pxy R32/Water T=300").code == 2
