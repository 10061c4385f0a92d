"""Measurements with a composition for each row. The values are CoolProp's, 1 % too high, so each deviation is known."""

from pathlib import Path

import numpy as np
import pytest
from conftest import EXAMPLES, write
from CoolProp import CoolProp as CP
from pytest import approx

HIGH = 100 * (1 - 1 / 1.01)
SAME = 1e-3  # in percent: CoolProp gives a mixture another gas constant, by 1e-6
ROWS = [(0.2, 270.0), (0.5, 290.0), (0.9, 310.0)]
VLE = EXAMPLES / "simulated" / "r32-r1234yf-vle.csv"


def state(x, inputs, first, second, names="R32&R1234yf"):
    mixture = CP.AbstractState("HEOS", names)
    mixture.set_mole_fractions([x, 1 - x])
    mixture.update(inputs, first, second)
    return mixture


def table(header, rows):
    return write("data.csv", "\n".join([header, *(",".join(map(str, row)) for row in rows)]))


def biases(cli, path, *options, fluid="R32/R1234yf"):
    result = cli("deviations -f json", fluid, path, *options)
    assert result.code == 0, result.err
    return {row["property"]: row["BIAS"] for row in result.json["rows"]}


def edges(q):
    return [(x, T, state(x, CP.QT_INPUTS, q, T)) for x, T in ROWS]


@pytest.mark.parametrize("p", [1e5, 5e6])
def test_one_phase(cli, p):
    found = [(x, T, state(x, CP.PT_INPUTS, p, T)) for x, T in ROWS]
    rows = [(T, p, x, *(1.01 * np.array([s.rhomass(), s.speed_sound(), s.cpmass()]))) for x, T, s in found]
    path = table("T [K],p [Pa],x_R32,rho [kg/m3],w [m/s],cp [J/(kg K)]", rows)
    assert biases(cli, path) == approx(dict.fromkeys(("rho", "w", "cp"), HIGH), abs=SAME)
    # Each row's own molar mass turns its difference into kg/m3.
    difference = np.mean([row[3] for row in rows]) * HIGH / 100
    assert biases(cli, path, "--absolute", "--units", "mass")["rho"] == approx(difference, rel=SAME)


def test_mass_percent_and_auto(cli):
    found = [(state(x, CP.PT_INPUTS, 5e6, T), T) for x, T in ROWS]
    rows = [(T, 5, *(100 * np.array(s.get_mass_fractions())), 1.01 * s.rhomass()) for s, T in found]
    path = table("T [K],p [MPa],R32 [wt%],R1234yf [wt%],rho [kg/m3]", rows)
    assert biases(cli, path, fluid="auto") == biases(cli, path) == approx({"rho": HIGH}, abs=SAME)


@pytest.mark.parametrize(("symbol", "q", "name"), [("x", 0, "p_bubble"), ("y", 1, "p_dew")])
def test_T_and_p_are_an_equilibrium_of_the_phase_that_is_given(cli, symbol, q, name):
    path = table(f"T [K],p [Pa],{symbol}_R32", [(T, 1.01 * s.p(), x) for x, T, s in edges(q)])
    assert biases(cli, path) == approx({name: HIGH}, abs=SAME)
    path = table(f"T [K],p [Pa],{symbol}_R32", [(1.01 * T, s.p(), x) for x, T, s in edges(q)])
    assert biases(cli, path, "--property", f"T{name[1:]}") == approx({f"T{name[1:]}": HIGH}, abs=SAME)


def test_both_phases_with_gaps(cli):
    rows = [[T, 1.01 * s.p(), x, s.mole_fractions_vapor()[0] + 0.02] for x, T, s in edges(0)]
    rows[0][3] = ""
    rows += [[T, 1.01 * s.p(), "", y] for y, T, s in edges(1)[:1]]
    rows += [[280, 1.01 * CP.PropsSI("P", "T", 280, "Q", 0, "R32"), 1, ""]]
    result = cli("deviations R32/R1234yf -f csv", table("T [K],p [Pa],x_R32,y_R32", rows))
    assert [(row["property"], row["N"]) for row in result.rows] == [("p_bubble", "4"), ("p_dew", "1"), ("y_R32", "2")]
    assert result.column("BIAS [%]") == approx([HIGH, HIGH, 2], abs=SAME)
    assert (result.code, result.err) == (0, "")


