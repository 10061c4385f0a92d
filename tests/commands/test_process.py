"""Standard streams that are full, closed or in an old code page, and processes that are stopped."""

import os
import signal
import subprocess
import sys
import time
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import pytest
from conftest import EOSCTL, EXAMPLES, posix, process, read_csv, waiting_batch, write

from eosctl.commands.batch import workers

linux = pytest.mark.skipif(sys.platform != "linux", reason="finds the workers in /proc")
ROWS = "T [K],p [MPa]\n" + "300,1\n" * 2000
CURVE = "sat R134a T=200:300:0.5"


def with_little_room(words, unbuffered="1"):
    import resource

    with open("stdout", "wb") as out:
        return subprocess.run(
            [*EOSCTL, *words.split()],
            stdout=out,
            stderr=subprocess.PIPE,
            env=os.environ | {"PYTHONUNBUFFERED": unbuffered, "PYTHONDONTWRITEBYTECODE": "1"},
            preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (1000, 1000)),
        )


@posix
@pytest.mark.parametrize("unbuffered", ["", "1"])
@pytest.mark.parametrize(
    "words",
    [
        *(f"{CURVE} -f {name}" for name in ("csv", "json", "plain", "table", "latex")),
        "batch R134a in.csv --jobs 2",
        "export R134a --to fld",
        "verify R1243zf",
        "state --help",
    ],
)
def test_a_short_write_to_standard_output_is_an_error(words, unbuffered):
    write("in.csv", ROWS)
    done = with_little_room(words, unbuffered)
    assert (done.returncode, done.stderr.decode().splitlines()[-1][-14:]) == (2, "File too large")


@posix
@pytest.mark.parametrize(
    ("words", "name"),
    [*((f"{CURVE} -o", f"a.{kind}") for kind in ("csv", "csv.gz", "xlsx", "md")), ("verify R1243zf --junit", "a.xml")],
)
def test_a_short_write_to_a_file_keeps_the_old_one(words, name):
    done = with_little_room(f"{words} {write(name, 'old')}")
    assert (done.returncode, done.stderr.decode().splitlines()[-1]) == (
        2,
        f"error: cannot write {name}: File too large",
    )
    assert (Path(name).read_text(), sorted(os.listdir())) == ("old", [name, "stdout"])


def closed(descriptor, words):
    return process(words, preexec_fn=lambda: os.close(descriptor))


@posix
def test_a_closed_standard_output_matters_only_if_it_is_needed():
    assert closed(1, "state R134a T=300 p=1")[::2] == (2, "error: cannot write standard output: it is closed\n")
    assert closed(1, f"batch R134a {write('in.csv', ROWS)} -o out.csv")[::2] == (0, "")
    assert len(read_csv("out.csv")) == 2000


@posix
def test_without_standard_error_no_note_gets_among_the_results():
    words = "state R134a T=300 p=14,7psi --props T -f plain"
    assert process(words).err.startswith("note: ")
    assert closed(2, words)[:2] == (0, "300\n")


@pytest.mark.parametrize("encoding", ["cp932", "cp437", "cp1251", "iso8859-5"])
def test_help_and_messages_are_written_in_any_code_page(encoding):
    def run(*words):
        return subprocess.run([*EOSCTL, *words], capture_output=True, env=os.environ | {"PYTHONIOENCODING": encoding})

    done = run("state", "--help")
    assert (done.returncode, "neisen parameter" in done.stdout.decode(encoding)) == (0, True)
    assert "C: it must be" in run("state", "R134a", "T=-300C", "p=1").stderr.decode(encoding)
    assert run("sat", "R134a", "T=0C", "--props", "T[°C]", "-f", "csv").stdout == "T [°C]\n0\n".encode()


def _running(pid):
    try:
        return Path(f"/proc/{pid}/stat").read_text().rpartition(") ")[2][0] != "Z"
    except OSError:
        return False


@pytest.fixture
def two_workers():
    with waiting_batch(ROWS, signal.SIGHUP, "--jobs", "2") as child:
        stats = (path for path in Path("/proc").glob("[0-9]*/stat") if _parent(path) == child.pid)
        yield child, [int(path.parent.name) for path in stats]
        child.kill()


def _parent(stat):
    try:
        return int(stat.read_text().rpartition(") ")[2].split()[1])
    except OSError:
        return 0


@linux
@pytest.mark.parametrize("stop", ["SIGHUP", "SIGKILL"])
def test_the_workers_end_with_their_parent(two_workers, stop):
    child, pids = two_workers
    assert len(pids) == 2
    child.send_signal(getattr(signal, stop))
    child.wait()
    for _ in range(3000):  # a bound for a failure, and no measure of speed
        if any(map(_running, pids)):
            time.sleep(0.01)
    assert (list(filter(_running, pids)), Path("out.csv").read_text()) == ([], "old")
    if stop == "SIGHUP":
        assert (child.returncode, os.listdir(), child.stderr.read()) == (129, ["out.csv"], b"")


@linux
def test_a_killed_worker_is_no_mere_failed_row(two_workers):
    child, pids = two_workers
    os.kill(pids[0], signal.SIGKILL)
    while _running(pids[1]):  # the pool has noticed once it has stopped the other
        time.sleep(0.01)
    assert b"a worker process was killed" in child.communicate(b"300,1\n")[1]
    assert (child.returncode, os.listdir()) == (2, ["out.csv"])


@posix
def test_a_hang_up_that_is_ignored_stays_so():
    command = [*EOSCTL, "batch", "R134a", "--props", "T"]
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    with subprocess.Popen(command, **pipes, preexec_fn=lambda: signal.signal(signal.SIGHUP, signal.SIG_IGN)) as child:
        child.stdin.write(b"T [C],p [MPa]\n20,1\n")
        child.stdin.flush()
        child.stdout.readline()
        child.send_signal(signal.SIGHUP)
        child.stdin.close()
        assert child.wait() == 0


def test_windows_gets_no_more_workers_than_it_can_wait_for(cli, monkeypatch):
    asked = []
    monkeypatch.setattr(workers, "sys", type("Windows", (), {"platform": "win32"}))
    monkeypatch.setattr(
        workers, "ProcessPoolExecutor", lambda n, **more: asked.append(n) or ProcessPoolExecutor(1, **more)
    )
    assert (cli("batch R134a --jobs 64", EXAMPLES / "points.csv").rows[0]["status"], asked) == ("ok", [61])
