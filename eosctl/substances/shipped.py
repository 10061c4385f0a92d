"""Where the shipped data are, and how names are compared."""

import os
import re
import unicodedata
from collections.abc import Iterator
from functools import cache

_PACKAGE = os.path.dirname(os.path.dirname(__file__))
# Inside the package once installed; beside it in a checkout.
SHIPPED = next(
    filter(os.path.isdir, [os.path.join(_PACKAGE, "fluids")]), os.path.join(os.path.dirname(_PACKAGE), "fluids")
)
BLENDS = os.path.join(SHIPPED, "blends")


def normalise(name: str) -> str:
    """Names ignore case, subscripts, hyphens, spaces and brackets, and HFC, HFO, Freon and their kin stand for R."""
    name = name.replace("™", "").replace("®", "")
    name = re.sub(r"[-\s()\[\]_\u2010-\u2015\u2212]", "", unicodedata.normalize("NFKC", name).lower())
    return re.sub(r"^(?:hcfo|hcfc|hfc|hfo|cfc|freon|genetron|forane|solstice)r?(?=\d)", "r", name)


@cache
def rows_of(folder: str, file: str) -> list[list[str]]:
    """A table with tabs, without its header."""
    with open(os.path.join(folder, file), encoding="utf-8") as table:
        return [line.rstrip("\n").split("\t") for line in table][1:]


EXTENSIONS = (".toml", ".json", ".fld")


def is_path(name: str) -> bool:
    return name.lower().endswith(EXTENSIONS) or os.sep in name or "/" in name


def shipped_names() -> Iterator[list[str]]:
    """For each shipped fluid: its file, its models, then its names. The index spares a lookup from opening them all."""
    with open(os.path.join(SHIPPED, "index.tsv"), encoding="utf-8") as index:
        yield from (line.rstrip("\n").split("\t") for line in index)
