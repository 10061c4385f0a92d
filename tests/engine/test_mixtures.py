"""Mixtures by the general route, without an envelope: against a separate solver, teqp and the envelope."""

from collections import Counter

import numpy as np
import pytest
from conftest import DATA, read_csv
from judges.blends import faults, passes
from judges.mixtures import random_mixtures, sweep
from judges.teqp_judge import Judge
from pytest import approx

import eosctl
from eosctl.substances.catalog import find

pytestmark = pytest.mark.filterwarnings("ignore:the parameters of:UserWarning")

ROWS = read_csv(DATA / "mixture-states.csv")
AGREEMENT = 1e-5  # the rows have eight digits, and a narrow glide or a stiff liquid magnifies their rounding


@pytest.mark.parametrize("name", dict.fromkeys(row["fluid"] for row in ROWS), ids=lambda name: name[:20] + name[-14:])
def test_computed_states(name):
    rows, fluid = [row for row in ROWS if row["fluid"] == name], eosctl.load(name)
    phases, given = (np.array([row[column] for row in rows]) for column in ("phases", "given"))
    columns = {"T": "T [K]", "p": "p [Pa]", "q_molar": "q_molar", "rho": "rho [mol/m3]"}
    wanted = {key: np.array([float(row[column] or "nan") for row in rows]) for key, column in columns.items()}
    computed = np.isin(phases, ["1", "2"])

    def check(found, i, keys):
        for key in keys:
            assert getattr(found, key) == approx(wanted[key][i], rel=AGREEMENT), key

    p = wanted["p"]
    assert (fluid.state(T=wanted["T"][~computed], p=p[~computed]).status == "second-phase").all()
    i = computed & (given == "")
    found = fluid.state(T=wanted["T"][i], p=p[i])
    assert (found.q >= 0).tolist() == (phases[i] == "2").tolist()
    check(found, i, ["rho"])
    check(fluid.state(T=wanted["T"][i], rho=found.rho), i, ["p"])
    check(fluid.state(p=p[i], s=found.s), i, ["T", "rho"])
    for line, level in (("T", wanted["T"]), ("p", p)):
        left = (given == line).nonzero()[0]
        for solution in (1, 2):
            found = fluid.state(**{line: level[left]}, q_molar=wanted["q_molar"][left], solution=solution)
            misses = np.abs([getattr(found, key) / wanted[key][left] - 1 for key in ("T", "p", "rho")])
            left = left[~(misses < AGREEMENT).all(axis=0)]
        assert not left.size, [rows[k] for k in left]


def test_a_seeded_part_of_the_sweep():
    tally = sum((sweep(name, 6, show=True) for name in random_mixtures(6, seed=7)), Counter())
    assert passes(tally)
    assert tally["two phases", "right"] > 10


@pytest.mark.parametrize("T", [215, 250, 275, 300, 330])
def test_humid_air_is_never_dry_below_its_dew_point(T):
    # The vapour pressure of liquid water, supercooled too: Murphy and Koop (2005), Eq. 10.
    fit = 53.878 - 1331.22 / T - 9.44523 * np.log(T) + 0.014025 * T
    p_water = np.exp(54.842763 - 6763.22 / T - 4.21 * np.log(T) + 0.000367 * T + np.tanh(0.0415 * (T - 218.8)) * fit)
    margin = 0.15 if T < 273 else 0.02  # below the triple point water's fugacity is extrapolated
    x = np.array([1 - margin, 1 + margin]) * p_water / 101325
    air = eosctl.load("Nitrogen/Oxygen/Water").state(T=T, p=101325, z={"Oxygen": 0.21 * (1 - x), "Water": x})
    assert air.phase[0] == "vapor"
    # Water's equation has no liquid below about 230 K.
    assert (air.status[1], air.phase[1] == "two-phase") == (("ok", True) if T > 230 else ("second-phase", False))


