"""Logs with several measuring points, in the forms that loggers and people give them."""

import io
import json
import os
import select
import subprocess
from pathlib import Path

import numpy as np
import openpyxl
import pytest
from conftest import EOSCTL, EXAMPLES, read_csv, write
from CoolProp.CoolProp import PropsSI
from pytest import approx

# eosctl and CoolProp agree to 1e-8 (docs/accuracy.md); a superheat is a difference of two temperatures.
CLOSE = {"rel": 1e-7, "abs": 1e-6}
NAMES = ["time", "T_suction [°C]", "p_suction [bar]", "T_discharge [°C]", "p_discharge [bar]"]
READINGS = [["2024-01-01 09:00:00", 8.25, 3.1, 68.5, 11.5], ["2024-01-01 09:00:01", 8.5, 3.2, 68.25, 11.6]]


def enthalpy(T, p, fluid="R134a"):
    return PropsSI("H", "T", T + 273.15, "P", p * 1e5, fluid) / 1e3


WANTED = approx(np.array([[enthalpy(*row[k : k + 2]) for row in READINGS] for k in (1, 3)]), **CLOSE)


def log(*header, separator=",", decimal=".", before="", quote=""):
    rows = [[quote + row[0] + quote, *(str(value).replace(".", decimal) for value in row[1:])] for row in READINGS]
    return before + "".join(separator.join(row) + "\n" for row in [*(header or [NAMES]), *rows])


def sheet(*rows):
    book = openpyxl.Workbook()
    for row in rows:
        book.active.append(row)
    book.save(data := io.BytesIO())
    return data.getvalue()


UNITS = ["", "°C", "bar", "°C", "bar"]
MERGED = [["", "Suction", "", "Discharge", ""], ["Time", "T", "p", "T", "p"], UNITS]
OBJECTS = [dict(zip(NAMES, row, strict=True)) for row in READINGS]
PREAMBLE = "Logger,DL-200\nAmbient temperature,21.5\n1,2\nChannel,Name,Range\n101,T_suction,100\n102,p_suction,10\n\n"
FORMS = {
    "plain": log(),
    **{code: log().encode(code) for code in ("utf-8-sig", "utf-16", "cp1252", "cp437", "gbk", "shift_jis", "euc_kr")},
    "Chinese names": log(
        ["时间", "suction温度(℃)", "suction压力(bar)", "discharge温度(℃)", "discharge压力(bar)"]
    ).encode("gbk"),
    "tabs": log(separator="\t"),
    "semicolons and decimal commas": log(separator=";", decimal=","),
    "spaces, and one in the time": log(separator=" "),
    "spaces, with date and time apart": log(["date time", *NAMES[1:]], separator=" "),
    "upper case": log().upper(),
    "lower case": log().lower(),
    "title": log(before="Suction temperature test\nOperator,A. N.\n\n"),
    "title directly above": log(before="Temperature log,,,,\n"),
    "preamble": log(before=PREAMBLE),
    "words": log(
        ["Time", "Suction temp. (°C)", "Suction pressure (bar abs)", "Temperature - discharge [C]", "Discharge P/bar"]
    ),
    "suffixes": log(["time", "T_suction_degC", "p_suction_bar", "DischargeTemp_C", "Pdischarge_bara"]),
    "channels": log(
        ["Time", "101 <T suction> (C)", "102 <p suction> (bar)", "103 <T discharge> (C)", "104 <p discharge> (bar)"]
    ),
    "units row": log([name.split()[0] for name in NAMES], UNITS),
    "merged labels above": log(*MERGED),
    "labels below": log(
        ["time", "Temperature", "Pressure", "Temperature", "Pressure"],
        ["", "suction", "suction", "discharge", "discharge"],
        UNITS,
    ),
    "TOA5": log(
        *(
            [f'"{cell}"' for cell in row]
            for row in ([n.split()[0] for n in NAMES], ["TS", "Deg C", "bar", "Deg C", "bar"], ["", *["Smp"] * 4])
        ),
        before='"TOA5","Rig","CR1000"\n',
        quote='"',
    ),
    "workbook": sheet(["Run 5"], *MERGED, *READINGS),
    "array of objects": json.dumps(OBJECTS),
    "indented array": json.dumps(OBJECTS, indent=2, ensure_ascii=False),
    "JSON Lines": "".join(json.dumps(row) + "\n" for row in OBJECTS),
    "objects from jq": "\n".join(json.dumps(row, indent=2) for row in OBJECTS),
    "keys sorted": json.dumps(
        {
            "rows": [{n.split()[0]: v for n, v in row.items()} for row in OBJECTS],
            "units": {n.split()[0]: u for n, u in zip(NAMES, UNITS, strict=True)},
        }
    ),
}


