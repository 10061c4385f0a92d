"""Viscosity, conductivity and surface tension: check values, CoolProp, the whole range, and hostile files."""

import csv
import json
import pickle
import tomllib
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from copy import deepcopy
from decimal import Decimal
from functools import cache
from pathlib import Path

import CoolProp.CoolProp as CP
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from eosctl.engine.transport.conditions import Conditions
from eosctl.engine.transport.conformal import conformal_state
from eosctl.engine.variables import Variables, homogeneous, reduced
from eosctl.errors import FluidError
from eosctl.substances.catalog import find, fluids
from eosctl.substances.fluid_file.schema import changed
from eosctl.substances.fluid_file.toml_writer import write_toml
from eosctl.substances.fluid_file.transport import PROPERTIES, build_transport, transport_sources, validate_transport
from eosctl.substances.formats.coolprop import read_coolprop
from eosctl.substances.pure.model import Model

FLUIDS = fluids()
UNITS = {"viscosity": 1e-6, "conductivity": 1e-3, "surface_tension": 1e-3}


@cache
def table_of(fluid):
    return find(fluid).transport_table


@cache
def model_of(fluid):
    if fluid != "Air":
        return find(fluid)
    # Air's check values belong to its equation as one fluid. The term left out adds nothing to cv below 1,000 K.
    data = json.loads(CP.get_fluid_param_string("Air", "JSON"))[0]
    equation = data["EOS"][0]
    equation |= {"pseudo_pure": False, "alpha0": [t for t in equation["alpha0"] if "Generalized" not in t["type"]]}
    document = read_coolprop(json.dumps(data), None, print)
    return Model(document, *next(iter(document["models"].items())))


def reference(fluid):
    return model_of(fluid).surface, table_of(fluid)


@cache
def transport(fluid):
    return build_transport(table_of(fluid), model_of(fluid).surface, reference)


def at_density(fluid, T, rho):
    return homogeneous(model_of(fluid).equation, *np.array(np.broadcast_arrays(np.atleast_1d(T), rho), float))


def at_state(fluid, **inputs):
    state = model_of(fluid).fluid.state(**{k: np.atleast_1d(v) for k, v in inputs.items()}, extrapolate=True)
    return at_density(fluid, state.T, state.rho)


def test_every_transport_table_is_valid():
    for fluid in [*FLUIDS, "Air"]:
        validate_transport(table_of(fluid))


def both(fluid, at):
    return transport(fluid).viscosity(at), transport(fluid).conductivity(at)


def test_counts():
    counts = [sum(name in table_of(fluid) for fluid in FLUIDS) for name in PROPERTIES]
    assert counts[0] >= 120 and counts[1] >= 115 and counts[2] >= 120
    for fluid in ("R1243zf", "R245fa", "R227ea", "R1224yd(Z)"):
        assert all(getattr(transport(fluid), name) for name in PROPERTIES)


# test_check_values.py holds the tables that are not met to their misses. Air's are met here, on the paper's equation.
CHECKS = [
    pytest.param(fluid, name, check, id=f"{fluid}-{name}")
    for fluid in [*FLUIDS, "Air"]
    for name, source in transport_sources(table_of(fluid)).items()
    for check in source.checks
    if fluid == "Air" or not check.not_met
]


@pytest.mark.parametrize(("fluid", "name", "check"), CHECKS)
def test_check_values(fluid, name, check):
    model = getattr(transport(fluid), name)
    header, *rows = (line.split(", ") for line in check.table.splitlines())
    T, x, expected = np.array(rows, float).T
    if name == "surface_tension":
        found = model.at(T)
    elif header[1].startswith("rho"):
        found = model(at_density(fluid, T, x * (1e3 if "mol" in header[1] else 1 / model.equation.M)))
    else:
        found = model(at_state(fluid, T=T, **({"q": x} if header[1] == "q" else {"p": x * 1e6})))
    half_digit = [0.5 * 10.0 ** Decimal(row[2]).as_tuple().exponent for row in rows]
    tolerance = 1e-5 if fluid == "Air" else check.relative_tolerance  # Boltzmann's constant has changed by 7e-6
    assert (np.abs(found / UNITS[name] - expected) <= half_digit + tolerance * expected).all(), found


