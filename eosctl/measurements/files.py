"""Files of measurements, tables and ThermoML alike, as data sets of a model."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Sequence
from functools import cache, partial
from typing import TYPE_CHECKING, NamedTuple

from eosctl.columns.criteria import Criterion, LeftOut
from eosctl.columns.other_fluid import OtherFluid
from eosctl.columns.row_compositions import named_mixture
from eosctl.columns.selection import find_column
from eosctl.errors import InputError
from eosctl.measurements.data_sets import DataSet, property_named
from eosctl.measurements.mixture_tables import mixture_sets
from eosctl.measurements.point_choice import LABELS, chosen_points
from eosctl.measurements.point_tables import PointTable, is_point_table, point_sets
from eosctl.measurements.skips import Skipped, Skips
from eosctl.measurements.table_sets import table_sets
from eosctl.measurements.tables import Measurements
from eosctl.measurements.thermoml.compounds import identify
from eosctl.measurements.thermoml.data_sets import Sought, ThermoML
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


class DataFiles(NamedTuple):
    files: list[DataFile]
    reading: ReadOptions


def open_data(
    paths: Sequence[str], model: Substance | None, reading: ReadOptions, weighed: bool = False, shown: bool = False
) -> DataFiles:
    """Without a model, the files are to name their own fluids."""
    if len(set(paths)) < len(paths):
        raise InputError("a file is named twice, which would count its points twice")
    sources = (InputFile(path, reading.encoding, reading.sheet, note) for path in paths)
    files = [ThermoML(each) if each.is_xml else Measurements(each, model, reading, weighed, shown) for each in sources]
    counts = Counter(file.name for file in files)
    tables = [file for file in files if isinstance(file, Measurements)]
    same_stems = any(counts[file.name] > 1 for file in tables)
    for file in tables:
        file.name = file.path if same_stems else file.name
        file.choose_among_files(len(files))
    return DataFiles(files, reading)


def _name_apart(papers: Sequence[ThermoML]) -> None:
    """Wang 2004a, Wang 2004b."""
    counts, seen = Counter(paper.title for paper in papers), Counter[str]()
    for paper in (paper for paper in papers if counts[paper.title] > 1):
        rounds, letter = divmod(seen[paper.title], 26)
        paper.name = paper.title + chr(ord("a") + letter) * (1 + rounds)
        seen[paper.title] += 1


def _of_table(model: Substance, file: Measurements, properties: Sequence[str], labels: Sequence[str]) -> list[DataSet]:
    for sentence in filter(None, OtherFluid.of(file.table, file.rows, model)):
        warn(sentence)
    read = mixture_sets if model.composition.is_open else table_sets
    return [data for data in read(file, model, properties, labels) if data.lines.size]


def _check_labels(sets: Sequence[DataSet], files: Sequence[DataFile], labels: Sequence[str]) -> None:
    for label in labels:
        lacking = list(dict.fromkeys(data.path for data in sets if label not in data.labels))
        if lacking and not any(label in data.labels for data in sets):
            if isinstance(files[0], Measurements):
                files[0].refuse(f"it has no column {label!r} to group by")
            raise InputError(f"ThermoML has no {label!r} to group by; it has source, author, year, doi and block")
        for path in lacking:
            note(f"{path} has no column {label!r}, so its name stands in for that")


def _check_criteria(criteria: Sequence[Criterion], left_out: LeftOut, files: Sequence[DataFile]) -> None:
    for criterion in (own for own in criteria if own not in left_out.counts):
        if isinstance(files[0], Measurements):
            find_column(files[0].table, criterion.column, "--where")  # which says why not
        raise InputError(
            f"--where {criterion.text}: no block has {criterion.column!r}; ThermoML has {', '.join(LABELS)}, block,"
            " property, phase, line, z_NAME, and each block's own quantities, such as T and p"
        )


def _has(found: Sequence[tuple[Substance, DataSet]], name: str) -> bool:
    """A mixture's `p_sat` is its bubble and dew points, and `y` each of its fractions."""
    start = name[:2] if name.endswith("_sat") or name[0] in "xy" else None
    return any(data.property.startswith(start) if start else data.property == name for _, data in found)


