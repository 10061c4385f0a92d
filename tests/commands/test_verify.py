import re
from xml.etree import ElementTree

import pytest
from conftest import EXAMPLES, FLUIDS, edited, write
from judges.slips import trial

from eosctl.judging.diagnose import diagnose_checks
from eosctl.measurements.checks.printed import own_checks
from eosctl.substances.catalog import LoadOptions, find
from eosctl.substances.fluid_file.toml_writer import write_toml
from eosctl.substances.pure.paths import with_numbers


def test_every_shipped_model_passes(cli):
    result = cli("verify -f csv")
    rows = {f"{row['fluid']}:{row['model']}": row for row in result.rows}
    assert (result.code, len(rows), {row["verdict"] for row in rows.values()}) == (0, 153, {"pass"})
    counts = {
        "R1243zf:akasaka2025": ("38", "0"),
        "R245fa:akasaka2015": ("69", "2"),  # two more of its conductivity's are not met
        "R227ea:benedetto2000": ("0", "16"),
        "Water:wagner2002": ("131", "38"),
    }
    assert len({row["fluid"] for row in result.rows if row["published"] != "0" and "/" not in row["fluid"]}) >= 90
    assert {label: (rows[label]["published"], rows[label]["computed"]) for label in counts} == counts


@pytest.mark.parametrize(
    ("file", "old", "new"),
    [
        ("r1243zf.toml", "-0.05411", "-0.05412"),
        ("r245fa.toml", "0.57971151", "0.57971251"),
        ("r245fa.toml", "-2.3614485", "2.3614485"),
    ],
)
def test_one_changed_digit_fails(cli, file, old, new):
    result = cli("verify --junit report.xml", edited(file, old, new))
    report = ElementTree.parse("report.xml").getroot()
    assert result.code == 1
    assert int(report.get("failures")) == len(report.findall(".//failure")) == result.out.count("FAIL") > 0
    assert report.find(".//failure").text.startswith("printed ")


def test_values_known_not_to_be_met_are_shown_and_skipped(cli):
    result = cli("verify CycloHexane --junit report.xml")
    suite = ElementTree.parse("report.xml").getroot()[0]
    assert (result.code, result.out.count("not met")) == (0, 10)
    assert [suite.get(count) for count in ("skipped", "failures", "errors")] == ["10", "0", "0"]
    assert cli("verify", edited("cyclohexane.toml", "not_met = ", "# ")).code == 1


def test_values_that_miss_their_digits_are_counted_and_strict_fails_them(cli):
    # The equation gives 7.39333513 and 648.46675: the second is 8.2e-5 from 648.52.
    table = write("t.csv", "T [K],rho [mol/dm3],p [MPa],w [m/s]\n280,11,7.393335,648.52\n")
    words = f"verify R1243zf --table {table} --tolerance 1e-3 --junit report.xml -f csv"
    result = cli(words)
    assert [(row["verdict"], row["agreement"]) for row in result.rows] == [("pass", "digits"), ("pass", "8.21e-05")]
    assert (result.code, result.err) == (0, "2 of 2 values pass, 1 of them approximate\n")
    assert ElementTree.parse("report.xml").getroot().get("failures") == "0"
    assert cli(words, "--strict").code == 1
    assert ElementTree.parse("report.xml").getroot().get("failures") == "1"
    assert cli("verify R1243zf --strict --table", EXAMPLES / "r1243zf-table6.csv").code == 0


def test_the_summary_counts_values_that_are_not_met(cli):
    result = cli("verify CycloHexane R1243zf:astina2023 -f csv")
    assert [(row["verdict"], row["not_met"]) for row in result.rows] == [("pass", "10"), ("pass", "0")]
    assert (result.code, result.err.endswith("; 10 are known misses\n")) == (0, True)
    result = cli("verify CycloHexane R1243zf:astina2023 --strict -f csv")
    assert (result.code, [row["verdict"] for row in result.rows]) == (1, ["FAIL", "pass"])


def test_a_transport_model_without_check_values_is_named(cli):
    document = find("Water").alone()
    assert "no check value" not in cli("verify Water").err
    transport = document["transport"] | {"viscosity": document["transport"]["viscosity"] | {"checks": []}}
    result = cli("verify", write("w.toml", write_toml(document | {"transport": transport})))
    assert (result.code, "note: Water has no check value for its viscosity\n" in result.err) == (0, True)


