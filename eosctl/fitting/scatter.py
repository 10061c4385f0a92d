"""How far a data set scatters, whatever it states of itself."""

from __future__ import annotations

import numpy as np

from eosctl.arrays import Array

FEW = 6  # points, which do not show their own scatter
OUTLYING = 4.0  # standard deviations; normal scatter puts 6 points in 100,000 beyond it
_MOST_OUTLIERS = 0.1  # a larger share of a set is its scatter
_PASSES = 4


def robust_scatter(sizes: Array) -> float:
    """From the median, and on the high side for few points."""
    return 1.4826 * float(np.median(sizes)) * (1 + 5 / sizes.size)


def own_scatter(deviations: Array) -> float:
    """The standard deviation about their mean, without outliers; zero if they are too few to tell."""
    kept = deviations = deviations[np.isfinite(deviations)]
    if deviations.size < FEW:
        return 0.0
    for _ in range(_PASSES):
        sizes = np.abs(deviations - kept.mean())
        limit = max(OUTLYING * robust_scatter(sizes), np.quantile(sizes, 1 - _MOST_OUTLIERS, method="lower"))
        kept = deviations[sizes <= limit]
    return float(kept.std(ddof=1))
