"""A ThermoML file as blocks of columns (Frenkel et al., Pure Appl. Chem. 83, 1937, 2011), with no thermodynamics."""

from __future__ import annotations

import math
import re
from collections.abc import Iterator
from statistics import NormalDist
from typing import NamedTuple, NoReturn
from xml.etree.ElementTree import Element, TreeBuilder
from xml.parsers import expat

import numpy as np

from eosctl.arrays import Array
from eosctl.errors import InputError
from eosctl.files import base_name
from eosctl.tables.read.source import InputFile

MAX_SIZE = 50 << 20  # bytes, some 50,000 points
# The archive names each file for the end of its DOI, which the older ones do not state.
_PUBLISHERS = {
    r"s10765-\d{3}-\d{4,5}-\w": "10.1007",
    r"j\.(fluid|jct|tca)\.\d{4}\.(\d\d\.\d{3}|\d{6})": "10.1016",
    r"je\d{6}\w|acs\.jced\.\d[a-z]\d{5}": "10.1021",
}


class Compound(NamedTuple):
    names: tuple[str, ...]
    formula: str
    inchikey: str
    cas: str
    kind: str = ""  # ion, polymer and the like, if it is no plain compound

    @property
    def name(self) -> str:
        return next(filter(None, (*self.names, self.inchikey, self.cas)), "a compound without a name")[:80]

    def __str__(self) -> str:
        return self.name + (f" ({self.formula[:30]})" if self.formula else "")


class BlockColumn(NamedTuple):
    """A property, a variable or a constraint. It is NaN in the rows that lack it."""

    label: str  # with its unit: `Mass density, kg/m3`
    phase: str
    compound: Compound | None  # whose fraction it is
    values: Array
    uncertainty: Array  # standard, in the same unit
    combined: bool = False  # that includes the uncertainties of the conditions
    problem: str = ""  # why it is no plain measurement
    second_phase: str = ""  # of a property that belongs to two
    standard_state: str = ""
    limits: int = 0  # the number of rows that give only an upper or a lower one


class Block(NamedTuple):
    number: int  # counted from 1
    compounds: list[Compound]
    phases: list[str]
    conditions: list[BlockColumn]  # the variables and the constraints
    properties: list[BlockColumn]
    lines: list[int]
    remark: str  # what else it says of its sample, and that no model of the compounds allows for


class Paper(NamedTuple):
    authors: str  # Wang and Duan
    year: str
    doi: str
    blocks: list[Block]
    reactions: int  # blocks of them


def _tree(source: InputFile) -> Element:
    """Without namespaces, and with each element's line as its one attribute."""
    parser, builder = expat.ParserCreate(namespace_separator=" "), TreeBuilder()

    def refuse_entities(*_: object) -> NoReturn:
        raise InputError(f"{source.name}, line {parser.CurrentLineNumber}: ThermoML has no DOCTYPE, and no entities")

    def start(tag: str, _: object) -> None:
        builder.start(tag.rpartition(" ")[2], {"line": str(parser.CurrentLineNumber)})

    parser.StartDoctypeDeclHandler, parser.StartElementHandler = refuse_entities, start
    parser.EndElementHandler, parser.CharacterDataHandler = builder.end, builder.data
    data = source.whole(MAX_SIZE, "keep only the blocks that you need")
    try:
        parser.Parse(data.lstrip(), True)
    except InputError:
        raise
    except (expat.ExpatError, LookupError, ValueError) as error:
        raise InputError(f"{source.name} is broken XML: {error}") from None
    if (root := builder.close()).tag != "DataReport":
        raise InputError(f"{source.name} is XML but not ThermoML: it starts with <{root.tag[:40]}>, not <DataReport>")
    return root


def _text(element: Element | None, path: str) -> str:
    return " ".join((element.findtext(path) or "").split()) if element is not None else ""


def _keys(element: Element | None) -> list[tuple[str, str]]:
    """The ways in which it names a compound."""
    paths = "nCompIndex", "RegNum/nOrgNum", "RegNum/nCASRNum"
    return [(path, text) for path in paths if (text := _text(element, path))]


