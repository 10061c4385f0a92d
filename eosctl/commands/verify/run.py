"""`verify`."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

from eosctl.columns.other_fluid import OtherFluid
from eosctl.commands.progress import progress
from eosctl.engine.transport_values import models_for
from eosctl.errors import InputError
from eosctl.evaluate import transport
from eosctl.measurements import checks as verify
from eosctl.measurements.checks import FAIL, Counts, Verdicts
from eosctl.messages import note, say, warn
from eosctl.substances.catalog import LoadOptions, find, pair_checks
from eosctl.substances.fluid_file.records import CheckTable
from eosctl.substances.opening import open_model, pure
from eosctl.substances.pure.model import Model
from eosctl.substances.shipped import shipped_names
from eosctl.tables.arguments import split_list
from eosctl.tables.read.reader import ReadOptions, read_file
from eosctl.tables.write import columns
from eosctl.tables.write.output import Output

Results = Sequence[tuple[Model, Sequence[Verdicts]]]
_NAMED = 12  # fluids; beyond that they are only counted


class VerifyOptions(NamedTuple):
    tables: Sequence[str]  # the user's, in place of the model's own
    pair: str | None
    tolerance: float
    junit: str | None
    diagnose: bool
    strict: bool


def _show_summary(results: Results, strict: bool, out: Output) -> None:
    rows = []
    for model, outcomes in results:
        counts = Counts.of(outcomes)
        published = Counts.of([one for one in outcomes if one.check.about.kind == "published"]).judged
        released = model.identity.name, model.name, published, counts.judged - published, counts.failed
        rows.append((*released, counts.verdict(strict), counts.approximate, counts.not_met))
    headers = [
        *map(columns.text, ("fluid", "model")),
        *(columns.number(name, exact=True) for name in ("published", "computed", "failed")),
        columns.text("verdict"),
        *(columns.number(name, exact=True) for name in ("approximate", "not_met")),
    ]
    footnote = (
        "Published values are printed in a model's source, and computed ones come from another implementation of it."
        " Approximate ones among them pass only by a wider tolerance. Those not met are known misses, counted apart."
    )
    table = columns.from_rows(headers, rows)
    if out.format == "table":
        table[:2] = [columns.Column("model", [model.label for model, _ in results])]
    out.write(table, columns.Report(footnotes=[footnote]))


def _footnotes(about: CheckTable) -> tuple[str, ...]:
    remarks = {
        "As transcribed by {}.": about.transcription,
        "The table's own zero of h and s is used: {}.": about.reference,
        "Approximate values pass by a tolerance wider than half a digit: {}": about.reason,
        "Known not to be met: {}": about.not_met,
    }
    return tuple(remark.format(text) for remark, text in remarks.items() if text)


def _show_values(model: Model, outcomes: Sequence[Verdicts], out: Output) -> None:
    tables: dict[tuple[str, str, tuple[str, ...]], list[tuple[int, tuple[str, ...]]]] = {}
    for outcome in outcomes:
        check, computed = outcome.check, outcome.computed_text(model, out.digits)
        own = tables.setdefault((check.about.source, check.about.kind, _footnotes(check.about)), [])
        verdicts, agreements = outcome.verdicts, outcome.agreements
        for k, row in enumerate(check.rows):
            value = check.places[k], check.points.name, check.printed[k], computed[k], check.unit.label
            own.append((row, (*value, verdicts[k], agreements[k])))
    headers = list(map(columns.text, ("state", "property", "printed", "computed", "unit", "verdict", "agreement")))
    ordered = {key: [row for _, row in sorted(rows, key=lambda row: row[0])] for key, rows in tables.items()}
    if out.format != "table":
        flat = [(source, kind, *row) for (source, kind, _), rows in ordered.items() for row in rows]
        out.write(
            columns.from_rows([columns.text("source"), columns.text("kind"), *headers], flat),
            columns.Report(model.identity.name, model.name),
        )
        return
    drawn = []
    for (source, kind, footnotes), rows in ordered.items():
        shown = [column for column in columns.from_rows(headers, rows) if set(column.values) - {"", "digits"}]
        title = f"{model.label}: {source}" if kind == "user" else f"{model.label}: {source} ({kind} values)"
        drawn.append(out.terminal.table(shown, columns.Report(title=title, footnotes=footnotes, keys=2), None))
    out.write_text("\n".join(drawn))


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


def _closing_line(counts: Counts) -> str:
    parts = [f"{counts.passed:,} of {counts.judged:,} values pass"]
    if counts.approximate:
        parts[0] += f", {counts.approximate:,} of them approximate"
    if counts.failed:
        parts.append(f"{counts.failed:,} FAIL")
    if counts.not_met:
        parts.append(f"{counts.not_met:,} more not met")
    return "; ".join(parts)


def _checked(label: str, loading: LoadOptions) -> list[str]:
    """A blend without check values of its own is verified by those of its components and pairs."""
    model = find(label, loading)
    if not model.composition.is_mixture or model.checks:
        return [label]
    from eosctl.substances.blend.model import Blend

    assert isinstance(model, Blend)
    note(f"the equation of {model.identity.name} has no check values, so its components and pairs are verified")
    _note_unchecked([model])
    own = [label] if model.transport_checks else []
    for pair in (pair for pair in model.pairs if pair.is_own):
        note(f"the pair {'/'.join(pair.names)} is not the shipped one, and has no check values")
    replaced = {path for pair in model.pairs if pair.is_own for path in pair_checks(pair.names)}
    pairs = [path for path in pair_checks(model.composition.names) if path not in replaced]
    return [*own, *(each.label for each in model.components), *pairs]


def _diagnose(model: Model, missed: Sequence[verify.Check], out: Output) -> bool:
    """Whether anything is amiss. Ancillaries can be judged only by an equation that meets its checks."""
    from eosctl.commands.diagnosis import show_ancillary_slips, show_diagnosis
    from eosctl.judging.diagnose import diagnose_checks

    if not missed:
        return show_ancillary_slips(model, out)
    with progress(1) as advance:
        diagnosis = diagnose_checks(model, missed, advance)
    show_diagnosis(model, diagnosis, False, out)
    return True


def _checks(model: Model, options: VerifyOptions, reading: ReadOptions) -> tuple[list[verify.Check], list[str]]:
    """Also the headers of the user's columns of numbers that are not checked."""
    checks, unchecked = [] if options.tables else verify.own_checks(model), []
    if not options.tables and options.diagnose:
        checks = checks or verify.stated_critical_point(model)
    elif not options.tables:
        checks += verify.own_checks(model, model.transport_checks)
    for path in options.tables:
        table, rows = read_file(path, reading, note)
        inputs = split_list(options.pair) if options.pair else None
        reason = f"--tolerance {options.tolerance}" if options.tolerance else ""
        settings = CheckTable(table.name, "user", "", inputs, options.tolerance, reason)
        checks += verify.read_checks(model, table, rows, note, settings)
        unchecked += verify.unchecked_numbers(table, rows)
        for sentence in filter(None, OtherFluid.of(table, rows, model)):
            warn(f"{sentence}; give each fluid a table of its own")
    if problem := transport.lacking(model, [check.points.name for check in checks]):
        raise InputError(problem)
    return [check for check in checks if not (options.diagnose and models_for([check.points.name]))], unchecked


