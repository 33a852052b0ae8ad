"""machine.I2C and SoftI2C. Every port is the board's one bus, whichever pins it is given."""

import operator
from collections.abc import Iterable
from typing import Any

from pmicemu.hal.micropython import core
from pmicemu.hal.micropython.buffers import as_bytes
from pmicemu.hal.micropython.host import Failure
from pmicemu.hal.micropython.pin import number_of
from pmicemu.hal.micropython.uerrno import NUMBERS, os_error
from pmicemu.words.errors import UsageError

_DEFAULT_RATE = 400_000
_DEFAULT_TIMEOUT = 50_000  # microseconds
_WAIT_PER_BYTE = 0.1  # seconds that a hardware port waits for each byte, and once more for the address
_NO_DEVICE, _TIMED_OUT = NUMBERS["ENODEV"], NUMBERS["ETIMEDOUT"]

Buffer = Any


class _Bus:
    """The calls that both kinds of port have. A transfer always ends with a STOP."""

    def scan(self) -> list[int]:
        core.running.call()
        found = []
        for address in range(0x08, 0x78):
            try:
                self._write(address, b"")
            except OSError:
                continue
            found.append(address)
        return found

    def readfrom(self, address: int, length: int, stop: bool = True, /) -> bytes:
        return self.readfrom_mem(address, 0, length, addrsize=0)

    def readfrom_into(self, address: int, buffer: Buffer, stop: bool = True, /) -> None:
        self.readfrom_mem_into(address, 0, buffer, addrsize=0)

    def writeto(self, address: int, buffer: Buffer, stop: bool = True, /) -> int:
        """Returns how many bytes were acknowledged."""
        data = as_bytes(buffer)
        core.running.call()
        return self._write(address, data)

    def writevto(self, address: int, buffers: Iterable[Buffer], stop: bool = True, /) -> int:
        return self.writeto(address, b"".join(map(as_bytes, buffers)))

    def readfrom_mem(self, addr: int, memaddr: int, length: int, *, addrsize: int = 8) -> bytes:
        buffer = bytearray(operator.index(length))
        self.readfrom_mem_into(addr, memaddr, buffer, addrsize=addrsize)
        return bytes(buffer)

    def readfrom_mem_into(self, addr: int, memaddr: int, buffer: Buffer, *, addrsize: int = 8) -> None:
        view = memoryview(buffer).cast("B")
        pointer = _pointer(memaddr, addrsize)
        core.running.call()
        self._read(addr, pointer, view)

    def writeto_mem(self, addr: int, memaddr: int, buffer: Buffer, *, addrsize: int = 8) -> None:
        self.writeto(addr, _pointer(memaddr, addrsize) + as_bytes(buffer))

    def _write(self, address: int, data: bytes) -> int:
        raise NotImplementedError

    def _read(self, address: int, pointer: bytes, into: memoryview) -> None:
        raise NotImplementedError


class I2C(_Bus):
    """A hardware port. There is one object for each port, and it keeps the settings that a new call leaves out."""

    _rate = _DEFAULT_RATE
    _scl: int | None = None
    _sda: int | None = None
    _attached = True

    def __new__(cls, id: int = 0, *pins: Any, **settings: Any) -> Any:
        if id == -1:
            print("Warning: I2C(-1, ...) is deprecated, use SoftI2C(...) instead")
            return SoftI2C(*pins, **settings)
        if id not in (0, 1):
            raise ValueError(f"I2C({id}) doesn't exist")
        return core.running.ports.setdefault(id, super().__new__(cls))

    def __init__(
        self, id: int = 0, *, scl: object = None, sda: object = None, freq: int = -1, timeout: int = -1
    ) -> None:
        if scl is not None:
            self._scl = number_of(scl)
        if sda is not None:
            self._sda = number_of(sda)
        if freq != -1:
            self._rate = operator.index(freq)
        self._attached = True

    def init(self, *settings: Any, **named: Any) -> None:
        raise OSError("I2C operation not supported")

    def lose_pin(self, number: int) -> None:
        """Setting the mode of SCL or SDA takes that pin from the port, until I2C() is called again."""
        if number in (self._scl, self._sda):
            self._attached = False

    def _write(self, address: int, data: bytes) -> int:
        self._transfer(address, data, 0)
        return len(data)

    def _read(self, address: int, pointer: bytes, into: memoryview) -> None:
        into[:] = self._transfer(address, pointer, len(into))

    def _transfer(self, address: int, write: bytes, read: int) -> bytes:
        if not self._attached:
            raise os_error(_NO_DEVICE)
        reply = _exchange(self._rate, address, write, read)
        if isinstance(reply, bytes):
            return reply
        if reply.stuck:
            core.running.block(_WAIT_PER_BYTE * (1 + len(write) + read))
            raise os_error(_TIMED_OUT)
        raise os_error(_NO_DEVICE)


class SoftI2C(_Bus):
    """A port made in software. A refused data byte only cuts a write short, and the _mem calls do not tell of it."""

    def __init__(self, scl: object, sda: object, *, freq: int = _DEFAULT_RATE, timeout: int = _DEFAULT_TIMEOUT) -> None:
        self._pins = number_of(scl), number_of(sda)
        self._timeout = operator.index(timeout) / 1e6
        # Half a clock period is a whole number of microseconds. So 400 kHz already gets the shortest one.
        half_period = max(500_000 // operator.index(freq), 1)
        self._rate = min(500_000 // half_period, _DEFAULT_RATE)

    init = __init__

    def _write(self, address: int, data: bytes) -> int:
        reply = self._transfer(address, data, 0)
        if isinstance(reply, bytes):
            return len(data)
        self._raise_for(reply)
        return reply.byte - 1

    def _read(self, address: int, pointer: bytes, into: memoryview) -> None:
        reply = self._transfer(address, pointer, len(into))
        if isinstance(reply, bytes):
            into[:] = reply
            return
        if pointer:
            self._transfer(address, b"", 0)  # after a failed pointer, the port makes its STOP with an empty write
        self._raise_for(reply)

    def _transfer(self, address: int, write: bytes, read: int) -> bytes | Failure:
        if self._timeout == 0:  # the wait for SCL counts down, and takes zero for a time-out even if SCL is high
            return Failure(stuck=True)
        reply = _exchange(self._rate, address, write, read)
        if isinstance(reply, Failure) and reply.stuck:
            core.running.block(self._timeout)
        return reply

    def _raise_for(self, failure: Failure) -> None:
        if failure.stuck:
            raise os_error(_TIMED_OUT)
        if failure.byte == 0:
            raise os_error(_NO_DEVICE)


def _exchange(rate: int, address: int, write: bytes, read: int) -> bytes | Failure:
    if not 1_000 <= rate <= 5_000_000:
        raise UsageError(f"the bus runs at 1 kHz to 5 MHz, not {rate} Hz")
    return core.running.host.transfer(rate, operator.index(address) & 0x7F, write, read)


def _pointer(address: int, bits: int) -> bytes:
    if bits not in (0, 8, 16, 24, 32):
        raise ValueError("invalid addrsize")
    return (operator.index(address) % (1 << bits)).to_bytes(bits // 8)
