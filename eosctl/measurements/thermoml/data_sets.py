"""The blocks of a ThermoML file as data sets: which are of the fluid, and why the others are skipped."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from eosctl.errors import FluidError, InputError
from eosctl.files import stem
from eosctl.measurements.comparison import as_pressures
from eosctl.measurements.data_sets import DataSet
from eosctl.measurements.skips import Skipped, Skips
from eosctl.measurements.thermoml.blocks import BlockReader
from eosctl.measurements.thermoml.compounds import why_unknown
from eosctl.measurements.thermoml.reader import Block, Compound, read_thermoml
from eosctl.measurements.thermoml.requirements import require_fluid
from eosctl.substances.blend.model import Blend
from eosctl.substances.catalog import find
from eosctl.substances.fluid_file.records import Identity
from eosctl.substances.pure.model import Model
from eosctl.substances.substance import Substance
from eosctl.tables.read.source import InputFile

_SAME_SHARE = 1e-3  # in mole fraction: a blend's composition, as a paper rounds it


def of_blend(blend: Substance, data: DataSet, skips: Skips) -> DataSet:
    """The points that have a blend's own composition."""
    assert data.points.z is not None
    own = np.array([[mol] for mol, _ in blend.composition.shares.values()])
    same = (np.abs(data.points.z - own) <= _SAME_SHARE).all(axis=0)
    remedy = f"{'/'.join(blend.composition.shares)} as FLUID compares each point at its own"
    if data.points.is_fraction or not same.any():
        raise Skipped(f"its composition is not that of {blend.identity.name}; {remedy}")
    if not same.all():
        sentence = f"{data.place}: {(~same).sum()} points are skipped for their compositions; {remedy}"
        skips.part(sentence, "in part: points of another composition")
    data = data.subset(same)
    return data._replace(points=data.points._replace(z=None))


def as_asked(data: DataSet, properties: Sequence[str]) -> Iterator[DataSet]:
    if not properties or data.property in properties or (data.points.is_fraction and data.property[0] in properties):
        yield data
    if data.property == "rho" and "p" in properties:
        yield as_pressures(data)
    if data.property == "w" and "w_eos" in properties:
        headers = data.headers | {"w_eos": data.headers["w"]}
        yield data._replace(property="w_eos", points=data.points._replace(name="w_eos"), headers=headers)


class Sought(NamedTuple):
    """Which fluids to take from files that name their own."""

    parts: Sequence[Identity]  # the fluids that the user has named; with none, any will do
    whole: str  # the name of their mixture, which a file may give as one compound
    model_for: Callable[[list[str]], Model]

    @staticmethod
    def only(model: Model) -> Sought:
        own = {
            each.identity.name: each.identity for each in (model.components if isinstance(model, Blend) else [model])
        }
        parts = [own.get(name) or find(name).identity for name in model.composition.parts or own]
        return Sought(parts, model.identity.name, lambda _: model)

    def takes(self, names: list[str]) -> bool:
        """Of a block's fluids, with nothing for an unknown one."""
        if not self.parts:
            return all(names)
        return sorted(names) in (sorted(part.name for part in self.parts), [self.whole])

    def kind_of(self, names: list[str]) -> str:
        """Of a block that it does not take."""
        if not self.parts:
            return "a compound that is not in the library"
        return (
            f"a mixture that has {self.whole}" if {part.name for part in self.parts} < set(names) else "another fluid"
        )


class ThermoML:
    def __init__(self, source: InputFile) -> None:
        self.path, self._paper = source.name, read_thermoml(source)
        self.title = f"{self._paper.authors} {self._paper.year}".strip() or stem(self.path)
        self.name = self.title  # with a letter, among papers of one author and year
        self.compounds = list(dict.fromkeys(compound for block in self._paper.blocks for compound in block.compounds))

    def _label(self, block: Block, column: str) -> str | None:
        paper = self._paper
        known = {"doi": paper.doi, "source": self.name, "author": paper.authors, "year": paper.year}
        return (known | {"block": f"{self.name}, block {block.number}"}).get(column.lower())

    def has_any(self, wanted: Sought, fluids: Mapping[Compound, str]) -> bool:
        return any(wanted.takes([fluids[each] for each in block.compounds]) for block in self._paper.blocks)

    def _readers(
        self, wanted: Sought, fluids: Mapping[Compound, str], skips: Skips
    ) -> Iterator[tuple[Model, BlockReader]]:
        for block in self._paper.blocks:
            names = [fluids[compound] for compound in block.compounds]
            try:
                if not wanted.takes(names):
                    unknown = [why_unknown(compound) for compound in block.compounds if not fluids[compound]]
                    raise Skipped("; ".join(unknown) or f"the fluid is {'/'.join(names)}", wanted.kind_of(names))
                require_fluid(block)
                model = wanted.model_for(names)
            except InputError as reason:
                skips.block(self.path, block.number, Skipped(str(reason), "a mixture that has no model"))
            except Skipped as reason:
                skips.block(self.path, block.number, reason)
            else:
                yield model, BlockReader(self.path, block, model.opened() if len(names) > 1 else model, fluids)

    def _read(
        self, model: Model, reader: BlockReader, column: int, others: list[BlockReader], skips: Skips
    ) -> Iterator[DataSet]:
        block = reader.block
        for data in reader.data_sets(measured := block.properties[column], others):
            if problem := model.lacks([data.property]):
                raise Skipped(problem, "a property for which the fluid has no model")
            if model.has_glide and data.property in ("p_sat", "T_sat"):
                raise Skipped(f"{model.identity.name} is a blend, and the block does not tell bubble from dew points")
            if data.lines.size:
                yield of_blend(model, data, skips) if reader.model is not model else data
        if count := np.isnan(measured.values).sum() if len(block.properties) == 1 else measured.limits:
            sentence = f"{count} points are skipped, giving only a limit or nothing for {measured.label[:80]!r}"
            skips.part(f"{self.path}, block {block.number}: {sentence}", "in part: points that give only a limit")

    def data_sets(
        self,
        wanted: Sought,
        fluids: Mapping[Compound, str],
        properties: Sequence[str],
        labels: Sequence[str],
        skips: Skips,
    ) -> list[tuple[Model, DataSet]]:
        """`fluids` has the name of each of its compounds, or nothing."""
        found, readers = list[tuple[Model, DataSet]](), list(self._readers(wanted, fluids, skips))
        for model, reader in readers:
            block, others = reader.block, [other for own, other in readers if own is model and other is not reader]
            cells = {key: cell for key in labels if (cell := self._label(block, key)) is not None}
            for column in range(len(block.properties)):
                try:
                    sets = list(self._read(model, reader, column, others, skips))
                except (Skipped, FluidError) as reason:
                    skips.block(self.path, block.number, reason)
                    continue
                for data in (own for each in sets for own in as_asked(each, properties)):
                    own_cells = {key: [cell] * data.lines.size for key, cell in cells.items()}
                    found.append((model, data._replace(file=self.name, labels=own_cells, doi=self._paper.doi)))
        if count := self._paper.reactions:
            skips.part(f"{self.path}: skipped {count} block{'s' * (count > 1)} of reaction data", "a reaction", count)
        alike = Counter((model, data.property) for model, data in found)
        return [
            (model, data._replace(file=f"{self.name}, block {data.block}") if alike[model, data.property] > 1 else data)
            for model, data in found
        ]
