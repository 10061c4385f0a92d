"""`state` and `sat`."""

from __future__ import annotations

from collections.abc import Sequence

from eosctl.engine import status
from eosctl.engine.request import FlashOptions
from eosctl.errors import InputError
from eosctl.evaluate.evaluation import SHOWN_FAILURES, Evaluation, Question, status_column, uncertainty_column
from eosctl.evaluate.grid import Grid
from eosctl.evaluate.props import ResultOptions, wanted_props
from eosctl.evaluate.results import source_report
from eosctl.messages import note, say
from eosctl.substances.catalog import LoadOptions
from eosctl.substances.opening import open_substance
from eosctl.tables.vocabulary import Vocabulary
from eosctl.tables.write.columns import Column
from eosctl.tables.write.output import Output

# A wrong unit does not lead to these.
_IN_RANGE = (status.AMBIGUOUS, status.SATURATION_LINE, status.VAPOR_ONLY, status.SECOND_PHASE)


def _usual_props(grid: Grid, vocabulary: Vocabulary, out: Output) -> str:
    names = [*grid.fraction_props, *vocabulary.usual_results(grid.si)]
    if "v" in grid.si and "rho" in names:
        names.insert(names.index("rho") + 1, "v")
    names += [name for name in grid.si if name not in names]
    if out.format == "table" and grid.size > 1:  # a wide table repeats its first columns
        names.sort(key=lambda name: vocabulary.kind == "state" and name.partition("[")[0] not in grid.given)
    return ",".join(names)


def _columns(grid: Grid, question: Question, results: Evaluation, uncertainty: bool) -> list[Column]:
    """An input is shown as it was typed."""
    pairs = zip(question.props, results.columns(), strict=True)
    columns = [grid.echo(*prop) if grid.is_given(*prop) else column for prop, column in pairs]
    if uncertainty:
        names = dict.fromkeys(column.name for column in columns if column.name not in grid.given)
        if not (stated := list(filter(grid.substance.states_uncertainty, names))):
            note(f"the fluid file of {grid.substance.label} states no uncertainty for these properties")
        columns += [uncertainty_column(name, results.uncertainty(name)) for name in stated]
    return columns


def _report(grid: Grid, question: Question, results: Evaluation) -> int:
    """Says which points were extrapolated or refused, and gives the exit code."""
    label, failed = grid.substance.label, results.failed()
    if count := int((results.codes == status.EXTRAPOLATED).sum()):
        which = "the state is" if grid.size == 1 else f"{count} of {grid.size} states are"
        note(f"{which} extrapolated, outside the range of {label}")
    for point in failed[:SHOWN_FAILURES]:
        units = {name: given.unit for name, given in grid.at(point).items()}
        message = results.why(point, label if grid.size == 1 else grid.place(point), grid.system, units)
        if not (
            results.solved[point] or results.codes[point] in _IN_RANGE or point in grid.substance.composition.faults
        ):
            message += grid.likely_unit(point, question)
        say(f"error: {message}")
    if failed and grid.size > 1:
        say(f"error: {len(failed)} of {grid.size} states could not be computed")
    return int(bool(failed))


def show_states(
    fluid: str,
    inputs: Sequence[str],
    loading: LoadOptions,
    options: FlashOptions,
    wanted: ResultOptions,
    out: Output,
    kind: str = "state",
) -> int:
    substance = open_substance(fluid, loading, needs_fractions=False)
    vocabulary = substance.vocabulary(kind)
    keys = vocabulary.all_inputs if kind == "state" else vocabulary.inputs
    grid = Grid(substance, inputs, (*keys, "z"), wanted.units)
    if not vocabulary.fixes(grid.si):
        raise InputError(vocabulary.why_not(grid.si))
    text = _usual_props(grid, vocabulary, out) if wanted.props is None else wanted.props
    question = Question(kind, wanted_props(text, vocabulary, grid.system, "q" in grid.si), options)
    results = grid.evaluate(question)
    for remark in results.remarks(grid.system):
        note(remark)
    if grid.size > 1 or results.solved[0]:
        columns = _columns(grid, question, results, wanted.uncertainty)
        if out.format == "table" and results.codes.any() and all(column.name != "status" for column in columns):
            columns.append(status_column(results.codes))
        if not out.write(columns, source_report(substance, columns, keys=len(grid.given), vertical=True)):
            return 0  # as into `head`: the reader wants no more
    return _report(grid, question, results)
