"""Levenberg and Marquardt's method, with steps that bend to follow a curved valley.

Where coefficients and exponents are both free the valley is narrow, and scipy's straight steps crawl along it.
"""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from eosctl.arrays import Array

_BENDS = 4  # each costs one evaluation, where the slopes cost one for each unknown
_SETTLED = 1e-10  # of the sum of squares: what an undamped step may still promise


class Descent:
    def __init__(self, low: Array, high: Array) -> None:
        self._low, self._high, self._damping, self.steps = low, high, 1e-3, 0

    def run(
        self, residuals: Callable[[Array], Array], slopes: Callable[[Array], Array], x: Array, steps: int
    ) -> tuple[Array, bool]:
        """Where some steps lead, and whether that is a minimum."""
        last, here = self.steps + steps, residuals(x)
        while self.steps < last:
            jacobian = slopes(x)
            gradient = here @ jacobian
            free = ~np.where(gradient > 0, x <= self._low, x >= self._high)
            left, sizes, right = np.linalg.svd(jacobian * free, full_matrices=False)
            if np.sum((here @ left)[sizes > 1e-14 * sizes[0]] ** 2) <= _SETTLED * (here @ here):
                return x, True
            while self.steps < last:
                self.steps += 1
                inverse = (right.T * sizes / (sizes**2 + self._damping)) @ left.T
                if np.abs(step := inverse @ here).max() < 1e-10:
                    self._damping = 1e-3
                    return x, True
                new, there = self._bent(residuals, x - step, here - jacobian @ step, inverse)
                if there @ there < here @ here:
                    x, here, self._damping = new, there, self._damping / 5
                    break
                self._damping = max(10 * self._damping, 0.1 * sizes[free.sum() - 1] ** 2)
        return x, False

    def _bent(
        self, residuals: Callable[[Array], Array], x: Array, promised: Array, inverse: Array
    ) -> tuple[Array, Array]:
        """From the end of a straight step, toward the residuals that it promised."""
        here = residuals(x := np.clip(x, self._low, self._high))
        for _ in range(_BENDS):
            there = residuals(new := np.clip(x - inverse @ (here - promised), self._low, self._high))
            if not there @ there < here @ here:
                break
            x, here = new, there
        return x, here
