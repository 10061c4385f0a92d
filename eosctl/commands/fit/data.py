"""The measurements of a fit, checked and weighed."""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from eosctl.engine.transport_values import models_for
from eosctl.errors import InputError
from eosctl.fitting.weights import Weighted, split_off, weighted
from eosctl.measurements.data_sets import DataSet
from eosctl.measurements.files import DataOptions, data_sets, open_data
from eosctl.measurements.points import Points
from eosctl.substances.pure.model import Model
from eosctl.tables.quantities import EDGES
from eosctl.tables.read.reader import ReadOptions


class FitOptions(NamedTuple):
    """What all fits take."""

    output: str  # the fluid file to write
    name: str = "fit"  # of the new model
    shown: str = "table"  # the format of the statistics
    seed: int = 0
    properties: Sequence[str] = ()
    weights: Sequence[str] = ()
    holdout: float = 0.0
    by: str | None = None
    sigmas: Sequence[str] = ()
    where: Sequence[str] = ()  # for the record

    @property
    def recorded(self) -> dict[str, object]:
        """What the fluid file keeps of them."""
        given = {key: own for key, own in (("sigmas", self.sigmas), ("where", self.where)) if own}
        return {"seed": self.seed, "weights": self.weights, "holdout": self.holdout, "by": self.by, **given}


class Data(NamedTuple):
    everything: list[DataSet]
    fitted: list[Weighted]
    held_out: list[DataSet]
    counted: list[DataSet]  # in the statistics of the fitted points


def _by_label(data: DataSet, column: str) -> Iterator[DataSet]:
    cells = np.array(data.cells(column), object)
    for label in dict.fromkeys(cells):
        yield data.subset(cells == label)._replace(file=label or f"{data.file} (blank)")


def read_sets(
    model: Model,
    files: Sequence[str],
    options: FitOptions,
    reading: ReadOptions,
    why_not: Callable[[DataSet], str] = lambda _: "",
) -> list[DataSet]:
    by, opened = options.by, open_data(files, model, reading, weighed=True)
    sets = data_sets(model, opened, DataOptions(options.properties).wanted(), [by] if by else [], why_not)
    sets = [data if data.weights is None else data.subset(data.weights > 0) for data in sets]
    sets = [data for data in sets if data.lines.size]
    for data in sets:  # a fit must not rest on fewer points than its user thinks
        for line, problem, value in zip(data.lines, data.problems, data.points.values, strict=True):
            if problem:
                raise InputError(problem.message)
            if not value and not data.points.is_fraction:
                raise InputError(f"{data.path}, line {line}: a measured value of zero has no relative deviation")
    return [part for data in sets for part in _by_label(data, by)] if by else sets


def _why_not_for_equation(data: DataSet) -> str:
    if models_for([data.property]) or data.property in EDGES or data.points.kind == "critical":
        return f"fit adjusts a pure fluid's equation of state, and cannot use {data.property}"
    if data.property != "T_sat" and "T" not in data.points.given:
        return f"a fit needs {data.property} at a given temperature"
    return ""


def _as_vapor_pressures(data: DataSet) -> DataSet:
    """Boiling temperatures, whose uncertainty becomes that of an input."""
    points, of_p = Points("p", {"T": data.points.values}, data.points.given["p"]), data.input_uncertainties.get("p")
    uncertainty, of_T = data.uncertainty * np.nan if of_p is None else of_p, {"T": np.nan_to_num(data.uncertainty)}
    return data._replace(property="p_sat", points=points, uncertainty=uncertainty, input_uncertainties=of_T)


def read_fit_data(
    model: Model, files: Sequence[str], options: FitOptions, reading: ReadOptions, only: Collection[str] = ()
) -> Data:
    """Of a pure fluid. A table is refused for what cannot be used, and a block of ThermoML is skipped.

    So is a block of another property than those in `only`.
    """

    def as_fitted(data: DataSet) -> DataSet:
        return _as_vapor_pressures(data) if data.property == "T_sat" else data

    def why_not(data: DataSet) -> str:
        is_other = bool(only) and as_fitted(data).property not in only
        return _why_not_for_equation(data) or f"this fit is to {', '.join(only)}, and not to {data.property}" * is_other

    return fit_data(model, list(map(as_fitted, read_sets(model, files, options, reading, why_not))), options)


def fit_data(model: Model, sets: list[DataSet], options: FitOptions) -> Data:
    fitted, held_out = split_off(sets, options.holdout, np.random.default_rng(options.seed))
    weighed = weighted(model, fitted, options.weights, options.sigmas)
    return Data(sets, weighed, held_out, [item.data for item in weighed])
