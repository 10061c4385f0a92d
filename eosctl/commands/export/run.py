"""`export`."""

from __future__ import annotations

import os

from eosctl.engine.equations import ancillary
from eosctl.errors import InputError
from eosctl.messages import note
from eosctl.substances import catalog
from eosctl.substances.formats.common import exportable
from eosctl.substances.formats.coolprop import write_coolprop
from eosctl.substances.formats.fld_writer import write_fld
from eosctl.substances.opening import open_model, pure
from eosctl.substances.pure import derived
from eosctl.tables.write.output import Output

_TARGETS = {".json": "coolprop", ".fld": "fld", ".toml": "toml"}


def export_model(fluid: str, target: str | None, output: str | None, loading: catalog.LoadOptions) -> None:
    target = target or _TARGETS.get(os.path.splitext(output or "")[1].lower())
    if not target:
        raise InputError("give --to coolprop, --to fld or --to toml")
    model = open_model(fluid, loading, needs_fractions=False)
    if target == "toml":
        # Check values of h and s belong to the model's own zero, and corrections that are undone are no longer there.
        text = derived.as_toml(model, checks=not loading.reference, corrections=not loading.as_printed)
    else:
        exportable(
            pure(model, f"export --to {target}"), "CoolProp's format" if target == "coolprop" else "REFPROP's format"
        )
        if lacking := [name for name in ancillary.QUANTITIES if name not in model.ancillaries]:
            from eosctl.fitting.ancillary import fit_to_maxwell

            note(f"{model.label} lacks ancillary equations, so they are fitted to its Maxwell solution")
            model = derived.with_ancillaries(model, {name: fit_to_maxwell(model, name) for name in lacking})
        if left := [name.replace("_", " ") for name in model.transport_sources]:
            note(f"left out: the models of {', '.join(left)}")
        text = (write_coolprop if target == "coolprop" else write_fld)(model, note)
    Output(target, output).write_text(text)