def _gathered(
    opened: DataFiles,
    model: Substance | None,
    sought: Callable[[], Sought],
    choice: tuple[Sequence[str], Sequence[str]],
    why_not: Callable[[DataSet], str],
) -> list[tuple[Substance, DataSet]]:
    """Without a model, each file names its fluid. A table is refused for `why_not`, and a block is skipped."""
    (files, reading), (properties, labels), skips, left_out = opened, choice, Skips(), LeftOut()
    papers, found = [file for file in files if isinstance(file, ThermoML)], list[tuple[Substance, DataSet]]()
    if reading.compounds and not papers:
        raise InputError("--compound is for ThermoML files")
    fluids = identify([paper.compounds for paper in papers], sought().parts, reading.compounds) if papers else {}
    _name_apart([paper for paper in papers if paper.has_any(sought(), fluids)])
    criteria = [
        Criterion.parse(text, model.system(reading.units) if model else reading.units) for text in reading.where
    ]
    for table in (file for file in files if isinstance(file, Measurements)):
        left_out.add(table.left_out)
    for file in files:
        sets: Sequence[tuple[Substance, DataSet]] = []
        if isinstance(file, ThermoML):
            sets = file.data_sets(sought(), fluids, properties, [*labels, *LABELS], skips)
        elif file.rows.lines and is_point_table(file):
            sets = list(point_sets(PointTable(file), model, sought, (properties, [*labels, "source"]), skips))
        elif file.rows.lines:
            substance = model or sought().model_for(named_mixture(file.table))
            sets = [(substance, data) for data in _of_table(substance, file, properties, [*labels, "source"])]
        for substance, whole in sets:
            data = chosen_points(
                substance, whole, criteria if isinstance(file, ThermoML) else file.of_property, left_out
            )
            if not data.lines.size:
                continue
            if not (problem := why_not(data)):
                found.append((substance, data))
            elif isinstance(file, ThermoML):
                skips.block(data.path, data.block, Skipped(problem))
            elif is_point_table(file):
                skips.part(f"{data.path}: skipped {data.property} of {data.file}: {problem}", problem)
            else:
                raise InputError(f"{data.path}: {problem}")
    skips.say(reading.skipped)
    if left_out.has_seen_rows:
        _check_criteria(criteria, left_out, files)
        left_out.say()
    if files and not found:
        what = f"{' or '.join(properties) or 'data'} of {model.identity.name if model else 'a known fluid'}"
        why = f"no {'block' if papers else 'table'} has {what} that can be used"
        why = "--where leaves no point" if left_out.has_seen_rows else why
        raise InputError(f"{files[0].path if len(files) == 1 else 'the files'}: {why}")
    if files[1:] and not (papers or criteria) and (lacking := [name for name in properties if not _has(found, name)]):
        raise InputError(f"no file has {lacking[0]}")
    _check_labels([data for _, data in found], files, labels)
    return found


def data_sets(
    model: Substance,
    files: DataFiles,
    properties: Sequence[str],
    labels: Sequence[str] = (),
    why_not: Callable[[DataSet], str] = lambda _: "",
) -> list[DataSet]:
    """`why_not` tells of a set that the command has no use for."""
    wanted = cache(lambda: Sought.only(helmholtz(model, "ThermoML")))
    return [data for _, data in _gathered(files, model, wanted, (properties, labels), why_not)]


def sets_by_fluid(files: DataFiles, choice: DataOptions, loading: LoadOptions) -> dict[Substance, list[DataSet]]:
    """Of every fluid that the files name."""
    orders: dict[frozenset[str], str] = {}
    opened = cache(partial(open_model, loading=loading, needs_fractions=False))

    def model_for(names: list[str]) -> Model:
        return opened(
            orders.setdefault(frozenset(names), "/".join(names)) if len(set(names)) == len(names) else "/".join(names)
        )

    found: dict[Substance, list[DataSet]] = {}
    wanted = Sought([], "", model_for)
    for model, data in _gathered(files, None, lambda: wanted, (choice.wanted(), choice.labels), lambda _: ""):
        found.setdefault(model, []).append(data)
    return found