def test_a_table_has_its_own_zero_and_the_model_keeps_its(cli):
    assert cli("verify", edited("carbondioxide.toml", 'reference = "ideal"', "")).code == 1
    assert cli("state CO2 T=0C q=0 --props h[kJ/kg] -f plain --digits 6").out == "200.000\n"
    # Span and Wagner (1996), Table 34, at the triple point.
    assert cli("sat CO2 T=216.592 --reference ideal --props h_liq[kJ/kg] -f plain --digits 5").out == "-426.74\n"


@pytest.mark.parametrize("name", ["Ammonia", "Helium", "OrthoHydrogen", "HCl", "Novec649", "MM", "Propane", "R125"])
def test_the_corrected_constants_are_needed(cli, name):
    rows = cli("verify --as-printed -f json", name).json["rows"]
    assert any(row["verdict"] == "FAIL" and row["kind"] == "published" for row in rows)


def test_table_7_needs_its_wider_tolerance(cli):
    assert cli("verify", edited("r245fa.toml", "relative_tolerance = 1.5e-6", "")).code == 1


# The equation gives 7.39333513.
@pytest.mark.parametrize(
    ("printed", "code"),
    [
        ("7.393335", 0),
        ("7.393336", 1),
        ("7.3933350", 1),
        ("7.39", 0),
        ("7,3933 35", 1),
        ("7,393 335", 0),
        ("0.7393335e1", 0),
    ],
)
def test_the_tolerance_is_half_the_printed_digit(cli, printed, code):
    assert cli("verify R1243zf --table", write("t.csv", f"T/K;ρ/(mol/L);p/MPa\n280;11;{printed}\n")).code == code


def test_a_users_table_in_any_column_order(cli):
    lines = (EXAMPLES / "r1243zf-table6.csv").read_text().splitlines()[1:]
    result = cli("verify R1243zf --table", write("t.csv", "\n".join(",".join(line.split(",")[::-1]) for line in lines)))
    assert (result.code, result.err) == (0, "24 of 24 values pass\n")


def test_a_rounded_saturated_density_is_one_phase(cli):
    assert cli("verify R245fa --table", write("t.csv", "T [K],rho [mol/dm3],w [m/s]\n400,7.15179,235.47\n")).code == 0


def without_checks(name, as_printed=False):
    model = find(name, LoadOptions(as_printed))
    bare = model.replaced({k: v for k, v in model.spec.items() if k not in ("checks", "corrections")}).alone()
    return write("bare.toml", write_toml({key: value for key, value in bare.items() if key != "transport"}))


def test_nothing_to_verify_is_no_pass(cli):
    for words in (
        f"verify {without_checks('R134a')}",
        "verify R134a --table " + write("t.csv", "T [K],p [MPa],w [m/s]\n300,1,\n"),
    ):
        result = cli(f"{words} --junit report.xml")
        assert (result.code, ElementTree.parse("report.xml").getroot().get("failures")) == (1, "1")
        assert "nothing to verify" in result.err


def test_junit_keeps_text_as_text(cli):
    cli("verify --junit report.xml", edited("r245fa.toml", '"R245fa"', r'"<a & \"b\">\u0001"'))
    assert ElementTree.parse("report.xml").getroot()[0].get("name").startswith('<a & "b">')


def first_repair(result):
    return {row["key"]: float(row["suggested"]) for row in result.rows if row["rank"] == "1"}


ASTINA = {"residual.exponential.4.n": 0.26476831, "residual.exponential.9.n": -0.063548921}


def test_diagnose_finds_both_misprints_of_astina(cli):
    result = cli("verify R1243zf:astina2023 --as-printed --diagnose -f csv")
    assert (result.code, first_repair(result)) == (1, ASTINA)
    assert "term 10" in result.err


def test_diagnose_from_the_stated_critical_point_alone(cli):
    assert first_repair(cli("verify --diagnose -f csv", without_checks("R1243zf:astina2023", True))) == ASTINA


def test_diagnose_finds_the_dropped_digit_of_r1123(cli):
    result = cli("verify --diagnose -f csv", edited("r1123.toml", "-0.46059068", "-0.4605068"))
    assert first_repair(result) == {"residual.gaussian.4.n": -0.46059068}
    assert "One candidate restores every check value" in result.err


def test_diagnose_finds_a_swap_that_leaves_an_impossible_exponent(cli):
    path = edited("r1243zf.toml", "t = 1.45525,  d = 1, l = 1,", "t = 1,  d = 1, l = 1.45525,")
    result = cli("verify --diagnose -f csv", path)
    assert first_repair(result) == {"residual.exponential.1.t": 1.45525, "residual.exponential.1.l": 1}


