import CoolProp
import numpy as np
import pytest
from CoolProp import CoolProp as CP
from judges.sweep import crowded_states
from pytest import approx

import eosctl
from eosctl.engine.interface import bare_state
from eosctl.substances.catalog import LoadOptions, find

NAMES = sorted(CP.get_global_param_string("FluidsList").split(","))
PURE = [name for name in NAMES if CP.get_fluid_param_string(name, "pure") == "true"]
OUTPUTS = {"p": "P", "h": "Hmolar", "s": "Smolar", "cv": "Cvmolar", "cp": "Cpmolar", "w": "A"}


def test_every_pure_fluid_is_shipped():
    assert len(PURE) == len(eosctl.fluids()) == 131


@pytest.mark.parametrize("name", PURE)
def test_properties_at_temperature_and_density(name):
    model = find(name, LoadOptions(as_printed=True))  # which has CoolProp's constants, where those have been corrected
    states = crowded_states(model, 400, 1)
    # Closer to the critical point, cp is a ratio of two roundings in both programs.
    keep = np.isnan(states.q) & (states._at.stiffness > 1e-3)
    T, rho = states.T[keep], states.rho[keep]
    theirs = np.array(CP.PropsSImulti(list(OUTPUTS.values()), "T|gas", T, "Dmolar", rho, "HEOS", [name], [1.0])).T
    RT = model.fluid.R * T
    # These pass through zero, so their rounding is that of the terms that they sum.
    floors = {"p": 0.1 * rho * RT, "h": RT, "s": model.fluid.R}
    assert keep.sum() > 100
    if name == "R245fa":
        # CoolProp pairs this residual part with the older equation's ideal gas. Ours is the paper's (see Table 7), so
        # only what does not depend on it can be compared.
        ideal = CP.PropsSI("Cp0molar", "T|gas", T, "Dmolar", rho, name) - model.fluid.R
        assert states.cv_res[keep] == approx(theirs[3] - ideal, rel=1e-9, abs=1e-9)
        theirs = theirs[:1]
    for key, values in zip(OUTPUTS, theirs, strict=False):
        ours = getattr(states, key)[keep]
        assert np.max(np.abs(ours - values) / np.maximum(np.abs(values), floors.get(key, 0))) < 1e-9, key


@pytest.mark.parametrize("name", PURE)
def test_saturation(name):
    fluid, theirs = eosctl.load(name, as_printed=True), CoolProp.AbstractState("HEOS", name)
    # Below 420 K CoolProp's stored curve for propylene glycol misses its own equation: see test_saturation.py.
    low = 420 if name == "PropyleneGlycol" else theirs.Tmin()
    T = fluid.critical.T * (1 - np.geomspace(1e-4, 1 - low / fluid.critical.T - 1e-9, 60))
    wanted = np.array([CP.PropsSI("Dmolar", "T", T, "Q", q, name) for q in (0, 1)])
    # Its stored vapour pressure is noisy below 1 kPa, so the pressure is that of its vapour.
    p = CP.PropsSI("P", "T|gas", T, "Dmolar", wanted[1], name)
    found = fluid.saturation(T=T, extrapolate=True)
    assert np.array([found.rho_liq, found.rho_vap, found.p]) == approx(np.vstack([wanted, p]), rel=1e-8, abs=0)


@pytest.mark.parametrize("name", ["R1243zf", "R245fa"])
def test_density_on_100000_crowded_states(name):
    model = find(name)
    truth = crowded_states(model, 130_000, 2)
    fluid, p_sat = model.fluid, model.fluid.state(T=truth.T, q=0).p
    keep = np.flatnonzero(~(np.abs(truth.p / p_sat - 1) <= 1.01e-7))[:100_000]
    T, p, p_sat = truth.T[keep], truth.p[keep], p_sat[keep]
    found = fluid.state(T=T, p=p)
    assert keep.size == 100_000
    assert set(found.status) == {"ok"}
    own, again = bare_state(model.surface, T, found.rho).p, fluid.state(T=T, rho=found.rho)
    allowed = 1e-11 * (p + found.rho * fluid.R * T)
    assert np.all(np.abs(own - p) <= allowed)
    # A density within 1e-13 of the saturated one is taken for it. In a stiff liquid that is more than 1e-11 in p.
    saturated = np.abs(found.rho / fluid.state(T=T, q=0).rho - 1) <= 1e-13
    assert np.all(np.abs(again.p - np.where(saturated & (again.q == 0), p_sat, p)) <= allowed)
    below = T < fluid.critical.T
    assert np.array_equal((found.rho > fluid.critical.rho)[below], (p > p_sat)[below])
    well = (found._at.stiffness > 0.01) & ~(np.abs(p / p_sat - 1) < 1e-5) & (T > 171.05 * (name == "R245fa"))
    theirs = CP.PropsSI("Dmolar", "T", T[well], "P", p[well], name)
    assert np.isfinite(theirs).sum() > 80_000  # it refuses some
    assert np.nanmax(np.abs(np.where(np.isfinite(theirs), theirs, np.nan) / found.rho[well] - 1)) < 1e-8


@pytest.mark.parametrize("name", ["CarbonDioxide", "Nitrogen", "Methane", "Neon"])
def test_melting_line(name):
    fluid, theirs = eosctl.load(name), CoolProp.AbstractState("HEOS", name)
    T = 1.05 * theirs.Tmin()
    p = theirs.melting_line(CoolProp.iP, CoolProp.iT, T)
    assert list(fluid.state(T=T, p=[0.9999 * p, 1.0001 * p]).status) == ["ok", "solid"]


def test_coolprops_names_and_cas_numbers():
    for name in PURE:
        for alias in (CP.get_fluid_param_string(name, "CAS"), *CP.get_aliases(name)):
            assert find(alias).document is find(name).document, alias
