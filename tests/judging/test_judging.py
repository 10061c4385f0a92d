"""curves and audit."""

import numpy as np
import pytest
from conftest import edited
from CoolProp.CoolProp import PropsSI
from pytest import approx

import eosctl


def curve(cli, fluid, name):
    result = cli(f"curves {fluid} --curve {name} -f csv")
    assert len(result.rows) >= 15
    return result.column("T [K]"), 1e6 * result.column("p [MPa]"), 1e3 * result.column("rho [mol/dm3]")


@pytest.mark.parametrize("fluid", ["R1243zf", "Nitrogen", "Water"])
@pytest.mark.parametrize(
    "name", ["ideal", "boyle", "jt-inversion", "joule-inversion", "liquid-spinodal", "vapor-spinodal"]
)
def test_curves_meet_their_conditions_in_coolprop(cli, fluid, name):
    T, p, rho = (values[:-1] for values in curve(cli, fluid, name))
    pressure, by_T, by_rho = (
        PropsSI(key, "T|gas", T, "Dmolar", rho, fluid) for key in ("P", "d(P)/d(T)|Dmolar", "d(P)/d(Dmolar)|T")
    )
    ideal = rho * eosctl.load(fluid).R * T
    conditions = {
        "ideal": p - ideal,
        "boyle": rho * by_rho - p,
        "jt-inversion": T * by_T - rho * by_rho,
        "joule-inversion": T * by_T - p,
    }
    assert np.abs((pressure - p) / ideal).max() < 1e-9
    assert np.abs(conditions.get(name, rho * by_rho) / ideal).max() < 1e-8


def test_curves_end_where_they_must(cli):
    T, _, rho = curve(cli, "Nitrogen", "boyle")
    assert (rho[-1], PropsSI("Bvirial", "T", T[-1], "Dmolar", 1, "Nitrogen")) == (0, approx(0, abs=1e-12))
    T, _, rho = curve(cli, "R245fa", "diameter")
    assert (T[0], rho[0], rho[-1]) == (approx(170), approx(12.28e3 / 2, abs=3), approx(3873.87, abs=0.01))


def verdicts(result):
    return {row["check"]: row["verdict"] for row in result.rows}


@pytest.mark.parametrize("name", ["R1243zf", "R245fa", "Water", "R227ea:benedetto2000", "R1224ydZ:lago2023"])
def test_sound_equations_pass_the_audit(cli, name):
    result = cli(f"audit {name} -f csv")
    assert (result.code, verdicts(result)["dp/drho > 0, in range"]) == (0, "pass")


def test_astina_fails_as_printed_and_misses_the_iir_state(cli):
    printed, corrected = (cli(f"audit R1243zf:astina2023 -f csv {flag}") for flag in ("--as-printed", ""))
    assert (printed.code, verdicts(printed)["critical point"], verdicts(corrected)["reference state"]) == (
        1,
        "FAIL",
        "warning",
    )
    assert all("198.968 kJ/kg and 0.99600" in result.out for result in (printed, corrected))


@pytest.mark.parametrize(
    ("old", "new", "check"),
    [
        ("log_tau = 3.0", "log_tau = -9.0", "cv > 0, in range"),
        ("power = [", "power = [{ n = -1e-12, t = 1, d = 24 },", "dp/drho > 0, in range"),
        ("power = [", "power = [{ n = 1e-9, t = 6, d = 14 },", "isotherms apart, in range"),
        ("n = 1.7746", "n = -1.7746", "ancillary p"),
        ("p_critical = 3.651", "p_critical = 3.165", "stated critical p"),
    ],
)
def test_the_audit_finds_each_fault(cli, old, new, check):
    result = cli("audit -f csv", edited("r245fa.toml", old, new))
    assert (result.code, verdicts(result)[check]) == (1, "FAIL")


def warned(result):
    return {check for check, verdict in verdicts(result).items() if verdict == "warning"}


@pytest.mark.parametrize("name", ["R134a", "R1234yf", "R1243zf", "Nitrogen", "CO2", "Methane", "Propane", "MDM"])
def test_reference_equations_draw_no_warning(cli, name):
    assert cli(f"audit {name} --strict").code == 0


def test_methanol_has_the_odd_shapes(cli):
    """Its equation is known to extrapolate badly, and its vapour associates."""
    result = cli("audit Methanol -f csv")
    assert {"B", "C", "D", "Boyle temperature", "saturated PIP", "saturated cv", "diameter"} <= warned(result)
    assert (result.code, cli("audit Methanol --strict").code) == (0, 1)


def test_a_boyle_temperature_far_from_corresponding_states(cli):
    result = cli("audit Ethanol -f csv")
    assert {"Boyle temperature", "inversion temperature"} <= warned(result)
    T = next(float(row["T [K]"]) for row in result.rows if row["check"] == "Boyle temperature")
    below, above = PropsSI("Bvirial", "T", [T - 0.01, T + 0.01], "Dmolar", 1, "Ethanol")
    assert below < 0 < above


def test_a_density_maximum_is_expected_of_water(cli):
    (row,) = (row for row in cli("audit Water -f csv").rows if row["check"] == "isotherms apart, in range")
    assert (row["verdict"], "a density maximum" in row["finding"]) == ("pass", True)


def test_the_ancillaries_of_r1234zez_hold_down_to_its_lowest_temperature(cli):
    result = cli("ancillary R1234zeZ T=240 --units si -f csv")
    assert result.column("rho_vap [kg/m3]") == approx(PropsSI("D", "T", 240, "Q", 1, "R1234ze(Z)"), rel=1e-3)
