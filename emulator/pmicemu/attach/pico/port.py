"""Finds and opens the Pico's serial port."""

import errno
import sys
from typing import Protocol

from pmicemu.words.errors import UsageError, printable

_MICROPYTHON_ON_RP2 = (0x2E8A, 0x0005)  # USB vendor and product, from MicroPython's ports/rp2/mpconfigport.h
_READ_TIME_OUT = 0.1
_WRITE_TIME_OUT = 5


class Port(Protocol):
    """What is used of pyserial's Serial. `read` waits a short time for its first byte."""

    @property
    def in_waiting(self) -> int: ...

    def read(self, size: int) -> bytes: ...

    def write(self, data: bytes) -> object: ...

    def close(self) -> None: ...


def find() -> str:
    """Give the port of the only Pico that runs MicroPython."""
    from serial.tools import list_ports

    found = sorted(port.device for port in list_ports.comports() if (port.vid, port.pid) == _MICROPYTHON_ON_RP2)
    if not found:
        raise UsageError(
            "no Pico with MicroPython is plugged in; install it from micropython.org/download/RPI_PICO, "
            "or give its port with --pico PORT"
        )
    if len(found) > 1:
        raise UsageError(f"{len(found)} Picos are plugged in; give --pico one of {printable(', '.join(found))}")
    return str(found[0])


def open_port(name: str) -> Port:
    import serial

    try:
        port: Port = serial.Serial(name, 115200, timeout=_READ_TIME_OUT, write_timeout=_WRITE_TIME_OUT, exclusive=True)
    except (OSError, ValueError) as error:
        raise UsageError(f"{printable(name)} {_why_not(error)}") from None
    return port


def _why_not(error: Exception) -> str:
    number = getattr(error, "errno", None)
    # On Windows, pyserial keeps only the text of the error, and a port that is in use is "denied".
    if number in (errno.EBUSY, errno.EAGAIN) or (sys.platform == "win32" and "PermissionError" in str(error)):
        return "is in use; close Thonny, mpremote or the other `pmicemu serve`"
    if number == errno.EACCES:
        return "may not be opened by this user; join the group that owns it, which is often dialout"
    return "is no serial port; give --pico auto, or a port such as /dev/ttyACM0 or COM3"
