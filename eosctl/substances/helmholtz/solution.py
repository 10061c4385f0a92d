"""The states of a Helmholtz fluid, or its saturated phases, as results by name."""

from __future__ import annotations

from collections.abc import Collection, Iterator, Mapping, Sequence
from functools import cached_property
from types import SimpleNamespace

import numpy as np

from eosctl.arrays import Array, Codes, Index, Mask
from eosctl.engine import interface, status
from eosctl.engine.fluid import Fluid
from eosctl.engine.request import FlashOptions
from eosctl.engine.saturated import Saturation
from eosctl.engine.state import PHASES, State
from eosctl.engine.transport_values import models_for
from eosctl.engine.variables import Show
from eosctl.errors import InputError
from eosctl.substances.fluid_file.records import Uncertainties
from eosctl.substances.helmholtz import remarks
from eosctl.substances.helmholtz.vocabularies import UNSPLIT
from eosctl.substances.substance import Flag, Inputs, Rounding, Solution, Substance
from eosctl.tables.derivatives import derivative_named, is_of_saturation, side_of
from eosctl.tables.quantities import QUANTITIES, is_by_mass, quality_of
from eosctl.tables.units import SI, Unit


def _attribute(result: State | Saturation, name: str) -> Array:
    if derivative := derivative_named(name):
        return np.asarray(result.derivative(derivative.subject, derivative.by, derivative.constant))
    return np.asarray(getattr(result, name))


class FluidStates(Solution):
    def __init__(
        self, substance: Substance, fluid: Fluid, stated: Uncertainties, inputs: Inputs, options: FlashOptions
    ) -> None:
        """One input gives both saturated phases."""
        self._substance, self._fluid, self._stated = substance, fluid, stated
        self._surface, self._inputs, self._options = interface.surface_of(fluid), inputs, options
        self._result, self.flags = self._solved()
        self.codes = interface.codes(self._result)

    def _solved(self) -> tuple[State | Saturation, Mapping[Flag, Mask]]:
        fluid, inputs, options, given = self._fluid, self._inputs, self._options, self._inputs.given
        is_labelled = inputs.liquid is not None and set(given) == {"T", "p"} and not options.phase
        if inputs.measured or is_labelled:
            from eosctl.substances.helmholtz.evidence import by_evidence

            return by_evidence(fluid, inputs, options)
        if options.phase == UNSPLIT:
            return interface.unsplit(fluid, given), {}
        if len(given) == 1:
            return interface.saturate(fluid, given, options), {}
        return interface.solve(fluid, given, options), {}

    def require(self, names: Collection[str]) -> None:
        undefined = {"T_sat", "p_sat"} if isinstance(self._result, State) else {"T", "p"} - set(self._inputs.given)
        if self._substance.has_glide and (own := set(names) - {"status"}) and own <= undefined:
            name, blend = min(own)[0], self._substance.identity.name
            raise InputError(
                f"{blend} has a glide, so it has no one saturation {QUANTITIES[name].description};"
                f" ask for {name}_bubble or {name}_dew"
            )

    def codes_for(self, names: Collection[str]) -> Codes:
        modelled = [name for name in names if not self._substance.lacks([name])]
        return interface.codes(interface.judged_for(self._result, modelled))

    @cached_property
    def _coexisting(self) -> Saturation:
        assert isinstance(self._result, State)
        return interface.coexisting(self._result)

    def values(self, name: str, unit: Unit = SI) -> Array:
        result, basis = self._result, self._substance.basis
        state = result if isinstance(result, State) else result.liquid
        if self._substance.lacks([name]):
            return np.full(self.codes.size, np.nan)
        if name == "phase":
            return np.array(PHASES, object)[interface.phase_codes(state)]
        if name.startswith(("x_", "y_", "z_")):
            return interface.fractions(state, name, is_by_mass(unit)) / unit.size
        if isinstance(result, State) and is_of_saturation(name):
            result = self._coexisting
            if self._surface.equation.is_mixture:  # each phase has its own molar mass, and nothing joins the two
                if not (side := side_of(name)):
                    return np.full(self.codes.size, np.nan)
                basis = SimpleNamespace(M=(result.liquid if side == "liq" else result.vapor).M, R=basis.R)
        return unit.from_si(_attribute(result, name), basis)

    def why(self, point: int, names: Collection[str], show: Show) -> str:
        from eosctl.engine.flash.refusal import explain

        fluid, measured = interface.among(self._fluid, np.array([point])), self._inputs.measured
        given = {name: float(values[point]) for name, values in self._inputs.given.items()}
        if (
            measured
            and len(given) == 1
            and not self._surface.boundary_is_cheap
            and self.codes[point] > status.EXTRAPOLATED
        ):
            edge = "dew" if quality_of(measured[0]) else "bubble"
            return f"the model has no {edge} point at this {next(iter(given))} and composition"
        for own in [given] if len(given) > 1 else [given | {"q": q} for q in (0.0, 1.0)]:
            state = interface.solve(fluid, {name: [value] for name, value in own.items()}, self._options)
            if interface.codes(state)[0] > status.EXTRAPOLATED:
                return explain(interface.surface_of(fluid), own, self._options, show, "--{} {}")
            if cause := self._why_no_transport(state, names, show):
                return cause
        if isinstance(self._result, State) and 0 < (q := self._result.q[point]) < 1:
            dome = "envelope" if self._substance.has_glide else "dome"
            return f"it lies inside the model's {dome}, at q = {q:.4g}, and two phases have no one {' or '.join(names)}"
        return f"the model has no {' or '.join(names)} there" + (", in the phase that was measured" if measured else "")

    def _why_no_transport(self, state: State, names: Collection[str], show: Show) -> str:
        for name in names:
            for model in () if self._substance.lacks([name]) else models_for([name]):
                own = model + (name[-4:] if side_of(name) else "")
                if (code := int(interface.codes(interface.judged_for(state, [own]))[0])) > status.EXTRAPOLATED:
                    return interface.why_no_transport(state, model, code, show)
        return ""

    def remarks(self, names: Collection[str], system: str) -> Iterator[str]:
        if isinstance(self._result, State):
            yield from remarks.on_inputs(self._substance, self._surface, self._inputs.given, self._result, system)
            yield from remarks.on_states(self._surface, self._inputs.given, self._result, names)
        for name in names:
            yield from remarks.on_result(self._substance, self._surface, self._result, name)

    def uncertainty(self, name: str) -> Array:
        from eosctl.substances.helmholtz.uncertainty import stated_uncertainty

        return stated_uncertainty(self._stated, self._fluid, self._result, name)

    def undecided(self, roundings: Sequence[Rounding]) -> Index:
        from eosctl.substances.helmholtz.rounding import meets_saturation, near_saturation

        given, liquid = self._inputs.given, self._inputs.liquid
        if self._options.phase or set(given) != {"T", "p"}:
            return np.empty(0, np.intp)
        T, p = given["T"], given["p"]
        i = near_saturation(self._surface, T, p).nonzero()[0]
        i = i if liquid is None else i[np.isnan(liquid[i])]
        for rounding in roundings:
            i = i[meets_saturation(self._surface, T[i], p[i], rounding("T", i), rounding("p", i))] if i.size else i
        return i
