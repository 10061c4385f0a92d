"""What a fit tells its user, and what it writes into the fluid file."""

from __future__ import annotations

import os
import sys
from collections.abc import Iterator, Sequence
from contextlib import suppress
from typing import Any, TextIO

import numpy as np

from eosctl.commands.fit.data import Data, FitOptions
from eosctl.commands.fit.worse import Change, changes_of, drifted, worse_properties
from eosctl.files import base_name
from eosctl.fitting.coefficients import Fit
from eosctl.fitting.weights import Weighted, by_set
from eosctl.measurements.comparison import Statistics, compare
from eosctl.measurements.remarks import footnotes, warn_of_phases
from eosctl.messages import note, say, warn
from eosctl.substances.blend.fitted_pair import PREFIX
from eosctl.substances.pure.derived import as_toml, with_fit_record
from eosctl.substances.pure.model import Model
from eosctl.tables.quantities import QUANTITIES
from eosctl.tables.write import columns
from eosctl.tables.write.output import Output

Entry = dict[str, Any]
_POOR = 4.0  # a reduced chi-square above this means deviations of twice the uncertainties


def _sentence(text: str) -> str:
    """With a capital, unless it starts with the name of a property."""
    word = text.split()[0].rstrip(",")
    return f"{text}." if word in QUANTITIES or "_" in word else f"{text[0].upper()}{text[1:]}."


def store(model: Model, notes: dict[str, Any], path: str, warnings: Sequence[str] = ()) -> None:
    Output("toml", path).write_text(as_toml(with_fit_record(model, notes, list(map(_sentence, warnings)))))


def say_first(losses: Sequence[str], out: Output) -> None:
    """A report for reading keeps them if it is saved, and standard error is not."""
    for sentence in losses:
        warn(sentence)
    if losses and out.format == "table" and not sys.stdout.isatty() and not _share_a_file(sys.stdout, sys.stderr):
        out.write_text("".join(f"warning: {sentence}\n" for sentence in losses) + "\n")


def _share_a_file(one: TextIO, other: TextIO) -> bool:
    with suppress(OSError, ValueError):
        return os.path.sameopenfile(one.fileno(), other.fileno())
    return False


def raised_uncertainties(sets: Sequence[Weighted]) -> Entry:
    """For the record of the fit; nothing if there are none."""
    rows = [
        {"set": item.data.file, "property": item.data.property, "from": _rounded(100 * item.raised_from)}
        | {"to": _rounded(100 * item.uncertainty.min())}
        for item in sets
        if item.raised_from
    ]
    return {"raised_uncertainties": rows} if rows else {}


def say_raised(sets: Sequence[Weighted]) -> None:
    for row in raised_uncertainties(sets).get("raised_uncertainties", ()):
        note(
            f"{row['property']} of {row['set']} scatters by {row['to']:.2g} %, so that is the floor of its uncertainty,"
            f" which was {row['from']:.2g} %; --sigma sets another"
        )


def _statistics(changes: Sequence[Change]) -> list[columns.Column]:
    rows = []
    for one, is_held_out, before, after in changes:
        name, size, old, new = (
            one.file + " (held out)" * is_held_out,
            one.lines.size,
            Statistics.of(before),
            Statistics.of(after),
        )
        rows.append((name, one.property, size, old.AAD, new.AAD, new.BIAS, new.MAX, size - new.N))
    percentages = [columns.number(name, "%", 4, places=4) for name in ("AAD_before", "AAD", "BIAS", "MAX")]
    headers = [
        columns.text("dataset"),
        columns.text("property"),
        columns.number("N", exact=True),
        *percentages,
        columns.number("not_evaluated", exact=True),
    ]
    return columns.from_rows(headers, rows)


def _short(key: str) -> str:
    return key.removeprefix("residual.").removeprefix(PREFIX)


def _rounded(value: float) -> float:
    return float(f"{value:.3g}")


def _down_weighted(model: Model, fit: Fit, data: Data) -> Iterator[Entry]:
    for (one, *_), weights in zip(data.fitted, by_set(data.fitted, fit.screening.weights), strict=True):
        if (own := one.subset(weights < 1)).lines.size:
            deviations = np.nan_to_num(compare(model, own).deviations(), nan=100.0)
            for line, deviation, weight in zip(own.lines.tolist(), deviations, weights[weights < 1], strict=True):
                place = {"file": base_name(one.path), "line": line, "property": one.property}
                yield place | {"deviation": _rounded(deviation), "weight": float(f"{weight:.2g}")}


def _offset(fit: Fit, data: Data) -> Iterator[Entry]:
    for (one, *_), offset, error in zip(data.fitted, fit.screening.offsets, fit.screening.errors, strict=True):
        if offset:
            yield {
                "set": one.file,
                "property": one.property,
                "offset": _rounded(100 * offset),
                "error": _rounded(100 * error),
            }


