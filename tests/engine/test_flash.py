import pickle
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from conftest import DATA, read_csv
from judges.sweep import round_trip
from pytest import approx

import eosctl
from eosctl.engine.request import PAIRS
from eosctl.substances.catalog import find

SLICE = "R1243zf R245fa R134a Water CO2 Ammonia R125 Methanol Helium Hydrogen R22 Propane MethylOleate Chlorine"
PAPERS = "R1243zf:astina2023 R1224yd(Z):lago2023 R227ea:benedetto2000 R227ea:benedetto2000-square-well"
WITH_QUALITY = [(name, "q") for name in ("rho", "h", "s", "u")]


@pytest.mark.parametrize("name", [*SLICE.split(), *PAPERS.split()])
def test_every_pair_round_trips(name):
    tally = round_trip(find(name), 500, seed=7, show=True)
    assert not [key for key in tally if key[1] in ("failed", "wrong")]
    several = {pair for pair, outcome in tally if outcome == "several solutions"}
    assert several <= {("T", "h"), ("T", "u"), ("T", "s"), *[("p", "rho")] * (name == "Water"), *WITH_QUALITY}
    assert tally[("p", "h"), "right"] == 500


@pytest.mark.parametrize("row", read_csv(DATA / "hard-states.csv"), ids=lambda row: f"{row['fluid']} {row['first']}")
def test_hard_states(cli, row):
    result = cli(f"state {row['fluid']} -f json", row["first"], row["second"])
    if not row["outcome"].startswith("ok"):
        assert (result.code, result.out) == (1, "")
        assert ("saturation line" in result.err) == (row["outcome"] == "saturation line")
        return
    (state,) = result.json["rows"]
    assert [state[key] for key in ("T", "p", "rho")] == approx(
        [float(value) for value in list(row.values())[-3:]], rel=2e-8
    )
    if "empty" in row["outcome"]:
        assert state["cp"] is state["w"] is None


@pytest.mark.parametrize("pair", [pair for pair in PAIRS if "q" not in pair], ids=",".join)
@pytest.mark.parametrize(("phase", "share"), [("liquid", 0.5), ("vapor", 1.1)])
def test_metastable_states(pair, phase, share):
    fluid = eosctl.load("R134a")
    edge = fluid.saturation(T=270.0)
    state = fluid.state(T=270.0, p=share * edge.p, phase=phase)
    assert edge.rho_vap < state.rho < edge.rho_liq
    found = fluid.state(**{name: getattr(state, name) for name in pair}, phase=phase)
    assert (found.T, found.rho, found.phase) == (approx(270), approx(state.rho), phase)


def test_no_branch_runs_past_its_spinodal():
    fluid = eosctl.load("R134a")
    assert fluid.state(T=300.0, p=[2e6, 2e7], phase="vapor").status.tolist() == ["no-solution"] * 2
    for phase in ("liquid", "vapor"):
        assert not np.isfinite(fluid.state(T=250.0, rho=np.linspace(2e3, 1e4, 50), phase=phase).p).any()


def test_the_saturation_line_is_refused():
    fluid = eosctl.load("R245fa")
    p = fluid.saturation(T=300.0).p * np.array([1 - 2e-7, 1 - 5e-8, 1 + 5e-8, 1 + 2e-7])
    found = fluid.state(T=300.0, p=p)
    assert found.status.tolist() == ["ok", "saturation-line", "saturation-line", "ok"]
    assert found.phase.tolist() == ["vapor", "", "", "liquid"]


@pytest.mark.parametrize("name", ["h", "u"])
def test_a_thin_vapour_is_not_rounded_to_saturation(name):
    # At 159.1 K this vapour is 0.3 % thinner than the saturated one, and its h is higher by only 1e-7 J/mol.
    ethanol, rho = eosctl.load("Ethanol"), 5.5424e-7
    value = getattr(ethanol.state(T=159.1, rho=rho), name)
    assert ethanol.state(T=159.1, **{name: value}, phase="vapor").rho == approx(rho, rel=1e-5)


def test_two_solutions_are_named_and_can_be_picked():
    water = eosctl.load("Water")
    rho = water.state(T=275.0, p=1e5).rho
    with pytest.raises(eosctl.StateError, match=r"two solutions.*solution=1") as error:
        water.state(p=1e5, rho=rho)
    assert error.value.status == "ambiguous"
    cold, warm = (water.state(p=1e5, rho=rho, solution=k).T for k in (1, 2))
    assert (cold, warm) == (approx(275), approx(279.3, abs=0.1))  # about the density maximum at 277.13 K
    h = water.state(T=300.0, p=1e7).h
    assert water.state(T=300.0, h=h, phase="liquid").p == approx(1e7)
    assert 0 < water.state(T=300.0, h=h, phase="two-phase").q < 0.01


