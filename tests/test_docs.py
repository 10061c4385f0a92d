"""The commands in the README and the docs run, and print what the pages show."""

import doctest
import os
import re
import shutil
import subprocess
import sys

import pytest
from conftest import EXAMPLES, ROOT

from eosctl.substances.catalog import documents
from eosctl.tables.quantities import STATE

PAGES = [ROOT / "README.md", ROOT / "CHANGELOG.md", *sorted((ROOT / "docs").glob("*.md")), EXAMPLES / "README.md"]


def shown_commands(page):
    """Each `$ command` of the console blocks, with the lines shown under it."""
    blocks = re.findall(r"^```console\n(.*?)^```", page.read_text(encoding="utf-8"), re.DOTALL | re.MULTILINE)
    for part in re.split(r"^\$ ", "".join(blocks).replace("\\\n", ""), flags=re.MULTILINE)[1:]:
        command, *lines = part.splitlines()
        yield command, [line for line in lines if line.strip() not in ("", "...")]


@pytest.mark.skipif(not shutil.which("bash"), reason="the pages are written for bash")
@pytest.mark.long
@pytest.mark.parametrize("page", [page for page in PAGES if any(shown_commands(page))], ids=lambda page: page.name)
def test_commands(page):
    shutil.copytree(EXAMPLES, "examples")
    eosctl = f'set -o pipefail; eosctl() {{ "{sys.executable}" -m eosctl "$@"; }}; '
    for command, lines in shown_commands(page):
        done = subprocess.run(["bash", "-c", eosctl + command], capture_output=True, encoding="utf-8", check=False)
        printed = (done.stdout + done.stderr).splitlines()
        assert [line for line in lines if line not in printed] == [], f"{command}\n{done.stdout}{done.stderr}"
        assert (done.returncode != 0) == any(re.search("^error: |FAIL", line) for line in lines), command


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_python_examples_and_links(page):
    text = page.read_text(encoding="utf-8")
    examples = doctest.DocTestParser().get_doctest(text.replace("```", ""), {}, page.name, None, 0)
    assert doctest.DocTestRunner(optionflags=doctest.ELLIPSIS).run(examples).failed == 0
    for target, anchor in re.findall(r"\]\(([^)#]*)#?([^)]*)\)", text):
        other = page.parent / target if target else page
        assert os.path.exists(other), target
        if anchor:
            headings = re.findall(r"^#+ (.*)", other.read_text(encoding="utf-8"), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", each.lower()).replace(" ", "-") for each in headings], anchor


def rows_of_papers():
    """Each command of docs/papers.md whose data ship, with the result that the page gives for it."""
    text = (ROOT / "docs" / "papers.md").read_text(encoding="utf-8")
    for command, others, result in re.findall(
        r"^\|[^|]*\| `eosctl ([^`]*)`([^|]*)\|[^|]*\|([^|]*)\|$", text, re.MULTILINE
    ):
        if "DATA" not in command:
            yield command, result
            yield from ((re.sub(r"plot \S+", f"plot {kind}", command), "") for kind in re.findall("`(.*?)`", others))


@pytest.mark.parametrize(("command", "result"), list(rows_of_papers()))
def test_the_papers_are_reproduced_as_the_page_says(cli, command, result):
    shutil.copytree(EXAMPLES, "examples")
    done = cli(command)
    assert done.code == 0, done.err
    printed = [float(number) for number in re.findall(r"-?\d+\.\d+", done.out + done.err)]
    for number in re.findall(r"-?\d+\.\d+", result):
        assert float(number) in [round(each, len(number.partition(".")[2])) for each in printed], number
    if result.strip() == "every digit":  # of the paper's own tables, which come before those of other sources
        rows = [row for row in cli(command, "-f", "csv").rows if re.match("Table|Section|examples", row["source"])]
        assert {row["agreement"] for row in rows if "Table 7" not in row["source"]} == {"digits"}


def test_the_corrections_page_lists_every_correction():
    text = (ROOT / "docs" / "corrections.md").read_text(encoding="utf-8")
    for document in documents():
        for spec in document["models"].values():
            for correction in spec.get("corrections", ()):
                where = re.sub(r"^CoolProp 8.1, (.*?)( \d)?$", r"\1", correction["where"])
                assert where in text
                assert document["name"] in text


def test_every_property_is_documented():
    text = (ROOT / "docs" / "states.md").read_text(encoding="utf-8")
    assert [name for name in STATE if f"`{name}`" not in text] == []
