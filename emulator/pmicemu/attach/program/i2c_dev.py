"""/dev/i2c-N, with the checks, limits and errno values of Linux's i2c-dev on a plain I²C adapter."""

import errno
import os
import struct
from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

from pmicemu.attach.program.caller import Caller
from pmicemu.attach.program.open_files import OpenFile
from pmicemu.attach.program.overlay import Device, Overlay
from pmicemu.attach.program.seccomp import failure, require
from pmicemu.core.bus import smbus
from pmicemu.core.bus.controller import BYTES, FASTEST, SLOWEST
from pmicemu.core.bus.messages import MAX_BLOCK, MAX_LENGTH, MAX_MESSAGES, Message, Read, Write

if TYPE_CHECKING:
    from pmicemu.attach.any_board import AnyBoard

_MAJOR = 89
_RETRIES, _TIMEOUT, _SLAVE, _TENBIT, _FUNCS, _SLAVE_FORCE, _RDWR, _PEC = range(0x0701, 0x0709)
_SMBUS = 0x0720
_SET_RATE = 0x07F0
"""Ours alone, for the firmware stand-ins: on Linux no program chooses the bus clock. The argument is in hertz."""
_M_RD, _M_TEN, _M_RECV_LEN = 0x0001, 0x0010, 0x0400
_INT_MAX = 2**31 - 1
_TIMEOUT_UNIT = 10_000_000  # nanoseconds
_SMBUS_REQUEST = struct.Struct("BBIQ")
_RDWR_REQUEST = struct.Struct("QI4x")
_MESSAGE = struct.Struct("HHHQ")
_BLOCK_SIZE = MAX_BLOCK + 2
_QUICK, _BYTE, _BYTE_DATA, _WORD_DATA, _PROC_CALL = range(5)
_BLOCK_DATA, _I2C_BLOCK_BROKEN, _BLOCK_PROC_CALL, _I2C_BLOCK_DATA = range(5, 9)


@dataclass
class Adapter:
    """What all open files of the bus share."""

    timeout: int = 10**9
    """The nanoseconds after which a transfer on a stuck bus fails. Linux's default is 1 s."""


def install(overlay: Overlay, board: "AnyBoard", adapter: Adapter, number: int) -> None:
    device = Device(_MAJOR, number, lambda: I2cDev(board, adapter))
    overlay.add_device(f"/dev/i2c-{number}", device)
    if os.path.isdir("/dev/i2c"):  # i2c-tools looks there first
        overlay.add_device(f"/dev/i2c/{number}", device)
    overlay.add_file(f"/sys/class/i2c-dev/i2c-{number}/name", "pmicemu\n")
    overlay.add_file(f"/sys/class/i2c-dev/i2c-{number}/dev", f"{_MAJOR}:{number}\n")
    overlay.add_file(f"/sys/bus/i2c/devices/i2c-{number}/name", "pmicemu\n")


