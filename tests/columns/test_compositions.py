"""A composition for each point: on the command line, in `batch` and in Python."""

import pickle

import numpy as np
import pytest
from conftest import process, write
from CoolProp import CoolProp as CP
from pytest import approx

import eosctl
from eosctl.columns.fraction_columns import fraction_of
from eosctl.substances.catalog import find

PEER = 2e-5  # CoolProp gives a mixture another gas constant, which differs from the components' by up to 1e-5
GAS = "HEOS::Methane[0.9]&Ethane[0.06]&Nitrogen[0.04]"


def peer(output, *inputs):
    return approx(CP.PropsSI(output, *inputs), rel=PEER)


def statuses(result):
    return [row["status"] for row in result.rows]


@pytest.mark.parametrize(
    ("header", "meaning"),
    [
        ("z_R32", ("z", "R32", None)),
        ("x(CO2)", ("x", "CarbonDioxide", None)),
        ("Xenon", ("", "Xenon", None)),
        ("H2 [mol%]", ("", "Hydrogen", (0.01, "mol"))),
        ("R32 (wt%)", ("", "R32", (0.01, "mass"))),
        ("nC4, mol %", ("", "n-Butane", (0.01, "mol"))),
        ("z_R1234ze(E) [kg/kg]", ("z", "R1234ze(E)", (1, "mass"))),
        ("Mole fraction of Methanol [%]", ("", "Methanol", (0.01, "mol"))),
        ("Methane (C1) % (m/m)", ("", "Methane", (0.01, "mass"))),
        ("CO2 [% mol/mol]", ("", "CarbonDioxide", (0.01, "mol"))),
        ("CO2 / cmol/mol", ("", "CarbonDioxide", (0.01, "mol"))),
        ("H2S_ppmv", ("", "HydrogenSulfide", (1e-6, "mol"))),
        ("Water [g/kg]", ("", "Water", (1e-3, "mass"))),
        ("C6+ [mol%]", ("", "", (0.01, "mol"))),
        *((other, None) for other in ("q [kg/kg]", "Total [mol%]", "u(x1)", "z_factor", "Z_AGA8", "z [m]", "T [K]")),
    ],
)
def test_headers(header, meaning):
    found = fraction_of(header)
    assert (found and (found.symbol, found.fluid, found.unit)) == meaning


def test_a_range_of_compositions(cli):
    result = cli("state R32/R1234yf T=10C q=0 z_R32=0:1:0.5 --props z_R1234yf,p[Pa],x_R32 -f csv")
    fluids = "R1234yf", "HEOS::R32[0.5]&R1234yf[0.5]", "R32"
    assert result.column("p [Pa]").tolist() == [peer("P", "T", 283.15, "Q", 0, fluid) for fluid in fluids]
    assert result.column("x_R32") == approx([0, 0.5, 1])
    assert result.column("z_R1234yf") == approx([1, 0.5, 0])


def test_mass_units_use_each_points_molar_mass(cli):
    result = cli("state R32/R125 T=320 rho=20:30:10kg/m3 z_R32=50wt% z_R32=100wt% --units si -f csv")
    expected = [peer("P", "T", 320, "D", rho, fluid) for rho in (20, 30) for fluid in ("R410A.mix", "R32")]
    assert result.column("p [Pa]").tolist() == expected
    assert result.column("z_R32 [wt%]").tolist() == [50, 100, 50, 100]


def test_a_blend_is_a_part(cli):
    result = cli("sat R410A/R32 T=280 z_R32=20mass% --props z_R32[kg/kg],z_R125[kg/kg] -f csv")
    assert result.column("z_R125 [kg/kg]") == approx([0.4])


def test_a_bad_point_of_a_grid_costs_that_point_alone(cli):
    result = cli("sat R32/R125/R134a T=280 z_R32=0.5 z_R125=0.4:0.6:0.2 --props p_dew,status -f csv")
    assert (result.code, statuses(result)) == (1, ["ok", "bad-input"])
    assert "sum to 110 %" in result.err


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("state R32/R125/R134a T=300 p=1 z_R32=0.5", "has none for R125, R134a"),
        ("state R32/R125 T=300 p=1 z_R22=0.5", "none of R32, R125"),
        ("state R32/R125 T=300 p=1 z_R32=50", "percentages need their unit"),
        ("state R32/R125 T=300 p=1 z_R32=0.5 z_R125=50wt%", "all by mass"),
        ("state R32/R125 T=300 p=1 z_R32=0.5bar", "not a unit of a fraction"),
        ("state R32/R125 T=300 p=1 z_R32=0.5 --reference IIR", "the components'"),
        ("state R410A T=300 p=1 z_R32=0.5", "has its composition already"),
        ("state no/such T=300 p=1", "neither a file nor a mixture"),
        *((f"{command} R32/R125", "needs its fractions") for command in ("virial", "plot ph")),
    ],
)
def test_refusals(cli, words, message):
    result = cli(words)
    assert (result.code, result.out) == (2, "")
    assert message in result.err


