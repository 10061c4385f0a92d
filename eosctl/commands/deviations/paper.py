"""The statistics in the layout of Akasaka and Lemmon (2025), Table 5."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator, Mapping, Sequence

import numpy as np

from eosctl.arrays import Array
from eosctl.errors import InputError
from eosctl.measurements.comparison import Comparison, Statistics, Summary
from eosctl.measurements.data_sets import PROPERTIES
from eosctl.substances.opening import helmholtz
from eosctl.tables.arguments import split_list
from eosctl.tables.quantities import EDGES, QUANTITIES
from eosctl.tables.units import NO_AMOUNT
from eosctl.tables.write.columns import Column
from eosctl.tables.write.latex import latex_text
from eosctl.tables.write.sheets import Phrase, Sheet, SheetColumn
from eosctl.tables.write.symbols import latex_unit, symbol

_TITLES = {
    "p_sat": "Vapor pressure",
    "rho_liq": "Saturated liquid density",
    "rho_vap": "Saturated vapor density",
    "rho": "Density",
    "p": "Pressure at a given density",
    "w": "Sound speed",
    "p_bubble": "Bubble-point pressure",
    "p_dew": "Dew-point pressure",
}
_YEAR = r"(.*\S) ((?:1[89]|20)\d\d[a-z]*)"
SideBySide = list[Summary]  # one for each model


def by_paper(one: Comparison) -> Comparison:
    """With a paper's blocks as one set, and with L or V for each phase: above the critical point, by its density."""
    sides = [{"liquid": "L", "vapor": "V"}.get(word, "") for word in one.phase]
    if one.data.points.kind != "state":
        sides = [""] * len(sides)
    elif "supercritical" in one.phase:
        dense = one.density > helmholtz(one.model).at_points(one.data.points.z).equation.rho_r
        sides = [
            own or "VL"[flag] * (word == "supercritical")
            for own, word, flag in zip(sides, one.phase, dense.tolist(), strict=True)
        ]
    return one._replace(data=one.data._replace(file=one.data.source), phase=sides)


def _span(values: Array, shown: Callable[[float], str]) -> Phrase:
    if not (known := values[np.isfinite(values)]).size:
        return Phrase("")
    ends = list(dict.fromkeys(shown(end).replace("-", "−") for end in (known.min(), known.max())))
    dash = " to " if known.min() < 0 else "–"
    return Phrase(dash.join(ends), dash.replace("–", "--").join(map(latex_text, ends)))


def _short(value: float) -> str:
    """Three digits, and two below 1."""
    decimals = max(0, 2 - (abs(value) < 1) - int(np.floor(np.log10(abs(float(f"{value:.3g}")) or 1))))
    return f"{value:.{decimals}f}"


def _measured_p(one: Comparison) -> Array:
    points = one.data.points
    return one.p if "p" in points.given or points.name in ("p", *EDGES[:2]) else one.p * np.nan


def _section(row: SideBySide, fluids: bool) -> Phrase:
    first = row[0]
    name, points = first.property, first.parts[0].points
    if points.is_fraction:
        title = f"{'Vapor' if name[0] == 'y' else 'Liquid'} mole fraction of {name[2:]}"
        maths, unit = name[0], first.unit or "mol %"
    else:
        title = (
            _TITLES.get(name) or first.model.vocabulary().quantity(name if name == "T_sat" else points.name).description
        )
        maths, unit = symbol(name), first.unit
    start = f"{first.model.identity.name}: {title[0].lower()}" if fluids else title[0].upper()
    title, end = start + title[1:], f" (differences in {unit})" * bool(unit)
    return Phrase(title + end, f"{latex_text(title)}, ${maths}${latex_unit(end)}")


def _author(summary: Summary, by_phase: bool) -> Phrase:
    name = " / ".join(part for part in summary.dataset.split(" / ") if not (by_phase and part in ("L", "V", "(blank)")))
    name = "Overall" if summary.is_overall else re.sub(f"^{_YEAR}$", r"\1 (\2)", name)
    return Phrase(f"{name}*", latex_text(name) + "$^*$") if summary.is_apart else Phrase(name)


def _rows(summaries: Sequence[Summary], fluids: bool) -> list[SideBySide]:
    """The properties in their usual order, and each one's papers by year."""
    rows: dict[tuple[object, ...], SideBySide] = {}
    for one in summaries:
        rows.setdefault((one.model if fluids else None, one.property, one.dataset, one.is_overall), []).append(one)
    models, names = list(dict.fromkeys(key[0] for key in rows)), [*PROPERTIES, *(one.property for one in summaries)]

    def place(row: SideBySide) -> tuple[int, int, bool, str]:
        dated = re.match(_YEAR + r"\b", row[0].dataset)
        first = row[0]
        return (
            models.index(first.model) if fluids else 0,
            names.index(first.property),
            first.is_overall,
            dated[2] if dated else "9",
        )

    return sorted(rows.values(), key=place)


