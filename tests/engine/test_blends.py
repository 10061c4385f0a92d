"""States of blends, against teqp, CoolProp and identities."""

import pickle
from collections import Counter

import CoolProp
import numpy as np
import pytest
from conftest import DATA, read_csv, write
from judges.blends import MOST_REFUSED, faults, passes, refusals, round_trip
from judges.teqp_judge import FURTHER_PHASE, LIQUID_AND_VAPOR, ONE_PHASE, Judge
from pytest import approx

import eosctl
from eosctl.substances.catalog import find

COLUMNS = {"T": "T_K", "p": "p_Pa", "q_molar": "q_molar", "rho": "rho_mol_m3", "h": "h_J_mol", "s": "s_J_molK"}
SWEPT = ["R454B", "R407C", "R507A", "Air", "Methane/Ethane=60/40mol"]
PIPELINE_GAS = (
    "Methane/Nitrogen/CO2/Ethane/Propane/IsoButane/n-Butane/n-Pentane/n-Hexane/Helium"
    "=0.8995/0.02/0.01/0.045/0.015/0.003/0.004/0.002/0.001/0.0005mol"
)


@pytest.mark.parametrize("name", ["R454B", "R410A"])
def test_computed_states(name):
    rows = [row for row in read_csv(DATA / "blend-states.csv") if row["blend"] == name]
    wanted = {key: np.array([float(row[column] or "nan") for row in rows]) for key, column in COLUMNS.items()}
    fluid, wet = eosctl.load(name, reference="components"), wanted["q_molar"] >= 0
    # Each from the pairs that do not magnify the 1e-6 between the two gas constants.
    for pair, i in ((("T", "q_molar"), wet), (("p", "q_molar"), wet), (("T", "p"), ~wet), (("p", "h"), ~wet)):
        found = fluid.state(**{key: wanted[key][i] for key in pair}, extrapolate=True)
        for key, values in wanted.items():
            assert getattr(found, key) == approx(values[i], rel=1e-5, nan_ok=True), (pair, key)
    i = (wanted["q_molar"] > 0) & (wanted["q_molar"] < 1)
    assert fluid.state(T=wanted["T"][i], rho=wanted["rho"][i]).q_molar == approx(wanted["q_molar"][i], abs=1e-5)
    inside = fluid.state(T=wanted["T"][wet], q_molar=wanted["q_molar"][wet])
    phases = np.exp(fluid._surface.splits(inside._at)[2:]).reshape(2, 2, -1).sum(axis=1)
    densities = [[float(row[column]) for row in rows if row["q_molar"]] for column in ("rhoL_mol_m3", "rhoV_mol_m3")]
    assert phases == approx(np.array(densities), rel=1e-5)


@pytest.mark.parametrize("row", read_csv(DATA / "hard-blend-states.csv"), ids=lambda row: row["first input"])
def test_hard_states(cli, row):
    """To half the last digit, on the gas constant with which they were computed."""
    text = cli("export --to toml", row["fluid"]).out.replace("basis =", "R = 8.314462618\nbasis =")
    inputs = row["first input"], row["second input"], "--props", row["property"], "-f", "plain"
    half_digit = 0.5 * 10.0 ** -len(row["value"].partition(".")[2])
    assert float(cli("state", write("same.toml", text), *inputs).out) == approx(float(row["value"]), abs=half_digit)
    assert cli("state", row["fluid"], *inputs).code == 0


@pytest.mark.parametrize("name", SWEPT)
def test_every_pair_round_trips_and_teqp_finds_stable_equilibrium(name):
    tally = round_trip(find(name), 80, seed=5, show=True)
    bad = [key for key, count in tally.items() if count and key[0] != "states" and key[1] in ("refused", "wrong")]
    # An isobar that ends at the critical point may have a quality twice, and one of the two cannot be solved for.
    assert bad in ([], [("p,q", "refused")] if "/" in name else [])
    # So only that blend may have refusals, and its own are those of the whole sweep.
    assert refusals(tally)[0] <= MOST_REFUSED * 80 * len(SWEPT)
    assert tally["p,h", "right"] == 80


