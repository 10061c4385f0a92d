import pytest
from conftest import EXAMPLES, write
from pytest import approx

import eosctl

DENSITY, SOUND = EXAMPLES / "r1224ydz-density.csv", EXAMPLES / "r1224ydz-sound-speed.csv"
VAPOR, VIRIALS = EXAMPLES / "r227ea-sound-speed.csv", EXAMPLES / "r227ea-acoustic-virials.csv"
WELL = "R227ea:benedetto2000-square-well"


# From an independent evaluation of each equation, to the digits given.
@pytest.mark.parametrize(
    ("model", "file", "wanted"),
    [
        ("R1224ydZ:lago2023", DENSITY, {"N": "80", "AAD": "1.3946", "BIAS": "-1.2983", "MAX": "3.0031"}),
        ("R1224ydZ:lago2023", SOUND, {"N": "67", "AAD": "0.6573", "BIAS": "0.4538", "MAX": "1.6266"}),
        ("R1224ydZ:lago2023 --as-printed", SOUND, {"N": "67", "AAD": "3.79", "MAX": "6.28"}),
        ("R1224ydZ", DENSITY, {"AAD": "0.0669"}),
        ("R1224ydZ", SOUND, {"AAD": "0.0228"}),
        ("R227ea:benedetto2000", VAPOR, {"N": "78", "AAD": "0.0867", "BIAS": "0.0854", "MAX": "0.2405"}),
        (WELL, VAPOR, {"AAD": "0.0151", "BIAS": "0.0125", "MAX": "0.1630"}),
        (f"{WELL} --property beta_a", VIRIALS, {"AAD": "0.18"}),
        (f"{WELL} --property beta_a --as-printed", VIRIALS, {"AAD": "30"}),
    ],
)
def test_the_papers_statistics(cli, model, file, wanted):
    (row,) = cli(f"deviations {model} -f json", file).json["rows"]
    assert {key: f"{row[key]:.{len(text.partition('.')[2])}f}" for key, text in wanted.items()} == wanted


def test_the_definitions(cli):
    # Table 7 of the R245fa paper has 2.210563 MPa at 400 K; these deviate from it by 1, -2 and 4 % of themselves.
    text = "T [K],p [MPa]\n" + "".join(f"400,{2.210563 / (1 - percent / 100)}\n" for percent in (1, -2, 4))
    result = cli("deviations R245fa -f csv", write("a.csv", text))
    assert result.out.startswith("dataset,property,model,N,AAD [%],BIAS [%],STD [%],RMS [%],MAX [%],")
    assert [float(value) for value in list(result.rows[0].values())[3:9]] == approx(
        [3, 7 / 3, 1, 3, 7**0.5, 4], abs=1e-4
    )


@pytest.mark.parametrize(
    ("text", "options", "properties"),
    [
        ("T [K],p [MPa],rho' [mol/L],rho'' [mol/L]\n400,2.210563,7.1518,1.068455", "", ["p_sat", "rho_liq", "rho_vap"]),
        ("T [K],rho [mol/L]\n400,7.1518", "--property rho_liq", ["rho_liq"]),
        ("T [K],p [MPa],v [L/mol],cp [J/(mol K)],u [m/s]\n400,1.352988,2,162.544,135.712", "", ["rho", "w", "cp"]),
        ("T [K],rho [mol/L],cv [J/(mol K)]\n400,9,144.117", "", ["cv"]),
        ("T [K],p [MPa],rho [mol/L]\n400,33.14725,9", "--property p", ["p"]),
        ("T [K],w_liq [m/s]\n400,235.471", "", ["w_liq"]),
    ],
)
def test_kinds_of_data(cli, text, options, properties):
    rows = cli(f"deviations R245fa -f json {options}", write("a.csv", text)).json["rows"]
    assert [row["property"] for row in rows] == properties
    assert max(row["AAD"] for row in rows) < 5e-4  # Table 7


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("T,rho\n400,7", "--property rho_liq"),
        ("T,p,Dichtigkeit\n400,3,7", "--property p_sat"),
        ("p,w\n1,2", "no column for temperature"),
    ],
)
def test_doubt_is_refused(cli, text, message):
    result = cli("deviations R245fa", write("a.csv", text))
    assert result.code == 2
    assert message in result.err