class I2cDev(OpenFile):
    carries_events = False

    def __init__(self, board: "AnyBoard", adapter: Adapter) -> None:
        super().__init__()
        self._adapter = adapter
        self._board = board
        self._address = 0
        self._ten_bit = False
        self._pec = False

    def read(self, caller: Caller, address: int, length: int) -> int:
        (data,) = self._exchange([Read(self._address, min(length, MAX_LENGTH))])
        caller.write(address, data)
        return len(data)

    def write(self, caller: Caller, address: int, length: int) -> int:
        data = caller.read(address, min(length, MAX_LENGTH))
        self._exchange([Write(self._address, data)])
        return len(data)

    def ioctl(self, caller: Caller, request: int, argument: int) -> int:
        if request == _SMBUS:
            reading, command, size, data = caller.unpack(_SMBUS_REQUEST, argument)
            # Drivers poll with this one, so it skips the general decoding.
            plain = self._address <= 0x7F and not (self._ten_bit or self._pec)
            if plain and size == _BYTE_DATA and reading == 1 and data:
                caller.write(data, self._board.transfer(self._address, BYTES[command], 1))
            else:
                self._smbus(caller, reading, command, size, data)
        elif request == _RDWR:
            return self._combined(caller, *caller.unpack(_RDWR_REQUEST, argument))
        elif request in (_SLAVE, _SLAVE_FORCE):
            require(argument <= (0x3FF if self._ten_bit else 0x7F))
            self._address = argument
        elif request == _FUNCS:
            caller.write(argument, struct.pack("Q", smbus.FUNCTIONALITY))
        elif request == _TENBIT:
            self._ten_bit = bool(argument)
        elif request == _PEC:
            self._pec = bool(argument)
        elif request == _SET_RATE:
            require(SLOWEST <= argument <= FASTEST)
            self._board.set_rate(argument)
        elif request == _RETRIES:  # nobody here loses arbitration
            require(argument <= _INT_MAX)
        elif request == _TIMEOUT:
            require(argument <= _INT_MAX // 10)
            self._adapter.timeout = argument * _TIMEOUT_UNIT
        else:
            raise failure(errno.ENOTTY)
        return 0

    def _require_seven_bits(self) -> None:
        if self._ten_bit or self._address > 0x7F:
            raise failure(errno.EOPNOTSUPP)

    def _exchange(self, messages: Sequence[Message]) -> list[bytes]:
        self._require_seven_bits()
        return self._board.exchange(messages)

    def _combined(self, caller: Caller, array: int, count: int) -> int:
        require(array and 1 <= count <= MAX_MESSAGES)
        headers = list(_MESSAGE.iter_unpack(caller.read(array, count * _MESSAGE.size)))
        messages: list[Message] = []
        for address, flags, length, buffer in headers:
            require(length <= MAX_LENGTH)
            data = caller.read(buffer, length)
            if flags & _M_RECV_LEN:
                require(flags & _M_RD and data and data[0] and length >= data[0] + MAX_BLOCK)
                messages.append(Read(address, data[0], counted=True))
            else:
                messages.append(Read(address, length) if flags & _M_RD else Write(address, data))
        require(not any(flags & _M_TEN or address > 0x7F for address, flags, _, _ in headers), errno.EOPNOTSUPP)
        buffers = [buffer for _, flags, _, buffer in headers if flags & _M_RD]
        for buffer, data in zip(buffers, self._board.exchange(messages), strict=True):
            caller.write(buffer, data)
        return count

    def _smbus(self, caller: Caller, reading: int, command: int, size: int, data: int) -> None:
        require(reading <= 1 and size <= _I2C_BLOCK_DATA)
        if size == _QUICK:
            self._exchange([Read(self._address, 0) if reading else Write(self._address)])
            return
        if size == _BYTE and not reading:
            self._operate(bytes([command]))
            return
        require(data)
        if size <= _PROC_CALL:
            reply = self._smbus_word(caller, reading, bytes([command]), size, data)
        else:
            reply = self._smbus_block(caller, reading, bytes([command]), size, data)
        caller.write(data, reply)

    def _smbus_word(self, caller: Caller, reading: int, command: bytes, size: int, data: int) -> bytes:
        width = 1 if size <= _BYTE_DATA else 2
        if size == _PROC_CALL or not reading:
            return self._operate(command + caller.read(data, width), width if size == _PROC_CALL else None)
        return self._operate(None if size == _BYTE else command, width)

    def _smbus_block(self, caller: Caller, reading: int, command: bytes, size: int, data: int) -> bytes:
        if reading and size == _BLOCK_DATA:
            return self._operate(command, 1, counted=True).ljust(_BLOCK_SIZE, b"\0")
        whole = reading and size == _I2C_BLOCK_BROKEN
        block = bytes([MAX_BLOCK]).ljust(_BLOCK_SIZE, b"\0") if whole else caller.read(data, _BLOCK_SIZE)
        require(block[0] <= MAX_BLOCK)
        counted = block[: 1 + block[0]]
        if size == _BLOCK_DATA:
            return self._operate(command + counted)
        if size == _BLOCK_PROC_CALL:
            reply = self._operate(command + counted, 1, counted=True)
        elif reading:  # I²C blocks are not SMBus, and carry neither a count nor a PEC
            reply = block[:1] + self._operate(command, block[0], pec=False)
        else:
            return self._operate(command + counted[1:], pec=False)
        return reply + block[len(reply) :]

    def _operate(self, write: bytes | None, read: int | None = None, counted: bool = False, pec: bool = True) -> bytes:
        self._require_seven_bits()
        return smbus.operate(self._board, self._address, write, read, counted, pec and self._pec)
