"""The blocks of a ThermoML file as data sets: which are of the fluid, and why the others are skipped."""

from __future__ import annotations

import os
from collections import Counter
from collections.abc import Callable, Iterator, Sequence

import numpy as np

from eosctl.errors import FluidError, InputError
from eosctl.files import base_name
from eosctl.measurements.comparison import as_pressures
from eosctl.measurements.data_sets import DataSet
from eosctl.measurements.thermoml.blocks import BlockReader, Skipped, why_not_fluid
from eosctl.measurements.thermoml.compounds import identify, why_unknown
from eosctl.measurements.thermoml.reader import Block, Compound, read_thermoml
from eosctl.messages import note
from eosctl.substances.blend.model import Blend
from eosctl.substances.catalog import find
from eosctl.substances.fluid_file.records import Identity
from eosctl.substances.pure.model import Model
from eosctl.tables.read.source import InputFile

_SAME_SHARE = 1e-3  # in mole fraction: a blend's composition, as a paper rounds it


def _of_blend(blend: Model, data: DataSet) -> DataSet:
    """The points that have a blend's own composition."""
    assert data.points.z is not None
    own = np.array([[mol] for mol, _ in blend.composition.shares.values()])
    same = (np.abs(data.points.z - own) <= _SAME_SHARE).all(axis=0)
    remedy = f"{'/'.join(blend.composition.shares)} as FLUID compares each point at its own"
    if data.points.is_fraction or not same.any():
        raise Skipped(f"its composition is not that of {blend.identity.name}; {remedy}")
    if not same.all():
        note(f"{data.path}, block {data.block}: {(~same).sum()} points are skipped for their compositions; {remedy}")
    data = data.subset(same)
    return data._replace(points=data.points._replace(z=None))


def _as_asked(data: DataSet, properties: Sequence[str]) -> Iterator[DataSet]:
    if not properties or data.property in properties or (data.points.is_fraction and data.property[0] in properties):
        yield data
    if data.property == "rho" and "p" in properties:
        yield as_pressures(data)
    if data.property == "w" and "w_eos" in properties:
        yield data._replace(property="w_eos", points=data.points._replace(name="w_eos"))


class ThermoML:
    def __init__(self, source: InputFile) -> None:
        self.path, self._paper = source.name, read_thermoml(source)
        self.name = f"{self._paper.authors} {self._paper.year}".strip() or os.path.splitext(base_name(self.path))[0]

    def _label(self, block: Block, column: str) -> str | None:
        paper = self._paper
        known = {"doi": paper.doi, "source": self.name, "author": paper.authors, "year": paper.year}
        return (known | {"block": f"{self.name}, block {block.number}"}).get(column.lower())

    def _readers(
        self, fluids: dict[Compound, str], model_for: Callable[[list[str]], Model], skipped: dict[str, list[int]]
    ) -> Iterator[tuple[Model, BlockReader]]:
        for block in self._paper.blocks:
            names = [fluids[compound] for compound in block.compounds]
            try:
                unknown = [why_unknown(compound) for compound in block.compounds if not fluids[compound]]
                if problem := "; ".join(unknown) or why_not_fluid(block):
                    raise Skipped(problem)
                model = model_for(names)
            except (Skipped, InputError) as reason:
                skipped.setdefault(str(reason), []).append(block.number)
                continue
            yield model, BlockReader(self.path, block, model.opened() if len(names) > 1 else model, fluids)

    def _read(self, model: Model, reader: BlockReader, column: int, others: list[BlockReader]) -> Iterator[DataSet]:
        block = reader.block
        for data in reader.data_sets(measured := block.properties[column], others):
            if problem := model.lacks([data.property]):
                raise Skipped(problem)
            if model.has_glide and data.property in ("p_sat", "T_sat"):
                raise Skipped(f"{model.identity.name} is a blend, and the block does not tell bubble from dew points")
            yield _of_blend(model, data) if reader.model is not model else data
        if len(block.properties) == 1 and (count := np.isnan(measured.values).sum()):
            note(f"{self.path}, block {block.number}: {count} points are skipped, since they give no value or a limit")

    def data_sets(
        self,
        wanted: Sequence[Identity],
        model_for: Callable[[list[str]], Model],
        properties: Sequence[str],
        labels: Sequence[str],
    ) -> list[tuple[Model, DataSet]]:
        """`wanted` are the fluids that the user has named. `model_for` takes a block's fluids, and may skip it."""
        compounds = list(dict.fromkeys(compound for block in self._paper.blocks for compound in block.compounds))
        fluids = identify(compounds, wanted, lambda text: note(f"{self.path}: {text}"))
        skipped, found = dict[str, list[int]](), list[tuple[Model, DataSet]]()
        readers = list(self._readers(fluids, model_for, skipped))
        for model, reader in readers:
            block, others = reader.block, [other for own, other in readers if own is model and other is not reader]
            cells = {key: cell for key in labels if (cell := self._label(block, key)) is not None}
            for column in range(len(block.properties)):
                try:
                    sets = [
                        own for data in self._read(model, reader, column, others) for own in _as_asked(data, properties)
                    ]
                except (Skipped, FluidError) as reason:
                    skipped.setdefault(str(reason), []).append(block.number)
                    continue
                for data in (data for data in sets if data.lines.size):
                    own_cells = {key: [cell] * data.lines.size for key, cell in cells.items()}
                    found.append((model, data._replace(file=self.name, labels=own_cells, doi=self._paper.doi)))
        self._say_skipped(skipped)
        alike = Counter((model, data.property) for model, data in found)
        return [
            (model, data._replace(file=f"{self.name}, block {data.block}") if alike[model, data.property] > 1 else data)
            for model, data in found
        ]

    def _say_skipped(self, skipped: dict[str, list[int]]) -> None:
        for reason, numbers in sorted(skipped.items(), key=lambda item: item[1]):
            blocks = ", ".join(map(str, dict.fromkeys(numbers)))
            note(f"{self.path}: skipped block{'s' * (',' in blocks)} {blocks}: {reason}")
        if count := self._paper.reactions:
            note(f"{self.path}: skipped {count} block{'s' * (count > 1)} of reaction data")


def parts_of(model: Model) -> list[Identity]:
    """The fluids that a block must have to be of this model."""
    own = {each.identity.name: each.identity for each in (model.components if isinstance(model, Blend) else [model])}
    return [own.get(name) or find(name).identity for name in model.composition.parts or own]


def only(model: Model) -> Callable[[list[str]], Model]:
    """For `ThermoML.data_sets`, to take the blocks of one fluid."""

    def model_for(names: list[str]) -> Model:
        if sorted(names) not in (sorted(part.name for part in parts_of(model)), [model.identity.name]):
            raise Skipped(f"the fluid is {'/'.join(names)}")
        return model

    return model_for
