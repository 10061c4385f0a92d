"""The words in which a substance is asked one kind of question, on the command line and in a file's headers."""

from __future__ import annotations

from collections.abc import Collection, Iterator, Mapping
from typing import NamedTuple

import numpy as np

from eosctl.arrays import Array, Mask
from eosctl.tables.quantities import QUANTITIES, Quantity, fraction_quantity


class Vocabulary(NamedTuple):
    kind: str  # `state`, which every substance has; or another, such as `saturation`
    inputs: tuple[str, ...]
    sets: tuple[tuple[str, ...], ...]  # the inputs that fix a state together, the most usual first
    needs: str  # the same in words
    results: tuple[str, ...]  # what --props may name
    usual: Mapping[str, str]  # the results to give unasked: for some one input, and under "" for all others
    stand_ins: tuple[str, ...] = ()  # more inputs, which a file's columns supply only for want of others
    measurable: tuple[str, ...] = ()  # the results that a table of measurements is searched for
    measured_at: tuple[tuple[str, ...], ...] = ()  # the sets that it may give them at, if not all
    own: tuple[Quantity, ...] = ()  # beside the common quantities, whose names they outrank

    @property
    def all_inputs(self) -> tuple[str, ...]:
        return *self.inputs, *self.stand_ins

    def fixes(self, names: Collection[str]) -> bool:
        """Whether these inputs fix a state, with none to spare."""
        return any(len(own) == len(names) and all(name in names for name in own) for own in self.sets)

    def suffices(self, names: Collection[str]) -> bool:
        """Whether some of them do."""
        return any(all(name in names for name in own) for own in self.sets)

    def why_not(self, names: Collection[str]) -> str:
        """For inputs that fix none."""
        subject = "a state needs exactly" if self.kind == "state" else f"{self.kind} needs"
        return f"{subject} {self.needs}; got {', '.join(names) or 'none'}"

    def usual_results(self, inputs: Collection[str]) -> list[str]:
        return self.usual.get(",".join(inputs), self.usual[""]).split(",")

    def quantity(self, name: str) -> Quantity:
        own = next((quantity for quantity in self.own if quantity.name == name), None)
        return own or QUANTITIES.get(name) or fraction_quantity(name)


def by_filled(inputs: Mapping[str, Array]) -> Iterator[tuple[list[str], Mask]]:
    """Each set of inputs that some rows fill in, and those rows."""
    patterns = (1 << np.arange(len(inputs))) @ ~np.isnan(list(inputs.values()))
    for pattern in np.unique(patterns).tolist():
        yield [name for k, name in enumerate(inputs) if pattern >> k & 1], patterns == pattern
