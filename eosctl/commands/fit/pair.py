"""`fit pair`."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

import numpy as np

from eosctl.commands.fit.data import FitOptions, fit_data, read_sets
from eosctl.commands.fit.report import finish
from eosctl.commands.progress import progress
from eosctl.errors import InputError
from eosctl.fitting.fitted_model import record
from eosctl.fitting.pair import PairFit, fit_pair, has_equilibria
from eosctl.measurements.data_sets import DataSet
from eosctl.measurements.remarks import hint_at_units
from eosctl.messages import note, warn
from eosctl.substances.blend.fitted_pair import starting_pair
from eosctl.substances.blend.model import Blend
from eosctl.substances.blend.pairs import ESTIMATE, KEYS
from eosctl.substances.catalog import LoadOptions, find
from eosctl.tables.read.reader import ReadOptions


def _free_names(free: Sequence[str], has_departure: bool) -> list[str]:
    known = {key.lower().replace("_", ""): key for key in KEYS}
    typed = [name.strip() for item in free for name in item.split(",")]
    for name in typed:
        if name.lower().replace("_", "") not in known:
            raise InputError(f"--free {name}: a pair's parameters are {', '.join(KEYS)}")
    names = {known[name.lower().replace("_", "")] for name in typed}
    if "F" in names and not has_departure:
        raise InputError("--free F: F scales a departure function, and this pair starts without one")
    return [key for key in KEYS if key in names]


def _at_its_composition(blend: Blend, data: DataSet) -> DataSet:
    """Points that were read for a blend of one composition, as points of the pair."""
    z = blend.composition.mol.repeat(data.lines.size, axis=1)
    return data if data.points.z is not None else data._replace(points=data.points._replace(z=z))


def _cautions(result: PairFit) -> Iterator[str]:
    fitted = set(result.reach) - set(result.held)
    for name in result.undetermined:
        reach = result.reach[name]
        size = f"it may be off by {reach:.2g}" if reach < 1 else "they hardly depend on it"
        size = "they are of one composition" if np.isinf(reach) else size
        outcome = "do not rely on its fitted value" if name in fitted else "it keeps its starting value"
        yield f"the data do not determine {name} ({size}); {outcome}"
    if not fitted:
        yield "the data determine no parameter, so the pair is as it started; --free fits one all the same"
    if not has_equilibria(result.sets):
        yield "the data have no bubble or dew points, so those of this pair are untested"
    if fitted & {"beta_v", "gamma_v"} and not any(item.data.property.startswith(("rho", "Z")) for item in result.sets):
        yield "the data have no densities, so those of this pair are untested"


def adjust_pair(
    fluid: str,
    files: Sequence[str],
    free: Sequence[str],
    fresh: bool,
    least_squares: bool,
    max_steps: int,
    options: FitOptions,
    loading: LoadOptions,
    reading: ReadOptions,
) -> int:
    parent = find(fluid, loading._replace(estimate_pairs=True), note)
    if not isinstance(parent, Blend) or len(parent.components) != 2:
        raise InputError(f"fit pair takes two pure fluids, such as R32/R1234yf, and not {parent.identity.name}")
    start = starting_pair(parent, fresh)
    (pair,) = start.pairs
    names = _free_names(free, bool(pair.terms))
    if pair.source == ESTIMATE and not fresh:
        note(f"no parameters are known for {start.identity.name}, so the fit starts from {ESTIMATE}")
    sets = [_at_its_composition(parent, data) for data in read_sets(parent, files, options, reading)]
    start.require([data.property for data in sets])
    hint_at_units(start, sets)
    data = fit_data(start, sets, options)
    with progress(None) as advance:
        result = fit_pair(start, data.fitted, names, not least_squares, max_steps, advance)
    settings = {"free": names, "fresh": fresh, "robust": not least_squares, "max_steps": max_steps}
    notes = record("pair", parent, sets, options.recorded | settings | {"undetermined": ", ".join(result.undetermined)})
    notes["parent_citation"] = pair.source
    if lost := sum(item.sigma.size for item in data.fitted) - result.fit.residuals.size:
        warn(f"{lost} points are left out, since the model has no such state; `eosctl deviations` names them")
    before = start.renamed("the estimate" if pair.source == ESTIMATE else "the known pair")
    after, cautions = result.fit.model.renamed(options.name), list(_cautions(result))
    return finish(before, after, result.fit, data._replace(fitted=result.sets), notes, options, cautions)
