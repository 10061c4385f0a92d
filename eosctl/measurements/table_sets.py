"""The data sets of a table whose rows are all of one substance."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from eosctl.arrays import Array
from eosctl.engine.transport_values import MODELS
from eosctl.errors import InputError
from eosctl.measurements.data_sets import DataSet
from eosctl.measurements.points import Points, calculated
from eosctl.measurements.recognition import OneSided, edges_by_phase, recognised
from eosctl.measurements.tables import Measurements
from eosctl.messages import note, warn
from eosctl.substances.helmholtz.evidence import BESIDE
from eosctl.substances.substance import Substance
from eosctl.tables.headers import parse_header
from eosctl.tables.quantities import EDGES, SATURATION, quality_of
from eosctl.tables.read.context import EDGE_OF_SIDE

# Pressures follow a curve if their miss, in logarithms, varies by less than this share of the curve's own rise. An
# isobar's varies by all of it, and a rough equation's by a tenth.
_FOLLOWS = 0.25


def _follow(p: Array, saturated: Array) -> bool:
    """Whether pressures that miss the model's saturated ones follow its curve, as in a wrong unit."""
    if not (both := (p > 0) & (saturated > 0)).any():
        return False
    return bool(np.ptp(np.log(p[both] / saturated[both])) < _FOLLOWS * np.ptp(np.log(saturated[both])))


def _may_be_saturated(p: Array, saturated: Array, side: str) -> bool:
    """Of pressures that miss the model's: the phase cannot be there, or they follow its curve."""
    if not (both := (p > 0) & (saturated > 0)).any():
        return not (p > 0).any()
    return bool((np.median(np.log(p[both] / saturated[both])) > 0) != (side == "liq") or _follow(p, saturated))


def _is_one_phase(p: Array, saturated: Array, side: str, leans_saturated: bool) -> bool:
    """Whether most of some rows' pressures are not the saturated ones of a side."""
    is_far = bool(2 * (np.abs(p - saturated) < BESIDE * saturated).sum() < np.isfinite(p).sum())
    return is_far and not (leans_saturated and _may_be_saturated(p, saturated, side))


def settle_phase(file: Measurements, substance: Substance, properties: Sequence[str], z: Array | None = None) -> None:
    """The one thing about a table that takes the model to tell: whether the pressures of one phase are saturated."""
    if not (table := OneSided.of(file)):
        return
    if properties:
        is_one_phase = table.is_asked_as_one_phase(file, properties)
    else:
        T, p = (file.column(substance.basis, name) for name in ("T", table.pressure))
        saturated = calculated(substance, Points(table.edge, {"T": T}, p, z=z))
        if is_one_phase := _is_one_phase(p + 0 * T, saturated, table.side, table.leans_saturated):
            note(f"{file.path}: the pressures are not saturated ones, so the rows are read as one phase")
    if is_one_phase:
        table.read_as_one_phase(file)


def _holds_instead(file: Measurements, substance: Substance, name: str, z: Array | None) -> str:
    """A property of one phase that a table plainly has, where its plain columns would be taken as saturated ones."""
    others = [own for own in (*file.vocabulary.measurable, *MODELS) if file.has(own)]
    is_borrowed = name in ("p_sat", "T_sat") or (name in (*EDGES, *SATURATION) and not file.has(name))
    headed = any(parse_header(header.text).name in ("p_sat", "T_sat", *EDGES) for header in file.table.headers)
    if not (is_borrowed and others and {"T", "p"} <= set(file.names)) or headed or set(file.names) & set(SATURATION):
        return ""
    T, p, side = (
        file.column(substance.basis, "T"),
        file.column(substance.basis, "p"),
        "vap" if quality_of(name) else "liq",
    )
    saturated = calculated(substance, Points(f"p_{EDGE_OF_SIDE[side]}", {"T": T}, p, z=z))
    return others[0] * (_is_one_phase(p + 0 * T, saturated, side, False) and not _follow(p, saturated))


def held(file: Measurements, substance: Substance, properties: Sequence[str], z: Array | None = None) -> list[str]:
    """Those of the properties asked for that a table has. Among several files, each need have only some."""
    found = []
    for name in properties:
        columns = [file.column_of(name), *(edge for edge in edges_by_phase(file) if name == f"{edge[0]}_sat")]
        if file.has_company and name[0] not in "xy" and not any(map(file.has, columns)):
            note(f"{file.path} has no {name}")
        elif other := _holds_instead(file, substance, name, z):
            why = f"{file.path} holds {other} at pressures that are not saturated ones"
            if file.has_company:
                note(f"{why}, so it is not read as {name}")
            elif name in SATURATION:
                warn(f"{why}; as {name}, its rows are compared at saturation all the same")
                found.append(name)
            else:
                raise InputError(f"{why}, so its T and p are no {name}")
        else:
            found.append(name)
    return found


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
    for name in (
        held(file, substance, properties) if properties else _without_moisture(file, substance, recognised(file))
    ):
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
