"""state, sat, ancillary, virial, fluids and info, and the output formats."""

import re

import click
import numpy as np
import openpyxl
import pytest
from conftest import EXAMPLES, process, read_csv, write
from pytest import approx

import eosctl
from eosctl.commands.main import cli as group

TABLE_6 = "state R1243zf T=280 rho=11"  # p 7.393335 MPa, cp 130.734 J/(mol K), w 648.467 m/s; M is 96.05113 g/mol


@pytest.mark.parametrize(
    ("system", "wanted"),
    [
        ("molar", {"T [K]": 280, "p [MPa]": 7.393335, "rho [mol/dm3]": 11, "cp [J/(mol K)]": 130.734}),
        ("mass", {"T [K]": 280, "p [MPa]": 7.393335, "rho [kg/m3]": 1056.562, "cp [kJ/(kg K)]": 1.361087}),
        ("si", {"T [K]": 280, "p [Pa]": 7393335, "rho [kg/m3]": 1056.562, "cp [J/(kg K)]": 1361.087}),
        ("hvac", {"T [°C]": 6.85, "p [bar]": 73.93335, "rho [kg/m3]": 1056.562, "cp [kJ/(kg K)]": 1.361087}),
        ("ip", {"T [°F]": 44.33, "p [psia]": 1072.3126, "rho [lb/ft3]": 65.95904, "cp [Btu/(lb °R)]": 0.3250901}),
    ],
)
def test_unit_systems(cli, monkeypatch, system, wanted):
    monkeypatch.setenv("EOSCTL_UNITS", system)
    (row,) = cli("state R1243zf T=280K rho=11mol/L --props T,p,density,cp -f csv").rows
    assert {key: float(value) for key, value in row.items()} == approx(wanted, rel=4e-6)


def test_a_grid_echoes_its_inputs(cli):
    result = cli("state R1243zf T=0.1:0.3:0.1C p=1 p=5bar --props T,p -f plain")
    assert result.out == "273.25\t1\n273.25\t0.5\n273.35\t1\n273.35\t0.5\n273.45\t1\n273.45\t0.5\n"


@pytest.mark.parametrize("form", ["csv", "tsv", "json", "plain", "excel"])
def test_machine_formats_hold_every_bit(cli, form):
    (w,) = eosctl.load("R1243zf").state(T=[280], rho=[11e3]).w.tolist()  # commands use arrays, not the scalar route
    assert repr(w) in cli(f"{TABLE_6} --props w -f {form}").out


@pytest.mark.parametrize("form", ["table", "markdown", "latex"])
def test_formats_for_people_show_seven_digits(cli, form):
    assert re.search(r"7\.393335\b", cli(f"{TABLE_6} -f {form}").out)
    assert re.search(r"648\.467\b", cli(f"{TABLE_6} -f {form} --digits 6").out)


def test_json_and_undefined_values(cli):
    assert cli("state R134a T=300 q=0.5 --props T,cp,q,phase -f json").json == {
        "fluid": "R134a",
        "model": "tillnerroth1994",
        "units": {"T": "K", "cp": "J/(mol K)"},
        "rows": [{"T": 300, "cp": None, "q": 0.5, "phase": "two-phase"}],
    }
    assert cli("state R134a T=300 p=0.1 --props q,T -f csv").out == "q,T [K]\n,300\n"


@pytest.mark.parametrize("width", [40, 80])
def test_a_narrow_table_cuts_no_number(cli, monkeypatch, width):
    monkeypatch.setenv("COLUMNS", str(width))
    table = cli("sat R245fa T=200:400:100").out
    assert set(cli("sat R245fa T=200:400:100 -f plain --digits 7").out.split()) <= set(table.split())
    assert max(map(len, table.splitlines())) <= width


