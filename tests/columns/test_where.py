"""--where, in every command that reads rows. Each case names the rows that a reader of the file would pick."""

import pytest
from conftest import EXAMPLES, ROOT, write
from thermoml import Column, block, document

LOG = """id,time,T [C],p [bar],source,phase,skip,load [%]
a,2024-03-01 08:00,20,10,Yang 2019,liq,,10
b,2024-03-01 12:30,30,10,yang  2019,L,bad,55.5
c,2024-03-02 08:00,40,5,Li 2020,gas,,90
d,2024-03-03 08:00,50,5,,vapour,,
"""


@pytest.mark.parametrize(
    ("criteria", "kept"),
    [
        (["T<313.15K"], "ab"),
        (["T<=313.15K"], "abc"),
        (["T = 86F"], "b"),
        (["T>30"], "cd"),
        (["T=25:45C"], "bc"),
        (["T!=298.15:318.15K"], "ad"),
        (["temperature=20|50"], "ad"),
        (["p [bar]>=1MPa", "T>20C"], "b"),
        (["#4<6"], "cd"),
        (["source!=Yang 2019"], "cd"),
        (["source=Li 2020|"], "cd"),
        (["skip="], "acd"),
        (["skip!="], "b"),
        (["phase=liquid"], "ab"),
        (["load>50%"], "bc"),
        (["load=10.0"], "a"),
        (["time>=2024-03-01T12:00", "time<2024-03-03"], "bc"),
        (["line=3:4"], "bc"),
    ],
)
@pytest.mark.parametrize("quoted", [False, True])
def test_criteria(cli, criteria, kept, quoted):
    path = write("log.csv", LOG.replace("Li 2020", '"Li 2020"') if quoted else LOG)
    result = cli("batch R134a --digits 9", path, *(word for text in criteria for word in ("--where", text)))
    assert (result.code, "".join(row["id"] for row in result.rows)) == (0, kept)
    whole = {row["id"]: row for row in cli("batch R134a --digits 9", path).rows}
    assert result.rows == [whole[key] for key in kept]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("T", "Quote it"),
        ("sorce=x", "did you mean 'source'"),
        ("T<3bar", "not a unit of temperature"),
        ("T=warm", "expected a number"),
        ("source>Li", "needs a number"),
        ("20<T<30", "LOW:HIGH"),
        ("T[K]<300", "give the unit with the value"),
        ("T<", "needs a value"),
    ],
)
def test_bad_criteria_are_refused_before_any_output(cli, text, words):
    result = cli("batch R134a", write("log.csv", LOG), "--where", text)
    assert (result.code, result.out, words in result.err) == (2, "", True), result.err


def test_what_is_said(cli):
    path = write("log.csv", LOG.replace("55.5", "high"))
    result = cli("batch R134a", path, "--where", "source!=Yang 2018", "--where", "T>0", "--where", "load<95")
    assert "warning: --where 'source!=Yang 2018' leaves out nothing" in result.err
    assert "note: --where T>0 is read in C, the unit of" in result.err
    assert "note: --where 'load<95' leaves out 2 rows" in result.err
    assert "cannot read 1 of its cells, and leaves them out; see log.csv, line 3" in result.err


def test_workers_choose_alike(cli):
    path = write("long.csv", "k,T [K],p [MPa]\n" + "".join(f"{k % 7},{250 + k % 50},2\n" for k in range(150_000)))
    one, two = (cli(f"batch R134a --props rho --where k=3 --jobs {jobs}", path) for jobs in (1, 2))
    assert (one.out, one.err) == (two.out, two.err)
    assert "leaves out 128,571 rows" in one.err


def test_the_rows_left_out_still_tell_the_decimal_mark(cli):
    path = write("marks.csv", "k;T [K];p [kPa]\na;300,5;900,25\nb;300;1.500\n")
    assert cli("batch R134a --props p[kPa] --where k=b -f json", path).json["rows"][0]["p"] == 1500


def counts(cli, *words):
    result = cli("deviations -f csv", *words)
    assert result.code == 0, result.err
    return {(row["dataset"], row["property"]): int(row["N"]) for row in result.rows}


def test_numbered_fractions_with_a_row_to_skip(cli):
    result = cli("deviations R32/R1234yf -f csv --where skip=", ROOT / "tests/data/cases/numbered-fractions.csv")
    assert result.rows[0]["N"] == "1"
    assert result.column("MAX [%]")[0] < 0.001  # the last digit of the file's 624.490 m/s is a sixth of that


def test_cells_are_filled_down_before_rows_are_chosen(cli):
    text = "source,T [K],p [MPa],rho [kg/m3],skip\nA,300,2,1207,x\n,,3,1213,\nB,310,2,1168,\n,,3,1175,\n"
    path = write("table.csv", text)
    assert counts(cli, "R134a", path, "--fill-down", "--by", "source", "--where", "skip=", "--where", "source=A") == {
        ("A", "rho"): 1
    }


@pytest.fixture
def files():
    T, p = Column("Temperature, K", [270, 300, 330]), Column("Pressure, kPa", 5000)
    rho = block([1], ["Liquid"], [Column("Mass density, kg/m3", [1321, 1224, 1112], "Liquid")], [T, p])
    w = block([1], ["Liquid"], [Column("Speed of sound, m/s", [668, 544, 420], "Liquid")], [T, p])
    table = "T [K],p [MPa],rho [kg/m3],w [m/s]\n300,5,1224,544\n300,10,1248,585\n"
    return write("a.xml", document([("R134a", "C2H2F4")], rho, w, authors=["Li"])), write("own.csv", table)


@pytest.mark.parametrize(
    ("text", "found"),
    [
        ("block!=2", [3, 2, 0, 2]),
        ("block=Li 2020, block 2", [0, 0, 3, 0]),
        ("source!=Li 2020", [0, 2, 0, 2]),
        ("file=a.xml", [3, 0, 3, 0]),
        ("year>2019", [3, 0, 3, 0]),
        ("T<=26.85C", [2, 2, 2, 2]),
        ("p>50bar", [0, 1, 0, 1]),
        ("rho>1230kg/m3", [1, 1, 0, 1]),
        ("property=w", [0, 0, 3, 2]),
    ],
)
def test_tables_and_thermoml_together(cli, files, text, found):
    rows = counts(cli, "R134a", *files, "--where", text)
    assert [rows.get((name, own), 0) for own in ("rho", "w") for name in ("Li 2020", "own")] == found


@pytest.mark.parametrize(("text", "words"), [("lab=1", "no block has 'lab'"), ("T>400K", "leaves no point")])
def test_nothing_to_choose(cli, files, text, words):
    result = cli("deviations R134a", *files, "--where", text)
    assert (result.code, words in result.err) == (2, True)


def test_the_other_commands(cli):
    table = write("check.csv", "T [K],p [MPa],rho [kg/m3],note\n300,5,1224.1,\n300,5,1,wrong\n")
    assert (cli("verify R134a --table", table).code, cli("verify R134a --where note= --table", table).code) == (1, 0)
    assert "leaves out 1 row" in cli("plot rho R134a --where note= -o a.svg --data", table).err
    states = write("states.csv", "T [K],p [MPa]\n300,5\n-1,5\n")
    assert cli("plot ph R134a --where T>0K -o b.svg --points", states).code == 0
    isotherms = cli("reduce acoustic R227ea -f csv --where T<295K", EXAMPLES / "r227ea-sound-speed.csv")
    assert len(isotherms.rows) == 3
    assert [cli(f"{words} --where T>0K").code for words in ("verify R134a", "plot ph R134a")] == [2, 2]