class Altered:
    """A fluid or a state, with some of its members replaced."""

    def __init__(self, original, **members):
        vars(self).update(members, _original=original)

    def __getattr__(self, name):
        return getattr(self._original, name)


@pytest.fixture(scope="module")
def r407c():
    return find("R407C")


@pytest.mark.parametrize(
    ("status", "pair", "phase"),
    [
        ("second-phase", ("T", "p"), "liquid"),
        ("second-phase", ("T", "rho"), "two-phase"),
        ("saturation-line", ("T", "p"), "two-phase"),
        ("no-solution", ("p", "h"), "two-phase"),
    ],
)
def test_the_sweep_fails_on_a_false_refusal(r407c, status, pair, phase):
    """R407C has a glide of several kelvin, and no second liquid."""

    def state(**inputs):
        found = r407c.fluid.state(**inputs)
        refused = (found.phase == phase) & (tuple(inputs) == pair)
        blank = {name: np.where(refused, np.nan, getattr(found, name)) for name in ("T", "rho")}
        return Altered(found, status=np.where(refused, status, found.status), **blank)

    tally = round_trip(Altered(r407c, fluid=Altered(r407c.fluid, state=state)), 6, pairs=[pair])
    assert tally[",".join(pair), "refused"] > 0
    assert tally["states", "second phase"] == tally["states", "no glide"] == tally["states", "wrong"] == 0
    assert not passes(tally)


def test_the_sweep_fails_on_answers_of_another_equilibrium(r407c):
    """The judge alone gets a pair whose gamma_T is higher by 1e-5, so every round trip would still close."""
    first, *others = r407c.pairs
    moved = first._replace(parameters=first.parameters._replace(gamma_T=first.parameters.gamma_T + 1e-5))
    tally = round_trip(Altered(r407c, pairs=[moved, *others]), 6, pairs=[("T", "rho")])
    assert tally["T,rho", "wrong"] > 0
    assert not passes(tally)


@pytest.mark.parametrize(
    ("counts", "verdict"),
    [
        ({"right": 199, "refused": 1}, True),
        ({"right": 198, "refused": 1, "second phase": 1000}, False),
        ({"right": 10**6, "wrong": 1}, False),
        ({}, False),
    ],
)
def test_the_sweep_allows_one_refusal_in_200_and_nothing_wrong(counts, verdict):
    assert passes(Counter({("states", outcome): count for outcome, count in counts.items()})) == verdict


def test_teqp_finds_metastable_answers_unstable(r407c):
    """At 280 K R407C's glide is from 0.58 to 0.71 MPa."""
    for phase in ("liquid", "vapor"):
        states = r407c.fluid.state(T=280, p=[0.65e6], phase=phase)
        assert faults(Judge(r407c), r407c.composition.names, states)[0].startswith("unstable")


def test_the_judge_keeps_off_the_false_loop_of_a_cold_vapour():
    """Far below CO2's triple point a vapour that is rich in it has such a loop at 3 % of the reducing density."""
    assert Judge(find("R455A")).fault(132.59263198707023, 201350.44912617805, 17306.505690833725) == ""


def test_two_like_liquids_are_refused():
    """teqp finds liquids with 48 and 57 % of R23 by mole."""
    assert eosctl.load("R508A").state(T=[166.28], p=43e3).status[0] == "second-phase"


def test_the_edge_of_two_like_liquids_is_refused_as_such():
    assert eosctl.load("R503").state(T=[143.758], rho=12.9385).status[0] == "second-phase"


def test_the_phases_are_the_stable_ones_where_the_envelope_has_another_liquid():
    model = find("R466A")
    state = model.fluid.state(T=[145.276], rho=0.15638)
    assert faults(Judge(model), model.composition.names, state) == [""]
    assert state.x_R13I1[0] > 0.8  # the envelope's liquid has 0.13


