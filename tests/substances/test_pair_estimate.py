"""The estimate of pairs that were never fitted."""

import numpy as np
import pytest
from conftest import edited
from pytest import approx

import eosctl
from eosctl.engine.equations.mixture import PairParameters
from eosctl.substances.blend.pair_estimate import FOLDER, estimated_pair, traits
from eosctl.substances.catalog import find
from eosctl.substances.shipped import rows_of


def test_the_stored_traits_match_the_fluid_files():
    for name, *stored in rows_of(FOLDER, "traits.tsv")[1::9]:
        # The file has nine digits.
        assert traits(find(name)) == approx(np.array(stored, float), rel=1e-8), "run benchmarks.pair_estimate write"


def test_swapping_the_fluids_inverts_beta():
    one, other = (estimated_pair(*map(find, names)) for names in (("R134a", "Isopentane"), ("Isopentane", "R134a")))
    assert (one.beta_T * other.beta_T, one.gamma_T) == approx((1, other.gamma_T))


def test_an_isomer_gets_the_pair_of_its_kin():
    # Bell and Lemmon (2016) have 0.897 with isobutane and propane, and 0.891 with butane. Estimates scatter by 2 %.
    assert estimated_pair(find("R134a"), find("Neopentane")).gamma_T == approx(0.895, rel=0.02)


def test_a_fluid_without_a_formula_gets_ones():
    assert estimated_pair(find(edited("r32.toml", 'formula = "CH2F2"\n', "")), find("R124")) == PairParameters()


def test_a_numbered_blend_is_estimated_with_a_warning():
    with pytest.warns(UserWarning, match="R125/R22 are estimated"):
        fluid = eosctl.load("R402A")
    # The ASHRAE Handbook has -49.2 °C; tables of blends differ among themselves by up to a kelvin.
    assert fluid.saturation(p=101325).T_bubble == approx(273.15 - 49.2, abs=1)
