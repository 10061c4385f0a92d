import re
import tomllib
from pathlib import Path

import exact
import mpmath as mp
import numpy as np
import pytest
from conftest import DATA, FLUIDS, edited, process, write
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

import eosctl
from eosctl.substances.catalog import documents, find
from eosctl.substances.chemical_names import known_name
from eosctl.substances.fluid_file.schema import locate
from eosctl.substances.fluid_file.toml_writer import write_toml
from eosctl.substances.formats.reading import read_document
from eosctl.substances.shipped import normalise, shipped_names
from tools.build_index import index

R245FA = (FLUIDS / "r245fa.toml").read_text(encoding="utf-8")


def test_the_index_matches_the_files():
    assert (FLUIDS / "index.tsv").read_text(encoding="utf-8") == index(), "run python -m tools.build_index"
    keys = [key for _, _, *names in shipped_names() for key in set(map(normalise, names))]
    assert len(keys) == len(set(keys))


@pytest.mark.parametrize(
    ("typed", "label"),
    [
        ("r-1224yd(z)", "R1224yd(Z):akasaka2023"),
        ("HCFO-1224YDZ:LAGO2023", "R1224yd(Z):lago2023"),
        ("hfc-134a", "R134a:tillnerroth1994"),
        ("HFO1243zf", "R1243zf:akasaka2025"),
        ("R744", "CarbonDioxide:span1996"),
        ("7732-18-5", "Water:wagner2002"),
        ("R227ea", "R227ea:lemmon2015"),
        ("R245fa:lemmon2006", "R245fa:lemmon2006"),
        ("LN2", "Nitrogen:span2000"),
        ("LOX", "Oxygen:schmidt1985"),
        ("LH2", "ParaHydrogen:leachman2009"),
        ("sCO2", "CarbonDioxide:span1996"),
        ("CO₂", "CarbonDioxide:span1996"),
        ("MeOH", "Methanol:dereuck1993"),
        ("HEOS::Water", "Water:wagner2002"),
    ],
)
def test_names(typed, label):
    assert find(typed).label == label


@pytest.mark.parametrize(
    ("typed", "message"),
    [
        ("R134b", "did you mean.*R134a"),
        ("R499Z", "typed by its composition"),
        ("R245fa:nobody", "akasaka2015, lemmon2006"),
        ("absent.toml", "cannot read"),
        ("", "unknown fluid"),
    ],
)
def test_unknown_names(typed, message):
    with pytest.raises(eosctl.FluidError, match=message):
        eosctl.load(typed)


def test_formulas_are_in_hill_order():
    for document in documents():
        elements = re.findall("[A-Z][a-z]?", document["formula"])
        first = [element for element in ("C", "H") if "C" in elements and element in elements]
        assert elements == first + sorted(set(elements) - set(first)), document["name"]


def test_a_users_folder_adds_fluids_but_changes_no_shipped_model(monkeypatch):
    Path("mine").mkdir()
    write("mine/new.toml", R245FA.replace('"R245fa"', '"Brew"'))
    write("mine/more.toml", R245FA.replace("akasaka2015", "ours").replace("M = 134.04794", "M = 100"))
    monkeypatch.setenv("EOSCTL_FLUIDS", "mine")
    assert eosctl.load("brew").name == "Brew"
    assert eosctl.load("R245fa:ours").M == 0.1
    assert eosctl.load("R245fa").M == eosctl.load("R245fa:lemmon2006").M == approx(0.13404794)


def test_a_file_of_format_1_opens_whole(cli):
    model = find(str(DATA / "format-1.toml"))
    residual, ideal = exact.residual(model.spec), exact.ideal(model.spec)
    a = 8.31447 * 350 * (residual(mp.mpf(428.69) / 350, 3) + ideal(mp.mpf(428.69) / 350) + mp.log(3))
    assert model.fluid.state(T=350, rho=9e3).a == approx(float(a), rel=1e-11)
    assert model.fluid.state(T=[261, 263, 265, 265], p=[4e6, 1e7, 16e6, 14e6]).status.tolist() == [
        "solid",
        "solid",
        "solid",
        "ok",
    ]
    assert cli("verify", DATA / "format-1.toml").code == cli("info", f"{DATA}/format-1.toml:vapor").code == 0


