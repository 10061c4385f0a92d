"""Viscosity, conductivity and surface tension through the commands and the API."""

from pathlib import Path

import numpy as np
import pytest
from conftest import edited, process, write
from CoolProp import CoolProp as CP
from pytest import approx

import eosctl
from eosctl.tables.quantities import QUANTITIES

# Water at 298.15 K and 998 kg/m3: IAPWS R12-08, Table 4, and R15-11, Table 4.
WATER, ETA, LAMBDA = "state Water T=298.15K rho=998kg/m3 -f csv", 889.735100e-6, 607.712868e-3


@pytest.mark.parametrize(
    ("units", "headers", "sizes"),
    [
        ("molar", ["viscosity [µPa s]", "conductivity [mW/(m K)]", "kinematic_viscosity [mm2/s]"], [1e-6, 1e-3, 1e-6]),
        ("si", ["viscosity [Pa s]", "conductivity [W/(m K)]", "kinematic_viscosity [m2/s]"], [1, 1, 1]),
        # NIST SP 811, Appendix B.8
        (
            "ip",
            ["viscosity [lb/(ft h)]", "conductivity [Btu/(h ft °F)]", "kinematic_viscosity [ft2/h]"],
            [4.133789e-4, 1.730735, 2.58064e-5],
        ),
    ],
)
def test_systems_of_units(cli, units, headers, sizes):
    result = cli(f"{WATER} --props viscosity,conductivity,kinematic_viscosity --units {units}")
    found = [result.column(header)[0] * size for header, size in zip(headers, sizes, strict=True)]
    assert found == approx([ETA, LAMBDA, ETA / 998], rel=5e-7)


@pytest.mark.parametrize(
    ("name", "size", "labels"),
    [
        ("viscosity", 1e-6, ["uPa s", "µPa·s", "uPa*s", "μPas", "uPa-s"]),
        ("viscosity", 1e-3, ["mPa s", "mPa.s", "cP", "g/(m s)"]),
        ("conductivity", 1, ["W/m-K", "W/mK", "W/(m*K)", "W m-1 K-1", "W/m/K"]),
        ("conductivity", 1e-3, ["mW/(m K)", "mW/m-K"]),
        ("diffusivity", 1e-6, ["cSt", "mm2/s"]),
        ("surface_tension", 1e-3, ["mN/m", "dyn/cm", "mN m-1"]),
    ],
)
def test_units_as_people_write_them(name, size, labels):
    assert [QUANTITIES[name].parse_unit(label).size for label in labels] == approx([size] * len(labels))


def test_mega_is_not_taken_for_milli(cli):
    assert "slip" in cli(WATER, "--props", "viscosity[MPa s]").err


def test_derived_properties_against_coolprop():
    state = eosctl.load("R134a").state(T=280, p=1e6)
    eta, k, rho, cp, Pr = (CP.PropsSI(key, "T", 280, "P", 1e6, "R134a") for key in ("V", "L", "D", "C", "Prandtl"))
    assert [state.kinematic_viscosity, state.diffusivity, state.Pr] == approx([eta / rho, k / (rho * cp), Pr])


def test_two_phases_have_a_surface_tension_and_no_viscosity(cli):
    wet = cli("state Water T=100C q=0.5 --props viscosity,surface_tension,viscosity_liq -f csv")
    assert (wet.code, wet.rows[0]["viscosity [µPa s]"]) == (0, "")
    assert wet.column("surface_tension [mN/m]") == approx([58.91], abs=0.005)  # IAPWS R1-76(2014), Table 1
    sat = cli("sat Water T=100C --props viscosity,surface_tension -f csv")
    assert list(sat.rows[0]) == ["viscosity_liq [µPa s]", "viscosity_vap [µPa s]", "surface_tension [mN/m]"]
    assert sat.rows[0]["viscosity_liq [µPa s]"] == wet.rows[0]["viscosity_liq [µPa s]"]


def test_outside_its_own_range_only_that_property_is_lost(cli):
    words = "state R1234yf T=200 p=1 --props rho,viscosity,status -f csv"  # the correlation starts at 220 K
    refused, forced = cli(words), cli(f"{words} --extrapolate")
    assert (refused.code, *list(refused.rows[0].values())[1:]) == (1, "", "out-of-range")
    assert "range of the viscosity model; --extrapolate" in refused.err
    assert (forced.code, forced.rows[0]["status"]) == (0, "extrapolated")
    assert refused.column("rho [mol/dm3]") == forced.column("rho [mol/dm3]")
    assert cli("state R1234yf T=200 p=1 --props rho").code == 0
    assert "range of the viscosity model" in cli("sat R1234yf T=200 --props viscosity_vap").err
    assert "range of the viscosity model" in cli("state R1234yf T=200 q=0.5 --props viscosity_liq").err