@pytest.fixture
def batch(cli):
    return lambda content, *options: cli("batch R134a --units hvac", write("log", content), *options)


@pytest.mark.parametrize("form", FORMS)
def test_a_log_gives_the_same_however_it_is_saved(batch, form):
    result = batch(FORMS[form], "--point", "all", "--props", "h")
    assert result.code == 0, result.err
    assert np.array([result.column(f"h_{tag} [kJ/kg]") for tag in ("suction", "discharge")]) == WANTED
    assert "assumed" not in result.err


CHANNELS = ["time", "TC01", "PT01", "TC07", "PT02"]


@pytest.mark.parametrize(
    ("header", "first", "second"),
    [
        ([CHANNELS], "a: T=TC01[C], p=PT01[bar]", "b:T=tc07 [°C],p=#5[bara]"),
        ([CHANNELS], "a: T=#2[C], p=#3[bar]", "b: T=#4[C], p=#5[bar]"),
        ([["no header"]], "a: T=#2[C], p=#3[bar]", "b: T=#4[C], p=#5[bar]"),
        ([CHANNELS, UNITS], "a: T=TC01, p=PT01", "b: T=TC07 [°C], p=PT02"),
        ([["t", "A1_C", "A2 bar", "A3 (V)", "A4 [psi]"]], "a: T=A1_C, p=A2 bar", "b: T=A3 (V)[C], p=A4[bar]"),
        ([["time", "T_a [C]", "p_a [bar]", "T_b [C]", "PT02"]], "all", "b: p=PT02[bar]"),
    ],
)
def test_any_headers_make_a_point(batch, header, first, second):
    result = batch(log(*header, before="Rig 2\n"), "--point", first, "--point", second, "--props", "h")
    assert np.array([result.column(f"h_{tag} [kJ/kg]") for tag in "ab"]) == WANTED


@pytest.mark.parametrize("header", ["p_1 [barg]", "Gauge pressure 1 (bar)", "p1_barg"])
def test_gauge_pressures(batch, header):
    assert batch(f"T1 [C],{header}\n5,1.5\n").column("h [kJ/kg]") == approx([enthalpy(5, 2.51325)], **CLOSE)


