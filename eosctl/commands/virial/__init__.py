from typing import Any

import click

from eosctl.commands import options


@click.command(
    "virial",
    epilog=options.examples(
        "virial R1243zf T=313:363:10", "virial R227ea:benedetto2000 T=300 --props 'B[dm3/mol],beta_a'"
    ),
)
@options.fluid_argument()
@click.argument("inputs", nargs=-1, metavar="T=VALUE...")
@options.stacked(options.props, options.units, options.extrapolate, options.as_printed, options.pairs, options.output())
def command(**settings: Any) -> int:
    """Virial and acoustic virial coefficients.

    They are exact limits at zero density, for Z = 1 + B rho + C rho^2 + D rho^3 and for
    w^2 = w0^2 (1 + (beta_a p + gamma_a p^2) / RT). --props also takes cp0.
    """
    from eosctl.commands.virial.run import show_virials

    return options.call(show_virials, settings)
