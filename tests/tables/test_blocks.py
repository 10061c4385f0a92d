"""Reading and writing a block at a time gives what Python gives a cell at a time."""

import csv
import io
import json
import math

import numpy as np
import pytest
from conftest import write
from hypothesis import given
from hypothesis import strategies as st

from eosctl.tables.read.plain import PlainColumns
from eosctl.tables.read.reader import Table
from eosctl.tables.spans import Spans, interleaved
from eosctl.tables.write.columns import Column, Report
from eosctl.tables.write.streams import stream


@given(st.lists(st.tuples(st.text(), st.text("ab\n\0", max_size=70)), min_size=1), st.binary(max_size=3))
def test_interleaving_is_joining(rows, constant):
    first, second = (Spans.of(list(column)) for column in zip(*rows, strict=True))
    assert interleaved([first, constant, second]) == b"".join(a.encode() + constant + b.encode() for a, b in rows)


def hard_numbers(digits, widest):
    """Any size, ties of the last digit and their neighbours, and the edges of each decade."""
    rng = np.random.default_rng(digits)
    exponents = rng.integers(-widest, widest, 400).tolist() + list(range(-6, 18))
    ties = [float(f"0.{rng.integers(10 ** (digits - 1), 10**digits)}5e{e}") for e in exponents]
    edges = [float(f"0.{start}e{e}") for e in exponents for start in ("1", "9" * digits + "5")]
    values = np.concatenate([ties, edges, 10 ** rng.uniform(-widest, widest, 500), np.arange(200) / 8])
    values = np.concatenate([values, np.nextafter(values[:-200], 0), np.nextafter(values[:-200], np.inf)])
    return np.append(values * rng.choice([-1, 1], values.size), [0.0, -0.0, np.nan, np.inf, -np.inf])


@pytest.mark.parametrize("widest", [9, 95, 300])
@pytest.mark.parametrize("digits", range(1, 18))
def test_rounded_numbers_are_printf_s(digits, widest):
    def printf(x):
        return "0" if x == 0 else f"{x:#.{digits}g}".replace(".e", "e").rstrip(".") if math.isfinite(x) else ""

    values = hard_numbers(digits, widest)
    columns = [Column("a", values), Column("b", values[::-1]), Column("c", np.full(values.size, 12.5))]
    rows = zip(*(column.values.tolist() for column in columns), strict=True)
    assert stream("csv", digits).body(columns).decode().splitlines() == [",".join(map(printf, row)) for row in rows]
    writer = stream("json", digits)
    document = json.loads(writer.head(columns, Report()) + writer.body(columns) + writer.tail())
    assert [row["a"] for row in document["rows"]] == [float(x) if x else None for x in map(printf, values.tolist())]


@given(st.lists(st.tuples(*[st.floats() | st.integers(-9, 10**17).map(float)] * 3), min_size=1))
def test_full_numbers_read_back(rows):
    text = stream("tsv", None).body([Column("x", column) for column in np.array(rows).T]).decode()
    cells = [line.split("\t") for line in text[:-1].split("\n")]
    assert [[float(x) if x else None for x in row] for row in cells] == [
        [x if math.isfinite(x) else None for x in row] for row in rows
    ]
    assert not any(cell.endswith(".0") for row in cells for cell in row)


def test_a_lone_empty_cell_is_still_a_row():
    text = stream("csv", None).body([Column("x", np.array([1.5, np.nan, 2.0]))]).decode()
    assert list(csv.reader(io.StringIO(text))) == [["1.5"], [""], ["2"]]


@given(st.lists(st.lists(st.text("a1é,", max_size=4), min_size=2, max_size=4), min_size=1))
def test_only_full_rows_are_plain(rows):
    columns = PlainColumns.of([";".join(row) for row in rows], ";", 3)
    expected = [list(column) for column in zip(*rows, strict=True)] if set(map(len, rows)) == {3} else None
    assert (columns and list(columns)) == expected


@pytest.mark.parametrize("delimiter", [",", ";", "\t"])
@pytest.mark.parametrize("options", ["-f csv", "-f tsv --digits 5", "-f plain", "-f json", "-f excel"])
@pytest.mark.parametrize("odd", ["1", "", " 1", "+1", "n/a", "1e999", "é", "1,5", "1\t", "%b"])
def test_batch_gives_the_same_without_the_quick_way(cli, monkeypatch, delimiter, options, odd):
    rows = [["tag", "T [K]", "p [MPa]", "note"], *([f"n{k}", f"{300 + k}.25", "0.5", ""] for k in range(20))]
    rows[5][2] = rows[9][3] = odd
    command = f"batch R134a {write('in.csv', ''.join(delimiter.join(row) + chr(10) for row in rows))} {options}"
    quick = cli(command)
    monkeypatch.setattr(Table, "_plain_rows", lambda *_: None)
    assert quick == cli(command)
    assert "n19" in quick.out
