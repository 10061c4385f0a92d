from itertools import permutations

import exact
import mpmath as mp
import numpy as np
import pytest
from CoolProp import CoolProp as CP
from pytest import approx

import eosctl
from eosctl.engine.derivatives import VARIABLES
from eosctl.substances.catalog import find

TRIPLES = [names for names in permutations(VARIABLES, 3) if set(names[1:]) != {"rho", "v"}]
COOLPROP = {"T": CP.iT, "p": CP.iP, "rho": CP.iDmolar, "h": CP.iHmolar, "s": CP.iSmolar, "u": CP.iUmolar}
STEP = mp.mpf("1e-22")  # of central differences in 60 digits


def jacobian_ratio(by_T, by_rho, of, by, constant):
    denominator = by_T[by] * by_rho[constant] - by_rho[by] * by_T[constant]
    scale = abs(by_T[by] * by_rho[constant]) + abs(by_rho[by] * by_T[constant])
    numerator = by_T[of] * by_rho[constant] - by_rho[of] * by_T[constant]
    return float(numerator / denominator) if abs(denominator) > 1e-25 * scale else np.nan


def difference(after, before):
    return {name: mp.chop(after[name] / before[name] - 1, 1e-45) * before[name] for name in VARIABLES}


@pytest.mark.parametrize(
    ("name", "T", "p"),
    [
        ("R1243zf", 280.0, 5e6),
        ("R1243zf", 380.0, 3.8e6),
        ("R1243zf", 300.0, 1e-6),  # so thin that h - h0 is rounding
        ("Water", 276.0, 1e5),  # it shrinks as it warms
        ("Water", 648.0, 22.3e6),  # with its non-analytic terms
    ],
)
def test_every_partial_derivative_against_mpmath(name, T, p):
    model = find(name)
    state = model.fluid.state(T=T, p=p)

    def at(warmer, denser):
        return exact.properties(model.spec, T * (1 + warmer * STEP), state.rho * (1 + denser * STEP))

    by_T, by_rho = difference(at(1, 0), at(-1, 0)), difference(at(0, 1), at(0, -1))
    for names in TRIPLES:
        # The p of a cold liquid, a factor in the slopes of a, is itself good to about 1e-9 at a given density.
        assert state.derivative(*names) == approx(jacobian_ratio(by_T, by_rho, *names), rel=1e-8, abs=0), names


@pytest.mark.parametrize("name", ["R1243zf", "Water"])
@pytest.mark.parametrize("theta", [0.55, 0.1, 1e-3, 1e-5])
def test_the_dome_and_its_edges_against_mpmath(name, theta):
    model, tolerance = find(name), 5e-8  # half of the seventh digit
    T = model.fluid.critical.T * (1 - theta)
    edge, state = model.fluid.saturation(T=T), model.fluid.state(T=T, q=0.3)
    phases = {}
    for warmer in (-1, 0, 1):
        at = T * (1 + warmer * STEP)
        densities = exact.saturation(model.spec, at, edge.rho_liq, edge.rho_vap, mp.mpf)
        phases[warmer] = [exact.properties(model.spec, at, rho) for rho in densities]
    for k, side in enumerate(("liq", "vap")):
        change = difference(phases[1][k], phases[-1][k])
        for of, by in permutations(VARIABLES, 2):
            assert edge.derivative(f"{of}_{side}", by) == approx(float(change[of] / change[by]), rel=tolerance, abs=0)

    def whole(warmer, denser):
        (liquid, vapor), rho = phases[warmer], state.rho * (1 + denser * STEP)
        q = (1 / rho - liquid["v"]) / (vapor["v"] - liquid["v"])
        lever = {name: (1 - q) * liquid[name] + q * vapor[name] for name in "vhsua"}
        return vapor | lever | {"rho": rho}

    by_T, by_rho = difference(whole(1, 0), whole(-1, 0)), difference(whole(0, 1), whole(0, -1))
    for names in TRIPLES:
        expected = jacobian_ratio(by_T, by_rho, *names)
        assert state.derivative(*names) == approx(expected, rel=tolerance, abs=0, nan_ok=True), names


@pytest.mark.parametrize("name", ["R134a", "CarbonDioxide", "Ammonia", "Helium"])
def test_against_coolprop(name):
    """Its two-phase slopes rest on its own saturation curve, which is good to 1e-8 or so."""
    fluid, peer = eosctl.load(name, as_printed=True), CP.AbstractState("HEOS", name)
    T_c, p_c, _ = fluid.critical
    for T, p in ((0.8 * T_c, 0.01 * p_c), (0.8 * T_c, 2 * p_c), (1.1 * T_c, 1.5 * p_c)):
        state = fluid.state(T=T, p=p)
        peer.update(CP.DmolarT_INPUTS, state.rho, T)
        for names in permutations(COOLPROP, 3):
            assert state.derivative(*names) == approx(peer.first_partial_deriv(*map(COOLPROP.get, names)), rel=1e-7)
    edge = fluid.saturation(T=0.8 * T_c)
    for q, side in enumerate(("liq", "vap")):
        peer.update(CP.QT_INPUTS, q, edge.T)
        for of, by in ((of, by) for of in COOLPROP for by in "Tp" if of != by):
            expected = peer.first_saturation_deriv(COOLPROP[of], COOLPROP[by])
            assert edge.derivative(f"{of}_{side}", by) == approx(expected, rel=1e-7)
    peer.update(CP.QT_INPUTS, 0.4, edge.T)
    for names in (("rho", "h", "p"), ("rho", "p", "h")):
        expected = peer.first_two_phase_deriv(*map(COOLPROP.get, names))
        assert fluid.state(T=edge.T, q=0.4).derivative(*names) == approx(expected, rel=1e-7)


