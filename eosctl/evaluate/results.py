"""The columns and the surroundings of a substance's results, for the commands that write them."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from eosctl.arrays import Array
from eosctl.messages import say
from eosctl.substances.substance import Substance
from eosctl.tables.quantities import QUANTITIES, Quantity
from eosctl.tables.units import Unit
from eosctl.tables.write.columns import Column, Report
from eosctl.tables.write.output import Output


def quantity_column(quantity: Quantity, unit: Unit, values: Array, substance: Substance) -> Column:
    return Column(quantity.name, unit.from_si(values, substance.basis), unit.label, quantity.description)


def si_column(name: str, values: Array, substance: Substance, system: str) -> Column:
    return quantity_column(QUANTITIES[name], QUANTITIES[name].unit(system), values, substance)


def source_report(substance: Substance, columns: Sequence[Column], **settings: Any) -> Report:
    footnotes = substance.footnotes([column.name for column in columns])
    return Report(substance.identity.name, substance.name, substance.label, footnotes, **settings)


def write_with_footnotes(out: Output, columns: Sequence[Column], report: Report) -> None:
    """A format that has no place for them leaves them to standard error."""
    out.write(columns, report)
    for line in report.footnotes if out.format != "table" else ():
        say(line)
