"""What the commands that compute states share: the columns of their results, and why a point failed."""

from __future__ import annotations

from collections.abc import Callable, Collection, Sequence
from types import SimpleNamespace
from typing import Any

import numpy as np

from eosctl.arrays import Array, Codes
from eosctl.engine import interface, status
from eosctl.engine.fluid import Fluid
from eosctl.engine.request import BOUNDARY_INPUTS, FlashOptions
from eosctl.engine.saturated import Saturation
from eosctl.engine.state import PHASES, State
from eosctl.engine.transport_values import models_for
from eosctl.evaluate import transport
from eosctl.evaluate.props import Props, is_of_saturation
from eosctl.messages import note, say
from eosctl.substances.helmholtz.rounding import at_critical_point
from eosctl.substances.pure.model import Model
from eosctl.tables.derivatives import derivative_named
from eosctl.tables.quantities import QUANTITIES, Quantity, is_by_mass
from eosctl.tables.units import Unit
from eosctl.tables.write.columns import Column, Report
from eosctl.tables.write.output import Output

SHOWN_FAILURES = 5
_EMPTY = {
    "superheat": "for a liquid, and where the pressure has no dew point; subcooling and phase tell which",
    "subcooling": "for a vapour, and where the pressure has no bubble point; superheat and phase tell which",
    "T_dew": "where the pressure has no dew point, as above the critical pressure or the cricondenbar",
}


def note_temperature_inputs(inputs: Collection[str]) -> None:
    for name in ("p_sat", "p_bubble", "p_dew"):
        if name in inputs and "q" not in inputs:
            note(f"{name} fixes the temperature, at which it is the vapour pressure; for the pressure itself, give p")


def note_critical_point(model: Model, inputs: dict[str, Array], state: State, system: str) -> None:
    """There a rounded T and p give a density that is far from the critical one."""
    if not {"T", "p"} <= set(inputs) or not model.surface.has_dome:
        return
    rho_c = model.surface.critical.rho
    if (at_critical_point(model.surface, inputs["T"], inputs["p"]) & (np.abs(state.rho - rho_c) > 0)).any():
        densities = dict.fromkeys(formatter(model.fluid, each, digits=4)("rho", rho_c) for each in (system, "mass"))
        note(
            "at the critical point the last digits of T and p decide the density and the phase;"
            f" the critical density is {' or '.join(densities)}, and T with rho fixes that state"
        )


def note_surprises(model: Model, inputs: Collection[str], result: State | Saturation, names: Collection[str]) -> None:
    """What the properties `names` would not show: why one is empty, or that T and p gave two phases."""
    if not isinstance(result, State) or "phase" in names:
        return
    if not {"superheat", "subcooling"} <= set(names):  # together they show the phase
        solved = interface.codes(result) <= status.EXTRAPOLATED
        for name, where in _EMPTY.items():
            if name in names and (np.isnan(getattr(result, name)) & solved).any():
                note(f"{name} is empty {where}")
    shown = {"q", "q_molar"} & set(names)
    if (
        model.composition.is_mixture
        and set(inputs) == {"T", "p"}
        and not shown
        and np.any(result.q * (1 - result.q) > 0)
    ):
        note(
            "some T and p give liquid and vapour, and the results are of both together; phase or q in --props shows it"
        )


def words(names: Sequence[str], codes: Codes) -> list[str]:
    cells: list[str] = np.array(names, object)[codes].tolist()
    return cells


def quantity_column(quantity: Quantity, unit: Unit, values: Array, model: Model) -> Column:
    return Column(quantity.name, unit.from_si(values, model.equation), unit.label, quantity.description)


def si_column(name: str, values: Array, model: Model, system: str) -> Column:
    return quantity_column(QUANTITIES[name], QUANTITIES[name].unit(system), values, model)


def _melting_remark(model: Model) -> str:
    if not (melting := model.surface.limits.melting):
        return f"{model.label} has no melting line, so T_melt and p_melt are empty"
    return f"the melting line of {model.label} is an estimate; see `eosctl info`" if melting.estimated else ""


def _side(name: str) -> str:
    """`liq` or `vap`, for a property that one phase has by itself; else nothing."""
    if derivative := derivative_named(name):
        return derivative.side if derivative.constant else ""
    return name[-3:] if name.endswith(("_liq", "_vap")) and not name.startswith("c_sat") else ""


def _coexisting_column(model: Model, phases: Saturation, quantity: Quantity, unit: Unit) -> Column:
    """Each phase of a blend has its own molar mass, and what joins the two is not defined."""
    if not model.composition.is_mixture:
        return quantity_column(quantity, unit, _values(phases, quantity.name), model)
    if not (side := _side(quantity.name)):
        return quantity_column(quantity, unit, np.full(interface.codes(phases).size, np.nan), model)
    basis = SimpleNamespace(M=(phases.liquid if side == "liq" else phases.vapor).M, R=model.equation.R)
    return Column(quantity.name, unit.from_si(_values(phases, quantity.name), basis), unit.label, quantity.description)


