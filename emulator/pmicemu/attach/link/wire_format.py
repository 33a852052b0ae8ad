"""Reads the link's requests. `hal/link.py` has their layout."""

import struct
from typing import BinaryIO, NamedTuple

from pmicemu.attach.link.calls import SourceLine, Stack
from pmicemu.core.bus.messages import MAX_LENGTH, MAX_MESSAGES, Message, Read, Write
from pmicemu.hal import link

_LONGEST_DATA = MAX_MESSAGES * (MAX_LENGTH + link.MESSAGE.size)


class Request(NamedTuple):
    kind: int
    wants_reply: bool
    time: int
    argument: int
    origin: bytes
    data: bytes


def read_request(stream: BinaryIO) -> Request | None:
    """The next request, or None if the firmware has gone or does not speak the protocol."""
    head = stream.read(link.REQUEST.size)
    if len(head) < link.REQUEST.size:
        return None
    kind, flags, origin_size, data_size, time, argument = link.REQUEST.unpack(head)
    if data_size > _LONGEST_DATA:
        return None
    body = stream.read(origin_size + data_size)
    if len(body) < origin_size + data_size:
        return None
    return Request(kind, not flags & link.NO_REPLY, time, argument, body[:origin_size], body[origin_size:])


def parse_origin(origin: bytes, has_source_lines: bool) -> tuple[str, Stack]:
    """The task's name and its stack."""
    name, _, frames = origin.partition(b"\0")
    task = name.decode(errors="replace")
    if not has_source_lines:
        return task, struct.unpack(f"<{len(frames) // 8}Q", frames)
    rows = (row.split("\t") for row in frames.decode(errors="replace").split("\n")[:-1])
    return task, tuple(SourceLine(row[0], "\t".join(row[1:-1]), int(row[-1])) for row in rows)


def parse_messages(data: bytes) -> list[Message]:
    messages: list[Message] = []
    place = 0
    while place < len(data):
        address, reads, length = link.MESSAGE.unpack_from(data, place)
        place += link.MESSAGE.size
        if reads:
            messages.append(Read(address, length))
        else:
            messages.append(Write(address, data[place : place + length]))
            place += length
    return messages
