"""Running a subprocess against a test's board."""

import inspect
import os
import signal
import sys
from collections.abc import Sequence
from contextlib import suppress
from subprocess import PIPE, CompletedProcess, Popen, TimeoutExpired
from typing import Any

import pytest

from pmicemu.attach import launch, program
from pmicemu.attach.any_board import AnyBoard
from pmicemu.board import Board
from pmicemu.pytest_plugin.lending import lent
from pmicemu.pytest_plugin.marker import one_line_errors
from pmicemu.runs.limits import guard
from pmicemu.words import names, units
from pmicemu.words.errors import UsageError, quoted

_OWN = ("bus", "input", "timeout", "check", "virtual_time", "capture_output")
_TAKEN = {"args", "close_fds", "preexec_fn", "process_group", "start_new_session"}
"""Popen's options that putting a command on a board uses up."""


def run(
    board: AnyBoard,
    command: Sequence[str | os.PathLike[str]],
    *,
    bus: int = 1,
    input: str | bytes | None = "",
    timeout: float | None = 60,
    check: bool = False,
    virtual_time: bool = False,
    capture_output: bool = True,
    **options: Any,
) -> CompletedProcess[str]:
    __tracebackhide__ = True
    if virtual_time and not isinstance(board, Board):
        pytest.skip("virtual_time needs a board of the test's own, and a served one keeps the wall's time")
    output = PIPE if capture_output else None
    options = {"stdin": PIPE, "stdout": output, "stderr": output, "text": True, **options}
    with one_line_errors():
        words = _words(command, options.get("shell", False))
        _check(bus, input, options)
        timeout = None if timeout is None else units.duration(timeout, "timeout")
    firmware = not options.get("shell") and launch.is_firmware(words, options.get("cwd"))
    if not (firmware or program.CAN_SUPERVISE):
        pytest.skip("pmic_run needs Linux for a command that is not firmware")
    if virtual_time and timeout is not None:
        options |= {"limit": timeout, "guard": guard(timeout)}
    with (
        lent(board),
        launch.attached(board, firmware, launch.Options(bus, virtual_time=virtual_time)) as runner,
        runner.start(words, start_new_session=True, **options) as process,
    ):
        try:
            stdout, stderr = process.communicate(input or None, None if virtual_time else timeout)
        finally:
            _kill_group(process)
    if runner.out_of_time:
        raise TimeoutExpired(words, timeout or 0, stdout, stderr)
    result = CompletedProcess(words, runner.status(process.returncode), stdout, stderr)
    if check:
        result.check_returncode()
    return result


def _kill_group(process: Popen[Any]) -> None:
    if sys.platform == "win32":
        process.kill()
    else:
        with suppress(ProcessLookupError, PermissionError):  # macOS refuses a group that has only zombies
            os.killpg(process.pid, signal.SIGKILL)


def _words(command: Any, shell: bool) -> list[str]:
    if isinstance(command, str) and not shell:
        raise TypeError(f"pmic_run takes a list of words, such as {command.split()}")
    try:
        words = [os.fsdecode(word) for word in ([command] if isinstance(command, str | os.PathLike) else command)]
    except TypeError:
        words = []
    if not words:
        raise UsageError(f"pmic_run takes a list of strings or paths, not {quoted(command)}")
    return words


def _check(bus: object, input: object, options: dict[str, Any]) -> None:
    allowed = [*_OWN, *(name for name in inspect.signature(Popen).parameters if name not in _TAKEN)]
    for name in options:
        if name in _TAKEN:
            raise UsageError(f"pmic_run sets {name} itself, to put the command on the board; leave it out")
        if name not in allowed:
            raise names.unknown(name, allowed, "keyword of pmic_run")
    if type(bus) is not int or not 0 <= bus <= 0xFFFFF:
        raise UsageError(f"bus takes the N of /dev/i2c-N, not {quoted(bus)}")
    is_text = any(options.get(name) for name in ("text", "universal_newlines", "encoding", "errors"))
    if input and not isinstance(input, str if is_text else bytes):
        raise UsageError(f"input takes a string, or bytes with text=False; not {quoted(input)}")
    if input and options["stdin"] != PIPE:
        raise UsageError("pmic_run takes input or stdin, not both")
