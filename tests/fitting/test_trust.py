"""No fit makes things worse in silence. The data are CoolProp's, with seeded noise."""

import json
import tomllib
from pathlib import Path

import numpy as np
import pytest
from conftest import EXAMPLES, write
from CoolProp import CoolProp as CP
from pytest import approx

import eosctl

T = np.linspace(250, 330, 24)
P = np.tile([4e6, 10e6, 20e6], 8)


def table(name, **columns):
    rows = (",".join(map(str, row)) for row in zip(*np.broadcast_arrays(*columns.values()), strict=True))
    return write(name, "\n".join([",".join(columns), *rows]))


def stored():
    return tomllib.loads(Path("new.toml").read_text(encoding="utf-8"))["models"]["fit"]


def mixture(output):
    return CP.PropsSI(output, "T|liquid", T, "P", P, "R32[0.6]&R125[0.4]")


@pytest.fixture
def understated():
    """Good densities; and heat capacities that state 0.03 %, but are 4 % high and scatter by 3 %."""
    rng, state = np.random.default_rng(0), {"T [K]": T, "p [Pa]": P, "z_R32": 0.6}
    rho, cv = mixture("D") * rng.normal(1.003, 5e-4, T.size), mixture("O") * rng.normal(1.04, 0.03, T.size)
    return (
        table("rho.csv", **state, **{"rho [kg/m3]": rho, "u(rho) [%]": 0.05}),
        table("cv.csv", **state, **{"cv [J/(kg K)]": cv, "u(cv) [%]": 0.03}),
    )


def test_an_understated_set_does_not_outvote_the_others(cli, understated):
    result = cli("fit pair R32/R125 -o new.toml -f csv", *understated)
    assert result.column("AAD [%]")[0] < 0.06  # noise of 0.05 % has an AAD of 0.04
    (raised,) = stored()["fit"]["raised_uncertainties"]
    assert (raised["property"], raised["from"], raised["to"]) == ("cv", 0.03, approx(3, rel=0.3))  # 2 / sqrt(2 N)
    assert "cv of cv scatters by" in result.err
    assert "worse" not in result.err
    (pair,) = stored()["pairs"]
    assert (pair["beta_T"], pair["beta_v"]) == (1, 1)  # one composition cannot tell


def test_sigma_is_obeyed_and_its_harm_is_said_first(cli, understated):
    result = cli("fit pair R32/R125 -o new.toml --free gamma_T --sigma cv=0.0003%", *understated)
    assert result.out.startswith("warning: rho ends clearly worse than it began")
    assert "rho ends clearly worse" in stored()["notes"][0]
    assert "cv of cv scatters" not in result.err


def test_a_pair_that_the_data_do_not_determine_is_as_it_started(cli):
    cv = mixture("O") * np.random.default_rng(0).normal(1, 0.03, T.size)
    path = table("cv.csv", **{"T [K]": T, "p [Pa]": P, "z_R32": 0.6, "cv [J/(kg K)]": cv})
    result = cli("fit pair R32/R125 -o new.toml -f csv", path)
    assert (result.code, "the data determine no parameter" in result.err) == (0, True)
    assert result.column("AAD [%]") == approx(result.column("AAD_before [%]"), rel=1e-12)


def test_what_all_sets_of_a_property_share_is_no_offset(cli):
    """Sound speeds that the user trusts too far pull the pair away from two laboratories that agree."""
    rng, rho = np.random.default_rng(1), mixture("D")
    state = {"T [K]": T, "p [Pa]": P, "z_R32": 0.6}
    labs = [
        table(f"{name}.csv", **state, **{"rho [kg/m3]": rho * rng.normal(1, 3e-4, T.size), "u(rho) [%]": u})
        for name, u in (("a", 0.03), ("b", 0.06))
    ]
    sound = table("w.csv", **state, **{"w [m/s]": 1.03 * mixture("A")})
    result = cli("fit pair R32/R125 -o new.toml --free gamma_v --sigma w=0.0001%", *labs, sound)
    assert "offset" not in stored()["fit"]
    assert "warning: rho ends clearly worse" in result.err


def objective(cli, *words, weight=None):
    """Of two points that are 1 % off, with and without an uncertainty."""
    columns = {"T [K]": T[:2], "p [MPa]": 5, "w [m/s]": CP.PropsSI("A", "T", T[:2], "P", 5e6, "R134a") / 0.99}
    path = table("lab.csv", **columns, **{"u(w) [%]": ["0.5", ""]}, **(weight or {}))
    result = cli("fit coefficients R134a --max-steps 1 -o new.toml", path, *words)
    assert result.code in (0, 1), result.err
    return stored()["fit"]["objective_before"]


