"""A sweep's results on a terminal: a line for each run as it ends, then a summary."""

import textwrap
from collections import Counter
from collections.abc import Iterator, Sequence

import click

from pmicemu.sweep.plan import Case
from pmicemu.sweep.results import Results
from pmicemu.sweep.trial import Trial
from pmicemu.sweep.verdicts import NO_RAILS, NOT_TRIED
from pmicemu.words.errors import printable
from pmicemu.words.terminal import bold, dim

_WIDTH = 100
_LONGEST_FAULT = 36
_SHOWN_LINES = 12


class Table:
    """Formats each run as a row, in columns that fit all the cases."""

    def __init__(self, cases: Sequence[Case]) -> None:
        longest = max(len(printable(case.fault or "fault")) for case in cases)
        widths = [len("FAIL"), min(longest, _LONGEST_FAULT), len("typical"), len(NO_RAILS)]
        self._widths = [*widths, _WIDTH - sum(widths) - 2 * len(widths)]
        self._heading = [bold(self._row("", "fault", "corner", "result", "error findings"))]

    def lines(self, trial: Trial) -> str:
        """Format one run. The heading comes with the first, so a command that cannot start shows only its error."""
        result, problem, _ = trial.verdict
        mark = "FAIL" if problem else "skip" if result == NOT_TRIED else "ok"
        errors = ", ".join(trial.evidence.errors) or "-"
        row = self._row(mark, printable(trial.case.fault or "none"), trial.case.corner, result, errors)
        colour = {"FAIL": "red", "skip": "yellow", "ok": "green"}[mark]
        lines = [*self._heading, click.style(mark, fg=colour) + row.removeprefix(mark)]
        self._heading = []
        if problem:
            lines.append(dim(f"      Repeat: {trial.repeat}"))
        return "\n".join(lines)

    def _row(self, *cells: str) -> str:
        return "  ".join(_fit(cell, width) for cell, width in zip(cells, self._widths, strict=True)).rstrip()


def _fit(text: str, width: int) -> str:
    return text.ljust(width) if len(text) <= width else text[: width - 3] + "..."


def summary(results: Results, checks_rails: bool) -> Iterator[str]:
    """Yield the totals, the first failure and the advice. `checks_rails` is whether any part declares rails."""
    trials, failed = results.trials, results.failed
    yield ""
    yield _wrap(_totals(results))
    if failed:
        yield _wrap(f"The first: {printable(failed[0].case.name)}: {failed[0].verdict.problem}.")
        yield from (f"  {line}" for line in failed[0].details()[-_SHOWN_LINES:])
    yield from map(_wrap, dict.fromkeys(trial.verdict.advice for trial in failed if trial.verdict.advice))
    warnings = Counter(rule for trial in trials for rule in trial.evidence.warnings)
    if warnings:
        yield _wrap("Warnings: " + ", ".join(f"{rule} in {_runs(count)}" for rule, count in warnings.items()) + ".")
    if any(trial.evidence.errors and not trial.verdict.problem for trial in trials):
        yield "With --strict, an error finding fails a run too."
    if not (checks_rails or results.plan.no_rails):
        yield "No part on this board declares a panel's rails, so the sweep did not check that they came up."


def _totals(results: Results) -> str:
    counts = Counter(trial.verdict.result for trial in results.trials)
    text = _runs(len(results.trials))
    if counts:
        text += ": " + ", ".join(f"{count} {result}" for result, count in counts.items())
    text += "."
    if results.failed:
        text += f" {len(results.failed)} FAIL."
    elif results.ok:
        text += " All ok."
    if results.left:
        baseline_failed = any(not trial.case.fault for trial in results.failed)
        why = "It has to pass with no fault first" if baseline_failed and not results.caught else "Interrupted"
        text += f" {why}: {_runs(results.left)} left."
    return text


def _wrap(text: str) -> str:
    return textwrap.fill(text, _WIDTH, break_on_hyphens=False)


def _runs(count: int) -> str:
    return f"{count} run{'s' * (count != 1)}"
