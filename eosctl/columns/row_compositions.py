"""Each row's own composition: the meaning of its columns, settled once, and then their values."""

from __future__ import annotations

import re
import shlex
from collections.abc import Collection, Iterable, Iterator
from typing import NamedTuple, NoReturn

import numpy as np

from eosctl.arrays import Array
from eosctl.columns.fraction_columns import SYMBOLS, composition_columns, fraction_of, may_be_component
from eosctl.columns.shortfall import Shortfall
from eosctl.engine import status
from eosctl.engine.composition import Composition
from eosctl.engine.status import Problem
from eosctl.errors import InputError
from eosctl.messages import note, warn
from eosctl.tables.fractions import Fraction, unit_in
from eosctl.tables.headers import Header, parse_header, split_brackets, tidied
from eosctl.tables.numbers import is_number
from eosctl.tables.quantities import Quantity
from eosctl.tables.read.reader import Rows, Table
from eosctl.tables.units import Unit

_NUMBER = Quantity("z", "number", "fraction")
_UNDETECTED = r"(?i)\s*(<.*|n\.? ?d\.?|b\.?d\.?l\.?|traces?)\s*"
_USUAL = {"z": "mol", "x": "mol", "y": "mol", "w": "mass"}  # what a symbol is by, if nothing else says


class RowFractions(NamedTuple):
    composition: Composition
    problems: dict[int, Problem]  # for each row that has none
    zeros: int  # other rows, in which a cell without a number counts as zero


class RowCompositions(NamedTuple):
    blend: Composition
    columns: dict[str, int]  # of each part that has one
    sizes: dict[str, float]  # of their units
    by_mass: bool
    others: list[int]  # the columns that may hold further components

    def _shares(self, table: Table, rows: Rows) -> tuple[dict[str, Array], dict[int, str]]:
        given, bad = {}, dict[int, str]()
        for name, k in self.columns.items():
            values, messages = _numbers(table, rows, k, self.sizes[name])
            given[name], bad = values * self.sizes[name], messages | bad
        return given, bad

    def _shortfall(self, table: Table, rows: Rows, given: dict[str, Array]) -> Shortfall:
        size = max(self.sizes.values(), default=1.0)

        def others() -> Iterator[tuple[int, Array]]:
            for k in self.others:
                if re.search(r"(?m)^ *[0-9.,]+(?:[eE][-+0-9]+)? *(?:%|ppm)? *$", "\n".join(rows.columns[k])):
                    own = (fraction := fraction_of(table.headers[k].text)) and fraction.unit
                    yield k, _numbers(table, rows, k, own.size if own else size)[0] * (own.size if own else size)

        return Shortfall(np.nan_to_num([*given.values()]), size, others())

    def _remedy(self, table: Table, k: int) -> str:
        text = table.headers[k].text.strip()
        ignoring = _renaming(table, k, f"{(split_brackets(text) or (text,))[0]} ignored")
        return (
            f"name its fluid with {_naming(table, k, self.columns.values())}, or if it is no component, give {ignoring}"
        )

    def _lacking(self, table: Table, columns: list[int]) -> str:
        found = f"the known components fall short of the whole, and {table.listed(columns)} would make it up"
        return f"{found}; {self._remedy(table, columns[0])}"

    def checked(self, table: Table, first: Rows) -> RowFractions:
        """The first rows, unless they show that the file has a further component, or that the model serves none."""
        given, bad = self._shares(table, first)
        shortfall = self._shortfall(table, first, given)
        for columns, _ in shortfall.made_up():
            _refuse(table, columns[0], self._lacking(table, columns))
        if doubtful := shortfall.doubtful():
            warn(
                f"{table.name}: the fractions miss the whole, and {table.listed(doubtful)} may be a component that is"
                f" left out; {self._remedy(table, doubtful[0])}"
            )
        return self._composed(table, first, given, bad, more=False)

    def read(self, table: Table, rows: Rows) -> RowFractions:
        given, bad = self._shares(table, rows)
        for columns, filled in self._shortfall(table, rows, given).made_up():  # further down than the first rows
            why = self._lacking(table, columns)
            bad |= {row: f"{table.where(rows.lines[row])}: {why}" for row in filled.nonzero()[0].tolist()}
        return self._composed(table, rows, given, bad, more=True)

    def _composed(
        self, table: Table, rows: Rows, given: dict[str, Array], bad: dict[int, str], more: bool
    ) -> RowFractions:
        for row, keys in rows.left_out.items():
            if late := [key for key in keys if may_be_component(parse_header(key)) and fraction_of(key)]:
                bad[row] = f"{table.where(rows.lines[row])}: the first rows lack the key {late[0]!r}; give it in all"
        blank = np.isnan(list(given.values()))
        # Only the sum can confirm that an empty cell means none, so that must not be made up by a part left out.
        unusable = blank.sum(axis=0) >= (len(given) if len(given) == len(self.blend.parts_for(given)) else 1)
        unusable[list(bad)] = True
        given = {name: np.where(unusable, np.nan, np.nan_to_num(values)) for name, values in given.items()}
        composition = self.blend.given(given, self.by_mass, more=more)
        problems = {
            row: Problem(
                status.MISSING if unusable[row] else status.BAD_INPUT, f"{table.where(rows.lines[row])}: {why}"
            )
            for row, why in composition.faults.items()
        }
        problems |= {row: Problem(status.BAD_INPUT, message) for row, message in bad.items()}
        return RowFractions(composition, problems, int(np.delete(blank.any(axis=0), list(problems)).sum()))


