"""What `verify` prints."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from eosctl.measurements.checks.cells import CheckedStates
from eosctl.measurements.checks.verdicts import Counts, Verdicts
from eosctl.substances.fluid_file.records import CheckTable
from eosctl.substances.substance import Substance
from eosctl.tables.write import columns
from eosctl.tables.write.output import Output


class Verified(NamedTuple):
    substance: Substance | None  # unless the rows name their own
    tables: Sequence[CheckedStates]
    outcomes: Sequence[Verdicts]

    @property
    def label(self) -> str:
        return self.substance.label if self.substance else "each row's fluid"

    @property
    def names(self) -> tuple[str | None, str | None]:
        """Of the fluid and of the model."""
        return (self.substance.identity.name, self.substance.name) if self.substance else (None, None)


def show_summary(results: Sequence[Verified], strict: bool, out: Output) -> None:
    rows = []
    for verified in results:
        counts = Counts.of(outcomes := verified.outcomes)
        published = Counts.of([one for one in outcomes if one.check.about.kind == "published"]).judged
        released = *verified.names, published, counts.judged - published, counts.failed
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
        table[:2] = [columns.Column("model", [one.label for one in results])]
    out.write(table, columns.Report(footnotes=[footnote]))


def _footnotes(about: CheckTable) -> tuple[str, ...]:
    remarks = {
        "As transcribed by {}.": about.transcription,
        "The table's own zero of h and s is used: {}.": about.reference,
        "Approximate values pass by a tolerance wider than half a digit: {}": about.reason,
        "Known not to be met: {}": about.not_met,
        "{}": "Its digits are cut off, so a value may be up to one unit larger, and no smaller." * about.truncated,
    }
    return tuple(remark.format(text) for remark, text in remarks.items() if text)


def show_values(verified: Verified, out: Output) -> None:
    tables: dict[tuple[str, str, tuple[str, ...]], list[tuple[int, tuple[str, ...]]]] = {}
    for outcome in verified.outcomes:
        check, computed, places = outcome.check, outcome.computed_text(out.digits), outcome.places
        own = tables.setdefault((check.about.source, check.about.kind, _footnotes(check.about)), [])
        verdicts, agreements = outcome.verdicts, outcome.agreements
        # Of the output of batch, which may be long, a person wants to see what has changed.
        hidden = outcome.passed & ~outcome.approximate & (outcome.states.is_written and out.format == "table")
        for k in np.flatnonzero(~hidden).tolist():
            value = places[k], check.name, check.printed[k], computed[k], check.unit.label
            own.append((check.rows[k], (*value, verdicts[k], agreements[k], outcome.branches[k])))
    headers = list(
        map(columns.text, ("state", "property", "printed", "computed", "unit", "verdict", "agreement", "branch"))
    )
    ordered = {key: [row for _, row in sorted(rows, key=lambda row: row[0])] for key, rows in tables.items() if rows}
    if out.format != "table":
        flat = [(source, kind, *row) for (source, kind, _), rows in ordered.items() for row in rows]
        out.write(
            columns.from_rows([columns.text("source"), columns.text("kind"), *headers], flat),
            columns.Report(*verified.names),
        )
        return
    drawn = []
    for (source, kind, footnotes), rows in ordered.items():
        shown = [column for column in columns.from_rows(headers, rows) if set(column.values) - {"", "digits"}]
        title = f"{verified.label}: {source}" if kind == "user" else f"{verified.label}: {source} ({kind} values)"
        drawn.append(out.terminal.table(shown, columns.Report(title=title, footnotes=footnotes, keys=2), None))
    out.write_text("\n".join(drawn))


def closing_line(counts: Counts, strict: bool) -> str:
    """Each value is counted once, and FAIL stands beside all that fail the run."""
    passed, approximate, failed, missed = counts
    parts = [f"{passed - strict * approximate:,} of {counts.judged + missed:,} values pass"]
    if approximate and not strict:
        parts[0] += f", {approximate:,} of them approximate"
    if failed:
        parts.append(f"{failed:,} FAIL")
    if approximate and strict:
        parts.append(f"{approximate:,} approximate FAIL with --strict")
    if missed:
        known = "known miss" if missed == 1 else "known misses"
        parts.append(
            f"{missed:,} {known} FAIL with --strict"
            if strict
            else f"{missed:,} {'is a' if missed == 1 else 'are'} {known}"
        )
    return "; ".join(parts)