def test_the_writer_loses_nothing():
    for document in [*documents(), read_document(str(DATA / "format-1.toml")) | {"name": "a \"b\"\n\\ \x7f ''' ρ"}]:
        assert tomllib.loads(write_toml(document)) == document


def test_ancillaries_change_no_result():
    model = find("R1243zf")
    write("bare.toml", write_toml(model.replaced({k: v for k, v in model.spec.items() if k != "ancillaries"}).alone()))
    p, h = np.geomspace(1, 3e7, 200), np.linspace(5e3, 5e4, 200)
    assert np.array_equal(eosctl.load("bare.toml").state(p=p, h=h).rho, model.fluid.state(p=p, h=h).rho, equal_nan=True)


def test_corrections_record_the_value_in_use():
    corrections = [
        (spec, c)
        for document in documents()
        for spec in document["models"].values()
        for c in spec.get("corrections", ())
    ]
    assert corrections
    for spec, correction in corrections:
        table, key = locate(spec, correction["key"])
        assert table[key] == correction["used"] != correction["printed"]


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("format = 2", "format = 5", "upgrade eosctl"),
        ("rho_r = 3.875", "rhor = 3.875", "unknown key 'rhor'"),
        ("t = 0.27, ", "", r"residual\.power\.2 lacks the key 't'"),
        ("n = 1.5615975", "n = nan", "must be a number"),
        ("n = 1.5615975", 'n = "1.5"', "must be a number"),
        ("n = 1.5615975", "n = 1,5615975", "not valid TOML.*line"),
        ("R = 8.3144621", "R = 0.062", "gas constant"),
        ("T_max = 440", "T_max = 100", "T_min below T_max"),
        ("gaussian = [", "gauss = [", "unknown key 'gauss'"),
        ("power = [", "power = [" + "{ n = 0, t = 1, d = 1 }," * 501, "the limit is 500"),
        ("p_max = 200", 'p_max = 200\nvapor_of = "edited.toml"', "vapor_of"),
        ('reason = "', '# "', "without giving a reason"),
    ],
    ids=lambda text: text[:20],
)
def test_invalid_files_name_the_key(old, new, message):
    with pytest.raises(eosctl.FluidError, match=message):
        eosctl.load(edited("r245fa.toml", old, new))


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "cp1252"])
def test_a_file_saved_on_windows(encoding):
    write("w.toml", R245FA.replace("Zhou", "Zhöu").replace("\n", "\r\n").encode(encoding))
    assert find("w.toml").spec["residual"] == find("R245fa").spec["residual"]
    assert "Zhöu" in find("w.toml").spec["citation"]


def test_a_pasted_minus_sign():
    assert find(edited("r245fa.toml", "-2.3614485", "−2.3614485")).spec["residual"]["power"][2]["n"] == -2.3614485


@pytest.mark.parametrize("kind", ["toml", "json", "fld"])
def test_damaged_files_end_in_a_result_or_a_clear_error(cli, kind):
    cli(f"export R245fa -o whole.{kind}")
    text = Path(f"whole.{kind}").read_text(encoding="utf-8")
    pieces = ["", "0", "-", "1e99", "9", '"', "\n", "[", "{", "nan", "true", "null", "[]", ".", "1e-99", " 0 "]

    @given(
        st.lists(st.tuples(st.floats(0, 1), st.integers(0, 6), st.sampled_from(pieces)), min_size=1, max_size=2),
        st.randoms(use_true_random=False),
    )
    def check(edits, random):
        damaged = text
        for _, length, piece in edits:
            at = random.choice([k for k, c in enumerate(damaged) if c.isdigit() or c in '="'])
            damaged = damaged[:at] + piece + damaged[at + length :]
        result = cli("state", write(f"damaged.{kind}", damaged), "T=300", "p=1")
        assert "error: " in result.err if result.code else "density" in result.out

    check()


