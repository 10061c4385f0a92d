"""Blends through the commands."""

from pathlib import Path

import pytest
from conftest import FLUIDS, write
from pytest import approx

import eosctl
from eosctl.substances.catalog import find

OWN = """format = 2
name = "Mine"
[models.first]
citation = "Ours"
basis = "mass"
components = [{ fluid = "R22", fraction = 30 }, { fluid = "R125", fraction = 70 }]
pairs = [{ fluids = ["R125", "R22"], beta_T = 1.02, gamma_T = 0.97, beta_v = 1, gamma_v = 1 }]
"""


def test_a_typed_mixture_is_the_named_blend(cli):
    named, typed = (
        cli(f"state {name} T=25C p=5bar --reference IIR -f csv") for name in ("R454B", "R1234yf/R32=0.311/0.689mass")
    )
    assert typed.column("h [J/mol]") == approx(named.column("h [J/mol]"), rel=1e-10)


def test_coolprops_spelling_is_by_mole():
    assert eosctl.load("HEOS::R32[0.7]&R125[0.3]").composition == approx({"R32": 0.7, "R125": 0.3})


def test_a_named_blend_is_a_component():
    humid = {"Nitrogen": 0.98 * 0.7812, "Argon": 0.98 * 0.0092, "Oxygen": 0.98 * 0.2096, "Water": 0.02}
    assert eosctl.load("Air/Water=0.98/0.02mol").composition == approx(humid)
    summed = eosctl.load("R32/R125=60/40mass").composition
    assert eosctl.load("R410A/R32=80/20mass").composition == approx(summed)
    own = OWN.partition("pairs")[0].replace('"R22"', '"R32"').replace('"R125"', '"R410A"')
    assert eosctl.load(write("a.toml", own)).composition == approx(eosctl.load("R32/R125=65/35mass").composition)
    with pytest.raises(eosctl.FluidError, match="not a shipped blend"):
        eosctl.load("a.toml/R32=1/0mol")


@pytest.mark.parametrize(
    ("alias", "name"),
    [
        ("Opteon™ XL41", "R454B"),
        ("xp40", "R449A"),
        ("Freon 22", "R22"),
        ("Forane 410A", "R410A"),
        ("i-C4", "IsoButane"),
    ],
)
def test_trade_names_and_short_names(alias, name):
    assert find(alias).identity.name == name


def test_one_component_is_the_pure_fluid(cli):
    assert cli("state R32/R125=100/0mol T=300 p=1").out == cli("state R32 T=300 p=1").out


def test_sat_gives_both_ends(cli):
    at_p, at_T = cli("sat R407C p=1atm --units hvac -f csv"), cli("sat R407C T=0C --units hvac -f csv")
    # ASHRAE Standard 34 lists the normal bubble and dew points as -43.8 and -36.7 °C, from an earlier model.
    assert [at_p.column(f"T_{end} [°C]")[0] for end in ("bubble", "dew")] == approx([-43.8, -36.7], abs=0.25)
    assert list(at_T.rows[0])[:3] == ["T [°C]", "p_bubble [bar]", "p_dew [bar]"]
    assert "glide [K]" in at_p.rows[0]


def test_superheat_counts_from_the_dew_point_and_subcooling_from_the_bubble_point(cli):
    ends = cli("sat R407C p=1 -f csv")
    for name, end, sign in (("superheat", "dew", 1), ("subcooling", "bubble", -1)):
        result = cli(f"state R407C p=1 {name}=5 --props T -f csv")
        assert result.column("T [K]") == approx(ends.column(f"T_{end} [K]") + 5 * sign)


def test_what_a_blend_lacks_is_empty_with_a_note(cli):
    result = cli("state R407C T=300 p=0.5 --props T_sat,T_dew -f csv")
    assert (result.code, result.rows[0]["T_sat [K]"]) == (0, "")
    assert "use T_bubble, T_dew, p_bubble and p_dew" in result.err


def test_each_coexisting_phase_has_its_own_molar_mass(cli):
    result = cli("state R407C p=10bar q=0.4 --props v,v_liq,v_vap,h,h_liq,h_vap,h_fg --units mass -f csv")
    for name, unit in (("v", "m3/kg"), ("h", "kJ/kg")):  # the lever rule, by mass
        liquid, vapor = (result.column(f"{name}_{side} [{unit}]") for side in ("liq", "vap"))
        assert result.column(f"{name} [{unit}]") == approx(0.6 * liquid + 0.4 * vapor)
    assert "h_fg is empty" in result.err


def test_fractions_by_mole_and_by_mass(cli):
    result = cli("state R410A T=280 q=0 --props x_R32,x_difluoromethane[kg/kg] -f plain")
    assert list(map(float, result.out.split())) == approx([0.5 / 52.024 / (0.5 / 52.024 + 0.5 / 120.0214), 0.5])


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("state R32/R125=50/50 T=300 p=1", "mass or mol"),
        ("state R32/R125 T=300 p=1", "needs its fractions"),
        ("state R32/R125=50/49mass T=300 p=1", "sum to 99"),
        ("state R32/R125=50mass T=300 p=1", "2 fluids and 1 fractions"),
        ("state R32/R125=50,5/49,5mass T=300 p=1", "decimal point"),
        ("state R32/R125=110/-10mass T=300 p=1", "from zero up"),
        ("state R32/CH2F2=50/50mol T=300 p=1", "R32 twice"),
        ("state R410A/R227ea:benedetto2000=50/50mol T=300 p=1", "cannot be a component"),
        ("state R32[0.7]&R125 T=300 p=1", "give each fluid its mole fraction"),
        ("state R401A/R32=50/50mol T=300 p=1", "known for R124/R32; --estimate-pairs"),
        ("state R227ea:benedetto2000/R32=50/50mol T=300 p=1", "cannot be a component"),
        ("state R22/R152a/R124=53/13/34mass T=300 p=1", "R22/R124, R152a/R124; --estimate-pairs"),
        ("state Ethanol/Water=50/50mol T=300 p=1", "Ethanol/Water"),
        ("state R410A T_sat=0C superheat=5", "T_dew or T_bubble"),
        ("state R410A T=280 q[mol/mol]=0.5", "q_molar by mole"),
        ("state R410A T=280 q=0.5 --props x_R22", "they are R32, R125"),
        *((f"{command} R410A", "is for pure fluids") for command in ("audit", "curves", "ancillary", "plot cp")),
        ("export R410A --to fld", "is for pure fluids"),
        ("verify R410A --diagnose", "is for pure fluids"),
        ("plot envelope R32", "is for blends"),
        ("plot pxy R407C", "two components"),
    ],
)
def test_refusals(cli, words, message):
    result = cli(words)
    assert (result.code, result.out) == (2, "")
    assert message in result.err


