"""Pasted charts, the tables of EES, and logs with one state."""

import openpyxl
import pytest
from conftest import CASES, aad, write
from CoolProp import CoolProp as CP
from pytest import approx

RHO = CP.PropsSI("D", "T", 293.15, "P", 1.5e5, "R134a")


@pytest.mark.parametrize(
    "text",
    [
        "T [°C]\tp [bar]\n20°C\t1.5 bar",
        "Temperature\tPressure\n68°F\t150 kPa\n68 °F\t150 KPA",
        "T [°C];p [bar]\n20,0°;1,5 bar",
        "Temperature  Pressure\n20 °C  1.5 bar",
        "Temperature Pressure\n20 °C 1.5 bar\n20 °C 1.5 bar",
        "T,p\n293.15(2) K,1.5e5 Pa",
        "\tT[i]\tP[i]\th[i]\tx[i]\n\t[C]\t[kPa]\t[kJ/kg]\t[-]\n1\t20\t150\t\t\n2\t20\t150\t\t",
        "\tT[1]\tP[1]\tCOP\n\t[F]\t[kPa]\t\nRun 1\t68\t150\t3.2",
        f"T_1\tv_1\n[F]\t[ft^3/lb_m]\n68\t{0.45359237 / 0.3048**3 / RHO:.12f}",
        f"T [C],p [kgcm2]\n20,{1.5 / 0.980665:.12f}",
        f"T [C],p [kp/cm²]\n20,{1.5 / 0.980665:.12f}",
        "Supply temperature [C],Line pressure [bar],Flow [kg/s]\n20,1.5,3",
        "TT-101 [C],PT-101 [bar]\n20,1.5",
        "T_1 [C],p_2 [bar]\n20,1.5",
    ],
)
def test_one_state_in_many_forms(cli, text):
    result = cli("batch R134a --props rho --units si", write("in.txt", text + "\n"))
    assert (result.code, list(result.column("rho [kg/m3]"))) == (0, approx([RHO] * len(result.rows), rel=1e-9))
    assert len(result.rows) == text.count("\n") - ("\n[" in text or "\n\t[" in text)


def test_a_cell_in_another_unit_costs_its_row(cli):
    """On a chart, inHg is a vacuum."""
    path = write("in.tsv", "T [°F]\tp [psig]\n-40°F\t14.8 inHg\n10°F\t5 psig\n10 K\t5\n10\t5 psi\n")
    result = cli("batch R134a", path)
    assert [row["status"] for row in result.rows] == ["bad-input", "ok", "bad-input", "bad-input"]
    assert "'14.8 inHg' is not a number in the column's unit, psig" in result.err
    cli("batch R134a -o out.xlsx", path)
    assert [cell.value for cell in openpyxl.load_workbook("out.xlsx").active["B"][1:]] == ["14.8 inHg", 5, 5, "5 psi"]


def test_the_vacuum_of_a_chart_is_never_its_unit(cli):
    result = cli("batch R134a --sat --from p", write("a.csv", "T,p\n-40°F,14.8 inHg\n-30°F,9.8 inHg\n0°F,6.5 psig\n"))
    assert [row["status"] for row in result.rows] == ["bad-input", "bad-input", "ok"]


def test_a_chart_is_compared_and_verified(cli):
    assert aad(cli, "R22", CASES / "units-in-cells.tsv")["p_sat"] < 0.2
    assert cli("verify R22 --strict --table", CASES / "units-in-cells.tsv").err == "3 of 3 values pass\n"


def test_the_arrays_of_ees(cli):
    result = cli("batch R134a --from p,h --props T --units hvac", CASES / "ees-arrays.txt")
    assert result.column("T [°C]") == approx([21.08, 61.99], abs=0.005)


def test_kilograms_on_a_square_centimetre(cli):
    result = cli("batch R32 --from T=#2,p=#3 --props T_dew --units hvac", CASES / "kgcm2.csv")
    assert result.column("T_dew [°C]") == approx([39.56, -1.11], abs=0.005)
    assert "is read as absolute" in result.err


def test_the_only_temperature_and_pressure_are_one_state(cli):
    result = cli("batch Air --props rho", CASES / "weather-station.csv")
    # By mole, since CoolProp's air has another molar mass. It has another equation too, so four digits are compared.
    assert result.column("rho [mol/dm3]") * 1e3 == approx([CP.PropsSI("Dmolar", "T", 285.65, "P", 99800, "Air")], 1e-4)
    assert "are the only temperature and pressure" in result.err
    assert aad(cli, "R134a", write("a.csv", f"Temp (C),Stn Press (kPa),rho (kg/m3)\n20,150,{RHO}\n"))["rho"] < 1e-7


@pytest.mark.parametrize(
    "header", ["TC07 [C],T_out [C],p_line [bar]", "T_out [C],p_line [bar],p_amb [bar]", "T [C],PDT-101 [bar],n"]
)
def test_a_second_one_leaves_the_choice_to_the_user(cli, header):
    assert cli("batch R134a", write("in.csv", f"{header}\n20,2,1\n")).code == 2


def test_the_dew_point_of_the_weather_is_not_that_of_air(cli):
    result = cli("deviations Air -f json", CASES / "weather.csv")
    assert ([row["property"] for row in result.json["rows"]], "HumidAir" in result.err) == (["rho"], True)
    assert cli("deviations Nitrogen", write("a.csv", "T [C],p [bar],T_dew [C]\n20,1,5\n")).code == 2
    own = CP.PropsSI("T", "P", 1e6, "Q", 1, "R407C.mix")
    assert aad(cli, "R407C", write("a.csv", f"T [C],p [bar],T_dew [K]\n40,10,{own}\n"))["T_dew"] < 1e-3


def test_a_liquid_far_above_its_vapour_pressure_is_compressed(cli):
    assert aad(cli, "R134a", CASES / "compressed-liquid.csv") == {"rho": approx(0, abs=0.1)}
    rows = "".join(f"{T},0.1,{CP.PropsSI('D', 'T', T, 'P', 1e5, 'R134a')}\n" for T in (300, 320))
    assert aad(cli, "R134a", write("a.csv", "T [K],p [MPa],rho_vap [kg/m3]\n" + rows)) == {"rho": approx(0, abs=1e-7)}


@pytest.mark.parametrize(
    "text",
    [
        "p [MPa],rho_liq [kg/m3]\n280,0.3727,1271.8\n300,0.7028,1199.7",
        "p [MPa],rho_liq [kg/m3]\n280,372.7,1271.8\n300,702.8,1199.7",  # in kPa
        "p [MPa],rho_liq [kg/m3]\n300,0.1,1199.7",  # where there is no liquid
        "p_sat [MPa],rho_liq [kg/m3]\n300,5,1224.6",
        "p [MPa],Saturated liquid density [kg/m3]\n300,5,1224.6",
    ],
)
def test_a_table_that_may_be_saturated_stays_so(cli, text):
    assert list(aad(cli, "R134a", write("a.csv", f"T [K],{text}\n"))) == ["p_sat", "rho_liq"]
