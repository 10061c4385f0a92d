from typing import Any

import click

from eosctl.commands import options


@click.command(
    "audit",
    epilog=options.examples(
        "audit R1243zf", "audit R1243zf:astina2023 --as-printed", "audit my-fit.toml --format json"
    ),
)
@options.fluid_argument()
@click.option("--strict", is_flag=True, help="Exit 1 on a warning too.")
@options.stacked(options.units, options.as_printed, options.output())
def command(**settings: Any) -> int:
    """Test an equation's physical behaviour.

    It checks the critical point, stability, the shapes of the virial coefficients, of the saturation properties and of
    the characteristic curves, the ancillaries and the fixed points. A fault inside the range is a failure, and exits 1;
    behaviour unlike that of most reference equations is a warning.
    """
    from eosctl.commands.audit.run import audit_model

    return options.call(audit_model, settings)
