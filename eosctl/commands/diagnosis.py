"""Show the outcome of a search for misprints."""

from __future__ import annotations

from eosctl.evaluate.results import write_with_footnotes
from eosctl.judging.ancillary_slips import diagnose_ancillary
from eosctl.judging.diagnose import Diagnosis
from eosctl.measurements.comparison import BROKEN_ANCILLARY
from eosctl.messages import say
from eosctl.substances.pure.model import Model
from eosctl.substances.pure.paths import term_number, written
from eosctl.tables.write import columns
from eosctl.tables.write.output import Output

_SHOWN = 5


def _term(model: Model, key: str) -> str:
    """The key, and the term's number as a paper would count it."""
    number = term_number(model, key)
    return f"{key} (term {number})" if number else key


def show_diagnosis(model: Model, diagnosis: Diagnosis, measured: bool, out: Output) -> None:
    before, candidates, fitting = diagnosis
    given, rows = written(model) | written(model, ("ancillaries",)), []
    # Beside the ones that fit, only those that come near are worth a look.
    near = [
        c
        for c in candidates[fitting:]
        if c.missed < before.missed / 2 or (c.misfit < before.misfit / 3 and not c.missed)
    ]
    near = [c for c in near if not any(set(c.repair.values) > set(best.repair.values) for best in candidates[:fitting])]
    for rank, candidate in enumerate(
        (candidates[:fitting] + near or candidates[:3])[: 2 * _SHOWN if fitting > _SHOWN else _SHOWN], 1
    ):
        slips = candidate.repair.slip.split("; ")
        for k, (key, text) in enumerate(candidate.repair.values):
            rows.append(
                (rank, key, given[key], text, candidate.missed, candidate.misfit, slips[min(k, len(slips) - 1)])
            )
    if fitting == 1:
        best = candidates[0].repair
        changes = " and ".join(f"{_term(model, key)} = {text}" for key, text in best.values[:4])
        if len(best.values) > 4:
            changes += f", and {len(best.values) - 4} more"
        verdict = f"One candidate {'stands out' if measured else 'restores every check value'}: {changes}."
    elif fitting:
        ancillary = candidates[0].repair.values[0][0].startswith("ancillaries")
        advice = "see the source" if ancillary else f"more {'data' if measured else 'check values'} are needed"
        verdict = f"The evidence cannot tell the first {fitting} candidates apart; {advice}."
    else:
        verdict = (
            f"No slip or pair of slips {'explains the deviations' if measured else 'restores the check values'};"
            " the nearest are listed."
        )
    now = f"AAD is {before.misfit:.3g} %" if measured else f"{before.missed} values are missed"
    footnotes = [verdict, f"As given, {now}. These are suggestions: nothing was changed."]
    misfit = columns.number("AAD", "%", 3) if measured else columns.number("misfit", "", 3)
    headers = [
        columns.number("rank", exact=True),
        *map(columns.text, ("key", "given", "suggested")),
        columns.number("missed", exact=True),
        misfit,
        columns.text("slip"),
    ]
    report = columns.Report(model.identity.name, model.name, f"Possible misprints in {model.label}", footnotes, 2)
    write_with_footnotes(out, columns.from_rows(headers, rows), report)


def show_ancillary_slips(model: Model, out: Output) -> bool:
    """Whether there is one to show."""
    found = {name: diagnose_ancillary(model, name) for name in model.ancillaries if model.surface.has_boundary}
    faulty = {name: one for name, one in found.items() if one.fitting or one.before.misfit > BROKEN_ANCILLARY}
    for k, (name, diagnosis) in enumerate(faulty.items()):
        if not k:
            show_diagnosis(model, diagnosis, True, out)
        say(
            f"error: the ancillary {name} is {diagnosis.before.misfit:.3g} % from the Maxwell solution on average"
            + ("; mend the first, and it will be diagnosed in turn" if k else "")
        )
    return bool(faulty)
