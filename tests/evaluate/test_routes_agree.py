"""Every way to ask for a state gives the same values, phase and status: `state`, `batch`, Python and `verify`."""

import numpy as np
import pytest
from conftest import write
from pytest import approx

import eosctl
from eosctl.substances.catalog import find

# In Python's units, so that no conversion stands between the routes.
UNITS = {"T": "K", "p": "Pa", "rho": "mol/m3", "h": "J/mol", "s": "J/(mol K)", "cp": "J/(mol K)", "w": "m/s", "q": ""}
HEADERS = {name: f"{name} [{unit}]" if unit else name for name, unit in UNITS.items()}
PROPS = ",".join([*HEADERS.values(), "phase", "status"])
PAIRS = [("T", "p"), ("T", "rho"), ("p", "h"), ("p", "s"), ("T", "q"), ("p", "q")]
MIXTURES = [
    "R32/R1234yf",
    "R32/R125/R134a",
    "Methane/Ethane",
    "Nitrogen/Oxygen",
    "Propane/IsoButane",
    "Methane/Propane",
]
# The flashes are held to 1e-8 (docs/accuracy.md). A thousandth from the critical point, cp magnifies that 1,000 times.
FLASH, CP = 1e-8, 1e-5
COUNT = 8


def random_inputs(rng, fluid, critical):
    """Half of them within 3 % of the critical point, three in two phases, and one of those impossible."""
    near = np.arange(COUNT) < COUNT // 2
    distance = rng.choice([-1, 1], (2, COUNT)) * 10 ** rng.uniform(-3, -1.5, (2, COUNT))
    T = critical.T * np.where(near, 1 + distance[0], rng.uniform(0.7, 1.15, COUNT))
    p = critical.p * np.where(near, 1 + 3 * distance[1], 10 ** rng.uniform(-1.5, 0.3, COUNT))
    state, pair = fluid.state(T=T, p=p, extrapolate=True), PAIRS[rng.integers(len(PAIRS))]
    wet = fluid.state(T=critical.T * rng.uniform(0.75, 0.95, COUNT), q=rng.uniform(0, 1, COUNT))
    chosen = (np.arange(COUNT) >= COUNT - 3) | ("q" in pair) | np.isnan(state.T)
    inputs = {name: np.where(chosen, getattr(wet, name), getattr(state, name)) for name in pair}
    inputs[pair[0]][-1] *= 1e-2 if pair[0] == "T" else 1e6 if "q" in pair else -1
    return {name: np.nan_to_num(values, nan=1.0) for name, values in inputs.items()}


def of_python(state):
    return {name: getattr(state, name) for name in (*UNITS, "phase", "status")}


def one_by_one(fluid, inputs):
    found = {name: [] for name in (*UNITS, "phase", "status")}
    for values in zip(*inputs.values(), strict=True):
        try:
            state = fluid.state(**dict(zip(inputs, map(float, values), strict=True)))
            row = {name: getattr(state, name) for name in found}
        except eosctl.StateError as error:
            row = dict.fromkeys(UNITS, np.nan) | {"phase": "", "status": error.status}
        for name, value in row.items():
            found[name].append(value)
    return found


def of_rows(rows):
    numbers = {name: [float(row[header] or "nan") for row in rows] for name, header in HEADERS.items()}
    return numbers | {name: [row[name] for row in rows] for name in ("phase", "status")}


def by_state(cli, name, inputs, fractions=()):
    """A grid has every combination, so each point is asked for beside a copy of itself."""
    rows = []
    for values in zip(*inputs.values(), strict=True):
        keys = [f"{key}={float(value)!r}{UNITS[key]}" for key, value in zip(inputs, values, strict=True)]
        rows.append(cli("state -f csv", name, *keys, keys[0], *fractions, "--props", PROPS).rows[0])
    return of_rows(rows)


def by_batch(cli, name, inputs, more=None):
    """`verify --strict` must pass on its output too."""
    columns = {HEADERS[key]: values.tolist() for key, values in inputs.items()} | (more or {})
    lines = [",".join(columns), *(",".join(map(str, row)) for row in zip(*columns.values(), strict=True))]
    fluid = [name] if name else ["--fluid-column", "fluid"]
    result = cli("batch", *fluid, write("in.csv", "\n".join(lines)), "--props", PROPS)
    verified = cli("verify --strict", *fluid, "--table", write("out.csv", result.out))
    assert verified.code == 0, verified.out + verified.err
    return of_rows(result.rows)


def assert_agree(routes, inputs):
    wanted = routes.pop("python")
    solved = np.isin(wanted["status"], ["ok", "extrapolated"])
    assert 2 < solved.sum() < COUNT
    for route, found in routes.items():
        assert (list(found["status"]), list(found["phase"])) == (list(wanted["status"]), list(wanted["phase"])), route
        for name in UNITS:
            scale = {"h": 8 * wanted["T"][solved].max(), "s": 8, "q": 1}.get(name, 0)  # they pass through zero
            own = approx(wanted[name][solved], rel=CP if name == "cp" else FLASH, abs=FLASH * scale, nan_ok=True)
            assert np.array(found[name])[solved] == own, (route, name, inputs)


@pytest.mark.parametrize("seed", range(12))
def test_pure_fluids(cli, seed):
    rng = np.random.default_rng(seed)
    fluid = eosctl.load(name := str(rng.choice(eosctl.fluids())))
    inputs = random_inputs(rng, fluid, fluid.critical)
    routes = {
        "python": of_python(fluid.state(**inputs)),
        "scalars": one_by_one(fluid, inputs),
        "state": by_state(cli, name, inputs),
        "batch": by_batch(cli, name, inputs),
        "fluid column": by_batch(cli, "", inputs, {"fluid": [name] * COUNT}),
    }
    assert_agree(routes, inputs)


@pytest.mark.parametrize("seed", range(12))
def test_mixtures(cli, seed):
    rng = np.random.default_rng(seed)
    parts = MIXTURES[seed % len(MIXTURES)]
    shares = np.diff(np.sort(rng.choice(np.arange(5, 100, 5), parts.count("/"), replace=False)), prepend=0, append=100)
    typed, z = (
        f"{parts}={'/'.join(map(str, shares))}mol",
        dict(zip(parts.split("/"), (shares / 100).tolist(), strict=True)),
    )
    fluid = eosctl.load(typed)
    inputs = random_inputs(rng, fluid, find(typed).surface.pseudocritical)
    routes = {
        "python": of_python(fluid.state(**inputs)),
        "scalars": one_by_one(fluid, inputs),
        "python with z": of_python(eosctl.load(parts).state(**inputs, z=z)),
        "state": by_state(cli, typed, inputs),
        "state with z": by_state(cli, parts, inputs, [f"z_{name}={share}" for name, share in z.items()]),
        "batch": by_batch(cli, typed, inputs),
        "by row": by_batch(cli, "auto", inputs, {f"z_{name}": [share] * COUNT for name, share in z.items()}),
    }
    assert_agree(routes, inputs)
