"""What `fit structure` starts from, and the rows that its search solves."""

import tomllib
from pathlib import Path

import numpy as np
import pytest
from conftest import EXAMPLES, write
from CoolProp.CoolProp import PropsSI
from judges import dirty
from pytest import approx

import eosctl
from eosctl.commands.fit.data import FitOptions, read_fit_data
from eosctl.fitting import bank, regression
from eosctl.fitting.bank import BANK, bank_derivatives, residual_table
from eosctl.fitting.constraints import stated_critical
from eosctl.fitting.ideal_gas import planck_einstein
from eosctl.fitting.shape import ORDERS, Shape
from eosctl.substances.catalog import find
from eosctl.substances.helmholtz.formulas import acentric_factor
from eosctl.substances.pure.derived import with_terms
from eosctl.tables.read.reader import ReadOptions


@pytest.mark.long
def test_a_new_fluid_needs_only_constants_and_data(cli):
    """MDM's first equation has a saturation curve that strays onto a false loop."""
    dirty.lay_out("MDM", Path(), 1, True)
    assert "ideal" not in Path("const.toml").read_text(encoding="utf-8")
    result = cli("fit structure const.toml --generations 72 --seed 1 -o new.toml", *sorted(Path().glob("*.csv")))
    new, true = eosctl.load("new.toml"), eosctl.load("MDM")
    found = tomllib.loads(Path("new.toml").read_text(encoding="utf-8"))["models"]["fit"]["fit"]
    assert (result.code, dirty.accused(found)) == (0, (5, 0))
    T = np.linspace(360, 600, 9)
    assert new.state(T=T, rho=0).cp == approx(true.state(T=T, rho=0).cp, rel=2e-3)  # twice the data's noise


def test_an_outline_without_cp0_is_refused(cli):
    dirty.lay_out("R32", Path(), 1, False)
    result = cli("fit structure const.toml psat.csv rhoL.csv -o new.toml")
    assert (result.code, "add a file of T and cp0" in result.err) == (2, True)


@pytest.mark.parametrize(("constant", "terms"), [(4, [(13.285, 877.6), (7.67, 3562.5)]), (3.5, [(1, 3364)]), (2.5, [])])
def test_planck_einstein_terms_are_recovered_despite_an_outlier(constant, terms):
    T = np.linspace(150, 1000, 30)
    cp0 = constant + sum((n * (m / T) ** 2 * np.exp(m / T) / np.expm1(m / T) ** 2 for n, m in terms), 0 * T)
    cp0[7] *= 1.05
    assert planck_einstein(T, cp0, 1e-3 * cp0) == (constant, [approx(term, rel=1e-3) for term in terms])


def test_the_banks_derivatives_are_the_engines():
    tau, delta, outline = np.array([0.7, 1.6]), np.array([0.4, 2.1]), find("R32")
    for k in range(0, len(BANK), 7):
        equation = with_terms(outline, residual_table(np.array([k]), np.ones(1))).equation
        assert bank_derivatives(tau, delta)[..., k] == approx(equation.residual(tau, delta, ORDERS), rel=1e-10)


@pytest.mark.parametrize(
    ("key", "header"),
    [
        ("Bvirial", "B [m3/mol]"),
        ("Cvirial", "C [m6/mol2]"),
        ("Cpmolar", "cp_liq [J/(mol K)]"),
        ("Cvmolar", "cv_vap [J/(mol K)]"),
        ("A", "w_liq [m/s]"),
        ("Dmolar", "rho_vap [mol/m3]"),
        ("c_sat", "c_sat_liq [J/(mol K)]"),
    ],
)
def test_a_row_of_the_search_measures_the_deviation(monkeypatch, key, header):
    """With R134a's own terms as the bank, a value that is one uncertainty too high leaves a residual of 1."""
    model, q = find("R134a"), int("_vap" in header)
    terms = [row for family in model.spec["residual"].values() for row in family]
    own = np.array([[row["d"], row["t"], row.get("l", 0), 0, 0, 0, 0] for row in terms], float)
    monkeypatch.setattr(bank, "BANK", own), monkeypatch.setattr(regression, "BANK", own)
    if key == "c_sat":
        value = 300 * np.diff(PropsSI("Smolar", "T", [299.99, 300.01], "Q", 0, "R134a"))[0] / 0.02
    else:
        value = PropsSI(key, "T", 300, "Q", q, "R134a")
    write("a.csv", f"T [K],{header},u({header.split()[0]}) [%]\n300,{1.001 * value},0.1\n")
    write("b.csv", "T [K],p [MPa],rho_liq [kg/m3]\n250,0.11561,1367.9\n300,0.70282,1199.7\n350,2.4611,951.3\n")
    sets = read_fit_data(model, ["a.csv", "b.csv"], FitOptions("new.toml"), ReadOptions()).fitted
    design, wanted = regression.Regression(model, sets, stated_critical(model, None)).rows(model, sets)
    # A dilute vapour's density is judged in pressure, which is a fifth less sensitive here.
    assert abs(wanted[0] - design[0] @ [row["n"] for row in terms]) == approx(0.82 if key == "Dmolar" else 1, abs=0.02)


@pytest.mark.parametrize(("name", "meets"), [("R1243zf", True), ("Propane", True), ("R1243zf:astina2023", False)])
def test_the_shape_constraints_tell_equations_that_extrapolate(name, meets):
    model = find(name)
    T_c, _, rho_c = model.surface.critical
    cost = np.sum(Shape(model.equation, T_c, rho_c, acentric_factor(model.fluid))(model.equation) ** 2)
    assert (cost < 10) == meets  # as much as ten points' scatter


@pytest.mark.long
def test_thin_data_give_an_equation_that_says_where_it_is_blind(cli):
    """As for a new refrigerant: vapour pressures up to the critical point, and densities near it alone."""
    rng = np.random.default_rng(0)
    T = np.linspace(240, 376.93, 60)
    p = PropsSI("P", "T", T.clip(max=376.9299), "Q", 0, "R1243zf") * rng.normal(1, 0.001, 60)
    rows = {"T [K],p [Pa]": (T, p)}
    T = np.array([361, 370, 374, 376.4, 376.87])
    rho = PropsSI("Dmolar", "T", T, "Q", 0, "R1243zf") * rng.normal(1, 0.005, 5)
    rows["T [K],rho_liq [mol/m3]"] = [*T, 376.932], [*rho, 4310]
    isochores = {500: 335, 1900: 370, 4300: 380, 7200: 366, 8300: 348, 9200: 328}  # and the T at which each starts
    T, rho = np.transpose(
        [(start + k * (3 if rho > 5000 else 7), rho) for rho, start in isochores.items() for k in range(8)]
    )
    rows["T [K],p [Pa],rho [mol/m3]"] = (
        T,
        PropsSI("P", "T", T, "Dmolar", rho, "R1243zf") * rng.normal(1, 0.001, 48),
        rho,
    )
    for k, (header, columns) in enumerate(rows.items()):
        np.savetxt(f"{k}.csv", np.transpose(columns), "%.8g", ",", header=header, comments="")
    result = cli("fit structure -o new.toml -f csv", EXAMPLES / "r1243zf-constants.toml", "0.csv", "1.csv", "2.csv")
    assert result.code == 0, result.err
    assert result.column("not_evaluated").sum() == 0
    assert result.column("AAD [%]")[0] < 0.2  # twice the noise
    assert cli("audit new.toml").code == 0
    for words in (
        "no sound speeds or heat capacities",
        "no vapour pressures below 240 K",
        "no liquid densities below 328 K",
    ):
        assert words in result.err
        assert words in cli("info new.toml -f csv").out
