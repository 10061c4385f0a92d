from typing import Any

import click

from eosctl.commands import options


@click.command(
    "sat",
    epilog=options.examples(
        "sat R245fa T=250:400:25",
        "sat R134a p=1atm --units hvac",
        "sat R407C p=2:20:2bar --units hvac",
        "sat R32/R1234yf p=10bar z_R32=0:100:25mass%",
        "sat CO2 T=-20:20:10C --props T,p,cp,dpdT,c_sat_liq",
    ),
)
@options.fluid_argument()
@click.argument("inputs", nargs=-1, metavar="T=VALUE... | p=VALUE...")
@options.stacked(options.props, options.units, options.loading, options.extrapolate)
@options.stacked(options.uncertainty, options.output())
def command(**settings: Any) -> int:
    """Saturated liquid and vapour at a temperature or a pressure.

    The values come from the equation of state itself. In --props, NAME_liq and NAME_vap are one phase's
    property and NAME is both; there are also h_fg, dpdT, c_sat_liq and c_sat_vap, and slopes along the curve such as
    dh_liq/dp. For a blend the phases are the liquid at its bubble point and the vapour at its dew point.
    """
    from eosctl.commands.state.run import show_states

    return options.call(show_states, settings | {"kind": "saturation"})
