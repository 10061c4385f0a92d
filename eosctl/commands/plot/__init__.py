from typing import Any

import click

from eosctl.commands import options

KINDS = ["ph", "ts", "isotherms", "density", "critical-isotherm", "map", "curves", "ancillary"]
KINDS += ["rho", "cv", "cv-res", "cp", "w", "pip", "gruneisen", "cp0", "virial", "acoustic"]
KINDS += ["viscosity", "conductivity", "surface-tension", "envelope", "pxy", "txy"]


@click.command(
    "plot",
    epilog=options.examples(
        "plot ph R134a --units hvac --points cycle.csv --connect",
        "plot pxy R32/R1234yf T=0C T=40C --units hvac",
        "plot pxy R32/R1234yf --data vle.csv",
        "plot cp R1243zf --model all --output cp.pdf",
        "plot w R1224ydZ --data sound-speed.csv --ylim 400:1000",
        "plot w R245fa p=0.1 p=1:5:1 --output w.svg",
    ),
)
@click.argument("kind", type=options.choice(*KINDS), metavar="KIND")
@options.fluid_argument()
@click.argument("levels", nargs=-1, metavar="[T=VALUE... | p=VALUE...]")
@click.option(
    "--output", "-o", type=click.Path(dir_okay=False), help="A .png, .svg or .pdf file. Default: FLUID-KIND.png."
)
@options.models
@click.option("--along", type=options.choice("isobars", "isotherms"), help="The kind of lines in a property's figure.")
@click.option("--against", type=options.choice("T", "p", "rho"), help="The horizontal axis of a property's figure.")
@click.option("--data", **options.data_file, multiple=True, help="Measurements to draw, read as by deviations.")
@click.option("--property", "properties", metavar="NAME", multiple=True, help="What --data measured, if in doubt.")
@click.option("--by", metavar="KEY", multiple=True, help="A marker for each file (the default), phase or column value.")
@click.option("--points", **options.data_file, multiple=True, help="States to mark, read as by batch.")
@click.option("--from", "pair", metavar="A,B", help="The two state columns of --points.")
@click.option("--connect", is_flag=True, help="Join the points in order, as for a cycle.")
@options.stacked(options.frame, options.units, options.loading, options.basis, options.fill_down)
@options.stacked(options.where, options.papers, options.reading)
def command(**settings: Any) -> int:
    """Draw a chart, or one of the papers' figures.

    \b
    KIND is one of:
      ph, ts             the log p-h and T-s charts
      isotherms          p against rho, up to extreme conditions
      density            T against rho, with isobars and the diameter
      critical-isotherm  with its first two derivatives
      map                the p-T plane, with the range and any --data
      rho, cv, cv-res, cp, w, pip, gruneisen, viscosity, conductivity
                         along isobars or isotherms
      cp0, virial, acoustic
                         the limits at zero density
      curves             the characteristic curves
      ancillary          the ancillaries' deviations
      surface-tension    against temperature
      envelope           a blend's bubble and dew curves
      pxy, txy           the same against a binary's composition

    T= or p= values choose the lines. Lines are faint beyond the model's range.
    """
    from eosctl.commands.plot.run import draw

    return options.call(draw, settings)
