"""A blend's transport models: its file's own, or else mixed from its components'."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from eosctl.arrays import Mask
from eosctl.engine.blend.surface import BlendSurface
from eosctl.engine.surface import Surface
from eosctl.engine.transport.mixing import MixedConductivity, MixedTension, MixedViscosity
from eosctl.engine.transport.models import Coefficient, Range, SurfaceTension
from eosctl.engine.transport_values import Transport
from eosctl.substances.fluid_file.shapes import Toml
from eosctl.substances.fluid_file.transport import ESTIMATE, Reference, TransportSource, build_transport

_RULES = {
    "viscosity": "the dilute gas by Wilke, J. Chem. Phys. 18, 517 (1950), and the rest by the rule of Teja and Rice,"
    " Ind. Eng. Chem. Fundam. 20, 77 (1981), taken at conformal states",
    "conductivity": "the dilute gas by Mason and Saxena, Phys. Fluids 1, 361 (1958), and the rest by the rule of Teja"
    " and Rice, Chem. Eng. Sci. 36, 417 (1981), taken at conformal states",
    "surface_tension": "by parachors, as in Log, Diky and Huber (2023), doi 10.1007/s10765-023-03216-z",
}
# Fluids that form hydrogen bonds in one way, and the least share by mole at which they matter to another liquid.
_BONDING = {("Water", "HeavyWater"): 0.02, ("Methanol", "Ethanol", "PropyleneGlycol"): 0.05}
_NEARLY_PURE = 0.995  # half a percent of ethanol raises water's viscosity by 5 %
_CAVEAT = "the mixing rule fails for a liquid that has hydrogen bonds, by a factor of two for water with methanol"


def _has_hydrogen_bonds(blend: BlendSurface) -> Mask:
    shares = {names: np.isin(blend.composition.names, names) @ blend.z for names in _BONDING}
    bonded = [(shares[names] > least) & (shares[names] < _NEARLY_PURE) for names, least in _BONDING.items()]
    return np.asarray(np.any(bonded, axis=0))


def mixed_source(name: str) -> TransportSource:
    return TransportSource(
        ESTIMATE, True, f"Mixed from the components': {_RULES[name]}", "", "", "", (), "", Range(), ()
    )


def blend_transport(table: Toml, reference: Reference, components: Sequence[Surface], blend: Surface) -> Transport:
    assert isinstance(blend, BlendSurface)
    own, surfaces = build_transport(table, blend, reference), tuple(components)
    viscosities, conductivities, tensions = zip(*(surface.transport[:3] for surface in surfaces), strict=True)
    viscosity = conductivity = tension = None
    fails = _has_hydrogen_bonds(blend)
    if all(isinstance(model, Coefficient) for model in viscosities):
        viscosity = MixedViscosity(blend.equation, blend, surfaces, viscosities, fails)
        if all(isinstance(model, Coefficient) for model in conductivities):
            conductivity = MixedConductivity(blend.equation, blend, surfaces, conductivities, fails, viscosity)
    if all(isinstance(model, SurfaceTension) for model in tensions):
        tension = MixedTension(blend, surfaces, tensions, fails)
    models = own.viscosity or viscosity, own.conductivity or conductivity, own.surface_tension or tension
    estimates = *own.estimates, *(name for name in _RULES if name not in table)
    return Transport(*models, estimates, _CAVEAT if fails.any() else "")
