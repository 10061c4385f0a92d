"""A pipe is read as the same file would be, however its bytes arrive."""

import io
import subprocess
import time

import pytest
from conftest import EOSCTL, process, write

from eosctl.columns.resolver import Resolver
from eosctl.substances.catalog import find
from eosctl.tables.read import pipes
from eosctl.tables.read.reader import ReadOptions
from eosctl.tables.read.records import records

# Only the last row shows the decimal mark.
LATE_PROOF = {"1.234": 1234.0, "1,234": 1.234}


def late_proof(cell, rows):
    return ["T [K];p [kPa]", *[f"300;{cell}"] * rows, "300,5;250,25"]


@pytest.mark.parametrize("cell", LATE_PROOF)
def test_a_pause_does_not_decide_the_decimal_mark(cell):
    lines = late_proof(cell, 1) + ["300,5;250,25"] * 9
    chunks = records([lines[:2], [], lines[2:], []])
    file = Resolver("pipe", chunks, find("R134a"), ReadOptions(), whole=False)
    assert file.table.numbers(file.rows, 1)[0][0] == LATE_PROOF[cell]


def test_small_reads_are_joined_for_as_long_as_they_come(monkeypatch):
    """By this clock each read takes 0.1 s, as from a slow writer."""

    class Pipe(io.BytesIO):
        def read(self, size):
            return super().read(min(size, 4096))

    pipe = Pipe(bytes(pipes.CHUNK + 100))
    monkeypatch.setattr(pipes, "_ready", lambda pipe, seconds: True)
    monkeypatch.setattr(pipes, "time", type("Clock", (), {"monotonic": lambda: 0.1 * pipe.tell() / 4096}))
    assert [len(piece) for piece in pipes.from_pipe(pipe)] == [pipes.CHUNK, 100]


def test_a_real_pipe_gives_what_the_file_gives():
    data = "\r\n".join([*late_proof("1,234", 3000), "\x1a", ""]).encode()
    wanted = process("batch R134a --props rho", write("in.csv", data))
    with open("out.csv", "wb") as out:
        child = subprocess.Popen([*EOSCTL, "batch", "R134a", "--props", "rho"], stdin=subprocess.PIPE, stdout=out)
    with child:
        for start in range(0, len(data), 4096):
            child.stdin.write(data[start : start + 4096])
            child.stdin.flush()
            time.sleep(0.3 if start == 8192 else 0.05)
    with open("out.csv", "rb") as out:
        assert (child.returncode, out.read().decode()) == (0, wanted.out)
    assert len(wanted.rows) == 3001
