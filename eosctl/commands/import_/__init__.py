from typing import Any

import click

from eosctl.commands import options


@click.command(
    "import",
    epilog=options.examples(
        "import R1234YF.FLD --output r1234yf.toml",
        "import R1234YF.FLD --model richter2011",
        "import Water.json --model all",
    ),
)
@click.argument("file", type=click.Path(dir_okay=False), callback=options.wildcards)
@click.option("--model", metavar="NAME", help="A secondary equation, or all. Default: the file's recommended one.")
@click.option(
    "--output", "-o", type=click.Path(dir_okay=False), help="The fluid file to write. Default: standard output."
)
def command(**settings: Any) -> int:
    """Convert a CoolProp JSON or REFPROP .FLD file.

    A block that affects the results but is not supported is refused by name. Either kind of file also works directly
    as FLUID.
    """
    from eosctl.commands.import_.run import import_file

    return options.call(import_file, settings)
