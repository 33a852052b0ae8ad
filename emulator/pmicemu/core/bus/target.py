"""What a chip shows to the bus."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import NamedTuple


def _same(pointer: int) -> int:
    return pointer


def _next(pointer: int) -> int:
    return pointer + 1 & 0xFF


class RegisterView(NamedTuple):
    """What a target would answer just now, for a bridge that has to answer without it. Each table has 256 bytes."""

    answering: bool = True
    values: bytes = b"\xff" * 256
    writable: bytes = bytes(256)
    cleared_by_read: bytes = bytes(256)
    pointer: int = 0
    register_at: Callable[[int], int] = _same
    next_pointer: Callable[[int], int] = _next
    """Both take a pointer. What they give may depend on `values`, and on nothing else."""
    fixed_read: int | None = None
    refused_byte: int = 0
    """Which byte of a write gets a NACK, from 1."""


class Target(ABC):
    """Whatever answers at an address."""

    @abstractmethod
    def start(self, address: int, read: bool) -> bool:
        """A START or repeated START with this address. Returns the ACK."""

    @abstractmethod
    def write(self, byte: int) -> bool:
        """Returns the ACK."""

    @abstractmethod
    def read(self) -> int: ...

    @abstractmethod
    def stop(self) -> None: ...

    def cut_short(self) -> None:  # noqa: B027
        """A bus fault has refused a byte that was meant for this target."""

    @property
    def next_register(self) -> int | None:
        """The register behind the next byte, for decoding only."""
        return None

    def view(self) -> RegisterView:
        return RegisterView()
