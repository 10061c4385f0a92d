"""`verify`."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from itertools import islice
from typing import NamedTuple

import numpy as np

from eosctl.columns.other_fluid import OtherFluid
from eosctl.columns.resolver import ColumnOptions, Resolver, open_for_rows
from eosctl.commands.progress import progress
from eosctl.commands.verify.report import Verified, closing_line, show_summary, show_values
from eosctl.engine.request import FlashOptions
from eosctl.engine.transport_values import models_for
from eosctl.errors import InputError
from eosctl.evaluate.evaluation import SHOWN_FAILURES
from eosctl.evaluate.props import wanted_props
from eosctl.measurements.checks.cells import CheckedStates
from eosctl.measurements.checks.printed import own_checks, printed_checks
from eosctl.measurements.checks.verdicts import FAIL, Counts, Verdicts, verify
from eosctl.measurements.checks.written import is_written, written_checks
from eosctl.messages import note, say, warn
from eosctl.substances.blend.model import Blend
from eosctl.substances.catalog import LoadOptions, find, pair_checks
from eosctl.substances.fluid_file.records import CheckTable
from eosctl.substances.opening import open_model, pure
from eosctl.substances.pure.model import Model
from eosctl.substances.shipped import shipped_names
from eosctl.substances.substance import Substance
from eosctl.tables.read.reader import ReadOptions
from eosctl.tables.read.source import InputFile
from eosctl.tables.write.output import Output

_NAMED = 12  # fluids; beyond that they are only counted


class TableOptions(NamedTuple):
    """How to take a user's tables."""

    choice: ColumnOptions
    options: FlashOptions
    props: str | None  # the columns to check, if not all
    edge: str | None  # what a blend's T or p is
    tolerance: float
    truncated: bool


class VerifyOptions(NamedTuple):
    tables: Sequence[str]  # the user's, in place of the model's own
    of_tables: TableOptions
    junit: str | None
    diagnose: bool
    strict: bool


def _note_unchecked(models: Sequence[Model]) -> None:
    """Transport models that no value checks, of which a pass says nothing."""
    unchecked = {model.identity.name: names for model in models if (names := model.unchecked_transport)}
    if len(unchecked) > _NAMED:
        note(
            f"{sum(map(len, unchecked.values()))} transport models of {len(unchecked)} fluids have no check value;"
            " `eosctl verify FLUID` names them"
        )
        return
    for fluid, names in unchecked.items():
        note(f"{fluid} has no check value for its {', '.join(name.replace('_', ' ') for name in names)}")


def _checked(label: str, loading: LoadOptions) -> list[str]:
    """A blend without check values of its own is verified by those of its components and pairs."""
    if not isinstance(model := find(label, loading), Blend) or model.checks:
        return [label]
    note(f"the equation of {model.identity.name} has no check values, so its components and pairs are verified")
    _note_unchecked([model])
    own = [label] if model.transport_checks else []
    for pair in (pair for pair in model.pairs if pair.is_own):
        note(f"the pair {'/'.join(pair.names)} is not the shipped one, and has no check values")
    replaced = {path for pair in model.pairs if pair.is_own for path in pair_checks(pair.names)}
    pairs = [path for path in pair_checks(model.composition.names) if path not in replaced]
    return [*own, *(each.label for each in model.components), *pairs]


def _diagnose(model: Model, missed: Sequence[CheckedStates], out: Output) -> bool:
    """Whether anything is amiss. Ancillaries can be judged only by an equation that meets its checks."""
    from eosctl.commands.diagnosis import show_ancillary_slips, show_diagnosis
    from eosctl.judging.diagnose import diagnose_checks

    if not missed:
        return show_ancillary_slips(model, out)
    with progress(1) as advance:
        diagnosis = diagnose_checks(model, missed, advance)
    show_diagnosis(model, diagnosis, False, out)
    return True


def _without(tables: Sequence[CheckedStates], is_left_out: Callable[[str], object]) -> list[CheckedStates]:
    kept = (each._replace(checks=[c for c in each.checks if not is_left_out(c.quantity.name)]) for each in tables)
    return [states for states in kept if states.checks]


def _read_table(
    path: str, substance: Substance | None, options: TableOptions, loading: LoadOptions, reading: ReadOptions
) -> tuple[list[CheckedStates], list[str]]:
    """Also the headers of its columns that are not checked."""
    source = InputFile(path, reading.encoding, reading.sheet, note)
    file, reason = Resolver(source.name, source, substance, reading, options.choice), f"--tolerance {options.tolerance}"
    about = CheckTable(source.name, "user", "", None, options.tolerance, reason * bool(options.tolerance))
    about = about._replace(truncated=options.truncated)
    if is_written(file):
        tables, unchecked = written_checks(file, about, loading, options.options), list[str]()
    else:
        tables, unchecked = printed_checks(file, about, loading, options.options, options.edge)
        if substance and not options.choice.fluid_column:
            for sentence in OtherFluid.of(file.table, file.rows, substance).with_remedies().values():
                warn(sentence)
    if options.props is None:
        return tables, unchecked
    names = {quantity.name for quantity, _ in wanted_props(options.props, file.vocabulary, reading.units)}
    if absent := names - {check.quantity.name for states in tables for check in states.checks}:
        file.refuse(f"it has no column {min(absent)} to check")
    return _without(tables, lambda name: name not in (*names, "status")), []