def test_diagnose_finds_the_swapped_constants_of_tetrahydrofuran(cli):
    a1, a2 = -1.38409803793207, 2.91973647056971
    path = edited("tetrahydrofuran.toml", f"a1 = {a1}\na2 = {a2}", f"a1 = {a2}\na2 = {a1}")
    assert first_repair(cli("verify --diagnose -f csv", path)) == {"ideal.a1": a1, "ideal.a2": a2}


def test_diagnose_finds_two_columns_negated(cli):
    text = re.sub(r"\b(eta|beta) = ", r"\1 = -", (FLUIDS / "r1234yf.toml").read_text(encoding="utf-8"))
    repair = first_repair(cli("verify --diagnose -f csv", write("a.toml", text)))
    assert (len(repair), repair["residual.gaussian.1.eta"], repair["residual.gaussian.7.beta"]) == (14, 28.1, 0.87)


def test_two_repairs_that_give_one_equation_are_one(cli):
    """These terms have the same d, so swapping their t mends it as well as swapping their n back."""
    model = find("R1243zf")
    two, three = (row["n"] for row in model.spec["residual"]["power"][1:3])
    broken = with_numbers(model, {"residual.power.2.n": three, "residual.power.3.n": two})
    assert diagnose_checks(broken, own_checks(broken)).fitting == 1


@pytest.mark.parametrize(
    ("right", "wrong", "key"),
    [("n = 1.7746", "n = -1.7746", "p.terms.2.n"), ("n = -7.8353", "n = -7.3853", "p.terms.1.n")],
)
def test_diagnose_finds_a_slip_in_an_ancillary(cli, right, wrong, key):
    result = cli("verify --diagnose -f csv", edited("r245fa.toml", right, wrong))
    assert (result.code, first_repair(result)) == (1, {f"ancillaries.{key}": float(right[4:])})


def test_diagnose_finds_the_digit_that_coolprop_dropped_from_an_ancillary(cli):
    assert first_repair(cli("verify MD3M --as-printed --diagnose -f csv")) == {"ancillaries.p.terms.3.t": 1.83}


@pytest.mark.parametrize("name", ["R245fa", "R134a", "MD2M", "HeavyWater", "R40"])
def test_a_rough_ancillary_is_no_misprint(cli, name):
    assert cli(f"verify {name} --diagnose").code == 0


def test_diagnose_finds_the_well_depth_from_measurements(cli):
    result = cli(
        "deviations R227ea:benedetto2000-square-well --as-printed --property beta_a --diagnose -f csv",
        EXAMPLES / "r227ea-acoustic-virials.csv",
    )
    assert first_repair(result) == {"residual.square_well.1.epsilon": 449.55}
    assert "One candidate stands out" in result.err


def test_diagnose_says_when_it_cannot_tell_or_nothing_fits(cli):
    weak = write("t.csv", "T [K],rho [mol/dm3],p [MPa]\n280,11,7.4\n")
    assert (
        "cannot tell" in cli("verify --diagnose -f csv --table", weak, edited("r1243zf.toml", "0.0762", "0.0763")).err
    )
    assert "No slip" in cli("verify R1243zf:akasaka2019 --diagnose -f csv --table", EXAMPLES / "r1243zf-table6.csv").err


@pytest.mark.parametrize("seed", range(4))
def test_seeded_slips(seed):
    assert trial(seed)[1] == 1


@pytest.mark.parametrize(("option", "code", "tag"), [("", 0, "skipped"), ("--strict", 1, "failure")])
def test_a_misspelt_column_is_no_silent_pass(cli, option, code, tag):
    path = write("mine.csv", "source,T [°C],p_sat [kPa],rho_lqi [kg/m3]\nASHRAE,0,292.80,1394.8\n")
    result = cli(f"verify R134a {option} --junit report.xml --table", path)
    assert (result.code, "'rho_lqi [kg/m3]' was not checked" in result.err) == (code, True)
    cases = ElementTree.parse("report.xml").findall(f".//testcase[{tag}]")
    assert [case.get("name") for case in cases] == ["rho_lqi [kg/m3]"]


def test_a_table_that_names_another_fluid(cli):
    path = write("mine.csv", "fluid,T [°C],p_sat [kPa]\nR134a,0,292.80\nR1234yf,0,315.8\n")
    assert "names 'R1234yf', but every row is taken as R134a" in cli("verify R134a --table", path).err