# The thermo package's fits to REFPROP 10, which follow it to some tenths of a per cent, and have three digits here.
@pytest.mark.parametrize(
    ("fluid", "name", "inputs", "expected"),
    [
        ("R115", "viscosity", {"T": 211.86, "q": 0}, 563),
        ("R115", "conductivity", {"T": 211.86, "q": 0}, 78.8),
        ("R116", "conductivity", {"T": 234.42, "q": 0}, 60.4),
        ("n-Pentane", "viscosity", {"T": 151.85, "q": 0}, 2490),
        ("R143a", "conductivity", {"T": 400, "p": 101325}, 23.5),
        ("R143a", "conductivity", {"T": 640.23, "p": 101325}, 46.0),
        ("R32", "conductivity", {"T": 271.18, "q": 0}, 147),
    ],
)
def test_against_refprop(fluid, name, inputs, expected):
    own, at = getattr(transport(fluid), name), at_state(fluid, **inputs)
    assert not own.outside(at.T, at.p)
    assert own(at)[0] / UNITS[name] == pytest.approx(expected, rel=0.01)


def test_the_second_term_of_the_surface_tension_of_r1234zee_is_negative():
    own, x = transport("R1234ze(E)").surface_tension, 1 - 253.15 / 382.51
    assert own.at(np.array([253.15]))[0] == pytest.approx(0.06158 * x**1.281 - 0.8247 * x**6.505)  # NIST's fluid file
    assert list(own.outside(np.array([252.0, 253.15]))) == [True, False]


@pytest.mark.parametrize(
    ("fluid", "name", "T", "p"),
    [
        ("n-Dodecane", "viscosity", 290.56, 315e6),  # beside its pole
        ("Hydrogen", "viscosity", 300, 2000e6),  # 100,000 times that of water
        ("R116", "conductivity", 200, 101325),  # a third above REFPROP
        ("R32", "viscosity", 141.73, 101325),  # a quarter below it
    ],
)
def test_where_a_model_is_wrong_it_is_out_of_range(fluid, name, T, p):
    assert getattr(transport(fluid), name).outside(np.array([T]), np.array([p]))


with (Path(__file__).parents[1] / "data" / "transport-liquids.csv").open(encoding="utf-8") as file:
    LIQUIDS = list(csv.DictReader(file))
# REFPROP 10 has other coefficients for these, or had another equation of state.
NOT_AS_REFPROP = "D5 Propylene R1123 R116 R12 R1224yd(Z) R227ea RC318"


@pytest.mark.parametrize("row", LIQUIDS, ids=lambda row: f"{row['fluid']}-{row['property']}")
def test_corresponding_states_have_the_right_reference_fluid(row):
    """Propane in place of R134a, or the reverse, is worth 9 % or more, and nitrogen in place of either at least 1 %."""
    own, at = getattr(transport(row["fluid"]), row["property"]), at_state(row["fluid"], T=float(row["T"]), q=0)
    tolerance = 0.05 if row["fluid"] in NOT_AS_REFPROP.split() else 0.01
    assert own(at)[0] == pytest.approx(float(row["value"]), rel=tolerance)


def test_entropy_scaling_meets_the_one_check_value_of_its_paper():
    """Martinek et al. (2025) for R11, as EntropyScaling.jl transcribes it. It holds the formula, with R11's numbers."""
    constants = {"M": 137.368, "xi": 1.0, "n": [0.424119, -0.188906, 0.04421]}
    constants["m"] = [1.037589e-6, 2.089706e-8, 5.686112e-11, -8.946433e-14, 4.415465e-17]
    spec = table_of("R21")["viscosity"]
    table = {"viscosity": spec | {"constants": spec["constants"] | constants}}
    viscosity = build_transport(table, model_of("R11").surface, reference).viscosity
    # That package holds itself to the same tolerance.
    assert viscosity(at_state("R11", T=209.08, p=932))[0] == pytest.approx(1388.935e-6, rel=1e-4)


# docs/transport.md gives the reason for each of these. Where a model is CoolProp's but for a detail, a bound is kept.
OTHER_MODEL = {
    "viscosity": "Cyclopentane Isopentane R11 R1233zd(E) R124 R14 R143a R152a R218 R22 R236ea R236fa",
    "conductivity": "Cyclopentane Isopentane n-Pentane R11 R1233zd(E) R124 R13 R14 R142b R152a R218 R22 R236ea "
    "R236fa RC318",
    "surface_tension": "R1234ze(E) Water",
}
OTHER_DETAIL = {"Ethane": 1e-4, "Helium": 1e-3, "Methane": 1e-4, "R123": 1e-5, "R245fa": 1e-4}
OTHER_DETAIL |= {"R141b": 5e-3, "R227ea": 5e-3}
# A reducing density or a molar mass differs by up to 2e-5, and conductivity rises with about its fourth power.
OTHER_DETAIL |= dict.fromkeys(("n-Decane", "n-Nonane", "Novec649", "Toluene"), 1e-4)


