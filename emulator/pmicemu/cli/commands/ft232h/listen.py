"""pmicemu ft232h listen"""

from contextlib import suppress
from typing import TYPE_CHECKING

import click

from pmicemu.words.errors import UsageError, printable
from pmicemu.words.terminal import say, shell_line, table, warn

if TYPE_CHECKING:
    from pmicemu.attach.ft232h.waveform import Waveform

_PATIENCE = 60


@click.command()
@click.argument("url", default="ftdi:///1")
def listen(url: str) -> None:
    """Measure a host's bus, and say how to serve it.

    It only listens, and pulls no line. URL can be left out if only one adapter is plugged in.

    \b
    Example:
      pmicemu ft232h listen
    """
    from pmicemu.attach.ft232h import calibration, tuning
    from pmicemu.attach.ft232h.adapter import Adapter
    from pmicemu.attach.ft232h.burst import show_time
    from pmicemu.attach.ft232h.listening import Listener

    with Adapter(url) as adapter:
        speed = calibration.measure(adapter)
        listener = Listener(adapter, speed, warn)
        say(f"Listening on {printable(url)}, pulling nothing: make the host use the bus")
        end = adapter.clock() + _PATIENCE * 1e9
        with suppress(KeyboardInterrupt):  # what has been heard by then still counts
            while not listener.done and adapter.clock() < end:
                listener.step()
    if not listener.heard_enough:
        raise click.ClickException(
            "no transfer was heard; check the wires against `pmicemu ft232h wiring`, and reset the host while listening"
        )
    _describe(listener.waveform)
    try:
        rate = tuning.rate_for(listener.waveform, speed)
    except UsageError as error:
        raise click.ClickException(str(error)) from None
    stretch = show_time(speed.round_trip)
    say(f"This adapter can serve this host, if the host waits for a held SCL: about {stretch} a byte, at times more")
    say("  " + shell_line(["pmicemu", "serve", "--ft232h", url, "--scl", tuning.show_rate(rate).replace(" ", "")]))


def _describe(heard: "Waveform") -> None:
    from pmicemu.attach.ft232h.burst import show_time
    from pmicemu.attach.ft232h.tuning import show_rate
    from pmicemu.attach.ft232h.waveform import Time

    def span(time: Time) -> str:
        if not heard.times[time]:
            return "not heard"
        return " to ".join(dict.fromkeys(map(show_time, (heard.least(time), heard.most(time)))))

    addresses = [
        f"0x{address:02x} ({'answered' if acked else 'no answer'})"
        for address, acked in sorted(heard.addresses.items())
    ]
    say(f"The host runs at {show_rate(heard.rate)}. Times are to within {show_time(heard.resolution)}:")
    say(table([*((time.value, span(time)) for time in Time), ("Addresses", ", ".join(addresses) or "not heard")], "  "))
    if any(heard.addresses.values()):
        say("Real chips answer on this bus. Keep the emulated ones off their addresses, and read docs/ft232h-safety.md")
