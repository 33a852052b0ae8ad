"""pmicemu ft232h check"""

import signal
from contextlib import ExitStack
from typing import TYPE_CHECKING

import click

from pmicemu.words.errors import printable
from pmicemu.words.terminal import say, table

if TYPE_CHECKING:
    from pmicemu.attach.ft232h.assumptions import Examination


def release_on_signals() -> None:
    """Leave as on Ctrl-C, which releases the lines."""
    for name in ("SIGTERM", "SIGHUP"):
        if hasattr(signal, name):
            signal.signal(getattr(signal, name), signal.default_int_handler)


@click.command()
@click.argument("url", required=False)
def check(url: str | None) -> None:
    """Test one adapter, with nothing wired to it, and print a report.

    It tests what the target assumes of the chip, and gives the fastest host that it can serve. With no URL, it
    checks the virtual adapter.

    \b
    Example:
      pmicemu ft232h check ftdi://ftdi:232h/1
    """
    from pmicemu.attach.ft232h.adapter import Adapter
    from pmicemu.attach.ft232h.assumptions import Examination

    with ExitStack() as stack:
        if url is None:
            from pmicemu.attach.ft232h.virtual_bus import VirtualBus
            from pmicemu.attach.virtual_ftdi.backend import attached

            bus = VirtualBus(rise=1000)  # the pins' own weak pull-ups
            stack.enter_context(attached(bus.target))
            adapter = stack.enter_context(Adapter(bus.target.url(), bus.simulation.clock))
            say("In simulation, on the virtual adapter, which says nothing of a real one: give a URL for that")
        else:
            release_on_signals()
            adapter = stack.enter_context(Adapter(url))
            say(f"On {printable(url)}, an {adapter.chip}")
        say(_versions())
        examination, failed = Examination(adapter), []
        for assumption, problem in examination.verdicts():
            say(f"  FAIL  {assumption}: {printable(problem)}" if problem else f"  ok    {assumption}")
            failed += [assumption] if problem else []
    say("  -     edges are clean: that needs a bus, and an oscilloscope")
    if rows := _measurements(examination):
        say(table(rows))
    if failed:
        raise click.ClickException(f"it is not true here that {failed[0]}; please paste this report into a bug")


def _versions() -> str:
    import platform
    from importlib.metadata import version

    packages = ", ".join(f"{name} {version(name)}" for name in ("pmicemu", "pyftdi", "pyusb"))
    return f"{packages}, Python {platform.python_version()}, {platform.platform()}"


def _measurements(examination: "Examination") -> list[tuple[str, str]]:
    from statistics import median

    from pmicemu.attach.ft232h.burst import fastest_rate, show_time
    from pmicemu.attach.ft232h.tuning import show_rate

    if (speed := examination.speed) is None or not (trips := examination.round_trips):
        return []

    def listed(times: dict[str, float]) -> str:
        return ", ".join(f"{name} {show_time(time)}" for name, time in times.items())

    stretched, plain = (fastest_rate(speed, stretching) for stretching in (True, False))
    fastest = [show_rate(rate) if rate else "none" for rate in (stretched, plain)]
    return [
        ("Commands", listed({"sample": speed.sample, "pull": speed.pull, "delay": speed.delay})),
        ("Waits", listed(examination.waits)),
        ("USB round trip", listed({"usually": median(trips), f"longest of {len(trips)}": max(trips)})),
        ("Fastest host", f"{fastest[0]}, if it waits for a round trip; {fastest[1]} with --ft232h-no-stretch"),
    ]
