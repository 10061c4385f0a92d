"""Derivatives against high-precision numerical ones, and each property against its definition."""

import exact
import mpmath as mp
import numpy as np
import pytest
from conftest import DATA
from pytest import approx

import eosctl
from eosctl.engine.virial import virials
from eosctl.substances.catalog import find

FROZEN = str(DATA / "format-1.toml")
ORDERS = tuple((i, j) for i in range(4) for j in range(4) if i + j < 4)
# Between them, every family of terms, and Gaussians as steep as any.
MODELS = [
    "R1243zf",
    "R245fa",
    "R1336mzz(Z)",
    "Water",
    "Ammonia",
    "R125",
    "Methanol",
    "R152a",
    "R1224yd(Z):lago2023",
    "R227ea:benedetto2000-square-well",
    FROZEN,
]


@pytest.mark.parametrize("name", MODELS)
def test_residual_derivatives(name):
    model = find(name)
    alpha, points = exact.residual(model.spec), [(0.9, 0.3), (1.3, 2.4), (0.999, 1.05), (1.06, 0.93), (1.4, 1e-5)]
    found = model.equation.residual(*np.array(points).T, ORDERS)
    for (tau, delta), column in zip(points, found.T, strict=True):
        wanted = [float(tau**i * delta**j * mp.diff(alpha, (tau, delta), (i, j))) for i, j in ORDERS]
        assert column == approx(wanted, rel=1e-10, abs=1e-12)


@pytest.mark.parametrize("name", ["R1243zf", "R134a", "n-Undecane", "n-Heptane", FROZEN])
def test_ideal_gas_derivatives(name):
    model, tau = find(name), np.array([0.4, 1.0, 2.5])
    found = [*model.equation.ideal.derivatives(tau), model.equation.ideal.third_derivative(tau)]
    for k, values in enumerate(found):
        assert values == approx([float(t**k * mp.diff(exact.ideal(model.spec), t, k)) for t in tau], rel=1e-11)


@pytest.mark.parametrize("name", MODELS)
def test_virial_coefficients_are_the_limits(name):
    model = find(name)
    alpha, T, rho_r = exact.residual(model.spec), 0.9 * model.equation.T_r, model.equation.rho_r

    def coefficient(T, k):
        return (
            mp.diff(lambda d: alpha(model.equation.T_r / mp.mpf(T), d), mp.mpf(10) ** -25, k)
            / mp.factorial(k - 1)
            / rho_r**k
        )

    found = virials(model.equation, np.array([T]))
    wanted = [
        coefficient(T, 1),
        coefficient(T, 2),
        coefficient(T, 3),
        (coefficient(T + 2**-12, 1) - coefficient(T - 2**-12, 1)) * 2**11,
    ]
    assert [found[key][0] for key in ("B", "C", "D", "dBdT")] == approx(
        [float(value) for value in wanted], rel=1e-8, abs=0
    )


def test_acoustic_coefficients_are_the_series_of_the_sound_speed():
    fluid, p = eosctl.load("R1243zf"), np.linspace(0, 2e4, 12)
    series = np.polynomial.Polynomial.fit(p, fluid.state(T=330.0, p=p).w ** 2, 5).convert().coef
    found = virials(fluid._surface.equation, np.array([330.0]))
    assert [found["beta_a"][0], found["gamma_a"][0]] == approx(series[1:3] / series[0] * fluid.R * 330, rel=1e-6, abs=0)


@pytest.mark.parametrize(
    "name", ["R1243zf:astina2023", "R227ea:benedetto2000", "R227ea:benedetto2000-square-well", "R1224yd(Z):lago2023"]
)
def test_reference_states(name):
    """The computed check values in these fluid files are mpmath's, and the engine's."""
    model = find(name)
    for T, rho, *stored in exact.tabulated(model.spec, "single phase"):
        at = mp.mpf(T), 1000 * mp.mpf(rho)
        wanted = [exact.properties(model.spec, *at)["p"] / 10**6, *exact.cv_cp_w(model.spec, *at)]
        assert [float(f"{float(value):.10g}") for value in wanted] == stored  # they have ten digits
        state = model.fluid.state(T=T, rho=1e3 * rho)
        assert [state.p / 1e6, state.cv, state.cp, state.w] == approx(stored, rel=1e-9)  # twice their rounding


@pytest.mark.parametrize("name", ["R1243zf", "Water", "R1224yd(Z):lago2023"])
@pytest.mark.parametrize(("T_share", "p_share"), [(0.8, 2.0), (0.9, 0.2)])
def test_properties_meet_their_definitions(name, T_share, p_share):
    fluid = eosctl.load(name)
    at = fluid.state(T=T_share * fluid.critical.T, p=p_share * fluid.critical.p)

    def slope(of, against, holding):
        x = getattr(at, against) * np.array([1 + 1e-5, 1 - 1e-5])
        moved = getattr(fluid.state(**{against: x, holding: getattr(at, holding)}), of)
        return (moved[0] - moved[1]) / (x[0] - x[1])

    definitions = {
        "cp": slope("h", "T", "p"),
        "cv": slope("u", "T", "rho"),
        "s": -slope("g", "T", "p"),
        "p": at.rho**2 * slope("a", "rho", "T"),
        "w_eos": np.sqrt(slope("p", "rho", "s") / fluid.M),
        "jt": slope("T", "p", "h"),
        "kappa_T": slope("rho", "p", "T") / at.rho,
        "kappa_s": slope("rho", "p", "s") / at.rho,
        "alpha_p": slope("v", "T", "p") / at.v,
        "gamma": at.kappa_T / at.kappa_s,
        "gruneisen": slope("p", "T", "rho") / slope("u", "T", "rho") / at.rho,
        "fundamental": 1 + at.rho / at.w_eos * slope("w_eos", "rho", "s"),
        "pip": 2 - at.rho * (slope("alpha_p", "rho", "T") / at.alpha_p + 1 / at.rho),
        "Z": 1 + at.p * slope("phi", "p", "T") / at.phi,
        "cv_res": at.cv - fluid.state(T=at.T, rho=0).cv,
        "cp0": fluid.state(T=at.T, rho=0).cp,
    }
    for key, value in definitions.items():
        assert getattr(at, key) == approx(value, rel=2e-6, abs=0), key


def test_zero_density_is_the_ideal_gas():
    fluid = eosctl.load("R152a")  # its terms with d = 0 cancel only in the limit
    state, limits = fluid.state(T=300, rho=0), virials(fluid._surface.equation, np.array([300.0]))
    assert (state.p, state.Z, state.phi, state.phase) == (0, 1, 1, "vapor")
    assert state.jt == approx((300 * limits["dBdT"][0] - limits["B"][0]) / state.cp, rel=1e-10)
    assert np.isnan([state.s, state.g, state.v]).all()
    assert fluid.state(T=300, p=0).rho == 0
