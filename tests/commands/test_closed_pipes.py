"""A reader that has gone changes no verdict."""

import os
import subprocess

import pytest
from conftest import EOSCTL, EXAMPLES, read_csv, write

SOUND_SPEEDS = str(EXAMPLES / "r227ea-sound-speed.csv")
MISPRINTED = ["R1243zf:astina2023", "--as-printed"]


def into_closed_pipe(*words, errors_too=False):
    reader, writer = os.pipe()
    os.close(reader)
    with open(writer, "wb") as pipe:
        return subprocess.run([*EOSCTL, *words], stdout=pipe, stderr=pipe if errors_too else subprocess.PIPE)


@pytest.mark.parametrize(
    ("words", "code"),
    [
        (["verify", *MISPRINTED], 1),
        (["verify", "R1243zf", "-f", "csv"], 0),
        (["audit", *MISPRINTED, "-f", "json"], 1),
        (["deviations", "R227ea", SOUND_SPEEDS, "--max-aad", "0.001", "--points"], 1),
        (["fit", "coefficients", "R227ea:benedetto2000", SOUND_SPEEDS, "--max-steps", "1", "-o", "a.toml"], 1),
        (["verify", "Unobtainium"], 2),
        (["verify", "--no-such-flag"], 2),
    ],
    ids=lambda value: " ".join(value[:2]) if isinstance(value, list) else None,
)
def test_a_command_that_judges_keeps_its_exit_code(words, code):
    assert into_closed_pipe(*words, errors_too=True).returncode == code


def test_the_verdict_still_reaches_standard_error():
    done = into_closed_pipe("verify", *MISPRINTED)
    assert (done.returncode, done.stderr.decode().splitlines()[-1]) == (1, "0 of 32 values pass; 32 FAIL")


def test_a_lookup_stays_quiet():
    done = into_closed_pipe("state", "R134a", "T=300:600:100", "p=1")
    assert (done.returncode, done.stderr) == (0, b"")


def test_a_note_that_nobody_reads_does_not_stop_the_work():
    done = into_closed_pipe("batch", "R134a", write("in.csv", "T,p\n300,1\n"), "-o", "out.csv", errors_too=True)
    assert (done.returncode, read_csv("out.csv")[0]["status"]) == (0, "ok")