def test_groups_models_and_overall_rows(cli):
    text = "source,T [K],p [MPa],rho [mol/L]\nA,250,7.454017,11\n,400,1.352988,0.5\nB & C,400,33.14725,9\n"
    rows = cli("deviations R245fa --model all --by source --by phase --fill-down -f csv", write("a.csv", text)).rows
    assert [(row["dataset"], row["N"]) for row in rows[::2]] == [
        ("A / liquid", "1"),
        ("A / vapor", "1"),
        ("B & C / liquid", "1"),
        ("overall", "3"),
    ]
    assert [row["model"] for row in rows[:2]] == ["akasaka2015", "lemmon2006"]


def test_fill_down(cli):
    write("a.csv", "T/K      p/kPa   w/(m/s)\n270.022  118.8   114.0606\n         107.6   114.5427\n")
    assert "--fill-down" in cli("deviations R227ea a.csv").err
    rows = cli("deviations R227ea a.csv --fill-down --points -f json").json["rows"]
    assert [(row["T"], row["p"], row["measured"]) for row in rows] == [
        (270.022, 0.1188, 114.0606),
        (270.022, 0.1076, 114.5427),
    ]


def test_absolute_differences_include_the_saturation_temperature(cli):
    rows = cli(
        "deviations R245fa --absolute --units hvac -f json", write("a.csv", "T [K],p [MPa]\n400.5,2.210563\n")
    ).json["rows"]
    assert [(row["property"], row["unit"]) for row in rows] == [("p_sat", "bar"), ("T_sat", "°C")]
    assert rows[1]["BIAS"] == approx(0.5, abs=1e-4)


@pytest.mark.parametrize(
    "text", ["rho [mol/L]\n250,0.0164,10.90057\n250,0.0165,0.00803", "w [m/s]\n250,0.0164,873.234\n250,0.0165,128.702"]
)
def test_a_point_across_the_line_is_compared_on_its_own_branch(cli, text):
    # At 250 K the vapour pressure is 0.01646 MPa: the liquid is just below it, and the vapour just above.
    (row,) = cli("deviations R245fa -f json", write("a.csv", f"T [K],p [MPa],{text}")).json["rows"]
    assert (row["N"], row["MAX"] < 0.05) == (2, True)


def test_densities_near_the_critical_point_as_pressures(cli):
    write("a.csv", "T [K],p [MPa],rho [mol/L]\n378,3.582568,4.1\n280,7.393335,11\n")
    assert "--critical-as-pressure" in cli("deviations R1243zf a.csv").err
    rows = cli("deviations R1243zf a.csv --critical-as-pressure -f json").json["rows"]
    p = eosctl.load("R1243zf").state(T=378, rho=4100).p
    assert [(row["property"], row["N"]) for row in rows] == [("rho", 1), ("p", 1)]
    assert rows[1]["BIAS"] == approx(100 * (1 - p / 3.582568e6))


def test_no_point_is_dropped_unreported(cli):
    result = cli(
        "deviations R245fa -f json", write("a.csv", "T [K],p [MPa]\n400,2.2\n500,4\nx,1\n300,\n300,0\n160,2e-6\n")
    )
    (row,) = result.json["rows"]
    assert (result.code, row["N"], row["not_evaluated"], row["extrapolated"]) == (1, 2, 4, 1)
    assert all(f"line {line}" in result.err for line in (3, 4, 5, 6))
    assert (
        cli("deviations R227ea:benedetto2000 -f json", write("b.csv", "T,p,w\n300,0.5,400\n")).json["rows"][0]["N"] == 0
    )


