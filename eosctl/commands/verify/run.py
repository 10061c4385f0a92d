"""`verify`."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Sequence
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
from eosctl.evaluate.written import is_written
from eosctl.measurements.checks.cells import CheckedStates
from eosctl.measurements.checks.printed import own_checks, printed_checks
from eosctl.measurements.checks.verdicts import FAIL, Counts, Verdicts, verify
from eosctl.measurements.checks.written import written_checks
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
    file.choose_rows()
    about = CheckTable(source.name, "user", "", None, options.tolerance, reason * bool(options.tolerance))
    about = about._replace(truncated=options.truncated)
    if written := is_written(file):
        tables, unchecked = written_checks(file, about, loading, options.options), list[str]()
    else:
        tables, unchecked = printed_checks(file, about, loading, options.options, options.edge)
    if substance and not options.choice.fluid_column:
        other = OtherFluid.of(file.table, file.rows, substance)
        for sentence in (OtherFluid(other.name) if written else other).with_remedies().values():  # x_NAME is a result
            warn(sentence)
    if options.props is None:
        return tables, unchecked
    names = {quantity.name for quantity, _ in wanted_props(options.props, file.vocabulary, reading.units)}
    if absent := names - {check.quantity.name for states in tables for check in states.checks}:
        file.refuse(f"it has no column {min(absent)} to check")
    return _without(tables, lambda name: name not in (*names, "status")), []


def _verified(substance: Substance | None, tables: list[CheckedStates], diagnose: bool) -> Verified:
    """A diagnosis is of the equation of state, so it leaves the transport properties out."""
    tables = _without(tables, lambda name: diagnose and models_for([name]))
    return Verified(substance, tables, verify(substance, tables))


def _by_users_tables(
    fluids: Sequence[str], options: VerifyOptions, loading: LoadOptions, reading: ReadOptions
) -> tuple[list[Verified], list[str]]:
    substance = open_for_rows(fluids[0] if fluids else None, options.of_tables.choice, loading)
    read = [_read_table(path, substance, options.of_tables, loading, reading) for path in options.tables]
    tables, unchecked = [each for own, _ in read for each in own], [text for _, own in read for text in own]
    return [_verified(substance, tables, options.diagnose)], unchecked


def _by_own_tables(fluids: Sequence[str], diagnose: bool, loading: LoadOptions) -> list[Verified]:
    """For a diagnosis, the stated critical point serves a model that has no check values."""
    if fluids:
        labels = list(dict.fromkeys(each for label in fluids for each in _checked(label, loading)))
    else:
        labels = [f"{row[2]}:{name}" for row in shipped_names() for name in row[1].split(",")] + ["Air", *pair_checks()]
    results, models = [], []
    with progress(len(labels)) as advance:
        for done, label in enumerate(labels):
            advance(done, label)
            own = loading if label in fluids else loading._replace(pairs=())  # a blend's parts have no use for them
            models.append(model := open_model(label, own) if fluids else find(label, own))
            tables = model.checks or list(filter(None, [model.stated_critical_table() if diagnose else None]))
            results.append(_verified(model, own_checks(model, [*tables, *model.transport_checks]), diagnose))
    if not diagnose:
        _note_unchecked([model for model in models if not isinstance(model, Blend)])
    return results


def _check_options(fluids: Sequence[str], options: VerifyOptions, loading: LoadOptions, reading: ReadOptions) -> None:
    choice, branch, *others = options.of_tables
    if (options.tables or options.diagnose) and len(fluids) != 1 and (fluids or not choice.fluid_column):
        raise InputError("--table and --diagnose need one FLUID")
    if not options.tables and any((*choice, *branch, *others, loading.reference, reading.basis, reading.where)):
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
    paths, _, junit, diagnose, strict = options
    if paths:
        results, unchecked = _by_users_tables(fluid, options, loading, reading)
    else:
        results, unchecked = _by_own_tables(fluid, diagnose, loading), []
    outcomes, first = [outcome for one in results for outcome in one.outcomes], results[0]
    counts, diagnosed = Counts.of(outcomes), False
    if junit:
        from eosctl.commands.verify.junit import junit as report

        Output("xml", junit).write_bytes([report(results, unchecked, strict)])
    if diagnose and first.substance:
        diagnosed = _diagnose(pure(first.substance, "--diagnose"), first.tables if counts.failed else [], out)
    if len(results) != 1:
        show_summary(results, strict, out)
    elif outcomes and not diagnosed:
        show_values(first, out)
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
