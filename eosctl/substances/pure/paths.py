"""A model's numbers by their dotted paths in its file, such as `residual.power.3.n`, in the file's units.

Fits and the search for misprints work on these, since their results go back into the file.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from typing import Any

from eosctl.errors import FluidError
from eosctl.substances.fluid_file.schema import changed, validate_model
from eosctl.substances.fluid_file.shapes import Printed, is_number, spelled
from eosctl.substances.pure.model import Model

EQUATION = ("constants", "ideal", "residual", "sound_speed")


def _walk(table: Any, path: str) -> Iterator[tuple[str, float]]:
    for key, value in table.items() if isinstance(table, dict) else enumerate(table, 1):
        if isinstance(value, dict | list):
            yield from _walk(value, f"{path}.{key}")
        elif is_number(value):
            yield f"{path}.{key}", value


def numbers(model: Model, parts: tuple[str, ...] = EQUATION) -> dict[str, float]:
    return {path: value for part in parts for path, value in _walk(model.spec.get(part, {}), part)}


def written(model: Model, parts: tuple[str, ...] = EQUATION) -> dict[str, str]:
    """The numbers in which a slip can be made, as the file spells them."""
    values = numbers(model, parts).items()
    return {path: spelled(value).replace("_", "").lstrip("+") for path, value in values if not path.endswith(".order")}


def with_numbers(model: Model, values: Mapping[str, float | str]) -> Model:
    """A value given as text keeps its spelling."""
    new = {path: Printed(value) if isinstance(value, str) else value for path, value in values.items()}
    return model.replaced(changed(model.spec, new))


def is_valid(model: Model) -> bool:
    try:
        validate_model(model.spec, "")
    except FluidError:
        return False
    return True


def term_number(model: Model, path: str) -> int | None:
    """A residual term's number as a paper would count it, where that differs from its row's."""
    part, family, *rest = path.split(".")
    counts = model.source.terms
    if part != "residual" or len(counts) == 1:
        return None
    return sum(list(counts.values())[: list(counts).index(family)]) + int(rest[0])
