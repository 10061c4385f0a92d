"""`audit`."""

from __future__ import annotations

from eosctl.evaluate.results import si_column
from eosctl.judging.audit import Audit
from eosctl.judging.finding import FAIL, WARNING
from eosctl.messages import say
from eosctl.substances.catalog import LoadOptions
from eosctl.substances.opening import open_model, pure
from eosctl.tables.write import columns
from eosctl.tables.write.output import Output


def audit_model(fluid: str, strict: bool, units: str, loading: LoadOptions, out: Output) -> int:
    model = pure(open_model(fluid, loading), "audit")
    corrected = open_model(fluid, LoadOptions()) if loading.as_printed else None
    findings = Audit(model, model.formatter(units, digits=5), corrected).findings()
    headers = [*map(columns.text, ("check", "verdict", "finding")), *map(columns.number, ("value", "T", "rho"))]
    table = columns.from_rows(headers, findings)
    table[4:] = [
        si_column(column.name, column.values, model, units)
        for column in table[4:]
        if not isinstance(column.values, list)
    ]
    out.write(
        table[: 3 if out.format == "table" else None], columns.Report(model.identity.name, model.name, model.label)
    )
    failures, warnings = (sum(finding.verdict == verdict for finding in findings) for verdict in (FAIL, WARNING))
    say(f"{len(findings)} checks: {failures} failed, {warnings} with a warning")
    return int(failures > 0 or (strict and warnings > 0))
