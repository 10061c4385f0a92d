"""From a fluid file, in any of the three formats, to a validated document."""

from __future__ import annotations

import os
import re
import tomllib
from functools import cache

from eosctl.errors import FluidError
from eosctl.files import decode, marked_encoding
from eosctl.messages import Note
from eosctl.substances.blend import names as compositions
from eosctl.substances.fluid_file.records import Identity
from eosctl.substances.fluid_file.schema import validate
from eosctl.substances.fluid_file.shapes import Printed, Toml
from eosctl.substances.shipped import SHIPPED

MAX_BYTES = 8 << 20


class _NotToml(FluidError):
    pass


def read_document(
    path: str, warn: Note = lambda message: None, model: str | None = None, outline: bool = False
) -> Toml:
    """A validated fluid file, from any of the three formats. Of a foreign file only `model` (or "all") is converted.

    With `outline` a model may lack what a fit is still to find.
    """
    try:
        with open(path, "rb") as file:
            data = file.read(MAX_BYTES + 1)
    except (OSError, ValueError) as error:
        raise FluidError(f"cannot read {path}: {getattr(error, 'strerror', error)}") from None
    try:
        if len(data) > MAX_BYTES:
            raise FluidError(f"a fluid file may have at most {MAX_BYTES >> 20} MB")
        if not (text := decode(data)).strip():
            raise FluidError("it is empty")
        if path.lower().endswith(".mix") and "[models." not in text and "{" not in text:
            raise FluidError(f"REFPROP's mixture files are not read; type the composition, {compositions.FORM}")
        if re.match(r"\s*(\[\s*)?\{", text):
            from eosctl.substances.formats.coolprop import read_coolprop

            document = read_coolprop(text, model, warn)
        elif path.lower().endswith(".fld") or re.search(r"^#EOS\b.*\n\s*(FE|BWR|ECS)", text, re.MULTILINE):
            from eosctl.substances.formats.fld import read_fld

            document = read_fld(text, model, warn)
        else:
            document = _parse_toml(text)
            if outline:
                from eosctl.substances.formats.outline import fill_in

                fill_in(document)
        validate(document)
    except FluidError as error:
        utf8 = marked_encoding(data) or data.decode("utf-8", "ignore").encode() == data
        advice = "; the file is not UTF-8, so save it as that" if isinstance(error, _NotToml) and not utf8 else ""
        raise FluidError(f"{path}: {error}{advice}") from None
    except RecursionError:
        raise FluidError(f"{path}: it is nested too deeply to be a fluid file") from None
    return document


def _parse_toml(text: str) -> Toml:
    try:
        return tomllib.loads(text, parse_float=Printed)
    except ValueError as error:
        # Numbers pasted from a paper bring its minus signs and spaces along.
        plain = text.translate({0x2212: "-", 0x2013: "-", 0xA0: " ", 0x2009: " ", 0x202F: " "})
        if plain != text:
            return _parse_toml(plain)
        raise _NotToml(f"not valid TOML: {error}") from None


@cache
def shipped_document(file: str) -> Toml:
    """Its transport models stay text until they are needed, so that they cost other lookups nothing."""
    with open(os.path.join(SHIPPED, file), encoding="utf-8") as source:
        head, *tail = re.split(r"\n(?=\[transport\.)", source.read(), maxsplit=1)
    validate(document := _parse_toml(head))
    return document | {"transport": tail[0]} if tail else document


def converted(path: str, model: str | None, warn: Note) -> tuple[Identity, str]:
    """Any fluid file as the text of one of eosctl's."""
    from eosctl.substances.fluid_file.toml_writer import write_toml
    from eosctl.substances.formats.common import transport_models_in
    from eosctl.substances.pure.model import identity_of

    document = read_document(path, warn, model)
    with open(path, "rb") as file:
        if left := transport_models_in(decode(file.read(MAX_BYTES))):
            warn(f"left out: the file's models of {', '.join(left)}")
    return identity_of(document), write_toml(document)
