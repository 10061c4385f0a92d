"""`fit ancillary`."""

from __future__ import annotations

import re
from collections.abc import Sequence

import numpy as np

from eosctl.arrays import Array
from eosctl.commands.fit.data import FitOptions, read_fit_data
from eosctl.commands.fit.report import store
from eosctl.commands.progress import progress
from eosctl.engine.equations.ancillary import QUANTITIES
from eosctl.errors import InputError
from eosctl.fitting.ancillary import fit_ancillary, fit_to_maxwell, maxwell_temperatures
from eosctl.fitting.fitted_model import record
from eosctl.fitting.objective import with_input_uncertainties
from eosctl.measurements.comparison import Statistics
from eosctl.messages import say
from eosctl.substances.catalog import LoadOptions
from eosctl.substances.opening import open_model, pure
from eosctl.substances.pure.derived import with_ancillaries
from eosctl.tables.read.reader import ReadOptions
from eosctl.tables.write import columns
from eosctl.tables.write.output import Output


def fit_ancillaries(fluid: str, files: Sequence[str], terms: str, options: FitOptions, reading: ReadOptions) -> int:
    if not re.fullmatch(r"([2-9],[2-9],)?[2-9]", terms):
        raise InputError("--terms takes one number from 2 to 9, or three with commas")
    sizes = [int(count) for count in (terms.split(",") if "," in terms else 3 * [terms])]
    model, seed = pure(open_model(fluid, LoadOptions()), "fit"), options.seed
    critical, tables = model.fluid.critical, {}
    data = read_fit_data(model, files, options, reading, ("p_sat", "rho_liq", "rho_vap")) if files else None
    compared: list[tuple[str, str, Array, Array]] = []
    for one in data.everything if data else ():
        if (
            bad := ~(one.points.given["T"] < critical.T) | (one.points.given["T"] <= 0) | (one.points.values < 0)
        ).any():
            raise InputError(
                f"{one.path}, line {one.lines[bad][0]}: not a saturated state below the critical temperature,"
                f" {critical.T:.7g} K"
            )
    with progress(len(QUANTITIES)) as advance:
        for done, (quantity, count) in enumerate(zip(QUANTITIES, sizes, strict=True)):
            advance(done, quantity)
            if not data:
                tables[quantity], T = fit_to_maxwell(model, quantity, count, seed), maxwell_temperatures(model)
                compared.append(
                    ("Maxwell solution", quantity, T, getattr(model.fluid.saturation(T=T, extrapolate=True), quantity))
                )
            elif own := [item for item in data.fitted if item.data.points.name == quantity]:
                own = with_input_uncertainties(model, own)
                T, values, sigma = np.hstack(
                    [[item.data.points.given["T"], item.data.points.values, item.sigma] for item in own]
                )
                tables[quantity] = fit_ancillary(
                    quantity, T, values, sigma, critical.T, critical.p if quantity == "p" else critical.rho, count, seed
                )
                compared.append(("data", quantity, T, values))
                compared += [
                    (f"{d.file} (held out)", quantity, d.points.given["T"], d.points.values)
                    for d in data.held_out
                    if d.points.name == quantity
                ]
    new, rows = with_ancillaries(model, tables).renamed(options.name), []
    for dataset, quantity, T, values in compared:
        old, now = (
            Statistics.of(100 * (1 - m.ancillaries[quantity](T) / values) if quantity in m.ancillaries else T[:0])
            for m in (model, new)
        )
        rows.append((dataset, quantity, tables[quantity].n.size, now.N, old.AAD, now.AAD, now.BIAS, now.MAX))
    notes = record("ancillary", model, data.everything if data else (), options.recorded | {"terms": sizes})
    store(new, notes, options.output)
    counts, percentages = ("terms", "N"), ("AAD_before", "AAD", "BIAS", "MAX")
    headers = [
        columns.text("dataset"),
        columns.text("property"),
        *(columns.number(key, exact=True) for key in counts),
        *(columns.number(key, "%", 2) for key in percentages),
    ]
    Output(options.shown).write(columns.from_rows(headers, rows), columns.Report(new.identity.name, new.name, keys=2))
    say(f"wrote {options.output}")
    return 0
