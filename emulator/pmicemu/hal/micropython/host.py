"""What the stand-in needs of a board: the link under `run`, or a test's own board."""

from typing import NamedTuple, NoReturn, Protocol

from pmicemu.words.errors import UsageError


class Edge(NamedTuple):
    line: int
    rose: bool


class Failure(NamedTuple):
    """Why a transfer failed."""

    byte: int = 0
    """The byte that got no ACK. 0 is the address."""
    stuck: bool = False
    """The bus is held low, so nothing was sent."""


class Host(Protocol):
    def now(self) -> float:
        """Return the board's time in seconds."""

    def wait(self, seconds: float, for_edges: bool) -> list[Edge]:
        """Wait, and return the edges since the last wait. With `for_edges` it may end early, and does after an edge."""

    def transfer(self, hertz: int, address: int, write: bytes, read: int) -> bytes | Failure:
        """Write and then read, in one transfer. Return what was read."""

    def configure(self, number: int, drive: int | None, open_drain: bool, pull: int | None) -> None:
        """Set up a line. One that drives None is an input."""

    def level(self, number: int) -> int:
        """Read a line."""

    def is_wired(self, number: int) -> bool:
        """Say whether a line leads to a chip."""

    def report(self, rule: str, sentence: str) -> None:
        """Report a mistake that no chip sees. `rule` is a name in core/firmware_rules.py."""

    def stop(self, status: int) -> NoReturn:
        """End the firmware at once, as a reset does."""


def no_line(number: int) -> UsageError:
    return UsageError(f"the board has no line {number}: say how it is wired, with --board or --line PIN=N")


def not_an_output(number: int) -> UsageError:
    return UsageError(
        f"pin {number} cannot be an output, because here a chip's output is on it. "
        "Say how your board is wired: give --board NAME, or --line PIN=N for each pin, as in --line WAKEUP=25"
    )
