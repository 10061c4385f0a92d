"""The outcome of each point. The words are part of the interface, and are ordered from best to worst."""

from typing import NamedTuple

WORDS = (
    "ok",
    "extrapolated",
    # A solution that the model does not cover:
    "out-of-range",
    "solid",
    "vapor-only",
    "second-phase",
    # No single solution:
    "unstable",
    "no-solution",
    "ambiguous",
    "saturation-line",
    "above-critical",
    "no-saturation",
    "bad-input",
    "missing",
)
(
    OK,
    EXTRAPOLATED,
    OUT_OF_RANGE,
    SOLID,
    VAPOR_ONLY,
    SECOND_PHASE,
    UNSTABLE,
    NO_SOLUTION,
    AMBIGUOUS,
    SATURATION_LINE,
    ABOVE_CRITICAL,
    NO_SATURATION,
    BAD_INPUT,
    MISSING,
) = range(len(WORDS))


class Problem(NamedTuple):
    """Why a row cannot be used."""

    code: int  # MISSING or BAD_INPUT
    message: str  # with its place