def test_saturated_properties_take_their_own_phase(cli):
    rows = []
    for x, T, s in edges(0):
        own = (s.saturated_liquid_keyed_output(CP.iDmolar), s.saturated_vapor_keyed_output(CP.iDmolar))
        rows.append((T, x, s.mole_fractions_vapor()[0], *(1.01 * np.array(own))))
    path = table("T [K],x_R32,y_R32,rho_liq [mol/m3],rho_vap [mol/m3]", rows)
    assert biases(cli, path) == approx({"rho_liq": HIGH, "rho_vap": HIGH}, abs=SAME)


def test_the_nearer_of_two_dew_points_is_compared(cli):
    """Methane with ethane condenses again as it expands. The two are where the phases of a T,p flash end."""
    fluid = "Methane/Ethane=0.8/0.2mol"
    lower, upper = (float(cli(f"state {fluid} T=231 q=1 --props p -f plain --solution {k}").out) for k in (1, 2))
    assert upper > 1.02 * lower
    path = table("T [K],p [MPa],y_Methane", [(231, 1.01 * lower, 0.8), (231, 1.01 * upper, 0.8)])
    result = cli("deviations Methane/Ethane --points -f csv", path)
    assert result.column("deviation [%]") == approx([HIGH, HIGH], abs=SAME)


def test_a_liquid_just_inside_the_model_s_glide_stays_a_liquid(cli):
    bubble = state(0.5, CP.QT_INPUTS, 0, 290)
    result = cli(
        "deviations R32/R1234yf -f csv",
        table("T [K],p [Pa],x_R32,rho [kg/m3]", [(290, 0.99 * bubble.p(), 0.5, bubble.rhomass())]),
    )
    assert result.column("AAD [%]")[0] < 0.01  # the liquid's compressibility is 7e-9 / Pa, and 1 % is 1e4 Pa
    assert "compared with the metastable state" in result.err


@pytest.mark.parametrize("name", ["viscosity", "viscosity_liq", "surface_tension", "B", "cp0"])
def test_a_row_has_the_value_of_its_blend(cli, name):
    """CoolProp has other rules for these, so they are held to the route for one composition."""
    command = {"viscosity": "state {} T={} p=5", "B": "virial {} T={}", "cp0": "virial {} T={}"}.get(
        name, "sat {} T={}"
    )
    lookups = [
        cli(command.format(f"R32/R1234yf={x}/{1 - x:.1f}mol", T), "--props", name, "-f", "plain") for x, T in ROWS
    ]
    rows = [(T, x, 1.01 * float(lookup.out), 5) for (x, T), lookup in zip(ROWS, lookups, strict=True)]
    path = table(f"T [K],x_R32,{name},{'p' if name == 'viscosity' else 'run'}", rows)
    assert biases(cli, path) == approx({name: HIGH}, abs=1e-5)  # the flashes' 1e-8


@pytest.mark.parametrize(
    ("header", "row", "code", "words"),
    [
        ("T [K],p [MPa],z_R32", "280,1,0.5", 2, "may be bubble or dew points"),
        ("T [K],p [MPa],x_R32,density?!", "280,1,0.5,1000", 2, "may not be bubble points"),
        ("T [K],p [MPa],rho [kg/m3]", "280,5,1000", 2, "needs its fractions"),
        ("T [K],p [MPa],x_R125", "280,1,0.5", 2, "R125 is not in R32/R1234yf"),
        ("T [K],p [MPa],x_R32", "280,1,50", 1, "line 2: the fractions sum to 5000 %"),
        ("T [K],p [MPa],x_R32", "280,1,", 1, "line 2: a fraction has no value"),
        ("T [K],p [MPa],x_R32,y_R32", "280,1,0.5,half", 1, "'half'"),
        ("T [K],p [MPa],x_R32", "400,5,0.5", 1, "no bubble point at this T and composition"),
    ],
)
def test_what_cannot_be_compared_is_named(cli, header, row, code, words):
    result = cli("deviations R32/R1234yf", write("data.csv", f"{header}\n{row}\n"))
    assert result.code == code
    assert words in result.err


