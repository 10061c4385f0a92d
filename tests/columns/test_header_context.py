"""Headers whose meaning comes from their unit, or from the columns beside them. The values are CoolProp 8.1's."""

import pytest
from conftest import CASES, aad, write
from pytest import approx

PRINTED = 0.05  # % in AAD: half the last digit of the coarsest value in the files, 6.78 kg/m3, is 0.07 %


@pytest.mark.parametrize(
    ("file", "h"), [("units-only", 416.237), ("quoted-header", 422.352), ("channel-prefix", 409.116)]
)
def test_logs(cli, file, h):
    assert cli("batch R134a --props h --units hvac", CASES / f"{file}.csv").column("h [kJ/kg]")[0] == approx(
        h, abs=5e-4
    )


@pytest.mark.parametrize(
    "text",
    [
        "C,bar\n20,3",
        "time;[°C];[kPa]\n1;20;300",
        "(K)\t(MPa)\n293.15\t0.3",
        "°F,kPa\n68,300",
        "T [C],kPa\n20,300",
        "‘T [C]’, ‘p [bar]’\n20, 3",
        "'T [C]','p [bar]'\n'20','3'",
        "CH1: Temperature (C),CH2: Pressure (bar)\n20,3",
        "101 - T_suc [C],102 - p_suc [bar]\n20,3",
        "Dev1/ai0: T [C],Dev1/ai1: p [bar]\n20,3",
        "TC2_T_suc [C],PT1_p_suc [bar]\n20,3",
        "T1: Suction temperature [C],P1: Suction pressure [bar]\n20,3",
    ],
)
def test_one_state_in_many_spellings(cli, text):
    result = cli("batch R134a --props h --units hvac", write("in.csv", text + "\n"))
    assert result.column("h [kJ/kg]") == approx([416.237], abs=5e-4)


def test_what_is_read_into_a_header_is_said(cli):
    assert "'degC' is read as temperature, by its unit" in cli("batch R134a", CASES / "units-only.csv").err
    assert "'TC2:' is read as a channel's name" in cli("batch R134a", CASES / "channel-prefix.csv").err


@pytest.mark.parametrize("header", ["kPa,kJ/kg", "degC,degC,kPa", "T1_x [C],p2_x [bar],p3_x [bar]", "r,f"])
def test_a_unit_or_a_prefix_that_leaves_doubt_is_refused(cli, header):
    assert cli("batch R134a", write("in.csv", f"{header}\n{','.join(['20'] * (header.count(',') + 1))}\n")).code == 2


def test_a_prefix_that_tells_points_apart_stays_their_tag(cli):
    file = write("in.csv", "CH1: T [C],CH1: p [bar],CH2: T [C],CH2: p [bar]\n20,3,30,3\n")
    assert {"h_ch1 [J/mol]", "h_ch2 [J/mol]"} < set(cli("batch R134a --point all --props h", file).rows[0])
    file = write("in.csv", "TC1: T_in [C],TC2: T_out [C]\n20,30\n")
    assert "h_tc1_in [J/mol]" in cli("batch R134a --point all --set p=3bar --props h", file).rows[0]


def test_a_unit_alone_is_no_input_where_there_are_enough(cli):
    result = cli("batch R134a --props h --units hvac", write("in.csv", "T [C],p [bar],kg/m3\n20,3,1\n"))
    assert result.column("h [kJ/kg]") == approx([416.237], abs=5e-4)


TRANSPORT = {f"{name}_{side}" for name in ("viscosity", "conductivity") for side in ("liq", "vap")}


@pytest.mark.parametrize(
    ("fluid", "file", "properties"),
    [
        ("R407C", "glide-table", {"p_bubble", "p_dew", "rho_liq", "rho_vap"}),
        ("R134a", "maker-table", {"p_sat", "rho_liq", "rho_vap"}),
        ("R134a", "maker-flat", {"p_sat", "rho_liq", "rho_vap"}),
        ("R134a", "mu-liq", TRANSPORT),
        ("R134a", "muf", TRANSPORT),
        ("R134a", "comma-units-phase", {"rho"}),
    ],
)
def test_tables(cli, fluid, file, properties):
    found = aad(cli, fluid, CASES / f"{file}.csv")
    assert (set(found), max(found.values()) < PRINTED) == (properties, True)


@pytest.mark.parametrize(
    "pressures",
    ["p_liq [kPa],p_vap [kPa]", "p' [kPa],p'' [kPa]", "p_l/kPa,p_v/kPa", "p_f [kPa],p_g [kPa]"]
    + [f"{sat}Liquid pressure (kPa),{sat}Vapor pressure (kPa)" for sat in ("", "Saturated ")],
)
@pytest.mark.parametrize("options", [[], ["--property", "p_bubble,p_dew"]])
def test_the_pressures_of_a_blends_phases(cli, pressures, options):
    found = aad(cli, "R407C", write("in.csv", f"T [C],{pressures}\n0,567.9,460.7\n"), *options)
    assert found == approx({"p_bubble": 0, "p_dew": 0}, abs=PRINTED)


def test_the_temperatures_of_a_blends_phases(cli):
    file = write("in.csv", "p [kPa],T_liq [C],T_gas [C],rho_liq [kg/m3]\n567.9,0,6.2,1236.2\n")
    assert aad(cli, "R407C", file) == approx({"T_bubble": 0, "T_dew": 0, "rho_liq": 0}, abs=PRINTED)


@pytest.mark.parametrize(
    ("fluid", "text", "properties"),
    [
        ("R407C", "T [C],p_liq [kPa],rho_liq [kg/m3]\n0,567.9,1236.2", {"p_bubble", "rho_liq"}),
        ("R134a", "T [K],p_liq [kPa],rho_liq [kg/m3]\n280,2000,1278.75", {"rho"}),
        ("R134a", "T [C],p [kPa],Gas density [kg/m3]\n20,571.7,27.78", {"p_sat", "rho_vap"}),
        ("R1234yf", "T [K],p [kPa],Gas density [kg/m3]\n330,500,22.600", {"rho"}),
        ("R134a", "T/°C,η′/µPa·s,λ″/mW·m-1·K-1\n0,266.5,11.514", {"viscosity_liq", "conductivity_vap"}),
        (
            "R134a",
            "T [C],Liquid eta [cP],lambda gas [W/(m K)]\n0,0.2665,0.011514",
            {"viscosity_liq", "conductivity_vap"},
        ),
        ("R134a", "K,MPa,kg/m3\n280,2,1278.75", {"rho"}),
    ],
)
def test_one_phase_or_saturation(cli, fluid, text, properties):
    assert aad(cli, fluid, write("in.csv", text + "\n")) == approx(dict.fromkeys(properties, 0), abs=PRINTED)


def test_a_symbol_with_another_unit_is_no_transport_property(cli):
    file = write("in.csv", "T [K],p [MPa],rho [kg/m3],eta [%],k [W/(m2 K)]\n280,2,1278.75,70,900\n")
    assert "not compared: 'eta [%]', 'k [W/(m2 K)]'" in cli("deviations R134a", file).err
