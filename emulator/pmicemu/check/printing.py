"""A check's results on a terminal."""

import sys
import textwrap
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager

import click

from pmicemu.attach.link.source_lines import missing_tool
from pmicemu.board import Board
from pmicemu.check.bugs import Bug, Outcome
from pmicemu.check.checker import Baseline, Results
from pmicemu.core import describe
from pmicemu.core.events import Event, Finding, ModeChange, OutputChange, PinEdge, Transfer
from pmicemu.traces.recording import recording
from pmicemu.words.errors import printable
from pmicemu.words.terminal import bold, dim, say

_WIDTH = 100
_MOST_FRAMES = 5


def opening(baseline: Baseline) -> str:
    notes = [_wrap(f"Note: {note}.") for note in baseline.notes]
    return "\n".join([_wrap(f"With no fault: {baseline.summary}."), *notes])


def report(results: Results, seconds: float, whole_plan: bool) -> str:
    lines = [""]
    for number, bug in enumerate(results.bugs, 1):
        lines += [*_bug_lines(number, bug), ""]
    if advice := _source_advice(results):
        lines.append(_wrap(advice))
    if whole_plan:
        lines += map(_wrap, results.baseline.plan.cuts)
    verdict = _count(len(results.bugs), "bug") if results.bugs else "no bug found"
    lines.append(bold(f"{_count(len(results.outcomes), 'run')} in {max(seconds, 1):.0f} s: {verdict}."))
    if results.left:
        lines.append(f"Interrupted: {_count(results.left, 'run')} left.")
    return "\n".join(lines)


def outcome_line(outcome: Outcome) -> str:
    kinds = ", ".join(dict.fromkeys(symptom.rule or symptom.kind for symptom in outcome.symptoms))
    return f"{printable(outcome.case.name):26} {kinds or 'ok':18} {dim(printable(outcome.case.story))}"


@contextmanager
def progress(total: int) -> Iterator[Callable[[], None]]:
    """Count the runs on a terminal. Yields the way to add one."""
    with click.progressbar(
        length=total, label="Checking", file=sys.stderr, hidden=not sys.stderr.isatty(), show_pos=True
    ) as bar:
        yield lambda: bar.update(1)


@contextmanager
def telling(
    traces: Sequence[str], verbose: bool, board: Board, line_listeners: list[Callable[[str], None]]
) -> Iterator[None]:
    """Record a run to traces, and with `verbose` print all that happens in it."""

    def tell(text: str) -> None:
        say(f"{describe.timestamp(board.clock.now)} {text}")

    def tell_event(event: Event) -> None:
        match event:
            case Transfer():
                tell(describe.transfer(event, board.chips))
            case PinEdge(_, chip, pin, level) if not board[chip].pins.is_expander:
                tell(f"{pin} = {level}")
            case OutputChange(_, _, name, value):
                tell(f"{name} = {value:.3g}")
            case ModeChange(_, chip, mode):
                tell(f"{chip} is in {mode}")
            case Finding():
                tell(describe.finding(event))

    with ExitStack() as stack:
        for path in traces:
            stack.enter_context(recording(board, path))
        if verbose:
            stack.callback(board.subscribe(tell_event))
            line_listeners.append(lambda text: tell(f"prints: {printable(text)}"))
        yield


def _bug_lines(number: int, bug: Bug) -> Iterator[str]:
    yield click.style(f"{number}. {bug.kind}, in {_count(bug.count, 'run')}", fg="red", bold=True)
    yield _wrap(bug.text, indent="   ")
    for index, line in enumerate(bug.source[:_MOST_FRAMES]):
        yield f"{'     at ' if index == 0 else '        '}{line}"
    yield dim(f"   Repeat: {bug.repeat}")


def _source_advice(results: Results) -> str | None:
    """How to get source lines, if compiled firmware has none."""
    has_stacks = any(bug.symptom.stack for bug in results.bugs)
    if not (results.baseline.program and has_stacks) or any(bug.source for bug in results.bugs):
        return None
    if tool := missing_tool():
        return f"For source lines, install {tool}."
    return "For source lines, build with `pmicemu build`, or compile with -g and do not strip the program."


def _wrap(text: str, indent: str = "") -> str:
    return textwrap.fill(text, _WIDTH, initial_indent=indent, subsequent_indent=indent, break_on_hyphens=False)


def _count(number: int, noun: str) -> str:
    return f"{number} {noun}{'s' * (number != 1)}"
