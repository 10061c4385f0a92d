import exact
import numpy as np
import pytest
from pytest import approx

import eosctl
from eosctl.substances.catalog import find


@pytest.mark.parametrize("name", ["R1243zf:astina2023", "R1224yd(Z):lago2023"])
def test_reference_saturation(name):
    """The computed check values in these fluid files are mpmath's, and the engine's."""
    model = find(name)
    for T, *stored in exact.tabulated(model.spec, "saturation"):
        liquid, vapor = exact.saturation(model.spec, T, 1e3 * stored[1], 1e3 * stored[2])
        wanted = [float(exact.properties(model.spec, T, vapor)["p"]) / 1e6, liquid / 1e3, vapor / 1e3]
        assert [float(f"{value:.10g}") for value in wanted] == stored  # they have ten digits
        found = model.fluid.saturation(T=T)
        # To twice their rounding.
        assert [found.p / 1e6, found.rho_liq / 1e3, found.rho_vap / 1e3] == approx(stored, rel=1e-9)


@pytest.mark.parametrize("name", ["R1243zf", "R245fa", "Water"])
@pytest.mark.parametrize("theta", [0.5, 1e-2, 1e-4, 1e-6, 1e-8])
def test_saturation_up_to_the_critical_point(name, theta):
    model = find(name)
    found = model.fluid.saturation(T=model.fluid.critical.T * (1 - theta))
    wanted = exact.saturation(model.spec, found.T, found.rho_liq, found.rho_vap)
    assert found.rho_liq > found.rho_vap * (1 + 1e-4)
    assert [found.rho_liq, found.rho_vap] == approx(wanted, rel=1e-8 if theta < 1e-4 else 1e-11, abs=0)
    assert model.fluid.saturation(p=found.p).T == approx(found.T, rel=1e-12)


def test_cold_propylene_glycol_solves_the_maxwell_conditions():
    """CoolProp's stored curve does not, so this fluid is checked against the exact solution."""
    model = find("PropyleneGlycol")
    for T in (213.0, 260.0, 320.0):
        found = model.fluid.saturation(T=T)
        assert [found.rho_liq, found.rho_vap] == approx(
            exact.saturation(model.spec, T, found.rho_liq, found.rho_vap), rel=1e-10, abs=0
        )


@pytest.mark.parametrize(
    ("name", "printed"),
    [
        ("R245fa", ("427.00999", "3.651", "3.87387")),
        ("R1243zf:astina2023", ("376.93003", "3.5178", "4.300005")),
        ("R1224yd(Z):lago2023", ("428.6897", "3.3310")),
    ],
)
def test_own_critical_point(name, printed):
    for value, text in zip(np.array(eosctl.load(name).critical) / [1, 1e6, 1e3], printed, strict=False):
        assert f"{value:.{len(text.partition('.')[2])}f}" == text


@pytest.mark.parametrize(
    ("name", "inputs"),
    [("R1243zf", {"T": 376.93}), ("R245fa", {"T": 427.01}), ("R1243zf", {"p": 3.5137e6}), ("Water", {"T": 647.096})],
)
def test_the_printed_critical_point_is_on_the_curve(name, inputs):
    fluid = eosctl.load(name)
    found = fluid.saturation(**inputs)
    assert found.rho_liq == found.rho_vap == approx(fluid.critical.rho)
    assert (found.h_fg, found.liquid.phase) == (0, "critical")
    assert np.isnan(found.cp_liq)


def test_the_printed_triple_pressure_is_on_the_curve():
    assert eosctl.load("CO2").saturation(p=0.51795e6).T == approx(216.592, abs=1e-3)


def test_slopes_along_the_curve():
    fluid = eosctl.load("R245fa")
    at, around = fluid.saturation(T=350.0), fluid.saturation(T=[350.001, 349.999])
    for name, values in (("dpdT", around.p), ("c_sat_liq", 350 * around.s_liq), ("c_sat_vap", 350 * around.s_vap)):
        assert getattr(at, name) == approx((values[0] - values[1]) / 0.002, rel=1e-7)


def test_extrapolation_below_the_triple_point():
    model = find("R245fa")
    assert model.fluid.saturation(T=[150.0]).status == ["out-of-range"]
    found = model.fluid.saturation(T=150.0, extrapolate=True)
    assert [found.rho_liq, found.rho_vap] == approx(
        exact.saturation(model.spec, 150, found.rho_liq, found.rho_vap), rel=1e-10, abs=0
    )
    assert model.fluid.saturation(p=found.p, extrapolate=True).T == approx(150)