@pytest.mark.parametrize(
    ("content", "options", "cause"),
    [
        (log(CHANNELS), [], "no header names a quantity (line 1 is 'time,TC01,PT01,TC07,PT02'); say which columns"),
        (log(CHANNELS), ["--from", "T=TC1[C],p=PT01"], "no column 'TC1[C]'; did you mean 'TC01'"),
        (log(CHANNELS), ["--from", "T=TC01[bar],p=PT01"], "'bar' is a unit of another quantity"),
        (log(CHANNELS), ["--point", "T=TC01,p=PT01"], "give the point a name"),
        (log(), ["--point", "liquid"], "no column has the tag 'liquid'"),
        (log(), ["--from", "T,p"], "Its points are suction, discharge"),
        (log(), ["--from", "T=p_suction,p=p_discharge"], "'bar' is not a unit of temperature"),
        ("T_1 [C],p_1 [foo]\n5,1\n", ["--point", "all"], "column 2 (p_1 [foo]): unknown unit 'foo'"),
        ("T_1 [C],p_2 [bar],p_3 [bar]\n5,1,2\n", [], "--from 'T=T_1 [C],p=p_2 [bar]'"),
        ("T_1 [C],T_1 [F],p_1\n5,1,1\n", ["--point", "1"], "give different values of T; pick one with --from"),
        ("a,a,p\n5,1,1\n", ["--from", "T=a,p"], "#1 or #2"),
        ("#;Temperature;T;C\n#;Pressure;P;kPa\n5;100;1;2;3\n", [], "no header names a quantity"),
        ("delta T [K],delta p [bar]\n5,1\n", [], "no header names a quantity"),
        ("T_evap [C],Q_evap\n5,0.8\n", [], "a state needs two"),
        ("T [C],p [bar]\n5,1\n", ["--point", "all"], "no two state columns share a tag"),
        ("T [C],p [bar]\n5,1\n", ["--sat"], "pick one, as in --from T"),
        ("T,p\n1,2\nT [C],p [bar]\n5,1\n", [], "--skip 2"),
        ('[{"T": 5, "p": 1},', [], "cut short"),
        ('[{"T": 5, "p": 1},\n{"T": }\n]', [], "line 2: not valid JSON"),
        ('{"T":' + "[" * 100_000, [], "nested too deeply"),
    ],
    ids=lambda value: value[:30] if isinstance(value, str) else "",
)
def test_refusals(batch, content, options, cause):
    result = batch(content, *options)
    assert (result.code, cause in result.err) == (2, True), result.err


def test_skip(batch):
    result = batch("T,p\n1,2\nT [C],p [bar]\n5,1\nx,1\n", "--skip", "2")
    assert (result.column("h [kJ/kg]")[0], "line 5" in result.err) == (approx(enthalpy(5, 1), **CLOSE), True)


def test_a_column_that_is_not_needed_blocks_nothing(batch):
    for content in ("T [C],p [bar],h [foo]\n5,1,2\n", sheet(["T [C]", "p [bar]", "h [foo]"], [5, 1, "=A2"])):
        result = batch(content)
        assert (result.code, "not used: 'h [foo]'" in result.err) == (0, True)
        assert result.column("h [kJ/kg]") == approx([enthalpy(5, 1)], **CLOSE)


def test_the_status_is_the_rows_worst(batch):
    result = batch("T1,p1,T2,p2\n5,1,5,1\n5,1,900,1\n,1,5,1\n", "--point", "1,2", "--props", "phase")
    assert [list(row.values())[4:] for row in result.rows] == [
        ["vapor", "ok", "vapor", "ok", "ok"],
        ["vapor", "ok", "", "out-of-range", "out-of-range"],
        ["", "missing", "vapor", "ok", "missing"],
    ]
    assert (result.code, "line 3, 2: T = 900" in result.err, "2 of 3 rows failed" in result.err) == (1, True, True)


def test_a_broken_json_line_costs_its_own_row(batch):
    result = batch('{"T": 5, "p": 1, "a": [1.0, "x"]}\n{"T": 5, "p\n{"T": null, "p": 1}\n{"T": 5, "p": 1}\n')
    assert [row["status"] for row in result.rows] == ["ok", "bad-input", "missing", "ok"]
    assert result.rows[0]["a"] == '[1.0, "x"]'


def test_json_of_many_blocks(cli):
    cli("state R134a T=250:400:0.01 p=1bar --props T,p,h,w -o many.json")
    result = cli("batch R134a many.json --props rho")
    assert (result.code, len(result.rows), Path("many.json").stat().st_size > 2 << 19) == (0, 15001, True)