def test_quality_with_another_property(cli):
    """The steam tables have 852.27 and 2792.0 kJ/kg at 200 °C, and saturated steam of 0.845 m3/kg at 210.3 kPa."""
    assert cli("state Water q=0.02 h=891066J/kg -f csv").column("T [K]") == approx(473.15, abs=0.005)
    assert cli("state Water q=1 v=0.845m3/kg -f csv").column("p [MPa]") == approx(0.21030, abs=5e-6)
    both = cli("state Water q=1 h=2792.0kJ/kg")
    assert both.code == 1
    assert "two solutions" in both.err
    assert cli("state Water q=1 h=2792.0kJ/kg --solution 1 -f csv").column("T [K]") == approx(473.15, abs=0.1)
    assert "h lies between 2084." in cli("state Water q=1 h=2900kJ/kg").err


@pytest.mark.parametrize(
    ("name", "T", "q"),
    [("R1234yf", 300.0, 1.0), ("R513A", 292.4256, 0.9971974), ("Methanol", 512.1467849, 0.371)],
)
def test_three_solutions_along_a_quality_line(name, T, q):
    """A scan by T and q, which needs no search, shows where s has the value."""
    fluid = eosctl.load(name)
    s, scan = fluid.state(T=T, q=q).s, fluid.critical.T * (1 - np.linspace(0.63, 0.03, 3000) ** 2)
    expected = scan[:-1][np.diff(np.sign(fluid.state(T=scan, q=q).s - s)) ** 2 == 4]
    assert expected.size == 3
    assert fluid.state(s=[s], q=q).status == "ambiguous"
    assert [fluid.state(s=s, q=q, solution=k).T for k in (1, 2, 3)] == approx(expected, abs=0.1)


@pytest.mark.parametrize("pair", WITH_QUALITY, ids=",".join)
def test_a_quality_line_from_end_to_end(pair):
    fluid, name = eosctl.load("R134a"), pair[0]
    summit, cold = fluid.state(T=fluid.critical.T, q=0), fluid.state(T=160, q=0, extrapolate=True)
    assert fluid.state(**{name: getattr(summit, name)}, q=0).phase == "critical"
    assert fluid.state(**{name: [getattr(cold, name)]}, q=0).status == "out-of-range"
    assert fluid.state(**{name: getattr(cold, name)}, q=0, extrapolate=True).T == approx(160, rel=1e-10)


def test_cold_saturated_water_is_one_of_two_solutions():
    """The rounding of its own p must not hide it, and leave the compressed liquid as the only answer."""
    fluid = eosctl.load("Water")
    liquid = fluid.state(T=np.linspace(274, 277.1, 300), q=0)
    assert fluid.state(T=liquid.T, u=liquid.u, solution=1).rho == approx(liquid.rho, rel=1e-8)


def test_the_limits_themselves_are_inside():
    fluid = eosctl.load("R1243zf")
    found = fluid.state(T=[122.35, 430, 122.34, 430.01, 300], p=[35e6, 35e6, 1e6, 1e6, 35.01e6])
    assert found.status.tolist() == ["ok", "ok", *["out-of-range"] * 3]
    assert np.isnan(found.rho[2:]).all()


@pytest.mark.parametrize(
    "pair", [("p", "h"), ("p", "s"), ("h", "s"), ("rho", "u"), ("T", "s"), ("p", "rho")], ids=",".join
)
def test_extrapolation_is_refused_or_labelled(pair):
    fluid = eosctl.load("R1243zf")
    truth = fluid.state(T=[600.0, 300.0, 110.0], p=[1e6, 9e7, 1e6], extrapolate=True)
    inputs = {name: getattr(truth, name) for name in pair}
    assert set(fluid.state(**inputs).status) == {"out-of-range"}
    found = fluid.state(**inputs, extrapolate=True)
    assert set(found.status) == {"extrapolated"}
    assert [*found.T, *found.rho] == approx([*truth.T, *truth.rho])


