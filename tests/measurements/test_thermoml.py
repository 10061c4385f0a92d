"""ThermoML as a data file. The values are CoolProp's, 1 % too high, so each deviation is known."""

import gzip
import tomllib
from pathlib import Path

import numpy as np
import pytest
from conftest import EXAMPLES, process, write
from CoolProp import CoolProp as CP
from pytest import approx
from thermoml import Column, block, document, tag

from eosctl.measurements.files import data_sets, open_data
from eosctl.substances.catalog import find
from eosctl.tables.read.reader import ReadOptions

R32, R125, R134A = ("methane, difluoro-", "CH2F2"), ("pentafluoroethane", "C2HF5"), ("HFC-134a", "C2H2F4")
T, BOTH = np.array([270.0, 300.0]), ("Liquid", "Gas")
AT_T, AT_5_MPA = Column("Temperature, K", T), Column("Pressure, kPa", 5000)
HIGH = 100 * (1 - 1 / 1.01)
# In percent: CoolProp's mixtures have another gas constant, and its transport models agree to 1e-6.
SAME = 1e-3


def r134a(output, *state):
    return 1.01 * CP.PropsSI(output, "T", T, *state, "R134a")


def densities(number=1, **more):
    return block(
        [number], ["Liquid"], [Column("Mass density, kg/m3", r134a("D", "P", 5e6), "Liquid", **more)], [AT_T, AT_5_MPA]
    )


def rows(cli, fluid, text, *options):
    result = cli("deviations -f json", fluid, write("paper.xml", text), *options)
    assert result.code == 0, result.err
    return result.json["rows"]


def mixture(x, inputs, first, second):
    state = CP.AbstractState("HEOS", "R32&R125")
    state.set_mole_fractions([x, 1 - x])
    state.update(inputs, first, second)
    return state


@pytest.mark.parametrize(
    ("label", "name", "output", "scale"),
    [
        ("Mass density, kg/m3", "rho", "D", 1),
        ("Amount density, mol/m3", "rho", "Dmolar", 1),
        ("Compressibility factor", "Z", "Z", 1),
        ("Speed of sound, m/s", "w", "A", 1),
        ("Molar heat capacity at constant volume, J/K/mol", "cv", "Cvmolar", 1),
        ("Specific heat capacity at constant pressure, J/K/kg", "cp", "C", 1),
        ("Isothermal compressibility, 1/kPa", "kappa_T", "isothermal_compressibility", 1e3),
        ("Isobaric coefficient of expansion, 1/K", "alpha_p", "isobaric_expansion_coefficient", 1),
        ("Joule-Thomson coefficient, K/kPa", "jt", "d(T)/d(P)|Hmolar", 1e3),
        ("Viscosity, Pa*s", "viscosity", "V", 1),
        ("Thermal conductivity, W/m/K", "conductivity", "L", 1),
    ],
)
def test_properties_with_their_units(cli, label, name, output, scale):
    measured = Column(label, scale * r134a(output, "P", 5e6), "Liquid")
    (row,) = rows(cli, "R134a", document([R134A], block([1], ["Liquid"], [measured], [AT_T, AT_5_MPA])))
    assert (row["property"], row["N"], row["BIAS"]) == (name, 2, approx(HIGH, abs=SAME))
    assert (row["dataset"], row["doi"], row["block"]) == ("CoolProp 2020", "10.0000/computed", 1)


def test_saturation_is_implied_by_two_phases(cli):
    p = CP.PropsSI("P", "T", T, "Q", 0, "R134a") / 1e3
    h_fg = (r134a("Hmolar", "Q", 1) - r134a("Hmolar", "Q", 0)) / 1e3
    boiling = [1.01 * CP.PropsSI("T", "P", 101325, "Q", 0, "R134a")]
    blocks = [
        block([1], BOTH, [Column("Vapor or sublimation pressure, kPa", 1.01 * p, "Liquid")], [AT_T]),
        block([1], BOTH, [Column("Molar volume, m3/mol", 1 / r134a("Dmolar", "Q", 1), "Gas")], [AT_T]),
        block([1], BOTH, [Column("Speed of sound, m/s", r134a("A", "Q", 0), "Liquid")], [AT_T]),
        block([1], BOTH, [Column("Molar enthalpy of vaporization or sublimation, kJ/mol", h_fg, "Liquid")], [AT_T]),
        block(
            [1],
            BOTH,
            [Column("Boiling temperature at pressure P, K", 1.01 * T, "Liquid")],
            [Column("Pressure, kPa", p)],
        ),
        block([1], BOTH, [Column("Normal boiling temperature, K", boiling, "Liquid")]),
        block([1], BOTH, [Column("Critical temperature, K", [1.01 * CP.PropsSI("Tcrit", "R134a")], "Liquid")]),
        block(
            [1],
            ["Ideal gas"],
            [Column("Molar heat capacity at constant pressure, J/K/mol", r134a("Cp0molar", "P", 1), "Ideal gas")],
            [AT_T],
        ),
        block([1], ["Gas"], [Column("2nd virial coefficient, m3/mol", r134a("Bvirial", "P", 1), "Gas")], [AT_T]),
    ]
    found = [row for row in rows(cli, "R134a", document([R134A], *blocks)) if row["block"]]
    assert [row["property"] for row in found] == [
        "p_sat",
        "rho_vap",
        "w_liq",
        "h_fg",
        "T_sat",
        "T_sat",
        "T_critical",
        "cp0",
        "B",
    ]
    assert [row["BIAS"] for row in found] == approx([HIGH] * 9, abs=SAME)
    assert [row["dataset"] for row in found[4:6]] == ["CoolProp 2020, block 5", "CoolProp 2020, block 6"]