def test_the_same_in_python_and_in_batch(cli):
    fluid = eosctl.load("R1234yf")
    with pytest.raises(eosctl.StateError, match="extrapolate=True"):
        _ = fluid.state(T=200, p=1e6).viscosity
    assert np.isnan(fluid.state(T=[200, 250], p=1e6).viscosity).tolist() == [True, False]
    result = cli("batch R1234yf --props rho,viscosity", write("in.csv", "T [K],p [MPa]\n200,1\n250,1\n"))
    assert (result.code, [row["status"] for row in result.rows]) == (1, ["out-of-range", "ok"])
    assert np.isfinite(result.column("rho [mol/dm3]")).all()
    assert "line 2: T = 200 K and p = 1 MPa are outside" in result.err


def test_a_fluid_without_a_model_says_so(cli):
    result = cli("state HCl T=300 p=1 --props rho,Pr")
    assert (result.code, result.out) == (2, "")
    assert "HydrogenChloride has no model of viscosity" in result.err
    assert "none for R1132(E)" in cli("state R474A T=300 p=0.1 --props viscosity").err
    mixed = cli("batch --fluid-column f --props viscosity", write("in.csv", "f,T [K],p [MPa]\nHCl,300,1\nN2,300,1\n"))
    assert np.isnan(mixed.column("viscosity [µPa s]")).tolist() == [True, False]
    assert "has no model of viscosity" in mixed.err
    with pytest.raises(eosctl.FluidError, match="no model of viscosity"):
        _ = eosctl.load("HCl").state(T=300, p=1e6).viscosity


def test_an_estimate_gets_a_note(cli):
    assert "is an estimate" in cli("state R1243zf T=300 p=1 --props viscosity").err
    assert cli("state Water T=300 p=1 --props viscosity").err == ""
    assert "extended corresponding states, an estimate" in cli("info R1243zf").out


@pytest.mark.parametrize("name", ["R404A", "R407C", "R410A", "R507A"])
@pytest.mark.parametrize(("quantity", "key"), [("viscosity", "V"), ("conductivity", "L"), ("surface_tension", "I")])
@pytest.mark.parametrize("q", [0, 1])
def test_blends_against_their_own_correlations(name, quantity, key, q):
    T = np.linspace(233.15, 323.15, 19)
    found = getattr(eosctl.load(name).state(T=T, q=q), quantity)
    assert np.abs(found / CP.PropsSI(key, "T", T, "Q", q, name) - 1).mean() < 0.08


@pytest.mark.parametrize(("T", "p"), [(260, 1e5), (260, 5e6), (400, 6e6)])
def test_a_blend_that_is_nearly_pure_has_that_fluids_values(T, p):
    pure, blend = (eosctl.load(name).state(T=T, p=p) for name in ("R32", "R32/R125=0.999999/0.000001mol"))
    assert [blend.viscosity, blend.conductivity] == approx([pure.viscosity, pure.conductivity], rel=2e-3)


@pytest.mark.parametrize("name", ["R454B", "R448A", "R455A", "R513A", "Amarillo"])
def test_a_blends_values_are_positive_and_without_steps(name):
    fluid = eosctl.load(name)
    T_c, p_c, _ = fluid.critical
    for p, T in ((2 * p_c, np.linspace(0.65, 1.15, 400) * T_c), (1e4, np.linspace(1, 1.15, 50) * T_c)):
        state = fluid.state(T=T, p=p, extrapolate=True)
        assert np.abs(np.diff(np.log([state.viscosity, state.conductivity]), 2)).max() < 2e-3


@pytest.mark.parametrize(
    "name", ["Water/Methanol=60/40mass", "Water/Ethanol=0.9/0.1mol", "Ethanol/Toluene=0.95/0.05mol"]
)
def test_a_liquid_with_hydrogen_bonds_is_refused_and_its_gas_is_not(cli, name):
    for quantity in ("viscosity", "conductivity"):
        result = cli(f"state {name} T=20C p=1atm --estimate-pairs -f csv --props {quantity},status")
        assert (result.code, result.rows[0]["status"], "hydrogen bonds" in result.err) == (1, "out-of-range", True)
    assert cli(f"state {name} T=450 p=1atm --estimate-pairs --props viscosity,conductivity").code == 0


def wilke(composition, T):
    """From CoolProp's dilute gases."""
    x, names = np.array(list(composition.values())), list(composition)
    eta, M = (np.array([CP.PropsSI(key, "T", T, "Dmolar", 1e-9, name) for name in names]) for key in "VM")
    phi = (1 + np.sqrt(eta[:, None] / eta) * (M / M[:, None]) ** 0.25) ** 2 / np.sqrt(8 + 8 * M[:, None] / M)
    return x @ (eta / (phi @ x))


