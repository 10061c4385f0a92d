"""What a fit has made worse, which its report says before all else."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from eosctl.arrays import Array
from eosctl.commands.fit.data import Data
from eosctl.measurements.comparison import compare
from eosctl.measurements.data_sets import DataSet
from eosctl.measurements.points import Points, calculated
from eosctl.substances.pure.model import Model

# A rise in the deviations is clear if it is this share of what they were, which a compromise among sets that agree does
# not cost; and this share of the points' uncertainty, below which nobody could measure it.
_OF_DEVIATION, _OF_UNCERTAINTY = 0.25, 0.1
_DRIFT = 0.5  # percent: more than any published equation misses its vapour pressures or liquid densities by


def worse(name: str, before: Array, after: Array, uncertainty: float) -> Iterator[str]:
    """Of deviations and their uncertainty, in percent. A median that doubles shows what wild points would hide."""
    if (both := np.isfinite(before + after)).any():
        for word, statistic, share in (("AAD", np.mean, _OF_DEVIATION), ("median deviation", np.median, 1.0)):
            old, new = (float(statistic(np.abs(own[both]))) for own in (before, after))
            if new - old > max(share * old, _OF_UNCERTAINTY * uncertainty):
                yield f"{name} ends clearly worse than it began: its {word} went from {old:.2g} to {new:.2g} %"
                return


class Change(NamedTuple):
    """The deviations of one data set, in percent."""

    data: DataSet
    is_held_out: bool
    before: Array
    after: Array


def changes_of(before: Model, after: Model, data: Data) -> list[Change]:
    return [
        Change(one, is_held_out, compare(before, one).deviations(), compare(after, one).deviations())
        for is_held_out, sets in ((False, data.counted), (True, data.held_out))
        for one in sets
    ]


def worse_properties(changes: Sequence[Change], data: Data) -> Iterator[str]:
    """Each is judged on its fitted points, and failing that on those that were held out."""
    for name in dict.fromkeys(one.property for one in data.counted):
        stated = np.concatenate([item.uncertainty for item in data.fitted if item.data.property == name])
        for is_held_out, label in ((False, name), (True, f"{name}, where it was held out,")):
            own = [
                [one.before, one.after]
                for one in changes
                if (one.data.property, one.is_held_out) == (name, is_held_out)
            ]
            before, after = np.hstack([np.empty((2, 0)), *own])
            if found := list(worse(label, before, after, 100 * np.median(stated))):
                yield from found
                break


def drifted(before: Model, after: Model, data: Data) -> Iterator[str]:
    """The saturation properties that have left the earlier equation, with no data to say that they should."""
    if not before.surface.has_boundary or not after.surface.has_boundary or after.surface.defect:
        return
    top = 0.95 * before.surface.critical.T
    T = np.linspace(min(max(before.surface.limits.T_min, 0.6 * top), top), top, 12)
    measured = {one.property for one in data.counted}
    for name, column, evidence in (("p_sat", "p", {"p_sat"}), ("rho_liq", "rho_liq", {"rho_liq", "rho"})):
        if measured.isdisjoint(evidence):
            old, new = (calculated(model, Points(column, {"T": T}, T * np.nan)) for model in (before, after))
            if (size := np.nanmax(np.append(100 * np.abs(new / old - 1), 0.0))) > _DRIFT:
                yield f"{name} has moved by up to {size:.2g} % from {before.name}, and the data have none to hold it"
