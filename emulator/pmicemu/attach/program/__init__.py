"""Device files for an unmodified Linux program, through seccomp user notification. See docs/run.md.

A filter stops the program at each system call that could concern one of our devices. We answer those that do,
and let the rest go on. It is a convenience, not a sandbox.
"""

import os
import sys
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from itertools import count
from typing import TYPE_CHECKING

from pmicemu.attach.control import protocol
from pmicemu.words.errors import UsageError

if TYPE_CHECKING:
    from pmicemu.attach.any_board import AnyBoard
    from pmicemu.attach.program.supervisor import Supervisor

BUS_VARIABLE = "PMICEMU_I2C"
GPIOCHIP_VARIABLE = "PMICEMU_GPIOCHIP"
CALL_TIME_VARIABLE = "PMICEMU_CALL_TIME"
CAN_SUPERVISE = sys.platform == "linux"
_FEWEST_DESCRIPTORS = 32


def require_linux() -> None:
    if not CAN_SUPERVISE:
        raise UsageError(
            "this command is not firmware, and a program that uses /dev/i2c needs Linux; "
            "here, make firmware with `pmicemu build`, or use pmicemu.Board from Python"
        )


@contextmanager
def attached(
    board: "AnyBoard",
    bus: int = 1,
    gpiochip: int | None = None,
    *,
    virtual_time: bool = False,
    call_time: float | None = None,
) -> Iterator["Supervisor"]:
    """The way to start one command on `board`. Meanwhile a board of our own is served.

    Its clock follows the wall, or with `virtual_time` is the command's clock too. Each bus or pin call costs
    `call_time` seconds on it.
    """
    require_linux()
    from pmicemu.attach import running
    from pmicemu.attach.program import gpio, i2c_dev, open_files
    from pmicemu.attach.program.overlay import Overlay
    from pmicemu.attach.program.supervisor import Supervisor
    from pmicemu.attach.realtime import ticking

    if (limit := open_files.limit()) < _FEWEST_DESCRIPTORS:
        raise UsageError(f"`ulimit -n` is {limit}, and running a program on a board needs {_FEWEST_DESCRIPTORS}")
    if gpiochip is None:
        gpiochip = next(number for number in count() if not os.path.lexists(f"/dev/gpiochip{number}"))
    with ExitStack() as stack:
        place = stack.enter_context(running.workplace(board, virtual_time, call_time))
        variables = {protocol.SOCKET_VARIABLE: place.socket, GPIOCHIP_VARIABLE: f"/dev/gpiochip{gpiochip}"}
        variables[BUS_VARIABLE] = f"/dev/i2c-{bus}"
        if call_time is not None:
            variables[CALL_TIME_VARIABLE] = f"{call_time:.9f}"
        with running.naming_a_full_folder(os.path.dirname(place.folder)):
            overlay = Overlay(place.folder)
            supervisor = Supervisor(board, overlay, variables, place, virtual_time)
            stack.callback(supervisor.close)
            i2c_dev.install(overlay, board, supervisor.adapter, bus)
            host = gpio.Host(place.clock, supervisor.waits.read_clock, supervisor.activity)
            stack.enter_context(gpio.installed(overlay, supervisor.files, board, gpiochip, host))
        if not virtual_time:
            stack.enter_context(ticking(place.clock))
        yield supervisor