def _blend_remark(model: Model, result: State | Saturation, quantity: Quantity) -> str:
    """Why a column that a pure fluid has is empty for a blend."""
    blend, name, is_state = model.identity.name, quantity.name, isinstance(result, State)
    if name in ("T_sat", "p_sat") or (name in ("T", "p") and not is_state):
        empty = np.isnan(getattr(result, name)) & (interface.codes(result) <= status.EXTRAPOLATED)
        return (
            f"{blend} has a glide, so {name} is empty; use T_bubble, T_dew, p_bubble and p_dew" if empty.any() else ""
        )
    if name in ("h0", "s0") and not is_state and np.isnan(getattr(result, name)).any():
        return f"{name} is empty where the glide of {blend} leaves T or p open; see `eosctl state` with q=0 or q=1"
    if name in ("dpdT", "dT/dp", "c_sat_liq", "c_sat_vap"):
        return f"{name} is defined for pure fluids only, and is empty for {blend}"
    if is_of_saturation(quantity) and is_state and not _side(name):
        return f"{name} is empty for a state of {blend}, whose phases differ in composition; see `eosctl sat`"
    return ""


def _fractions(model: Model, result: State | Saturation, quantity: Quantity, unit: Unit) -> Column:
    model.composition.fraction(quantity.name, False)
    values = interface.fractions(
        result if isinstance(result, State) else result.liquid, quantity.name, is_by_mass(unit)
    )
    return Column(quantity.name, values / unit.size, unit.label, quantity.description)


def _values(result: State | Saturation, name: str) -> Array:
    derivative = derivative_named(name)
    values: Array = (
        result.derivative(derivative.subject, derivative.by, derivative.constant)
        if derivative
        else getattr(result, name)
    )
    return values


def result_columns(model: Model, result: State | Saturation, props: Props) -> list[Column]:
    columns, phases = [], None
    for quantity, unit in props:
        if quantity.name in ("T_melt", "p_melt") and (remark := _melting_remark(model)):
            note(remark)
        if model.composition.is_mixture and (remark := _blend_remark(model, result, quantity)):
            note(remark)
        if problem := transport.lacking(model, [quantity.name]):
            note(f"{problem}, so {quantity.name} is empty for it")
            columns.append(quantity_column(quantity, unit, np.full(interface.codes(result).size, np.nan), model))
            continue
        transport.require(model, [quantity.name])
        if quantity.kind == "fraction":
            columns.append(_fractions(model, result, quantity, unit))
        elif quantity.name == "status":
            columns.append(Column("status", words(status.WORDS, interface.codes(result)), "", "status"))
        elif quantity.name == "phase" and isinstance(result, State):
            columns.append(Column("phase", words(PHASES, interface.phase_codes(result)), "", "phase"))
        elif is_of_saturation(quantity) and isinstance(result, State):
            phases = phases or interface.coexisting(result)
            columns.append(_coexisting_column(model, phases, quantity, unit))
        else:
            columns.append(quantity_column(quantity, unit, _values(result, quantity.name), model))
    return columns


def uncertainty_column(name: str, percent: Array) -> Column:
    return Column(f"U({name})", percent, "%", f"stated uncertainty of {name}", exact=True)


def uncertainty_columns(
    model: Model, result: State | Saturation, props: Props, inputs: Collection[str]
) -> list[Column]:
    from eosctl.substances.helmholtz.uncertainty import may_be_stated, stated_uncertainty

    names = dict.fromkeys(quantity.name for quantity, _ in props if quantity.name not in inputs)
    return [
        uncertainty_column(name, stated_uncertainty(model, result, name))
        for name in names
        if may_be_stated(model, name)
    ]


def _depends_on_zero(name: str) -> bool:
    if derivative := derivative_named(name):
        return bool({"g", "a"} & set(derivative.variables))
    return name.split("_")[0] in ("h", "s", "u", "g", "a", "h0", "s0") and name != "h_fg"


def source_report(model: Model, columns: Sequence[Column], **settings: Any) -> Report:
    footnotes = [model.source.citation]
    if any(_depends_on_zero(column.name) for column in columns):
        footnotes.insert(0, f"Zero of h and s: {model.fluid.reference}")
    return Report(model.identity.name, model.name, model.label, footnotes, **settings)


def write_with_footnotes(out: Output, columns: Sequence[Column], report: Report) -> None:
    """A format that has no place for them leaves them to standard error."""
    out.write(columns, report)
    for line in report.footnotes if out.format != "table" else ():
        say(line)


def formatter(
    fluid: Fluid, system: str, units: dict[str, Unit] | None = None, digits: int = 7
) -> Callable[[str, float], str]:
    """A function that writes an SI value with its unit: the one in `units`, or else the system's."""

    def show(name: str, value: float) -> str:
        unit = (units or {}).get(name) or QUANTITIES[name].unit(system)
        return f"{unit.from_si(value, fluid):.{digits}g} {unit.label}".strip()

    return show


def explanation(
    model: Model,
    inputs: dict[str, float],
    units: dict[str, Unit],
    system: str,
    options: FlashOptions,
    names: Collection[str] = (),
) -> str:
    """`names` are the properties that were asked for."""
    from eosctl.engine.flash.refusal import explain

    # A limit on T or p is shown in the unit that T_sat or p_sat came in.
    units = {BOUNDARY_INPUTS[name][0]: unit for name, unit in units.items() if name in BOUNDARY_INPUTS} | units
    show = formatter(model.fluid, system, units)
    for q in ([{}, {"q": [1.0]}] if inputs.get("q") == 0 else [{}]) if models_for(names) else ():  # `sat` has both
        state = interface.solve(model.fluid, {name: [value] for name, value in inputs.items()} | q, options)
        if cause := transport.why_not(model, state, names, show):
            return cause
    return explain(model.surface, inputs, options, show, "--{} {}")