def test_teqp_confirms_true_refusals():
    split, azeotrope = find("R504"), find("R507A")
    assert split.fluid.state(T=[160], p=1e6).status == "second-phase"
    assert Judge(split).phases(160, p=1e6) == FURTHER_PHASE
    judge, p = Judge(azeotrope), azeotrope.fluid.state(T=[220, 230], q=0.5).p
    assert azeotrope.fluid.state(T=[220, 230], p=p).status.tolist() == ["saturation-line", "ok"]
    assert judge.has_no_glide(220, p[0])
    assert not judge.has_no_glide(220, p[0] * (1 + 1e-6))
    assert not judge.has_no_glide(230, p[1])


def test_the_judge_finds_computed_bubble_and_dew_pressures():
    rows = [row for row in read_csv(DATA / "blend-states.csv") if row["blend"] == "R410A"]
    judge, ends = (
        Judge(find("R410A")),
        [row for row in rows if row["q_molar"] in ("0", "1") and float(row["T_K"]) < 320],
    )
    assert {row["q_molar"] for row in ends} == {"0", "1"}
    for row in ends:
        p = float(row["p_Pa"])
        found = judge.saturation_pressure(float(row["T_K"]), 1.02 * p, bubble=row["q_molar"] == "0")
        # The components' gas constants differ by this much, and solvers mix them in different ways.
        assert found / judge.R == approx(p / 8.314462618, rel=8.314472 / 8.314471 - 1)


@pytest.mark.parametrize(
    ("name", "T", "given", "wanted"),
    [
        ("CO2/Nitrogen=0.95/0.05mol", 233, {"p": 1.05e6}, ONE_PHASE),  # the dew point is at 1.0603 MPa
        ("CO2/Nitrogen=0.95/0.05mol", 233, {"p": 1.07e6}, LIQUID_AND_VAPOR),
        ("CO2/Nitrogen=0.95/0.05mol", 233, {"rho": 6703.93}, LIQUID_AND_VAPOR),  # among the false loops
        ("Nitrogen/Ethane=0.6/0.4mol", 120, {"rho": 22121.864}, FURTHER_PHASE),  # two liquids
        ("Nitrogen/Methane/Ethane/Propane/IsoButane=0.3/0.25/0.15/0.15/0.15mol", 90, {"p": 2e6}, FURTHER_PHASE),
        (PIPELINE_GAS, 240, {"p": 8269030}, LIQUID_AND_VAPOR),  # 0.2 % either side of the upper dew point
        (PIPELINE_GAS, 240, {"p": 8302170}, ONE_PHASE),
    ],
)
def test_the_judge_counts_phases(name, T, given, wanted):
    """These were computed by a separate multiphase solver on teqp."""
    assert Judge(find(name)).phases(T, **given) == wanted


def test_the_order_of_the_components_changes_nothing():
    first, second = (eosctl.load(name) for name in ("R32/R1234yf/CO2=20/77/3mass", "CO2/R1234yf/R32=3/77/20mass"))
    p, h = np.geomspace(1e5, 8e6, 40), np.linspace(15e3, 40e3, 40)
    a, b = first.state(p=p, h=h), second.state(p=p, h=h)
    assert 5 < (a.q > 0).sum() < 35
    for name in ("T", "rho", "s", "q", "x_R32", "y_CarbonDioxide", "T_dew"):
        assert getattr(a, name) == approx(getattr(b, name), rel=1e-9, nan_ok=True), name


def test_bubble_and_dew_points_of_an_asymmetric_pair_against_coolprop():
    fluid, other = eosctl.load("Propane/Methane=0.8/0.2mol"), CoolProp.AbstractState("HEOS", "Propane&Methane")
    other.set_mole_fractions([0.8, 0.2])
    for q in (0, 0.4, 1):
        other.update(CoolProp.QT_INPUTS, q, 270)
        state = fluid.state(T=270, q_molar=q)
        assert state.p == approx(other.p(), rel=5e-6)  # the gas constants differ by 2e-6
        assert [state.x_Methane, state.y_Methane] == approx(
            [other.mole_fractions_liquid()[1], other.mole_fractions_vapor()[1]], rel=1e-6
        )


