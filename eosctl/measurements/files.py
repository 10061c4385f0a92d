"""Files of measurements, tables and ThermoML alike, as data sets of a model."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from functools import cache, partial
from typing import TYPE_CHECKING, NamedTuple

from eosctl.columns.other_fluid import OtherFluid
from eosctl.columns.row_compositions import named_mixture
from eosctl.errors import InputError
from eosctl.measurements.data_sets import DataSet, property_named
from eosctl.measurements.mixture_tables import mixture_sets
from eosctl.measurements.table_sets import table_sets
from eosctl.measurements.tables import Measurements
from eosctl.measurements.thermoml import data_sets as thermoml_data
from eosctl.measurements.thermoml.data_sets import ThermoML
from eosctl.messages import note, warn
from eosctl.substances.opening import helmholtz, open_model
from eosctl.substances.pure.model import Model
from eosctl.substances.substance import Substance
from eosctl.tables.quantities import Own
from eosctl.tables.read.source import InputFile

if TYPE_CHECKING:
    from eosctl.substances.catalog import LoadOptions
    from eosctl.substances.pure.model import Model
    from eosctl.tables.read.reader import ReadOptions

DataFile = Measurements | ThermoML


class DataOptions(NamedTuple):
    """What to take from files of measurements, and how to group it."""

    properties: Sequence[str] = ()
    by: Sequence[str] = ()

    def wanted(self, own: Own = ()) -> list[str]:
        return list(dict.fromkeys(property_named(name, own) for item in self.properties for name in item.split(",")))

    @property
    def keys(self) -> list[str]:
        keys = [key for item in self.by or ("file",) for key in item.split(",")]
        return [key.lower() if key.lower() in ("file", "phase") else key for key in keys]

    @property
    def labels(self) -> list[str]:
        """The keys that are columns."""
        return [key for key in self.keys if key not in ("file", "phase")]


def open_data(
    paths: Sequence[str], model: Substance | None, reading: ReadOptions, weighed: bool = False
) -> list[DataFile]:
    """Without a model, the files are to name their own fluids."""
    if len(set(paths)) < len(paths):
        raise InputError("a file is named twice, which would count its points twice")
    sources = (InputFile(path, reading.encoding, reading.sheet, note) for path in paths)
    files = [ThermoML(each) if each.is_xml else Measurements(each, model, reading, weighed) for each in sources]
    counts, papers = Counter(file.name for file in files), Counter[str]()
    same_stems = any(counts[file.name] > 1 for file in files if isinstance(file, Measurements))
    for file in files:
        if isinstance(file, Measurements) and same_stems:
            file.name = file.path
        elif counts[name := file.name] > 1:  # Wang 2004a, Wang 2004b
            file.name += chr(ord("a") + papers[name] % 26) * (1 + papers[name] // 26)
            papers[name] += 1
    return files


def _of_table(model: Substance, file: Measurements, properties: Sequence[str], labels: Sequence[str]) -> list[DataSet]:
    for sentence in filter(None, OtherFluid.of(file.table, file.rows, model)):
        warn(sentence)
    read = mixture_sets if model.composition.is_open else table_sets
    return [data for data in read(file, model, properties, labels) if data.lines.size]


def _checked(sets: list[DataSet], files: Sequence[DataFile], labels: Sequence[str], what: str) -> list[DataSet]:
    if files and not sets:
        raise InputError(f"{files[0].path if len(files) == 1 else 'the files'}: no block has {what} that can be used")
    for label in labels:
        lacking = list(dict.fromkeys(data.path for data in sets if label not in data.labels))
        if lacking and not any(label in data.labels for data in sets):
            if isinstance(files[0], Measurements):
                files[0].refuse(f"it has no column {label!r} to group by")
            raise InputError(f"ThermoML has no {label!r} to group by; it has source, author, year, doi and block")
        for path in lacking:
            note(f"{path} has no column {label!r}, so its name stands in for that")
    return sets


def data_sets(
    model: Substance, files: Sequence[DataFile], properties: Sequence[str], labels: Sequence[str] = ()
) -> list[DataSet]:
    sets = []
    for file in files:
        if isinstance(file, ThermoML):
            fluid = helmholtz(model, "ThermoML")
            wanted, model_for = thermoml_data.parts_of(fluid), thermoml_data.only(fluid)
            sets += [data for _, data in file.data_sets(wanted, model_for, properties, labels)]
        else:
            sets += _of_table(model, file, properties, labels)
    return _checked(sets, files, labels, f"{' or '.join(properties) or 'data'} of {model.identity.name}")


def sets_by_fluid(
    files: Sequence[DataFile], choice: DataOptions, loading: LoadOptions
) -> dict[Substance, list[DataSet]]:
    """Of every fluid that the files name."""
    orders: dict[frozenset[str], str] = {}
    opened = cache(partial(open_model, loading=loading, needs_fractions=False))

    def model_for(names: list[str]) -> Model:
        return opened(
            orders.setdefault(frozenset(names), "/".join(names)) if len(set(names)) == len(names) else "/".join(names)
        )

    found: dict[Substance, list[DataSet]] = {}
    for file in files:
        if isinstance(file, ThermoML):
            for model, data in file.data_sets([], model_for, choice.wanted(), choice.labels):
                found.setdefault(model, []).append(data)
        else:
            model = model_for(named_mixture(file.table))
            found.setdefault(model, []).extend(_of_table(model, file, choice.wanted(), choice.labels))
    _checked([data for sets in found.values() for data in sets], files, choice.labels, "data of a known fluid")
    return found
