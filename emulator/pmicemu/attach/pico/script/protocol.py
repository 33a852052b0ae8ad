"""What the Pico and the computer send each other. Both use this file, and the script is sent anew at each start.

An event, from the Pico, has 8 bytes: its kind, three bytes, and a time in microseconds (30 bits, little-endian).
A command, from the computer, has 4 bytes: its kind and three bytes. A command of an unknown kind stops the bridge.
A slot is the place of an address in the list that the bridge was started with.
"""

VERSION = 1
EVENT_SIZE = 8
COMMAND_SIZE = 4
TIME_MASK = 0x3FFFFFFF

# Events. None is ASCII, so an event cannot be taken for the text of an error.
HELLO = 0x80  # VERSION
PINS = 0x81  # The levels of GP0 to GP23. Sent at each change and at each HEARTBEAT.
ADDRESSED = 0x82  # Slot, 0, and 1 for a read. It asks for an ANSWER: 1 for an ACK.
READING = 0x83  # Slot. It asks for an ANSWER: the byte.
GUESSED_ACK = 0x84  # Slot, 0, and the ACK that the shadow gave to the last ADDRESSED.
GUESSED_BYTE = 0x85  # Slot, register, and the byte that the shadow gave to the last READING. It asks for a CONFIRM.
ACCEPTED = 0x86  # Slot, register, and a written byte that got an ACK. It asks for a CONFIRM.
REFUSED = 0x87  # Slot, 0, and a written byte that got a NACK.
STOPPED = 0x88  # The transfer has ended.
DID_NOT_WAIT = 0x89  # Slot. The host went on, or gave up, while SCL was held.
ABANDONED = 0x8A  # The transfer stood still for STALL_LIMIT, and both lines were let go.

# Commands.
ANSWER = 0x80  # The answer to the oldest question that has had none.
SET = 0x81  # A place in the shadow (two bytes, low first), and its value.
CONFIRM = 0x82  # As SET, for a register that the shadow changed by itself. The model has now seen that change.
PULL = 0x83  # The outputs to pull low, GP0 to GP23. It also says that the computer is alive.

# The shadow of one slot: five tables with a byte for each register or pointer, and then single bytes.
VALUES = 0
WRITABLE = 256
CLEARED_BY_READ = 512
REGISTER_AT = 768
NEXT_POINTER = 1024
ANSWERING = 1280
POINTER = 1281
READ_IS_FIXED = 1282
FIXED_REGISTER = 1283
REFUSED_BYTE = 1284  # Which byte of a write gets a NACK, from 1. 0 for none.
SLOT_SIZE = 1285
MOST_SLOTS = 4

# Times, in microseconds.
HEARTBEAT = 1000
PATIENCE = 1200  # How long SCL is held for an ANSWER. An ESP32 gives up after 2 ms.
TRIAL_HOLD = 1600  # Longer than any other hold. A host is answered only after it has waited this long once.
RETRY_AFTER = 1_000_000  # A host that was quiet for this long may have new firmware, and is tried again.
STALL_LIMIT = 50_000
SILENCE_LIMIT = 2_000_000  # With no command for this long, the computer has gone, and the bridge stops.

# GPIOs.
SDA_PIN = 0
SCL_PIN = 1
START_PIN = 2  # Left open. It carries "a START has just come" from one PIO block to the other.
