"""A table of measurements of a mixture, in which each row has its own composition."""

from __future__ import annotations

from collections.abc import Collection, Iterator, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from eosctl.arrays import Array, Mask
from eosctl.columns.fraction_columns import composition_columns
from eosctl.columns.row_compositions import row_compositions
from eosctl.engine import status
from eosctl.engine.composition import Composition, scaled_note
from eosctl.engine.status import Problem
from eosctl.measurements.data_sets import DataSet
from eosctl.measurements.points import Points
from eosctl.measurements.recognition import recognised
from eosctl.measurements.table_sets import held, settle_phase
from eosctl.measurements.tables import Measurements
from eosctl.messages import note
from eosctl.substances.substance import Substance
from eosctl.tables.quantities import EDGES, quality_of

_SYMBOLS = {"z": ("", "z", "w"), "x": ("x",), "y": ("y",)}  # of the whole, the liquid and the vapour


class PhaseComposition(NamedTuple):
    """Of one phase, or of the whole, in each row."""

    z: Array  # the components' mole fractions; equal ones stand in where a row has none
    problems: list[Problem | None]
    named: list[str]  # the components that have a column, but the last if all do

    @staticmethod
    def of(found: Composition, named: Collection[str], problems: Mapping[int, Problem]) -> PhaseComposition:
        own = [name for name in named if name in found.names][: len(found.names) - 1]
        return PhaseComposition(found.mol, list(map(problems.get, range(found.mol.shape[1]))), own)

    @property
    def given(self) -> Mask:
        return np.array([not problem or problem.code != status.MISSING for problem in self.problems])

    def attached(self, data: DataSet) -> DataSet:
        problems = [own or other for own, other in zip(data.problems, self.problems, strict=True)]
        return data._replace(points=data.points._replace(z=self.z), problems=problems)

    def as_measured(self, data: DataSet, name: str, blend: Substance) -> DataSet:
        """One of its fractions, `y_R32` say, as what was measured at the points of another set."""
        values = np.where(self.given, self.z[blend.composition.names.index(name[2:])], np.nan)
        problems = [own or other for own, other in zip(data.problems, self.problems, strict=True)]
        points = Points(name, data.points.given, values, z=data.points.z)
        return data._replace(property=name, points=points, problems=problems, uncertainty=values * np.nan, headers={})


def _compositions(file: Measurements, blend: Substance) -> dict[str, PhaseComposition]:
    table, rows, found = file.table, file.rows, {}
    present = [
        key for key, symbols in _SYMBOLS.items() if composition_columns(table.headers, blend.composition, symbols)[0]
    ]
    if "z" in present[:-1]:  # beside x and y, a bare name may be anything; the usual rule tells
        chosen = composition_columns(table.headers, blend.composition)[0].values()
        present = present if any(own.symbol in _SYMBOLS["z"] for own in chosen) else present[1:]
    for key in present or ["z"]:
        columns = row_compositions(table, rows, blend.composition, _SYMBOLS[key])
        file.used.update(columns.columns.values())
        composition, problems, zeros = columns.read(table, rows)
        found[key] = PhaseComposition.of(composition, columns.columns, problems)
        if composition.scaled:
            note(f"{table.name}: {scaled_note(composition.scaled, len(rows.lines), 'rows')}")
        if zeros:
            note(f"{table.name}: in {zeros} rows a fraction has no number, and counts as zero")
    return found


class _MixtureTable:
    def __init__(self, file: Measurements, blend: Substance, labels: Sequence[str], asked: bool) -> None:
        self._file, self._blend, self._labels, self._asked = file, blend, labels, asked
        self.compositions = _compositions(file, blend)

    def composition_for(self, name: str) -> PhaseComposition:
        """The phase's own if it is a saturated one's property, and else that of the whole."""
        order = "yzx" if quality_of(name) else "xzy" if name.endswith(("_liq", "_bubble", "_tension")) else "zxy"
        return next(self.compositions[key] for key in order if key in self.compositions)

    def _data_set(self, name: str, composition: PhaseComposition) -> DataSet:
        basis = self._blend.at_points(composition.z).basis
        return composition.attached(self._file.data_set(basis, name, self._labels, self._asked))

    def _equilibria(self, quantity: str) -> Iterator[DataSet]:
        """T and p are of a bubble point in the rows that have x, and of a dew point in those that have y alone."""
        x, y = map(self.compositions.get, "xy")
        if not (x or y):
            self._file.refuse(
                f"T and p at an overall composition may be bubble or dew points; give --property {quantity}_bubble or"
                f" {quantity}_dew"
            )
        dew = y.given & ~x.given if x and y else np.full(len(self._file.rows.lines), not x)
        for edge, composition, rows in (("bubble", x, ~dew), ("dew", y, dew)):
            if composition and rows.any():
                data = self._data_set(f"{quantity}_{edge}", composition)
                data.points.values[~rows] = np.nan
                yield data._replace(
                    problems=[each if own else None for each, own in zip(data.problems, rows, strict=True)]
                )

    def _fractions(self, name: str, line: str) -> Iterator[DataSet]:
        """`y` at bubble points or `x` at dew points, for one component or for all that have a column."""
        if not {"x", "y"} <= set(self.compositions):
            self._file.refuse(f"{name} needs the compositions of both phases, in columns x_NAME and y_NAME")
        measured, other = self.compositions[name[0]], self.compositions["x" if name[0] == "y" else "y"]
        if name[2:] and self._blend.composition.own_name(name[2:]) not in self._blend.composition.names:
            self._file.refuse(f"{name[2:]} is not one of {', '.join(self._blend.composition.names)}")
        data = other.attached(self._file.conditions(self._blend.basis, line, self._labels))
        for component in [self._blend.composition.own_name(name[2:])] if name[2:] else measured.named:
            own = measured.as_measured(data, f"{name[0]}_{component}", self._blend)
            own.points.values[~other.given] = np.nan
            yield own

    def data_sets(self, names: Sequence[str]) -> Iterator[DataSet]:
        line = "p" if "T" not in self._file.names or {"T_bubble", "T_sat"} & set(names) else "T"
        for name in names:
            if name in ("p_sat", "T_sat"):
                yield from self._equilibria(name[0])
            elif name[0] in "xy":
                yield from self._fractions(name, line)
            else:
                yield self._data_set(name, self.composition_for(name))


def mixture_sets(
    file: Measurements, blend: Substance, properties: Sequence[str], labels: Sequence[str]
) -> list[DataSet]:
    table = _MixtureTable(file, blend, labels, bool(properties))
    both, z = {"x", "y"} <= set(table.compositions), table.composition_for("").z
    settle_phase(file, blend, properties, z)
    names = [name for name in held(file, blend, properties, z) if name[0] not in "xy" or both or not file.has_company]
    if not properties:
        names = recognised(file, True, both) if set(file.names) - {"T", "phase"} or not both else []
        names += ["y"] * (both and (not names or bool({"p_sat", *EDGES} & set(names))))
    return file.finished(list(table.data_sets(names)), bool(properties))
