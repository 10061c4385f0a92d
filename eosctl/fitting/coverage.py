"""Where a new equation rests on no data."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

import numpy as np

from eosctl.arrays import Array
from eosctl.measurements.comparison import compare
from eosctl.measurements.data_sets import DataSet
from eosctl.substances.pure.model import Model

_CALORIC = {"sound speeds": ("w", "w_eos"), "heat capacities": ("cv", "cp", "c_sat")}
_GAP = 0.15  # of a range of T: the shortest stretch without data that is worth a warning


def _base(data: DataSet) -> str:
    return data.property.removesuffix("_liq").removesuffix("_vap")


def _places(model: Model, sets: Sequence[DataSet], *names: str) -> Array:
    """T, p and the measured density of the points of these properties, as three rows."""
    rows = [np.empty((3, 0))]
    for one in (compare(model, data) for data in sets if _base(data) in names):
        rows.append(np.array([one.T, one.p, one.data.points.given.get("rho", one.data.points.values)]))
    return np.hstack(rows)


def _uncovered(T: Array, low: float, high: float) -> list[str]:
    below = [f"below {T.min():.0f} K"] * bool(T.min() - low > _GAP * (high - low))
    return below + [f"above {T.max():.0f} K"] * bool(high - T.max() > _GAP * (high - low))


def gaps(model: Model, sets: Sequence[DataSet]) -> Iterator[str]:
    """Sentences on the properties and the parts of the range that were not measured."""
    limits, (T_c, _, rho_c) = model.limits, model.stated_critical()
    if lacking := [words for words, names in _CALORIC.items() if not any(_base(data) in names for data in sets)]:
        more = ", nor for h and s" if len(lacking) == len(_CALORIC) else ""
        yield f"there are no {' or '.join(lacking)} in the data, so the equation is not to be trusted for those{more}"
    T, p, rho = _places(model, sets, "rho", "p")
    liquid, kinds = rho > rho_c, {}
    kinds["vapour pressures"] = _uncovered(_places(model, sets, "p_sat")[0], limits.T_min, T_c)
    kinds["liquid densities"] = _uncovered(T[liquid], limits.T_min, T_c)
    if (highest := np.nanmax(p[liquid], initial=0)) < limits.p_max / 2:
        kinds["liquid densities"].append(f"above {highest / 1e6:.3g} MPa")
    if liquid.all():
        yield "there are no gas densities in the data, so the equation is not to be trusted for the gas"
    else:  # a cold gas is nearly ideal, and needs none
        kinds["gas densities"] = _uncovered(T[~liquid], 0.8 * T_c, limits.T_max)
    for kind, places in kinds.items():
        if places:
            where = " or ".join(filter(None, [", ".join(places[:-1]), places[-1]]))
            yield f"there are no {kind} {where}, so the equation is not to be trusted there"
