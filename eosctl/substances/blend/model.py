"""A model that is a mixture of other models."""

from __future__ import annotations

import re
from collections.abc import Callable, Mapping, Sequence
from functools import cached_property, partial
from itertools import combinations
from typing import TYPE_CHECKING

import numpy as np

from eosctl.arrays import Array
from eosctl.engine import interface
from eosctl.engine.blend.surface import BlendSurface, mean_range
from eosctl.engine.composition import Composition
from eosctl.engine.equations.equation import Equation
from eosctl.engine.equations.families import FAMILIES
from eosctl.engine.equations.mixture import Mixture, PairParameters
from eosctl.engine.fluid import Fluid
from eosctl.engine.surface import Limits, Surface
from eosctl.errors import FluidError
from eosctl.messages import Note
from eosctl.substances.blend import names as compositions
from eosctl.substances.blend import pairs
from eosctl.substances.blend.pair_estimate import estimated_pair
from eosctl.substances.blend.pairs import KnownPair
from eosctl.substances.chemical_names import known_name
from eosctl.substances.fluid_file.records import Correction, Source
from eosctl.substances.fluid_file.shapes import Toml
from eosctl.substances.pure.model import Model, fit_settings, parsed_transport
from eosctl.substances.shipped import normalise

if TYPE_CHECKING:
    from eosctl.engine.transport_values import Transport
    from eosctl.substances.fluid_file.transport import Reference, TransportSource

_SUM = 1e-3  # how far (relative) the fractions may miss 1 or 100
_LEAST = 1e-12  # a smaller share is lost in the rounding of the balance


def _transport(table: Toml | str, reference: Reference, components: list[Surface], surface: Surface) -> Transport:
    from eosctl.substances.blend.transport import blend_transport

    return blend_transport(parsed_transport(table), reference, components, surface)


class Blend(Model):
    """`components` are the pure fluids' models, in the order of the composition's names."""

    def __init__(
        self,
        document: Toml,
        name: str,
        spec: Toml,
        components: list[Model],
        known: list[KnownPair],
        composition: Composition,
    ) -> None:
        super().__init__(document, name, spec, open_reference=components[0].open_reference)
        self.components, self.pairs, self.composition = components, known, composition

    def replaced(self, spec: Toml, name: str | None = None) -> Blend:
        return Blend(self.document, name or self.name, spec, self.components, self.pairs, self.composition)

    def at(self, composition: Composition) -> Blend:
        """Its molar mass and gas constant are arrays over the points."""
        other = Blend(self.document, self.name, self.spec, self.components, self.pairs, composition)
        other.surface = self.surface.at_compositions(composition)
        return other

    def opened(self) -> Blend:
        if self.composition.is_open:
            return self
        return Blend(self.document, self.name, self.spec, self.components, self.pairs, self.composition.opened())

    def with_reference(self, name: str | None) -> Model:
        if name and self.composition.is_open:
            self.fluid.with_reference(name)  # which refuses all but the components' own
        return self.labelled(name) if name else self

    @cached_property
    def source(self) -> Source:
        spec, notes = self.spec, tuple(self.spec.get("notes", ()))
        return Source(spec["citation"], spec.get("doi", ""), "", "", notes, {}, fit_settings(spec))

    @property
    def corrections(self) -> list[Correction]:
        own = [
            correction._replace(where=f"{each.identity.name}, {correction.where}")
            for each in self.components
            for correction in each.corrections
        ]
        return [*(correction for pair in self.pairs for correction in pair.corrections), *own]

    @property
    def cautions(self) -> list[str]:
        unfitted: dict[str, list[str]] = {}
        for pair in self.pairs:
            if not pair.fitted and pair.source != pairs.STAND_IN:
                why = "estimated" if pair.source == pairs.ESTIMATE else "not fitted to measurements"
                why += ": all four are 1" if pair.parameters == PairParameters() else " from those of similar fluids"
                unfitted.setdefault(why, []).append("/".join(pair.names))
        own = [f"the parameters of {', '.join(names)} are {why}" for why, names in unfitted.items()]
        unknown = pairs.unknown_among(self.pairs)
        own += [pairs.on_traces(unknown)] if unknown and "Methane" in self.composition.names else []
        return own if any(pair.is_own for pair in self.pairs) else [*own, *compositions.cautions(self.document)]

    def _lacking(self, name: str) -> list[str]:
        """The components that keep a property from being mixed. Conductivity needs their viscosities too."""
        needed = {name, "viscosity"} if name == "conductivity" else {name}
        return [each.identity.name for each in self.components if needed - set(each.transport_sources)]

    def why_no_transport(self, name: str) -> str:
        return f", since there is none for {' or '.join(self._lacking(name))}"

    @cached_property
    def transport_sources(self) -> dict[str, TransportSource]:
        from eosctl.substances.blend.transport import mixed_source
        from eosctl.substances.fluid_file.transport import PROPERTIES, transport_sources

        mixed = {name: mixed_source(name) for name in PROPERTIES if not self._lacking(name)}
        return mixed | transport_sources(self.transport_table)

    @cached_property
    def limits(self) -> Limits:
        means = mean_range([each.limits for each in self.components], self.composition.mol[:, 0])
        T_min, T_max, p_max = (float(f"{mean:.12g}") for mean in means)  # the same in any order
        return Limits(T_min, T_max, p_max)

    @cached_property
    def surface(self) -> BlendSurface:
        models, z, place = self.components, self.composition.mol[:, 0], self.composition.names.index
        places = {(place(pair.names[0]), place(pair.names[1])): pair.parameters for pair in self.pairs}
        mixture = Mixture([model.equation for model in models], places)
        equation, surfaces = mixture.equation(z, self.spec.get("R")), [model.surface for model in models]
        transport = partial(_transport, self.document.get("transport", {}), self.open_reference, surfaces)
        surface = BlendSurface(mixture, z, equation, self.limits, self.composition, surfaces, transport)
        if self.reference == "components":
            return surface
        unmoved = Fluid(self.identity.name, self.name, surface, "components")
        return surface.shifted(*interface.reference_offsets(unmoved, self.reference))

    @property
    def reference(self) -> str:
        return "components" if self.composition.is_open else str(self.spec.get("reference_state", "components"))

    @cached_property
    def equation(self) -> Equation:
        return self.surface.equation


