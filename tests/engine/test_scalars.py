"""A call with floats gives what the same call with arrays gives."""

import pickle

import numpy as np
import pytest
from pytest import approx

import eosctl
from benchmarks.sweep import allowed_error, crowded_states
from eosctl.engine.flash.scalar import ordinary_state
from eosctl.library.catalog import find

PAIRS = [("T", "p"), ("T", "rho"), ("T", "q"), ("p", "q"), ("p", "h"), ("p", "s"), ("p", "u")]


def on_floats(fluid, inputs):
    """The rows that the float path takes on, and their states."""
    rows = np.array(list(inputs.values())).T.tolist()
    found = [ordinary_state(fluid._surface, dict(zip(inputs, row, strict=True))) for row in rows]
    return [k for k, at in enumerate(found) if at], [at for at in found if at]


@pytest.mark.parametrize("name", ["R1243zf", "R134a", "Water", "Helium", "CO2", "Methanol", "R125", "Propane"])
@pytest.mark.parametrize("pair", PAIRS, ids=",".join)
def test_floats_and_arrays_agree(name, pair):
    """The states crowd toward every edge, and half of the inputs are shuffled, so that many have no state."""
    model, rng = find(name), np.random.default_rng(1)
    fluid, truth = model.fluid, crowded_states(model, 150, 4)
    x, y = (getattr(truth, key) for key in pair)
    inputs = dict(zip(pair, (np.tile(x, 2), np.append(y, rng.permutation(y))), strict=True))
    rows, found = on_floats(fluid, inputs)
    assert len(rows) > 10
    arrays = fluid.state(**{key: values[rows] for key, values in inputs.items()})
    floats = type(found[0])(*np.concatenate(found, axis=1))
    assert (arrays.status == "ok").all()
    errors = np.abs([floats.T / arrays.T - 1, floats.rho / arrays.rho - 1])
    assert (errors <= allowed_error(fluid, arrays, pair)).all()
    # The other fields are the same formulas of T and rho, whose error the stiffness may magnify.
    scale = fluid.R * arrays.T
    for field, mine, theirs in zip(floats._fields, floats, arrays._at, strict=True):
        floor = {"p": scale * arrays.rho, "h": scale}.get(field, 1.0)
        assert (np.isnan(mine) == np.isnan(theirs)).all(), field
        assert not (np.abs(mine - theirs) > 1e-8 * (np.abs(theirs) + floor)).any(), field


@pytest.mark.parametrize("pair", [("T", "p"), ("T", "rho"), ("p", "h"), ("p", "s")], ids=",".join)
def test_ordinary_states_stay_on_floats(pair):
    fluid, rng = eosctl.load("R134a"), np.random.default_rng(2)
    state = fluid.state(T=rng.uniform(220, 440, 200), p=10 ** rng.uniform(4, 7, 200))
    assert len(on_floats(fluid, {key: getattr(state, key) for key in pair})[0]) > 190


def test_the_rest_is_left_to_arrays():
    fluid = eosctl.load("R134a")
    T_c, p_c, rho_c = fluid.critical
    for given in (
        {"T": 300.0, "p": fluid.state(T=300.0, q=0).p},
        {"T": T_c, "rho": rho_c},
        {"p": p_c, "q": 0.5},
        {"T": 500.0, "p": 1e5},
        {"T": 300.0, "p": 0.0},
        {"T": 300.0, "q": 1.5},
        *({"T": 300.0, "p": bad} for bad in (-1.0, np.nan, np.inf, 1e308, 10**400, "1e5", [1e5])),
        *({"p": 1e5, "h": bad} for bad in (np.nan, -np.inf, 1e300)),
    ):
        assert ordinary_state(fluid._surface, given) is None, given
    assert ordinary_state(eosctl.load("R454B")._surface, {"T": 300.0, "p": 1e5}) is None


def test_kinds_of_scalar_and_a_pickled_fluid():
    fluid = eosctl.load("R134a")
    expected = fluid.state(T=[300.0], p=[1e5]).w[0]
    for T in (300, 300.0, np.float64(300), np.float32(300), np.array(300.0)):
        w = fluid.state(T=T, p=100_000).w
        assert type(w) is float and w == approx(expected, rel=1e-13)  # rounding alone
    assert pickle.loads(pickle.dumps(fluid)).state(T=300, p=1e5).w == approx(expected, rel=1e-13)
    assert fluid.with_reference("ASHRAE").state(T=233.15, q=0).h == approx(0, abs=1e-7)
