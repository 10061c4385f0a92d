"""What can be asked of the flashes."""

from typing import NamedTuple

Pair = tuple[str, str]
PAIRS: tuple[Pair, ...] = (
    *(("T", second) for second in ("p", "rho", "q", "h", "s", "u")),
    *(("p", second) for second in ("rho", "q", "h", "s", "u")),
    *(("rho", second) for second in ("h", "s", "u")),
    ("h", "s"),
)


class Options(NamedTuple):
    extrapolate: bool = False
    phase: str | None = None  # "liquid", "vapor" or "two-phase"
    solution: int | None = None  # which of several, counted from 1
