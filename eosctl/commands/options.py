"""Arguments and options that several commands share. Nothing here imports numpy, so help and completion are quick."""

from __future__ import annotations

import os
from collections.abc import Callable
from functools import wraps
from typing import TYPE_CHECKING, Any, get_type_hints

import click

if TYPE_CHECKING:
    from click.shell_completion import CompletionItem

Command = Callable[..., Any]
Decorator = Callable[[Command], Command]


def call(job: Callable[..., int | None], settings: dict[str, Any]) -> int:
    """Run a job on a command's settings, and give its exit code.

    A parameter takes the setting of its name. Any other is a record, such as `LoadOptions`, whose fields do the same.
    """
    unused = set(settings)

    def arguments(target: Any) -> dict[str, Any]:
        kinds = get_type_hints(target)
        kinds.pop("return", None)
        unused.difference_update(kinds)
        records = {name: kind for name, kind in kinds.items() if name not in settings and hasattr(kind, "_fields")}
        given = {name: settings[name] for name in kinds if name in settings}
        return given | {name: record(**arguments(record)) for name, record in records.items()}

    chosen = arguments(job)
    assert not unused, f"{job.__name__} would ignore {unused}"
    return job(**chosen) or 0


def examples(*commands: str) -> str:
    return "\b\nExamples:\n" + "\n".join(f"  eosctl {command}" for command in commands)


def stacked(*decorators: Decorator) -> Decorator:
    def apply(function: Command) -> Command:
        for decorator in reversed(decorators):
            function = decorator(function)
        return function

    return apply


def choice(*names: str) -> click.Choice[str]:
    class Spelled(click.Choice[str]):
        """Any letter case is accepted, and help shows the proper one."""

        def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> str:
            typed = str(value).lower().replace("vapour", "vapor")
            return super().convert(next((name for name in names if name.lower() == typed), value), param, ctx)

    return Spelled(names)


def _complete_fluid(ctx: click.Context, param: click.Parameter, typed: str) -> list[CompletionItem]:
    from click.shell_completion import CompletionItem

    from eosctl.substances.shipped import BLENDS, rows_of, shipped_names

    if "/" in typed or typed.startswith((".", "~")):
        return [CompletionItem(typed, type="file")]
    names = []
    for _, models, name, *aliases in shipped_names():
        if ":" in typed:
            names += [f"{name}:{model}" for model in models.split(",")]
        else:
            names += [name, *aliases] if typed else [name]
    names += [row[0] for row in rows_of(BLENDS, "named.tsv")]
    return [CompletionItem(name) for name in names if name.lower().startswith(typed.lower()) and " " not in name]


def _matches(pattern: str) -> list[str]:
    """The files that a pattern with * or ? means; else itself. A bracket is an ordinary character, as on Windows."""
    if ("*" not in pattern and "?" not in pattern) or os.path.exists(pattern):
        return [pattern]
    import glob

    return sorted(filter(os.path.isfile, glob.glob(pattern.replace("[", "[[]")))) or [pattern]


def wildcards(ctx: click.Context, param: click.Parameter, value: Any) -> Any:
    """For a parameter that names files, since the shells of Windows leave wildcards to the program."""
    if isinstance(value, tuple):
        return tuple(path for pattern in value for path in _matches(pattern))
    if value and len(paths := _matches(value)) > 1:
        raise click.BadParameter(f"{value} matches {len(paths)} files, and one is wanted")
    return paths[0] if value else value


def fluid_argument(**settings: Any) -> Decorator:
    return click.argument("fluid", shell_complete=_complete_fluid, callback=wildcards, **settings)


FORMATS = choice("table", "csv", "tsv", "json", "markdown", "latex", "plain", "excel")
as_printed = click.option("--as-printed", is_flag=True, help="Undo the corrections of the paper's misprints.")
pairs = stacked(
    click.option("--estimate-pairs", is_flag=True, help="In a mixture, estimate the pairs that have no parameters."),
    click.option(
        "--pairs", metavar="FILE", multiple=True, callback=wildcards, help="In a mixture, use this file's pairs."
    ),
)
units = click.option(
    "--units",
    type=choice("molar", "mass", "si", "hvac", "ip"),
    default="molar",
    envvar="EOSCTL_UNITS",
    help="The units of results, and of inputs without one: molar (K, MPa, mol; the default, or set EOSCTL_UNITS),"
    " mass (K, MPa, kg), si (K, Pa, kg), hvac (°C, bar, kg) or ip (°F, psia, lb).",
)
reference = click.option(
    "--reference",
    type=choice("IIR", "ASHRAE", "NBP", "ideal", "components"),
    help="Move the zero of h and s, for inputs and outputs.",
)
loading = stacked(reference, as_printed, pairs)
extrapolate = click.option("--extrapolate", is_flag=True, help="Compute states outside the model's range.")
props = click.option("--props", metavar="LIST", help="The properties to show, with units if wanted: 'T,rho[kg/m3],w'.")
uncertainty = click.option("--uncertainty", is_flag=True, help="Add the uncertainties that the paper states, in %.")
branch = stacked(
    click.option(
        "--phase", type=choice("liquid", "vapor", "two-phase"), help="Force this phase, even if it is metastable."
    ),
    click.option(
        "--solution", type=click.IntRange(1, 9), metavar="N", help="If the inputs fit several states, take the Nth."
    ),
)