def test_a_mass_fraction_as_a_constraint(cli):
    M = [CP.PropsSI("M", name) for name in ("R32", "R125")]
    x = 0.5 / M[0] / (0.5 / M[0] + 0.5 / M[1])
    rho = [1.01 * mixture(x, CP.PT_INPUTS, 5e6, each).rhomass() for each in T]
    share = Column("Mass fraction", 0.5, "Liquid", 2)
    text = document(
        [R125, R32], block([1, 2], ["Liquid"], [Column("Mass density, kg/m3", rho, "Liquid")], [AT_T, AT_5_MPA, share])
    )
    for fluid in ("R32/R125", "R125/R32", "R410A", "auto"):
        assert [row["BIAS"] for row in rows(cli, fluid, text)] == approx([HIGH], abs=SAME)
    other = cli("deviations R410B paper.xml")
    assert other.code == 2
    assert "its composition is not that of R410B; R32/R125 as FLUID" in other.err


@pytest.fixture(scope="module")
def equilibria():
    """x, p in kPa and y, at the two temperatures."""
    states = [mixture(x, CP.QT_INPUTS, 0, each) for x, each in zip((0.2, 0.5), T, strict=True)]
    return np.array([(s.mole_fractions_liquid()[0], s.p() / 1e3, s.mole_fractions_vapor()[0]) for s in states]).T


def biases(cli, *blocks):
    return {row["property"]: row["BIAS"] for row in rows(cli, "R32/R125", document([R32, R125], *blocks))}


def test_p_and_y_in_separate_blocks(cli, equilibria):
    x, p, y = equilibria
    given = [Column("Mole fraction", x, "Liquid", 1), AT_T]
    pressures = block([1, 2], BOTH, [Column("Vapor or sublimation pressure, kPa", 1.01 * p, "Liquid")], given)
    vapor = block([1, 2], BOTH, [Column("Mole fraction", y + 0.02, "Gas", 1)], given)
    assert biases(cli, pressures, vapor) == approx({"p_bubble": HIGH, "y_R32": 2}, abs=SAME)


def test_x_and_y_at_T_and_p(cli, equilibria):
    x, p, y = equilibria
    given = [AT_T, Column("Pressure, kPa", 1.01 * p)]
    liquid = block([1, 2], BOTH, [Column("Mole fraction", x, "Liquid", 1)], given)
    backwards = [column._replace(values=column.values[::-1]) for column in given]
    vapor = block([1, 2], BOTH, [Column("Mole fraction", 1 - y[::-1], "Gas", 2)], backwards)
    assert biases(cli, liquid, vapor) == approx({"p_bubble": HIGH, "y_R125": 0}, abs=SAME)
    assert biases(cli, vapor) == approx({"p_dew": HIGH}, abs=SAME)
    both = block([1, 2], BOTH, [Column("Mole fraction", x, "Liquid", 1), Column("Mole fraction", y, "Gas", 1)], given)
    assert biases(cli, both) == approx({"p_bubble": HIGH, "y_R32": 0}, abs=SAME)


def assessment(prefix, name, **values):
    return tag(name, tag(f"n{prefix}UncertAssessNum", 1) + "".join(tag(key, value) for key, value in values.items()))


