"""pmicemu serve --pico: a real host board, through a Raspberry Pi Pico."""

from collections.abc import Sequence
from threading import Event, Thread
from typing import TYPE_CHECKING, Any

import click

from pmicemu.cli.commands.serve.service import Service
from pmicemu.scenario import notation
from pmicemu.words.errors import UsageError, printable
from pmicemu.words.terminal import table

if TYPE_CHECKING:
    from pmicemu.attach.bridge_pins import Wire
    from pmicemu.attach.pico.session import Session

OPTIONS = [
    click.Option(
        ["--pico"],
        metavar="PORT|auto",
        help="Answer a real host through a Raspberry Pi Pico that runs MicroPython. auto finds its serial port.",
    ),
    click.Option(
        ["--pico-map"],
        multiple=True,
        metavar="PIN=GP",
        help="Put a chip's pin on another GPIO of the Pico, as in PWRUP=GP9, or on none.",
    ),
    click.Option(
        ["--pico-fitted"],
        multiple=True,
        metavar="CHIP",
        help="Do not answer for this chip, because the real one is on the bus. Give its address, such as 0x51.",
    ),
]


def start(service: Service, options: dict[str, Any]) -> None:
    name = options["pico"]
    if name is None:
        if options["pico_map"] or options["pico_fitted"]:
            raise UsageError("--pico-map and --pico-fitted go with --pico PORT")
        return
    if options["ft232h"] is not None or options["ft232h_gpio"] is not None:
        raise UsageError("give --pico or --ft232h, not both")
    from pmicemu.attach import bridge_pins
    from pmicemu.attach.pico import port
    from pmicemu.attach.pico.session import HEADER, Session, served_addresses

    board = service.board
    fitted = {address for chip in options["pico_fitted"] for address in board[chip].targets}
    addresses = served_addresses(board, fitted)
    wires = bridge_pins.plan(board, HEADER, [notation.assignment(text, "PWRUP=GP9") for text in options["pico_map"]])
    if name.lower() == "auto":
        name = port.find()
    session = Session(port.open_port(name), name)
    service.stack.callback(_close, service, session)
    version = session.start(board, addresses, wires, service.warn_rarely)
    _keep_running(service, session)
    listed = ", ".join(f"{address:#04x}" for address in addresses)
    service.say(f"The Pico on {printable(name)} (MicroPython {version}) answers {listed}. Wire it, at 3.3 V only:")
    service.say(_wiring(wires))


def _keep_running(service: Service, session: "Session") -> None:
    stopping = Event()

    def run() -> None:
        try:
            while not stopping.is_set():
                session.step()
        except UsageError as error:
            service.fail(str(error))
        except Exception as error:
            service.fail(f"the Pico was released after an error: {printable(repr(error))}")

    thread = Thread(target=run, name="pmicemu-pico", daemon=True)
    thread.start()
    service.stack.callback(thread.join)
    service.stack.callback(stopping.set)


def _close(service: Service, session: "Session") -> None:
    session.close()
    if session.relay and session.relay.wrong_answers:
        service.warn(f"this run cannot be trusted: {session.relay.wrong_answers} of the Pico's answers were wrong")
    elif session.relay and session.relay.guesses:
        service.say(f"The computer was late for {session.relay.guesses} of the Pico's answers. Each of them was right.")


def _wiring(wires: "Sequence[Wire]") -> str:
    rows = [("GND", "GND", ""), ("GP0", "SDA", "needs the host's pull-up"), ("GP1", "SCL", "needs the host's pull-up")]
    rows.append(("GP2", "-", "leave it open"))
    for wire in sorted(wires, key=lambda wire: wire.mask):
        role = "from the host; low if left open" if wire.from_host else "to the host; open-drain, needs a pull-up"
        rows.append((wire.line, wire.pin, role))
    return table(rows, indent="  ")
