"""The bus and the gpiochip that `pmicemu run` gives a program. The layouts are linux/i2c-dev.h's and linux/gpio.h's."""

import ctypes
import errno
import os
import select
import struct
import time
from typing import NoReturn

from pmicemu.hal.micropython.host import Edge, Failure, no_line, not_an_output
from pmicemu.words.errors import UsageError

_RDWR, _SET_RATE = 0x0707, 0x07F0  # the second is pmicemu's own
_GET_LINE, _SET_CONFIG, _GET_VALUES, _SET_VALUES = 0xC250B407, 0xC110B40D, 0xC010B40E, 0xC010B40F
_INPUT_WITH_EDGES, _OUTPUT, _OPEN_DRAIN = 0x34, 0x08, 0x40
_PULLS = {None: 0, 1: 0x100, 0: 0x200}
_OUTPUT_VALUES, _RISING = 2, 1
_MESSAGE = struct.Struct("HHHP")
_CONFIG = struct.Struct("QI20xI4xQQ216x")
_REQUEST = struct.Struct(f"I252x32s{_CONFIG.size}sI24xi")
_VALUES = struct.Struct("QQ")
_EVENT = struct.Struct("8xII32x")


class Devices:
    def __init__(self) -> None:
        self._bus, self._chip = _open("PMICEMU_I2C"), _open("PMICEMU_GPIOCHIP")
        self._rate = 0
        self._lines: dict[int, int] = {}
        self._flags: dict[int, int] = {}

    def now(self) -> float:
        return time.monotonic()

    def wait(self, seconds: float, for_edges: bool) -> list[Edge]:
        edges = []
        if not for_edges and seconds:
            time.sleep(seconds)
            return []
        while ready := select.select(self._lines.values(), [], [], seconds)[0]:
            events = (_EVENT.unpack(os.read(fd, _EVENT.size)) for fd in ready)
            edges += [Edge(line, kind == _RISING) for kind, line in events]
            seconds = 0
        return edges

    def transfer(self, hertz: int, address: int, write: bytes, read: int) -> bytes | Failure:
        if hertz != self._rate:
            _ioctl(self._bus, _SET_RATE, hertz)
            self._rate = hertz
        out, back = ctypes.create_string_buffer(write, len(write)), ctypes.create_string_buffer(read)
        parts = [(0, out)] * bool(write or not read) + [(1, back)] * bool(read)
        packed = b"".join(_MESSAGE.pack(address, reads, len(data), ctypes.addressof(data)) for reads, data in parts)
        messages = ctypes.create_string_buffer(packed)
        try:
            _ioctl(self._bus, _RDWR, bytearray(struct.pack("PI4x", ctypes.addressof(messages), len(parts))))
        except OSError as error:
            if error.errno not in (errno.ENXIO, errno.EREMOTEIO):
                raise
            return Failure(int(error.errno == errno.EREMOTEIO))  # Linux does not say which data byte it was
        return back.raw

    def configure(self, number: int, drive: int | None, open_drain: bool, pull: int | None) -> None:
        flags = (_INPUT_WITH_EDGES if drive is None else _OUTPUT | _OPEN_DRAIN * open_drain) | _PULLS[pull]
        config = _CONFIG.pack(flags, 1, _OUTPUT_VALUES, drive or 0, 1)
        try:
            if number not in self._lines:
                request = bytearray(_REQUEST.pack(number, b"firmware", config, 1, 0))
                _ioctl(self._chip, _GET_LINE, request)
                self._lines[number] = _REQUEST.unpack(request)[-1]
            elif flags == self._flags[number] and drive is not None:
                _ioctl(self._lines[number], _SET_VALUES, bytearray(_VALUES.pack(drive, 1)))
            else:
                _ioctl(self._lines[number], _SET_CONFIG, bytearray(config))
        except OSError as error:
            if error.errno not in (errno.EINVAL, errno.EIO):
                raise
            raise (no_line if error.errno == errno.EINVAL else not_an_output)(number) from None
        self._flags[number] = flags

    def is_wired(self, number: int) -> bool:
        return True

    def stop(self, status: int) -> NoReturn:
        raise SystemExit(status)

    def level(self, number: int) -> int:
        values = bytearray(_VALUES.pack(0, 1))
        _ioctl(self._lines[number], _GET_VALUES, values)
        return values[0] & 1


def _open(variable: str) -> int:
    """There is no default path: outside `run`, it would be a real bus."""
    if variable not in os.environ:
        raise UsageError("this firmware needs a board: start it with `pmicemu run --virtual-time -- python -m ...`")
    return os.open(os.environ[variable], os.O_RDWR)


def _ioctl(fd: int, request: int, argument: int | bytearray) -> None:
    import fcntl  # which Windows lacks

    fcntl.ioctl(fd, request, argument)
