"""`fluids`."""

from __future__ import annotations

import re

from eosctl.messages import note, say
from eosctl.substances import catalog
from eosctl.substances.chemical_names import identifiers
from eosctl.substances.shipped import normalise
from eosctl.tables.quantities import QUANTITIES
from eosctl.tables.units import NO_AMOUNT
from eosctl.tables.write import columns
from eosctl.tables.write.output import Output


def _natural(name: str) -> list[object]:
    """Sorts R32 before R125."""
    return [int(part) if k % 2 else part for k, part in enumerate(re.split(r"([0-9]+)", name.lower()))]


def list_fluids(text: str, units: str, out: Output) -> int:
    ends, rows = {name: QUANTITIES[name[0]].unit(units) for name in ("T_min", "T_max", "p_max")}, []
    for model in sorted(
        catalog.models(note), key=lambda model: (model.composition.is_mixture, _natural(model.identity.name))
    ):
        identity, limits = model.identity, model.limits
        known = (*identity.names, *identifiers(identity.name)[:1], identity.formula, model.name)
        if any(normalise(text) in normalise(name) for name in (*known, "blends" * model.composition.is_mixture)):
            span = [float(f"{unit.from_si(getattr(limits, name), NO_AMOUNT):.7g}") for name, unit in ends.items()]
            rows.append((identity.name, model.name, *span, identity.cas, ", ".join(identity.aliases)))
    if not rows:
        say(f"error: no fluid matches {text!r}")
        return 1
    headers = [columns.text("fluid"), columns.text("model")]
    headers += [columns.number(name, unit.label, exact=True) for name, unit in ends.items()]
    if out.format != "table":
        headers += [columns.text("cas"), columns.text("aliases")]
    out.write(columns.from_rows(headers, rows), columns.Report())
    return 0
