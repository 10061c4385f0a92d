"""What other programs make of the output."""

import re
import shutil
import subprocess
import unicodedata
from pathlib import Path
from xml.etree import ElementTree

import openpyxl
import pytest
from conftest import CASES, write
from CoolProp import CoolProp as CP
from pytest import approx

from eosctl.messages import say_once
from eosctl.tables.write.latex import latex_text

needs_latex = pytest.mark.skipif(not shutil.which("pdflatex"), reason="needs pdflatex")


def latex_errors(body):
    write("a.tex", f"\\documentclass{{article}}\\begin{{document}}\n{body}\n\\end{{document}}\n")
    log = subprocess.run(["pdflatex", "-draftmode", "-interaction=nonstopmode", "a.tex"], capture_output=True).stdout
    assert b"Transcript written" in log
    return re.findall(r"(?m)^!.*", log.decode(errors="replace"))


@needs_latex
def test_latex_compiles_with_greek_letters_and_subscripts(cli):
    assert len(latex_errors("η")) > 0
    result = cli("batch R134a --from T,p --props h,viscosity,q,phi --empty n/a -f latex", CASES / "greek.csv")
    assert (result.err, latex_errors(result.out)) == ("", [])


@needs_latex
def test_whatever_gets_no_warning_compiles(capsys):
    texts = []
    for code in (*range(0x20, 0x500), *range(0x1D00, 0x2400), *range(0x3380, 0x33E0), *range(0xFF01, 0xFF5F)):
        say_once.cache_clear()
        text = latex_text(f"a{chr(code)}b")
        texts += [] if capsys.readouterr().err else [text]
    assert len(texts) > 900
    assert latex_errors("\n\n".join(texts)) == []


@pytest.mark.parametrize(
    ("text", "wanted"),
    [
        ("η [µPa s]", r"$\eta$ [µPa s]"),
        ("CO₂", r"CO\textsubscript{2}"),
        ("Δλ/m²", r"$\Delta$$\lambda$/m²"),
        ("10⁴ ≤ Ω", r"10\textsuperscript{4} $\leq$ $\Omega$"),
        ("ṁ ρ′", r"\.{m} $\rho$$'$"),
        (unicodedata.normalize("NFD", "Grüneisen"), r"Gr\"{u}neisen"),
        ("℉", r"\textdegree{}F"),
    ],
)
def test_latex_spells_symbols(text, wanted):
    assert latex_text(text) == wanted


def test_a_script_that_needs_another_font_is_kept_with_a_warning(cli):
    result = cli("batch R134a --props h -f latex", write("in.csv", "T [K],p [MPa],note\n300,1,入口\n"))
    assert ("入口" in result.out, result.err.startswith("warning: "), "XeLaTeX" in result.err) == (True, True, True)


def test_a_workbook_shows_the_digits_asked_for_and_keeps_the_rest(cli):
    cli("state R134a T=298.15 p=0.1 --props T,rho,h,cp,q --digits 3 -o a.xlsx")
    row = openpyxl.load_workbook("a.xlsx").active[2]
    assert [cell.number_format for cell in row] == ["General", "0.0000", "0.00E+00", "0.0", "General"]
    assert row[3].value == approx(CP.PropsSI("Cpmolar", "T", 298.15, "P", 1e5, "R134a"), rel=1e-9)


@pytest.mark.parametrize(
    ("name", "last"),
    [
        ("plain", "NA\tvapor"),
        ("csv", "NA,vapor"),
        ("markdown", "NA | vapor"),
        ("latex", "NA & vapor"),
        ("json", "null"),
    ],
)
def test_an_empty_cell_can_be_given_a_text(cli, name, last):
    assert last in cli(f"state R134a T=300 p=0.1 --props q,phase --empty NA -f {name}").out


@pytest.mark.parametrize("digits", ["", "--digits 5"])
def test_that_text_fills_every_empty_cell_of_a_large_file(cli, digits):
    path = write("in.csv", "id,p [MPa],h [J/mol]\n" + "a,0.5,30000\n,0.5,50000\nc,0.5,\n" * 200)
    plain, filled = (
        cli(f"batch R134a {path} --props T,q,phase {digits}", *more).rows for more in ([], ["--empty", "-,-"])
    )
    assert filled == [{key: cell or "-,-" for key, cell in row.items()} for row in plain] != plain


# The attributes that Jenkins's junit-10.xsd requires of each element, those that it allows too, and its children.
SCHEMA = {
    "testsuites": ("", "name time tests failures errors", "testsuite"),
    "testsuite": ("name tests failures errors", "time skipped timestamp hostname id package", "testcase"),
    "testcase": ("name", "time classname group", "skipped error failure system-out system-err"),
    **dict.fromkeys(("failure", "skipped"), ("", "type message", "")),
    "system-out": ("", "", ""),
}


@pytest.mark.parametrize("words", ["verify R134a --table t.csv --table t.csv --tolerance 1e-3", "verify R134a R245fa"])
def test_junit_suits_jenkins_and_gitlab(cli, words):
    write("t.csv", "T [K],p [MPa],rho [kg/m3],rhoo\n300,1,1201.5,1\n300,1,1201.0,1\n300,1,1300,1\n")
    cli(f"{words} --junit a.xml")
    root = ElementTree.fromstring(Path("a.xml").read_bytes())
    for element in root.iter():
        required, allowed, children = (set(names.split()) for names in SCHEMA[element.tag])
        assert required <= set(element.attrib) <= required | allowed
        assert {child.tag for child in element} <= children
    names = [(case.get("classname"), case.get("name")) for case in root.iter("testcase")]
    assert len(set(names)) == len(names) == int(root.get("tests")) > 6