def output(default: str = "table") -> Decorator:
    """The command gets these as one setting, `out`."""

    def bundle(function: Command) -> Command:
        @wraps(function)
        def command(format: str | None, output: str | None, digits: int | None, empty: str, **settings: Any) -> Any:
            from eosctl.tables.write.output import Output

            return function(**settings, out=Output.choose(format, output, digits, empty, default))

        return command

    return stacked(
        click.option("--format", "-f", type=FORMATS, help=f"Default: {default}, or from the extension of --output."),
        click.option(
            "--output",
            "-o",
            type=click.Path(dir_okay=False, allow_dash=True),
            help="Write here; the file is replaced only once complete.",
        ),
        click.option("--digits", type=click.IntRange(1, 17), metavar="N", help="Significant digits of the results."),
        click.option(
            "--empty",
            default="",
            metavar="TEXT",
            help="Write this for an empty cell, such as NA: a shell's `read` passes over empty fields.",
        ),
        bundle,
    )


reading = stacked(
    click.option(
        "--delimiter",
        metavar="CHAR",
        help="What separates the input's cells: a character, tab or space. Default: detected.",
    ),
    click.option("--decimal", type=click.Choice([".", ","]), help="The input's decimal mark. Default: detected."),
    click.option("--encoding", metavar="NAME", help="The file's encoding, such as cp1251. Default: detected."),
    click.option("--sheet", metavar="NAME", help="The sheet of an .xlsx file, by name or number."),
    click.option(
        "--columns", metavar="LIST", help="Name all the columns, 'id,T[C],p[bar]', or rename some, 'C6+=n-Hexane'."
    ),
    click.option("--skip", type=click.IntRange(0), default=0, metavar="N", help="Ignore the first N lines."),
)
data_file: dict[str, Any] = {"type": click.Path(dir_okay=False, allow_dash=True), "callback": wildcards}
models = click.option(
    "--model",
    "models",
    metavar="NAME",
    multiple=True,
    callback=wildcards,
    help="A model to include, a fluid file, or all. Repeatable.",
)


def _span(text: str) -> tuple[float, float]:
    """An end that is left out is NaN."""
    try:
        low, high = (float(end) if end.strip() else None for end in text.replace("−", "-").split(":"))
    except ValueError:
        low = high = None
    if not (ends := [end for end in (low, high) if end is not None]) or not all(abs(end) < 1e100 for end in ends):
        raise ValueError("expected LOW:HIGH in the figure's units, such as 0:2.5; either end may be left out")
    if ends != sorted(set(ends)):
        raise ValueError("LOW must be below HIGH")
    return float("nan") if low is None else low, float("nan") if high is None else high


frame = stacked(
    click.option("--xlim", type=_span, metavar="LOW:HIGH", help="The horizontal axis, in the figure's units."),
    click.option("--ylim", type=_span, metavar="LOW:HIGH", multiple=True, help="The vertical axis. Repeat for panels."),
    click.option(
        "--log/--no-log", default=None, help="Make the pressure axis logarithmic, or not. Default: as suits it."
    ),
)
fill_down = click.option("--fill-down", is_flag=True, help="Repeat a temperature or source that is printed only once.")
where = click.option(
    "--where",
    metavar="'COLUMN OP VALUE'",
    multiple=True,
    help="Use only the rows that meet this, such as 'T<350K' or 'source!=Yang 2019'. Repeatable.",
)
papers = stacked(
    click.option(
        "--compound",
        "compounds",
        metavar="NAME=FLUID",
        multiple=True,
        help="Take a ThermoML compound as this fluid.",
    ),
    click.option("--skipped", is_flag=True, help="List each block of ThermoML that is skipped, however many."),
)
basis = click.option("--basis", type=choice("mol", "mass"), help="Whether columns of fractions are by mole or mass.")
rows = stacked(
    click.option(
        "--point",
        "points",
        metavar="TAG",
        multiple=True,
        help="A measuring point of a log: all, a tag such as suction, or 'TAG: T=HEADER, p=HEADER'.",
    ),
    click.option(
        "--set", "constants", metavar="KEY=VALUE", multiple=True, help="An input that is the same in all rows."
    ),
    click.option(
        "--fluid-column", metavar="HEADER", help="Take each row's fluid from this column. FLUID may be left out."
    ),
    basis,
    click.option("--sat", "saturated", is_flag=True, help="Rows have T or p alone, for saturation properties."),
)
