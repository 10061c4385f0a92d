"""What a block may state that keeps it from being compared. Each function raises `Skipped` with the reason."""

from __future__ import annotations

import numpy as np

from eosctl.measurements.skips import Skipped
from eosctl.measurements.thermoml.labels import PHASES, column_key, quantity_of
from eosctl.measurements.thermoml.reader import Block, BlockColumn
from eosctl.tables.quantities import FIXED

_HARMLESS = ("Frequency", "Wavelength")  # conditions of the instrument, and not of the fluid


_OF_TWO_PHASES = ("T", "p", "h_fg", "surface_tension", *FIXED)  # what both may be named for
NOT_COMPARED, OF_BOTH = "a property that eosctl does not compare", "values of two phases together"


def require_fluid(block: Block) -> None:
    """Skip a block unless it is of a liquid, a vapour or both."""
    if block.remark:
        raise Skipped(block.remark, block.remark.partition(" (")[0])
    columns = (*block.conditions, *block.properties)
    for phase in (*block.phases, *(own for column in columns for own in (column.phase, column.second_phase) if own)):
        if phase not in PHASES:
            kind = "second liquid" if phase.startswith(("Liquid mixture", "Solution")) else "solid or a liquid crystal"
            raise Skipped(f"it has a {kind} ({phase[:40]})", f"a {kind}")


def require_conditions(block: Block) -> None:
    """Each must be one that fixes the state."""
    for column in block.conditions:
        name = quantity_of(column).lstrip("/")
        if name not in ("T", "p", "rho", "fraction") and not column.label.startswith(_HARMLESS):
            raise Skipped(f"{column.label[:80]!r} is not a condition that eosctl reads", "an unknown condition")
        if name == "fraction" and column.compound not in block.compounds:
            raise Skipped("it gives a fraction of a compound that it does not list")
        if name == "fraction" and len(block.compounds) == 1 and (column.values != 1).any():
            raise Skipped("it lists one compound, and a fraction other than 1")
    keys = [column_key(column) for column in block.conditions if quantity_of(column)]
    if len(set(keys)) < len(keys):
        raise Skipped("it gives one condition twice")


def require_property(block: Block, measured: BlockColumn) -> None:
    name = quantity_of(measured).lstrip("/")
    if measured.problem:
        raise Skipped(measured.problem, "values that are predicted or relative")
    if not name:
        raise Skipped(f"{measured.label[:80]!r} is not a property that eosctl compares", NOT_COMPARED)
    if measured.second_phase and name not in _OF_TWO_PHASES:
        raise Skipped(f"its values are of two phases together ({measured.label[:80]})", OF_BOTH)
    if measured.compound and name != "fraction" and len(block.compounds) > 1:
        raise Skipped(f"{measured.label[:80]!r} is given for one component of the mixture", NOT_COMPARED)
    own, phases = PHASES.get(measured.phase), {PHASES[each] for each in block.phases}
    if own in ("liq", "vap") and not phases & {own, "fluid", "ideal"} and phases - {"air"}:
        raise Skipped(f"its property is of a phase that it does not list ({measured.phase})")
    if "air" in phases and own == "vap" and name not in _OF_TWO_PHASES:
        raise Skipped("it is of a gas mixed with air")
    if np.isnan(measured.values).all():
        raise Skipped("it has no measured value, or only limits")
