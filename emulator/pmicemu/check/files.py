"""A check's results as JSON, for scripts, and as JUnit XML, for CI. docs/check.md lists the keys."""

import json
from xml.etree.ElementTree import Element, SubElement, indent, tostring

from pmicemu.check.bugs import Bug
from pmicemu.check.checker import Results
from pmicemu.words.errors import printable

NAME = "pmicemu-check"
VERSION = 1


def as_json(results: Results) -> str:
    record = {
        "format": NAME,
        "version": VERSION,
        "ok": results.ok,
        "runs": len(results.outcomes),
        "bugs": [_bug(bug) for bug in results.bugs],
    }
    return json.dumps(record, indent=2) + "\n"


def _bug(bug: Bug) -> dict[str, object]:
    return {
        "kind": bug.kind,
        "text": bug.text,
        "source": [line._asdict() for line in bug.source],
        "case": bug.case.name,
        "count": bug.count,
        "repeat": bug.repeat,
    }


def as_junit(results: Results) -> str:
    """There is a failed test for each bug, and a passed one for each run that shows none."""
    passed = [outcome for outcome in results.outcomes if not outcome.symptoms]
    totals = {
        "tests": str(len(results.bugs) + len(passed) + bool(results.left)),
        "failures": str(len(results.bugs)),
        "errors": str(int(bool(results.left))),
    }
    root = Element("testsuites")
    suite = SubElement(root, "testsuite", totals, name="pmicemu check")
    for bug in results.bugs:
        test = _add_test(suite, f"{bug.kind}: {bug.case.name}")
        details = [*(f"at {line}" for line in bug.source), f"Repeat: {bug.repeat}"]
        SubElement(test, "failure", type=bug.kind, message=printable(bug.text)).text = "\n".join(details)
    for outcome in passed:
        _add_test(suite, outcome.case.name)
    if results.left:
        SubElement(_add_test(suite, "interrupted"), "error", message=f"{results.left} runs were left")
    indent(root)
    return f'<?xml version="1.0" encoding="utf-8"?>\n{tostring(root, encoding="unicode")}\n'


def _add_test(suite: Element, name: str) -> Element:
    return SubElement(suite, "testcase", classname="pmicemu.check", name=printable(name))
