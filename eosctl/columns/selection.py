"""Which columns fix a state: for the row as a whole, or at each measuring point of a log."""

from __future__ import annotations

import re
from collections.abc import Collection, Mapping, Sequence
from contextlib import suppress
from typing import NoReturn

from eosctl.columns.fields import Field
from eosctl.columns.measuring_point import MeasuringPoint
from eosctl.engine.request import BOUNDARY_INPUTS
from eosctl.errors import InputError
from eosctl.messages import Note
from eosctl.tables.arguments import Given, split_list
from eosctl.tables.headers import header_as, parse_header, spellings, split_brackets, tidied
from eosctl.tables.quantities import ON_CURVE
from eosctl.tables.read.context import read_loosely, with_only_state
from eosctl.tables.read.reader import Table
from eosctl.tables.vocabulary import Vocabulary

Group = dict[str, list[int]]  # the columns of each quantity


def _assignments(text: str, vocabulary: Vocabulary) -> list[tuple[str, str]]:
    """`T=TC07[C], p=PT02` as keys and headers. An item with no key has an empty one."""
    items: list[tuple[str, str]] = []
    for item in filter(None, split_list(text)):
        key, sign, header = item.partition("=")
        if sign and (name := parse_header(key.strip(), vocabulary.own).name):
            items.append((name, header.strip()))
        elif items and items[-1][0] and parse_header(item, vocabulary.own).name not in vocabulary.all_inputs:
            items[-1] = items[-1][0], f"{items[-1][1]}, {item}"  # the header has a comma
        else:
            items.append(("", item))
    return items


def named_headers(pair: str | None, points: Sequence[str], vocabulary: Vocabulary) -> list[str]:
    """The headers that --from and --point assign, for the reader to look for."""
    for text in points:
        if "=" in text.partition(":")[0]:
            raise InputError(f"--point {text}: give the point a name, as in --point 'inlet: {text}'")
    texts = [pair or "", *(text.partition(":")[2] for text in points)]
    return [header for text in texts for key, header in _assignments(text, vocabulary) if key and key != "phase"]


def columns_named(table: Table, text: str) -> tuple[list[int], str]:
    """The columns that a user names, by header or as #3; and the unit in brackets that they add, if any."""
    name, unit = split_brackets(tidied(text)) or (tidied(text), "")
    whole, unitless = (max(spellings(each), key=len, default="") for each in (text, name))
    found = [k for k, header in enumerate(table.headers) if header.text.strip() == text]
    if found := found or [k for k, header in enumerate(table.headers) if whole in spellings(header.text)]:
        unit = ""
    else:
        found = [k for k, header in enumerate(table.headers) if unitless in spellings(header.text)]
    if not found and re.fullmatch(r"#\d+", name) and 0 < int(name[1:]) <= len(table.headers):
        found = [int(name[1:]) - 1]
    return found, unit


def find_column(table: Table, text: str, flag: str) -> tuple[int, str]:
    """The one of `columns_named`."""
    found, unit = columns_named(table, text)
    if not found:
        import difflib

        name = (split_brackets(tidied(text)) or [tidied(text)])[0]
        near = difflib.get_close_matches(name, [header.text.strip() for header in table.headers], 3)
        advice = f"did you mean {' or '.join(map(repr, near))}?" if near else table.describe()
        raise InputError(f"{flag}: {table.name} has no column {text!r}; {advice}")
    if len(found) > 1:
        numbers = " or ".join(f"#{k + 1}" for k in found)
        raise InputError(f"{flag}: {table.name} has several columns {text!r}; name one by its number, {numbers}")
    return found[0], unit


