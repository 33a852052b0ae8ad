"""pmicemu serve --ft232h: a real host board, through an FT232H."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import TYPE_CHECKING, Any

import click

from pmicemu.cli.commands.serve.service import Service
from pmicemu.scenario import notation
from pmicemu.scenario.board_options import BoardOptions
from pmicemu.words import units
from pmicemu.words.errors import UsageError, printable

if TYPE_CHECKING:
    from pmicemu.attach.bridge_pins import Wire
    from pmicemu.attach.ft232h.adapter import Adapter
    from pmicemu.attach.ft232h.runner import Worker
    from pmicemu.board import Board

_DEFAULT_RATE = 100e3


def map_option() -> click.Option:
    text = "Move a pin of --ft232h-gpio, such as PWRUP=C0, or leave it out with PWRUP=none."
    return click.Option(["--ft232h-map"], multiple=True, metavar="PIN=LINE", help=text)


OPTIONS = [
    click.Option(
        ["--ft232h"],
        metavar="URL",
        help="Answer a real host through this adapter, such as ftdi://ftdi:232h/1. The host must allow clock "
        "stretching, and run at --scl, which is 100kHz here unless given. --scl auto listens to the host first.",
    ),
    click.Option(
        ["--ft232h-no-stretch"],
        is_flag=True,
        help="For an EPSON-style host, alone on its bus, that only reads the temperature: never hold SCL.",
    ),
    click.Option(
        ["--ft232h-gpio"], metavar="URL", help="Put WAKEUP, nINT and the other pins on a second channel or adapter."
    ),
    map_option(),
]


def without_auto(options: BoardOptions) -> BoardOptions:
    """The options to build the board from. With --scl auto, it is told its rate once that has been heard."""
    return options._replace(scl=None) if _is_auto(options) else options


def _is_auto(options: BoardOptions) -> bool:
    return (options.scl or "").strip().lower() == "auto"


def wires(board: "Board", changes: Sequence[str]) -> "list[Wire]":
    from pmicemu.attach.bridge_pins import plan
    from pmicemu.attach.ft232h.live_pins import HEADER

    return plan(board, HEADER, [notation.assignment(text, "PWRUP=C0") for text in changes])


def start(service: Service, options: dict[str, Any]) -> None:
    bus_url, pins_url = options["ft232h"], options["ft232h_gpio"]
    if options["ft232h_no_stretch"] and bus_url is None:
        raise UsageError("--ft232h-no-stretch goes with --ft232h URL")
    if _is_auto(service.board_options) and bus_url is None:
        raise UsageError("--scl auto goes with --ft232h URL; elsewhere, give a rate such as 100kHz")
    if options["ft232h_map"] and pins_url is None:
        raise UsageError("--ft232h-map goes with --ft232h-gpio URL")
    if bus_url is None and pins_url is None:
        return
    from pmicemu.attach.ft232h.runner import Runner

    planned = wires(service.board, options["ft232h_map"]) if pins_url is not None else []
    if bus_url is not None:
        make = _target_maker(service, options["ft232h_no_stretch"])
        service.stack.enter_context(Runner(bus_url, make, service.warn, service.fail))
    if pins_url is not None:
        service.stack.enter_context(Runner(pins_url, partial(_live_pins, service, planned), service.warn, service.fail))


def _live_pins(service: Service, planned: "Sequence[Wire]", adapter: "Adapter") -> "Worker":
    from pmicemu.attach.ft232h.live_pins import LivePins

    pins = LivePins(service.board, adapter, planned)
    service.say(f"Pins on {printable(adapter.url)}: {', '.join(f'{wire.pin}={wire.line}' for wire in planned)}")
    return pins


def _target_maker(service: Service, no_stretch: bool) -> "Callable[[Adapter], Worker]":
    from pmicemu.attach.ft232h import calibration, trouble
    from pmicemu.attach.ft232h.burst import HostTiming, show_time
    from pmicemu.attach.ft232h.no_stretch import NoStretchTarget
    from pmicemu.attach.ft232h.target import StretchingTarget
    from pmicemu.attach.ft232h.tuning import ListenFirst

    board, options = service.board, service.board_options
    given = (
        None if _is_auto(options) else HostTiming.at(board.bus.scl if options.scl or options.board else _DEFAULT_RATE)
    )
    kind = partial(NoStretchTarget, fix_pointer=_pointer_fixer(board)) if no_stretch else StretchingTarget

    def make(adapter: "Adapter") -> "Worker":
        speed, url = calibration.measure(adapter), printable(adapter.url)

        def serve(host: HostTiming) -> "Worker":
            target = kind(board, adapter, host, speed, service.warn_rarely)
            manner = "never stretching" if no_stretch else f"stretching about {show_time(speed.round_trip)} a byte"
            rate, command = units.show(host.rate, "Hz"), show_time(speed.slowest)
            service.say(f"I²C target on {url} for a {rate} host: {command} a command, {manner}")
            if speed.wait is None:
                service.say("The bus was never idle, so the wait commands were not timed")
            service.say(trouble.ALONE if no_stretch else trouble.SHARED_BUS)
            return target

        def serve_as_heard(rate: float) -> "Worker":
            with board.clock.hold:
                board.bus.scl = rate
            return serve(HostTiming.at(rate))

        if given is not None:
            return serve(given)
        service.say(f"Listening on {url}, and answering nothing until the host has been heard: make it use the bus")
        return ListenFirst(adapter, speed, not no_stretch, serve_as_heard, service.warn)

    return make


def _pointer_fixer(board: "Board") -> Callable[[], None]:
    """A main processor would set FIX_RD_PTR after each wake-up, and a bus with only the reader on it has none."""
    from pmicemu.attach.ft232h.no_stretch import only_chip

    chip = only_chip(board)
    if "FIX_RD_PTR" not in chip.REGISTERS.by_name:
        raise UsageError(f"--ft232h-no-stretch needs FIX_RD_PTR, which a {chip.part} lacks; give -d tps65181")
    return partial(chip.poke, "FIX_RD_PTR", 1)