@pytest.mark.parametrize("name", ["R407C", "R513A"])
def test_a_blend_against_differences_of_its_flashes(name):
    """Central differences over 1e-4 leave 1e-8, and magnify the flashes' own 1e-10."""
    fluid, ends = eosctl.load(name), 1 + np.array([-1e-4, 1e-4])
    for state in (fluid.state(p=8e5, q=0.4), fluid.state(p=8e5, T=330.0)):
        for by, constant in (("p", "h"), ("h", "p"), ("rho", "T"), ("T", "rho"), ("p", "s")):
            moved = fluid.state(**{by: getattr(state, by) * ends, constant: getattr(state, constant)})
            for of in set(VARIABLES) - {by, constant, "v"}:
                expected = np.diff(getattr(moved, of)) / np.diff(getattr(moved, by))
                rounding = 1e-9 * abs(getattr(state, of) / getattr(state, by))
                assert state.derivative(of, by, constant) == approx(expected[0], rel=1e-5, abs=rounding)
    edge, moved = fluid.saturation(p=8e5), fluid.saturation(p=8e5 * ends)
    for of in (f"{name}_{side}" for name in ("T", "rho", "h", "g") for side in ("liq", "vap")):
        assert edge.derivative(of, "p") == approx(np.diff(getattr(moved, of))[0] / 160, rel=1e-5)


def test_where_there_is_none():
    fluid = eosctl.load("R134a")
    T, _, rho = fluid.critical
    states = fluid.state(T=[T, 300.0, 1.0], rho=[rho, 0.0, 1.0])
    assert np.isnan(states.derivative("rho", "p", "T")).all()
    assert states.derivative("p", "rho", "T")[0] == 0
    summit = fluid.saturation(T=T)
    assert np.isnan(summit.derivative("rho_liq", "T"))
    assert summit.derivative("p_vap", "T") == approx(fluid.saturation(T=T * (1 - 1e-7)).dpdT, rel=1e-5)


@pytest.mark.parametrize("names", [("h", "p", "p"), ("h", "h", "p"), ("cp", "T", "p"), ("T", "rho", "v")])
def test_senseless_derivatives_are_refused(names):
    with pytest.raises(eosctl.InputError):
        eosctl.load("R1243zf").state(T=300, p=1e5).derivative(*names)


def test_columns_and_their_units(cli):
    keys = ("d(Hmass)/d(P)|T", "d(Dmass)/d(Hmass)|P", "d(T)/d(P)|Smass", "M")
    dh, drho, dT, M = CP.PropsSI(keys, "T", 350.0, "P", 1e6, "R134a")
    props = "dh/dp|T,dH/dP|T[m3/kg],drho/dh|p,dT/dp|s,dT/dp|s[F/psi],dh/dp|T[kJ/(kg MPa)],M"
    (row,) = cli("state R134a T=350K p=1MPa --units hvac -f csv --props", props).rows
    assert {header: float(cell) for header, cell in row.items()} == approx(
        {
            "dh/dp|T [(kJ/kg)/bar]": dh * 100,
            "dh/dp|T [m3/kg]": dh,
            "drho/dh|p [(kg/m3)/(kJ/kg)]": drho * 1e3,
            "dT/dp|s [K/bar]": dT * 1e5,
            "dT/dp|s [F/psi]": dT * 1.8 * 6894.757293168,
            "dh/dp|T [kJ/(kg MPa)]": dh * 1e3,
            "M [kg/kmol]": M * 1e3,
        },
        rel=1e-8,
    )
    header = cli("sat R134a T=300 -f csv --units si --props dh/dp,drho_vap/dT,dp/dT,dT/dp,dh_liq/dp|T").out.split("\n")
    names = [cell.split()[0] for cell in header[0].split(",")]
    assert names == ["dh_liq/dp", "dh_vap/dp", "drho_vap/dT", "dpdT", "dT/dp", "dh_liq/dp|T"]


@pytest.mark.parametrize(
    ("props", "message"),
    [
        ("dh/dp", "say what is constant"),
        ("dcp/dT|p", "'cp' cannot"),
        ("dh/dp|T[K]", "another"),
        ("M[kg/kg]", "another"),
    ],
)
def test_bad_columns_are_refused(cli, props, message):
    result = cli("state R134a T=300 p=1 --props", props)
    assert result.code == 2
    assert message in result.err


def test_the_ideal_gas_is_the_limit_of_a_thin_one():
    fluid = eosctl.load("R134a")
    state, thin = fluid.state(T=300, p=2e6), fluid.state(T=300, p=2e-6)
    assert state.h0 == approx(thin.h, rel=1e-11)
    assert state.s0 == approx(thin.s - fluid.R * np.log(1e12), rel=1e-11)
    assert state.h0 == approx(CP.PropsSI("Hmolar_idealgas", "T", 300, "P", 2e6, "R134a"), rel=1e-9)


def test_a_column_called_m_stays_the_users_own(cli, tmp_path):
    (tmp_path / "rig.csv").write_text("T [K],p [MPa],M\n300,1,0.4\n")
    (row,) = cli("batch R134a rig.csv --props M,dh/dp|s").rows
    assert (row["M"], row["M [g/mol]"]) == ("0.4", "102.032")