@pytest.mark.parametrize(
    ("words", "text"),
    [
        ("auto", "T [K],p [MPa],C1 [mol%],C2 [mol%],N2 [mol%],Total [mol%]\n300,5,90,6,4,100"),
        ("auto", "T;p;CH4;C2H6;N2\nK;MPa;mol %;mol %;ppm\n300;5;90,0;6,0;40000"),
        ("auto --basis mol --set T=300 --set p=5", "Analysis 7\n\nid,Methane,Ethane,Nitrogen\n7,90,6,4"),
        ("Nitrogen/Ethane/Methane", "T [K],p [MPa],x_Methane,z_Ethane,z_N2\n300,5,0.1,0.06,0.04"),
        ("auto", "T [K],p [MPa],x_C1,x_C2,N2 [ppmv]\n300,5,0.9,0.06,40000"),
        ("Ethane/Nitrogen/Methane", "T [K],p [MPa],x1,x2,y1\n300,5,0.06,0.04,0.5"),
    ],
)
def test_files_of_analyses(cli, words, text):
    result = cli(
        f"batch {words} --props rho[kg/m3] -f csv --decimal {',' if ';' in text else '.'}", write("a.csv", text)
    )
    assert result.column("rho [kg/m3]")[0] == peer("D", "T", 300, "P", 5e6, GAS)


@pytest.mark.parametrize("other", ["H2S [mg/m3]", "MM"])
def test_a_fluid_without_a_fractions_unit_gets_a_warning(cli, other):
    text = f"T [K],p [MPa],phase,C1 [mol%],C2 [mol%],N2 [mol%],{other}\n300,5,gas,90,6,4,17"
    result = cli("batch auto --props rho[kg/m3]", write("a.csv", text))
    assert result.column("rho [kg/m3]")[0] == peer("D", "T", 300, "P", 5e6, GAS)
    assert f"warning: a.csv: {other!r} has no unit of a fraction" in result.err


def test_a_bad_row_costs_that_row_alone(cli):
    rows = "90,6,4", "90.45,6.03,4.02", "90,6,1", "94,6,n.d.", "90,x,4", ",,", "104,-4,0", "90,6,4"
    text = "T [K],p [MPa],C1 [mol%],C2 [mol%],N2 [mol%]\n" + "".join(f"300,5,{row}\n" for row in rows) + "3,5,90,6,4"
    result = cli("batch auto --props rho[kg/m3]", write("a.csv", text))
    assert statuses(result)[:8] == ["ok", "ok", "bad-input", "ok", "bad-input", "missing", "bad-input", "ok"]
    assert result.column("rho [kg/m3]")[[0, 1, 7]].tolist() == [peer("D", "T", 300, "P", 5e6, GAS)] * 3
    for words in ("line 4: the fractions sum to 97 %", "in 1 of 9 rows the fractions miss", "zero", "line 10: T = 3 K"):
        assert words in result.err


def test_rows_with_different_inputs_by_mass(cli):
    text = "T [K],p [Pa],rho [kg/m3],R32 (wt%)\n320,,20,50\n,,,\n320,1e6,,100\n320,,30,100\n"
    result = cli("batch R32/R125 --props Z", write("a.csv", text))
    inputs = ("D", 20, "R410A.mix"), ("P", 1e6, "R32"), ("D", 30, "R32")
    assert result.column("Z").tolist() == [peer("Z", "T", 320, *each) for each in inputs]


def test_an_empty_cell_is_not_made_up_by_the_part_left_out(cli):
    result = cli("batch R32/R125/R134a --props Z", write("a.csv", "T [K],p [bar],z_R32,z_R125\n300,1,0.5,\n"))
    assert statuses(result) == ["missing"]


