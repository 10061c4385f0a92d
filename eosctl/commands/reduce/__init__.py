from typing import Any

import click

from eosctl.commands import options

_inputs = options.stacked(options.fluid_argument(), click.argument("file", **options.data_file))
_common = options.stacked(options.units, options.fill_down, options.reading, options.output())


def _budget(sources: str) -> options.Decorator:
    return options.stacked(
        click.option(
            "--u",
            "uncertainties",
            metavar="NAME=VALUE",
            multiple=True,
            help=f"An uncertainty with its unit, for {sources}.",
        ),
        click.option(
            "--contribution",
            "contributions",
            metavar="NAME=PERCENT",
            multiple=True,
            help="Set a line of the budget directly.",
        ),
    )


@click.group(
    "reduce",
    epilog=options.examples(
        "reduce acoustic R227ea sound-speed.csv",
        "reduce densimeter R1224ydZ periods.csv --water water.csv --vacuum vacuum.csv",
    ),
)
def command() -> None:
    """Turn raw measurements into properties.

    The results feed `deviations` and `fit`.
    """


@command.command(
    epilog=options.examples(
        "reduce acoustic R227ea sound-speed.csv",
        "reduce acoustic R227ea sound-speed.csv --degree 3 --degree 270K=2 --output virials.csv",
    )
)
@_inputs
@click.option(
    "--degree",
    "degrees",
    metavar="N|N,N,...|T=N",
    multiple=True,
    help="The degree of w^2 in p, from 1 to 5: of all isotherms, of each by rising T, or of the one at T. Repeatable."
    " Default: the lowest that the data allow.",
)
@click.option(
    "--spread",
    type=click.FloatRange(0),
    default=0.2,
    metavar="K",
    help="The largest gap in T within an isotherm. Default: 0.2.",
)
@options.stacked(options.where, _common)
def acoustic(**settings: Any) -> int:
    """cp0 and acoustic virial coefficients.

    FILE holds T, p and w of a gas along isotherms; FLUID gives only the molar mass and the gas constant. Each value
    comes with a standard error that includes the truncation of the series, and cp0 also as a polynomial in T.
    """
    from eosctl.commands.reduce.acoustic import reduce_sound_speeds

    return options.call(reduce_sound_speeds, settings)


@command.command(
    epilog=options.examples(
        "reduce densimeter R1224ydZ periods.csv --water water.csv --vacuum vacuum.csv \\\n      --u tau=0.02us"
        " --u T=0.03K --u p=0.03MPa --u water=0.003% --output density.csv"
    )
)
@_inputs
@click.option("--water", required=True, **options.data_file, help="T, p and tau with water in the tube.")
@click.option("--vacuum", required=True, **options.data_file, help="T and tau of the evacuated tube.")
@options.stacked(_budget("tau, T, p or water (in %)"), _common)
def densimeter(**settings: Any) -> int:
    """Density from the period of a vibrating tube.

    FILE holds T, p and the period tau. The tube is calibrated on water and vacuum. FLUID gives the molar mass, and the
    sensitivities to T and p in the budget.
    """
    from eosctl.commands.reduce.instruments import reduce_densimeter

    return options.call(reduce_densimeter, settings)


@command.command(
    "pulse-echo",
    epilog=options.examples(
        "reduce pulse-echo R1224ydZ times.csv --water water.csv --spacers 45mm 67.5mm \\\n      --radius 3.5mm"
        " --frequency 4MHz --u tau=0.4ns --u T=0.02K --output sound-speed.csv"
    ),
)
@_inputs
@click.option("--water", required=True, **options.data_file, help="T, p and tau with water in the cell.")
@click.option("--spacers", required=True, nargs=2, metavar="L1 L2", help="The nominal lengths, such as 45mm 67.5mm.")
@click.option("--radius", required=True, metavar="LENGTH", help="The radius of the transducer's active face.")
@click.option("--frequency", required=True, metavar="VALUE", help="The tone burst's frequency, such as 4MHz.")
@click.option(
    "--expansion",
    type=click.FloatRange(-1e-3, 1e-3),
    default=16e-6,
    metavar="X",
    help="The cell's linear expansion, in 1/K. Default: 16e-6 (stainless steel).",
)
@click.option(
    "--compressibility",
    type=click.FloatRange(0, 1e-2),
    default=6.2e-6,
    metavar="X",
    help="The cell's compressibility by volume, in 1/MPa. Default: 6.2e-6.",
)
@options.stacked(_budget("tau, T, p, water or repeatability (both in %)"), _common)
def pulse_echo(**settings: Any) -> int:
    """Sound speed from the time between two echoes.

    FILE holds T, p and the time of flight tau. The path is calibrated on water, and corrected for the cell's expansion
    and compression and for diffraction. FLUID gives the sensitivities to T and p in the budget.
    """
    from eosctl.commands.reduce.instruments import reduce_pulse_echo

    return options.call(reduce_pulse_echo, settings)
