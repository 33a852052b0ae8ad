"""Sends events to the computer without ever waiting for it: a write that blocked could leave SCL held."""

import select
import sys

from pmicemu.attach.pico.script import const
from pmicemu.attach.pico.script.protocol import EVENT_SIZE
from pmicemu.attach.pico.script.viper import micropython, ptr32

# The queue is a ring of events, of two words each. These are its words, and then two more.
RING_WORDS = const(2048)
OLDEST = const(RING_WORDS)
NEXT_FREE = const(RING_WORDS + 1)
QUEUE = bytearray(4 * (RING_WORDS + 2))
OUTGOING = bytearray(EVENT_SIZE)

usb_has_room = select.poll()
usb_has_room.register(sys.stdout, select.POLLOUT)
usb_write = sys.stdout.buffer.write


@micropython.viper
def queue_event(kind: int, time: int, payload: int) -> None:
    """`payload` is the event's three bytes, with the first of them lowest."""
    queue = ptr32(QUEUE)
    free = queue[NEXT_FREE]
    queue[free] = kind | payload << 8
    queue[free + 1] = time
    queue[NEXT_FREE] = free + 2 & RING_WORDS - 1
    if queue[NEXT_FREE] == queue[OLDEST]:
        raise OSError("the computer has stopped reading")


@micropython.viper
def send_oldest_event() -> None:
    queue = ptr32(QUEUE)
    oldest = queue[OLDEST]
    if oldest == queue[NEXT_FREE]:
        return
    for _ in usb_has_room.ipoll(0):  # type: ignore[attr-defined]
        outgoing = ptr32(OUTGOING)
        outgoing[0] = queue[oldest]
        outgoing[1] = queue[oldest + 1]
        usb_write(OUTGOING)
        queue[OLDEST] = oldest + 2 & RING_WORDS - 1
