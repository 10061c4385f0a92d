"""`fit ancillary`."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from eosctl.arrays import Array
from eosctl.commands.fit.data import Data, FitOptions, read_fit_data
from eosctl.commands.fit.report import raised_uncertainties, say_first, say_raised, store
from eosctl.commands.fit.worse import worse
from eosctl.commands.progress import progress
from eosctl.engine.equations.ancillary import QUANTITIES, Ancillary
from eosctl.errors import InputError
from eosctl.fitting.ancillary import NEAR_CURVE, fit_to_data, fit_to_maxwell, maxwell_temperatures, maxwell_values
from eosctl.fitting.fitted_model import record
from eosctl.fitting.objective import with_input_uncertainties
from eosctl.fitting.weights import Weighted
from eosctl.measurements.comparison import Statistics
from eosctl.measurements.remarks import hint_at_units
from eosctl.messages import note, say, warn
from eosctl.substances.catalog import LoadOptions
from eosctl.substances.helmholtz.evidence import is_just_critical
from eosctl.substances.opening import open_model, pure
from eosctl.substances.pure.derived import with_ancillaries
from eosctl.substances.pure.model import Model
from eosctl.tables.read.reader import ReadOptions
from eosctl.tables.write import columns
from eosctl.tables.write.output import Output


class _Saturated(NamedTuple):
    """Values that an ancillary is compared with."""

    dataset: str
    quantity: str
    T: Array
    values: Array
    uncertainty: float = 1e-4  # relative; that of the Maxwell solution is what a starting value could have use for

    def deviations(self, model: Model) -> Array:
        own = model.ancillaries.get(self.quantity)
        return 100 * (1 - own.everywhere(self.T) / self.values) if own else self.T * np.nan


def _subcritical(model: Model, item: Weighted) -> Weighted:
    data, T_c = item.data, model.fluid.critical.T
    T, near = data.points.given["T"], is_just_critical(model.surface, data.points.given)
    if (bad := ~((T_c > T) | near) | (T <= 0) | (data.points.values < 0)).any():
        raise InputError(
            f"{data.path}, line {data.lines[bad][0]}: not a saturated state below the critical temperature, {T_c:.7g} K"
        )
    if near.any():
        note(f"{data.place}: {near.sum()} points at or just above the model's critical temperature are left out")
    return item.subset(~near)


def _curves(quantity: str, sets: Sequence[Weighted], data: Data) -> Iterator[_Saturated]:
    T, values, u = np.hstack([[one.data.points.given["T"], one.data.points.values, one.uncertainty] for one in sets])
    yield _Saturated("data", quantity, T, values, usual := float(np.median(u)))
    for one in (one for one in data.held_out if one.points.name == quantity):
        yield _Saturated(f"{one.file} (held out)", quantity, one.points.given["T"], one.points.values, usual)


def _to_sets(
    model: Model, sets: list[Weighted], curve: _Saturated, most: int, seed: int
) -> tuple[Ancillary, list[Weighted]]:
    """And the sets as it has weighed them. A first fit shows how far each scatters."""

    def fitted(own: list[Weighted]) -> Ancillary:
        sigma = np.concatenate([item.sigma for item in own])
        return fit_to_data(model, curve.quantity, curve.T, curve.values, sigma, most, seed)

    first = fitted(sets)
    sets = [item.floored(1 - first(item.data.points.given["T"]) / item.data.points.values) for item in sets]
    return fitted(sets) if any(item.raised_from for item in sets) else first, sets


def _cautions(model: Model, quantity: str, ancillary: Ancillary, curve: _Saturated) -> Iterator[str]:
    if ancillary.is_limited:
        yield f"the {quantity} ancillary holds only {ancillary.span}: beyond that it leaves the equation's curve"
    exact = maxwell_values(model, quantity, curve.T)
    if (miss := np.nanmedian(np.abs(ancillary(curve.T) / exact - 1))) > NEAR_CURVE:
        yield f"even within its data, the {quantity} ancillary is {100 * miss:.2g} % from the equation's curve"


def _statistics(old: Model, new: Model, curves: Sequence[_Saturated]) -> list[columns.Column]:
    rows = []
    for curve in curves:
        before, now = (Statistics.of(curve.deviations(model)) for model in (old, new))
        terms = new.ancillaries[curve.quantity].n.size
        rows.append((curve.dataset, curve.quantity, terms, now.N, before.AAD, now.AAD, now.BIAS, now.MAX))
    headers = [
        *map(columns.text, ("dataset", "property")),
        *(columns.number(key, exact=True) for key in ("terms", "N")),
        *(columns.number(key, "%", 2) for key in ("AAD_before", "AAD", "BIAS", "MAX")),
    ]
    return columns.from_rows(headers, rows)


def fit_ancillaries(fluid: str, files: Sequence[str], terms: str, options: FitOptions, reading: ReadOptions) -> int:
    if not re.fullmatch(r"([2-9],[2-9],)?[2-9]", terms):
        raise InputError("--terms takes one number from 2 to 9, or three with commas")
    if not files and (options.weights or options.sigmas or options.where):
        raise InputError("--weight, --sigma and --where apply to files of data")
    sizes = [int(count) for count in (terms.split(",") if "," in terms else 3 * [terms])]
    model, seed = pure(open_model(fluid, LoadOptions()), "fit"), options.seed
    data = read_fit_data(model, files, options, reading, ("p_sat", "rho_liq", "rho_vap")) if files else None
    sets = [own for item in (data.fitted if data else ()) if (own := _subcritical(model, item)).sigma.size]
    if data and not sets:
        raise InputError("no point lies below the critical temperature")
    hint_at_units(model, data.everything if data else ())
    with np.errstate(all="ignore"):
        sets = with_input_uncertainties(model, sets)
    tables, curves, cautions = dict[str, Ancillary](), list[_Saturated](), list[str]()
    used: list[Weighted] = []
    with progress(len(QUANTITIES)) as advance:
        for done, (quantity, count) in enumerate(zip(QUANTITIES, sizes, strict=True)):
            advance(done, quantity)
            if not data:
                tables[quantity], T = fit_to_maxwell(model, quantity, count, seed), maxwell_temperatures(model)
                curves.append(_Saturated("Maxwell solution", quantity, T, maxwell_values(model, quantity, T)))
            elif own_sets := [item for item in sets if item.data.points.name == quantity]:
                fitted, *held_out = _curves(quantity, own_sets, data)
                found, own_sets = _to_sets(model, own_sets, fitted, count, seed)
                tables[quantity], used = found, used + own_sets
                curves += [fitted, *held_out]
                cautions += _cautions(model, quantity, found, fitted)
                if found.n.size < count:
                    note(f"the data of {quantity} support {found.n.size} of {count} terms")
    new, out = with_ancillaries(model, tables).renamed(options.name), Output(options.shown)
    losses = [
        sentence
        for curve in curves
        for sentence in worse(
            f"{curve.quantity} of {'the ' * ('held' not in curve.dataset)}{curve.dataset}",
            curve.deviations(model),
            curve.deviations(new),
            100 * curve.uncertainty,
        )
    ]
    notes = record("ancillary", model, data.everything if data else (), options.recorded | {"terms": sizes})
    store(new, notes | raised_uncertainties(used), options.output, [*losses, *cautions])
    say_first(losses, out)
    out.write(_statistics(model, new, curves), columns.Report(new.identity.name, new.name, keys=2))
    say_raised(used)
    for caution in cautions:
        warn(caution)
    say(f"wrote {options.output}")
    return 0
