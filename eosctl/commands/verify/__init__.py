from typing import Any

import click

from eosctl.commands import options


@click.command(
    "verify",
    epilog=options.examples(
        "verify",
        "verify R1243zf",
        "verify --junit report.xml",
        "verify my-fluid.toml --table table7.csv --diagnose",
        "verify R134a --table output-of-batch.csv --strict",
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
@options.stacked(options.rows, options.branch)
@click.option("--props", metavar="LIST", help="Check only these columns of the table.")
@click.option(
    "--property",
    "edge",
    type=options.choice("p_bubble", "p_dew", "T_bubble", "T_dew"),
    help="What a blend's table of T and p holds.",
)
@click.option("--truncated", is_flag=True, help="The table's digits are cut off, and not rounded.")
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
@options.stacked(options.units, options.loading, options.where, options.reading, options.output())
def command(**settings: Any) -> int:
    """Compare a model with check values, digit by digit.

    A value passes within half a unit in its last printed digit. One that needs a wider tolerance is approximate, and a
    known miss is not met. One FLUID shows each value; several, or none for every shipped model, show a summary. Nothing
    to verify is not a pass.

    A --table is held to the stable state, as `state` gives it, and so is its phase column. A value that is right only
    for a metastable or unsplit state is approximate. The output of `batch` serves too, with the options that it had.
    """
    from eosctl.commands.verify.run import verify_models

    return options.call(verify_models, settings)