class Selection:
    """`choices` are those of --point, and `constants` those of --set."""

    def __init__(
        self, table: Table, vocabulary: Vocabulary, choices: Sequence[str], constants: Mapping[str, Given], note: Note
    ) -> None:
        self._table, self._choices, self._constants, self._note = table, choices, constants, note
        self._vocabulary, self._inputs = vocabulary, vocabulary.all_inputs
        self._saturated = vocabulary.kind == "saturation"
        self._plain: Group = {}
        self._tagged: dict[str, Group] = {}
        # Density (l) and Density (v) are phases, not points; T_liquid makes one, and so does h_gas.
        tags = {h.tag for h in table.headers if h.tag and (not h.plain or h.name in self._inputs) and h.name != "p_sat"}
        tags.add("gas")
        for k, header in enumerate(table.headers):
            if header.name in (*self._inputs, "phase"):
                self._plain.setdefault(header.name, []).append(k)
            if header.tag in tags and header.name_at_point in (*self._inputs, "phase"):
                self._tagged.setdefault(header.tag, {}).setdefault(header.name_at_point, []).append(k)

    def points(self, pair: str | None) -> list[MeasuringPoint]:
        if not self._choices:
            return [self._chosen("", self._plain, pair, "--from") if pair else self._only_point()]
        points: dict[str, MeasuringPoint] = {}
        for text in self._choices:
            name, colon, assigned = text.partition(":")
            if colon:
                if not re.fullmatch(r"\w+", tag := "_".join(name.split())):
                    raise InputError(f"--point {text}: a point's name has letters, digits and underscores")
                points[tag.lower()] = self._chosen(tag, self._tagged.get(tag.lower(), {}), assigned, f"--point {tag}")
                continue
            for tag in self._tags(name):
                points.setdefault(tag, self._at(tag, pair))
        if any(text.strip().lower() == "all" for text in self._choices):
            self._note_partnerless(list(points.values()))
        return list(points.values())

    def _tags(self, text: str) -> list[str]:
        tags = ["_".join(re.findall(r"[^\W_]+", name.lower())) for name in text.split(",")]
        if tags == ["all"]:
            return self._complete() or self._refuse("no two state columns share a tag, as T_out and p_out would")
        for tag in tags:
            if tag not in self._tagged:
                self._refuse(f"no column has the tag {tag!r}")
        return tags

    def _complete(self) -> list[str]:
        return [tag for tag, group in self._tagged.items() if self._suffices(self._candidates(group, True))]

    def _suffices(self, names: Collection[str]) -> bool:
        return bool(names) and self._vocabulary.suffices({*names, *self._constants})

    def _candidates(self, group: Group, unclear_too: bool = False) -> list[str]:
        """A group's inputs. T_sat, superheat and their kin stand in only for want of others."""
        headers = self._table.headers
        clear = [
            name for name in self._inputs if any(unclear_too or not headers[k].problem for k in group.get(name, ()))
        ]
        if self._saturated:
            return [name for name in clear if name in ("T", "p")] or [name for name in clear if name in ON_CURVE]
        basic = [name for name in clear if name in self._vocabulary.inputs]
        given = [*basic, *self._constants]
        if "q" in given:
            basic += [name for name in clear if name in ON_CURVE and ON_CURVE[name] not in given]
        if self._suffices(basic):
            return basic
        # Beside p, T_sat says nothing new.
        fixed = {"p" if name == "T" else "T" for name in given if name in ("T", "p")}
        extra = [name for name in clear if name not in basic and BOUNDARY_INPUTS.get(name, ("",))[0] not in fixed]
        if len(boundary := [name for name in extra if name in BOUNDARY_INPUTS]) > 1:
            extra = [name for name in extra if name not in boundary[1:]]
        return basic + extra

    def _input(self, group: Group, name: str) -> Field:
        return Field.among(self._table, group[name], name, "pick one with --from")

    def _point(self, tag: str, group: Group, inputs: dict[str, Field], phase: int | None = None) -> MeasuringPoint:
        constants = {name: given for name, given in self._constants.items() if name not in inputs}
        if self._saturated or "q" in (*inputs, *constants):
            inputs = {ON_CURVE.get(name, name): one for name, one in inputs.items()}
        elif not constants and sorted(ON_CURVE.get(name, name) for name in inputs) == ["T", "p"] != sorted(inputs):
            self._note(
                f"{self._table.name}: {self._table.listed([one.column for one in inputs.values()])} are read as T and"
                " p, so each row is liquid or vapour as its digits fall; a phase column or --sat settles that"
            )
            inputs = {ON_CURVE.get(name, name): one for name, one in inputs.items()}
        if len(phases := group.get("phase", [])) > 1 and phase is None:
            self._note(f"{self._table.name} has several phase columns, so none is used; phase=#N in --from picks one")
        if tag and self._vocabulary.suffices(inputs):
            constants = {}
        return MeasuringPoint(tag, inputs, constants, phases[0] if len(phases) == 1 and phase is None else phase)

    def _at(self, tag: str, pair: str | None, suffix: bool = True) -> MeasuringPoint:
        group = self._tagged[tag]
        if pair:
            return self._chosen(tag, group, pair, "--from")
        if not self._suffices(names := self._candidates(group)):
            names = self._candidates(group, True)
        if not self._suffices(names):
            columns = self._table.listed([k for columns in group.values() for k in columns])
            self._refuse(f"the point {tag!r} has only {columns}; add to it as in --point '{tag}: p=HEADER'")
        if set(usual := self._vocabulary.sets[0]) < set(names) and not self._saturated:  # they are what a rig measures
            others = self._table.listed([k for name in names if name not in usual for k in group[name]])
            self._note(f"{self._table.name}: {tag} comes from its {' and '.join(usual)}; not used: {others}")
            names = list(usual)
        return self._point(tag, group, {name: self._input(group, name) for name in names})._replace(
            tag=tag if suffix else ""
        )

    def _only_point(self) -> MeasuringPoint:
        """The columns with no tag if they suffice, and else the one point that there is."""
        names = self._candidates(self._plain)
        if both := set(names) & set(self._constants):
            raise InputError(f"{min(both)} is both a column and given by --set; --from names the columns to use")
        if not self._suffices(names) and self._suffices(self._candidates(self._plain, True)):
            names = self._candidates(self._plain, True)  # the unclear unit is then the error
        if not self._suffices(names) and self._is_vapor_pressure_data():
            names = [name for name in ("T", "p", *ON_CURVE) if name in self._plain]
        if self._suffices(names):
            point = self._point("", self._plain, {name: self._input(self._plain, name) for name in names})
        elif len(complete := self._complete()) == 1:
            point = self._at(complete[0], None, suffix=False)
        elif complete:
            raise InputError(
                f"{self._table.name} has the measuring points {', '.join(complete)};"
                f" give --point all, or pick as in --point {complete[0]}"
            )
        else:
            self._refuse(f"a state needs {self._vocabulary.needs} at one measuring point, from columns or --set")
        used = [one.column for one in point.inputs.values()]
        if unused := self._unused([point]):
            self._note(
                f"{self._table.name}: the states come from {self._table.listed(used)}; not used:"
                f" {self._table.listed(unused)} (see --point and --from)"
            )
        return point

    def _is_vapor_pressure_data(self) -> bool:
        """T_sat and p, say, with no other temperature or pressure that could be meant."""
        kinds = [h.quantity.kind for h in self._table.headers if h.quantity and not h.uncertainty]
        names = sorted(ON_CURVE.get(name, name) for name in self._plain if name != "phase")
        return names == ["T", "p"] and kinds.count("temperature") == kinds.count("pressure") == 1

    def _unused(self, points: list[MeasuringPoint]) -> list[int]:
        used = {k for point in points for k in point.columns}
        headers = enumerate(self._table.headers)
        return [k for k, header in headers if k not in used and (header.aside or header.name_at_point in self._inputs)]

    def _note_partnerless(self, points: list[MeasuringPoint]) -> None:
        tags, headers = {point.tag.lower() for point in points}, self._table.headers
        if alone := [k for k in self._unused(points) if headers[k].quantity and headers[k].tag not in tags]:
            tag = headers[alone[0]].tag or "NAME"
            self._note(
                f"{self._table.name}: no partner with the same tag for {self._table.listed(alone)};"
                f" --point '{tag}: T=HEADER, p=HEADER' makes a point of any two columns"
            )

    def _assigned(self, name: str, text: str, flag: str) -> Field:
        if name not in (*self._inputs, "phase"):
            raise InputError(f"{flag}: {name} is not an input; the inputs are {', '.join(self._inputs)}")
        column, label = find_column(self._table, text, flag)
        own, quantity = self._table.headers[column].text, self._vocabulary.quantity(name)
        try:
            header = header_as(own, quantity, quantity.parse_unit(label) if label else None)
        except InputError as error:
            raise InputError(f"{flag} {name}={text}: {error}") from None
        if header.problem:
            self._table.check(column, header._replace(problem=f"{header.problem}; give one, as in {name}=HEADER[UNIT]"))
        stated = header_as(own, quantity).unit
        if stated and header.unit and not stated.same_as(header.unit):
            self._note(f"{self._table.name}: {own.strip()!r} is read in {label}, as {flag} says")
        return Field({column: header})

    def _by_header(self, text: str) -> tuple[str, Field] | None:
        """A recognised header as it stands, unless that is just the quantity's symbol."""
        headers = self._table.headers
        found = [k for k, header in enumerate(headers) if header.text.strip() == text]
        if not found and not parse_header(text, self._vocabulary.own).name:
            found = [k for k, header in enumerate(headers) if spellings(text) & spellings(header.text)]
        if len(found) != 1 or text in self._inputs or headers[found[0]].name_at_point not in self._inputs:
            return None
        self._table.check(found[0])
        return headers[found[0]].name_at_point, Field({found[0]: headers[found[0]]})

    def _chosen(self, tag: str, group: Group, text: str, flag: str) -> MeasuringPoint:
        """From a list of quantities, headers and assignments. A point's own columns supply what it leaves open."""
        inputs: dict[str, Field] = {}
        names = []
        for key, item in _assignments(text, self._vocabulary):
            if found := (key, self._assigned(key, item, flag)) if key else self._by_header(item):
                names.append(found[0])
                inputs[found[0]] = found[1]
            elif (name := parse_header(item, self._vocabulary.own).name) in self._inputs:
                names.append(name)
            else:
                raise InputError(
                    f"{flag} {item}: expected a header of {self._table.name} that is recognised, one of"
                    f" {', '.join(self._vocabulary.inputs)}, or any header after its quantity, as in T=HEADER[C]"
                )
        phase = inputs.pop("phase").column if "phase" in inputs else None
        names = [name for name in names if name != "phase" and (name in inputs or name not in self._constants)]
        bare = [name for name in names if name not in inputs]
        if not tag and not set(bare) <= set(group):  # they may be those of a file's one point
            others = [other for other in self._tagged.values() if set(bare) <= set(other)]
            group = others[0] if len(others) == 1 and not inputs else group
        for name in bare:
            on_curve = self._saturated or "q" in (*names, *self._constants) or self._is_vapor_pressure_data()
            own = name if name in group or not on_curve else ON_CURVE.get(name, f"{name}_sat")
            if own not in group:
                self._refuse(f"it has no column for {name}" + (f" at {tag!r}" if tag else ""))
            inputs[name] = self._input(group, own)
        if tag and not self._suffices(names):
            names += (more := [name for name in self._vocabulary.inputs[:2] if name in group and name not in names])
            inputs |= {name: self._input(group, name) for name in more}
        if not tag and (both := set(inputs) & set(self._constants)):
            raise InputError(f"{min(both)} is both a column and given by --set; leave one out")
        if tag and len(names) == len(inputs) and self._vocabulary.fixes(inputs):
            return self._point(tag, group, inputs, phase)
        if not inputs or len(names) != len(inputs) or not self._vocabulary.fixes({*inputs, *self._constants}):
            wanted = "T or p alone" if self._saturated else f"{self._vocabulary.needs} between them, each once"
            raise InputError(f"{flag} and --set must give {wanted}")
        tags = {one.header.tag for one in inputs.values()}
        return self._point(tag, self._tagged.get(tags.pop(), group) if len(tags) == 1 else group, inputs, phase)

    def _refuse(self, problem: str) -> NoReturn:
        complete = self._complete()
        points = f" Its points are {', '.join(complete)}." if complete else ""
        examples = {header.name_at_point: header.text.strip() for header in reversed(self._table.headers)}
        choice = ",".join(f"{name}={examples.get(name, 'HEADER')}" for name in self._vocabulary.sets[0])
        option = f"--point 'suction: {choice}'" if self._choices else f"--from '{choice}'"
        raise InputError(
            f"{self._table.name}: {problem}; {self._table.describe()}.{points} Any columns can be named, as in {option}"
        )


def select_points(
    table: Table,
    vocabulary: Vocabulary,
    pair: str | None,
    choices: Sequence[str],
    constants: Mapping[str, Given],
    note: Note,
) -> list[MeasuringPoint]:
    """The headers are read ever more loosely for want of a state; and loosely where that can only add to all points."""
    loose = read_loosely(table.headers)
    if not constants and [text.strip().lower() for text in choices] == ["all"]:
        table.headers = loose
    for looser in (loose, loose if choices else with_only_state(loose)):
        if looser != table.headers:
            with suppress(InputError):
                Selection(table, vocabulary, choices, constants, lambda message: None).points(pair)
                break
            table.headers = looser
    return Selection(table, vocabulary, choices, constants, note).points(pair)