def _own_tables(model: Model, diagnose: bool) -> list[CheckedStates]:
    """For a diagnosis, the stated critical point serves a model that has no check values."""
    if not diagnose:
        return own_checks(model, [*model.checks, *model.transport_checks])
    return own_checks(model, model.checks or list(filter(None, [model.stated_critical_table()])))


def _subjects(
    fluids: Sequence[str], options: VerifyOptions, loading: LoadOptions
) -> Iterator[tuple[int, Substance | None]]:
    """Each substance to verify, opened in its turn, and how many there are."""
    if options.tables:
        yield 1, open_for_rows(fluids[0] if fluids else None, options.of_tables.choice, loading)
        return
    if fluids:
        labels = list(dict.fromkeys(each for label in fluids for each in _checked(label, loading)))
    else:
        labels = [f"{row[2]}:{name}" for row in shipped_names() for name in row[1].split(",")] + ["Air", *pair_checks()]
    for label in labels:
        own = loading if label in fluids else loading._replace(pairs=())  # a blend's parts have no use for them
        yield len(labels), open_model(label, own) if fluids else find(label, own)


def _check_options(fluids: Sequence[str], options: VerifyOptions, loading: LoadOptions, reading: ReadOptions) -> None:
    choice, branch, *others = options.of_tables
    if (options.tables or options.diagnose) and len(fluids) != 1 and (fluids or not choice.fluid_column):
        raise InputError("--table and --diagnose need one FLUID")
    if not options.tables and any((*choice, *branch, *others, loading.reference, reading.basis)):
        raise InputError("--from, --tolerance, --reference and the other options for columns apply to a --table")
    if options.diagnose and (choice.fluid_column or fluids[0].lower() == "auto"):
        raise InputError("--diagnose takes one pure fluid")
    if options.diagnose:
        pure(find(fluids[0], loading), "--diagnose")


def _say_why(outcomes: Sequence[Verdicts], system: str) -> None:
    """Of the first values that could not be compared, and of those that are not of the stable state."""
    reasons = (reason for one in outcomes for reason in islice(one.reasons(system), SHOWN_FAILURES))
    for reason in islice(dict.fromkeys(islice(reasons, 10 * SHOWN_FAILURES)), SHOWN_FAILURES):
        say(f"error: {reason}")
    branches = Counter(name for one in outcomes for name in np.compress(one.approximate, one.branches).tolist() if name)
    for name, count in branches.items():
        values = "1 value is" if count == 1 else f"{count:,} values are"
        warn(f"{values} right only for the {name} state, and not for the stable one that `state` gives")


def verify_models(
    fluid: Sequence[str], options: VerifyOptions, loading: LoadOptions, reading: ReadOptions, out: Output
) -> int:
    _check_options(fluid, options, loading, reading)
    paths, of_tables, junit, diagnose, strict = options
    results, substances, unchecked = list[Verified](), [], list[str]()
    with progress(1) as advance:
        for count, substance in _subjects(fluid, options, loading):
            names = (
                (substance.label, substance.identity.name, substance.name)
                if substance
                else ("each row's fluid", "", "")
            )
            advance(len(results) / count, names[0])
            tables = _own_tables(substance, diagnose) if isinstance(substance, Model) and not paths else []
            for own, headers in (_read_table(path, substance, of_tables, loading, reading) for path in paths):
                tables, unchecked = tables + own, unchecked + headers
            tables = _without(tables, lambda name: diagnose and models_for([name]))
            results.append(Verified(*names, verify(substance, tables)))
            substances.append(substance)
    outcomes = [outcome for one in results for outcome in one.outcomes]
    counts = Counts.of(outcomes)
    if junit:
        from eosctl.commands.verify.junit import junit as report

        Output("xml", junit).write_bytes([report(results, unchecked, strict)])
    diagnosed = (
        diagnose and substance and _diagnose(pure(substance, "--diagnose"), tables if counts.failed else [], out)
    )
    if len(results) != 1:
        show_summary(results, strict, out)
    elif outcomes and not diagnosed:
        show_values(results[0], out)
    if not paths and not diagnose:
        _note_unchecked([each for each in substances if isinstance(each, Model) and not isinstance(each, Blend)])
    if not diagnosed:
        _say_why(outcomes, reading.units)
    empty = [one.label for one in results if not Counts.of(one.outcomes).judged]
    for label in empty:
        why = "the table has no values beside its inputs" if paths else "it has no check values; give a --table"
        say(f"error: nothing to verify for {label}: {why}")
    if counts.judged:
        say(closing_line(counts, strict))
    if unchecked:
        remedy = "mend the header or remove the column" if strict else "--strict would fail on that"
        say(f"{'error' if strict else 'warning'}: {', '.join(map(repr, unchecked))} was not checked; {remedy}")
    return int(bool(counts.verdict(strict) == FAIL or empty or diagnosed or (strict and unchecked)))
