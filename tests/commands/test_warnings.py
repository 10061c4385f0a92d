"""Results that are computed as asked, but may not be what the user meant. The values are CoolProp 8.1's."""

import pytest
from conftest import CASES, EXAMPLES, aad, write
from CoolProp.CoolProp import PropsSI
from pytest import approx

import eosctl

ON_CURVE = "rows lie on the saturation curve"


def test_rows_of_a_saturation_table(cli):
    result = cli("batch R134a --props rho", CASES / "saturation-rows.csv")
    assert result.code == 0
    assert all(text in result.err for text in (f"warning: 7 of 7 {ON_CURVE}", "--sat", "--phase"))
    for options in ("--sat --from T", "--phase liquid"):
        assert ON_CURVE not in cli(f"batch R134a {options}", CASES / "saturation-rows.csv").err


# R134a boils at 571.707 kPa at 20 °C, rising by 17.8 kPa/K; R410A at 1447.5 kPa, and its dew point is at 1443.0.
@pytest.mark.parametrize(
    ("fluid", "row", "warned"),
    [
        ("R134a", "20.00,571.8,", True),
        ("R134a", "20.00,571.9,", False),
        ("R134a", "20,579,", True),
        ("R134a", "20.0,579,", False),
        ("R134a", "20,583,", False),
        ("R134a", "20.00,571.8,liquid", False),
        ("R134a", "20,1e3,", False),
        ("R410A", "20.0,1447,", True),
        ("R410A", "20.0,1443,", True),
        ("R410A", "20.0,1420,", False),
    ],
)
def test_a_row_is_on_the_curve_by_its_own_digits(cli, fluid, row, warned):
    result = cli(f"batch {fluid} --props rho", write("in.csv", f"T [C],p [kPa],phase\n{row}\n50.0,100,\n"))
    assert (result.code, f"1 of 2 {ON_CURVE}" in result.err) == (0, warned)


def test_a_log_in_gauge_pressure_or_with_a_constant(cli):
    file = write("in.csv", "T_a [F],p_a [psig],T_b [F],p_b [psig]\n40,35.0,100,20.0\n")
    assert f"1 of 1 {ON_CURVE}" in cli("batch R134a --point all", file).err
    assert f"1 of 2 {ON_CURVE}" in cli("batch Water --set p=1atm", write("in.csv", "T [C]\n100\n90\n")).err


@pytest.mark.parametrize(
    ("header", "cell", "warned"),
    [
        ("x_R32", "0.2", True),
        ("z_R1234yf", "0.2", True),
        ("R32 [mol%]", "20", True),
        ("R32 (wt%)", "50", True),
        ("Mass fraction of R32", "0.5", True),
        ("x1", "0.2", True),
        ("R32", "0.2", True),
        ("x_R125", "0.5", True),
        ("x_R32", "0.5", False),
        ("R32 (wt%)", "31.3", False),
        ("Water", "0.2", False),
        ("x [m]", "0.2", False),
    ],
)
def test_a_file_with_a_composition_of_its_own(cli, header, cell, warned):
    file = write("in.csv", f"T [K],p [MPa],{header}\n300,0.1,{cell}\n")
    assert ("a composition of its own" in cli("batch R32/R1234yf=0.5/0.5mol --props rho", file).err) == warned


def test_a_composition_in_measurements_and_for_a_pure_fluid(cli):
    file = CASES / "composition-column.csv"
    assert "warning: " + str(file) + " has a composition" in cli("deviations R32/R1234yf=0.5/0.5mol", file).err
    assert "a composition of its own" in cli("batch R32 --from T --set q=0", file).err


def test_a_wrong_phase_label(cli):
    result = cli("deviations R1234yf -f json", CASES / "wrong-phase.csv")
    assert (result.code, result.json["rows"][0]["AAD"] < 0.003) == (0, True)  # half a digit of 22.600
    assert "line 4: the phase label disagrees" in result.err


