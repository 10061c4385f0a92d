from typing import Any

import click

from eosctl.commands import options


class WithProperties(click.Command):
    """Help that ends with the table of quantities."""

    def format_epilog(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        from eosctl.tables.quantities import IDEAL_GAS, MOLAR_MASS, QUANTITIES, STATE

        with formatter.section("Properties"):
            quantities = *STATE.values(), MOLAR_MASS, *(QUANTITIES[name] for name in IDEAL_GAS)
            formatter.write_dl(
                [
                    *((quantity.name, quantity.description) for quantity in quantities),
                    ("dh/dp|T", "a partial derivative, of any of T, p, rho, v, h, s, u, g and a"),
                    ("z_NAME", "a component's fraction in the whole"),
                    ("x_NAME, y_NAME", "a component's fraction in a blend's liquid and vapour"),
                ]
            )
        super().format_epilog(ctx, formatter)


@click.command(
    "state",
    cls=WithProperties,
    epilog=options.examples(
        "state R1243zf T=280 rho=11",
        "state R245fa T=25C p=10bar --units mass",
        "state R134a p=1MPa h=420kJ/kg --props T,s,q",
        "state R134a T_sat=0C superheat=5K --units hvac",
        "state CO2 T=310 p=8 --props 'drho/dp|h,drho/dh|p'",
        "state R454B p=10bar superheat=5K --units hvac",
        "state R32/R1234yf=68.9/31.1mass T=25C p=5bar",
        "state R32/R1234yf T=10C q=0 z_R32=0:1:0.1 --props z_R32,p,y_R32",
        "state R1243zf T=250:350:10 p=1 p=5 --format csv",
    ),
)
@options.fluid_argument()
@click.argument("inputs", nargs=-1, metavar="KEY=VALUE...")
@options.stacked(options.props, options.units, options.loading, options.branch, options.extrapolate)
@options.stacked(options.uncertainty, options.output())
def command(**settings: Any) -> int:
    """Properties at a state, or on a grid of states.

    Give two of T, p, rho, v, h, s, u and q. A value may carry its unit (p=10bar). start:stop:step is a range with both
    ends, and a repeated key is a list. T_sat may stand for the pressure, and superheat or subcooling for T.
    A mixture without fractions takes them as z_NAME, by mole unless a unit such as mass% says otherwise.
    """
    from eosctl.commands.state.run import show_states

    return options.call(show_states, settings)
