"""A mixture whose fractions are left open, `R32/R1234yf`; and the same with a composition for each point."""

from __future__ import annotations

from collections.abc import Mapping
from functools import cached_property, partial

import numpy as np

from eosctl.arrays import Array, Index
from eosctl.engine.fluid import Fluid
from eosctl.errors import InputError
from eosctl.substances.blend.model import Blend, molar_mass
from eosctl.substances.fluid_file.shapes import Toml
from eosctl.substances.pure.model import Model
from eosctl.substances.shipped import normalise


def _resolved(known: Mapping[str, str], alias: str) -> str:
    return known.get(normalise(alias), "")


def _aliases(models: list[Model]) -> dict[str, str]:
    return {normalise(alias): model.identity.name for model in models for alias in model.identity.names}


class OpenBlend(Blend):
    """`parts` are what was typed, and may be blends. Its own fractions mean nothing."""

    needs_z = True

    def __init__(self, blend: Blend, parts: list[Model] | None = None) -> None:
        """Of a blend's components and pairs. Without `parts`, those are its components."""
        spec = blend.spec | {"reference_state": "components"} if "reference_state" in blend.spec else blend.spec
        super().__init__(blend.document, blend.name, spec, blend.components, blend.pairs)
        self.parts = parts or [each.model for each in blend.components]
        self.part_names, self._known = [part.identity.name for part in self.parts], _aliases(self.parts)

    def replaced(self, spec: Toml, name: str | None = None) -> OpenBlend:
        return OpenBlend(super().replaced(spec, name), self.parts)

    def with_reference(self, name: str | None) -> Model:
        if name not in (None, "components"):
            raise InputError(
                f"{self.identity.name} has no fixed composition, so its zero of h and s is the components', not {name}"
            )
        return self

    def part_named(self, alias: str) -> str:
        """Empty if it is none of them."""
        return _resolved(self._known, alias)

    @cached_property
    def fluid(self) -> Fluid:
        fluid = Fluid(self.identity.name, self.name, self.surface, self.reference, needs_z=True)
        fluid.resolve = partial(_resolved, _aliases([each.model for each in self.components]))
        return fluid

    def at(self, fractions: Array, by_mass: bool) -> BlendAtPoints:
        """`fractions` has a row for each part, and a column for each point. One column serves any number of points."""
        moles = fractions / [[molar_mass(part) if by_mass else 1.0] for part in self.parts]
        shares = np.array([[part.shares.get(name, (0.0,))[0] for part in self.parts] for name in self.names])
        return BlendAtPoints(self, shares @ (moles / moles.sum(axis=0)))

    def at_points(self, z: Array | None) -> Model:
        return self if z is None else BlendAtPoints(self, z)


class BlendAtPoints(Blend):
    """Its molar mass and gas constant are arrays over the points. `z` has the components' mole fractions."""

    def __init__(self, whole: OpenBlend, z: Array) -> None:
        super().__init__(whole.document, whole.name, whole.spec, whole.components, whole.pairs)
        self.whole, self.z = whole, z
        self.surface = whole.surface.at_compositions(z)

    def among(self, points: Index) -> Model:
        return self if self.z.shape[1] == 1 else BlendAtPoints(self.whole, self.z[:, points])

    def fraction(self, alias: str, by_mass: bool) -> Array | float:
        amounts = self.z * [[each.model.equation.M if by_mass else 1.0] for each in self.components]
        values: Array = amounts[self._place(alias)] / amounts.sum(axis=0)
        return values
