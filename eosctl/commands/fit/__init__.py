import os
import re
from typing import Any

import click

from eosctl.commands import options


def _model_name(ctx: click.Context, param: click.Parameter, name: str) -> str:
    if not re.fullmatch(r"[A-Za-z0-9][\w.+-]*", name):
        raise click.BadParameter("use letters, digits and hyphens")
    return name


def _fluid_file(ctx: click.Context, param: click.Parameter, path: str) -> str:
    """Checked before the fit, which may be long."""
    if not path.lower().endswith(".toml"):
        raise click.BadParameter("a fluid file's name ends in .toml")
    if not os.path.isdir(os.path.dirname(path) or "."):
        raise click.BadParameter(f"the folder {os.path.dirname(path)} does not exist")
    return path


_common = options.stacked(
    click.option(
        "--output",
        "-o",
        required=True,
        type=click.Path(dir_okay=False),
        callback=_fluid_file,
        help="The fluid file to write.",
    ),
    click.option("--name", default="fit", callback=_model_name, help="The new model's name. Default: fit."),
    click.option(
        "--seed",
        type=click.IntRange(0, 2**32),
        default=0,
        metavar="N",
        help="The same seed gives the same result. Default: 0.",
    ),
    click.option(
        "--property", "properties", metavar="NAME", multiple=True, help="What was measured, as for deviations."
    ),
    click.option(
        "--weight",
        "weights",
        metavar="NAME=W",
        multiple=True,
        help="Weigh a property, a file or a set. A weight of 1 stands for an uncertainty of 0.1 %.",
    ),
    click.option(
        "--sigma",
        "sigmas",
        metavar="NAME=VALUE",
        multiple=True,
        help="Set the standard uncertainty of a property, a file or a set, such as cv=3% or 'Li 2020:p_sat=2kPa'.",
    ),
    click.option(
        "--holdout",
        type=click.FloatRange(0, 0.9),
        default=0.0,
        metavar="SHARE",
        help="Keep this share of the points out, to test on.",
    ),
    click.option("--by", metavar="COLUMN", help="Split each file into data sets by this column, such as source."),
    options.units,
    options.fill_down,
    options.where,
    options.papers,
    options.reading,
    click.option(
        "--format",
        "-f",
        "shown",
        type=options.FORMATS,
        default="table",
        help="The format of the statistics. Default: table.",
    ),
)
_files = click.argument("files", nargs=-1, required=True, **options.data_file, metavar="FILE...")
_steps = options.stacked(
    click.option("--least-squares", is_flag=True, help="Give outliers and offset data sets their full weight."),
    click.option(
        "--max-steps",
        type=click.IntRange(1),
        default=500,
        metavar="N",
        help="The most steps of the nonlinear fit. Default: 500.",
    ),
)


@click.group(
    "fit",
    epilog=options.examples(
        "fit coefficients R227ea:benedetto2000 sound-speed.csv --output refit.toml",
        "fit ancillary refit.toml --output final.toml",
    ),
)
def command() -> None:
    """Fit an equation to measurements.

    Each fit writes an ordinary fluid file, with a record of its data and settings.
    """


@command.command(
    epilog=options.examples(
        "fit coefficients R227ea:benedetto2000 sound-speed.csv --output refit.toml",
        "fit coefficients R245fa *.csv --free exponents,cp0 --weight w=10 --holdout 0.2 -o new.toml",
    )
)
@options.fluid_argument()
@_files
@click.option(
    "--free",
    metavar="LIST",
    multiple=True,
    help="Also adjust exponents, gaussian, cp0, or keys such as 'residual.power.*.t'.",
)
@click.option("--fix", metavar="LIST", multiple=True, help="Keep these groups or keys as they are.")
@click.option(
    "--critical",
    type=options.choice("T,rho", "T,p", "T,p,rho", "T", "none"),
    help="What to hold of the critical point.",
)
@click.option("--no-penalties", is_flag=True, help="Allow unphysical behaviour away from the data.")
@options.stacked(_steps, options.as_printed, _common)
def coefficients(**settings: Any) -> int:
    """Adjust the numbers of an existing model.

    Weighted nonlinear least squares on any mix of the data that `deviations` reads. Outliers and offset data sets are
    discounted and named. The critical conditions hold exactly, and what the data do not determine stays near its start.
    """
    from eosctl.commands.fit.equation import adjust_coefficients

    return options.call(adjust_coefficients, settings)


@command.command(epilog=options.examples("fit structure constants.toml *.csv --terms 18 --seed 1 --output new.toml"))
@options.fluid_argument()
@_files
@click.option(
    "--terms",
    type=click.IntRange(6, 40),
    metavar="N",
    help="Terms in the equation. Default: 18, or fewer for thin data.",
)
@click.option(
    "--generations",
    type=click.IntRange(1),
    default=300,
    metavar="N",
    help="Generations of the genetic search. Default: 300.",
)
@click.option(
    "--critical",
    type=options.choice("T,rho", "T,p", "T,p,rho", "T"),
    help="What to hold of the critical point. Default: all that FLUID states.",
)
@options.stacked(_steps, _common)
def structure(**settings: Any) -> int:
    """Find the terms of a new equation.

    A genetic search picks terms from a bank, with a linear regression inside; a nonlinear fit polishes the best. FLUID
    needs only M, the critical point and a range. The data must include vapour pressures and liquid densities, and cp0
    if FLUID has no ideal gas.
    """
    from eosctl.commands.fit.equation import find_structure

    return options.call(find_structure, settings)


@command.command(
    epilog=options.examples(
        "fit pair R32/R1234yf bubble.csv density.csv --output mine.toml",
        "fit pair R32/R1234yf paper.xml --fresh --free beta_T,gamma_T -o mine.toml",
        "sat R454B p=10bar --pairs mine.toml",
    )
)
@options.fluid_argument()
@_files
@click.option(
    "--free",
    metavar="LIST",
    multiple=True,
    help="Any of beta_T, gamma_T, beta_v, gamma_v and F. Default: those of the first four that the data determine.",
)
@click.option("--fresh", is_flag=True, help="Start from an estimate, with no departure function.")
@options.stacked(_steps, options.as_printed, options.basis, _common)
def pair(**settings: Any) -> int:
    """Fit the parameters of two fluids to data on their mixtures.

    FLUID is the two, such as R32/R1234yf, and the data give each point's composition. The fit starts from the shipped
    pair, or else from an estimate. Its file serves as FLUID, and through --pairs in any blend that has both fluids.
    """
    from eosctl.commands.fit.pair import adjust_pair

    return options.call(adjust_pair, settings)


@command.command(
    epilog=options.examples(
        "fit ancillary new.toml --output final.toml", "fit ancillary R1243zf vapor-pressure.csv --terms 4 -o anc.toml"
    )
)
@options.fluid_argument()
@click.argument("files", nargs=-1, **options.data_file, metavar="[FILE...]")
@click.option("--terms", metavar="N[,N,N]", default="5,5,6", help="Terms for p, rho_liq and rho_vap. Default: 5,5,6.")
@_common
def ancillary(**settings: Any) -> int:
    """Fit the three ancillary equations.

    Without files they are fitted to the model's saturation curve; with files, to the vapour pressures and saturated
    densities in them. The equation of state itself is unchanged.
    """
    from eosctl.commands.fit.ancillaries import fit_ancillaries

    return options.call(fit_ancillaries, settings)
