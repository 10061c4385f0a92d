"""A call with floats gives what the same call with arrays gives."""

import pickle
from functools import cache

import numpy as np
import pytest
from judges.sweep import allowed_error, crowded_states
from pytest import approx

import eosctl
from eosctl.engine.density import density
from eosctl.engine.flash.scalar import ordinary_state
from eosctl.engine.variables import homogeneous
from eosctl.substances.catalog import find

PAIRS = [("T", "p"), ("T", "rho"), ("T", "q"), ("p", "q"), ("p", "h"), ("p", "s"), ("p", "u"), ("h", "s")]
BLEND_PAIRS = [("T", "p"), ("p", "h"), ("p", "s"), ("p", "u")]


def on_floats(fluid, inputs):
    """The rows that the float path takes on, and their states."""
    rows = np.array(list(inputs.values())).T.tolist()
    found = [ordinary_state(fluid._surface, dict(zip(inputs, row, strict=True))) for row in rows]
    return [k for k, at in enumerate(found) if at], [at for at in found if at]


def assert_same(fluid, floats, arrays, allowed):
    assert (arrays.status == "ok").all()
    errors = np.abs([floats.T / arrays.T - 1, floats.rho / arrays.rho - 1])
    assert (errors <= allowed).all()
    # The other fields are the same formulas of T and rho, whose error the stiffness may magnify.
    scale = fluid.R * arrays.T
    for field, mine, theirs in zip(floats._fields, floats, arrays._at, strict=True):
        floor = {"p": scale * arrays.rho, "h": scale}.get(field, 1.0)
        assert (np.isnan(mine) == np.isnan(theirs)).all(), field
        assert not (np.abs(mine - theirs) > 1e-8 * (np.abs(theirs) + floor)).any(), field


def both_ways(fluid, truth, pair):
    """The states that the float path takes on, both ways. Half the inputs are shuffled, and many have no state."""
    x, y = (getattr(truth, key) for key in pair)
    inputs = dict(zip(pair, (np.tile(x, 2), np.append(y, np.random.default_rng(1).permutation(y))), strict=True))
    rows, found = on_floats(fluid, inputs)
    assert len(rows) > 10
    arrays = fluid.state(**{key: values[rows] for key, values in inputs.items()})
    return type(found[0])(*np.concatenate(found, axis=1)), arrays


@pytest.mark.parametrize("name", ["R1243zf", "R134a", "Water", "Helium", "CO2", "Methanol", "R125", "R152a"])
@pytest.mark.parametrize("pair", PAIRS, ids=",".join)
def test_floats_and_arrays_agree(name, pair):
    """The states crowd toward every edge."""
    model = find(name)
    floats, arrays = both_ways(model.fluid, crowded_states(model, 150, 4), pair)
    assert_same(model.fluid, floats, arrays, allowed_error(model.fluid, arrays, pair))


@cache
def beside_envelope(name):
    """States on both sides of the bubble and dew curves, a third of them near the top, and others anywhere."""
    fluid, rng = eosctl.load(name), np.random.default_rng(3)
    limits, top = fluid._surface.limits, fluid.cricondentherm.T
    T = np.append(rng.uniform(limits.T_min, top, 120), top * (1 - 10 ** rng.uniform(-4, -1, 60)))
    p = fluid.state(T=T, q=rng.integers(2, size=T.size)).p
    p = p * (1 + rng.choice([-1, 1], T.size) * 10 ** rng.uniform(-4, -0.3, T.size))
    T, p = np.append(T, rng.uniform(0.9 * limits.T_min, 1.2 * top, 60)), np.append(p, 10 ** rng.uniform(2, 8, 60))
    return fluid.state(T=T[p > 0], p=p[p > 0], extrapolate=True)


@pytest.mark.parametrize("name", ["R454B", "R410A", "R407C", "R508B"])
@pytest.mark.parametrize("pair", BLEND_PAIRS, ids=",".join)
def test_a_blends_floats_and_arrays_agree(name, pair):
    fluid = eosctl.load(name)
    floats, arrays = both_ways(fluid, beside_envelope(name), pair)
    assert_same(fluid, floats, arrays, 1e-10)  # what a solver may leave


