"""What `run` says beside the findings."""

from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING

from pmicemu.words import units
from pmicemu.words.errors import printable
from pmicemu.words.terminal import warn

if TYPE_CHECKING:
    from pmicemu.attach.any_board import AnyBoard
    from pmicemu.attach.launch import Runner
    from pmicemu.board import Board

TIMING_RULES = {
    *("access-before-wake-time", "access-in-reset", "access-while-asleep", "access-while-disabled"),
    *("ddc-while-closed", "kickback-without-rails", "short-wakeup-pulse", "temperature-during-conversion"),
}
"""Those that a host breaks by being early or late."""
_OURS_ALONE = {
    *("--board", "--call-time", "--corner", "--expect", "--fault"),
    *("--for", "--line", "--scenario", "--virtual-time"),
}


def on_misplaced_options(command: Sequence[str]) -> None:
    """Say so if one of our options comes after the command, which then gets it."""
    for word in command[1:]:
        if word.partition("=")[0] in _OURS_ALONE:
            warn(f"note: {printable(word)} comes after the command, so the command gets it; put our options before --")
            return


def on_the_limit(runner: "Runner") -> str:
    """Say what the command was doing when we ended it."""
    from pmicemu.attach.link.source_lines import source_lines

    lines = source_lines(runner.link.firmware.program, runner.tasks[0].stack) if runner.tasks else []
    place = f", at {lines[0]}" if lines else ""
    if runner.stalled:
        return f"the command was killed short of --for: it ran without a wait or a call, so time stood still{place}"
    return f"--for ended the run. The command was {runner.doing}{place}."


def on_faults(board: "Board") -> Iterator[str]:
    for name in dict.fromkeys(name for chip in board for name in chip.injector.waiting):
        yield f"the fault {name} never started: the command ended at {units.show(board.now, 's')}, before it was due"


def on_the_wall_clock(board: "AnyBoard") -> Iterator[str]:
    if any(finding.rule in TIMING_RULES for finding in board.findings):
        yield "on the wall clock, timing depends on this machine; --virtual-time gives the same result every time"


def on_charge(board: "Board") -> Iterator[str]:
    for chip in board:
        if charge := chip.meter.charge:
            used = f"{units.show(float(f'{charge:.4g}'), 'C')} ({charge / 3.6:.3g} mAh)"
            yield f"{chip.name} used {used} in {units.show(board.now, 's')}"