@pytest.mark.parametrize("fluid", FLUIDS)
def test_against_coolprop(fluid):
    model, rng, sources = model_of(fluid), np.random.default_rng(0), transport_sources(table_of(fluid))
    names = [name for name, source in sources.items() if source.transcription.startswith("CoolProp")]
    if not (names := [name for name in names if fluid not in OTHER_MODEL[name].split()]):
        pytest.skip(f"CoolProp has none of the transport models of {fluid}")
    limits, critical = model.surface.limits, model.fluid.critical
    other = CP.AbstractState("HEOS", model.identity.cas)
    T = rng.uniform(limits.T_min, min(limits.T_max, 2 * critical.T), 100)
    at = at_state(fluid, T=T, p=limits.p_max * 10 ** rng.uniform(-4, 0, T.size))
    for name in names:
        own, expected = getattr(transport(fluid), name), []
        if name == "surface_tension":
            T = rng.uniform(max(other.Tmin(), own.range.T_min), min(other.T_critical(), own.range.T_max), 10)
            expected = CP.PropsSI("I", "T", T, "Q", 0, model.identity.cas)
            np.testing.assert_allclose(own.at(T), expected, rtol=1e-6)
            continue
        kept = (at.p < model.surface.p_ceiling(at.T)) & ~own.outside(at.T, at.p)
        if any(source.reference for source in sources.values()):  # in the gas the conformal states differ
            kept &= at.rho > critical.rho
        if fluid == "Helium":  # its two formulas are blended
            kept &= np.abs(at.T - 105) > 5
        states = at.take(kept.nonzero()[0])
        for point in zip(states.rho, states.T, strict=True):
            other.update(CP.DmolarT_INPUTS, *point)
            expected.append(getattr(other, name)())
        assert len(expected) >= 10
        tolerance = OTHER_DETAIL.get(fluid, 1e-6) if name == "conductivity" else 1e-6
        np.testing.assert_allclose(own(states), expected, rtol=tolerance, err_msg=name)


STEP = 1e-4  # the smallest that counts: a hundredth of the uncertainty of the best correlations


def paths(fluid, own):
    """Chains of (T, rho) that stay in one phase and in the model's range: isotherms, and two paths across them."""
    limits, T_c = model_of(fluid).surface.limits, model_of(fluid).fluid.critical.T
    low, high = max(limits.T_min, own.range.T_min), min(limits.T_max, own.range.T_max)
    cold, hot = np.linspace(low, min(0.995 * T_c, high), 6), np.geomspace(1.005 * T_c, high, 4 * (high > 1.005 * T_c))
    top, p_max = np.r_[cold, hot], min(limits.p_max, own.range.p_max)
    densest = at_state(fluid, T=top, p=np.minimum(p_max, model_of(fluid).surface.p_ceiling(top))).rho
    vapor, liquid = (at_state(fluid, T=cold, q=q).rho for q in (1, 0))
    first, last = np.r_[0 * cold, liquid, 0 * hot], np.r_[vapor, np.fmax(densest, np.r_[liquid, 0 * hot])]
    across = np.geomspace(low, high, 40)
    T = np.vstack([np.r_[cold, top][:, None] + 0 * across, across, np.linspace(low, cold[-1], 40)])
    rho = np.vstack([np.linspace(first, last, 40, axis=1), 0 * across, at_state(fluid, T=T[-1], q=0).rho])
    inside = ~own.outside(T.ravel(), at_density(fluid, T.ravel(), rho.ravel()).p).reshape(T.shape)
    links = inside[:, 1:] & inside[:, :-1]
    points = np.array([T, rho])
    return points[:, :, :-1][:, links], points[:, :, 1:][:, links]


