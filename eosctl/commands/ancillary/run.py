"""`ancillary`."""

from __future__ import annotations

import numpy as np

from eosctl.errors import InputError, StateError
from eosctl.evaluate.grid import temperature_grid
from eosctl.evaluate.results import si_column, source_report
from eosctl.measurements.comparison import Statistics, ancillary_deviations
from eosctl.messages import say
from eosctl.substances.catalog import LoadOptions
from eosctl.substances.opening import open_model, pure
from eosctl.tables.write.columns import Column
from eosctl.tables.write.output import Output


def show_ancillaries(
    fluid: str, inputs: tuple[str, ...], compare: bool, units: str, extrapolate: bool, loading: LoadOptions, out: Output
) -> int:
    model = pure(open_model(fluid, loading), "ancillary")
    if not model.ancillaries:
        raise InputError(
            f"{model.label} has no ancillary equations; `eosctl sat` needs none, and `eosctl fit ancillary` makes them"
        )
    if compare and model.surface.defect:
        raise StateError(f"there is nothing to compare with: {model.surface.defect}")
    top = max(ancillary.T_r for ancillary in model.ancillaries.values())
    first, T = temperature_grid(model, inputs, units, extrapolate, top)
    values = {name: own.everywhere(T) if extrapolate else own(T) for name, own in model.ancillaries.items()}
    columns, summary = [first, *(si_column(name, value, model, units) for name, value in values.items())], []
    for name, deviations in ancillary_deviations(model, T).items() if compare else ():
        columns.append(Column(f"{name}_dev", deviations, "%", f"deviation of {name}", digits=4))
        N, AAD, BIAS, _, _, MAX = Statistics.of(deviations)
        summary.append(f"{name}: N {N}, AAD {AAD:#.2g} %, BIAS {BIAS:#.2g} %, MAX {MAX:#.2g} %")
    report = source_report(model, columns, vertical=True)
    if T.size > 1 or not np.isnan(T[0]):
        out.write(columns, report._replace(footnotes=[*summary, *report.footnotes]))
    for line in summary if out.format != "table" else ():
        say(line)
    for name, value in values.items():
        own = model.ancillaries[name]
        if (beyond := ~own.covers(T) & ~np.isnan(T)).any():
            sentence = f"the {name} ancillary holds only {own.span}, and `eosctl sat` gives the values beyond"
            say(f"{'warning' if extrapolate else 'error'}: {sentence}")
        if (np.isnan(value) & ~np.isnan(T) & ~beyond).any():
            say(f"error: the {name} ancillary has no real value where its base, {own.theta}, is negative")
    return int(np.isnan(list(values.values())).any())
