"""`export`."""

from __future__ import annotations

import os

from eosctl.engine.equations import ancillary
from eosctl.errors import InputError
from eosctl.measurements.comparison import BROKEN_ANCILLARY, POOR_ANCILLARY, ancillary_misses
from eosctl.messages import note, warn
from eosctl.substances import catalog
from eosctl.substances.blend.model import Blend
from eosctl.substances.formats.common import exportable
from eosctl.substances.formats.coolprop import write_coolprop
from eosctl.substances.formats.coolprop_pairs import write_pairs
from eosctl.substances.formats.fld_writer import write_fld
from eosctl.substances.opening import open_model, pure
from eosctl.substances.pure import derived
from eosctl.substances.pure.model import Model
from eosctl.tables.write.output import Output

_TARGETS = {".json": "coolprop", ".fld": "fld", ".toml": "toml"}


def _fault(model: Model, name: str, limit: float) -> str:
    """Why an ancillary would not do for the whole saturation curve."""
    if model.ancillaries[name].is_limited:
        return f"holds only {model.ancillaries[name].span}"
    miss = ancillary_misses(model, name)[1].mean() if model.surface.has_boundary else 0.0
    size = f"is {miss:.2g} % from the equation's curve on average" if miss < 1e3 else "is far from the equation's curve"
    return size * bool(miss > limit)


def _with_sound_ancillaries(model: Model) -> Model:
    """Other programs start from them at any temperature."""
    faults = {name: fault for name in model.ancillaries if (fault := _fault(model, name, POOR_ANCILLARY))}
    for name, fault in faults.items():
        warn(f"the {name} ancillary {fault}, so one that is fitted to the whole curve takes its place")
    if lacking := [name for name in ancillary.QUANTITIES if name not in model.ancillaries]:
        note(f"{model.label} lacks ancillary equations, so they are fitted to its Maxwell solution")
    if not (lacking or faults):
        return model
    from eosctl.fitting.ancillary import fit_to_maxwell

    return derived.with_ancillaries(model, {name: fit_to_maxwell(model, name) for name in (*lacking, *faults)})


def export_model(fluid: str, target: str | None, output: str | None, loading: catalog.LoadOptions) -> None:
    target = target or _TARGETS.get(os.path.splitext(output or "")[1].lower())
    if not target:
        raise InputError("give --to coolprop, --to fld or --to toml")
    model = open_model(fluid, loading, needs_fractions=False)
    if target == "toml":
        for name in model.ancillaries:
            if fault := _fault(model, name, BROKEN_ANCILLARY):
                warn(f"the {name} ancillary {fault}; `eosctl fit ancillary` without files replaces it")
        # Check values of h and s belong to the model's own zero, and corrections that are undone are no longer there.
        text = derived.as_toml(model, checks=not loading.reference, corrections=not loading.as_printed)
    elif target == "coolprop" and isinstance(model, Blend):
        text = write_pairs(model)
        note(
            f"the file has the pairs alone; they belong with {', '.join(own.label for own in model.components)},"
            " which `eosctl export` also writes"
        )
    else:
        exportable(
            pure(model, f"export --to {target}"), "CoolProp's format" if target == "coolprop" else "REFPROP's format"
        )
        model = _with_sound_ancillaries(model)
        if left := [name.replace("_", " ") for name in model.transport_sources]:
            note(f"left out: the models of {', '.join(left)}")
        text = (write_coolprop if target == "coolprop" else write_fld)(model, note)
    Output(target, output).write_text(text)
