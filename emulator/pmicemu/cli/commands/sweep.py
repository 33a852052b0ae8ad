"""pmicemu sweep"""

from typing import Any

import click

from pmicemu.cli.shared import remarks
from pmicemu.cli.shared.many_runs import json_option, junit_option, reports_option, say_if_heard
from pmicemu.cli.shared.options import board_options, bus_option, silence_option, strict_option
from pmicemu.cli.shared.time_options import call_time_option, for_option, gpiochip_option, virtual_time_option
from pmicemu.files.text import write_atomically
from pmicemu.words import units
from pmicemu.words.errors import UsageError, quoted


def _timeout(ctx: click.Context, param: click.Parameter, text: str) -> float:
    if not (seconds := units.duration(text, "--timeout")):
        raise UsageError(f"--timeout takes a time above 0, such as 10s, not {quoted(text)}")
    return seconds


@click.command(context_settings={"allow_interspersed_args": False})
@board_options
@bus_option
@gpiochip_option
@virtual_time_option
@call_time_option
@for_option
@click.option(
    "--timeout", default="10s", metavar="TIME", callback=_timeout, help="Report a hang after this time. Default: 10s."
)
@reports_option
@click.option("--no-rails", is_flag=True, help="Do not expect the command to switch the rails on.")
@strict_option
@silence_option
@click.option(
    "-j", "--jobs", type=click.IntRange(1, 256), default=1, metavar="N", help="Do N runs at a time. Default: 1."
)
@junit_option
@json_option
@click.argument("command", metavar="-- COMMAND...", nargs=-1, required=True, type=click.UNPROCESSED)
def sweep(jobs: int, junit: str | None, json: str | None, **options: Any) -> int:
    """Run a driver once for each fault, and list how it ended.

    Each fault is tried with the chip's fast, typical and slow timing. The sweep fails if the driver hangs, crashes, or
    carries on though the rails never came up. --fault and --corner narrow it to those given. To find a driver's bugs,
    use `pmicemu check`, which also looks at what the panel got.

    \b
    Example:
      pmicemu sweep --virtual-time --fault VN_UV --fault TSD -- ./driver
    """
    from pmicemu.attach import launch
    from pmicemu.runs.boards import pmics
    from pmicemu.runs.workers import Workers
    from pmicemu.sweep import json_file, junit_xml, runner, table
    from pmicemu.sweep.plan import Plan

    plan = Plan(**options)
    plan.board.check_quoting(plan.command)
    launch.require_runnable(plan.command)
    remarks.on_misplaced_options(plan.command)
    if plan.run_for == 0:
        raise UsageError("--for takes a time above 0, such as 5s")
    cases = plan.cases()
    rows = table.Table(cases)
    with Workers(jobs) as workers:
        results = runner.run(plan, cases, workers, lambda trial: say_if_heard(rows.lines(trial)))
        checks_rails = bool(pmics(plan.board_of(cases[0]).build()))
        say_if_heard("\n".join(table.summary(results, checks_rails)))
        for path, form in ((junit, junit_xml.text), (json, json_file.text)):
            if path:
                write_atomically(path, form(results))
    return int(not results.ok)
