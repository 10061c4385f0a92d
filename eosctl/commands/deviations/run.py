"""`deviations`."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from eosctl.commands.deviations import tables
from eosctl.engine import status
from eosctl.engine.transport_values import models_for
from eosctl.errors import InputError
from eosctl.measurements import remarks
from eosctl.measurements.comparison import (
    Comparison,
    Statistics,
    Summary,
    as_pressures,
    as_temperatures,
    compare,
    near_critical,
    summarise,
)
from eosctl.measurements.data_sets import DataSet
from eosctl.measurements.files import DataOptions, data_sets, open_data, sets_by_fluid
from eosctl.messages import note, say, warn
from eosctl.plots.options import FigureOptions
from eosctl.substances.catalog import LoadOptions
from eosctl.substances.opening import helmholtz, open_models, open_substances, pure
from eosctl.substances.pure.model import Model
from eosctl.substances.substance import Substance
from eosctl.tables.arguments import suggestion
from eosctl.tables.read.reader import ReadOptions
from eosctl.tables.write.columns import Column, Report
from eosctl.tables.write.output import STREAMED, Output


class DeviationOptions(NamedTuple):
    choice: DataOptions
    points: bool  # show each, in place of the statistics
    show: str | None  # the names of the columns to keep
    absolute: bool
    in_range: bool
    critical_as_pressure: bool
    diagnose: bool
    max_aad: float | None
    max_bias: float | None
    max_dev: float | None
    plot: str | None
    figure: FigureOptions
    paper: bool
    within: Sequence[str]
    apart: Sequence[str]  # the sets that do not count in the overall rows


def _why_not_diagnosed(data: DataSet) -> str:
    is_transport = bool(models_for([data.property]))
    return f"--diagnose searches the equation of state, and not the model of {data.property}" * is_transport


def _comparisons(model: Substance, data: DataSet, options: DeviationOptions) -> Iterator[Comparison]:
    model.require([data.property])
    near, parts = near_critical(model, data), [data]
    if near.any() and options.critical_as_pressure:
        parts = [data.subset(~near), as_pressures(data.subset(near))]
    elif near.any():
        remedy = "--critical-as-pressure compares them in pressure"
        note(f"{data.file}: {near.sum()} densities are near the critical point; {remedy}")
    if options.absolute and data.property == "p_sat":
        parts.append(as_temperatures(data))
    comparisons = (_in_range(compare(model, part), options.in_range) for part in parts if part.lines.size)
    return (comparison for comparison in comparisons if comparison)


def _in_range(one: Comparison, only: bool) -> Comparison | None:
    """Without the extrapolated points, if that is asked. Otherwise it says where they decide the statistics."""
    model, data, sizes = one.model, one.data, np.abs(one.deviations())
    failed = (one.codes > status.EXTRAPOLATED) & (one.codes < status.BAD_INPUT)
    with np.errstate(all="ignore"):
        outside = model.at_points(data.points.z).is_beyond_range(one.T, one.p)
    beyond = (one.codes == status.EXTRAPOLATED) | (failed & outside)
    share = f"{beyond.sum()} of {beyond.size} values of {data.property}"
    place = f"{data.file}: {share} are beyond the range of {model.name}"
    if only and beyond.any():
        note(f"{place}, and are left out")
        return None if beyond.all() else compare(model, data.subset(~beyond))
    if (inside := Statistics.of(sizes[~beyond]).AAD) < Statistics.of(sizes).AAD / 2:
        warn(f"{place}; without them the AAD is {inside:.4g} %, as --in-range shows")
    return one


def _horizontal(comparisons: Sequence[Comparison], against: str | None) -> str | None:
    """T, p, rho, or `z_NAME` with a component's own name."""
    if not against or against in ("T", "p", "rho"):
        return against
    for composition in (one.model.composition for one in comparisons if one.data.points.z is not None):
        if (name := composition.own_name(against[2:] or composition.names[0])) in composition.names:
            return f"z_{name}"
    raise InputError(f"--against {against} needs a mixture without fractions that has that component, such as R32/R125")


