"""`verify --table`: which state a row is held to, and the output of `batch` as a table."""

import re
from pathlib import Path

import pytest
from conftest import EXAMPLES, edited, write
from CoolProp import CoolProp as CP

import eosctl

LOG = EXAMPLES / "simulated" / "heat-pump-log.csv"


def peer(output, phase, T, p):
    """Of R134a in SI, on a branch whether that is stable or not."""
    return CP.PropsSI(output, f"T|{phase}", T, "P", p, "R134a")


def judged(result):
    return [(row["property"], row["verdict"], row["branch"]) for row in result.rows]


@pytest.mark.parametrize(
    ("h", "branch", "strict"),
    [("340.71", "", 0), ("295.01", "metastable liquid", 1)],
)
def test_a_blend_is_held_to_its_stable_state(cli, h, branch, strict):
    words = f"verify R454C -f csv --table {write('t.csv', f'T [C],p [bar],h [kJ/kg]{chr(10)}60,25,{h}')}"
    result = cli(words)
    assert (result.code, judged(result)) == (0, [("h", "pass", branch)])
    assert ("1 of them approximate" in result.err, "metastable" in result.err) == (bool(branch), bool(branch))
    assert cli(words, "--strict").code == strict


@pytest.mark.parametrize(("phase", "p", "branch"), [("liquid", 4e5, "liquid"), ("gas", 6e5, "vapor")])
def test_a_pure_fluid_is_too(cli, phase, p, branch):
    row = f"293.15,{p:.0f},{peer('D', phase, 293.15, p):.5g},{peer('H', phase, 293.15, p):.5e},{phase}"
    table = write("t.csv", f"T [K],p [Pa],rho [kg/m3],h [J/kg],phase\n{row}\n")
    result = cli("verify R134a -f csv --strict --junit r.xml --table", table)
    assert judged(result) == [(name, "pass", f"metastable {branch}") for name in ("rho", "h", "phase")]
    assert (result.code, result.err.splitlines()[-1]) == (1, "0 of 3 values pass; 3 approximate FAIL with --strict")


def test_a_value_inside_the_dome_may_be_of_the_unsplit_state(cli):
    split, unsplit = (CP.PropsSI("P", T, 300, "D", 40, "R134a") for T in ("T", "T|gas"))
    result = cli(
        "verify R134a -f csv --table",
        write("t.csv", f"T [K],rho [kg/m3],p [Pa]\n300,40,{split:.0f}\n300,40,{unsplit:.0f}\n"),
    )
    assert judged(result) == [("p", "pass", ""), ("p", "pass", "unsplit")]
    assert result.err.endswith("2 of 2 values pass, 1 of them approximate\n")


def test_a_row_is_of_one_branch(cli):
    row = f"293.15,4e5,{peer('D', 'gas', 293.15, 4e5):.5g},{peer('H', 'liquid', 293.15, 4e5):.5e}"
    result = cli("verify R134a -f csv --table", write("t.csv", f"T [K],p [Pa],rho [kg/m3],h [J/kg]\n{row}\n"))
    assert (result.code, judged(result)) == (1, [("rho", "pass", ""), ("h", "FAIL", "")])


@pytest.mark.parametrize(
    ("state", "label", "code"),
    [
        ("20,5", "liquid", 1),
        ("20,5", "L", 1),
        ("20,5", "Vapour", 0),
        ("20,5", "superheated", 0),
        ("20,10", "subcooled liquid", 0),
        ("120,50", "supercritical", 0),
        ("120,50", "gas", 0),
        ("120,50", "liquid", 1),
        ("20,5", "two phase", 1),
        ("20,5", "flüssig", 1),
    ],
)
def test_a_phase_column_is_checked(cli, state, label, code):
    T, p = map(float, state.split(","))
    h = CP.PropsSI("H", "T", T + 273.15, "P", p * 1e5, "R134a")
    table = write("t.csv", f"T [C],p [bar],h [J/kg],phase\n{state},{h:.4e},{label}\n")
    assert cli("verify R134a --strict --table", table).code == code


def test_a_phase_column_alone_is_checked(cli):
    result = cli("verify R134a -f csv --table", write("t.csv", "T [C],p [bar],phase\n20,5,liquid\n20,6,liquid\n"))
    assert judged(result) == [("phase", "FAIL", ""), ("phase", "pass", "")]


def test_labelled_vapour_pressures_are_still_those(cli):
    p = CP.PropsSI("P", "T", 300, "Q", 0, "R134a")
    table = write("t.csv", f"T [K],p [Pa],U(p) [%],phase\n300,{p:.0f},1,liquid\n300,{p:.0f},1,vapor\n")
    result = cli("verify R134a --strict -f csv --table", table)
    assert (result.code, judged(result)) == (0, [("p", "pass", "")] * 2)


