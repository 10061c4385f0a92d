"""Rows that say that they are of another fluid, or another composition, than the model that they are used with."""

from __future__ import annotations

import re
from typing import NamedTuple

import numpy as np

from eosctl.columns.fraction_columns import composition_columns
from eosctl.substances.blend.names import parts_of
from eosctl.substances.shipped import normalise
from eosctl.substances.substance import Substance
from eosctl.tables.numbers import MISSING, parse_column
from eosctl.tables.read.reader import Rows, Table

_FLUID_HEADER = r"(?i)\s*(working[ _]?)?(fluid|refrigerant|substance|compound|kältemittel)([ _]?name)?\s*"
_SAME_SHARE = 2e-3  # relative: a share that is printed to three digits


def _other_composition(table: Table, rows: Rows, model: Substance) -> str:
    shares = model.composition.shares
    for k, own in composition_columns(table.headers, None)[0].items():
        basis = own.unit.basis if own.unit else ""
        of_blend = model.composition.is_mixture and (own.fluid in shares or own.number or basis)
        if not of_blend and not (own.fluid and (own.symbol or basis)):
            continue
        if own.fluid not in shares and own.fluid in parts_of(model.identity.name):  # a blend, as in Air/Water
            continue
        values = parse_column(rows.columns[k], table.mark(rows, k)[0], False)[0]
        values = values[~np.isnan(values)]
        meant = [shares.get(own.fluid, (0.0, 0.0))] if own.fluid else list(shares.values())
        bases = (basis == "mass",) if basis else (False, True)
        wholes = (1, 100, 1 / own.unit.size) if own.unit else (1, 100)
        readings = [whole * share[by_mass] for share in meant for by_mass in bases for whole in wholes]
        if not any(np.allclose(values, reading, _SAME_SHARE, 0) for reading in readings):
            return (
                f"{table.name} has a composition of its own in the column {table.headers[k].text.strip()!r}, which is"
                f" not used: every row is taken as {model.identity.name}"
            )
    return ""


def _other_fluids(table: Table, rows: Rows, model: Substance) -> str:
    own = {normalise(name) for name in (*model.identity.names, model.label)}
    for k, header in enumerate(table.headers):
        if re.fullmatch(_FLUID_HEADER, header.text):
            cells = {cell.strip() for cell in set(rows.columns[k])}
            if others := sorted(cell for cell in cells if cell.lower() not in MISSING and normalise(cell) not in own):
                column, fluid = header.text.strip(), model.identity.name
                return (
                    f"{table.name}: the column {column!r} names {others[0][:40]!r}, but every row is taken as {fluid}"
                )
    return ""


class OtherFluid(NamedTuple):
    """A sentence on each way in which rows say that they are of another fluid than the model's; or nothing."""

    name: str = ""
    composition: str = ""

    @staticmethod
    def of(table: Table, rows: Rows, model: Substance) -> OtherFluid:
        composition = "" if model.composition.is_open else _other_composition(table, rows, model)
        return OtherFluid(_other_fluids(table, rows, model), composition)

    def with_remedies(self) -> dict[str, str]:
        """For the commands that can take each row's own."""
        remedies = {"name": "--fluid-column", "composition": "a FLUID without fractions, such as R32/R125 or auto,"}
        return {key: f"{text}; {remedies[key]} takes each row's own" for key, text in self._asdict().items() if text}