@pytest.mark.parametrize("fluid", FLUIDS)
def test_finite_positive_and_continuous_over_the_whole_range(fluid):
    if not table_of(fluid):
        with pytest.raises(FluidError, match="has no model of viscosity"):
            _ = model_of(fluid).fluid.state(T=model_of(fluid).fluid.critical.T, p=1e4).viscosity
    for own in filter(None, transport(fluid)[:2]):

        def ln(points, own=own):
            values = own(at_density(fluid, *points))
            assert (values > 0).all(), (type(own), points[:, ~(values > 0)])
            return np.log(values)

        a, b = paths(fluid, own)
        T, ln_a, ln_b = np.unique(a[0]), ln(a), ln(b)
        for _ in range(30):  # keep the half with the larger change, where any step must be
            middle = (a + b) / 2
            ln_middle = ln(middle)
            left = np.abs(ln_middle - ln_a) > np.abs(ln_b - ln_middle)
            a, ln_a = np.where(left, a, middle), np.where(left, ln_a, ln_middle)
            b, ln_b = np.where(left, middle, b), np.where(left, ln_middle, ln_b)
            if (unsettled := np.abs(ln_b - ln_a) > STEP).any():
                a, b, ln_a, ln_b = (x[..., unsettled] for x in (a, b, ln_a, ln_b))
            else:
                break
        else:
            pytest.fail(f"{type(own).__name__} has a step at T, rho = {a[:, 0]}")
        assert (np.diff(own.dilute(T)) > 0).all()
        # Two empirical critical peaks outlast zero density: 4.87 exp(-7.09) and 25 / cosh(7.51) mW/(m K).
        tolerance = {"R123": 3e-4, "R23": 2.1e-3}.get(fluid, 1e-6)
        np.testing.assert_allclose(own(at_density(fluid, T, 1e-12)), own.dilute(T), rtol=tolerance)
    if sigma := transport(fluid).surface_tension:
        T = np.linspace(max(model_of(fluid).surface.limits.T_min, sigma.range.T_min), sigma.range.T_max, 3000)
        assert (np.diff(sigma.at(T)) < 0).all() and sigma.at(T)[-1] >= 0
        assert sigma.at(np.array([sigma.T_c + 0.1])) == 0 and sigma.outside(np.array([sigma.T_c + 0.1]), 0.0)


# Within 3 % in density of a pole, the 0.1 % to which a density is known is worth more than a viscosity's own 3 %.
CLEARANCE = 1.03
# In a liquid, ln viscosity against pressure is concave or nearly straight. A slope that has grown by half is a runaway,
# if viscosity rises faster than the 10th power of density: that spares water, whose slope starts near zero.
RUNAWAY, STEEP = 1.5, 10
EQUATIONS = [
    f"{fluid}:{name}"
    for fluid in FLUIDS
    for name in model_of(fluid).identity.models
    if "viscosity" in table_of(fluid) and not name.startswith("benedetto")  # those are for the vapour alone
]


def dense_isotherms(label, own):
    """T and rho, one row an isotherm, from the saturated liquid or 1.8 rho_c to the range's edge."""
    surface, critical, span = model_of(label).surface, model_of(label).fluid.critical, own.range
    low, high = max(surface.limits.T_min, span.T_min), min(surface.limits.T_max, span.T_max)
    nodes, pressures = np.array(span.ceiling or [(0, np.inf)]).T
    T = np.r_[np.geomspace(low, high, 40), nodes, nodes[0] - 0.01, nodes[-1] + 0.01, (nodes[1:] + nodes[:-1]) / 2]
    T = T[(low <= T) & (high >= T)]
    top = np.minimum(surface.p_ceiling(T), min(surface.limits.p_max, span.p_max))
    last = at_state(label, T=T, p=np.minimum(top, np.interp(T, nodes, pressures, left=np.inf, right=np.inf))).rho
    first = np.maximum(at_state(label, T=np.minimum(T, 0.999 * critical.T), q=0).rho, 1.8 * critical.rho)
    kept = last > first * 1.0001
    rho = np.geomspace(first[kept], last[kept], 20, axis=1)
    return T[kept, None] + 0 * rho, rho


def beside_a_pole(label, own, viscous):
    """The T and rho at which a model has no value, or is not clear of a pole or a maximum, or runs away."""
    T, rho = dense_isotherms(label, own)
    assert T.size
    at, denser = (at_density(label, T.ravel(), factor * rho.ravel()) for factor in (1, CLEARANCE))
    with np.errstate(all="ignore"):
        ln, ln_denser = (np.log(own.background(Conditions(own.equation, x))).reshape(T.shape) for x in (at, denser))
    anomalous = viscous and "Water" in label  # cold water grows thinner under pressure
    faulty = np.isnan(own(at).reshape(T.shape) + ln_denser) | ((ln_denser <= ln) & (not anomalous))
    if viscous:
        slope = np.diff(ln) / np.diff(at.p.reshape(T.shape))
        steep = np.diff(ln) > STEEP * np.diff(np.log(rho))
        faulty[:, 1:] |= steep & (slope > RUNAWAY * np.minimum.accumulate(slope, axis=1))
    return list(zip(T[faulty], rho[faulty], strict=True))