def _numbers(table: Table, rows: Rows, k: int, size: float) -> tuple[Array, dict[int, str]]:
    """A trace below the limit of detection is as an empty cell."""
    values, problems = table.numbers(rows, k, Header(table.headers[k].text, _NUMBER, Unit("", size)))
    return values, {
        row: text
        for row, text in problems.items()
        if row in rows.malformed or not re.fullmatch(_UNDETECTED, rows.columns[k][row])
    }


def _refuse(table: Table, k: int, problem: str) -> NoReturn:
    raise InputError(f"{table.where(table.layout.header_line, k)}: {problem}")


def _renaming(table: Table, k: int, new: str) -> str:
    return "--columns " + shlex.quote(f"{table.headers[k].text.strip()}={new}")


def _naming(table: Table, k: int, known: Iterable[int]) -> str:
    """The option that makes a component of a column, in the unit of the `known` ones."""
    text = table.headers[k].text
    own, unit = fraction_of(text), "" if unit_in(text) else unit_in(table.headers[min(known, default=k)].text)
    fluid = own.fluid if own and own.fluid else "n-Hexane" if re.search(r"(?i)c ?6(?!h)|hex", text) else "FLUID"
    return _renaming(table, k, f"{fluid} [{unit}]" if unit else fluid)


def _stated_basis(fraction: Fraction) -> str:
    return fraction.unit.basis if fraction.unit else ""


def _on_one_basis(table: Table, found: dict[int, Fraction], basis: str | None) -> dict[int, Fraction]:
    """A report may give the same composition by mole and by mass."""
    sets = {
        each: {k: own for k, own in found.items() if (_stated_basis(own) or _USUAL.get(own.symbol)) == each}
        for each in ("mol", "mass")
    }
    if sets["mol"] and {own.fluid for own in sets["mol"].values()} == {own.fluid for own in sets["mass"].values()}:
        other = sets["mol" if basis == "mass" else "mass"]
        note(f"{table.name} gives its compositions twice; not used: {table.listed(list(other))} (see --basis)")
        return {k: own for k, own in found.items() if k not in other}
    return found


def _by_mass(table: Table, found: dict[int, Fraction], basis: str | None) -> bool:
    """A header's own word counts first, then --basis, then its symbol, and then the word of the other columns."""
    stated = {_stated_basis(own) for own in found.values()} - {""}
    bases: dict[str, int] = {}
    for k, own in found.items():
        if (chosen := _stated_basis(own)) == "vol":
            if basis != "mol":
                _refuse(
                    table, k, "a share by volume is the mole fraction only in an ideal gas; --basis mol takes it so"
                )
            chosen = "mol"
        elif chosen and basis and chosen != basis:
            _refuse(table, k, f"it is by {chosen}, which contradicts --basis {basis}")
        chosen = chosen or basis or _USUAL.get(own.symbol, "")
        if not chosen and own.unit and len(stated) == 1:
            (chosen,) = stated
            note(f"{table.name}: {table.listed([k])} is read by {chosen}, as the other fractions are")
        if not chosen:
            _refuse(table, k, "say whether the fractions are by mole or by mass, with --basis mol or --basis mass")
        bases.setdefault(chosen, k)
    if len(bases) > 1:
        _refuse(table, bases["mass"], f"it is by mass, and {table.listed([bases['mol']])} by mole; give all in one way")
    return "mass" in bases


def _bare_size(table: Table, first: Rows, found: dict[int, Fraction], whole: bool) -> float:
    """Whether bare names hold fractions or percentages, from the first rows. `whole` says that no part is left out."""
    bare = [k for k, own in found.items() if not own.unit and not own.symbol]
    if not bare:
        return 1.0
    sums = np.nansum([_numbers(table, first, k, 1.0)[0] for k in bare], axis=0)
    percent = (np.median(sums[sums > 0]) > 10 if whole else sums.max() > 1.5) if (sums > 0).any() else False
    note(
        f"{table.name}: with no unit, {table.listed(bare)} are read as {'percentages' if percent else 'fractions of 1'}"
    )
    return 0.01 if percent else 1.0


