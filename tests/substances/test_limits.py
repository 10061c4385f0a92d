"""The shipped fluids' ranges, melting lines and fixed points, against printed values."""

import numpy as np
import pytest
from conftest import edited
from pytest import approx

import eosctl
from eosctl.judging.audit import Audit
from eosctl.substances.catalog import find

MODELS = [find(name) for name in eosctl.fluids()]
WITH_A_MELTING_LINE = [model.label for model in MODELS if "melting" in model.spec]


@pytest.mark.parametrize(
    ("state", "phase"),
    [
        ("Helium T=4.2 p=13", "liquid"),
        ("Water T=0C p=1atm", "liquid"),
        ("Water T=0C q=1", "vapor"),
        ("Water T=252 p=208", "liquid"),
        ("HeavyWater T=275 p=50", "liquid"),
        ("n-Butane T=300 p=69", "liquid"),
        ("Water T=647.096 p=22.064", "critical"),
        ("R161 T=375.25 p=5.01", "critical"),
        ("Argon T=83.8058 q=0", "liquid"),
        ("Argon T=83.8058 p=1kPa", "vapor"),
    ],
)
def test_states_in_range(cli, state, phase):
    result = cli(f"state {state} --props phase,status -f plain")
    assert result.out.split() == [phase, "ok"]


@pytest.mark.parametrize(
    ("state", "message"),
    [
        ("Hydrogen T=14.5 p=10", "is solid"),
        ("Deuterium T=19 p=100", "is solid: p = 100 MPa, and the estimated melting"),
        ("Helium T=4.2 p=15", "is solid"),
        ("Xenon T=161.4 p=31", "is solid"),  # 5 mK below the start of its line
        ("Water T=272 p=1", "is solid"),
        ("Water T=260 p=500", "is solid"),
        ("Water T=250 p=210", "lower limit"),
        ("n-Butane T=300 p=70", "upper limit"),
    ],
)
def test_states_out_of_range(cli, state, message):
    result = cli(f"state {state}")
    assert result.code == 1
    assert message in result.err


def test_water_below_the_triple_point_from_every_pair():
    water = eosctl.load("Water")
    state = water.state(T=272, p=26.9e6)
    assert state.rho * water.M == approx(1013.08, abs=0.005)
    for other in ("h", "s", "u"):
        assert water.state(p=state.p, **{other: getattr(state, other)}).T == approx(272, rel=1e-9)


def test_cold_water_has_up_to_three_states_at_one_energy():
    water = eosctl.load("Water")
    state = water.state(T=258.1808, p=267.6e6)
    assert water.state(T=state.T, u=[state.u]).status[0] == "ambiguous"
    assert water.state(T=state.T, u=state.u, solution=2).p == approx(267.6e6)


@pytest.mark.parametrize(("T", "p"), [(260, 138.268), (254, 268.685), (265, 479.640), (320, 1356.76)])
def test_waters_melting_line(T, p):
    """IAPWS R14-08(2011), Table 3: ices Ih, III, V and VI. Half a digit of p is 4e-5 K at most."""
    assert eosctl.load("Water").state(T=330, p=p * 1e6, extrapolate=True).T_melt == approx(T, abs=3e-4)


def test_melting_columns(cli):
    result = cli("state Water T=260 T=320 p=200 --props p_melt -f csv")
    assert result.column("p_melt [MPa]") == approx([138.268, 1356.76], rel=4e-6)  # the same table
    assert cli("state R134a T=300 p=1 --props T,T_melt,p_melt -f csv").out.splitlines()[1] == "300,,"


@pytest.mark.parametrize("label", WITH_A_MELTING_LINE)
def test_melting_lines_start_at_the_triple_point_and_are_continuous(label):
    model = find(label)
    findings = list(Audit(model, lambda name, value: "")._melting())
    assert [finding.verdict for finding in findings if finding.verdict == "FAIL"] == []
    assert findings or label.startswith("Helium")  # it has no triple point with the solid


def test_audit_finds_a_line_that_misses_the_triple_point(cli):
    result = cli("audit -f json", edited("hydrogen.toml", "T0 = 13.957", "T0 = 12"))
    assert {row["check"]: row["verdict"] for row in result.json["rows"]}["melting line, start"] == "FAIL"


def test_audit_finds_a_gap_between_two_parts(cli):
    result = cli("audit -f json", edited("ammonia.toml", "p0 = 307", "p0 = 370"))
    assert {row["check"]: row["verdict"] for row in result.json["rows"]}["melting line, joint"] == "FAIL"


@pytest.mark.parametrize("model", MODELS, ids=lambda model: model.label)
def test_stated_fixed_points_work_as_inputs(model):
    stated, fluid = model.stated, model.fluid
    if stated.T_critical <= model.surface.limits.T_max:
        assert fluid.state(T=[stated.T_critical], p=stated.p_critical).status[0] == "ok"
    if stated.T_triple and stated.T_triple >= model.surface.limits.T_min:
        assert fluid.saturation(T=[stated.T_triple]).status[0] == "ok"


def test_a_printed_triple_pressure_is_in_range(cli):
    assert cli("sat OrthoHydrogen p=7560Pa --props T -f csv").column("T [K]") == approx([14.008], abs=5e-4)
    assert cli("sat OrthoHydrogen p=7550Pa").code == 1


@pytest.mark.parametrize("name", ["MDM", "Helium", "MM", "SO2", "R1234ze(Z)"])
def test_the_stated_critical_point_is_this_equations(name):
    model = find(name)
    stated = [model.stated.T_critical, model.stated.p_critical, model.stated.rho_critical]
    assert np.array(model.fluid.critical) == approx(stated, rel=5e-4)  # half a digit of the coarsest, 1.134


def test_info_tells_a_lower_limit_from_a_triple_point_and_gives_both_ranges(cli):
    assert "triple" not in cli("info R1132(E)").out
    assert "the paper's highest temperature  1100 K" in cli("info CO2").out


def test_the_most_used_fluids_have_uncertainties(cli):
    assert sum("uncertainty" in model.spec for model in MODELS) >= 25
    # Span and Wagner (1996), abstract: 0.03 to 0.05 % in density up to 523 K and 30 MPa.
    assert cli("state CO2 T=400 p=10 --props rho --uncertainty -f csv").column("U(rho) [%]") == [0.05]