@pytest.mark.parametrize(
    ("words", "weight", "wanted"),
    [
        ("", None, 2**2 + 100**2),
        ("--weight lab=3", None, 3 * (2**2 + 100**2)),
        ("--weight w=4", None, 4 * 2**2 + 4 * 10**2),
        ("--sigma w=2%", None, 2 * 0.5**2),
        ("--sigma lab.csv:w=1% --sigma lab=5% --sigma w=2% --weight w=3", None, 2 * 3),
        ("", {"weight": [5, 0]}, 5 * 2**2),
        ("", {"weight": ["", 2]}, 2**2 + 2 * 100**2),
        ("", {"weight [g]": [5, 0]}, 2**2 + 100**2),
    ],
)
def test_weights_and_sigmas_always_act(cli, words, weight, wanted):
    assert objective(cli, *words.split(), weight=weight) == approx(wanted, rel=1e-6)  # CoolProp's agreement, with room


def test_a_sigma_with_a_unit(cli):
    w = CP.PropsSI("A", "T", T[:2], "P", 5e6, "R134a") / 0.99
    assert objective(cli, "--sigma", "w=2m/s") == approx(np.sum((0.01 * w / 2) ** 2), rel=1e-6)


@pytest.mark.parametrize(
    ("words", "message"),
    [("--sigma w=2", "with its unit"), ("--sigma w=0%", "above zero"), ("--sigma cv=1%", "are w; r227")],
)
def test_a_bad_sigma(cli, words, message):
    result = cli(f"fit coefficients R227ea -o new.toml {words}", EXAMPLES / "r227ea-sound-speed.csv")
    assert (result.code, message in result.err) == (2, True)


def test_undetermined_coefficients_keep_their_start_and_a_drift_is_named(cli):
    result = cli("fit coefficients R227ea -o new.toml", EXAMPLES / "r227ea-sound-speed.csv")
    parent = tomllib.loads(cli("export R227ea --to toml").out)["models"]["lemmon2015"]["residual"]
    held = [line.split()[0].split(".") for line in result.out.splitlines() if line.endswith("undetermined")]
    assert (result.code, len(held) > 3, cli("audit new.toml").code) == (0, True, 0)
    assert all(stored()["residual"][family][int(k) - 1] == parent[family][int(k) - 1] for family, k, _ in held)
    assert "warning: p_sat has moved by up to" in result.err


@pytest.fixture
def narrow():
    """Twelve vapour pressures and liquid densities of R134a between 330 and 372 K, with 0.1 % of noise."""
    T, rng = np.linspace(330, 372, 12), np.random.default_rng(2)
    p, rho = (CP.PropsSI(key, "T", T, "Q", 0, "R134a") * rng.normal(1, 1e-3, T.size) for key in "PD")
    return table("narrow.csv", **{"T [K]": T, "p [Pa]": p, "rho_liq [kg/m3]": rho})


def test_an_ancillary_from_few_data_is_right_or_refuses(cli, narrow):
    result = cli("fit ancillary R134a -o new.toml", narrow)
    found = cli("ancillary new.toml T=170:370:5 --units si -f csv")
    T = found.column("T [K]")
    for name, unit, key in (("p", "Pa", "P"), ("rho_liq", "kg/m3", "D")):
        ancillary, values = stored()["ancillaries"][name], found.column(f"{name} [{unit}]")
        assert len(ancillary["terms"]) <= 4
        assert all(abs(row["n"]) < 1e3 and row["t"] <= 12 for row in ancillary["terms"])
        assert np.isfinite(values).tolist() == (T >= ancillary.get("T_min", 0)).tolist()
        # 1 %, and twice the data's own deviations
        assert np.nanmax(np.abs(values / CP.PropsSI(key, "T", T, "Q", 0, "R134a") - 1)) < 0.015
    assert "the p ancillary holds only from" in result.err
    assert (found.code, "holds only from" in found.err, cli("audit new.toml").code) == (1, True, 0)
    assert Path("new.toml").read_text().count("format = 4") == 1


@pytest.mark.parametrize("fault", ["limited", "broken"])
def test_export_passes_on_no_unsound_ancillary(cli, narrow, fault):
    if fault == "limited":
        cli("fit ancillary R134a -o new.toml", narrow)
    else:
        text, n = cli("export R1243zf --to toml").out, "n = -3.4861,"
        write("new.toml", text.replace(n, "n = -2.9e35,"))
    result, fluid = cli("export new.toml --to coolprop"), eosctl.load("new.toml")
    own, T = json.loads(result.out)["ANCILLARIES"]["pS"], 180.0
    p = own["reducing_value"] * np.exp((1 - T / own["T_r"]) ** np.array(own["t"]) @ own["n"] * own["T_r"] / T)
    assert p == approx(fluid.saturation(T=T).p, rel=1e-3)  # ten times what published ancillaries miss by
    assert "warning: the p ancillary" in result.err
    assert "warning: the p ancillary" in cli("export new.toml --to toml").err


def test_a_worse_ancillary_is_said(cli):
    result = cli("fit ancillary R1243zf --terms 2 -o new.toml")
    assert result.out.startswith("warning: p of the Maxwell solution ends clearly worse")
