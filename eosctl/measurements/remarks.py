"""What is said of measured points beside their deviations, by every command that compares some."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from eosctl.engine import interface, status
from eosctl.engine.request import FlashOptions
from eosctl.evaluate.results import SHOWN_FAILURES, explanation
from eosctl.measurements.comparison import Comparison, phase_conflicts
from eosctl.measurements.data_sets import DataSet
from eosctl.measurements.mixture_states import quality_of
from eosctl.measurements.points import at_critical_point
from eosctl.measurements.unit_slips import unit_slip
from eosctl.messages import note, say, warn
from eosctl.substances.pure.model import Model


def footnotes(sets: Sequence[DataSet], absolute: bool = False) -> list[str]:
    papers = [f"{data.file.partition(', block ')[0]}: doi:{data.doi}" for data in sets if data.doi]
    fractions = [f"{data.property}: measured - calculated, in mol %" for data in sets if data.points.is_fraction]
    return list(dict.fromkeys(papers if absolute else fractions + papers))


def _lines(numbers: list[int]) -> str:
    shown = ", ".join(map(str, numbers[:SHOWN_FAILURES]))
    more = f" and {len(numbers) - SHOWN_FAILURES} more" if len(numbers) > SHOWN_FAILURES else ""
    return f"line {shown}" if len(numbers) == 1 else f"lines {shown}{more}"


def warn_of_phases(comparisons: Sequence[Comparison]) -> None:
    """Name the points whose label, T and p, and measured value do not all tell of one phase."""
    for c in comparisons:
        if lines := c.data.lines[at_critical_point(c.model, c.data.points) & (c.codes == status.EXTRAPOLATED)].tolist():
            note(
                f"{c.data.path}, {_lines(lines)}: {c.data.property} lies just above the critical point of"
                f" {c.model.label}, and is compared with that"
            )
        if c.metastable is not None and (lines := c.data.lines[c.metastable & ~np.isnan(c.deviations())].tolist()):
            note(
                f"{c.data.path}, {_lines(lines)}: the model would form another phase there, so {c.data.property} is"
                " compared with the metastable state that was measured"
            )
        mislabelled, metastable = phase_conflicts(c)
        for phase in dict.fromkeys(c.phase) if (mislabelled | metastable).any() else ():
            own, name = np.array(c.phase) == phase, c.data.property
            if lines := c.data.lines[mislabelled & own].tolist():
                warn(
                    f"{c.data.path}, {_lines(lines)}: the phase label disagrees with T, p and the measured {name},"
                    f" so {name} is compared as {phase}"
                )
            if lines := c.data.lines[metastable & own].tolist():
                warn(
                    f"{c.data.path}, {_lines(lines)}: {name} is compared as {phase}, as it was measured, but that"
                    " phase is far from stable at this T and p; one of them may be wrong"
                )


def hint_at_units(model: Model, sets: Sequence[DataSet]) -> None:
    for data in sets:
        if data.headers and (slip := unit_slip(model, data)):
            warn(
                f"{data.path}: the column {slip.header.text.strip()!r} would fit as {slip.unit.label}, with a median"
                f" deviation in {data.property} of {100 * slip.deviation:.2g} %; check its unit"
            )


def _why_unevaluated(c: Comparison, row: int, system: str) -> str:
    points = c.data.points.subset(np.array([row]))
    model, inputs = c.model.at_points(points.z), {name: float(values[0]) for name, values in points.given.items()}
    if c.codes[row] <= status.EXTRAPOLATED:
        return "the measured value is zero, so it has no relative deviation; see --absolute"
    if points.kind == "saturation" and points.z is not None:
        if np.isnan(c.T[row] + c.p[row]) or c.data.property[:2] in ("p_", "T_"):
            edge = "dew" if quality_of(points.name) else "bubble"
            return f"the model has no {edge} point at this {next(iter(inputs))} and composition"
    elif len(inputs := inputs | ({"q": 0.0} if points.kind == "saturation" else {})) == 2:
        state = interface.solve(model.fluid, {name: [value] for name, value in inputs.items()}, FlashOptions(True))
        if interface.codes(state)[0] > status.EXTRAPOLATED:
            return explanation(model, inputs, {}, system, FlashOptions(True))
    return f"the model has no {c.data.property} there, in the phase that was measured"


def report_unevaluated(comparisons: Sequence[Comparison], system: str, absolute: bool = False) -> int:
    """Name the first few points that have no deviation, and count them all."""
    lost = [
        (c, int(row)) for c in comparisons for row in np.isnan(c.deviations(system if absolute else None)).nonzero()[0]
    ]
    for c, row in lost[:SHOWN_FAILURES]:
        problem, place = c.data.problems[row], f"{c.data.path}, line {c.data.lines[row]}, {c.model.name}"
        say(f"error: {problem.message}" if problem else f"error: {place}: {_why_unevaluated(c, row, system)}")
    if lost:
        say(f"error: {len(lost)} of {sum(c.T.size for c in comparisons)} points could not be evaluated")
    return len(lost)
