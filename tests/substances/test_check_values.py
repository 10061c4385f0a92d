"""A check value that is not met fails nothing in `verify`, so here it is held to the miss that its file states."""

import re

import numpy as np
import pytest

from eosctl.measurements.checks.printed import own_checks
from eosctl.measurements.checks.verdicts import verify
from eosctl.substances.catalog import find, fluids, pair_checks

LABELS = [f"{fluid}:{name}" for fluid in fluids() for name in find(fluid).identity.models] + ["Air", *pair_checks()]
NOT_MET = [
    pytest.param(model, table, id=model.label)
    for model in map(find, LABELS)
    for table in (*model.checks, *model.transport_checks)
    if table.not_met
]
ARITHMETIC = 1e-14  # processors differ in the last places of a double


@pytest.mark.parametrize(("model", "table"), NOT_MET)
def test_a_miss_is_as_large_as_its_file_says(model, table):
    number, percent = re.match(r"The largest miss is ([\d.]+(?:e-\d+)?)( %)?\. \w", table.not_met).groups()
    stated = float(number) / (100 if percent else 1)
    outcomes = verify(model, own_checks(model, [table]))
    misses = np.concatenate([np.abs(one.computed / one.check.values - 1)[~one.passed] for one in outcomes])
    # It is rounded up to two digits, which adds a tenth at most.
    assert stated / 1.1 - ARITHMETIC <= misses.max() <= stated + ARITHMETIC


def test_r1243zf_is_checked_on_the_equation_that_its_transport_values_were_printed_for():
    model = find("R1243zf:akasaka2019")
    found = {one.check.name: one.computed[0] for one in verify(model, own_checks(model))}
    # NISTIR 8209, Table 7. Most of the report's values are missed by some millionths; the default equation by 0.7 %.
    assert [found["viscosity"], found["conductivity"]] == pytest.approx([103.5662, 59.9259], rel=1e-5)