def test_a_trial_liquid_whose_substitution_swings_is_found():
    """Undamped steps alternate between two compositions of heptane and water."""
    model = find("CO2/Ethane/n-Heptane/Water/Helium=0.322595/0.002601/0.011769/0.023508/0.639527mol")
    state = model.fluid.state(T=[335.1554136070311], p=504746.6456058602)
    assert state.phase[0] == "two-phase"
    assert faults(Judge(model), model.composition.names, state) == [""]


def test_water_and_oil_boil_apart():
    fluid = eosctl.load("Water/n-Hexane=50/50mol")
    assert fluid.state(T=300, p=[1e5, 1e7]).status.tolist() == ["second-phase"] * 2
    dew = fluid.state(p=1e5, q=1)
    # The first drop is water, and the vapour is ideal to a few percent.
    assert dew.x_Water > 0.999
    assert eosctl.load("Water").state(T=dew.T, q=1).p == approx(0.5e5, rel=0.03)


@pytest.mark.filterwarnings("ignore:the model of R504")
def test_a_quality_that_a_second_liquid_cuts_off():
    assert eosctl.load("R504").state(p=[101325], q=0, extrapolate=True).status[0] == "second-phase"


def test_the_inside_of_a_wide_envelope_is_searched():
    fluid = eosctl.load("CO2/MethylStearate=64/36mol")
    assert fluid.state(T=[250.963], rho=1853.19).status[0] == "second-phase"
    assert fluid.state(p=[3.17433e6], q=0.2004965).status[0] != "ok"  # it has several solutions


@pytest.mark.parametrize(
    "inputs",
    [
        {"T": [280, 296, 400], "p": 1e6},
        {"T": [250, 280, 330], "q": 0.3},
        {"p": [2e5, 5e5, 1e6], "q": 1},
        {"T": 280, "rho": [10, 5000, 14500]},
        {"p": 1e6, "h": [15e3, 25e3, 40e3]},
    ],
    ids=",".join,
)
def test_a_composition_for_each_point_gives_what_the_envelope_gives(inputs):
    blend = eosctl.load("R32/R125/R134a=23/25/52mass")
    z = {name: np.full(3, share) for name, share in blend.composition.items()}
    wanted, found = blend.state(**inputs), eosctl.load("R32/R125/R134a").state(**inputs, z=z)
    assert found.phase.tolist() == wanted.phase.tolist()
    for name in ("T", "p", "rho", "h", "s", "cp", "w", "T_dew", "rho_liq", "y_R32", "viscosity", "conductivity_vap"):
        # The envelope's expansions are good to 1e-9.
        assert getattr(found, name) == approx(getattr(wanted, name), rel=1e-8, nan_ok=True), name


def test_many_states_are_spared_the_test_only_where_they_would_pass_it():
    fluid = eosctl.load("Methane/n-Heptane/Helium=0.99/0.009/0.001mol")
    T, p = np.random.default_rng(0).uniform([280, 1e5], [380, 2e7], (1000, 2)).T
    halves = np.concatenate([fluid.state(T=T[k::2], p=p[k::2]).q for k in (0, 1)])
    whole = fluid.state(T=T, p=p).q
    assert 100 < (halves > 0).sum() < 900
    assert np.append(whole[::2], whole[1::2]) == approx(halves, nan_ok=True)


def test_the_table_of_terms_equals_each_equation():
    """Near the critical point, where the non-analytic terms of water and carbon dioxide matter."""
    mixture = find("CO2/Water/Methane=0.8/0.1/0.1mol").surface.mixture
    orders = ((0, 0), (1, 0), (0, 1), (0, 2), (2, 0), (1, 1))
    tau, delta = np.random.default_rng(0).uniform([0.97, 0.7], [1.03, 1.3], (40, 2)).T
    wanted = np.array([each.residual(tau, delta, orders) for each in mixture.components])
    # Water's largest terms cancel by five digits.
    assert mixture.terms(tau, delta, orders)[:3] == approx(wanted, rel=1e-10, abs=1e-10)
