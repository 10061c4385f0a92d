"""`reduce densimeter` and `reduce pulse-echo`: readings in, and values with their budget out."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from eosctl.errors import InputError
from eosctl.evaluate.results import si_column
from eosctl.measurements.tables import Measurements
from eosctl.messages import note, say
from eosctl.reduction import instruments
from eosctl.reduction.instruments import Readings, Reduction, total
from eosctl.substances.catalog import LoadOptions, load
from eosctl.substances.opening import open_model
from eosctl.tables.arguments import parse_value
from eosctl.tables.quantities import QUANTITIES
from eosctl.tables.read.reader import ReadOptions
from eosctl.tables.write.columns import Column, Report
from eosctl.tables.write.output import Output


class InstrumentOptions(NamedTuple):
    """What both instruments take."""

    fluid: str
    file: str  # the sample's readings
    water: str  # those of the calibration
    uncertainties: Sequence[str]
    contributions: Sequence[str]
    reading: ReadOptions
    out: Output


class Job:
    def __init__(self, options: InstrumentOptions, sources: Sequence[str]) -> None:
        self.model, self.water = open_model(options.fluid, LoadOptions()), load("Water")
        self._options, self._system, self.uncertainties = options, options.reading.units, {}
        for item in options.uncertainties:
            name, text = self._named(item, sources, "--u")
            self.uncertainties[name] = self.value(name if name in QUANTITIES else "q", text, f"--u {name}")

    @staticmethod
    def _named(item: str, names: Sequence[str], flag: str) -> tuple[str, str]:
        key, sign, text = item.partition("=")
        if not sign or not (name := next((name for name in names if name.lower() == key.strip().lower()), None)):
            raise InputError(f"{flag} {item}: expected NAME=VALUE, with one of {', '.join(names)}")
        return name, text

    def value(self, quantity: str, text: str, flag: str) -> float:
        """A size in SI. It must name its unit: a wrong guess would go unnoticed."""
        given = parse_value(QUANTITIES[quantity], text, QUANTITIES[quantity].unit("si"), f"{flag} {text}", note)
        if not given.has_unit or given.values.size != 1 or given.values[0] <= 0:
            raise InputError(
                f"{flag} {text}: expected one value above zero with its unit,"
                f" such as {QUANTITIES[quantity].unit('molar').label or '%'}"
            )
        return float(given.unit.difference().to_si(given.values, self.model.equation)[0])

    def read(self, path: str, with_pressure: bool = True, keep: bool = False) -> Readings:
        measured, basis = Measurements(path, self.model, self._options.reading), self.model.equation
        T, tau = measured.positive(basis, "T", "tau")
        readings = Readings(T, measured.positive(basis, "p")[0] if with_pressure else 0 * T, tau)
        if keep:
            self._sample = readings
            others = [k for k, header in enumerate(measured.table.headers) if not (header.quantity and header.plain)]
            self._copied = [Column(measured.table.headers[k].text, measured.rows.columns[k]) for k in others]
        return readings

    def show(self, name: str, result: Reduction, lines: Sequence[str]) -> None:
        if not (result.values > 0).all():
            raise InputError("the readings give a value below zero; check the unit of tau in each file")
        budget = dict(result.budget)
        for item in self._options.contributions:
            line, text = self._named(item, lines, "--contribution")
            budget[line] = np.full(
                result.values.size, self.value("q", text.rstrip("%") + "%", f"--contribution {line}")
            )
        columns = list(self._copied)
        for key, values in (("T", self._sample.T), ("p", self._sample.p)):
            column = si_column(key, values, self.model, self._system)
            columns.append(
                column._replace(values=np.array([float(f"{value:.12g}") for value in column.values]), exact=True)
            )
        columns.append(si_column(name, result.values, self.model, self._system))
        remarks = list(result.remarks)
        if budget:
            columns.append(Column(f"U({name})", 100 * total(budget), "%", digits=3))
            columns += [Column(f"from_{line}", 100 * budget[line], "%", digits=2) for line in lines if line in budget]
            remarks.append(
                f"the uncertainty totals {100 * np.fmax.reduce(total(budget)):.3g} % at most,"
                " with the coverage of its inputs"
            )
        if absent := [line for line in lines if line not in budget]:
            remarks.append(f"the budget has nothing for {', '.join(absent)}; see --u and --contribution")
        self._options.out.write(columns, Report(self.model.identity.name, self.model.name, keys=len(self._copied) + 2))
        for remark in remarks:
            say(f"note: {remark}")


def reduce_densimeter(options: InstrumentOptions, vacuum: str) -> None:
    job = Job(options, ("water", "tau", "T", "p"))
    readings = job.read(options.file, keep=True), job.read(options.water), job.read(vacuum, with_pressure=False)
    result = instruments.densimeter(job.model.fluid, job.water, *readings, job.uncertainties)
    job.show("rho", result._replace(values=result.values / job.model.fluid.M), ("water", "tau", "T", "p"))


def reduce_pulse_echo(
    options: InstrumentOptions,
    spacers: tuple[str, str],
    radius: str,
    frequency: str,
    expansion: float,
    compressibility: float,
) -> None:
    job = Job(options, ("water", "tau", "T", "p", "repeatability"))
    near, far = sorted(job.value("length", text, "--spacers") for text in spacers)
    if near == far:
        raise InputError("the two spacers must differ in length")
    transducer = job.value("length", radius, "--radius"), job.value("frequency", frequency, "--frequency")
    cell = instruments.Cell(near, far, *transducer, expansion, compressibility * 1e-6)
    readings = job.read(options.file, keep=True), job.read(options.water)
    result = instruments.pulse_echo(job.model.fluid, job.water, *readings, cell, job.uncertainties)
    job.show("w", result, ("path", "tau", "T", "p", "repeatability"))