@pytest.mark.parametrize("name", ["R431A", "R508A"])
def test_a_second_liquid_is_left_to_arrays(name):
    fluid, rng = eosctl.load(name), np.random.default_rng(5)
    T, p = rng.uniform(fluid._surface.limits.T_min, fluid.critical.T, 200), 10 ** rng.uniform(5, 7.3, 200)
    assert (fluid.state(T=T, p=p).status == "second-phase").sum() > 5
    # The homogeneous liquid's own h, which is where Newton's method would end.
    surface = fluid._surface
    with np.errstate(all="ignore"):
        truth = homogeneous(surface.equation, T, density(surface, T, p)[0])._replace(p=p)
    for pair in BLEND_PAIRS[:2]:
        assert_same(fluid, *both_ways(fluid, truth, pair), 1e-10)


@pytest.mark.parametrize("name", ["R134a", "Water", "Helium"])
def test_large_and_small_arrays_agree(name):
    """Only a large one takes its densities from expansions."""
    fluid, rng = eosctl.load(name), np.random.default_rng(6)
    limits, crowded = fluid._surface.limits, crowded_states(find(name), 2000, 6)
    T = np.append(crowded.T, np.exp(rng.uniform(*np.log([0.9 * limits.T_min, 1.1 * limits.T_max]), 8000)))
    p = np.append(crowded.p, 2 * limits.p_max * 10 ** rng.uniform(-8, 0, 8000))
    p[-3:] = 0.0, np.nan, 1e300
    small, large = fluid.state(T=T, p=p), fluid.state(T=np.tile(T, 6), p=np.tile(p, 6))
    assert (large.status[: T.size] == small.status).all()
    assert (large.rho[: T.size] != small.rho).mean() > 0.3
    # The expansions' own accuracy, and on a flat isotherm the rounding of p.
    allowed = small.rho * (2e-12 + 1e-13 / np.abs(small._at.stiffness))
    assert not (np.abs(large.rho[: T.size] - small.rho) > allowed).any()


@pytest.mark.parametrize(
    ("name", "pair"),
    [("R134a", pair) for pair in PAIRS if "q" not in pair] + [("R454B", pair) for pair in BLEND_PAIRS],
    ids=str,
)
def test_ordinary_states_stay_on_floats(name, pair):
    fluid, rng = eosctl.load(name), np.random.default_rng(2)
    state = fluid.state(T=rng.uniform(220, 430, 200), p=10 ** rng.uniform(4, 7, 200))
    assert len(on_floats(fluid, {key: getattr(state, key) for key in pair})[0]) > 190


def test_wet_h_and_s_stay_on_floats():
    fluid, rng = eosctl.load("R134a"), np.random.default_rng(2)
    state = fluid.state(T=rng.uniform(180, 370, 200), q=rng.uniform(size=200))
    assert len(on_floats(fluid, {"h": state.h, "s": state.s})[0]) > 190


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
        *({"h": bad, "s": 200.0} for bad in (np.nan, -np.inf, 1e300)),
        *({"h": 4e4, "s": bad} for bad in (np.nan, -np.inf, 1e300)),
    ):
        assert ordinary_state(fluid._surface, given) is None, given
    blend = eosctl.load("R454B")
    wet = blend.state(T=300.0, q=0.5)
    for given in ({"T": 300.0, "p": wet.p}, {"p": wet.p, "h": wet.h}, {"T": 300.0, "q": 0.5}, {"p": np.nan, "h": 0.0}):
        assert ordinary_state(blend._surface, given) is None, given


def test_kinds_of_scalar_and_a_pickled_fluid():
    fluid = eosctl.load("R134a")
    expected = fluid.state(T=[300.0], p=[1e5]).w[0]
    for T in (300, 300.0, np.float64(300), np.float32(300), np.array(300.0)):
        w = fluid.state(T=T, p=100_000).w
        assert type(w) is float and w == approx(expected, rel=1e-13)  # rounding alone
    assert pickle.loads(pickle.dumps(fluid)).state(T=300, p=1e5).w == approx(expected, rel=1e-13)
    assert fluid.with_reference("ASHRAE").state(T=233.15, q=0).h == approx(0, abs=1e-7)
