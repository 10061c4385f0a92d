"""`state` and `sat`."""

from __future__ import annotations

from collections.abc import Sequence

from eosctl.engine.request import ALL_INPUTS, FlashOptions
from eosctl.engine.saturated import Saturation
from eosctl.errors import InputError
from eosctl.evaluate import results
from eosctl.evaluate.grid import Grid
from eosctl.evaluate.props import STATE_PROPS, ResultOptions, saturation_defaults, saturation_props, state_props
from eosctl.substances.catalog import LoadOptions
from eosctl.substances.opening import open_model
from eosctl.tables.write.output import Output


def show_states(
    fluid: str, inputs: Sequence[str], loading: LoadOptions, options: FlashOptions, wanted: ResultOptions, out: Output
) -> int:
    grid = Grid(open_model(fluid, loading, needs_fractions=False), inputs, (*ALL_INPUTS, "z"), wanted.units)
    if (props := wanted.props) is None:
        names = STATE_PROPS.replace("rho", "rho,v" if "v" in grid.given else "rho").split(",")
        names = [*grid.fraction_props, *names, *(name for name in grid.si if name not in names)]
        if out.format == "table" and any(values.size > 1 for values in grid.si.values()):
            names.sort(
                key=lambda name: name.partition("[")[0] not in grid.given
            )  # a wide table repeats its first columns
        props = ",".join(names)
    chosen = state_props(props, wanted.units, "q" in grid.given)
    results.note_temperature_inputs(grid.given)
    state = grid.solve(options)
    results.note_critical_point(grid.model, grid.si, state, wanted.units)
    results.note_surprises(grid.model, grid.si, state, [quantity.name for quantity, _ in chosen])
    return grid.show(state, chosen, wanted.uncertainty, out, {}, options)


def show_saturation(
    fluid: str, inputs: Sequence[str], loading: LoadOptions, options: FlashOptions, wanted: ResultOptions, out: Output
) -> int:
    grid = Grid(open_model(fluid, loading, needs_fractions=False), inputs, ("T", "p", "z"), wanted.units)
    if len(grid.si) != 1:
        raise InputError("sat needs either T or p, such as T=300 or p=1bar")
    usual = ",".join([*grid.fraction_props, saturation_defaults(grid.model, grid.si)])
    chosen = saturation_props(usual if wanted.props is None else wanted.props, wanted.units)
    result = Saturation(*(grid.solve(options, q=q) for q in (0.0, 1.0)))
    return grid.show(result, chosen, wanted.uncertainty, out, {"q": 0.0}, options)