def _pure_parts(model: Model) -> list[Model]:
    return model.components if isinstance(model, Blend) else [model]


def _pure_models(label: str, parts: list[Model]) -> list[Model]:
    """A part may be a blend, and a fluid may be in several parts."""
    found: dict[str, Model] = {}
    for model in (model for part in parts for model in _pure_parts(part)):
        if any(FAMILIES[family].dimensional for family in model.equation.families):
            raise FluidError(f"{label}: {model.label} is not a multiparameter equation, and cannot be a component")
        if (first := found.setdefault(model.identity.name, model)).label != model.label:
            raise FluidError(f"{label} has two models of {model.identity.name}: {first.name} and {model.name}")
    return list(found.values())


def _key(alias: str) -> str:
    """Python's `x_13Butadiene` can have no punctuation."""
    return re.sub(r"\W", "", normalise(alias))


def _own_name(known: dict[str, str], alias: str) -> str:
    return alias if alias in known.values() else known.get(_key(alias)) or known.get(_key(known_name(alias)), "")


def open_composition(
    label: str, components: list[Model], parts: Mapping[str, Model], unknown: Sequence[tuple[str, str]] = ()
) -> Composition:
    """`parts` are keyed as they were typed, which is one more name for each. `unknown` are pairs."""
    known = {
        _key(alias): each.identity.name for each in (*components, *parts.values()) for alias in each.identity.names
    }
    known = {_key(typed): part.identity.name for typed, part in parts.items()} | known
    M = {each.identity.name: each.equation.M for each in components}
    inside = {
        part.identity.name: np.array([part.composition.shares.get(name, (0.0,))[0] for name in M])
        for part in parts.values()
    }
    unserved = partial(pairs.unserved, list(M), unknown) if unknown else None
    return Composition.open(label, M, inside, partial(_own_name, known), unserved)


