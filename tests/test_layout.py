"""The rules of docs/design.md that neither import-linter nor ruff can see."""

import ast
import re
from collections import Counter

from conftest import ROOT


def test_only_the_substances_read_the_tables_of_a_fluid_file():
    readers = {
        path.relative_to(ROOT / "eosctl").parts[0]
        for path in (ROOT / "eosctl").rglob("*.py")
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8")))
        if isinstance(node, ast.Attribute) and node.attr in ("spec", "document")
    }
    assert readers == {"substances"}


def test_no_file_imports_a_private_name():
    private = [
        f"{path.name}: {alias.name}"
        for path in (ROOT / "eosctl").rglob("*.py")
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8")))
        if isinstance(node, ast.ImportFrom)
        for alias in node.names
        if alias.name.startswith("_") and not alias.name.endswith("__")
    ]
    assert private == []


def test_no_two_types_share_a_name():
    """Classes, aliases and type variables, private or not."""
    names = Counter()
    for path in (ROOT / "eosctl").rglob("*.py"):
        for node in ast.parse(path.read_text(encoding="utf-8")).body:
            if isinstance(node, ast.ClassDef):
                names[node.name.lstrip("_")] += 1
            elif isinstance(node, ast.Assign) and re.fullmatch(r"_?([A-Z][a-z]+)+", ast.unparse(node.targets[0])):
                names[node.targets[0].id.lstrip("_")] += 1
    assert len(names) > 200
    assert [name for name, count in names.items() if count > 1] == []