@pytest.mark.parametrize(
    ("words", "headers", "message"),
    [
        ("auto", "C1 [mol%],C2 [mol%],C6+ [mol%]", "'C6+' is no known fluid"),
        ("auto --basis mol", "C1,C2,C6+", "'C6+' is no known fluid"),
        ("auto", "z_C1,z_C2,z_tar", "'tar' is no known fluid"),
        ("auto", "C1,C2,C3", "--basis mol or --basis mass"),
        ("auto", "C1 [vol%],C2 [vol%],C3 [vol%]", "ideal gas"),
        ("auto", "C1 [mol%],C2 [mol%],C3 [wt%]", "give all in one way"),
        ("auto", "x_C1,x_C2,C6+ [mol%]", "'C6+' is no known fluid"),
        ("auto", "C1 [mol%],C2 [mol%],CH4 [mol%]", "it holds Methane, and so does"),
        ("auto", "a1,a2,a3", "a column for each component"),
        ("C1/C2", "C1 [mol%],C2 [mol%],C3 [mol%]", "n-Propane is not in C1/C2"),
        ("Methane --basis mol", "C1,C2,C3", "--basis is for"),
    ],
)
def test_files_that_are_refused(cli, words, headers, message):
    result = cli(f"batch {words}", write("a.csv", f"T [K],p [MPa],{headers}\n300,1,90,9.5,0.5\n"))
    assert (result.code, result.out) == (2, "")
    assert message in result.err


def test_workers_give_the_same_output(cli):
    path = write("a.csv", "T [K],p [MPa],z_R32\n" + "".join(f"330,1,{k / 20}\n" for k in range(22)))
    assert process("batch R32/R125 --jobs 2", path).out == cli("batch R32/R125", path).out


def test_python():
    fluid = pickle.loads(pickle.dumps(eosctl.load("R32/R125")))
    rho = fluid.state(T=330, p=1e6, z={"difluoromethane": np.array([0.3, 1])}).rho
    assert rho.tolist() == [peer("Dmolar", "T", 330, "P", 1e6, each) for each in ("R32[0.3]&R125[0.7]", "R32")]
    with pytest.raises(eosctl.InputError, match="the components'"):
        eosctl.load("R32/R125", reference="IIR")


@pytest.mark.parametrize(
    ("fluid", "z", "basis", "typed"),
    [
        ("Air/Water", {"Water": 0.01}, "mol", "Air/Water=0.99/0.01mol"),
        ("R410A/R32", {"R32": 0.2}, "mass", "R32/R125=60/40mass"),
        ("R410A/R32", {"HFC-32": 0.6, "pentafluoroethane": 0.4}, "mass", "R32/R125=60/40mass"),
        ("CO2/R290", {"carbon dioxide": 0.25}, "mol", "CarbonDioxide/n-Propane=25/75mol"),
    ],
)
@pytest.mark.filterwarnings("ignore:z is of the parts")
def test_python_and_the_commands_take_the_same_fractions(cli, fluid, z, basis, typed):
    wanted = approx(eosctl.load(typed).state(T=300, p=1e5).rho, rel=1e-12)  # the rounding of the fractions
    assert eosctl.load(fluid).state(T=300, p=1e5, z=z, basis=basis).rho == wanted
    fractions = [f"z_{name}={100 * share}{basis}%" for name, share in z.items()]
    assert cli(f"state {fluid} T=300 p=0.1 --props rho[mol/m3] -f csv", *fractions).column("rho [mol/m3]")[0] == wanted


@pytest.mark.parametrize("name", ["CO2", "CarbonDioxide", "R744", "Propane", "R290", "nPropane"])
def test_a_component_answers_to_all_its_names(cli, name):
    state, names = eosctl.load("CO2/Propane=30/70mol").state(T=270, q=0.5), [f"{key}_{name}" for key in "xyz"]
    shown = cli("state CO2/Propane=30/70mol T=270 q=0.5 -f csv --props", ",".join(names))
    assert [getattr(state, key) for key in names] == [shown.column(key)[0] for key in names]
    assert getattr(state, f"z_{name}") == approx(0.3 if name in ("CO2", "CarbonDioxide", "R744") else 0.7)


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"z": [0.5, 0.5]}, "by its fluid's name"),
        ({"z": {"R32": 0.5}, "basis": "volume"}, "mol or mass"),
        ({"z": {"R32": 0.5, "HFC-32": 0.5}}, "two names"),
        ({"z": {"R410A": 0.5, "R125": 0.1}}, "but not both"),
        ({"z": {"Water": 0.5}}, "none of R410A, R32"),
    ],
)
def test_python_names_what_is_wrong_with_fractions(settings, message):
    with pytest.raises(eosctl.InputError, match=message):
        eosctl.load("R410A/R32").state(T=300, p=1e5, **settings)


