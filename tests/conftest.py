import csv
import gc
import io
import json
import os
import signal
import subprocess
import sys
import time
from contextlib import contextmanager
from pathlib import Path
from typing import NamedTuple

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

import hypothesis
import numpy as np
import pytest
import sharing

from eosctl.commands.main import run

ROOT = Path(__file__).resolve().parent.parent
EXAMPLES, DATA, FLUIDS = ROOT / "examples", ROOT / "tests" / "data", ROOT / "fluids"
CASES = DATA / "cases"
EOSCTL = [sys.executable, "-m", "eosctl"]
posix = pytest.mark.skipif(os.name != "posix", reason="needs signals, limits and terminals")

hypothesis.settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    database=None,
    max_examples=300,
    suppress_health_check=list(hypothesis.HealthCheck),
)
hypothesis.settings.load_profile("seeded")


class Result(NamedTuple):
    code: int
    out: str
    err: str

    @property
    def rows(self):
        return list(csv.DictReader(io.StringIO(self.out, newline="")))

    @property
    def json(self):
        return json.loads(self.out)

    def column(self, header):
        return np.array([float(row[header] or "nan") for row in self.rows])


def pytest_collection_modifyitems(items):
    """The longest tests start first, so that the workers end together."""
    items.sort(key=lambda item: not item.get_closest_marker("long"))


def pytest_collection_finish():
    """As in the command, the collector runs rarely, and leaves the imported modules alone."""
    gc.freeze()
    gc.set_threshold(200_000, 20, 20)


@pytest.fixture(autouse=True)
def _shared_work(request):
    with pytest.MonkeyPatch.context() as patch:
        if not request.node.get_closest_marker("fresh"):
            patch.setattr("eosctl.engine.pure.surface.Dome", sharing.dome)
            patch.setattr("eosctl.engine.blend.surface.Envelope", sharing.envelope)
            patch.setattr("eosctl.fitting.ancillary.fit_ancillary", sharing.ancillary)
        yield


@pytest.fixture(autouse=True)
def _environment(monkeypatch, tmp_path):
    """Each test has an empty folder, and an unexpected error raises."""
    for name in ("EOSCTL_UNITS", "EOSCTL_FLUIDS", "COLUMNS"):
        monkeypatch.delenv(name, raising=False)
    monkeypatch.delenv("PYTHONDONTWRITEBYTECODE", raising=False)  # or each new process would compile eosctl again
    monkeypatch.setenv("EOSCTL_DEBUG", "1")
    monkeypatch.setenv("PYTHONPATH", str(ROOT))
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def cli(capsys):
    """Run eosctl in this process. The first argument is split at spaces; the others stay whole."""

    def call(words, *more):
        code = run([*words.split(), *map(str, more)])
        return Result(code, *capsys.readouterr())

    return call


def process(words, *more, **settings):
    done = subprocess.run([*EOSCTL, *words.split(), *map(str, more)], capture_output=True, check=False, **settings)
    return Result(done.returncode, done.stdout.decode(), done.stderr.decode())


@contextmanager
def waiting_batch(rows, stop, *options):
    """It has written these rows on its way to replace out.csv, and waits for more. It does not ignore that signal."""
    command = [*EOSCTL, "batch", "R1243zf", *options, "-o", write("out.csv", "old")]
    pipes = {"stdin": subprocess.PIPE, "stderr": subprocess.PIPE}
    with subprocess.Popen(command, **pipes, preexec_fn=lambda: signal.signal(stop, signal.SIG_DFL)) as child:
        child.stdin.write(rows.encode())
        child.stdin.flush()
        while not any(path.stat().st_size for path in Path().glob(".eosctl*")) and child.poll() is None:
            time.sleep(0.01)
        yield child


def write(name, content):
    Path(name).write_bytes(content if isinstance(content, bytes) else content.encode())
    return name


def edited(file, old, new, name="edited.toml"):
    """A copy of a shipped fluid file with one change."""
    text = (FLUIDS / file).read_text(encoding="utf-8")
    assert old in text
    return write(name, text.replace(old, new, 1))


def read_csv(path):
    with open(path, encoding="utf-8") as file:
        return list(csv.DictReader(line for line in file if not line.startswith("#")))


def aad(cli, *arguments):
    return {row["property"]: row["AAD"] for row in cli("deviations -f json", *arguments).json["rows"]}