@pytest.mark.parametrize(("name", "key"), [("rho [kg/m3]", "D"), ("w [m/s]", "A"), ("k [W/(m K)]", "L")])
def test_the_measured_value_decides_between_label_and_pressure(cli, name, key):
    # Not toluene: CoolProp reduces its conductivity by another density, and misses the paper's check values.
    liquid, gas = PropsSI(key, "T|liquid", 320, "P", 1e3, "Benzene"), PropsSI(key, "T", 320, "P", 1e3, "Benzene")
    file = write("in.csv", f"T [K],p [kPa],{name},phase\n320,1,{liquid},liquid\n320,1,{gas},liquid\n")
    result = cli("deviations Benzene --points -f json", file)
    assert [row["phase"] for row in result.json["rows"]] == ["liquid", "vapor"]
    assert [row["deviation"] for row in result.json["rows"]] == approx([0, 0], abs=1e-4)  # 1e-6, as for all transport
    assert "line 2: " in result.err and "far from stable" in result.err and "line 3: the phase label" in result.err


def test_a_label_just_across_the_line_stands_without_a_word(cli):
    rho = PropsSI("D", "T|liquid", 280, "P", 360e3, "R134a")
    result = cli(
        "deviations R134a -f json", write("in.csv", f"T [K],p [kPa],rho [kg/m3],phase\n280,360,{rho},liquid\n")
    )
    assert (result.err, result.json["rows"][0]["AAD"] < 1e-6) == ("", True)


@pytest.mark.parametrize(
    ("text", "column", "unit"),
    [
        ((CASES / "wrong-unit.csv").read_text(), "rho [kg/m3]", "g/cm3"),
        ("T [K],p [MPa],rho [mol/L]\n280,2,1278.75", "rho [mol/L]", "kg/m3"),
        ("T [K],p [MPa],rho [kg/m3]\n6.85,2,1278.75", "T [K]", "°C"),
        ("T [C],p [MPa]\n0,2.928\n20,5.717", "p [MPa]", "bar"),
        ("T [C],p [bar]\n0,1.915\n20,4.704", "p [bar]", "barg"),
        ("T [C],v_liq [m3/kg]\n0,0.77233", "v_liq [m3/kg]", "dm3/kg"),
        ("T [C],mu_liq [uPa s]\n0,0.2665", "mu_liq [uPa s]", "mPa s"),
    ],
)
def test_a_slip_of_units_gets_a_hint(cli, text, column, unit):
    assert f"the column {column!r} would fit as {unit}," in cli("deviations R134a", write("in.csv", text)).err


def test_data_that_are_only_poor_get_no_hint(cli):
    assert "would fit" not in cli("deviations R1224ydZ:lago2023", EXAMPLES / "r1224ydz-density.csv").err


@pytest.mark.parametrize(
    ("state", "density"),
    [("CO2 T=304.1282 p=7.3773", "467.6"), ("CO2 T=30.98C p=73.8bar", "467.6"), ("R134a T=374.21 p=4.0593", "511.9")],
)
def test_the_printed_critical_constants(cli, state, density):
    assert f"{density} kg/m3" in cli(f"state {state} --props rho").err


def test_the_critical_point_in_a_file_and_no_other_state(cli):
    assert "467.6 kg/m3" in cli("batch CO2", write("in.csv", "T [K],p [MPa]\n304.13,7.377\n")).err
    assert cli("state CO2 T=305 p=7.3773").err == cli("state CO2 T=304.1282 rho=10.6").err == ""


@pytest.mark.parametrize("name", ["R410A.MIX", "R134a"])
def test_a_file_that_a_name_outranks(cli, name):
    assert cli(f"state {name} T=300 p=0.1").err == ""
    result = cli(f"state {write(name, 'another composition')} T=300 p=0.1")
    assert (result.code, f"note: the file {name} is not read" in result.err) == (0, True)
    with pytest.warns(UserWarning, match="is not read"):
        eosctl.load(name)


