"""A file as people save it gives the result of a clean one, or a message that names the cause."""

import datetime
import gzip
import io
from pathlib import Path

import openpyxl
import pytest
from conftest import process, write
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

CLEAN = "T [K],p [MPa]\n280.25,7.5\n300.5,0.25\n"
SEMICOLONS = CLEAN.replace(",", ";").replace(".", ",")
GERMAN = "t [°C];p [bar]\n7,1;75\n27,35;2,5\n"


def workbook(**sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(data := io.BytesIO())
    return data.getvalue()


ROWS = [["Run 5"], [], ["T [K]", "p [MPa]"], [280.25, 7.5], ["300,5", 0.25]]
FORMS = {
    "tabs": CLEAN.replace(",", "\t"),
    "semicolons and decimal commas": SEMICOLONS,
    "quoted decimal commas": 'T [K],p [MPa]\n"280,25","7,5"\n"300,5","0,25"\n',
    "aligned spaces": "   T [K]   p [MPa]\n  280.25       7.5\n   300.5      0.25\n",
    "single spaces": "T (K) p / MPa\n280.25 7.5\n300.5 0.25\n",
    "header in a comment": "# T/K p/MPa\n2.8025e+02 7.5e+00\n3.005e+02 2.5e-01\n",
    "markdown": "```\n| T [K] | p [MPa] |\n|--:|--:|\n| 280.25 | 7.5 |\n| 300.5 | 0.25 |\n```\n",
    **{encoding: GERMAN.encode(encoding) for encoding in ("utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252")},
    **{f"line end {end!r}": CLEAN.replace("\n", end) for end in ("\r\n", "\r", "\r\r\n")},
    "no last line end": CLEAN.strip(),
    "all quoted": '"T [K]", "p [MPa]"\n"280.25", "7.5"\n"300.5", "0.25"\n',
    "sep line": "sep=;\n" + SEMICOLONS,
    "gzip": gzip.compress(CLEAN[:20].encode()) + gzip.compress(CLEAN[20:].encode()),
    "xlsx": workbook(notes=[["Read me"]], data=ROWS),
    "titles": "Temperature, pressure and more\nOperator,Run 5\nPressure,1\n\n# T in K, p in MPa\n" + CLEAN,
    "units row": "T,p\n(°C),[bar]\n7.1,75\n27.35,2.5\n",
    "aligned units row": "run   T      p\n      °C     bar\n1     7.1    75\n2     27.35  2.5\n",
    "dashes for units": "T [K],p [MPa]\n-,-\n280.25,7.5\n300.5,0.25\n",
    "empty rows and comments": "T [K],p [MPa]\n\n280.25,7.5\n,\n# 1,2\n  \n300.5,0.25\n\n\x1a",
    "trailing separators": CLEAN.replace("\n", ",,\n"),
    "case and spaces": " TEMPERATURE\u00a0[k] , P [MPA]\n\u00a0280.25 , 7.5\n300.5\u202f,\t0.25\n",
    "joined files": "T [K],p [MPa]\n280.25,7.5\n\ufeffT [K],p [MPa]\n300.5,0.25\n",
    "from a paper": "T/K\tp/Pa\n280.250 0 ± 0.01\t7.5×10^6\n3.005D+02\t250 000\n",
    "time and uncertainties": "t [s],T [K],u(T),p [MPa],U(p) [kPa],u"
    " (m/s)\n0,280.25,0.1,7.5,1,600\n9,300.5,0.1,0.25,1,160\n",
    "thousands by the rest": 'T [K],p [kPa]\n280.25,"7,500"\n300.5,250.0\n',
    "German thousands": "T [K];p [kPa]\n280,25;7.500\n300,5;250,0\n",
}


@pytest.fixture
def densities(cli):
    def read(content, *options):
        result = cli("batch R1243zf --props rho -f json", write("data", content), *options)
        assert result.code == 0, result.err
        return [row["rho"] for row in result.json["rows"]]

    return read


@pytest.fixture
def wanted(cli):
    return approx(
        [float(cli(f"state R1243zf {at} --props rho -f plain").out) for at in ("T=280.25 p=7.5", "T=300.5 p=0.25")],
        rel=1e-12,
    )


@pytest.mark.parametrize("form", FORMS)
def test_forms(densities, wanted, form):
    assert densities(FORMS[form]) == wanted


@pytest.mark.parametrize("form", ["utf-16", "gzip", "xlsx", "cp1252"])
def test_standard_input_is_detected_too(wanted, form):
    assert process("batch R1243zf --props rho", input=FORMS[form]).column("rho [mol/dm3]") == wanted


@pytest.mark.parametrize(
    ("content", "options"),
    [
        ("a 280.25 75\nb 300.5 2.5\n", ["--columns", "id,T[K],p[bar]"]),
        ("Tin,Pin\n280.25,7.5\n300.5,0.25\n", ["--columns", "T,p"]),
        (CLEAN.replace(",", ":"), ["--delimiter", ":"]),
        ("T [K];p [MPa]\n280,250;7,500\n300,5;0,25\n", ["--decimal", ","]),
        ("T [K],p [MPa],имя\n280.25,7.5,а\n300.5,0.25,б\n".encode("cp1251"), ["--encoding", "cp1251"]),
        (workbook(first=[["T", "p"], [1, 2]], second=ROWS), ["--sheet", "second"]),
        ("T,p\n7.1,75\n27.35,2.5\n", ["--units", "hvac", "--props", "rho[mol/dm3]"]),
        ("T [K],p [MPa],p [bar],h [foo]\n280.25,1,75,1\n300.5,1,2.5,1\n", ["--from", "T,p [bar]"]),
    ],
    ids=lambda value: value[0] if isinstance(value, list) else "",
)
def test_options(densities, wanted, content, options):
    assert densities(content, *options) == wanted


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("T [K];p [kPa]\n300;1,234\n", "line 2, column 2 (p [kPa]): '1,234' could have a decimal mark"),
        ("T [K];p [kPa]\n273.157;1\n283.151;1\n300,5;1\n", "line 2, column 1"),
        ("T [K],p [foo]\n300,1\n", "line 1, column 2 (p [foo]): unknown unit 'foo'"),
        ("T,p\nK,foo\n300,1\n", "unknown unit 'foo'"),
        ("T [K],h [foo]\n300,2\n", "unknown unit 'foo'"),
        ("t [s],p [MPa]\n300,1\n", "'s' is not a unit of temperature"),
        ("T [K],T [°C],p [MPa]\n300,20,1\n", "give different values of T"),
        ("T,p,rho\n300,1,10\n", "--from T,p"),
        ("300,1\n310,2\n", "--columns"),
        ("T,p\n300,5,1,5\n", "line 2: it has 4 cells for 2 columns"),
        ("T [K],p [MPa]\n300,1\nT [K],p [bar]\n300,1\n", "line 3: a different header"),
        ("", "empty"),
        (b"\x89PNG\0\0\0\rIHDR\x01", "not a text file"),
        (b"\xd0\xcf\x11\xe0\0", "old or encrypted Excel"),
        (b"PK\x03\x04 broken", "not a readable .xlsx"),
        (gzip.compress(CLEAN.encode())[:-6], "cut short"),
        (workbook(a=ROWS, b=ROWS), "--sheet"),
        ("T,p\n" + "1" * 3_000_000, "line 2: longer than 1,048,576 characters"),
        ("T,p" + ",x" * 2000 + "\n1,2\n", "more than 2,000 columns"),
    ],
    ids=lambda value: value[:30] if isinstance(value, str) else "bytes",
)
def test_refusals(cli, content, message):
    result = cli("batch R1243zf -o out.csv", write("data.csv", content))
    assert (result.code, Path("out.csv").exists()) == (2, False)
    assert message in result.err


