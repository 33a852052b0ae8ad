"""A sweep's results in the JUnit XML that CI systems read."""

from xml.etree.ElementTree import Element, SubElement, indent, tostring

from pmicemu.sweep.results import Results
from pmicemu.sweep.verdicts import NOT_TRIED
from pmicemu.words.errors import printable


def text(results: Results) -> str:
    """Give the results as XML, with a test case for each run."""
    trials = results.trials
    totals = {
        "tests": str(len(trials)),
        "failures": str(len(results.failed)),
        "errors": "0",
        "skipped": str(sum(trial.verdict.result == NOT_TRIED for trial in trials)),
        "time": f"{sum(trial.seconds for trial in trials):.3f}",
    }
    root = Element("testsuites")
    suite = SubElement(root, "testsuite", totals, name="pmicemu sweep")
    SubElement(SubElement(suite, "properties"), "property", name="runs left", value=str(results.left))
    for trial in trials:
        result, problem, _ = trial.verdict
        name = printable(trial.case.name)
        case = SubElement(suite, "testcase", classname="pmicemu.sweep", name=name, time=f"{trial.seconds:.3f}")
        if problem:
            SubElement(case, "failure", type=result, message=problem).text = trial.repeat
        elif result == NOT_TRIED:
            SubElement(case, "skipped", message=NOT_TRIED)
        SubElement(case, "system-out").text = "\n".join([f"{result}: {trial.repeat}", *trial.details()])
    indent(root)
    return f'<?xml version="1.0" encoding="utf-8"?>\n{tostring(root, encoding="unicode")}\n'
