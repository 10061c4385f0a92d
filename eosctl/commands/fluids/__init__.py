from typing import Any

import click

from eosctl.commands import options


@click.command("fluids", epilog=options.examples("fluids", "fluids R123", "fluids lemmon --format csv"))
@click.argument("text", default="")
@options.stacked(options.units, options.output())
def command(**settings: Any) -> int:
    """List the fluids and their models.

    TEXT keeps those with it in a name, an alias, a formula or a model's name. A fluid's first model is its default.
    """
    from eosctl.commands.fluids.run import list_fluids

    return options.call(list_fluids, settings)