def test_assumptions_are_said(cli):
    err = cli("batch R1243zf", write("data.csv", 'T,p [kPa],né\n300.5,"1,234",\n'.encode("cp1252"))).err
    assert all(words in err for words in ("K is assumed", "Windows-1252", "thousands separator"))


def test_other_columns_pass_through(cli):
    text = 'id,T [K],x,x,p [MPa],when\n007,300,"a, ""b""",冷媒,1,2024-01-02\n'
    text += '#8,300,"two\nlines", 1e3 ,1,01/02/24\n9,300,5" pipe,,1,\n'
    lines = cli("batch R1243zf --props phase", write("data.csv", text)).out
    assert lines == (
        'id,T [K],x,x,p [MPa],when,phase,status\n007,300,"a, ""b""",冷媒,1,2024-01-02,liquid,ok\n'
        '#8,300,"two\nlines", 1e3 ,1,01/02/24,liquid,ok\n9,300,"5"" pipe",,1,,liquid,ok\n'
    )
    book = workbook(data=[["when", "T", "p"], [datetime.date(2024, 1, 2), 300, 1]])
    assert cli("batch R1243zf", write("data.xlsx", book)).rows[0]["when"] == "2024-01-02"


@pytest.mark.parametrize("bad", [b"30x,1", b'"300,1', b"300,1,2", b"\xff\xfe,1", b"300", b"1e999,1", b"300,\0"])
def test_a_bad_row_far_down_costs_that_row_alone(cli, bad):
    good = b"300.125,1.5\n" * 60_000
    result = cli("batch R1243zf --props rho", write("data.csv", b"T [K],p [MPa]\n" + good + bad + b"\n" + good))
    statuses = [line.rpartition(",")[2] for line in result.out.split("\n")[1:-1]]
    assert (result.code, len(statuses), statuses.count("ok")) == (1, 120_001, 120_000)
    assert statuses[60_000] != "ok"
    assert "line 60002" in result.err


def test_records_survive_the_edges_of_blocks(cli):
    text = "note,T [K],p [MPa]\r\n" + '"é\r\nb",300,1\r\n' * 90_001 + "last,bad,1\r\n"
    result = cli("batch R1243zf --props phase", write("data.csv", text))
    assert result.out.count('"é\nb",300,1,liquid,ok\n') == 90_001
    assert "line 180004" in result.err


def test_output_with_copied_decimal_commas_is_not_misread(cli):
    cli("batch R1243zf --decimal , --props w -o out.csv", write("data.csv", "T [K];p [kPa]\n300;1,234\n"))
    assert "--decimal" in cli("batch R1243zf out.csv").err


def test_any_table_gives_rows_or_a_clear_error(cli):
    cells = st.sampled_from(
        [
            "T",
            "p [bar]",
            "rho",
            "w",
            "K",
            "300",
            "1,5",
            "1,234",
            "0.5",
            "",
            '"',
            '"a',
            "#",
            "-",
            "−1",
            "é",
            "1e400",
            "u(w)",
            "q",
            "B",
        ]
    )
    tables = st.tuples(st.sampled_from([",", ";", "\t", " ", "  "]), st.lists(st.lists(cells, max_size=4), max_size=5))

    @given(
        tables,
        st.sampled_from(["", "T,p\n", "T;p;w\n", "T  rho\n"]),
        st.sampled_from(["batch R134a", "deviations R134a", "verify R134a --table"]),
    )
    def check(table, header, command):
        result = cli(command, write("data.csv", header + "\n".join(map(table[0].join, table[1]))))
        assert result.code == 0 or "error: " in result.err or "FAIL" in result.err

    check()
