"""From FLUID and its options to a substance, or to models."""

from __future__ import annotations

import os
from collections.abc import Sequence

from eosctl.errors import InputError
from eosctl.messages import note
from eosctl.substances.blend.names import FORM
from eosctl.substances.catalog import LoadOptions, find, unused_pairs
from eosctl.substances.pure.model import Model
from eosctl.substances.substance import Substance


def open_substance(fluid: str, loading: LoadOptions, needs_fractions: bool = True) -> Substance:
    substance = find(fluid, loading, note)
    if substance.composition.is_open and needs_fractions:
        remedy = f"; --pairs {fluid} gives it this file's pairs" if os.path.isfile(fluid) else ""
        raise InputError(f"{fluid}: here a mixture needs its fractions, {FORM}{remedy}")
    if loading.as_printed and not helmholtz(substance, "--as-printed").corrections:
        note(f"{substance.label} has no corrections, so --as-printed changes nothing")
    for caution in (*substance.cautions, *unused_pairs(substance, loading)):
        note(caution)
    return substance


def helmholtz(substance: Substance, task: str = "this command") -> Model:
    """For what needs an equation of state itself, and not only its results."""
    if not isinstance(substance, Model):
        raise InputError(f"{task} needs a Helmholtz equation of state, and {substance.identity.name} has none")
    return substance


def open_model(fluid: str, loading: LoadOptions, needs_fractions: bool = True) -> Model:
    return helmholtz(open_substance(fluid, loading, needs_fractions))


def pure(substance: Substance, task: str) -> Model:
    """Refuses a blend too."""
    if substance.composition.is_mixture:
        raise InputError(f"{task} is for pure fluids, and {substance.identity.name} is a blend")
    return helmholtz(substance, task)


def open_substances(
    fluid: str, names: Sequence[str], loading: LoadOptions, needs_fractions: bool = True
) -> list[Substance]:
    """FLUID's model, or those that --model names: its own by name, `all` of them, or any other FLUID."""
    if not names:
        return [open_substance(fluid, loading, needs_fractions)]
    first = find(fluid, loading._replace(reference=None), note)
    base = fluid[: -len(first.name) - 1] if fluid.lower().endswith(f":{first.name.lower()}") else fluid
    chosen = [fluid] if base != fluid or os.path.isfile(fluid) else []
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
    return [*models]


def open_models(fluid: str, names: Sequence[str], loading: LoadOptions, needs_fractions: bool = True) -> list[Model]:
    return list(map(helmholtz, open_substances(fluid, names, loading, needs_fractions)))