def _findings(fit: Fit, data: Data, down_weighted: list[Entry], offset: list[Entry]) -> Iterator[str]:
    """Sentences on all that was discounted, or might have been."""
    for row in offset:
        yield (
            f"offset: {row['property']} of {row['set']} is {row['offset']:+} ± {row['error']:.2g} % from the other"
            " data; the fit takes that off"
        )
    for row in down_weighted:
        yield (
            f"down-weighted: {row['file']}, line {row['line']}: {row['property']} deviates by {row['deviation']:+} %;"
            f" its weight is multiplied by {row['weight']}"
        )
    for index, size, rival in fit.screening.doubts:
        one, other = data.fitted[index].data, data.fitted[rival].data
        yield (
            f"warning: {one.property} of {one.file} is {100 * size:+.2g} % from {other.file};"
            " the fit cannot tell which is right, and --weight can"
        )


def _summary(fit: Fit, left_out: int) -> str:
    text = f"The objective went from {fit.before:.6g} to {fit.after:.6g}."
    if np.isnan(fit.chi_square):
        return text
    text += f" The reduced chi-square is {fit.chi_square:.3g}"
    if left_out:
        text += f", without the {left_out} down-weighted point{'s' if left_out > 1 else ''}"
    return text + (": the deviations are larger than the weights allow." if fit.chi_square > _POOR else ".")


def finish(
    before: Model, after: Model, fit: Fit, data: Data, notes: Entry, options: FitOptions, cautions: Sequence[str] = ()
) -> int:
    """Write the fluid file, even of a fit that did not converge: it says so, and is a start for the next try.

    `cautions` say where the result is not to be trusted. They are warnings, and the new model's notes.
    """
    changes = changes_of(before, after, data)
    statistics, path, out = _statistics(changes), options.output, Output(options.shown)
    lost = int(np.sum(statistics[-1].values))
    trouble = fit.trouble or after.surface.defect
    if lost and not trouble and not after.composition.is_mixture:  # a mixture may be measured beyond its critical point
        trouble = f"the new equation has no state for {lost} of the points"
    rows = list(zip(fit.parameters, fit.values.tolist(), fit.errors.tolist(), fit.remarks, strict=True))
    notes = notes | {
        "converged": not trouble,
        "objective_before": float(f"{fit.before:.8g}"),
        "objective_after": float(f"{fit.after:.8g}"),
    }
    down_weighted, offset = list(_down_weighted(after, fit, data)), list(_offset(fit, data))
    if not np.isnan(fit.chi_square):
        notes["reduced_chi_square"] = _rounded(fit.chi_square)
    notes |= {key: found for key, found in (("down_weighted", down_weighted), ("offset", offset)) if found}
    notes["standard_errors"] = [
        {"key": parameter.key, "error": float(f"{error:.3g}")} for parameter, _, error, _ in rows if error >= 0
    ]
    losses = list(worse_properties(changes, data))
    losses += drifted(before, after, data) if notes["method"] == "coefficients" else ()
    sentences = [f"this fit did not converge: {trouble}"] * bool(trouble) + [*losses, *cautions]
    store(after, notes | raised_uncertainties(fit.sets), path, sentences)
    say_first(losses, out)
    objective = _summary(fit, len(down_weighted))
    if out.format == "table":
        headers = [
            columns.text("parameter"),
            *(columns.number(name, digits=7 if after.composition.is_mixture else 5) for name in ("start", "fitted")),
            columns.number("std error", digits=2),
            columns.text("remark"),
        ]
        table = columns.from_rows(headers, [(_short(p.key), p.start, *rest) for p, *rest in rows])
        title, footer = (
            f"{after.label}, from {before.name}",
            columns.Report(footnotes=[objective, *footnotes(data.everything)], keys=2),
        )
        parts = (table, columns.Report(title=title)), (statistics if lost else statistics[:-1], footer)
        out.write_text("\n".join(out.terminal.table(*part, out.digits) for part in parts))
    else:
        out.write(statistics, columns.Report(after.identity.name, after.name))
        say(objective)
    for (one, *_), inert in zip(data.fitted, by_set(data.fitted, fit.inert), strict=True):
        if inert.all():
            advice = "; --free cp0 lets it" if one.property == "cp0" and notes["method"] == "coefficients" else ""
            note(f"{one.property} of {one.file} cannot affect this fit{advice}")
    warn_of_phases([compare(after, one) for one in data.everything])
    say_raised(fit.sets)
    for line in _findings(fit, data, down_weighted, offset):
        say(line)
    for caution in cautions:
        warn(caution)
    say(f"error: the fit did not converge: {trouble}; {path} holds where it stopped" if trouble else f"wrote {path}")
    return int(bool(trouble))
