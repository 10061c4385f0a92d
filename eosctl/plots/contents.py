"""What a user may ask of a figure."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

from eosctl.arrays import Array
from eosctl.evaluate.evaluation import Evaluation
from eosctl.plots.measured import DataMarkers


class Contents(NamedTuple):
    levels: dict[str, Array]  # the temperatures or pressures of the lines, in SI
    data: DataMarkers
    states: Sequence[tuple[str, Evaluation]]  # to mark, each with its label