def test_a_blends_chart_asks_for_bubble_or_dew(cli):
    p = CP.PropsSI("P", "T", 273.15, "Q", 0, "R404A.mix") / 1e5
    table = write("t.csv", f"Temp (°C),Pressure (bar)\n0,{p:.3f}\n")
    asked = [cli(words, table) for words in ("verify R404A --table", "deviations R404A")]
    assert [(each.code, each.err) for each in asked] == [(2, asked[1].err)] * 2
    assert "give --property p_bubble or p_dew" in asked[0].err
    assert [cli("verify R404A --table", table, "--property", edge).code for edge in ("p_bubble", "p_dew")] == [0, 1]


def test_every_command_reads_a_table_alike(cli):
    rho = [CP.PropsSI("D", "T", T, "P", p, "R134a") for T, p in ((300, 1e6), (310, 2e6))]
    rows = f"T [K],p [kPa],p [psia],rho [kg/m3]\n300,1000,145.038,{rho[0]:.1f}\n310,2000,290.075,{rho[1]:.1f}\n"
    table = write("t.csv", rows + "Mean,1500,217.557,1184.8\n")
    assert cli("verify R134a --strict --table", table).err.endswith("2 of 2 values pass\n")
    assert cli("deviations R134a --max-dev 0.005", table).code == 0  # half a digit
    result = cli("batch R134a --from T,p --props rho[g/dm3]", write("u.csv", rows))
    assert result.column("rho [g/dm3]") == pytest.approx(rho, rel=1e-7)  # the psia have the more digits


def test_a_row_that_cannot_be_compared_fails_with_its_reason(cli):
    rows = "T [K],p [MPa],h [kJ/kg]\n293.15,0.5,411.61\n293.15,,400\nabc,1,400\n293.15,0.5,4l1\n-5,1,400\n"
    result = cli("verify R134a --table", write("t.csv", rows))
    assert (result.code, result.err.splitlines()[-1]) == (1, "1 of 5 values pass; 4 FAIL")
    for reason in ("line 3: no value for p", "'abc' is not a number", "'4l1' is not a number", "line 6: T = -5 K"):
        assert reason in result.err


# The equation gives 7.39333513 MPa.
@pytest.mark.parametrize(
    ("printed", "rounded", "truncated"),
    [("7.39334", 0, 1), ("7.39333", 1, 0), ("7.3933", 0, 0), ("7.39332", 1, 1), ("7.393335", 0, 0)],
)
def test_digits_that_are_cut_off_are_held_to_that_rule(cli, printed, rounded, truncated):
    words = f"verify R1243zf --strict --table {write('t.csv', f'T [K],rho [mol/dm3],p [MPa]{chr(10)}280,11,{printed}')}"
    assert (cli(words).code, cli(words, "--truncated").code) == (rounded, truncated)


def test_a_negative_value_is_cut_off_toward_zero(cli):
    T = CP.PropsSI("T", "P", 1e5, "Q", 0, "R134a") - 273.15
    assert -26.37 < T < -26.35
    for printed, code in (("-26.3", 0), ("-26.4", 1)):
        assert cli("verify R134a --truncated --table", write("t.csv", f"p [bar],T [C]\n1,{printed}\n")).code == code


def test_r134a_needs_that_rule(cli):
    assert cli("verify R134a").err.endswith("158 of 162 values pass; 4 are known misses\n")
    assert cli("verify", edited("r134a.toml", "truncated = true", "")).code == 1
    assert cli("export R134a -o r.toml").code == 0
    assert (eosctl.load("r.toml").name, cli("verify r.toml").code) == ("R134a", 0)


MIXED = "id,T [K],p [MPa],q\n007,280,1,\n8,280,,0.3\n9,,0.5,1\n10,100,1,\n11,280,,\n12,x,1,\n"
FLUIDS = "fluid,T [C],p [bar]\nR134a,20,5\nR454C,60,25\nR32/R125=50/50mass,20,30\nnothing,20,5\n,20,5\n"
GASES = "T [K],p [MPa],Methane [mol%],Ethane [mol%],N2 [mol%]\n300,5,90,6,4\n250,7,80,19.5,1\n300,5,50,6,4\n"


