"""pmicemu ft232h"""

import signal

import click

from pmicemu.cli.commands.ft232h.check import check, release_on_signals
from pmicemu.cli.commands.ft232h.listen import listen
from pmicemu.cli.commands.serve.ft232h import map_option, wires
from pmicemu.scenario.board_options import BoardOptions
from pmicemu.words.errors import UsageError, printable
from pmicemu.words.terminal import say, table

_BUS_WIRING = """\
  FT232H                       host board, with its PMIC taken off the bus
  D5 (AD5)  ----------------   SCL, pulled up to 3.3 V
  D6 (AD6)  ----------------   SDA, pulled up to 3.3 V
  GND       ----------------   GND

Use the board's own pull-ups, or add 2.2 to 4.7 kΩ. Connect nothing else, and no supply pin.
3.3 V only: a 1.8 V bus, as in many e-readers, needs an I²C level shifter."""

_SELFTEST_WIRING = """\
For `pmicemu ft232h selftest`, a second FT232H takes the host's place: D0 and D7 to SCL, D1 and D2 to SDA, and GND."""

_PASSES_SLOWLY = (
    "all pass at 500 Hz, so the wiring and the target's logic are right. The controller may be at fault: a real "
    "FT232H is reported to read SDA before a stretch has ended. Try the target with the real host"
)


@click.group()
def ft232h() -> None:
    """Set up an FT232H that takes the chip's place on a board.

    These commands find and test the adapter. Then `pmicemu serve --ft232h URL` answers the host through it.

    \b
    Example:
      pmicemu ft232h wiring
    """


ft232h.add_command(check)
ft232h.add_command(listen)


@ft232h.command("list")
def list_() -> None:
    """List the adapters that are plugged in.

    \b
    Example:
      pmicemu ft232h list
    """
    from pmicemu.attach.ft232h.adapter import find_adapters

    if not (found := find_adapters()):
        raise click.ClickException("no FT232H, FT2232H or FT4232H is plugged in; `pmicemu ft232h selftest` needs none")
    say(table(found))


@ft232h.command(params=[map_option()])
@click.option("-d", "--device", multiple=True, metavar="PART[@ADDRESS]", help="A chip on the board. Default: tps65185.")
@click.option("--board", metavar="NAME|FILE", help="A whole board, such as epdiy-v7.")
def wiring(device: tuple[str, ...], board: str | None, ft232h_map: tuple[str, ...]) -> None:
    """Show how to connect the adapter.

    \b
    Example:
      pmicemu ft232h wiring --board epdiy-v7
    """
    planned = wires(BoardOptions(board=board, device=device).build(), ft232h_map)
    say(_BUS_WIRING)
    if planned:
        say("\nPins, on a second adapter or the other channel of an FT2232H (--ft232h-gpio URL):")
        roles = {True: "from the host; reads high if left open", False: "to the host; open-drain, needs a pull-up"}
        say(table(((wire.line, wire.pin, roles[wire.from_host]) for wire in planned), indent="  "))
    say(f"\n{_SELFTEST_WIRING}")


@ft232h.command()
@click.argument("urls", nargs=-1, metavar="[TARGET_URL CONTROLLER_URL]")
def selftest(urls: tuple[str, ...]) -> None:
    """Run pyftdi's own I²C controller against the target.

    With two URLs it uses those adapters, wired as `pmicemu ft232h wiring` shows. With none, it simulates both.

    \b
    Example:
      pmicemu ft232h selftest
    """
    from pmicemu.attach.ft232h import selftest as test
    from pmicemu.attach.ft232h.burst import show_time

    if len(urls) not in (0, 2):
        raise UsageError("selftest takes two URLs, the target's and then the controller's, or none to simulate both")
    if urls:
        say(f"On two real adapters: target {printable(urls[0])}, controller {printable(urls[1])}")
        release_on_signals()
        outcome = test.run(test.Bench(urls[0], urls[1]))
    else:
        say("In simulation, on two virtual FT232Hs on one wire")
        signal.signal(signal.SIGINT, signal.SIG_DFL)  # there is nothing real to release
        with test.virtual_bench() as bench:
            outcome = test.run(bench)
    for name, expected, got in outcome.checks:
        detail = f": got {printable(got) or 'nothing'}" + (f", not {expected}" if expected else "")
        say(f"  ok    {name}" if got == expected else f"  FAIL  {name}{detail}")
    say(f"Command time {show_time(outcome.speed.slowest)}, longest stretch {show_time(outcome.longest_stretch)}")
    if outcome.failures:
        cure = "check the wiring against `pmicemu ft232h wiring`"
        if urls and not test.run(test.Bench(urls[0], urls[1]), test.SLOW_RATE).failures:
            cure = _PASSES_SLOWLY
        raise click.ClickException(f"{outcome.failures} of {len(outcome.checks)} checks failed; {cure}")


@ft232h.command()
@click.argument("url", default="ftdi:///1")
def release(url: str) -> None:
    """Free a bus that a killed pmicemu left held low.

    URL can be left out if only one adapter is plugged in.

    \b
    Example:
      pmicemu ft232h release
    """
    from pmicemu.attach.ft232h.adapter import Adapter
    from pmicemu.attach.ft232h.commands import SCL, SDA
    from pmicemu.attach.ft232h.line_watch import stuck_message

    with Adapter(url) as adapter:
        low = SCL | SDA
        for _ in range(20):  # a host that was waiting now finishes its transfer
            low &= ~adapter.pins()
    if low:
        raise click.ClickException(f"the adapter has let go, but {stuck_message(low)}")
    say("Released: SCL and SDA are free")
