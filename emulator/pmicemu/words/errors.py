"""The errors that users see. Each message is one line."""

import errno


class UsageError(ValueError):
    """Bad input or a missing precondition: the message names the cause and the valid choices."""


class UnknownName(UsageError, KeyError):
    """A name that matches nothing. Also a KeyError, so that mappings behave as mappings."""

    def __str__(self) -> str:
        return str(self.args[0])


class Nack(OSError):
    """Nothing acknowledged. `byte` is 0 for the address, or counts the data bytes from 1."""

    def __init__(self, address: int, byte: int = 0, hint: str = "") -> None:
        what = f"byte {byte} sent to 0x{address:02x}" if byte else f"address 0x{address:02x}"
        super().__init__(errno.ENXIO, f"no ACK for {what}: {hint}" if hint else f"no ACK for {what}")
        self.address = address
        self.byte = byte
        self.hint = hint

    def __reduce__(self) -> tuple[type["Nack"], tuple[int, int, str]]:
        return type(self), (self.address, self.byte, self.hint)


class BusStuck(TimeoutError):
    """A transfer could not start, since a chip holds the bus low. A real host gives up after its time-out."""

    def __init__(self) -> None:
        super().__init__(errno.ETIMEDOUT, "the transfer timed out: the bus is held low")

    def __reduce__(self) -> tuple[type["BusStuck"], tuple[()]]:
        return type(self), ()


def mention(problem: object) -> None:
    """Tell the user of something that stops nothing. It reaches stderr unless the program has set up logging."""
    import logging

    logging.getLogger("pmicemu").warning("pmicemu: %s", problem)


def quoted(text: object) -> str:
    """A user's text, made short and safe to print."""
    shown = repr(text)
    return shown if len(shown) <= 80 else f"{shown[:60]}...{shown[-16:]}"


def printable(text: object) -> str:
    """The whole text, with whatever a terminal would act on escaped."""
    return "".join(char if char.isprintable() else ascii(char)[1:-1] for char in str(text))
