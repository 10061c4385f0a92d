"""What eosctl wrote serves as its input."""

import pytest
from conftest import write
from CoolProp import CoolProp as CP
from pytest import approx

WET = "p [bar],h [kJ/kg]\n5,300\n5,420\n"
S = CP.PropsSI("S", "P", 5e5, "H", [300e3, 420e3], "R134a")
PEER = 1e-6  # CoolProp's constants put the zero of h and s this near to IIR's


def headers(result):
    return result.out.partition("\n")[0].split(",")


def test_no_header_comes_twice_and_every_column_keeps_its_place(cli):
    cli("batch R134a --props h -o 1.csv", write("in.csv", "T [K],p [MPa]\n300,1\n"))
    second = cli("batch R134a 1.csv --from T,p --props h,s")
    assert headers(second)[2:] == ["h_copied [J/mol]", "status_copied", "h [J/mol]", "s [J/(mol K)]", "status"]
    assert "becomes 'h_copied [J/mol]'" in second.err
    third = cli("batch R134a --from p,h --props h,T", write("2.csv", second.out))
    assert headers(third)[:7] == [
        *("T_copied [K]", "p [MPa]", "h_copied [J/mol]", "status_copied"),
        *("h_copied2 [J/mol]", "s [J/(mol K)]", "status_copied2"),
    ]
    assert third.column("T [K]") == approx([300])


@pytest.mark.parametrize("name", ["csv", "tsv", "markdown", "latex", "table"])
def test_a_users_column_gives_way_in_every_format(cli, name):
    assert "_copied" in cli(f"batch R134a -f {name}", write("in.csv", "T [K],p [MPa],status\n300,1,running\n")).out


@pytest.mark.parametrize("file", ["1.csv", "1.tsv.gz", "1.xlsx"])
@pytest.mark.parametrize("props", ["T", "T,p,h", "T,rho,q,phase"])
def test_batch_goes_on_from_the_inputs_that_it_had(cli, file, props):
    """T and p would not do, since the first row has two phases."""
    cli(f"batch R134a --props {props} --units hvac -o {file}", write("in.csv", WET))
    cli(f"batch R134a {file} --props u -o 2.csv")
    for path in (file, "2.csv"):
        assert cli(f"batch R134a {path} --props s --units si").column("s [J/(kg K)]") == approx(S, rel=PEER)
    assert cli(f"verify R134a --table {file} --strict").code == 0


@pytest.mark.parametrize("file", ["1.csv", "1.json", "1.xlsx"])
def test_batch_takes_the_output_of_state_and_sat(cli, file):
    cli(f"state R134a p=5bar h=300:420:120kJ/kg -o {file}")
    assert cli(f"batch R134a {file} --props s --units si").column("s [J/(kg K)]") == approx(S, rel=PEER)
    cli(f"sat R134a T=280 -o {file}")
    wanted = CP.PropsSI("A", "T", 280, "Q", 0, "R134a")
    assert cli(f"batch R134a {file} --sat --props w_liq").column("w_liq [m/s]") == approx([wanted], rel=1e-8)


@pytest.mark.parametrize("text", ["T [K],p [MPa],h [J/mol]\n300,1,5", "T [K],p [MPa],h [J/mol],status\n300,1,5,idle"])
def test_any_other_file_with_three_inputs_is_still_refused(cli, text):
    result = cli("batch R134a", write("in.csv", text))
    assert (result.code, "pick two" in result.err) == (2, True)


@pytest.mark.parametrize("digits", ["", "--digits 6"])
def test_a_quality_that_was_set_is_not_lost(cli, digits):
    cli(f"batch R134a --set q=0.5 {digits} -o 1.csv", write("in.csv", "T [K]\n280\n300\n"))
    wanted = CP.PropsSI("Dmass", "T", [280, 300], "Q", 0.5, "R134a")
    assert cli("batch R134a 1.csv --props rho --units si").column("rho [kg/m3]") == approx(wanted, rel=1e-8)


def test_verify_takes_a_state_of_two_phases(cli):
    cli("state R134a T=280 q=0.5 --digits 7 -o 1.csv")
    assert cli("verify R134a --table 1.csv").code == 0
