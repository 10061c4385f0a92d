"""What `info` says of a blend."""

from __future__ import annotations

from collections.abc import Iterator

from eosctl.commands.info.facts import Fact, Facts
from eosctl.substances.blend.model import Blend
from eosctl.substances.blend.pairs import KEYS
from eosctl.tables.quantities import QUANTITIES
from eosctl.tables.units import ATMOSPHERE


class BlendFacts(Facts):
    _model: Blend

    def all_sections(self, as_printed: bool) -> dict[str, Iterator[Fact]]:
        shares = self._model.composition.shares.items()
        sections = {
            "Fluid": self._fluid(),
            "Composition by mass": (Fact(name, value=100 * mass, unit="%") for name, (_, mass) in shares),
            "Composition by mole": (Fact(name, value=100 * mol, unit="%") for name, (mol, _) in shares),
            "Equation": self._equation(),
            "Components": (Fact(each.label, each.source.citation) for each in self._model.components),
            "Pairs": self._pairs(),
            "Constants": self._constants(),
            "Range, the mean of the components'": self._range(),
            "Fixed points, computed from the equation": self._fixed_points(),
            **self._transport(),
            "Corrections (undone by --as-printed)" if as_printed else "Corrections": self._corrections(),
            "Notes": (Fact("", text) for text in self._model.source.notes),
            "Fit": (Fact(key, str(value)) for key, value in self._model.source.fit.items()),
        }
        if self._model.composition.is_open:  # all else depends on the composition
            return {title: sections[title] for title in ("Equation", "Components", "Pairs", "Notes", "Fit")}
        return sections

    def _pairs(self) -> Iterator[Fact]:
        for pair in self._model.pairs:
            kind = "with a departure function" if pair.parameters.departure else "" if pair.fitted else "not fitted"
            values = ", ".join(f"{key} = {value:.6g}" for key, value in zip(KEYS, pair.parameters[:4], strict=False))
            yield Fact("/".join(pair.names), "; ".join(filter(None, (pair.source, values, kind))))

    def _fixed_points(self) -> Iterator[Fact]:
        surface, fluid = self._model.surface, self._model.fluid
        if not (envelope := surface.envelope):
            yield Fact("none", surface.why_no_boundary)
            return
        if surface.why_no_critical_point:
            yield Fact("critical point", surface.why_no_critical_point)
        else:
            for quantity, value in zip(("T", "p", "rho"), envelope.critical, strict=True):
                yield self._number(f"critical {QUANTITIES[quantity].description}", quantity, value)
            yield self._number("cricondentherm", "T", envelope.cricondentherm.T)
            yield self._number("pressure at the cricondentherm", "p", envelope.cricondentherm.p)
            yield self._number("cricondenbar", "p", envelope.cricondenbar.p)
            yield self._number("temperature at the cricondenbar", "T", envelope.cricondenbar.T)
        boiling = fluid.saturation(p=[ATMOSPHERE])
        yield self._number("normal bubble temperature", "T", boiling.T_bubble[0])
        yield self._number("normal dew temperature", "T", boiling.T_dew[0])
        yield self._number("glide at 101.325 kPa", "glide", boiling.glide[0])
        if envelope.T_low > self._limits.T_min:
            yield self._number("the envelope ends at", "T", envelope.T_low)
