"""`plot`."""

from __future__ import annotations

import re
from collections.abc import Callable, Sequence
from functools import partial
from typing import NamedTuple

from eosctl.arrays import Array
from eosctl.columns.resolver import ColumnOptions, Resolver
from eosctl.columns.row_substances import RowSubstances
from eosctl.engine.request import FlashOptions
from eosctl.errors import InputError
from eosctl.evaluate.evaluation import SHOWN_FAILURES, Evaluation, Question
from eosctl.evaluate.grid import Grid
from eosctl.files import base_name
from eosctl.measurements.comparison import compare
from eosctl.measurements.files import DataOptions, data_sets, open_data
from eosctl.measurements.remarks import warn_of_phases
from eosctl.messages import note, say
from eosctl.plots import binaries, blends, charts, dilute, surfaces
from eosctl.plots.along import along_lines
from eosctl.plots.canvas import Canvas, canvas
from eosctl.plots.contents import Contents
from eosctl.plots.measured import DataMarkers, draw_states
from eosctl.plots.options import FigureOptions
from eosctl.plots.style import as_text
from eosctl.substances.catalog import LoadOptions
from eosctl.substances.opening import open_models, pure
from eosctl.substances.pure.model import Model
from eosctl.tables.read.reader import ReadOptions
from eosctl.tables.read.source import InputFile


class Kind(NamedTuple):
    draw: Callable[[Canvas, Contents], str]  # gives the title
    levels: str = ""  # the quantities whose values may choose its lines
    fluids: str = "pure"  # or blend, or any
    states: bool = True  # whether a state has a place on it
    data: bool = True  # and a measurement


_ALONG = ("rho", "cv", "cv-res", "cp", "w", "pip", "gruneisen", "viscosity", "conductivity")
_KINDS = {
    "ph": Kind(charts.pressure_enthalpy, "T", "any", data=False),
    "ts": Kind(charts.temperature_entropy, "p", "any", data=False),
    "isotherms": Kind(surfaces.isotherms, "T"),
    "density": Kind(surfaces.density, "p"),
    "critical-isotherm": Kind(surfaces.critical_isotherm),
    **{
        name: Kind(partial(along_lines, name=name.replace("-", "_")), "Tp", "any" if name in _ALONG[-2:] else "pure")
        for name in _ALONG
    },
    **{name: Kind(partial(dilute.dilute, kind=name), fluids="any", states=False) for name in dilute.KINDS},
    "map": Kind(surfaces.data_map, fluids="any"),
    "curves": Kind(surfaces.characteristic, states=False, data=False),
    "ancillary": Kind(surfaces.ancillary, states=False, data=False),
    "surface-tension": Kind(surfaces.surface_tension, fluids="any", states=False),
    "envelope": Kind(blends.envelope, fluids="blend"),
    "pxy": Kind(partial(binaries.composition_diagram, fixed="T"), "T", "blend", states=False),
    "txy": Kind(partial(binaries.composition_diagram, fixed="p"), "p", "blend", states=False),
}


def _read_states(model: Model, path: str, pair: str | None, reading: ReadOptions) -> tuple[str, Evaluation]:
    source = InputFile(path, reading.encoding, reading.sheet, note)
    file = Resolver(source.name, source, model, reading._replace(basis=None), ColumnOptions(pair))
    file.choose_rows()
    (point,) = file.points(substances := RowSubstances(model, {}, model.basis))
    inputs, problems = point.read(file.table, file.rows, substances)
    states = Evaluation(model, inputs, Question("state", [], FlashOptions(extrapolate=True)), problems)
    for row in states.failed()[:SHOWN_FAILURES]:
        say(f"error: {states.why(row, point.place(file.table, file.rows.lines[row]), reading.units)}")
    return as_text(base_name(source.name)), states


def _levels(kind: str, given: dict[str, Array], along: str | None, against: str | None) -> dict[str, Array]:
    if (along or against) and kind not in _ALONG:
        raise InputError(f"--along and --against are for {', '.join(_ALONG)}")
    if against and ((along or "") == ("isotherms" if against == "T" else "isobars") or against == kind):
        raise InputError("isobars are drawn against T, and isotherms against p or rho; a density only against T or p")
    held = {"isobars": "p", "isotherms": "T", "T": "p", "p": "T", "rho": "T"}
    usable = held.get(along or against or "", _KINDS[kind].levels)
    if len(given) > 1 or any(name not in usable for name in given):
        raise InputError(
            f"plot {kind} takes " + (" or ".join(f"{name}= values" for name in usable) or "no T= or p= values")
        )
    if any(
        values.size > 40 or not (values > 0 if name == "T" else values >= 0).all() for name, values in given.items()
    ):
        raise InputError("give at most 40 lines, at temperatures above 0 K or pressures from zero")
    return given


