"""`info`."""

from __future__ import annotations

from eosctl.commands.info.facts import Fact, Facts
from eosctl.errors import InputError
from eosctl.substances.catalog import LoadOptions
from eosctl.substances.opening import open_model
from eosctl.tables.write import columns
from eosctl.tables.write.output import Output
from eosctl.tables.write.terminal import printable


def _drawn(title: str, facts: list[Fact], out: Output) -> str:
    from rich.console import Group, RenderableType
    from rich.padding import Padding
    from rich.table import Table
    from rich.text import Text

    digits, terminal = out.digits or (10 if title == "Constants" else 7), out.terminal
    width = max(len(fact.name) for fact in facts)
    parts: list[RenderableType] = []
    for fact in facts:
        name = Text(printable(fact.name), "cyan")
        text = Text(printable(fact.text) or f"{fact.value:.{digits}g} {fact.unit}", overflow="fold")
        if not fact.name:
            parts.append(text)
        elif fact.text and width + 4 > terminal.width / 2.5:  # too little room beside the names
            parts += [name, Padding(text, (0, 0, 0, 2))]
        else:
            parts.append(row := Table.grid())
            row.add_column(width=min(width + 2, terminal.width - 20), overflow="fold")
            row.add_row(name, text)
    return terminal.paragraph(title, "bold") + terminal.drawn(Padding(Group(*parts), (0, 0, 0, 2)))


def show_info(fluid: str, coefficients: bool, units: str, loading: LoadOptions, out: Output) -> None:
    model = open_model(fluid, loading, needs_fractions=False)
    if coefficients:
        from eosctl.substances.formats.coefficient_tables import coefficient_sheets
        from eosctl.tables.write.sheets import write_sheets

        if out.digits:
            raise InputError("--coefficients gives every digit, since rounded ones are another equation")
        write_sheets(out, coefficient_sheets(model), "terms", columns.Report(model.identity.name, model.name))
        return
    facts = Facts
    if model.composition.is_mixture:
        from eosctl.commands.info.blend_facts import BlendFacts

        facts = BlendFacts
    sections = facts(model, units).sections(loading.as_printed)
    if out.format == "table":
        drawn = [_drawn(title, known, out) for title, known in sections.items()]
        out.write_text("\n".join([out.terminal.paragraph(model.label, "bold"), *drawn]))
        return
    headers = [*map(columns.text, ("section", "name")), columns.number("value"), *map(columns.text, ("unit", "text"))]
    rows = [(title, f.name, f.value, f.unit, f.text) for title, known in sections.items() for f in known]
    out.write(columns.from_rows(headers, rows), columns.Report(model.identity.name, model.name))
