"""What is said of measured points beside their deviations, by every command that compares some."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from eosctl.engine import status
from eosctl.evaluate.evaluation import SHOWN_FAILURES
from eosctl.measurements.comparison import Comparison
from eosctl.measurements.data_sets import DataSet
from eosctl.measurements.unit_slips import unit_slip
from eosctl.messages import first_few, note, say, warn
from eosctl.substances.substance import Flag, Substance

_FLAGS = {
    Flag.JUST_CRITICAL: (note, "{name} lies just above the critical point of {model}, and is compared with that"),
    Flag.METASTABLE: (
        note,
        "the model would form another phase there, so {name} is compared with the metastable state that was measured",
    ),
    Flag.OTHER_EDGE: (
        warn,
        "{name} lies on the upper branch, where {model} has a bubble point and no dew point; it is compared with that",
    ),
    Flag.MISLABELLED: (
        warn,
        "the phase label disagrees with T, p and the measured {name}, so {name} is compared as {phase}",
    ),
    Flag.FAR_FROM_STABLE: (
        warn,
        "{name} is compared as {phase}, as it was measured, but that phase is far from stable at this T and p; one of"
        " them may be wrong",
    ),
}


def footnotes(sets: Sequence[DataSet], absolute: bool = False) -> list[str]:
    papers = [f"{data.source}: doi:{data.doi}" for data in sets if data.doi]
    fractions = [f"{data.property}: measured - calculated, in mol %" for data in sets if data.points.is_fraction]
    return list(dict.fromkeys(papers if absolute else fractions + papers))


def _lines(numbers: list[int]) -> str:
    return f"line{'s' * (len(numbers) > 1)} {first_few(list(map(str, numbers)), SHOWN_FAILURES)}"


def warn_of_phases(comparisons: Sequence[Comparison]) -> None:
    """Name the points whose label, T and p, and measured value do not all tell of one phase."""
    for c in comparisons:
        phases, compared = np.array(c.phase), c.codes <= status.EXTRAPOLATED
        for flag, (tell, sentence) in _FLAGS.items():
            flagged = c.results.flagged(flag) & compared
            for phase in dict.fromkeys(phases[flagged].tolist()):
                place = f"{c.data.path}, {_lines(c.data.lines[flagged & (phases == phase)].tolist())}"
                tell(f"{place}: {sentence.format(name=c.data.property, phase=phase, model=c.model.label)}")


def hint_at_units(model: Substance, sets: Sequence[DataSet]) -> None:
    for data in sets:
        if data.headers and (slip := unit_slip(model, data)):
            factor = f", a factor of {slip.factor:,}" * bool(slip.factor)
            warn(
                f"{data.place}: the column {slip.header.text.strip()!r} would fit as {slip.unit.label}{factor}, with a"
                f" median deviation in {data.property} of {100 * slip.deviation:.2g} %; check its unit"
            )


def report_unevaluated(comparisons: Sequence[Comparison], system: str, absolute: bool = False) -> int:
    """Name the first few points that have no deviation, and count them all."""
    lost = [
        (c, int(row)) for c in comparisons for row in np.isnan(c.deviations(system if absolute else None)).nonzero()[0]
    ]
    for c, row in lost[:SHOWN_FAILURES]:
        place = f"{c.data.path}, line {c.data.lines[row]}, {c.model.name}"
        if c.codes[row] > status.EXTRAPOLATED:
            say(f"error: {c.results.why(row, place, system)}")
        else:
            say(f"error: {place}: the measured value is zero, so it has no relative deviation; see --absolute")
    if lost:
        wet = sum(c.phase[row] == "two-phase" for c, row in lost)
        why = f"; {wet} of them lie inside the dome, where --points shows them as two-phase" * bool(wet)
        say(f"error: {len(lost)} of {sum(c.T.size for c in comparisons)} points could not be evaluated{why}")
    return len(lost)
