"""`import`."""

from __future__ import annotations

from eosctl.messages import note, say
from eosctl.substances.formats.reading import converted
from eosctl.tables.write.output import Output


def import_file(file: str, model: str | None, output: str | None) -> None:
    identity, text = converted(file, model, note)
    Output("toml", output).write_text(text)
    if output:
        models = "models" if len(identity.models) > 1 else "model"
        say(f"wrote {output}: {identity.name}, with the {models} {', '.join(identity.models)}")
