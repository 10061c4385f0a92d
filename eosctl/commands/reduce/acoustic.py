"""`reduce acoustic`."""

from __future__ import annotations

import re
from collections.abc import Sequence

import numpy as np

from eosctl.arrays import Array
from eosctl.errors import InputError
from eosctl.evaluate.results import si_column, write_with_footnotes
from eosctl.measurements.tables import Measurements
from eosctl.messages import note
from eosctl.reduction.acoustic import isotherms, reduce_isotherms, significant_polynomial
from eosctl.substances.catalog import find
from eosctl.substances.opening import pure
from eosctl.tables.arguments import parse_value
from eosctl.tables.quantities import QUANTITIES
from eosctl.tables.read.reader import ReadOptions
from eosctl.tables.units import NO_AMOUNT
from eosctl.tables.write.columns import Column, Report
from eosctl.tables.write.output import Output

_NAMED_T = 0.5  # K: an isotherm may be named by its nominal temperature


def _degrees(texts: Sequence[str], T: Array, system: str) -> list[int]:
    """Of the isotherms at these temperatures; 0 where the data are to choose. A named one overrides a general one."""
    degrees = [0] * T.size
    for text in sorted(texts, key=lambda own: "=" in own):
        place, sign, listed = text.rpartition("=")
        if not re.fullmatch(r"\s*[1-5]\s*" if sign else r"\s*[1-5]\s*(,\s*[1-5]\s*)*", listed):
            raise InputError(f"--degree {text}: expected a degree from 1 to 5, a list of them, or one as 270K=2")
        own = [int(each) for each in listed.split(",")]
        if sign:
            given = parse_value(QUANTITIES["T"], place, QUANTITIES["T"].unit(system), f"--degree {text}", note)
            for gaps in np.abs(given.unit.to_si(given.values, NO_AMOUNT)[:, None] - T):
                if gaps.min() > _NAMED_T:
                    raise InputError(f"--degree {text}: the isotherms are at {', '.join(f'{t:.5g}' for t in T)} K")
                degrees[gaps.argmin()] = own[0]
        elif len(own) not in (1, T.size):
            raise InputError(f"--degree {text}: that is {len(own)} degrees for {T.size} isotherms")
        else:
            degrees = own * (T.size // len(own))
    return degrees


def reduce_sound_speeds(
    fluid: str, file: str, degrees: Sequence[str], spread: float, reading: ReadOptions, out: Output
) -> None:
    model = pure(find(fluid, warn=note, outline=True), "reduce acoustic")
    measured, units = Measurements(file, model, reading), reading.units
    measured.choose_rows()
    T, p, w = measured.positive(model.equation, "T", "p", "w")
    sigma = measured.uncertainty(model.equation, "w", w)
    measured.note_unused_uncertainties()
    if not (np.isnan(sigma).all() or (sigma > 0).all()):
        raise InputError(f"{file}: give every point an uncertainty above zero, or none")
    groups = isotherms(T, spread)
    chosen = _degrees(degrees, np.array([T[rows].mean() for rows in groups]), units)
    found = reduce_isotherms(model.equation, T, p, w, np.nan_to_num(sigma, nan=1), groups, chosen)
    T = np.array([float(f"{one.T:.12g}") for one in found])
    columns = [si_column("T", T, model, units)._replace(digits=6)]
    columns += [
        Column(name, np.array([getattr(one, name) for one in found], float), exact=True)
        for name in ("points", "degree")
    ]
    for name in ("cp0", "beta_a", "gamma_a"):
        values, errors = (
            si_column(name, part, model, units) for part in np.array([one.values[name] for one in found]).T
        )
        columns += [values._replace(digits=5), errors._replace(name=f"u({name})", digits=2)]
    footnotes = []
    if T.size > 1:
        cp0, errors = np.array([one.values["cp0"] for one in found]).T / model.equation.R
        fit = significant_polynomial(T, cp0, errors + 1e-12, 1, 3)
        scatter = np.sqrt(np.sum((cp0 - np.polyval(fit.coefficients[::-1], T)) ** 2) / max(fit.freedom, 1))
        powers = ["", " (T/K)", " (T/K)^2", " (T/K)^3"]
        terms = " ".join(f"{c:+.8g}{power}" for c, power in zip(fit.coefficients, powers, strict=False))
        deviation = f", with a standard deviation of {scatter:.2g}" if T.size > 2 else ""
        footnotes.append(f"cp0/R = {terms.lstrip('+')}{deviation}")
    write_with_footnotes(out, columns, Report(model.identity.name, model.name, footnotes=footnotes))
