from typing import Any

import click

from eosctl.commands import options


@click.command(
    "export",
    epilog=options.examples(
        "export R1243zf --to coolprop --output R1243zf.json",
        "export my-fit.toml --output MYFLUID.FLD",
        "export R134a --to toml",
        "export my-pair.toml --output pair.json",
    ),
)
@options.fluid_argument()
@click.option(
    "--to", "target", type=options.choice("coolprop", "fld", "toml"), help="Default: from the extension of --output."
)
@click.option("--output", "-o", type=click.Path(dir_okay=False), help="Default: standard output.")
@options.loading
def command(**settings: Any) -> int:
    """Write a model for CoolProp or REFPROP, or as a file to edit.

    Both programs need ancillary equations; a model that lacks sound ones gets them fitted to its saturation curve.
    Of a mixture, CoolProp's format holds the pairs, which teqp reads too.
    """
    from eosctl.commands.export.run import export_model

    return options.call(export_model, settings)
