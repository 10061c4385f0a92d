"""The quick routes may save time, and change nothing."""

import numpy as np
import pytest
from judges.sweep import allowed_error, crowded_states
from pytest import approx

from eosctl.engine.flash.hs_bounds import EnthalpyBounds
from eosctl.engine.flash.newton import isochore, isotherm
from eosctl.engine.variables import Candidates, Variables
from eosctl.substances.catalog import find

FLUIDS = ["R1243zf", "Water", "Helium", "CO2", "Methanol", "R125"]
PAIRS = [("T", "h"), ("T", "s"), ("T", "u"), ("p", "rho"), ("rho", "h"), ("rho", "s"), ("rho", "u")]


def nothing(*inputs):
    return Candidates(np.empty(0, np.intp), Variables.unknown(0))


@pytest.mark.parametrize("name", FLUIDS)
def test_they_find_what_the_exhaustive_search_finds(name, monkeypatch):
    """Half of the inputs are those of no chosen state, so that many have none in range."""
    model, rng = find(name), np.random.default_rng(1)
    fluid, truth = model.fluid, crowded_states(model, 500, 2)
    calls = [
        {a: np.tile(getattr(truth, a), 2), b: np.append(getattr(truth, b), rng.permutation(getattr(truth, b))), **more}
        for a, b in PAIRS
        for more in ({}, {"solution": 2})
    ]
    quick = [fluid.state(**call) for call in calls]
    monkeypatch.setattr(isotherm, "quick_isotherm", nothing)
    monkeypatch.setattr(isotherm, "with_two_roots", lambda *inputs: [])
    monkeypatch.setattr(isochore, "quick_isochore", nothing)
    for call, found in zip(calls, quick, strict=True):
        slow = fluid.state(**call)
        assert (found.status == slow.status).all(), list(call)
        errors = np.abs([found.T / slow.T - 1, found.rho / slow.rho - 1])
        assert not (errors > allowed_error(fluid, slow, tuple(call)[:2])).any(), list(call)


@pytest.mark.parametrize("name", [*FLUIDS, "Propyne"])
@np.errstate(all="ignore")  # as in a flash
def test_the_bounds_on_h_and_s_hold_every_state(name):
    model = find(name)
    truth, reach = crowded_states(model, 3000, 3), EnthalpyBounds(model.surface, False)
    assert reach(truth.h, truth.s).all()
    assert not reach(truth.h + 2 * np.ptp(truth.h), truth.s).any()
    assert not reach(truth.h - 2 * np.ptp(truth.h), truth.s).any()


def test_h_and_s_that_no_state_has():
    fluid = find("R134a").fluid
    cold = fluid.state(T=150.0, q=0.5, extrapolate=True)
    found = fluid.state(h=[cold.h, -1e5, 2e4], s=[cold.s, 150.0, -1e3], extrapolate=True)
    assert found.status.tolist() == ["extrapolated", "no-solution", "no-solution"]
    assert found.T[0] == approx(150.0, rel=1e-10)
