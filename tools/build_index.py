"""Rewrite fluids/index.tsv, which spares a lookup from opening every fluid file.

python -m tools.build_index
"""

from pathlib import Path

from eosctl.substances.catalog import names_of
from eosctl.substances.formats.reading import read_document

FLUIDS = Path(__file__).resolve().parent.parent / "fluids"


def index():
    """A row for each file: its name, its models, and then all that the fluid answers to."""
    documents = {path.name: read_document(str(path)) for path in FLUIDS.glob("*.toml")}
    rows = ([file, ",".join(each["models"]), *names_of(each)] for file, each in sorted(documents.items()))
    return "".join("\t".join(row) + "\n" for row in rows)


if __name__ == "__main__":
    (FLUIDS / "index.tsv").write_text(index(), encoding="utf-8", newline="\n")