def _compound(element: Element) -> Compound:
    tags, cas = ("sCommonName", "sIUPACName", "sCASName"), _text(element, "RegNum/nCASRNum")
    names = (_text(each, ".") for tag in tags for each in element.findall(tag))
    cas = f"{cas[:-3]}-{cas[-3:-1]}-{cas[-1]}" if cas.isdigit() and len(cas) > 4 else ""
    kinds = (tag for tag in ("ion", "polymer", "biomaterial") if element.find(tag) is not None)
    formula, key = _text(element, "sFormulaMolec"), _text(element, "sStandardInChIKey")
    return Compound(tuple(filter(None, names)), formula, key, cas, next(kinds, ""))


def _remark(block: Element) -> str:
    if block.find("AuxiliarySubstance") is not None:
        return "it has an auxiliary substance"
    if words := _text(block, ".//sPhaseDescription"):
        return f"it describes a phase in words ({words[:60]})"
    return ""


class _BlockParser:
    def __init__(self, name: str, root: Element) -> None:
        self._name = name
        self._compounds = {key: _compound(each) for each in root.findall("Compound") for key in _keys(each)}

    def _refuse(self, element: Element, problem: str) -> NoReturn:
        raise InputError(f"{self._name}, line {element.get('line')}: {problem}")

    def _number(self, element: Element | None, path: str) -> float:
        """NaN if there is no such element."""
        if element is None or (found := element.find(path)) is None:
            return math.nan
        if not re.fullmatch(r"[-+]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][-+]?[0-9]+)?", text := _text(found, ".")):
            self._refuse(found, f"{found.tag} is {text[:40]!r}, which is not a number")
        if abs(float(text)) >= 1e100:
            self._refuse(found, f"{found.tag} is {text[:40]!r}, which is too large")
        return float(text)

    def _compound_of(self, element: Element | None) -> Compound | None:
        if element is None or not (keys := _keys(element)):
            return None
        known = [self._compounds[key] for key in keys if key in self._compounds]
        return known[0] if known else self._refuse(element, f"the file has no compound number {keys[0][1][:20]}")

    def _standard(self, stated: Element, method: Element | None, prefix: str) -> float:
        """An expanded uncertainty is divided by its coverage factor, which is 2 unless the method says otherwise."""

        def size(kind: str) -> float:
            sides = [
                self._number(stated, f"Asym{prefix}{kind}Uncert/n{side}Value") for side in ("Positive", "Negative")
            ]
            return float(np.fmax.reduce(np.abs([self._number(stated, f"n{prefix}{kind}UncertValue"), *sides])))

        if (standard := size("Std")) > 0:
            return standard
        k, level = (self._number(method, f"n{prefix}{tag}") for tag in ("CoverageFactor", "UncertLevOfConfid"))
        if not k > 0:
            k = NormalDist().inv_cdf(0.5 + level / 200) if 50 <= level < 100 and level != 95 else 2.0
        return size("Expand") / k or math.nan

    def _uncertainties(self, column: Element, cells: list[Element | None], tag: str) -> Array:
        """Of several assessments, the first."""
        prefix, values = "Comb" * tag.startswith("Comb"), np.full(len(cells), np.nan)
        key = f"n{prefix}UncertAssessNum"
        methods = {_text(each, key): each for each in column.findall(tag)}
        for row, cell in enumerate(cells):
            found = (self._standard(each, methods.get(_text(each, key)), prefix) for each in _children(cell, tag))
            values[row] = next((value for value in found if value > 0), np.nan)
        return values

    def _cells(self, rows: list[Element], column: Element, tag: str, key: str) -> list[Element | None]:
        number = _text(column, key)
        return [next((cell for cell in row.findall(tag) if _text(cell, key) == number), None) for row in rows]

    def _constraint(self, element: Element, size: int) -> BlockColumn:
        stated = [self._standard(each, each, "") for each in element.findall("ConstrUncertainty")]
        return BlockColumn(
            _text(element, "ConstraintID/ConstraintType/*"),
            _text(element, "ConstraintPhaseID/eConstraintPhase"),
            self._compound_of(element.find("ConstraintID")),
            np.full(size, self._number(element, "nConstraintValue")),
            np.full(size, stated[0] if stated else np.nan),
        )

    def _variable(self, element: Element, rows: list[Element]) -> BlockColumn:
        cells = self._cells(rows, element, "VariableValue", "nVarNumber")
        return BlockColumn(
            _text(element, "VariableID/VariableType/*"),
            _text(element, "VarPhaseID/eVarPhase"),
            self._compound_of(element.find("VariableID")),
            np.array([self._number(cell, "nVarValue") for cell in cells]),
            self._uncertainties(element, cells, "VarUncertainty"),
        )

    def _property(self, element: Element, rows: list[Element]) -> BlockColumn:
        cells, group = self._cells(rows, element, "PropertyValue", "nPropNumber"), "Property-MethodID/PropertyGroup/*"
        combined = self._uncertainties(element, cells, "CombinedUncertainty")
        problem = ""
        if any(element.find(f"{group}/{tag}") is not None for tag in ("Prediction", "CriticalEvaluation")):
            problem = "its values are predicted or correlated, not measured"
        elif not (presentation := _text(element, "ePresentation") or "Direct").startswith("Direct"):
            problem = f"its values are not direct ones ({presentation[:100]})"
        phases = [*dict.fromkeys(_text(each, ".") for each in element.findall("PropPhaseID/ePropPhase")), "", ""]
        return BlockColumn(
            _text(element, f"{group}/ePropName"),
            phases[0],
            self._compound_of(element.find("Property-MethodID")),
            np.array([self._number(cell, "nPropValue") for cell in cells]),  # an upper or lower limit has none
            np.where(np.isnan(combined), self._uncertainties(element, cells, "PropUncertainty"), combined),
            not np.isnan(combined).all(),
            problem,
            phases[1],
            _text(element, "eStandardState"),
            sum(1 for cell in cells for _ in _children(cell, "PropLimit")),
        )

    def block(self, number: int, element: Element) -> Block:
        rows = element.findall("NumValues")
        compounds = [
            self._compound_of(each) or self._refuse(each, "a Component must name a compound")
            for each in element.findall("Component")
        ]
        return Block(
            number,
            compounds or self._refuse(element, "a block needs a Component"),
            [_text(each, "ePhase") for each in element.findall("PhaseID")],
            [self._constraint(each, len(rows)) for each in element.findall("Constraint")]
            + [self._variable(each, rows) for each in element.findall("Variable")],
            [self._property(each, rows) for each in element.findall("Property")],
            [int(row.attrib["line"]) for row in rows],
            _remark(element),
        )