@pytest.mark.parametrize(
    ("name", "temperatures"),
    [
        ("Nitrogen/Water/CO2/Oxygen=0.72/0.14/0.11/0.03mol", [400, 500, 900, 1400]),
        ("Argon/Water=0.6/0.4mol", [400, 900]),
        ("Hydrogen/CO2=0.5/0.5mol", [250, 800]),
        ("Nitrogen/n-Heptane=0.8/0.2mol", [400, 550]),
    ],
)
def test_a_thin_gas_needs_only_its_components_dilute_parts(name, temperatures):
    fluid = eosctl.load(name, estimate_pairs=True)
    state = fluid.state(T=temperatures, p=1e5)
    # At 1 bar, density adds less than 1 % to any of these gases.
    assert state.viscosity == approx([wilke(fluid.composition, T) for T in temperatures], rel=0.01)
    assert (state.conductivity > 0).all()


@pytest.mark.parametrize(("gas", "share"), [("Methane", 0.1), ("Methane", 0.3), ("Nitrogen", 0.05), ("CO2", 0.2)])
def test_a_dissolved_gas_thins_a_heavy_liquid_smoothly(gas, share):
    T = np.linspace(280, 400, 121)
    mixed = eosctl.load(f"{gas}/n-Decane={share}/{1 - share}mol").state(T=T, p=2e7).viscosity
    assert (mixed < CP.PropsSI("V", "T", T, "P", 2e7, "n-Decane")).all()
    assert (
        (np.diff(np.log(mixed)) < 0) & (np.diff(np.log(mixed)) > -0.02)
    ).all()  # decane's falls 0.8 to 1.7 % a kelvin


def test_python_warns_once_of_an_estimate(recwarn):
    blend = eosctl.load("R454B")
    assert blend.state(T=300, p=1e5).viscosity < blend.state(T=350, p=1e5).viscosity
    assert eosctl.load("Water").state(T=300, p=1e5).viscosity > eosctl.load("Air").state(T=300, p=1e5).viscosity
    assert [(each.category, each.filename) for each in recwarn] == [(eosctl.EstimateWarning, __file__)]
    with pytest.warns(eosctl.EstimateWarning, match="conductivity"):
        _ = eosctl.load("R1243zf").saturation(T=300).conductivity_liq


def test_a_command_gives_its_note_and_no_warning_of_pythons():
    rows = "T [K],p [MPa]\n300,0.1\n"
    for words in ("state R454B T=300 p=0.1 --props Pr", "batch R454B --props viscosity -j 2"):
        assert {line.partition(":")[0] for line in process(words, input=rows.encode()).err.splitlines()} == {"note"}


def test_air_has_its_own_correlation(cli):
    result = cli("state Air T=20C p=1atm --props viscosity,Pr --units si -f plain")
    wanted = [CP.PropsSI(key, "T", 293.15, "P", 101325, "Air") for key in ("V", "Prandtl")]
    assert (list(map(float, result.out.split())), result.err) == (approx(wanted, rel=5e-4), "")  # cp is the mixture's


def test_deviations_and_verify(cli):
    write("eta.csv", f"T [K],rho [kg/m3],viscosity [mPa s]\n298.15,998,{1e3 * ETA / 0.98:.6f}\n")
    (row,) = cli("deviations Water eta.csv -f json").json["rows"]
    assert (row["property"], row["BIAS"]) == ("viscosity", approx(2, abs=1e-4))
    assert cli("verify Water --table eta.csv").code == 1
    assert "cannot use viscosity" in cli("fit coefficients Water eta.csv -o x.toml").err
    write("sigma.csv", "T [C],surface tension [mN/m]\n100,58.91\n")
    assert cli("verify Water --table sigma.csv").code == cli("deviations Water sigma.csv --max-aad 0.01").code == 0


def test_a_formula_in_a_file_is_checked_on_opening(cli):
    result = cli("state", edited("r134a.toml", 'dilute = "', 'dilute = "__import__(1)+'), "T=300", "p=1")
    assert result.code == 2
    assert "transport.viscosity.dilute" in result.err


def test_exchange_says_what_it_leaves_out(cli):
    assert "left out: the models of viscosity, conductivity, surface tension" in cli("export R134a --to fld").err
    theirs = write("theirs.json", CP.get_fluid_param_string("R134a", "JSON"))
    assert "left out: the file's models of viscosity, conductivity, surface tension" in cli("import", theirs).err
    assert cli("export R227ea -o mine.toml").code == cli("verify mine.toml").code == 0
    assert eosctl.load("mine.toml").state(T=300, p=1e6).Pr == eosctl.load("R227ea").state(T=300, p=1e6).Pr


@pytest.mark.parametrize("words", ["viscosity R134a", "conductivity CO2", "surface-tension R410A"])
def test_plots(cli, words):
    assert cli(f"plot {words} -o figure.svg").code == 0
    assert words.split()[0].replace("-", " ") in Path("figure.svg").read_text(encoding="utf-8")
