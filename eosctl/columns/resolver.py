"""What a file's columns mean to a substance. Every command that reads a table starts here."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from functools import partial
from typing import NamedTuple, NoReturn

from eosctl.arrays import Mask
from eosctl.columns.criteria import Criterion, LeftOut
from eosctl.columns.fields import Field
from eosctl.columns.fraction_columns import is_fraction
from eosctl.columns.measuring_point import MeasuringPoint
from eosctl.columns.row_choice import RowChoice
from eosctl.columns.row_compositions import named_mixture, row_compositions
from eosctl.columns.row_substances import RowSubstances, SubstanceColumns
from eosctl.columns.selection import find_column, named_headers, select_points
from eosctl.errors import InputError
from eosctl.messages import Note, note
from eosctl.substances.catalog import LoadOptions
from eosctl.substances.helmholtz.vocabularies import OF_PURE_FLUID
from eosctl.substances.opening import open_substance
from eosctl.substances.substance import Substance
from eosctl.tables.arguments import Given, parse_inputs
from eosctl.tables.read.context import read_as_properties
from eosctl.tables.read.opening import open_table
from eosctl.tables.read.reader import ReadOptions
from eosctl.tables.read.records import Chunk
from eosctl.tables.units import Basis
from eosctl.tables.vocabulary import Vocabulary, by_filled


class ColumnOptions(NamedTuple):
    """What the user says of a file's columns."""

    pair: str | None = None  # --from
    points: Sequence[str] = ()
    constants: Sequence[str] = ()  # --set
    fluid_column: str | None = None
    saturated: bool = False  # each row has T or p alone, for both saturated phases

    @property
    def kind(self) -> str:
        return "saturation" if self.saturated else "state"


def open_for_rows(fluid: str | None, choice: ColumnOptions, loading: LoadOptions) -> Substance | None:
    """FLUID; or None if the file is to name it, in a fluid column or by its components."""
    if not fluid and not choice.fluid_column:
        raise InputError("give a FLUID, or name each row's fluid with --fluid-column")
    if (auto := (fluid or "").lower() == "auto") and choice.fluid_column:
        raise InputError("auto takes each row's composition from its columns, so it takes no --fluid-column")
    return open_substance(fluid, loading, needs_fractions=bool(choice.fluid_column)) if fluid and not auto else None


