"""What `deviations --points` writes is read back as the same measurements."""

import tomllib
from pathlib import Path

import pytest
from conftest import EXAMPLES, write
from pytest import approx

SIMULATED = EXAMPLES / "simulated"
PAPERS = sorted((SIMULATED / "literature").glob("*.xml"))
MIXTURE = sorted(SIMULATED.glob("r32-r1234yf-*.csv"))
READ_BACK = 1e-9  # in percent: the values are written with 14 digits


def statistics(cli, fluid, *words):
    result = cli("deviations -f json", fluid, *words)
    assert result.code == 0, result.err
    return {(row["dataset"], row["property"], row["N"]): row["BIAS"] for row in result.json["rows"]}


@pytest.mark.parametrize("name", ["points.csv", "points.tsv", "points.json", "points.xlsx"])
@pytest.mark.parametrize("units", ["molar", "ip"])
def test_every_fluid_and_property_comes_back(cli, name, units):
    assert cli("deviations R32/R1234yf --points -o mixture.csv", *MIXTURE).code == 0
    files = [*PAPERS, "mixture.csv", EXAMPLES / "r227ea-sound-speed.xml"]
    assert cli(f"deviations auto --points --units {units} -o {name}", *files).code == 0
    assert statistics(cli, "auto", name) == approx(statistics(cli, "auto", *files), abs=READ_BACK)
    for fluid, own in (("R1243zf", PAPERS), ("R1234yf/R32", MIXTURE)):
        assert statistics(cli, fluid, name) == approx(statistics(cli, fluid, *own), abs=READ_BACK)


@pytest.mark.parametrize(
    ("table", "options"),
    [
        ("T [K],rho [kg/m3],w [m/s]\n300,1000,540\n400,100,160\n", ""),
        ("T [K],p [MPa],rho [kg/m3]\n300,5,1000\n", "--property p"),
        ("T [K],p [MPa]\n300,0.62\n310,0.82\n", "--absolute --model all"),
        ("p [MPa],T [K]\n0.7,300\n", "--property T_sat"),
        ("T [K],B [cm3/mol],cp0 [J/(mol K)]\n300,-480,85\n", ""),
        ("T [K],p [MPa],rho [kg/m3]\n300,0.6,975\n", ""),  # a liquid below the vapour pressure
    ],
)
def test_each_kind_of_point_comes_back_once(cli, table, options):
    assert cli(f"deviations R1243zf --points -o points.csv {options}", write("data.csv", table)).code == 0
    asked = options.split() if "--property" in options else []
    assert statistics(cli, "R1243zf", "points.csv") == approx(
        statistics(cli, "R1243zf", "data.csv", *asked), abs=READ_BACK
    )


def test_an_edit_counts_and_the_old_results_do_not(cli):
    text = "dataset,property,T [K],p [MPa],measured,calculated,unit\nA,rho,300,5,1236.4548,1,kg/m3\nA,w,300,5,x,1,m/s\n"
    result = cli("deviations R134a -f csv", write("points.csv", text))
    assert result.column("BIAS [%]")[0] == approx(1, abs=1e-5)  # 1224.0903 in CoolProp, over 0.99
    assert (result.code, "line 3, column 5 (measured): 'x' is not a number" in result.err) == (1, True)
    for old, new, words in (("kg/m3", "kg", "line 2"), ("A,rho", "A,roh", "unknown property")):
        assert words in cli("deviations R134a", write("points.csv", text.replace(old, new))).err


def test_a_fit_gets_the_same_uncertainties_and_weights(cli):
    rows = [f"{260 + 10 * k},5,{rho},{0.1 * k + 0.2:.1f},0.05,{k % 3}" for k, rho in enumerate(range(1353, 1150, -33))]
    data = write("data.csv", "\n".join(["T [K],p [MPa],rho [kg/m3],u(rho) [kg/m3],u(T) [K],weight", *rows]))
    cli("deviations R134a --points --units hvac -o points.csv", data)
    objectives = []
    for path in (data, "points.csv"):
        assert cli("fit coefficients R134a --max-steps 1 --least-squares -o new.toml", path).code in (0, 1)
        objectives.append(tomllib.loads(Path("new.toml").read_text())["models"]["fit"]["fit"]["objective_before"])
    assert objectives[1] == approx(objectives[0], rel=1e-7)  # the file keeps eight digits


def test_a_bad_uncertainty_does_not_stop_the_points(cli):
    result = cli(
        "deviations R134a --points -f csv", write("data.csv", "T [K],p [MPa],u(p) [%]\n300,0.7,some\n310,0.93,2\n")
    )
    assert (result.code, [row["u(measured) [%]"] for row in result.rows]) == (0, ["", "2"])
