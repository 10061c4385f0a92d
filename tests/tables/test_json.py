"""JSON of any size, whichever way its rows are wrapped."""

import json

import pytest
from conftest import write

from eosctl.errors import InputError
from eosctl.tables.read import json_rows
from eosctl.tables.read.json_rows import JsonRows

ROWS = [{"T": 20 + k, "p": 1.5, "note": 'a "units": ]} b'} for k in range(30)]
UNITS = {"T": "°C", "p": "bar"}


def read(text, size):
    pieces = (text[start : start + size] for start in range(0, len(text), size))
    return [record.cells for chunk in JsonRows("a.json", pieces, print) for record in chunk.records]


@pytest.mark.parametrize("size", [7, 90, 10**6])
@pytest.mark.parametrize("indent", [None, 1])
@pytest.mark.parametrize(
    "document",
    [
        {"rows": ROWS},
        {"units": UNITS, "rows": ROWS},
        {"rows": ROWS, "units": UNITS},
        {"about": {"rows": [1], "by": ["x"]}, "rows": ROWS, "n": 123456, "units": UNITS, "end": [True]},
    ],
    ids=lambda document: ",".join(document),
)
def test_the_rows_and_their_units_are_found_in_any_order(document, indent, size):
    header = ["T [°C]", "p [bar]", "note"] if "units" in document else ["T", "p", "note"]
    assert read(json.dumps(document, indent=indent), size) == [header, *(list(map(str, row.values())) for row in ROWS)]


@pytest.mark.parametrize("key", ["rows", "other"])
def test_the_work_grows_with_the_text(monkeypatch, key):
    """Counted in the characters that the parser goes through."""
    parse, work = json_rows._DECODER.raw_decode, []

    def counted(text, at):
        work.append(len(text) - at)  # if it fails
        value, end = parse(text, at)
        work[-1] = end - at
        return value, end

    monkeypatch.setattr(json_rows._DECODER, "raw_decode", counted)
    read(text := json.dumps({key: ROWS * 100}), 500)
    assert sum(work) < 4 * len(text)  # doubling reads all of it twice at most, and then once more


def test_too_large_an_object_is_refused_before_it_is_parsed(monkeypatch):
    monkeypatch.setattr(json_rows, "_MAX_OBJECT", 1000)
    with pytest.raises(InputError, match="give its rows alone"):
        read(json.dumps({"rows": ROWS}), 100)
    assert len(read(json.dumps({"units": UNITS, "rows": ROWS}), 100)) == len(read(json.dumps(ROWS), 100)) == 31


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('{"rows": [{"T": 300, "p": 1}]', "cut short"),
        ('{"rows": [{"T": 300, "p": 1}] x}', "not valid JSON after the rows"),
        ('{"rows": [{"T": 300, "p": 1},\n{"T": x}], "units": {}}', "line 2: not valid JSON"),
        (json.dumps([{f"k{k}": 1} for k in range(2001)]), "more than 2,000 keys"),
        (json.dumps({"data": ROWS * 1000}), 'put the rows under "rows"'),
    ],
    ids=range(5),
)
def test_broken_json_is_refused(cli, text, message):
    result = cli("batch R134a -o out.csv", write("in.json", text))
    assert (result.code, message in result.err) == (2, True)
