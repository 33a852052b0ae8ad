"""Sends events to the computer without ever waiting for it: a write that blocked could leave SCL held."""

import select
import sys
from struct import pack_into

from pmicemu.attach.pico.script.protocol import EVENT_SIZE

QUEUE_LENGTH = 1024


class Uplink:
    def __init__(self) -> None:
        self.events = [bytearray(EVENT_SIZE) for _ in range(QUEUE_LENGTH)]
        self.oldest = 0
        self.waiting = 0
        self.write = sys.stdout.buffer.write
        self.room = select.poll()
        self.room.register(sys.stdout, select.POLLOUT)

    def add(self, kind: int, time: int, first: int = 0, second: int = 0, third: int = 0) -> None:
        if self.waiting == QUEUE_LENGTH:
            raise OSError("the computer has stopped reading")
        event = self.events[(self.oldest + self.waiting) % QUEUE_LENGTH]
        pack_into("<BBBBI", event, 0, kind, first, second, third, time)
        self.waiting += 1

    def send_oldest(self) -> None:
        for _ in self.room.ipoll(0):  # type: ignore[attr-defined]
            self.write(self.events[self.oldest])
            self.oldest = (self.oldest + 1) % QUEUE_LENGTH
            self.waiting -= 1
