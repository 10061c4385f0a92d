"""A substance that is no Helmholtz fluid: it has three inputs, quantities of its own and no molar mass."""

import numpy as np
import pytest
from conftest import write
from pytest import approx

from eosctl.engine import status
from eosctl.errors import InputError
from eosctl.substances.fluid_file.records import Identity
from eosctl.substances.substance import Solution, Substance
from eosctl.tables.quantities import Quantity
from eosctl.tables.units import SI
from eosctl.tables.vocabulary import Vocabulary

OWN = Quantity("W", "number", "water content"), Quantity("T_mean", "temperature", "mean temperature")
WORDS = Vocabulary(
    "state",
    inputs=("T", "p", "W"),
    sets=(("T", "p", "W"),),
    needs="three inputs: T, p and W",
    results=("T", "p", "W", "h", "rho", "T_mean"),
    usual={"": "T,p,W,h,rho"},
    measurable=("h", "rho"),
    own=OWN,
)


class DampStates(Solution):
    def __init__(self, substance, given):
        T, p, W = (given[name] for name in WORDS.inputs)
        self._basis, self.codes = substance.basis, np.where(W > 0.1, status.OUT_OF_RANGE, status.OK).astype(np.int8)
        self._known = {**given, "h": 1000 * (T - 273.15) + 2.5e6 * W, "rho": p / (250 * T), "T_mean": T / 2}

    def values(self, name, unit=SI):
        if name not in self._known:
            raise InputError(f"damp air has no {name}")
        return unit.from_si(np.where(self.codes, np.nan, self._known[name]), self._basis)

    def why(self, point, names, show):
        return f"at {show('T', self._known['T'][point])} it cannot hold that much water"


class Damp(Substance):
    identity, name, label = Identity("Damp", "", "", "", (), ("toy",)), "toy", "Damp:toy"

    def vocabularies(self):
        return {"state": WORDS}

    def solve(self, kind, inputs, options):
        return DampStates(self, inputs.given)

    def footnotes(self, names):
        return ["Made up."]


@pytest.fixture(autouse=True)
def _in_the_catalog(monkeypatch):
    monkeypatch.setattr("eosctl.substances.opening.find", lambda *_: Damp())


def test_state(cli):
    (row,) = cli("state Damp T=20C p=1bar w=1% -f csv").rows
    assert list(row) == ["T [K]", "p [MPa]", "W", "h [kJ/kg]", "rho [kg/m3]"]
    assert [float(cell) for cell in row.values()] == approx([293.15, 0.1, 0.01, 45, 1e5 / (250 * 293.15)])
    assert cli("state Damp T=20C p=1bar W=0.2").err == "error: Damp:toy: at 20 C it cannot hold that much water\n"


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("state Damp T=300 p=1", "needs exactly three inputs: T, p and W; got T, p"),
        ("state Damp T=300 p=1 W=0 --props h[J/mol]", "no molar mass"),
        ("state Damp T=300 p=1 W=0 --props cp", "is not a property here"),
        ("state Damp T=300 p=1 q=0", "is not an input here"),
        ("sat Damp T=300", "Damp has no saturation"),
        *((f"{command} Damp", "needs a Helmholtz equation") for command in ("audit", "virial", "info", "curves")),
    ],
)
def test_refusals(cli, words, message):
    result = cli(words)
    assert (result.code, message in result.err) == (2, True), result.err


def test_batch_and_verify(cli):
    rows = (
        "T_in [C],p_in [bar],Water content in [%],T_out [C],p_out [bar],W_out [g/kg]\n20,1,1,30,1,20\n20,1,20,30,1,\n"
    )
    result = cli("batch Damp --point all --props h,T_mean", write("log.csv", rows))
    assert (result.column("h_in [kJ/kg]")[0], result.column("h_out [kJ/kg]")[0]) == approx((45, 80))
    assert [result.rows[1][f"status_{tag}"] for tag in ("in", "out")] == ["out-of-range", "missing"]
    assert cli("verify Damp --strict --table", write("out.csv", result.out)).err.endswith("8 of 8 values pass\n")


def test_in_a_fluid_column_a_question_that_it_cannot_answer_is_that_rows_status(cli):
    result = cli("batch --fluid-column fluid --sat", write("a.csv", "fluid,T [K]\nDamp,300\n"))
    assert (result.code, result.rows[0]["status"], "line 2: Damp has no saturation" in result.err) == (
        1,
        "bad-input",
        True,
    )


def test_printed_and_measured_values(cli):
    table = write("t.csv", "T [C],p [bar],W [g/kg],h [kJ/kg]\n20,1,10,45.0\n30,1,20,100\n")
    assert [row["verdict"] for row in cli("verify Damp -f csv --table", table).rows] == ["pass", "FAIL"]
    assert cli("deviations Damp --points -f csv", table).column("deviation [%]") == approx([0, 20], abs=1e-12)
