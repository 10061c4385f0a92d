"""Every fluid's JSON export, inside CoolProp and teqp."""

import json
from pathlib import Path

import CoolProp
import numpy as np
import pytest
import teqp
from CoolProp import CoolProp as CP
from pytest import approx

import eosctl
from eosctl.substances.catalog import find

# Each pair that CoolProp takes, in its order.
PAIRS = {"p,T": "PT", "rho,T": "DmolarT", "s,T": "SmolarT", "h,T": "HmolarT", "T,u": "TUmolar", "rho,p": "DmolarP"}
PAIRS |= {"rho,h": "DmolarHmolar", "rho,s": "DmolarSmolar", "rho,u": "DmolarUmolar", "h,s": "HmolarSmolar"}
PAIRS |= {"h,p": "HmolarP", "p,s": "PSmolar", "p,u": "PUmolar"}
PAIRS |= {"q,T": "QT", "p,q": "PQ", "rho,q": "DmolarQ", "q,s": "QSmolar", "h,q": "HmolarQ"}
FLASH = 1e-6  # it leaves room for CoolProp's iterations, and none for a wrong phase or root


def exported(cli, name):
    assert cli("export", name, "-o", "fluid.json").code == 0
    return json.loads(Path("fluid.json").read_text())


def states_of(model):
    """Liquids, vapours, supercritical states, two phases up to 0.999 Tc, and the saturated vapour."""
    fluid, limits = model.fluid, model.limits
    T_c, p_c, _ = fluid.critical
    # Not halfway: CoolProp can miss a root that lies exactly where two pieces of a curve meet.
    T = limits.T_min + (T_c - limits.T_min) * np.array([0.2, 0.53, 0.8, 0.95])
    wet = fluid.state(T=[*T, 0.999 * T_c, T[1]], q=[0.1, 0.9, 0.5, 0.3, 0.5, 1])
    hot, dense = min(1.1 * T_c, 0.999 * limits.T_max), np.minimum([1.5 * wet.p[1] + 1e5, 1.3 * p_c], limits.p_max)
    one = fluid.state(T=[T[1], hot, T[1], T[3], hot], p=[*dense, wet.p[1] / 2, wet.p[3] / 2, p_c / 2])
    for states in (wet, one):
        for k in np.flatnonzero(states.status == "ok"):
            yield {key: getattr(states, key)[k] for key in ("T", "p", "rho", "h", "s", "u", "q")}


def coolprop_takes(pair, state, T_c):
    """Its own fluids have the same limits."""
    if "q" not in pair:
        return np.isnan(state["q"]) or (pair != "p,T" and state["q"] < 1)
    if pair in ("q,s", "h,q"):
        return state["q"] == 1
    return not np.isnan(state["q"]) and (pair != "rho,q" or state["T"] < T_c - 0.1)


@pytest.mark.parametrize("name", [*eosctl.fluids(), "R1243zf:astina2023", "R245fa:lemmon2006"])
def test_coolprop_finds_each_state_from_every_pair(cli, name):
    data, model, copy = exported(cli, name), find(name), "flashed" + "".join(filter(str.isalnum, name))
    data["INFO"] |= {"NAME": copy, "CAS": copy, "ALIASES": []}
    CP.add_fluids_as_JSON("HEOS", json.dumps(data))
    theirs, misses, count = CoolProp.AbstractState("HEOS", copy), [], 0
    for state in states_of(model):
        for pair in (pair for pair in PAIRS if coolprop_takes(pair, state, model.fluid.critical.T)):
            given, count = {key: state[key] for key in pair.split(",")}, count + 1
            try:
                theirs.update(getattr(CP, f"{PAIRS[pair]}_INPUTS"), *given.values())
                found = theirs.T(), theirs.rhomolar(), theirs.p()
            except ValueError as error:
                found = str(error)
            if found != approx((state["T"], state["rho"], state["p"]), rel=FLASH):
                is_unique = model.fluid.state(**{key: [value] for key, value in given.items()}).status[0] == "ok"
                misses += [(given, found)] * is_unique
    assert (misses, count > 100) == ([], True)


@pytest.mark.parametrize("name", eosctl.fluids())
def test_teqp_loads_it_with_its_ancillaries(cli, name):
    T_min = exported(cli, name)["EOS"][0]["STATES"]["sat_min_liquid"]["T"]
    path, fluid, one = str(Path("fluid.json").resolve()), eosctl.load(name), np.ones(1)
    model, (T_c, _, rho_c) = teqp.build_multifluid_model([path], teqp.get_datapath()), fluid.critical
    T, rho = 1.02 * T_c, 1.2 * rho_c
    state = fluid.state(T=T, rho=rho, extrapolate=True)
    assert 1 + model.get_Ar01(T, rho, one) == approx(state.Z, rel=1e-9)
    if name != "n-Undecane":  # teqp gives NaN for a 1/T term in cp0
        ideal = teqp.make_model({"kind": "IdealHelmholtz", "model": [teqp.convert_CoolProp_idealgas(path, 0)]})
        assert -fluid.R * (model.get_Ar20(T, rho, one) + ideal.get_Aig20(T, rho, one)) == approx(state.cv, rel=1e-9)
    start, T = model.build_ancillaries(), (T_min + 3 * T_c) / 4
    both = fluid.saturation(T=T)
    found = model.pure_VLE_T(T, start.rhoL(T), start.rhoV(T), 20)
    assert found == approx([both.rho_liq, both.rho_vap], rel=1e-8)  # as docs/accuracy.md holds saturation


@pytest.mark.parametrize("name", ["R134a", "Water", "CarbonDioxide", "Methane"])
def test_the_stored_curve_is_coolprops_own(cli, name):
    """Both are expansions of one equation's curve, made independently.

    No heavy fluid is among these: below 100 Pa, CoolProp's stored p misses that of its own vapour, by up to 28 %.
    """
    ours = CP.SuperAncillary(json.dumps(exported(cli, name)["EOS"][0]["SUPERANCILLARY"]))
    theirs = CP.SuperAncillary(
        json.dumps(json.loads(CP.get_fluid_param_string(name, "JSON"))[0]["EOS"][0]["SUPERANCILLARY"])
    )
    T_min, T_c = (CP.PropsSI(key, name) for key in ("Tmin", "Tcrit"))
    for T in T_c - np.geomspace(1e-4 * T_c, T_c - T_min - 1e-6, 50):
        found, wanted = (
            [curve.eval_sat(T, *key) for key in (("P", 0), ("D", 0), ("D", 1))] for curve in (ours, theirs)
        )
        assert found == approx(wanted, rel=1e-8)  # as docs/accuracy.md holds saturation