@pytest.mark.parametrize("name", ["R134a", "Water", "R1224yd(Z):lago2023", "R227ea:benedetto2000"])
@pytest.mark.parametrize("pair", PAIRS, ids=",".join)
def test_wild_inputs_give_a_status_and_never_another_state(name, pair):
    fluid, rng = eosctl.load(name), np.random.default_rng(3)
    typical = {"T": 350, "p": 1e6, "rho": 3e3, "h": 3e4, "u": 3e4, "s": 120, "q": 0.5}
    odd = [0, -1, np.nan, np.inf, 1e-300, 1e299]
    inputs = {
        key: rng.permutation([*odd, *typical[key] * np.exp(rng.normal(0, 0.4 if key in "Thus" else 2, 60))])
        for key in pair
    }
    found = fluid.state(**inputs)
    ok = (found.status == "ok") & (found.rho > 1e-50)
    assert np.isnan(found.T[found.status != "ok"]).all()
    again = fluid.state(T=found.T[ok], rho=found.rho[ok])
    for key in pair:
        assert getattr(again, key) == approx(inputs[key][ok], rel=1e-6, abs=1e-6 * typical[key])


def test_a_vapour_only_model_refuses_the_rest():
    fluid = eosctl.load("R227ea:benedetto2000")
    for inputs in (
        {"T": 300, "p": 1e6},
        {"T": 300, "q": 1},
        {"T": 300, "rho": 8e3},
        {"T": 300, "p": 1e6, "extrapolate": True},
    ):
        with pytest.raises(eosctl.StateError, match="R227ea:lemmon2015"):
            fluid.state(**inputs)


@pytest.mark.parametrize(
    ("reference", "inputs", "h", "s"),
    [("IIR", {"T": 273.15}, 200e3, 1e3), ("ASHRAE", {"T": 233.15}, 0, 0), ("NBP", {"p": 101325}, 0, 0)],
)
def test_reference_states(reference, inputs, h, s):
    fluid = eosctl.load("Ammonia", reference=reference)
    liquid = fluid.state(**inputs, q=0)
    assert [liquid.h / fluid.M, liquid.s / fluid.M] == approx([h, s], abs=1e-6)


@pytest.mark.parametrize(("name", "reference"), [("HeavyWater", "IIR"), ("CO2", "NBP"), ("Nitrogen", "ASHRAE")])
def test_a_missing_reference_point_is_refused(name, reference):
    with pytest.raises(eosctl.InputError, match="no saturated liquid"):
        eosctl.load(name, reference=reference)


def test_states_broadcast_and_are_immutable():
    fluid, T = eosctl.load("R134a"), np.array([[250.0], [300.0]])
    state = fluid.state(T=T, p=[1e4, 1e6, 5e6])
    T[0] = 0
    assert state.rho.shape == state.status.shape == (2, 3)
    assert state.T[0, 0] == 250
    assert state.w[1, 2] == approx(fluid.state(T=300, p=5e6).w, rel=1e-13)
    assert type(fluid.state(T=300, v=1.0).w) is float
    assert fluid.state(T=[], p=1e5).rho.shape == (0,)
    assert fluid.state(T=np.ma.masked_equal([300.0, 301.0], 301), p=1e5).status.tolist() == ["ok", "bad-input"]
    with pytest.raises(AttributeError):
        state.rho = 1
    with pytest.raises(ValueError, match="read-only"):
        state.h[0, 0] = 1


@pytest.mark.parametrize(
    "inputs",
    [
        {"T": 300},
        {"T": 300, "p": 1, "h": 1},
        {"h": 1, "u": 1},
        {"rho": 1, "v": 1},
        {"T": "warm", "p": 1},
        {"T": 1j, "p": 1},
        {"T": [1, 2], "p": [1, 2, 3]},
        {"T": 300, "p": 1, "phase": "gas"},
    ],
)
def test_bad_calls(inputs):
    with pytest.raises(eosctl.InputError):
        eosctl.load("R134a").state(**inputs)


@pytest.mark.fresh
def test_fluids_pickle_and_share_threads():
    p, h = np.geomspace(1e5, 1e7, 3000), np.linspace(2e4, 5e4, 3000)
    wanted, fresh = eosctl.load("R134a").state(p=p, h=h).T, eosctl.load("R134a")
    with ThreadPoolExecutor(4) as pool:
        results = list(pool.map(lambda _: fresh.state(p=p, h=h).T, range(8)))
    results.append(pickle.loads(pickle.dumps(fresh)).state(p=p, h=h).T)
    assert all(np.array_equal(result, wanted) for result in results)
    assert pickle.loads(pickle.dumps(fresh.saturation(T=300.0))).rho_liq == fresh.saturation(T=300.0).rho_liq