def test_the_critical_point_against_coolprop():
    other = CoolProp.AbstractState("HEOS", "Methane&Ethane")
    other.set_mole_fractions([0.6, 0.4])
    wanted = max(other.all_critical_points(), key=lambda point: point.T)  # the others lie on false loops
    fluid = eosctl.load("Methane/Ethane=60/40mol")
    assert np.array(fluid.critical) == approx([wanted.T, wanted.p, wanted.rhomolar], rel=1e-5)
    assert fluid.critical.T < fluid.cricondentherm.T
    assert fluid.critical.p < fluid.cricondenbar.p


def test_retrograde_states_are_ambiguous():
    fluid = eosctl.load("Methane/Ethane=60/40mol")
    T = (fluid.critical.T + fluid.cricondentherm.T) / 2
    assert fluid.state(T=T, q=[1, 0.95, 0]).status.tolist() == ["ambiguous", "ambiguous", "no-solution"]
    lower, upper = (fluid.state(T=T, q=1, solution=k).p for k in (1, 2))
    phases = fluid.state(T=T, p=[0.999 * lower, 1.001 * lower, 0.999 * upper, 1.001 * upper]).phase
    assert phases.tolist() == ["vapor", "two-phase", "two-phase", "vapor"]


def test_quality_is_by_mass():
    fluid = eosctl.load("R454C")
    state, M = fluid.state(T=280, q=0.3), [eosctl.load(name).M for name in ("R32", "R1234yf")]
    assert state.q_molar * (state.y_R32 * M[0] + state.y_R1234yf * M[1]) / fluid.M == approx(0.3)
    assert state.q_molar * state.y_R32 + (1 - state.q_molar) * state.x_R32 == approx(0.37515, abs=5e-6)


def test_a_split_into_two_liquids_is_refused():
    with pytest.raises(eosctl.StateError, match="two liquids") as error:
        eosctl.load("R504").state(T=160, p=1e6)
    assert error.value.status == "second-phase"


def test_a_liquid_just_inside_its_spinodal_is_refused():
    assert eosctl.load("R503").state(T=[143.47], p=4067.05).status[0] == "second-phase"


def test_curves_whose_packings_cross_are_no_envelope():
    with pytest.raises(eosctl.StateError, match="no phase envelope"):
        _ = eosctl.load("Ammonia/Argon=90/10mol").critical


@pytest.mark.parametrize("name", ["R410A", "R455A", "R514A", "R515B"])
def test_numbered_blends_have_the_iir_zero(name):
    fluid = eosctl.load(name)
    liquid = fluid.state(T=273.15, q=0)
    assert (fluid.reference, liquid.h / fluid.M, liquid.s / fluid.M) == ("IIR", approx(200e3), approx(1e3))


def test_a_blend_pickles_and_leaves_its_inputs_alone():
    fluid, T = pickle.loads(pickle.dumps(eosctl.load("R407C"))), np.array([280.0, 300])
    T.flags.writeable = False
    assert fluid.state(T=T, p=0.65e6).phase.tolist() == ["two-phase", "vapor"]


def test_three_close_states_of_one_entropy_and_quality():
    """They lie within 0.2 K of each other, and 0.5 K of the critical point."""
    fluid = eosctl.load("R444A")
    state = fluid.state(T=379.185098, rho=5013.21085)
    assert fluid.state(s=[state.s], q=state.q).status == "ambiguous"
    assert any(fluid.state(s=state.s, q=state.q, solution=k).T == approx(state.T, abs=1e-3) for k in (1, 2, 3))


@pytest.mark.filterwarnings("ignore::UserWarning")
def test_a_refusal_leaves_the_inputs_as_they_were():
    T, p = np.array([140.0, 166.0]), np.array([1e6, 1e6])
    assert "second-phase" in eosctl.load("R508A").state(T=T, p=p, extrapolate=True).status
    assert (T.tolist(), p.tolist()) == ([140, 166], [1e6, 1e6])