def test_each_row_may_name_its_fluid(cli):
    write("runs.csv", "refrigerant,T [C],p [bar]\nR134a,30,5\nr-32,30,5\nR999,30,5\n,30,5\nruns.csv,30,5\nR134a,40,5\n")
    options = "--fluid-column refrigerant --props h,rho --uncertainty --units hvac"
    result = cli(f"batch {options} runs.csv")
    assert [row["status"] for row in result.rows] == ["ok", "ok", "bad-input", "missing", "bad-input", "ok"]
    wanted = [enthalpy(30, 5), enthalpy(30, 5, "R32"), enthalpy(40, 5)]
    assert result.column("h [kJ/kg]")[[0, 1, 5]] == approx(wanted, **CLOSE)
    assert "line 4, column 1 (refrigerant): unknown fluid 'R999'" in result.err
    assert cli(f"batch R32 runs.csv {options}").column("h [kJ/kg]")[3] == approx(wanted[1], **CLOSE)


def test_saturation_from_either_column(batch):
    result = batch("Tsat [C],psat [bar]\n0,\n,10\nNA,\n", "--sat", "--props", "T,p,rho,h_fg")
    assert result.column("p [bar]")[0] == approx(PropsSI("P", "T", 273.15, "Q", 0, "R134a") / 1e5, **CLOSE)
    assert result.column("rho_vap [kg/m3]")[1] == approx(PropsSI("D", "P", 1e6, "Q", 1, "R134a"), **CLOSE)
    assert result.rows[2]["status"] == "missing"
    at_points = batch(log(), "--sat", "--point", "all", "--from", "p", "--props", "T")
    assert at_points.column("T_suction [°C]")[0] == approx(PropsSI("T", "P", 3.1e5, "Q", 0, "R134a") - 273.15, **CLOSE)


def test_a_phase_column_picks_the_branch_only_near_saturation(batch):
    # The vapour pressure at 300 K is 7.0282 bar.
    rows = ["6.97,Subcooled", "7.09,gas", "6.9,liquid", "6.97,two-phase", "7.2,vapor", "7.2,liquid"]
    result = batch("T1 [K],p1 [bar],phase1\n" + "".join(f"300,{row}\n" for row in rows), "--props", "phase")
    assert [row["phase"] for row in result.rows] == ["liquid", "vapor", "vapor", "vapor", "liquid", "liquid"]
    assert "in 2 of 6 rows the phase column disagrees" in result.err


@pytest.mark.parametrize("command", ["deviations R134a", "fit ancillary R134a --terms 2 -o a.toml"])
def test_a_closing_summary_is_no_measurement(cli, command):
    rows = "".join(f"run,{T},{PropsSI('P', 'T', T, 'Q', 0, 'R134a')}\n" for T in range(250, 350, 10))
    result = cli(f"{command} -f json", write("a.csv", f"id,T [K],p [Pa]\n{rows}\nMean:,295,8e5\nTotal,2950,8e6\n"))
    assert (result.code, result.json["rows"][0]["N"]) == (0, 10)
    assert "from line 13 on (Mean:, Total), the rows are a summary" in result.err


def test_the_example_against_coolprop(cli):
    path = EXAMPLES / "simulated" / "heat-pump-log.csv"
    liquid = "liquid: p=p_discharge"
    result = cli("batch R134a --props h,superheat,subcooling --units hvac --point all --point", liquid, path)
    log = {name: np.array([float(row[name]) for row in read_csv(path)]) for name in read_csv(path)[0] if name != "time"}
    for tag, at, distance, sign in (("suction", "suction", "superheat", 1), ("liquid", "discharge", "subcooling", -1)):
        T, p = log[f"T_{tag} [°C]"], log[f"p_{at} [barg]"] + 1.01325
        assert result.column(f"h_{tag} [kJ/kg]") == approx(enthalpy(T, p), **CLOSE)
        T_sat = PropsSI("T", "P", 1e5 * p, "Q", 1, "R134a") - 273.15
        assert result.column(f"{distance}_{tag} [K]") == approx(sign * (T - T_sat), **CLOSE)