@pytest.mark.parametrize("label", EQUATIONS)
def test_no_value_in_range_is_beside_a_pole(label):
    for own in filter(None, transport(label)[:2]):
        assert not beside_a_pole(label, own, own is transport(label).viscosity), type(own)


@pytest.mark.parametrize(
    ("fluid", "span"),
    [
        ("n-Dodecane", {"ceiling": [{"T": 263, "p": 120}, {"T": 286, "p": 190}]}),  # a pole of its own
        ("R115", {}),  # that of its reference fluid
        ("Hydrogen", {}),  # none, but an exponential of the density's square
    ],
)
def test_that_scan_finds_a_range_that_is_too_wide(fluid, span):
    table = changed(table_of(fluid), {"viscosity.range": span})
    assert beside_a_pole(fluid, build_transport(table, model_of(fluid).surface, reference).viscosity, True)


def test_r236ea_where_the_conformal_state_has_no_solution():
    own, at = transport("R236ea").conductivity, at_state("R236ea", T=376.1, p=272094.8)
    # At 2 % of the critical density a gas conducts a few per cent better than at none.
    assert 1 < own(at)[0] / own.dilute(at.T)[0] < 1.05


def test_the_conformal_state_of_a_scaled_fluid_is_the_scaling():
    surface = model_of("R134a").surface
    T0, rho0 = np.array([200.0, 300, 380, 450, np.nan]), np.array([15e3, 12e3, 6e3, 8e3, 8e3])
    alpha, A01 = surface.equation.residual(*reduced(surface.equation, T0, rho0), ((0, 0), (0, 1)))
    found = conformal_state(alpha, 1 + A01, surface, 1.3 * T0, rho0 / 0.6, 1.2, 0.65)
    np.testing.assert_allclose(found, [T0, rho0 + 0 * T0, 1.3 + 0 * T0, 0.6 + 0 * T0], rtol=1e-8)


@pytest.mark.parametrize("fluid", ["Water", "R227ea", "Krypton", "Methane"])
def test_unknown_and_two_phase_states_give_nan(fluid):
    own, T = transport(fluid), np.array([0.8 * model_of(fluid).fluid.critical.T])
    wet = model_of(fluid).fluid.state(T=T, q=0.5)._at
    for at in (Variables.unknown(2), Variables.unknown(0), wet):
        assert np.isnan([own.viscosity(at), own.conductivity(at)]).all()
    assert np.isnan([model(np.array([np.nan])) for model in (own.surface_tension.at, own.viscosity.dilute)]).all()


def test_ranges():
    own = transport("R134a").viscosity
    assert list(own.outside(np.array([172.0, 172, 250]), np.array([1e6, 69e6, 69e6]))) == [False, True, False]
    assert np.isnan(own(at_state("R134a", T=170, p=70e6)))  # beyond its pole
    T, p = np.array([300.0, 300, 1200, np.nan]), np.array([200e6, 201e6, 1e6, np.nan])
    assert list(transport("CarbonDioxide").conductivity.outside(T, p)) == [False, True, True, False]


@pytest.mark.parametrize("fluid", ["R1243zf", "R245fa", "R227ea", "R1224yd(Z)"])
def test_every_equation_of_a_fluid_serves(fluid):
    for name in model_of(fluid).identity.models:
        found, expected = (both(f, at_state(f, T=330, p=1e5)) for f in (f"{fluid}:{name}", fluid))
        np.testing.assert_allclose(found, expected, rtol=0.03)  # their heat capacities differ by up to 2 %


@pytest.mark.parametrize("fluid", ["Water", "R227ea"])
def test_pickles_threads_and_long_arrays_agree_with_single_points(fluid):
    own, rng = pickle.loads(pickle.dumps(transport(fluid))), np.random.default_rng(0)
    at = at_state(fluid, T=rng.uniform(280, 700, 17_000), p=rng.uniform(1e4, 3e7, 17_000))
    with ThreadPoolExecutor(4) as pool:
        results = list(pool.map(lambda at: [model(at) for model in own[:2]], [at] * 4))
    for i in (0, 7999, 8000, 16_999):
        expected = [model(at.take(slice(i, i + 1)))[0] for model in transport(fluid)[:2]]
        np.testing.assert_allclose(np.array(results)[:, :, i], [expected] * 4, rtol=1e-9)


