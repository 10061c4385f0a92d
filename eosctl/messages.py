"""What is said on standard error."""

import sys
import warnings
from collections.abc import Callable, Sequence
from functools import cache

from eosctl.errors import EstimateWarning
from eosctl.files import discard

Note = Callable[[str], None]  # takes what is to be said
Advance = Callable[[float, str], None]  # takes how much is done, and a few words on it


def say(message: str) -> None:
    """One line on standard error. Users' text in it cannot act on the terminal."""
    try:
        print("".join(c if c.isprintable() else " " if c.isspace() else "\ufffd" for c in message), file=sys.stderr)
    except OSError:  # with nobody left to read it, the work and its exit code still count
        discard(sys.stderr)


def silence_estimate_warnings() -> None:
    """The commands have a note of their own for each estimate."""
    warnings.simplefilter("ignore", EstimateWarning)


say_once = cache(say)  # in a run


def first_few(names: Sequence[str], most: int, between: str = ", ") -> str:
    """A list for a message."""
    return between.join(names[:most]) + f" and {len(names) - most} more" * (len(names) > most)


def note(message: str) -> None:
    say_once(f"note: {message}")


def warn(message: str) -> None:
    """Of results that may not be what the user takes them for."""
    say_once(f"warning: {message}")