def _figures(values: Array, sections: Sequence[Phrase], digits: int | None) -> list[Phrase]:
    """Two decimals, or in a section of small values as many as show two digits of its median. A row for each model."""
    cells = np.empty(values.shape, object)
    for section in set(sections):
        rows = [section == other for other in sections]
        sizes = np.abs(own := values[:, rows].ravel())
        usual = np.median(sizes[sizes > 0]) if (sizes > 0).any() else 1.0
        decimals = int(np.clip(1 - np.floor(np.log10(usual)), 2, 6))
        fixed = [f"{value:z.{decimals}f}" if np.isfinite(value) else "" for value in own]
        cells[:, rows] = np.reshape(Column("", own).cells(digits) if digits else fixed, (len(values), -1))
    return [Phrase(str(cell)) for cell in cells.ravel()]


def _head(name: str, unit: str) -> Phrase:
    return Phrase(f"{name}/{unit}", f"${name}$/{latex_text(unit)}")


def _ranges(rows: Sequence[SideBySide], system: str) -> Iterator[SheetColumn]:
    T, p, group = QUANTITIES["T"].unit(system), QUANTITIES["p"].unit(system), Phrase("Range")
    widest = [max(row, key=lambda one: one.size) for row in rows]
    cells = [_span(T.from_si(one.gathered(lambda c: c.T), NO_AMOUNT), "{:z.0f}".format) for one in widest]
    yield SheetColumn(f"T [{T.label}]", _head("T", T.label), cells, group, "range")
    cells = [_span(p.from_si(one.gathered(_measured_p), NO_AMOUNT), _short) for one in widest]
    yield SheetColumn(f"p [{p.label}]", _head("p", p.label), cells, group, "range")
    cells = [
        _span(
            one.gathered(
                lambda c: c.T * np.nan if c.data.points.z is None else c.fraction(c.model.composition.names[0])
            ),
            _short,
        )
        for one in widest
    ]
    yield SheetColumn("z_1", Phrase("z_1", "$z_1$"), cells, group, "range")


def _statistic_names(show: str | None) -> list[str]:
    names = [name.upper() for name in split_list(show or "AAD")]
    if not set(names) <= set(Statistics._fields[1:]):
        raise InputError(f"with --paper, --show chooses among {', '.join(Statistics._fields[1:])}")
    return names


def _notes(rows: Sequence[SideBySide]) -> Iterator[Phrase]:
    if any(row[0].is_apart for row in rows):
        yield Phrase("* Not in the overall values.", "$^*$ Not in the overall values.")
    if any(data.points.z is not None for row in rows for data in row[0].parts):
        words = " is the mole fraction of the first component."
        yield Phrase(f"z_1{words}", f"$z_1${words}")
    for row in (row for row in rows if not row[0].is_overall):
        size = max(one.size for one in row)
        for one in (one for one in row if one.statistics.N < size):
            place = f"{one.dataset}, {one.property}"
            yield Phrase(f"{place}: the values for {one.model.name} are of {one.statistics.N} of the {size} points.")


def paper_sheet(
    summaries: Sequence[Summary],
    within: Mapping[str, Array],
    title: str,
    *,
    show: str | None,
    system: str,
    digits: int | None,
    fluids: bool,
    by_phase: bool,
) -> Sheet:
    """`within` has a share for each summary, by its limit."""
    rows, absolute = _rows(summaries, fluids), any(one.unit for one in summaries)
    models = [None] if fluids else list(dict.fromkeys(one.model for one in summaries))
    sections = [_section(row, fluids) for row in rows]
    phases = [", ".join(sorted(set(row[0].gathered(lambda c: np.array(c.phase)).tolist()) - {""})) for row in rows]
    columns = [
        SheetColumn("dataset", Phrase("Author (year)"), [_author(row[0], by_phase) for row in rows], kind="text"),
        SheetColumn("phase", Phrase("L/V"), list(map(Phrase, phases)), kind="range"),
        SheetColumn("N", Phrase("N", "$N$"), [Phrase(str(max(one.size for one in row))) for row in rows]),
        *_ranges(rows, system),
    ]
    places = {id(one): k for k, one in enumerate(summaries)}
    chosen = np.array(
        [[next((places[id(one)] for one in row if model in (None, one.model)), -1) for row in rows] for model in models]
    )
    figures = {name: np.array([getattr(one.statistics, name) for one in summaries]) for name in _statistic_names(show)}
    for name, values in (figures | dict(within)).items():
        side_by_side, unit = np.append(values, np.nan)[chosen], " (%)" * (name in within or not absolute)
        if name in within:
            cells = [Phrase(f"{value:.0f}" * bool(value >= 0)) for value in side_by_side.ravel()]
        else:
            cells = _figures(side_by_side, sections, digits)
        for k, model in enumerate(models):
            own, group = cells[k * len(rows) : (k + 1) * len(rows)], Phrase(name + unit)
            if model and models[1:]:
                columns.append(SheetColumn(f"{name} {model.name}{' [%]' * bool(unit)}", Phrase(model.name), own, group))
            else:
                columns.append(SheetColumn(name + " [%]" * bool(unit), group, own))
    columns = [column for column in columns if column.kind == "number" or any(cell.text for cell in column.cells)]
    return Sheet(title, columns, sections, list(_notes(rows)))
