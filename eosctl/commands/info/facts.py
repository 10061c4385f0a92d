"""What `info` says of a model: its source, constants, range and corrections."""

from __future__ import annotations

from collections.abc import Iterator
from math import isfinite, nan
from typing import NamedTuple

from eosctl.engine.boundary import MARGIN
from eosctl.substances.chemical_names import identifiers
from eosctl.substances.helmholtz.formulas import acentric_factor
from eosctl.substances.pure.model import Model, in_si
from eosctl.tables.quantities import QUANTITIES
from eosctl.tables.units import ATMOSPHERE

CAVEAT = (
    "These corrections are inferred from the numbers, not confirmed by the authors;"
    " some may be faults of the copy that was read."
)


class Fact(NamedTuple):
    """A number with its unit, or a text."""

    name: str
    text: str = ""
    value: float = nan
    unit: str = ""


class Facts:
    def __init__(self, model: Model, system: str) -> None:
        self._model, self._system, self._limits = model, system, model.surface.limits

    def all_sections(self, as_printed: bool) -> dict[str, Iterator[Fact]]:
        source = self._model.source
        return {
            "Fluid": self._fluid(),
            "Equation": self._equation(),
            "Constants": self._constants(),
            "Range": self._range(),
            "Fixed points, computed from the equation": self._fixed_points(),
            **self._transport(),
            "Stated uncertainty": self._uncertainty(),
            "Corrections (undone by --as-printed)" if as_printed else "Corrections": self._corrections(),
            "Notes": (Fact("", text) for text in source.notes),
            "Fit": (Fact(key, str(value)) for key, value in source.fit.items()),
        }

    def sections(self, as_printed: bool) -> dict[str, list[Fact]]:
        """Without what is not known."""
        everything = self.all_sections(as_printed)
        known = {title: [f for f in facts if f.text or isfinite(f.value)] for title, facts in everything.items()}
        return {title: facts for title, facts in known.items() if facts}

    def _number(self, name: str, quantity: str, value: float) -> Fact:
        unit = QUANTITIES[quantity].unit(self._system)
        return Fact(name, value=unit.from_si(float(value), self._model.fluid), unit=unit.label)

    def _fluid(self) -> Iterator[Fact]:
        identity = self._model.identity
        systematic, inchikey = identifiers(identity.name)
        yield Fact("name", identity.full_name or systematic)
        yield Fact("formula", identity.formula)
        yield Fact("CAS number", identity.cas)
        yield Fact("InChIKey", inchikey)
        yield Fact("aliases", "; ".join(identity.aliases))
        yield Fact("models", ", ".join(identity.models))

    def _equation(self) -> Iterator[Fact]:
        source = self._model.source
        yield Fact("citation", source.citation)
        yield Fact("DOI", source.doi)
        yield Fact("numbers taken from", source.transcription)
        yield Fact("residual terms", ", ".join(f"{count} {family}" for family, count in source.terms.items()))
        yield Fact("reference state", self._model.fluid.reference)

    def _constants(self) -> Iterator[Fact]:
        equation = self._model.equation
        yield Fact("molar mass", value=in_si(equation.M, 1e3), unit="g/mol")
        yield Fact("gas constant", value=equation.R, unit="J/(mol K)")
        yield self._number("reducing temperature", "T", equation.T_r)
        yield self._number("reducing density", "rho", equation.rho_r)

    def _range(self) -> Iterator[Fact]:
        yield self._number("lowest temperature", "T", self._limits.T_min)
        yield self._number("highest temperature", "T", self._limits.T_max)
        yield self._number("highest pressure", "p", self._limits.p_max)
        stated = self._model.stated
        yield self._number("the paper's lowest temperature", "T", stated.T_min or nan)
        yield self._number("the paper's highest temperature", "T", stated.T_max or nan)
        yield self._number("the paper's highest pressure", "p", stated.p_max or nan)
        if self._limits.T_coldest < self._limits.T_min:
            yield self._number("liquid above the melting line, down to", "T", self._limits.T_coldest)
        if bound := self._model.vapor_of:
            yield Fact("phases", f"vapour only, below the vapour pressure of {bound.label}")
        yield Fact("melting line", self._model.source.melting)

    def _fixed_points(self) -> Iterator[Fact]:
        model, fluid, T_min = self._model, self._model.fluid, self._limits.T_min
        yield Fact("none", model.surface.defect)
        if not model.surface.has_boundary:
            return
        for quantity, value in zip(("T", "p", "rho"), fluid.critical, strict=True):
            yield self._number(f"critical {QUANTITIES[quantity].description}", quantity, value)
        triple = model.stated.T_triple if (model.stated.T_triple or 0) >= T_min * (1 - MARGIN) else None
        lowest, boiling = fluid.saturation(T=[triple or T_min], extrapolate=True), fluid.saturation(p=[ATMOSPHERE])
        for label, point in (("triple-point" if triple else "lowest saturation", lowest), ("normal boiling", boiling)):
            yield self._number(f"{label} temperature", "T", point.T[0])
            if point is lowest:
                yield self._number(f"{label} pressure", "p", point.p[0])
            yield self._number(f"{label} liquid density", "rho", point.rho_liq[0])
            yield self._number(f"{label} vapour density", "rho", point.rho_vap[0])
        yield self._number("acentric factor", "acentric", acentric_factor(model.fluid))

    def _transport(self) -> dict[str, Iterator[Fact]]:
        names = ("viscosity", "conductivity", "surface_tension")
        return {QUANTITIES[name].description.capitalize(): self._transport_model(name) for name in names}

    def _transport_model(self, name: str) -> Iterator[Fact]:
        if not (source := self._model.transport_sources.get(name)):
            yield Fact("", f"There is no model{self._model.why_no_transport(name)}.")
            return
        yield Fact("kind", source.kind + (", an estimate" if source.estimate and source.kind != "estimate" else ""))
        yield Fact("reference fluid", source.reference)
        yield Fact("citation", source.citation)
        yield Fact("DOI", source.doi)
        yield Fact("numbers taken from", source.transcription)
        yield Fact("stated uncertainty", source.uncertainty)
        yield self._number("lowest temperature", "T", source.range.T_min or nan)
        yield self._number("highest temperature", "T", source.range.T_max)
        yield self._number("highest pressure", "p", source.range.p_max)
        yield from (Fact("", text) for text in source.notes)

    def _uncertainty(self) -> Iterator[Fact]:
        stated, show = self._model.uncertainties, self._model.formatter(self._system)
        for entry in stated.entries:
            words = [entry.property, entry.region]
            for name, low, high in (("T", entry.T_min, entry.T_max), ("p", entry.p_min, entry.p_max)):
                words += [f"{word} {show(name, at)}" for word, at in (("above", low), ("up to", high)) if isfinite(at)]
            yield Fact(", ".join(words), value=entry.percent, unit="%")
        yield Fact("", stated.note if stated.entries or stated.note else "None is recorded for this model.")

    def _corrections(self) -> Iterator[Fact]:
        if corrections := self._model.corrections:
            yield Fact("", CAVEAT)
        yield from (Fact(c.where, f"Printed {c.printed}, used {c.used}. {c.evidence}") for c in corrections)
