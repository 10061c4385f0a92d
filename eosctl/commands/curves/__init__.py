from typing import Any

import click

from eosctl.commands import options

_NAMES = ("ideal", "boyle", "jt-inversion", "joule-inversion", "liquid-spinodal", "vapor-spinodal", "diameter")


@click.command(
    "curves", epilog=options.examples("curves R245fa", "curves Nitrogen --curve jt-inversion --points 200 --format csv")
)
@options.fluid_argument()
@click.option("--curve", "names", type=options.choice(*_NAMES), multiple=True, help="Only this curve. Repeatable.")
@click.option(
    "--points", type=click.IntRange(2, 2000), default=20, metavar="N", help="Points on each curve. Default: 20."
)
@options.stacked(options.units, options.as_printed, options.output())
def command(**settings: Any) -> int:
    """The characteristic curves, spinodals and diameter.

    The ideal curve has Z = 1, the Boyle curve (dZ/dv)_T = 0, the Joule-Thomson inversion curve (dZ/dT)_p = 0 and the
    Joule inversion curve (dZ/dT)_v = 0. They run far outside the range of most equations.
    """
    from eosctl.commands.curves.run import show_curves

    return options.call(show_curves, settings)
