"""From what a user calls a fluid to its model: shipped names, the user's folders, and paths."""

from __future__ import annotations

import os
import re
import warnings
from collections.abc import Collection, Iterator, Sequence
from functools import cache, partial
from typing import TYPE_CHECKING, NamedTuple

from eosctl.errors import FluidError
from eosctl.messages import Note
from eosctl.substances.blend import names as compositions
from eosctl.substances.fluid_file.schema import is_blend, validate, validate_model
from eosctl.substances.fluid_file.shapes import Toml
from eosctl.substances.formats.reading import read_document, shipped_document
from eosctl.substances.shipped import BLENDS, EXTENSIONS, SHIPPED, is_path, normalise, shipped_names

if TYPE_CHECKING:
    from eosctl.engine.fluid import Fluid
    from eosctl.engine.surface import Surface
    from eosctl.substances.pure.model import Model

_NOT_COVERED = {
    r"^incomp|brine|seawater|glycol\d|^ethyleneglycol|^m[ep]g(\d|$)|libr": "eosctl has no brines or glycol solutions",
    r"^(humid|moist|wet)air": "give its water as a fraction, as in Air/Water=0.98/0.02mol",
}


class LoadOptions(NamedTuple):
    """How to load a model."""

    as_printed: bool = False  # undo the corrections
    reference: str | None = None  # move the zero of h and s
    estimate_pairs: bool = False  # in a blend, for the pairs that are not known
    pairs: tuple[str, ...] = ()  # fluid files whose pairs replace any others


_AS_SHIPPED = LoadOptions()


def names_of(document: Toml) -> list[str]:
    """The fluid's name, and all else that it answers to."""
    return [
        document["name"],
        *document.get("aliases", ()),
        *(document[k] for k in ("cas", "full_name") if k in document),
    ]


def user_files() -> list[str]:
    paths = []
    for folder in filter(None, os.environ.get("EOSCTL_FLUIDS", "").split(os.pathsep)):
        try:
            names = sorted(os.listdir(folder := os.path.expanduser(folder)))
        except OSError as error:
            raise FluidError(f"EOSCTL_FLUIDS names {folder}, which cannot be read: {error.strerror}") from None
        paths += [os.path.join(folder, name) for name in names if name.lower().endswith(EXTENSIONS)]
    return paths


def shipped_documents() -> Iterator[Toml]:
    return (shipped_document(row[0]) for row in shipped_names())


def documents(warn: Note = lambda message: None) -> Iterator[Toml]:
    yield from shipped_documents()
    yield from user_documents(warn)


def user_documents(warn: Note = lambda message: None) -> Iterator[Toml]:
    for path in user_files():
        try:
            yield read_document(path)
        except FluidError as error:
            warn(str(error))


def models(warn: Note) -> Iterator[Model]:
    """Every model of every fluid, for a list of them: a vapour-only one comes without the model that bounds it."""
    from eosctl.substances.pure.model import Model

    for document in (*documents(warn), *compositions.named_blends()):
        for name, spec in document["models"].items():
            try:
                yield (
                    _blend(document, name, _AS_SHIPPED, lambda message: None)
                    if is_blend(spec)
                    else Model(document, name, spec)
                )
            except FluidError as error:
                warn(str(error))


def pair_checks(names: Collection[str] | None = None) -> list[str]:
    """The files that hold the papers' check values for pairs: all of them, or those among some fluids."""
    folder, keys = os.path.join(BLENDS, "checks"), set(map(normalise, names or ()))
    files = sorted(os.listdir(folder))
    return [os.path.join(folder, f) for f in files if names is None or set(f.removesuffix(".toml").split("-")) <= keys]