def _say_unused(table: Table, first: Rows, found: dict[int, Fraction], passed: list[int], doubtful: list[int]) -> None:
    """Whatever might be taken for a part of the composition. The `doubtful` count if they hold numbers."""
    bare = any(not own.unit and not own.symbol for own in found.values())
    fluids = {own.fluid for own in found.values()}
    others = []
    for k, header in enumerate(table.headers):
        if k in found or header.quantity:
            continue
        named = fraction_of(header.text) or fraction_of((split_brackets(tidied(header.text)) or ("",))[0])
        if named and named.fluid and not named.symbol and named.fluid not in fluids:
            warn(f"{table.name}: {table.listed([k])} has no unit of a fraction, so it is not part of the composition")
        elif k in passed or ((bare or k in doubtful) and any(map(is_number, first.columns[k][:20]))):
            others.append(k)
    if others:
        note(f"{table.name}: not taken as part of the composition: {table.listed(others)}")


def _parts(table: Table, found: dict[int, Fraction], blend: Composition | None) -> dict[str, int]:
    columns: dict[str, int] = {}
    for k, own in found.items():
        name = own.fluid
        if own.number and blend and own.number <= len(blend.parts):
            name = list(blend.parts)[own.number - 1]
            note(f"{table.name}: {table.listed([k])} is read as {name}, by its place in {blend.fluid}")
        if not name and own.number:
            _refuse(table, k, f"it needs a FLUID that has a component number {own.number}, such as R32/R125")
        if not name:
            option = _naming(table, k, (j for j, each in found.items() if each.fluid))
            _refuse(table, k, f"{own.name!r} is no known fluid; name the one that is to stand for it, as in {option}")
        if blend and not blend.own_name(name):
            _refuse(table, k, f"{name} is not in {blend.fluid}; add it, give auto as FLUID, or rename the column")
        if columns.setdefault(name, k) != k:
            _refuse(
                table, k, f"it holds {name}, and so does {table.listed([columns[name]])}; rename one with --columns"
            )
    return columns


def _seen(table: Table, found: dict[int, Fraction]) -> str:
    return f"{table.name} has only {table.listed(list(found))}" if found else table.describe()


def named_mixture(table: Table) -> list[str]:
    """The parts that the headers name."""
    found = _on_one_basis(table, composition_columns(table.headers, None)[0], table.options.basis)
    if len(names := list(_parts(table, found, None))) < 2:
        raise InputError(
            f"{table.name}: auto needs a column for each component, such as 'Methane [mol%]' or z_Methane;"
            f" {_seen(table, found)}. With a FLUID such as R32/R125, one may be left out"
        )
    note(f"{table.name}: the mixture is {'/'.join(names)}")
    return names


def row_compositions(table: Table, first: Rows, blend: Composition, symbols: Collection[str] = ()) -> RowCompositions:
    """`symbols` are those of one phase's columns, and not the whole's. The columns lose any other meaning."""
    basis = table.options.basis
    found, passed = composition_columns(table.headers, blend, symbols or SYMBOLS)
    found = _on_one_basis(table, found, basis)
    columns, seen = _parts(table, found, blend), _seen(table, found)
    rest = blend.left_out(columns, f"in columns such as z_{{}} or '{{}} [mol%]'; {seen}")
    by_mass = _by_mass(table, found, basis)
    for k in found:
        table.settle(first, k, note)
        table.headers[k] = Header(table.headers[k].text)
    bare = _bare_size(table, first, found, not rest)
    sizes = {name: unit.size if (unit := found[k].unit) else bare for name, k in columns.items()}
    if rest and (len(columns) > 1 or passed):
        note(f"{table.name} has no column for {rest}, which has the rest")
    if not symbols and (phase := {own.symbol for own in found.values()} & {"x", "y"}):
        note(f"{table.name} has no z_ columns, so {phase.pop()} is taken as the composition of the whole")
    # A part that is left out has the rest, and another phase's columns are no part of this one.
    others = [k for k, header in enumerate(table.headers) if k not in found and not rest and may_be_component(header)]
    others = [k for k in others if not ((own := fraction_of(table.headers[k].text)) and own.symbol)]
    compositions = RowCompositions(blend, columns, sizes, by_mass, others)
    _say_unused(table, first, found, passed, others if compositions.checked(table, first).composition.scaled else [])
    return compositions
