"""The command group, and the one place where errors become messages and exit codes."""

from __future__ import annotations

import os
import sys
from collections.abc import Sequence
from importlib import import_module

import click

from eosctl import __version__
from eosctl.commands.options import examples
from eosctl.errors import InputError, StateError
from eosctl.files import discard
from eosctl.messages import say, say_once, silence_estimate_warnings

SECTIONS = {
    "Properties": ("state", "sat", "batch", "virial", "ancillary", "curves", "plot"),
    "Fluids": ("fluids", "info", "import", "export"),
    "Judging an equation": ("verify", "deviations", "audit"),
    "Making an equation": ("fit", "reduce"),
}
COMMANDS = [name for names in SECTIONS.values() for name in names]


class _LazyGroup(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return COMMANDS

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in COMMANDS:
            if ctx.resilient_parsing:
                return None
            import difflib

            near = difflib.get_close_matches(cmd_name, COMMANDS, 1, 0.5)
            ctx.fail(f"No such command {cmd_name!r}." + (f" Did you mean {near[0]!r}?" if near else ""))
        command: click.Command = import_module(
            f"eosctl.commands.{'import_' if cmd_name == 'import' else cmd_name}"
        ).command
        return command

    def format_commands(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        for title, names in SECTIONS.items():
            with formatter.section(title):
                commands = [(name, self.get_command(ctx, name)) for name in names]
                formatter.write_dl([(name.ljust(10), c.get_short_help_str(66)) for name, c in commands if c])

    def invoke(self, ctx: click.Context) -> object:
        try:
            return super().invoke(ctx)
        except BrokenPipeError:  # of a help text or a figure; click would make it exit code 1
            discard(sys.stdout)
            return 0


@click.group(
    cls=_LazyGroup,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
    epilog=examples(
        "state R134a T=25C p=1bar --units hvac",
        "sat R245fa T=250:400:25",
        "batch R1243zf points.csv --props rho,h,s",
        "verify",
    )
    + '\n\nShell completion: eval "$(_EOSCTL_COMPLETE=bash_source eosctl)"',
)
@click.version_option(__version__, "--version", "-V", message="eosctl %(version)s")
def cli() -> None:
    """Thermodynamic properties of fluids and their blends, from Helmholtz equations of state.

    Exit codes: 0 if all was computed and passed, 1 if a state failed or a check did not pass, 2 for bad usage or an
    unreadable file.
    """


def run(arguments: Sequence[str]) -> int:
    say_once.cache_clear()
    silence_estimate_warnings()
    try:
        return int(cli.main(list(arguments), "eosctl", standalone_mode=False, windows_expand_args=False) or 0)
    except click.ClickException as error:
        try:
            error.show()
        except OSError:
            discard(sys.stderr)
        return error.exit_code
    except (click.Abort, KeyboardInterrupt):
        return 130
    except (InputError, StateError) as error:
        say(f"error: {error}")
        return 1 if isinstance(error, StateError) else 2
    except OSError as error:
        discard(sys.stdout)
        say(f"error: {error.strerror or error}")
        return 2
    except MemoryError:
        say("error: out of memory")
        return 2
    except Exception as error:
        if os.environ.get("EOSCTL_DEBUG"):
            raise
        say(f"error: eosctl failed unexpectedly ({type(error).__name__}: {error}); EOSCTL_DEBUG=1 shows where")
        return 1