def test_points_show_their_compositions(cli):
    result = cli("deviations R32/R1234yf --points -f csv", VLE)
    assert result.column("z_R32 [mol/mol]")[:3].tolist() == [0.1, 0.25, 0.4]
    assert {row["unit"] for row in result.rows} == {"MPa", "mol/mol"}


def test_figures(cli):
    result = cli("plot pxy R32/R1234yf -o a.svg --data", VLE)
    assert (result.code, result.err) == (0, "wrote a.svg\n")
    text = Path("a.svg").read_text(encoding="utf-8")
    assert all(words in text for words in ("273.15 K, bubble", "313.15 K, dew", "r32-r1234yf-vle, vapour"))
    assert "24 points are on none of the lines" in cli("plot pxy R454B T=20C -o a.svg --data", VLE).err
    path = table("T [K],p [bar],x_R32", [(state(x, CP.PQ_INPUTS, 1e6, 0).T(), 10, x) for x, _ in ROWS])
    assert cli("plot txy R32/R1234yf -o a.svg --data", path).code == 0
    assert "1 MPa, bubble" in Path("a.svg").read_text(encoding="utf-8")
    assert cli("deviations R32/R1234yf --plot b.svg --against z_R1234yf --panels 3", VLE).code == 0
    assert "mole fraction of R1234yf" in Path("b.svg").read_text(encoding="utf-8")
    assert cli("deviations R32 --plot b.svg --against z", write("p.csv", "T [K],p [MPa]\n280,1\n")).code == 2


def test_a_retrograde_density_is_compared_with_the_nearer_branch(cli):
    """Polikhronidi et al. (2006) measured about 7.5 and 10 mol/dm3, where the lower dew points have under 0.3."""
    upper = [(433.991, 0.095, 7.5), (383.363, 0.095, 10.0)]
    path = table("T [K],y_n-Decane,rho_vap [mol/dm3]", [*upper, (433.991, 0.095, 0.25)])
    result = cli("deviations n-Decane/CO2 --points -f csv", path)
    assert np.abs(result.column("deviation [%]")).max() < 10  # the two branches differ thirtyfold
    assert result.column("p [MPa]")[[0, 2]] == approx([17.6, 0.83], rel=0.01)  # from teqp, to three digits
    assert "line 3: rho_vap lies on the upper branch, where" in result.err


def test_numbered_fractions_as_nist_heads_them(cli):
    (liquid := state(0.34, CP.QT_INPUTS, 0, 270)).specify_phase(CP.iphase_liquid)
    liquid.update(CP.PT_INPUTS, 5e6, 270)
    header = "T / K,p / MPa,z_1 / mole frac.,z_2 / mole frac.,w / m/s"
    result = cli("deviations R32/R1234yf -f csv", table(header, [(270, 5, 0.34, 0.66, 1.01 * liquid.speed_sound())]))
    assert result.column("AAD [%]") == approx([HIGH], abs=SAME)


def test_a_point_inside_the_dome_is_said_to_be_there(cli):
    result = cli("deviations R134a", table("T [K],rho [kg/m3],cv [J/(mol K)]", [(300, 500, 159), (400, 500, 110)]))
    assert result.code == 1
    assert f"inside the model's dome, at q = {CP.PropsSI('Q', 'T', 300, 'D', 500, 'R134a'):.4g}" in result.err
    assert "1 of them lie inside the dome" in result.err


def test_a_file_of_another_property_is_not_reread_as_bubble_points(cli):
    sound = write("sound.csv", "T [K],p [MPa],x_R32,w [m/s]\n270,5,0.34,624.5\n270,10,0.34,660\n280,10,0.34,620\n")
    bubble = write("bubble.csv", "T [K],p [MPa],x_R32\n273.15,0.62,0.5\n")
    result = cli("deviations R32/R1234yf -f csv --property p_bubble", sound, bubble)
    assert [(row["dataset"], row["N"]) for row in result.rows] == [("bubble", "1")]
    assert "sound.csv holds w at pressures that are not saturated ones" in result.err
    both = cli("deviations R32/R1234yf -f csv --property p_bubble,w", sound, bubble)
    assert [(row["dataset"], row["property"]) for row in both.rows] == [("sound", "w"), ("bubble", "p_bubble")]
    assert cli("deviations R32/R1234yf --property p_bubble", sound).code == 2
    assert "no file has cp" in cli("deviations R32/R1234yf --property w,cp", sound, bubble).err
