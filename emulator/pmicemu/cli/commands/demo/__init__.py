"""pmicemu demo"""

import subprocess
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

import click

from pmicemu.words.terminal import bold, dim, say

_CHECK = (
    "check",
    "--line",
    "PWRUP=26",
    "--line",
    "PWR_GOOD=34",
    "--pin",
    "VCOM_CTRL=1",
    "--for",
    "500ms",
    "--only",
    "VN_UV",
)


@click.command()
@click.option("--long", is_flag=True, help="Show a whole power cycle instead, transfer by transfer, on two chips.")
def demo(long: bool) -> None:
    """Watch a bug being found in a small driver.

    \b
    Example:
      pmicemu demo
    """
    if long:
        _show_the_chips()
    else:
        _find_a_bug()


def _find_a_bug() -> None:
    driver = Path(__file__).with_name("driver.txt").read_text(encoding="utf-8")
    say(bold("This MicroPython driver powers an e-paper panel, and works on the bench:"))
    for number, line in enumerate(driver.splitlines(), 1):
        say(f"{dim(f'{number:>4}')}  {line}".rstrip())
    say(bold("What if a converter is shorted? `pmicemu check` tries that fault, VN_UV:"))
    with TemporaryDirectory() as folder:
        Path(folder, "driver.py").write_text(driver, encoding="utf-8")
        command = [sys.executable, "-m", "pmicemu", *_CHECK, sys.executable, "-m", "pmicemu.micropython", "driver.py"]
        checked = subprocess.run(command, cwd=folder, capture_output=True, text=True, errors="replace")
    if checked.returncode != 1:
        raise click.ClickException(f"the demo's check went wrong: {checked.stderr or checked.stdout}")
    # The command that repeats the bug names a file that is gone by now.
    say("\n".join(line for line in checked.stdout.splitlines() if "Repeat:" not in line))


def _show_the_chips() -> None:
    from pmicemu.board import Board
    from pmicemu.cli.commands.demo import hosts, timeline
    from pmicemu.cli.commands.demo.narrator import Narrator
    from pmicemu.traces.plot.waveforms import capturing

    say(bold("One host and a TPS65185") + ", in simulation. Times are seconds on the board's clock.")
    board = Board("tps65185", pins={"WAKEUP": 0}, env={"temperature": 23})
    with capturing(board) as trace, Narrator(board) as narrator:
        hosts.one_host(board, narrator.step)
    say(f"\n{bold('The same, as a timeline')}\n{timeline.draw(trace, board.clock.now)}")

    say("\n" + bold("Two hosts and a TPS65181B") + ": a processor, and an EPSON controller that can only read.")
    board = Board("tps65181b", env={"temperature": 23})
    with Narrator(board) as narrator:
        hosts.two_hosts(board, narrator.step)
