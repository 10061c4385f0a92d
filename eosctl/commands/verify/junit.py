"""The outcome of `verify` as a JUnit XML report."""

from __future__ import annotations

from collections.abc import Sequence
from xml.etree import ElementTree

from eosctl.commands.verify.report import Verified
from eosctl.measurements.checks.verdicts import FAIL, NOT_MET
from eosctl.tables.write.columns import distinct
from eosctl.tables.write.terminal import printable

_COUNTS = {"tests": "testcase", "failures": "failure", "errors": "error", "skipped": "skipped"}


def _add(parent: ElementTree.Element, tag: str, **attributes: str) -> ElementTree.Element:
    clean = {key: printable(text).replace("\ufffe", "").replace("\uffff", "") for key, text in attributes.items()}
    element = ElementTree.SubElement(parent, tag, clean)
    element.text = clean.get("message")  # some viewers show only the body
    return element


def _name_apart(cases: Sequence[ElementTree.Element]) -> None:
    """Of the cases that share a class and a name, GitLab keeps only one."""
    names = [f"{case.get('classname')}\n{case.get('name')}" for case in cases]
    for case, name in zip(cases, distinct(names, "{} ({})".format), strict=True):
        case.set("name", name.partition("\n")[2])


def junit(results: Sequence[Verified], unchecked: Sequence[str], strict: bool) -> bytes:
    """One suite a model, and one case a value or an unchecked column. A model with nothing to verify fails."""
    root = ElementTree.Element("testsuites", name="eosctl verify")
    for label, outcomes in ((one.label, one.outcomes) for one in results):
        suite = _add(root, "testsuite", name=label)
        for outcome in outcomes:
            check = outcome.check
            group = f"{label}.{check.about.source} ({check.about.kind})"
            computed, verdicts, approximate = outcome.computed_text(), outcome.verdicts, outcome.approximate
            for k, place in enumerate(outcome.places):
                case = _add(suite, "testcase", classname=group, name=f"{check.name} {place}".strip())
                found = f"printed {check.printed[k]}, computed {computed[k] or 'nothing'} {check.unit.label}".strip()
                found += f" ({branch})" if (branch := outcome.branches[k]) else ""
                if verdicts[k] == FAIL:
                    _add(case, "failure", message=found)
                elif verdicts[k] == NOT_MET:
                    remark = f"{found}; known not to be met: {check.about.not_met}"
                    _add(case, "failure" if strict else "skipped", message=remark)
                elif approximate[k] and strict:
                    _add(case, "failure", message=f"{found}; approximate: {check.about.reason or branch}")
                elif approximate[k]:
                    _add(case, "system-out").text = f"{found}; approximate"
        for header in unchecked:
            case = _add(suite, "testcase", classname=label, name=header)
            _add(case, "failure" if strict else "skipped", message="the column is not a known quantity")
        if not outcomes:
            _add(
                _add(suite, "testcase", classname=label, name="check values"),
                "failure",
                message="nothing to verify",
            )
    _name_apart(root.findall(".//testcase"))
    for element in (root, *root):
        for count, tag in _COUNTS.items():
            element.set(count, str(len(element.findall(f".//{tag}"))))
    del root.attrib["skipped"]  # Jenkins's schema, junit-10.xsd, allows it in a suite only
    ElementTree.indent(root)
    text: bytes = ElementTree.tostring(root, "utf-8", xml_declaration=True)
    return text + b"\n"
