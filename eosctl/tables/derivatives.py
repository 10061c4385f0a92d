"""Derivatives by name: `dh/dp|T`, and along the saturation curve `dh_liq/dp`. Their units are ratios of units."""

from __future__ import annotations

import re
from collections.abc import Collection
from contextlib import suppress
from typing import NamedTuple

from eosctl.errors import InputError
from eosctl.tables.quantities import QUANTITIES, SATURATION, SIDES, Quantity
from eosctl.tables.units import Unit, parse_unit

_NAME = r"[d∂]([^\W_]+)(?:_(liq|vap))? ?/ ?[d∂]([^\W_]+) ?(?:\| ?([^\W_]+)(?:_(liq|vap))?)?"


class Derivative(NamedTuple):
    of: str
    by: str
    constant: str = ""  # empty along the saturation curve
    side: str = ""  # a key of SIDES

    @property
    def variables(self) -> list[str]:
        return [name for name in self[:3] if name]

    @property
    def subject(self) -> str:
        return f"{self.of}_{self.side}" if self.side else self.of

    @property
    def quantity(self) -> Quantity:
        name = f"d{self.subject}/d{self.by}" + (f"|{self.constant}" if self.constant else "")
        description = f"d{self.of}/d{self.by} " + (
            f"at constant {self.constant}" if self.constant else "along the curve"
        )
        return Quantity(name, "derivative", description + (f", {SIDES[self.side]}" if self.side else ""))

    def unit(self, system: str) -> Unit:
        return _ratio(*(QUANTITIES[name].unit(system) for name in (self.of, self.by)))

    def parse_unit(self, label: str) -> Unit:
        """As two units with a slash between, `(kJ/kg)/bar`, or as one, `m3/kg`."""
        of, by = QUANTITIES[self.of], QUANTITIES[self.by]
        for slash in re.finditer("/", label):
            above, below = label[: slash.start()], label[slash.end() :]
            if above.count("(") == above.count(")"):
                with suppress(InputError):
                    return _ratio(of.parse_unit(above), by.parse_unit(below))._replace(label=label)
        return parse_unit(label, tuple(a - b for a, b in zip(of.dimension, by.dimension, strict=True))).difference()


def _ratio(above: Unit, below: Unit) -> Unit:
    if above.label == below.label:
        return Unit("")
    labels = (unit.label.replace("°C", "K").replace("°F", "°R").replace("psia", "psi") for unit in (above, below))
    return Unit(
        "/".join(f"({label})" if "/" in label else label for label in labels),
        above.size / below.size,
        molar_mass=above.molar_mass - below.molar_mass,
        gas_constant=above.gas_constant - below.gas_constant,
    )


def derivative_named(name: str, variables: Collection[str] = ()) -> Derivative | None:
    """None if it has not the form of one. Any of `variables` may be written in either letter case."""
    if not (match := re.fullmatch(_NAME, name.replace("ρ", "rho"))) or (match[2] and match[5]):
        return None
    spelled = {each.lower(): each for each in variables}
    of, by, constant = (spelled.get(word.lower(), word) for word in (match[1], match[3], match[4] or ""))
    return Derivative(of, by, constant, match[2] or match[5] or "")


def is_of_saturation(name: str) -> bool:
    """Whether a state has a result only by way of its saturated phases."""
    derivative = derivative_named(name)
    return bool(derivative.side or not derivative.constant) if derivative else name in SATURATION


def side_of(name: str) -> str:
    """`liq` or `vap`, for a result that one phase has by itself; else nothing."""
    if derivative := derivative_named(name):
        return derivative.side if derivative.constant else ""
    return name[-3:] if name.endswith(("_liq", "_vap")) and not name.startswith("c_sat") else ""