@pytest.mark.parametrize(
    ("method", "each", "standard"),
    [
        (assessment("", "PropUncertainty"), assessment("", "PropUncertainty", nStdUncertValue=3), 3),
        (
            assessment("", "PropUncertainty", nUncertLevOfConfid=95),
            assessment("", "PropUncertainty", nExpandUncertValue=3),
            1.5,
        ),
        (
            assessment("", "PropUncertainty", nCoverageFactor=3),
            assessment("", "PropUncertainty", nExpandUncertValue=3),
            1,
        ),
        (
            assessment("", "PropUncertainty", nUncertLevOfConfid=99),
            assessment("", "PropUncertainty", nExpandUncertValue=2.5758),
            1,
        ),
        (
            assessment("", "PropUncertainty"),
            assessment("", "PropUncertainty", AsymStdUncert=tag("nPositiveValue", 1) + tag("nNegativeValue", 4)),
            4,
        ),
        (
            assessment("Comb", "CombinedUncertainty", eCombUncertEvalMethod="Comparison with reference property values")
            + assessment("", "PropUncertainty"),
            assessment("Comb", "CombinedUncertainty", nCombExpandUncertValue=10)
            + assessment("", "PropUncertainty", nStdUncertValue=3),
            5,
        ),
    ],
)
def test_kinds_of_uncertainty(method, each, standard):
    model, path = find("R134a"), write("paper.xml", document([R134A], densities(method=method, each=each)))
    (data,) = data_sets(model, open_data([path], model, ReadOptions(), weighed=True), [])
    assert data.uncertainty * r134a("D", "P", 5e6) == approx([standard] * 2, rel=1e-4)  # the digits of 2.5758


def test_a_formula_never_chooses_between_isomers(cli):
    path = write("paper.xml", document([("hexafluoropropane", "C3H2F6")], densities()))
    unsure = cli("deviations auto", path)
    assert unsure.code == 2
    assert "if it is R236ea or R236fa and no isomer, say so with --compound" in unsure.err
    settled = cli("deviations R236fa -f csv", path)
    assert settled.rows[0]["N"] == "2"
    assert "warning: hexafluoropropane (C3H2F6) is no known name, and is taken as R236fa" in settled.err
    stated = cli("deviations auto -f csv --compound hexafluoropropane=R236ea", path)
    assert (stated.rows[0]["fluid"], "warning: hexa" in stated.err) == ("R236ea", False)
    assert cli("deviations R134a", path).code == 2


@pytest.mark.parametrize(
    "compounds",
    [
        [("1,1,1,2,3,3-hexafluoropropane", "C3H2F6")],  # R236ea
        [("hexafluoropropane", "C3H2F6", "ZXUJWPHOPHHZLR-UHFFFAOYSA-N")],  # not the key of R236fa
        [("one hexafluoropropane", "C3H2F6"), ("another", "C3H2F6")],
        [("R236fa", "C3HF7")],
    ],
)
def test_a_named_fluid_does_not_settle_what_is_another_compound(cli, compounds):
    path = write("paper.xml", document(compounds, *(densities(k + 1) for k in range(len(compounds)))))
    result = cli("deviations R236fa", path)
    assert (result.code, result.out) == (2, "")


def test_an_inchikey_is_enough(cli):
    text = document([("sample A", "C2H2F4", "LVGUZGTVOIAKKC-UHFFFAOYSA-N")], densities())
    assert [row["fluid"] for row in rows(cli, "auto", text)] == ["R134a"]


def test_skipped_blocks_are_listed_with_their_reasons(cli):
    pressures = [Column("Vapor or sublimation pressure, kPa", [1, 2], "Crystal")]
    blocks = [
        densities(),
        block([1], ["Crystal", "Gas"], pressures, [AT_T]),
        block([1], ["Liquid"], [Column("Refractive index (Na D-line)", [1.2, 1.3], "Liquid")], [AT_T, AT_5_MPA]),
        densities(2),
        densities().replace("Direct value, X", "Ratio with the reference state, X/X(REF)"),
        densities().replace(tag("sMethodName", "computed"), tag("Prediction", tag("ePredictionType", "Ab initio"))),
        block([1], ["Liquid"], [Column("Mass density, kg/m3", [1, 2], "Liquid")], [AT_T]),
        block(
            [1, 3],
            ["Liquid"],
            [Column("Mass density, kg/m3", [1, 2], "Liquid")],
            [AT_T, Column("Molality, mol/kg", 1, "", 3)],
        ),
        block(
            [1, 3],
            ["Liquid mixture 1", "Liquid mixture 2"],
            [Column("Mole fraction", [0.1, 0.2], "Liquid mixture 1", 1)],
            [AT_T],
        ),
    ]
    text = document([R134A, ("squalane", "C30H62"), R32], *blocks).replace(
        "</DataReport>", "<ReactionData/></DataReport>"
    )
    result = cli("deviations auto -f csv", write("paper.xml", text))
    assert (result.code, [row["block"] for row in result.rows]) == (0, ["1"])
    reasons = [
        "Crystal",
        "Refractive index",
        "squalane",
        "Ratio with",
        "predicted",
        "no pressure",
        "Molality",
        "second liquid",
    ]
    lines = result.err.splitlines()
    for number, reason in enumerate(reasons, 2):
        assert any(f"skipped block {number}:" in line and reason in line for line in lines), reason
    assert "skipped 1 block of reaction data" in lines[-1]


