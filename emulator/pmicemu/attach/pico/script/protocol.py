"""What the Pico and the computer send each other. Both use this file, and the script is sent anew at each start.

An event, from the Pico, has 8 bytes: its kind, three bytes, and a time in microseconds (30 bits, little-endian).
A command, from the computer, has 4 bytes: its kind and three bytes. A command of an unknown kind stops the bridge.
A slot is the place of an address in the list that the bridge was started with.
"""

from pmicemu.attach.pico.script import const

VERSION = const(1)
EVENT_SIZE = const(8)
COMMAND_SIZE = const(4)
TIME_MASK = const(0x3FFFFFFF)

# Events. None is ASCII, so an event cannot be taken for the text of an error.
HELLO = const(0x80)  # VERSION
PINS = const(0x81)  # The levels of GP0 to GP23. Sent at each change and at each HEARTBEAT.
ADDRESSED = const(0x82)  # Slot, 0, and 1 for a read. It asks for an ANSWER: 1 for an ACK.
READING = const(0x83)  # Slot. It asks for an ANSWER: the byte.
GUESSED_ACK = const(0x84)  # Slot, 0, and the ACK that the shadow gave to the last ADDRESSED.
GUESSED_BYTE = const(0x85)  # Slot, register, and the shadow's byte for the last READING. It asks for a CONFIRM.
ACCEPTED = const(0x86)  # Slot, register, and a written byte that got an ACK. It asks for a CONFIRM.
REFUSED = const(0x87)  # Slot, 0, and a written byte that got a NACK.
STOPPED = const(0x88)  # The transfer has ended.
DID_NOT_WAIT = const(0x89)  # Slot. The host went on, or gave up, while SCL was held.
ABANDONED = const(0x8A)  # The transfer stood still for STALL_LIMIT, and both lines were let go.

# Commands.
ANSWER = const(0x80)  # The answer to the oldest question that has had none.
SET = const(0x81)  # A place in the shadow (two bytes, low first), and its value.
CONFIRM = const(0x82)  # As SET, for a register that the shadow changed by itself. The model has now seen that change.
PULL = const(0x83)  # The outputs to pull low, GP0 to GP23. It also says that the computer is alive.

# The shadow of one slot: five tables with a byte for each register or pointer, and then single bytes.
VALUES = const(0)
WRITABLE = const(256)
CLEARED_BY_READ = const(512)
REGISTER_AT = const(768)
NEXT_POINTER = const(1024)
ANSWERING = const(1280)
POINTER = const(1281)
READ_IS_FIXED = const(1282)
FIXED_REGISTER = const(1283)
REFUSED_BYTE = const(1284)  # Which byte of a write gets a NACK, from 1. 0 for none.
SLOT_SIZE = const(1285)
MOST_SLOTS = const(4)

# Times, in microseconds.
HEARTBEAT = const(1000)
PATIENCE = const(1000)  # How long SCL is held for an ANSWER. An ESP32 gives up after 2 ms.
TRIAL_HOLD = const(1500)  # As long as any other hold gets. A host is answered only after it has waited this long once.
RETRY_AFTER = const(1_000_000)  # A host that was quiet for this long may have new firmware, and is tried again.
STALL_LIMIT = const(50_000)
SILENCE_LIMIT = const(2_000_000)  # With no command for this long, the computer has gone, and the bridge stops.

# GPIOs.
SDA_PIN = const(0)
SCL_PIN = const(1)
START_PIN = const(2)  # Left open. It carries "a START has just come" from one PIO block to the other.