def _named(name: str, model: str | None) -> Toml:
    """The document that a name means. A shipped model always wins, so that no folder can change a pinned result."""
    key, shipped = normalise(name), None
    if re.fullmatch(r"\w+", key) and os.path.isfile(os.path.join(SHIPPED, f"{key}.toml")):
        shipped = shipped_document(f"{key}.toml")
    elif row := next((row for row in shipped_names() if key in map(normalise, row[2:])), None):
        shipped = shipped_document(row[0])
    # Users had the blends' names for their own files before blends were shipped, so a bare name tries those first.
    blend = None if shipped else compositions.named_blend(name)
    if (shipped := shipped or blend) and (_model_name(shipped, model) if model else not blend):
        return shipped
    matches, broken, known = [], [], [name for row in shipped_names() for name in row[2:]]
    for path in user_files():
        stem = os.path.splitext(os.path.basename(path))[0]
        try:
            document = read_document(path)
        except FluidError as error:
            if normalise(stem) == key:
                raise
            broken.append(f"; could not read {error}")
            continue
        known += names_of(document)
        if key in map(normalise, [stem, *names_of(document)]):
            matches.append((path, document))
    exact = [match for match in matches if model is None or _model_name(match[1], model)]
    if len(exact) > 1:
        raise FluidError(f"{name} is in both {exact[0][0]} and {exact[1][0]}; give the path of one")
    if exact:
        return exact[0][1]
    if shipped or matches:  # the fluid is known, and the caller says which models it has
        return shipped or matches[0][1]
    from eosctl.substances.chemical_names import by_chemical_name

    if fluid := by_chemical_name(name):  # last, since a user's own file may have that name
        return _named(fluid, model)
    import difflib

    is_numbered = re.fullmatch(r"r[45]\d\d[a-z]?", key)
    known += [blend["name"] for blend in compositions.named_blends() if is_numbered or blend["name"][0] != "R"]
    spelled = {normalise(name): name for name in reversed(known)}
    near = [spelled[k] for k in difflib.get_close_matches(key, spelled, 4, 0.6)]
    advice = f"did you mean {', '.join(near)}?" if near else "`eosctl fluids` lists them"
    advice = next((text for pattern, text in _NOT_COVERED.items() if re.search(pattern, key)), advice)
    if is_numbered:
        advice += " A blend can be typed by its composition, as in R32/R1234yf=68.9/31.1mass"
    raise FluidError(f"unknown fluid {name!r}; {advice}{''.join(broken)}")


def _model_name(document: Toml, model: str) -> str | None:
    return next((name for name in document["models"] if name.lower() == model.lower()), None)


def _given_pairs(paths: Sequence[str]) -> dict[str, list[Toml]]:
    """Each file's own pairs, with their fluids by their own names."""
    found, seen = {}, dict[frozenset[str], str]()
    for path in dict.fromkeys(paths):
        if not (tables := find(path).spec.get("pairs")):
            raise FluidError(f"--pairs {path}: it has no pair of its own; `eosctl fit pair` writes a file that has")
        found[path] = [table | {"fluids": [find(name).identity.name for name in table["fluids"]]} for table in tables]
        for table in found[path]:
            if seen.setdefault(key := frozenset(table["fluids"]), path) != path:
                raise FluidError(f"--pairs: both {seen[key]} and {path} have {'/'.join(table['fluids'])}")
    return found


def _blend(document: Toml, name: str, options: LoadOptions, warn: Note) -> Model:
    from eosctl.substances.blend.model import assembled

    component = cache(partial(find, options=options._replace(reference=None, pairs=()), as_part=True))
    given = [table for tables in _given_pairs(options.pairs).values() for table in tables]
    return assembled(document, name, component, warn, options.as_printed, options.estimate_pairs, given)


def _typed_without_fractions(text: str) -> Toml:
    validate(document := compositions.without_fractions(names := compositions.parts_of(text)))
    try:
        for name in names:
            find(name, as_part=True)
    except FluidError as error:
        raise FluidError(f"{text} is neither a file nor a mixture: {error}") from None
    return document


def unused_pairs(model: Model, options: LoadOptions) -> list[str]:
    """A sentence on each file of pairs that has none for this model."""
    return [
        f"{path} has no pair that is in {model.identity.name}, so it changes nothing"
        for path, tables in _given_pairs(options.pairs).items()
        if not any(set(table["fluids"]) <= set(model.composition.names) for table in tables)
    ]


def _pure_part(name: str) -> Model:
    if (model := find(name, as_part=True)).composition.is_mixture:
        raise FluidError(f"{name} is a blend, and cannot be part of a pure fluid's model")
    return model


def _reference_fluid(name: str) -> tuple[Surface, Toml]:
    model = _pure_part(name)
    return model.surface, model.transport_table