@pytest.mark.skipif(os.name != "posix", reason="waits on a pipe")
@pytest.mark.parametrize(
    ("options", "header", "row"),
    [([], "title\nT,p\n", "300,1\n"), (["--jobs", "2"], "T,p\n", "300,1\n"), ([], "", '{"T": 300, "p": 1}\n')],
)
def test_rows_come_out_while_the_input_is_open(options, header, row):
    command = [*EOSCTL, "batch", "R134a", "--props", "phase", "-f", "plain", *options]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, bufsize=0) as child:
        for text in (header + row, row + row[:3], row[3:]):
            child.stdin.write(text.encode())
            assert select.select([child.stdout], [], [], 60)[0]  # a guard against hanging, not a timing
            assert child.stdout.readline() == b"300\t1\tliquid\tok\n"
        assert child.communicate()[0] == b""


def test_a_workbook_has_numbers_under_every_unit(cli):
    lines = ["id;T [°C];p [bar(ü)];Power (kW)", "007;20,5;2,0;3,03", "008;21,5;2,1;3,1 ± 0,2", "009;22,5;2,2;=1+1"]
    path = write("rig.csv", "\n".join(lines))
    assert "--output FILE.xlsx suits" in cli("batch R134a --props rho", path).err
    assert cli("batch R134a --props rho[kg/m3] -o out.xlsx", path) == (0, "", "")
    rows = list(openpyxl.load_workbook("out.xlsx").active.values)[1:]
    assert [(row[0], row[3]) for row in rows] == [("007", 3.03), ("008", "3,1 ± 0,2"), ("009", "=1+1")]
    assert rows[0][4] == approx(PropsSI("D", "T", 293.65, "P", 301325, "R134a"), **CLOSE)


def test_a_workbook_has_numbers_for_fractions(cli):
    path = write("gas.csv", "T [C];p [bar];CH4 (mol %);N2 (mol %)\n10,5;45,0;97,2;2,8\n")
    assert cli("batch auto --props Z -o out.xlsx", path).code == 0
    assert list(openpyxl.load_workbook("out.xlsx").active.values)[1][:4] == (10.5, 45, 97.2, 2.8)


def test_a_workbook_keeps_stored_numbers(cli):
    path = write("rig.json", '[{"T": 300, "p": 0.1, "run": 4, "code": "4", "serial": 12345678901234567890}]')
    assert cli("batch R134a --props rho -o out.xlsx", path).code == 0
    assert list(openpyxl.load_workbook("out.xlsx").active.values)[1][2:5] == (4, "4", "12345678901234567890")


@pytest.mark.parametrize("cell", ["---", "------", "#NV", "#N/D"])
def test_a_dropped_reading_is_missing(cli, cell):
    path = write("rig.csv", f"T [C],p [bar]\n20,2\n21,{cell}\n")
    assert [row["status"] for row in cli("batch R134a --props rho", path).rows] == ["ok", "missing"]


def test_the_advice_for_a_log_without_tags_is_to_name_points(cli):
    path = write("rig.csv", "T [C],p [bar]\n20,2\n")
    assert "as in --point 'suction: T=T [C],p=p [bar]'" in cli("batch R134a --point all", path).err
    assert cli("batch R134a --point", "suction: T=T [C],p=p [bar]", path).rows[0]["status_suction"] == "ok"


def test_a_workbook_keeps_the_text_of_a_row_with_too_many_cells(cli):
    path = write("rig.csv", "T [C],p [bar],Power (kW)\n20,2,3.5\n21,2,3.6\n22,2,1,234\n")
    assert cli("batch R134a --props Z -o out.xlsx", path).code == 1
    rows = list(openpyxl.load_workbook("out.xlsx").active.values)[1:]
    assert [row[2] for row in rows] == [3.5, 3.6, "1,234"]