def test_a_fluids_composition_cannot_be_changed():
    fluid = eosctl.load("R410A")
    fluid.composition["R32"] = 5
    assert fluid.composition["R32"] == approx(0.697615, abs=5e-7)  # 50 % by mass, of 52.024 and 120.0214 g/mol


def test_wildcards_are_expanded_where_the_shell_leaves_them(cli):
    for name in ("a[1].csv", "a[2].csv"):
        write(name, "T [K],p [MPa],rho [kg/m3]\n280,2,1278.75\n")
    assert [row["dataset"] for row in cli("deviations R134a a[?].csv -f csv").rows] == ["a[1]", "a[2]", "overall"]
    assert cli("verify R134a --table *.csv").err == "2 of 2 values pass\n"
    assert cli("batch R134a *2].csv --from T,p").code == 0
    assert "matches 2 files" in cli("batch R134a *.csv").err
    assert (cli("deviations R134a b*.csv").code, aad(cli, "R134a", "a[1].csv").keys()) == (2, {"rho"})


def test_an_empty_result_is_explained(cli):
    assert "superheat is empty for a liquid" in cli("state R134a T=0C p=5bar --props superheat").err
    assert "subcooling is empty for a vapour" in cli("state R134a T=30C p=5bar --props subcooling").err
    assert "T_dew is empty where" in cli("state R134a T=400 p=5 --props T_dew").err
    for props in ("subcooling", "superheat,subcooling", "superheat,phase"):
        assert cli(f"state R134a T=0C p=5bar --props {props}").err == ""


def test_two_phases_from_T_and_p_do_not_go_unseen(cli):
    # At 2 bar R407C boils from -28.4 to -21.7 °C.
    wet, dry = (write(f"{T}.csv".lstrip("-"), f"T [C],p [bar]\n{T},2\n") for T in (-25, 10))
    assert "results are of both together" in cli("batch R407C --props Z", wet).err
    assert "results are of both together" in cli("state R407C T=-25C p=2bar --props Z").err
    assert cli("batch R407C --props Z,q", wet).err == cli("batch R407C --props Z", dry).err == ""


def test_the_units_of_a_service_gauge(cli):
    assert "psi is read as absolute" in cli("state R134a T=80F p=50psi").err
    assert "inHg is read as absolute" in cli("batch R134a", write("in.csv", "T [F],p [inHg]\n80,5\n")).err
    vacuum = cli("state R134a T=80F p=-5inHg(g) --props p[Pa] -f csv")
    assert (vacuum.column("p [Pa]")[0], vacuum.err) == (approx(101325 - 5 * 3386.389, abs=0.01), "")  # NIST SP 811
    assert " 32.69595 " in cli("sat R134a p=18psig --units ip --props p").out


def test_an_isobar_above_the_cricondenbar_has_only_a_very_cold_second_liquid(cli):
    gas = "Methane/Ethane/n-Hexane/CO2=0.975/0.018/0.001/0.006mol"
    result = cli(f"state {gas} p=9MPa q=1")
    assert result.code == 1
    assert "at p = 9 MPa only one phase was found down to 1" in result.err


def test_a_range_that_ends_at_zero_is_shown(cli, monkeypatch):
    monkeypatch.setenv("COLUMNS", "200")
    table = write("a.csv", "T [C],p [bar],rho [kg/m3]\n0,10,1297\n")
    assert {"T_min", "T_max"} <= set(cli("deviations R134a --units hvac", table).out.split())
    assert "°C" in cli("deviations R134a --units hvac --points", table).out


def test_an_uncertainty_that_is_not_used_costs_no_point(cli):
    result = cli("deviations R134a -f csv", write("a.csv", "T [C],p [bar],rho [kg/m3],u(rho)\n0,10,1297,<0.1\n"))
    assert (result.code, result.rows[0]["N"]) == (0, "1")
