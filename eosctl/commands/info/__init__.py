from typing import Any

import click

from eosctl.commands import options


@click.command(
    "info",
    epilog=options.examples(
        "info R1243zf", "info R1243zf:astina2023 --coefficients --format latex", "info CO2 --units hvac --format json"
    ),
)
@options.fluid_argument()
@click.option("--coefficients", is_flag=True, help="Show the equation's coefficients, as tables for a paper.")
@options.stacked(options.units, options.loading, options.output())
def command(**settings: Any) -> int:
    """A model's source, constants, range and corrections."""
    from eosctl.commands.info.run import show_info

    return options.call(show_info, settings)