@pytest.mark.parametrize(
    ("rows", "fluid", "shared", "more"),
    [
        (MIXED, "R134a", "", ""),
        (MIXED, "R134a", "", "--props h,phase,T[C],viscosity --digits 5"),
        (MIXED, "R134a", "", "--extrapolate --uncertainty --units ip"),
        (MIXED, "R407C", "--reference ASHRAE", "--props h,x_R32[mass%],rho_liq,dh/dp|T,M"),
        ("T [C],p [bar],phase\n20,5.7,liquid\n20,5.7,vapor\n", "R134a", "", "--props phase,rho"),
        ("T [C],p [bar],phase\n20,5.7,L\n20,5.7,V\n", "R134a", "", "--props rho"),
        ("T [C],p [bar]\n20,5\n", "R134a", "--phase liquid", ""),
        ("T [C]\n20\n40\n", "R134a", "--set p=1bar", "--props rho,w"),
        ("T [C]\n20\n140\n", "R134a", "", "--sat"),
        ("p [bar]\n2\n10\n", "R407C", "", "--sat --units hvac"),
        ("TC1,PT1\n20,5\n", "R134a", "--from T=TC1[C],p=PT1[barg]", "--props h"),
        ("T_sat [C],superheat [K]\n0,5\n", "R134a", "", "--props h,p"),
        (FLUIDS, "", "--fluid-column fluid", "--props rho,h,phase"),
        (GASES, "auto", "", "--props Z,w,phase,z_Ethane"),
        ("T [K],q,z_R32\n280,0,0.3\n280,1,0.6\n", "R32/R1234yf", "", "--props p,y_R32,z_R32[mass%]"),
        ("T [K],q,x_R32\n280,0,0.3\n280,0,0.6\n", "R32/R1234yf", "", "--props y_R32,p"),
        (None, "R134a", "", "--point all --props h,superheat,phase --units hvac"),
        (None, "R134a", "", "--point suction --props h"),
    ],
)
def test_what_batch_wrote_passes_and_no_changed_result_does(cli, rows, fluid, shared, more):
    source = write("in.csv", rows or "".join(LOG.read_text(encoding="utf-8").splitlines(True)[:8]))
    written = cli(f"batch {fluid} {source} {shared} {more}")
    words = f"verify {fluid} {shared} --strict -f csv --table"
    result = cli(words, write("out.csv", written.out))
    assert (result.code, "warning" in result.err) == (0, False), result.err
    header, first, *others = written.out.splitlines()
    cells = first.split(",")
    for k in range(Path(source).read_text(encoding="utf-8").splitlines()[-1].count(",") + 1, len(cells)):
        changed = {"ok": "solid", "liquid": "vapor", "vapor": "liquid", "supercritical": "vapor"}.get(cells[k])
        changed = changed or re.sub(r"^(-?)\d", r"\g<1>77", cells[k] or "0")
        text = "\n".join([header, ",".join([*cells[:k], changed, *cells[k + 1 :]]), *others])
        assert cli(words, write("changed.csv", text)).code != 0, header.split(",")[k]


@pytest.mark.parametrize("extension", ["json", "xlsx", "tsv"])
def test_batch_may_write_any_format_that_is_read(cli, extension):
    cli("batch R134a --props h,phase -o", f"out.{extension}", write("in.csv", "T [C],p [bar]\n20,5\n20,9\n"))
    assert cli("verify R134a --strict --table", f"out.{extension}").err.endswith("6 of 6 values pass\n")


def test_props_names_the_columns_to_check(cli):
    source = write("in.csv", "T [K],p [MPa],rho [kg/m3]\n300,1,1190\n")
    table = write("out.csv", cli("batch R134a --from T,p --props h", source).out)
    assert [cli("verify R134a --strict --table", table, *more).code for more in ([], ["--props", "h"])] == [1, 0]
    assert "no column s to check" in cli("verify R134a --props s --table", table).err


def test_a_status_of_the_users_own_makes_no_output_of_batch(cli):
    rho = CP.PropsSI("D", "T", 300, "P", 1e6, "R134a")
    table = write("t.csv", f"T (K),p (MPa),Density (kg/m3),status\n300,1,{rho:.1f},ok\n")
    assert cli("verify R134a --strict --table", table).err == "1 of 1 values pass\n"


def test_of_the_output_of_batch_the_terminal_shows_what_has_changed(cli):
    written = cli("batch R134a --props phase,h", write("in.csv", "T [C],p [bar]\n20,5\n20,9\n")).out
    assert cli("verify R134a --table", write("out.csv", written)).out == ""
    result = cli("verify R134a --table", write("out.csv", written.replace("liquid", "vapor")))
    assert result.out.splitlines()[-1].split() == ["T=20", "p=9", "phase", "vapor", "liquid", "FAIL"]
    assert ("p=5" in result.out, result.err.splitlines()[-1]) == (False, "5 of 6 values pass; 1 FAIL")
