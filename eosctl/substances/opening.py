"""From FLUID and its options to models."""

from __future__ import annotations

import os
from collections.abc import Sequence

from eosctl.errors import InputError
from eosctl.messages import note
from eosctl.substances.blend.names import FORM
from eosctl.substances.catalog import LoadOptions, find, unused_pairs
from eosctl.substances.pure.model import Model


def open_model(fluid: str, loading: LoadOptions, needs_fractions: bool = True) -> Model:
    model = find(fluid, loading, note)
    if model.composition.is_open and needs_fractions:
        remedy = f"; --pairs {fluid} gives it this file's pairs" if os.path.isfile(fluid) else ""
        raise InputError(f"{fluid}: here a mixture needs its fractions, {FORM}{remedy}")
    if loading.as_printed and not model.corrections:
        note(f"{model.label} has no corrections, so --as-printed changes nothing")
    for caution in (*model.cautions, *unused_pairs(model, loading)):
        note(caution)
    return model


def pure(model: Model, task: str) -> Model:
    """Refuses a blend."""
    if model.composition.is_mixture:
        raise InputError(f"{task} is for pure fluids, and {model.identity.name} is a blend")
    return model


def open_models(fluid: str, names: Sequence[str], loading: LoadOptions, needs_fractions: bool = True) -> list[Model]:
    """FLUID's model, or those that --model names: its own by name, `all` of them, or any other FLUID."""
    first = find(fluid, loading._replace(reference=None), note)
    base = fluid[: -len(first.name) - 1] if fluid.lower().endswith(f":{first.name.lower()}") else fluid
    chosen = [fluid] if not names or base != fluid or os.path.isfile(fluid) else []
    for name in (item for text in names for item in ([text] if os.path.isfile(text) else text.split(","))):
        if name == "all":
            chosen += [f"{base}:{own}" for own in first.identity.models]
        else:
            chosen.append(name if ":" in name or "=" in name or os.path.isfile(name) else f"{base}:{name}")
    models: list[Model] = []
    for model in (open_model(text, loading, needs_fractions) for text in chosen):
        if not any(map(model.same_as, models)):
            taken = sum(other.name.split(" ")[0] == model.name for other in models)
            models.append(model.renamed(f"{model.name} ({taken + 1})") if taken else model)
    return models
