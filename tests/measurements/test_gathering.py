"""One fluid's data from many ThermoML files, and what else a block may state. The values are CoolProp's."""

import numpy as np
import pytest
from conftest import write
from CoolProp import CoolProp as CP
from pytest import approx
from thermoml import Column, block, document, tag

R134A, OCTANE, ISOOCTANE = ("R134a", "C2H2F4"), ("octane", "C8H18"), ("2,2,4-trimethylpentane", "C8H18")
T, BOTH = np.array([270.0, 300.0]), ("Liquid", "Gas")
AT_T, AT_5_MPA = Column("Temperature, K", T), Column("Pressure, kPa", 5000)
DENSITY, CP_LABEL = "Mass density, kg/m3", "Molar heat capacity at constant pressure, J/K/mol"
SAME = 1e-3  # in percent: CoolProp's transport models agree to 1e-6, and its equations far better
STANDARD = tag("eStandardState", "Pure compound")


def of(fluid, output, *state):
    return CP.PropsSI(output, "T", T, *state, fluid)


def densities(values, phases=("Liquid",), phase="Liquid", conditions=(AT_T, AT_5_MPA), components=(1,)):
    return block(components, phases, [Column(DENSITY, values, phase)], conditions)


LIQUID = densities(of("R134a", "D", "P", 5e6))


@pytest.fixture
def octanes():
    true = write("true.xml", document([OCTANE], densities(of("n-Octane", "D", "P", 5e6)), authors=["True"]))
    return true, write("isomer.xml", document([ISOOCTANE], densities([715.0, 690.0]), authors=["Isomer"]))


def test_no_isomer_slips_in_among_other_files(cli, octanes):
    result = cli("deviations n-Octane -f csv", *octanes)
    assert [row["dataset"] for row in result.rows] == ["True 2020"]
    assert "left out, with the formula of n-Octane but no known name of it: 2,2,4-trimethylpentane" in result.err
    other = write("other.xml", document([R134A], LIQUID))
    assert cli("deviations n-Octane", octanes[1], other).code == 2


def test_the_user_may_say_what_a_compound_is(cli, octanes):
    result = cli("deviations n-Octane -f csv --compound 2,2,4-trimethylpentane=octane", *octanes)
    assert [row["dataset"] for row in result.rows] == ["True 2020", "Isomer 2020", "overall"]


@pytest.mark.parametrize(
    ("text", "words"),
    [("nonane=n-Octane", "no file has a compound"), ("octane=R32", "lacks the formula"), ("octane", "expected")],
)
def test_a_wrong_compound_is_refused(cli, octanes, text, words):
    result = cli("deviations n-Octane --compound", text, *octanes)
    assert (result.code, words in result.err) == (2, True)


def test_many_skips_are_counted_and_listed_on_request(cli):
    solid = densities([1.0, 2.0], ["Crystal"], "Crystal")
    paths = [write(f"{k}.xml", document([(f"oil {k}", "C30H62")], LIQUID, LIQUID)) for k in range(20)]
    paths.append(write("own.xml", document([R134A, OCTANE], LIQUID, solid, densities([1, 2], components=(1, 2)))))
    result = cli("deviations R134a -f csv", *paths)
    assert [row["dataset"] for row in result.rows] == ["CoolProp 2020"]  # no letter, as no other has data
    assert [line.split(maxsplit=2)[1:] for line in result.err.splitlines()[1:]] == [
        ["40", "another fluid"],
        ["1", "a solid or a liquid crystal"],
        ["1", "a mixture that has R134a"],
    ]
    assert len(cli("deviations R134a --skipped", *paths).err.splitlines()) == 22


IDEAL = of("R134a", "Cp0molar", "P", 1)
AT_1_BAR = [AT_T, Column("Pressure, kPa", 100)]
VISCOSITIES = [f"{value:.6e}".replace("e-0", "e-00") for value in of("R134a", "V", "P", 1e5)]