def test_a_lookup_loads_nothing_heavy(monkeypatch):
    monkeypatch.setenv("PYTHONPROFILEIMPORTTIME", "1")
    result = process("state R744 p=1 h=20000")
    loaded = {line.rpartition("|")[2].strip().partition(".")[0] for line in result.err.splitlines()}
    assert result.code == 0
    assert "numpy" in loaded
    assert not loaded & {"scipy", "matplotlib", "openpyxl", "tabulate", "CoolProp"}


def test_inchikeys_name_their_fluids():
    assert eosctl.load("XLYOFNOQVPJJNP-UHFFFAOYSA-N").name == "Water"
    assert list(eosctl.load("VNWKTOKETHGBQD-UHFFFAOYSA-N/Ethane=9/91mol").composition) == ["Methane", "Ethane"]
    with pytest.raises(eosctl.FluidError, match="unknown"):
        eosctl.load("XLYOFNOQVPJJNP-UHFFFAOYSA-M")  # hydroxide


@pytest.mark.parametrize(
    ("name", "fluid"),
    [
        ("propane, 1,1,1,2,3,3-hexafluoro-", "R236ea"),
        ("1,1,1,3,3,3-Hexafluoropropane", "R236fa"),
        ("2H-perfluoropropane", "R227ea"),
        ("1-Propene, 1,3,3,3-tetrafluoro-, (1E)-", "R1234ze(E)"),
        ("cis-1,3,3,3-tetrafluoropropene", "R1234ze(Z)"),
        ("2,3,3,3-tetrafluoro-1-propene", "R1234yf"),
        ("trans-1,2-dichloroethylene", "R1130(E)"),
        ("(Z)-2-butene", "cis-2-Butene"),
        ("2-propanone", "Acetone"),
        ("benzene, 1,3-dimethyl-", "m-Xylene"),
        ("methoxymethane", "DimethylEther"),
        ("nitrogen, diatomic", "Nitrogen"),
        ("molecular oxygen", "Oxygen"),
        ("freon F-23", "R23"),
        ("refrigerant 134a", "R134a"),
        ("halocarbon C-318", "RC318"),
        ("phenylmethane", "Toluene"),
        ("methane, phenyl-", "Toluene"),
        ("tetramethylene oxide", "Tetrahydrofuran"),
        ("monochlorodifluoromethane", "R22"),
        ("palmitic acid methyl ester", "MethylPalmitate"),
        ("normal heptane", "n-Heptane"),
    ],
)
def test_chemical_names(name, fluid):
    assert eosctl.load(name).name == fluid


@pytest.mark.parametrize(
    "name",
    [
        "1,1,2,2-tetrafluoroethane",
        "1,3,3,3-tetrafluoropropene",
        "2-butene",
        "1,3-propanediol",
        "3-methylpentane",
        "freon F-134",
        "2,2,4-trimethylpentane",
        "dichlorotetrafluoroethane",
        "FC-72",
    ],
)
def test_the_name_of_an_isomer_is_not_taken_for_a_fluid(name):
    with pytest.raises(eosctl.FluidError, match="unknown fluid"):
        eosctl.load(name)


def test_every_fluid_has_chemical_names_of_its_own():
    rows = [line.split("\t") for line in (FLUIDS / "chemical-names.tsv").read_text(encoding="utf-8").splitlines()[1:]]
    assert [row[0] for row in rows] == eosctl.fluids()
    assert [(name, fluid) for fluid, *names in rows for name in names if name and known_name(name) != fluid] == []


@pytest.mark.parametrize(
    ("name", "advice"), [("MEG", "no brines"), ("INCOMP::MPG-30%", "no brines"), ("humid air", "Air/Water=")]
)
def test_what_is_not_covered_is_said(name, advice):
    with pytest.raises(eosctl.FluidError, match=advice):
        eosctl.load(name)
