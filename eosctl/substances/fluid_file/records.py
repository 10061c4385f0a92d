"""What a fluid file says beside its equation, in molar SI."""

from __future__ import annotations

from math import inf
from typing import NamedTuple


class Identity(NamedTuple):
    name: str
    full_name: str
    formula: str
    cas: str
    aliases: tuple[str, ...]
    models: tuple[str, ...]  # the first is the default

    @property
    def names(self) -> list[str]:
        """All that it answers to."""
        return [name for name in (self.name, *self.aliases, self.cas, self.full_name) if name]


class Source(NamedTuple):
    """Where a model comes from. What its file leaves out is empty."""

    citation: str
    doi: str
    transcription: str
    melting: str  # the citation of the melting line
    notes: tuple[str, ...]
    terms: dict[str, int]  # how many of each residual family
    fit: dict[str, object]  # the settings of the fit that made it


class Stated(NamedTuple):
    """The fixed points and limits as the source prints them."""

    T_critical: float | None = None
    p_critical: float | None = None
    rho_critical: float | None = None
    T_triple: float | None = None
    p_triple: float | None = None
    # Its range, where that is narrower than the model's.
    T_min: float | None = None
    T_max: float | None = None
    p_max: float | None = None


class Uncertainty(NamedTuple):
    property: str
    region: str
    percent: float
    T_min: float = -inf
    T_max: float = inf
    p_min: float = -inf
    p_max: float = inf


class Uncertainties(NamedTuple):
    """The first entry that applies to a state holds."""

    entries: tuple[Uncertainty, ...] = ()
    note: str = ""
    except_critical: bool = False  # only an entry for the critical region holds there


class Correction(NamedTuple):
    """The two values are text, as the file spells them."""

    where: str
    printed: str
    used: str
    evidence: str


class CheckTable(NamedTuple):
    source: str
    kind: str  # published, computed or user
    table: str = ""  # CSV
    inputs: list[str] | None = None
    relative_tolerance: float = 0.0
    reason: str = ""  # for that tolerance
    transcription: str = ""  # whose copy of the source the values come from
    reference: str = ""  # the table's zero of h and s, if that is not the model's
    not_met: str = ""  # why the values are listed although the model is known to miss them
    truncated: bool = False  # its digits are cut off, and not rounded
