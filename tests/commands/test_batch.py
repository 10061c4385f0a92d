import gzip
import json
import os
import signal
import subprocess
import sys
from pathlib import Path

import pytest
from conftest import EOSCTL, EXAMPLES, posix, process, read_csv, waiting_batch, write
from pytest import approx

MANY = "T [K],p [MPa]\n" + "".join(f"{200 + k % 229}.5,{k % 30 + 0.25}\n" for k in range(100_000))


def test_rows_keep_their_place_with_a_status(cli):
    result = cli(
        "batch R1243zf --props p,w", write("in.csv", "T [K],rho [mol/dm3]\n280,11\n25,1\nwarm,1\n300,\n378,4\n")
    )
    assert [row["status"] for row in result.rows] == ["ok", "out-of-range", "bad-input", "missing", "ok"]
    assert result.column("w [m/s]")[[0, 4]] == approx([648.467, 93.0173], rel=1e-6)  # Table 6
    assert result.code == 1
    assert all(
        words in result.err
        for words in ("line 3: T = 25 K", "line 4, column 1", "line 5: no value for rho", "3 of 5 rows failed")
    )


def test_each_row_may_have_its_own_pair(cli):
    result = cli(
        "batch R245fa --props w",
        write("in.csv", "T [K],p [MPa],rho [mol/dm3],q\n400,,9,\n400,,,1\n250,7.454017,,\n400,1,2,\n,,1,\n"),
    )
    assert result.column("w [m/s]")[:3] == approx([593.178, 106.449, 908.590], rel=5e-6)  # Table 7
    assert [row["status"] for row in result.rows[3:]] == ["bad-input", "missing"]


def test_a_constant_input(cli):
    assert cli("batch R1243zf --set rho=11 --props w", write("in.csv", "T [K]\n280\n")).column("w [m/s]") == approx(
        [648.467], rel=1e-6
    )


def test_it_reads_what_it_writes(cli):
    cli("state R134a T=250:400:50K p=1MPa --units ip -o out.csv")
    again = cli("batch R134a out.csv --from h,s --props T,p")
    assert [*again.column("T [K]"), *again.column("p [MPa]")] == approx([250, 300, 350, 400, 1, 1, 1, 1])


def test_jobs_change_nothing():
    write("in.csv", MANY + "bad,1\n")
    one, two = (process(f"batch R1243zf in.csv --jobs {jobs}") for jobs in (1, 2))
    assert one == two
    assert one.out.count("\n") == 100_002


def test_json_over_several_blocks_and_with_clashing_names(cli):
    cli("batch R1243zf --props p -o out.json.gz", write("in.csv", MANY))
    data = json.loads(gzip.decompress(Path("out.json.gz").read_bytes()))
    assert len(data["rows"]) == 100_000
    assert data["rows"][1] == {"T": 201.5, "p_2": 1.25, "p": 1.25, "status": "ok"}


def test_a_header_alone_gives_a_header(cli):
    assert cli("batch R134a --props h", write("in.csv", "T [K],p [MPa]\n"))[:2] == (
        0,
        "T [K],p [MPa],h [J/mol],status\n",
    )


def test_the_output_may_be_the_input(cli):
    assert cli("batch R1243zf in.csv --props w -o", write("in.csv", MANY)).code == 0
    assert len(read_csv("in.csv")) == 100_000
    assert os.listdir() == ["in.csv"]


@posix
def test_a_full_disk_keeps_the_old_output():
    import resource

    write("in.csv", MANY), write("out.csv", "old")
    result = process(
        "batch R1243zf in.csv -o out.csv", preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (10**6, 10**6))
    )
    assert (result.code, Path("out.csv").read_text(), sorted(os.listdir())) == (2, "old", ["in.csv", "out.csv"])
    assert "cannot write out.csv" in result.err


@posix
@pytest.mark.parametrize(("stop", "code"), [(signal.SIGINT, 130), (signal.SIGTERM, 143)])
def test_an_interruption_keeps_the_old_output(stop, code):
    with waiting_batch(MANY, signal.SIGINT) as child:
        child.send_signal(stop)
        assert b"Traceback" not in child.communicate()[1]
    assert (child.returncode, Path("out.csv").read_text(), os.listdir()) == (code, "old", ["out.csv"])


@posix
def test_a_closed_pipe_ends_quietly():
    with subprocess.Popen(
        [*EOSCTL, "batch", "R1243zf", write("in.csv", MANY)], stdout=subprocess.PIPE, stderr=subprocess.PIPE
    ) as child:
        child.stdout.readline()
        child.stdout.close()
        assert (child.stderr.read(), child.wait()) == (b"", 0)


def test_a_progress_bar_on_a_terminal(cli, monkeypatch):
    write("in.csv", MANY)
    monkeypatch.setattr("eosctl.commands.progress._QUIET_SECONDS", 0)
    (only_line,) = cli("batch R1243zf in.csv --props w -o out.csv").err.splitlines()
    assert only_line.startswith("warning: ")  # of the rows that happen to be saturated
    monkeypatch.setenv("TERM", "xterm")
    monkeypatch.setattr(sys.stderr, "isatty", lambda: True)
    assert "100,000 rows" in cli("batch R1243zf in.csv --props w -o out.csv").err.replace(only_line, "")


def test_the_dask_recipe():
    subprocess.run([sys.executable, EXAMPLES / "dask_recipe.py", EXAMPLES / "points.csv", "results-*.csv"], check=True)
    row = read_csv("results-0.csv")[2]
    wanted = float(process("state R1243zf T=300.5 p=1.5 --props rho[mol/m3] -f plain").out)
    assert (row["sample"], float(row["rho [mol/m3]"]), row["status"]) == ("003", approx(wanted), "ok")


@pytest.mark.parametrize(
    ("rows", "props", "cause"),
    [
        ("T_sat [C],superheat [K]\nR134a,0,5\nR410A,0,5\nR32,0,5", "h", "a blend has a glide"),
        ("T [K],q\nR410A,273,0.5\nR134a,273,0.5\nR454B,273,0.5", "x_R32", "pure fluid"),
        ("T [K],q\nR410A,273,0.5\nR404A,273,0.5\nR454B,273,0.5", "z_R32", "no component 'R32'"),
        ("T [K],q [mol/mol]\nR32,273,0.5\nR410A,273,0.5\nR125,273,0.5", "h", "q is by mass"),
    ],
)
def test_what_one_rows_fluid_cannot_do_is_that_rows_status(cli, rows, props, cause):
    result = cli("batch --fluid-column fluid --props", props, write("a.csv", f"fluid,{rows}\n"))
    assert (result.code, [row["status"] for row in result.rows]) == (1, ["ok", "bad-input", "ok"])
    assert (cause in result.err, "a.csv, line 3: " in result.err) == (True, True)


@pytest.mark.parametrize(
    ("fluid", "name", "cause"), [("R134a", "x_R32", "pure fluid"), ("R410A", "y_R22", "no component")]
)
def test_a_fraction_that_no_row_can_have_is_refused_before_any_output(cli, fluid, name, cause):
    result = cli("batch", fluid, "--props", name, write("a.csv", "T [K],p [MPa],q\n280,1,\n280,,0.3\n"))
    assert (result.code, result.out, cause in result.err) == (2, "", True)