@pytest.mark.parametrize(
    ("gate", "code"),
    [
        ("--max-aad 1.4", 0),
        ("--max-aad 1.39", 1),
        ("--max-bias 1.3", 0),
        ("--max-bias 1.29", 1),
        ("--max-dev 3.01", 0),
        ("--max-dev 3", 1),
    ],
)
def test_gates(cli, gate, code):
    assert cli(f"deviations R1224ydZ:lago2023 {gate}", DENSITY).code == code


def test_a_point_just_above_the_critical_one_is_compared_with_it(cli):
    """Akasaka and Lemmon (2025) give 376.93 K and 4.3 mol/dm3."""
    path = write("near.csv", "T [K],rho_liq [mol/dm3]\n376.932,4.343\n378,4.3\n")
    result = cli("deviations R1243zf --points -f csv", path)
    assert [row["status"] for row in result.rows] == ["extrapolated", "above-critical"]
    assert result.column("calculated")[0] == approx(4.3, abs=5e-5)  # the paper's digits
    assert "line 2: rho_liq lies just above the critical point" in result.err
    assert result.code == 1


def test_a_file_that_lacks_the_column_to_group_by_is_one_group(cli):
    paths = write("a.csv", "T [K],p [MPa],lab\n280,1,A\n290,1.3,B\n"), write("b.csv", "T [K],p [MPa]\n300,1.8\n")
    result = cli("deviations R32 --by lab -f csv", *paths)
    assert [(row["dataset"], row["N"]) for row in result.rows] == [("A", "1"), ("B", "1"), ("b", "1"), ("overall", "3")]
    assert "b.csv has no column 'lab'" in result.err
    assert cli("deviations R32 --by labs", *paths).code == 2


def test_a_quantity_in_two_units(cli):
    """Each row gives the value that has more digits. 1 psi is 6.894757 kPa."""
    rows = "280,1007,146.047\n290,1350.12,196\n300,,257.4\n310,2298,\n"
    path = write("two.csv", f"T [K],p [kPa],p [psia]\n{rows}")
    measured = cli("deviations R32 --points -f csv", path).column("measured")
    assert 1e3 * measured == approx([146.047 * 6.894757, 1350.12, 257.4 * 6.894757, 2298], rel=1e-7)
    one_differs = cli("deviations R32", write("two.csv", f"T [K],p [kPa],p [psia]\n{rows}320,2930,452\n"))
    assert one_differs.code == 1
    assert "line 6: 'p [kPa]', 'p [psia]' give different values of p" in one_differs.err
    assert cli("deviations R32", write("two.csv", "T [K],p [kPa],p [bar]\n280,1007,9.06\n")).code == 2


def test_points_beyond_the_range_can_be_left_out(cli):
    path = write("far.csv", "T [K],p [MPa],viscosity [uPa s]\n293.15,10,240\n293.15,200,1100\n")
    assert "without them the AAD is" in cli("deviations R134a", path).err
    result = cli("deviations R134a --in-range -f csv", path)
    assert (result.code, result.rows[0]["N"]) == (0, "1")
    assert "1 of 2 values of viscosity are beyond the range" in result.err


def test_a_table_for_a_paper_has_the_chosen_columns_and_whole_ranges(cli):
    path = write("boiling.csv", "T [K],p [kPa]\n273.15,295.8\n313.15,1027\n")  # 1.0 % above the ASHRAE table's
    lines = cli("deviations R134a --show n,AAD,T_min --digits 2 -f markdown", path).out.replace(" ", "").splitlines()
    assert lines[::2] == ["|N|AAD[%]|T_min[K]|", "|2|1.0|273.15|"]
    result = cli("deviations R134a --show N,AAE", path)
    assert (result.code, "no column 'AAE'; there are dataset, property" in result.err) == (2, True)