def verify_models(
    fluid: Sequence[str], options: VerifyOptions, loading: LoadOptions, reading: ReadOptions, out: Output
) -> int:
    tables, diagnose, strict = options.tables, options.diagnose, options.strict
    if (tables or diagnose) and len(fluid) != 1:
        raise InputError("--table and --diagnose need one FLUID")
    if not tables and (options.pair or options.tolerance or loading.reference):
        raise InputError("--from, --tolerance and --reference apply to a --table")
    if diagnose:
        pure(find(fluid[0], loading), "--diagnose")
    if not fluid:
        labels = [f"{row[2]}:{name}" for row in shipped_names() for name in row[1].split(",")]
        labels += ["Air", *pair_checks()]
    else:
        labels = list(fluid if tables else dict.fromkeys(each for label in fluid for each in _checked(label, loading)))
    results = []
    with progress(len(labels)) as advance:
        for done, label in enumerate(labels):
            advance(done, label)
            own = loading if label in fluid else loading._replace(pairs=())  # a blend's parts have no use for them
            model = open_model(label, own) if fluid else find(label, own)
            checks, unchecked = _checks(model, options, reading)
            results.append((model, verify.verify(model, checks)))
    counts = Counts.of([outcome for _, outcomes in results for outcome in outcomes])
    if options.junit:
        from eosctl.commands.verify.junit import junit as report

        Output("xml", options.junit).write_bytes([report(results, unchecked, strict)])
    diagnosed = diagnose and _diagnose(model, checks if counts.failed else [], out)
    if len(labels) != 1:
        _show_summary(results, strict, out)
    elif (counts.judged or counts.not_met) and not diagnosed:
        _show_values(*results[0], out)
    if not tables and not diagnose:
        _note_unchecked([model for model, _ in results if not model.composition.is_mixture])
    empty = [model.label for model, outcomes in results if not Counts.of(outcomes).judged]
    for label in empty:
        say(
            f"error: nothing to verify for {label}: "
            + ("the table has no values beside its inputs" if tables else "it has no check values; give a --table")
        )
    if counts.judged:
        say(_closing_line(counts))
    if strict and (counts.approximate or counts.not_met):
        say(f"error: with --strict, {counts.approximate + counts.not_met:,} values fail, as they miss their digits")
    if unchecked:
        remedy = "mend the header or remove the column" if strict else "--strict would fail on that"
        say(f"{'error' if strict else 'warning'}: {', '.join(map(repr, unchecked))} was not checked; {remedy}")
    return int(bool(counts.verdict(strict) == FAIL or empty or diagnosed or (strict and unchecked)))
