"""pmicemu check"""

import os
import time
from collections.abc import Sequence
from functools import partial
from typing import TYPE_CHECKING, Any

import click

from pmicemu.cli.shared import remarks
from pmicemu.cli.shared.many_runs import json_option, junit_option, pattern, reports_option, say_if_heard
from pmicemu.cli.shared.options import board_options, bus_option
from pmicemu.cli.shared.time_options import seconds
from pmicemu.files.text import write_atomically
from pmicemu.words import names
from pmicemu.words.errors import UsageError

if TYPE_CHECKING:
    from pmicemu.check.checker import Baseline, Results
    from pmicemu.check.settings import Settings
    from pmicemu.runs.workers import Workers


@click.command(context_settings={"allow_interspersed_args": False})
@board_options
@bus_option
@click.option(
    "--expect",
    multiple=True,
    metavar="CONDITION",
    help="Require this while the panel is driven, such as VCOM=-1.56V.",
)
@click.option(
    "--success", metavar="REGEX", callback=pattern, help="Pattern of the line that says an update has succeeded."
)
@click.option(
    "--temperature",
    metavar="REGEX",
    callback=pattern,
    help="Pattern of the line with the panel's temperature, such as 'panel at (-?\\d+) C'.",
)
@reports_option
@click.option("--for", "run_for", metavar="TIME", callback=seconds, help="End each run at this time. Default: 10s.")
@click.option("--silence", multiple=True, metavar="NAME", help="Do not report this kind of bug, or this rule.")
@click.option("--only", metavar="CASE", help="Run just this case, such as VN_UV or no-fault.")
@click.option("-v", "--verbose", is_flag=True, help="List each case. With --only, show all that happens in it.")
@click.option(
    "--trace", "traces", multiple=True, type=click.Path(), metavar="FILE", help="With --only, record a .vcd or .jsonl."
)
@click.option(
    "-j",
    "--jobs",
    type=click.IntRange(1, 256),
    metavar="N",
    help="Do N runs at a time. Default: one for each processor, or 1 for a Linux program.",
)
@json_option
@junit_option
@click.argument("command", metavar="-- COMMAND...", nargs=-1, required=True, type=click.UNPROCESSED)
def check(
    only: str | None,
    verbose: bool,
    traces: tuple[str, ...],
    jobs: int | None,
    json: str | None,
    junit: str | None,
    **options: Any,
) -> int:
    """Find the bugs in a driver, each with its source line.

    The driver runs once with no fault, and then about a hundred times with something going wrong: a rail fails, a
    transfer is refused, a wait ends early. A bug is wrong power that the driver did not report, rails left on, a hang,
    a crash, or a broken datasheet rule. The exit status is 0 with no bug, 1 with any, and 2 if nothing could be run.

    \b
    Example:
      pmicemu check --board epdiy-v7 --expect VCOM=-1.56V -- ./firmware
    """
    from pmicemu.attach import launch
    from pmicemu.check import files, printing
    from pmicemu.runs.workers import Workers

    began = time.monotonic()
    settings = _settings(options)
    if traces and not only:
        raise UsageError("--trace records one case; name it with --only, such as --only no-fault")
    if jobs is None:
        jobs = (os.cpu_count() or 1) if launch.is_firmware(settings.command) else 1  # a program may write files
    with Workers(jobs) as workers:
        baseline = _make_baseline(workers, settings)
        if baseline is None:
            return 1
        if only:
            results = _try_one(workers, baseline, only, traces, verbose)
        else:
            say_if_heard(printing.opening(baseline))
            results = _try_all(workers, baseline, verbose)
        say_if_heard(printing.report(results, time.monotonic() - began, whole_plan=not only))
        for path, form in ((json, files.as_json), (junit, files.as_junit)):
            if path:
                write_atomically(path, form(results))
    return int(not results.ok)


# It is taken only so that it can be refused with advice.
for _option in check.params:
    if isinstance(_option, click.Option) and "--fault" in _option.opts:
        _option.hidden = True


def _settings(options: dict[str, Any]) -> "Settings":
    """Check all that can be checked before the first run."""
    from pmicemu.attach import launch
    from pmicemu.check.settings import KINDS, Settings
    from pmicemu.scenario.conditions import condition

    settings = Settings(**options)
    if settings.board.fault:
        raise UsageError("check chooses the faults itself; to run one of its cases, use --only, such as --only VN_UV")
    if settings.run_for == 0:
        raise UsageError("--for takes a time above 0, such as 5s")
    board = settings.board.build()
    for text in settings.expect:
        condition(board, text)
    choices = [*KINDS, *board.known_rules()]
    silence = [names.pick(name, choices, "kind of bug or rule") for name in settings.silence]
    launch.require_runnable(settings.command)
    remarks.on_misplaced_options(settings.command)
    return settings._replace(silence=silence)


def _make_baseline(workers: "Workers", settings: "Settings") -> "Baseline | None":
    """None if we were interrupted."""
    from pmicemu.check import checker

    try:
        return next(workers.run(checker.make_baseline, [settings]), None)
    except UsageError as error:  # a command that is not found has a shell's status, and here it is 2
        raise UsageError(str(error)) from None


def _try_all(workers: "Workers", baseline: "Baseline", verbose: bool) -> "Results":
    from pmicemu.check import checker, printing

    if verbose:
        return checker.try_all(baseline, workers, lambda outcome: say_if_heard(printing.outcome_line(outcome)))
    with printing.progress(len(baseline.plan.cases)) as count_one:
        return checker.try_all(baseline, workers, lambda outcome: count_one())


def _try_one(workers: "Workers", baseline: "Baseline", name: str, traces: Sequence[str], verbose: bool) -> "Results":
    from pmicemu.check import checker, printing

    cases = {case.name: case for case in (baseline.outcome.case, *baseline.plan.cases)}
    case = cases[names.pick(name, cases, "case")]
    say_if_heard(printing.opening(baseline))
    observer = partial(printing.telling, traces, verbose)
    attempt = partial(checker.try_case, baseline.settings, baseline.reference, observer=observer)
    outcomes = list(workers.run(attempt, [case]))
    if outcomes and case == baseline.outcome.case:
        outcomes = [baseline.outcome]
    return checker.results_of(baseline, outcomes, left=1 - len(outcomes))
