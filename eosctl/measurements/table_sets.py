"""The data sets of a table whose rows are all of one substance."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from eosctl.arrays import Array
from eosctl.errors import InputError
from eosctl.measurements.data_sets import DataSet
from eosctl.measurements.points import Points, calculated
from eosctl.measurements.recognition import OneSided, edges_by_phase, recognised
from eosctl.measurements.tables import Measurements
from eosctl.messages import note
from eosctl.substances.helmholtz.evidence import BESIDE
from eosctl.substances.substance import Substance

# Pressures follow a curve if their miss, in logarithms, varies by less than this share of the curve's own rise. An
# isobar's varies by all of it, and a rough equation's by a tenth.
_FOLLOWS = 0.25


def _may_be_saturated(p: Array, saturated: Array, side: str) -> bool:
    """Of pressures that miss the model's: the phase cannot be there, or they follow its curve, as in a wrong unit."""
    if not (both := (p > 0) & (saturated > 0)).any():
        return not (p > 0).any()
    miss = np.log(p[both] / saturated[both])
    return bool((np.median(miss) > 0) != (side == "liq") or np.ptp(miss) < _FOLLOWS * np.ptp(np.log(saturated[both])))


def settle_phase(file: Measurements, substance: Substance, properties: Sequence[str], z: Array | None = None) -> None:
    """The one thing about a table that takes the model to tell: whether the pressures of one phase are saturated."""
    if not (table := OneSided.of(file)):
        return
    if properties:
        is_one_phase = table.is_asked_as_one_phase(file, properties)
    else:
        T, p = (file.column(substance.basis, name) for name in ("T", table.pressure))
        saturated = calculated(substance, Points(table.edge, {"T": T}, p, z=z))
        is_one_phase = bool(2 * (np.abs(p - saturated) < BESIDE * saturated).sum() < (T + p > 0).sum())
        if is_one_phase := is_one_phase and not (table.leans_saturated and _may_be_saturated(p, saturated, table.side)):
            note(f"{file.path}: the pressures are not saturated ones, so the rows are read as one phase")
    if is_one_phase:
        table.read_as_one_phase(file)


def _as_vapor_pressures(data: DataSet) -> DataSet:
    """A pure fluid's bubble and dew points are its one saturation curve."""
    edge, name = data.property, data.property[0]
    headers = data.headers | {name: data.headers[edge]}
    return data._replace(property=f"{name}_sat", points=data.points._replace(name=name), headers=headers)


def _without_moisture(file: Measurements, substance: Substance, names: list[str]) -> list[str]:
    """Beside a gas's T and p, a dew point where the gas itself can have none is that of its moisture."""
    if "T_dew" not in names or "T" not in file.names:
        return names
    T_dew = file.column(substance.basis, "T_dew")
    if np.isnan(T_dew).all() or np.isfinite(calculated(substance, Points("p_dew", {"T": T_dew}, T_dew))).any():
        return names
    why = (
        f"{substance.identity.name} cannot condense at such a T_dew, so that is the dew point of moisture, which"
        " belongs to HumidAir and not to the dry gas"
    )
    if names == ["T_dew"]:
        raise InputError(f"{file.path}: {why}")
    note(f"{file.path}: {why}; it is left out")
    return [name for name in names if name != "T_dew"]


def table_sets(
    file: Measurements, substance: Substance, properties: Sequence[str], labels: Sequence[str]
) -> list[DataSet]:
    if fractions := [name for name in properties if name.partition("_")[0] in ("x", "y")]:
        raise InputError(f"{fractions[0]} needs a mixture without fractions as FLUID, such as R32/R125")
    settle_phase(file, substance, properties)
    sets, by_phase = [], edges_by_phase(file)
    for name in properties or _without_moisture(file, substance, recognised(file)):
        edges = [edge for edge in by_phase if name == f"{edge[0]}_sat"]
        if name in by_phase and not (properties or substance.has_glide):
            edges = [name]
        sets += [_as_vapor_pressures(file.data_set(substance.basis, edge, labels, False)) for edge in edges]
        if not edges:
            sets.append(file.data_set(substance.basis, name, labels, bool(properties)))
    sets = file.finished(sets, bool(properties))
    for data in sets:
        if data.property in ("p_sat", "T_sat") and data.lines.size:
            file.refuse_glide(substance, data.property[0])
    return sets