@pytest.mark.parametrize(
    ("content", "name"),
    [
        (densities(of("R134a", "D", "P", 5e6), ["Liquid", "Air at 1 atmosphere"]), "rho"),
        (densities(of("R134a", "D", "P", 5e6), BOTH), "rho"),
        (
            densities(
                of("R134a", "D", "Q", 0),
                BOTH,
                conditions=[AT_T, Column("Pressure, kPa", of("R134a", "P", "Q", 0) / 990)],
            ),
            "rho_liq",
        ),
        (block([1], ["Gas"], [Column(CP_LABEL, IDEAL, "Ideal gas")], AT_1_BAR), "cp0"),
        (block([1], ["Gas"], [Column(CP_LABEL, IDEAL, "Gas", method=STANDARD)], AT_1_BAR), "cp0"),
        (block([1], ["Gas"], [Column("Viscosity, Pa*s", VISCOSITIES, "Gas")], AT_1_BAR), "viscosity"),
    ],
    ids=["air", "compressed", "saturated", "ideal", "standard", "exponent"],
)
def test_what_a_block_states_is_used(cli, content, name):
    (row,) = cli("deviations R134a -f json", write("paper.xml", document([R134A], content))).json["rows"]
    assert (row["property"], row["N"], row["MAX"]) == (name, 2, approx(0, abs=SAME))


CV = Column("Molar heat capacity at constant volume, J/K/mol", [150, 160], "Liquid")
VAPORISATION = Column("Molar enthalpy of vaporization or sublimation, kJ/mol", [20, 19], "Liquid")


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (densities([1700, 1700], phase="Crystal"), "a solid"),
        (densities([17, 17], phase="Gas"), "a phase that it does not list"),
        (block([1], BOTH, [VAPORISATION._replace(method=STANDARD)], [AT_T]), "a standard state"),
        (block([1], BOTH, [VAPORISATION], [AT_T, AT_5_MPA]), "far above the vapour pressure"),
        (block([1], BOTH, [CV], [AT_T, Column(DENSITY, 500)]), "two phases together"),
        (
            block([1], BOTH, [CV._replace(method=tag("PropPhaseID", tag("ePropPhase", "Gas")))], [AT_T]),
            "two phases together",
        ),
        (densities([1, 2], conditions=[AT_T, AT_5_MPA, Column("Pressure, kPa", 100)]), "one condition twice"),
        (densities([1, 2], conditions=[AT_T, AT_5_MPA, Column("Mole fraction", 0.9, compound=1)]), "other than 1"),
        (LIQUID.replace("</ePhase>", "</ePhase>" + tag("sPhaseDescription", "in pores")), "in pores"),
    ],
)
def test_what_a_block_states_may_skip_it(cli, content, words):
    result = cli("deviations R134a", write("paper.xml", document([R134A], content)))
    assert (result.code, result.out) == (2, "")
    assert words in result.err.splitlines()[0]


def test_a_limit_beside_another_property_is_counted(cli):
    columns = [Column(DENSITY, [1300, 1234], "Liquid"), Column("Speed of sound, m/s", [600, 500], "Liquid")]
    text = document([R134A], block([1], ["Liquid"], columns, [AT_T, AT_5_MPA]))
    limit = tag("PropLimit", tag("nPropUpperLimitValue", 1234))
    result = cli("deviations R134a -f csv", write("paper.xml", text.replace(tag("nPropValue", 1234), limit)))
    assert [row["N"] for row in result.rows] == ["1", "2"]
    assert "1 points are skipped" in result.err


def test_a_wrong_unit_is_named_as_in_a_table(cli):
    column = Column("Viscosity, Pa*s", 1000 * of("R134a", "V", "P", 5e6), "Liquid")
    text = document([R134A], block([1], ["Liquid"], [column], [AT_T, AT_5_MPA]))
    assert "would fit as mPa s, a factor of 1,000" in cli("deviations R134a", write("paper.xml", text)).err