def _children(element: Element | None, tag: str) -> Iterator[Element]:
    return iter(()) if element is None else element.iterfind(tag)


def _authors(citation: Element | None) -> str:
    """Each is written `Wu, X.[Xianghong]`."""
    names = [re.split(r"[,\[]", _text(each, "."))[0].strip()[:40] for each in _children(citation, "sAuthor")]
    return f"{names[0]} et al." if len(names) > 2 else " and ".join(names)


def _doi(citation: Element | None, path: str) -> str:
    stem = re.sub(r"(?i)\.xml(\.gz)?$", "", base_name(path))
    named = (f"{prefix}/{stem}" for pattern, prefix in _PUBLISHERS.items() if re.fullmatch(pattern, stem))
    return _text(citation, "sDOI")[:200] or next(named, "")


def read_thermoml(source: InputFile) -> Paper:
    root = _tree(source)
    reader, citation = _BlockParser(source.name, root), root.find("Citation")
    blocks = [reader.block(number, each) for number, each in enumerate(root.findall("PureOrMixtureData"), 1)]
    year = (_text(citation, "yrPubYr") or _text(citation, "TRCRefID/yrYrPub"))[:4]
    return Paper(_authors(citation), year, _doi(citation, source.name), blocks, len(root.findall("ReactionData")))
