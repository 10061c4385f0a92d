from typing import Any

import click

from eosctl.commands import options


@click.command(
    "verify",
    epilog=options.examples(
        "verify", "verify R1243zf", "verify --junit report.xml", "verify my-fluid.toml --table table7.csv --diagnose"
    ),
)
@options.fluid_argument(nargs=-1)
@click.option(
    "--table",
    "tables",
    **options.data_file,
    multiple=True,
    help="Check this table in place of the model's own. Repeatable.",
)
@click.option("--from", "pair", metavar="A,B", help="The table's input columns. Default: T and the one beside it.")
@click.option(
    "--tolerance",
    type=click.FloatRange(0, 1),
    default=0.0,
    metavar="REL",
    help="A relative tolerance for --table, on top of half a digit.",
)
@click.option("--junit", type=click.Path(dir_okay=False), help="Also write a JUnit XML report.")
@click.option("--diagnose", is_flag=True, help="Search for a misprint, in the equation or its ancillaries.")
@click.option(
    "--strict",
    is_flag=True,
    help="Exit 1 also on a value that is approximate or not met, or on a column of numbers that is not checked.",
)
@options.stacked(options.units, options.loading, options.reading, options.output())
def command(**settings: Any) -> int:
    """Compare a model with check values, digit by digit.

    A value passes within half a unit in its last printed digit. One that needs a wider tolerance is approximate, and a
    known miss is not met. One FLUID shows each value; several, or none for every shipped model, show a summary. Nothing
    to verify is not a pass.
    """
    from eosctl.commands.verify.run import verify_models

    return options.call(verify_models, settings)
