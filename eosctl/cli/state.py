from __future__ import annotations

from typing import TYPE_CHECKING

import click

from eosctl.cli import options

if TYPE_CHECKING:
    from eosctl.tables.output import Output

DEFAULT_PROPS = "T,p,rho,h,s,u,cv,cp,w,Z,q,phase"


class WithProperties(click.Command):
    """Help that ends with the table of quantities."""

    def format_epilog(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        from eosctl.tables.quantities import STATE

        with formatter.section("Properties"):
            formatter.write_dl([(name, quantity.description) for name, quantity in STATE.items()])
        super().format_epilog(ctx, formatter)


@click.command(
    "state",
    cls=WithProperties,
    epilog=options.examples(
        "state R1243zf T=280 rho=11",
        "state R245fa T=25C p=10bar --units mass",
        "state R134a p=1MPa h=420kJ/kg --props T,s,q",
        "state R1243zf T=250:350:10 p=1 p=5 --format csv",
    ),
)
@options.fluid_argument()
@click.argument("inputs", nargs=-1, metavar="KEY=VALUE...")
@options.stacked(options.props, options.units, options.reference, options.branch, options.extrapolate)
@options.stacked(options.uncertainty, options.as_printed, options.output())
def command(
    fluid: str,
    inputs: tuple[str, ...],
    props: str | None,
    units: str,
    reference: str | None,
    phase: str | None,
    solution: int | None,
    extrapolate: bool,
    uncertainty: bool,
    as_printed: bool,
    out: Output,
) -> int:
    """Properties at a state, or on a grid of states.

    Give two of T, p, rho, v, h, s, u and q. A value may carry its unit (p=10bar). start:stop:step is a range with both
    ends, and a repeated key is a list.
    """
    from eosctl.cli.lookup import Grid, open_model
    from eosctl.engine.fluid import INPUTS
    from eosctl.engine.request import Options
    from eosctl.tables.arguments import parse_props
    from eosctl.tables.quantities import STATE

    model = open_model(fluid, as_printed, reference)
    grid, settings = Grid(model, inputs, INPUTS, units), Options(extrapolate, phase, solution)
    if props is None:
        names = DEFAULT_PROPS.replace("rho", "rho,v" if "v" in grid.given else "rho").split(",")
        # A wide table repeats its first columns, so there the inputs lead.
        lead = out.format == "table" and any(values.size > 1 for values in grid.si.values())
        props = ",".join(sorted(names, key=lambda name: lead and name not in grid.given))
    chosen = parse_props(props, STATE, units)
    return grid.show(model.fluid._solve(grid.si, settings), chosen, uncertainty, out, {}, settings)
