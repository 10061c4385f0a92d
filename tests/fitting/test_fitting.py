import tomllib
from pathlib import Path

import numpy as np
import pytest
from conftest import EXAMPLES, aad, write
from judges.structure import unseen_deviations
from pytest import approx

import eosctl

SIMULATED, VAPOR = EXAMPLES / "simulated", EXAMPLES / "r227ea-sound-speed.csv"
R1243ZF = sorted(SIMULATED.glob("r1243zf-*.csv"))


def stored(path="new.toml"):
    return tomllib.loads(Path(path).read_text(encoding="utf-8"))["models"]["fit"]


def test_refitting_benedetto(cli):
    result = cli("fit coefficients R227ea:benedetto2000 -o new.toml", VAPOR)
    T, p, _ = np.loadtxt(VAPOR, delimiter=",", skiprows=2).T
    new, reference = (eosctl.load(name).state(T=T, p=1e3 * p).rho for name in ("new.toml", "R227ea"))
    assert (result.code, aad(cli, "new.toml", VAPOR)["w"] <= 0.003) == (0, True)
    assert 100 * np.abs(new / reference - 1).mean() <= 0.1
    # Left free, the two delta^6 terms grow to about 1,000.
    assert [abs(row["n"]) < 0.01 for row in stored()["residual"]["power"] if row["d"] == 6] == [True, True]
    assert result.out.count("undetermined") == 2


def test_refitting_the_square_well(cli):
    assert cli("fit coefficients R227ea:benedetto2000-square-well -o new.toml", VAPOR).code == 0
    assert aad(cli, "new.toml", VAPOR)["w"] < 0.015
    assert "corrections" not in stored()


def test_refitting_patel_teja(cli):
    files = sorted(EXAMPLES.glob("r1224ydz-*.csv"))
    result = cli("fit coefficients R1224ydZ:lago2023 -o new.toml", *files)
    assert (result.code, "warning" in result.err) == (0, False)  # a cubic's own faults are no offsets of the data
    assert stored()["fit"]["objective_after"] < stored()["fit"]["objective_before"]
    assert aad(cli, "new.toml", *files)["w"] <= 0.66
    assert eosctl.load("new.toml").critical[:2] == approx(eosctl.load("R1224ydZ:lago2023").critical[:2], rel=1e-9)


def test_a_fit_keeps_the_critical_point_and_the_zero_and_nothing_stale(cli):
    result = cli("fit coefficients R1243zf:akasaka2019 -o new.toml --holdout 0.2 --seed 5 -f csv", *R1243ZF)
    new, parent = eosctl.load("new.toml"), eosctl.load("R1243zf:akasaka2019")
    assert result.code == cli("audit new.toml").code == 0
    assert (new.critical.T, new.critical.rho) == (
        approx(parent.critical.T, rel=1e-11),
        approx(parent.critical.rho, rel=1e-7),
    )
    assert new.state(T=273.15, q=0).h / new.M == approx(200e3, rel=1e-10)
    assert not {"checks", "uncertainty", "ancillaries", "doi"} & set(stored())
    assert sum(row["points"] for row in stored()["fit"]["data"]) == 1000
    held = [row for row in result.rows if "held out" in row["dataset"]]
    assert sum(int(row["N"]) for row in held) == 200
    assert sum(float(row["AAD [%]"]) for row in held) < sum(float(row["AAD_before [%]"]) for row in held) / 2


def test_a_seed_repeats_a_fit(cli):
    for name, seed in (("a", 1), ("b", 1), ("c", 2)):
        cli(f"fit coefficients R227ea:benedetto2000 --holdout 0.3 --seed {seed} -o {name}.toml", VAPOR)
    assert Path("a.toml").read_bytes() == Path("b.toml").read_bytes()
    assert stored("a.toml")["residual"] != stored("c.toml")["residual"]


# One free number that shifts cp0 alike everywhere: the fit is then a weighted mean, which can be done by hand.
ONE_NUMBER = "fit coefficients R227ea:benedetto2000 --free ideal.cp0_power.1.c --fix coefficients -o new.toml"


@pytest.mark.parametrize(
    ("column", "cells", "options", "weights"),
    [
        ("", ("", ""), "", (1, 1)),
        ("", ("", ""), "--weight b.csv=3", (1, 3)),
        (",u(cp0) [%]", (",1", ",0.5"), "", (1, 4)),
        (",U(cp0) [%] (k=3)", (",3", ",1.5"), "", (1, 4)),
        (",u(cp0)/R", (",0.164", ",0.0825"), "--weight cp0=9", (1, 4)),
    ],
)
def test_weights_and_standard_errors(cli, column, cells, options, weights):
    values = np.array([16.4, 16.5])
    for name, value, cell in zip("ab", values, cells, strict=True):
        write(f"{name}.csv", f"T [K],cp0/R{column}\n300,{value}{cell}\n")
    cli(f"{ONE_NUMBER} a.csv b.csv {options}")
    w = weights / values**2
    mean = w @ values / w.sum()
    assert eosctl.load("new.toml").state(T=300, rho=0).cp / 8.314471 == approx(mean, abs=2e-5)
    assert stored()["fit"]["standard_errors"][0]["error"] == approx(
        np.sqrt(w @ (values - mean) ** 2 / w.sum()), rel=5e-3
    )


def test_an_expanded_uncertainty_is_halved(cli):
    write("a.csv", "T [K],cp0/R,u(cp0) [%]\n300,16.4,1\n"), write("b.csv", "T [K],cp0/R,U(cp0) [%]\n300,16.5,1\n")
    assert "k = 2" in cli(f"{ONE_NUMBER} a.csv b.csv").err
    mean = np.average([16.4, 16.5], weights=[1 / 16.4**2, 4 / 16.5**2])
    assert eosctl.load("new.toml").state(T=300, rho=0).cp / 8.314471 == approx(mean, abs=2e-5)


