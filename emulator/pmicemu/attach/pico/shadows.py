"""Keeps the Pico's shadow like the model. The layout is in script/protocol.py."""

import struct
from collections.abc import Sequence

from pmicemu.attach.pico.script import protocol
from pmicemu.core.bus.controller import Bus
from pmicemu.core.bus.target import RegisterView


class Shadows:
    """Call it with the board's lock held."""

    def __init__(self, bus: Bus, addresses: Sequence[int]) -> None:
        self._bus = bus
        self._addresses = addresses
        self._views = [self._view(slot) for slot in range(len(addresses))]
        self._sent = [_layout(view) for view in self._views]

    def contents(self) -> bytes:
        """Give the whole shadow, to start the Pico with."""
        return b"".join(self._sent)

    def changes(self) -> bytes:
        """Give a SET command for each byte that has changed."""
        commands = b""
        for slot, before in enumerate(self._views):
            view = self._views[slot] = self._view(slot)
            if view != before:
                layout = _layout(view)
                for offset, (old, new) in enumerate(zip(self._sent[slot], layout, strict=True)):
                    if old != new:
                        commands += _command(protocol.SET, slot, offset, new)
                self._sent[slot] = layout
        return commands

    def note_byte(self, slot: int) -> None:
        """A byte has moved the model's pointer. The Pico moves its own, and may be further on by now."""
        pointer = self._view(slot).pointer
        self._views[slot] = self._views[slot]._replace(pointer=pointer)
        self._sent[slot][protocol.POINTER] = pointer

    def confirm(self, slot: int, register: int) -> bytes:
        """Give the CONFIRM command for a register that the Pico changed by itself."""
        value = self._sent[slot][protocol.VALUES + register] = self._view(slot).values[register]
        return _command(protocol.CONFIRM, slot, protocol.VALUES + register, value)

    def _view(self, slot: int) -> RegisterView:
        view = self._bus.targets[self._addresses[slot]].view()
        return view._replace(answering=False) if self._bus.held_by else view


def _layout(view: RegisterView) -> bytearray:
    layout = bytearray(view.values + view.writable + view.cleared_by_read)
    layout += bytes(map(view.register_at, range(256)))
    layout += bytes(map(view.next_pointer, range(256)))
    layout += bytes([view.answering, view.pointer, view.fixed_read is not None, view.fixed_read or 0])
    layout.append(view.refused_byte if view.refused_byte < 256 else 0)
    return layout


def _command(kind: int, slot: int, offset: int, value: int) -> bytes:
    return struct.pack("<BHB", kind, slot * protocol.SLOT_SIZE + offset, value)
