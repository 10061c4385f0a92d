"""One outcome of an audit."""

from typing import NamedTuple

import numpy as np

PASS, WARNING, FAIL = "pass", "warning", "FAIL"


class Finding(NamedTuple):
    check: str
    verdict: str
    finding: str
    value: float = np.nan  # the number that decides: a percentage, or a reduced quantity
    T: float = np.nan
    rho: float = np.nan


def graded(size: float, warning: float, failure: float = np.inf) -> str:
    return PASS if size <= warning else WARNING if size <= failure else FAIL
