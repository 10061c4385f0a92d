"""Which properties a table of measurements holds, by its headers alone."""

from __future__ import annotations

import re
from collections.abc import Sequence
from typing import NamedTuple

from eosctl.engine.transport_values import MODELS, models_for
from eosctl.measurements.tables import Measurements
from eosctl.tables.headers import Header, parse_header
from eosctl.tables.quantities import DILUTE, EDGES, QUANTITIES, SATURATION
from eosctl.tables.read.context import EDGE_OF_SIDE, with_only_state


def edges_by_phase(file: Measurements) -> list[str]:
    """The bubble and dew points that are headed as the liquid's and the vapour's."""
    return [name for name in EDGES if any(header.name == name and header.tag for header in file.table.headers)]


def _is_any_state(file: Measurements, own: list[Header]) -> bool:
    """Whether no header speaks of saturation, as `p_sat`, `h_f` and `ρ'` do."""
    pressures = [parse_header(header.text).name for header in file.table.headers if header.name == "p"]
    plain = all(re.search("(?i)liq|vap|gas|_[lv]\\b", h.text) and not re.search("(?i)sat", h.text) for h in own)
    return plain and set(pressures) == {"p"} and not set(file.names) & {*EDGES, *(h.name[:-4] for h in own)}


class OneSided(NamedTuple):
    """A table in which a density, say, is headed as the liquid's or the vapour's, and the pressure alike or not at all.

    They may be of the saturated phase, or of that phase at any state. The headers do not tell.
    """

    side: str  # liq or vap
    pressure: str  # the name that its column has
    leans_saturated: bool = False  # as with a plain p beside rho_liq, so that only plain evidence tells otherwise

    @staticmethod
    def of(file: Measurements) -> OneSided | None:
        own = [header for header in file.table.headers if header.name in SATURATION]
        if len(sides := {header.name[-3:] for header in own}) != 1 or not sides <= set(EDGE_OF_SIDE):
            return None
        found = OneSided(sides.pop(), "p")
        if "T" in file.names and "p" in file.names and all(header.tag == "gas" for header in own):
            return found
        if "T" in file.names and _is_any_state(file, own):
            return found._replace(leans_saturated=True)
        return (
            found._replace(pressure=found.edge) if "T" in file.names and edges_by_phase(file) == [found.edge] else None
        )

    @property
    def edge(self) -> str:
        return f"p_{EDGE_OF_SIDE[self.side]}"

    def is_asked_as_one_phase(self, file: Measurements, properties: Sequence[str]) -> bool:
        """As by `--property rho`, of a column `rho_liq`."""
        return any(f"{name}_{self.side}" in file.names for name in properties)

    def read_as_one_phase(self, file: Measurements) -> None:
        file.liquid, headers = float(self.side == "liq"), file.table.headers
        for k, header in enumerate(headers):
            if header.name in SATURATION or header.name == self.edge:
                headers[k] = header._replace(quantity=QUANTITIES[header.name.rpartition("_")[0]])


def _refuse_other_numbers(file: Measurements, by_row: bool) -> None:
    """Beside T and p, a column that holds numbers but was not understood may be the measurement."""
    for k, header in enumerate(file.table.headers):
        known = header.name or header.uncertainty or k in file.used or re.match(r"\s*[uU] ?\(", header.text)
        if (not known or header.name in ("h", "s", "u", "Z") or header.problem) and file.holds_numbers(k):
            points, name = ("bubble points", "p_bubble") if by_row else ("vapour pressures", "p_sat")
            file.refuse(
                f"column {k + 1} holds numbers, so T and p may not be {points}; if they are, give --property {name}"
            )


def recognised(file: Measurements, by_row: bool = False, has_both_phases: bool = False) -> list[str]:
    """Transport properties count only where a file has no other measurement.

    `by_row` says that each row has a composition, and `has_both_phases` that it has x and y, so that its T and p are
    surely of an equilibrium.
    """
    names, by_phase = file.names, edges_by_phase(file)
    transport = [name for name in (*MODELS, *SATURATION) if name in names and models_for([name])]
    saturated = [name for name in SATURATION if file.has(name) and not name.startswith("v_") and name not in transport]
    saturated += [name for name in EDGES if name in names]
    bulk = [name for name in file.vocabulary.measurable if file.has(name)]
    if (bulk or transport) and not saturated and not file.vocabulary.suffices(set(names) - {(transport or bulk)[0]}):
        file.table.headers = with_only_state(file.table.headers)
        names = file.names
    inputs = {key for name in (*bulk, *transport) for key in file.inputs_of(name) if key != name}
    bulk = [name for name in bulk if name not in inputs]  # as rho is, for want of a pressure
    if transport and saturated == by_phase and not bulk:
        return by_phase + transport
    if bulk and "p" in file.inputs_of(bulk[0]) and "p" not in names:
        file.refuse(
            f"{bulk[0]} needs a pressure beside T, or else --property {bulk[0]}_liq or {bulk[0]}_vap for saturation"
        )
    found = saturated + bulk + [name for name in DILUTE if name in names]
    if "p" in names and not bulk and (saturated or not found) and not set(found) & set(EDGES):
        if not (found or has_both_phases):
            _refuse_other_numbers(file, by_row)
        found.insert(0, "p_sat")
    return found or file.refuse("it holds no measured property")