def _file_name(model: Model, kind: str) -> str:
    name = f"{model.identity.name.partition('=')[0] if kind in ('pxy', 'txy') else model.identity.name}-{kind}.png"
    return re.sub(r"[^\w.-]", "", re.sub("[/=]", "-", name) if model.composition.is_mixture else name)


def note_off_scale(page: Canvas) -> None:
    if page.on_frame:
        note(f"points that are off scale, and drawn filled on the frame: {page.on_frame}")
    if page.hidden:
        note(f"points beyond the horizontal axis, and not drawn: {page.hidden}")


class Overlay(NamedTuple):
    """The files to draw on a figure."""

    data: Sequence[str]  # of measurements
    choice: DataOptions
    points: Sequence[str]  # of states
    pair: str | None


def _check_overlay(kind: str, overlay: Overlay, reading: ReadOptions) -> None:
    figure = _KINDS[kind]
    if overlay.points and not figure.states:
        raise InputError(f"plot {kind} has no place for --points" + "; --data draws measurements" * figure.data)
    if overlay.data and not figure.data:
        raise InputError(f"plot {kind} has no place for --data" + "; --points marks states" * figure.states)
    if (any(overlay.choice) or reading.fill_down) and not overlay.data:
        raise InputError("--property, --by and --fill-down apply to --data")
    if reading.where and not (overlay.data or overlay.points):
        raise InputError("--where applies to --data, or else to --points")


def draw(
    kind: str,
    fluid: str,
    levels: Sequence[str],
    output: str | None,
    models: Sequence[str],
    loading: LoadOptions,
    overlay: Overlay,
    reading: ReadOptions,
    options: FigureOptions,
) -> int:
    figure, by_composition = _KINDS[kind], kind in ("pxy", "txy")
    chosen = open_models(fluid, models, loading, needs_fractions=not by_composition)
    if by_composition:  # the figure has every composition, and each measured point its own
        chosen = [model.opened() for model in chosen]
        for model in chosen:
            model.composition.require_all()
    first = chosen[0]
    for model in chosen:
        if figure.fluids == "pure":
            pure(model, f"plot {kind}")
        model.require([kind.replace("-", "_")])
        if figure.fluids == "blend" and not model.has_glide:
            raise InputError(f"plot {kind} is for blends, and {model.identity.name} is a pure fluid")
    basis = first.at_points(first.composition.mol) if by_composition else first  # T and p need no composition
    given = _levels(kind, Grid(basis, levels, ("T", "p"), reading.units).si, options.along, options.against)
    _check_overlay(kind, overlay, reading)
    sets = data_sets(first, open_data(overlay.data, first, reading), overlay.choice.wanted(), overlay.choice.labels)
    first.require([one.property for one in sets])
    for problem in [problem for one in sets for problem in one.problems if problem][:SHOWN_FAILURES]:
        say(f"error: {problem.message}")
    comparisons = [compare(first, one) for one in sets]
    warn_of_phases(comparisons)
    measured = DataMarkers(comparisons, overlay.choice.keys)
    of_states = reading._replace(where=()) if overlay.data else reading
    states = [_read_states(first, path, overlay.pair, of_states) for path in overlay.points]
    with canvas(output := output or _file_name(first, kind), chosen, reading.units, options) as page:
        title = figure.draw(page, Contents(given, measured, states))
        draw_states(page, states)
        unused = [f"{one.data.property} of {one.data.file}" for one in measured.unused()]
        if sets and len(unused) == len(sets):
            raise InputError(f"plot {kind} has no place for {', '.join(unused)}")
        page.finish(title, subject="/".join(first.fluid.composition) if by_composition else "")
    if unused:
        note(f"this figure has no place for {', '.join(unused)}")
    if count := measured.between_lines:
        note(f"{count} points are on none of the lines, and are not drawn; {figure.levels}= values choose the lines")
    note_off_scale(page)
    say(f"wrote {output}")
    if lost := measured.lost + sum(len(state.failed()) for _, state in states):
        say(f"error: {lost} points could not be placed")
    return int(lost > 0)
