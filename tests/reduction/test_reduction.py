import numpy as np
import pytest
from conftest import EXAMPLES, aad, read_csv
from judges import acoustic
from pytest import approx
from scipy.integrate import quad

import eosctl
from eosctl.reduction.instruments import Cell

SIMULATED, VAPOR = EXAMPLES / "simulated", EXAMPLES / "r227ea-sound-speed.csv"


def test_reduce_acoustic_meets_table_ii(cli):
    """Its values are those of degree 3 from 290 to 330 K, and of degree 2 elsewhere."""
    table = read_csv(EXAMPLES / "r227ea-acoustic-virials.csv")
    quadratic, cubic = (cli(f"reduce acoustic R227ea:benedetto2000 -f csv --degree {k}", VAPOR).rows for k in (2, 3))
    found = [*quadratic[:2], *cubic[2:6], *quadratic[6:]]
    assert [float(row["cp0 [J/(mol K)]"]) / 8.314471 for row in found] == approx(
        [float(row["cp0/R"]) for row in table], rel=0.003
    )
    assert [float(row["beta_a [cm3/mol]"]) for row in found] == approx(
        [float(row["beta_a [cm3/mol]"]) for row in table], rel=0.01
    )
    # An independent unweighted fit.
    assert [round(float(found[k]["gamma_a [cm3/(mol kPa)]"]), 2) for k in (0, 4)] == [-0.63, -0.14]
    assert float(found[4]["u(beta_a) [cm3/mol]"]) > 2.2  # Table II, which leaves truncation out


def test_reduce_acoustic_feeds_deviations(cli):
    result = cli("reduce acoustic R227ea:benedetto2000 -o virials.csv", VAPOR)
    assert "cp0/R = " in result.err
    printed = aad(cli, "R227ea", EXAMPLES / "r227ea-acoustic-virials.csv")
    assert aad(cli, "R227ea", "virials.csv")["cp0"] < printed["cp0"]  # nearer to the reference equation than Table II


@pytest.mark.parametrize("name", acoustic.CASES)
def test_two_errors_cover_95_percent(name):
    """500 results of each kind, which leave a share of 95 % uncertain by 1 %."""
    within = acoustic.misses(name, 100) < 2
    assert within.mean(axis=(0, 1)) == approx([0.95] * 3, abs=0.03)
    assert within.mean(axis=(0, 2)).min() > 0.88  # 100 draws of the worst isotherm: three standard deviations


@pytest.mark.parametrize("degree", [2, 3])
def test_a_given_degree_gets_errors_that_include_its_truncation(degree):
    assert (acoustic.misses("R1234ze(E)", 30, degree) < 2).mean() > 0.92


TUBE = [
    "reduce densimeter R1224ydZ --units mass",
    SIMULATED / "tube-sample.csv",
    "--water",
    SIMULATED / "tube-water.csv",
    "--vacuum",
    SIMULATED / "tube-vacuum.csv",
]
ECHO = [
    "reduce pulse-echo R1224ydZ --spacers 45mm 67.5mm --radius 3.5mm --frequency 4MHz",
    SIMULATED / "echo-sample.csv",
    "--water",
    SIMULATED / "echo-water.csv",
]


@pytest.mark.parametrize(
    ("command", "file", "header", "budget", "total"),
    [
        (TUBE, "r1224ydz-density.csv", "rho [kg/m3]", "water=0.002 tau=0.040 T=0.014 p=0.012", 0.044),
        (
            ECHO,
            "r1224ydz-sound-speed.csv",
            "w [m/s]",
            "path=0.020 tau=0.002 T=0.032 p=0.037 repeatability=0.017",
            0.056,
        ),
    ],
    ids=["densimeter", "pulse-echo"],
)
def test_instruments_give_back_the_measurements_and_the_papers_budget(cli, command, file, header, budget, total):
    assert cli(*command, "-o", "out.csv", *(f"--contribution={line}" for line in budget.split())).code == 0
    found, name = read_csv("out.csv"), header.split()[0]
    assert [float(row[header]) for row in found] == approx(
        [float(row[header]) for row in read_csv(EXAMPLES / file)], rel=2e-5
    )
    assert round(float(found[0][f"U({name}) [%]"]), 3) == total
    assert list(aad(cli, "R1224ydZ", "out.csv")) == [name]


def test_a_budget_line_is_the_effect_of_that_error(cli):
    (row, *_) = cli(*TUBE, "-f", "csv", "--u", "T=0.03K", "--u", "p=0.3bar").rows
    state = eosctl.load("R1224ydZ").state(T=273.157, p=1.187e6)
    assert [float(row["from_T [%]"]), float(row["from_p [%]"])] == approx(
        [3 * state.alpha_p, 3e6 * state.kappa_T], rel=1e-4
    )
    (row, *_) = cli(*ECHO, "-f", "csv", "--u", "tau=0.4ns").rows
    assert float(row["from_tau [%]"]) == approx(100 * 0.4e-9 * 752.947 / 0.045, rel=2e-3)


def test_eq_14_is_the_diffraction_integral():
    cell, w, path = Cell(0.045, 0.0675, 3.5e-3, 4e6, 0, 0), 600.0, 0.09
    x = 2 * (2 * np.pi * 4e6) * 3.5e-3**2 / (w * path)
    integral = quad(lambda a: np.exp(-1j * x * np.cos(a) ** 2) * np.sin(a) ** 2, 0, np.pi / 2, complex_func=True)[0]
    assert cell.phase(np.array([w]), path) == approx([np.angle(1 - 4 / np.pi * integral)], rel=1e-9)


@pytest.mark.parametrize(
    "degrees", ["--degree 2,2,3,3,3,3,2,2", "--degree 270:280:10K=2 --degree 3 --degree 350=2 --degree 370K=2"]
)
def test_a_degree_for_each_isotherm_gives_the_printed_table(cli, degrees):
    """Benedetto et al. (2000), Table II. At 330 K, gamma_a is off by nearly twice its printed uncertainty."""
    result = cli(f"reduce acoustic R227ea:benedetto2000 -f csv {degrees}", EXAMPLES / "r227ea-sound-speed.csv")
    printed = np.loadtxt(EXAMPLES / "r227ea-acoustic-virials.csv", delimiter=",", skiprows=2)
    assert result.column("beta_a [cm3/mol]") == approx(printed[:, 2], rel=0.002)  # 2.4 in 1191.8, as printed
    misses = np.abs(result.column("gamma_a [cm3/(mol kPa)]") - printed[:, 3])
    within = misses <= [0.020, 0.006, 0.020, 0.010, 0.010, 0.004, 0.001, 0.002]
    assert within.tolist() == [True] * 5 + [False] + [True] * 2


@pytest.mark.parametrize(("text", "words"), [("2,3", "2 degrees for 8"), ("275K=2", "are at 270.02"), ("6", "1 to 5")])
def test_degrees_that_do_not_fit_the_isotherms(cli, text, words):
    result = cli("reduce acoustic R227ea --degree", text, EXAMPLES / "r227ea-sound-speed.csv")
    assert (result.code, words in result.err) == (2, True)