def test_pairs_that_are_not_fitted_get_a_note(cli):
    assert "R22/R124, R152a/R124 are estimated" in cli("state R401A T=300 p=1").err
    assert "beta_T = " in cli("info R402A -f csv").out
    with pytest.warns(UserWarning, match="not fitted"):
        eosctl.load("Helium/n-Decane=99/1mol")


def test_a_blend_that_misses_its_boiling_point_gets_a_note(cli):
    result = cli("sat R445A p=1atm --props T_bubble[C] -f csv")
    assert f"bubble point at {result.column('T_bubble [C]')[0]:.1f} °C" in result.err


def test_a_file_with_its_own_pair(cli):
    swapped = OWN.replace('["R125", "R22"], beta_T = 1.02', f'["R22", "R125"], beta_T = {1 / 1.02}')
    own, other = (eosctl.load(write(name, text)) for name, text in (("a.toml", OWN), ("b.toml", swapped)))
    assert own.state(T=280, q=0).p == approx(other.state(T=280, q=0).p, rel=1e-10)
    assert "Ours" in cli("info a.toml").out
    assert (
        "two of its components" in cli("info", write("c.toml", OWN.replace('["R125", "R22"]', '["R125", "R32"]'))).err
    )


def test_a_users_fluid_keeps_a_name_that_a_blend_has_too(monkeypatch):
    Path("mine").mkdir()
    write("mine/fit.toml", (FLUIDS / "r245fa.toml").read_text(encoding="utf-8").replace('"R245fa"', '"R410A"', 1))
    monkeypatch.setenv("EOSCTL_FLUIDS", "mine")
    assert eosctl.load("R410A").model == eosctl.load("R410A:akasaka2015").model == "akasaka2015"
    assert list(eosctl.load("R410A:multifluid").composition) == ["R32", "R125"]


def test_every_shipped_blend_is_listed_and_pins_its_components(cli):
    listed = [row["fluid"] for row in cli("fluids blends -f csv").rows]
    assert sorted(listed) == sorted(eosctl.fluids(blends=True))
    assert {"R410A", "R454B", "R515B", "Air", "Amarillo"} <= set(listed)
    assert all(":" in row["fluid"] for name in listed for row in find(name).spec["components"])


def test_info(cli):
    rows = cli("info R454C -f csv").rows
    facts = {(row["section"], row["name"]): row["value"] or row["text"] for row in rows}
    assert float(facts["Composition by mass", "R32"]) == approx(21.5)
    assert float(facts["Composition by mole", "R32"]) == approx(37.515, abs=5e-4)
    assert "Bell" in facts["Pairs", "R32/R1234yf"]
    assert {"cricondentherm", "glide at 101.325 kPa", "critical pressure"} <= {row["name"] for row in rows}


def test_the_corrected_pair_parameter_is_needed(cli):
    path = FLUIDS / "blends" / "checks" / "r1234yf-r1234zee.toml"
    assert (cli("verify", path).code, cli("verify --as-printed", path).code) == (0, 1)


def test_batch_with_a_fluid_column(cli):
    write("runs.csv", "fluid,p [bar],q\nR410A,26.1,0\nR32/R125=50/50mass,26.1,0\nR134a,10,0\n../x/R32=50/50mol,1,0\n")
    result = cli("batch --fluid-column fluid runs.csv --props T")
    assert result.column("T [K]")[:2] == approx([316.1982] * 2, abs=1e-4)
    assert [row["status"] for row in result.rows] == ["ok", "ok", "ok", "bad-input"]


def test_deviations_of_bubble_and_dew_pressures(cli):
    # The computed states of hard-blend-states.csv, with the second pressure 1 % high.
    write("vle.csv", f"T [K],p_bubble [Pa],p_dew [Pa]\n310.9947,2301392,\n311.1136,,{2301392 / 0.99}\n")
    rows = cli("deviations R410A vle.csv -f json").json["rows"]
    assert {row["property"]: row["BIAS"] for row in rows} == approx({"p_bubble": 0, "p_dew": 1}, abs=5e-4)
    write("p.csv", "T [K],p [Pa]\n310.9947,2301392\n")
    assert "--property p_bubble or p_dew" in cli("deviations R410A p.csv").err
    assert cli("deviations R410A p.csv --property p_bubble --max-aad 5e-4").code == 0


@pytest.mark.parametrize("words", ["ph R407C", "ts R454C", "envelope Air", "txy Nitrogen/Oxygen"])
def test_plots(cli, words):
    assert cli(f"plot {words} -o figure.svg").code == 0
    assert words.split()[1] in Path("figure.svg").read_text(encoding="utf-8")
