from typing import Any

import click

from eosctl.commands import options


def _gate(flag: str, statistic: str) -> options.Decorator:
    return click.option(
        flag, type=click.FloatRange(0), metavar="X", help=f"Exit 1 if any row's {statistic} is above X."
    )


class _Axis(click.Choice[str]):
    """Also `z_NAME`, which only the fluid can tell from a mistake."""

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> str:
        if value[:2].lower() in ("z_", "x_"):
            return f"z_{value[2:]}"
        spelled = {"t": "T", "x": "z", "composition": "z", "density": "rho"}.get(value.lower(), value.lower())
        return super().convert(spelled, param, ctx)


@click.command(
    "deviations",
    epilog=options.examples(
        "deviations 'R1224yd(Z):lago2023' density.csv sound-speed.csv",
        "deviations R1243zf literature.csv --model all --by source --by phase --paper --format latex",
        "deviations R32/R1234yf bubble.csv density.csv --by source",
        "deviations auto *.xml --where 'year>=2000' --points --output points.csv",
        "deviations R1243zf vapor-pressure.csv --absolute --points",
        "deviations my-fit.toml density.csv --max-aad 0.1 --plot deviations.png",
        "deviations R1243zf density.csv --plot density.pdf --panels 6 --line all --ylim -0.5:0.5",
        "deviations R1224ydZ density.csv --plot density.pdf --isotherms --against rho --bars",
    ),
)
@options.fluid_argument()
@click.argument("files", nargs=-1, required=True, **options.data_file, metavar="FILE...")
@options.models
@click.option(
    "--property",
    "properties",
    metavar="NAME",
    multiple=True,
    help="What was measured: p_sat, rho_liq, rho_vap, rho, p, w, cv, cp, cp0, B, beta_a, ... Default:"
    " from the headers.",
)
@click.option("--by", metavar="KEY", multiple=True, help="Group by file (the default), phase or a column. Repeatable.")
@click.option(
    "--points", is_flag=True, help="Show each point in place of the statistics. Its file can be edited and read back."
)
@click.option(
    "--paper", is_flag=True, help="Lay the statistics out as a journal's table, with the models side by side."
)
@click.option(
    "--within", metavar="LIMIT", multiple=True, help="Add the share of points within this, such as 2kPa or 0.1%."
)
@click.option(
    "--not-in-overall", "apart", metavar="SET", multiple=True, help="Show this set, but leave it out of overall."
)
@click.option("--show", metavar="LIST", help="Show only these columns: 'dataset,N,T_min,T_max,AAD'.")
@click.option("--absolute", is_flag=True, help="Differences in place of percentages; adds T_sat for vapour pressures.")
@click.option("--in-range", is_flag=True, help="Leave out the points that are beyond the model's range.")
@click.option("--critical-as-pressure", is_flag=True, help="Compare densities near the critical point in pressure.")
@options.stacked(_gate("--max-aad", "AAD"), _gate("--max-bias", "|BIAS|"), _gate("--max-dev", "MAX"))
@click.option("--plot", type=click.Path(dir_okay=False), help="Draw the deviations to a PNG, SVG or PDF file.")
@click.option(
    "--against",
    type=_Axis(["T", "p", "rho", "z"]),
    metavar="[T|p|rho|z|z_NAME]",
    help="The plot's horizontal axis; z is the composition. Default: T, or p with --panels or --isotherms.",
)
@click.option("--isotherms", is_flag=True, help="Give each temperature its own marker on the plot.")
@click.option("--bars", is_flag=True, help="Draw the points' stated uncertainties on the plot, with k = 2.")
@click.option("--panels", type=click.IntRange(1, 24), metavar="N", help="Split the plot by T into up to N panels.")
@click.option(
    "--line",
    "lines",
    metavar="NAME",
    multiple=True,
    callback=options.wildcards,
    help="Draw another model, a fluid file or all models as lines on the plot.",
)
@options.frame
@click.option("--diagnose", is_flag=True, help="Search for a misprint that explains the deviations.")
@options.stacked(
    options.units, options.loading, options.basis, options.fill_down, options.where, options.papers, options.reading
)
@options.output()
def command(**settings: Any) -> int:
    """Compare measurements with a model.

    FILE is a table or a ThermoML file. A table's headers tell what was measured; T and p alone are vapour pressures.
    A FLUID such as R32/R125 takes each row's composition, and auto takes the fluids that the files name.

    A deviation is 100 (measured - calculated) / measured. The exit code is 1 if a point cannot be evaluated.
    """
    from eosctl.commands.deviations.run import compare_files

    return options.call(compare_files, settings)