def test_the_uncertainty_of_T_is_carried_to_the_property(cli):
    slope = 0.075761694 - 2 * 7.1750195e-05 * 300  # of cp0/R; the model's own differs by a few percent
    write("a.csv", "T [K],cp0/R,u(cp0)/R\n300,16.4,0.1\n")
    write("b.csv", "T [K],cp0/R,u(cp0)/R,u(T) [K]\n300,16.5,0.1,6\n")
    cli(f"{ONE_NUMBER} a.csv b.csv")
    mean = np.average([16.4, 16.5], weights=[1 / 0.1**2, 1 / (0.1**2 + (6 * slope) ** 2)])
    assert eosctl.load("new.toml").state(T=300, rho=0).cp / 8.314471 == approx(mean, abs=2e-3)


def test_what_is_not_used_is_named(cli):
    write("a.csv", "T [K],cp0/R,u(h) [J/mol]\n300,16.4,3\n")
    err = cli("fit coefficients R227ea:benedetto2000 -o new.toml a.csv", VAPOR).err
    assert "a.csv: not used" in err
    assert "cp0 of a cannot affect this fit; --free cp0 lets it" in err


def test_free_parameters_keep_the_papers_bounds(cli):
    cli("fit coefficients R1243zf:akasaka2019 --free exponents,gaussian,cp0 --max-steps 12 -o new.toml", *R1243ZF[3:])
    rows = stored()["residual"]["gaussian"]
    assert all(0.2 <= row["eta"] <= 3 and -0.5 <= row["epsilon"] <= 1.1 and row["t"] > 0 for row in rows)
    assert rows[0]["eta"] != 1.067
    assert stored()["ideal"]["planck_einstein"][0]["n"] != 11.247


def test_penalties_keep_an_equation_stable_away_from_its_data(cli):
    """Liquid densities made to grow far too fast with pressure pull the isotherms over."""
    fluid, p = eosctl.load("R245fa:lemmon2006"), np.linspace(1, 30, 12)
    lines = [f"{T},{x},{fluid.state(T=T, p=1e6 * x).rho * (1 + 1.2e-4 * x * x)}" for T in (280, 320) for x in p]
    write("a.csv", "T [K],p [MPa],rho [mol/m3]\n" + "\n".join(lines))
    stable = []
    for flag in ("", "--no-penalties"):
        cli(f"fit coefficients R245fa:lemmon2006 a.csv -o new.toml {flag}")
        stable.append(
            next(row["verdict"] for row in cli("audit new.toml -f csv").rows if row["check"] == "dp/drho > 0, in range")
        )
    assert stable == ["pass", "FAIL"]


def test_a_fit_that_did_not_converge_says_so(cli):
    result = cli("fit coefficients R227ea:benedetto2000-square-well --max-steps 2 -o new.toml", VAPOR)
    assert (result.code, stored()["fit"]["converged"]) == (1, False)
    assert "did not converge" in result.err


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("coefficients R227ea bad.csv", "line 3"),
        ("coefficients R227ea good.csv --free nothing", "matches no adjustable number"),
        ("coefficients R227ea good.csv --weight cv=2", "the properties and sets here"),
        ("coefficients R227ea good.csv --weight w=-1", "from zero up"),
        ("structure R227ea good.csv", "vapour pressures and liquid densities"),
        ("ancillary R227ea good.csv", "not to w"),
    ],
)
def test_bad_requests(cli, words, message):
    write("good.csv", "T,p,w\n300,0.1,122\n"), write("bad.csv", "T,p,w\n300,0.1,122\n300,x,122\n")
    result = cli(f"fit {words} -o new.toml")
    assert (result.code, Path("new.toml").exists()) == (2, False)
    assert message in result.err


def test_fitted_ancillaries_are_as_good_as_the_published(cli):
    assert cli("fit ancillary R1243zf -o new.toml").code == 0
    new, published = (cli(f"ancillary {name} T=123:376:1 --compare -f csv") for name in ("new.toml", "R1243zf"))
    for name, terms in (("p", 5), ("rho_liq", 5), ("rho_vap", 6)):
        assert len(stored()["ancillaries"][name]["terms"]) == terms
        assert np.abs(new.column(f"{name}_dev [%]")).mean() <= np.abs(published.column(f"{name}_dev [%]")).mean()


def test_an_ancillary_from_data(cli):
    cli("fit ancillary R1243zf:akasaka2019 --terms 4 -o new.toml", SIMULATED / "r1243zf-vapor-pressure.csv")
    T = np.arange(190.0, 371, 10)
    assert cli("ancillary new.toml T=190:370:10 --extrapolate -f csv").column("p [MPa]") == approx(
        eosctl.load("R1243zf").saturation(T=T).p / 1e6, rel=5e-4
    )


@pytest.mark.long
def test_a_short_structure_search(cli):
    result = cli("fit structure --generations 60 --terms 16 -o new.toml", EXAMPLES / "r1243zf-constants.toml", *R1243ZF)
    assert (result.code, cli("audit new.toml").code) == (0, 0)
    assert sum(map(len, stored()["residual"].values())) == 16
    assert max(unseen_deviations(eosctl.load("new.toml"))) <= 0.1


def test_export_fits_missing_ancillaries(cli):
    data = cli("export R245fa:lemmon2006 --to coolprop").json
    assert {"pS", "rhoL", "rhoV"} <= set(data["ANCILLARIES"])