def test_a_limit_is_no_value(cli):
    text = document([R134A], densities())
    start, end = text.index("<nPropValue>"), text.index("</nPropDigits>") + len("</nPropDigits>")
    limit = tag("PropLimit", tag("nPropUpperLimitValue", 9) + tag("nPropLimitDigits", 1))
    result = cli("deviations R134a -f csv", write("paper.xml", text[:start] + limit + text[end:]))
    assert (result.code, result.rows[0]["N"]) == (0, "1")
    assert "1 points are skipped" in result.err


@pytest.mark.parametrize(
    ("authors", "label"),
    [
        (["Wu, X.[Xiang]"], "Wu 2020"),
        (["Wu, X.", "Du, X."], "Wu and Du 2020"),
        (["A, B.", "C, D.", "E, F."], "A et al. 2020"),
    ],
)
def test_labels(cli, authors, label):
    assert rows(cli, "R134a", document([R134A], densities(), authors=authors))[0]["dataset"] == label


def test_papers_of_one_author_and_year_stay_apart(cli):
    paths = [write(name, document([R134A], densities(), doi="")) for name in ("s10765-000-0000-1.xml", "other.xml")]
    found = cli("deviations R134a -f csv", *paths).rows
    assert [row["dataset"] for row in found] == ["CoolProp 2020a", "CoolProp 2020b", "overall"]
    assert [row["doi"] for row in found] == ["10.1007/s10765-000-0000-1", "", ""]


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (document([R134A], densities())[:-40], "is broken XML"),
        ('<?xml version="1.0"?><!DOCTYPE a [<!ENTITY b "c">]><DataReport>&b;</DataReport>', "no entities"),
        ('<?xml version="1.0"?><html/>', "not ThermoML"),
        ('<?xml version="1.0" encoding="no-such"?><DataReport/>', "is broken XML"),
        (
            document([R134A], densities()).replace(">270.0<", ">270,0<"),
            "line 11: nVarValue is '270,0', which is not a number",
        ),
        (document([R134A], densities(2)), "no compound number 2"),
        (document([R134A]), "no block has data of R134a"),
        (gzip.compress(b'<?xml version="1.0"?>' + b" " * (51 << 20), 1), "at most 50 MB"),
    ],
    ids=["cut", "entity", "html", "encoding", "number", "compound", "empty", "large"],
)
def test_bad_files_are_refused(cli, content, words):
    result = cli("deviations R134a", write("paper.xml", content))
    assert (result.code, result.out) == (2, "")
    assert words in result.err


def test_other_ways_to_the_same_file(cli):
    text = document([R134A], densities())
    wanted = cli("deviations R134a -f csv", write("paper.xml", text)).out
    for content in (
        text.encode("utf-16"),
        text.encode("utf-8-sig"),
        gzip.compress(text.replace("\n", "\r\n").encode()),
    ):
        assert cli("deviations R134a -f csv", write("other.dat", content)).out == wanted
    assert process("deviations R134a - -f csv", input=text.encode()).out == wanted
    assert "is XML, not a table" in cli("batch R134a paper.xml").err


def test_the_example_is_the_table(cli):
    xml, table = (
        cli("deviations R227ea --points -f csv", EXAMPLES / f"r227ea-sound-speed.{kind}") for kind in ("xml", "csv")
    )
    assert xml.column("deviation [%]").tolist() == table.column("deviation [%]")[:10].tolist()


def test_a_fit_takes_what_it_can_and_records_the_paper(cli):
    viscosities = block([1], ["Liquid"], [Column("Viscosity, Pa*s", r134a("V", "P", 5e6), "Liquid")], [AT_T, AT_5_MPA])
    result = cli(
        "fit coefficients R134a -o new.toml -f csv", write("paper.xml", document([R134A], densities(), viscosities))
    )
    assert result.code == 0, result.err
    assert "skipped block 2" in result.err
    assert result.column("AAD_before [%]") == approx([HIGH], abs=SAME)
    assert result.column("AAD [%]")[0] < 0.1  # the uncertainty of a weight of 1
    (record,) = tomllib.loads(Path("new.toml").read_text())["models"]["fit"]["fit"]["data"]
    assert (record["doi"], record["block"]) == ("10.0000/computed", 1)


def test_plots(cli):
    path = write("paper.xml", document([R134A], densities(), authors=["$x$, A."]))
    assert cli("plot rho R134a -o a.svg --data", path).code == 0
    assert cli("deviations auto --plot b.svg", path).code == 0
    assert all(">$x$ 2020<" in Path(name).read_text(encoding="utf-8") for name in ("a.svg", "b.svg"))
