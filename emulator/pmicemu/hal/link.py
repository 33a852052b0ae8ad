"""The link: the protocol between firmware and its board. This is its one description.

`host/link.c` and `micropython/` are its clients, and `attach/link/` is the board's end. Firmware that a user has built
must keep working, so a change to anything here needs a new VERSION, and the board must still serve the old one.

Connecting
    $PMICEMU_LINK is `TOKEN@PLACE`. PLACE is a TCP port on 127.0.0.1 if it is a number, and else a Unix socket's path.
    The first request is HELLO, with the token. The board closes any other connection.

Requests
    A request is REQUEST, then its origin, then its data. All numbers are little-endian, and all text is UTF-8.
    The origin is the task's name, a NUL, and the task's stack, innermost frame first. HELLO chooses the stack's form:
    - addresses: 8 bytes each, within the calling instruction. In ELF and Mach-O they are as the file has them, and in
      PE they count from the image's base;
    - source lines: `FUNCTION<tab>FILE<tab>LINE<newline>` each.
    Only a request with an origin is shown to a watcher as a call. Without WANTS_STACKS, leave the stack out.

Replies
    Each request gets one reply, unless it has NO_REPLY. A reply is REPLY, then its data, then one byte for each edge
    of an input since the last reply: the line's number times two, plus the new level.
    - The result REFUSED has one line of text. The firmware prints `pmicemu: TEXT` on stderr, and exits with 2.
    - The result STOP can also come unasked. The firmware sends TASK for each task, then END, and exits.

Time
    The board owns the time, in nanoseconds since HELLO. Each reply has the time, and a later time `quiet_until`,
    before which no input can change. Firmware may move its own time on to anything before that with no request, and
    each request tells the board how far it has got. This is optional: a client can always send WAIT, and a time of 0.
    With SHARED_CLOCK, time also passes between requests, and NOW asks for it.

Output
    stdout and stderr do not use the link, and must not be buffered. With STAMPS_OUTPUT, the board reads them whenever
    it is about to reply, so firmware that has printed must not move its own time on before its next reply.
"""

import struct

VERSION = 1
VARIABLE = "PMICEMU_LINK"
MARK = b"pmicemu firmware link"
"""A compiled program that contains this is firmware."""

REQUEST = struct.Struct("<BBHIqq")
"""Kind, flags, size of the origin, size of the data, the firmware's time, argument."""
NO_REPLY = 1

REPLY = struct.Struct("<iIIqq")
"""Result, size of the data, number of edges, the time, quiet_until."""
REFUSED = -1
STOP = -2

HELLO = 0
"""The argument is VERSION. The data is GREETING, the token, a NUL, and the path of the program's file (or nothing).

The result is a sum of the flags below. The reply's data is the nanoseconds that each bus or pin call takes, in 8 bytes.
"""
GREETING = struct.Struct("<qB")
"""The nanoseconds in a tick of the RTOS, or 0; then 1 if stacks are source lines, or 0 if they are addresses."""
SHARED_CLOCK = 1
WANTS_STACKS = 2
STAMPS_OUTPUT = 4
CALL_TIME_GIVEN = 8
"""The user has set the time of a call, so an interpreter adds none of its own."""

TRANSFER = 1
"""The argument is the bus clock in hertz. The data has a MESSAGE for each message, and after a write's, its bytes.

The result is ACK, with all bytes that were read; or NACK, with a REFUSAL; or BUS_STUCK, for which the firmware waits
out its own time-out.
"""
MESSAGE = struct.Struct("<BBH")
"""Address, 1 for a read, length."""
REFUSAL = struct.Struct("<HH")
"""The message, counted from 0, and its byte: 0 is the address, and data bytes count from 1."""
ACK = 0
NACK = 1
BUS_STUCK = 2

CONFIGURE = 2
"""The argument is a line's number. The data is two bytes: a sum of the flags below, and an output's level.

The result is the line's level.
"""
INPUT = 1
OUTPUT = 2
OPEN_DRAIN = 4
PULL_UP = 8
PULL_DOWN = 16

DRIVE = 3
"""The argument is the number of a line that is an output. The data is one byte, the level."""

READ = 4
"""The argument is a line's number, and the result its level. With no origin, it repeats that line's last READ."""

WAIT = 5
"""The argument is the time to wait for, or FOR_EVER. An edge ends the wait early."""
FOR_EVER = -1

NOW = 6
"""Does nothing, so the reply has just the time and the edges."""

FINDING = 7
"""The data is the name of a rule in `core/firmware_rules.py`, a NUL, and the subject for its message."""

NOTE = 8
"""The data is one line for the user, about something that may be right and may be a mistake. Repeats are dropped."""

TASK = 9
"""Describes the task in the origin, as the run ends. The one that ran last comes first. Send it with NO_REPLY.

The argument is an index into WAITS_FOR, plus NO_TIME_OUT if its wait has none.
"""
WAITS_FOR = ("nothing", "time", "mutex", "event")
NO_TIME_OUT = 256

END = 10
"""The firmware is about to exit. The argument is 0, DEEP_SLEEP, or Linux's number for the signal that it dies of."""
DEEP_SLEEP = -1

IS_WIRED = 11
"""The argument is a line's number. The result is 1 if that line leads to a chip."""
