"""Programs and fluid files written against a release keep working. `release.py` describes the record."""

import csv
import io
import re
import shlex
import tomllib
from functools import cache

import pytest
import release
from pytest import approx

import eosctl

RELEASES = ("381cfd0", "5c4f530", "8f5928a")
RECORDS = [tomllib.loads((release.FOLDER / f"{name}.toml").read_text(encoding="utf-8")) for name in RELEASES]
COMMANDS, CALLS = ([entry for record in RECORDS for entry in record[kind]] for kind in ("command", "call"))
FLUID_FILES = [path for path in sorted(release.FOLDER.rglob("*.toml")) if path.stem not in RELEASES]
NUMBER = re.compile(r"(?<![\w.])-?\d+\.?\d*(?:e[-+]?\d+)?(?![\w.])")
# The flashes are held to 1e-8 (docs/accuracy.md). A deviation in percent has that much of 100 as its absolute error,
# and a regression's results are no more exact than that either.
RELATIVE, OF_DEVIATIONS = 1e-8, 1e-6


def assert_same(text, released, absolute=0.0):
    """The same words, and the same numbers within the tolerance."""
    assert NUMBER.sub("#", text) == NUMBER.sub("#", released)
    numbers, wanted = ([float(number) for number in NUMBER.findall(each)] for each in (text, released))
    assert numbers == approx(wanted, rel=RELATIVE, abs=absolute)


def released_columns(text, released):
    """CSV without the columns that were added after the released ones."""
    rows, width = list(csv.reader(io.StringIO(text))), len(next(csv.reader([released.partition("\n")[0]]), ()))
    if not rows or len(rows[0]) <= width or not width:
        return text
    csv.writer(kept := io.StringIO(), lineterminator="\n").writerows(row[:width] for row in rows)
    return kept.getvalue()


def released_aliases(text, released):
    """A list of fluids, without the aliases that they have gained."""
    rows, old = (list(csv.reader(io.StringIO(each))) for each in (text, released))
    for row, was in zip(rows, old, strict=True):
        row[-1] = ", ".join(alias for alias in row[-1].split(", ") if alias in was[-1].split(", "))
    csv.writer(kept := io.StringIO(), lineterminator="\n").writerows(rows)
    return kept.getvalue()


@cache
def prelude():
    exec(release.PRELUDE, namespace := {})
    return namespace


@pytest.mark.parametrize("entry", COMMANDS, ids=lambda entry: entry["line"][:70])
def test_commands(cli, entry):
    release.lay_out_files()
    result = cli("", *shlex.split(entry["line"]))
    assert result.code == entry["exit"], result.err
    released = entry.get("header", entry.get("output"))
    out = released_columns(result.out, released) if entry["line"].endswith("-f csv") else result.out
    if released.partition("\n")[0].endswith(",aliases") and "output" in entry:
        out = released_aliases(out, released)
    if "header" in entry:
        assert out.partition("\n")[0] == released
    else:
        statistics = entry["line"].startswith(("deviations", "ancillary", "reduce"))
        assert_same(out, released, OF_DEVIATIONS if statistics else 0.0)


@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize("entry", CALLS, ids=lambda entry: entry["code"][:70])
def test_python_calls(entry):
    assert_same(release.evaluated(entry["code"], prelude()), entry["value"])


@pytest.mark.parametrize("record", RECORDS, ids=RELEASES)
def test_flags_and_their_choices(record):
    exec(release.NAMES, namespace := {})
    released = {f"{command} {flag}" for command, flags in record["flags"].items() for flag in flags}
    assert released - set(namespace["all_flags"]) == set()


def test_every_name_means_the_same_fluid():
    released = {(name, fluid) for record in RECORDS for fluid, names in record["names"].items() for name in names}
    assert {(name, eosctl.load(name).name) for name, _ in released} == released
    assert {fluid for _, fluid in released} <= set(eosctl.fluids())
    assert {name for record in RECORDS for name in record.get("blends", ())} <= set(eosctl.fluids(blends=True))


@pytest.mark.parametrize("path", FLUID_FILES, ids=lambda path: path.relative_to(release.FOLDER).as_posix())
def test_a_stored_file_opens_whole(cli, path):
    assert tomllib.loads(cli("export --to toml", path).out) == tomllib.loads(path.read_text(encoding="utf-8"))
