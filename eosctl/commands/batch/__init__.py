from typing import Any

import click

from eosctl.commands import options
from eosctl.commands.state import WithProperties


@click.command(
    "batch",
    cls=WithProperties,
    epilog=options.examples(
        "batch R1243zf points.csv --props rho,h,s",
        "batch R134a rig.csv --point all --props h,superheat --units hvac",
        "batch R134a log.xlsx --from 'T=TC07[C],p=PT02[barg]' --output log-with-h.csv",
        "batch --fluid-column refrigerant runs.csv",
        "batch auto analyses.csv --props rho,Z,w,T_dew",
        "batch Water --set p=1bar --props rho < temperatures.txt",
    ),
)
@options.fluid_argument(required=False)
@click.argument("file", **options.data_file, required=False)
@click.option(
    "--from", "pair", metavar="A,B", help="The state columns: quantities, headers, or 'T=HEADER[C],p=HEADER'."
)
@options.rows
@options.stacked(options.props, options.units, options.loading, options.branch, options.extrapolate)
@options.stacked(options.uncertainty, options.where, options.reading, options.output("csv"))
@click.option(
    "--jobs",
    "-j",
    type=click.IntRange(1, 256),
    default=1,
    metavar="N",
    help="Processes to use; the output is the same.",
)
def command(**settings: Any) -> int:
    """Add properties to each row of a data file.

    Every input column is copied, then come the results and a status: one row out for each row in. Without FILE, or with
    -, the rows come from standard input. Memory does not grow with their number.

    A FLUID without fractions, such as R32/R1234yf, takes them from columns such as z_R32 or 'R32 [mass%]'. With auto,
    those columns name the components too.
    """
    from eosctl.commands.batch.run import convert

    return options.call(convert, settings)
