from __future__ import annotations

from typing import TYPE_CHECKING, Any

import click

from eosctl.cli import options
from eosctl.cli.state import WithProperties

if TYPE_CHECKING:
    from eosctl.tables.output import Output
    from eosctl.tables.reader import ReadOptions


@click.command(
    "batch",
    cls=WithProperties,
    epilog=options.examples(
        "batch R1243zf points.csv --props rho,h,s",
        "batch R134a log.xlsx --from T,p --units hvac --output log-with-h.csv",
        "batch Water --set p=1bar --props rho < temperatures.txt",
    ),
)
@options.fluid_argument()
@click.argument("file", type=options.data_file, default="-")
@click.option("--from", "pair", metavar="A,B", help="The two state columns to use, by quantity or by header.")
@click.option("--set", "constants", metavar="KEY=VALUE", multiple=True, help="An input that is the same in all rows.")
@options.stacked(options.props, options.units, options.reference, options.branch, options.extrapolate)
@options.stacked(options.uncertainty, options.as_printed, options.reading, options.output("csv"))
@click.option(
    "--jobs",
    "-j",
    type=click.IntRange(1, 256),
    default=1,
    metavar="N",
    help="Processes to use; the output is the same.",
)
def command(
    fluid: str,
    file: str,
    reference: str | None,
    as_printed: bool,
    reading: ReadOptions,
    out: Output,
    jobs: int,
    **settings: Any,
) -> int:
    """Add properties to each row of a data file.

    Every input column is copied, then come the results and a status: one row out for each row in. Without FILE, or with
    -, the rows come from standard input. Memory does not grow with their number.
    """
    from eosctl.cli.converter import convert_file
    from eosctl.cli.lookup import open_model

    return convert_file(open_model(fluid, as_printed, reference), file, reading, out, jobs, **settings)