def _plot(
    models: list[Model], lines: list[Model], comparisons: list[Comparison], options: DeviationOptions, units: str
) -> None:
    from eosctl.commands.deviations.figure import DeviationLayout, draw_deviations
    from eosctl.commands.plot.run import note_off_scale
    from eosctl.plots.canvas import canvas

    if not (others := [model for model in lines if not model.same_as(models[0])]) and lines:
        raise InputError(f"--line names no equation other than {models[0].label}")
    for model in others:
        model.require([one.data.property for one in comparisons])
    figure = options.figure._replace(against=_horizontal(comparisons, options.figure.against))
    with canvas(options.plot or "", models, units, figure) as page:
        draw_deviations(page, comparisons, DeviationLayout(options.choice.keys, options.absolute, others))
    note_off_scale(page)


def _diagnose(model: Model, comparisons: list[Comparison], out: Output) -> None:
    from eosctl.commands.diagnosis import show_diagnosis
    from eosctl.commands.progress import progress
    from eosctl.judging.diagnose import diagnose_measurements

    if not (usable := [data.points for c in comparisons if (data := c.data.usable()).lines.size]):
        raise InputError("--diagnose needs at least one usable point")
    with progress(1) as advance:
        diagnosis = diagnose_measurements(model, usable, advance)
    show_diagnosis(model, diagnosis, True, out)


def _beyond_limits(summaries: list[Summary], options: DeviationOptions) -> Iterator[str]:
    limits = {"AAD": ("aad", options.max_aad), "BIAS": ("bias", options.max_bias), "MAX": ("dev", options.max_dev)}
    for summary in summaries:
        statistics = summary.statistics
        for name, (flag, limit) in limits.items():
            if limit is not None and statistics.N and not abs(value := getattr(statistics, name)) <= limit:
                place = f"{summary.dataset}, {summary.property}, {summary.model.name}"
                yield f"{place}: {name} {value:.4g} is beyond --max-{flag} {limit:g}"


def _check_options(options: DeviationOptions, models: Sequence[Substance]) -> None:
    figure = options.figure
    if figure._replace(against=None) != FigureOptions() and not options.plot:
        raise InputError("--line, --panels, --isotherms, --bars, --log, --xlim and --ylim apply to a --plot")
    if (options.paper or options.within or options.apart) and (options.points or options.diagnose):
        raise InputError(
            "--paper, --within and --not-in-overall are for the statistics, and not --points or --diagnose"
        )
    if figure.lines and len(models) > 1:
        raise InputError("--line shows equations against one model, so it does not go with several --model")
    if figure.lines and models[0].composition.is_open:
        raise InputError("--line needs one composition; --model shows the points against another model")
    if options.diagnose and len(models) > 1:
        raise InputError("--diagnose takes one model")
    if options.diagnose:
        pure(models[0], "--diagnose")


def _is_read_back(options: DeviationOptions, out: Output) -> bool:
    """A shell's `read` takes the last field of the plain format to the end of the line, so that gains no column."""
    return options.points and out.format in ("csv", "tsv", "json", "excel", "xlsx")


def _summaries(
    by_model: list[list[Comparison]], auto: bool, options: DeviationOptions, system: str | None
) -> list[Summary]:
    """The models of one fluid stand side by side, and different fluids one after another."""
    if options.paper:
        from eosctl.commands.deviations.paper import by_paper

        by_model = [list(map(by_paper, own)) for own in by_model]
    found, keys = set[str](), options.choice.keys
    keys = ["file", *keys] if options.paper and keys == ["phase"] else keys  # there a phase is no row's name

    def is_apart(group: str, data: DataSet) -> bool:
        labels = [label.casefold() for label in (group, *group.split(" / "))]
        found.update(named := [name for name in options.apart if name.casefold() in labels or data.is_named(name)])
        return bool(named)

    groups = by_model if auto else [[one for own in by_model for one in own]]
    summaries = [summary for own in groups for summary in summarise(own, keys, system, is_apart)]
    for name in (name for name in options.apart if name not in found):
        sets = dict.fromkeys(one.dataset for one in summaries if not one.is_overall)
        raise InputError(f"--not-in-overall {name}: no set has that name; {suggestion(name, sets, 'see their names')}")
    return summaries