def unread_file(text: str) -> str:
    """A sentence if a fluid's name is also that of a file here, which the name outranks; else nothing."""
    if is_path(text) or compositions.is_typed(text) or not os.path.isfile(text):
        return ""
    try:
        name = _named(text, None)["name"]
    except FluidError:
        return ""
    if text.lower().endswith(".mix"):
        return (
            f"the file {text} is not read: this is eosctl's own {name}. Type any other composition, {compositions.FORM}"
        )
    return f"the file {text} is not read: this is the fluid named {name}. For the file, write {os.path.join('.', text)}"


def find(
    text: str,
    options: LoadOptions = _AS_SHIPPED,
    warn: Note = lambda message: None,
    as_part: bool = False,
    outline: bool = False,
) -> Model:
    """The model that a name, a path or a typed mixture means. `as_part` is for one that another model names."""
    from eosctl.substances.pure.model import Model

    text = re.sub(r"(?i)^\s*HEOS::", "", text)  # as CoolProp names its own equations
    if not as_part and (unread := unread_file(text)):
        warn(unread)
    name, colon, model = text.strip().rpartition(":")
    if not colon or is_path(model):
        name, model = text.strip(), ""
    if compositions.is_typed(text):
        document, model = compositions.typed_blend(text), ""
        validate(document)
    elif compositions.is_open(text) and not as_part:
        document, model = _typed_without_fractions(text), ""
    elif is_path(name):
        document = read_document(os.path.expanduser(name), warn, model or None, outline)
    else:
        try:
            document = _named(name, model or None)
        except FluidError:
            if not os.path.isfile(name):
                raise
            document = read_document(name, warn, model or None, outline)
    chosen = _model_name(document, model) if model else next(iter(document["models"]))
    if not chosen:
        raise FluidError(f"{document['name']} has no model {model!r}; it has {', '.join(document['models'])}")
    spec, bound = document["models"][chosen], None
    if is_blend(spec):
        if as_part and not compositions.is_named_blend(document):
            raise FluidError(f"{text} is not a shipped blend, so it cannot be part of a model; give its components")
        return _blend(document, chosen, options, warn).with_reference(options.reference)
    if other := spec["range"].get("vapor_of"):
        if as_part:
            raise FluidError(f"{text} covers the vapour only, so it cannot be a component, or another's range.vapor_of")
        bound = _pure_part(other)
        if bound.surface.defect:
            raise FluidError(f"{text}: range.vapor_of must name a model that has a saturation curve")
    found = Model(document, chosen, spec, bound, _reference_fluid)
    if options.as_printed:
        found = found.as_printed()
        validate_model(found.spec, f"{found.label} as printed: ")
    return found.with_reference(options.reference)


def load(
    fluid: str | os.PathLike[str],
    *,
    reference: str | None = None,
    as_printed: bool = False,
    estimate_pairs: bool = False,
    pairs: str | os.PathLike[str] | Sequence[str | os.PathLike[str]] = (),
) -> Fluid:
    """A fluid by name, by `name:model`, as `R32/R125=50/50mass`, or from a file (eosctl's, CoolProp JSON or .FLD).

    A mixture without fractions, `R32/R125`, takes them as `z` in each call.
    `reference` moves the zero of h and s to IIR, ASHRAE, NBP, ideal or components. `as_printed` undoes the corrections.
    `estimate_pairs` estimates a mixture's unknown pairs, as a numbered blend's are. A pair that is not fitted gives a
    warning. `pairs` are fluid files, as `eosctl fit pair` writes them, whose pairs replace the shipped ones.
    """
    paths = tuple(str(path) for path in ([pairs] if isinstance(pairs, str | os.PathLike) else pairs))
    model = find(os.fspath(fluid), options := LoadOptions(as_printed, None, estimate_pairs, paths))
    for caution in filter(None, [unread_file(os.fspath(fluid)), *model.cautions, *unused_pairs(model, options)]):
        warnings.warn(caution, stacklevel=2)
    return model.fluid.with_reference(reference) if reference else model.fluid


def fluids(*, blends: bool = False) -> list[str]:
    """The names of the shipped pure fluids, or else of the blends."""
    return (
        [document["name"] for document in compositions.named_blends()]
        if blends
        else [row[2] for row in shipped_names()]
    )
