"""Inputs that were once misread or refused. The values are CoolProp 8.1's, to the digits given."""

import shlex
import shutil

import pytest
from conftest import DATA
from pytest import approx


@pytest.fixture
def run(cli):
    shutil.copytree(DATA / "cases", ".", dirs_exist_ok=True)
    return lambda line: cli("", *shlex.split(line))


@pytest.mark.parametrize(
    ("line", "column", "printed"),
    [
        ("state Water T=100C q=0 --props 'h_f[kJ/kg]'", "h_liq [kJ/kg]", "419.17"),
        ("batch R134a suction.csv --props T_sat,p_sat --units hvac", "T_sat [°C]", "-4.0714"),
        ("batch R134a suction.csv --props T_sat,p_sat --units hvac", "p_sat [bar]", "4.3578"),
        ("state R134a Tsat=40C s=1.73 --units hvac", "p [bar]", "10.166"),
        ("batch R134a tsat-column.csv --from 'T=Suction T,p' --props h --units hvac", "h [kJ/kg]", "409.82"),
        ("batch R134a phase-column.csv --props 'rho[kg/m3]'", "rho [kg/m3]", "1199.7 34.19"),
        ("batch R134a rig-in-out.csv --from 'T_out [C],p_out [bar]' --props h --units hvac", "h [kJ/kg]", "445.08"),
        ("batch R134a rig-named.csv --point suction --props h --units hvac", "h_suction [kJ/kg]", "404.196"),
        ("batch R134a rig-numbered.csv --point 1 --props h --units hvac", "h_1 [kJ/kg]", "404.196"),
        ("batch R134a in-suffix.csv --props h --units hvac", "h [kJ/kg]", "404.196"),
        ("batch MM logger-timestamp.csv --props h --units mass", "h [kJ/kg]", "325.799"),
        ("batch R134a percent.xlsx --props q", "q", "0.500000"),
    ],
)
def test_values(run, line, column, printed):
    result = run(f"{line} -f csv")
    assert result.code == 0, result.err
    for value, text in zip(result.column(column), printed.split(), strict=False):
        assert f"{value:.{len(text.partition('.')[2])}f}" == text


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("state Water p=1bar h=400kJ/kgK", "not a unit of enthalpy"),
        ("state Water T=25C p=1bar --props 'cp[kJ/kg]'", "not a unit of isobaric heat capacity"),
        ("deviations Water cp-short-unit.csv", "not a unit of isobaric heat capacity"),
        ("batch Water vf-subscript.csv --props q", "'v_f (m3/kg)' (v_liq)"),
        ("batch R134a tsat-column.csv --props h --units hvac", "--from 'T=Suction T [C],p=p [bar]'"),
        ("batch R134a formula-xlsxwriter.xlsx", "line 3, column 1 (T [C]): the formula was never calculated; open"),
        ("batch R134a formula-uncached.xlsx", "line 3, column 1 (T [K]): the formula was never calculated; open"),
        ("batch R134a rig-named.csv", "has the measuring points suction, discharge; give --point all"),
    ],
)
def test_refusals(run, line, cause):
    result = run(line)
    assert result.code == 2
    assert cause in result.err


@pytest.mark.parametrize(
    ("line", "said"),
    [
        ("batch R134a tf-suffix.csv --units hvac", "the f in 'T_f' is read as a unit, °F"),
        ("batch R134a fluid-column.csv", "names 'R32', but every row is taken as R134a; --fluid-column"),
        ("batch R134a rig-tagged.csv --point all", "no partner with the same tag for 'T_liquid [°C]'"),
        ("batch R134a rig-in-out.csv", "not used: 'T_out [C]', 'p_out [bar]'"),
        ("deviations Water jt-ip.csv", "not compared: 'Joule-Thomson (F/psia)'"),
        ("verify R134a --table refprop-quality-text.tsv", "2 of 2 values pass"),
    ],
)
def test_what_is_said(run, line, said):
    result = run(line)
    assert (result.code, result.err.count(said)) == (0, 1), result.err


STEAM = ["p_sat", "rho_liq", "rho_vap", "h_liq", "h_vap", "h_fg"]


@pytest.mark.parametrize(
    ("line", "properties"),
    [
        ("Water steam-underscore.csv", STEAM),
        ("Water steam-fg.csv", STEAM),
        *(
            (f"R134a {name}", STEAM[:-1])
            for name in ("webbook-sat.tsv", "refprop-sat-3row.tsv", "refprop-sat-3row.txt")
        ),
        ("Water jt-ip.csv", ["rho"]),
    ],
)
def test_tables_are_compared_whole(run, line, properties):
    rows = run(f"deviations {line} -f json").json["rows"]
    assert [row["property"] for row in rows] == properties
    assert max(row["AAD"] for row in rows) < 0.005  # five printed digits


def test_both_complete_points_are_computed(run):
    header = run("batch R134a rig-tagged.csv --point all --props h").out.partition("\n")[0]
    assert header.endswith("m_dot [kg/s],h_suction [J/mol],status_suction,h_discharge [J/mol],status_discharge,status")


@pytest.mark.parametrize(("file", "encoding", "name"), [("gbk", "gbk", "GBK"), ("shift-jis", "shift_jis", "Shift-JIS")])
def test_code_pages(run, file, encoding, name):
    guessed, told = run(f"batch R134a {file}.csv"), run(f"batch R134a {file}.csv --encoding {encoding}")
    assert guessed[:2] == told[:2]
    assert (told.code, f"read as {name}" in guessed.err) == (0, True)


def test_a_numeric_cell_is_never_reinterpreted(run):
    for option in ("", "--decimal ,"):
        rows = run(f"batch R134a three-decimals-mixed.xlsx --props h -f json {option}").json["rows"]
        assert [row["p"] for row in rows] == [1.234, 1.5, 2.5]


def test_text_is_copied_as_a_spreadsheet_shows_it(run):
    assert [row["note"] for row in run("batch R134a escapes.xlsx").rows] == ["a\nb", "run_x0041_"]
    run("batch R134a escapes.xlsx --props h -o copy.xlsx")
    assert run("batch R134a copy.xlsx --from T,p").rows[1]["note"] == "run_x0041_"


def test_an_uncertainty_shown_as_a_percentage(run):
    from eosctl.measurements.files import data_sets, open_data
    from eosctl.substances.catalog import find
    from eosctl.tables.read.reader import ReadOptions

    (data,) = data_sets(
        find("R134a"), open_data(["percent-uncertainty.xlsx"], find("R134a"), ReadOptions(), weighed=True), ()
    )
    assert data.uncertainty == approx([0.001 / 2])  # the cell shows U = 0.10 %, which is expanded


@pytest.mark.parametrize("inputs", ["T=300K p=1MPa", "T=300K q=0.25"])
def test_json_is_read_as_it_was_written(run, inputs):
    run(f"state R134a {inputs} --units ip -o state.json")
    (row,) = run("batch R134a state.json --props h --units ip -f json").json["rows"]
    assert row["h"] == approx(float(row["h [Btu/lb]"]), rel=1e-11)