@pytest.mark.parametrize(
    ("command", "code", "message"),
    [
        ("state R134a T=25 p=1", 1, "169.85 K (did you mean T=25C?)"),
        ("state R134a T=300 p=101325", 1, "70 MPa"),
        ("state R134a T=200C p=1bar", 1, "181.85 C; --extrapolate"),
        ("state R134a T=300 q=1.5", 1, "between 0 and 1"),
        ("state R134a T=300 p=-1", 1, "zero or more"),
        ("state CO2 T=220 p=100", 1, "solid"),
        ("state R245fa T=400 p=2.210563", 1, "q=0"),
        ("state Water T=300 h=120kJ/kg", 1, "--solution 1"),
        ("state R1243zf:astina2023 T=376.93 rho=4.3 --as-printed", 1, "p = -6166.869 MPa"),
        ("sat R134a T=400", 1, "above the critical point"),
        ("sat CO2 p=1bar", 1, "lower limit"),
        ("sat R227ea:benedetto2000 T=300", 1, "R227ea:lemmon2015"),
        ("virial R134a T=25", 1, "did you mean T=25C?"),
        ("ancillary R1243zf:astina2023 T=300 --as-printed", 1, "1 - Tc/T"),
        ("state R134a T=300", 2, "exactly two"),
        ("state R134a", 2, "exactly two"),
        ("state R134a h=1 u=1", 2, "not a supported pair"),
        ("state R134a T=300 p=1 --props rho,cpp", 2, "did you mean cp"),
        ("state R134a T=300 p=1 --props rho[bar]", 2, "not a unit of density"),
        ("state R134a T=300 p=1 -o out.doc", 2, "--format"),
        ("state R134a T=300 p=1 -o absent/out.csv", 2, "cannot write"),
        ("state R134a T=200:400:0.1 p=1:2:0.001", 2, "1,000,000"),
        ("sat R134a T=300 p=1", 2, "either T or p"),
        ("stat R134a", 2, "Did you mean 'state'?"),
    ],
)
def test_refusals(cli, command, code, message):
    result = cli(command)
    assert result.code == code
    assert message in result.err


def test_a_grid_keeps_its_failed_rows_and_labels_extrapolation(cli):
    refused, computed = (
        cli(f"state R1243zf T=420:440:10 p=1 --props T,w,status -f csv {flag}") for flag in ("", "--extrapolate")
    )
    assert (refused.code, refused.out.splitlines()[-1]) == (1, "440,,out-of-range")
    assert (computed.code, computed.rows[-1]["status"]) == (0, "extrapolated")
    assert "1 of 3 states are extrapolated" in computed.err


def test_the_reference_state_moves_inputs_and_outputs(cli):
    result = cli("state R134a T=-40C h=0 --reference ashrae --phase two-phase")
    assert re.search(r"quality +q +0\n", result.out)
    assert "Zero of h and s: ASHRAE" in result.out


def test_sat_columns(cli):
    (row,) = cli("sat R245fa T=400 --props p,rho,h_fg,cp_vap -f csv").rows
    wanted = {
        "p [MPa]": 2.210563,
        "rho_liq [mol/dm3]": 7.1518,
        "rho_vap [mol/dm3]": 1.068455,
        "h_fg [J/mol]": 13715.8,
        "cp_vap [J/(mol K)]": 234.947,
    }
    assert {key: float(value) for key, value in row.items()} == approx(wanted, rel=5e-6)  # Table 7


@pytest.mark.parametrize(
    ("command", "wanted"),
    [
        ("state R245fa T=300 p=1 --props rho,w,h", {"U(rho) [%]": "0.1", "U(w) [%]": "0.3"}),
        ("state R245fa T=300 p=100 --props rho", {"U(rho) [%]": "0.2"}),
        ("state R245fa T=428 p=3.72 --props rho,w", {"U(rho) [%]": "1", "U(w) [%]": ""}),
        ("state R245fa T=450 p=1 --props rho --extrapolate", {"U(rho) [%]": ""}),
        ("state R1243zf T=300 p=1 --props w,cp", {"U(w) [%]": "", "U(cp) [%]": "2"}),
        ("sat R1243zf T=300 --props p,rho", {"U(p) [%]": "0.1", "U(rho_liq) [%]": "0.3", "U(rho_vap) [%]": "1"}),
        ("state R13 T=300 p=1", {}),
        ("batch R1243zf vapor.csv --props w", {"U(w) [%]": "0.06"}),
    ],
)
def test_stated_uncertainties(cli, command, wanted):
    write("vapor.csv", "T [K],p [MPa]\n300,0.1\n")
    (row,) = cli(f"{command} --uncertainty -f csv").rows
    assert {key: value for key, value in row.items() if key.startswith("U(")} == wanted


def test_ancillary_deviations_are_the_papers(cli):
    result = cli("ancillary R1243zf T=123:376:1 --compare -f csv")
    assert [round(np.abs(result.column(f"{name}_dev [%]")).mean(), 4) for name in ("p", "rho_liq", "rho_vap")] == [
        0.0015,
        0.0010,
        0.0015,
    ]
    assert "rho_liq: N 254, AAD 0.0010 %" in result.err


def test_the_corrected_ancillaries(cli):
    (row,) = cli("ancillary R1243zf:astina2023 T=300 -f json").json["rows"]
    assert (round(row["p"], 5), round(row["rho_vap"], 4)) == (0.62082, 0.2932)


def test_virial_meets_the_measured_acoustic_coefficients(cli):
    table = read_csv(EXAMPLES / "r227ea-acoustic-virials.csv")
    result = cli("virial R227ea:benedetto2000-square-well -f csv", *(f"T={row['T [K]']}" for row in table))
    assert result.column("beta_a [cm3/mol]") == approx([float(row["beta_a [cm3/mol]"]) for row in table], rel=0.005)


