"""Put the parameters that the data do not determine back to their starting values."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from eosctl.arrays import Array
from eosctl.errors import EosctlError
from eosctl.fitting.coefficients import LOOSE, UNDETERMINED, Fit, Penalty, fit_once
from eosctl.fitting.constraints import Critical
from eosctl.substances.pure.model import Model
from eosctl.substances.pure.paths import with_numbers

_CHANCE = 2.0  # standard errors
# A fit with fewer parameters could run far along directions that the first one left alone. So it gets only as many
# steps as it needs to be as good as that one.
_STEPS = (0, 3, 15)


def _held(fit: Fit) -> tuple[list[int], Array]:
    """The loose parameters whose shifts chance explains; and to first order, the others' values without them.

    Holding one fixes those that stood in for it, so they go in turn.
    """
    start, low, high, scale = np.array([parameter[1:] for parameter in fit.parameters]).T
    shifts, covariance, held = (fit.values - start) / scale, fit.covariance, list[int]()
    while True:
        spread = np.sqrt(np.maximum(np.diag(covariance), 0.0))
        if not (loose := (spread > np.maximum(LOOSE, np.abs(shifts) / _CHANCE)).nonzero()[0].tolist()):
            return held, np.clip(start + scale * shifts, low, high)
        held.append(k := min(loose, key=lambda own: abs(shifts[own]) / spread[own]))
        share = covariance[:, k] / covariance[k, k]
        shifts, covariance = shifts - share * shifts[k], covariance - np.outer(share, covariance[k])


def with_undetermined_held(
    model: Model, fit: Fit, critical: Critical | None, penalties: Sequence[Penalty], robust: bool, most_steps: int
) -> Fit:
    """Of a fit that started from `model`. If the others cannot do without them, they stay fitted and uncertain."""
    held, values = _held(fit)
    if not held or fit.trouble:
        return fit
    free = [own._replace(start=values[k]) for k, own in enumerate(fit.parameters) if k not in held]
    near = with_numbers(model, {own.key: float(own.start) for own in free})
    allowed = fit.after + _CHANCE**2 * len(held) * (fit.chi_square if fit.chi_square > 0 else 1.0)
    for steps in (*_STEPS, most_steps) if free else (0,):
        try:
            again = fit_once(
                near, fit.sets, free or fit.parameters, critical, penalties, robust, steps, lambda *_: None
            )
        except EosctlError:  # they are too few to hold the critical point
            break
        if again.after <= allowed:
            places = [k for k in range(values.size) if k not in held]
            values = np.array([own.start for own in fit.parameters])
            errors, remarks = values * np.nan, [UNDETERMINED] * values.size
            for k, *found in zip(places, again.values, again.errors, again.remarks, strict=False):
                values[k], errors[k], remarks[k] = found
            return again._replace(
                parameters=fit.parameters, values=values, errors=errors, remarks=remarks, before=fit.before, trouble=""
            )
    return fit
