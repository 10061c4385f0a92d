"""`virial`."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from eosctl.engine.virial import virials
from eosctl.evaluate.grid import temperature_grid
from eosctl.evaluate.results import quantity_column, source_report
from eosctl.messages import note, say
from eosctl.substances.catalog import LoadOptions
from eosctl.substances.opening import open_model
from eosctl.tables.arguments import parse_props
from eosctl.tables.quantities import VIRIAL
from eosctl.tables.write.output import Output


def show_virials(
    fluid: str,
    inputs: Sequence[str],
    props: str | None,
    units: str,
    extrapolate: bool,
    loading: LoadOptions,
    out: Output,
) -> int:
    model = open_model(fluid, loading)
    chosen = parse_props(",".join(["T", *VIRIAL]) if props is None else props, ("T", *VIRIAL, "cp0"), units, note)
    first, T = temperature_grid(model, inputs, units, extrapolate, model.surface.limits.T_max)
    values = {"T": T, **virials(model.equation, T)}
    columns = [quantity_column(quantity, unit, values[quantity.name], model) for quantity, unit in chosen]
    columns = [first if (column.name, column.unit) == ("T", first.unit) else column for column in columns]
    if T.size > 1 or not np.isnan(T[0]):
        out.write(columns, source_report(model, columns, vertical=True))
    if lacking := [quantity.name for quantity, _ in chosen if (np.isnan(values[quantity.name]) & ~np.isnan(T)).any()]:
        say(f"error: {model.label} has no finite limit for {', '.join(lacking)}")
    return int(bool(lacking) or np.isnan(T).any())
