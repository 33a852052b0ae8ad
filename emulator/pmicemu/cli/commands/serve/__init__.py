"""pmicemu serve"""

import signal
import sys
from contextlib import ExitStack, suppress
from queue import Empty
from typing import Any

import click

from pmicemu.cli.commands.serve import ft232h, kernel, pico, virtio
from pmicemu.cli.commands.serve.service import Service
from pmicemu.cli.shared import reporting
from pmicemu.cli.shared.options import board_options, silence_option, trace_option, verbose_option
from pmicemu.core import describe
from pmicemu.core.events import Finding
from pmicemu.scenario.board_options import BoardOptions
from pmicemu.words.errors import printable
from pmicemu.words.terminal import shell_line

ROUTES = (pico, ft232h, kernel, virtio)
"""What `serve` can open. Each module has OPTIONS, and `start`, which acts on them."""


@click.command()
@board_options
@click.option("--socket", type=click.Path(), help="Where to listen. Default: $PMICEMU_SOCKET, or a private folder.")
@trace_option
@silence_option
@verbose_option
def serve(
    board: BoardOptions,
    socket: str | None,
    traces: tuple[str, ...],
    silence: tuple[str, ...],
    verbose: bool,
    **route_options: Any,
) -> None:
    """Keep a board running, for a real host, a kernel or a program.

    It prints each datasheet rule that is broken, until Ctrl-C. From another terminal, inspect or change the board
    with `status`, `get`, `set` or `fault`, and run a program on it with `pmicemu run --connect`.

    \b
    Example:
      pmicemu serve --board epdiy-v7 --pico auto
    """
    from pmicemu.attach.realtime import realtime

    served = ft232h.without_auto(board).build(silence)
    with ExitStack() as stack:
        service = Service(served, board, stack)
        for name in ("SIGINT", "SIGTERM", "SIGHUP", "SIGBREAK"):
            # Leave SIGHUP alone under nohup.
            if hasattr(signal, name) and (name != "SIGHUP" or signal.getsignal(signal.SIGHUP) != signal.SIG_IGN):
                signal.signal(getattr(signal, name), lambda *_: service.endings.put(None))
        reach = _listen(service, socket)
        reporting.record_traces(stack, served, traces)
        stack.callback(served.finish)
        stack.enter_context(realtime(served))
        served.subscribe(reporting.print_finding, Finding)
        if verbose:
            reporting.log_transfers(stack, served)
        for route in ROUTES:
            route.start(service, route_options)
        service.say(f"Serving {describe.chips(served)}{reach}")
        problem = _wait(service)
    if problem is not None:
        raise click.ClickException(problem)


serve.params += [option for route in ROUTES for option in route.OPTIONS]


def _listen(service: Service, socket: str | None) -> str:
    """Start the control socket, and say how to reach it."""
    from pmicemu.attach.control import protocol
    from pmicemu.attach.control.server import ControlServer

    path = service.stack.enter_context(ControlServer(service.board, protocol.socket_path(socket))).path
    command = "pmicemu status"
    if socket and sys.platform == "win32":  # where each shell sets a variable in its own way
        command += f" --socket {shell_line([path])}"
    elif socket:
        command = f"export {protocol.SOCKET_VARIABLE}={shell_line([path])}; {command}"
    return f" on {printable(path)}\nReach it with: {command} (or shell, watch, run --connect -- COMMAND)"


def _wait(service: Service) -> str | None:
    while True:
        # A signal that lands on another thread, or any on Windows, does not end a wait by itself.
        with suppress(Empty):
            return service.endings.get(timeout=0.25)