class Resolver:
    """It reads the `whole` table into `rows`; or else only the `first` block, and leaves the others in `chunks`."""

    def __init__(
        self,
        name: str,
        source: Iterable[Chunk],
        substance: Substance | None,
        reading: ReadOptions,
        choice: ColumnOptions = ColumnOptions(),  # noqa: B008
        whole: bool = True,
        note: Note = note,
    ) -> None:
        self.substance, self.choice, self.note = substance, choice, note
        self.has_fractions = substance.composition.is_open if substance else not choice.fluid_column
        if reading.basis and not self.has_fractions:
            raise InputError(
                "--basis is for columns of fractions, which need a FLUID without any, such as R32/R125 or auto"
            )
        reading = reading._replace(
            units=substance.system(reading.units) if substance else reading.units,
            named=named_headers(choice.pair, choice.points, self.vocabulary),
            is_fraction=partial(is_fraction, substance.composition if substance else None)
            if self.has_fractions
            else None,
            own=self.vocabulary.own,
        )
        self.table, self.first, self.rows, self.chunks = open_table(name, source, reading, whole, note)

    @property
    def vocabulary(self) -> Vocabulary:
        return self.substance.vocabulary(self.choice.kind) if self.substance else OF_PURE_FLUID[self.choice.kind]

    def refuse(self, problem: str) -> NoReturn:
        raise InputError(f"{self.table.name}: {problem}; {self.table.describe()}")

    # Which rows are wanted.

    @property
    def criteria(self) -> list[Criterion]:
        return [Criterion.parse(text, self.table.options.units) for text in self.table.options.where]

    def row_choice(self, criteria: Sequence[Criterion], several: bool = False) -> RowChoice:
        is_one = not (self.has_fractions or self.choice.fluid_column)
        basis = self.substance.basis if self.substance and is_one else None
        return RowChoice(self.table, self.rows, criteria, basis, several, self.note)

    def choose_rows(self) -> None:
        """Of a whole table that stands alone."""
        keep = self.row_choice(self.criteria).kept(self.rows, left_out := LeftOut())
        left_out.say()
        if self.rows.lines and not keep.any():
            raise InputError(f"{self.table.name}: --where leaves no row")
        self.keep(keep)

    def keep(self, which: Mask) -> None:
        self.rows = self.table.subset(self.rows, which)

    # Which substance each row is of.

    def substance_columns(self, loading: LoadOptions) -> SubstanceColumns:
        substance, table = self.substance, self.table
        if self.choice.fluid_column:
            return SubstanceColumns(
                substance, loading, find_column(table, self.choice.fluid_column, "--fluid-column")[0]
            )
        substance = substance or open_substance("/".join(named_mixture(table)), loading, needs_fractions=False)
        compositions = row_compositions(table, self.rows, substance.composition) if self.has_fractions else None
        return SubstanceColumns(substance, loading, None, compositions)

    # A log, whose rows are to get results.

    def _constants(self) -> dict[str, Given]:
        vocabulary = self.vocabulary
        given = parse_inputs(
            self.choice.constants, vocabulary.all_inputs, self.table.options.units, self.note, vocabulary.own
        )
        if any(len(items) > 1 or items[0].values.size > 1 for items in given.values()):
            raise InputError("--set takes one value for a key")
        return {name: items[0] for name, items in given.items()}

    def chosen_points(self) -> list[MeasuringPoint]:
        """The columns that fix a state: those of the row as a whole, or of each measuring point."""
        table, vocabulary, (pair, tags, *_), constants = self.table, self.vocabulary, self.choice, self._constants()
        names = {header.name for header in table.headers}
        if self.has_fractions and vocabulary.fixes(constants) and not (pair or tags or names & set(constants)):
            if unused := [k for k, header in enumerate(table.headers) if header.name_at_point in vocabulary.all_inputs]:
                self.note(f"{table.name}: the states come from --set; not used: {table.listed(unused)}")
            return [MeasuringPoint("", {}, constants)]
        return select_points(table, vocabulary, pair, tags, constants, self.note)

    def settled(self, point: MeasuringPoint, substances: RowSubstances) -> MeasuringPoint:
        """Ready to be read. With more inputs than a state needs, each row must choose among them."""
        table, rows, vocabulary = self.table, self.rows, self.vocabulary
        if rows.lines and len(rows.malformed) == len(rows.lines):
            raise InputError(f"{table.where(rows.lines[0])}: {rows.malformed[0]}")
        point = point._replace(
            inputs={name: f.settled(table, rows, substances.basis, self.note) for name, f in point.inputs.items()}
        )
        if vocabulary.suffices(point.names) and not (vocabulary.fixes(point.names) or point.q_first):
            sets = list(by_filled(point.read(table, rows, substances)[0].given))
            exact = sum(own.sum() for names, own in sets if vocabulary.fixes(names))
            over = sum(own.sum() for names, own in sets if vocabulary.suffices(names)) - exact
            if over and (2 * over > len(rows.lines) or not exact):
                usual = next(own for own in vocabulary.sets if set(own) <= set(point.names))
                remedy = (
                    f"pick {'one' if len(usual) == 1 else vocabulary.needs.split()[0]}, as in --from {','.join(usual)}"
                )
                raise InputError(f"{table.name} has the state columns {', '.join(point.names)}; {remedy}")
        return point

    def points(self, substances: RowSubstances) -> list[MeasuringPoint]:
        return [self.settled(point, substances) for point in self.chosen_points()]

    # A table of measured or printed properties, each row of which is one state or one pair of saturated phases.

    def read_as_properties(self) -> None:
        self.rows = self.table.without_summary(self.rows, self.note)
        self.table.headers = read_as_properties(self.table.headers)

    @property
    def names(self) -> list[str]:
        """The quantities that have a column, in their order."""
        return list(dict.fromkeys(header.name for header in self.table.headers if header.name))

    def field(self, name: str, basis: Basis) -> Field:
        if not (columns := [k for k, header in enumerate(self.table.headers) if header.name == name]):
            self.refuse(f"it has no column for {self.vocabulary.quantity(name).description} ({name})")
        return Field.among(self.table, columns, name).settled(self.table, self.rows, basis, self.note)

    def refuse_glide(self, substance: Substance, name: str) -> None:
        """For a T or p that is to be the saturated one."""
        if substance.has_glide:
            raise InputError(f"{self.table.name}: a blend has a glide; give --property {name}_bubble or {name}_dew")