def test_python_warns_where_a_name_is_both_a_part_and_a_component(recwarn):
    fluid = eosctl.load("R410A/R32")
    fluid.state(T=300, p=1e5, z={"R32": 0.6, "R125": 0.4})
    eosctl.load("R32/R125").state(T=300, p=1e5, z={"R32": 0.6})
    assert not recwarn
    with pytest.warns(UserWarning, match="parts of R410A/R32"):
        fluid.state(T=300, p=1e5, z={"R32": 0.6})


def test_a_solution_may_be_a_numpy_integer():
    assert eosctl.load("R134a").state(T=300, p=1e5, solution=np.int64(1)).rho == peer(
        "Dmolar", "T", 300, "P", 1e5, "R134a"
    )


def test_a_folder_does_not_hide_a_mixture(cli, tmp_path):
    (tmp_path / "R32").mkdir()
    result = cli("state R32/R125 z_R32=0.5 T=330 p=1 --props rho[mol/m3] -f csv")
    assert result.column("rho [mol/m3]")[0] == peer("Dmolar", "T", 330, "P", 1e6, "R32[0.5]&R125[0.5]")


@pytest.mark.parametrize(
    ("typed", "by_point", "state", "phase"),
    [
        ("R454B", "R32/R1234yf z_R32=68.9mass%", "T=77C p=5.2", "liquid"),
        ("R32/R125=0.5/0.5mol", "R32/R125 z_R32=0.5", "T=343 p=4.6", "supercritical"),
        ("Methane/Propane=0.8/0.2mol", "Methane/Propane z_Methane=0.8", "T=300 p=8", "vapor"),
        ("Methane/Propane=0.8/0.2mol", "Methane/Propane z_Methane=0.8", "T=300 p=11", "supercritical"),
    ],
)
def test_a_mixture_has_one_phase_and_conductivity_however_it_is_spelled(cli, typed, by_point, state, phase):
    first, second = (cli(f"state {fluid} {state} --props phase,conductivity -f csv") for fluid in (typed, by_point))
    assert [first.rows[0]["phase"], second.rows[0]["phase"]] == [phase, phase]
    header = "conductivity [mW/(m K)]"
    assert second.column(header)[0] == approx(first.column(header)[0], rel=1e-8)  # the flashes' error, magnified


@pytest.mark.parametrize("name", ["R410A", "R407C", "R445A", "Air", "Ekofisk", "Methanol/Water=50/50mol"])
def test_the_critical_conditions_hold_where_the_envelope_closes(name):
    surface = find(name).surface
    # To the digits that papers print: five of T and p, and four of the density.
    assert surface.pseudocritical[:2] == approx(surface.critical[:2], rel=1e-5)
    assert surface.pseudocritical.rho == approx(surface.critical.rho, rel=1e-4)


def test_a_mixture_without_an_envelope_has_coolprops_critical_point():
    reference = CP.AbstractState("HEOS", "CO2&Nitrogen")
    reference.set_mole_fractions([0.9, 0.1])
    (point,) = [point for point in reference.all_critical_points() if point.stable and point.p > 0]
    surface = find("CO2/Nitrogen=0.9/0.1mol").surface
    assert not surface.has_boundary
    assert surface.pseudocritical == approx((point.T, point.p, point.rhomolar), rel=1e-4)  # CoolProp's own iteration


@pytest.mark.parametrize("renaming", ["C2+=Ethane", "c2+ [mol%] = Ethane [mol%]"])
def test_a_lumped_column_is_renamed(cli, renaming):
    path = write("gas.csv", "T [K],p [MPa],C1 [mol%],C2+ [mol%],N2 [mol%]\n300,5,90,6,4\n")
    result = cli("batch auto --props rho[mol/m3] --columns", renaming, path)
    assert result.column("rho [mol/m3]")[0] == peer("Dmolar", "T", 300, "P", 5e6, GAS)
    for wrong in ("C7+=Ethane", "C2+=", "=Ethane", "C2+ [mass%]=Ethane"):
        result = cli("batch auto --columns", wrong, path)
        assert (result.code, "expected one of its headers" in result.err) == (2, True)