def _typed_fractions(label: str, rows: Sequence[Toml], warn: Note) -> Array:
    """Of the whole. They are typed once, so they are held closer to it than those of a file's rows."""
    amounts = np.array([row.get("fraction", 1 / len(rows)) for row in rows], float)
    total = float(amounts.sum())
    if (miss := min(abs(total - 1), abs(total / 100 - 1))) > _SUM * (1 + 1e-9):
        raise FluidError(f"{label}: the fractions sum to {total:.7g}, not to 1 or 100")
    if miss > 1e-12:
        warn(f"the fractions of {label} sum to {total:.12g}, and are scaled to a whole")
    if ((amounts > 0) & (amounts < _LEAST * total)).any():
        raise FluidError(f"{label}: a fraction must be zero, or at least {_LEAST:g} of the whole")
    return np.asarray(amounts / total)


def _present(label: str, rows: Sequence[Toml], parts: list[Model], warn: Note) -> tuple[dict[str, Model], Array]:
    """The parts whose fractions are not zero, as they were typed; and those fractions."""
    names = [part.identity.name for part in parts]
    if twice := next((name for name in names if names.count(name) > 1), None):
        raise FluidError(f"{label} has {twice} twice")
    fractions = _typed_fractions(label, rows, warn)
    return {rows[k]["fluid"]: parts[k] for k in fractions.nonzero()[0].tolist()}, fractions[fractions > 0]


def _own_pairs(
    label: str, tables: Sequence[Toml], given: Sequence[Toml], listed: set[str], find: Callable[[str], Model]
) -> dict[tuple[str, str], Toml]:
    """A file's own pairs; and in their place or beside them, those `given` that are among the components."""
    found: dict[frozenset[str], tuple[tuple[str, str], Toml]] = {}
    for own, table in [*((True, table) for table in tables), *((False, table) for table in given)]:
        first, second = (find(fluid).identity.name for fluid in table["fluids"]) if own else table["fluids"]
        if own and ((key := frozenset((first, second))) in found or len(key & listed) != 2):
            raise FluidError(f"{label}: the pair {first}/{second} must be of two of its components, and given once")
        if {first, second} <= listed:
            found[frozenset((first, second))] = (first, second), table
    return dict(found.values())


def assembled(
    document: Toml,
    name: str,
    find: Callable[[str], Model],
    warn: Note,
    as_printed: bool,
    estimate: bool,
    given: Sequence[Toml] = (),
) -> Model:
    """One component alone is the pure fluid. `find` gives a component's model. `given` pairs replace any others."""
    spec, label = document["models"][name], document["name"]
    parts = [find(row["fluid"]) for row in spec["components"]]
    present, fractions = _present(label, spec["components"], parts, warn)
    components = _pure_models(label, list(present.values()))
    if len(components) == 1:
        return components[0]
    listed = {each.identity.name for part in parts for each in _pure_parts(part)}
    tables = _own_pairs(label, spec.get("pairs", ()), given, listed, find)
    if any(table in given for table in tables.values()):  # the check values and the fit were of other pairs
        spec = {key: value for key, value in spec.items() if key not in ("checks", "fit")}
        spec["pairs"] = list(tables.values())
    own = {frozenset(names): pairs.own_pair(names, table) for names, table in tables.items()}
    inner = {frozenset(pair.names): pair for part in parts if isinstance(part, Blend) for pair in part.pairs}
    known, estimate = [], estimate or compositions.is_named_blend(document)
    for one, other in combinations(components, 2):
        names = one.identity.name, other.identity.name
        if pair := own.get(frozenset(names)) or inner.get(frozenset(names)):
            known.append(pair)
        elif pairs.is_shipped(*names):
            known.append(pairs.shipped_pair(*names, as_printed))
        else:
            known.append(KnownPair(names, estimated_pair(one, other), pairs.ESTIMATE if estimate else pairs.STAND_IN))
    composition = open_composition(label, components, present, pairs.unknown_among(known))
    if "basis" in spec:
        typed = dict(zip(composition.parts, fractions[:, None], strict=True))
        composition = composition.given(typed, spec["basis"] == "mass")
    return Blend(document, name, spec, components, known, composition)
