from typing import Any

import click

from eosctl.commands import options


@click.command(
    "ancillary", epilog=options.examples("ancillary R245fa T=300", "ancillary R1243zf T=200:370:10 --compare")
)
@options.fluid_argument()
@click.argument("inputs", nargs=-1, metavar="T=VALUE...")
@click.option("--compare", is_flag=True, help="Add each one's deviation from the exact saturation curve, in percent.")
@options.stacked(options.units, options.extrapolate, options.as_printed, options.output())
def command(**settings: Any) -> int:
    """The paper's short equations for the saturation curve.

    They approximate the vapour pressure and the saturated densities; `sat` gives the equation's exact values.
    """
    from eosctl.commands.ancillary.run import show_ancillaries

    return options.call(show_ancillaries, settings)