def test_info(cli):
    facts = {row["name"]: row["value"] for row in cli("info R1243zf -f json").json["rows"]}
    assert [facts["normal boiling temperature"], facts["acentric factor"], facts["triple-point pressure"]] == approx(
        [247.666, 0.2595, 3.728e-7], rel=2e-4
    )
    text = " ".join(cli("info R1243zf:astina2023").out.split())
    assert all(
        words in text for words in ("Printed 2.6476831e1, used 2.6476831e-1", "not confirmed by the authors", "198.968")
    )


def test_fluids(cli):
    assert [row["model"] for row in cli("fluids r-1243 -f csv").rows] == ["akasaka2025", "astina2023", "akasaka2019"]
    assert cli("fluids unobtainium").code == 1


HOSTILE = ["=1+1", "@x", "-2+3", "a|b *c* <i>", r"50% \x_{1} & $ ^ ~", "\x1b[31m[bold]", "[1]"]


@pytest.fixture
def hostile(cli):
    write("text.csv", "=name,T [K],p [MPa]\n" + "".join(f"{cell},300,1\n" for cell in [*HOSTILE, "-1.5"]))
    return lambda options: cli(f"batch R134a text.csv --props phase {options}").out


def test_text_stays_text(hostile):
    excel = hostile("-f excel")
    assert excel.startswith("\ufeff'=name")
    assert [line.split(",")[0] for line in excel.splitlines()[1:4]] == ["'=1+1", "'@x", "'-2+3"]
    assert "\n-1.5," in excel
    assert r"a\|b \*c\* \<i\>" in hostile("-f markdown")
    latex = hostile("-f latex")
    assert r"50\% \textbackslash{}x\_\{1\} \& \$ \textasciicircum{} \textasciitilde{}" in latex
    assert "{}[1]" in latex
    assert "\x1b" not in (table := hostile("-f table"))
    assert "[bold]" in table
    hostile("-o out.xlsx")
    sheet = openpyxl.load_workbook("out.xlsx").active
    assert (sheet["A2"].value, sheet["A2"].data_type, sheet["B2"].value) == ("=1+1", "s", 300)


def commands(parent=group, path=""):
    yield path
    for name in parent.list_commands(None) if isinstance(parent, click.Group) else ():
        yield from commands(parent.get_command(None, name), f"{path} {name}")


@pytest.mark.parametrize("command", list(commands()))
def test_help_has_examples(cli, command):
    assert re.search(rf"Examples:\n +eosctl{command}\s", cli(f"{command} --help").out)


def test_version():
    assert process("--version").out == f"eosctl {eosctl.__version__}\n"


@pytest.mark.parametrize(
    ("typed", "offered"),
    [("st", "state"), ("state r124", "R1243zf"), ("sat R245fa:l", "R245fa:lemmon2006"), ("fit st", "structure")],
)
def test_shell_completion(monkeypatch, typed, offered):
    for name, value in (
        ("_EOSCTL_COMPLETE", "bash_complete"),
        ("COMP_WORDS", f"eosctl {typed}"),
        ("COMP_CWORD", str(len(typed.split()))),
    ):
        monkeypatch.setenv(name, value)
    assert f"plain,{offered}" in process("").out.splitlines()


@pytest.mark.parametrize(
    "words", ["sat R513A T=0C --props p", "sat R407C p=1 --props T", "state R454B T=300 p=1 --props T_sat"]
)
def test_a_question_that_a_blend_can_only_leave_empty_is_an_error(cli, words):
    result = cli(f"{words} -f plain")
    assert (result.code, result.out, "_bubble or" in result.err) == (2, "", True)
    assert cli(f"{words},rho").code == 0


def test_coolprops_letters_are_explained(cli):
    notes = cli("state R134a T=25C p=1bar --props V,A").err
    assert ("V is viscosity here" in notes, "A is w here" in notes) == (True, True)
    assert cli("state R134a T=25C p=1bar --props v,a").err == ""


@pytest.mark.parametrize(
    ("name", "advice"),
    [
        ("D", "rho?"),
        ("Dmass", "rho?"),
        ("L", "conductivity?"),
        ("Cpmolar", "cp?"),
        ("entalpy", "mean h"),
        ("xyzzy", "--help"),
    ],
)
def test_an_unknown_property_gets_a_short_error(cli, name, advice):
    result = cli(f"state R134a T=25C p=1bar --props {name}")
    assert (result.code, advice in result.err.partition("; ")[2], len(result.err) < 120) == (2, True, True)