def test_tables_survive_being_written():
    for fluid in [*FLUIDS, "Air"]:
        assert tomllib.loads(write_toml({"transport": table_of(fluid)}))["transport"] == table_of(fluid)


def test_sources():
    sources = transport_sources(table_of("R1243zf"))
    assert sources["viscosity"][:2] == ("extended corresponding states", True)
    assert sources["viscosity"].reference == "R134a" and "NIST.IR.8209" in sources["viscosity"].doi
    assert transport_sources(table_of("Water"))["viscosity"][:2] == ("reference correlation", False)


@pytest.mark.parametrize(
    ("key", "value", "message"),
    [
        ("viscosity.dilute", "open(T)", "viscosity.dilute cannot call open"),
        ("viscosity.dilute", "T*rho", "viscosity.dilute uses the unknown name 'rho'"),
        ("viscosity.where.delta", "dense", r"viscosity.residual \(in delta\) defines dense by itself"),
        ("viscosity.constants.T", 1, "viscosity.constants.T is a name that already"),
        ("viscosity.constants.a", [1, "2"], "viscosity.constants.a must be a number or a list"),
        ("viscosity.constants.a", [], "viscosity.constants.a must be"),
        ("viscosity.density_factor", "1", "viscosity needs either residual"),
        ("viscosity.kind", "extended corresponding states", "viscosity.kind must be"),
        ("viscosity.range", {"T_min": 300, "T_max": 200}, "viscosity.range needs T_min below"),
        ("viscosity.range.ceiling.1.T", 999, "viscosity.range.ceiling needs rising"),
        ("viscosity.checks.1.relative_tolerance", 0.1, "viscosity.checks widens a tolerance"),
        ("conductivity.enhancement.xi0", 0, "conductivity.enhancement.xi0 must be a number above zero"),
        ("surface_tension.terms", [], "surface_tension.terms is empty"),
    ],
)
def test_a_faulty_table_is_refused_by_its_key(key, value, message):
    with pytest.raises(FluidError, match=f"^transport.{message}"):
        validate_transport(changed(table_of("R134a"), {key: value}), "transport")


def test_an_enhancement_needs_a_viscosity():
    with pytest.raises(FluidError, match="needs a viscosity"):
        validate_transport({"conductivity": table_of("R134a")["conductivity"]}, "transport")


@pytest.mark.parametrize("other", ["R227ea", "R12", "Deuterium"])
def test_a_reference_fluid_must_have_its_own_correlation(other):
    table = changed(table_of("R227ea"), {"viscosity.corresponding_states.reference": other})
    with pytest.raises(FluidError, match=r"viscosity.corresponding_states.reference names .* no viscosity correlation"):
        build_transport(table, model_of("R227ea").surface, reference)


def places(table):
    for key, value in table.items() if isinstance(table, dict) else enumerate(table):
        yield table, key
        if isinstance(value, dict | list):
            yield from places(value)


JUNK = [
    None,
    0,
    -1,
    1e99,
    1e-99,
    10**400,
    np.nan,
    np.inf,
    True,
    "",
    "1",
    "T",
    "eta",
    "dilute",
    [],
    [1],
    [[]],
    {},
    {"a": 1},
]


@settings(max_examples=200)
@given(st.sampled_from(["Water", "R227ea", "Helium", "Nitrogen"]), st.randoms(), st.sampled_from(JUNK))
def test_a_damaged_table_is_refused_or_computes(fluid, random, junk):
    table = deepcopy(table_of(fluid))
    holder, key = random.choice(list(places(table)))
    if junk is None:
        del holder[key]
    else:
        holder[key] = junk
    with suppress(FluidError):
        validate_transport(table, "transport")
        transport_sources(table)
        own, at = build_transport(table, model_of(fluid).surface, reference), at_density(fluid, [100, 700], [0, 9e3])
        values = np.array([model(at) for model in own[:2] if model])
        assert (np.isnan(values) | ((values > 0) & np.isfinite(values))).all()
        assert all(model.outside(at.T, at.p).shape == (2,) for model in own[:3] if model)
        assert not own.surface_tension or not (own.surface_tension.at(at.T) < 0).any()
