"""The rules of docs/design.md that neither import-linter nor ruff can see."""

import ast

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