def _show(
    comparisons: list[Comparison],
    summaries: list[Summary],
    auto: bool,
    options: DeviationOptions,
    units: str,
    out: Output,
) -> None:
    models, absolute = list(dict.fromkeys(one.model for one in comparisons)), options.absolute
    within = tables.shares_within(summaries, options.within)
    title = "measured - calculated" if absolute else "100 (measured - calculated) / measured"
    notes = remarks.footnotes([one.data for one in comparisons], absolute)
    if apart := list(dict.fromkeys(one.dataset for one in summaries if one.is_apart)):
        notes.append(f"not in overall: {'; '.join(apart)}")
    if auto:
        report = Report(None, None, title, notes, keys=3)
    else:
        first, names = models[0], ",".join(model.name for model in models)
        title = f"{first.identity.name if models[1:] else first.label}: {title}"
        report = Report(first.identity.name, names, title, notes, keys=3 if models[1:] else 2)
    if options.paper:
        from eosctl.commands.deviations.paper import paper_sheet
        from eosctl.tables.write.sheets import write_sheets

        by_phase = "phase" in options.choice.keys
        sheet = paper_sheet(
            summaries, within, title, show=options.show, system=units, digits=out.digits, fluids=auto, by_phase=by_phase
        )
        write_sheets(out, [sheet], "property", report)
        return
    if options.points:
        columns = tables.point_columns(comparisons, options.choice.keys, units, absolute, auto)
        columns += tables.source_columns(comparisons, units, auto) if _is_read_back(options, out) else ()
    else:
        columns = tables.summary_columns(summaries, units, absolute, auto)
        columns = tables.with_whole_ranges(columns) if out.digits and out.format not in STREAMED else columns
        columns += [Column(name if len(within) > 1 else "within", own, "%", places=1) for name, own in within.items()]
    if options.show is not None:
        columns, report = tables.chosen(columns, options.show), report._replace(keys=1)
    elif out.format == "table":
        columns = tables.for_terminal(columns, auto or not models[1:])
    out.write(columns, report)


def compare_files(
    fluid: str,
    files: Sequence[str],
    models: Sequence[str],
    loading: LoadOptions,
    options: DeviationOptions,
    reading: ReadOptions,
    out: Output,
) -> int:
    choice, figure, units = options.choice, options.figure, reading.units
    shown = figure.bars or _is_read_back(options, out)
    if auto := fluid.lower() == "auto":
        if models or figure.lines or options.diagnose:
            raise InputError("auto takes each fluid's default model; --model, --line and --diagnose need a FLUID")
        sets = sets_by_fluid(open_data(files, None, reading, shown=shown), choice, loading)
        _check_options(options, chosen := list(sets))
    else:
        _check_options(options, chosen := open_substances(fluid, models, loading, needs_fractions=False))
        reader = next((model for model in chosen if model.composition.is_open), chosen[0])
        measured = open_data(files, reader, reading, shown=shown)
        # Units of mass become molar ones by each model's own molar mass.
        why_not = _why_not_diagnosed if options.diagnose else lambda _: ""
        sets = {
            model: data_sets(model, measured, choice.wanted(model.vocabulary().own), choice.labels, why_not)
            for model in chosen
        }
    units = chosen[0].system(units)
    by_model = [[one for data in sets[model] for one in _comparisons(model, data, options)] for model in chosen]
    comparisons, system = [one for own in by_model for one in own], units if options.absolute else None
    if not comparisons:
        raise InputError("no point is left to compare")
    summaries = _summaries(by_model, auto, options, system)
    if options.plot:
        _plot(
            [helmholtz(model, "--plot") for model in chosen],
            open_models(fluid, figure.lines, loading) if figure.lines else [],
            comparisons,
            options,
            units,
        )
    if options.diagnose:
        _diagnose(pure(chosen[0], "--diagnose"), comparisons, out)
    else:
        _show(comparisons, summaries, auto, options, units, out)
    remarks.warn_of_phases(comparisons)
    unevaluated = remarks.report_unevaluated(comparisons, units, options.absolute)
    for model in chosen if auto else chosen[:1]:
        remarks.hint_at_units(model, sets[model])
    for fault in (faults := list(_beyond_limits(summaries, options))):
        say(f"error: {fault}")
    return int(bool(unevaluated or faults))
